"""solve(): one instance, one verified result."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from ..problem.errors import InputError, TooLarge, unknown
from ..problem.instance import Instance
from ..problem.numbers import Number
from ..problem.parsing.fields import as_seconds, as_whole, wrong
from ..solvers.contract import Clock, Search
from ..solvers.result import Result
from .choice import run_chosen
from .explaining import with_baselines, with_conflict
from .running import run
from .supervision import Progress, supervise

SOLVERS = ("auto", "dp", "normalized", "cpsat", "brute")


def solve(
    instance: Instance,
    solver: str = "auto",
    *,
    time_limit: float | None = None,
    reduce: bool = True,
    best: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    baselines: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Return a cheapest organization, checked and re-priced by the verifier.

    "optimal" is exact for integer costs, and within a relative 1e-9 for others. The time limit or
    Ctrl-C gives the best so far as "feasible". `reduce=False` solves on all of H. `best=K` lists K
    distinct organizations. `parameters` go to CP-SAT. `baselines` adds `cost_alone` and
    `cost_unconstrained`. `progress(seconds, cost, bound)` is called ten times a second.
    """
    if not isinstance(instance, Instance):
        raise wrong("the first argument", "an Instance", instance)
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    if best is not None:
        best = as_whole(best, "the number of best organizations", least=1)
        if solver in ("dp", "normalized"):
            raise InputError(f"{solver} finds one optimum and cannot list the best. Use cpsat.")
    if parameters and solver not in ("auto", "cpsat"):
        raise InputError(f"CP-SAT's parameters and log do not apply to the solver {solver}")
    clock = Clock(as_seconds(time_limit))
    search = Search(clock, reduce, best, parameters=parameters or {})

    def work() -> Result:
        result = _best_available(instance, solver, search)
        if result.status == "infeasible":
            result = with_conflict(result, solver, search)
        if best:
            listed = result.alternatives or ()
            are_all = result.status == "optimal" and len(listed) < best
            notes = result.notes + ("there is no organization besides those listed",) * are_all
            result = replace(result, alternatives=listed, notes=notes)
        result = replace(result, seconds=clock.elapsed)
        return with_baselines(result, search) if baselines else result

    result = supervise(work, clock, progress and _with_early_figures(progress, instance))
    return replace(result, interrupted=clock.interrupted)


def _with_early_figures(progress: Progress, instance: Instance) -> Progress:
    """In a long solve, show the greedy figures until the solver has its own."""
    greedy = cache(lambda: run("greedy", instance, Search()))
    can_fill = not instance.constraints and instance.cost.function is None  # not from two threads

    def report(seconds: float, cost: Number | None, bound: Number | None) -> None:
        if cost is None and seconds > 1 and can_fill:
            cost, bound = greedy().cost, max(bound or 0, greedy().bound or 0)
        progress(seconds, cost, bound)

    return report


def _best_available(instance: Instance, solver: str, search: Search) -> Result:
    """Run the solver. If it ends without a proof, let the greedy heuristic fill the gaps."""
    can_fill = not instance.constraints and not search.best
    try:
        result = run_chosen(solver, instance, search)
    except TooLarge as refusal:
        if not (can_fill and solver == "auto" and search.clock.limit < float("inf")):
            raise
        result = Result(instance, "unknown", solver="greedy", notes=(refusal.limit,))
    if result.proven or not can_fill:
        return result
    greedy = run("greedy", instance, search)
    if greedy.cost is None:
        return result
    if result.cost is None or greedy.cost < result.cost:
        notes = (*result.notes, "the organization comes from a greedy heuristic")
        result = replace(result, cost=greedy.cost, orders=greedy.orders, notes=notes)
    return replace(result, status="feasible", bound=max(result.bound or 0, greedy.bound or 0))
