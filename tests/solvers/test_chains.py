"""CP-SAT's bound under limits, against brute force and known optima."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import Instance, check, generate, read, solve
from seqorg_cp.crossval.comparison.stress_runs import AS_IF_LARGE, POOR_START
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.hybrid import under_limits
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.params import CpsatParams, Params, RelaxationParams
from tests.support import INSTANCES, ROOT, constrained, same_cost

LIMITS = ["require", "max_fanout", "max_branch_points", "max_layers", "max_path_cost", "budget"]
CASES = ROOT / "compare" / "limits" / "cases.json"
NO_ROOM = Params(cpsat=CpsatParams(relaxation=RelaxationParams(most_flows=-1)))
every_preset = pytest.mark.parametrize(
    "params",
    [Params(), POOR_START, AS_IF_LARGE, NO_ROOM],
    ids=["usual", "poor", "large", "no room"],
)


def assert_matches_brute(instance, params):
    result = run_solver("cpsat", Options(Incumbent(instance), params=params))
    assert result.proven
    assert same_cost(result.cost, solve(instance, "brute").cost)


@every_preset
@settings(max_examples=20)
@given(constrained([*LIMITS, *LIMITS, "max_additions", "forbid", "before", "connected"]))
def test_any_mix_of_limits(params, instance):
    assert_matches_brute(instance, params)


@every_preset
@pytest.mark.parametrize("scale", [1, 10**14 + 1, 1e-14, 1e30])
@settings(max_examples=4)
@given(st.integers(0, 999), st.sampled_from(["budget", "max_path_cost"]), st.integers(0, 3))
def test_a_limit_that_is_met_exactly_or_just_missed(params, scale, seed, kind, rank):
    instance = generate(5, 3, cost="random", seed=seed, first="charged")
    offset = isinstance(scale, int)  # the last digit then decides
    weights = {
        name: (1 + place % 3) * scale + offset * place
        for place, name in enumerate(instance.elements)
    }
    instance = instance.replace(weights=weights)
    chosen = solve(instance, "brute", best=4).alternatives[rank:][:1] or [solve(instance, "brute")]
    priced = replace(chosen[0], instance=instance.replace(cost="smaller")).organization
    used = priced.cost if kind == "budget" else max(map(priced.path_cost, priced.orders))
    for limit in (used, max(used - 1, 0) if offset else used * (1 - 1e-7)):
        second = {"kind": "smaller", "first": "charged"}
        limited = instance.replace(constraints=[{"kind": kind, "cost": second, "limit": limit}])
        assert_matches_brute(limited, params)


@pytest.mark.parametrize(
    ("file", "kind", "relaxed", "optimum"),
    [
        ("merged_a", {"kind": "max_branch_points", "limit": 5}, 1310, 1311),
        ("merged_a", {"kind": "max_layers", "limit": 2}, 1288, 1289),
        ("merged_b", {"kind": "max_layers", "limit": 2}, 1477, 1482),
    ],
)
def test_chains_that_cross_leave_the_proof_to_h(monkeypatch, file, kind, relaxed, optimum):
    bounds, search = [], under_limits.search_through_chains

    def spy(on_h, expansion, flows, options, report):
        bounds.append(options.incumbent.bound)
        return search(on_h, expansion, flows, options, report)

    monkeypatch.setattr(under_limits, "search_through_chains", spy)
    result = solve(read(CASES.parent / f"{file}.json").replace(constraints=[kind]), "cpsat")
    assert (bounds, result.status, result.cost) == ([relaxed], "optimal", optimum)


def is_quick(case):
    """The benchmark has the others. One layer for TPC-H alone takes ten seconds."""
    if "tpch" in case["file"]:
        return case["optimum"] is not None
    return "unit_b" in case["file"] or "instances" in case["file"]


@pytest.mark.parametrize(
    "case",
    list(filter(is_quick, json.loads(CASES.read_text()))),
    ids=lambda c: f"{c['file']} {c['constraint']['kind']}",
)
def test_known_optima(case):
    instance = read(CASES.parent / case["file"]).replace(constraints=[case["constraint"]])
    result = solve(instance, "cpsat")
    assert (result.proven, result.cost) == (True, case["optimum"])


def test_a_tree_of_chains_does_not_make_an_instance_feasible():
    one_layer = [{"kind": "max_layers", "limit": 1}]
    instance = Instance(map(list, ["ab", "ac", "bc", "abc"]), constraints=one_layer)
    assert solve(instance, "cpsat").status == "infeasible"


def test_the_plain_model_uses_none_of_it(monkeypatch):
    monkeypatch.delattr(under_limits, "ChainSearch")
    instance = generate(5, 4).replace(constraints=[{"kind": "max_layers", "limit": 2}])
    result = solve(instance, "cpsat", reduce=False)
    assert (result.reductions, result.cost) == ((), solve(instance, "brute").cost)


def test_where_the_dp_does_not_fit_the_bound_of_auto_rises_with_a_limit():
    images = read(INSTANCES / "debian_images.json")
    result = solve(images.replace(constraints=[{"kind": "max_branch_points", "limit": 2}]))
    assert result.bound == result.cost > 1522660


def test_a_chain_may_stop_at_a_group_that_the_filters_leave_to_one_target():
    constraints = [
        {"kind": "before", "first": "c", "then": "b"},
        {"kind": "require", "group": ["a"]},
    ]
    targets = map(list, ["bde", "bcd", "a"])
    assert_matches_brute(
        Instance(targets, "merged", weights={"e": 2}, constraints=constraints), POOR_START
    )


def test_a_budget_under_which_fixing_leaves_no_subtree():
    """Two pairs and three triples are the least to form, and they cost 2 * 0.2 + 3 * 1.1."""
    steps = [
        {"from": ["a"], "add": "e", "cost": 0.5},
        {"from": ["a", "e"], "add": "d", "cost": 0.5},
    ]
    budget = {"kind": "budget", "cost": {"kind": "size", "prices": [0, 0.2, 1.1]}, "limit": 3.69}
    cost = {"kind": "table", "steps": steps, "default": 0}
    summary = check(Instance(map(list, ["abc", "bcd", "ae", "ade"]), cost, constraints=[budget]))
    assert summary.to_dict()["answers"]["cpsat from a poor start"]["status"] == "infeasible"


@pytest.mark.parametrize(
    ("index", "shape", "cost"),
    [(1232, "sparse", "near_2_53"), (2574, "fork", "unit"), (2609, "sparse", "near_2_53")],
)
def test_a_target_that_stays_in_place_counts_only_on_its_own_path(index, shape, cost):
    drawn = generate((2, 8), (1, 8), shape=shape, cost=cost, constraints="own", index=index)
    assert not check(drawn, time_limit=1).disagreed


def around_a_base(filling, limit, *more):
    """The order through {b} cannot be shared, as only those that start at `a` leave room."""
    base = {"a": 100, "b": 99} | filling
    constraints = [{"kind": "require", "group": ["b"]}, {"kind": "max_path_cost", "limit": limit}]
    return Instance(
        [[*base], [*base, "d"], [*base, "e"]],
        "element",
        weights=base | {"d": 80, "e": 80},
        constraints=[*constraints, *more],
    )


@every_preset
def test_two_forks_with_near_amounts_move_to_one_intersection(params):
    result = run_solver("cpsat", Options(Incumbent(around_a_base({"c": 50}, 229)), params=params))
    assert (result.status, result.cost) == ("optimal", 509)


def test_likewise_where_the_targets_are_too_large_for_h():
    """The base costs 250 from b. The others share all of it but one light element: 244 + 2 * 85."""
    budget = {"kind": "budget", "cost": {"kind": "element"}, "limit": 800}
    instance = around_a_base({f"c{number}": 5 for number in range(30)}, 329, budget)
    incumbent = Incumbent(instance)
    assert under_limits.bound_on_intersections(Options(incumbent)).status != "infeasible"
    assert 0 < incumbent.bound <= 250 + 244 + 2 * 85
