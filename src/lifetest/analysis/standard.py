"""The standard analysis of one file: what ``lifetest fit`` prints and its report shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import escape

import numpy as np
import pandas as pd

from ..classical.likelihood import Fit, mle
from ..distributions import MODELS, Distribution
from ..errors import ApproximationFailed, ImproperPosterior, LifetestError, NoFailures, NoFiniteMLE
from ..files.names import plain
from ..files.options import Caution, UnreadableData
from ..files.reading import Reading
from ..files.wording import figure, listed, quoted
from ..goodness.comparison import compare_models
from ..interval import critical_value
from ..sample import Sample
from ..targets import Mean, Quantile, Reliability, Target
from . import advice
from .estimates import Estimates, as_text, by_likelihood, by_posterior, envelope
from .groups import Groups

_KEY = "B10 and B50 are the times by which 10% and 50% of units fail."
_POOLED = "All groups as one: "


@dataclass(frozen=True, repr=False)
class Analysis:
    """One model fitted to a reading, and others beside it.

    ``parameters`` and ``lives`` (B10, the median, the mean, and any reliabilities asked for) have
    the columns ``estimate``, ``std_error``, ``lower``, ``upper`` and ``interval``, the method.
    ``ranking`` is the table of :func:`lifetest.compare_models`, if models were ranked.

    ``headline`` has the same lives, with limits that span those of the models ``running``.
    ``models`` holds the estimates of the fitted model and, unless that was asked for by name, of
    Weibull and lognormal. ``posteriors`` holds the Bayesian ones, if those were asked for.
    """

    reading: Reading
    fit: Fit
    level: float
    parameters: pd.DataFrame
    lives: pd.DataFrame
    ranking: pd.DataFrame | None
    warnings: list[str]
    headline: pd.DataFrame | None = None
    running: list[str] = field(default_factory=list)
    models: dict[str, Estimates] = field(default_factory=dict)
    posteriors: dict[str, Estimates] = field(default_factory=dict)
    groups: Groups | None = None

    def __repr__(self) -> str:
        parts = [repr(self.reading)]
        for caption, table in self._tables():
            parts.append(f"{caption}:\n{table.to_string(index_names=False, justify='right')}")
        parts[-1] += f"\n{_KEY}"
        return "\n\n".join(parts + [f"Warning: {warning}" for warning in self.warnings])

    def _repr_html_(self) -> str:
        parts = [
            f"<p>{escape(caption)}:</p>{table.to_html(index_names=False, border=0)}"
            for caption, table in self._tables()
        ]
        parts += [f"<p>{_KEY}</p>", *(f"<p>Warning: {escape(w)}</p>" for w in self.warnings)]
        return f'{self.reading._repr_html_()}<div class="tex2jax_ignore">{"".join(parts)}</div>'

    def _tables(self) -> Iterator[tuple[str, pd.DataFrame]]:
        unit = f"; times in {self.reading.unit}" if self.reading.unit else ""
        intervals, pooled = f"{100 * self.level:g}% intervals{unit}", ""
        if self.groups:
            yield from self.groups.tables(intervals)
            if self.groups.differ:
                return
            pooled = _POOLED
        if self.headline is not None and len(self.models) > 1:
            among = listed(self.running)
            yield (
                f"{pooled}Lives, with the doubt among {among}; {intervals}",
                as_text(self.headline),
            )
        if self.ranking is not None:
            yield f"{pooled}Models by AIC, best first", self.ranking_table()
        for name, one in self.models.items():
            caption = f"{pooled}{name} fit, log-likelihood {one.fit.loglik:.4f}; {intervals}"
            yield caption, one.table()
        for name, one in self.posteriors.items():
            caption = f"{pooled}{name} posterior, vague prior; medians and equal-tailed {intervals}"
            yield caption, one.table()

    def estimates_table(self) -> pd.DataFrame:
        """The parameters and lives as text for people, with digits enough to tell limits apart."""
        return Estimates(self.fit, self.parameters, self.lives).table()

    def ranking_table(self) -> pd.DataFrame:
        """The ranking as text for people: its main columns, and why a model has no fit."""
        if self.ranking is None:
            raise LifetestError("the models were not ranked")
        table = self.ranking
        columns = {
            "loglik": (table["loglik"], ".2f"),
            "AIC": (table["AIC"], ".2f"),
            "ΔAIC": (table["AIC"] - table["AIC"].min(), ".2f"),
            "KS": (table["KS"], "#.3g"),
        }
        text = {
            name: [format(value, style) if np.isfinite(value) else "" for value in values]
            for name, (values, style) in columns.items()
            if values.notna().any()
        }
        remark = table["status"].replace({"ok": "", "boundary": "no finite fit"})
        return pd.DataFrame({**text, "remark": remark}, index=table.index)


def analyse(
    reading: Reading,
    model: Distribution | str | None = None,
    *,
    level: float = 0.95,
    at: Sequence[float] = (),
    rank: bool = False,
    bayes: bool = False,
) -> Analysis:
    """Fit a model, with intervals for its parameters and lives, and say what to beware of.

    Parameters
    ----------
    reading
        From :func:`~lifetest.files.read_file`. Any groups are also analysed and compared.
    model
        By default all are ranked by AIC, and the best that has a fit is used.
    level
        Of the intervals.
    at
        Times at which to estimate the reliability.
    rank
        Rank the models even if one is given.
    bayes
        Also give the posterior under the vague prior.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> import lifetest as lt
    >>> reading = Reading(lt.Sample([1, 2, 3, 4]), rows=np.arange(2, 6))
    >>> analyse(reading, "exponential").parameters.round(3)
          estimate  std_error  lower  upper interval
    rate       0.4        0.2  0.124  0.929  profile
    """
    critical_value(level)
    chosen = find_model(model) if isinstance(model, str) else model
    if not all(0 < time < np.inf for time in at):
        raise LifetestError("A time for the reliability must be positive and finite.")
    lives = [Quantile(0.1), Quantile(0.5), Mean(), *map(Reliability, dict.fromkeys(at))]
    result = _analyse(reading, chosen, lives, level, rank, bayes)
    if result.ranking is not None:
        result.warnings.extend(advice.on_ranking(result.fit, result.ranking))
    if not reading.groups:
        return result
    parts: dict[str, Analysis | LifetestError] = {}
    for name, part in reading.groups.items():
        try:
            parts[name] = _analyse(part, chosen, lives, level, False, bayes, rivals=False)
        except LifetestError as refusal:
            parts[name] = refusal
    groups = Groups.of(parts, chosen or MODELS["weibull"], level)
    pooled = [Caution.after(_POOLED, one) for one in result.warnings if not groups.differ]
    return replace(result, groups=groups, warnings=groups.warnings + pooled)


def _analyse(
    reading: Reading,
    chosen: Distribution | None,
    targets: list[Target],
    level: float,
    rank: bool,
    bayes: bool,
    rivals: bool = True,
) -> Analysis:
    sample = reading.sample.merged()
    if chosen is not None:
        _check_support(chosen, reading)
    if not sample.failures:
        raise _no_failures(sample, level, reading.unit)
    fits = {} if chosen is None else {chosen.name: mle(chosen, sample)}
    ranking = compare_models(sample) if rank or chosen is None else None
    running, shown = [*fits], [*fits]
    if chosen is None and ranking is not None:
        _check_spread(sample, ranking)
        aic = ranking.loc[ranking["status"] == "ok", "AIC"]
        running = list(aic.index[aic < aic.min() + advice.CLOSE_AIC])
        shown = [*dict.fromkeys([running[0], *(name for name in advice.USUAL if name in aic)])]
        fits = {name: mle(MODELS[name], sample) for name in dict.fromkeys(running + shown)}
    found = {name: by_likelihood(fit, targets, level) for name, fit in fits.items()}
    models, lives = {name: found[name] for name in shown}, {k: found[k].lives for k in running}
    best = models[running[0]]
    headline = envelope(best.lives, lives.values())
    warnings = [*advice.on_data(reading), *advice.on_stop(sample), *advice.on_fit(best, targets)]
    if rivals and len(running) > 1:
        warnings.append(advice.on_rivals(lives, headline))
    posteriors = {}
    for name in shown if bayes else []:
        try:
            posteriors[name] = by_posterior(fits[name], targets, level)
        except (ImproperPosterior, ApproximationFailed):
            warnings.append(
                f"The data say too little for a {name} posterior under the vague prior. State what "
                "you know of the shape with lt.Prior, and use lt.posterior."
            )
    parts = best.fit, level, best.parameters, best.lives, ranking, warnings
    return Analysis(reading, *parts, headline, running, models, posteriors)


def find_model(name: str) -> Distribution:
    """The model of this name, whatever its case and punctuation."""
    for known, model in MODELS.items():
        if plain(known).replace(" ", "") == plain(name).replace(" ", ""):
            return model
    raise LifetestError(f"There is no model {quoted(name)}. The models are {listed(MODELS, 99)}.")


def _check_support(model: Distribution, reading: Reading) -> None:
    time, end = reading.sample.intervals.latest, model.support[1]
    if time.max() < end or not reading.sample.is_right_censored:
        return
    latest = int(time.argmax())
    cause = (
        f"Row {reading.rows[latest]}: the value is {time[latest]:g}, but {model.name} is for "
        f"values above 0 and below {end:g}."
    )
    if end < time[latest] < 100 * end:
        raise UnreadableData(
            f"{cause} Divide by an upper bound that no value reaches, or choose another model.",
            ("If the values are percentages", {"divide_by": 100}),
        )
    raise UnreadableData(
        f"{cause} Divide by an upper bound that no value reaches (100 is one for percentages, "
        "unless a value is 100), or choose another model.",
        ("To divide by a bound", {"divide_by": "BOUND"}),
    )


def _check_spread(sample: Sample, ranking: pd.DataFrame) -> None:
    """Where only the rigid models have a fit, the best of them is best by default alone."""
    if ranking.loc["weibull", "status"] == "too few failures" and sample.is_right_censored:
        raise NoFiniteMLE(
            f"Every failure is at the latest time, {figure(sample.duration)}. That shows no spread "
            "of lives, so no model with two parameters has a fit, and the data cannot choose among "
            "models. If you know the failure rate to be constant, ask for the exponential model."
        )
    if not ((ranking["status"] == "ok") & (ranking["parameters"] > 1)).any():
        try:
            mle(MODELS["weibull"], sample)
        except NoFiniteMLE as refusal:
            if not sample.is_right_censored or "ok" not in set(ranking["status"]):
                raise NoFiniteMLE(
                    f"No model with two parameters has a fit. For instance, {refusal}"
                ) from None


def _no_failures(sample: Sample, level: float, unit: str) -> NoFailures:
    # With a constant failure rate, P(no failure) = exp(-total time / mean life).
    rows = sample.intervals
    bound = float(rows.count @ ((rows.lower - rows.entry.clip(0)) / sample.duration))
    bound *= sample.duration
    bound /= -float(np.log1p(-level))
    return NoFailures(
        "There are no failures, so no fit exists: ever longer lives explain the data ever better. "
        "If units did fail, check how the status was read. If not, the test still gives a bound: "
        f"with a constant failure rate, the mean life exceeds {bound:.4g}{' ' * bool(unit)}{unit} "
        f"with {100 * level:g}% confidence.",
        0.0,
    )
