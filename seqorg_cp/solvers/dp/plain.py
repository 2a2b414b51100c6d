"""The DP where constraints at most remove steps: split the family, and solve each part.

A part goes to on_intersections.py if its cost allows, and else to on_subsets.py. What will not fit
is refused before any table exists.
"""

import math

from ...problem.errors import inexact_integers, too_large
from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT
from ...problem.organization import Organization, untangle
from ..contract import Options
from ..result import INTERSECTIONS, Result
from .on_intersections import IntersectionDP
from .on_subsets import SubsetDP
from .parts import Solved, independent_parts
from .size import check_size, check_subsets

PartDP = IntersectionDP | SubsetDP

MAX_TARGETS = 2000  # in one part


def solve_parts(instance: Instance, dps: list[PartDP], options: Options) -> Result:
    reductions: tuple[str, ...] = ()
    if options.reduce and len(dps) > 1:
        reductions += ("independent parts",)
    if any(isinstance(dp, IntersectionDP) for dp in dps):
        reductions += (INTERSECTIONS,)
    splits = sum(dp.size.splits for dp in dps)
    parts = []
    while dps:  # popped, so that a part's tables are freed
        parts.append(dps.pop(0).run(options.clock, options.params.dp))
        if parts[-1].cost == math.inf:
            return Result(instance, "infeasible", reductions=reductions)
    return _joined(instance, parts, reductions, splits)


def _joined(
    instance: Instance, parts: list[Solved], reductions: tuple[str, ...], splits: int
) -> Result:
    orders = instance.name_orders(untangle(order for part in parts for order in part.orders))
    cost = math.fsum(part.cost for part in parts)
    bound = math.fsum(part.bound for part in parts)
    if cost >= EXACT_LIMIT and isinstance(Organization(orders, instance.cost).cost, int):
        raise inexact_integers("dp")
    if bound < cost:
        bound = max(0.0, bound - math.fsum(part.error for part in parts))
        resummed = Organization(orders, instance.cost).cost  # untangling may have saved something
        return Result(instance, "feasible", resummed, bound, orders, reductions=reductions)
    return Result(
        instance, "optimal", cost, cost, orders, reductions=reductions, comparisons=splits
    )


def part_dps(instance: Instance, options: Options) -> list[PartDP]:
    # A free first step is not worth sharing, so then a branch from the root begins at a pair.
    depth = 2 if instance.cost.free_start else 1
    parts = [[target] for target in instance.targets if len(target) < depth]
    rest = [target for target in instance.targets if len(target) >= depth]
    if rest:
        parts += independent_parts(rest, depth) if options.reduce else [rest]
    on_intersections = options.reduce and instance.intersections_apply
    dps = []
    for part in reversed(parts):  # the largest is the likeliest to be refused
        options.clock.check()
        dps.append(_part_dp(instance, part, min(depth, len(part[0])), on_intersections))
    return dps[::-1]


def _part_dp(instance: Instance, part: list[Group], depth: int, on_intersections: bool) -> PartDP:
    if len(part) > MAX_TARGETS:
        raise too_large("dp", f"{MAX_TARGETS:,} targets in one connected part", f"{len(part):,}")
    if not on_intersections:
        check_subsets(part)
    dp: PartDP = (IntersectionDP if on_intersections else SubsetDP)(instance, part, depth)
    check_size(dp.size)
    return dp
