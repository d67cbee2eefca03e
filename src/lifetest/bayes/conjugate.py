"""The gamma posterior of beta when alpha is known, in a family S(x) = S0(x; alpha) ** beta."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array, number_above
from ..classical.likelihood import check_arguments
from ..distributions import Distribution
from ..distributions.base import ProportionalHazards
from ..errors import ImproperPosterior, LifetestError
from ..sample import Sample, as_batch, check_right_censored
from ..targets import Reliability, Target, Targets
from .estimator import BayesEstimator
from .gamma_moments import log_gamma_moment
from .losses import Loss, Moment
from .model import ConjugateModel
from .priors import GammaPrior

_GENERAL = "For anything else, use lt.posterior(distribution.fix(alpha=...), sample, prior)."


@dataclass(repr=False, eq=False)
class KnownAlpha(BayesEstimator):
    """Estimates from a likelihood ``beta**failures * exp(-beta * exposure)``.

    A target is ``"beta"``, a ``Reliability``, a ``Hazard`` or a list of these. ``None`` is the list
    of the unknown parameters, ``["beta"]``.
    """

    distribution: Distribution
    sample: Sample
    alpha: float
    _exposure: Array

    def __post_init__(self) -> None:
        self._is_batch, self._failures = self.sample.is_batch, np.atleast_1d(self.sample.failures)

    @property
    def exposure(self) -> Any:
        """The sum of ``-log S0`` over all units, each at the time that it left the test."""
        return self._unbatched(self._exposure)

    @abstractmethod
    def _condition(self, quantity: str, bound: float) -> tuple[Array, str]:
        """Where the posterior's ``"shape"`` or ``"rate"`` exceeds a bound; and that, in words."""

    def _targets(self, target: Targets) -> Targets:
        return ["beta"] if target is None else target

    def _moments(self, target: Target, loss: Loss) -> list[Moment]:
        self._log_factor(target)
        return super()._moments(target, loss)

    def _log_factor(self, target: Target) -> float:
        """log c, where the target is ``c * beta``, or ``exp(-c * beta)`` for a reliability."""
        found = ConjugateModel(self.distribution).log_factor(target, np.log([self.alpha]))
        if found is None:
            raise LifetestError(
                "with alpha known, the target must be 'beta', a Reliability or a Hazard, "
                f"not {target}. {_GENERAL}"
            )
        return float(found[0])

    def _finite(self, moment: Moment) -> tuple[Array, str]:
        """Where a moment of a proper posterior is finite, and the condition in words."""
        rate = moment.k * np.exp(self._log_factor(moment.target))
        if isinstance(moment.target, Reliability):
            return self._condition("rate", 0 if moment.exponential else -rate)
        if moment.exponential:
            return self._condition("rate", rate)
        return self._condition("shape", -moment.k)

    def _infinite(self, moment: Moment) -> Array:
        return ~(self._finite(moment)[0] & self._condition("shape", 0)[0])

    def _why_infinite(self, moment: Moment, loss: Loss) -> str:
        return (
            f"{moment.target} has no estimate under {loss}: {moment} is finite only if "
            f"{self._finite(moment)[1]}. Choose a loss constant nearer zero, or a stronger prior."
        )

    def _failure(self, target: Target, loss: Loss, value: float) -> str:
        return (
            f"the estimate of {target} under {loss} exists, but could not be computed to full "
            "accuracy: it lies too near the edge of existence or of floating-point range"
        )


@dataclass(repr=False, eq=False)
class ConjugatePosterior(KnownAlpha):
    """The posterior of beta, a gamma distribution. Made by :func:`conjugate_posterior`."""

    prior: GammaPrior

    @property
    def shape(self) -> Any:
        """The prior's shape plus the number of failures."""
        return self.prior.shape[0] + self.sample.failures

    @property
    def rate(self) -> Any:
        """The prior's rate plus the exposure."""
        return self.prior.rate[0] + self.exposure

    def __repr__(self) -> str:
        if self.sample.is_batch:
            return f"{len(self.sample):,} gamma posteriors of beta, given alpha = {self.alpha:g}"
        return (
            f"beta ~ gamma(shape={self.shape:g}, rate={self.rate:g}) given alpha = {self.alpha:g}"
        )

    def _log_moment(self, moment: Moment) -> Array:
        shape, rate = np.atleast_1d(self.shape, self.rate)
        return log_gamma_moment(moment, shape, self._log_factor(moment.target) - np.log(rate))

    def _condition(self, quantity: str, bound: float) -> tuple[Array, str]:
        value = np.atleast_1d(getattr(self, quantity))
        data = "failures" if quantity == "shape" else "exposure"
        words = f"prior {quantity} + {data} > {bound:.6g}, and here it is {value[0]:.6g}"
        return value > bound, words


def conjugate_posterior(
    distribution: Distribution, sample: Sample, prior: GammaPrior, *, alpha: float
) -> ConjugatePosterior:
    """The posterior of beta when ``alpha`` is known.

    Parameters
    ----------
    distribution
        A family of the form ``S0(x; alpha) ** beta``, such as the Kumaraswamy.
    sample
        One sample, or a batch.
    prior
        The gamma prior of beta: one shape and one rate.
    alpha
        The known value.

    Returns
    -------
    ConjugatePosterior
        Its estimates are closed forms. For intervals, other targets or another prior, use
        ``posterior(distribution.fix(alpha=alpha), sample, prior)``.

    Raises
    ------
    ImproperPosterior
        For one sample with no failures, if the prior's shape is zero. A batch gives NaN there.

    Examples
    --------
    >>> import lifetest as lt
    >>> sample = lt.Sample(time=[0.2, 0.5, 0.6], withdrawn=[0, 0, 2])
    >>> post = conjugate_posterior(lt.kumaraswamy, sample, lt.GammaPrior(1, 1), alpha=1)
    >>> post
    beta ~ gamma(shape=4, rate=4.66516) given alpha = 1
    >>> post.estimate(["beta", lt.Reliability(0.5)], lt.Linex(1)).round(4)
    array([0.7769, 0.563 ])
    """
    found = exposure(distribution, sample, alpha)
    if not isinstance(prior, GammaPrior) or len(prior.shape) != 1:
        raise LifetestError(
            f"with alpha known, the prior is for beta alone, as in GammaPrior(1, 1); not "
            f"{prior!r}. {_GENERAL}"
        )
    if not sample.is_batch and prior.shape[0] + sample.failures == 0:
        raise ImproperPosterior("no unit failed, so the prior's shape must be greater than zero")
    return ConjugatePosterior(distribution, sample, float(alpha), found, prior)


@np.errstate(all="ignore")
def exposure(distribution: Distribution, sample: Sample, alpha: float) -> Array:
    """The exposure of each sample, (batch,), after checking the arguments."""
    check_arguments(distribution, sample)
    if not isinstance(distribution, ProportionalHazards):
        raise LifetestError(
            f"{distribution!r} is not of the form S0(x; alpha) ** beta, as kumaraswamy is, "
            "so it has no conjugate prior here. Use lt.posterior."
        )
    alpha = number_above(0, alpha, "the known alpha")
    check_right_censored(sample, "the closed form for a known alpha", _GENERAL)
    batch = as_batch(sample)
    log_alpha = np.full((len(batch), 1), np.log(alpha))
    return np.exp(distribution.conjugate(batch, log_alpha)[1][:, 0])
