"""How many units to test."""

from math import ceil, expm1, inf, log

from numpy.typing import ArrayLike

from .._arrays import number_above, probability, whole_number
from ..distributions import Distribution
from ..errors import LifetestError
from ..interval import critical_value
from ..plans import TypeI
from ..targets import OneTarget, resolve
from .forecast import forecast


def demonstration_size(
    reliability: float,
    *,
    level: float = 0.95,
    failures: int = 0,
    lives: float = 1,
    shape: float | None = None,
) -> int:
    """The fewest units that can show a reliability, if no more than ``failures`` of them fail.

    A product with just that reliability passes the test with a chance of at most ``1 - level``.

    Parameters
    ----------
    reliability
        The share of units that must survive one life, such as the warranty period.
    level
        The confidence.
    failures
        The most failures that still pass.
    lives
        The length of the test, as a multiple of that life.
    shape
        The Weibull shape, taken as known. It is needed unless the test lasts exactly one life.

    Returns
    -------
    int

    Examples
    --------
    >>> demonstration_size(0.9, level=0.9), demonstration_size(0.9, level=0.9, lives=2, shape=2)
    (22, 6)
    """
    from scipy.stats import nbinom

    hazard = -log(probability(reliability, "reliability"))
    if shape is not None:
        hazard *= number_above(0, lives, "lives") ** number_above(0, shape, "shape")
    elif lives != 1:
        raise LifetestError("a test that is longer or shorter than one life needs a Weibull shape")
    # Test units one by one, and count the survivors before the failure that is one too many.
    too_many = whole_number(failures, "failures", least=0) + 1
    return too_many + int(nbinom.ppf(probability(level, "level"), too_many, -expm1(-hazard)))


def precision_size(
    distribution: Distribution,
    theta: ArrayLike,
    target: OneTarget,
    *,
    T: float,
    factor: float,
    level: float = 0.95,
) -> int:
    """The units to test until ``T``, to estimate a positive quantity to within a factor.

    The interval is then typically from the estimate over ``factor`` to the estimate times it. This
    is a large-sample answer: with fewer than about twenty failures, simulate the test.

    Parameters
    ----------
    distribution, theta
        Your guess at the lifetimes.
    target
        What to estimate.
    T
        When the test stops.
    factor
        More than 1.
    level
        The confidence.

    Returns
    -------
    int

    Examples
    --------
    >>> import lifetest as lt
    >>> precision_size(lt.weibull, (2, 1000), lt.Quantile(0.1), T=500, factor=1.2)
    210
    """
    one_unit = forecast(distribution, theta, TypeI(1, T))
    value = resolve(distribution, target)(distribution, theta)
    if not 0 < value < inf:
        raise LifetestError(f"a factor measures only a positive quantity, and this is {value:g}")
    half_width = critical_value(level) * one_unit.std_error(target) / value
    return ceil((half_width / log(number_above(1, factor, "factor"))) ** 2)
