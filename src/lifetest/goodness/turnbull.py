"""Turnbull's estimate: the most likely survival curve, whatever the censoring and late entry.

Failures need be put only in certain *cells* of time. Give cell j the cumulative hazard h_j >= 0,
and let a_j units be seen to live through it. A row of c failures within cells whose hazards add up
to H then brings c log(1 - exp(-H)) to the log-likelihood, and the rest is -sum(a_j h_j). That is
concave, and late entry only lowers a_j. So the Kuhn-Tucker conditions prove a maximum: no slope is
positive, and the slope is zero wherever h_j is not.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, log1mexp, numbers
from .._display import Tabular
from ..errors import ApproximationFailed, InvalidSample
from ..sample import Intervals, Sample, one_sample
from .kaplan_meier import warn_of_gap

if TYPE_CHECKING:
    import pandas as pd

#: The slope allowed in the Kuhn-Tucker conditions, as a share of the units that outlive the cell.
#: It is about the relative error left in a hazard, and well above the rounding of a million rows.
_TOLERANCE = 1e-7
#: Simulated samples of up to a million rows take a few hundred steps.
_MOST_STEPS = 5000


@dataclass(frozen=True, repr=False, eq=False)
class Turnbull(Tabular):
    """A share ``mass`` fails in each interval (``lower``, ``upper``], and ``survival`` outlives it.

    Equal ends are one instant. The data do not say where in its interval a share fails. The shares
    are of the units that reach the age ``start``: the earliest entry, or ``-inf``.
    ``loglik`` is the greatest log-likelihood, in which an exact time counts by its probability.
    """

    lower: Array
    upper: Array
    mass: Array
    survival: Array
    start: float
    loglik: float

    def __call__(self, t: ArrayLike) -> Any:
        """The curve at ``t``. It is unknown (NaN) inside an interval that has mass."""
        t = numbers(t, "t")
        passed = np.searchsorted(self.upper, t, side="right")
        unknown = np.isnan(t) | (t > np.append(self.lower, np.inf)[passed])
        return np.where(unknown, np.nan, np.append(1, self.survival)[passed])[()]

    def to_frame(self) -> "pd.DataFrame":
        """The intervals as a table. The start of life is 0, unless some time is not positive."""
        import pandas as pd

        lower = self.lower.clip(0) if self.upper[0] > 0 and self.lower[0] == -np.inf else self.lower
        columns = {"upper": self.upper, "mass": self.mass, "survival": self.survival}
        return pd.DataFrame({"lower": lower} | columns)


def turnbull(sample: Sample) -> Turnbull:
    """The estimate of survival that assumes no model, for failures found at inspections.

    It is the nonparametric maximum likelihood estimate. Where every failure time is known, it is
    the Kaplan-Meier curve.

    Parameters
    ----------
    sample
        One sample of any kind.

    Returns
    -------
    Turnbull
        With a warning if, at some late entry, no earlier unit is known to be alive.

    Raises
    ------
    ApproximationFailed
        If the search ends before the Kuhn-Tucker conditions for a maximum hold.

    Examples
    --------
    >>> import lifetest as lt
    >>> curve = turnbull(lt.Sample.from_intervals([0, 1, 4, 6], [2, 5, 7, np.inf]))
    >>> curve
     lower  upper  mass  survival
         1      2   0.5       0.5
         6      7   0.5         0
    >>> curve([1, 1.5, 3])
    array([1. , nan, 0.5])
    """
    rows = one_sample(sample, "turnbull").intervals
    warn_of_gap(rows)
    return _most_likely_curve(rows)


@np.errstate(all="ignore")
def _most_likely_curve(rows: Intervals) -> Turnbull:
    rows = rows.take((rows.count > 0) & ~(rows.alive & (rows.lower == rows.entry)))
    if not rows.count.size:
        raise InvalidSample("every unit leaves at the age at which it enters, so none is watched")
    lower, upper, (first, stop, entered) = _cells(rows)
    size = len(lower)
    outlive = _covering(entered, first, rows.count, size)
    # Where no unit is seen to live through a cell, all that reach it may as well fail in it.
    # A row that holds such a cell is then certain, and drops out.
    before = np.append(0, np.cumsum(outlive > 0))
    kept = before[stop] - before[first] == stop - first
    spans, row = np.unique(
        before[first[kept]] * (size + 1) + before[stop[kept]], return_inverse=True
    )
    counts = np.bincount(row, rows.count[kept])
    # A cell that the data say nothing of, in a gap before a late entry, stays empty.
    hazard = np.where(_covering(first, stop, ~rows.alive | (first == size - 1), size), np.inf, 0)
    hazard[outlive > 0], loglik = _climb(*np.divmod(spans, size + 1), counts, outlive[outlive > 0])

    survival = np.exp(-hazard.cumsum())
    mass = np.append(1, survival[:-1]) * -np.expm1(-hazard)
    lower, upper, mass, survival = np.stack([lower, upper, mass, survival])[:, mass > 0]
    return Turnbull(lower, upper, mass, survival, float(rows.entry.min()), loglik)


def _cells(rows: Intervals) -> tuple[Array, Array, Array]:
    """The cells' ends, and how many cells come before each row's lower, upper and entry.

    A cell runs from a lower bound to the very next upper bound or entry. Moving a hazard later
    past a lower bound, or earlier past one of the others, never lowers the likelihood.
    """
    ages, rank = np.unique(np.stack([rows.lower, rows.upper, rows.entry]), return_inverse=True)
    # Three places at each age: an exact time opens, then bounds close, then an interval opens.
    place = 3 * rank.reshape(3, -1) + 1
    place[0] += np.where(rows.exact, -1, 1)
    taken = np.flatnonzero(np.bincount(place.ravel()))
    opens = taken % 3 != 1
    cell = np.flatnonzero(opens[:-1] & ~opens[1:])
    before = np.bincount(taken[cell + 1], minlength=taken[-1] + 1).cumsum()
    return ages[taken[cell] // 3], ages[taken[cell + 1] // 3], before[place]


def _covering(first: Array, stop: Array, weight: Array, size: int) -> Array:
    """For each cell, the weight of the rows with ``first <= cell < stop``."""
    change = np.bincount(stop, weight, size + 1) - np.bincount(first, weight, size + 1)
    # From the end, where few are left and the weights are small, so that rounding spares them.
    return change[:0:-1].cumsum()[::-1]


def _climb(first: Array, stop: Array, count: Array, outlive: Array) -> tuple[Array, float]:
    """The best hazards and log-likelihood, when ``count`` fail in ``first <= cell < stop``.

    Two steps take turns. Turnbull's self-consistency step suits exact times and short intervals.
    The iterative convex minorant step, Newton's for the cumulative hazards with the diagonal of
    their Hessian, suits long intervals, and alone can empty a cell or fill an empty one.
    """
    from scipy.optimize import isotonic_regression

    size = len(outlive)

    def totals(hazard: Array) -> Array:
        running = np.append(0, hazard.cumsum())
        return running[stop] - running[first]

    hazard = np.log1p(_covering(first, stop, count / (stop - first), size).clip(0) / outlive)
    for turn in range(_MOST_STEPS):
        total = totals(hazard)
        odds = 1 / np.expm1(total)
        pull = _covering(first, stop, count * odds, size).clip(0)
        slope = pull - outlive
        if (np.where(hazard > 0, np.abs(slope), slope) < _TOLERANCE * outlive).all():
            return hazard, float(count @ log1mexp(-total) - outlive @ hazard)
        if turn % 2:
            step = np.log1p(np.expm1(hazard) * pull / outlive) - hazard
        else:
            bend = count * odds * (1 + odds)
            weight = (np.bincount(first, bend, size + 1) + np.bincount(stop, bend, size + 1))[1:]
            weight = weight + 1e-9  # where the log-likelihood is straight, a long but finite step
            goal = hazard.cumsum() - np.diff(slope, append=0) / weight
            step = np.diff(isotonic_regression(goal, weights=weight).x.clip(0), prepend=0) - hazard
        # Armijo's rule, from a step that leaves every row some of its chance.
        change = totals(step)
        share = 0.99 / np.max(-change / total, initial=0.99)
        for _ in range(30):
            gain = count @ np.log1p(-np.expm1(-share * change) * odds) - share * (outlive @ step)
            if gain >= share * (slope @ step) / 4:
                hazard = hazard + share * step
                break
            share /= 2
    raise ApproximationFailed(
        f"Turnbull's estimate did not settle in {_MOST_STEPS:,} steps. Round the ages to fewer "
        "digits: lower bounds down, and upper bounds up."
    )
