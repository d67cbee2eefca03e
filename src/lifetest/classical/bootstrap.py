"""The parametric bootstrap: rerun the same test on lifetimes drawn from the fit."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from scipy.special import ndtr, ndtri

from .._arrays import Array, Seed, blocks, random_generator, whole_number
from ..distributions import _family
from ..errors import ApproximationFailed, LifetestError, warn
from ..interval import Interval, Side, critical_value, keep_side
from ..plans.base import Plan, check_plan
from ..sample import Sample, as_batch, unbatch
from ..targets import Target, Targets, linearise, value
from ._estimates import Estimates
from .likelihood import check_fit, peak_of, refit
from .wald import pair

#: Elements simulated at once. It fixes the order in which random numbers are used.
_SIMULATED = 2**16
#: The step of a numerical score, in standard errors: about the relative error that it leaves.
_STEP = 1e-5


@dataclass(frozen=True, repr=False, eq=False)
class Bootstrap:
    """The refits of a parametric bootstrap. Those that do not exist are left out, and counted."""

    fit: Estimates
    _estimates: Array
    _plan: Plan
    #: The generator as it was before the first resample, so that they can be drawn again.
    _generator: np.random.Generator

    @property
    def estimates(self) -> Array:
        """The refitted parameters, (..., resamples, p); NaN where a refit does not exist."""
        return unbatch(self.fit.sample, self._estimates)

    @property
    def failed(self) -> Any:
        """The number of resamples without a fit."""
        return unbatch(self.fit.sample, np.isnan(self._estimates[..., 0]).sum(axis=1))

    def percentile(
        self, target: Targets = None, *, level: float = 0.95, side: Side = "both"
    ) -> Interval:
        """The central ``level`` of the refitted values.

        Parameters
        ----------
        target
            What to estimate; by default, every parameter.
        level
            The confidence level.
        side
            ``"lower"`` or ``"upper"`` for that limit alone.

        Returns
        -------
        Interval
        """
        return self._interval(target, level, side, lambda one, values, z: ndtr(z))

    def bca(
        self,
        target: Targets = None,
        *,
        level: float = 0.95,
        side: Side = "both",
        acceleration: Literal["model", "jackknife", "failures"] = "model",
    ) -> Interval:
        """Efron's bias-corrected and accelerated interval.

        Parameters
        ----------
        target, level, side
            As in :meth:`percentile`.
        acceleration
            ``"model"``: a sixth of the skewness, over the resamples, of the score in the target's
            least favourable direction. ``"jackknife"``: from leaving out each unit in turn, failed
            or withdrawn, with the other records as they are. That treats the records as
            independent, and can have the wrong sign if the test stops at a failure.
            ``"failures"``: the same jackknife, but leaving out only the failures.

        Returns
        -------
        Interval
            For one sample, with a warning if a limit lies beyond all the resamples.

        References
        ----------
        Efron (1987), Better bootstrap confidence intervals, *JASA* 82, 171-185.
        """
        rules: dict[str, Callable[[Target], Array]] = {
            "model": self._from_model,
            "jackknife": self._from_jackknife,
            "failures": partial(self._from_jackknife, survivors=False),
        }
        if acceleration not in [*rules]:
            raise LifetestError(f"acceleration is one of {[*rules]}, not {acceleration!r}")
        accelerate = rules[acceleration]

        def shares(one: Target, values: Array, z: Array) -> Array:
            estimate = self._values(one, np.atleast_2d(self.fit.estimate))
            bias = ndtri((values < estimate[:, None]).sum(axis=1) / (~np.isnan(values)).sum(axis=1))
            shrink = 1 - accelerate(one) * (bias + z)
            return np.where(np.isinf(bias), np.nan, ndtr(bias + (bias + z) / np.maximum(shrink, 0)))

        return self._interval(target, level, side, shares)

    def __repr__(self) -> str:
        total = self._estimates[..., 0].size
        return f"Bootstrap of {total:,} resamples, {np.sum(self.failed):,} of them without a fit"

    def _interval(
        self,
        target: Targets,
        level: float,
        side: Side,
        shares: Callable[[Target, Array, Array], Array],
    ) -> Interval:
        z = critical_value(level, side) * np.array([[-1], [1]])
        unresolved = []

        def compute(one: Target) -> Array:
            values = np.sort(self._values(one, self._estimates), axis=1)
            at = shares(one, values, z)
            limits = keep_side(_quantiles(values, at), side, one.bounds)
            if self.fit.sample.is_batch:
                return limits
            if np.isnan(limits).any():
                raise ApproximationFailed(
                    f"no bootstrap interval for {one}: too few resamples have a fit, "
                    "or all of them fall on one side of the estimate"
                )
            tail = np.minimum(at, 1 - at)[[side != "upper", side != "lower"]].min()
            if tail * (np.count_nonzero(~np.isnan(values)) + 1) < 1:
                unresolved.append(f"a limit for {one} is the quantile {tail:.2g} from their end")
            return limits

        interval = Interval(*pair(self.fit, target, compute))
        if unresolved:
            warn(
                f"the interval is too short, for want of resamples: {'; '.join(unresolved)}. "
                "Take more of them, or use lt.profile_interval."
            )
        return interval

    def _values(self, target: Target, theta: Array) -> Array:
        values = value(target, self.fit.distribution, *np.moveaxis(theta, -1, 0))
        return np.where(np.isnan(theta[..., 0]), np.nan, values)

    def _from_model(self, target: Target) -> Array:
        # Along the axes of the scores the information is the identity, so the least favourable
        # direction is the target's gradient.
        _, gradient = linearise(target, self.fit.distribution, peak_of(self.fit))
        score = (self._scores @ gradient[..., None])[..., 0]
        score -= score.mean(axis=1, keepdims=True)
        square = score**2
        return (square * score).mean(axis=1) / (6 * square.mean(axis=1) ** 1.5)

    @cached_property
    def _scores(self) -> Array:
        """Each resample's score at the fit that it was drawn from, (batch, resamples, p)."""
        peak, (size, resamples, p) = peak_of(self.fit), self._estimates.shape
        points = peak.point[:, None] + _STEP * np.eye(p + 1, p, -1) @ peak.frame.mT
        distribution, scores = self.fit.distribution, np.full((size * resamples, p), np.nan)
        theta = _family.unpack(distribution, points)
        for slots, batch in resample(self.fit, self._plan, resamples, deepcopy(self._generator)):
            loglik = _family.loglik(distribution, batch, *(at[slots // resamples] for at in theta))
            scores[slots] = (loglik[:, 1:] - loglik[:, :1]) / _STEP
        return scores.reshape(size, resamples, p)

    def _from_jackknife(self, target: Target, survivors: bool = True) -> Array:
        weight, estimates = self._jackknife
        weight = weight * np.repeat([True, survivors], weight.shape[1] // 2)
        values = np.where(weight > 0, self._values(target, estimates), 0)
        mean = (weight * values).sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
        pull = (mean - values) * (weight > 0)
        pull /= np.abs(pull).max(axis=1, keepdims=True)  # so that cubes cannot overflow
        skew = (weight * pull**3).sum(axis=1) / (6 * (weight * pull**2).sum(axis=1) ** 1.5)
        return np.nan_to_num(skew)

    @cached_property
    def _jackknife(self) -> tuple[Array, Array]:
        """For each row's failures, then its withdrawals: their count, and the fit without one."""
        batch = as_batch(self.fit.sample)
        counts = np.concatenate([batch.failed, batch.withdrawn], axis=1)
        which, column = np.nonzero(counts * (batch.units > 1)[:, None])
        estimates = np.full((*counts.shape, self._estimates.shape[-1]), np.nan)
        for part in blocks(len(which), counts.shape[1], _SIMULATED):
            fewer = counts[which[part]]
            fewer[np.arange(len(fewer)), column[part]] -= 1
            reduced = Sample(batch.time[which[part]], *np.split(fewer, 2, axis=1), signed=True)
            estimates[which[part], column[part]] = refit(self.fit, reduced).estimate
        return counts * ~np.isnan(estimates[..., 0]), estimates


def bootstrap(fit: Estimates, plan: Plan, *, resamples: int = 1000, rng: Seed = None) -> Bootstrap:
    """Simulate ``plan`` from the fitted distribution ``resamples`` times, and refit each time.

    Parameters
    ----------
    fit
        From ``lt.mle`` or ``lt.mps``, of one right-censored sample or a batch. Each resample is
        fitted by the same method.
    plan
        The plan that made the sample; ``lt.TypeII(n, n)`` for a complete one. Another is refused.
    resamples
        The number of simulated tests for each sample.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Bootstrap

    Examples
    --------
    >>> import lifetest as lt
    >>> plan = lt.TypeII(n=30, r=20)
    >>> fit = lt.mle(lt.weibull, plan.simulate(lt.weibull, (2, 1), rng=1))
    >>> print(lt.bootstrap(fit, plan, rng=2).bca("shape").covers(2))
    True
    """
    check_fit(fit, spacings=True)
    check_plan(plan)
    plan.check(fit.sample)
    resamples = whole_number(resamples, "resamples", least=2)
    size, p = peak_of(fit).point.shape
    estimates = np.full((size * resamples, p), np.nan)
    generator = random_generator(rng)
    unused = deepcopy(generator)
    for slots, batch in resample(fit, plan, resamples, generator):
        estimates[slots] = refit(fit, batch).estimate
    return Bootstrap(fit, estimates.reshape(size, resamples, p), plan, unused)


def resample(
    fit: Estimates, plan: Plan, resamples: int, generator: np.random.Generator
) -> Iterator[tuple[Array, Sample]]:
    """Batches drawn from each fit that exists, with their places in a flat (fits, resamples)."""
    theta = np.atleast_2d(fit.estimate)
    slots = np.flatnonzero(np.repeat(fit.ok, resamples))
    for part in blocks(len(slots), len(plan.at_risk), _SIMULATED):
        owner = slots[part] // resamples
        yield slots[part], plan.simulate(fit.distribution, theta[owner], rng=generator)


def _quantiles(ordered: Array, shares: Array) -> Array:
    """Linear quantiles of rows sorted with NaN last, at shares (2, batch) that differ by row."""
    last = (~np.isnan(ordered)).sum(axis=1) - 1
    position = np.where(last > 0, shares * last, np.nan)
    below = np.nan_to_num(position).astype(int)
    rows = np.arange(len(ordered))
    low, high = ordered[rows, below], ordered[rows, np.minimum(below + 1, last)]
    return np.where(
        np.isinf(low) | (position == below),
        low + 0 * position,
        low + (position - below) * (high - low),
    )
