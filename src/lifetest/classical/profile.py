"""Profile-likelihood intervals, for any target.

A limit is the least or greatest value of the target over the likelihood region. Newton's method
finds the one nearest the Wald limit. Unless that is known to be the only one, ``_region`` surveys
the whole region for a better.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from .._arrays import Array, blocks
from .._solvers import Objective, Peak, differentiate, eigen, maximise
from ..distributions import Distribution, _family
from ..errors import ApproximationFailed
from ..interval import Interval, Side, critical_value, keep_side, tail_probability
from ..sample import Sample, as_batch
from ..targets import IDENTITY, Function, Target, Targets, free_value, linearise, link
from ._binning import binned, is_long
from ._region import Region
from .likelihood import Fit, check_fit, peak_of
from .wald import pair

#: From the Wald limit Newton's method takes four or five steps; with two failures, up to twenty.
_STEPS = 25
#: A Wald limit this near in a log parameter is a quarter of the way to where the parameter is zero.
_NARROW = 0.25
#: What one sample's survey costs, in the measure of ``blocks``: about a point for each slice.
_SLICES = 64


@np.errstate(all="ignore")
def profile_interval(
    fit: Fit, target: Targets = None, *, level: float = 0.95, side: Side = "both"
) -> Interval:
    """The values of a target that a likelihood-ratio test does not reject.

    Where the data set no limit on one side, that limit is the end of the target's range. Where the
    values not rejected have a gap, the interval spans it.

    A test with no failures bounds a model with one unknown parameter; fit it with ``check=False``.
    Its likelihood is the chance of no failures, and the bound is exact: it is where that chance
    falls to ``1 - level``, or to half of that for both sides. (The chi-squared cut would be wrong
    here: it would call a 74% bound a 95% one.)

    Parameters
    ----------
    fit
        The result of ``mle``.
    target
        What to estimate; by default, all the parameters.
    level
        The confidence level.
    side
        ``"lower"`` or ``"upper"`` for that bound alone, with all of ``1 - level`` beyond it.

    Returns
    -------
    Interval
        With one side, the other limit is the end of the target's range.

    Raises
    ------
    ApproximationFailed
        For one sample, if a limit lies where a parameter is beyond the range of floating point.

    References
    ----------
    The equations for a limit are those of Venzon and Moolgavkar (1988), *Applied Statistics* 37,
    87-94, as the SAS/IML User's Guide gives them in "Profile-Likelihood-Based Confidence
    Intervals".

    Examples
    --------
    >>> import lifetest as lt
    >>> lt.profile_interval(lt.mle(lt.exponential, lt.Sample([1, 2, 3, 4])), "rate")
    Interval(lower=0.12418, upper=0.92923)

    Twenty units outlive 1,000 hours, and the Weibull shape is known to be 2:

    >>> survivors = lt.Sample([1000], failed=0, withdrawn=20)
    >>> fit = lt.mle(lt.weibull.fix(shape=2), survivors, check=False)
    >>> lt.profile_interval(fit, lt.Quantile(0.1), level=0.9, side="lower")
    Interval(lower=956.63, upper=inf)
    """
    if not (isinstance(fit, Fit) and _only_survivors(fit).all()):
        check_fit(fit)
    z, distribution, batch = critical_value(level, side), fit.distribution, as_batch(fit.sample)
    top, survived = peak_of(fit), _only_survivors(fit)
    drop = np.where(survived, -np.log(tail_probability(level, side)), z * z / 2)
    loglik = _family.log_likelihood(distribution, batch)
    simple = _is_simple(distribution, batch, top, abs(z))

    def limit(one: Target, sign: int) -> Array:
        """The upper limit of ``sign`` times the target, on its free scale."""

        def signed(points: Array, by: int) -> Array:
            return by * free_value(one, distribution, *_family.unpack(distribution, points))

        # Below a level of one half, a lower bound lies above the estimate.
        way = -sign if z < 0 else sign
        centre, slopes = linearise(one, distribution, top)
        found = way * centre
        if z:
            found = _newton(loglik, partial(signed, by=way), top, way * slopes, abs(z))
        unique = simple & (not isinstance(one, Function))
        doubtful = top.ok & (np.isnan(found) | ~unique) & (z != 0)
        for chosen, by in ((doubtful, way), (survived, sign)):
            index = np.flatnonzero(chosen)
            for part in blocks(index.size, _SLICES):
                region = survey(tuple(index[part].tolist()))
                found[index[part]] = region.greatest(
                    partial(signed, by=by), found[index[part]], link(one) is IDENTITY
                )
        return np.where(survived, sign, way) * found

    @cache
    def survey(rows: tuple[int, ...]) -> Region:
        index = np.array(rows)
        return _survey(distribution, batch[index], top[index], drop[index])

    def compute(one: Target) -> Array:
        free = [limit(one, sign) for sign in {"lower": [-1], "upper": [1], "both": [-1, 1]}[side]]
        limits = keep_side(link(one).from_free(np.stack([free[0], free[-1]])), side, one.bounds)
        if not fit.sample.is_batch and np.isnan(limits).any():
            raise ApproximationFailed(
                f"the profile likelihood of {one} could not be followed to its limit: on the way "
                "a value left the range of floating-point numbers, or was not smooth"
            )
        return limits

    return Interval(*pair(fit, target, compute))


def _only_survivors(fit: Fit) -> Array:
    """Which samples have no failures, and yet give a bound."""
    return (as_batch(fit.sample).failures == 0) & (len(fit.distribution.parameters) == 1)


def _is_simple(distribution: Distribution, batch: Sample, top: Peak, z: float) -> Array:
    """Which regions are one round piece, so that Newton's limit is the only one."""
    # With late entry a ridge can run to the edge, but not from a region that is nearly an ellipse.
    reach = z * np.linalg.norm(top.frame[:, _family.positive(distribution)], axis=2)
    narrow = (reach < _NARROW).all(axis=1)
    return (narrow | (not _family.has_late_entry(batch))) & _family.is_unimodal(distribution)


def _survey(distribution: Distribution, batch: Sample, top: Peak, drop: Array) -> Region:
    logs, loglik = _family.positive(distribution), _family.log_likelihood(distribution, batch)
    # With no failures the likelihood approaches 1, and only the times suggest where to look.
    none, time = ~top.ok, batch.duration[~top.ok, None]
    top.height[none], top.point[none], top.frame[none] = 0, 0, 1
    if not logs.all():
        top.frame[none] = np.maximum(1, np.abs(time[..., None]))
    if not is_long(batch):
        return Region.survey(loglik, top, drop, logs)
    rough = _family.log_likelihood(distribution, binned(batch))
    # The stand-in is moved to peak where the sample does, and lowered by more than its error, so
    # that its region lies inside the true one.
    own = maximise(rough, top.point, top.frame, logs)
    offset = np.where(own.ok & top.ok, own.point - top.point, 0)
    shift = top.height - 0.05 * drop - rough((top.point + offset)[:, None], np.arange(1))[:, 0]
    region = Region.survey(lambda at, index: rough(at + offset, index) + shift, top, drop, logs)
    region.loglik = loglik
    return region


def _newton(
    loglik: Objective, function: Callable[[Array], Array], top: Peak, slopes: Array, z: float
) -> Array:
    """A local maximum of the function where the log-likelihood has dropped by z**2 / 2, or NaN.

    Newton's method solves for that drop, and for the gradients of the two to be opposed:
    ``grad(loglik) + multiplier * grad(function) = 0``. It starts from the Wald limit.
    """
    limit, spread = np.full(len(slopes), np.nan), np.linalg.norm(slopes, axis=1)
    index = np.flatnonzero(top.ok & (spread > 0) & (spread < np.inf))
    frame, multiplier = top.frame[index], z / spread[index]
    point = top.point[index] + (frame @ (multiplier[:, None] * slopes[index])[..., None])[..., 0]
    for _ in range(_STEPS):
        if not index.size:
            break
        height, value = loglik(point[:, None], index)[:, 0], function(point)
        score, bend, usable = differentiate(loglik, point, height, frame, index)
        rise, turn, fine = differentiate(
            lambda points, _: function(points), point, value, frame, index
        )
        # In the axes of the Lagrangian's curvature the equations come apart.
        curvature, axes = eigen(-bend - multiplier[:, None, None] * turn)
        score, rise = ((g[:, None] @ axes)[:, 0] for g in (score, rise))
        excess = height - top.height[index] + z * z / 2
        pull = (score * rise / curvature).sum(axis=1)
        new = -(excess + (score**2 / curvature).sum(axis=1)) / pull
        step = (score + new[:, None] * rise) / curvature
        length = np.linalg.norm(step, axis=1)
        # A maximum along the boundary: the curvature there is positive, whatever it is across.
        maximum = (new > 0) & ((curvature < 0).sum(axis=1) == (pull > 0))
        done = usable & fine & (length < 1e-4)
        limit[index[done]] = np.where(maximum, value + excess / new, np.nan)[done]

        share = np.minimum(1, z / length)
        frame = frame @ axes
        point = point + (frame @ (share[:, None] * step)[..., None])[..., 0]
        frame = frame * np.clip(np.abs(curvature) ** -0.5, 0.3, 3)[:, None]
        multiplier = np.maximum(multiplier + share * (new - multiplier), multiplier / 10)
        going = ~done & usable & fine & np.isfinite(length)
        index, point, frame, multiplier = (a[going] for a in (index, point, frame, multiplier))
    return limit
