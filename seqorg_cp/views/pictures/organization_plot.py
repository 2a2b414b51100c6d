"""The organization as a tree that grows to the right."""

import textwrap
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from ...problem.numbers import show, show_gap
from ...problem.organization import Branch, Organization
from ...problem.parsing.fields import wrong
from ...solvers.result import Result
from ..text import counted
from ..tree import HOW_TO_GET_ALL, fold_to_fit
from .figures import PLAIN, SHARED, TARGET, new_axes, plainly

_FONT = 8  # lengths here are in points
_ROW = 40
_KEY_WIDTH = 280  # a narrower axes would be squeezed by its own legend
_POINTS_PER_INCH = 72
_USUAL_SHARE = 0.77  # of a figure's height and width, that matplotlib gives to its one axes


class _Layout(NamedTuple):
    x: dict[Branch, float]  # where each branch ends
    y: dict[Branch, float]
    labels: dict[Branch, str]  # the elements that it adds
    names: dict[Branch, str]  # the targets that it ends, if any
    name_rows: dict[Branch, float]  # the y of those names
    width: float
    height: float


@plainly()
def plot_organization(result: Result | Organization, *, ax: Axes | None = None) -> Axes:
    """Draw the result's organization, with each unbranched chain as one labelled edge.

    Args:
        result: one that holds an organization, or the organization itself.
        ax: the matplotlib axes to draw on and return; by default those of a new figure.
    """
    if not isinstance(result, Result | Organization):
        raise wrong("what is drawn", "a Result or an Organization", result)
    branches = fold_to_fit(result.organization if isinstance(result, Result) else result)
    layout = _layout(branches)
    if ax is None:
        ax = new_axes(layout.width / _POINTS_PER_INCH + 0.3, layout.height / _POINTS_PER_INCH + 0.9)
    zoom = _zoom(ax, layout)
    for branch in branches:
        _draw_branch(ax, branch, layout, zoom)

    ax.set(xlim=(-8, layout.width), ylim=(layout.height - _ROW / 2, -_ROW * 0.75))
    ax.set_axis_off()
    title = _title(result)
    if any(branch.is_summary for branch in branches):
        title += f"\n{HOW_TO_GET_ALL}"
    ax.set_title(title, loc="left", size=10, parse_math=False)
    _draw_key(ax)
    return ax


def _zoom(ax: Axes, layout: _Layout) -> float:
    """Text shrinks with an axes that is smaller than the tree needs."""
    share = ax.get_position(original=True)
    pixels = ax.figure.bbox
    points_per_pixel = _POINTS_PER_INCH / ax.figure.dpi / _USUAL_SHARE
    width = share.width * pixels.width * points_per_pixel
    height = share.height * pixels.height * points_per_pixel
    return min(1, width / layout.width, height / layout.height)


def _draw_branch(ax: Axes, branch: Branch, layout: _Layout, zoom: float) -> None:
    def write(text: str, at: tuple[float, float], shift: tuple[int, int], **style: Any) -> None:
        usual: dict[str, Any] = {"size": _FONT * zoom, "color": PLAIN, "parse_math": False}
        offset = shift[0] * zoom, shift[1] * zoom
        ax.annotate(text, at, offset, textcoords="offset points", **(usual | style))

    x = layout.x[branch]
    y = layout.y[branch]
    is_shared = bool(branch.parent and branch.children)
    if branch.parent:
        left = layout.x[branch.parent]
        xs = [left, left, x]
        ys = [layout.y[branch.parent], y, y]
        if is_shared:
            ax.plot(xs, ys, color=SHARED, lw=2.2 * zoom, zorder=2)
        else:
            ax.plot(xs, ys, color=PLAIN, lw=zoom, zorder=1)
        write(layout.labels[branch], (left, y), (7, 3), va="bottom")
        write(show(branch.cost), (left, y), (7, -3), va="top", color="#777777")

    if not branch.targets:
        fill = SHARED if is_shared else "white"
        ax.plot(x, y, "o", mfc=fill, mec=SHARED if is_shared else PLAIN, ms=7 * zoom, zorder=3)
        return
    ax.plot(x, y, "s", color=TARGET, ms=7 * zoom, zorder=3)
    row = layout.name_rows[branch]
    if branch.children:
        ax.plot([x, x], [y, row], ":", color=TARGET, lw=1, zorder=0)
    write(layout.names[branch], (x, row), (7, 0), va="center", color=TARGET, weight="bold")


def _draw_key(ax: Axes) -> None:
    key = [
        Line2D([], [], color=TARGET, marker="s", ls="", label="target"),
        Line2D([], [], color=SHARED, marker="o", lw=2.2, label="shared"),
        Line2D([], [], color=PLAIN, lw=1, label="elements added, over their cost"),
    ]
    ax.legend(
        handles=key, loc="upper left", bbox_to_anchor=(0, 0), ncols=3, frameon=False, fontsize=7
    )


def _title(drawn: Result | Organization) -> str:
    if isinstance(drawn, Organization):
        return f"organization: cost {show(drawn.cost)}"
    status = drawn.status + show_gap(drawn.cost, drawn.bound)
    return f"{drawn.instance.name or 'organization'}: cost {show(drawn.cost)} ({status})"


def _label(branch: Branch) -> str:
    if len(branch.elements) > 2 and len(", ".join(branch.elements)) > 44:
        return f"{counted(len(branch.elements), 'element')}:\n{branch.elements[0]}, …"
    return textwrap.fill(", ".join(branch.elements), 24, break_on_hyphens=False)


def _width(text: str) -> float:
    font = FontProperties(size=_FONT)
    return max(
        text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]
        for line in text.split("\n")
    )


def _layout(branches: list[Branch]) -> _Layout:
    """A branch is as long as its label. Each that ends targets has a row for their names."""
    labels = {branch: _label(branch) for branch in branches}
    x: dict[Branch, float] = {}
    names: dict[Branch, str] = {}
    name_rows: dict[Branch, float] = {}
    width: float = _KEY_WIDTH
    for branch in branches:
        length = max(_width(labels[branch]), _width(show(branch.cost))) + 20
        x[branch] = x[branch.parent] + length if branch.parent else 0
        if branch.targets:
            names[branch] = textwrap.fill(", ".join(branch.targets), 40, max_lines=3)
            name_rows[branch] = _ROW * len(name_rows)
            in_bold = 1.25 * _width(names[branch])
            width = max(width, x[branch] + 24 + in_bold)
    y: dict[Branch, float] = {}
    for branch in reversed(branches):
        beyond = [y[child] for child in branch.children] or [name_rows.get(branch, 0)]
        y[branch] = (beyond[0] + beyond[-1]) / 2
    height = _ROW * max(len(name_rows), 1)
    return _Layout(x, y, labels, names, name_rows, width, height)
