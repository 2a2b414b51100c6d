"""The compiled DP from end to end: split the family, refuse what will not fit, solve each part.

A part goes to on_intersections.py if its cost allows, and else to on_subsets.py. Constraints that
do more than remove steps tie the parts together, and go to constrained/.
"""

import math
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import NamedTuple

from ...problem.errors import InputError, inexact_integers, too_large
from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT
from ...problem.organization import Organization, untangle
from ..clock import off_the_clock
from ..contract import Options
from ..params import DpParams
from ..result import INTERSECTIONS, Result
from .on_intersections import IntersectionDP
from .on_subsets import SubsetDP
from .parts import Solved, independent_parts
from .size import check_size, check_subsets

PartDP = IntersectionDP | SubsetDP

MAX_TARGETS = 2000  # in one part


class _Plan(NamedTuple):
    """The graphs are built and sized up, and no table exists yet. It can run once."""

    work: int
    widest_root: int
    run: Callable[[Options], Result]
    # What it was made for.
    instance: Instance
    reduce: bool
    params: DpParams


def estimate(instance: Instance, options: Options) -> tuple[int, int]:
    """Return the work below the root, in splits, and the most targets in one root partition.

    If there is time to run it, the plan stays with the incumbent, so that `solve` need not build
    the graphs again.
    """
    plan = _plan(instance, options)
    if plan.work < options.clock.remaining * options.params.auto.splits_per_second:
        options.incumbent.dp_plan = plan
    return plan.work, plan.widest_root


def solve(instance: Instance, options: Options) -> Result:
    plan = _take_plan(instance, options)
    if plan:
        return plan.run(options)
    if not instance.only_filters_steps:  # it can answer some instances that it would not plan for
        return _constrained(options).solve(instance, options)
    return _solve_parts(instance, _part_dps(instance, options), options)


def _plan(instance: Instance, options: Options) -> _Plan:
    if instance.only_filters_steps:
        dps = _part_dps(instance, options)
        work = sum(dp.size.work for dp in dps)
        widest = max((len(dp.targets) for dp in dps), default=0)
        run = partial(_solve_parts, instance, dps)
    else:
        constrained = _constrained(options)
        first = constrained.first_stage(instance, options) if instance.targets else None
        work = first.work if first else 0
        widest = len(instance.targets)
        run = partial(constrained.solve, instance, first=first)
    return _Plan(work, widest, run, instance, options.reduce, options.params.dp)


def _take_plan(instance: Instance, options: Options) -> _Plan | None:
    plan = options.incumbent.dp_plan
    options.incumbent.dp_plan = None
    if not isinstance(plan, _Plan) or plan.instance is not instance:
        return None
    return plan if plan.reduce == options.reduce and plan.params == options.params.dp else None


def _solve_parts(instance: Instance, dps: list[PartDP], options: Options) -> Result:
    reductions: tuple[str, ...] = ()
    if options.reduce and len(dps) > 1:
        reductions += ("independent parts",)
    if any(isinstance(dp, IntersectionDP) for dp in dps):
        reductions += (INTERSECTIONS,)
    splits = sum(dp.size.splits for dp in dps)
    parts = []
    while dps:  # popped, so that a part's tables are freed
        parts.append(dps.pop(0).run(options.clock))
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


def _part_dps(instance: Instance, options: Options) -> list[PartDP]:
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


def _constrained(options: Options) -> ModuleType:
    """Only those who set a limit wait for its code to compile."""
    rules = options.incumbent.instance.rules
    if rules:
        raise InputError(f'dp takes constraints and limits, but no rule ("{rules[0]}"). Use cpsat.')
    with off_the_clock("constrained dp", options.clock):
        from .constrained import solver
    return solver
