"""The delta method, and the intervals that take an estimate to be normal."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Array
from ..errors import ApproximationFailed
from ..interval import Interval, Side, critical_value, keep_side
from ..sample import unbatch
from ..targets import LOG, LOG_LOG, Target, Targets, for_each, linearise, link
from ._estimates import Estimates
from .likelihood import check_fit, peak_of


class Estimate(NamedTuple):
    """An estimate and its standard error."""

    estimate: Any
    std_error: Any


def delta_method(fit: Estimates, target: Targets = None) -> Estimate:
    """The estimate of a target, and its standard error.

    Parameters
    ----------
    fit
        The result of ``mle`` or ``mps``.
    target
        What to estimate; by default, all the parameters.

    Returns
    -------
    estimate, std_error
        The target at the fitted parameters, and the root of g' V g, where g is its gradient there
        and V the fit's covariance. An infinite estimate has NaN for its standard error.

    Examples
    --------
    >>> import lifetest as lt
    >>> fit = lt.mle(lt.exponential, lt.Sample([1, 2, 3, 4]))
    >>> [round(x, 4) for x in lt.delta_method(fit, lt.Reliability(1))]
    [0.6703, 0.1341]
    """
    check_fit(fit, spacings=True)
    return Estimate(*pair(fit, target, lambda one: _estimate(fit, one)))


def wald(
    fit: Estimates, target: Targets = None, *, level: float = 0.95, side: Side = "both"
) -> Interval:
    """The estimate plus or minus z standard errors. The limits may leave the parameter space.

    Parameters
    ----------
    fit
        The result of ``mle`` or ``mps``.
    target
        What to estimate; by default, all the parameters.
    level
        The confidence level.
    side
        ``"lower"`` or ``"upper"`` for that bound alone, with all of ``1 - level`` beyond it.

    Returns
    -------
    Interval
        With one side, the other limit is the end of the target's range.

    Examples
    --------
    >>> import lifetest as lt
    >>> lt.wald(lt.mle(lt.exponential, lt.Sample([1, 2, 3, 4])), "rate")
    Interval(lower=0.0080072, upper=0.79199)
    """
    check_fit(fit, spacings=True)
    z = critical_value(level, side) * np.array([[-1], [1]])

    def compute(one: Target) -> Array:
        estimate, std_error = _estimate(fit, one)
        return _checked(fit, one, keep_side(estimate + z * std_error, side, one.bounds))

    return Interval(*pair(fit, target, compute))


def log_wald(
    fit: Estimates, target: Targets = None, *, level: float = 0.95, side: Side = "both"
) -> Interval:
    """The Wald interval of the logarithm, transformed back: its limits are possible values.

    For a reliability it is the logarithm of the cumulative hazard, -log R, which keeps the limits
    between 0 and 1. A target that may be negative gets its Wald interval.

    Parameters
    ----------
    fit
        The result of ``mle`` or ``mps``.
    target
        What to estimate; by default, all the parameters.
    level
        The confidence level.
    side
        ``"lower"`` or ``"upper"`` for that bound alone, with all of ``1 - level`` beyond it.

    Returns
    -------
    Interval
        With one side, the other limit is the end of the target's range.

    Examples
    --------
    >>> import lifetest as lt
    >>> lt.log_wald(lt.mle(lt.exponential, lt.Sample([1, 2, 3, 4])), "rate")
    Interval(lower=0.15013, upper=1.0658)
    """
    check_fit(fit, spacings=True)
    z = critical_value(level, side) * np.array([[-1], [1]])

    def compute(one: Target) -> Array:
        free, spread = _on_free_scale(fit, one)
        limits = link(one).from_free(free + z * spread)
        return _checked(fit, one, keep_side(limits, side, one.bounds))

    return Interval(*pair(fit, target, compute))


@np.errstate(all="ignore")
def pair(fit: Estimates, targets: Targets, compute: Callable[[Target], Array]) -> list[Any]:
    """Two results for each target, from a function that gives (2, batch) for one."""
    return [unbatch(fit.sample, part) for part in for_each(fit.distribution, targets, compute)]


def _on_free_scale(fit: Estimates, target: Target) -> tuple[Array, Array]:
    """The estimate and its standard error, both on the target's free scale."""
    free, slopes = linearise(target, fit.distribution, peak_of(fit))
    # What is 0, or a reliability of 1, to the last bit has an error smaller still.
    flat = np.isinf(free) if link(target) is LOG_LOG else (free == -np.inf) & (link(target) is LOG)
    return free, np.where(flat, 0, np.linalg.norm(slopes, axis=1))


def _estimate(fit: Estimates, target: Target) -> Array:
    free, spread = _on_free_scale(fit, target)
    std_error = np.where(spread == 0, 0, np.exp(link(target).log_slope(free)) * spread)
    return np.stack([link(target).from_free(free), std_error])


def _checked(fit: Estimates, target: Target, limits: Array) -> Array:
    if not fit.sample.is_batch and np.isnan(limits).any():
        raise ApproximationFailed(
            f"{target} has no standard error: it is infinite or undefined at or beside the "
            f"estimate, {fit.estimate.tolist()}. Try lt.profile_interval."
        )
    return limits
