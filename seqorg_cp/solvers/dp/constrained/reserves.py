"""What a label must leave of each limit, for the members that it does not form.

In an organization, the path from the root to such a member shares no edge with the label's
branches: they leave the label's vertex, and all members behind them are in its family. So the label
must leave what that path uses, and that is at least what the member's shortest path in H does.
Amounts of groups are not counted, and a limit on each order has no reserve.

Under a limit on additions, this leaves one for an element until all targets with it are formed.
"""

from typing import NamedTuple

import numpy as np

from ...compiling import IntRows, Ints, Ints32, compiled, compiled_entry


class Reserves(NamedTuple):
    """By limit."""

    members: Ints  # as bits: those whose every path uses some of it
    amount: Ints  # the least that one of those uses


class Paths(NamedTuple):
    """The edges, sorted by tail. Each runs to a higher vertex, and the root is 0."""

    tail: Ints32
    head: Ints32
    amounts: IntRows  # by edge and limit


def reserves_of(
    paths: Paths, members: np.ndarray, room: np.ndarray, summed: np.ndarray
) -> Reserves:
    """`members` are vertices. `summed` tells the limits on a sum over all the steps."""
    reserves = Reserves(np.zeros_like(room), np.zeros_like(room))
    for limit in np.flatnonzero(summed):
        too_much = room[limit] + 1
        distance = np.full(1 + max(members.max(), paths.head.max(initial=0)), too_much)
        _shorten(paths, limit, distance)
        needs = distance[members]
        reserves.members[limit] = (1 << np.flatnonzero(needs)).sum()
        reserves.amount[limit] = needs[needs > 0].min(initial=too_much)
    return reserves


@compiled(inline="always")
def reserve(reserves: Reserves, limit: int, family: int) -> int:
    return reserves.amount[limit] if reserves.members[limit] & ~family else 0


@compiled_entry(allocates=False)
def _shorten(paths: Paths, limit: int, distance: Ints) -> None:
    """Lower each vertex's distance to the least amount of a path from the root."""
    distance[0] = 0
    for edge in range(len(paths.tail)):
        head = paths.head[edge]
        distance[head] = min(
            distance[head], distance[paths.tail[edge]] + paths.amounts[edge, limit]
        )
