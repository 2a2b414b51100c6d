"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) without constraints: "local search".

By the intersection theorem, a binary tree over the targets fixes an organization and its cost.
This file converts between the two and sets the temperatures; regrafting.py makes the moves.
"""

import functools
import math
from dataclasses import replace
from itertools import chain, cycle

import numpy as np

from ...problem.groups import Group, Order, twin_classes
from ...problem.instance import Instance
from ...problem.numbers import Number, total
from ...problem.organization import Branch, Organization, fold, untangle
from ..contract import Options
from .regrafting import NONE, Measure, Tree, anneal


def improve(options: Options) -> None:
    """Under other costs than the theorem's, try two stand-ins briefly."""
    instance = options.incumbent.instance
    if instance.cost.branches_at_intersections:
        Annealing(instance, instance.cost.by_element).run(options)
        return
    for by_element in (False, True):
        with options.briefly(0.15) as own:
            Annealing(instance, by_element).run(replace(own, persist=False))


class Annealing:
    """Exact for unit, size and element costs. For others, typical prices stand in."""

    def __init__(self, instance: Instance, by_element: bool) -> None:
        """Take prices to depend on the element that is added, or else on the size of the group."""
        self.instance, self.cost = instance, instance.cost
        self.is_discounted = self.cost.by_element and self.cost.free_start
        twins = twin_classes(instance.targets)
        # A class of one target matters only where it may be the free first step.
        shared = (holders for holders in twins if len(holders) > 1 or self.is_discounted)
        self.classes = [(twins[holders], holders) for holders in shared]
        weight = instance.weights.__getitem__
        self.classes.sort(
            key=lambda each: -max(map(weight, each[0])) if self.is_discounted else -len(each[1])
        )
        self.measure = self._by_element() if by_element else self._by_size()

    def run(self, options: Options) -> None:
        """Descend, and then heat and cool the best tree in ever longer cycles."""
        incumbent, clock, params = options.incumbent, options.clock, options.params.annealing
        best, measure = self._tree(incumbent.organization), tuple(self.measure)
        anneal(tuple(best), measure, 0, 1, 1, 0, clock.flag)  # only to weigh its nodes
        saving, moves = -math.inf, params.moves_per_target * len(self.instance.targets)
        for number, heat in enumerate(chain([1e-6], cycle(params.temperatures))):
            started, scale = clock.elapsed, self._typical_worth(best)
            hot, cold, seed = scale * heat, scale * 1e-6, options.params.seed_of(number)
            tree = Tree(*(array.copy() for array in best))
            anneal(tuple(tree), measure, moves, hot, hot / params.cooling, seed, clock.flag)
            new = anneal(tuple(tree), measure, moves // 8, cold, cold, seed, clock.flag)
            searching = clock.elapsed - started
            if new >= saving:
                if new > saving:
                    incumbent.offer_if_feasible(self._orders(tree), "local search")
                best, saving = tree, new
            if options.is_served or (number == params.brief_cycles and not options.persist):
                return
            clock.check()
            # The last cycle must end in time to be of use.
            room = clock.remaining - 1.5 * (clock.elapsed - started - searching)
            growth = 2 if room > 5 * searching else 0.85 * room / max(searching, 1e-3)
            moves = max(int(moves * growth), len(self.instance.targets))

    def _by_element(self) -> Measure:
        cost, targets = self.cost, self.instance.targets

        def price(name: str, holder: int) -> Number:
            return cost.weights[name] if cost.by_element else cost(targets[holder] - {name}, name)

        prices = [[price(name, holders[0]) for name in names] for names, holders in self.classes]
        sums = np.nan_to_num(np.array([total(each) for each in prices], float), posinf=0)
        free = np.array([max(each) for each in prices] if self.is_discounted else [], float)
        return Measure(sums, np.empty(0), free)

    def _by_size(self) -> Measure:
        largest: Group = max(self.instance.targets, key=len)
        prices = np.array(self.cost.along(self.cost.chain(largest)), float)
        sizes = np.array([len(names) for names, _ in self.classes], float)
        return Measure(sizes, np.cumsum([0.0, *np.nan_to_num(prices, posinf=0)]), np.empty(0))

    def _typical_worth(self, tree: Tree) -> float:
        forks = np.flatnonzero((tree.children[:, 0] != NONE) & (tree.parent != NONE))
        gains = tree.worth[forks] - tree.worth[tree.parent[forks]]
        gains = gains[gains > 0] if gains.any() else tree.worth[tree.worth > 0]
        return float(np.median(gains)) if len(gains) else 1.0

    def _tree(self, organization: Organization | None) -> Tree:
        """Return the organization's branching, with each wide fork as a row of binary ones."""
        targets = self.instance.targets
        empty = len(targets)  # the first of the two empty leaves
        nodes, width = 2 * empty + 3, len(self.classes) // 64 + 1
        parent, children = np.full(nodes, NONE), np.full((nodes, 2), NONE)
        common = np.zeros((nodes, width), np.uint64)
        for bit, (_, holders) in enumerate(self.classes):
            common[list(holders), bit // 64] |= np.uint64(1 << bit % 64)
        union, spare = common.copy(), iter(range(empty + 2, nodes))

        def joined(one: int, other: int) -> int:
            fork = parent[one] = parent[other] = next(spare)
            children[fork] = one, other
            common[fork], union[fork] = common[one] & common[other], union[one] | union[other]
            return fork

        tops = list(range(len(targets)))
        if organization:
            number = {target: index for index, target in enumerate(targets)}
            below: dict[Branch, int] = {}
            for branch in (branches := fold(organization))[:0:-1]:
                ends = [number[self.instance.groups[name]] for name in branch.targets[:1]]
                below[branch] = functools.reduce(joined, [*ends, *map(below.pop, branch.children)])
            tops = [below[branch] for branch in branches[0].children]
        functools.reduce(joined, [empty, *tops, empty + 1])
        return Tree(parent, children, common, union, np.zeros(nodes))

    def _orders(self, tree: Tree) -> dict[str, Order]:
        targets, orders = self.instance.targets, []
        bits = [int.from_bytes(row.astype("<u8").tobytes(), "little") for row in tree.common]
        children = tree.children.tolist()
        pending: list[tuple[int, int, Order]] = [(len(bits) - 1, 0, ())]
        while pending:
            node, above, order = pending.pop()
            if node < len(targets):
                orders.append((*order, *self.cost.chain(targets[node].difference(order))))
                continue
            names, fresh = [], bits[node] & ~above
            while fresh:
                names += self.classes[bit := fresh.bit_length() - 1][0]
                fresh ^= 1 << bit
            order = (*order, *self.cost.chain(names))
            pending += [(child, bits[node], order) for child in children[node] if child != NONE]
        return self.instance.name_orders(untangle(orders))
