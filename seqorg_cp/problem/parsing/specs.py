"""Costs and constraints as users write them, in a file or in Python: read and written back.

A spec is the dict that an instance file holds for one of them, such as {"kind": "unit"}.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, fields, replace
from typing import Any, NamedTuple

from ..constraints import COUNTING_KINDS, KINDS, Constraint, OwnConstraint
from ..costs import COSTS, Cost, CostKind, FunctionCost
from ..errors import InputError, located, unknown
from ..frozen_dict import FrozenDict
from ..groups import Group, Step, braces, steps_inside
from ..numbers import Number
from .families import is_a
from .fields import (
    as_element,
    as_group,
    as_list,
    as_number,
    as_record,
    as_whole,
    check_function,
    wrong,
)

CostSource = CostKind | Mapping[str, Any] | Callable[[Group, str], Number]

_REQUIRED_COST_KEYS = ("prices", "steps")  # the others have a default
_LARGEST_TABULATED = 16  # elements in a target, which then has half a million steps


class Keys(NamedTuple):
    """Of a constraint's spec, besides "kind"."""

    required: list[str]
    optional: list[str]


def keys_of(kind: str) -> Keys:
    """They are the fields of its class."""
    keys = fields(KINDS[kind])
    required = [key.name for key in keys if key.default is MISSING]
    return Keys(required, [key.name for key in keys if key.name not in required])


def takes_a_cost(kind: str) -> bool:
    return any("cost" in keys for keys in keys_of(kind))


def as_spec(source: object) -> dict[str, Any]:
    """Return the long form {"kind": ...} of a kind's name, a function or a Cost."""
    if isinstance(source, Cost):
        return _spec_of(source)
    if isinstance(source, str) or callable(source):
        return {"kind": source}
    if not isinstance(source, Mapping):
        raise wrong("the cost", "a kind, an object with keys or a function", source)
    return {"kind": "unit", **source}


def with_first_of(old: Cost, source: object) -> dict[str, Any]:
    """Return the spec of a new cost, which treats first steps as the old one unless it says how."""
    spec = as_spec(source)
    if not _takes_first(spec["kind"]):
        return spec
    if "first" in old.fields:
        return {"first": old.first} | spec
    return {"first": "free" if old.free_start else "charged"} | spec


def _takes_first(kind: object) -> bool:
    if callable(kind):
        return True
    return isinstance(kind, str) and kind in COSTS and "first" in COSTS[kind].fields


def parse_cost(source: object, weights: Mapping[str, Number], targets: Collection[Group]) -> Cost:
    spec = as_spec(source)
    kind = spec.pop("kind")
    if callable(kind):
        as_record(spec, "a cost function", (), ("first",))
        check_function(kind, "a cost function", ["group", "element"])
        return FunctionCost(weights, as_first(spec.get("first", "free")), function=kind)
    if not isinstance(kind, str) or kind not in COSTS:
        raise unknown("cost kind", kind, COSTS)
    own = COSTS[kind].fields
    for key in spec:
        if key not in own and any(key in other.fields for other in COSTS.values()):
            raise InputError(f'the {kind} cost takes no "{key}", only: {", ".join(own)}')
    required = [key for key in own if key in _REQUIRED_COST_KEYS]
    as_record(spec, f"the {kind} cost", required, own)
    readers: dict[str, Callable[[Any], Any]] = {
        "first": as_first,
        "beta": lambda beta: as_number(beta, '"beta"'),
        "prices": lambda prices: tuple(as_number(p, "a price") for p in as_list(prices, "prices")),
        "seed": lambda seed: as_whole(seed, '"seed"'),
        "low": lambda low: as_whole(low, '"low"'),
        "high": lambda high: as_whole(high, '"high"'),
        "steps": lambda steps: _table(steps, weights),
        "default": lambda price: _price_or_null(price, '"default"'),
    }
    cost = COSTS[kind](weights, **{key: readers[key](value) for key, value in spec.items()})
    cost.check_covers(targets)
    return cost


def table_spec(prices: Mapping[Step, Number]) -> dict[str, Any]:
    steps = [
        {"from": sorted(group), "add": element, "cost": None if price == math.inf else price}
        for (group, element), price in prices.items()
    ]
    return {"kind": "table", "steps": steps}


def portable_spec(cost: Cost, targets: Collection[Group]) -> dict[str, Any]:
    """Return a spec that JSON can hold: a function becomes the table of its values."""
    if cost.function is None:
        return _spec_of(cost)
    if any(len(target) > _LARGEST_TABULATED for target in targets):
        limit = f"targets of up to {_LARGEST_TABULATED} elements"
        raise InputError(f"a cost function can be written only for {limit}")
    prices = {step: cost(*step) for step in steps_inside(targets)}
    return table_spec(prices) | {"first": cost.first}


def restricted_spec(cost: Cost, elements: Group) -> dict[str, Any]:
    """Return the spec of the cost without the listed steps that name other elements."""
    inside = {
        (group, added): price
        for (group, added), price in cost.steps.items()
        if added in elements and group <= elements
    }
    return _spec_of(replace(cost, steps=inside))


def _spec_of(cost: Cost) -> dict[str, Any]:
    if cost.function is not None:
        return {"kind": cost.function, "first": cost.first}
    if cost.kind not in COSTS:  # as a candidate gets it. Even a free first step may be disallowed
        has_first_prices = any(cost((), element) for element in cost.weights)
        return {"kind": cost, "first": "charged" if has_first_prices else cost.first}
    spec = {"kind": cost.kind} | {key: getattr(cost, key) for key in cost.fields}
    if "prices" in spec:
        spec["prices"] = list(cost.prices)
    if "steps" in spec:
        spec |= table_spec(cost.steps)
        if cost.default is None:
            del spec["default"]
        elif cost.default == math.inf:
            spec["default"] = None  # as JSON has no infinity
    return spec


def as_first(value: Any) -> str:
    if value not in ("free", "charged"):
        raise unknown('value of "first"', value, ("free", "charged"))
    return str(value)


def _price_or_null(value: object, what: str) -> Number:
    return math.inf if value is None else as_number(value, what)


def _table(listed: object, elements: Collection[str]) -> Mapping[Step, Number]:
    prices: dict[Step, Number] = {}
    for number, entry in enumerate(as_list(listed, '"steps"'), 1):
        what = f"table step {number}"
        as_record(entry, what, ("from", "add", "cost"))
        group = as_group(entry["from"], what, elements)
        element = as_element(entry["add"], what, elements)
        if element in group:
            raise InputError(f'{what} adds "{element}" to a group that already holds it')
        if (group, element) in prices:
            raise InputError(f'{what} lists adding "{element}" to {braces(group)} a second time')
        prices[group, element] = _price_or_null(entry["cost"], f"the cost of {what}")
    return FrozenDict(prices)


def parse_constraint(
    spec: Any, what: str, weights: Mapping[str, Number], targets: Collection[Group]
) -> Constraint:
    if isinstance(spec, OwnConstraint):
        return spec
    if isinstance(spec, Constraint):
        spec = constraint_spec(spec)
    if not isinstance(spec, Mapping) or "kind" not in spec:
        raise wrong(what, 'an object with a "kind"', spec)
    kind = spec["kind"]
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"{what} has an {unknown('kind', kind, KINDS)}")
    required, optional = keys_of(kind)
    as_record(spec, what, ["kind", *required], optional)
    as_limit = as_whole if kind in COUNTING_KINDS else as_number

    def second_cost(source: object) -> Cost:
        with located(what):
            return parse_cost(source, weights, targets)

    readers: dict[str, Callable[[Any], Any]] = {
        "group": lambda group: as_group(group, what, weights),
        "first": lambda name: as_element(name, what, weights),
        "then": lambda name: as_element(name, what, weights),
        "links": lambda links: _links(links, what, weights),
        "limit": lambda limit: as_limit(limit, f"the limit of {what}"),
        "cost": second_cost,
    }
    values = {name: readers[name](spec[name]) for name in required + optional if name in spec}
    if values.get("group") == frozenset():
        raise InputError(f"{what} names the empty group")
    if kind == "before" and values["first"] == values["then"]:
        raise InputError(f'{what} puts "{values["first"]}" before itself')
    return KINDS[kind](**values)


def constraint_spec(
    constraint: Constraint, cost_spec: Callable[[Cost], object] = as_spec
) -> dict[str, Any]:
    if isinstance(constraint, OwnConstraint):
        return {"kind": constraint.kind, "label": constraint.label}
    writers: dict[str, Callable[[Any], object]] = {
        "group": sorted,
        "links": lambda links: sorted(map(sorted, links)),
        "cost": cost_spec,
    }
    spec: dict[str, Any] = {"kind": constraint.kind}
    for name, value in vars(constraint).items():
        if value is not None:
            spec[name] = writers[name](value) if name in writers else value
    return spec


def _links(source: Any, what: str, elements: Collection[str]) -> frozenset[Group]:
    if is_a(source, "networkx", "Graph"):
        as_group(source.nodes, what, elements)
        source = source.edges()
    links = []
    for pair in as_list(source, f"the links of {what}"):
        link = as_group(pair, what, elements)
        if len(link) != 2:
            raise wrong(f"a link of {what}", "a pair of different elements", pair)
        links.append(link)
    return frozenset(links)
