"""The limit that a sweep moves: a built-in kind, or `Limit`s whose `at_most` move together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..problem.calling import taking_turns
from ..problem.constraints import COUNTING_KINDS, LIMIT_KINDS, BuiltInLimit, SumLimit
from ..problem.errors import InputError, unknown
from ..problem.instance import Instance
from ..problem.limit import Limit
from ..problem.numbers import Number
from ..problem.organization import Organization
from ..problem.parsing.fields import wrong
from ..problem.parsing.specs import constraint_spec, keys_of, takes_a_cost

_MOST_LABELS = 2  # that are spelt out for a list


@dataclass(frozen=True)
class MovingLimit:
    kind: str
    free: Instance  # with the constraints that stay
    constraints: Sequence[SumLimit]  # that move, at any limit

    def at(self, limit: Number) -> Instance:
        moved = [each.at(limit) for each in self.constraints]
        return self.free.replace(constraints=[*self.free.constraints, *moved])

    def used_by(self, organization: Organization) -> Number:
        amounts = (taking_turns(each.used_by)(organization) for each in self.constraints)
        return max(amounts)

    def allows(self, organization: Organization, limit: Number) -> bool:
        moved = self.at(limit).constraints[len(self.free.constraints) :]
        return all(taking_turns(each.holds)(organization) for each in moved)

    @property
    def is_whole(self) -> bool:
        """Whether every amount is sure to be an integer. Of a function nobody can tell."""
        sums = (each for limit in self.constraints for each in limit.sums(self.free.cost))
        return self.kind in COUNTING_KINDS or all(each.is_whole for each in sums)

    @property
    def label(self) -> str:
        """That of the `Limit`s. A built-in kind has none."""
        own = [each for each in self.constraints if isinstance(each, Limit)]
        labels = list(dict.fromkeys(each.label for each in own))
        if len(labels) <= 1:
            return "".join(labels)
        if len(labels) <= _MOST_LABELS:
            return f"the larger of {' and '.join(labels)}"
        return f"the largest of {labels[0]} and {len(labels) - 1} more"


def moving_limit(instance: Instance, kind: object, budget_cost: Any) -> MovingLimit:
    """`kind` and `budget_cost` are as `sweep` takes them, but `kind` is no function."""
    if isinstance(kind, str) and kind != Limit.kind:
        return _built_in(instance, kind, budget_cost)
    if budget_cost is not None:
        raise InputError("a budget's cost does not apply to a limit of your own")
    limits = _own_limits(instance, kind)
    moving = [each.at(0) for each in limits]
    others = [
        each
        for each in instance.constraints
        if not (isinstance(each, Limit) and each.at(0) in moving)
    ]
    return MovingLimit(Limit.kind, instance.replace(constraints=others), limits)


def _own_limits(instance: Instance, kind: object) -> list[Limit]:
    if isinstance(kind, str):
        if not instance.limits:
            raise InputError('"own" moves your Limits, and there is none: give one with --model')
        return instance.limits
    limits: list[Any] = list(kind) if isinstance(kind, list | tuple) else [kind]
    if not limits or not all(isinstance(each, Limit) for each in limits):
        expected = "a kind of limit, a Limit, a list of Limits, or a function that makes one"
        raise wrong("what is swept", expected, kind)
    return limits


def _built_in(instance: Instance, kind: str, budget_cost: Any) -> MovingLimit:
    if kind not in LIMIT_KINDS:
        raise unknown("kind of limit", kind, (*LIMIT_KINDS, Limit.kind))
    own = [each for each in instance.constraints if each.kind == kind]
    if len(own) > 1:
        raise InputError(f"the instance has {len(own)} {kind} constraints, and only one can move")
    spec = constraint_spec(own[0]) if own else {"kind": kind, "limit": 0}
    if budget_cost is not None:
        if not takes_a_cost(kind):
            raise InputError(f"a budget's cost does not apply to {kind}")
        spec["cost"] = budget_cost
    if "cost" in keys_of(kind).required and "cost" not in spec:
        raise InputError(
            f"a {kind} needs a second cost: put one in the file, or give --budget-cost"
        )
    others = [each for each in instance.constraints if each.kind != kind]
    moving = instance.replace(constraints=[*others, spec]).constraints[-1]
    assert isinstance(moving, BuiltInLimit)
    return MovingLimit(kind, instance.replace(constraints=others), [moving])
