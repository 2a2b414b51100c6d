"""Inputs on which a solver of this kind is known to go wrong."""

from itertools import combinations

import pytest

from seqorg_cp import Instance, TooLarge, solve
from tests.support import EXAMPLE, SOLVERS, all_organizations

every_solver = pytest.mark.parametrize(
    ("solver", "reduce"), [*((name, True) for name in SOLVERS), ("dp", False), ("cpsat", False)]
)


@every_solver
@pytest.mark.parametrize("price", [1e-6, 1e-9, 1e-300, 1e200, 1 / 3])
def test_extreme_fractions(solver, reduce, price):
    result = solve(EXAMPLE.replace(cost=lambda group, element: price), solver, reduce=reduce)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(3 * price, rel=1e-12, abs=0)
    assert result.cost * (1 - 1e-9) <= result.bound <= result.cost


@every_solver
def test_large_integers_are_exact(solver, reduce):
    weights = {"a1": 10**10 + 1, "a2": 10**10 + 2, "a3": 10**10 + 3, "a4": 10**10 + 4}
    result = solve(EXAMPLE.replace(cost="element", weights=weights), solver, reduce=reduce)
    assert (result.cost, result.bound) == (3 * 10**10 + 7,) * 2
    assert isinstance(result.cost, int)


@pytest.mark.parametrize("price", [2**53 + 1, 10**18])
def test_huge_integers_are_exact_or_refused(price):
    instance = EXAMPLE.replace(cost={"kind": "size", "prices": [0, price, price]})
    for solver in ("auto", "normalized", "brute"):
        assert solve(instance, solver).cost == 3 * price
    for solver in ("dp", "cpsat"):
        for reduce in (True, False):
            with pytest.raises(TooLarge, match=r"2\^53"):
                solve(instance, solver, reduce=reduce)


@every_solver
@pytest.mark.parametrize(("huge", "small"), [(10**18, 1), (1e30, 1e-9)])
def test_a_huge_weight_that_is_never_paid_does_not_drown_the_others(solver, reduce, huge, small):
    weights = {"a1": small, "a2": huge, "a3": 2 * small, "a4": 4 * small}
    result = solve(EXAMPLE.replace(cost="element", weights=weights), solver, reduce=reduce)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(7 * small, rel=1e-12, abs=0)


@every_solver
@pytest.mark.parametrize(("c", "d"), [(1, 1), (1e-20, 1e20)])
def test_sharing_weightless_elements_would_waste_the_free_step(solver, reduce, c, d):
    groups, weights = map(list, ["ab", "abc", "abd"]), {"a": 0, "b": 0, "c": c, "d": d}
    assert solve(Instance(groups, "element", weights=weights), solver, reduce=reduce).cost == 0


@pytest.mark.parametrize("solver", ["dp", "normalized", "cpsat"])
@pytest.mark.parametrize("reduce", [True, False])
def test_all_triples_of_five(solver, reduce):
    # Ten last steps, and by Turán's theorem four pairs to lie inside all the triples.
    assert solve(Instance(combinations("abcde", 3)), solver, reduce=reduce).cost == 14


@every_solver
def test_zero_costs_give_a_tree(solver, reduce):
    instance = Instance(map(list, ["abc", "abcd", "bcd", "acd"]), lambda g, a: 0)
    result = solve(instance, solver, reduce=reduce)
    assert result.cost == 0
    assert set(result.organization.steps) in list(all_organizations(instance))


@every_solver
@pytest.mark.parametrize("groups", [[], [[]], [["a"], [], ["b"], ["a"]]])
def test_nothing_to_build(solver, reduce, groups):
    result = solve(Instance(groups), solver, reduce=reduce)
    assert (result.status, result.cost) == ("optimal", 0)
    assert list(map(list, result.orders.values())) == groups


@every_solver
def test_every_way_forbidden(solver, reduce):
    ways = [{"kind": "forbid", "group": list(pair)} for pair in combinations(["a1", "a2", "a3"], 2)]
    bystander = {"kind": "before", "first": "a4", "then": "a2"}
    result = solve(EXAMPLE.replace(constraints=[bystander, *ways, ways[0]]), solver, reduce=reduce)
    assert (result.status, result.cost, result.orders) == ("infeasible", None, None)
    assert sorted(result.to_dict()["conflict"], key=repr) == ways


@every_solver
def test_a_table_that_allows_no_way(solver, reduce):
    result = solve(
        EXAMPLE.replace(cost={"kind": "table", "steps": [], "default": None}), solver, reduce=reduce
    )
    assert (result.status, result.conflict) == ("infeasible", ())


@pytest.mark.parametrize("seed", range(8))
def test_a_budget_near_a_billion(seed):
    second = {"kind": "random", "seed": seed, "low": 10**9, "high": 10**9 + 50}
    instance = Instance(map(list, ["abcd", "bcde", "ace"]), {"kind": "random", "seed": 99 - seed})
    least = solve(instance.replace(cost=second), "brute").cost
    for limit in (least - 1, least, least + 30, least + 10**9):
        limited = instance.replace(constraints=[{"kind": "budget", "cost": second, "limit": limit}])
        assert solve(limited, "cpsat").cost == solve(limited, "brute").cost


def test_a_fractional_limit_is_met_exactly():
    limit = {"kind": "max_path_cost", "limit": 0.3}
    instance = Instance([["a", "b"]], {"kind": "size", "prices": [0.1, 0.2]}, constraints=[limit])
    assert solve(instance, "cpsat").status == "optimal"


@pytest.mark.parametrize("solver", ["cpsat", "brute"])
@pytest.mark.parametrize("reduce", [True, False])
def test_alternatives_are_distinct(solver, reduce):
    # Each target has three pairs to start from, and they share only when both take {a2, a3}.
    result = solve(EXAMPLE, solver, best=20, reduce=reduce)
    assert [each.cost for each in result.alternatives] == [3] + [4] * 8
    assert result.notes == ("there is no organization besides those listed",)


def test_a_required_group_is_no_dangling_leaf():
    both = [{"kind": "require", "group": ["a1", other]} for other in ("a2", "a3")]
    assert solve(EXAMPLE.replace(constraints=both), "cpsat").status == "infeasible"


def test_a_fanout_of_zero_allows_only_pairs():
    none = [{"kind": "max_fanout", "limit": 0}]
    assert solve(Instance([["a", "b", "c"]], constraints=none), "cpsat").status == "infeasible"
    assert solve(Instance([["a", "b"]], constraints=none), "cpsat").cost == 1


def test_brute_counts_the_choices_of_all_the_targets_that_it_takes():
    many_small = [[f"a{number}"] for number in range(100)]
    with pytest.raises(TooLarge):
        solve(Instance([*many_small, list("klmnopqrstuv")]), "brute", time_limit=1)
