"""A limit on each path, as a layered graph (Gouveia, Simonetti and Uchoa, 2011).

Each vertex is copied for each amount that a path can have used on reaching it, and an edge is left
out if no way on from it fits the room. If a vertex would have too many copies, near amounts share
one, which stands for the least of them.

Guarantee: every path from the root to a terminal that fits the room is a path of copies. The
converse holds unless an amount was rounded. The graph grows by the factor `most_copies` at most.
"""

from typing import NamedTuple

import numpy as np

from ..compiling import IntRows, Ints, compiled_entry
from ..steiner.dag import ROOT
from .copies import firsts, places_in_runs


class Layers(NamedTuple):
    """The copies of a vertex are numbered in a row, so edges still lead upwards."""

    copies: np.ndarray  # by old vertex: how many it has, 1 at least
    edge: np.ndarray  # by new edge: the old one that it copies
    tail: np.ndarray
    head: np.ndarray
    is_rounded: bool


def layered(
    tail: np.ndarray,
    head: np.ndarray,
    amount: np.ndarray,
    terminals: np.ndarray,
    vertex_count: int,
    room: int,
    most_copies: int,
) -> Layers:
    """The edges are sorted by head, amounts are integers, and no edge leaves a terminal."""
    low, high = _amounts_that_matter(tail, head, amount, terminals, vertex_count, room)
    levels = np.zeros((vertex_count, most_copies), np.int64)  # by vertex: the amount of each copy
    counts = np.zeros(vertex_count, np.int64)
    is_rounded = _fill_levels(tail, head, amount, low, high, levels, counts)

    # An edge leaves each copy of its tail, for the highest copy of its head that is not too high.
    per_edge = counts[tail]
    edge = np.repeat(np.arange(len(tail)), per_edge)
    tail, head = tail[edge], head[edge]
    tail_level = places_in_runs(per_edge)
    used = np.maximum(levels[tail, tail_level] + amount[edge], low[head])
    head_level = np.zeros(len(edge), np.int64)
    for level in range(1, counts.max()):
        head_level += (level < counts[head]) & (levels[head, level] <= used)

    fits = used <= high[head]
    copies = np.maximum(counts, 1)
    first = firsts(copies)
    new_tail = first[tail] + tail_level
    new_head = first[head] + head_level
    return Layers(copies, edge[fits], new_tail[fits], new_head[fits], is_rounded)


@compiled_entry()
def _amounts_that_matter(
    tail: Ints, head: Ints, amount: Ints, terminals: Ints, vertex_count: int, room: int
) -> tuple[Ints, Ints]:
    """Return `low` and `high`, by vertex.

    After `low` or less every way on fits, so a smaller amount may count as `low`. After more than
    `high`, none does.
    """
    low = np.full(vertex_count, room)
    high = np.full(vertex_count, -1)
    high[terminals] = room
    for edge in range(len(tail) - 1, -1, -1):
        low[tail[edge]] = min(low[tail[edge]], low[head[edge]] - amount[edge])
        high[tail[edge]] = max(high[tail[edge]], high[head[edge]] - amount[edge])
    return low, high


@compiled_entry()
def _fill_levels(
    tail: Ints, head: Ints, amount: Ints, low: Ints, high: Ints, levels: IntRows, counts: Ints
) -> bool:
    """Choose each vertex's amounts, in ascending order. Return whether any had to be left out.

    Invariant: the least amount with which a vertex is reached is among them, so that every other
    can be rounded down.
    """
    most_copies = levels.shape[1]
    is_rounded = False
    counts[ROOT] = 1
    end = 0
    while end < len(head):
        vertex = head[end]
        start = end
        while end < len(head) and head[end] == vertex:
            end += 1

        reached = np.empty((end - start) * most_copies, np.int64)
        size = 0
        for edge in range(start, end):
            for level in range(counts[tail[edge]]):
                used = max(levels[tail[edge], level] + amount[edge], low[vertex])
                if used <= high[vertex]:
                    reached[size] = used
                    size += 1
        reached = np.sort(reached[:size])

        distinct = (reached[1:] != reached[:-1]).sum() + 1
        width = 1  # of the amounts that share a copy
        if distinct > most_copies:
            width = (reached[-1] - reached[0]) // most_copies + 1
            is_rounded = True
        for used in reached:
            if counts[vertex] == 0 or used >= levels[vertex, counts[vertex] - 1] + width:
                levels[vertex, counts[vertex]] = used
                counts[vertex] += 1
    return is_rounded
