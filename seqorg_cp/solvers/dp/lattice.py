"""H on arrays, for any number of elements.

Each target has a cube: the vertex number of each of its subsets, indexed by a bit mask over the
target's sorted elements. A vertex is numbered in the first cube that holds it, so every edge runs
from a lower number to a higher one.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...problem.constraints import Before, Connected, Constraint, Forbid
from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.pricing import price_steps
from ..clock import Clock
from ..compiling import compiled


class Lattice:
    """The vertices of H, and for each the targets that contain it."""

    def __init__(self, targets: Sequence[Group]) -> None:
        self.elements = [sorted(target) for target in targets]
        rank = {name: index for index, name in enumerate(sorted(set().union(*targets)))}
        ranks = np.array([rank[name] for names in self.elements for name in names])
        sizes = np.array([len(target) for target in targets])
        self.cube_start = offsets(1 << sizes)
        self.cubes, self._first_new = _number_vertices(ranks, offsets(sizes), self.cube_start)
        self.holder_count = np.bincount(self.cubes)
        self.holder_start = offsets(self.holder_count)
        cube_of = np.repeat(np.arange(len(targets), dtype=np.int32), 1 << sizes)
        self.holders = cube_of[np.argsort(self.cubes, kind="stable")]
        # Each vertex as a mask in the cube where it is numbered.
        own = (np.flatnonzero(self.cube(t) >= self._first_new[t]) for t in range(len(targets)))
        self.masks = np.concatenate(list(own))
        self.sizes = np.bitwise_count(self.masks).astype(np.int64)
        self.terminals = self.cubes[self.cube_start[1:] - 1]

    def cube(self, target: int) -> np.ndarray:
        return self.cubes[self.cube_start[target] : self.cube_start[target + 1]]

    def holders_of(self, vertex: int) -> list[int]:
        return self.holders[self.holder_start[vertex] : self.holder_start[vertex + 1]].tolist()

    def group(self, vertex: int) -> Group:
        names, mask = self.elements[self.holders_of(vertex)[0]], int(self.masks[vertex])
        return frozenset(name for bit, name in enumerate(names) if mask >> bit & 1)

    def steps(
        self, chunk: int, clock: Clock
    ) -> Iterator[tuple[int, list[str], np.ndarray, np.ndarray]]:
        """Yield the edges by head and then by the element added, for `chunk` heads at a time.

        Each lot has a target and its elements, and over those the tails' masks and what is added.
        """
        for target, own in enumerate(np.split(self.masks, self._first_new[1:])):
            names = self.elements[target]
            for start in clock.checking(range(0, len(own), chunk)):
                heads = own[start : start + chunk]
                bits = np.unpackbits(heads.astype("<u4").view(np.uint8), bitorder="little")
                added = np.flatnonzero(bits.view(bool)) & 31  # each set bit's place in its mask
                yield target, names, heads.repeat(np.bitwise_count(heads)) ^ (1 << added), added

    def in_edges(self, instance: Instance, clock: Clock) -> tuple[np.ndarray, np.ndarray]:
        """Return the tail and price of each edge, in the order of `steps`."""
        tails, prices = [], []
        chunk = 1 << (19 if instance.cost.has_formula else 10)
        for target, names, groups, added in self.steps(chunk, clock):
            price = price_steps(instance.cost, names, groups, added)
            for constraint in instance.step_filters:
                price[_removed_by(constraint, names, groups, added)] = np.inf
            tails.append(self.cube(target)[groups])
            prices.append(price)
        return np.concatenate(tails), np.concatenate(prices)


def offsets(lengths: np.ndarray) -> np.ndarray:
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def _removed_by(
    constraint: Constraint, names: list[str], groups: np.ndarray, added: np.ndarray
) -> np.ndarray:
    bit = {name: 1 << index for index, name in enumerate(names)}
    match constraint:
        case Forbid(group) if group <= bit.keys():
            return groups | (1 << added) == sum(bit[name] for name in group)
        case Before(first, then) if first in bit and then in bit:
            return (1 << added == bit[first]) & (groups & bit[then] != 0)
        case Connected(links):
            neighbours = [sum(bit[b] for b in names if frozenset((a, b)) in links) for a in names]
            return (groups != 0) & (groups & np.array(neighbours)[added] == 0)
    return np.zeros(len(groups), bool)


@compiled(inline="always")
def bits_of_head(holder_start: np.ndarray, holders: np.ndarray, tail: int, head: int) -> int:
    """Return the targets that contain the head, as bits of the tail's families."""
    bits, place = 0, holder_start[tail]
    for index in range(holder_start[head], holder_start[head + 1]):
        while holders[place] != holders[index]:
            place += 1
        bits |= 1 << (place - holder_start[tail])
    return bits


@compiled("Tuple((i4[::1], i8[::1]))(i8[::1], i8[::1], i8[::1])")
def _number_vertices(
    ranks: np.ndarray, rank_start: np.ndarray, cube_start: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    cubes = np.full(cube_start[-1], -1, np.int32)
    first_new = np.zeros(len(cube_start) - 1, np.int64)
    count = 0
    for target in range(len(first_new)):
        bit_here = np.zeros(ranks.max() + 1, np.int64)
        for place in range(rank_start[target], rank_start[target + 1]):
            bit_here[ranks[place]] = 1 << (place - rank_start[target])
        for earlier in range(target):
            common_here = common_there = 0
            for place in range(rank_start[earlier], rank_start[earlier + 1]):
                if bit_here[ranks[place]]:
                    common_here |= bit_here[ranks[place]]
                    common_there |= 1 << (place - rank_start[earlier])
            here, there = common_here, common_there
            while True:  # the subsets of both masks, in step
                cubes[cube_start[target] + here] = cubes[cube_start[earlier] + there]
                if not here:
                    break
                here, there = (here - 1) & common_here, (there - 1) & common_there
        first_new[target] = count
        for place in range(cube_start[target], cube_start[target + 1]):
            if cubes[place] < 0:
                cubes[place] = count
                count += 1
    return cubes, first_new
