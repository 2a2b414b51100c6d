"""Steiner topologies: trees that say where the targets part, and leave the steps' order open.

A node is a mask, and lies at what that has in common with all below it. A *free* node has the bits
of all elements, and so lies at their intersection. Every new node gets higher bits of its own, so
that each has one parent.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, count, pairwise, takewhile
from random import Random

from ...problem.groups import Order
from ...problem.instance import Instance, required_groups
from ..layout import Masks, lay_out_chain, lay_out_tree, orders_of

Topology = list[tuple[int, ...]]  # by target: the nodes on its way, and last a free leaf
_LONGEST_PRICED_CHAIN = 16  # a greedy chain takes a quadratic number of prices


class Topologies(Masks):
    def __init__(self, instance: Instance, rng: Random) -> None:
        super().__init__(instance.elements)
        self.instance, self.rng = instance, rng
        self._targets = list(map(self.mask, instance.targets))
        self._required = list(map(self.mask, required_groups(instance)))
        self._free = (~(number << len(self.names)) for number in count())
        self._worth = lru_cache(2**16)(self._formed_alone)

    def of(self, orders: Sequence[Order]) -> Topology:
        """Put a node wherever orders part or end, and at the required groups."""
        paths = [[*self.prefixes(order), next(self._free)] for order in orders]
        users = Counter(chain(*paths, self._required))
        return [(*(a for a, b in pairwise(p) if users[a] > users[b]), p[-1]) for p in paths]

    def moved(self, topology: Topology) -> Topology:
        """Dissolve a fork, or move a subtree under or beside a node of a similar target."""
        rng, places = self.rng, range(len(topology))
        path = topology[mover := rng.choice(places)]
        node = path[depth := rng.randrange(len(path))]
        if node != path[-1] and rng.random() < 0.3:
            return _replaced(topology, node)
        if depth and rng.random() < 0.8:  # the fork that it leaves may move
            topology = _replaced(topology, path[depth - 1], self._fork(mover, mover))
        some = rng.choices(places, k=rng.choice((1, 3, 20)))
        host = max(some, key=lambda t: (self._targets[t] & self._targets[mover]).bit_count())
        stem = tuple(takewhile(node.__ne__, topology[host]))
        stem = stem[: rng.randint(0, len(stem))]
        if stem and (stem[-1] == topology[host][-1] or rng.random() < 0.5):
            fork = self._fork(mover, host)
            topology, stem = _replaced(topology, stem[-1], fork, stem[-1]), (*stem[:-1], fork)
        elif wanted := [group for group in self._required if not group & ~self._targets[mover]]:
            fork = next(self._free) & (rng.choice(wanted) | -1 << len(self.names))
            stem += (fork,) * (rng.random() < 0.3)
        return [stem + path[path.index(node) :] if node in path else path for path in topology]

    def _fork(self, *places: int) -> int:
        """Return a free node, or now and then one at an allowed part of two targets' overlap."""
        rng, (one, other) = self.rng, (self.instance.targets[place] for place in places)
        if rng.random() < 0.85:
            return next(self._free)
        names = self._drawn((), sorted(one & other))
        order = list(lay_out_chain(self.instance, frozenset(), names, later=one | other))
        kept = order[: rng.choice((None, -1, rng.randint(1, 4)))]
        return next(self._free) & ~self.mask(one.difference(kept))

    def price(self, topology: Topology) -> float:
        """Return the cost as if the order of the steps made no difference."""
        edges = {edge for way in self._ways(topology) for edge in pairwise(way)}
        return sum(self._worth(head) - self._worth(tail) for tail, head in edges)

    def laid_out(self, topology: Topology, old: Sequence[Order]) -> dict[str, Order]:
        """Keep the old chains that are still needed, but for some of one target's now and then.

        The new ones give way where they would meet another, the shortest least.
        """
        chains, redrawn = {}, self.rng.randrange(2 * len(old))
        for place, (way, order) in enumerate(zip(self._ways(topology), old, strict=True)):
            for tail, head in pairwise(way):
                if tail != head and (tail, head) not in chains:
                    names = list(order[tail.bit_count() : head.bit_count()])
                    is_redrawn = place == redrawn and self.rng.random() < 0.5
                    if is_new := is_redrawn or self.mask(names) != head ^ tail:
                        names = self._drawn(self.members(tail), self.members(head ^ tail))
                    chains[tail, head] = is_new * (len(names) + self.rng.random()), names
        ranked = {
            (frozenset(self.members(tail)), frozenset(self.members(head))): chains[tail, head][1]
            for tail, head in sorted(chains, key=chains.__getitem__)
        }
        return orders_of(self.instance, lay_out_tree(self.instance, ranked))

    def _drawn(self, start: Sequence[str], names: list[str]) -> list[str]:
        """Return the names shuffled, or in a promising order under one of the costs."""
        rng, cost = self.rng, self.rng.choice(self.instance.costs)
        rng.shuffle(names)
        if rng.random() < 0.3:
            return names
        if cost.uses_weights:
            rank = {cost.weights[name]: place for place, name in enumerate(cost.chain(names))}
            names.sort(key=lambda name: rank[cost.weights[name]])
        if not cost.chain_is_optimal and len(names) <= _LONGEST_PRICED_CHAIN:
            for done in range(len(names)):
                group = (*start, *names[:done])
                names[done:] = sorted(
                    names[done:], key=lambda a: cost(group, a) * (1 + rng.random())
                )
        return names

    def _ways(self, topology: Topology) -> Iterator[list[int]]:
        """Yield for each target the groups at its nodes, from the root on."""
        groups: dict[int, int] = {}
        for below, path in zip(self._targets, topology, strict=True):
            for node in reversed(path):
                groups[node] = below = groups.get(node, node) & below
        return ([0, *map(groups.__getitem__, path)] for path in topology)

    def _formed_alone(self, mask: int) -> float:
        cost, names = self.instance.cost, self.members(mask)
        return float(sum(cost.along(cost.chain(names)))) if cost.has_formula else len(names)


def _replaced(topology: Topology, node: int, *new: int) -> Topology:
    return [p[: (at := p.index(node))] + new + p[at + 1 :] if node in p else p for p in topology]
