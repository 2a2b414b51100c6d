"""What a certificate is about: the instance as the checker reads it, and the graph of the proof."""

import json
from typing import Any, NamedTuple

from .. import checker
from ..problem.constraints import Rule, StepFilter
from ..problem.costs import RandomCost
from ..problem.errors import InputError, TooLarge
from ..problem.groups import steps_at_most, steps_inside
from ..problem.instance import Instance
from ..problem.parsing.specs import table_spec

_MOST_TABLE_STEPS = 600_000  # at some 100 bytes each, that leaves half of a file for the proof


class Statement(NamedTuple):
    content: dict[str, Any]  # as in an instance file
    as_read: checker.Instance
    graph: str


def statement_of(instance: Instance, reduce: bool = True) -> Statement:
    """Raise InputError if no certificate can be about this instance."""
    for each in instance.constraints:
        if not isinstance(each, StepFilter):
            advice = "Under other built-in constraints and Limits, another solver can confirm"
            if isinstance(each, Rule):
                advice = "Without rules, another solver can confirm"
            raise InputError(
                f"a certificate takes only forbid, before and connected, not {each.kind} ({each}). "
                f"{advice} the optimum from an MPS file: --out model.mps"
            )
    graph = "intersections" if reduce and instance.intersections_apply else "subsets"
    content = _with_tabulated_cost(instance)
    try:
        as_read = checker.Instance(content)
        checker.vertices(as_read, graph)
    except checker.Malformed as limit:
        raise too_large_to_certify(limit) from None
    return Statement(content, as_read, graph)


def too_large_to_certify(limit: object) -> TooLarge:
    return TooLarge(f"the instance is too large for a certificate: {limit}")


def is_about(certificate: dict[str, Any], instance: Instance) -> bool:
    """Tell whether a well-formed certificate states this very instance, but for its title."""
    if not instance.only_filters_steps:
        return False
    return _essence(certificate["instance"]) == _essence(_with_tabulated_cost(instance))


def _essence(content: dict[str, Any]) -> list[object]:
    constraints = {json.dumps(each, sort_keys=True) for each in content.get("constraints", [])}
    return [content["groups"], content.get("weights", {}), content.get("cost"), constraints]


def _with_tabulated_cost(instance: Instance) -> dict[str, Any]:
    """The checker runs no user's function, and none of our random numbers."""
    cost = instance.cost
    is_random = isinstance(cost, RandomCost)
    if (is_random or cost.function) and steps_at_most(instance.targets) > _MOST_TABLE_STEPS:
        raise too_large_to_certify(f"its cost would be a table of over {_MOST_TABLE_STEPS:,} steps")
    content = instance.to_dict()
    if is_random:
        prices = {step: cost(*step) for step in steps_inside(instance.targets)}
        content["cost"] = table_spec(prices) | {"first": cost.first}
    return content
