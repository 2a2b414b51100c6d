"""The organization as a tree that grows to the right, with its branches to scale by cost."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from ...problem.constraints import Constraint
from ...problem.limit import Limit
from ...problem.numbers import show, show_gap
from ...problem.organization import Branch, Organization
from ...problem.parsing.fields import wrong
from ...solvers.result import Result
from ..text import counted
from ..tree import HOW_TO_GET_ALL, fold_to_fit
from .figures import PLAIN, SHARED, TARGET, new_axes, plainly
from .tree_layout import Layout, Row, lay_out, wrapped

_FONT = 8  # lengths here are in points
_GAP = 6  # before a text
_KEY_WIDTH = 360  # a narrower axes would be squeezed by its own legend
_KEY_HEIGHT = 20
_TITLE_FONT = 10
_TITLE_LINE = 12
_TITLE_CHARACTER = 5.5  # the usual width of one
_MOST_CONSTRAINTS = 6
_DOTS = (0, (1, 0.8))
_POINTS_PER_INCH = 72
_USUAL_SHARE = 0.77  # of a figure's height and width, that matplotlib gives to its one axes


@plainly()
def plot_organization(result: Result | Organization, *, ax: Axes | None = None) -> Axes:
    """Draw the result's organization, with each unbranched chain as an edge as long as its cost.

    Args:
        result: one that holds an organization, or the organization itself.
        ax: the matplotlib axes to draw on and return; by default those of a new figure.
    """
    if not isinstance(result, Result | Organization):
        raise wrong("what is drawn", "a Result or an Organization", result)
    branches = fold_to_fit(result.organization if isinstance(result, Result) else result)
    layout = lay_out(branches)
    rows = layout.rows
    height = layout.height + _KEY_HEIGHT
    width = _width_with_texts(rows.values())
    title = _title(result, int(width / _TITLE_CHARACTER))
    if any(branch.is_summary for branch in branches):
        title += f"\n{HOW_TO_GET_ALL}"
    if ax is None:
        with_title = height + _TITLE_LINE * len(title.splitlines())
        ax = new_axes(width / _POINTS_PER_INCH + 0.3, with_title / _POINTS_PER_INCH + 0.7)

    zoom = _zoom(ax, width, height)
    for branch in branches:
        _draw_branch(ax, branch, rows, zoom)
        _write_beside(ax, rows[branch], zoom)
    _draw_scale(ax, layout, is_whole=all(isinstance(each.cost, int) for each in branches))
    ax.set(xlim=(-_GAP, width), ylim=(layout.height + _GAP, -_KEY_HEIGHT))
    ax.set_title(title, loc="left", size=_TITLE_FONT, parse_math=False)
    _draw_key(ax, zoom, any(row.is_stretched for row in rows.values()))
    return ax


def _width_with_texts(rows: Iterable[Row]) -> float:
    ends = [
        row.x + 2 * _GAP + _width(row.names, "bold") + _width(row.label, "normal") for row in rows
    ]
    return max(_KEY_WIDTH, *ends)


def _width(text: str, weight: str) -> float:
    font = FontProperties(size=_FONT, weight=weight)
    return max(
        text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]
        for line in text.split("\n")
    )


def _zoom(ax: Axes, width: float, height: float) -> float:
    """Text shrinks with an axes that is smaller than the tree needs."""
    share = ax.get_position(original=True)
    pixels = ax.figure.bbox
    points_per_pixel = _POINTS_PER_INCH / ax.figure.dpi / _USUAL_SHARE
    room_across = share.width * pixels.width * points_per_pixel
    room_down = share.height * pixels.height * points_per_pixel
    return min(1, room_across / width, room_down / height)


def _draw_branch(ax: Axes, branch: Branch, rows: dict[Branch, Row], zoom: float) -> None:
    end = rows[branch]
    is_shared = bool(branch.parent and branch.children)
    if branch.parent:
        start = rows[branch.parent]
        colour, thickness, layer = (SHARED, 1.8, 2) if is_shared else (PLAIN, 0.9, 1)
        style: dict[str, Any] = {"color": colour, "lw": thickness * zoom, "zorder": layer}
        ax.plot([start.x, start.x], [start.y, end.y], **style)
        ax.plot([start.x, end.x], [end.y, end.y], ls=_DOTS if end.is_stretched else "-", **style)
    if branch.targets:
        ax.plot(end.x, end.y, "s", color=TARGET, ms=4.5 * zoom, zorder=3)
    else:
        fill, edge = (SHARED, SHARED) if is_shared else ("white", PLAIN)
        ax.plot(end.x, end.y, "o", mfc=fill, mec=edge, ms=4.5 * zoom, zorder=3)


def _write_beside(ax: Axes, row: Row, zoom: float) -> None:
    style: dict[str, Any] = {
        "xytext": (_GAP * zoom, 0),
        "textcoords": "offset points",
        "size": _FONT * zoom,
        "va": "center",
        "parse_math": False,
    }
    place: dict[str, Any] = {"xy": (row.x, row.y)}
    if row.names:
        names = ax.annotate(row.names, color=TARGET, weight="bold", **place, **style)
        place = {"xy": (1, 0.5), "xycoords": names}
    if row.label:
        ax.annotate(row.label, color=PLAIN, **place, **style)


def _draw_scale(ax: Axes, layout: Layout, is_whole: bool) -> None:
    """A bar, and no whole axis, since a stretched branch shifts all that lies beyond it."""
    if not layout.dearest:
        ax.set_axis_off()
        return
    locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=is_whole)
    cost = min(layout.dearest, *(t for t in locator.tick_values(0, layout.dearest) if t > 0))
    length = layout.length(cost)
    ax.set_xticks([length / 2], [f"cost {show(cost)}"])
    ax.set_yticks([])
    ax.tick_params(labelsize=_FONT, length=0, labelcolor=PLAIN)
    ax.spines[["left", "right", "top"]].set_visible(False)
    ax.spines["bottom"].set(bounds=(0, length), color=PLAIN, linewidth=1.5, capstyle="butt")


def _draw_key(ax: Axes, zoom: float, has_stretched: bool) -> None:
    key = [
        Line2D([], [], color=TARGET, marker="s", ms=4.5 * zoom, ls="", label="target"),
        Line2D([], [], color=SHARED, marker="o", ms=4.5 * zoom, lw=1.8 * zoom, label="shared"),
        Line2D([], [], color=PLAIN, lw=0.9 * zoom, label="elements added (their cost)"),
    ]
    if has_stretched:
        key.append(Line2D([], [], color=PLAIN, lw=0.9 * zoom, ls=_DOTS, label="too short to scale"))
    ax.legend(
        handles=key, loc="upper left", borderaxespad=0, ncols=4, frameon=False, fontsize=7 * zoom
    )


def _title(drawn: Result | Organization, characters: int) -> str:
    if isinstance(drawn, Organization):
        return f"organization: cost {show(drawn.cost)}"
    name = wrapped(drawn.instance.name or "organization", characters)
    status = drawn.status + show_gap(drawn.cost, drawn.bound)
    lines = [f"{name}: cost {show(drawn.cost)} ({status})"]
    constraints = drawn.instance.constraints
    for number, constraint in enumerate(constraints[:_MOST_CONSTRAINTS]):
        lead = "and" if number else "subject to:"
        lines.append(wrapped(f"{lead} {_stated(constraint)}", characters))
    if left := constraints[_MOST_CONSTRAINTS:]:
        lines.append(f"and {counted(len(left), 'more constraint')}")
    return "\n".join(lines)


def _stated(constraint: Constraint) -> str:
    if not isinstance(constraint, Limit):
        return str(constraint)
    scope = " in each order" if constraint.per_order else ""
    return f"{constraint} ≤ {show(constraint.at_most)}{scope}"
