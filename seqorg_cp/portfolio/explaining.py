"""What a result means: why it is infeasible, and what sharing and constraints are worth."""

from dataclasses import replace

from ..problem.constraints import Constraint
from ..problem.errors import TooLarge
from ..problem.groups import Group
from ..problem.instance import Instance
from ..problem.numbers import Number, total
from ..problem.parsing.specs import restricted_spec
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result
from .stages import run_solver, run_stages

NOT_MINIMAL = "the conflict could not be shown to be minimal"


def with_conflict(result: Result, solver: str, options: Options) -> Result:
    """Add a minimal infeasible subset, by the deletion filter (Chinneck and Dravnieks, 1991).

    Drop each constraint in turn, for good if the rest still cannot hold.
    """
    instance = result.instance
    options = replace(options, best=None, any_will_do=True)
    conflict: list[Constraint] = list(instance.constraints)
    is_minimal = True
    for constraint in instance.constraints:
        rest = conflict.copy()
        rest.remove(constraint)
        if not rest and instance.cost.has_formula:  # then every step is allowed
            continue
        try:
            status = run_solver(solver, options.afresh(instance.replace(constraints=rest))).status
        except TooLarge:
            status = "unknown"
        if status == "infeasible":
            conflict = rest
        elif status == "unknown":
            is_minimal = False
    notes = () if is_minimal else (NOT_MINIMAL,)
    return replace(result, conflict=tuple(conflict), notes=result.notes + notes)


def with_baselines(result: Result, options: Options) -> Result:
    """Add the optima without sharing and without constraints, where they can be proven in time."""
    instance = result.instance
    if instance.constraints:
        free = options.incumbent.unconstrained
        if free is None:
            free = _optimum(instance.replace(constraints=()), options)
        result = replace(result, cost_unconstrained=free)
    alone: dict[Group, Number] = {}
    for target in instance.targets:
        cost = _cost_alone(instance, target, options)
        if cost is None:
            return result
        alone[target] = cost
    cost_alone = total(alone.get(group, 0) for group in instance.groups.values())
    return replace(result, cost_alone=cost_alone)


def _cost_alone(instance: Instance, target: Group, options: Options) -> Number | None:
    if instance.cost.chain_is_optimal:
        return total(instance.cost.along(instance.cost.chain(target)))
    weights = {name: instance.weights[name] for name in target}
    cost = restricted_spec(instance.cost, target)
    return _optimum(Instance([target], cost, weights=weights), options)


def _optimum(instance: Instance, options: Options) -> Number | None:
    if not options.clock.remaining:
        return None
    try:
        result = run_stages(Options(Incumbent(instance), options.clock, params=options.params))
    except TooLarge:
        return None
    return result.cost if result.proven else None
