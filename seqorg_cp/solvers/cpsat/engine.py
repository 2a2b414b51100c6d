"""One call of CP-SAT: how it is stopped, and what its answer really proves.

Its status alone is not believed. A proof needs a run that nobody stopped, parameters that only
steer the search, and a bound that meets the solution in exact integers.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from ...problem.calling import taking_turns
from ...problem.errors import InputError
from ..clock import Clock
from .parameters import configured, doubtful, for_the_second_proof, needs_a_second_proof

_SURE_BITS = 50  # of the 53 in a float that CP-SAT has scaled back from its own units
_LONGEST_REASON = 300  # characters: CP-SAT may quote a whole constraint


class Answer(NamedTuple):
    values: list[int] | None  # by variable index
    proven: bool  # optimal if there are values, else infeasible
    bound: int = 0  # on the objective as CP-SAT minimizes it, without its constant


def run(
    cp: cp_model.CpModel,
    parameters: Mapping[str, Any],
    clock: Clock,
    seed: int,
    on_solution: Callable[[list[int]], object] | None = None,
    on_bound: Callable[[int], object] | None = None,
) -> Answer:
    """Solve, and report each solution and each better bound on the way."""
    if not needs_a_second_proof(parameters):
        return _run_once(cp, parameters, clock, seed, on_solution, on_bound)
    claim = _run_once(cp, parameters, clock, seed, on_solution, on_bound=None)
    if not claim.proven:
        return Answer(claim.values, proven=False)
    safe = for_the_second_proof(parameters)
    hinted = cp if claim.values is None else _with_hint(cp, claim.values)
    answer = _run_once(hinted, safe, clock, seed, on_solution, on_bound)
    if answer.values is None and claim.values is not None:
        return Answer(claim.values, proven=False, bound=answer.bound)
    return answer


def _with_hint(cp: cp_model.CpModel, values: list[int]) -> cp_model.CpModel:
    hinted = cp.clone()
    hinted.clear_hints()
    hinted.proto.solution_hint.vars.extend(range(len(values)))
    hinted.proto.solution_hint.values.extend(values)
    return hinted


def _run_once(
    cp: cp_model.CpModel,
    parameters: Mapping[str, Any],
    clock: Clock,
    seed: int,
    on_solution: Callable[[list[int]], object] | None,
    on_bound: Callable[[int], object] | None,
) -> Answer:
    solver = configured({"random_seed": (seed + 1) % 2**31, **parameters})
    clock.check()
    limit = min(solver.parameters.max_time_in_seconds, clock.remaining)
    solver.parameters.max_time_in_seconds = limit
    is_trusted = not doubtful(parameters)
    watcher = _Watcher(taking_turns(on_solution) if on_solution else None)
    seen_bound = 0
    # A bound on the way is a float, and may be this much too high.
    error = sum(map(abs, cp.proto.objective.coeffs)) >> _SURE_BITS if on_bound else 0

    def can_prove() -> bool:
        """After a stop CP-SAT may claim a proof that it does not have (OR-Tools issue 4430)."""
        return is_trusted and not clock.flag[0]

    def raise_bound(bound: float) -> None:
        nonlocal seen_bound
        if on_bound and can_prove() and seen_bound + error < bound < math.inf:
            seen_bound = int(bound) - error
            on_bound(seen_bound)

    solver.best_bound_callback = raise_bound
    clock.on_stop = solver.stop_search
    try:
        status = solver.solve(cp, watcher)
    finally:
        clock.on_stop = None
    if watcher.error:
        raise watcher.error
    if status == cp_model.MODEL_INVALID:
        reason = " ".join((cp.validate() or solver.solution_info()).split())
        raise InputError(f"CP-SAT rejects the model: {reason[:_LONGEST_REASON]}")

    is_believed = can_prove()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None, is_believed and status == cp_model.INFEASIBLE, seen_bound)
    response = solver.response_proto
    values = list(response.solution)
    if not cp.has_objective():
        return Answer(values, is_believed)
    bound = response.inner_objective_lower_bound if is_believed else seen_bound
    is_closed = bound >= _inner_objective(cp, values)
    return Answer(values, is_believed and status == cp_model.OPTIMAL and is_closed, bound)


def maximizes(cp: cp_model.CpModel) -> bool:
    return cp.has_objective() and cp.proto.objective.scaling_factor < 0


def objective_value(cp: cp_model.CpModel, values: Sequence[int]) -> int:
    """Return the objective exactly. CP-SAT's own figure is a float."""
    value = _inner_objective(cp, values) + int(cp.proto.objective.offset)
    return -value if maximizes(cp) else value


def _inner_objective(cp: cp_model.CpModel, values: Sequence[int]) -> int:
    terms = zip(cp.proto.objective.vars, cp.proto.objective.coeffs, strict=True)
    return sum(values[index] * weight for index, weight in terms)


class _Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[list[int]], object] | None) -> None:
        super().__init__()
        self.on_solution = on_solution
        self.error: Exception | None = None  # one that crossed CP-SAT's threads would abort

    def on_solution_callback(self) -> None:
        try:
            if self.on_solution:
                self.on_solution(list(self.response_proto.solution))
        except Exception as error:
            self.error = error
            self.stop_search()
