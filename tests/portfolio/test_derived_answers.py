import pytest
from hypothesis import given

from seqorg_cp import InputError, generate, solve, sweep
from seqorg_cp.problem.constraints import KINDS
from tests.support import EXAMPLE, constrained


@given(constrained(list(KINDS)))
def test_a_conflict_is_infeasible_and_minimal(instance):
    def feasible(constraints):
        return solve(instance.replace(constraints=constraints), "brute").status == "optimal"

    conflict = solve(instance).conflict
    assert (conflict is None) == feasible(instance.constraints)
    if conflict is not None:
        assert not feasible(conflict)
        assert all(feasible(conflict[:k] + conflict[k + 1 :]) for k in range(len(conflict)))


@pytest.mark.parametrize("cost", ["unit", lambda group, element: 1])
def test_baselines(cost):
    apart = EXAMPLE.replace(cost=cost, constraints=[{"kind": "max_fanout", "limit": 1}])
    result = solve(apart, baselines=True)
    assert (result.cost, result.cost_unconstrained, result.cost_alone) == (4, 3, 4)


def test_a_sweep_includes_infeasible_points():
    points = sweep(EXAMPLE, "max_fanout", range(4)).points
    assert [result.cost for result in points.values()] == [None, 4, 3, 3]


def test_a_budget_sweep_matches_brute():
    instance = generate(5, 4, cost="random", seed=2)
    for limit, result in sweep(instance, "budget", range(3, 10), budget_cost="unit").points.items():
        budget = {"kind": "budget", "cost": "unit", "limit": limit}
        assert result.cost == solve(instance.replace(constraints=[budget]), "brute").cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "dp", "best": 2}, "cpsat"),
        ({"solver": "dp", "parameters": {"num_workers": 2}}, "do not apply"),
        ({"parameters": {"num_worker": 2}}, 'Did you mean "num_workers"'),
        ({"parameters": {"num_workers": "many"}}, "does not accept"),
        ({"solver": "cp-sat"}, 'Did you mean "cpsat"'),
        ({"time_limit": 0}, "above 0"),
        ({"best": 0}, "at least 1"),
    ],
)
def test_no_option_is_ignored(options, message):
    with pytest.raises(InputError, match=message):
        solve(EXAMPLE, **options)


def test_a_gap_that_the_user_allows_is_not_called_optimal():
    instance = generate(8, 8, cost="random", seed=3)
    result = solve(instance, reduce=False, parameters={"stop_after_first_solution": True})
    assert result.status == "feasible" or result.cost == solve(instance, "dp").cost
