"""Reductions that replace paths with single edges, in time linear in the edges but for a sort.

They keep an optimum where any subtree counts: under no constraints but those that remove edges.
Contraction also keeps what each path adds, so it holds under sums per element too.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compiling import Floats, Ints, compiled_entry
from .dag import ROOT, Dag

_NOWHERE = -1  # in place of the one terminal that a vertex leads to
_SHARED = -2


class _PrivatePaths(NamedTuple):
    """By vertex."""

    goal: Ints  # the one terminal that it leads to, or else _NOWHERE or _SHARED
    distance: Floats  # to that terminal
    onward: Ints  # the first edge of the way there


def contract_private_vertices(dag: Dag) -> Dag:
    """Replace the vertices that lead to one target only with shortest paths to it.

    No branching can happen there.
    """
    goal, distance, onward = _private_paths(dag.tail, dag.head, dag.cost, dag.terminals)
    useful = np.flatnonzero((goal[dag.tail] == _SHARED) & (goal[dag.head] != _NOWHERE))
    through = dag.head[useful]
    head = np.where(goal[through] == _SHARED, through, goal[through])

    def adds(edge: int) -> list[str]:
        names = list(dag.adds(useful[edge]))
        vertex = through[edge]
        while vertex != head[edge]:
            names += dag.adds(onward[vertex])
            vertex = dag.head[onward[vertex]]
        return names

    cost = dag.cost[useful] + distance[through]
    return _without_parallels(Dag(dag.tail[useful], head, cost, dag.terminals, adds))


def skip_free_first_steps(dag: Dag) -> Dag:
    """Let the edges out of a vertex that costs nothing to form leave the root instead."""
    free = np.flatnonzero((dag.tail == ROOT) & (dag.cost == 0))
    entrance = np.full(dag.vertex_count, -1)
    entrance[dag.head[free]] = free
    before = entrance[dag.tail]

    def adds(edge: int) -> list[str]:
        skipped = dag.adds(before[edge]) if before[edge] >= 0 else ()
        return [*skipped, *dag.adds(edge)]

    tail = np.where(before >= 0, ROOT, dag.tail)
    return _without_parallels(replace(dag, tail=tail, adds=adds))


def _without_parallels(dag: Dag) -> Dag:
    """Keep the cheapest edge between any two vertices, and sort the edges by head."""
    ranked = np.lexsort((dag.cost, dag.tail, dag.head))
    ends = (dag.head * dag.vertex_count + dag.tail)[ranked]
    is_cheapest = np.diff(ends, prepend=-1) != 0
    return dag.select(ranked[is_cheapest])


@compiled_entry()
def _private_paths(tail: Ints, head: Ints, cost: Floats, terminals: Ints) -> _PrivatePaths:
    count = terminals.max() + 1 if len(terminals) else 1
    goal = np.full(count, _NOWHERE)
    distance = np.zeros(count)
    onward = np.full(count, -1)
    for terminal in terminals:
        goal[terminal] = terminal
    goal[ROOT] = _SHARED
    for edge in range(len(tail) - 1, -1, -1):
        below, above = tail[edge], head[edge]
        if goal[above] == _NOWHERE:
            continue
        if goal[above] == _SHARED or goal[below] not in (_NOWHERE, goal[above]):
            goal[below] = _SHARED
            distance[below] = 0.0
        elif goal[below] == _NOWHERE or cost[edge] + distance[above] < distance[below]:
            goal[below] = goal[above]
            distance[below] = cost[edge] + distance[above]
            onward[below] = edge
    return _PrivatePaths(goal, distance, onward)
