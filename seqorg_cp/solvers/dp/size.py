"""The work and memory of the DP's tables, known before any exists, and the limits on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...problem.errors import TooLarge, too_large
from ...problem.groups import Group
from .splits import split_count

MAX_SPLITS = 10**12
MAX_MEMORY = 4 * 2**30
MAX_SUBSETS = 2**24

BYTES_PER_ENTRY = 16  # a float, and its copy as a column at the root
_BYTES_PER_EDGE = 32
_SPLITS_PER_ITEM = 200  # an entry or an edge takes about as long as this many splits


@dataclass(frozen=True)
class Size:
    splits: int
    entries: int
    edges: int = 0

    @classmethod
    def of_tables(cls, count_by_width: Mapping[int, int], edges: int = 0) -> "Size":
        """Size up tables, given how many there are over each number of targets."""
        splits = sum(count * split_count(width) for width, count in count_by_width.items())
        entries = sum(count << width for width, count in count_by_width.items())
        return cls(splits, entries, edges)

    @property
    def work(self) -> int:
        """The running time, roughly, in units of one split."""
        return self.splits + _SPLITS_PER_ITEM * (self.entries + self.edges)

    @property
    def memory(self) -> int:
        return BYTES_PER_ENTRY * self.entries + _BYTES_PER_EDGE * self.edges


def check_subsets(targets: Sequence[Group]) -> None:
    if sum(2 ** len(target) for target in targets) > MAX_SUBSETS:
        raise TooLarge(
            f"dp lists at most {MAX_SUBSETS:,} subsets of the targets, and here the largest target "
            f"has {max(map(len, targets))} elements",
            "Try unit, size or element costs without constraints, with the reductions on.",
        )


def check_size(size: Size) -> None:
    if size.splits > MAX_SPLITS:
        needed = f"about 10^{len(str(size.splits)) - 1}, as many targets share a group"
        raise too_large("dp", "10^12 splits", needed)
    if size.memory > MAX_MEMORY:
        raise too_large("dp", f"{MAX_MEMORY >> 30} GiB of tables", f"{size.memory / 2**30:.1f} GiB")
