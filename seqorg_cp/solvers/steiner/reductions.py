"""Reductions that replace paths with single edges.

They keep an optimum where any subtree counts: under no constraints but those that remove edges.
"""

from dataclasses import replace

import numpy as np

from ..compiling import compiled
from .dag import ROOT, Dag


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
        return [*(dag.adds(before[edge]) if before[edge] >= 0 else ()), *dag.adds(edge)]

    return _without_parallels(replace(dag, tail=np.where(before >= 0, ROOT, dag.tail), adds=adds))


def _without_parallels(dag: Dag) -> Dag:
    ranked = np.lexsort((dag.cost, dag.tail, dag.head))
    ends = (dag.head * dag.vertex_count + dag.tail)[ranked]
    return dag.select(ranked[np.diff(ends, prepend=-1) != 0])


_NOWHERE, _SHARED = -1, -2


@compiled("(i8[::1], i8[::1], f8[::1], i8[::1])")
def _private_paths(
    tail: np.ndarray, head: np.ndarray, cost: np.ndarray, terminals: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return for each vertex its one target, if so, the distance to it and the edge to take."""
    count = 1
    for terminal in terminals:
        count = max(count, terminal + 1)
    goal, onward, distance = np.full(count, _NOWHERE), np.full(count, -1), np.zeros(count)
    for terminal in terminals:
        goal[terminal] = terminal
    goal[ROOT] = _SHARED
    for edge in range(len(tail) - 1, -1, -1):
        below, above = tail[edge], head[edge]
        if goal[above] == _NOWHERE:
            continue
        if goal[above] == _SHARED or goal[below] not in (_NOWHERE, goal[above]):
            goal[below], distance[below] = _SHARED, 0.0
        elif goal[below] == _NOWHERE or cost[edge] + distance[above] < distance[below]:
            goal[below], onward[below] = goal[above], edge
            distance[below] = cost[edge] + distance[above]
    return goal, distance, onward
