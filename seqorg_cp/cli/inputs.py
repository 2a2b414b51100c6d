"""The library's arguments, from those options that it cannot take as they are."""

import math
from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from ..formats.json_file import parse_json
from ..formats.python_file import load_module, read_rules
from ..formats.reading import read
from ..problem.constraints import COUNTING_KINDS, KINDS, Constraint
from ..problem.costs import COSTS
from ..problem.errors import InputError, located, suggestion, unknown, warn
from ..problem.instance import Instance
from ..problem.numbers import Number
from ..problem.parsing.fields import as_number
from ..problem.parsing.specs import as_spec, keys_of, parse_constraint
from .arguments import number

_MAX_LIMITS = 1000  # of a sweep
_WIDEST_BY_ONES = 50  # a wider range of whole limits is swept in tenths


def instance_of(args: Namespace) -> Instance:
    instance = read(args.file, weights=args.weights, **args.reading)
    if args.cost is not None or args.cost_fields:
        with located("the cost options"):
            cost = _overridden_cost(instance, args.cost) | args.cost_fields
            instance = instance.replace(cost=cost)
    added = [_constraint(text, instance) for text in args.constraint] + rules_of(args)
    if added:
        instance = instance.replace(constraints=[*instance.constraints, *added])
    _check_weights_are_used(args, instance)
    return instance


def _check_weights_are_used(args: Namespace, instance: Instance) -> None:
    costs = instance.costs
    if second_cost := cost_option(getattr(args, "budget_cost", None)):
        with located("--budget-cost"):
            costs = [*costs, instance.replace(cost=second_cost).cost]
    is_for_a_rule = args.cost and instance.rules  # its encoding may read them
    if is_for_a_rule or any(cost.uses_weights for cost in costs):
        return
    if args.weights:
        way_on = f", or --cost {instance.cost.kind} if only a rule does" if instance.rules else ""
        raise InputError(
            f"the {instance.cost.kind} cost does not use --weights. Give a --cost that does: "
            f"element, merged or smaller{way_on}"
        )
    if not args.cost and any(weight != 1 for weight in instance.weights.values()):
        warn(f"the file's own cost, {instance.cost.kind}, does not use its weights")


def rules_of(args: Namespace) -> list[Any]:
    return [rule for path in args.model for rule in read_rules(path)]


def measure_of(args: Namespace) -> Callable[..., Any]:
    path, _, name = args.measure.rpartition(":")
    if not path or not name:
        raise InputError(f'the measure must be FILE.py:FUNCTION, not "{args.measure}"')
    names = vars(load_module(path))
    if not callable(names.get(name)):
        raise InputError(f'{path}: defines no function "{name}".{suggestion(name, names)}')
    return names[name]


def _constraint(text: str, instance: Instance) -> Constraint:
    with located(f"--constraint {text}"):
        spec = parse_json(text) if text.lstrip().startswith("{") else _limit_spec(text)
        return parse_constraint(spec, "the constraint", instance.weights, instance.targets)


def _limit_spec(text: str) -> dict[str, Any]:
    kind, _, limit = (part.strip() for part in text.partition("="))
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    if keys_of(kind).required != ["limit"]:
        keys = "".join(f', "{field.name}": ...' for field in fields(KINDS[kind]))
        raise InputError(f'write {kind} as JSON: {{"kind": "{kind}"{keys}}}')
    try:
        return {"kind": kind, "limit": number(limit)}
    except ValueError:
        raise InputError(f"give a number as the limit, as in {kind}=3") from None


def cost_option(text: str | None) -> Any:
    with located("the cost given as JSON"):
        return parse_json(text) if text and text.lstrip().startswith("{") else text


def _overridden_cost(instance: Instance, text: str | None) -> dict[str, Any]:
    """A new kind keeps those of the file's fields that it takes, such as beta."""
    old = as_spec(instance.cost)
    new = cost_option(text)
    if not isinstance(new, str):
        return new or old
    taken = COSTS[new].fields if new in COSTS else ()
    return {key: value for key, value in old.items() if key in taken} | {"kind": new}


def cpsat_parameters(args: Namespace) -> dict[str, Any]:
    parameters: dict[str, Any] = {"log_search_progress": True} if args.log else {}
    for text in args.param:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f'--param needs NAME=VALUE, not "{text}"')
        if parameters.setdefault(name.strip(), value) not in (value, True):
            raise InputError(f"--param {name.strip()} is given twice, with two values")
    return parameters


def sweep_limits(args: Namespace) -> list[Number] | None:
    if args.limits is None:
        if args.step is not None:
            raise InputError("--step needs a range of limits, such as 0-10")
        return None
    low, high = (as_number(end, "a limit") for end in args.limits)
    step = _usual_step(low, high, args.kind) if args.step is None else args.step
    step = as_number(step, "--step")
    if not step or (high - low) / step > _MAX_LIMITS:
        raise InputError(f"--step must be above 0, and give at most {_MAX_LIMITS} limits")
    below_high = math.ceil((high - low) / step - 1e-9)  # so that rounding lists no second `high`
    return [*(_without_noise(low + place * step) for place in range(below_high)), high]


def _usual_step(low: Number, high: Number, kind: str) -> Number:
    width = high - low
    tenth = width / 10 or 1
    has_whole_ends = isinstance(low, int) and isinstance(high, int)
    if has_whole_ends and (width > 1 or kind in COUNTING_KINDS):
        return 1 if width <= _WIDEST_BY_ONES else math.ceil(tenth)
    return tenth


def _without_noise(limit: Number) -> Number:
    """Return 0.3 for 0.30000000000000004."""
    return limit if isinstance(limit, int) else float(f"{limit:.12g}")
