"""H on arrays, for any number of elements.

Each target has a cube: the vertex number of each of its subsets, indexed by a bit mask over the
target's sorted elements. A vertex is numbered in the first cube that holds it, so every edge runs
from a lower number to a higher one.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ...problem.constraints import Before, Connected, Constraint, Forbid
from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.pricing import price_steps
from ..clock import Clock
from ..compiling import Ints, Ints32, compiled, compiled_entry

_Item = TypeVar("_Item")

# How many vertices' in-edges are priced between two looks at the clock.
HEADS_BY_FORMULA = 2**19
HEADS_ONE_BY_ONE = 2**10


class Holders(NamedTuple):
    """The targets that contain vertex v are `targets[start[v] : start[v + 1]]`, in rising order.

    A family at v has a bit for each of them.
    """

    start: Ints
    targets: Ints32


class Steps(NamedTuple):
    """Some edges inside one target."""

    target: int
    names: list[str]  # its elements
    tails: np.ndarray  # by edge, as a mask over the names
    added: np.ndarray  # by edge, as a place in the names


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
        cube_of = np.repeat(np.arange(len(targets), dtype=np.int32), 1 << sizes)
        by_vertex = np.argsort(self.cubes, kind="stable")
        self.holders = Holders(offsets(self.holder_count), cube_of[by_vertex])
        # Each vertex as a mask in the cube where it is numbered.
        own = (np.flatnonzero(self.cube(t) >= self._first_new[t]) for t in range(len(targets)))
        self.masks = np.concatenate(list(own))
        self.sizes = np.bitwise_count(self.masks).astype(np.int64)
        self.terminals = self.cubes[self.cube_start[1:] - 1]  # each target's own vertex

    def cube(self, target: int) -> np.ndarray:
        return self.cubes[self.cube_start[target] : self.cube_start[target + 1]]

    def holders_of(self, vertex: int) -> list[int]:
        start, targets = self.holders
        return targets[start[vertex] : start[vertex + 1]].tolist()

    def group(self, vertex: int) -> Group:
        names = self.elements[self.holders_of(vertex)[0]]
        return frozenset(selected(names, int(self.masks[vertex])))

    def steps(self, chunk: int, clock: Clock) -> Iterator[Steps]:
        """Yield the edges by head and then by the element added, for `chunk` heads at a time."""
        for target, own in enumerate(np.split(self.masks, self._first_new[1:])):
            for start in clock.checking(range(0, len(own), chunk)):
                heads = own[start : start + chunk]
                bits = np.unpackbits(heads.astype("<u4").view(np.uint8), bitorder="little")
                added = np.flatnonzero(bits.view(bool)) & 31  # each set bit's place in its mask
                tails = heads.repeat(np.bitwise_count(heads)) ^ (1 << added)
                yield Steps(target, self.elements[target], tails, added)

    def in_edges(self, instance: Instance, clock: Clock) -> tuple[np.ndarray, np.ndarray]:
        """Return the tail and price of each edge, in the order of `steps`."""
        tails = []
        prices = []
        chunk = HEADS_BY_FORMULA if instance.cost.has_formula else HEADS_ONE_BY_ONE
        for steps in self.steps(chunk, clock):
            price = price_steps(instance.cost, steps.names, steps.tails, steps.added)
            for constraint in instance.step_filters:
                price[_removed_by(constraint, steps)] = np.inf
            tails.append(self.cube(steps.target)[steps.tails])
            prices.append(price)
        return np.concatenate(tails), np.concatenate(prices)


def selected(items: Sequence[_Item], mask: int) -> list[_Item]:
    return [item for bit, item in enumerate(items) if mask >> bit & 1]


def offsets(lengths: np.ndarray) -> np.ndarray:
    """Return where each of these lengths starts if they are laid end to end, and the end."""
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def _removed_by(constraint: Constraint, steps: Steps) -> np.ndarray:
    _, names, tails, added = steps
    bit = {name: 1 << index for index, name in enumerate(names)}
    match constraint:
        case Forbid(group) if group <= bit.keys():
            heads = tails | (1 << added)
            return heads == sum(bit[name] for name in group)
        case Before(first, then) if first in bit and then in bit:
            return ((1 << added) == bit[first]) & ((tails & bit[then]) != 0)
        case Connected(links):
            neighbours = np.zeros(len(names), np.int64)
            for place, name in enumerate(names):
                neighbours[place] = sum(bit[b] for b in names if frozenset((name, b)) in links)
            return (tails != 0) & ((tails & neighbours[added]) == 0)
    return np.zeros(len(tails), bool)


@compiled(inline="always")
def bits_of_head(holders: Holders, tail: int, head: int) -> int:
    """Return the targets that contain the head, as bits of the tail's families."""
    start, targets = holders
    bits = 0
    place = start[tail]
    for index in range(start[head], start[head + 1]):
        while targets[place] != targets[index]:
            place += 1
        bits |= 1 << (place - start[tail])
    return bits


@compiled_entry()
def _number_vertices(ranks: Ints, rank_start: Ints, cube_start: Ints) -> tuple[Ints32, Ints]:
    """Return the cubes, and the first number that each gives out. `ranks` has their elements."""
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
            here = common_here
            there = common_there
            while True:  # the subsets of both masks, in step
                cubes[cube_start[target] + here] = cubes[cube_start[earlier] + there]
                if not here:
                    break
                here = (here - 1) & common_here
                there = (there - 1) & common_there
        first_new[target] = count
        for place in range(cube_start[target], cube_start[target + 1]):
            if cubes[place] < 0:
                cubes[place] = count
                count += 1
    return cubes, first_new
