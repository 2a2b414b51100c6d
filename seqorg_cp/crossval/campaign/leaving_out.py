"""The order of a grid's work. A method out of time at one size is spared the larger ones."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from ...views.growth import is_out_of_time
from ..instances.grid import Size, size_at
from .task import Job


def batches_by_size(indices: Sequence[int], rows: Sequence[dict[str, Any]]) -> Iterator[list[Job]]:
    """`rows` must have grown by a batch's results before the next is asked for.

    So what is left out does not depend on how the work is spread, or on where it was interrupted.
    """
    is_out: dict[tuple[Size, str], bool] = {}  # on every instance of the size
    seen = 0
    for size, batch in groupby(indices, size_at):
        for row in rows[seen:]:
            cell = size_at(row["index"]), row["solver"]
            is_out[cell] = is_out.get(cell, True) and is_out_of_time(row)
        seen = len(rows)
        left_out = frozenset(
            method for (other, method), out in is_out.items() if out and _is_smaller(other, size)
        )
        yield [Job(index, left_out) for index in batch]


def _is_smaller(one: Size, other: Size) -> bool:
    return one != other and one[0] <= other[0] and one[1] <= other[1]
