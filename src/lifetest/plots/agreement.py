"""Fits set against the data, through a curve that allows for the censoring and has no model."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from .._arrays import Array
from ..classical.likelihood import Fit, check_fit
from ..errors import InvalidSample
from ..goodness.kaplan_meier import kaplan_meier
from ..goodness.turnbull import turnbull
from ..sample import Sample, as_last_seen
from ._observed import checked_fits, first_entry, is_inspected, plotting_positions, thinned, title
from .style import COLORS, axes_or_new

_SQUARE = (4.4, 4.0)


def survival(
    sample: Sample,
    fits: Iterable[Fit] | Fit = (),
    ax: Axes | None = None,
    *,
    level: float | None = None,
) -> Axes:
    """Draw the Kaplan-Meier curve, with a circle where units were withdrawn, and each fit's curve.

    Inspections get Turnbull's curve, with a box wherever it may take any way down. If every unit
    entered late, all the curves are those of the units that reach the first entry.

    Parameters
    ----------
    sample
        One sample of any kind.
    fits
        Fits from ``lt.mle``.
    ax
        Where to draw; by default, a new figure.
    level
        If given, shade the pointwise confidence limits of the Kaplan-Meier curve.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import lifetest as lt
    >>> sample = lt.Sample([1, 2, 4], withdrawn=[2, 0, 1])
    >>> survival(sample, [lt.mle(lt.weibull, sample)]).get_legend_handles_labels()[1]
    ['Kaplan-Meier', 'withdrawn', 'Weibull']
    """
    fits, inspected, entry = checked_fits(fits), is_inspected(sample), first_entry(sample)
    if inspected and level is not None:
        raise InvalidSample("Turnbull's curve has no limits; plots.probability draws a fit's band")
    # Values on the real line may be negative.
    ages = sample.time if sample.is_right_censored else np.hstack(sample.intervals[:2])
    start = entry if entry > -np.inf else 1.05 * ages.min(initial=0, where=np.isfinite(ages))
    end = sample.duration + 0.05 * (sample.duration - start)
    ax = axes_or_new(ax)
    if inspected:
        _draw_turnbull(ax, sample, start)
    else:
        _draw_kaplan_meier(ax, sample, start, end, level)
    times = np.linspace(start, end, 400)
    for fit in fits:
        log = fit.distribution.log_survival(np.append(entry, times), fit.estimate)
        ax.plot(times, np.exp(log[1:] - log[0]), label=title(fit))
    given = f" / S({entry:g})" if entry > -np.inf else ""
    ax.set(xlabel="time", ylabel=f"survival $S(t){given}$", xlim=(start, end))
    ax.legend()
    return ax


def pp(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the observed against the fitted share failed, at each failure time.

    The observed share is the middle of the Kaplan-Meier step: ``(i - 1/2) / n`` if nothing is
    censored. Other samples are drawn as in :func:`probability`. A good fit follows the diagonal.

    Parameters
    ----------
    fit
        Of one sample.
    ax
        Where to draw; by default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import lifetest as lt
    >>> pp(lt.mle(lt.weibull, lt.Sample([1, 2, 4, 7]))).lines[0].get_ydata()
    array([0.125, 0.375, 0.625, 0.875])
    """
    check_fit(fit)
    time, share = plotting_positions(fit.sample, fit)
    ax = _against_diagonal(fit.distribution.cdf(time, fit.estimate), share, ax)
    ax.set(xlabel=f"{title(fit)} share failed", ylabel="observed share failed")
    return ax


def qq(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw each failure time against the fitted quantile of the share that had then failed.

    The shares are those of :func:`pp`. A good fit follows the diagonal.

    Parameters
    ----------
    fit
        Of one sample.
    ax
        Where to draw; by default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import lifetest as lt
    >>> qq(lt.mle(lt.weibull, lt.Sample([1, 2, 4, 7]))).get_xlabel()
    'Weibull quantile'
    """
    check_fit(fit)
    time, share = plotting_positions(fit.sample, fit)
    ax = _against_diagonal(fit.distribution.quantile(share, fit.estimate), time, ax)
    ax.set(xlabel=f"{title(fit)} quantile", ylabel="observed time")
    return ax


def _draw_kaplan_meier(
    ax: Axes, sample: Sample, start: float, end: float, level: float | None
) -> None:
    curve, black = kaplan_meier(sample), COLORS[6]
    shown = thinned(1 - curve.survival)
    steps = np.append(start, curve.time[shown]), np.append(1, curve.survival[shown])
    ax.step(*steps, "-", where="post", color=black, linewidth=1.3, label="Kaplan-Meier")
    exits = as_last_seen(sample)
    if (left := exits.time[exits.withdrawn > 0]).size:
        # One circle at most in each hundredth of the axis, or they would hide the curve.
        left = left[np.unique(left // ((end - start) / 100), return_index=True)[1]]
        size = 5 if left.size < 25 else 3
        ax.plot(left, curve(left), "o", color=black, mfc="white", ms=size, label="withdrawn")
    if level is not None:
        low, high = (limit[shown] for limit in curve.interval(level))
        text = f"{100 * level:g}% pointwise limits"
        ax.fill_between(steps[0][1:], low, high, step="post", fc=black, alpha=0.12, label=text)


def _draw_turnbull(ax: Axes, sample: Sample, start: float) -> None:
    curve = turnbull(sample)
    shown = thinned(1 - curve.survival)
    shown = shown[curve.upper[shown] < np.inf]
    time = np.column_stack([curve.lower[shown].clip(start), curve.upper[shown]])
    time = np.concatenate([[start], time.ravel(), [sample.duration]])
    # The curve lies between two staircases, on which all fail as late as they may, or as early.
    late = np.append(1, curve.survival[shown]).repeat(2)
    early = np.append(late[1:], late[-1])
    ax.fill_between(time, early, late, step="post", fc=COLORS[6], alpha=0.12)
    for edge, label in ((late, "Turnbull"), (early, None)):
        ax.step(time, edge, "-", where="post", color=COLORS[6], linewidth=1, label=label)


def _against_diagonal(fitted: Array, observed: Array, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, _SQUARE)
    ax.plot(fitted, observed, "o", color=COLORS[0], markersize=5 if fitted.size < 100 else 2.5)
    ends = [min(fitted.min(), observed.min()), max(fitted.max(), observed.max())]
    ax.plot(ends, ends, "--", color=COLORS[7], linewidth=1, zorder=1.5)
    return ax
