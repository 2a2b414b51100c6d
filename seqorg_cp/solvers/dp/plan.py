"""What the two ways of solving a part have in common: a size, known before any table exists."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...problem.groups import Group, Order
from ..clock import Clock
from .splits import split_count


@dataclass(frozen=True)
class Size:
    splits: int
    entries: int
    edges: int = 0

    @classmethod
    def of_tables(cls, count_by_width: Mapping[int, int], edges: int = 0) -> "Size":
        """Size up tables, given how many there are over each number of targets."""
        splits = sum(count * split_count(width) for width, count in count_by_width.items())
        return cls(splits, sum(count << width for width, count in count_by_width.items()), edges)

    @property
    def work(self) -> int:
        """The running time, roughly, in units of one split."""
        return self.splits + 200 * (self.entries + self.edges)

    @property
    def memory(self) -> int:
        return 16 * self.entries + 32 * self.edges


class Solved(NamedTuple):
    """A part's answer. It is optimal if cost == bound, and the cost is infinite if it has none."""

    orders: list[Order]
    cost: float
    bound: float


class Plan(Protocol):
    targets: Sequence[Group]
    size: Size

    def run(self, clock: Clock) -> Solved: ...
