"""Runs one named solver, and lets nothing out that the verifier has not passed."""

import importlib
import sys
from dataclasses import replace
from types import ModuleType
from typing import Any

from ..problem.constraints import plain_objective
from ..problem.errors import InvalidOrganization, SolverError
from ..problem.instance import Instance
from ..problem.numbers import Number, differ, exceeds, show
from ..problem.verifier import verify
from ..solvers.contract import Clock, Search, Stopped
from ..solvers.result import Result

_MODULES = {
    "dp": "dp.solver",
    "normalized": "normalized.solver",
    "cpsat": "cpsat.solver",
    "brute": "brute",
    "greedy": "heuristic.greedy",
}


def load(solver: str, clock: Clock) -> ModuleType:
    """Import a solver off the clock. The first import on a machine compiles it, and says so."""
    module = f"seqorg_cp.solvers.{_MODULES[solver]}"
    with clock.paused():
        if module in sys.modules or solver not in ("dp", "cpsat"):
            return importlib.import_module(module)
        from numba.core import event

        class Announcer(event.Listener):
            message = f"compiling {solver} for this machine; later runs start at once\n"

            def on_start(self, event: Any) -> None:
                print(self.message, end="", file=sys.stderr, flush=True)
                self.message = ""

            def on_end(self, event: Any) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            return importlib.import_module(module)


def run(solver: str, instance: Instance, search: Search) -> Result:
    module = load(solver, search.clock)
    started = search.clock.elapsed
    search.clock.best = search.clock.bound = None
    try:
        result = module.solve(instance, search)
    except Stopped:
        result = Result(instance, "unknown")
    result = _verified(result, solver)
    if result.alternatives:
        listed = tuple(_verified(each, solver) for each in result.alternatives)
        result = replace(result, alternatives=listed)
    return replace(result, seconds=search.clock.elapsed - started)


def _verified(result: Result, solver: str) -> Result:
    """Re-price the organization, and hold the solver's claims against it."""
    if result.orders is None or result.cost is None:
        if result.status in ("optimal", "feasible"):
            raise SolverError(f"{solver} says {result.status} but gives no organization")
        return replace(result, solver=solver)
    try:
        organization = verify(result.instance, result.orders)
    except InvalidOrganization as error:
        raise SolverError(f"the verifier rejects the answer of {solver}: {error}") from error
    cost = organization.cost
    if differ(_like(cost, result.cost), cost):
        raise SolverError(f"{solver} says {show(result.cost)}, but its orders cost {show(cost)}")
    bound = result.bound
    if bound is not None:
        bound = cost if bound == result.cost else _like(cost, bound)
        if exceeds(bound, cost) or (result.status == "optimal" and differ(bound, cost)):
            raise SolverError(f"{solver} gives the bound {show(bound)} for the cost {show(cost)}")
    plain = plain_objective(result.instance.constraints, organization)
    if result.objective is not None and plain not in (None, result.objective):
        raise SolverError(
            f"the rule's objective is {plain}, but {result.objective} in its encoding"
        )
    return replace(result, cost=cost, bound=bound, orders=organization.orders, solver=solver)


def _like(cost: Number, value: Number) -> Number:
    """Return the value as an int if it is one and so is the cost, for an exact comparison."""
    return int(value) if isinstance(cost, int) and value % 1 == 0 else value
