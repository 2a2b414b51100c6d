"""Random constraints and `Limit`s, aimed at an unconstrained optimum so that they tend to bind."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations
from typing import Any

from ...problem.constraints import COUNTING_KINDS, KINDS, LIMIT_KINDS
from ...problem.costs import name_key
from ...problem.groups import Group, steps_at_most
from ...problem.instance import Instance
from ...problem.limit import Limit
from ...problem.numbers import Number
from ...problem.organization import Organization
from ...problem.parsing.specs import keys_of, takes_a_cost
from ...problem.sums import Formed
from ...solvers.contract import Options
from ...solvers.incumbent import Incumbent
from .costs import random_cost
from .organizations import random_organization
from .stable_random import StableRandom
from .tightest import is_quick_to_tighten, least_feasible

# These keep their own ways to be drawn, so that a seed draws what it did. Any other limit is drawn
# from its keys, and from what an organization uses of it.
_LIMITS_ON_FORKS = ("max_fanout", "max_branch_points")
_NEVER_TIGHTENED = (*_LIMITS_ON_FORKS, "max_layers")
_QUICK_FOR_NORMALIZED = 3000  # edges
_TARGETS_FOR_NORMALIZED = 10

# What a random `Limit` may charge, and the facts that it may go by.
_AMOUNTS = (
    (0, 0, 1),
    (0, 1, 2, 3),
    (0, 0, 0.1, 0.25, 1 / 3),
    (0, 0, 0, 1, math.inf),
    (0, 10**15, 10**15 + 1),
)
_OF_GROUP = ("size", "group", "is_target", *["steps_out", "targets_through"] * 2)
_OF_STEP = ("size", "group", "element")


def random_constraints(
    rng: StableRandom, instance: Instance, kinds: Sequence[str], at_hub: bool
) -> list[Any]:
    """Draw one to three. `at_hub`, the first is a limit on forks, if the kinds have one."""
    if len(instance.elements) < 2:
        return []
    limits = [kind for kind in kinds if kind in LIMIT_KINDS]
    if not at_hub and len(limits) > 1 and rng.chance(0.35):
        around = random_organization(rng, instance)
        return [_tight(rng, kind, instance, around) for kind in rng.shuffled(limits)[:3]]
    aim = _aim(instance)
    how_many = rng.pick((1, 1, 1, 2, 2, 3))
    drawn = [rng.pick(kinds) for _ in range(how_many)]
    if at_hub:
        drawn[0] = rng.pick([kind for kind in kinds if kind in _LIMITS_ON_FORKS] or drawn)
    constraints: list[Any] = []
    for kind in drawn:
        if kind == "own":
            other = random_organization(rng, instance)
            constraints.append(random_limit(rng, aim, other))
        else:
            constraints.append({"kind": kind} | _fields(rng, kind, instance, aim))
    counts = [kind for kind in drawn if kind in COUNTING_KINDS and kind not in _NEVER_TIGHTENED]
    if counts and is_quick_to_tighten(instance) and rng.chance(0.7):
        return _with_the_least(counts[0], instance, constraints, drawn)
    return constraints


def _with_the_least(
    tightened: str, instance: Instance, constraints: list[Any], kinds: Sequence[str]
) -> list[Any]:
    """Other constraints make an organization use more, so what the aim uses would not suit."""
    others = [each for each, kind in zip(constraints, kinds, strict=True) if kind != tightened]
    spec = {"kind": tightened}
    return [*others, spec | {"limit": least_feasible(instance, others, spec)}]


def _aim(instance: Instance) -> Organization:
    """Return an optimum where that is quick, and else orders that share much.

    The plain Python DP breaks ties alike on every machine; the faster solvers may not.
    """
    from ...solvers.normalized import solver as normalized  # networkx is slow to import

    holders = Counter(chain.from_iterable(instance.targets))
    orders = {
        name: tuple(sorted(group, key=lambda element: (-holders[element], element)))
        for name, group in instance.groups.items()
    }
    if (
        steps_at_most(instance.targets) <= _QUICK_FOR_NORMALIZED
        and len(instance.targets) <= _TARGETS_FOR_NORMALIZED
    ):
        orders = dict(normalized.solve(instance, Options(Incumbent(instance))).orders or orders)
    return Organization(orders, instance.cost)


def _fields(rng: StableRandom, kind: str, instance: Instance, aim: Organization) -> dict[str, Any]:
    """Return the fields of a constraint of this kind that the aim is likely to break."""
    order = rng.pick([each for each in aim.orders.values() if len(each) > 1] or [instance.elements])
    size = rng.between(1, len(order) - 1)
    match kind:
        case "forbid":
            return {"group": sorted(order[:size])}
        case "require":
            return {"group": sorted(rng.shuffled(order)[:size])}
        case "before":
            return {"first": order[size], "then": order[rng.between(0, size - 1)]}
        case "connected":
            return {"links": rng.some(combinations(instance.elements, 2), 0.7)}
        case "max_fanout":
            least = rng.pick((0, 1, 1, 1, 1, 1))
            return {"limit": max(_used(kind, aim) - 1, least)}
        case "max_branch_points":
            return {"limit": max(_used(kind, aim) - 1, 0)}
        case "max_layers":
            too_few = _used(kind, aim) - rng.pick((1, 1, 2))
            least = rng.pick((1, 1, 2))
            return {"limit": max(too_few, least)}
    if kind in COUNTING_KINDS:
        return {"limit": max(_used(kind, aim) - 1, 1)}
    may_lack_a_cost = "cost" not in keys_of(kind).required
    if not takes_a_cost(kind) or (may_lack_a_cost and rng.chance(0.4)):
        return {"limit": _near(rng, _used(kind, aim))}
    cost, spent = _second_cost(rng, kind, instance, aim)
    return {"cost": cost, "limit": _near(rng, spent)}


def _tight(
    rng: StableRandom, kind: str, instance: Instance, around: Organization
) -> dict[str, Any]:
    """Return a limit that the organization only just keeps, so that several can bind at once."""
    if not takes_a_cost(kind):
        return {"kind": kind, "limit": _used(kind, around)}
    cost, spent = _second_cost(rng, kind, instance, around)
    limit = spent if isinstance(spent, int) else _near(rng, spent * 1.001)
    return {"kind": kind, "cost": cost, "limit": limit}


def _used(kind: str, organization: Organization, **fields: Any) -> Number:
    return KINDS[kind](limit=0, **fields).used_by(organization)


def _second_cost(
    rng: StableRandom, kind: str, instance: Instance, aim: Organization
) -> tuple[dict[str, Any], Number]:
    """Return a cost, and what the organization uses of a limit on it."""
    any_kind = rng.pick(("unit", "size", "element", "random", "table"))
    # Most often one under which one order of a target can be cheaper than another.
    second_kind = rng.pick((any_kind, "merged", "smaller", "random", "table"))
    first = rng.pick(("free", "charged"))
    cost, _ = random_cost(rng, second_kind, list(instance.targets), first, plain=False, holes=True)
    if second_kind in ("merged", "smaller"):
        cost["beta"] = min(cost["beta"], 1)  # the weights were not drawn for a power
    return cost, _used(kind, aim, cost=instance.replace(cost=cost).cost)


def _near(rng: StableRandom, value: Number) -> Number:
    """Return a limit at the value, just below it, or well below it."""
    if value == float("inf"):
        return 10**12
    if isinstance(value, int):
        return max(rng.pick((value, value - 1, value - 1, value - 1, value * 9 // 10)), 0)
    return float(f"{value * rng.pick((1, 0.999, 0.999, 0.9)):.12g}")


@dataclass(frozen=True)
class RandomAmounts:
    """A function of a step or a formed group that sees only the named facts."""

    seed: int
    facts: tuple[str, ...]
    amounts: tuple[Number, ...]

    def __call__(self, what: Formed | Group, element: str = "") -> Number:
        facts = what._asdict() if isinstance(what, Formed) else {"group": what, "element": element}
        facts |= {"size": len(facts["group"]), "group": sorted(facts["group"])}
        key = name_key(self.seed, repr([facts[name] for name in self.facts]))
        return self.amounts[key % len(self.amounts)]


def random_limit(rng: StableRandom, aim: Organization, other: Organization) -> Limit:
    """Return a limit that the other organization just keeps, or that the aim just breaks."""
    amounts = rng.pick(_AMOUNTS)

    def function(names: tuple[str, ...]) -> RandomAmounts:
        facts = tuple(rng.shuffled(names)[: rng.between(1, 3)])
        return RandomAmounts(rng.between(0, 10**6), facts, amounts)

    per_group = function(_OF_GROUP) if rng.chance(0.8) else None
    per_step = function(_OF_STEP) if not per_group or rng.chance(0.3) else None
    limit = Limit("own", 0, per_step, per_group, rng.chance(0.5))
    used = [each for each in map(limit.used_by, (aim, other)) if each < math.inf] or [3]
    least = min(used)
    if least == used[0] and rng.chance(0.8):  # the aim would keep that limit, so go just below
        below = least - 1 if isinstance(least, int) else least * 0.999
        return replace(limit, at_most=max(below, 0))
    return replace(limit, at_most=least)
