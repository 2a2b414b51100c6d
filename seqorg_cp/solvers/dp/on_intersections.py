"""The DP on intersections of targets, for unit, size and element costs and any number of elements.

With W(g) the cost of forming g alone, T({f}) = W(f), and T(s) is the least T(s1) + T(s2) − W(∩s).
Element costs are tabled as if charged; a free start then takes the heaviest element of its
intersection off each branch from the root.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations

import numpy as np

from ...problem.costs import Cost
from ...problem.errors import inexact_integers
from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT
from ..clock import Clock, usable_cores
from .columns import Columns
from .partition import cheapest_partition
from .size import Size, Solved
from .splits import best_parts, best_split, merge_splits

_MAX_PAIRS = 500_000
_WORTH_THREADS = 10**8  # splits


class IntersectionDP:
    """Solves targets whose branches from the root first share `depth` elements."""

    def __init__(self, instance: Instance, targets: Sequence[Group], depth: int) -> None:
        self.cost, self.targets = instance.cost, targets
        self.discounted = self.cost.by_element and self.cost.first == "free"
        numbers = self.cost.weights.values() if self.cost.by_element else self.cost.prices
        self.integral = all(isinstance(number, int) for number in numbers)
        holders: dict[str, int] = defaultdict(int)
        for index, target in enumerate(targets):
            for element in target:
                holders[element] |= 1 << index
        self.elements = sorted(holders)
        self.blocks = _blocks(Counter(holders.values()), len(targets), depth)
        self.size = Size.of_tables(Counter(map(len, self.blocks)))

    def run(self, clock: Clock) -> Solved:
        self.inside = np.array([[e in target for target in self.targets] for e in self.elements])
        self.weights = self._capped_weights()
        threads = usable_cores() if self.size.splits > _WORTH_THREADS else 1
        with ThreadPoolExecutor(threads) as pool:
            each = pool.map if threads > 1 else map
            filled = each(partial(self._tables, clock=clock), self.blocks)
            tables, branches = zip(*filled, strict=True)
        if len(self.blocks) == 1:
            parts, cost = [len(branches[0]) - 1], float(branches[0][-1])
            if self.discounted:  # otherwise T has already split at the root
                parts, cost = best_parts(branches[0], clock.flag)
                clock.check()
            chosen, bound = [(0, family) for family in parts], cost
        else:
            best, cost, bound = cheapest_partition(columns := Columns(self.blocks, branches), clock)
            chosen = list(map(columns.locate, best))
        orders = [
            order
            for block, family in chosen
            for order in self._read_back(self.blocks[block], tables[block], family, ())
        ]
        return Solved(orders, cost, bound)

    def _capped_weights(self) -> np.ndarray:
        """Cap the weights that no optimum pays, or subtracting them would lose the small ones."""
        weights = np.array([self.cost.weights[name] for name in self.elements], dtype=float)
        if not self.discounted:
            return weights
        apart = sum(np.sort(weights[column])[:-1].sum() for column in self.inside.T)
        return np.minimum(weights, 2 * apart or weights[weights > 0].min(initial=np.inf))

    def _tables(self, block: list[int], clock: Clock) -> tuple[np.ndarray, np.ndarray]:
        """Return T over a block's sub-families, and the cost of each as a branch from the root."""
        holders = self.inside[:, block] @ (1 << np.arange(len(block)))
        targets = [self.targets[index] for index in block]
        shared = formed_alone(self.cost, targets, holders, self.weights)
        table = np.full(len(shared), np.inf)
        singles = 1 << np.arange(len(block))
        table[singles] = shared[singles]
        merge_splits(table, shared, clock.flag)
        clock.check()
        if self.integral and 2 * table[-1] >= EXACT_LIMIT:
            raise inexact_integers("dp")
        if not self.discounted:
            return table, table
        heaviest = over_intersections(np.maximum, holders, self.weights, len(block))
        return table, np.maximum(table - heaviest, 0)

    def _read_back(
        self, block: list[int], table: np.ndarray, family: int, order: Order
    ) -> Iterator[Order]:
        members = [self.targets[index] for bit, index in enumerate(block) if family >> bit & 1]
        fresh = frozenset.intersection(*members).difference(order)
        order += tuple(sorted(fresh, key=lambda name: (-self.cost.weights[name], name)))
        if len(members) == 1:
            yield order
            return
        _, part = best_split(table, family)
        yield from self._read_back(block, table, part, order)
        yield from self._read_back(block, table, family ^ part, order)


def formed_alone(
    cost: Cost, targets: Sequence[Group], holders: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Return W(∩s) for each sub-family s, given the targets that hold each element as bits."""
    if cost.by_element:
        return over_intersections(np.add, holders, weights, len(targets))
    sizes = over_intersections(np.add, holders, np.ones_like(holders), len(targets))
    sizes[0] = 0
    longest = max(targets, key=len)
    return np.cumsum([0.0, *map(float, cost.along(list(longest)))])[sizes]


def over_intersections(
    combine: np.ufunc, holders: np.ndarray, values: np.ndarray, width: int
) -> np.ndarray:
    """Combine, for each sub-family s, the values of the elements in ∩s."""
    table = np.full(1 << width, combine.identity or 0, values.dtype)
    combine.at(table, holders, values)
    for bit in range(width):
        halves = table.reshape(-1, 2, 1 << bit)
        combine(halves[:, 0], halves[:, 1], out=halves[:, 0])
    return table


def _blocks(holders: Counter[int], count: int, depth: int) -> list[list[int]]:
    """Return the maximal sub-families that can share a branch, or all targets if that is less work.

    `holders` counts the elements by the set of targets that hold them.
    """
    families = set(holders)
    if depth == 2 and len(holders) ** 2 <= _MAX_PAIRS:
        families = {one & other for one, other in combinations(holders, 2)}
        families |= {family for family, elements in holders.items() if elements > 1}
    families |= {1 << index for index in range(count)}
    maximal: list[int] = []
    work = 0
    for family in sorted(families, key=lambda family: (-family.bit_count(), family)):
        if not any(family & other == family for other in maximal):
            maximal.append(family)
            work += 3 ** family.bit_count()
            if 4 * work > 3**count:
                return [list(range(count))]
    return [[index for index in range(count) if family >> index & 1] for family in maximal]
