"""The best multipliers, from the LP that the ascent only approaches.

It maximizes the sum of the terminals' distances, where each terminal's distances grow along an edge
by at most its multiplier, and the multipliers of an edge sum to at most its cost.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, vstack

from ..solvers.clock import Clock
from ..solvers.steiner.dag import ROOT, Dag, Flows

_TYPICAL_WEIGHT = 1e6  # of a tree in the LP, so that HiGHS's absolute tolerances hardly matter
# HiGHS gets some nine digits right, and a proof in integers needs up to fifteen. So a second LP
# looks for a correction, which moves no variable by more than this share of a tree's weight.
_CORRECTION = 1e-6
_TOO_MANY_DIGITS = 1e9


class Solution(NamedTuple):
    bound: float
    multipliers: np.ndarray
    usage: np.ndarray  # by flow: its value in the dual, which is the flow formulation


def optimal_multipliers(dag: Dag, flows: Flows, weight: float, clock: Clock) -> Solution | None:
    """`weight` is that of the best tree. Return None if the time is up, or the LP fails."""
    from scipy.optimize import linprog  # slow to import, and seldom needed

    size, vertex_count = len(flows.edge), dag.vertex_count
    offset = flows.targets() * vertex_count
    heads = offset + dag.head[flows.edge]
    distances = np.unique(heads)  # a variable for each pair of a terminal and a vertex
    columns = size + len(distances)

    def column(pairs: np.ndarray) -> np.ndarray:
        return size + np.searchsorted(distances, pairs)

    def ones(rows: np.ndarray, places: np.ndarray, row_count: int) -> coo_array:
        return coo_array((np.ones(len(rows)), (rows, places)), (row_count, columns))

    each = np.arange(size)
    has_tail = dag.tail[flows.edge] != ROOT  # the root's distance is 0
    tails = (offset + dag.tail[flows.edge])[has_tail]
    growth = ones(each, column(heads), size) - ones(each[has_tail], column(tails), size)
    edges, edge_of_flow = np.unique(flows.edge, return_inverse=True)
    matrix = vstack([growth - ones(each, each, size), ones(edge_of_flow, each, len(edges))])

    room = np.concatenate([np.zeros(size), dag.cost[edges]])
    objective = np.zeros(columns)
    objective[column(np.arange(len(dag.terminals)) * vertex_count + dag.terminals)] = -1

    unit = weight / _TYPICAL_WEIGHT
    solved = linprog(objective, matrix, room / unit, options={"time_limit": clock.remaining})
    if not solved.success:
        return None
    values, usage = solved.x * unit, -solved.ineqlin.marginals[:size]

    reach = weight * _CORRECTION
    if weight > _TOO_MANY_DIGITS and weight + objective @ values < reach:
        values = np.rint(values)  # so that what is left of each row is exact
        unit = reach / _TYPICAL_WEIGHT
        moves = np.column_stack([np.maximum(-values, -reach), np.full(columns, reach)]) / unit
        left = (room - matrix @ values) / unit
        solved = linprog(
            objective, matrix, left, bounds=moves, options={"time_limit": clock.remaining}
        )
        if solved.success:
            values += np.round(solved.x * unit, 2)  # lest 0.9999 be rounded down to 0
    return Solution(-objective @ values, values[:size], usage)
