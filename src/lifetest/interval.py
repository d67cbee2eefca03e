"""The result of every interval method, classical or Bayesian."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ._arrays import described, probability
from .errors import LifetestError

#: Which limits an interval has. With "lower" the value is at least ``lower``, and ``upper`` is the
#: end of its range.
Side = Literal["both", "lower", "upper"]


@dataclass(frozen=True, repr=False, eq=False)
class Interval:
    """Lower and upper limits, NaN where a sample of a batch has none. Unpacks as a pair.

    Examples
    --------
    >>> import lifetest as lt
    >>> interval = lt.Interval(2.0, 5.0)
    >>> print(interval.width, interval.covers(3))
    3.0 True
    """

    lower: Any
    upper: Any

    @property
    def width(self) -> Any:
        """The upper limit less the lower."""
        return self.upper - self.lower

    def covers(self, value: ArrayLike) -> Any:
        """Whether ``value`` lies within the limits."""
        return (self.lower <= np.asarray(value)) & (np.asarray(value) <= self.upper)

    def __iter__(self) -> Iterator[Any]:
        return iter((self.lower, self.upper))

    def __repr__(self) -> str:
        lower, upper = (
            np.array2string(np.asarray(x), separator=", ", formatter={"all": "{:.5g}".format})
            for x in self
        )
        return f"Interval(lower={lower}, upper={upper})"


def tail_probability(level: float, side: Side) -> float:
    """The probability that each limit leaves beyond it: all of ``1 - level`` if it is alone."""
    if not isinstance(side, str) or side not in ("both", "lower", "upper"):
        raise LifetestError(f'side must be "both", "lower" or "upper", not {described(side)}')
    return (1 - probability(level, "level")) / (2 if side == "both" else 1)


def critical_value(level: float, side: Side = "both") -> float:
    """The z that a standard normal exceeds with the probability that one limit leaves out."""
    return float(-ndtri(tail_probability(level, side)))


def keep_side(limits: ArrayLike, side: Side, bounds: tuple[float, float]) -> Any:
    """Limits (2, ...) with the one that ``side`` does not ask for moved to the end of ``bounds``.

    Where the limit that is asked for is NaN, so is the other.
    """
    lower, upper = np.asarray(limits, dtype=float)
    if side == "lower":
        upper = np.where(np.isnan(lower), np.nan, bounds[1])
    elif side == "upper":
        lower = np.where(np.isnan(upper), np.nan, bounds[0])
    return np.stack([lower, upper])
