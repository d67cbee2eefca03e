"""The posterior distribution of one target, and three ways to get it from a quadrature."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, rfft
from scipy.special import expit, gammaln, ndtr, ndtri

from ..._arrays import Array, blocks
from ...targets import IDENTITY, Target, link
from .nodes import Nodes

#: A series is resolved if somewhere a stretch of its terms moves no probability more than this.
_NEGLIGIBLE = 2e-5
#: A series is tabulated this many times finer than the nodes.
_FINER = 3
#: The most that a direct sum may differ from that over every second node. Its own error, which
#: falls as the square of the spacing, is then a third of this.
_HALVED = 2.5e-4


@dataclass(frozen=True, eq=False)
class Marginal:
    """A batch of distribution functions on a target's free scale, cubic between the ``knots``.

    Any probability that is left beyond the knots is at the ends of the target's range.
    """

    target: Target
    knots: Array
    cdf: Array
    density: Array
    #: Whether the density may have several peaks, far apart.
    irregular: bool = False

    def quantile(self, p: float | Array) -> Array:
        """The value below which the probability is ``p``; or a row for each of a column."""
        return self._at(np.arange(len(self.knots)), np.asarray(p))[0]

    def pdf(self, x: Array) -> Array:
        """The density at the points ``x``, (batch, points)."""
        free, rows = link(self.target).to_free(x), np.arange(len(self.knots))[:, None]
        cell = np.array([np.searchsorted(knots, free) - 1 for knots in self.knots])
        size = self.knots.shape[1]
        within = (cell >= 0) & (cell < size - 1)
        start, length, (_, first, second, third) = self._cubic(rows * size + cell * within)
        t = (free - start) / length
        density = np.maximum(first + t * (2 * second + 3 * t * third), 0) / length
        return np.where(within, density * np.exp(-link(self.target).log_slope(free)), 0)

    def hpd(self, level: float) -> Array:
        """The shortest interval that holds ``level``, (2, batch).

        Either the density is equal at its ends, or it starts at an end of the target's range.
        """
        # The secant method, on the log odds of the lower tail against the upper.
        rows: Array = np.arange(len(self.knots))
        odds: Array = np.zeros(len(rows))
        slope: Array = odds + 1.5
        if self.irregular:
            trials = np.linspace(-9, 9, 37)[:, None] + odds
            lengths = [np.diff(self._candidate(rows, t, level)[0], axis=0)[0] for t in trials]
            odds = trials[np.nan_to_num(lengths, nan=np.inf).argmin(axis=0), 0]
        limits, tilt = self._candidate(rows, odds, level)
        others: list[Any] = [limits.copy()] if self.irregular else []
        for _ in range(30):
            step = np.clip(odds + np.clip(-tilt / slope, -2, 2), -9, 9) - odds
            moving = np.abs(step) > 2e-4  # a step this small moves either tail by under 3e-6
            if not moving.any():
                break
            rows, odds, step, previous = (a[moving] for a in (rows, odds + step, step, tilt))
            limits[:, rows], tilt = self._candidate(rows, odds, level)
            slope = np.fmax((tilt - previous) / step, 0.2)
        least, greatest = self.target.bounds
        high, low = self.quantile(np.array([[level], [1 - level]]))
        others += [(least, high), (low, greatest)]
        for lower, upper in others:
            shorter = upper - lower < limits[1] - limits[0]
            limits = np.where(shorter, np.stack(np.broadcast_arrays(lower, upper)), limits)
        return limits

    def _candidate(self, rows: Array, odds: Array, level: float) -> tuple[Array, Array]:
        """An interval that holds ``level``, and the log ratio of the densities at its ends."""
        below = (1 - level) * expit(odds)
        limits, (left, right) = self._at(rows, below + np.array([[0], [level]]))
        return limits, left - right

    def _at(self, rows: Array, p: Array) -> tuple[Array, Array]:
        """The quantile at ``p`` (..., rows) for each of some samples, and the log density there."""
        size = self.knots.shape[1]
        left, at = size - 1, rows * size + np.zeros(p.shape, dtype=int)
        while left > 1:  # bisection, for the cell in which the distribution function reaches p
            half = left // 2
            left, at = left - half, at + half * (self.cdf.take(at + half) <= p)
        start, length, (base, first, second, third) = self._cubic(at)
        t = (p - base) / (first + second + third)
        for _ in range(3):
            density = np.maximum(first + t * (2 * second + 3 * t * third), 1e-300)
            t = np.clip(t - (base + t * (first + t * (second + t * third)) - p) / density, 0, 1)
        free, scale = start + t * length, link(self.target)
        log_density = np.log(density / length) - scale.log_slope(free)
        free[p < self.cdf[rows, 0]], free[p >= self.cdf[rows, -1]] = -np.inf, np.inf
        return scale.from_free(free), log_density

    def _cubic(self, at: Array) -> tuple[Array, Array, tuple[Array, ...]]:
        """The start, length and coefficients of the cells that begin at these flat indices."""
        ends = np.add.outer([0, 1], at)
        (start, end), (base, top) = self.knots.take(ends), self.cdf.take(ends)
        length, rise = end - start, top - base
        left, right = self.density.take(ends) * length
        return start, length, (base, left, 3 * rise - 2 * left - right, left + right - 2 * rise)


def of_points(target: Target, nodes: Nodes, free: Array, masses: Array) -> tuple[Array, Marginal]:
    """Which samples a Fourier series resolves, and their distributions.

    From the target's free values and the masses at the points of any quadrature, (batch, ...).
    Each Fourier coefficient is a posterior expectation like any other.
    """
    weighty = (masses > 1e-10).any(axis=0)
    free, masses = free[:, weighty], masses[:, weighty]
    centre, scale = _locate(free, masses)
    # Frequency side * i + j is a product of two short lists of powers.
    side = int(np.ceil(np.sqrt(nodes.count / 2)))
    spectrum = np.empty((len(free), side**2), dtype=complex)
    for part in blocks(len(free), side * free.shape[1]):
        offsets = (free[part] - centre[part, None]) / scale[part, None]
        position = nodes.position(offsets.astype(np.float32))  # ample, and much faster
        inside = (position > 0) & (position < nodes.count)
        angle = -2 * np.pi / nodes.count * np.where(inside, position, 0)
        wave = np.empty(angle.shape, dtype=np.complex64)
        wave.real, wave.imag = np.cos(angle), np.sin(angle)
        low = _powers(np.ones(1), wave, side)
        high = _powers(masses[part] * (inside & (masses[part] > 1e-20)), low[:, -1] * wave, side)
        spectrum[part] = (high @ low.mT).reshape(-1, side**2)
    return _of_spectrum(target, nodes, centre, scale, spectrum[:, : nodes.count // 2])


def of_gamma_mixture(
    target: Target, nodes: Nodes, sign: int, shape: Array, log_scale: Array, weights: Array
) -> tuple[Array, Marginal]:
    """As ``of_points`` but quicker, where the free value is ``sign`` times a log gamma variable."""
    centre, scale = _locate(log_scale, weights)
    centre, scale = centre + np.log(shape[:, 0]), np.sqrt(scale**2 + 1 / shape[:, 0])
    points = centre[:, None] + sign * scale[:, None] * nodes.offsets
    # The log density, shape * d - exp(d) at d = point - log scale, is a product of thin matrices.
    x = points - centre[:, None] + np.log(shape)
    y = (centre[:, None] - np.log(shape) - np.nan_to_num(log_scale)).clip(-300, 300)
    x = np.minimum(x, 300)
    left = np.stack([shape * x - gammaln(shape), np.ones(x.shape), -np.exp(x)], axis=2)
    right = np.stack([np.ones(y.shape), shape * y, np.exp(y)], axis=1)
    masses, weights = np.empty(points.shape), weights.astype(np.float32)
    for part in blocks(len(points), nodes.count**2):
        terms = (left[part] @ right[part]).astype(np.float32)  # ample, and much faster
        terms = np.exp(np.maximum(terms, -50, out=terms), out=terms)
        masses[part] = (terms @ weights[part, :, None])[..., 0]
    masses *= scale[:, None] * np.exp(nodes.log_weights)
    return _of_spectrum(target, nodes, sign * centre, scale, rfft(masses)[:, :-1])


def of_grid(target: Target, free: Array, masses: Array) -> Marginal | None:
    """The distribution for one sample, from its grid (outer, inner); ``None`` if too coarse.

    It adds up the distribution functions along the rows, or else along the columns. That is slow,
    but takes any shape: several modes, a cliff, or mass beyond floating-point range.
    """
    from scipy.interpolate import PchipInterpolator  # here, because it is slow to import

    free = np.clip(np.nan_to_num(free), -1e300, 1e300)
    weighty = masses > 1e-10
    order = np.argsort(free[weighty])
    ordered, below = free[weighty][order], np.cumsum(masses[weighty][order])
    # Knots go by probability, and by rank so that the valleys get some too.
    by_mass = np.searchsorted(below, below[-1] * expit(np.linspace(-13, 13, 400)))
    knots = ordered[np.union1d(by_mass, np.linspace(0, len(order) - 1, 400).astype(int))]
    if link(target) is not IDENTITY:
        # Values that round to the same number, or to an end of the range, are not told apart.
        upper = 36 if target.bounds[1] == 1 else 700
        knots = np.clip(knots, -6.5 if target.bounds[1] == 1 else -700, upper).round(11) + 5e-12
    knots = np.unique(knots)
    if len(knots) < 8:
        return None
    for x, m in ((free, masses), (free.T, masses.T))[free.shape[1] == 1 :]:
        cdf = _along_rows(knots, x, m)
        if np.abs(cdf - _along_rows(knots, x[::2, ::2], m[::2, ::2])).max() < _HALVED:
            # A cubic through every second knot is eight times as far off as one through them all.
            if np.abs(PchipInterpolator(knots[::2], cdf[::2])(knots) - cdf).max() > 8e-4:
                return None
            density = PchipInterpolator(knots, cdf)(knots, 1)
            return Marginal(target, knots[None], cdf[None], density[None], irregular=True)
    return None


def _along_rows(knots: Array, free: Array, masses: Array) -> Array:
    """The sum of the rows' distribution functions, each interpolated in its normal scores."""
    from scipy.interpolate import PchipInterpolator

    keep = masses.sum(axis=1) > 1e-9
    free, masses = free[keep], masses[keep]
    # Euler-Maclaurin: with this correction a running sum is good to the fourth order.
    masses[:, 1:-1] = np.maximum(masses[:, 1:-1] - np.diff(masses, 2) / 12, 0)
    order = np.argsort(free, axis=1, kind="stable")
    free, masses = (np.take_along_axis(a, order, axis=1) for a in (free, masses))
    totals = masses.sum(axis=1)
    scores = ndtri(
        np.clip((masses.cumsum(axis=1) - masses / 2) / totals[:, None], 1e-12, 1 - 1e-12)
    )
    if len(free) == 1:  # no other rows average out the error of straight lines
        x, first = np.unique(free[0], return_index=True)
        return ndtr(PchipInterpolator(x, scores[0, first])(np.clip(knots, x[0], x[-1])))
    rows = [np.interp(knots, x, z) for x, z in zip(free, scores, strict=True)]
    return totals @ ndtr(rows) / totals.sum()


def _of_spectrum(
    target: Target, nodes: Nodes, centre: Array, scale: Array, spectrum: Array
) -> tuple[Array, Marginal]:
    """From a Fourier series in the position among nodes that ``centre`` and ``scale`` place."""
    # The true terms fall and the quadrature's errors rise: cut where the two meet.
    k, stretch = np.arange(spectrum.shape[1]), nodes.count // 16
    effect = np.abs(spectrum) / (np.pi * np.maximum(k, 1))
    moved = sliding_window_view(effect, stretch, axis=1) @ np.ones(stretch)
    good = np.maximum(moved.min(axis=1), np.abs(spectrum[:, 0] - 1)) < _NEGLIGIBLE
    kept = k < moved.argmin(axis=1)[:, None] + stretch
    spectrum = (spectrum * (kept / spectrum[:, :1].real))[good]
    centre, scale, size = centre[good, None], scale[good, None], nodes.count * _FINER
    position = np.arange(size) / _FINER
    cdf = irfft(spectrum * (size / np.where(k, 2j * np.pi * k, np.inf)), size)
    cdf += np.arange(size) / size - cdf[:, :1]
    cdf[:, -1] = 1
    density = irfft(spectrum * (1 / scale), size) * (_FINER / nodes.spacing(position))
    return good, Marginal(target, centre + scale * nodes.offset(position), cdf, density)


def _locate(values: Array, masses: Array) -> tuple[Array, Array]:
    """A centre and a standard deviation that heavy tails cannot sway: the masses are squared."""
    weight = masses**2
    weight /= weight.sum(axis=1, keepdims=True)
    values = np.where((weight > 1e-12) & np.isfinite(values), values, 0)
    centre = np.vecdot(weight, values)
    return centre, np.sqrt(2 * np.vecdot(weight * (values != 0), (values - centre[:, None]) ** 2))


def _powers(first: Array, ratio: Array, count: int) -> Array:
    powers = np.empty((len(ratio), count, ratio.shape[1]), dtype=ratio.dtype)
    powers[:, 0] = first
    for i in range(1, count):
        np.multiply(powers[:, i - 1], ratio, out=powers[:, i])
    return powers
