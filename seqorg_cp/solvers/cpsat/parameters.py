"""CP-SAT's parameters: ours, and what a user's do to its proofs."""

import re
import sys
from collections.abc import Mapping, Set
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from ...problem.errors import InputError, suggestion
from ...problem.quoting import in_full

# The flow LP is nearly tight, so one worker that solves all of it at the root beats the portfolio.
# Cuts cost more time than they save, with or without constraints, and lazy rows and looser
# tolerances were no faster. Presolve and symmetry handling have given wrong optima (OR-Tools issues
# 5293, 3620 and 2896).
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


def _names_in(file: str) -> frozenset[str]:
    return frozenset(Path(__file__).with_name(file).read_text().split())


# Those of OR-Tools 9.15 that only order, log or end the search of our one worker.
_STEERING = _names_in("steering_parameters.txt")
# These may guide a search, but its proof is made again without them. They rewrite the model, change
# how CP-SAT reasons, or start its portfolio. The portfolio's neighbourhood and shaving workers turn
# presolve on for themselves, whatever we set (GetNamedParameters in cp_model_search.cc).
_UNSAFE_IN_A_PROOF = _names_in("guiding_parameters.txt")
# Any other, such as one that fixes variables, trusts an inexact LP or is newer than these lists,
# leaves CP-SAT's claims unproven.
_REFUSED = {
    "enumerate_all_solutions": "it may never end. Use --best",
    "catch_sigint_signal": "Ctrl-C is handled already",
    "optimize_with_max_hs": "it needs a MIP solver, and trusts that",
}
_ONE_VALUE = re.compile(r'[\w.+-]+|"[^"\\]*"|\[[\w\s,"\']*\]')


def configured(parameters: Mapping[str, Any]) -> cp_model.CpSolver:
    """Return a solver with these parameters on top of ours."""
    settings = PARAMETERS | dict(parameters)
    if "num_search_workers" in parameters and "num_workers" not in parameters:
        del settings["num_workers"]  # its older name, and CP-SAT takes only one of the two
    solver = cp_model.CpSolver()
    for name, value in settings.items():
        _set(solver, name, value)
    solver.parameters.log_to_stdout = False
    if solver.parameters.log_search_progress:
        solver.log_callback = lambda line: print(line, file=sys.stderr)
    return solver


def _set(solver: cp_model.CpSolver, name: str, value: Any) -> None:
    given = solver.parameters
    name = in_full(name)
    is_parameter = hasattr(given, name) and not callable(getattr(given, name))
    if not is_parameter:
        advice = suggestion(name, _STEERING | _UNSAFE_IN_A_PROOF)
        raise InputError(f'CP-SAT has no parameter "{name}".{advice}')

    is_enum = hasattr(type(value), "__members__")  # those of OR-Tools are no Enum
    text = value.name if is_enum else in_full(value).strip()
    is_one_value = _ONE_VALUE.fullmatch(text)  # or else it could set other parameters too
    if not is_one_value or not given.merge_text_format(f"{name}: {text}"):
        raise InputError(f'CP-SAT does not accept {text} for "{name}"')

    reason = "it aborts the process" if name.startswith("debug_crash") else _REFUSED.get(name)
    if reason and getattr(given, name):
        raise InputError(f'the CP-SAT parameter "{name}" is refused: {reason}')


def doubtful(parameters: Mapping[str, Any]) -> list[str]:
    """Return the given parameters that may change what OPTIMAL or INFEASIBLE means."""
    return _changed(parameters, parameters.keys() - _STEERING - _UNSAFE_IN_A_PROOF)


def needs_a_second_proof(parameters: Mapping[str, Any]) -> bool:
    return bool(_changed(parameters, _UNSAFE_IN_A_PROOF))


def for_the_second_proof(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if name not in _UNSAFE_IN_A_PROOF}


def _changed(parameters: Mapping[str, Any], among: Set[str]) -> list[str]:
    """Return those of the names that the parameters give another value than we do."""
    names = sorted(parameters.keys() & among)
    if not names:
        return []
    given = configured(parameters).parameters
    usual = configured({}).parameters
    return [name for name in names if getattr(given, name) != getattr(usual, name)]
