"""H as CP-SAT sees it: a vertex per subset of a target, and both in-edges of every pair."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...problem.costs import Cost
from ...problem.errors import too_large
from ...problem.instance import Instance, require_few_calls
from ...problem.organization import Organization
from ...problem.pricing import price_steps
from ..clock import Clock
from ..steiner.dag import Dag, StepGraph

MAX_STEPS = 25_000_000


class _Cube(NamedTuple):
    """The subsets of one target, as masks over its own `names`, and the steps that it lists."""

    names: list[str]
    vertices: np.ndarray  # by mask
    groups: np.ndarray  # by step: the mask that it leaves
    added: np.ndarray  # by step: the place in `names` of its element


class SubsetGraph(StepGraph):
    def __init__(self, instance: Instance, clock: Clock) -> None:
        require_few_calls(instance, "cpsat")
        if sum(len(target) << len(target) for target in instance.targets) // 2 > MAX_STEPS:
            raise too_large("cpsat", f"{MAX_STEPS:,} steps inside the targets")
        super().__init__(instance.elements)
        self.instance, self.clock = instance, clock
        self._mask_type = np.int64 if len(self.bit) < 63 else object
        self.masks, self._cubes = self._number_vertices()
        self._by_head, self.tail, self.head, self.added = self._list_edges()
        self.sizes = np.bincount(self.head, minlength=len(self.masks))  # an in-edge per element
        self.dag = Dag(
            self.tail,
            self.head,
            self.prices(instance.cost),
            np.array([cube.vertices[-1] for cube in self._cubes], np.int64),
            lambda edge: (instance.elements[self.added[edge]],),
        )

    def _number_vertices(self) -> tuple[np.ndarray, list[_Cube]]:
        """Number the distinct subsets. The first target that holds one lists the steps into it."""
        names = [sorted(target) for target in self.instance.targets]
        subsets = [self._subsets(each) for each in [[], *names]]  # the root comes first
        masks, first_seen, vertices = np.unique(
            np.concatenate(subsets), return_index=True, return_inverse=True
        )
        is_first = np.zeros(len(vertices), bool)
        is_first[first_seen] = True
        ends = np.cumsum([len(each) for each in subsets]).tolist()
        cubes = []
        for members, (start, end) in self.clock.checking(zip(names, pairwise(ends), strict=True)):
            heads = np.flatnonzero(is_first[start:end])
            row, added = np.nonzero(heads[:, None] & (1 << np.arange(len(members))))
            cubes.append(_Cube(members, vertices[start:end], heads[row] ^ (1 << added), added))
        return masks, cubes

    def _list_edges(self) -> tuple[np.ndarray, ...]:
        """Return the order that sorts the steps by head, and their tails, heads and elements."""
        index = {name: place for place, name in enumerate(self.instance.elements)}
        edges = [np.empty((3, 0), np.int64)]
        for names, vertices, groups, added in self.clock.checking(self._cubes):
            elements = np.array([index[name] for name in names])[added]
            edges.append(np.stack([vertices[groups], vertices[groups | 1 << added], elements]))
        tail, head, element = np.concatenate(edges, axis=1)
        by_head = np.argsort(head, kind="stable")
        return by_head, tail[by_head], head[by_head], element[by_head]

    def prices(self, cost: Cost) -> np.ndarray:
        prices = [np.empty(0)]
        chunk = MAX_STEPS if cost.has_formula else 10_000
        for names, _, groups, added in self._cubes:
            for start in self.clock.checking(range(0, len(groups), chunk)):
                part = slice(start, start + chunk)
                prices.append(price_steps(cost, names, groups[part], added[part]))
        return np.concatenate(prices)[self._by_head]

    def paths(self, organization: Organization) -> list[list[int]]:
        """Return the vertices on the way to each distinct target."""
        orders = {frozenset(order): order for order in organization.orders.values()}
        return [self.path(orders[target]) for target in self.instance.targets]

    def _subsets(self, names: list[str]) -> np.ndarray:
        self.clock.check()
        masks = np.zeros(1, self._mask_type)
        for name in names:
            masks = np.concatenate((masks, masks + self.bit[name]))
        return masks
