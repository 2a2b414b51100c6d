"""The graph of chains on intersections, for unit, size and element costs and targets of any size.

Its vertices are the labels that a fork can get in the proof in on_intersections.py, and it has an
edge for every inclusion that no `before` rules out. With m generators there can be 2^m
vertices, and the edges take a product of matrices, so a large closure is refused.
"""

import numpy as np

from ...problem.constraints import Before
from ...problem.costs import Cost
from ...problem.errors import too_large
from ...problem.groups import Group
from ...problem.instance import Instance, constraints_of, required_groups, sums_of
from ...problem.numbers import total
from ..clock import Clock
from ..steiner.dag import ROOT, Dag, StepGraph
from .copies import Chains
from .resources import Resource

MAX_VERTICES = 1500  # which can have a million edges
_EDGES_PER_FLOW = 4  # a guess: a target can use one edge in so many


class Closure(StepGraph):
    """`forbidden` is the one group that is left out."""

    def __init__(self, instance: Instance, forbidden: Group | None, clock: Clock) -> None:
        heaviest_first = sorted(instance.elements, key=instance.weights.__getitem__, reverse=True)
        super().__init__(heaviest_first)
        self.instance = instance
        self.clock = clock
        self.befores = constraints_of(instance, Before)
        self.generators = self._generators()

        masks = self._intersections()
        if forbidden is not None and self.mask(forbidden) in masks:
            masks |= self._stand_ins(self.mask(forbidden), masks)
        sums = [each for each in sums_of(instance) if not each.is_own]
        costs = [instance.cost, *(each.per_step for each in sums if each.per_step)]
        spares_singles = any(each.count and each.count.spares_singles for each in sums)
        if spares_singles and any(each.per_element for each in sums):
            masks |= {self.bit[name] for name in self.names if len(self._holders(name)) > 1}
        elif spares_singles and not all(cost.free_start for cost in costs):
            masks |= self._first_steps_worth_sharing(costs)
        self._check_size(masks)

        self.masks = np.array(sorted(masks), object)
        # By vertex and element.
        self._holds = np.array([self._as_row(mask) for mask in self.masks])
        self.sizes = self._holds.sum(axis=1)
        self.dag = self._dag(forbidden)

    def chains(self, resources: list[Resource]) -> Chains:
        """Steps use nothing here under a cost that the two ends of a chain do not settle."""
        tail, head = self.dag.tail, self.dag.head
        amounts = np.zeros((len(tail), len(resources)))
        for place, each in enumerate(resources):
            if each.per_step and each.per_step.branches_at_intersections:
                amounts[:, place] = self._prices(each.per_step)[head, tail]
        return Chains(self.dag, amounts, len(tail) * len(self.dag.terminals) // _EDGES_PER_FLOW)

    def _generators(self) -> list[int]:
        groups = [*self.instance.targets, *required_groups(self.instance)]
        for before in self.befores:
            for target in self.instance.targets:
                if before.first in target and before.then in target:
                    groups.append(target - {before.then})
        return [self.mask(group) for group in groups]

    def _as_row(self, mask: int) -> list[bool]:
        return [bool(mask & bit) for bit in self.bit.values()]

    def _check_size(self, masks: set[int]) -> None:
        self.clock.check()
        if len(masks) > MAX_VERTICES:
            raise too_large("cpsat", f"{MAX_VERTICES:,} intersections under constraints")

    def _intersections(self) -> set[int]:
        masks = {0}
        for generator in self.generators:
            masks |= {generator & other for other in masks} | {generator}
            self._check_size(masks)
        return masks

    def _holders(self, name: str) -> frozenset[int]:
        return frozenset(each for each in self.generators if each & self.bit[name])

    def _stand_ins(self, forbidden: int, masks: set[int]) -> set[int]:
        """A fork below the forbidden group lacks an element, at best the lightest of its twins."""
        firsts = {before.first for before in self.befores}
        members = self.members(forbidden)  # the lightest comes last
        twins = (name for name in members if name not in firsts)
        lightest = {self._holders(name): name for name in twins}
        lacked = [*firsts.intersection(members), *lightest.values()]
        inside = [mask for mask in masks if not mask & ~forbidden]
        return {mask & ~self.bit[name] for mask in inside for name in lacked}

    def _first_steps_worth_sharing(self, costs: list[Cost]) -> set[int]:
        """A fork at one element is not counted. A heavier one in the same sets serves better."""
        holders = {name: self._holders(name) for name in self.names}
        by_weight = any(cost.by_element for cost in costs)
        worth = self.instance.weights if by_weight else dict.fromkeys(self.names, 1)
        kept: list[str] = []
        for name in sorted(holders, key=lambda name: (-worth[name], -len(holders[name]))):
            if not any(holders[name] <= holders[other] for other in kept):
                kept.append(name)
        return {self.bit[name] for name in kept}

    def _dag(self, forbidden: Group | None) -> Dag:
        head, tail = np.array(np.nonzero(self._is_edge(forbidden)))
        cost = self._prices(self.instance.cost)[head, tail]
        terminals = np.array([self.vertex(target) for target in self.instance.targets], np.int64)

        def adds(edge: int) -> list[str]:
            return self.members(self.masks[head[edge]] ^ self.masks[tail[edge]])

        return Dag(tail, head, cost, terminals, adds)

    def _is_edge(self, forbidden: Group | None) -> np.ndarray:
        """By head and tail."""
        holds = self._holds
        only_in_tail = (~holds).astype(np.float32) @ holds.T  # how many elements
        is_edge = np.tril(only_in_tail == 0, -1)
        for before in self.befores:
            has_first = holds[:, self.names.index(before.first)]
            has_then = holds[:, self.names.index(before.then)]
            is_edge &= ~np.outer(has_first, has_then & ~has_first)
        left_out = self.vertex(forbidden) if forbidden else None
        if left_out is not None:
            is_edge[left_out] = False
        return is_edge

    def _prices(self, cost: Cost) -> np.ndarray:
        """By head and tail, the sum of the steps between them.

        A difference of two long sums could lose the small ones.
        """
        if cost.by_size:
            steps = np.array(cost.along(self.names[: self.sizes.max()]), float)
            taken = np.arange(len(steps)) < self.sizes[:, None]  # by vertex and step
        else:
            steps = np.array([cost.weights[name] for name in self.names], float)
            taken = self._holds
        prices = (taken * steps) @ ~taken.T
        # A first step may be free, and then it is the heaviest.
        prices[:, ROOT] = [total(cost.along(self.members(mask))) for mask in self.masks]
        return prices
