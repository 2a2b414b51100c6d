"""An instance, a result and a sweep as terminal text. No markup is used, so any name stays text."""

import math

from ..portfolio.sweep import Sweep
from ..problem.instance import Instance
from ..problem.numbers import Number, differ, show, show_gap
from ..solvers.result import Result
from .text import Table, counted, table_text
from .tree import tree_text

_LISTED_RANGES = 3  # of an incomplete front; its JSON has them all


def instance_text(instance: Instance) -> str:
    cost = instance.cost
    facts = [counted(len(instance.groups), "target"), counted(len(instance.elements), "element")]
    facts.append(f"{cost.kind} cost" + (f" with beta {cost.beta}" if cost.beta != 1 else ""))
    facts.append(f"{'free' if cost.free_start else 'charged'} first steps")
    if instance.constraints:
        facts.append(counted(len(instance.constraints), "constraint"))
    return (f"{instance.name}: " if instance.name else "") + ", ".join(facts)


def result_text(result: Result) -> str:
    blocks = [instance_text(result.instance)]
    if result.alternatives:
        for number, each in enumerate(result.alternatives, 1):
            blocks.append(f"{number}. {_value(each)}\n{tree_text(each.organization)}")
    elif result.orders is not None:
        blocks.append(tree_text(result.organization))
    lines = [_status(result), *_conflict(result), *_baselines(result), *_uniqueness(result)]
    for limit in result.limits:
        lines.append(f"{limit['label']}: uses {show(limit['used'])} of {show(limit['at_most'])}")
    reductions = f"; reductions: {', '.join(result.reductions)}" if result.reductions else ""
    lines.append(f"solver: {result.solver} in {result.seconds:.3f} s{reductions}")
    lines += [f"note: {note}" for note in result.notes]
    return "\n\n".join([*blocks, "\n".join(lines)])


def sweep_text(sweep: Sweep) -> str:
    free = sweep.unlimited.cost if sweep.unlimited.proven else None

    def row(limit: str, point: Result) -> list[str]:
        return [limit, point.status, show(point.cost), show(point.bound), _extra(point, free)]

    header = [sweep.label or sweep.kind, "status", "cost", "bound", "over no limit"]
    rows = [row(show(limit), point) for limit, point in sweep.points.items()]
    rows.append(row("none", sweep.unlimited))
    blocks = [instance_text(sweep.unlimited.instance), table_text(Table(header, rows))]
    if sweep.open_ranges is not None:
        notes = [f"note: {note}" for note in sweep.notes]
        blocks.append("\n".join([*_front_status(sweep), *notes]))
    return "\n\n".join(blocks)


def _front_status(sweep: Sweep) -> list[str]:
    points = counted(len(sweep.points), "point")
    if sweep.complete and sweep.points:
        least = show(min(sweep.points))
        return [f"the front is complete: {points}, and no organization uses less than {least}"]
    if sweep.complete:
        return ["infeasible: no organization exists at any limit", *_conflict(sweep.unlimited)]
    ranges = [
        f"from {show(low)} up" if high == math.inf else f"from {show(low)} to {show(high)}"
        for low, high in sweep.open_ranges or ()
    ]
    listed = ", ".join(ranges[:_LISTED_RANGES])
    if len(ranges) > _LISTED_RANGES:
        listed += f", and in {counted(len(ranges) - _LISTED_RANGES, 'more range')}"
    stop = "interrupted" if sweep.interrupted else "stopped"
    return [
        f"the front is not complete: {stop} with {points}",
        f"points may be missing or beaten {listed}",
    ]


def _value(result: Result) -> str:
    objective = "" if result.objective is None else f"objective {result.objective}, "
    return f"{objective}cost {show(result.cost)}"


def _status(result: Result) -> str:
    stop = "interrupted" if result.interrupted else "stopped"
    bound = "" if result.bound is None else f", bound {show(result.bound)}"
    gap = show_gap(result.cost, result.bound)
    if result.status == "feasible" and result.objective_is_optimal:
        proven = "the objective is proven optimal, but a cheaper organization may have it too"
        return f"feasible: {_value(result)} ({proven})"
    return {
        "optimal": f"optimal: {_value(result)}",
        "feasible": f"feasible: {_value(result)}{bound}{gap} ({stop} without a proof)",
        "unknown": f"unknown: {stop} with no organization{bound}",
        "infeasible": "infeasible: no organization exists",
    }[result.status]


def _conflict(result: Result) -> list[str]:
    if result.conflict is None:
        return []
    if not result.conflict:
        return ["the cost table disallows every way to some target"]
    lines = ["this cannot hold:" if len(result.conflict) == 1 else "these cannot hold together:"]
    for constraint in result.conflict:
        number = result.instance.constraints.index(constraint) + 1
        lines.append(f"  constraint {number}: {constraint}")
    return lines


def _baselines(result: Result) -> list[str]:
    lines = []
    free = result.cost_unconstrained
    if free is not None:
        price = "" if not _has_a_price(result) else f"; they add {_extra(result, free)}"
        lines.append(f"without the constraints: {show(free)}{price}")
    alone = result.cost_alone
    if alone is not None and result.cost is not None:
        saving = alone - result.cost if differ(alone, result.cost) else 0
        share = f" ({saving / alone:.1%})" if alone else ""
        unconstrained = ", unconstrained" if result.instance.constraints else ""
        at_least = "at least " if _may_cost_less(result) else ""
        saved = f"; sharing saves {at_least}{show(saving)}{share}" if saving >= 0 else ""
        lines.append(f"each target alone{unconstrained}: {show(alone)}{saved}")
    return lines


def _uniqueness(result: Result) -> list[str]:
    alternatives = result.alternatives or ()
    if result.status != "optimal" or len(alternatives) < 2:
        return []
    is_unique = differ(_minimized(alternatives[0]), _minimized(alternatives[1]))
    return [f"the optimum is {'unique' if is_unique else 'not unique'}"]


def _minimized(result: Result) -> Number:
    if result.objective is not None:
        return result.objective
    return result.cost or 0


def _has_a_price(result: Result) -> bool:
    """Until a rule's objective is proven, the cost says nothing of the optimum's, either way."""
    is_open = result.objective is not None and not (result.proven or result.objective_is_optimal)
    return result.cost is not None and not is_open


def _may_cost_less(result: Result) -> bool:
    return not result.proven and _has_a_price(result)


def _extra(result: Result, base: Number | None) -> str:
    """What the constraints add to the optimum without them."""
    cost = result.cost
    if cost is None or base is None or not _has_a_price(result):
        return "-"
    extra = cost - base if differ(cost, base) else 0
    at_most = "at most " if extra and _may_cost_less(result) else ""
    return at_most + show(extra) + (f" ({extra / base:.1%})" if base and extra else "")
