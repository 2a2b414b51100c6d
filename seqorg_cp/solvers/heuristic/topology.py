"""Steiner topologies: trees that say where the targets part, and leave the steps' order open.

A node is a mask, and lies at what that has in common with all below it. A *free* node has the bits
of all elements, and so lies at their intersection. Every new node gets higher bits of its own, so
that each has one parent.

A move or a price takes one pass over the nodes on each target's way. Any topology can be laid out
as an organization, but that may break constraints, and may cost more than the price.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, count, pairwise
from random import Random
from typing import NamedTuple

from ...problem.groups import Group, Order
from ...problem.instance import Instance, required_groups
from ...problem.numbers import sum_in_order
from ..layout import Masks, lay_out_chain, lay_out_tree, orders_of

Path = tuple[int, ...]  # the nodes on a target's way, and last a free leaf
Topology = list[Path]  # by target

# The chances of a move's parts. Those that only constraints call for are the less likely.
_DISSOLVE = 0.3  # a fork goes, in place of a move: limits on forks and layers need that
_RENEW_FORK_LEFT = 0.8  # without the subtree, the fork that it leaves can lie higher
_BESIDE = 0.5  # the subtree gets a new fork beside its host's node, and does not hang under it
_VIA_REQUIRED = 0.3  # it goes through a required group, which no price would suggest
_FREE_FORK = 0.85  # a new fork lies at the intersection, as is best without constraints
# Those of a layout.
_REDRAW = 0.5  # a chain of the chosen target is drawn again, though it could stay
_SHUFFLE = 0.3  # a new chain ignores the costs, as a check may reject every cheap order

_HOST_SAMPLES = (1, 3, 20)  # the host is the most similar of so many, so it may be far or near
_SMALL_FORK = 4  # elements at most, for a fork that is drawn near the root
_LONGEST_PRICED_CHAIN = 16  # a greedy chain takes a quadratic number of prices
_CACHED_WORTHS = 2**16


class _Chain(NamedTuple):
    turn: float  # to be laid out; 0 for an old one
    names: list[str]


class Topologies(Masks):
    """Makes, moves, prices and lays out the topologies of one instance."""

    def __init__(self, instance: Instance, rng: Random) -> None:
        super().__init__(instance.elements)
        self.instance = instance
        self.rng = rng
        self._targets = list(map(self.mask, instance.targets))
        self._required = list(map(self.mask, required_groups(instance)))
        self._all_elements = self.mask(self.names)
        self._serial_numbers = count()
        self._worth = lru_cache(_CACHED_WORTHS)(self._formed_alone)

    def of(self, orders: Sequence[Order]) -> Topology:
        """Put a node wherever orders part or end, and at the required groups."""
        paths = [[*self.prefixes(order), self._new_node()] for order in orders]
        users = Counter(chain(*paths, self._required))
        topology = []
        for path in paths:
            nodes = (group for group, after in pairwise(path) if users[group] > users[after])
            topology.append((*nodes, path[-1]))
        return topology

    def moved(self, topology: Topology) -> Topology:
        """Dissolve a fork, or move a subtree under or beside a node of a similar target."""
        rng = self.rng
        mover = rng.choice(range(len(topology)))
        path = topology[mover]
        depth = rng.randrange(len(path))
        node = path[depth]
        is_leaf = node == path[-1]
        if not is_leaf and rng.random() < _DISSOLVE:
            return _replaced(topology, node, by=())
        if depth and rng.random() < _RENEW_FORK_LEFT:
            topology = _replaced(topology, path[depth - 1], by=(self._fork(mover, mover),))

        host = self._similar_target(mover)
        stem = _above(node, topology[host])  # it cannot move into itself
        stem = stem[: rng.randint(0, len(stem))]
        ends_in_leaf = stem == topology[host]  # and nothing can hang under that
        if stem and (ends_in_leaf or rng.random() < _BESIDE):
            fork = self._fork(mover, host)
            topology = _replaced(topology, stem[-1], by=(fork, stem[-1]))
            stem = (*stem[:-1], fork)
        else:
            stem += self._via_required_group(mover)
        return [stem + path[path.index(node) :] if node in path else path for path in topology]

    def _new_node(self, lacking: int = 0) -> int:
        """Return a node with the bits of all elements but these."""
        own_bits = next(self._serial_numbers) << len(self.names)
        return ~(own_bits | lacking)

    def _similar_target(self, mover: int) -> int:
        targets = self._targets
        sample = self.rng.choices(range(len(targets)), k=self.rng.choice(_HOST_SAMPLES))
        return max(sample, key=lambda other: (targets[other] & targets[mover]).bit_count())

    def _via_required_group(self, mover: int) -> Path:
        """Return now and then a node at a required group inside this target."""
        inside = [group for group in self._required if not group & ~self._targets[mover]]
        if not inside:
            return ()
        group = self.rng.choice(inside)
        node = self._new_node(lacking=self._all_elements & ~group)
        return (node,) if self.rng.random() < _VIA_REQUIRED else ()

    def _fork(self, mover: int, host: int) -> int:
        """Return a free node, or now and then one at an allowed part of two targets' overlap."""
        if self.rng.random() < _FREE_FORK:
            return self._new_node()
        one, other = self.instance.targets[mover], self.instance.targets[host]
        names = self._drawn((), sorted(one & other))
        order = list(lay_out_chain(self.instance, frozenset(), names, later=one | other))
        few = self.rng.randint(1, _SMALL_FORK)
        kept = self.rng.choice((order, order[:-1], order[:few]))
        return self._new_node(lacking=self.mask(one.difference(kept)))

    def price(self, topology: Topology) -> float:
        """Return the cost as if the order of the steps made no difference."""
        edges = {edge for way in self._ways(topology) for edge in pairwise(way)}
        return sum_in_order(self._worth(head) - self._worth(tail) for tail, head in edges)

    def laid_out(self, topology: Topology, old: Sequence[Order]) -> dict[str, Order]:
        """Keep the old chains that are still needed, but for some of one target's now and then.

        The new ones give way where they would meet another, the shortest least.
        """
        chosen = self.rng.randrange(2 * len(old))  # half the time this is no target
        chains: dict[tuple[int, int], _Chain] = {}  # by tail and head
        for target, (way, order) in enumerate(zip(self._ways(topology), old, strict=True)):
            for tail, head in pairwise(way):
                if tail != head and (tail, head) not in chains:
                    is_redrawn = target == chosen and self.rng.random() < _REDRAW
                    chains[tail, head] = self._chain(tail, head, order, is_redrawn)
        in_turn = {
            (self._group(tail), self._group(head)): chains[tail, head].names
            for tail, head in sorted(chains, key=chains.__getitem__)
        }
        return orders_of(self.instance, lay_out_tree(self.instance, in_turn))

    def _chain(self, tail: int, head: int, old: Order, is_redrawn: bool) -> _Chain:
        names = list(old[tail.bit_count() : head.bit_count()])
        is_new = is_redrawn or self.mask(names) != head ^ tail
        if is_new:
            names = self._drawn(self.members(tail), self.members(head ^ tail))
        tie_break = self.rng.random()
        return _Chain(len(names) + tie_break if is_new else 0, names)

    def _drawn(self, start: Sequence[str], names: list[str]) -> list[str]:
        """Return the names shuffled, or in a promising order under one of the costs."""
        rng = self.rng
        cost = rng.choice(self.instance.costs)
        rng.shuffle(names)
        if rng.random() < _SHUFFLE:
            return names
        if cost.uses_weights:  # equal weights stay shuffled
            rank = {cost.weights[name]: place for place, name in enumerate(cost.chain(names))}
            names.sort(key=lambda name: rank[cost.weights[name]])
        if not cost.chain_is_optimal and len(names) <= _LONGEST_PRICED_CHAIN:
            for done in range(len(names)):
                group = (*start, *names[:done])
                noisy = {name: cost(group, name) * (1 + rng.random()) for name in names[done:]}
                names[done:] = sorted(noisy, key=noisy.__getitem__)
        return names

    def _ways(self, topology: Topology) -> Iterator[list[int]]:
        """Yield for each target the groups at its nodes, from the root on."""
        groups: dict[int, int] = {}  # by node
        for target, path in zip(self._targets, topology, strict=True):
            below = target
            for node in reversed(path):
                below &= groups.get(node, node)
                groups[node] = below
        return ([0, *map(groups.__getitem__, path)] for path in topology)

    def _group(self, mask: int) -> Group:
        return frozenset(self.members(mask))

    def _formed_alone(self, mask: int) -> float:
        cost = self.instance.cost
        names = self.members(mask)
        if not cost.has_formula:
            return len(names)
        return float(sum_in_order(cost.along(cost.chain(names))))


def _above(node: int, path: Path) -> Path:
    return path[: path.index(node)] if node in path else path


def _replaced(topology: Topology, node: int, by: Path) -> Topology:
    def spliced(path: Path) -> Path:
        place = path.index(node)
        return path[:place] + by + path[place + 1 :]

    return [spliced(path) if node in path else path for path in topology]
