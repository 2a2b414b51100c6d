"""The root of the DP: a set partitioning problem over the branches that leave the root.

A *branch* is a subtree that leaves the root by one edge. A column is a set of targets, with the
cost of the cheapest branch that builds them. Under duals that no column undercuts, a partition
costs the sum of the duals, its *floor*, plus the reduced costs of its columns. So only columns
within a small budget of reduced cost matter, and the budget grows until it holds the optimum.
Within it, covers.py finds the cheapest exact cover. If that is stopped, it leaves a true bound.

The problem is NP-hard, and the time depends on the gap of its LP.
"""

import math
from typing import NamedTuple

import numpy as np

from ...problem.numbers import EXACT_LIMIT
from ...problem.tolerances import SHORT_SUM_ERROR
from ..clock import Clock
from ..params import DpParams
from .columns import Columns, lp_duals
from .covers import Goal, cheapest_cover
from .splits import best_parts

# These two decide only the speed.
_FIRST_BUDGET = 1e-3  # of the first cost: the LP is mostly that close
_LP_NOISE = 1e-6  # in divisors: a floor this little above a multiple may be that multiple


class Partition(NamedTuple):
    columns: list[int]  # the best that were found
    cost: float
    bound: float  # the cost, unless the search was stopped


def cheapest_partition(columns: Columns, clock: Clock, params: DpParams) -> Partition:
    if columns.target_count <= params.by_one_table:
        return _by_one_table(columns, clock)
    singles = columns.singles()
    apart = math.fsum(columns.costs[singles])
    # A target that cannot be built alone cannot be built with others.
    if apart == math.inf or len(singles) == 1:
        return Partition(singles, apart, apart)
    duals = lp_duals(columns, singles, clock)
    return _search_within_growing_budget(columns, duals, singles, clock)


def _search_within_growing_budget(
    columns: Columns, duals: np.ndarray, best: list[int], clock: Clock
) -> Partition:
    """Improve on `best` by iterative deepening on the reduced cost (as in Baldacci et al., 2008).

    Invariant: every partition that costs less than floor + searched has been seen.
    """
    cost = math.fsum(columns.costs[best])
    floor = math.fsum(duals)
    searched = 0.0
    divisor = _common_divisor(columns.costs[columns.costs <= cost], floor)
    budget = cost * _FIRST_BUDGET
    if divisor:  # no partition costs less than the next multiple, and most cost just that
        next_multiple = math.ceil(floor / divisor - _LP_NOISE) * divisor
        budget = max(next_multiple - floor, budget / 10)
    while True:
        margin = cost * SHORT_SUM_ERROR
        least_gain = divisor or 2 * margin
        needed = cost - least_gain - floor  # the most reduced cost that a better partition has
        if not cost or needed + margin < searched:
            return Partition(best, cost, cost)
        if not clock.remaining:
            return Partition(best, cost, min(cost, max(0.0, floor + searched - margin)))
        budget = min(budget, needed) + 2 * margin
        # A cover improves on the cost only if `base` plus its reduced cost is at most that.
        goal = Goal(budget, to_beat=cost, base=floor + least_gain - margin)
        found = cheapest_cover(columns, duals, goal, clock)
        if found:
            best = found
            cost = math.fsum(columns.costs[found])
        if clock.remaining:  # else the search was cut short, and proves nothing
            searched = budget
            budget += max(divisor, budget / 2)


def _by_one_table(columns: Columns, clock: Clock) -> Partition:
    """Put each family's cheapest column into one table over all targets, and try all splits."""
    families = columns.sums(1 << np.arange(columns.target_count))
    whole = np.full(1 << columns.target_count, np.inf)
    np.minimum.at(whole, families, columns.costs)
    parts, cost = best_parts(whole, clock.flag)
    clock.check()
    is_cheapest = columns.costs == whole[families]
    chosen = [int((is_cheapest & (families == part)).argmax()) for part in parts]
    return Partition(chosen, cost, cost)


def _common_divisor(costs: np.ndarray, floor: float) -> float:
    """Return a divisor of integer costs, or 0 if the optimum, above `floor`, need not be exact."""
    if floor >= 2 * EXACT_LIMIT or (costs != np.floor(costs)).any():  # 2: `floor` is rounded
        return 0.0
    return float(np.gcd.reduce(costs.astype(np.int64))) if costs.max() < EXACT_LIMIT else 1.0
