import pytest
from ortools.sat.python import cp_model

from seqorg_cp import InputError, Rule, generate, solve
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


def test_an_objective_is_exact_or_refused():
    def offset_by(number):
        return EXAMPLE.replace(constraints=[Rule("far", lambda m: m.cp.minimize(m.cost + number))])

    assert solve(offset_by(2**53 - 2)).objective == 2**53 + 1
    with pytest.raises(InputError, match="2\\^53"):
        solve(offset_by(2**53 + 1))
