"""Tables of estimates with their intervals: from one fit, one posterior, or several models."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..bayes.exact.posterior import posterior
from ..bayes.priors import GammaPrior
from ..classical.likelihood import Fit, mle
from ..classical.profile import profile_interval
from ..classical.wald import delta_method, log_wald
from ..errors import ApproximationFailed
from ..files.wording import figure
from ..sample import as_batch
from ..targets import Mean, Quantile, Target

#: Profiling costs dozens of fits. Past this many distinct times, log-Wald intervals are given.
MOST_PROFILED_TIMES = 20_000


class Estimates(NamedTuple):
    """One model's ``parameters`` and ``lives``, a row for each."""

    fit: Fit
    parameters: pd.DataFrame
    lives: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """Both, as text for people."""
        return as_text(pd.concat([self.parameters, self.lives]))


def by_likelihood(fit: Fit, lives: Sequence[Target], level: float) -> Estimates:
    """Maximum likelihood estimates, with profile intervals where those can be had."""
    names = fit.distribution.parameters
    # A batch gives NaN for the one number that does not exist, where one sample would refuse all.
    batch = mle(fit.distribution, as_batch(fit.sample))
    targets: list[Target | str] = [*names, *lives]
    rough = np.array([*log_wald(batch, targets, level=level)])[:, 0]
    limits = np.full_like(rough, np.nan)
    if len(fit.sample) <= MOST_PROFILED_TIMES:
        limits = np.array([*profile_interval(batch, targets, level=level)])[:, 0]
    profiled = ~np.isnan(limits).any(axis=0)
    limits = np.where(profiled, limits, rough)
    # A log scale knows nothing of a bounded support.
    is_time = [isinstance(target, Quantile | Mean) for target in targets]
    limits[:, is_time] = limits[:, is_time].clip(*fit.distribution.support)
    estimate, error = np.array([*delta_method(batch, targets)])[:, 0]
    columns = {"estimate": estimate, "std_error": error, "lower": limits[0], "upper": limits[1]}
    table = pd.DataFrame(columns, index=list(map(str, targets)))
    table["interval"] = np.where(profiled, "profile", "log-Wald")
    return Estimates(fit, table.iloc[: len(names)], table.iloc[len(names) :])


def by_posterior(fit: Fit, lives: Sequence[Target], level: float) -> Estimates:
    """Medians and equal-tailed intervals under the prior 1 / theta; NaN where beyond reach."""
    names = fit.distribution.parameters
    belief = posterior(fit.distribution, fit.sample, GammaPrior(*np.zeros((2, len(names)))))
    columns = ["estimate", "lower", "upper"]
    table = pd.DataFrame(np.nan, index=[*names, *map(str, lives)], columns=columns)
    targets: list[Target | str] = [*names, *lives]
    for target in targets:
        with suppress(ApproximationFailed):
            limits = belief.interval(target, level=level)
            table.loc[str(target)] = [belief.quantile(0.5, target), *limits]
    return Estimates(fit, table.iloc[: len(names)], table.iloc[len(names) :])


def envelope(own: pd.DataFrame, rivals: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One model's estimates, with limits widened to hold the intervals of its rivals."""
    table = own[["estimate", "lower", "upper"]].copy()
    for rival in rivals:
        table["lower"] = np.fmin(table["lower"], rival["lower"])
        table["upper"] = np.fmax(table["upper"], np.fmax(rival["upper"], rival["estimate"]))
    return table


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """The numbers as people read them, with digits enough to tell limits apart."""
    text, spread = table.copy(), table.get("std_error", (table["estimate"] - table["lower"]) / 2)
    for name in "lower", "upper", "estimate":
        error = np.fmax(spread, (table[name] - table["estimate"]).abs() / 2)
        text[name] = list(map(figure, table[name], error))
    return text.assign(std_error=spread.map(figure)) if "std_error" in table else text
