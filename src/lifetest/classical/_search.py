"""The search for the highest peak of a likelihood, or of a product of spacings."""

from collections.abc import Callable

import numpy as np

from .._arrays import Array, blocks
from .._solvers import Objective, Peak, maximise
from ..distributions import Distribution, _family
from ..sample import Sample

#: A tenth of a standard error to either side of a smooth peak, the two falls add up to 0.01. At a
#: corner, where the curvature found is an artefact of the differences, they are 50 times less.
_LEAST_FALL = 1e-3


def in_blocks(
    search: Callable[[Distribution, Sample], Peak], distribution: Distribution, batch: Sample
) -> Peak:
    """Run a search a block at a time, on the samples that have failures enough."""
    p = len(distribution.parameters)
    peaks = []
    for part in blocks(*batch.shape):
        block = batch[part]
        possible = has_enough_failures(block, p)
        if possible.all():
            peak = search(distribution, block)
        else:
            peak = Peak.missing(len(block), p)
            if possible.any():
                peak[possible] = search(distribution, block[possible])
        peaks.append(peak)
    peak = peaks[0] if len(peaks) == 1 else Peak.concatenate(peaks)
    peak.ok &= _family.representable(distribution, peak.point)
    return peak


def has_enough_failures(batch: Sample, parameters: int) -> Array:
    """One parameter needs a failure, and a unit seen alive. More need the failure to come first.

    Otherwise the data allow every life to end at the same time, and show no spread.
    """
    if parameters == 1 and batch.is_right_censored:
        return batch.failures > 0
    failed_by, alive_at = overlap(batch)
    if parameters > 1:
        return failed_by < alive_at
    return (failed_by < np.inf) & (alive_at > -np.inf)


def overlap(batch: Sample) -> tuple[Array, Array]:
    """The earliest age by which a unit had failed, and the latest to which one was seen to live."""
    if batch.is_right_censored:
        return np.where(batch.failed > 0, batch.time, np.inf).min(axis=1), batch.duration
    lower, upper, _, entry = batch.intervals
    return upper.min(axis=1), np.where(lower > entry, lower, -np.inf).max(axis=1)


def starts(distribution: Distribution, batch: Sample) -> Array:
    """The family's guesses; and, if it may have several peaks, its fit to the midpoints."""
    guesses = _family.starts(distribution, batch)
    if _family.is_unimodal(distribution):
        return guesses
    peak = _family.shortcut(distribution, _family.midpoints(distribution, batch))
    return guesses if peak is None else np.concatenate([guesses, peak.point[None]])


def highest_peak(objective: Objective, guesses: Array, logs: Array) -> Peak:
    """Climb from each of the guesses (guesses, batch, p), and keep the best for each sample."""
    size = guesses.shape[1]
    peak = maximise(lambda x, index: objective(x, index % size), np.concatenate(guesses), logs=logs)
    # A climb to the boundary wins only if it ends above every peak by more than rounding.
    merit = np.nan_to_num(peak.height + 1e-7 * peak.ok, nan=-np.inf).reshape(-1, size)
    peak = peak[merit.argmax(axis=0) * size + np.arange(size)]
    peak.ok &= is_smooth(objective, peak)
    return peak


def is_smooth(objective: Objective, peak: Peak) -> Array:
    """Whether the objective falls from each peak as its curvature says, and so has no corner."""
    steps = np.concatenate([peak.frame.mT, -peak.frame.mT], axis=1) / 10
    around = objective(peak.point[:, None] + steps, np.arange(len(steps)))
    falls = 2 * peak.height[:, None] - around.reshape(len(steps), 2, -1).sum(axis=1)
    return ~(falls < _LEAST_FALL).any(axis=1)
