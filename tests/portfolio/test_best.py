"""A list of the best organizations, also if it is stopped or refused, and a refusal's advice."""

import pytest

from seqorg_cp import InputError, Instance, TooLarge, generate, solve, verify
from seqorg_cp.solvers.clock import Stopped
from seqorg_cp.solvers.hybrid import listing
from tests.support import EXAMPLE

FAMILY = generate(5, 4, cost="random", seed=1)
WIDE = Instance([range(40), range(1, 41), range(2, 42)], "random")


@pytest.mark.parametrize("solver", ["auto", "cpsat", "brute"])
@pytest.mark.parametrize("family", [FAMILY, EXAMPLE, Instance([list("abc")])])
def test_a_list_that_is_stopped_at_once_keeps_an_organization_and_a_bound(family, solver):
    result = solve(family, solver, best=3, time_limit=1e-9)
    assert result.status == "feasible"
    assert 0 < result.bound <= solve(family, "brute").cost <= verify(family, result.orders).cost
    assert [each.orders for each in result.alternatives] == [result.orders]
    assert not any("besides" in note for note in result.notes)


@pytest.mark.parametrize("reduce", [True, False])
def test_a_stopped_list_keeps_what_its_first_search_has_found(monkeypatch, reduce):
    real_solve = listing.solve_on_subsets

    def stopped_at_its_end(*arguments):
        real_solve(*arguments)
        raise Stopped

    monkeypatch.setattr(listing, "solve_on_subsets", stopped_at_its_end)
    result, optimum = solve(FAMILY, best=3, reduce=reduce), solve(FAMILY, "brute").cost
    assert (result.status, result.cost, result.bound) == ("feasible", optimum, optimum)


@pytest.mark.parametrize("solver", ["dp", "normalized"])
def test_the_advice_names_cpsat_where_that_fits(solver):
    with pytest.raises(InputError, match="Use cpsat"):
        solve(EXAMPLE, solver, best=2)


@pytest.mark.parametrize("solver", ["auto", "cpsat", "dp", "normalized", "brute"])
def test_no_advice_for_a_list_leads_to_another_refusal(solver):
    with pytest.raises(
        InputError, match=r"auto with a time limit, and without a list of the best\.$"
    ):
        solve(WIDE, solver, best=2)


@pytest.mark.parametrize("solver", ["cpsat", "dp", "normalized", "brute"])
def test_no_solver_sends_the_user_to_one_that_refuses_too(solver):
    with pytest.raises(TooLarge, match=r"Try the solver auto with a time limit\.$"):
        solve(WIDE, solver)


def test_the_advice_works():
    assert verify(WIDE, solve(WIDE, time_limit=1e-9).orders)


@pytest.mark.parametrize("solver", ["cpsat", "brute"])
@pytest.mark.parametrize("reduce", [True, False])
def test_alternatives_are_distinct(solver, reduce):
    # Each target has three pairs to start from, and they share only when both take {a2, a3}.
    result = solve(EXAMPLE, solver, best=20, reduce=reduce)
    assert [each.cost for each in result.alternatives] == [3] + [4] * 8
    assert result.notes == ("there is no organization besides those listed",)
