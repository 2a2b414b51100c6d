"""The book's DP (Theorem 4.2): the Dreyfus–Wagner (1971) recurrence on the normalized graph.

λ(g, s) is the least weight of a subtree from g that holds the targets s and has its leaves in s.
The optimum is λ(∅, all targets). With s' = s \\ {g}, as a subtree from g holds g anyway:

    no edge out of g           λ(g, s) = 0 if s' is empty, and else +∞
    one edge e, to h           λ(g, s) = [λ(h, s') + w(e)]
    edges e1, e2, to h1, h2    λ(g, s) = min [λ(h1, s1) + w(e1)] + [λ(h2, s2) + w(e2)]

The minimum is over the splits of s' into s1 and s2. A bracket counts 0 if its set is empty, as its
edge is then not taken. A vertex has 3^m splits at most: each target is in s1, s2 or neither.

In the code a set of targets is a *family*, and a bit mask. A table holds the families of the
targets that its vertex can reach; λ is +∞ for the others.
"""

import math
from collections.abc import Iterator, Mapping
from functools import reduce
from operator import or_

import networkx as nx

from ...problem.numbers import Number
from ..clock import Clock
from .normalize import Vertex

Table = dict[int, Number]  # λ at one vertex, by family

_SMALL_FAMILY = 255  # up to this mask, a pass over the subfamilies is too short to check the clock


def subfamilies(family: int) -> Iterator[int]:
    """Yield each subset of the bits, from the largest number down."""
    part = family
    while part:
        yield part
        part = (part - 1) & family
    yield 0


class Tables:
    """λ on a normalized graph. `bits` gives each target's vertex its bit.

    The size is known at once, as `entries` and `comparisons`. `fill` then computes the `values`.
    """

    def __init__(self, graph: nx.DiGraph, bits: Mapping[Vertex, int]) -> None:
        self.graph, self.bits = graph, bits
        self.leaves_first: list[Vertex] = list(nx.topological_sort(graph))[::-1]
        self.values: dict[Vertex, Table] = {}
        self.reach: dict[Vertex, int] = {}  # the targets at or below a vertex
        self.entries = 0
        self.comparisons = 0
        for vertex in self.leaves_first:
            below = [self.reach[head] for head in graph[vertex]]
            self.reach[vertex] = reduce(or_, below, bits.get(vertex, 0))
            self.entries += 2 ** self.reach[vertex].bit_count()
            if len(below) == 2:
                self.comparisons += _split_count(below[0], below[1])

    def fill(self, clock: Clock) -> None:
        for vertex in self.leaves_first:
            clock.check()
            branches = [self._branch(vertex, head) for head in self.graph[vertex]]
            if len(branches) == 0:
                table: Table = {0: 0}
            elif len(branches) == 1:
                table = branches[0]
            else:
                table = _best_splits(branches[0], branches[1], clock)
            if vertex in self.bits:  # so far the table is by s', and s may hold the vertex too
                own = self.bits[vertex]
                table |= {family | own: value for family, value in table.items()}
            self.values[vertex] = table

    def subtree(self, vertex: Vertex, family: int) -> Iterator[tuple[Vertex, Vertex]]:
        """Yield the edges of a subtree that weighs λ(vertex, family)."""
        family &= ~self.bits.get(vertex, 0)
        if not family:
            return
        heads = list(self.graph[vertex])
        parts = [family]
        if len(heads) == 2:
            first, second = (self._branch(vertex, head) for head in heads)
            part = _best_part(first, second, family)
            parts = [part, family ^ part]
        for head, part in zip(heads, parts, strict=True):
            if part:
                yield vertex, head
                yield from self.subtree(head, part)

    def _branch(self, vertex: Vertex, head: Vertex) -> Table:
        """Return the bracket [λ(h, s) + w(e)] for each s."""
        weight = self.graph[vertex][head]["weight"]
        return {s: value + weight if s else 0 for s, value in self.values[head].items()}


def _split_count(first: int, second: int) -> int:
    """Return how many splits of non-empty families there are, given what two edges can reach."""
    by_both = (first & second).bit_count()
    by_one = (first ^ second).bit_count()
    return 3**by_both * 2**by_one - 1


def _best_splits(first: Table, second: Table, clock: Clock) -> Table:
    """Return for each family the least first[s1] + second[s2] over its splits."""
    first_reach = max(first)  # a table's largest mask has all its targets
    second_reach = max(second)
    table: Table = dict.fromkeys(subfamilies(first_reach | second_reach), math.inf)
    for s1, weight in first.items():
        free = second_reach & ~s1
        if free > _SMALL_FAMILY:
            clock.check()
        s2 = free
        while True:  # subfamilies(free), written out because all the time is spent here
            value = weight + second[s2]
            if value < table[s1 | s2]:
                table[s1 | s2] = value
            if not s2:
                break
            s2 = (s2 - 1) & free
    return table


def _best_part(first: Table, second: Table, family: int) -> int:
    """Return s1 of the best split of one family."""
    possible = (s1 for s1 in subfamilies(family) if s1 in first and family ^ s1 in second)
    return min(possible, key=lambda s1: first[s1] + second[family ^ s1])
