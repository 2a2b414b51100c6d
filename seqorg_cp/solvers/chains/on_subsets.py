"""The graph of chains on H, for any cost.

A chain *stops* at a target or a required group, and may stop at any group inside two targets. It
*passes* a group that only one target holds, and may pass one that would use more, or less, as a
fork. Where a fork makes no difference it always stops, which keeps the edges few. Two vertices are
joined by their Pareto-optimal chains under the cost and the amounts, so every chain is matched by
an edge that is no worse in any of them.
"""

from typing import NamedTuple

import numpy as np

from ...problem.errors import too_large
from ..clock import Clock
from ..compiling import compiled
from ..cpsat.subsets import SubsetGraph
from ..params import RelaxationParams
from ..steiner.dag import ROOT, Dag
from .resources import FORK, PASSED, Resource, holder_counts, vertex_amounts


class Chains(NamedTuple):
    dag: Dag  # on the vertices of the graph that it was made from
    amounts: np.ndarray  # by edge and resource: what its steps and the groups that it passes use
    flows: int  # roughly


def chains_on_subsets(
    graph: SubsetGraph,
    allowed: np.ndarray,
    resources: list[Resource],
    members: list,
    params: RelaxationParams,
    clock: Clock,
) -> Chains:
    """Extend the chains backwards, from the largest groups down. `members` must be formed."""
    at_vertex = vertex_amounts(resources, len(graph.sizes))
    rooms = np.array([np.inf, *(each.room for each in resources)])
    holders, is_member = holder_counts(graph), np.isin(np.arange(len(graph.sizes)), members)
    may_fork = (holders > 1) & (at_vertex[:, FORK] <= rooms[1:]).all(axis=1)
    differs = (at_vertex[:, FORK] != at_vertex[:, PASSED]).any(axis=1)
    stops, passes = is_member | may_fork, ~is_member & (differs | (holders == 1))
    stops[ROOT] = True
    flows = int((holders * np.where(differs, 2.0**graph.sizes, graph.sizes + 1))[may_fork].sum())
    if flows > params.most_flows:
        raise too_large("cpsat", f"{params.most_flows:,} flows on chains")

    columns = [graph.dag.cost]
    for each in resources:
        columns.append(graph.prices(each.per_step) if each.per_step else np.zeros(len(allowed)))
    of_step, of_passing = np.stack(columns, axis=1), np.insert(at_vertex[:, PASSED], 0, 0, axis=1)
    levels = []  # by the size of their tails, the chains' tails, ends, first steps, rests, weights
    tail, end, weights, done = np.empty(0, int), np.empty(0, int), of_step[:0], 0
    tail_sizes = np.where(allowed, graph.sizes[graph.tail], -1)
    for size in clock.checking(reversed(range(int(graph.sizes.max())))):
        steps = np.flatnonzero(tail_sizes == size)
        short, long = steps[stops[graph.head[steps]]], steps[passes[graph.head[steps]]]
        first, last = (np.searchsorted(tail, graph.head[long], side) for side in ("left", "right"))
        if done + (last - first).sum() > 2 * params.most_flows:
            raise too_large("cpsat", f"{params.most_flows:,} flows on chains")
        long, rest = np.repeat(long, last - first), ranges(first, last)
        step = np.concatenate([short, long])
        longer = of_step[long] + of_passing[graph.head[long]] + weights[rest]
        weights = np.concatenate([of_step[short], longer])
        end = np.concatenate([graph.head[short], end[rest]])
        rest = np.concatenate([np.full(len(short), -1), done - len(tail) + rest])
        tail = graph.tail[step]
        kept = _pareto(tail * len(stops) + end, weights, rooms, params.most_parallel_edges)
        tail, end, weights, done = tail[kept], end[kept], weights[kept], done + len(kept)
        levels.append((tail, end, step[kept], rest[kept], weights))
    tail, end, step, rest, weights = map(np.concatenate, zip(*levels, strict=True))

    def adds(chain: int) -> list[str]:
        return [*graph.dag.adds(step[chain]), *(adds(rest[chain]) if rest[chain] >= 0 else ())]

    edges = np.flatnonzero(stops[tail])
    dag = Dag(tail, end, weights[:, 0], graph.dag.terminals, adds).select(edges)
    return Chains(dag, weights[edges, 1:], max(flows, len(edges)))


def ranges(first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Return range(first[i], last[i]) for each i, joined."""
    counts = last - first
    return np.arange(counts.sum()) + np.repeat(last - np.cumsum(counts), counts)


def _pareto(ends: np.ndarray, weights: np.ndarray, rooms: np.ndarray, most: int) -> np.ndarray:
    """Return the rows that fit and that no row with the same ends dominates, sorted by their ends.

    Past `most` of them, the last stands in for the rest, with the least of each weight.
    """
    left = np.lexsort((*weights.T[::-1], ends))
    left, kept = left[(weights[left] <= rooms).all(axis=1)], [left[:0]]
    while len(left):
        starts = np.flatnonzero(np.diff(ends[left], prepend=-1))
        kept.append(cheapest := left[starts])
        if len(kept) > most:
            weights[cheapest] = np.minimum.reduceat(weights[left], starts)
        rivals = np.repeat(cheapest, np.diff(starts, append=len(left)))
        left = left[(weights[left] < weights[rivals]).any(axis=1)]
    rows = np.concatenate(kept)
    return rows[np.argsort(ends[rows], kind="stable")]


@compiled("b1[::1](i8[::1], i8[::1], f8[::1], i8[::1], i8[::1], f8[::1])")
def steps_of_chains(
    tail: np.ndarray,
    head: np.ndarray,
    cost: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    most: np.ndarray,
) -> np.ndarray:
    """Mark the steps on any path from `starts[i]` to `ends[i]` that costs `most[i]` or less."""
    marked = np.zeros(len(tail), np.bool_)
    before, after = np.empty(head[-1] + 1), np.empty(head[-1] + 1)
    for chain in range(len(starts)):
        for step in range(len(tail)):
            before[tail[step]] = before[head[step]] = after[tail[step]] = after[head[step]] = np.inf
        before[starts[chain]] = after[ends[chain]] = 0
        for step in range(len(tail)):
            before[head[step]] = min(before[head[step]], before[tail[step]] + cost[step])
        for step in range(len(tail) - 1, -1, -1):
            after[tail[step]] = min(after[tail[step]], cost[step] + after[head[step]])
            marked[step] |= before[tail[step]] + cost[step] + after[head[step]] <= most[chain]
    return marked
