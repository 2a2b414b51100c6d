"""`max_additions` on the CP-SAT side, against brute force and optima that HiGHS has proven."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import Instance, Limit, generate, read, solve, verify
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.heuristic import penalties
from seqorg_cp.solvers.incumbent import Incumbent
from tests.support import ROOT, families, instances, same_cost

CASES = ROOT / "compare" / "limits" / "additions.json"
REAL = [case for case in json.loads(CASES.read_text()) if "instances" in case["file"]]
TRIANGLE = ["ab", "bc", "ac"]


def limited(instance, limit, *others):
    return instance.replace(constraints=[{"kind": "max_additions", "limit": limit}, *others])


@pytest.mark.parametrize("solver", ["brute", "dp", "cpsat", "auto"])
def test_a_free_first_step_counts(solver):
    triangle = Instance(list(map(set, TRIANGLE)))
    assert solve(limited(triangle, 2), solver).cost == 3
    assert solve(limited(triangle, 1), solver).status == "infeasible"


@pytest.mark.parametrize("solver", ["dp", "cpsat"])
@pytest.mark.parametrize("first", ["free", "charged"])
def test_forks_at_single_elements_share_the_additions_out(solver, first):
    """With no branch point, two targets part after a and two after b. Each is then added thrice."""
    family = Instance([{"a", "b", tip} for tip in "cdef"], first=first)
    instance = limited(family, 3, {"kind": "max_branch_points", "limit": 0})
    assert solve(instance, solver).cost == {"free": 8, "charged": 10}[first]


@pytest.mark.parametrize(
    ("family", "first", "limit", "forbidden", "optimum"),
    [
        (["abc", "abd", "abe", "abf"], "free", 3, "ab", 8),
        (["abcd", "abce", "abcf", "abcg", "abch", "bz"], "charged", 4, "abc", 14),
    ],
)
def test_a_forbidden_fork_may_need_two_in_its_place(family, first, limit, forbidden, optimum):
    """One fork that lacks x would have every target add x."""
    forbid = {"kind": "forbid", "group": list(forbidden)}
    instance = limited(Instance(list(map(set, family)), first=first), limit, forbid)
    assert solve(instance, "cpsat").cost == solve(instance, "dp").cost == optimum


@pytest.mark.parametrize("case", REAL, ids=lambda case: f"{case['file'][23:]}-{case['limit']}")
def test_known_optima(case):
    result = solve(limited(read(CASES.parent / case["file"]), case["limit"]), "cpsat")
    assert (result.proven, result.cost) == (True, case["optimum"])


@settings(max_examples=20)
@given(instances(families("abcde", 4, 4), kinds=["unit", "size", "element"]), st.integers(0, 3))
def test_alone_it_needs_only_the_intersections(instance, limit):
    result = solve(limited(instance, limit), "cpsat")
    assert "intersections" in result.reductions
    assert result.proven
    assert same_cost(result.cost, solve(limited(instance, limit), "brute").cost)


def test_it_is_a_limit_per_element():
    for seed in range(4):
        instance = generate(4, 4, cost="random", shape="dense", seed=seed)
        each = [Limit(a, 2, per_step=lambda _, b, a=a: a == b) for a in instance.elements]
        optimum = solve(instance.replace(constraints=each), "brute").cost
        assert solve(limited(instance, 2), "cpsat").cost == optimum


def test_under_any_cost_large_targets_are_proven_infeasible():
    family = [{f"{name}{copy}" for name in pair for copy in range(40)} for pair in TRIANGLE]
    assert solve(limited(Instance(family, "merged"), 1), "cpsat").status == "infeasible"


@pytest.mark.parametrize("cost", ["unit", "element", "merged"])
def test_the_local_search_gets_under_a_limit_that_greedy_breaks(cost):
    instance = limited(read(CASES.parent / "unit_a.json").replace(cost=cost), 5)  # 4 is infeasible
    options = Options(Incumbent(instance))
    assert run_solver("greedy", options).orders is None
    penalties.improve(options)
    assert verify(instance, options.incumbent.organization.orders)
