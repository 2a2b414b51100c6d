"""The compiled DP from end to end: plan each part, refuse what will not fit, solve."""

import math
from typing import Any
from weakref import WeakKeyDictionary

from ...problem.errors import InputError, inexact_integers
from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT
from ...problem.organization import Organization, untangle
from ..contract import Options
from ..incumbent import Incumbent
from ..loading import off_the_clock
from ..result import INTERSECTIONS, Result
from .on_intersections import IntersectionPlan
from .on_subsets import SubsetPlan
from .parts import independent_parts
from .plan import Plan, check_size, check_subsets, too_large

MAX_TARGETS = 2000  # in one part

_estimated: WeakKeyDictionary[Incumbent, list[Plan]] = WeakKeyDictionary()  # kept for the solve


def estimate(instance: Instance, options: Options) -> tuple[int, int]:
    """Return the work below the root, in splits, and the most targets in one root partition."""
    if not instance.only_filters_steps:
        return _constrained(options).estimate(instance, options), len(instance.targets)
    plans = _estimated[options.known] = _plans(instance, options)
    widest = max((len(plan.targets) for plan in plans), default=0)
    return sum(plan.size.work for plan in plans), widest


def solve(instance: Instance, options: Options) -> Result:
    if not instance.only_filters_steps:
        return _constrained(options).solve(instance, options)
    plans = _estimated.pop(options.known, None) or _plans(instance, options)
    reductions: tuple[str, ...] = ()
    if options.reduce and len(plans) > 1:
        reductions += ("independent parts",)
    if any(isinstance(plan, IntersectionPlan) for plan in plans):
        reductions += (INTERSECTIONS,)
    splits = sum(plan.size.splits for plan in plans)
    parts = []
    while plans:  # popped, so that a part's tables are freed
        parts.append(plans.pop(0).run(options.clock))
        if parts[-1].cost == math.inf:
            return Result(instance, "infeasible", reductions=reductions)
    orders = instance.name_orders(untangle(order for part in parts for order in part.orders))
    cost, bound = math.fsum(part.cost for part in parts), math.fsum(part.bound for part in parts)
    if cost >= EXACT_LIMIT and isinstance(Organization(orders, instance.cost).cost, int):
        raise inexact_integers("dp")
    if bound < cost:
        resummed = Organization(orders, instance.cost).cost  # untangling may have saved something
        return Result(instance, "feasible", resummed, bound, orders, reductions=reductions)
    return Result(
        instance, "optimal", cost, cost, orders, reductions=reductions, comparisons=splits
    )


def _plans(instance: Instance, options: Options) -> list[Plan]:
    depth = 2 if instance.cost.free_start else 1
    parts = [[target] for target in instance.targets if len(target) < depth]
    rest = [target for target in instance.targets if len(target) >= depth]
    if rest:
        parts += independent_parts(rest, depth) if options.reduce else [rest]
    on_intersections = options.reduce and instance.intersections_apply
    plans = []
    for part in reversed(parts):  # the largest is the likeliest to be refused
        options.clock.check()
        plans.append(_plan(instance, part, min(depth, len(part[0])), on_intersections))
    return plans[::-1]


def _plan(instance: Instance, part: list[Group], depth: int, on_intersections: bool) -> Plan:
    if len(part) > MAX_TARGETS:
        raise too_large(f"{MAX_TARGETS:,} targets in one connected part", f"{len(part):,}")
    if not on_intersections:
        check_subsets(part)
    plan: Plan = (IntersectionPlan if on_intersections else SubsetPlan)(instance, part, depth)
    check_size(plan.size)
    return plan


def _constrained(options: Options) -> Any:
    """Only those who set a limit wait for its code to compile."""
    for rule in options.known.instance.rules:
        raise InputError(f'dp takes the built-in constraints, and no rule ("{rule}"). Use cpsat.')
    with off_the_clock("constrained dp", options.clock):
        from .constrained import solver
    return solver
