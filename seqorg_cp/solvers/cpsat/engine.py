"""One call of CP-SAT: its parameters, how it is stopped, and what its answer really proves."""

import math
import re
import sys
from collections.abc import Callable, Mapping, Sequence, Set
from pathlib import Path
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from ...problem.calling import taking_turns
from ...problem.errors import InputError, suggestion
from ..clock import Clock

# The flow LP is nearly tight, so one worker that solves all of it at the root beats the portfolio.
# Cuts cost more time than they save, with or without constraints. Presolve and symmetry handling
# have given wrong optima (OR-Tools issues 5293, 3620 and 2896).
PARAMETERS: dict[str, Any] = {
    "num_workers": 1,
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 10**6,
    "cut_level": 0,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "absolute_gap_limit": 0,
    "relative_gap_limit": 0,
    "catch_sigint_signal": False,
}


# Those of OR-Tools 9.15 that only steer or end the search. Any other, such as one that fixes
# variables, trusts an inexact LP or is newer than this list, leaves CP-SAT's claims unproven.
_STEERING = frozenset(Path(__file__).with_name("steering_parameters.txt").read_text().split())
# These may guide a search, but its proof is made again without them.
_UNSAFE_IN_A_PROOF = frozenset({"cp_model_presolve", "symmetry_level"})
_REFUSED = {
    "enumerate_all_solutions": "it may never end. Use --best",
    "catch_sigint_signal": "Ctrl-C is handled already",
    "optimize_with_max_hs": "it needs a MIP solver, and trusts that",
}
_ONE_VALUE = re.compile(r'[\w.+-]+|"[^"\\]*"|\[[\w\s,"\']*\]')


class Answer(NamedTuple):
    values: list[int] | None  # by variable index
    proven: bool  # optimal if there are values, else infeasible
    bound: int = 0


def run(
    cp: cp_model.CpModel,
    parameters: Mapping[str, Any],
    clock: Clock,
    seed: int,
    on_solution: Callable[[list[int]], object] | None = None,
    on_bound: Callable[[int], object] | None = None,
) -> Answer:
    """Solve, and report each solution and each better bound on the way."""
    if not _changed(parameters, _UNSAFE_IN_A_PROOF):
        return _run_once(cp, parameters, clock, seed, on_solution, on_bound)
    claim = _run_once(cp, parameters, clock, seed, on_solution, on_bound=None)
    if not claim.proven:
        return Answer(claim.values, proven=False)
    safe = {name: value for name, value in parameters.items() if name not in _UNSAFE_IN_A_PROOF}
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
    watcher, seen_bound = _Watcher(on_solution and taking_turns(on_solution)), 0
    # A bound on the way is a float, scaled back from CP-SAT's own units, and may be a little high.
    error = sum(map(abs, cp.proto.objective.coeffs)) >> 50 if on_bound else 0

    def raise_bound(bound: float) -> None:
        nonlocal seen_bound
        if on_bound and is_trusted and not clock.flag[0] and seen_bound + error < bound < math.inf:
            on_bound(seen_bound := int(bound) - error)

    solver.best_bound_callback = raise_bound
    clock.on_stop = solver.stop_search
    try:
        status = solver.solve(cp, watcher)
    finally:
        clock.on_stop = None
    if watcher.error:
        raise watcher.error
    if status == cp_model.MODEL_INVALID:
        reason = cp.validate() or solver.solution_info()
        raise InputError(f"CP-SAT rejects the model: {' '.join(reason.split())[:300]}")
    # After a stop CP-SAT may claim a proof that it does not have (OR-Tools issue 4430).
    proves_nothing = bool(clock.flag[0]) or not is_trusted
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None, status == cp_model.INFEASIBLE and not proves_nothing, seen_bound)
    response = solver.response_proto
    values = list(response.solution)
    if not cp.has_objective():
        return Answer(values, not proves_nothing)
    bound = seen_bound if proves_nothing else response.inner_objective_lower_bound
    is_closed = bound >= _inner_objective(cp, values)
    return Answer(values, status == cp_model.OPTIMAL and is_closed and not proves_nothing, bound)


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


def configured(parameters: Mapping[str, Any]) -> cp_model.CpSolver:
    solver, settings = cp_model.CpSolver(), PARAMETERS | dict(parameters)
    if "num_search_workers" in parameters and "num_workers" not in parameters:
        del settings["num_workers"]  # its older name, and CP-SAT takes only one of the two
    given = solver.parameters
    for name, value in settings.items():
        if callable(getattr(given, str(name), callable)):
            advice = suggestion(name, _STEERING | _UNSAFE_IN_A_PROOF)
            raise InputError(f'CP-SAT has no parameter "{name}".{advice}')
        is_enum = hasattr(type(value), "__members__")  # those of OR-Tools are no Enum
        text = value.name if is_enum else str(value).strip()
        is_taken = _ONE_VALUE.fullmatch(text) and given.merge_text_format(f"{name}: {text}")
        if not is_taken:
            raise InputError(f'CP-SAT does not accept {value} for "{name}"')
        if (name in _REFUSED or name.startswith("debug_crash")) and getattr(given, name):
            reason = _REFUSED.get(name, "it aborts the process")
            raise InputError(f'the CP-SAT parameter "{name}" is refused: {reason}')
    given.log_to_stdout = False
    if given.log_search_progress:
        solver.log_callback = lambda line: print(line, file=sys.stderr)
    return solver


def doubtful(parameters: Mapping[str, Any]) -> list[str]:
    """Return the given parameters that may change what OPTIMAL or INFEASIBLE means."""
    return _changed(parameters, parameters.keys() - _STEERING - _UNSAFE_IN_A_PROOF)


def _changed(parameters: Mapping[str, Any], among: Set[str]) -> list[str]:
    """Return those of the names that the parameters give another value than we do."""
    if not (names := sorted(parameters.keys() & among)):
        return []
    given, usual = configured(parameters).parameters, configured({}).parameters
    return [name for name in names if getattr(given, name) != getattr(usual, name)]
