"""The way back from chains to H: the steps that a chain may consist of, given its highest cost.

A step is on such a path exactly if its cost and the distances to its tail and from its head fit.
That takes three passes over the steps for each chain.
"""

import numpy as np

from ..compiling import Bools, Floats, Ints, compiled_entry


@compiled_entry()
def steps_of_chains(
    tail: Ints, head: Ints, cost: Floats, starts: Ints, ends: Ints, most: Floats
) -> Bools:
    """Mark the steps on any path from `starts[i]` to `ends[i]` that costs `most[i]` or less.

    The steps are sorted by head.
    """
    marked = np.zeros(len(tail), np.bool_)
    from_start = np.empty(head[-1] + 1)
    to_end = np.empty(head[-1] + 1)
    for chain in range(len(starts)):
        for step in range(len(tail)):  # they touch few of the vertices
            from_start[tail[step]] = from_start[head[step]] = np.inf
            to_end[tail[step]] = to_end[head[step]] = np.inf
        from_start[starts[chain]] = 0
        to_end[ends[chain]] = 0
        for step in range(len(tail)):
            to_head = from_start[tail[step]] + cost[step]
            from_start[head[step]] = min(from_start[head[step]], to_head)
        for step in range(len(tail) - 1, -1, -1):
            to_end[tail[step]] = min(to_end[tail[step]], cost[step] + to_end[head[step]])
            through = from_start[tail[step]] + cost[step] + to_end[head[step]]
            marked[step] |= through <= most[chain]
    return marked
