"""Bayes estimates and credible intervals from draws of the posterior."""

from collections.abc import Callable
from functools import cached_property
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, blocks, check_kind, logsumexp, numbers
from ..distributions import Distribution, _family
from ..errors import LifetestError
from ..sample import Sample, check_sample
from ..targets import Parameter, Target, Targets, for_each
from .diagnostics import effective_sample_size, rhat
from .estimator import SQUARED_ERROR, IntervalEstimator
from .losses import Loss, Moment
from .model import model_of
from .priors import AnyPrior
from .survey import Survey

if TYPE_CHECKING:
    import pandas as pd


class Draws(IntervalEstimator):
    """Draws from a posterior, by :func:`metropolis_within_gibbs` or by a sampler of your own.

    Parameters
    ----------
    distribution
        The model whose parameters were drawn.
    values
        Shape ``(draws, p)``, ``(chains, draws, p)`` or ``(batch, chains, draws, p)``, without the
        burn-in. In a batch, a sample that has no draws is NaN.
    sample, prior
        What the posterior came from. An average of draws is finite even when the expectation that
        it stands for is not; given these two, such an estimate is refused unless ``check=False``.
        Without them nothing can be checked.
    acceptance
        The share of accepted proposals, of shape ``(..., chains, p)``.

    Examples
    --------
    >>> import lifetest as lt
    >>> draws = Draws(lt.exponential, [[1.0], [2.0], [3.0], [10.0]])
    >>> round(draws.mean("rate"), 6)
    4.0
    >>> draws.hpd("rate", level=0.75)
    Interval(lower=1, upper=3)
    """

    _method = "the average of the draws"

    def __init__(
        self,
        distribution: Distribution,
        values: ArrayLike,
        *,
        sample: Sample | None = None,
        prior: AnyPrior | None = None,
        acceptance: Array | None = None,
    ) -> None:
        self.distribution, self.sample, self.prior = distribution, sample, prior
        self.values, self.acceptance = _checked(distribution, values), acceptance
        self._is_batch = self.values.ndim == 4
        self._remembered: dict[Target, Array] = {}
        if (sample is None) != (prior is None):
            raise LifetestError("give both the sample and the prior, or neither")
        if sample is None:
            return
        check_sample(sample)
        if sample.shape[:-1] != self.values.shape[:-3]:
            raise LifetestError(
                f"draws {self.values.shape} do not fit times {sample.shape}: "
                "a batch needs (batch, chains, draws, p), and one sample (chains, draws, p)"
            )

    def of(self, target: Targets = None) -> Array:
        """The draws of a target, of shape ``(..., chains, draws)``."""
        return self._summarise(target, np.array)

    def rhat(self, target: Targets = None) -> Any:
        """Rank-normalised split R-hat. Above 1.01, the chains have not yet mixed."""
        return self._summarise(target, rhat)

    def ess(self, target: Targets = None) -> Any:
        """The bulk effective sample size, of all the chains together."""
        return self._summarise(target, effective_sample_size)

    def exists(self, target: Targets = None, loss: Loss = SQUARED_ERROR) -> Any:
        """Whether the expectations behind a Bayes estimate are finite."""
        if self._survey is None:
            raise LifetestError(
                "draws alone cannot show whether an expectation is finite: "
                "give Draws the sample and the prior"
            )
        return super().exists(target, loss)

    def to_frame(self, *, level: float = 0.95) -> "pd.DataFrame":
        """Each parameter's median, equal-tailed interval and diagnostics, for one sample."""
        import pandas as pd

        if self._is_batch:
            raise LifetestError("to_frame takes the draws of one sample, not of a batch")
        lower, upper = self.interval(level=level)
        columns = {"median": self.quantile(0.5), "lower": lower, "upper": upper}
        columns |= {"rhat": self.rhat(), "ess": self.ess()}
        return pd.DataFrame(columns, index=list(self.distribution.parameters))

    def __repr__(self) -> str:
        *batch, chains, draws, _ = self.values.shape
        each = f", for each of {batch[0]:,} samples" if batch else ""
        return f"{chains:,} chain(s) of {draws:,} draws of {self.distribution!r}{each}"

    @cached_property
    def _survey(self) -> Survey | None:  # type: ignore[override]
        if self.sample is None or self.prior is None:
            return None
        return Survey(self.distribution, self.sample, self.prior)

    @property
    def _batch(self) -> Array:
        """Shape (batch, chains, draws, p)."""
        return self.values if self._is_batch else self.values[None]

    @cached_property
    def _free(self) -> list[Array]:
        """One array (batch, chains, draws) for each free coordinate."""
        pairs = zip(
            np.moveaxis(self._batch, -1, 0), _family.positive(self.distribution), strict=True
        )
        return [np.log(theta) if positive else theta for theta, positive in pairs]

    @np.errstate(all="ignore")
    def _values(self, target: Target) -> Array:
        if isinstance(target, Parameter):
            return self._batch[..., target.index]
        if target not in self._remembered:
            model, found = model_of(self.distribution), np.empty(self._batch.shape[:-1])
            for part in blocks(len(found), found[0].size):
                found[part] = model.value(target, *(u[part] for u in self._free))
            self._remembered[target] = found
        return self._remembered[target]

    def _infinite(self, moment: Moment) -> Array:
        return super()._infinite(moment) if self._survey else np.zeros(len(self._batch), dtype=bool)

    def _size(self, target: Target) -> float:
        sizes = np.median(np.abs(self._values(target)), axis=(1, 2))
        return float(sizes.max(initial=0, where=np.isfinite(sizes)))

    def _estimate(self, target: Target, loss: Loss) -> Array:
        if loss == SQUARED_ERROR:
            return self._values(target).mean(axis=(1, 2))
        return super()._estimate(target, loss)

    def _log_moment(self, moment: Moment) -> Array:
        terms = moment.log_integrand(model_of(self.distribution), *self._free)
        return logsumexp(terms, axis=(1, 2)) - np.log(terms[0].size)

    def _quantiles(self, target: Target, *p: float) -> Array:
        # Draws beyond floating-point range must not turn the interpolation into NaN.
        values = np.minimum(self._values(target), np.finfo(float).max)
        return np.quantile(values, p, axis=(1, 2))

    def _shortest(self, target: Target, level: float) -> Array:
        """Slide a window of the right number of draws along them, sorted; keep the narrowest."""
        values = self._values(target)
        ordered = np.sort(values.reshape(len(values), -1), axis=1)
        size = ordered.shape[1]
        span = max(ceil(round(level * size, 9)) - 1, 0)
        widths = np.nan_to_num(ordered[:, span:] - ordered[:, : size - span], nan=np.inf)
        first = widths.argmin(axis=1, keepdims=True)
        limits = np.take_along_axis(ordered, first + np.array([0, span]), axis=1)
        return np.where(np.isnan(ordered[:, -1:]), np.nan, limits).T

    def _summarise(self, target: Targets, summary: Callable[[Array], Array]) -> Any:
        """A function of (batch, chains, draws), for each target."""
        found = for_each(self.distribution, target, lambda one: summary(self._values(one)))
        return self._unbatched(found)


def _checked(distribution: Distribution, values: ArrayLike) -> Array:
    check_kind(distribution, Distribution, "a distribution such as lt.weibull and then the draws")
    array, p = numbers(values, "the draws"), len(distribution.parameters)
    if array.ndim not in (2, 3, 4) or array.shape[-1] != p or array.size == 0:
        raise LifetestError(
            f"draws of {distribution!r} need the shape (draws, {p}), (chains, draws, {p}) or "
            f"(batch, chains, draws, {p}), not {array.shape}"
        )
    _family.split(distribution, array)
    if array.ndim < 4 and np.isnan(array).any():
        raise LifetestError("a draw is NaN")
    return array[None] if array.ndim == 2 else array
