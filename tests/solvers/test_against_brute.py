import math
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import Instance, TooLarge, solve
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.problem.constraints import KINDS
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.dp import solver as dp
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.params import DpParams, Params
from tests.support import (
    VARIANTS,
    all_organizations,
    constrained,
    families,
    instances,
    same_cost,
)

INTERSECTION_COSTS = ("unit", "size", "element")


def assert_same(result, expected):
    assert result.status == expected.status
    assert same_cost(result.cost, expected.cost)


@given(instances(families(most=3)))
def test_brute_matches_a_plain_enumeration(instance):
    costs = (sum(instance.cost(*step) for step in steps) for steps in all_organizations(instance))
    least = min(costs)
    assert same_cost(solve(instance, "brute").cost, None if least == math.inf else least)


@pytest.mark.parametrize(("solver", "reduce"), VARIANTS)
@given(instances())
def test_without_constraints(solver, reduce, instance):
    assert_same(solve(instance, solver, reduce=reduce), solve(instance, "brute"))


@pytest.mark.parametrize(("solver", "reduce"), VARIANTS)
@given(constrained(["forbid", "before", "connected"]))
def test_with_step_filters(solver, reduce, instance):
    assert_same(solve(instance, solver, reduce=reduce), solve(instance, "brute"))


@pytest.mark.parametrize("kinds", [list(KINDS), *([kind] for kind in KINDS)], ids="+".join)
@settings(max_examples=12)
@given(data=st.data())
def test_cpsat_with_every_constraint(kinds, data):
    instance = data.draw(constrained(kinds))
    expected = solve(instance, "brute")
    assert_same(solve(instance, "cpsat"), expected)
    assert_same(solve(instance, "cpsat", reduce=False), expected)
    assert_same(solve(instance), expected)


@pytest.mark.parametrize("solver", ["dp", "cpsat"])
@given(
    instances(families("abcdefg", 5, 7))
    | instances(families("abcdefg", 5, 7), kinds=INTERSECTION_COSTS)
)
def test_reductions_keep_the_optimum(solver, instance):
    assert_same(solve(instance, solver), solve(instance, solver, reduce=False))


@given(instances(families("abcdef", 5, 6), kinds=INTERSECTION_COSTS), st.integers(0, 2))
def test_the_branch_point_shortcut_keeps_the_optimum(instance, limit):
    instance = instance.replace(constraints=[{"kind": "max_branch_points", "limit": limit}])
    assert_same(solve(instance, "cpsat"), solve(instance, "cpsat", reduce=False))


@pytest.mark.parametrize("solver", ["dp", "normalized", "cpsat"])
@given(
    instances(kinds=(*INTERSECTION_COSTS, "merged", "smaller")),
    st.permutations("abcde"),
    st.randoms(),
)
def test_names_and_listing_order_do_not_matter(solver, instance, letters, rng):
    rename = dict(zip("abcde", letters, strict=True))
    groups = [[rename[a] for a in sorted(group)] for group in instance.groups.values()]
    rng.shuffle(groups)
    weights = {rename[a]: weight for a, weight in instance.weights.items()}
    assert_same(
        solve(Instance(groups, instance.cost, weights=weights), solver), solve(instance, solver)
    )


@given(instances() | constrained(["forbid", "connected"]))
def test_the_root_partition_by_its_lp(instance):
    params = Params(dp=DpParams(by_one_table=0))
    options = Options(Incumbent(instance), reduce=False, params=params)
    assert_same(dp.solve(instance, options), solve(instance, "brute"))


@given(instances())
def test_the_greedy_organization_and_bound_enclose_the_optimum(instance):
    greedy, optimum = (
        run_solver("greedy", Options(Incumbent(instance))),
        solve(instance, "brute").cost,
    )
    cost = math.inf if greedy.cost is None else greedy.cost
    assert cost < math.inf or math.inf in instance.cost.steps.values()  # it may take such a step
    assert greedy.bound * (1 - 1e-12) <= (math.inf if optimum is None else optimum)
    assert (math.inf if optimum is None else optimum) <= cost * (1 + 1e-12)


@pytest.mark.parametrize("reduce", [True, False])
@settings(max_examples=12)
@given(instances(families(most=2)) | constrained(list(KINDS)))
def test_the_best_organizations(reduce, instance):
    found, expected = (
        [each.cost for each in solve(instance, solver, best=4, reduce=reduce).alternatives or ()]
        for solver in ("cpsat", "brute")
    )
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


@given(constrained(list(KINDS)))
def test_the_rows_that_a_large_model_leaves_out_are_implied(instance):
    with patch("seqorg_cp.solvers.cpsat.tree._LARGE", 0):
        assert_same(solve(instance, "cpsat", reduce=False), solve(instance, "brute"))


def test_brute_counts_the_choices_of_all_the_targets_that_it_takes():
    many_small = [[f"a{number}"] for number in range(100)]
    with pytest.raises(TooLarge):
        solve(Instance([*many_small, list("klmnopqrstuv")]), "brute", time_limit=1)
