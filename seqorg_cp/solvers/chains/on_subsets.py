"""The graph of chains on H, for any cost.

A chain *stops* at a target or a required group, and may stop at any group inside two targets. It
*passes* a group that only one target holds, and may pass one that would use more, or less, as a
fork. Where a fork makes no difference it always stops, which keeps the edges few. Two vertices are
joined by their Pareto-optimal chains under the cost and the amounts, so every chain is matched by
an edge that is no worse in any of them.

The chains are extended backwards, from the largest groups down, with a sort for each size. A fork
of k elements can end a chain from each of its 2^k subsets, so the graph may prove too large.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...problem.errors import TooLarge, too_large
from ..clock import Clock
from ..cpsat.subsets import SubsetGraph
from ..params import RelaxationParams
from ..steiner.dag import ROOT, Dag
from .copies import Chains, places_in_runs
from .resources import FORK, PASSED, Resource, holder_counts, vertex_amounts

_NO_REST = -1
_CHAINS_PER_FLOW = 2  # that may be listed: many are dominated, or only the rest of a longer one


class _Vertices(NamedTuple):
    stops: np.ndarray  # a chain may start and end here
    passes: np.ndarray  # a chain may go through
    flows: int  # roughly, in the graph of chains


class _Level(NamedTuple):
    """The chains that start at groups of one size. A chain is a step and then another chain."""

    tail: np.ndarray
    end: np.ndarray
    step: np.ndarray
    rest: np.ndarray  # counted through all levels; or _NO_REST
    weights: np.ndarray  # the cost, and then a column per resource

    def select(self, rows: np.ndarray) -> "_Level":
        return _Level(*(field[rows] for field in self))


def chains_on_subsets(
    graph: SubsetGraph,
    allowed: np.ndarray,
    resources: list[Resource],
    members: list,
    params: RelaxationParams,
    clock: Clock,
) -> Chains:
    """Return the chains of allowed steps. `members` are the vertices that must be formed."""
    at_vertex = vertex_amounts(resources, len(graph.sizes))
    rooms = np.array([each.room for each in resources])
    vertices = _classify(graph, at_vertex, rooms, members)
    if vertices.flows > params.most_flows:
        raise _too_many(params)

    of_step = _weights_of_steps(graph, resources)
    of_passing = np.insert(at_vertex[:, PASSED], 0, 0, axis=1)  # which costs nothing
    most_weights = np.append(np.inf, rooms)
    tail_sizes = np.where(allowed, graph.sizes[graph.tail], -1)
    none = np.empty(0, int)
    levels = [_Level(none, none, none, none, of_step[none])]
    for size in clock.checking(reversed(range(int(graph.sizes.max())))):
        steps = np.flatnonzero(tail_sizes == size)
        stopping = steps[vertices.stops[graph.head[steps]]]
        passing = steps[vertices.passes[graph.head[steps]]]
        single = _Level(
            tail=graph.tail[stopping],
            end=graph.head[stopping],
            step=stopping,
            rest=np.full(len(stopping), _NO_REST),
            weights=of_step[stopping],
        )
        weights = of_step[passing] + of_passing[graph.head[passing]]
        level = _joined([single, _extended(graph, passing, weights, levels, params)])
        ends = level.tail * len(graph.sizes) + level.end  # both, as one number
        kept = _pareto(ends, level.weights, most_weights, params.most_parallel_edges)
        levels.append(level.select(kept))
    chains = _joined(levels)

    def adds(chain: int) -> list[str]:
        names: list[str] = []
        while chain != _NO_REST:
            names += graph.dag.adds(chains.step[chain])
            chain = chains.rest[chain]
        return names

    edges = np.flatnonzero(vertices.stops[chains.tail])
    dag = Dag(chains.tail, chains.end, chains.weights[:, 0], graph.dag.terminals, adds)
    return Chains(dag.select(edges), chains.weights[edges, 1:], max(vertices.flows, len(edges)))


def _classify(
    graph: SubsetGraph, at_vertex: np.ndarray, rooms: np.ndarray, members: list
) -> _Vertices:
    holders = holder_counts(graph)
    is_member = np.isin(np.arange(len(graph.sizes)), members)
    may_fork = (holders > 1) & (at_vertex[:, FORK] <= rooms).all(axis=1)
    fork_differs = (at_vertex[:, FORK] != at_vertex[:, PASSED]).any(axis=1)
    stops = is_member | may_fork
    stops[ROOT] = True
    passes = ~is_member & (fork_differs | (holders == 1))
    chains_into = np.where(fork_differs, 2.0**graph.sizes, graph.sizes + 1)
    return _Vertices(stops, passes, flows=int((holders * chains_into)[may_fork].sum()))


def _weights_of_steps(graph: SubsetGraph, resources: list[Resource]) -> np.ndarray:
    columns = [graph.dag.cost]
    for each in resources:
        columns.append(graph.prices(each.per_step) if each.per_step else np.zeros(len(graph.tail)))
    return np.stack(columns, axis=1)


def _extended(
    graph: SubsetGraph,
    steps: np.ndarray,
    weights: np.ndarray,
    levels: list[_Level],
    params: RelaxationParams,
) -> _Level:
    """Put each step, with its weights, before each chain that starts at its head.

    Those are in the last level, which is sorted by tail.
    """
    above = levels[-1]
    listed = sum(len(level.tail) for level in levels)
    first = np.searchsorted(above.tail, graph.head[steps], "left")
    counts = np.searchsorted(above.tail, graph.head[steps], "right") - first
    if listed + counts.sum() > _CHAINS_PER_FLOW * params.most_flows:
        raise _too_many(params)
    step = np.repeat(steps, counts)
    rest = np.repeat(first, counts) + places_in_runs(counts)
    return _Level(
        tail=graph.tail[step],
        end=above.end[rest],
        step=step,
        rest=listed - len(above.tail) + rest,
        weights=np.repeat(weights, counts, axis=0) + above.weights[rest],
    )


def _joined(levels: Sequence[_Level]) -> _Level:
    return _Level(*map(np.concatenate, zip(*levels, strict=True)))


def _too_many(params: RelaxationParams) -> TooLarge:
    return too_large("cpsat", f"{params.most_flows:,} flows on chains")


def _pareto(ends: np.ndarray, weights: np.ndarray, rooms: np.ndarray, most: int) -> np.ndarray:
    """Return the rows that fit and that no row with the same ends dominates, sorted by their ends.

    Past `most` of them, the last stands in for the rest: it is given the least of each weight.
    Invariant: a row that fits is still left, or some kept row is no worse in any weight.
    """
    left = np.lexsort((*weights.T[::-1], ends))  # by ends, then by cost, then by the amounts
    left = left[(weights[left] <= rooms).all(axis=1)]
    kept = [np.empty(0, int)]
    while len(left):
        starts = np.flatnonzero(np.diff(ends[left], prepend=-1))  # of the runs with the same ends
        cheapest = left[starts]
        kept.append(cheapest)
        if len(kept) > most:
            weights[cheapest] = np.minimum.reduceat(weights[left], starts)
        rivals = np.repeat(cheapest, np.diff(starts, append=len(left)))
        left = left[(weights[left] < weights[rivals]).any(axis=1)]
    rows = np.concatenate(kept)
    return rows[np.argsort(ends[rows], kind="stable")]
