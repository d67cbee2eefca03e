"""Tests of fit whose p-values come from rerunning the same life test on the fitted model."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Seed, random_generator, whole_number
from .._display import Tabular
from ..classical.bootstrap import resample
from ..classical.likelihood import Fit, check_fit, mle
from ..errors import ApproximationFailed, LifetestError, warn
from ..plans.base import Plan, check_plan
from ..sample import as_batch, unbatch
from .rounding import Grid, tie_effect
from .statistics import NAMES, default_cells, distances

if TYPE_CHECKING:
    import pandas as pd

#: Statistics this close, relatively, are tied. Pearson's takes few values on complete samples.
_TIE = 1e-9
#: Ties matter if they add this much to Cramer-von Mises. For a complete sample and two fitted
#: parameters that is a twelfth of its 5% point, and makes a 5% test reject about 7% of the time.
_TIES_MATTER = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class GoodnessOfFit(Tabular):
    """Five tests of one fit, or of each fit in a batch. Made by :func:`goodness_of_fit`.

    ``statistic`` and ``p_value`` have the keys ``"AD"``, ``"CvM"``, ``"Watson"``, ``"Pearson"``
    and ``"KS"``. Of the ``resamples``, ``failed`` had no fit and were left out. Their failure
    times were rounded to steps of ``resolution``, unless that is zero.
    """

    statistic: dict[str, Any]
    p_value: dict[str, Any]
    resamples: int
    failed: Any
    resolution: Any = 0.0

    def to_frame(self) -> "pd.DataFrame":
        """The tests of one fit, as a table."""
        import pandas as pd

        if np.ndim(self.failed):
            raise LifetestError("to_frame takes the tests of one sample, not of a batch")
        return pd.DataFrame({"statistic": self.statistic, "p_value": self.p_value})

    def _batch_line(self) -> str | None:
        if not np.ndim(self.failed):
            return None
        return f"Tests of {len(self.failed):,} fits, each from {self.resamples:,} resamples"

    def _heading(self) -> str:
        left_out = f", {self.failed:,} of them left out for want of a fit" if self.failed else ""
        rounded = f" rounded to steps of {self.resolution:g}" if self.resolution else ""
        return f"Tests of fit from {self.resamples:,} resamples{rounded}{left_out}"


def goodness_of_fit(
    fit: Fit,
    plan: Plan,
    *,
    resamples: int = 999,
    cells: int | None = None,
    resolution: float | None = None,
    rng: Seed = None,
) -> GoodnessOfFit:
    """Test a fit by Anderson-Darling, Cramer-von Mises, Watson, Pearson and Kolmogorov-Smirnov.

    Each statistic sets the model against the Kaplan-Meier curve up to the end of the test, and is
    the textbook one for a complete sample. ``plan`` is run ``resamples`` times on the fitted model
    and refitted each time, so the p-values allow for both the censoring and the estimation. A
    p-value is the share of all samples, the real one included, that fit at least as badly,
    after allowing for how much of the distribution each of them saw.

    Parameters
    ----------
    fit
        Of one sample or a batch.
    plan
        The plan that made the sample; ``lt.TypeII(n, n)`` for a complete one. Another is refused.
    resamples
        The number of simulated tests for each sample.
    cells
        Pearson's equally likely cells before the end of the test: by default ``2 * failures**0.4``,
        rounded up. On a complete sample that statistic has ties, which make its test cautious.
    resolution
        The step to which failure times were rounded; the resamples are then rounded alike. By
        default, if any failures tie, it is the largest step that divides the gaps between them.
        Zero takes the times as exact. Ties that rounding does not account for bring a warning.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    GoodnessOfFit

    Examples
    --------
    >>> import lifetest as lt
    >>> plan = lt.TypeII(n=60, r=40)
    >>> sample = plan.simulate(lt.weibull, (3, 1), rng=1)
    >>> goodness_of_fit(lt.mle(lt.exponential, sample), plan, rng=2).p_value["AD"]
    0.001
    """
    check_fit(fit)
    check_plan(plan)
    plan.check(fit.sample)
    resamples = whole_number(resamples, "resamples")
    model, batch, theta = fit.distribution, as_batch(fit.sample), np.atleast_2d(fit.estimate)
    chosen = None if cells is None else whole_number(cells, "cells", least=2)
    counts = default_cells(batch.failures) if chosen is None else np.full(len(batch), chosen)
    reported, observed = distances(model, batch, theta, counts)

    grid, ties = Grid.of(batch, resolution), tie_effect(batch)
    worse, fitted = np.zeros(observed.shape), np.zeros(len(batch), dtype=int)
    most_ties = np.zeros(len(batch))
    for slots, redrawn in resample(fit, plan, resamples, random_generator(rng)):
        owner = slots // resamples
        if grid.step[owner].any():
            redrawn = grid.round(redrawn, owner, model.support)
            np.maximum.at(most_ties, owner, tie_effect(redrawn))
        _, found = distances(model, redrawn, mle(model, redrawn).estimate, counts[owner])
        ok = np.asarray(~np.isnan(found + observed[owner]).any(axis=1))
        np.add.at(fitted, owner, ok)
        np.add.at(worse, owner, ok[:, None] & (found >= observed[owner] * (1 - _TIE)))
    if not fit.sample.is_batch and not fitted[0]:
        raise ApproximationFailed(f"no p-values: none of the {resamples:,} resamples has a fit")
    p_value = np.where(fitted[:, None] > 0, (1 + worse) / (1 + fitted[:, None]), np.nan)
    doubts = {
        "more failure times are tied than in any resample (if they were rounded to equal steps, "
        "pass the step as resolution)": ties > most_ties + _TIES_MATTER,
        "many failures fall within the clock's first step": grid.too_coarse(
            batch, model.support[0]
        ),
    }
    for doubt, where in doubts.items():
        if count := np.count_nonzero(where & (fitted > 0)):
            lead = f"in {count:,} of the samples, " if fit.sample.is_batch else ""
            warn(f"{lead}{doubt}, so the tests may reject a true model")

    plain = partial(unbatch, fit.sample)
    statistics, p_values = (
        {name: plain(column) for name, column in zip(NAMES, table.T, strict=True)}
        for table in (reported, p_value)
    )
    return GoodnessOfFit(
        statistics, p_values, resamples, plain(resamples - fitted), plain(grid.step)
    )
