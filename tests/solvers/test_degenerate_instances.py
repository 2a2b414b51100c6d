"""Instances with nothing to build, no way to build it, or only ties."""

from itertools import combinations

import pytest

from seqorg_cp import Instance, solve
from tests.support import EXAMPLE, all_organizations, every_solver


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


def test_a_required_group_is_no_dangling_leaf():
    both = [{"kind": "require", "group": ["a1", other]} for other in ("a2", "a3")]
    assert solve(EXAMPLE.replace(constraints=both), "cpsat").status == "infeasible"


def test_a_fanout_of_zero_allows_only_pairs():
    none = [{"kind": "max_fanout", "limit": 0}]
    assert solve(Instance([["a", "b", "c"]], constraints=none), "cpsat").status == "infeasible"
    assert solve(Instance([["a", "b"]], constraints=none), "cpsat").cost == 1
