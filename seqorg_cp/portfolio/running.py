"""Runs one solver or the improvers, and lets nothing out that the verifier has not passed."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace

from ..problem.errors import InvalidOrganization, SolverError
from ..problem.instance import Instance
from ..problem.numbers import EXACT_LIMIT, Number, differ, exceeds, show
from ..solvers.clock import Clock, Stopped, off_the_clock
from ..solvers.contract import ExactSolver, Improver, Options
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result


def load(solver: str, clock: Clock) -> ExactSolver:
    """Import an exact solver. That is slow, so it waits until the solver is needed."""
    with nullcontext() if solver in ("brute", "normalized") else off_the_clock(solver, clock):
        match solver:
            case "brute":
                from ..solvers import brute

                return brute
            case "normalized":
                from ..solvers.normalized import solver as normalized

                return normalized
            case "dp":
                from ..solvers.dp import solver as dp

                return dp
        from ..solvers.hybrid import steps

        return steps


def run(name: str, options: Options, heuristic: Callable[[Options], None] | None = None) -> Result:
    """Run the exact solver of this name, or else the heuristic, which only feeds the incumbent."""
    incumbent, started, result = options.incumbent, options.clock.elapsed, None
    try:
        with suppress(Stopped):
            if heuristic:
                heuristic(options)
            else:
                solver, started = load(name, options.clock), options.clock.elapsed
                result = solver.solve(incumbent.instance, options)
        result = _verified(result or incumbent.result(), name, incumbent)
        if result.alternatives:
            listed = tuple(_verified(each, name, incumbent) for each in result.alternatives)
            result = replace(result, alternatives=listed)
    except InvalidOrganization as error:
        raise SolverError(f"the verifier rejects the answer of {name}: {error}") from error
    if result.bound is not None:
        incumbent.raise_bound(result.bound, name)
    return replace(result, seconds=options.clock.elapsed - started)


def _verified(result: Result, solver: str, incumbent: Incumbent) -> Result:
    """Re-price the organization, and hold the solver's claims against it."""
    if result.orders is None or result.cost is None:
        if result.status in ("optimal", "feasible"):
            raise SolverError(f"{solver} says {result.status} but gives no organization")
        is_sure = incumbent.is_confirmed or not incumbent.instance.rules
        if result.status == "infeasible" and incumbent.organization and is_sure:
            finder = incumbent.finder
            raise SolverError(f"{solver} says infeasible, but {finder} has an organization")
        return replace(result, solver=solver)
    organization = incumbent.offer(result.orders, solver, result.objective)
    cost = organization.cost
    if differ(_like(cost, result.cost), cost):
        raise SolverError(f"{solver} says {show(result.cost)}, but its orders cost {show(cost)}")
    bound = result.bound
    if bound is not None:
        bound = cost if bound == result.cost else _like(cost, bound)
        if exceeds(bound, cost) or (result.status == "optimal" and differ(float(bound), cost)):
            raise SolverError(f"{solver} gives the bound {show(bound)} for the cost {show(cost)}")
    return replace(result, cost=cost, bound=bound, orders=organization.orders, solver=solver)


def _like(cost: Number, value: Number) -> Number:
    """Return the value as an int if it surely is one and so is the cost, to compare exactly."""
    return int(value) if isinstance(cost, int) and value % 1 == 0 and value < EXACT_LIMIT else value


def load_improvers(instance: Instance, clock: Clock) -> Iterator[Improver]:
    """Annealing knows no constraint, and prices only some costs exactly."""
    if not instance.constraints:
        with off_the_clock("local search", clock):
            from ..solvers.heuristic import annealing
        yield annealing
    if not instance.intersections_apply:
        with off_the_clock("pool", clock):
            from ..solvers.heuristic import pool
        yield pool


def improve(options: Options) -> None:
    for improver in load_improvers(options.incumbent.instance, options.clock):
        if options.incumbent.instance.targets and not options.is_served:
            improver.improve(options)
