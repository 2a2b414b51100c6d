"""What a result means: why it is infeasible, and what sharing and constraints are worth."""

from contextlib import suppress
from dataclasses import replace

from ..problem.constraints import Constraint
from ..problem.errors import TooLarge
from ..problem.groups import Group
from ..problem.instance import Instance
from ..problem.numbers import Number, total
from ..problem.parsing.specs import restricted_spec
from ..problem.verifier import unchecked_rules
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent, Orders
from ..solvers.relaxation import without_rules
from ..solvers.result import Result
from .stages import run_solver, run_stages
from .witnesses import hold_against

NO_CONFLICT = "no conflict could be shown to be minimal"
_SECONDS_FOR_A_WITNESS = 1


def with_conflict(result: Result, solver: str, options: Options) -> Result:
    """Add a minimal infeasible subset, by the deletion filter (Chinneck and Dravnieks, 1991).

    Drop each constraint in turn, for good if the rest still cannot hold. What cannot be shown to
    be minimal is only noted.
    """
    instance = result.instance
    options = replace(options, best=None, any_will_do=True)
    conflict: list[Constraint] = list(instance.constraints)
    is_minimal = True
    met: list[Orders] = options.incumbent.met
    for constraint in instance.constraints:
        rest = conflict.copy()
        rest.remove(constraint)
        if not rest and instance.cost.has_formula:  # then every step is allowed
            continue
        own = options.afresh(instance.replace(constraints=rest))
        try:
            status = run_solver(solver, own).status
        except TooLarge:
            status = "unknown"
        met += own.incumbent.met
        if status == "infeasible":
            conflict = rest
        elif status == "unknown" or not _is_settled(own.incumbent):
            is_minimal = False
    hold_against(
        replace(result, instance=instance.replace(constraints=conflict)), met, options.clock
    )
    if is_minimal:
        return replace(result, conflict=tuple(conflict))
    numbers = ", ".join(str(instance.constraints.index(each) + 1) for each in conflict)
    note = f"{NO_CONFLICT}, but these constraints cannot hold together: {numbers}"
    return replace(result, notes=(*result.notes, note))


def _is_settled(incumbent: Incumbent) -> bool:
    """Tell whether every rule has passed its organization, by a check or on all of H."""
    return incumbent.surely_meets_rules or not unchecked_rules(incumbent.instance)


def hold_against_the_optimum_without_rules(result: Result, options: Options) -> None:
    """It is the likeliest witness, and the solver cpsat alone does not meet it."""
    instance = result.instance
    if not result.proven or not any(rule.is_plain for rule in instance.rules):
        return
    relaxed = Incumbent(without_rules(instance))
    with options.briefly(most=_SECONDS_FOR_A_WITNESS) as brief, suppress(TooLarge):
        run_solver("cpsat", Options(relaxed, brief.clock, params=options.params))
    hold_against(result, relaxed.met, options.clock, options.best)


def with_baselines(result: Result, options: Options) -> Result:
    """Add the optima without sharing and without constraints, where they can be proven in time."""
    instance = result.instance
    if instance.constraints:
        free = options.incumbent.unconstrained
        if free is None:
            relaxed = Incumbent(instance.replace(constraints=()))
            free = _optimum(relaxed, options)
            hold_against(result, relaxed.met, options.clock, options.best)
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
    return _optimum(Incumbent(Instance([target], cost, weights=weights)), options)


def _optimum(incumbent: Incumbent, options: Options) -> Number | None:
    if not options.clock.remaining:
        return None
    try:
        result = run_stages(Options(incumbent, options.clock, params=options.params))
    except TooLarge:
        return None
    return result.cost if result.proven else None
