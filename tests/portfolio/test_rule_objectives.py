"""Under a rule's objective, a result says which of the objective and the cost is proven."""

import pytest

from seqorg_cp import Rule, generate, solve
from seqorg_cp.cli.exit_codes import BY_STATUS, UNPROVEN
from seqorg_cp.solvers.clock import Stopped
from seqorg_cp.solvers.cpsat import under_rules
from seqorg_cp.solvers.cpsat.problem import Outcome
from seqorg_cp.views.solution import result_text

MOST_GROUPS = Rule(
    "most groups",
    lambda model: model.cp.minimize(-sum(model.formed(group) for group in model.graph if group)),
    lambda plan: True,
    lambda plan: -len(plan.groups),
)
FAMILY = generate(5, 4, cost="random", seed=1).replace(constraints=[MOST_GROUPS])


@pytest.mark.parametrize("solver", ["auto", "cpsat"])
def test_optimal_is_said_of_both(solver):
    result, right = solve(FAMILY, solver), solve(FAMILY, "brute")
    assert (result.status, result.objective, result.cost) == (
        "optimal",
        right.objective,
        right.cost,
    )
    assert result.to_dict()["objective_is_optimal"] is True


@pytest.mark.parametrize("options", [{}, {"solver": "cpsat"}, {"best": 2}])
def test_a_search_for_the_cheapest_that_is_cut_short_is_no_proof(monkeypatch, options):
    monkeypatch.setattr(under_rules, "lightest_subtree", lambda *_: Outcome())
    result = solve(FAMILY, baselines=True, **options)
    assert (BY_STATUS[result.status], result.to_dict()["objective_is_optimal"]) == (UNPROVEN, True)
    assert result.objective == solve(FAMILY, "brute").objective
    assert "the objective is proven optimal, but a cheaper" in result_text(result)
    assert "they add at most" in result_text(result)


def test_an_objective_that_is_not_proven_has_no_price(monkeypatch):
    def stopped(*_):
        raise Stopped

    monkeypatch.setattr(under_rules, "_by_objective", stopped)
    result = solve(FAMILY, baselines=True)
    assert (result.status, result.objective_is_optimal) == ("feasible", False)
    assert "they add" not in result_text(result)
