"""A life test drawn unit by unit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._arrays import check_kind
from ..plans import History
from .style import COLORS, axes_or_new


def timeline(history: History, ax: Axes | None = None, *, legend: bool = True) -> Axes:
    """Draw each unit as a line from the start of the test until it left.

    A cross is a failure and an open circle a withdrawal; a faint line continues to the failure
    that nobody saw. Units are ordered by lifetime, so two plans run on the same lifetimes keep
    each unit on the same row. Vertical lines mark the stop and the plan's time limit, if any.

    Parameters
    ----------
    history
        From ``plan.run(lifetimes)``.
    ax
        Where to draw; by default, a new figure.
    legend
        Whether to add one.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import lifetest as lt
    >>> history = lt.TypeI(n=4, T=2.5).run([1.0, 4.0, 2.0, 3.0])
    >>> timeline(history).get_legend_handles_labels()[1]
    ['failed', 'withdrawn', 'stop', '$T$']
    """
    check_kind(history, History, "the result of plan.run(lifetimes)")
    order = np.argsort(history.lifetime, kind="stable")
    lifetime, left, failed = history.lifetime[order], history.exit[order], history.failed[order]
    unit = np.arange(1, order.size + 1)
    ax = axes_or_new(ax)

    size = float(np.clip(130 / order.size, 2, 6))
    ax.hlines(unit, left, lifetime, color=COLORS[7], linewidth=0.8, linestyle=":")
    ax.hlines(unit, 0, left, color=COLORS[0], linewidth=size / 4, linestyle="-")
    ax.plot(left[failed], unit[failed], "x", color=COLORS[1], ms=size, mew=size / 3, label="failed")
    ax.plot(
        left[~failed], unit[~failed], "o", color=COLORS[0], mfc="white", ms=size, label="withdrawn"
    )
    ax.axvline(left.max(), color=COLORS[6], linewidth=1, linestyle="-", zorder=1.8, label="stop")
    plan = history.plan
    limits = (
        {"$T_1$": plan.adapt_at, "$T_2$": plan.T} if plan.adapt_at < plan.T else {"$T$": plan.T}
    )
    for (label, limit), dashes in zip(reversed(limits.items()), ("--", ":"), strict=False):
        if np.isfinite(limit):
            ax.axvline(limit, color=COLORS[2], ls=dashes, linewidth=2.5, zorder=1.7, label=label)

    ax.set(xlabel="time", ylabel="unit", xlim=(0, None), ylim=(0.2, order.size + 0.8))
    ax.yaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True, steps=[1, 2, 5]))
    ax.grid(False)
    if legend:
        ax.legend(loc="lower right")
    return ax
