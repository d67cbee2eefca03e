"""The exact posterior: each answer is taken from finer nodes until they are seen to resolve it."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, blocks, numbers
from ...distributions import Distribution
from ...errors import ApproximationFailed, LifetestError
from ...sample import Sample
from ...targets import OneTarget, Target, resolve
from ..estimator import IntervalEstimator
from ..losses import Loss, Moment
from ..priors import AnyPrior
from ..survey import Survey
from .grid import Grid
from .marginal import Marginal
from .nodes import INNER_LEVELS, LEVELS

Answer = TypeVar("Answer")

#: Probabilities are good to about 1e-5, so no tail thinner than this is reported.
_THINNEST_TAIL = 1e-4


class Posterior(IntervalEstimator):
    """The exact posterior of a sample or a batch. Made by :func:`posterior`."""

    _method = "quadrature"
    _survey: Survey

    def __init__(self, distribution: Distribution, sample: Sample, prior: AnyPrior) -> None:
        self.distribution, self.sample, self.prior = distribution, sample, prior
        if isinstance(distribution, Distribution) and len(distribution.parameters) > 2:
            raise LifetestError(
                f"quadrature takes one or two parameters, and {distribution!r} has more. "
                "Use lt.metropolis_within_gibbs, or fix some with the distribution's fix method."
            )
        self._survey, self._is_batch = Survey(distribution, sample, prior), sample.is_batch
        self._survey.warn_of_conflict()
        self._marginals: dict[Target, list[tuple[Array, Marginal]]] = {}

    @property
    def ok(self) -> Any:
        """Whether the posterior is proper."""
        return self._unbatched(self._survey.ok)

    def pdf(self, x: ArrayLike, target: OneTarget) -> Any:
        """The posterior density of one target.

        Parameters
        ----------
        x
            Values of the target.
        target
            A parameter's name, a target such as ``Quantile(0.1)``, or a function.

        Returns
        -------
        float or ndarray
            Of the shape of ``x``; for a batch, with a first axis for the samples.
        """
        points, one = numbers(x, "x"), resolve(self.distribution, target)
        density = self._read(one, lambda m: m.pdf(points.ravel()).T, points.size)
        density[np.isnan(points.ravel())] = np.nan
        return self._unbatched(density.T.reshape(-1, *points.shape))

    def __repr__(self) -> str:
        heading, ok = f"Posterior of {self.distribution!r} under {self.prior!r}", self._survey.ok
        if self._is_batch:
            return f"{heading}: {len(ok):,} samples, {np.count_nonzero(~ok):,} of them improper"
        return heading

    def _log_moment(self, moment: Moment) -> Array:
        result, wanted = np.full(len(self._survey.ok), np.nan), ~self._infinite(moment)
        for index, values in self._answers(lambda grid, at: grid.log_moment(moment, at), wanted):
            result[index] = values
        return result

    def _quantiles(self, target: Target, *p: float) -> Array:
        _check_tail(min(min(p), 1 - max(p)))
        return self._read(target, lambda m: m.quantile(np.array(p)[:, None]), len(p))

    def _shortest(self, target: Target, level: float) -> Array:
        _check_tail((1 - level) / 2)
        return self._read(target, lambda m: m.hpd(level), 2)

    def _failure(self, target: Target, loss: Loss, value: float) -> str:
        return (
            f"quadrature cannot settle the estimate of {target} under {loss}: the expectation is "
            "infinite or nearly so. Use a prior with lighter tails, or the posterior median."
        )

    @np.errstate(all="ignore")
    def _read(self, target: Target, read: Callable[[Marginal], Array], count: int) -> Array:
        """``count`` numbers for each sample, read off a target's marginal distribution."""
        ok = self._survey.ok
        if target not in self._marginals:
            self._marginals[target] = [*self._answers(lambda g, at: g.marginals(target, at), ok)]
        result = np.full((count, len(ok)), np.nan)
        for index, marginal in self._marginals[target]:
            result[:, index] = read(marginal)
        if not self._is_batch and np.isnan(result).any():
            raise ApproximationFailed(
                f"quadrature cannot resolve the posterior of {target}: its tails run beyond "
                "floating-point range, or it is not smooth. Use a prior with lighter tails, or "
                "lt.metropolis_within_gibbs."
            )
        return result

    def _answers(
        self, ask: Callable[[Grid, Array], Iterator[tuple[Array, Answer]]], wanted: Array
    ) -> Iterator[tuple[Array, Answer]]:
        """Groups of samples, each with the answer of the coarsest grid that resolves it."""
        pending = np.zeros(len(wanted), dtype=bool)
        for level, grids in enumerate(self._grids):
            for grid in chain(grids, self._build(np.flatnonzero(pending), level)):
                rows = np.flatnonzero(grid.good & wanted[grid.index])
                pending[grid.index[rows]] = True
                for settled, answer in ask(grid, rows) if rows.size else ():
                    if settled.size:
                        pending[grid.index[settled]] = False
                        yield grid.index[settled], answer

    @cached_property
    def _grids(self) -> list[list[Grid]]:
        """For each level, the grids of the posteriors that no coarser level resolves."""
        pending, levels = self._survey.ok.copy(), []
        # The finest level is too costly for a plane.
        plane = self._survey.density.p == 2 and self._survey.density.shortcut != "conjugate"
        for level in range(len(LEVELS) - plane):
            levels.append([g for g in self._build(np.flatnonzero(pending), level) if g.good.any()])
            for grid in levels[-1]:
                pending[grid.index[grid.good]] = False
        return levels

    def _build(self, index: Array, level: int) -> Iterator[Grid]:
        # A conjugate posterior lays its inner nodes only for some targets, so more fit in a block.
        inner = INNER_LEVELS[level].count // (
            4 if self._survey.density.shortcut == "conjugate" else 1
        )
        cost = LEVELS[level].count * inner // 2
        return (Grid(self._survey, index[part], level) for part in blocks(len(index), cost))


def _check_tail(tail: float) -> None:
    if tail < _THINNEST_TAIL * (1 - 1e-9):
        raise LifetestError(f"quadrature resolves tails down to {_THINNEST_TAIL}, not {tail:.3g}")


def posterior(distribution: Distribution, sample: Sample, prior: AnyPrior) -> Posterior:
    """The exact posterior, by quadrature: the yardstick for every approximation.

    Expectations are good to a relative 1e-4 or better, and so are the probabilities behind
    quantiles and intervals, in absolute terms. An answer that cannot be brought to that accuracy
    is refused, and so is an infinite expectation; in a batch both are NaN.

    The whole range of each parameter is scanned for modes, on points fixed in advance. Nodes are
    laid about every mode, and refined until a coarser rule agrees, nothing lies on their rim, and
    they account for all that the scan saw. An infinite expectation is found by following the tails
    to the limits of floating point, which can miss one that lies wholly along a thin, bent ridge.

    Parameters
    ----------
    distribution
        A family with one or two parameters.
    sample
        One sample, or a batch.
    prior
        A ``Prior`` or a ``GammaPrior``.

    Returns
    -------
    Posterior

    Raises
    ------
    ImproperPosterior
        For one sample that has too few failures for an improper prior.

    Warns
    -----
    LifetestWarning
        If the prior is at odds with the sample, or with most samples of a batch.

    Examples
    --------
    >>> import lifetest as lt
    >>> sample = lt.Sample(time=[0.19, 0.78, 0.96], withdrawn=[0, 2, 5])
    >>> prior = lt.GammaPrior(shape=(1.5, 1), rate=(0.5, 0.5))
    >>> lt.posterior(lt.kumaraswamy, sample, prior).mean().round(3)
    array([1.662, 0.194])
    """
    return Posterior(distribution, sample, prior)
