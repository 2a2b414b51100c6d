"""Random constraints, aimed at an unconstrained optimum so that they tend to bind."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from ...problem.groups import steps_at_most
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.organization import Organization
from ...problem.parsing.constraint_specs import KINDS
from ...solvers import brute
from ...solvers.contract import Options
from ...solvers.incumbent import Incumbent
from .costs import random_cost
from .dice import Dice

_STEP_FILTERS = ("forbid", "before", "connected")
FIRST_KINDS = tuple(KINDS)[:8]
_QUICK_FOR_BRUTE = 200_000
_QUICK_FOR_NORMALIZED = 3000  # edges


def can_confirm(instance: Instance, kinds: Sequence[str]) -> bool:
    """Tell whether a DP or brute can stand against CP-SAT for some of these kinds."""
    return brute.choices(instance) <= _QUICK_FOR_BRUTE or any(k in _STEP_FILTERS for k in kinds)


def random_constraints(
    dice: Dice, instance: Instance, kinds: Sequence[str]
) -> list[dict[str, Any]]:
    """Draw one to three. Where brute is too slow, prefer the kinds that a DP can confirm."""
    from ...solvers.normalized import solver as normalized  # networkx is slow to import

    if len(instance.elements) < 2:
        return []
    if brute.choices(instance) > _QUICK_FOR_BRUTE:
        kinds = [kind for kind in kinds if kind in _STEP_FILTERS] or kinds
    # The plain Python DP breaks ties alike on every machine; the faster solvers may not.
    orders = {name: tuple(sorted(group)) for name, group in instance.groups.items()}
    if steps_at_most(instance.targets) <= _QUICK_FOR_NORMALIZED and len(instance.targets) <= 10:
        orders = dict(normalized.solve(instance, Options(Incumbent(instance))).orders or orders)
    aim = Organization(orders, instance.cost)
    drawn = [dice.pick(kinds) for _ in range(dice.pick((1, 1, 1, 2, 2, 3)))]
    return [{"kind": kind} | _fields(dice, kind, instance, aim) for kind in drawn]


def _fields(dice: Dice, kind: str, instance: Instance, aim: Organization) -> dict[str, Any]:
    order = dice.pick(
        [each for each in aim.orders.values() if len(each) > 1] or [instance.elements]
    )
    size = dice.between(1, len(order) - 1)
    fanouts = [len(node.children) for node in aim.root.walk() if node.size >= 2]
    match kind:
        case "forbid":
            return {"group": sorted(order[:size])}
        case "require":
            return {"group": sorted(dice.shuffled(order)[:size])}
        case "before":
            return {"first": order[size], "then": order[dice.between(0, size - 1)]}
        case "connected":
            return {"links": dice.some(combinations(instance.elements, 2), 0.7)}
        case "max_fanout":
            return {"limit": max(max(fanouts, default=0) - 1, dice.pick((0, 1, 1, 1, 1, 1)))}
        case "max_branch_points":
            return {"limit": max(sum(fanout > 1 for fanout in fanouts) - 1, 0)}
        case "max_path_cost":
            return {"limit": _near(dice, max(map(aim.path_cost, aim.orders)))}
    second_kind = dice.pick(("unit", "size", "element", "random", "table"))
    first = dice.pick(("free", "charged"))
    cost, _ = random_cost(dice, second_kind, list(instance.targets), first, plain=False, holes=True)
    spent = Organization(aim.orders, instance.replace(cost=cost).cost).cost
    return {"cost": cost, "limit": _near(dice, spent)}


def _near(dice: Dice, value: Number) -> Number:
    """Return a limit at the value, just below it, or well below it."""
    if value == float("inf"):
        return 10**12
    if isinstance(value, int):
        return max(dice.pick((value, value - 1, value - 1, value - 1, value * 9 // 10)), 0)
    return float(f"{value * dice.pick((1, 0.999, 0.999, 0.9)):.12g}")
