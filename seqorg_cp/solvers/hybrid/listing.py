"""The search on H: for the optimum, or for distinct organizations, cheapest first.

A result that is not proven ends each listing.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from ..clock import Stopped
from ..contract import Options
from ..cpsat.subsets import SubsetGraph
from ..result import Result
from .problem import OnSubsets
from .search import solve_exactly
from .under_rules import solve_under_rules


def solve_on_subsets(
    subsets: SubsetGraph, allowed: np.ndarray, options: Options, excluded: Sequence[list[int]] = ()
) -> Result:
    """`excluded` lists edge sets to avoid, numbered among the allowed edges."""
    if subsets.instance.rules:
        return solve_under_rules(subsets, allowed, options, excluded)
    dag = subsets.dag.select(np.flatnonzero(allowed))
    problem = OnSubsets(subsets, dag, options.incumbent, excluded, options.reduce)
    solve_exactly(problem, options)
    return problem.result()


def by_exclusion(graph: SubsetGraph, allowed: np.ndarray, options: Options) -> Iterator[Result]:
    """Solve again and again, each time without the organizations so far. Holds for any model."""
    excluded: list[list[int]] = []
    while True:
        result = _optimum(graph, allowed, options, excluded)
        if result.status != "infeasible":
            yield result
        if result.status != "optimal":
            return
        excluded.append((np.cumsum(allowed) - 1)[_telling_edges(graph, result)].tolist())


def by_partition(graph: SubsetGraph, allowed: np.ndarray, options: Options) -> Iterator[Result]:
    """Split what is left after each optimum by the first step that differs (Lawler, 1972).

    Each part only removes edges, so the reductions hold in it. A part is solved when it comes up.
    """
    ticket = count()
    queue: list[tuple[float, bool, int, list[int], Result | None]] = [(0, True, -1, [], None)]
    while queue:
        _, _, _, removed, result = heapq.heappop(queue)
        if result is None:
            remaining = allowed.copy()
            remaining[removed] = False
            result = _optimum(graph, remaining, options, [])
            if not result.proven:
                yield result
                return
            if result.cost is not None:
                heapq.heappush(queue, (result.cost, False, next(ticket), removed, result))
            continue
        yield result
        for edge in _telling_edges(graph, result):
            heapq.heappush(queue, (result.cost or 0, True, next(ticket), [*removed, edge], None))
            rivals = range(*np.searchsorted(graph.head, graph.head[edge] + np.arange(2)))
            removed = [*removed, *(rival for rival in rivals if rival != edge)]


def _optimum(
    graph: SubsetGraph, allowed: np.ndarray, options: Options, excluded: list[list[int]]
) -> Result:
    try:
        return solve_on_subsets(graph, allowed, options.afresh(graph.instance), excluded)
    except Stopped:
        return Result(graph.instance, "unknown")


def _telling_edges(graph: SubsetGraph, result: Result) -> list[int]:
    """Return the edges that tell an organization from all others, from each target to the root."""
    ignored = 2 if graph.instance.cost.free_start else 0
    edges = []
    for order in (result.orders or {}).values():
        for size in range(len(order), ignored, -1):
            first = np.searchsorted(graph.head, graph.vertex(frozenset(order[:size])) or 0)
            edges.append(int(first) + sorted(order[:size]).index(order[size - 1]))
    return list(dict.fromkeys(edges))
