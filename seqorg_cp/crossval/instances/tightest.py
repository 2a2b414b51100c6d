"""Weights and constraints for the shape `base`, under which no slack hides a wrong bound.

A required part of the base draws one order away from the heaviest element, whose first step would
be free. At the least limit that is feasible, the other orders cannot follow it. So two branches
come near the base with amounts that differ only slightly, which is where rounding goes wrong.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...problem.constraints import COUNTING_KINDS, LIMIT_KINDS
from ...problem.errors import InvalidOrganization, SolverError
from ...problem.groups import Group, steps_at_most
from ...problem.instance import Instance
from ...problem.limit import Limit
from ...problem.numbers import Number
from ...problem.parsing.specs import takes_a_cost
from ...problem.sums import Formed
from ...solvers.contract import Options
from ...solvers.incumbent import Incumbent
from .stable_random import StableRandom

_HEAVIEST = 100  # of the weights, and of the prices in a second cost
_NEAR = 95
_MOST_CONSTRAINTS = 4
# How often a kind is drawn, if it was asked for. The first two show a wrong bound together.
_CHANCES = {"require": 0.8, "max_path_cost": 0.8, "own": 0.5}
_USUAL_CHANCE = 0.15
_QUICK_STEPS = 3000  # in H, and...
_QUICK_TARGETS = 8  # ...for the DP to find the least limit in a moment


@dataclass(frozen=True)
class IsCrowded:
    """Whether more than `most` targets pass a group of two or more elements."""

    most: int

    def __call__(self, formed: Formed) -> bool:
        return len(formed.group) > 1 and formed.targets_through > self.most


def near_tie_weights(rng: StableRandom, targets: Sequence[Group]) -> dict[str, Number]:
    """Make half of the base almost as heavy as its heaviest, and most other elements alike.

    Alike elements outside the base make a limit on each order tight for several targets at once.
    """
    base = frozenset.intersection(*targets)
    weights: dict[str, Number] = {}
    for place, name in enumerate(rng.shuffled(sorted(base))):
        is_near = place == 1 or rng.chance(0.25)
        if place == 0:
            weights[name] = _HEAVIEST
        else:
            weights[name] = rng.between(_NEAR if is_near else 1, _HEAVIEST - 1)
    usual = rng.between(1, _HEAVIEST)
    for name in sorted(frozenset().union(*targets) - base):
        weights[name] = usual if rng.chance(0.8) else rng.between(1, _HEAVIEST)
    return weights


def is_quick_to_tighten(instance: Instance) -> bool:
    targets = instance.targets
    return steps_at_most(targets) <= _QUICK_STEPS and len(targets) <= _QUICK_TARGETS


def can_be_tightened(instance: Instance) -> bool:
    has_base = len(frozenset.intersection(*instance.targets)) >= 2
    is_light = max(instance.weights.values()) <= _HEAVIEST
    return is_quick_to_tighten(instance) and has_base and is_light


def tightest_constraints(rng: StableRandom, instance: Instance, kinds: Sequence[str]) -> list[Any]:
    """Draw up to four. Each limit is the least that is feasible beside those before it."""
    chosen = [kind for kind in kinds if rng.chance(_CHANCES.get(kind, _USUAL_CHANCE))]
    chosen = rng.shuffled(chosen)[:_MOST_CONSTRAINTS] or [rng.pick(kinds)]
    base = frozenset.intersection(*instance.targets)
    constraints = [
        _on_base(rng, kind, base, instance) for kind in chosen if kind not in LIMIT_KINDS
    ]
    for kind in chosen:
        if kind in LIMIT_KINDS:
            spec = {"kind": kind} | _second_cost(rng, kind)
            constraints.append(spec | {"limit": least_feasible(instance, constraints, spec)})
    return constraints


def _on_base(rng: StableRandom, kind: str, base: Group, instance: Instance) -> Any:
    """Return a constraint on how the base is formed or shared."""
    order = rng.shuffled(sorted(base))
    match kind:
        case "require":
            order.remove(max(order, key=instance.weights.__getitem__))
            return {"kind": kind, "group": sorted(order[: rng.between(1, len(order))])}
        case "forbid":
            return {"kind": kind, "group": sorted(order[1:])}
        case "before":
            return {"kind": kind, "first": order[0], "then": order[1]}
        case "connected":
            star = [(order[0], name) for name in instance.elements if name != order[0]]
            return {"kind": kind, "links": star}
    return Limit("own", 0, per_group=IsCrowded(rng.pick((2, 3, 3))))


def _second_cost(rng: StableRandom, kind: str) -> dict[str, Any]:
    if not takes_a_cost(kind):
        return {}
    if rng.chance(0.8):
        return {"cost": {"kind": "element", "first": "free"}}
    return {"cost": {"kind": "random", "seed": rng.between(0, 10**6), "high": _HEAVIEST}}


def least_feasible(instance: Instance, constraints: list[Any], spec: dict[str, Any]) -> int:
    """The answer is a fact of the instance, so it is the same whatever ties the DP breaks."""
    from ...solvers.dp import solver as dp  # loads compiled code

    def is_feasible(limit: int) -> bool:
        limited = instance.replace(cost="unit", constraints=[*constraints, spec | {"limit": limit}])
        try:
            return dp.solve(limited, Options(Incumbent(limited))).orders is not None
        except (InvalidOrganization, SolverError):
            return True  # so that the comparison meets this fault, and reports it

    steps = sum(map(len, instance.targets))
    most = steps if spec["kind"] in COUNTING_KINDS else steps * _HEAVIEST
    return bisect_left(range(most), True, key=is_feasible)
