"""H as CP-SAT sees it: a vertex per subset of a target, and both in-edges of every pair.

An edge is a step, which adds one element. A target of k elements has 2^k subsets and k·2^(k−1)
steps. They are listed target by target, on arrays, and what two targets share is listed once.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...problem.costs import Cost
from ...problem.errors import too_large
from ...problem.groups import Group
from ...problem.instance import Instance, require_few_calls
from ...problem.organization import Organization
from ...problem.pricing import price_steps
from ..clock import Clock
from ..steiner.dag import Dag, Flows, StepGraph, drop_dead_ends

MAX_STEPS = 25_000_000
_CALLS_PER_CHECK = 10_000  # of a cost without a formula, between two looks at the clock


class _Cube(NamedTuple):
    """The subsets of one target, as masks over its own `names`, and the steps that it lists."""

    names: list[str]
    vertices: np.ndarray  # by mask
    groups: np.ndarray  # by step: the mask that it leaves
    added: np.ndarray  # by step: the place in `names` of its element


class _Edges(NamedTuple):
    tail: np.ndarray
    head: np.ndarray
    added: np.ndarray  # the place of its element in the instance's


def steps_by_target(instance: Instance) -> int:
    """Count each step once for every target that holds it."""
    return sum(len(target) * 2 ** len(target) // 2 for target in instance.targets)


class SubsetGraph(StepGraph):
    def __init__(self, instance: Instance, clock: Clock) -> None:
        require_few_calls(instance, "cpsat")
        if steps_by_target(instance) > MAX_STEPS:
            raise too_large("cpsat", f"{MAX_STEPS:,} steps inside the targets")
        super().__init__(instance.elements)
        self.instance = instance
        self.clock = clock
        self._mask_type = np.int64 if len(self.bit) < 63 else object
        self.masks, self._cubes = self._number_vertices()
        edges = self._list_edges()
        self._by_head = np.argsort(edges.head, kind="stable")
        self.tail = edges.tail[self._by_head]
        self.head = edges.head[self._by_head]
        self.added = edges.added[self._by_head]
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
            bits = 1 << np.arange(len(members))
            row, added = np.nonzero(heads[:, None] & bits)  # a step per element of each head
            tails = heads[row] ^ bits[added]
            cubes.append(_Cube(members, vertices[start:end], tails, added))
        return masks, cubes

    def _list_edges(self) -> _Edges:
        """Return the steps of each cube in turn, between the vertices of H."""
        index = {name: place for place, name in enumerate(self.instance.elements)}
        none = np.empty(0, np.int64)
        parts = [_Edges(none, none, none)]
        for cube in self.clock.checking(self._cubes):
            tail = cube.vertices[cube.groups]
            head = cube.vertices[cube.groups | 1 << cube.added]
            elements = np.array([index[name] for name in cube.names])
            parts.append(_Edges(tail, head, elements[cube.added]))
        return _Edges(*map(np.concatenate, zip(*parts, strict=True)))

    def prices(self, cost: Cost) -> np.ndarray:
        prices = [np.empty(0)]
        chunk = MAX_STEPS if cost.has_formula else _CALLS_PER_CHECK
        for cube in self._cubes:
            for start in self.clock.checking(range(0, len(cube.groups), chunk)):
                part = slice(start, start + chunk)
                prices.append(price_steps(cost, cube.names, cube.groups[part], cube.added[part]))
        return np.concatenate(prices)[self._by_head]

    def group(self, vertex: int) -> Group:
        """Read it off the in-edges, as a mask is as long as the list of all elements."""
        added = self.added[self._first_in[vertex] : self._first_in[vertex + 1]]
        return frozenset(self.names[place] for place in added.tolist())

    @cached_property
    def _first_in(self) -> np.ndarray:
        return np.concatenate(([0], np.cumsum(self.sizes)))

    def flows_in(self, dag: Dag) -> Flows:
        """Return `dag.flows` for a selection of H's edges, looking only inside each target."""
        lists = []
        for cube in self.clock.checking(self._cubes):
            vertices = np.sort(cube.vertices)
            first = np.searchsorted(dag.head, vertices)
            counts = np.searchsorted(dag.head, vertices, side="right") - first
            head = np.repeat(np.arange(len(vertices)), counts)
            edges = np.arange(len(head)) + (first + counts - np.cumsum(counts))[head]
            kept = np.ones(len(edges), bool)
            drop_dead_ends(
                np.searchsorted(vertices, dag.tail[edges]), head, len(vertices) - 1, kept
            )
            lists.append(edges[kept])
        return Flows.of(lists)

    def paths(self, organization: Organization) -> list[list[int]]:
        """Return the vertices on the way to each distinct target."""
        orders = {frozenset(order): order for order in organization.orders.values()}
        return [self.path(orders[target]) for target in self.instance.targets]

    def _subsets(self, names: list[str]) -> np.ndarray:
        """Return the mask in H of each subset, by its mask over these names."""
        self.clock.check()
        masks = np.zeros(1, self._mask_type)
        for name in names:
            masks = np.concatenate((masks, masks + self.bit[name]))
        return masks
