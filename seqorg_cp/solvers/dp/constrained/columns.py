"""The candidate branches from the root as *columns*, in *blocks* of which each gives exactly one.

A block is a vertex next to the root. Its columns are its labels, and one that forms nothing.
"""

from typing import NamedTuple

import numpy as np

from ..lattice import Holders
from .fronts import AMOUNTS, BRANCH, FAMILY, REST, Labels
from .graph import ROOT
from .tables import Tables


class Columns(NamedTuple):
    labels: Labels  # BRANCH is the edge from the root, and REST the stored label at its head
    block: np.ndarray  # by column, in rising order


def block_starts(block: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(block, prepend=-1))


def columns_of(tables: Tables) -> Columns:
    graph = tables.graph
    edges = np.flatnonzero(~tables.removed[: graph.edge_start[ROOT + 1]])
    counts = (tables.end - tables.first)[graph.head[edges]]
    edge = np.repeat(edges, counts)  # from here on there is an entry for each label at a head
    head = graph.head[edge]
    from_the_end = np.arange(len(edge)) - np.repeat(np.cumsum(counts), counts)
    label = tables.end[head] + from_the_end

    cost, rows = tables.store.at(label)
    cost += graph.price[edge]
    rows[:, BRANCH] = edge
    rows[:, REST] = label
    rows[:, FAMILY] = _among_all_members(rows[:, FAMILY], head, graph.lattice.holders)
    rows[:, AMOUNTS:] += graph.amounts[edge]
    fits = (rows[:, AMOUNTS:] <= graph.room).all(axis=1)
    rows[:, AMOUNTS:] *= ~graph.per_order  # the orders of two columns have nothing in common
    return _in_blocks(Labels(cost[fits], rows[fits]), head[fits])


def _among_all_members(families: np.ndarray, vertices: np.ndarray, holders: Holders) -> np.ndarray:
    """Turn families with a bit per holder of their vertex into ones with a bit per member."""
    start = holders.start[vertices]
    widened = np.zeros_like(families)
    for bit in range(int(families.max(initial=0)).bit_length()):
        member = holders.targets.take(start + bit, mode="clip")  # past its holders, a bit is 0
        widened |= (families >> bit & 1) << member
    return widened


def _in_blocks(labels: Labels, head: np.ndarray) -> Columns:
    """Number the blocks, and open each with its column that forms nothing. There is always one."""
    _, starts, block = np.unique(head, return_index=True, return_inverse=True)
    if not len(starts):
        starts = np.zeros(1, np.int64)
    cost = np.insert(labels.cost, starts, 0)
    rows = np.insert(labels.rows, starts, 0, axis=0)
    return Columns(Labels(cost, rows), np.insert(block, starts, np.arange(len(starts))))
