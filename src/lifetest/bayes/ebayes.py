"""E-Bayes estimates: the Bayes estimate, averaged over a distribution of gamma priors."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import betaincinv, expit, roots_jacobi, roots_legendre

from .._arrays import Array, blocks, check_kind, number_above
from ..distributions import Distribution
from ..errors import LifetestError
from ..sample import Sample
from ..targets import Target
from .conjugate import KnownAlpha, exposure
from .gamma_moments import log_gamma_moment
from .losses import Loss

#: Gauss rules as (nodes for the shape, nodes for the rate). The first two settle most samples.
_GAUSS = ((2, 3), (3, 4), (5, 8), (10, 20))
#: Then tanh-sinh rules, which cope with a singular edge or a very wide range of rates.
_STEPS = (1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64, 1 / 128)
#: Two rules in a row must agree to this relative error. The finer one is returned.
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Hyperprior:
    """A distribution of gamma priors, all of them with a falling density.

    The prior's shape is beta(``a``, ``b``) on (0, 1). Its rate is independent of the shape and
    lies between 1 and ``upper``, with a density that is ``"flat"``, ``"falling"`` (proportional
    to ``upper - rate``) or ``"rising"`` (proportional to the rate).

    Examples
    --------
    >>> Hyperprior(a=0.5, b=1.5, upper=3)
    Hyperprior(a=0.5, b=1.5, upper=3, density='flat')
    """

    a: float
    b: float
    upper: float
    density: Literal["flat", "falling", "rising"] = "flat"

    def __post_init__(self) -> None:
        for name, least in (("a", 0), ("b", 0), ("upper", 1)):
            number_above(least, getattr(self, name), f"{name} of a hyperprior")
        if self.density not in ("flat", "falling", "rising"):
            raise LifetestError(
                f"density must be 'flat', 'falling' or 'rising', not {self.density!r}"
            )


@dataclass(repr=False, eq=False)
class EBayes(KnownAlpha):
    """Bayes estimates averaged over a hyperprior. Made by :func:`e_bayes`.

    An estimate exists if the Bayes estimate does under every prior that the hyperprior allows.
    """

    hyperprior: Hyperprior

    def __repr__(self) -> str:
        what = f"{len(self.sample):,} samples" if self.sample.is_batch else "one sample"
        return f"E-Bayes for {what} under {self.hyperprior}, given alpha = {self.alpha:g}"

    def _estimate(self, target: Target, loss: Loss) -> Array:
        result = np.full(len(self._failures), np.nan)
        waiting = np.flatnonzero(self._exists(target, loss))
        previous = result[waiting]
        for level in range(len(_GAUSS) + len(_STEPS)):
            value = self._average(target, loss, waiting, level)
            settled = np.abs(value - previous) <= _TOLERANCE * value
            result[waiting[settled]] = value[settled]
            waiting, previous = waiting[~settled], value[~settled]
            if not len(waiting):
                break
        return result

    def _average(self, target: Target, loss: Loss, index: Array, level: int) -> Array:
        shape, rate, weight = _rule(self.hyperprior, level)
        failures, exposures = self._failures[index], self._exposure[index]
        total, log_factor = np.empty(len(index)), self._log_factor(target)
        for part in blocks(len(index), weight.size):
            log_scale = log_factor - np.log(rate[:, None] + exposures[part])
            posterior = shape[:, None, None] + failures[part], log_scale
            logs = (log_gamma_moment(moment, *posterior) for moment in loss.moments(target))
            total[part] = np.einsum("ij,ijb->b", weight, loss.from_moments(*logs))
        return total

    def _condition(self, quantity: str, bound: float) -> tuple[Array, str]:
        # The ranges are open, so equality is enough at their lower ends, 0 and 1.
        name, value = "failures", self._failures
        if quantity == "rate":
            name, value = "1 + exposure", 1 + self._exposure
        words = f"{name} >= {bound:.6g} (for every prior allowed), and here it is {value[0]:.6g}"
        return value >= bound, words


def e_bayes(
    distribution: Distribution, sample: Sample, hyperprior: Hyperprior, *, alpha: float
) -> EBayes:
    """E-Bayes estimates for known ``alpha``: conjugate Bayes estimates, averaged over priors.

    The weights are the hyperprior's own. The data do not update them, as they would in a
    hierarchical model. Every loss and target takes the same integral, to about seven digits.

    Parameters
    ----------
    distribution
        A family of the form ``S0(x; alpha) ** beta``, such as the Kumaraswamy.
    sample
        One sample, or a batch.
    hyperprior
        The distribution of the gamma prior's shape and rate.
    alpha
        The known value.

    Returns
    -------
    EBayes
        It has ``estimate``, ``mean`` and ``exists``, for beta, a reliability or a hazard.

    Examples
    --------
    >>> import lifetest as lt
    >>> sample = lt.Sample(time=[0.2, 0.5, 0.6], withdrawn=[0, 0, 2])
    >>> averaged = e_bayes(lt.kumaraswamy, sample, Hyperprior(1, 1, upper=3), alpha=1)
    >>> round(averaged.estimate("beta", lt.AlBayyati(1)), 4)
    0.8027
    """
    found = exposure(distribution, sample, alpha)
    check_kind(hyperprior, Hyperprior, "a Hyperprior such as Hyperprior(1, 1, 3)")
    return EBayes(distribution, sample, float(alpha), found, hyperprior)


@lru_cache(maxsize=128)
def _rule(hyperprior: Hyperprior, level: int) -> tuple[Array, Array, Array]:
    """Shapes, rates, and a weight for each pair."""
    a, b, upper = float(hyperprior.a), float(hyperprior.b), float(hyperprior.upper)
    if level < len(_GAUSS):
        shape, shape_weight = roots_jacobi(_GAUSS[level][0], b - 1, a - 1)
        nodes, rate_weight = roots_legendre(_GAUSS[level][1])
        shape, rate = (1 + shape) / 2, 1 + (upper - 1) * (1 + nodes) / 2
    else:
        step = _STEPS[level - len(_GAUSS)]
        t = np.arange(-2.75, 2.751, step)
        share = expit(np.pi * np.sinh(t))
        shape_weight = np.cosh(t) * share * (1 - share)
        # The floor moves with the rule, so a result that depends on it never counts as settled.
        shape = np.maximum(betaincinv(a, b, share), 1e-9 * step**2)
        rate = upper**share
        rate_weight = shape_weight * rate / upper
    tilt = {"flat": 1.0, "falling": 1 - rate / upper, "rising": rate / upper}[hyperprior.density]
    weight = np.outer(shape_weight, rate_weight * tilt)
    return shape, rate, weight / weight.sum()
