"""Metropolis-within-Gibbs, with every chain of every sample advanced at once."""

from collections.abc import Callable

import numpy as np

from .._arrays import Array, Seed, blocks, random_generator, whole_number
from .._solvers import LOG_LIMIT
from ..distributions import Distribution, _family
from ..errors import warn
from ..sample import Sample, unbatch
from .diagnostics import FEWEST_DRAWS, effective_sample_size, rhat
from .draws import Draws
from .exact.nodes import LEVELS
from .exact.slices import ConjugateSlices, slices
from .priors import AnyPrior
from .survey import Survey

#: For a normal target in one dimension, the best acceptance rate and the step that gives it.
_BEST_ACCEPTANCE, _BEST_STEP = 0.44, 2.4
#: Chains are doubted above this R-hat, or below this effective size for each of up to four chains.
#: They are the limits at which RStan warns. A run that just meets the second often exceeds 1.01.
_RHAT, _EFFECTIVE = 1.05, 100
#: The ridge is tabulated at these nodes, and straight between them.
_NODES = LEVELS[1]

#: From walking coordinates (k, batch, chains): their log density, then what to record of them.
_Density = Callable[[Array], Array]


class Chains(Draws):
    """The sampler's draws. It keeps their logarithms, which floating point can always hold."""

    def __init__(self, survey: Survey, sample: Sample, free: Array, acceptance: Array) -> None:
        model = survey.density.model
        limit = np.where(model.logs, LOG_LIMIT, np.inf)
        values = unbatch(sample, _family.from_free(model.distribution, free.clip(-limit, limit)))
        options = {"prior": survey.prior, "acceptance": unbatch(sample, acceptance)}
        super().__init__(model.distribution, values, sample=sample, **options)
        self._survey, self._free = survey, list(np.moveaxis(free, -1, 0))


@np.errstate(all="ignore")
def metropolis_within_gibbs(
    distribution: Distribution,
    sample: Sample,
    prior: AnyPrior,
    *,
    draws: int = 2000,
    burn: int = 500,
    chains: int = 4,
    rng: Seed = None,
) -> Draws:
    """Draw from the posterior, one coordinate at a time.

    Each coordinate takes a random-walk Metropolis step. With two parameters, one is measured from
    the crest of the posterior's ridge and in units of its width there, so that a step in the other
    follows the ridge however it bends. With more, the steps are along the axes of the normal
    approximation. Where beta is conjugate, as in the Kumaraswamy distribution, alpha steps with
    beta integrated out, and beta is drawn exactly.

    Parameters
    ----------
    distribution
        A family with any number of parameters.
    sample
        One sample, or a batch.
    prior
        A ``Prior`` or a ``GammaPrior``.
    draws
        The iterations that each chain keeps.
    burn
        The iterations before those, in which the step sizes are tuned.
    chains
        How many chains to run for each sample. They start scattered about the heaviest mode.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Draws

    Raises
    ------
    ImproperPosterior
        For one sample whose posterior cannot be normalised. A batch gives NaN there instead.

    Warns
    -----
    LifetestWarning
        If a posterior has another mode. If the prior is at odds with the data, or R-hat is above
        1.05, or the effective size below 100 a chain (400 for four or more): for a batch, when
        that is so of most samples.

    Examples
    --------
    >>> import lifetest as lt
    >>> sample, prior = lt.Sample([1, 2, 3, 4]), lt.GammaPrior(shape=1, rate=1)
    >>> draws = metropolis_within_gibbs(lt.exponential, sample, prior, rng=1)
    >>> draws.values.shape
    (4, 2000, 1)
    >>> abs(draws.mean("rate") - 5 / 11) < 0.02
    True
    """
    draws, chains = whole_number(draws, "draws"), whole_number(chains, "chains")
    burn, generator = whole_number(burn, "burn", least=0), random_generator(rng)
    survey = Survey(distribution, sample, prior)
    survey.warn_of_conflict()
    density, usable = survey.density, np.flatnonzero(survey.ok)
    conjugate = density.shortcut == "conjugate"
    walking = 1 if conjugate else density.p

    free = np.full((len(survey.ok), chains, draws, density.p), np.nan)
    acceptance = np.full((len(survey.ok), chains, density.p), np.nan)
    for part in blocks(usable.size, chains * sample.shape[-1], budget=2**17):
        index = usable[part]
        start = 1.5 * generator.normal(size=(walking, index.size, chains)).clip(-2, 2)
        acceptance[index] = 1
        path, acceptance[index, :, :walking] = _walk(
            _straightened(survey, index), start, draws, burn, generator
        )
        if conjugate:  # the path holds the log of beta's rate
            shape = ConjugateSlices(density[index], survey.point[index, :1], _NODES).shape
            # A gamma variable of a small shape underflows, but this form of its log does not.
            shape = np.broadcast_to(shape[..., None], path.shape[:-1])
            log_gamma = np.log(generator.gamma(shape + 1)) - generator.exponential(1 / shape)
            path[..., 1] = log_gamma - path[..., 1]
        free[index] = path

    result = Chains(survey, sample, free, acceptance)
    _warn_if_unreliable(survey, free[usable])
    return result


def _straightened(survey: Survey, index: Array) -> _Density:
    """The density in coordinates in which it is roughly standard normal."""
    density, axis = survey.density[index], survey.density.model.outer
    mode, frame = survey.point[index].T[..., None], survey.frame[index]
    rows = _NODES.count * np.arange(len(index))[:, None]
    tabulated = density.p == 2 and density.shortcut != "conjugate"
    if tabulated:
        outer = mode[axis] + frame[:, axis, [axis]] * _NODES.offsets
        crest, width = slices(density, outer, _NODES).ridge
        known = np.isfinite(crest + np.log(width))
        crest = np.where(known, crest, mode[1 - axis])
        ridge = np.stack([crest, np.log(np.where(known, width, frame[:, 1 - axis, [1 - axis]]))])
        ridge = ridge.reshape(2, -1)

    def log_density(walk: Array) -> Array:
        # Steps lengthen with the distance, as the nodes do, so that heavy tails are reached.
        z, log_slope = 3 * np.sinh(walk / 3), np.log(np.cosh(walk / 3)).sum(axis=0)
        if density.shortcut == "conjugate":
            given = ConjugateSlices(density, mode[0] + frame[:, 0, :1] * z[0], _NODES)
            return np.stack([given.log_density + log_slope, given.outer, given.log_rate])
        point = mode + np.einsum("bij,jbc->ibc", frame, z)
        if tabulated:
            position = _NODES.position(z[axis]).clip(0, _NODES.count - 1.001)
            cell = position.astype(int)
            left, right = ridge[:, rows + cell], ridge[:, rows + cell + 1]
            centre, log_width = left + (position - cell) * (right - left)
            point[1 - axis] = centre + np.exp(log_width) * z[1 - axis]
            log_slope += log_width
        free = density.coordinates.to_free(*point)
        log_prior = density.coordinates.log_prior(*point)
        return np.stack([density.model.loglik(density.batch, *free) + log_prior + log_slope, *free])

    return log_density


def _walk(
    density: _Density, start: Array, draws: int, burn: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The records (batch, chains, draws, p), and the acceptance rates (batch, chains, k)."""
    point = np.where(np.isfinite(density(start)[0]), start, 0)
    current, step = density(point), np.full(point.shape, _BEST_STEP)
    path, accepted = np.empty((draws, *current[1:].shape)), np.zeros(point.shape)
    for i in range(-burn, draws):
        moves = step * rng.standard_normal(point.shape)
        thresholds = -rng.standard_exponential(point.shape)  # logs of uniform variables
        for j in range(len(point)):
            proposal = point.copy()
            proposal[j] += moves[j]
            proposed = density(proposal)
            accept = (thresholds[j] < proposed[0] - current[0]) & (proposed[0] < np.inf)
            np.copyto(point, proposal, where=accept)
            np.copyto(current, proposed, where=accept)
            if i < 0:  # Robbins-Monro: any power between 0.5 and 1 lets the step settle
                step[j] *= np.exp((accept - _BEST_ACCEPTANCE) / (i + burn + 5) ** 0.6)
            else:
                accepted[j] += accept
        if i >= 0:
            path[i] = current[1:]
    return path.transpose(2, 3, 0, 1), np.moveaxis(accepted, 0, -1) / draws


def _warn_if_unreliable(survey: Survey, free: Array) -> None:
    if split := np.count_nonzero(survey.leaves_out(survey.free)):
        warn(
            f"the posterior has more than one mode{f' in {split:,} samples' * survey.is_batch}, "
            "and the chains may not give each its share. Use lt.posterior, or check the prior."
        )
    size, chains, draws, _ = free.shape
    if not size or draws < FEWEST_DRAWS:
        return
    # Fifty samples are enough to tell what is true of most of a batch.
    some = np.moveaxis(free[:: -(-size // 50)], -1, 1)
    worst = np.median(np.nan_to_num(rhat(some), nan=np.inf).max(axis=1))
    least = np.median(np.nan_to_num(effective_sample_size(some)).min(axis=1))
    if worst > _RHAT or least < _EFFECTIVE * min(chains, 4):
        warn(
            f"the chains have not mixed{' in most samples' * survey.is_batch}: R-hat is "
            f"{worst:.3g}, and {chains * draws:,} draws are worth {least:.0f} independent ones. "
            "Raise draws and burn, or use lt.posterior."
        )
