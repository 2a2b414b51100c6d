"""What a label must leave of each limit, for the members that it does not form.

Take a member outside the label's family; while a vertex is filled, its own member is one. In an
organization, that member's path from the root takes none of the label's edges, as every member
behind those is in the family. So the label must leave what the member's shortest path in H uses.
Such paths may share edges, so only one counts: the reserve is the least that any member needs.

No amount is negative, so a reserve may leave out those of groups. A limit on each order has none,
as the other member's order is a sum of its own. A state of the root is such a label too.

So under k additions, a label may add an element k − 1 times while a member outside it holds that.
"""

from typing import NamedTuple

import numpy as np

from ...compiling import IntRows, Ints, Ints32, compiled, compiled_entry


class Reserves(NamedTuple):
    """By limit."""

    members: Ints  # as bits: those whose every path uses some of it
    amount: Ints  # the least that one of those uses, but no more than room + 1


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
