"""What a formed group uses of each limit, tabled for all that a tree can make of that group.

It can depend on the steps out of the group and on the targets through it, and a label knows both.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numba import types

from ....problem.errors import too_large
from ....problem.groups import Group
from ....problem.numbers import counted_price
from ....problem.sums import Formed
from ...clock import Clock
from ...compiling import Bools, Ints
from ..size import MAX_MEMORY
from .limits import Resource

# What one group uses of one limit, in units: by targets through, and by steps out.
AmountTable = tuple[tuple[int, ...], ...]
AmountTables = tuple[AmountTable, ...]  # by limit; an empty one charges nothing
_Ints3D = Annotated[np.ndarray, types.int64[:, :, ::1]]
_Ints4D = Annotated[np.ndarray, types.int64[:, :, :, ::1]]


class Charges(NamedTuple):
    """Vertices with equal amounts share a table. The first index of each array is the table."""

    exact: _Ints4D  # by targets through, steps out and limit
    least: _Ints3D  # by steps out and limit: the least that it can still come to, for pruning
    counted: Ints  # more steps out than this make no difference
    may_fall: Bools  # with more steps out, so that fewer of them are not always better


def amounts_of(group: Group, is_target: bool, holders: int, limit: Resource) -> AmountTable:
    """Both counts start at 1, but a target that no other goes through has 0 steps out."""
    rows = []
    for through in range(1, holders + 1):
        most = through - is_target  # each step out leads to a target of its own
        row = []
        for steps_out in range(min(most, 1), most + 1):
            formed = Formed(group, is_target, steps_out, through)
            row.append(_units(limit, formed))
        rows.append(tuple(row))
    return tuple(rows)


def _units(limit: Resource, formed: Formed) -> int:
    assert limit.per_group
    return limit.units(counted_price(limit.per_group(formed)))


def uses_nothing(tables: AmountTables) -> bool:
    return not any(any(row) for table in tables for row in table)


def check_charges(tables: int, holders: int, limits: int) -> None:
    """Refuse tables of amounts that `stacked` has no room for. It needs each of them twice."""
    needed = 2 * 8 * tables * (1 + holders) ** 2 * limits
    if needed > MAX_MEMORY // 3:
        raise too_large("dp", f"{MAX_MEMORY >> 30} GiB of tables", "more for what its groups use")


def stacked(tables: Sequence[AmountTables], holders: int, limits: int, clock: Clock) -> Charges:
    """Put the tables into arrays. Counts that no organization has get the nearest that one has."""
    width = 1 + holders
    exact = np.zeros((len(tables), width, width, limits), np.int64)
    for table, by_limit in clock.checking(zip(exact, tables, strict=True)):
        for limit, rows in enumerate(by_limit):
            for through in range(width if rows else 0):
                row = rows[_nearest(through, len(rows))]
                table[through, :, limit] = [row[_nearest(out, len(row))] for out in range(width)]
    most_steps_first = exact.min(axis=1)[:, ::-1]
    least = np.minimum.accumulate(most_steps_first, axis=1)[:, ::-1].copy()
    clock.check()
    rises = np.diff(exact, axis=2)  # with one more step out
    clock.check()
    counted = (rises.any(axis=(1, 3)) * np.arange(1, width)).max(axis=1, initial=0)
    may_fall = rises.min(axis=(1, 2, 3), initial=0) < 0
    return Charges(exact, least, counted, may_fall)


def _nearest(count: int, most: int) -> int:
    """Return the place of the nearest count among 1 to `most`."""
    return min(max(count, 1), most) - 1
