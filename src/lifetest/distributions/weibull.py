"""The Weibull distribution: S(x) = exp(-(x / scale)**shape).

The shortcuts are written in y = log(latest time / x), which is free of the unit of time.
"""

import numpy as np
from scipy.special import gammaln

from .._arrays import Array, blocks
from .._solvers import Peak, find_root
from ..sample import Sample
from . import _family
from ._profile import ROUGHLY, columns, peak_of_profile, total
from ._weibull_intervals import interval_peak
from .base import Distribution


class Weibull(Distribution):
    """S(x) = exp(-(x / scale)**shape). A hazard that rises or falls as a power of time.

    Examples
    --------
    >>> import lifetest as lt
    >>> print(lt.weibull.hazard([500, 1000], (2, 1000)))
    [0.001 0.002]
    """

    name = "weibull"
    parameters = ("shape", "scale")
    _unimodal = True

    def _logpdf(self, x: Array, shape: Array, scale: Array) -> Array:
        z = np.log(x) - np.log(scale)
        return np.log(shape) - np.log(scale) + (shape - 1) * z - np.exp(shape * z)

    def _logsf(self, x: Array, shape: Array, scale: Array) -> Array:
        return -np.exp(shape * (np.log(x) - np.log(scale)))

    def _log_hazard(self, x: Array, shape: Array, scale: Array) -> Array:
        return np.log(shape) - np.log(scale) + (shape - 1) * (np.log(x) - np.log(scale))

    def _inverse_logsf(self, logsf: Array, shape: Array, scale: Array) -> Array:
        return scale * np.exp(np.log(-logsf) / shape)

    def _log_mean(self, shape: Array, scale: Array) -> Array:
        return np.log(scale) + gammaln(1 + 1 / shape)

    def _start(self, sample: Sample) -> list[tuple[Array, Array]]:
        y = np.log(sample.duration[:, None] / sample.time)
        shape = sample.failures / (sample.failed * y).sum(axis=1)
        exposure = ((sample.failed + sample.withdrawn) * np.exp(-shape[:, None] * y)).sum(axis=1)
        return [(shape, sample.duration * (exposure / sample.failures) ** (1 / shape))]

    def _loglik(self, sample: Sample, *theta: Array) -> Array:
        """The data enter through one sum for each shape, whatever the scale."""
        (shape, scale), (time, failed, units, failures) = theta, columns(sample)
        latest = np.log(sample.duration)
        y, shapes = latest - np.log(time), shape.reshape(len(shape), -1).T.copy()
        exposure = np.zeros(shapes.shape)
        for span in blocks(len(y), shapes.size):
            exposure += np.einsum("rb,krb->kb", units[span], np.exp(y[span] * -shapes[:, None]))
        rest = failures * (np.log(shapes) - latest) - (shapes - 1) * total(failed, y)
        column = (slice(None), *[None] * (shape.ndim - 1))
        w = shape * (latest[column] - np.log(scale))
        level, weight = (part.T.reshape(shape.shape) for part in (rest, exposure))
        return level + failures[column] * w - weight * np.exp(w)

    def _maximum(self, sample: Sample) -> Peak:
        return right_censored_peak(sample)

    def _maximum_of_intervals(self, sample: Sample) -> Peak:
        log_shape, log_scale = right_censored_peak(_family.midpoints(self, sample)).point.T
        return interval_peak(sample.intervals, np.exp(log_shape), log_scale)


def right_censored_peak(sample: Sample) -> Peak:
    """The peak for a right-censored batch: given the shape, the scale has a closed form."""
    time, failed, units, failures = columns(sample)
    y = np.log(sample.duration / time)
    mean_y = total(failed, y) / failures
    log_shape = find_root(_score, -np.log(mean_y), y, units, mean_y, tolerance=ROUGHLY)
    shape = np.exp(log_shape)
    exposure, mean, variance = _tilted_moments(shape, y, units)
    log_latest = np.log(sample.duration)
    excess = np.log(exposure / failures)
    loglik = failures * (log_shape - log_latest - excess - (shape - 1) * mean_y - 1)
    return peak_of_profile(
        (log_shape, log_latest + excess / shape),
        loglik,
        slope=failures * (1 - shape * (mean_y - mean)),
        bend=-failures * (1 + shape**2 * variance),
        tilt=-mean - excess / shape,
        width=failures**-0.5 / shape,
    )


def _tilted_moments(shape: Array, y: Array, units: Array) -> tuple[Array, Array, Array]:
    """The total of the weights ``units * exp(-shape * y)``, and the mean and variance of y."""
    weight = np.exp(y * -shape)
    weight *= units
    exposure = weight.sum(axis=0)
    weight *= y
    mean = weight.sum(axis=0) / exposure
    return exposure, mean, total(weight, y) / exposure - mean * mean


def _score(log_shape: Array, y: Array, units: Array, mean_y: Array) -> tuple[Array, Array]:
    """The profile score for each failure, and Newton's step taken in the shape."""
    shape = np.exp(log_shape)
    _, mean, variance = _tilted_moments(shape, y, units)
    pull = shape * (mean_y - mean)
    score = 1 - pull
    return score, np.log1p(score / (pull + shape * shape * variance))


weibull = Weibull()
