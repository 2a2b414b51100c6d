"""Where each branch of a tree goes in a picture, and what is written beside it.

Every branch has a row of its own, and a fork's row lies between those of its children. So nothing
is drawn to the right of a branch's end, and its text fits there however short the branch is.
"""

import math
import textwrap
from itertools import accumulate
from typing import NamedTuple

from ...formats.abridging import abridged
from ...problem.numbers import show
from ...problem.organization import Branch
from ..text import harmless

_NAMES_WIDTH = 40  # characters in a line
_LABEL_WIDTH = 72
_MOST_LINES = 3  # if all are full
_LONGEST_LIST = 120  # characters, past which names are only counted
_LINE = 9.5  # lengths from here on are in points
_PADDING = 2  # of a row
_TREE_WIDTHS = 200, 400  # the least and the most for the dearest order; a taller tree is wider
_SHORTEST = 8  # a branch of no length would hide which fork its children leave


class Row(NamedTuple):
    x: float  # where the branch ends
    y: float  # the row's middle, from the top
    names: str  # the targets that the branch ends, if any
    label: str  # the elements that it adds, and their cost
    is_stretched: bool  # drawn longer than its cost


class Layout(NamedTuple):
    rows: dict[Branch, Row]
    height: float
    dearest: float  # the cost from the root to the farthest end
    dearest_width: float

    def length(self, cost: float) -> float:
        return cost / (self.dearest or 1) * self.dearest_width


def lay_out(branches: list[Branch]) -> Layout:
    names = {b: wrapped(abridged(b.targets, _LONGEST_LIST), _NAMES_WIDTH) for b in branches}
    labels = {branch: _label(branch) for branch in branches}
    y: dict[Branch, float] = {}
    height = 0.0
    root = branches[0]
    is_a_stem = len(root.children) == 1 and not root.targets  # the root then needs no row
    for branch in _from_top_to_bottom(branches[1:] if is_a_stem else branches):
        lines = 1 + max(names[branch].count("\n"), labels[branch].count("\n"))
        row_height = lines * _LINE + _PADDING
        y[branch] = height + row_height / 2
        height += row_height
    if is_a_stem:
        y[root] = y[root.children[0]]

    width = min(max(height, _TREE_WIDTHS[0]), _TREE_WIDTHS[1])
    layout = Layout({}, height, _dearest(branches), width)
    for branch in branches:
        length = layout.length(_finite_cost(branch))
        x = layout.rows[branch.parent].x + max(length, _SHORTEST) if branch.parent else 0
        is_stretched = branch is not root and length < _SHORTEST
        layout.rows[branch] = Row(x, y[branch], names[branch], labels[branch], is_stretched)
    return layout


def _finite_cost(branch: Branch) -> float:
    """A candidate's organization may take a step that is disallowed."""
    return branch.cost if math.isfinite(branch.cost) else 0


def _dearest(branches: list[Branch]) -> float:
    reached: dict[Branch | None, float] = {None: 0.0}
    for branch in branches:
        reached[branch] = reached[branch.parent] + _finite_cost(branch)
    return max(reached.values())


def wrapped(text: str, width: int) -> str:
    """Break the text into a few lines. A longer one loses its middle, as its end may be a verb."""
    half = width * _MOST_LINES // 2 - 2
    if len(text) > width * _MOST_LINES:
        text = f"{text[:half]}…{text[-half:]}"
    return textwrap.fill(harmless(text), width, break_on_hyphens=False)


def _label(branch: Branch) -> str:
    if not branch.parent:
        return ""
    elements = wrapped(abridged(branch.elements, _LONGEST_LIST), _LABEL_WIDTH)
    return f"{elements} ({show(branch.cost)})"


def _from_top_to_bottom(branches: list[Branch]) -> list[Branch]:
    """Small subtrees come first, and a fork goes as near to the middle of its rows as it can."""
    rows: dict[Branch, list[Branch]] = {}
    for branch in reversed(branches):
        children = sorted(branch.children, key=lambda child: (child.is_summary, len(rows[child])))
        beyond = [row for child in children for row in rows[child]]
        gaps = list(accumulate(len(rows.pop(child)) for child in children))[:-1]
        gap = min(gaps, key=lambda above: abs(2 * above - len(beyond)), default=0)
        rows[branch] = [*beyond[:gap], branch, *beyond[gap:]]
    return rows[branches[0]]
