"""From what a user gives to valid columns, or to a refusal that names the entry at fault."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ..errors import InvalidSample, warn
from .intervals import Intervals

_USE_FLAGS = (
    "For one entry a unit, use lt.Sample.from_durations(time, event), where 1 is a failure."
)


def checked_columns(
    time: ArrayLike, failed: ArrayLike, withdrawn: ArrayLike, signed: bool
) -> tuple[Array, Array, Array]:
    """The arguments of ``Sample``, with padding at the latest time in use."""
    times = _table(time, "time")
    failures = _counts(failed, "failed", times.shape)
    survivors = _counts(withdrawn, "withdrawn", times.shape)
    used = (failures + survivors) > 0
    if not used.any(axis=-1).all():
        raise InvalidSample(f"a sample has no units: every count is zero. {_USE_FLAGS}")
    refuse_first(used & ~np.isfinite(times), times, "time", "every time must be a finite number")
    if not signed:
        rule = "every time must be greater than zero (for values of any sign, pass signed=True)"
        refuse_first(used & (times <= 0), times, "time", rule)
    if doubt := _misread_flags(times, failures, np.asarray(withdrawn)):
        warn(f"{doubt}. {_USE_FLAGS}")
    latest = np.where(used, times, -np.inf).max(axis=-1, keepdims=True)
    return np.where(used, times, latest), failures, survivors


def checked_intervals(
    lower: ArrayLike, upper: ArrayLike, count: ArrayLike, entry: ArrayLike | None, signed: bool
) -> Intervals:
    """The arguments of ``from_intervals``, with open ends infinite and padding a row in use."""
    given = {"lower": lower, "upper": upper, "count": count}
    shape = max((as_numbers(values, name).shape for name, values in given.items()), key=len)
    low = _table(as_column(lower, "lower", shape, like="the table"), "lower")
    counts = _counts(count, "count", shape, like="lower")
    high = as_column(upper, "upper", shape, like="lower")
    since = as_column(-np.inf if entry is None else entry, "entry", shape, like="lower")
    used = counts > 0
    if not used.any(axis=-1).all():
        raise InvalidSample("a sample has no units: every count is zero")

    def refuse(bad: Array, values: Array, name: str, rule: str) -> None:
        refuse_first(used & bad, values, name, rule)

    start = "-inf" if signed else "0"
    refuse(~(low < np.inf), low, "lower", f"give a time, or {start} for a left-censored failure")
    refuse(~(high > -np.inf), high, "upper", "give a time, or inf for a unit still alive")
    refuse(~(since < np.inf), since, "entry", f"give an age, or {start} for no late entry")
    refuse(low > high, low, "lower", "it cannot be above upper")
    if not signed:
        hint = "(for values of any sign, pass signed=True)"
        refuse(high <= 0, high, "upper", f"it must be greater than zero {hint}")
        rule = f"it cannot be negative: give 0 for the start of life {hint}"
        for name, ages in (("lower", low), ("entry", since)):
            refuse(np.isfinite(ages) & (ages < 0), ages, name, rule)
    unseen = low <= (-np.inf if signed else 0)
    refuse(unseen & (high == np.inf), low, "lower", "with upper inf, the row says nothing")
    refuse(since >= high, since, "entry", "a unit must enter before it fails")
    refuse((since > low) & ~unseen, since, "entry", "it is after the unit was last seen alive")
    since = since if signed else np.where(since == 0, -np.inf, since)
    # A unit that entered late was alive when it entered.
    low = np.where(unseen, since, low)
    in_use = used.argmax(axis=-1, keepdims=True)
    low, high, since = (
        np.where(used, ages, np.take_along_axis(ages, in_use, axis=-1))
        for ages in (low, high, since)
    )
    return Intervals(low, high, counts, since)


def _misread_flags(times: Array, failed: Array, withdrawn: Array) -> str | None:
    """What goes wrong if these counts are really flags, one for each unit."""
    if withdrawn.dtype == bool and (both := np.count_nonzero(withdrawn & (failed > 0))):
        return f"withdrawn holds flags, but {both} of the rows that it marks also count as failures"
    if withdrawn.ndim or float(withdrawn) or failed.max() > 1:
        return None
    dropped = np.count_nonzero((failed == 0) & np.isfinite(times) & (times != 0))
    return (
        f"{dropped} of the times have failed = 0, and are dropped as padding" if dropped else None
    )


def as_numbers(values: ArrayLike, name: str) -> Array:
    """A column of a sample, as a new array of floats."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "mMc" or np.ma.is_masked(values):
            raise TypeError("dates, time spans, complex and masked values are not accepted")
        return given.astype(float)
    except (TypeError, ValueError) as error:
        raise InvalidSample(f"{name} must hold plain numbers: {error}") from None


def _table(values: ArrayLike, name: str) -> Array:
    times = as_numbers(values, name)
    if times.ndim not in (1, 2) or times.size == 0:
        raise InvalidSample(
            f"{name} must be a list of at least one time, or a table with one test in each row; "
            f"it has shape {times.shape}"
        )
    return times


def as_column(values: ArrayLike, name: str, shape: tuple[int, ...], like: str) -> Array:
    column = as_numbers(values, name)
    if column.shape not in ((), shape, shape[-1:]):
        raise InvalidSample(f"{name} has shape {column.shape}, but {like} has shape {shape}")
    return np.broadcast_to(column, shape)


def _counts(values: ArrayLike, name: str, shape: tuple[int, ...], like: str = "time") -> Array:
    counts = as_column(values, name, shape, like)
    whole = (counts >= 0) & (counts == np.floor(counts)) & np.isfinite(counts)
    refuse_first(~whole, counts, name, "a count must be a whole number, zero or more")
    if (counts.sum(axis=-1) > 2**53).any():
        raise InvalidSample(f"{name} adds up to more than 2**53 units, which cannot be counted")
    return counts.astype(np.int64)


def refuse_first(bad: Array, values: Array, name: str, rule: str) -> None:
    if bad.any():
        first = tuple(np.argwhere(bad)[0])
        raise InvalidSample(f"{name}[{', '.join(map(str, first))}] is {values[first]:g}: {rule}")
