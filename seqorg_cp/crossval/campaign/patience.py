"""Which draws a candidate may be too slow for.

A wrong shortcut may show only on 8 targets of 8 elements. To be slow there is no fault, so such an
instance is counted apart, and none that asks about as much is tried again.
"""

import math
from collections import Counter
from dataclasses import dataclass

from ...problem.instance import Instance

SECONDS_ON_A_LARGE_DRAW = 2.0  # unless the user gives a time limit
TOO_SLOW = "the candidate is too slow for the larger sizes"

# What every candidate must manage.
_USUAL_ELEMENTS = 7
_USUAL_TARGETS = 6
_USUAL_SPLITS = 4000


@dataclass
class Patience:
    """Each worker has its own, and learns for itself."""

    seconds: float
    on_every_shape: bool  # else the user has chosen the sizes, but for the priced shapes
    most_splits: float = math.inf

    def has_run_out_for(self, instance: Instance) -> bool:
        return _splits(instance) > self.most_splits

    def give_up_at(self, instance: Instance) -> None:
        self.most_splits = min(self.most_splits, _splits(instance) / 2)  # so few more time out


def is_large(instance: Instance) -> bool:
    is_beyond = len(instance.elements) > _USUAL_ELEMENTS or len(instance.targets) > _USUAL_TARGETS
    return is_beyond or _splits(instance) > _USUAL_SPLITS


def _splits(instance: Instance) -> int:
    """Return the sum of 3^k over all groups, where k targets hold the group: a plain DP's work."""
    # 3^k sums 2^j over the sub-families of j targets, and each has 2^|intersection| groups.
    intersections = Counter({frozenset(instance.elements): 1})
    for target in instance.targets:
        for common, count in list(intersections.items()):
            intersections[common & target] += 2 * count
    return sum(count << len(common) for common, count in intersections.items())
