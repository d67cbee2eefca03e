"""Elementary functions whose plain formulas cancel."""

from math import factorial

import numpy as np

from .._arrays import Array

_SERIES = [1 / factorial(k) for k in range(9, 1, -1)]


def exp_excess(z: Array) -> Array:
    """``exp(z) - 1 - z``, to full relative accuracy also near zero."""
    z = np.asarray(z)
    result = np.asarray(np.expm1(z) - np.minimum(z, 1e300))
    if (small := np.flatnonzero(np.abs(z) < 0.03)).size:
        near = z.take(small)
        result.put(small, near * near * np.polyval(_SERIES, near))
    return result


def inverse_exp_excess(excess: Array) -> Array:
    """The positive ``z`` with ``exp(z) - 1 - z = excess``.

    It is the lower branch of Lambert's W at ``-exp(-1 - excess)``, an argument that rounds away a
    small excess and underflows for a large one. Newton's method from above has neither fault.
    """
    z = np.log1p(excess + np.sqrt(2 * excess))
    for _ in range(4):
        z = z - np.nan_to_num((exp_excess(z) - excess) / np.expm1(z))
    return z
