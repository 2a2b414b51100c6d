"""The second stage of an expansion: a limit on the targets through a group, as structure.

A vertex that only k of its targets may pass is *split*: it gets a copy for each set of up to k of
them, its *sharers*. The targets through a vertex also pass its parent, so an edge joins two such
copies only if the head's sharers are among the tail's.

Invariant: an image keeps its cost and amounts, if each vertex goes to the copy for the targets that
pass it. With m targets a vertex gets about m^k copies, so only a small k is worth it.
"""

from itertools import combinations

import numpy as np

from ..params import RelaxationParams
from ..steiner.dag import StepGraph
from .copies import ALL_TARGETS, Copies, firsts, places_in_runs
from .resources import Resource, holder_counts, tightest

_MOST_TARGETS = 62  # a set of them is the bits of an int64


def with_sharers(
    copies: Copies, graph: StepGraph, resources: list[Resource], params: RelaxationParams
) -> tuple[Copies, np.ndarray]:
    """Return the new graph, and which vertices of `graph` are split: none, if it grew too large."""
    none_split = np.zeros(len(graph.sizes), bool)
    most_through = tightest([each.most_through for each in resources], len(graph.sizes))
    is_split = (most_through < holder_counts(graph)) & (most_through <= params.most_sharers)
    if not is_split.any() or len(graph.dag.terminals) > _MOST_TARGETS:
        return copies, none_split

    edges = copies.edges
    gets_copies = np.zeros(len(copies.origin), bool)
    for end in (edges.tail, edges.head):
        gets_copies[end] = is_split[copies.origin[end]]
    gets_copies[copies.terminals] = False
    sets = [[ALL_TARGETS]] * len(copies.origin)
    for vertex in np.flatnonzero(gets_copies):
        origin = copies.origin[vertex]
        sets[vertex] = _sets_of_holders(graph, origin, int(most_through[origin]))

    counts = np.array([len(each) for each in sets])
    pairs = counts[edges.tail] * counts[edges.head]  # by edge: of a tail's copy and a head's
    if pairs.sum() > params.most_flows:
        return copies, none_split

    edges = edges.select(np.repeat(np.arange(len(pairs)), pairs))
    tail_copy, head_copy = np.divmod(places_in_runs(pairs), counts[edges.head])
    tail = firsts(counts)[edges.tail] + tail_copy
    head = firsts(counts)[edges.head] + head_copy
    sharers = np.concatenate(sets)
    edges = edges._replace(tail=tail, head=head, open_to=sharers[tail] & sharers[head])
    is_nested = (edges.open_to == sharers[head]) | (sharers[head] == ALL_TARGETS)
    return copies.multiplied(counts, edges.select(is_nested)), is_split


def _sets_of_holders(graph: StepGraph, vertex: int, most: int) -> list[int]:
    """Return each set of 1 to `most` targets that hold the vertex, or else the empty set alone."""
    targets = graph.masks[graph.dag.terminals]
    holders = np.flatnonzero(graph.masks[vertex] & ~targets == 0)
    bits = (1 << holders).tolist()
    sets: list[int] = []
    for size in range(1, most + 1):
        sets += map(sum, combinations(bits, size))
    return sets or [0]
