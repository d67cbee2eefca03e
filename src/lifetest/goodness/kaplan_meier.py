"""The survival curve that assumes no model, and a model's distance from it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, blocks, numbers
from .._display import Tabular
from ..distributions import Distribution
from ..distributions.base import check_distribution
from ..errors import InvalidSample, LifetestError, warn
from ..interval import Interval, Side, critical_value, keep_side, tail_probability
from ..sample import (
    Intervals,
    Sample,
    as_batch,
    as_last_seen,
    check_right_censored,
    check_sample,
    unbatch,
)

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class KaplanMeier(Tabular):
    """A step function: ``survival`` holds from each ``time`` until the next.

    One sample has a row for each distinct time, also where units were only withdrawn. A batch
    keeps all its rows, in order of time; of rows with equal times, the last holds the curve.
    ``std_error`` is Greenwood's, and is NaN once the curve has reached zero.
    """

    time: Array
    at_risk: Array
    failed: Array
    survival: Array
    std_error: Array

    def __call__(self, t: ArrayLike) -> Any:
        """The curve at ``t``. After the test's end it is unknown (NaN), unless it reached zero."""
        t = numbers(t, "t")
        times, steps = np.atleast_2d(self.time, self.survival)
        if len(times) == 1:
            passed = np.searchsorted(times[0], t.ravel(), side="right")[None]
        else:
            passed = np.zeros((len(times), t.size), dtype=int)
            for column in times.T:
                passed += column[:, None] <= t.ravel()
        value = np.where(passed > 0, np.take_along_axis(steps, passed - 1, axis=1), 1.0)
        unknown = np.isnan(t.ravel()) | ((t.ravel() > times[:, -1:]) & (value > 0))
        return np.where(unknown, np.nan, value).reshape(self.time.shape[:-1] + t.shape)[()]

    @np.errstate(all="ignore")
    def interval(self, level: float = 0.95, *, side: Side = "both") -> Interval:
        """Confidence limits that hold at each time taken alone.

        They are Wald limits for log(-log S) with Greenwood's error, so they lie between 0 and 1.

        Parameters
        ----------
        level
            The confidence level.
        side
            ``"lower"`` or ``"upper"`` for that limit alone.

        Returns
        -------
        Interval
            Limits at each ``time``; NaN where the curve is 1 or 0.
        """
        z = critical_value(level, side)
        power = np.exp(-z * self.std_error / (self.survival * np.log(self.survival)))
        limits = self.survival ** np.stack([power, 1 / power])
        return Interval(*keep_side(np.where(self.std_error > 0, limits, np.nan), side, (0, 1)))

    @np.errstate(all="ignore")
    def band(self, level: float = 0.95) -> Interval:
        """Confidence limits that hold at all times at once: Nair's equal-precision band.

        It is a fixed number of standard errors wide on the scale of arcsin(sqrt(S)), which keeps
        the level down to the first failure. A model whose curve leaves it anywhere is in doubt.

        Parameters
        ----------
        level
            The confidence level. The approximation behind the band is meant for 0.8 or more.

        Returns
        -------
        Interval
            Limits at each ``time``; NaN where the curve is 1 or 0.
        """
        error = np.where(self.std_error > 0, self.std_error, np.nan)
        # Of a batch's rows with equal times, only the last is on the curve.
        relative = np.where(np.diff(self.time, append=np.inf) > 0, error / self.survival, np.nan)
        span = 2 * np.log(np.fmax.reduce(relative, axis=-1) / np.fmin.reduce(relative, axis=-1))
        # Miller and Siegmund's chance that a standardised Brownian motion leaves (-z, z) while its
        # variance grows by the factor exp(span) is phi(z) * (4 / z + (z - 1 / z) * span).
        z, miss = 2.0, 2 * tail_probability(level, "both") * np.sqrt(2 * np.pi)
        for _ in range(50):
            z = np.sqrt(np.maximum(2 * np.log((4 / z + (z - 1 / z) * span[..., None]) / miss), 1))
        angle = np.arcsin(np.sqrt(self.survival))
        margin = z * error / np.sin(2 * angle)
        return Interval(*np.sin(np.clip([angle - margin, angle + margin], 0, np.pi / 2)) ** 2)

    def to_frame(self) -> "pd.DataFrame":
        """The curve of one sample, as a table."""
        import pandas as pd

        if self.time.ndim == 2:
            raise LifetestError("to_frame takes the curve of one sample, not of a batch")
        return pd.DataFrame(vars(self))

    def _batch_line(self) -> str | None:
        return f"{len(self.time):,} Kaplan-Meier curves" if self.time.ndim == 2 else None


def kaplan_meier(sample: Sample) -> KaplanMeier:
    """The Kaplan-Meier estimate of survival. A unit withdrawn at a failure counts as at risk of it.

    A unit that enters late is at risk only after its entry. If all do, the curve is that of the
    units which reach the earliest entry.

    Parameters
    ----------
    sample
        One or a batch, with every failure time known. For inspections, use ``lt.turnbull``.

    Returns
    -------
    KaplanMeier
        With a warning if, at some age before a late entry, no unit is left at risk.

    Examples
    --------
    >>> import lifetest as lt
    >>> curve = kaplan_meier(lt.Sample(time=[1, 2, 3], withdrawn=[2, 0, 0]))
    >>> curve
     time  at_risk  failed  survival  std_error
        1        5       1       0.8     0.1789
        2        2       1       0.4     0.2966
        3        1       1         0        NaN
    >>> curve([0.5, 2.5])
    array([1. , 0.4])
    """
    check_sample(sample)
    exits, entries = sample, None
    if not sample.is_right_censored:
        if sample.intervals.inspected.any():
            raise InvalidSample(
                "Kaplan-Meier needs the time of every failure, and this sample has left- or "
                "interval-censored ones. Use lt.turnbull."
            )
        exits, entries = as_last_seen(sample), sample.intervals
        warn_of_gap(entries)
    exits = exits if sample.is_batch else exits.merged()
    time, at_risk, failed, survival = product_limit(exits, entries)
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = np.where(failed > 0, failed / at_risk / (at_risk - failed), 0)
        std_error = survival * np.sqrt(terms.cumsum(axis=-1))
    return KaplanMeier(time, at_risk, failed, survival, std_error)


def ks_distance(distribution: Distribution, sample: Sample, theta: ArrayLike) -> Any:
    """The Kolmogorov-Smirnov distance: the widest gap between a model and the Kaplan-Meier curve.

    The gap is taken on both sides of each step, up to the end of the test. For a batch, ``theta``
    is one set of parameters or one row for each sample; a row of NaN gives NaN.

    Examples
    --------
    >>> import lifetest as lt
    >>> round(ks_distance(lt.kumaraswamy, lt.Sample([0.4, 0.5, 0.9]), (1, 1)), 6)
    0.4
    """
    check_distribution(distribution)
    check_right_censored(sample, "the Kolmogorov-Smirnov distance")
    batch, values = as_batch(sample), np.atleast_2d(numbers(theta, "theta"))
    if values.ndim > 2 or len(values) not in (1, len(batch)):
        raise LifetestError("theta must be one set of parameters, or one row for each sample")
    values = np.broadcast_to(values, (len(batch), values.shape[1]))
    distance = np.empty(len(batch))
    for part in blocks(*batch.shape):
        time, _, _, after = product_limit(batch[part])
        before = np.concatenate([np.ones_like(after[:, :1]), after[:, :-1]], axis=1)
        model = distribution.survival(time, values[part, None])
        distance[part] = np.maximum(before - model, model - after).max(axis=1)
    return unbatch(sample, distance)


def product_limit(
    sample: Sample, entries: Intervals | None = None
) -> tuple[Array, Array, Array, Array]:
    """Time, units at risk, failures and the curve after each row, with the rows in time order."""
    time, failed, withdrawn = sample.time, sample.failed, sample.withdrawn
    if (np.diff(time) < 0).any():
        order = np.argsort(time)
        time, failed, withdrawn = (
            np.take_along_axis(column, order, axis=-1) for column in (time, failed, withdrawn)
        )
    # Withdrawals take effect only once the time has moved on, so after any tied failures.
    moved_on = np.diff(time, prepend=-np.inf) > 0
    gone = np.maximum.accumulate((withdrawn.cumsum(axis=-1) - withdrawn) * moved_on, axis=-1)
    at_risk = np.asarray(sample.units)[..., None] - gone - (failed.cumsum(axis=-1) - failed)
    if entries is not None:
        # Put the entries among the times, each after any time that it equals, and count them.
        order = np.argsort(np.hstack([time, entries.entry]), kind="stable")
        entering = np.take_along_axis(np.hstack([0 * failed, entries.count]), order, axis=-1)
        entered = entering.cumsum(axis=-1)[order < time.shape[-1]].reshape(time.shape)
        at_risk -= np.asarray(sample.units)[..., None] - entered
    return time, at_risk, failed, np.cumprod(1 - failed / np.maximum(at_risk, 1), axis=-1)


def first_gap(rows: Intervals) -> Array:
    """The first entry that no earlier unit is known to have lived to see; ``inf`` if none."""
    entry = np.where(rows.alive & (rows.lower == rows.entry), np.inf, rows.entry)
    order = np.argsort(entry)
    seen = np.where(rows.exact, np.nextafter(rows.lower, -np.inf), rows.lower)
    reach = np.maximum.accumulate(np.take_along_axis(seen, order, axis=-1), axis=-1)
    later = np.take_along_axis(entry, order, axis=-1)[..., 1:]
    return later.min(axis=-1, initial=np.inf, where=later > reach[..., :-1])


def warn_of_gap(rows: Intervals) -> None:
    """Warn if nothing ties two parts of a curve together."""
    if (age := first_gap(rows).min()) < np.inf:
        warn(
            f"a unit enters at {age:g}, when no earlier one is known to be alive, so the data do "
            "not say what share reaches that age, and the curve from there on is not to be "
            "trusted. Make one curve of the units that enter before it, and one of the rest."
        )
