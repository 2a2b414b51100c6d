"""H as CP-SAT sees it: a vertex per subset of a target, and both in-edges of every pair."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ....problem.costs import Cost
from ....problem.groups import Group
from ....problem.instance import Instance
from ....problem.pricing import price_steps
from ...contract import Clock
from .dag import Dag, too_large

MAX_STEPS = 25_000_000


def check_size(instance: Instance) -> None:
    if sum(len(target) << len(target) for target in instance.targets) // 2 > MAX_STEPS:
        raise too_large(f"{MAX_STEPS:,} steps inside the targets")


class SubsetGraph:
    """A vertex's mask has a bit per element. The vertices are numbered by ascending mask."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        check_size(instance)
        self.instance, self.clock = instance, clock
        self.bit = {name: 1 << index for index, name in enumerate(instance.elements)}
        self._mask_type = np.int64 if len(self.bit) < 63 else object
        self._names = [sorted(target) for target in instance.targets]
        subsets = [self._subsets(names) for names in [[], *self._names]]
        self.masks, first_seen, vertices = np.unique(
            np.concatenate(subsets), return_index=True, return_inverse=True
        )
        is_new = np.zeros(len(vertices), bool)
        is_new[first_seen] = True
        cuts = np.cumsum([len(each) for each in subsets])[:-1]
        numbering = np.split(vertices, cuts)[1:]
        index = {name: place for place, name in enumerate(instance.elements)}
        self._local_steps = []
        edges = [np.empty((3, 0), np.int64)]
        for names, vertex, new in zip(
            self._names, numbering, np.split(is_new, cuts)[1:], strict=True
        ):
            clock.check()
            heads = np.flatnonzero(new)
            row, added = np.nonzero(heads[:, None] & (1 << np.arange(len(names))))
            groups = heads[row] ^ (1 << added)
            self._local_steps.append((groups, added))
            element = np.array([index[name] for name in names])[added]
            edges.append(np.stack([vertex[groups], vertex[heads[row]], element]))
        unsorted = np.concatenate(edges, axis=1)
        self._by_head = np.argsort(unsorted[1], kind="stable")
        self.tail, self.head, self.added = (row[self._by_head] for row in unsorted)
        self.dag = Dag(
            self.tail,
            self.head,
            self.prices(instance.cost),
            np.array([vertex[-1] for vertex in numbering], np.int64),
            lambda edge: (instance.elements[self.added[edge]],),
        )

    @cached_property
    def sizes(self) -> np.ndarray:
        """The number of elements in each vertex: its number of in-edges."""
        return np.bincount(self.head, minlength=len(self.masks))

    def prices(self, cost: Cost) -> np.ndarray:
        prices = [np.empty(0)]
        chunk = MAX_STEPS if cost.has_formula else 10_000
        for names, (groups, added) in zip(self._names, self._local_steps, strict=True):
            for start in range(0, len(groups), chunk):
                self.clock.check()
                part = slice(start, start + chunk)
                prices.append(price_steps(cost, names, groups[part], added[part]))
        return np.concatenate(prices)[self._by_head]

    def edges_of(self, dag: Dag) -> np.ndarray:
        """Return the places in H of the edges of one of its subgraphs."""
        count = len(self.masks)
        return np.flatnonzero(np.isin(self.head * count + self.tail, dag.head * count + dag.tail))

    def mask(self, group: Iterable[str]) -> int:
        return sum(self.bit[name] for name in group)

    def vertex(self, group: Group) -> int | None:
        place = int(np.searchsorted(self.masks, self.mask(group)))
        return place if place < len(self.masks) and self.masks[place] == self.mask(group) else None

    def group(self, vertex: int) -> Group:
        return frozenset(name for name, bit in self.bit.items() if self.masks[vertex] & bit)

    def _subsets(self, names: list[str]) -> np.ndarray:
        masks = np.zeros(1, self._mask_type)
        for name in names:
            masks = np.concatenate((masks, masks + self.bit[name]))
        return masks
