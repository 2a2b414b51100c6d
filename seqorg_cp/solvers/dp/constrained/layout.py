"""Turns a tree of groups into orders, by laying out each of its edges as a chain of steps.

Chains that meet in a group would merge there, and that can add a fork. So they avoid each other,
greedily and at random. Nothing is guaranteed: the verifier judges the result.
"""

from random import Random
from typing import NamedTuple

from ....problem.groups import Group, Order
from ....problem.organization import untangle


class Edge(NamedTuple):
    tail: Group
    head: Group  # with one element more, or several


def laid_out(edges: list[Edge], rng: Random) -> list[Order]:
    """Return an order for each head. An edge must come after the one into its tail."""
    formed = {_mark(edge.head) for edge in edges}
    # Short edges have the fewest ways round a group, so they tend to go first.
    by_length = sorted(edges, key=lambda edge: len(edge.head - edge.tail) * (1 + rng.random()))
    chains = {edge: _chain(edge, formed, rng) for edge in by_length}
    orders: dict[Group, Order] = {frozenset(): ()}
    for edge in edges:
        orders.setdefault(edge.head, orders[edge.tail] + chains[edge])
    return untangle(orders.values())


def _mark(group: Group) -> int:
    """Return a hash that a step updates at once, however large the group."""
    return sum(map(hash, group))


def _chain(edge: Edge, formed: set[int], rng: Random) -> Order:
    """Shuffle the edge's elements, and put off one that would form a group again."""
    added = sorted(edge.head - edge.tail)
    left = rng.sample(added, len(added))
    chain = []
    mark = _mark(edge.tail)
    while len(left) > 1:
        free = (at for at in reversed(range(len(left))) if mark + hash(left[at]) not in formed)
        element = left.pop(next(free, 0))
        chain.append(element)
        mark += hash(element)
        formed.add(mark)
    return (*chain, *left)
