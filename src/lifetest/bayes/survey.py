"""Where a posterior's mass is. Every Bayesian method starts from this, and is checked against it.

With one or two parameters the survey scans the whole range of each, on points that are fixed in
advance and on more about the MLE, and closes in on every mode. With more it climbs from many
starts, which is no proof that it has seen them all.
"""

from functools import cached_property
from itertools import product

import numpy as np
from scipy.special import chdtri

from .._arrays import Array, blocks, logsumexp
from .._solvers import Objective, Peak, maximise
from ..distributions import Distribution, _family
from ..errors import ApproximationFailed, ImproperPosterior, warn
from ..sample import Sample
from ..targets import Target
from .density import LogPosterior
from .exact.modes import find_modes, ladder, scan_points
from .exact.nodes import Nodes
from .exact.slices import slices
from .losses import Moment
from .priors import AnyPrior
from .tails import Lattice, falls_slowly

#: The scan of the outer coordinate: fixed points, and others in standard errors from the MLE.
_RUNGS = [1.5, 3, 5, 8, 12, 20, 40, 150, 600, 1e5, 1e8]
_STEPS = [-15, -5, -1.6, 0, 1.6, 5, 15]
#: Enough to integrate a slice to a few percent.
_COARSE = Nodes(9, 6)
#: How often a prior that is right may draw the warning of a conflict, in large samples.
_FALSE_ALARMS = 1e-4
#: The share of the mass that a method of one mode may leave out: less than an interval's tail.
_OTHER_MODES = 0.01


class Survey:
    """The modes and the tails of the posteriors of a batch, in the prior's coordinates.

    Raises
    ------
    ImproperPosterior, ApproximationFailed
        For one sample, if its posterior cannot be normalised or has no peak.
    """

    #: The heaviest mode (batch, p), and a square root of the covariance there.
    point: Array
    frame: Array
    #: Whether the posterior is proper, and has a peak.
    ok: Array

    @np.errstate(all="ignore")
    def __init__(self, distribution: Distribution, sample: Sample, prior: AnyPrior) -> None:
        self.density = density = LogPosterior.of(distribution, sample, prior)
        self.prior, self.is_batch = prior, sample.is_batch
        self._profiles: dict[Moment | None, Array] = {}
        self._divergent: dict[Moment, Array] = {}
        # The modes (batch, modes, p), heaviest first; NaN in a coordinate that does not part them.
        log_masses, self._places = self._scan() if density.p <= 2 else self._climb()
        masses = np.nan_to_num(np.exp(log_masses - log_masses[:, :1]))
        self._shares = masses / masses.sum(axis=1, keepdims=True)

        self.ok = np.asarray(np.isfinite(self.frame).all(axis=(1, 2)))
        if not density.coordinates.proper:
            # Each prior that is level in both directions takes a failure to pin down.
            self.ok &= (density.batch.failures >= density.coordinates.flat) & ~self._diverges(None)
            if density.coordinates.flat == density.p and not density.batch.is_right_censored:
                # The posterior is the likelihood, which without a peak stays level toward an edge.
                self.ok &= density.mle.ok
        if self.is_batch or self.ok[0]:
            return
        if density.coordinates.proper:
            raise ApproximationFailed(
                f"the posterior of {distribution!r} under {prior!r} has no smooth peak within "
                "floating-point range. Check the prior against the unit of time."
            )
        cause = f"{sample.failures} failure(s) do not make up for"
        if not sample.is_right_censored:
            cause = "with inspections or late entry, even many failures may not make up for"
        raise ImproperPosterior(
            f"the posterior of {distribution!r} does not integrate to one: {cause} the improper "
            f"{prior!r}. Use lt.Prior, or give every shape and rate a positive value."
        )

    @cached_property
    def free(self) -> Array:
        """The heaviest mode in the family's free coordinates, (batch, p)."""
        return np.stack(self.density.coordinates.to_free(*self.point.T), axis=1)

    @np.errstate(all="ignore")
    def leaves_out(self, free: Array) -> Array:
        """Where too much mass is about other modes than that nearest ``free``, (batch, p)."""
        point = np.stack(self.density.coordinates.from_free(*free.T), axis=1)
        distances = np.nansum((self._places - point[:, None]) ** 2, axis=2)
        nearest = np.where(self._shares > 0, distances, np.inf).argmin(axis=1)
        return self.ok & (self._shares[np.arange(len(free)), nearest] < 1 - _OTHER_MODES)

    @np.errstate(all="ignore")
    def size(self, target: Target) -> float:
        """About the greatest absolute value of a target, within a standard deviation of a mode."""
        around = self.point[..., None] + np.concatenate([self.frame, -self.frame], axis=2)
        free = self.density.coordinates.to_free(*around.swapaxes(0, 1))
        sizes = np.abs(self.density.model.value(target, *free))
        return float(sizes.max(initial=0, where=np.isfinite(sizes)))

    @np.errstate(all="ignore")
    def infinite(self, moment: Moment) -> Array:
        """Where a moment is infinite, or the posterior improper."""
        if moment not in self._divergent:
            self._divergent[moment] = ~self.ok | (not moment.bounded and self._diverges(moment))
        return self._divergent[moment]

    def profile(self, moment: Moment | None) -> Array:
        """At each point of ``scan``, the log of the marginal density times the moment given it."""
        if moment not in self._profiles:
            terms = self.scan.log_terms(moment)
            # In a closed form, infinity is the truth; at a node, it is a target that overflows.
            if terms.shape[2] > 1 or self.density.shortcut != "conjugate":
                middle = terms[..., terms.shape[2] // 2]
                seen = np.where(terms < np.inf, terms, -np.inf)
                terms = np.where(middle < np.inf, logsumexp(seen), np.nan)[..., None]
            self._profiles[moment] = terms[..., 0]
        return self._profiles[moment]

    def warn_of_conflict(self) -> None:
        """Warn if the prior is at odds with the sample, or most of a batch.

        At the posterior mode, the log-likelihood and the log prior are each below their own
        greatest value. Twice the sum of the two gaps is about chi-squared on p degrees of freedom
        if the parameters came from the prior, and exactly so in a normal model. A few failures may
        bunch by chance, so the likelihood's gap is scaled to p - 1 failures fewer.
        """
        density, distribution = self.density, self.density.model.distribution
        with np.errstate(all="ignore"):
            best = np.where(density.batch.failures > 0, density.mle.height, 0)
            gap = np.fmax(best - density.model.loglik(density.batch, *self.free.T), 0)
            gap *= 1 - (density.p - 1) / np.maximum(density.batch.failures, density.p)
            gap += density.coordinates.surprise(*self.point.T)
            conflict = self.ok & (2 * gap > chdtri(density.p, _FALSE_ALARMS))
            if 2 * conflict.sum() <= self.ok.sum():
                return
            i = conflict.argmax()
            points = _family.from_free(distribution, np.stack([self.free[i], density.mle.point[i]]))
        mode, mle = (
            ", ".join(f"{n} = {v:.4g}" for n, v in zip(distribution.parameters, t, strict=True))
            for t in points
        )
        where = f" in {conflict.sum():,} samples, such as sample {i}" if self.is_batch else ""
        warn(
            f"{self.prior!r} is at odds with the data{where}: the posterior peaks at {mode}"
            + (f", and the likelihood at {mle}" if density.mle.ok[i] else "")
            + ". Check the prior's unit of time; a gamma prior has the mean shape / rate. State "
            "what you know with lt.Prior, or use a GammaPrior of zeros, which has no unit."
        )

    def _scan(self) -> tuple[Array, Array]:
        """Find the modes of the outer coordinate: their log masses and places."""
        density, axis = self.density, self.density.model.outer
        mle, frame = density.near_mle()
        reach = density.coordinates.reach[axis]
        fixed = ladder(_RUNGS, -np.inf if density.shortcut == "conjugate" else -reach, reach)
        x = scan_points(fixed, mle[:, axis], np.linalg.norm(frame[:, axis], axis=1), _STEPS)
        self.scan, self.log_spacing = slices(density, x, _COARSE), np.log(np.gradient(x, axis=1))
        self.modes = find_modes(
            lambda outer, rows: slices(density[rows], outer, _COARSE).log_density,
            x,
            self.scan.log_density,
        )
        top = slices(density, self.modes.centre[:, :1], _COARSE)
        self.point = np.concatenate(top.point(top.outer, top.ridge[0]), axis=1)
        widths = np.concatenate(top.point(self.modes.width[:, :1], top.ridge[1]), axis=1)
        self.frame = widths[..., None] * np.eye(density.p)
        places = top.point(self.modes.centre, np.nan * self.modes.centre)
        return self.modes.log_mass, np.stack(places, axis=2)

    def _climb(self) -> tuple[Array, Array]:
        """Climb from every mixture of the MLE and the prior's mode, and from points about them."""
        density, p, size = self.density, self.density.p, len(self.density.batch)
        guess = _family.starts(density.model.distribution, density.batch)[0]
        guess = np.stack(density.coordinates.from_free(*guess.T), axis=1)
        mle = np.where(density.mle.ok[:, None], density.near_mle()[0], guess)
        mle = np.nan_to_num(mle, nan=0, posinf=0, neginf=0)
        prior = np.where(np.isnan(density.coordinates.mode), mle, density.coordinates.mode)
        starts = [np.where(choice, prior, mle) for choice in product([False, True], repeat=p)]
        starts += [mle + step for step in np.concatenate([3 * np.eye(p), -3 * np.eye(p)])]
        peak = climb(
            lambda x, i: density(x, i // len(starts)),
            np.stack(starts, axis=1).reshape(-1, p),
            None,
            density.coordinates.logs,
        )
        log_mass = (peak.height + np.linalg.slogdet(peak.frame)[1]).reshape(size, -1)
        order = np.argsort(-log_mass, axis=1) + len(starts) * np.arange(size)[:, None]
        log_mass, points, frames = log_mass.take(order), peak.point[order], peak.frame[order]
        # Climbs that end within a standard deviation of an earlier one have found the same mode.
        apart = (points[:, :, None] - points[:, None]) / np.linalg.norm(frames, axis=3)[:, None]
        repeated = np.tril((np.abs(apart) < 1).all(axis=3), -1).any(axis=2)
        self.point, self.frame = points[:, 0], frames[:, 0]
        return np.where(repeated, np.nan, log_mass), points

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice(self.density, self.point, np.linalg.norm(self.frame, axis=2))

    def _diverges(self, moment: Moment | None) -> Array:
        if self.density.shortcut == "conjugate":  # the slices are exact, infinite ones too
            found = (self.profile(moment) == np.inf).any(axis=1)
        else:
            found = self._lattice.diverges(moment)
        if self.density.p <= 2:
            offsets = (self.scan.outer - self.modes.centre[:, :1]) / self.modes.width[:, :1]
            base = None if moment is None else self.profile(None)
            found |= falls_slowly(offsets, self.profile(moment), base)
        return found


def climb(objective: Objective, start: Array, frame: Array | None, logs: Array) -> Peak:
    """``maximise`` in blocks, with NaN where it finds no peak."""
    peak = Peak.missing(*start.shape)
    for part in blocks(len(start), 8):
        found = maximise(
            lambda x, i, first=part.start: objective(x, i + first),  # type: ignore[misc]
            start[part],
            None if frame is None else frame[part],
            logs,
        )
        peak[part.start + np.flatnonzero(found.ok)] = found[found.ok]
    return peak
