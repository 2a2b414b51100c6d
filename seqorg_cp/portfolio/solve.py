"""solve(): one instance, one verified result."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, get_args

from ..problem.errors import InputError, InvalidOrganization, TooLarge, located, unknown
from ..problem.instance import Instance, check_instance
from ..problem.organization import Organization
from ..problem.parsing.fields import as_seconds, as_whole, wrong
from ..problem.verifier import clean_orders
from ..solvers.clock import Clock
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.params import Params
from ..solvers.result import Result
from ..version import VERSION
from .advice import for_a_list, with_advice
from .explaining import (
    NO_CONFLICT,
    hold_against_the_optimum_without_rules,
    with_baselines,
    with_conflict,
)
from .running import run
from .stages import resolved, run_solver, run_stages
from .supervision import Progress, supervise
from .witnesses import confirm_brute, hold_against

SolverName = Literal["auto", "dp", "normalized", "cpsat", "brute"]
SOLVERS = get_args(SolverName)


def solve(
    instance: Instance,
    solver: SolverName = "auto",
    *,
    time_limit: float | None = None,
    reduce: bool = True,
    best: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    baselines: bool = False,
    progress: Progress | None = None,
    start: Result | Organization | Mapping[Any, Iterable[Any]] | None = None,
    seed: int = 0,
    certificate: str | Path | None = None,
) -> Result:
    """Return a cheapest organization, checked and re-priced by the verifier.

    "optimal" is exact for integer costs, and within a relative 1e-9 for others. The time limit or
    Ctrl-C gives the best so far as "feasible". What no solver fits raises TooLarge.

    Once it has returned or raised, it calls your functions no more. A call that is under way is not
    cut short, and Python waits for it before it exits. An error in `progress` ends the solve, and
    is raised as it is.

    Args:
        instance: the family to build.
        solver: "auto" runs several in stages. The others run alone.
        time_limit: in seconds. With one, "auto" takes a family of any size.
        reduce: False solves on all of H, with none of our reductions.
        best: list this many distinct organizations, cheapest first, as `alternatives`.
        parameters: CP-SAT's parameters, by name.
        baselines: add `cost_alone` and `cost_unconstrained` to the result.
        progress: called ten times a second with the seconds, the best cost and the bound.
        start: an organization to start from, or its orders. The answer is never worse.
        seed: for every random choice of the heuristics and of CP-SAT. It changes no proven cost.
        certificate: write a proof that checker.py can check to this .json or .json.gz file. The
            solve then gets half of the time limit. The result's `certified` says whether the
            checker has accepted it as a proof.
    """
    check_instance(instance)
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    if best is not None:
        best = as_whole(best, "the number of best organizations", least=1)
        if start is not None:
            raise InputError("a start does not apply to a list of the best organizations")
    options = new_options(Incumbent(instance), time_limit, seed)
    options = replace(options, reduce=reduce, best=best, cpsat_parameters=parameters or {})
    if best and solver in ("dp", "normalized"):
        raise InputError(
            f"{solver} finds one optimum and cannot list the best. {for_a_list(options)}"
        )
    if parameters and solver not in ("auto", "cpsat"):
        raise InputError(f"CP-SAT's parameters and log do not apply to the solver {solver}")
    if start is not None:
        _start_from(start, options.incumbent)

    def run_with(options: Options) -> Result:
        return Solve(solver, options, baselines).supervised(progress)

    if certificate is None:
        return run_with(options)
    if not isinstance(certificate, str | Path):
        raise wrong("the certificate", "the path of a file", certificate)
    from .certifying import solve_and_certify  # the checker is of no use to most solves

    return solve_and_certify(run_with, options, certificate, progress)


def _start_from(start: Any, incumbent: Incumbent) -> None:
    orders = start.orders if isinstance(start, Result | Organization) else start
    with located("the start"):
        if orders is None:
            raise InputError("it holds no organization")
        try:
            incumbent.offer(clean_orders(incumbent.instance, orders), "start")
        except InvalidOrganization as fault:
            raise InputError(str(fault)) from None


def new_options(incumbent: Incumbent, time_limit: float | None, seed: int) -> Options:
    params = Params(seed=as_whole(seed, "the seed"))
    return Options(incumbent, Clock(as_seconds(time_limit)), params=params)


class Solve:
    """One call of solve(), which has an answer at any time."""

    def __init__(self, solver: str, options: Options, baselines: bool = False) -> None:
        self.solver = solver
        self.options = options
        self.baselines = baselines
        self.incumbent = options.incumbent
        self.clock = options.clock
        self.answer: Result | None = None  # what to return if the time is up while it is explained

    def supervised(self, progress: Progress | None) -> Result:
        result = supervise(self._work, self.options, progress, self._so_far)
        notes = tuple(dict.fromkeys([*result.notes, *self.incumbent.notes]))
        return replace(result, interrupted=self.clock.interrupted, notes=notes, version=VERSION)

    def _work(self) -> Result:
        solver = resolved(self.solver, self.options)
        result = run_stages(self.options) if solver == "auto" else self._run_alone(solver)
        hold_against(result, self.incumbent.met, self.clock, self.options.best)
        self.answer = self._finished(result)
        if solver == "cpsat" or (solver == "auto" and not self.options.reduce):
            hold_against_the_optimum_without_rules(result, self.options)
        if result.status == "infeasible":
            self._find_conflict(self.answer)
        return with_baselines(self.answer, self.options) if self.baselines else self.answer

    def _find_conflict(self, result: Result) -> None:
        self.answer = replace(result, notes=(*result.notes, NO_CONFLICT))
        explained = with_conflict(result, self.solver, self.options)
        self.answer = replace(explained, seconds=self.clock.elapsed)

    def _run_alone(self, solver: str) -> Result:
        """Run one solver, which is handed only the start. Greedy fills in if it is stopped."""
        own = Incumbent(self.incumbent.instance, outer=self.incumbent)
        start = self.incumbent.organization
        if start:
            own.offer(start.orders, self.incumbent.finder)
        run_solver("greedy", Options(self.incumbent))
        try:
            result = run(solver, replace(self.options, incumbent=own))
        except TooLarge as refusal:
            if not self._may_answer_with_greedy():
                raise with_advice(refusal, self.options) from None
            result = Result(own.instance, "unknown", solver="greedy", notes=(refusal.limit,))
        if solver == "brute":
            confirm_brute(result)
        if start and result.status == "optimal" and own.finder == "start":
            # The solver's optimum may be dearer by a rounding, and the answer is never worse.
            bound = None if result.bound is None else min(result.bound, own.cost)
            result = replace(result, orders=start.orders, cost=own.cost, bound=bound)
        if result.proven or result.alternatives:
            return result
        if self.incumbent.finder == "greedy":
            self.incumbent.note("the organization comes from a greedy heuristic")
        merged = self.incumbent.result()
        notes = (*result.notes, *merged.notes)
        return replace(merged, solver=result.solver, reductions=result.reductions, notes=notes)

    def _may_answer_with_greedy(self) -> bool:
        """With a time limit "auto" takes any size, even where its options leave it only CP-SAT."""
        greedy_has_one = not self.options.best and not self.incumbent.instance.constraints
        return self.solver == "auto" and self.clock.has_limit and greedy_has_one

    def _so_far(self) -> Result | None:
        """Return the answer for a solver that is slow to stop, unless it is about to come."""
        if self.answer or self.options.best:
            return self.answer
        if self.incumbent.organization is None and not self.incumbent.instance.constraints:
            return None  # the greedy start is under way
        result = self._finished(self.incumbent.result())
        return result if self.solver == "auto" else replace(result, solver=self.solver)

    def _finished(self, result: Result) -> Result:
        if self.options.best:
            result = _as_a_list(result, self.options.best)
        return replace(result, seconds=self.clock.elapsed)


def _as_a_list(result: Result, wanted: int) -> Result:
    """A list is optimal only if a solver has listed it to the end."""
    listed = result.alternatives or ()
    if result.orders is None:
        return replace(result, alternatives=())
    if listed and result.proven:
        notes = ["there is no organization besides those listed"] if len(listed) < wanted else []
        return replace(result, notes=(*result.notes, *notes))
    proven = len(listed) or int(result.proven)
    stopped = replace(result, alternatives=listed or (result,))
    if proven == wanted:
        return stopped
    note = f"stopped with {proven} of the {wanted} best organizations proven"
    return replace(stopped, status="feasible", notes=(*result.notes, note))
