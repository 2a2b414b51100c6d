"""Runs one solver or heuristic, and lets nothing out that the verifier has not passed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..problem.constraints import Rule
from ..problem.errors import InvalidOrganization, SolverError
from ..problem.numbers import EXACT_LIMIT, Number, differ, exceeds, show
from ..solvers.clock import Stopped
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result
from .loading import load
from .witnesses import hold_against


def run(
    name: str, options: Options, heuristic: Callable[[Options], object] | None = None
) -> Result:
    """Run the exact solver of this name, or else the heuristic, which only feeds the incumbent."""
    incumbent = options.incumbent
    clock = options.clock
    started = clock.elapsed
    claimed = None
    try:
        with suppress(Stopped):
            if heuristic:
                heuristic(options)
            else:
                solver = load(name, clock)
                started = clock.elapsed  # the import is no part of the solver's time
                claimed = solver.solve(incumbent.instance, options)
        result = _verified(claimed or incumbent.result(), name, incumbent)
        if result.alternatives:
            listed = tuple(_verified(each, name, incumbent) for each in result.alternatives)
            result = replace(result, alternatives=listed)
    except InvalidOrganization as error:
        cause = ". Its encoding allows what its check rejects" if error.kind == Rule.kind else ""
        raise SolverError(f"the verifier rejects the answer of {name}: {error}{cause}") from error
    if claimed and (kept := incumbent.organization):
        hold_against(result, [kept.orders], clock)
    if result.bound is not None:
        incumbent.raise_bound(result.bound, name)
    return replace(result, seconds=clock.elapsed - started)


def _verified(result: Result, solver: str, incumbent: Incumbent) -> Result:
    """Re-price the organization, and hold the solver's claims against it."""
    if result.orders is None or result.cost is None:
        _check_without_organization(result, solver, incumbent)
        return replace(result, solver=solver)
    organization = incumbent.offer(result.orders, solver, result.objective)
    cost = organization.cost
    if differ(_like(cost, result.cost), cost):
        raise SolverError(f"{solver} says {show(result.cost)}, but its orders cost {show(cost)}")
    bound = result.bound
    if bound is not None:
        bound = cost if bound == result.cost else _like(cost, bound)
        is_unfounded = result.status == "optimal" and differ(float(bound), cost)
        if exceeds(bound, cost) or is_unfounded:
            raise SolverError(f"{solver} gives the bound {show(bound)} for the cost {show(cost)}")
    return replace(result, cost=cost, bound=bound, orders=organization.orders, solver=solver)


def _check_without_organization(result: Result, solver: str, incumbent: Incumbent) -> None:
    if result.status in ("optimal", "feasible"):
        raise SolverError(f"{solver} says {result.status} but gives no organization")
    if result.status == "infeasible" and incumbent.organization and incumbent.surely_meets_rules:
        raise SolverError(f"{solver} says infeasible, but {incumbent.finder} has an organization")


def _like(cost: Number, value: Number) -> Number:
    """Return the value as an int if it surely is one and so is the cost, to compare exactly."""
    is_exact_integer = value % 1 == 0 and value < EXACT_LIMIT
    return int(value) if isinstance(cost, int) and is_exact_integer else value
