"""The DP under constraints, against brute force and known optima."""

import json
from itertools import combinations
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import Instance, Limit, TooLarge, generate, read, solve
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.problem.constraints import KINDS
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.dp.constrained import charges, fronts, root, states
from seqorg_cp.solvers.dp.constrained.graph import Graph
from seqorg_cp.solvers.dp.constrained.layers import LayerDP
from seqorg_cp.solvers.dp.constrained.limits import resources_of
from seqorg_cp.solvers.dp.constrained.priced_lattice import PricedLattice
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.params import DpParams, Params
from tests.support import ROOT, constrained, families, instances, same_cost

CASES = ROOT / "compare" / "limits" / "cases.json"


def layers(limit):
    return [{"kind": "max_layers", "limit": limit}]


def assert_matches_brute(instance, **options):
    result = solve(instance, "dp", **options)
    assert result.proven
    assert same_cost(result.cost, solve(instance, "brute").cost)
    return result


@pytest.mark.parametrize("kinds", [list(KINDS), *([kind] for kind in KINDS)], ids="+".join)
@given(data=st.data())
def test_every_constraint(kinds, data):
    assert_matches_brute(data.draw(constrained(kinds)), reduce=data.draw(st.booleans()))


@pytest.mark.parametrize(
    "case", json.loads(CASES.read_text()), ids=lambda c: f"{c['file']} {c['constraint']['kind']}"
)
def test_known_optima(case):
    result = solve(
        read(CASES.parent / case["file"]).replace(constraints=[case["constraint"]]), "dp"
    )
    assert (result.proven, result.cost) == (True, case["optimum"])


def test_the_branching_on_the_shape_that_needs_it():
    kinds = [kind for kind in KINDS if kind != "max_additions"]  # under which brute is slow
    options = {"shape": "hub", "cost": ["table", "merged"], "constraints": kinds}
    results = [assert_matches_brute(generate(5, 3, index=i, **options)) for i in range(32)]
    assert sum("branching" in result.reductions for result in results) > 32 / 4


def test_a_dearer_chain_is_kept_beside_a_cheaper_fork():
    # Forking at xy costs 1 less than going on from axy, but the one branch point is needed at uv.
    prices = dict.fromkeys(["x", "xy", "xya", "xyb", "xyba", "u", "uv", "uvc", "uvd"], 1)
    steps = [
        {"from": list(order[:-1]), "add": order[-1], "cost": price}
        for order, price in (prices | {"xyab": 3}).items()
    ]
    instance = Instance(
        map(list, ["axy", "abxy", "cuv", "duv"]),
        {"kind": "table", "steps": steps, "default": 20},
        constraints=[{"kind": "max_branch_points", "limit": 1}],
    )
    assert assert_matches_brute(instance).cost == 10


def with_amounts_of(bits, instance):
    result = run_solver(
        "dp", Options(Incumbent(instance), params=Params(dp=DpParams(amount_bits=bits)))
    )
    assert result.proven
    return result


@settings(max_examples=50)
@given(constrained(["budget", "max_path_cost"]))
def test_a_limit_stays_exact_however_coarse_the_units(instance):
    assert same_cost(with_amounts_of(2, instance).cost, solve(instance, "brute").cost)


def test_two_steps_that_are_too_much_for_one_order_may_lie_on_two():
    second = {"kind": "random", "seed": 615058, "first": "charged"}
    targets = [["a1"], ["a4"], ["a2"], ["a1", "a2", "a3", "a4"]]
    limit = {"kind": "max_path_cost", "limit": 159, "cost": second}
    assert with_amounts_of(4, Instance(targets, constraints=[limit])).cost == 3


@pytest.mark.parametrize("kind", ["budget", "max_path_cost"])
@pytest.mark.parametrize(("tiny", "cost"), [(0, 1), (1e-30, 5)])
def test_a_tiny_price_on_top_of_an_exact_limit_breaks_it(kind, tiny, cost):
    def table(first, second, default):
        steps = [
            {"from": [], "add": "a", "cost": first},
            {"from": ["a"], "add": "b", "cost": second},
        ]
        return {"kind": "table", "steps": steps, "default": default}

    limit = {"kind": kind, "cost": table(10**10, tiny, 0), "limit": 10**10}
    assert solve(Instance([["a", "b"]], table(0, 1, 5), constraints=[limit]), "dp").cost == cost


@given(instances(families("abcde", 4, 4), kinds=["unit", "size", "element"]), st.integers(1, 3))
def test_layers_on_the_intersections(instance, limit):
    assert_matches_brute(instance.replace(constraints=layers(limit)))


@pytest.mark.parametrize(
    ("targets", "limit", "bound", "optimum"),
    [("b bc bd abc bcd abcd", 2, 8, 9), ("ab ac bc abc", 1, 9, None)],
)
def test_a_bound_that_no_layout_reaches(targets, limit, bound, optimum):
    instance = Instance(map(list, targets.split()), first="charged", constraints=layers(limit))
    assert LayerDP(instance).run(Options(Incumbent(instance))) == bound
    assert assert_matches_brute(instance).cost == optimum

    wide = instance.replace(groups=[*instance.targets, range(40)])
    result = solve(wide, "dp")
    assert (result.proven, result.bound) == (False, bound + 40)
    assert "no layout reaches" in result.notes[0]


def test_a_stop_leaves_a_true_bound():
    # No two targets can share a paid step, and the arcs of a cycle give each its own groups.
    no_sharing = [{"kind": "max_fanout", "limit": 1}]
    instance = Instance(combinations(range(16), 15), constraints=no_sharing)
    result = solve(instance, "dp", time_limit=0.2)
    assert result.status == "feasible"  # by greedy
    assert 0 < result.bound <= 16 * 14


def test_what_will_not_fit_is_refused():
    limit = [{"kind": "max_branch_points", "limit": 3}]
    with pytest.raises(TooLarge, match="splits"):
        solve(Instance([["x", "y", k] for k in range(40)], constraints=limit), "dp")
    with patch.object(fronts, "MAX_MEMORY", 2**21), pytest.raises(TooLarge, match="fronts"):
        solve(generate(9, 14, shape="dense", cost="random").replace(constraints=limit), "dp")


def test_the_amounts_of_groups_are_refused_before_they_are_stacked():
    own = Limit("own", 99, per_group=lambda formed: len(formed.group))
    with (
        patch.object(charges, "MAX_MEMORY", 2**9),
        patch("seqorg_cp.solvers.dp.constrained.graph.stacked", side_effect=AssertionError),
        pytest.raises(TooLarge, match="what its groups use"),
    ):
        solve(Instance([list("abc"), list("abd")], constraints=[own]), "dp")


def test_an_element_in_every_target_does_not_widen_the_tables_of_amounts():
    own = Limit("own", 99, per_group=lambda formed: len(formed.group) > 1)
    instance = Instance([["base", k] for k in range(40)], constraints=[own])
    graph = Graph(PricedLattice(instance), resources_of(instance, 60), Clock())
    graph.build(Clock())
    assert graph.charges.exact.shape[1:3] == (2, 2)  # no pair lies in more than one target


def test_the_hash_of_a_family_does_not_overflow():
    on_any_integers = getattr(states._scattered, "py_func", states._scattered)
    for family in (0, states._HASH_PRIME - 1, 2**62, 2**root.MAX_MEMBERS - 1):
        assert 0 <= on_any_integers(family) < 2**63


def test_the_bound_from_layers_allows_for_the_error_of_a_long_sum():
    weights = dict.fromkeys(range(10_000), 0.1)
    one_layer = [{"kind": "max_layers", "limit": 1}]
    instance = Instance(
        [[*weights]], "element", first="charged", weights=weights, constraints=one_layer
    )
    assert LayerDP(instance).run(Options(Incumbent(instance))) <= 1000
