"""The smoothed ascent reaches the LP's bound at any scale, and never passes the optimum."""

from itertools import combinations

import pytest

from seqorg_cp import Instance, solve
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.cpsat.subsets import SubsetGraph
from seqorg_cp.solvers.lagrangian.fixing import ReducedCostFixing
from seqorg_cp.solvers.params import Params
from seqorg_cp.solvers.steiner.cutoff import Cutoff


def root_bound(instance, cost_to_beat):
    clock = Clock()
    dag = SubsetGraph(instance, clock).dag
    root = ReducedCostFixing(dag, dag.flows(clock), Cutoff(dag, lambda: cost_to_beat))
    list(root.rounds(Params(), clock, None))
    return root.lower


@pytest.mark.parametrize("price", [1e-36, 0.1, 1, 2**49, 1e70])
def test_the_bound_of_a_triangle_is_that_of_its_lp(price):
    # Two of the three elements must be formed first, but the LP takes half of each: 1.5 + 3.
    pairs = list(combinations("abc", 2))
    triangle = Instance(pairs, "element", first="charged", weights=dict.fromkeys("abc", price))
    assert root_bound(triangle, 6 * price) / price == pytest.approx(4.5, rel=1e-3)


@pytest.mark.parametrize("weights", [(0, 0, 1, 1), (1e-36, 1, 1e70, 0), (1e-280, 1e280, 1, 1)])
def test_mixed_scales_give_a_true_bound(weights):
    weights = dict(zip("abcd", weights, strict=True))
    instance = Instance(list(combinations("abcd", 3)), "element", weights=weights)
    optimum = solve(instance, "brute").cost
    assert 0 <= root_bound(instance, 2 * optimum + 1) <= optimum * (1 + 1e-11)


def test_the_rounds_end_where_the_temperature_underflows():
    weights = {"a": 5e-324, "b": 1e-323, "c": 1.5e-323, "d": 5e-324}
    instance = Instance(list(combinations("abcd", 3)), "element", weights=weights)
    result = solve(instance, "cpsat", time_limit=30)
    assert (result.status, result.cost) == ("optimal", solve(instance, "brute").cost)
