"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) without constraints: "local search".

By the intersection theorem, a binary tree over the targets fixes an organization and its cost.
This file converts between the two and sets the temperatures; regrafting.py makes the moves.
It keeps the best tree, and has no other guarantee. Each cycle of heating and cooling is twice as
long as the last, so it suits any time limit.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, cycle
from typing import NamedTuple

import numpy as np

from ...problem.groups import Group, Order, twin_classes
from ...problem.instance import Instance
from ...problem.numbers import Number, total
from ...problem.organization import Branch, Organization, fold, untangle
from ..contract import Options
from .regrafting import NONE, WORD, Measure, Tree, anneal

_STAND_IN_SHARE = 0.15  # of the time: the prices are wrong, so long cycles would not pay
_FROZEN = 1e-6  # a temperature that only breaks ties, times a fork's typical saving
_MOVES_PER_FROZEN_MOVE = 8  # a short descent ends each cycle
# For the length of the next cycle, which must end in time to be of use.
_OFFER_MARGIN = 1.5  # times what the last tree took to lay out and verify
_ROOM_TO_DOUBLE = 5  # times the last cycle: enough for a doubled one, and a longer one after it
_LAST_SHARE = 0.85  # of the time that is left, for the last one


class _Twins(NamedTuple):
    """Elements that are in the same targets. They are one bit of a node's set."""

    names: Sequence[str]
    holders: Sequence[int]


def improve(options: Options) -> None:
    """Under other costs than the theorem's, try two stand-ins briefly."""
    instance = options.incumbent.instance
    if instance.cost.branches_at_intersections:
        Annealing(instance, instance.cost.by_element).run(options)
        return
    for by_element in (False, True):
        with options.briefly(_STAND_IN_SHARE) as own:
            Annealing(instance, by_element).run(replace(own, persist=False))


class Annealing:
    """Exact for unit, size and element costs. For others, typical prices stand in."""

    def __init__(self, instance: Instance, by_element: bool) -> None:
        """Take prices to depend on the element that is added, or else on the size of the group."""
        self.instance = instance
        self.cost = instance.cost
        self.is_discounted = self.cost.by_element and self.cost.free_start
        self.classes = self._classes()
        self.measure = self._by_element() if by_element else self._by_size()

    def run(self, options: Options) -> None:
        """Descend, and then heat and cool the best tree in ever longer cycles."""
        clock, params = options.clock, options.params.annealing
        best = self.tree(options.incumbent.organization)
        anneal(best, self.measure, 0, 1, 1, 0, clock.flag)  # no moves: only to weigh its nodes
        best_saving = -math.inf
        moves = params.moves_per_target * len(self.instance.targets)
        for number, heat in enumerate(chain([_FROZEN], cycle(params.temperatures))):
            started = clock.elapsed
            tree, saving = self.cycle(best, heat, moves, options.params.seed_of(number), options)
            searching = clock.elapsed - started
            if saving > best_saving:
                options.incumbent.offer_if_feasible(self.orders(tree), "local search")
            if saving >= best_saving:
                best = tree
                best_saving = saving
            if options.is_served or (number == params.brief_cycles and not options.persist):
                return
            clock.check()
            offering = clock.elapsed - started - searching
            growth = _growth(searching, room=clock.remaining - _OFFER_MARGIN * offering)
            moves = max(int(moves * growth), len(self.instance.targets))

    def cycle(
        self, start: Tree, heat: float, moves: int, seed: int, options: Options
    ) -> tuple[Tree, float]:
        """Heat, cool and freeze a copy of the tree. Return it with its saving."""
        scale = self.typical_worth(start)
        hot = scale * heat
        cool = hot / options.params.annealing.cooling
        frozen = scale * _FROZEN
        stop = options.clock.flag
        tree = Tree(*(array.copy() for array in start))
        anneal(tree, self.measure, moves, hot, cool, seed, stop)
        last_moves = moves // _MOVES_PER_FROZEN_MOVE
        return tree, anneal(tree, self.measure, last_moves, frozen, frozen, seed, stop)

    def _classes(self) -> list[_Twins]:
        classes = [
            _Twins(names, holders) for holders, names in twin_classes(self.instance.targets).items()
        ]
        if self.is_discounted:  # the lowest bit of a set must be its best free step
            weight = self.instance.weights.__getitem__
            return sorted(classes, key=lambda twins: -max(map(weight, twins.names)))
        # Without that, a class of one target makes no difference.
        shared = (twins for twins in classes if len(twins.holders) > 1)
        return sorted(shared, key=lambda twins: -len(twins.holders))

    def _by_element(self) -> Measure:
        prices = [self._prices(twins) for twins in self.classes]
        sums = np.nan_to_num(np.array([total(each) for each in prices], float), posinf=0)
        free = np.array([max(each) for each in prices] if self.is_discounted else [], float)
        return Measure(sizes=sums, by_size=np.empty(0), free=free)

    def _prices(self, twins: _Twins) -> list[Number]:
        """Where elements have no price of their own, that of a last step stands in."""
        if self.cost.by_element:
            return [self.cost.weights[name] for name in twins.names]
        target = self.instance.targets[twins.holders[0]]
        return [self.cost(target - {name}, name) for name in twins.names]

    def _by_size(self) -> Measure:
        largest: Group = max(self.instance.targets, key=len)
        prices = np.array(self.cost.along(self.cost.chain(largest)), float)
        by_size = np.cumsum([0.0, *np.nan_to_num(prices, posinf=0)])
        sizes = np.array([len(twins.names) for twins in self.classes], float)
        return Measure(sizes, by_size, free=np.empty(0))

    def typical_worth(self, tree: Tree) -> float:
        """Return the median that a fork saves beyond its parent: the unit of the temperatures."""
        forks = np.flatnonzero((tree.children[:, 0] != NONE) & (tree.parent != NONE))
        gains = tree.worth[forks] - tree.worth[tree.parent[forks]]
        gains = gains[gains > 0] if gains.any() else tree.worth[tree.worth > 0]
        return float(np.median(gains)) if len(gains) else 1.0

    def tree(self, organization: Organization | None) -> Tree:
        """Return the organization's branching, with each wide fork as a row of binary ones."""
        targets = self.instance.targets
        first_empty, second_empty = len(targets), len(targets) + 1
        leaf_count = len(targets) + 2
        node_count = 2 * leaf_count - 1
        parent = np.full(node_count, NONE)
        children = np.full((node_count, 2), NONE)
        common = np.zeros((node_count, len(self.classes) // WORD + 1), np.uint64)
        for bit, twins in enumerate(self.classes):
            common[list(twins.holders), bit // WORD] |= np.uint64(1 << bit % WORD)
        union = common.copy()
        unused = iter(range(leaf_count, node_count))

        def joined(one: int, other: int) -> int:
            fork = next(unused)
            parent[one] = parent[other] = fork
            children[fork] = one, other
            common[fork] = common[one] & common[other]
            union[fork] = union[one] | union[other]
            return fork

        tops = list(range(len(targets)))
        if organization:
            leaf_of = {target: leaf for leaf, target in enumerate(targets)}
            root, *branches = fold(organization)
            node_of: dict[Branch, int] = {}
            for branch in reversed(branches):
                # Several names at one branch are one target.
                leaves = [leaf_of[self.instance.groups[name]] for name in branch.targets[:1]]
                below = [node_of[child] for child in branch.children]
                node_of[branch] = functools.reduce(joined, leaves + below)
            tops = [node_of[branch] for branch in root.children]
        functools.reduce(joined, [first_empty, *tops, second_empty])
        return Tree(parent, children, common, union, worth=np.zeros(node_count))

    def orders(self, tree: Tree) -> dict[str, Order]:
        targets = self.instance.targets
        bits = [int.from_bytes(row.astype("<u8").tobytes(), "little") for row in tree.common]
        children = tree.children.tolist()
        orders = []
        root = len(bits) - 1
        pending: list[tuple[int, int, Order]] = [(root, 0, ())]
        while pending:
            node, parent_bits, order = pending.pop()
            if node < len(targets):
                orders.append((*order, *self.cost.chain(targets[node].difference(order))))
                continue
            order = (*order, *self.cost.chain(self._names(bits[node] & ~parent_bits)))
            pending += [(child, bits[node], order) for child in children[node] if child != NONE]
        return self.instance.name_orders(untangle(orders))

    def _names(self, bits: int) -> list[str]:
        names: list[str] = []
        while bits:
            highest = bits.bit_length() - 1
            names += self.classes[highest].names
            bits ^= 1 << highest
        return names


def _growth(seconds: float, room: float) -> float:
    """Return how much longer the next cycle may be than one that took these seconds."""
    if room > _ROOM_TO_DOUBLE * seconds:
        return 2
    return _LAST_SHARE * room / max(seconds, 1e-3)  # a shorter time is too coarse to go by
