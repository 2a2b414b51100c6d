"""The optimum against a constraint's limit. A line is drawn only where it is proven."""

import math
import textwrap
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...portfolio.sweep import Sweep
from ...problem.numbers import Number
from ...problem.parsing.fields import wrong
from .figures import FAINT, PLAIN, SHARED, TARGET, new_axes, plainly

_ON_TOP = 0.96  # of the height of the axes
_MANY = 30  # points: from here on they are drawn small
_LABEL_WIDTH = 70  # characters in a line
_TICKS = 7  # intervals between them, at most
_SUFFIXES = {1e12: "T", 1e9: "G", 1e6: "M", 1e3: "k"}
_LEAST_WITH_SUFFIX = 1e5
_MOST_WITH_SUFFIX = 1e15


@plainly()
def plot_sweep(sweep: Sweep, *, ax: Axes | None = None) -> Axes:
    """Draw the points, and on a front the steps between them that are proven.

    The ranges of a front that are still open are shaded. Given limits without an organization are
    marked along the top.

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
    ax.margins(y=0.12)
    if sweep.open_ranges is not None:
        _draw_steps(ax, sweep)
        _draw_open_ranges(ax, sweep)
    _label_axes(ax, sweep)
    return ax


def _draw_points(ax: Axes, sweep: Sweep) -> None:
    on_top = {"transform": ax.get_xaxis_transform()}
    size = 6 if len(sweep.points) < _MANY else 2.5
    styles: dict[str, dict[str, Any]] = {
        "optimal": {"marker": "o", "ms": size, "color": TARGET},
        "feasible": {"marker": "o", "ms": size + 1, "color": TARGET, "mfc": "white"},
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
            limits = [float(limit) for limit in points]
            ax.plot(limits, heights, label=label, ls="", zorder=3, **style)


def _draw_gaps(ax: Axes, sweep: Sweep) -> None:
    gaps = [
        (float(limit), float(each.bound), float(each.cost))
        for limit, each in sweep.points.items()
        if not each.proven and each.bound is not None and each.cost is not None
    ]
    if gaps:
        limits, bounds, tops = zip(*gaps, strict=True)
        ax.vlines(limits, bounds, tops, color=TARGET, lw=5, alpha=0.25, label="gap to the bound")


def _draw_steps(ax: Axes, sweep: Sweep) -> None:
    """From an optimal point the optimum stays level, up to an open range or the next point."""
    corners: list[tuple[float, float]] = []
    for used, following in pairwise(sweep.points):
        point = sweep.points[used]
        if point.status != "optimal":
            continue
        ranges = sweep.open_ranges or ()
        open_from = [max(low, used) for low, high in ranges if high > used and low <= following]
        end = min([following, *open_from])
        corners += [(float(used), _height(point.cost)), (float(end), _height(point.cost))]
        if end == following and sweep.points[following].status == "optimal":
            corners.append((float(end), _height(sweep.points[following].cost)))
        corners.append((math.nan, math.nan))  # lifts the pen
    if corners:
        ax.plot(*zip(*corners, strict=True), color=TARGET, lw=1)


def _draw_open_ranges(ax: Axes, sweep: Sweep) -> None:
    """Shade where a point may hide: under the cost before the range, over the bound after it."""
    if not sweep.open_ranges:
        return
    ends = [float(end) for each in sweep.open_ranges for end in each if end < math.inf]
    ax.update_datalim([(end, 0) for end in ends], updatey=False)
    ax.autoscale_view()
    right = ax.get_xlim()[1]
    floor, ceiling = ax.get_ylim()
    label = "still open"
    for low, high in sweep.open_ranges:
        before = [each.cost for used, each in sweep.points.items() if used <= low and used < high]
        after = (each for used, each in sweep.points.items() if used >= high)
        top = _height(before[-1]) if before else ceiling
        bottom = max(float(next(after, sweep.unlimited).bound or 0), floor)
        width = min(float(high), right) - float(low)
        box = Rectangle((float(low), bottom), width, top - bottom, label=label)
        box.set(color=FAINT, alpha=0.6, lw=0.5)
        ax.add_artist(box)  # unlike a patch, it does not move the axes
        label = ""


def _height(cost: Number | None) -> float:
    return math.nan if cost is None else float(cost)


def _label_axes(ax: Axes, sweep: Sweep) -> None:
    _set_ticks(ax.xaxis, list(sweep.points))
    _set_ticks(ax.yaxis, [each.cost or 0 for each in sweep.points.values()])
    unnamed = "your limit" if sweep.kind == "own" else f"limit of {sweep.kind}"
    ax.set_xlabel(textwrap.fill(sweep.label or unnamed, _LABEL_WIDTH), parse_math=False)
    ax.set_ylabel("cost")
    ax.set_title(sweep.unlimited.instance.name, loc="left", size=10, parse_math=False)
    if sweep.open_ranges is not None:
        ax.set_title(_standing(sweep), loc="right", size=10)
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)


def _standing(front: Sweep) -> str:
    if not front.complete:
        return "the front is not complete"
    return "the complete front" if front.points else "infeasible at every limit"


def _set_ticks(axis: Axis, values: list[Number]) -> None:
    are_whole = all(value % 1 == 0 for value in values)
    locator = MaxNLocator(_TICKS, integer=are_whole, steps=[1, 2, 5, 10], min_n_ticks=1)
    axis.set_major_locator(locator)
    largest = max(values, default=0)
    if _LEAST_WITH_SUFFIX <= largest < _MOST_WITH_SUFFIX:
        unit = max(each for each in _SUFFIXES if each <= largest)
        suffix = _SUFFIXES[unit]
        axis.set_major_formatter(
            FuncFormatter(lambda tick, _: f"{tick / unit:.15g}{suffix}" if tick else "0")
        )
    else:
        axis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick + 0:.12g}"))
