"""The k cheapest organizations, each found by a search on H. A result that is not proven ends the
list.

Only the first search is of all organizations. It alone works on the caller's incumbent, where its
organization and bound outlast a stop.
"""

import heapq
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ..clock import Stopped
from ..contract import Options
from ..cpsat.subsets import SubsetGraph
from ..result import Result
from .on_subsets import solve_on_subsets


class _Part(NamedTuple):
    """The organizations that take none of the `removed` edges, in the order of the queue."""

    bound: float
    is_unsolved: bool  # at the same cost, a solved part is listed before more are solved
    ticket: int
    removed: list[int]
    optimum: Result | None = None


def list_best(h: SubsetGraph, allowed: np.ndarray, options: Options) -> Result:
    lister = _by_partition if options.reduce and h.instance.only_filters_steps else _by_exclusion
    found = list(islice(lister(h, allowed, options), min(options.best or 1, sys.maxsize)))
    if not found:
        return Result(h.instance, "infeasible")
    best = found[0]
    proven = tuple(each for each in found if each.proven)
    if len(proven) == len(found):
        return replace(best, alternatives=proven)
    if best.orders is None:
        raise Stopped
    return replace(best, status="feasible", alternatives=proven)


def _by_exclusion(h: SubsetGraph, allowed: np.ndarray, options: Options) -> Iterator[Result]:
    """Solve again and again, each time without the organizations so far. Holds for any model."""
    place_among_allowed = np.cumsum(allowed) - 1
    excluded: list[list[int]] = []
    while True:
        result = _optimum(h, allowed, options, excluded)
        options = options.afresh(h.instance)
        if result.status != "infeasible":
            yield result
        if result.status != "optimal":
            return
        excluded.append(place_among_allowed[_telling_edges(h, result)].tolist())


def _by_partition(h: SubsetGraph, allowed: np.ndarray, options: Options) -> Iterator[Result]:
    """Split what is left after each optimum by the first step that differs (Lawler, 1972).

    Each part only removes edges, so the reductions hold in it. A part is solved when it comes up.
    """
    tickets = count()
    queue = [_Part(0, True, next(tickets), [])]
    while queue:
        part = heapq.heappop(queue)
        if part.optimum is None:
            remaining = allowed.copy()
            remaining[part.removed] = False
            result = _optimum(h, remaining, options, [])
            options = options.afresh(h.instance)
            if not result.proven:
                yield result
                return
            if result.cost is not None:
                heapq.heappush(
                    queue, _Part(result.cost, False, next(tickets), part.removed, result)
                )
            continue

        yield part.optimum
        removed = part.removed
        for edge in _telling_edges(h, part.optimum):
            heapq.heappush(queue, _Part(part.bound, True, next(tickets), [*removed, edge]))
            # The later parts take this edge, so they take no other into its head.
            first, end = np.searchsorted(h.head, [h.head[edge], h.head[edge] + 1])
            removed = [*removed, *(rival for rival in range(first, end) if rival != edge)]


def _optimum(
    h: SubsetGraph, allowed: np.ndarray, options: Options, excluded: list[list[int]]
) -> Result:
    try:
        return solve_on_subsets(h, allowed, options, excluded)
    except Stopped:
        return Result(h.instance, "unknown")


def _telling_edges(h: SubsetGraph, result: Result) -> list[int]:
    """Return the edges that tell an organization from all others, from each target to the root.

    Where first steps are free, the two orders of a first pair count as one.
    """
    ignored = 2 if h.instance.cost.free_start else 0
    edges = []
    for order in (result.orders or {}).values():
        for size in range(len(order), ignored, -1):
            group = sorted(order[:size])  # the edges into it are in this order
            first_edge = int(np.searchsorted(h.head, h.vertex(frozenset(group)) or 0))
            edges.append(first_edge + group.index(order[size - 1]))
    return list(dict.fromkeys(edges))
