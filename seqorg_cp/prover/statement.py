"""What a certificate is about: the instance as the checker reads it, and the graph of the proof."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from .. import checker
from ..problem.constraints import StepFilter
from ..problem.costs import RandomCost
from ..problem.errors import InputError, TooLarge
from ..problem.groups import steps_at_most, steps_inside
from ..problem.instance import Instance
from ..problem.numbers import EXACT_LIMIT
from ..problem.parsing.specs import table_spec

_MOST_TABLE_STEPS = 600_000  # at some 100 bytes each, that leaves half of a file for the proof
_STEPS_PER_PIECE = 1000
_ADVICE = "Solve it without a certificate."  # a MIP file has refusals of its own


class Statement(NamedTuple):
    content: dict[str, Any]  # as in an instance file
    as_read: checker.Instance
    graph: str
    size: int  # in bytes, of the instance and its orders


def statement_of(instance: Instance, reduce: bool = True) -> Statement:
    """Raise InputError if no certificate can be about this instance."""
    for each in instance.constraints:
        if not isinstance(each, StepFilter):
            raise InputError(
                f"a certificate takes only forbid, before and connected, not {each.kind} ({each}). "
                + _ADVICE
            )
    graph = "intersections" if reduce and instance.intersections_apply else "subsets"
    content = _with_tabulated_cost(instance)
    try:
        size = _size_within_limits(content)
        as_read = checker.Instance(content)
        checker.vertices(as_read, graph)
    except checker.Malformed as limit:
        raise too_large_to_certify(limit) from None
    return Statement(content, as_read, graph, size)


def as_json(content: object) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode()


def _size_within_limits(content: dict[str, Any]) -> int:
    size = brackets = 0
    for piece in map(as_json, _pieces(content)):
        size += len(piece)
        brackets += checker.brackets_in(piece)
        checker.expect_size(size, brackets)
    return size


def _pieces(content: dict[str, Any]) -> Iterator[object]:
    """A table comes in parts, as long names can make it far too large to hold as text."""
    cost = content.get("cost", {})
    yield content | {"cost": cost | {"steps": []}}
    yield content["groups"]  # the orders are as long
    steps = cost.get("steps", [])
    for start in range(0, len(steps), _STEPS_PER_PIECE):
        yield steps[start : start + _STEPS_PER_PIECE]


def too_large_to_certify(limit: object) -> TooLarge:
    return TooLarge(f"the instance is too large for a certificate: {limit}", _ADVICE)


def is_about(certificate: dict[str, Any], instance: Instance) -> bool:
    """Tell whether a well-formed certificate states this very instance, but for its title."""
    if not instance.only_filters_steps:
        return False
    return _essence(certificate["instance"]) == _essence(_with_tabulated_cost(instance))


def _essence(content: dict[str, Any]) -> list[object]:
    constraints = {json.dumps(each, sort_keys=True) for each in content.get("constraints", [])}
    priced = json.loads(
        as_json([content.get("weights", {}), content.get("cost")]), parse_float=_read
    )
    return [content["groups"], priced, constraints]


def _read(decimal: str) -> float | str:
    """To Python 1e18 equals 10**18. To the checker it is no integer, and brings in a tolerance."""
    return float(decimal) if float(decimal) < EXACT_LIMIT else decimal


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
