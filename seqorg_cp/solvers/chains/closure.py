"""The graph of chains on intersections, for unit, size and element costs and targets of any size.

Its vertices are the labels that a fork can get in the proof in on_intersections.py, and it has an
edge for every inclusion that no `before` rules out.
"""

import numpy as np

from ...problem.constraints import Before, MaxBranchPoints, MaxFanout
from ...problem.costs import Cost
from ...problem.errors import too_large
from ...problem.groups import Group
from ...problem.instance import Instance, constraints_of, required_groups
from ...problem.numbers import total
from ..clock import Clock
from ..steiner.dag import ROOT, Dag, StepGraph
from .on_subsets import Chains
from .resources import Resource

MAX_VERTICES = 1500


class Closure(StepGraph):
    """`forbidden` is the one group that is left out."""

    def __init__(self, instance: Instance, forbidden: Group | None, clock: Clock) -> None:
        self.instance, self.clock = instance, clock
        super().__init__(sorted(instance.elements, key=instance.weights.__getitem__, reverse=True))
        self.befores = constraints_of(instance, Before)
        self.generators = [
            self.mask(each) for each in (*instance.targets, *required_groups(instance))
        ]
        for before in self.befores:
            holders = (t for t in instance.targets if before.first in t and before.then in t)
            self.generators += [self.mask(target - {before.then}) for target in holders]
        masks = self._intersections()
        if forbidden is not None and self.mask(forbidden) in masks:
            masks |= self._stand_ins(self.mask(forbidden), masks)
        counts_forks = any(isinstance(c, MaxBranchPoints | MaxFanout) for c in instance.constraints)
        if counts_forks and not all(cost.free_start for cost in instance.costs):
            masks |= self._first_steps_worth_sharing()
        self._check_size(masks)
        self.masks = np.array(sorted(masks), object)
        self.holds = np.array([[bool(m & bit) for bit in self.bit.values()] for m in self.masks])
        self.sizes = self.holds.sum(axis=1)
        self.dag = self._dag(forbidden)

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
        lightest = {
            name if name in firsts else self._holders(name): name
            for name in self.members(forbidden)
        }
        inside = [mask for mask in masks if not mask & ~forbidden]
        return {mask & ~self.bit[name] for mask in inside for name in lightest.values()}

    def _first_steps_worth_sharing(self) -> set[int]:
        """A fork at one element is not counted. A heavier one in the same sets serves better."""
        holders = {name: self._holders(name) for name in self.names}
        by_weight = any(cost.by_element for cost in self.instance.costs)
        worth = self.instance.weights if by_weight else dict.fromkeys(self.names, 1)
        kept: list[str] = []
        for name in sorted(holders, key=lambda name: (-worth[name], -len(holders[name]))):
            if not any(holders[name] <= holders[other] for other in kept):
                kept.append(name)
        return {self.bit[name] for name in kept}

    def _dag(self, forbidden: Group | None) -> Dag:
        holds, place = self.holds, self.names.index
        is_edge = np.tril((~holds).astype(np.float32) @ holds.T == 0, -1)  # by head and tail
        for each in self.befores:
            first, then = holds[:, place(each.first)], holds[:, place(each.then)]
            is_edge &= ~np.outer(first, then & ~first)
        if forbidden is not None and (vertex := self.vertex(forbidden)):
            is_edge[vertex] = False
        head, tail = self._ends = np.array(np.nonzero(is_edge))
        terminals = np.array([self.vertex(target) for target in self.instance.targets], np.int64)

        def adds(edge: int) -> list[str]:
            return self.members(self.masks[head[edge]] ^ self.masks[tail[edge]])

        return Dag(tail, head, self._prices(self.instance.cost), terminals, adds)

    def _prices(self, cost: Cost) -> np.ndarray:
        """Sum each edge's own steps. A difference of two long sums could lose the small ones."""
        if cost.by_size:
            steps = np.array(cost.along(self.names[: self.sizes.max()]), float)
            taken = np.arange(len(steps)) < self.sizes[:, None]
        else:
            steps, taken = np.array([cost.weights[name] for name in self.names], float), self.holds
        prices = (taken * steps) @ ~taken.T
        prices[:, ROOT] = [total(cost.along(self.members(mask))) for mask in self.masks]
        return prices[tuple(self._ends)]

    def chains(self, resources: list[Resource]) -> Chains:
        amounts = np.zeros((len(self.dag.tail), len(resources)))
        for place, each in enumerate(resources):
            if each.per_step and each.per_step.branches_at_intersections:
                amounts[:, place] = self._prices(each.per_step)
        return Chains(self.dag, amounts, len(amounts) * len(self.dag.terminals) // 4)
