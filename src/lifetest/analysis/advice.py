"""Warnings in plain words: what in the data or the fit should make a reader careful."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..classical.likelihood import Fit, mle
from ..distributions import MODELS
from ..errors import NoFiniteMLE
from ..files.options import Caution
from ..files.reading import Reading
from ..files.wording import counted, figure, listed
from ..goodness.kaplan_meier import kaplan_meier
from ..goodness.turnbull import turnbull
from ..sample import Sample
from ..targets import Reliability, Target
from .estimates import Estimates

#: A model within this of the best AIC is about a seventh as likely or more: still in the running.
CLOSE_AIC = 4.0
#: The models that engineers expect to see.
USUAL = ("weibull", "lognormal")
_FEW_FAILURES = 10
_MANY_FAILURES = 100
#: What has less than this chance under a model speaks against it.
_UNLIKELY = 0.01
#: With more ages of inspection than this, a test with a parameter for each has no power.
_MOST_AGES = 200


def on_data(reading: Reading) -> Iterator[str]:
    """Few failures, coarse times, and a unit far from the rest."""
    sample = reading.sample
    if sample.failures < _FEW_FAILURES:
        yield (
            f"There {'is' if sample.failures == 1 else 'are'} only "
            f"{counted(sample.failures, 'failure')}. Precision comes from failures, not from "
            "units, so the estimates are rough and the intervals may be too narrow."
        )
    rows = sample.intervals
    times = np.unique(rows.upper[rows.exact])
    if rows.inspected.any():
        return
    if sample.failures >= 3 * len(times) and len(times) < 30:
        yield Caution.of(
            f"The {sample.failures:,} failures fall on {counted(len(times), 'distinct time')}. "
            "They are taken as exact. If they are the inspections at which failures were found, "
            "the lives are overstated.",
            ("If a column has the inspection before", {"lower": "NAME"}),
            ("If each unit was inspected only once", {"upper": reading.columns.get("time", 1)}),
        )
    if len(times) < 5:
        return
    if sample.duration > 100 * times[-1] and sample.units - sample.failures < len(times) / 4:
        yield (
            f"The survivor at {sample.duration:.6g} in row {reading.rows[rows.latest.argmax()]} "
            "outlasts every failure a hundred times over, and weighs heavily on the fit. It was "
            "kept; check that it is no slip, and no stand-in for 'still running'."
        )
    logs = np.log(times)
    # Early failures are naturally far apart on a log scale, so they need a wider gap.
    for end, gap, usual, side in (
        (-1, logs[-1] - logs[-2], np.ptp(np.quantile(logs[:-1], [0.25, 0.75])), "later"),
        (0, logs[1] - logs[0], logs[-1] - logs[1], "earlier"),
    ):
        if gap > max(np.log(10), usual):
            row = reading.rows[np.argmax(rows.upper == times[end])]
            yield (
                f"The failure at {times[end]:.6g} in row {row} is more than ten times {side} than "
                "any other, and weighs heavily on the fit. It was kept; check that it is no slip."
            )


def on_stop(sample: Sample) -> Iterator[str]:
    """A long silence after the last failure, which even a falling hazard does not explain."""
    rows = sample.intervals
    last = rows.upper[~rows.alive].max()
    if sample.duration < 2 * last:
        return
    after, expected = rows.take(rows.lower > last), []
    for name in USUAL:
        with suppress(NoFiniteMLE), np.errstate(divide="ignore"):
            model, theta = MODELS[name], mle(MODELS[name], sample).estimate
            start, end = (model.survival(t, theta) for t in (after.entry.clip(last), after.lower))
            expected.append(after.count @ np.log(start / end))
    # A fit expects about as many failures in all as there were. Each came before the silence.
    if expected and max(1 - min(expected) / sample.failures, 0) ** sample.failures < _UNLIKELY:
        yield (
            f"Failures have stopped: none came after {last:.6g}, though "
            f"{counted(after.count.sum(), 'unit')} ran on, up to {sample.duration:.6g}, and even a "
            f"Weibull or lognormal fit expects {min(expected):,.0f} more. No single distribution "
            "fits such data, so do not use the lives given here. Perhaps only a few weak units "
            "could fail: report the share that did, or fit a defective-subpopulation model."
        )


def on_fit(found: Estimates, targets: Sequence[Target]) -> Iterator[str]:
    """Extrapolation, limits that the data do not set, and a model that misses the data."""
    fit, estimates = found.fit, pd.concat([found.parameters, found.lives])
    end = fit.sample.duration
    beyond = [life for life in ("B10", "B50") if estimates["estimate"][life] > end]
    beyond += [str(one) for one in targets if isinstance(one, Reliability) and one.t > end]
    if beyond:
        yield (
            f"{listed(beyond)} {'lies' if len(beyond) == 1 else 'lie'} beyond the end of the test "
            f"at {end:.6g}. Out there the answer comes from the model's shape, which the data "
            "cannot check, and the intervals do not allow for a wrong model. The mean life leans "
            "on that shape too."
        )
    if (start := fit.sample.intervals.entry.min()) > estimates["estimate"]["B10"]:
        yield (
            f"B10 lies before {start:.6g}, the earliest age at which a unit was watched. It comes "
            "from the model's shape, which the data cannot check there."
        )
    lost = estimates.index[~np.isfinite(estimates["estimate"])]
    rough = estimates.index[estimates["interval"] == "log-Wald"].drop(lost, errors="ignore")
    if len(rough) and fit.sample.failures < _MANY_FAILURES:
        yield (
            f"No profile interval was computed for {listed(rough)}. The log-Wald interval in its "
            "place assumes many failures, and can be far off here."
        )
    if len(lost):
        yield f"The estimate is infinite, or too large to compute, for {listed(lost)}."
    limits = estimates[["lower", "upper"]].drop(lost)
    limits = limits[~limits.index.str.startswith("R(")]
    if len(open_ended := limits.index[limits.isin([0, np.inf, -np.inf]).any(axis=1)]):
        yield (
            f"The interval is open at one end for {listed(open_ended)}: the data set no limit "
            "there. A simpler model may do as well."
        )
    if miss := _worst_miss(fit) if fit.sample.is_right_censored else _miss_at_inspections(fit):
        time, observed, fitted = miss
        yield (
            f"The {fit.distribution.name} model misses the data by more than chance explains: by "
            f"time {time:.6g} it has {100 * fitted:.3g}% failed, where the data show "
            f"{100 * observed:.3g}%. Its intervals assume that it is right. Look for a better "
            "model, or for two kinds of failure."
        )


def on_rivals(lives: dict[str, pd.DataFrame], headline: pd.DataFrame) -> str:
    """How far the B10 lives of the models in the running differ."""
    life = [table["estimate"]["B10"] for table in lives.values()]
    low, high = headline["lower"]["B10"], headline["upper"]["B10"]
    span = [figure(value, high - low) for value in (min(life), max(life), low, high)]
    return (
        f"The data do not choose between {listed(lives)}, which are within {CLOSE_AIC:g} of the "
        f"best AIC. Their B10 lives run from {span[0]} to {span[1]}, and their intervals together "
        f"from {span[2]} to {span[3]}. One model's interval leaves out that doubt."
    )


def on_ranking(fit: Fit, ranking: pd.DataFrame) -> Iterator[str]:
    """A clearly better model, and models that could not be fitted."""
    name, aic = fit.distribution.name, ranking.loc[ranking["status"] == "ok", "AIC"]
    behind = 2 * len(fit.estimate) - 2 * fit.loglik - aic.min()
    if behind >= CLOSE_AIC:
        yield f"The {aic.index[0]} model fits better than {name}: its AIC is lower by {behind:.1f}."
    if ranking["status"].iloc[0] == "boundary":
        yield (
            f"The {ranking.index[0]} model ranks first but has no finite fit: it does best in a "
            "limit, where it turns into another distribution."
        )
    if (ranking["status"] == "too few failures").any():
        yield (
            "Every failure is at the latest time, so the data show no spread of lives. Only models "
            "with one parameter can be fitted, and their spread is assumed, not measured."
        )


def _miss_at_inspections(fit: Fit) -> tuple[float, float, float] | None:
    """As ``_worst_miss``, by a likelihood-ratio test against Turnbull's curve.

    That curve has at most one parameter for each age of inspection, so the test is cautious.
    """
    rows = fit.sample.intervals
    ages = np.unique([rows.lower, rows.upper])
    ages = ages[np.isfinite(ages)]
    if rows.exact.any() or rows.late.any() or not len(fit.estimate) < len(ages) <= _MOST_AGES:
        return None
    curve = turnbull(fit.sample)
    observed, fitted = 1 - curve(ages), fit.distribution.cdf(ages, fit.estimate)
    gap = np.nan_to_num(np.abs(observed - fitted))
    chance = chdtrc(len(ages) - len(fit.estimate), max(2 * (curve.loglik - fit.loglik), 0))
    if chance > _UNLIKELY or gap.max() < 0.02 * fitted[-1]:
        return None
    return ages[gap.argmax()], observed[gap.argmax()], fitted[gap.argmax()]


def _worst_miss(fit: Fit) -> tuple[float, float, float] | None:
    """The time, and the observed and fitted shares failed, where the model strays furthest.

    On the scale used here the Kaplan-Meier curve's error is a Brownian bridge, run as far as
    ``reach``. The bounds are its 5% points for a model given in advance, so a fitted model that is
    right passes them far less often. A model that goes through a step of tied failures is no miss.
    """
    curve, units = kaplan_meier(fit.sample), fit.sample.units
    known = (curve.failed > 0) & np.isfinite(curve.std_error)
    if not known.any():
        return None
    before = np.append(1, curve.survival[:-1])[known]
    time, after, error = curve.time[known], curve.survival[known], curve.std_error[known]
    model = fit.distribution.survival(time, fit.estimate)
    nearest = np.clip(model, after, before)
    gap, clock = np.abs(model - nearest), units * (error / after) ** 2
    reach = clock[-1] / (1 + clock[-1])
    score = np.sqrt(units) * gap / (after * (1 + clock))
    i = score.argmax()
    # With a million units every model is detectably wrong; only a gap that matters is reported.
    if score[i] < min(1.358, 2.241 * np.sqrt(reach)) or gap[i] < 0.02 * (1 - after[-1]):
        return None
    return time[i], 1 - nearest[i], 1 - model[i]
