"""The organization as a tree that grows to the right."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from ...problem.numbers import show, show_gap
from ...problem.organization import Branch, Organization
from ...problem.parsing.fields import wrong
from ...solvers.result import Result
from ..solution import HOW_TO_GET_ALL, counted, fold_to_fit
from .figures import PLAIN, SHARED, TARGET, new_axes, plainly

_FONT = 8  # lengths here are in points
_ROW = 40
_KEY_WIDTH = 280  # a narrower axes would be squeezed by its own legend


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
    labels = {branch: _label(branch) for branch in branches}
    x, y, name_rows = _positions(branches, labels)
    names = {b: textwrap.fill(", ".join(b.targets), 40, max_lines=3) for b in name_rows}
    width = max([_KEY_WIDTH, *(x[b] + 24 + 1.25 * _width(names[b]) for b in names)])
    height = _ROW * max(len(name_rows), 1)
    ax = ax or new_axes(width / 72 + 0.3, height / 72 + 0.9)
    # Text shrinks with an axes that is smaller than the tree needs.
    box, figure = ax.get_position(original=True), ax.figure.bbox
    room = 72 / ax.figure.dpi / 0.77
    zoom = min(
        1, box.width * figure.width * room / width, box.height * figure.height * room / height
    )

    def write(text: str, at: tuple[float, float], shift: tuple[int, int], **style: object) -> None:
        style = {"size": _FONT * zoom, "color": PLAIN, "parse_math": False} | style
        offset = shift[0] * zoom, shift[1] * zoom
        ax.annotate(text, at, offset, textcoords="offset points", **style)  # type: ignore[arg-type]

    for branch in branches:
        here = x[branch], y[branch]
        is_shared = bool(branch.parent and branch.children)
        if parent := branch.parent:
            line = (SHARED, 2.2, 2) if is_shared else (PLAIN, 1.0, 1)
            xs, ys = [x[parent], x[parent], here[0]], [y[parent], here[1], here[1]]
            ax.plot(xs, ys, color=line[0], lw=line[1] * zoom, zorder=line[2])
            write(labels[branch], (x[parent], here[1]), (7, 3), va="bottom")
            write(show(branch.cost), (x[parent], here[1]), (7, -3), va="top", color="#777777")
        if not branch.targets:
            fill = SHARED if is_shared else "white"
            ax.plot(*here, "o", mfc=fill, mec=SHARED if is_shared else PLAIN, ms=7 * zoom, zorder=3)
            continue
        ax.plot(*here, "s", color=TARGET, ms=7 * zoom, zorder=3)
        if branch.children:
            ax.plot([here[0]] * 2, [here[1], name_rows[branch]], ":", color=TARGET, lw=1, zorder=0)
        at = here[0], name_rows[branch]
        write(names[branch], at, (7, 0), va="center", color=TARGET, weight="bold")

    ax.set(xlim=(-8, width), ylim=(height - _ROW / 2, -_ROW * 0.75))
    ax.set_axis_off()
    title = _title(result)
    if any(branch.is_summary for branch in branches):
        title += f"\n{HOW_TO_GET_ALL}"
    ax.set_title(title, loc="left", size=10, parse_math=False)
    key = [
        Line2D([], [], color=TARGET, marker="s", ls="", label="target"),
        Line2D([], [], color=SHARED, marker="o", lw=2.2, label="shared"),
        Line2D([], [], color=PLAIN, lw=1, label="elements added, over their cost"),
    ]
    ax.legend(
        handles=key, loc="upper left", bbox_to_anchor=(0, 0), ncols=3, frameon=False, fontsize=7
    )
    return ax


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


def _positions(
    branches: list[Branch], labels: dict[Branch, str]
) -> tuple[dict[Branch, float], dict[Branch, float], dict[Branch, float]]:
    """Return each branch's end, and the row of each branch that names targets."""
    x: dict[Branch, float] = {}
    rows: dict[Branch, float] = {}
    for branch in branches:
        length = max(_width(labels[branch]), _width(show(branch.cost))) + 20
        x[branch] = x[branch.parent] + length if branch.parent else 0
        if branch.targets:
            rows[branch] = _ROW * len(rows)
    y: dict[Branch, float] = {}
    for branch in reversed(branches):
        below = [y[child] for child in branch.children] or [rows.get(branch, 0)]
        y[branch] = (below[0] + below[-1]) / 2
    return x, y, rows
