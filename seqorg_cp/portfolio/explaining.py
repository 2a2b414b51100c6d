"""What a result means: why it is infeasible, and what sharing and constraints are worth."""

from dataclasses import replace

from ..problem.constraints import Constraint
from ..problem.errors import TooLarge
from ..problem.groups import Group
from ..problem.instance import Instance
from ..problem.numbers import Number, total
from ..problem.parsing.cost_specs import restricted_spec
from ..solvers.contract import Search
from ..solvers.result import Result
from .choice import run_chosen


def with_conflict(result: Result, solver: str, search: Search) -> Result:
    """Drop each constraint in turn, for good if the rest still cannot hold."""
    instance, search = result.instance, replace(search, best=None, any_will_do=True)
    conflict: list[Constraint] = list(instance.constraints)
    is_minimal = True
    for constraint in instance.constraints:
        rest = conflict.copy()
        rest.remove(constraint)
        if not rest and instance.cost.has_formula:
            continue
        try:
            status = run_chosen(solver, instance.replace(constraints=rest), search).status
        except TooLarge:
            status = "unknown"
        if status == "infeasible":
            conflict = rest
        is_minimal &= status != "unknown"
    notes = () if is_minimal else ("the conflict could not be shown to be minimal",)
    return replace(result, conflict=tuple(conflict), notes=result.notes + notes)


def with_baselines(result: Result, search: Search) -> Result:
    """Add the optima without sharing and without constraints, where they can be proven in time."""
    instance, search = result.instance, Search(search.clock)
    if instance.constraints:
        free = _optimum(instance.replace(constraints=()), search)
        result = replace(result, cost_unconstrained=free)
    alone: dict[Group, Number] = {}
    for target in instance.targets:
        if (cost := _cost_alone(instance, target, search)) is None:
            return result
        alone[target] = cost
    return replace(result, cost_alone=total(alone.get(g, 0) for g in instance.groups.values()))


def _cost_alone(instance: Instance, target: Group, search: Search) -> Number | None:
    weights = {name: instance.weights[name] for name in target}
    if instance.cost.branches_at_intersections:
        return total(instance.cost.along(sorted(target, key=weights.__getitem__, reverse=True)))
    cost = restricted_spec(instance.cost, target)
    return _optimum(Instance([target], cost, weights=weights), search)


def _optimum(instance: Instance, search: Search) -> Number | None:
    if not search.clock.remaining:
        return None
    try:
        result = run_chosen("auto", instance, search)
    except TooLarge:
        return None
    return result.cost if result.proven else None
