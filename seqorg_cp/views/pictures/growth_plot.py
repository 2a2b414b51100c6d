"""How each method's time, ratio or count grows with the size of the instance."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any, Protocol

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...problem.errors import InputError, unknown
from ..growth import Cell, Row, cells_of, count_names
from .figures import PLAIN, SHARED, TARGET, new_axes, plainly

_COLOURS = (TARGET, SHARED, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", PLAIN)
_MARKERS = "osDvPX*h"
_DASHES = ("-", "--", ":", "-.")
_WORDS = {"elements": "elements", "groups": "targets"}
_PANELS_IN_A_ROW = 3
_MOST_PANELS = 12
_MOST_TICKS = 10


class _HasRows(Protocol):
    @property
    def rows(self) -> Sequence[Row]: ...


@plainly()
def plot_summary(summary: _HasRows, y: str = "seconds", ax: Axes | None = None) -> Axes:
    """Draw each method's median against the size, in a band from the least to the most.

    Of elements and targets, the one with more sizes runs along the axis, and each size of the
    other has a panel. It returns the first.

    Args:
        summary: of a campaign, best of one on a grid.
        y: "seconds", "ratio", or the name of a count that a candidate returns.
        ax: draw all of it here, with a style of line in place of each panel.
    """
    if not hasattr(summary, "rows"):
        raise InputError(f"plot_summary needs a Summary, not {type(summary).__name__}")
    known = ["seconds", "ratio", *count_names(summary.rows)]
    if y not in known:
        raise unknown("figure to draw", y, known)
    cells = cells_of(summary.rows)
    if not any(_figures(cell, y) for cell in cells):
        raise InputError(f'there is nothing to draw, as no instance has given "{y}"')
    sizes = {key: sorted({cell[key] for cell in cells}) for key in _WORDS}
    across, along = sorted(sizes, key=lambda key: len(sizes[key]))
    if ax is None and len(sizes[across]) <= _MOST_PANELS:
        panels = _new_panels(len(sizes[across]))
    else:
        panels = [ax or new_axes(7, 4.5)] * len(sizes[across])
    is_overlaid = len(set(panels)) < len(panels)

    key: dict[str, Line2D] = {}
    dashes = cycle(_DASHES if is_overlaid else "-")
    styles = _styles(cells, y)
    for panel, size, dash in zip(panels, sizes[across], dashes, strict=False):
        title = f"{size} {_WORDS[across]}"
        for method, style in styles.items():
            own = [cell for cell in cells if (cell["solver"], cell[across]) == (method, size)]
            _draw_method(panel, own, along, y, style | {"ls": dash})
        if is_overlaid:
            key[title] = Line2D([], [], color=PLAIN, ls=dash)
        else:
            panel.set_title(title, size=10)
        panel.set_xlabel(_WORDS[along])
    _scale(panels, cells, y, sizes[along])
    _add_key(panels, cells, y, styles, key)
    return panels[0]


def _figures(cell: Cell, y: str) -> dict[str, Any] | None:
    return cell[y] if y in ("seconds", "ratio") else cell["counts"].get(y)


def _new_panels(count: int) -> list[Axes]:
    columns = min(count, _PANELS_IN_A_ROW)
    rows = math.ceil(count / columns)
    first = new_axes(3.2 * columns + 2.4, 3.2 * rows + 0.4)
    places = first.figure.add_gridspec(rows, columns)
    first.set_subplotspec(places[0])
    shared = {"sharex": first, "sharey": first}
    return [first, *(first.figure.add_subplot(places[at], **shared) for at in range(1, count))]


def _styles(cells: list[Cell], y: str) -> dict[str, dict[str, Any]]:
    """A method looks the same in each picture of a summary."""
    methods = dict.fromkeys(cell["solver"] for cell in cells)
    shown = {cell["solver"] for cell in cells if y == "seconds" or _figures(cell, y)}
    return {
        method: {"color": colour, "marker": marker, "ms": 4}
        for method, colour, marker in zip(methods, cycle(_COLOURS), cycle(_MARKERS))
        if method in shown
    }


def _draw_method(ax: Axes, cells: list[Cell], along: str, y: str, style: dict[str, Any]) -> None:
    def series(name: str) -> list[float]:
        values = ((_figures(cell, y) or {}).get(name) for cell in cells)
        return [math.nan if value is None else value for value in values]

    sizes = [cell[along] for cell in cells]
    colour = style["color"]
    ax.plot(sizes, series("median"), **style)
    ax.fill_between(sizes, series("least"), series("most"), color=colour, alpha=0.15, lw=0)
    ax.vlines(sizes, series("least"), series("most"), color=colour, alpha=0.4, lw=1)
    if late := [cell[along] for cell in cells if _is_late(cell, y)]:
        at_the_top: Any = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(late, [1] * len(late), "^", color=colour, mfc="none", ms=8, **at_the_top)


def _is_late(cell: Cell, y: str) -> bool:
    return y == "seconds" and bool(cell["out_of_time"])


def _scale(panels: list[Axes], cells: list[Cell], y: str, ticks: list[int]) -> None:
    least = [(_figures(cell, y) or {}).get("least") for cell in cells]
    is_positive = all(each is None or each > 0 for each in least)
    for place, panel in enumerate(panels):
        if y != "ratio":  # a count may be 0
            panel.set_yscale("log" if is_positive or y == "seconds" else "symlog")
        if len(ticks) <= _MOST_TICKS:
            panel.set_xticks(ticks)
        else:
            panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        panel.grid(alpha=0.25)
        if place % _PANELS_IN_A_ROW == 0:
            panel.set_ylabel("cost over the optimum" if y == "ratio" else y, parse_math=False)


def _add_key(
    panels: list[Axes],
    cells: list[Cell],
    y: str,
    styles: dict[str, dict[str, Any]],
    others: dict[str, Line2D],
) -> None:
    entries = []
    for method, style in styles.items():
        own = [cell for cell in cells if cell["solver"] == method]
        doubts = {word: sum(cell[word] for cell in own) for word in ("wrong", "unchecked")}
        remarks = ", ".join(f"{count} {word}" for word, count in doubts.items() if count)
        entries.append((f"{method} ({remarks})" if remarks else method, Line2D([], [], **style)))
    entries += others.items()
    if any(_is_late(cell, y) for cell in cells):
        mark = Line2D([], [], color=PLAIN, marker="^", mfc="none", ms=8, ls="")
        entries.append(("some out of time", mark))
    labels, lines = zip(*entries, strict=True)
    key = panels[:_PANELS_IN_A_ROW][-1].legend(
        lines, [""] * len(lines), frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
    )
    key.set_title("median, and\nleast to most")
    key.get_title().set_fontsize(8)
    for text, label in zip(key.get_texts(), labels, strict=True):  # a name is no formula
        text.set(text=label, parse_math=False)
