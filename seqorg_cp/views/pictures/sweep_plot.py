"""The optimum against a constraint's limit."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...portfolio.sweep import Sweep
from ...problem.parsing.fields import wrong
from .figures import PLAIN, SHARED, TARGET, new_axes, plainly

_ON_TOP = 0.96  # of the height of the axes


@plainly()
def plot_sweep(sweep: Sweep, *, ax: Axes | None = None) -> Axes:
    """Draw the curve. Limits without an organization are marked along the top.

    Args:
        sweep: what `sweep` returned.
        ax: the matplotlib axes to draw on and return; by default those of a new figure.
    """
    if not isinstance(sweep, Sweep):
        raise wrong("what is drawn", "a Sweep", sweep)
    ax = ax or new_axes(6, 3.6)
    _draw_points(ax, sweep)
    _draw_gaps(ax, sweep)
    if sweep.unlimited.proven and sweep.unlimited.cost is not None:
        ax.axhline(float(sweep.unlimited.cost), color=PLAIN, ls=":", lw=1, label="no limit")
    _label_axes(ax, sweep)
    return ax


def _draw_points(ax: Axes, sweep: Sweep) -> None:
    on_top = {"transform": ax.get_xaxis_transform(), "ls": ""}
    styles: dict[str, dict[str, Any]] = {
        "optimal": {"marker": "o", "color": TARGET, "drawstyle": "steps-post"},
        "feasible": {"marker": "o", "color": TARGET, "mfc": "white", "ls": ""},
        "infeasible": {"marker": "x", "color": SHARED, **on_top},
        "unknown": {"marker": "$?$", "color": PLAIN, **on_top},
    }
    for status, style in styles.items():
        points = {limit: r.cost for limit, r in sweep.points.items() if r.status == status}
        heights = [_ON_TOP if cost is None else float(cost) for cost in points.values()]
        for limit, cost in points.items():
            if cost is None:
                ax.axvline(float(limit), color=style["color"], lw=8, alpha=0.12)
        if points:
            label = "not proven" if status == "feasible" else status
            ax.plot([float(limit) for limit in points], heights, label=label, **style)


def _draw_gaps(ax: Axes, sweep: Sweep) -> None:
    gaps = [
        (float(limit), float(each.bound), float(each.cost))
        for limit, each in sweep.points.items()
        if not each.proven and each.bound is not None and each.cost is not None
    ]
    if gaps:
        limits, bounds, tops = zip(*gaps, strict=True)
        ax.vlines(limits, bounds, tops, color=TARGET, lw=5, alpha=0.25, label="gap to the bound")


def _label_axes(ax: Axes, sweep: Sweep) -> None:
    costs = [each.cost or 0 for each in sweep.points.values()]
    for axis, values in ((ax.xaxis, sweep.points), (ax.yaxis, costs)):
        are_whole = all(value % 1 == 0 for value in values)
        axis.set_major_locator(MaxNLocator("auto", integer=are_whole))
    ax.margins(y=0.12)
    ax.ticklabel_format(useOffset=False, scilimits=(-5, 10))
    ax.set(xlabel="your limit" if sweep.kind == "own" else f"limit of {sweep.kind}", ylabel="cost")
    ax.set_title(sweep.unlimited.instance.name, loc="left", size=10, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
