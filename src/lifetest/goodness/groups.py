"""Whether groups of units have the same lives, and if not, how much longer one group lives."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtrc

from .._arrays import Array, check_kind, described
from .._solvers import Objective, Peak, maximise
from ..classical._search import highest_peak
from ..classical.likelihood import Fit, mle, peak_of
from ..distributions import Distribution, _family
from ..distributions.base import check_distribution
from ..errors import ApproximationFailed, LifetestError, NoFiniteMLE
from ..interval import Interval, Side, critical_value, keep_side
from ..sample import Sample, as_batch, one_sample

if TYPE_CHECKING:
    import pandas as pd

#: A ratio whose log passes this is no limit: the scales would soon leave floating point.
_UNBOUNDED = 200.0


@dataclass(frozen=True, repr=False, eq=False)
class GroupComparison:
    """Made by :func:`compare_groups`. ``fits`` holds each group's own fit, under its name.

    ``tests`` is a table of likelihood-ratio tests, with the columns ``statistic``, ``df`` and
    ``p_value``. Its rows set ``"one distribution"`` for all, and a ``"common shape"`` with a scale
    for each, against the groups' own fits. A family with only a scale has only the first.
    """

    fits: dict[Hashable, Fit]
    tests: "pd.DataFrame"
    #: Under a common shape: the log-likelihood and its peak, in the free shapes and then the log
    #: of each group's scale.
    _loglik: Objective = field(repr=False)
    _peak: Peak = field(repr=False)

    def ratio(self, group: Hashable, reference: Hashable | None = None) -> float:
        """How many times longer one group lives than another, if all have a common shape.

        The ratio is then the same for the mean life and for every quantile.

        Parameters
        ----------
        group, reference
            Names of groups. The reference is by default the first.

        Returns
        -------
        float
        """
        return float(np.exp(self._log_ratio(*self._places(group, reference))))

    @np.errstate(all="ignore")
    def ratio_interval(
        self,
        group: Hashable,
        reference: Hashable | None = None,
        *,
        level: float = 0.95,
        side: Side = "both",
    ) -> Interval:
        """The profile-likelihood interval for :meth:`ratio`.

        Parameters
        ----------
        group, reference
            Names of groups. The reference is by default the first.
        level
            The confidence level.
        side
            ``"lower"`` or ``"upper"`` for that limit alone.

        Returns
        -------
        Interval
            With 0 or ``inf`` where the data set no limit.
        """
        z = critical_value(level, side)
        i, j = self._places(group, reference)
        limits = [
            self._limit(i, j, sign * z) if z and i != j and side != other else self._log_ratio(i, j)
            for sign, other in ((-1, "upper"), (1, "lower"))
        ]
        return Interval(*keep_side(np.exp(limits), side, (0, np.inf)).tolist())

    def to_frame(self) -> "pd.DataFrame":
        """A row for each group, with its own estimates and its :meth:`ratio` to the first."""
        import pandas as pd

        rows = [
            {"units": fit.sample.units, "failures": fit.sample.failures}
            | dict(zip(fit.distribution.parameters, fit.estimate, strict=True))
            | {"ratio": self.ratio(name)}
            for name, fit in self.fits.items()
        ]
        return pd.DataFrame(rows, index=list(self.fits))

    def __repr__(self) -> str:
        tables = (self.to_frame(), self.tests)
        return "\n\n".join(table.to_string(float_format="{:.4g}".format) for table in tables)

    def _repr_html_(self) -> str:
        tables = (self.to_frame(), self.tests)
        return "".join(table.to_html(border=0, float_format="{:.4g}".format) for table in tables)

    def _places(self, group: Hashable, reference: Hashable | None) -> list[int]:
        """Where the two groups' scales are among the coordinates."""
        names = list(self.fits)
        chosen = group, names[0] if reference is None else reference
        for name in chosen:
            if name not in names:
                raise LifetestError(f"there is no group {described(name)}; choose from {names}")
        return [self._peak.point.shape[1] - len(names) + names.index(name) for name in chosen]

    def _log_ratio(self, i: int, j: int) -> float:
        return float(self._peak.point[0, i] - self._peak.point[0, j])

    def _limit(self, i: int, j: int, z: float) -> float:
        """The log ratio at which the signed root of the likelihood-ratio statistic is ``z``."""
        from scipy.optimize import brentq

        top, covariance = self._peak.point[0], self._peak.frame[0] @ self._peak.frame[0].T
        unit = np.eye(len(top))
        error = np.sqrt((unit[i] - unit[j]) @ covariance @ (unit[i] - unit[j]))
        # The moves that keep the ratio, and a frame for them.
        tied = np.delete(unit, i, axis=0)
        tied[:, i] = tied[:, j]
        frame = np.linalg.cholesky(np.linalg.inv(tied @ np.linalg.inv(covariance) @ tied.T))
        # Three ways to change the ratio: as the peak does to first order, or by either scale.
        ways = np.sign(z) * np.stack(
            [(covariance[i] - covariance[j]) / error**2, unit[i], -unit[j]]
        )
        reached = {0.0: top}

        @cache
        def shortfall(distance: float) -> float:
            nearest = min(reached, key=lambda other: abs(other - distance))
            starts = reached[nearest] + (distance - nearest) * ways
            heights = self._loglik(starts[None], np.zeros(1, dtype=int))[0]
            start = starts[np.nan_to_num(heights, nan=-np.inf).argmax()]
            origin = np.zeros((1, len(tied)))
            peak = maximise(lambda x, index: self._loglik(start + x @ tied, index), origin, frame)
            gap = abs(z) - np.sqrt(np.maximum(2 * (self._peak.height[0] - peak.height[0]), 0))
            # A climb that found no peak can show that a ratio is likely, but not that it is not.
            if not (peak.ok[0] or gap > 0):
                return np.nan
            reached[distance] = start + peak.point[0] @ tied
            return float(gap)

        near, far = 0.0, min(abs(z) * error, 1)
        for _ in range(50):
            if shortfall(far) <= 0:
                return self._log_ratio(i, j) + np.sign(z) * brentq(shortfall, near, far, rtol=1e-6)
            if near > _UNBOUNDED:
                return np.sign(z) * np.inf
            near, far = (far, 1.5 * far) if shortfall(far) > 0 else (near, (near + far) / 2)
        raise ApproximationFailed("the profile of the ratio could not be followed to its limit")


@np.errstate(all="ignore")
def compare_groups(
    distribution: Distribution, groups: Mapping[Hashable, Sample]
) -> GroupComparison:
    """Fit each group, test whether the groups differ, and say how much longer one lives.

    The p-values are from the chi-squared approximation. With few failures in a group they are too
    small, and the intervals too short.

    Parameters
    ----------
    distribution
        A family with a scale or a rate, such as ``lt.weibull``; ``mu`` is the lognormal's. Its
        other parameters are its shape.
    groups
        One sample of any kind under each name.

    Returns
    -------
    GroupComparison

    Raises
    ------
    NoFiniteMLE
        If a group has no fit of its own. The message names it.

    Examples
    --------
    >>> import lifetest as lt
    >>> old, new = lt.Sample([12, 25, 31, 44, 60]), lt.Sample([40, 66, 90], withdrawn=[0, 0, 2])
    >>> result = compare_groups(lt.weibull, {"old": old, "new": new})
    >>> result
         units  failures  shape  scale  ratio
    old      5         5  2.255  38.95      1
    new      5         3  3.116  94.22  2.445
    <BLANKLINE>
                      statistic  df  p_value
    one distribution      7.544   2    0.023
    common shape         0.2497   1   0.6173
    >>> result.ratio_interval("new")
    Interval(lower=1.3597, upper=5.797)
    """
    import pandas as pd

    check_distribution(distribution)
    check_kind(groups, Mapping, 'a dictionary of samples, such as {"old": sample, "new": other}')
    if len(groups) < 2:
        raise LifetestError(f"a comparison needs at least two groups, not {len(groups)}")
    fits = {name: _fit(distribution, one, f"group {name!r}") for name, one in groups.items()}
    own = Peak.concatenate(peak_of(fit) for fit in fits.values())
    scale, sign = _scale_parameter(distribution, own.point[0])
    rows = map(np.concatenate, zip(*(one.intervals for one in groups.values()), strict=True))
    pooled = peak_of(_fit(distribution, Sample.from_intervals(*rows), "all the groups together"))
    k, p = own.point.shape
    parts = [_family.log_likelihood(distribution, as_batch(one)) for one in groups.values()]

    def loglik(points: Array, index: Array) -> Array:
        """Under a common shape, at points whose last coordinates are the groups' log scales."""
        total = np.zeros(points.shape[:-1])
        for i, part in enumerate(parts, start=p - 1):
            free = np.insert(points[..., : p - 1], scale, sign * points[..., i], axis=-1)
            total += part(free, np.zeros_like(index))
        return total

    # Climb from the groups' own fits with their shapes averaged, and from the one fit to all.
    starts = [
        np.append(np.delete(points.mean(axis=0), scale), sign * points[:, scale])
        for points in (own.point, pooled.point.repeat(k, axis=0))
    ]
    common = highest_peak(loglik, np.array(starts)[:, None], np.ones(k + p - 1, dtype=bool))
    if not common.ok[0]:
        raise NoFiniteMLE(f"no {distribution.name} fit with a common shape exists")

    statistic = np.maximum(2 * (own.height.sum() - np.append(pooled.height, common.height)), 0)
    df = (k - 1) * np.array([p, p - 1])
    columns = {"statistic": statistic, "df": df, "p_value": chdtrc(df, statistic)}
    tests = pd.DataFrame(columns, index=["one distribution", "common shape"])
    return GroupComparison(fits, tests[df > 0], loglik, common)


def _fit(distribution: Distribution, sample: Sample, whose: str) -> Fit:
    """``mle``, with a refusal that says whose sample it was."""
    try:
        return mle(distribution, one_sample(sample, "compare_groups"))
    except LifetestError as error:
        error.args = (f"{whose}: {error}",)
        raise


def _scale_parameter(distribution: Distribution, free: Array) -> tuple[int, int]:
    """The free coordinate that moves every log quantile by as much as itself, and which way."""
    theta = _family.from_free(distribution, free + np.eye(len(free) + 1, len(free), -1))
    lives = np.log(distribution.quantile([0.1, 0.5, 0.9], theta[:, None]))
    for index, sign in product(range(len(free)), (1, -1)):
        if distribution.support[0] >= 0 and np.allclose(lives[index + 1] - lives[0], sign):
            return index, sign
    raise LifetestError(
        f"groups are compared by a ratio of positive lives, and {distribution!r} has no parameter "
        "that only stretches them. Use a family that has, such as lt.weibull or lt.lognormal."
    )
