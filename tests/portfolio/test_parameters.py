import pytest
from ortools.sat.python import cp_model

from seqorg_cp import InputError, Rule, generate, solve
from seqorg_cp.solvers.cpsat.parameters import configured
from tests.support import EXAMPLE

FAMILY = generate(7, 6, cost="random", seed=3)
FORGERY = {"fix_variables_to_their_hinted_value": True}


def test_a_parameter_cannot_forge_a_proof():
    result = solve(FAMILY, reduce=False, parameters=FORGERY)
    assert result.status == "feasible"
    assert "fix_variables_to_their_hinted_value" in result.notes[0]
    impossible = FAMILY.replace(constraints=[{"kind": "max_fanout", "limit": 0}])
    assert solve(impossible, reduce=False, parameters=FORGERY).status == "unknown"


@pytest.mark.parametrize(
    "parameters",
    [
        {"enumerate_all_solutions": True},
        {"num_workers": "1 fix_variables_to_their_hinted_value: true"},
        {"debug_crash_on_bad_hint": "true"},
        {"merge_from": 1},
    ],
)
def test_refused(parameters):
    with pytest.raises(InputError, match=next(iter(parameters))):
        solve(FAMILY, parameters=parameters)


@pytest.mark.parametrize(
    "parameters",
    [
        {"search_branching": cp_model.PORTFOLIO_SEARCH},
        {"num_search_workers": 2},
        {"cp_model_presolve": True, "symmetry_level": 2},
        {"num_workers": 2, "subsolvers": ["max_lp", "core"]},
        {"fix_variables_to_their_hinted_value": False},
    ],
)
def test_steering_keeps_the_proof(parameters):
    result = solve(FAMILY, reduce=False, parameters=parameters)
    assert (result.status, result.cost) == ("optimal", solve(FAMILY, "normalized").cost)


@pytest.mark.parametrize("name", ["cp_model_presolve", "symmetry_level"])
@pytest.mark.parametrize("loses_every_solution", [False, True])
def test_a_faulty_presolve_gives_no_false_proof(monkeypatch, name, loses_every_solution):
    real_solve, faulty_runs = cp_model.CpSolver.solve, []

    def faulty_solve(solver, model, callback):
        if getattr(solver.parameters, name):
            faulty_runs.append(model := model.clone())
            solver.parameters.fix_variables_to_their_hinted_value = True
            if loses_every_solution:
                model.add_bool_or([])
        return real_solve(solver, model, callback)

    monkeypatch.setattr(cp_model.CpSolver, "solve", faulty_solve)
    value = True if name == "cp_model_presolve" else 2
    result = solve(FAMILY, reduce=False, parameters={name: value})
    assert faulty_runs
    assert (result.status, result.cost) == ("optimal", solve(FAMILY, "normalized").cost)


@pytest.mark.parametrize(
    "parameters",
    [
        {"num_workers": 32},
        {"num_workers": 0},
        {"num_search_workers": 2},
        {"subsolvers": ["objective_shaving", "max_lp"], "num_workers": 2},
        {"extra_subsolvers": ["objective_shaving"]},
        {"filter_subsolvers": ["default_lp"]},
        {"interleave_search": True},
        {"variables_shaving_level": 3},
        {"use_objective_shaving_search": True},
        {"use_symmetry_in_lp": True},
        {"push_all_tasks_toward_start": True},
        {},
    ],
    ids=str,
)
def test_a_proof_is_made_by_one_worker_with_our_own_reasoning(monkeypatch, parameters):
    """Any run with these parameters lies, as one of the portfolio's presolves might."""
    real_solve, usual, honest_runs = cp_model.CpSolver.solve, configured({}).parameters, []

    def lying_solve(solver, model, callback):
        given = solver.parameters
        if any(
            f"{name}:" in set(str(given).split()) - set(str(usual).split()) for name in parameters
        ):
            return cp_model.INFEASIBLE
        if given.num_workers != 1:
            return cp_model.INFEASIBLE
        honest_runs.append(given.cp_model_presolve)
        return real_solve(solver, model, callback)

    monkeypatch.setattr(cp_model.CpSolver, "solve", lying_solve)
    result = solve(EXAMPLE, "cpsat", reduce=False, parameters=parameters)
    assert (result.status, result.cost, set(honest_runs)) == ("optimal", 3, {False})


def test_an_objective_is_exact_or_refused():
    def offset_by(number):
        return EXAMPLE.replace(constraints=[Rule("far", lambda m: m.cp.minimize(m.cost + number))])

    assert solve(offset_by(2**53 - 2)).objective == 2**53 + 1
    with pytest.raises(InputError, match="2\\^53"):
        solve(offset_by(2**53 + 1))
