"""The optimum against a constraint's limit."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...portfolio.sweep import Sweep
from ...problem.parsing.fields import wrong
from .figures import PLAIN, SHARED, TARGET, new_axes, plainly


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
    on_top = {"transform": ax.get_xaxis_transform(), "ls": ""}
    styles: dict[str, dict[str, Any]] = {
        "optimal": {"marker": "o", "color": TARGET, "drawstyle": "steps-post"},
        "feasible": {"marker": "o", "color": TARGET, "mfc": "white", "ls": ""},
        "infeasible": {"marker": "x", "color": SHARED, **on_top},
        "unknown": {"marker": "$?$", "color": PLAIN, **on_top},
    }
    for status, style in styles.items():
        points = {limit: r.cost for limit, r in sweep.points.items() if r.status == status}
        heights = [0.96 if cost is None else float(cost) for cost in points.values()]
        for limit in (limit for limit, cost in points.items() if cost is None):
            ax.axvline(float(limit), color=style["color"], lw=8, alpha=0.12)
        if points:
            label = "not proven" if status == "feasible" else status
            ax.plot([float(limit) for limit in points], heights, label=label, **style)
    gaps = [
        (float(limit), float(each.bound), float(each.cost))
        for limit, each in sweep.points.items()
        if not each.proven and each.bound is not None and each.cost is not None
    ]
    if gaps:
        limits, bounds, tops = zip(*gaps, strict=True)
        ax.vlines(limits, bounds, tops, color=TARGET, lw=5, alpha=0.25, label="gap to the bound")
    if sweep.unlimited.proven and sweep.unlimited.cost is not None:
        ax.axhline(float(sweep.unlimited.cost), color=PLAIN, ls=":", lw=1, label="no limit")
    costs = [each.cost or 0 for each in sweep.points.values()]
    for axis, values in ((ax.xaxis, sweep.points), (ax.yaxis, costs)):
        axis.set_major_locator(MaxNLocator("auto", integer=all(v % 1 == 0 for v in values)))
    ax.margins(y=0.12)
    ax.ticklabel_format(useOffset=False, scilimits=(-5, 10))
    ax.set(xlabel="your limit" if sweep.kind == "own" else f"limit of {sweep.kind}", ylabel="cost")
    ax.set_title(sweep.unlimited.instance.name, loc="left", size=10, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    return ax
