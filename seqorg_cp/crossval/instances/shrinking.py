"""Reduces an instance, by dropping parts and simplifying costs, while it still fails.

The caller says what it is to fail: a disagreement, a ratio as bad, or a counterexample.

A *move* lists simpler variants of an instance, the boldest first. Any variant that still fails is
adopted, until no move has one, or `_MAX_TRIES` comparisons are spent. The result always fails, but
a smaller instance may fail too.

Within a class of instances, a variant outside it is never tried. As the cost then cannot become
`unit`, further moves make its numbers small.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice, pairwise, permutations
from typing import Any

from ...problem.errors import InputError
from ...problem.groups import Step, steps_inside
from ...problem.instance import Instance, own_constraints
from ...problem.parsing.specs import table_spec
from .instance_class import InstanceClass

Content = dict[str, Any]  # as in the instance file

_MAX_TRIES = 2000
_MAX_TABLED_STEPS = 100  # a longer table is no easier to read than the seed of a random cost
_DIVISORS = (1000, 10, 7, 5, 3, 2)
_NO_PRICES = ("seed", "beta")


def shrink(
    instance: Instance, fails: Callable[[Instance], bool], within: InstanceClass | None = None
) -> Instance:
    rules = own_constraints(instance)
    keeps_function = within is not None and instance.cost.function is not None
    own_cost = {"cost": instance.cost} if keeps_function else {}
    tried: set[str] = set()

    def with_users_code(plain: Instance) -> Instance:
        return plain.replace(constraints=[*plain.constraints, *rules], **own_cost)

    def if_it_fails(trial: Content) -> Instance | None:
        if repr(trial) in tried:
            return None
        tried.add(repr(trial))
        simpler = _build(trial)
        if simpler is None:
            return None
        whole = with_users_code(simpler)
        is_inside = within is None or within.holds(whole)
        return simpler if is_inside and fails(whole) else None

    best = without_rules(instance.replace(cost="unit") if keeps_function else instance).to_dict()
    moves: list[Callable[[Content], Iterator[Content]]]
    moves = [_fewer_constraints, _fewer_targets, _fewer_elements, _contracted_elements]
    moves += [_fewer_prices, _simpler_cost, _simpler_numbers]
    if within:
        moves += [_merged_elements, _smaller_numbers, partial(_earlier_names, names=within.names)]
    improved = True
    while improved:
        improved = False
        for move in moves:
            position = 0  # it stays after a success, as the variants before it have been in vain
            while len(tried) < _MAX_TRIES:
                trial = next(islice(move(best), position, None), None)
                if trial is None:
                    break
                if simpler := if_it_fails(trial):
                    best = simpler.to_dict()
                    improved = True
                else:
                    position += 1
    best["groups"] = list(best["groups"].values())  # named f1, f2 and so on, as for a candidate
    return with_users_code(Instance(**best))


def without_rules(instance: Instance) -> Instance:
    """Return the part of an instance that a file can hold."""
    rules = own_constraints(instance)
    return instance.replace(constraints=[c for c in instance.constraints if c not in rules])


def _build(content: Content) -> Instance | None:
    """Return the instance without the steps and elements that are gone, if it is valid."""
    left = set(_elements(content))
    targets = list(map(set, content["groups"].values()))

    def is_inside(step: Content) -> bool:
        return any(step["add"] in each and each.issuperset(step["from"]) for each in targets)

    def cost_within(cost: Content) -> Content:
        if "steps" not in cost:
            return cost
        return cost | {"steps": list(filter(is_inside, cost["steps"]))}

    def constraint_within(constraint: Content) -> Content:
        if "links" in constraint:
            return constraint | {"links": [p for p in constraint["links"] if left >= set(p)]}
        if "cost" in constraint:
            return constraint | {"cost": cost_within(constraint["cost"])}
        return constraint

    changes: Content = {
        "weights": {n: w for n, w in content.get("weights", {}).items() if n in left},
        "cost": cost_within(content["cost"]),
        "constraints": [constraint_within(each) for each in content.get("constraints", [])],
    }
    try:
        return Instance(**content | changes) if left else None
    except InputError:
        return None


def _shorter(items: list[Any]) -> Iterator[list[Any]]:
    """Yield the list without each half, each quarter, and so on down to each item."""
    size = max(len(items) // 2, 1)
    while size:
        yield from (items[:at] + items[at + size :] for at in range(0, len(items), size))
        size //= 2


def _fewer_constraints(content: Content) -> Iterator[Content]:
    return (content | {"constraints": fewer} for fewer in _shorter(content.get("constraints", [])))


def _fewer_targets(content: Content) -> Iterator[Content]:
    return (content | {"groups": dict(kept)} for kept in _shorter(list(content["groups"].items())))


def _fewer_elements(content: Content) -> Iterator[Content]:
    groups = content["groups"]
    for kept in _shorter(_elements(content)):
        smaller = {target: _among(group, kept) for target, group in groups.items()}
        yield content | {"groups": smaller}
    for target, group in groups.items():
        for dropped in group:
            yield content | {"groups": groups | {target: [e for e in group if e != dropped]}}


def _contracted_elements(content: Content) -> Iterator[Content]:
    """Drop an element from a table's steps too, so that a cheap route through it stays cheap."""
    cost = content["cost"]
    for gone in _elements(content) if cost.get("default") is not None else ():
        kept = [name for name in _elements(content) if name != gone]
        groups = {target: _among(group, kept) for target, group in content["groups"].items()}
        listed: dict[Step, dict[bool, Any]] = defaultdict(dict)  # by whether it had the element
        for step in cost["steps"]:
            group = frozenset(step["from"]) - {gone}
            if step["add"] != gone and (group or not step["from"]):
                price = math.inf if step["cost"] is None else step["cost"]
                listed[group, step["add"]][gone in step["from"]] = price
        # Two steps become one, and the one that is not listed has the default.
        usual = dict.fromkeys((False, True), cost["default"])
        after = {step: both[True] for step, both in listed.items() if True in both}
        least = {step: min((usual | both).values()) for step, both in listed.items()}
        for prices in (after, least):
            yield content | {"groups": groups, "cost": cost | table_spec(prices)}


def _fewer_prices(content: Content) -> Iterator[Content]:
    """Change all steps of one price at once, as a table may have hundreds and few prices."""
    cost = content["cost"]
    if cost.get("default") is None:
        return
    prices = sorted({cost["default"], *(step["cost"] for step in cost["steps"])} - {None})

    def repriced(new: Mapping[Any, Any]) -> Content:
        default = new.get(cost["default"], cost["default"])
        steps = [step | {"cost": new.get(step["cost"], step["cost"])} for step in cost["steps"]]
        listed = [step for step in steps if step["cost"] != default or not step["from"]]
        return content | {"cost": cost | {"steps": listed, "default": default}}

    simpler = [{price: rank for rank, price in enumerate(prices, prices[0] > 0)}]
    simpler += [{price: cost["default"]} for price in [None, *reversed(prices)]]
    simpler += [{high: low} for low, high in pairwise(prices)]
    simpler += [{price: _divided(price, divisor) for price in prices} for divisor in (10, 2)]
    simpler += [{price: _divided(price, 2)} for price in reversed(prices)]
    yield from (trial for trial in map(repriced, simpler) if trial != content)


def _among(group: list[str], kept: list[str]) -> list[str]:
    return [element for element in group if element in kept]


def _elements(content: Content) -> list[str]:
    return sorted({name for group in content["groups"].values() for name in group})


def _merged_elements(content: Content) -> Iterator[Content]:
    for gone, heir in permutations(_elements(content), 2):
        yield content | {"groups": _renamed_groups(content, {gone: heir})}


def _earlier_names(content: Content, names: list[str]) -> Iterator[Content]:
    """Close the gaps that dropped elements have left among the names, and keep their order."""
    used = sorted(_elements(content), key=names.index)
    new = dict(zip(used, names, strict=False))
    if used == names[: len(used)]:
        return
    weights = {new[name]: weight for name, weight in content.get("weights", {}).items()}
    cost = dict(content["cost"])
    if "steps" in cost:
        cost["steps"] = [
            step | {"from": [new[name] for name in step["from"]], "add": new[step["add"]]}
            for step in cost["steps"]
        ]
    yield content | {"groups": _renamed_groups(content, new), "weights": weights, "cost": cost}


def _renamed_groups(content: Content, new: dict[str, str]) -> dict[str, list[str]]:
    groups = content["groups"].items()
    return {target: sorted({new.get(name, name) for name in group}) for target, group in groups}


def _simpler_cost(content: Content) -> Iterator[Content]:
    cost = content["cost"]
    if cost["kind"] != "unit":
        unit = {"kind": "unit", "first": cost.get("first", "free")}
        yield content | {"cost": unit, "weights": {}}
    for key, simplest in (("first", "free"), ("beta", 1)):
        if cost.get(key, simplest) != simplest:
            yield content | {"cost": cost | {key: simplest}}
    for fewer in _shorter(list(content.get("weights", {}).items())):
        yield content | {"weights": dict(fewer)}
    for key in ("steps", "prices"):
        yield from (content | {"cost": cost | {key: kept}} for kept in _shorter(cost.get(key, [])))
    if cost["kind"] == "random":  # as a table it can be read, and simplified step by step
        instance = Instance(**content)
        steps = list(islice(steps_inside(instance.targets), _MAX_TABLED_STEPS))
        if len(steps) < _MAX_TABLED_STEPS:
            paid = [
                (group, element) for group, element in steps if group or cost["first"] == "charged"
            ]
            table = table_spec({step: instance.cost(*step) for step in paid})
            yield content | {"cost": table | {"default": cost["high"], "first": cost["first"]}}


def _simpler_numbers(content: Content) -> Iterator[Content]:
    for key in ("weights", "cost"):
        yield from (content | {key: each} for each in _with_one_simpler(content.get(key)))


def _smaller_numbers(content: Content) -> Iterator[Content]:
    """Divide all numbers at once, as a ratio rests on their proportions."""
    for divisor in _DIVISORS:
        smaller = {
            key: _divided(content[key], divisor) for key in ("weights", "cost") if key in content
        }
        if content | smaller != content:
            yield content | smaller


def _divided(value: Any, divisor: int) -> Any:
    if isinstance(value, dict):
        return value | {
            key: _divided(value[key], divisor) for key in value if key not in _NO_PRICES
        }
    if isinstance(value, list):
        return [_divided(item, divisor) for item in value]
    return -(-value // divisor) if isinstance(value, int) else value  # rounded up, so 1 stays 1


def _with_one_simpler(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        for key in value:
            if key not in _NO_PRICES:
                yield from (value | {key: each} for each in _with_one_simpler(value[key]))
    elif isinstance(value, list):
        for at, item in enumerate(value):
            yield from ([*value[:at], each, *value[at + 1 :]] for each in _with_one_simpler(item))
    elif isinstance(value, int | float):
        to_one_digit = float(f"{value:.1g}")
        for number in (0, 1, 2, 3, 0.5, 10, to_one_digit):
            if number == value:  # the rest are no simpler
                break
            yield number
