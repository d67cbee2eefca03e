"""Array types, argument checks and small batch operations that the whole library shares."""

from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import LifetestError

Array = NDArray[Any]
Seed = int | np.random.Generator | np.random.SeedSequence | None

#: Elements in one block of work: a few temporaries of this size fit a core's cache.
BLOCK = 2**16


def blocks(length: int, cost: int, budget: int = BLOCK) -> Iterator[slice]:
    """Cut ``range(length)`` into slices of about ``budget`` elements, at ``cost`` an item."""
    step = max(1, budget // max(1, cost))
    return (slice(start, start + step) for start in range(0, length, step))


def whole_number(
    value: Any, name: str, least: int = 1, error: type[LifetestError] = LifetestError
) -> int:
    """Return ``value`` as an ``int``, refusing fractions and anything below ``least``."""
    if not isinstance(value, Real) or not float(value).is_integer() or float(value) < least:
        raise error(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(float(value))


def number_above(least: float, value: Any, name: str) -> float:
    """Return ``value`` as a finite float above ``least``."""
    if not isinstance(value, Real) or not least < float(value) < np.inf:
        raise LifetestError(f"{name} must be a finite number above {least}, not {described(value)}")
    return float(value)


def probability(value: Any, name: str) -> float:
    """Return ``value`` as a float strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise LifetestError(f"{name} must lie between 0 and 1, such as 0.95, not {value!r}")
    return float(value)


def numbers(values: Any, name: str) -> Array:
    """Return ``values`` as an array of floats."""
    try:
        if values is None or np.asarray(values).dtype.kind in "mMc":
            raise TypeError
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise LifetestError(f"{name} must be numbers, not {described(values)}") from None


def described(given: Any) -> str:
    """A wrong argument as a message names it: itself if it is short, and otherwise its type."""
    text = repr(given)
    return text if len(text) < 40 else f"an object of type {type(given).__name__}"


def check_kind(given: Any, kind: Any, wanted: str) -> None:
    """Refuse an argument that is not an instance of ``kind``."""
    if not isinstance(given, kind):
        raise LifetestError(f"expected {wanted}, not {described(given)}")


def random_generator(rng: Seed) -> np.random.Generator:
    """NumPy's generator for a seed; a generator is returned as it is."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise LifetestError(
            f"rng must be a whole number, zero or more, or a NumPy generator, not {described(rng)}"
        ) from None


def log1mexp(x: Array) -> Array:
    """``log(1 - exp(x))`` for ``x <= 0``, to full relative accuracy at both ends."""
    return -np.log1p(1 / np.expm1(np.abs(x)))


def logsumexp(x: Array, axis: int | tuple[int, ...] = -1) -> Array:
    """``scipy.special.logsumexp`` without the generality, which costs it five times the time."""
    top = x.max(axis=axis, keepdims=True)
    top = np.where(np.isfinite(top), top, 0)
    return np.log(np.exp(x - top).sum(axis=axis)) + top.squeeze(axis)
