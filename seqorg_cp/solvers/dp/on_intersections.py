"""The DP on intersections of targets, for unit, size and element costs and any number of elements.

With W(g) the cost of forming g alone, T({f}) = W(f), and T(s) is the least T(s1) + T(s2) − W(∩s).
Element costs are tabled as if charged; a free start then takes the heaviest element of its
intersection off each branch from the root.

It is exact by the intersection theorem (docs/algorithms.md). A *block* is a maximal set of targets
that can share a branch, and one of k targets takes O(3^k). partition.py chooses among the branches.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...problem.errors import inexact_integers
from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT
from ..clock import Clock, usable_cores
from ..params import DpParams
from .columns import Columns
from .intersections import formed_alone, membership, over_intersections, relative_error
from .lattice import selected
from .partition import cheapest_partition
from .parts import Solved, holders_by_element
from .size import Size
from .splits import best_parts, best_split, merge_splits

_MAX_PAIRS = 500_000  # of elements: beyond it, blocks by single elements do, though they are wider
_WORTH_THREADS = 10**8  # splits
_LEAST_SAVING = 4  # blocks need a partition, which pays only if they cut the splits by this factor


class _Tables(NamedTuple):
    """By sub-family of one block."""

    charged: np.ndarray  # T
    as_branch: np.ndarray  # less what a free start takes off


class IntersectionDP:
    """Solves targets whose branches from the root first share `depth` elements."""

    def __init__(self, instance: Instance, targets: Sequence[Group], depth: int) -> None:
        self.cost = instance.cost
        self.targets = targets
        self.discounted = self.cost.by_element and self.cost.first == "free"
        numbers = self.cost.weights.values() if self.cost.by_element else self.cost.prices
        self.integral = all(isinstance(number, int) for number in numbers)
        holders = holders_by_element(targets)
        self.elements = sorted(holders)
        self.blocks = _blocks(Counter(holders.values()), len(targets), depth)
        self.size = Size.of_tables(Counter(map(len, self.blocks)))

    def run(self, clock: Clock, params: DpParams) -> Solved:
        self.inside = membership(self.elements, self.targets)
        self.weights = self._capped_weights()
        tables = self._all_tables(clock)
        if len(self.blocks) == 1:
            families, cost = self._partition_one_block(tables[0].as_branch, clock)
            chosen = [(0, family) for family in families]
            bound = cost
        else:
            columns = Columns(self.blocks, [each.as_branch for each in tables])
            best, cost, bound = cheapest_partition(columns, clock, params)
            chosen = list(map(columns.locate, best))
        orders: list[Order] = []
        for block, family in chosen:
            orders += self._read_back(self.blocks[block], tables[block].charged, family, ())
        return Solved(orders, cost, bound, self._error(cost))

    def _error(self, cost: float) -> float:
        """The tables charge each branch's first element, and their rounding grows with that."""
        if self.integral:
            return 0
        taken_off = len(self.targets) * float(self.weights.max()) if self.discounted else 0
        return relative_error(self.cost, self.targets) * (cost + taken_off)

    def _all_tables(self, clock: Clock) -> list[_Tables]:
        threads = usable_cores() if self.size.splits > _WORTH_THREADS else 1
        if threads == 1:
            return [self._tables(block, clock) for block in self.blocks]
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(partial(self._tables, clock=clock), self.blocks))

    def _partition_one_block(self, as_branch: np.ndarray, clock: Clock) -> tuple[list[int], float]:
        if not self.discounted:  # T has already split at the root
            return [len(as_branch) - 1], float(as_branch[-1])
        families, cost = best_parts(as_branch, clock.flag)
        clock.check()
        return families, cost

    def _capped_weights(self) -> np.ndarray:
        """Cap the weights that no optimum pays, or subtracting them would lose the small ones."""
        weights = np.array([self.cost.weights[name] for name in self.elements], dtype=float)
        if not self.discounted:
            return weights
        # The cost if nothing is shared, and each target starts with its heaviest element.
        apart = sum(np.sort(weights[column])[:-1].sum() for column in self.inside.T)
        cap = 2 * apart if apart else weights[weights > 0].min(initial=np.inf)
        return np.minimum(weights, cap)

    def _tables(self, block: list[int], clock: Clock) -> _Tables:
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
            return _Tables(table, table)
        heaviest = over_intersections(np.maximum, holders, self.weights, len(block))
        return _Tables(table, np.maximum(table - heaviest, 0))

    def _read_back(
        self, block: list[int], table: np.ndarray, family: int, order: Order
    ) -> Iterator[Order]:
        """Yield the family's orders. Each stretch adds its heaviest element first."""
        members = [self.targets[index] for index in selected(block, family)]
        fresh = frozenset.intersection(*members).difference(order)
        order += tuple(sorted(fresh, key=lambda name: (-self.cost.weights[name], name)))
        if len(members) == 1:
            yield order
            return
        _, part = best_split(table, family)
        yield from self._read_back(block, table, part, order)
        yield from self._read_back(block, table, family ^ part, order)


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
            if _LEAST_SAVING * work > 3**count:
                return [list(range(count))]
    return [selected(range(count), family) for family in maximal]
