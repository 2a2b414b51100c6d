"""Labels, and Pareto fronts of them as linked lists.

A label stands for a subtree. It is a cost and a row of integers: the fields below, and then the
amount that it uses of each limit. A front holds labels of which none dominates another, and a new
one is compared with each.
"""

from typing import NamedTuple

import numpy as np

from ....problem.errors import too_large
from ...compiling import Floats, IntRows, compiled
from ..size import MAX_MEMORY

NONE = -1
NEXT = 0  # in its front
FAMILY = 1  # the members that it forms, as bits
REST = 2  # the label that it extends
BRANCH = 3  # what it adds to that
STEPS_OUT = 4  # of its top vertex, as far as a limit cares
AMOUNTS = 5


class Labels(NamedTuple):
    cost: Floats
    rows: IntRows

    @classmethod
    def empty(cls, count: int, limits: int) -> "Labels":
        if count > most_labels(limits):
            raise too_large("dp", f"{MAX_MEMORY >> 30} GiB of tables", "more for its fronts")
        return cls(np.empty(count), np.empty((count, AMOUNTS + limits), np.int64))

    def grown(self, kept: int = 0) -> "Labels":
        """Return twice the space, with the first `kept` labels."""
        larger = Labels.empty(2 * len(self.cost), self.rows.shape[1] - AMOUNTS)
        larger.cost[:kept] = self.cost[:kept]
        larger.rows[:kept] = self.rows[:kept]
        return larger

    def at(self, places: np.ndarray) -> "Labels":
        return Labels(self.cost[places], self.rows[places])


def most_labels(limits: int) -> int:
    """The tables, one vertex's work and the root each get a third of the memory."""
    return MAX_MEMORY // 3 // (8 * (1 + AMOUNTS + limits))


@compiled(inline="always")
def _dominates(cost: Floats, rows: IntRows, one: int, other: int, may_fall: bool) -> bool:
    """Whatever completes the other label completes this one too, and at no more cost.

    If an amount may fall as the steps out grow, that holds only for equally many.
    """
    is_no_worse = cost[one] <= cost[other]
    is_no_worse &= not may_fall or rows[one, STEPS_OUT] == rows[other, STEPS_OUT]
    for field in range(STEPS_OUT, rows.shape[1]):
        is_no_worse &= rows[one, field] <= rows[other, field]
    return is_no_worse


@compiled(inline="always")
def admit(cost: Floats, rows: IntRows, first: int, new: int, may_fall: bool) -> bool:
    """Unless the front from `first` dominates the new label, make that the head of what is left."""
    before = first
    label = first
    while label != NONE and not _dominates(cost, rows, label, new, may_fall):
        before = label
        label = rows[label, NEXT]
    is_admitted = label == NONE
    if not is_admitted and before != first:  # it is likely to dominate the next one too
        rows[before, NEXT] = rows[label, NEXT]
        rows[label, NEXT] = rows[first, NEXT]
        rows[first, NEXT] = label
    if is_admitted:
        last = new
        label = first
        while label != NONE:
            if not _dominates(cost, rows, new, label, may_fall):
                rows[last, NEXT] = label
                last = label
            label = rows[label, NEXT]
        rows[last, NEXT] = NONE
    return is_admitted
