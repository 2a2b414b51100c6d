"""Fixing and splitting, from a start so poor that they have work to do."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from seqorg_cp import check, generate, read, solve
from seqorg_cp.crossval.comparison.stress_runs import AS_IF_LARGE, POOR_START
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.problem.constraints import KINDS
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.cpsat.encoders import allowed_edges
from seqorg_cp.solvers.cpsat.subsets import SubsetGraph
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.lagrangian.fixing import ReducedCostFixing
from seqorg_cp.solvers.params import Params
from seqorg_cp.solvers.steiner.cutoff import Cutoff
from tests.support import EXAMPLE, INSTANCES, constrained, families, instances, same_cost


@pytest.mark.parametrize("as_if_large", [True, False])
@given(instances(families("abcdef", 5, 6)), st.sampled_from([1, 2, 10]))
def test_the_flows_that_survive_hold_every_step_of_an_optimum(as_if_large, instance, excess):
    best = solve(instance, "normalized")
    assume(best.cost)
    graph, clock = SubsetGraph(instance, Clock()), Clock()
    dag = graph.dag.select(np.flatnonzero(allowed_edges(graph)))
    cutoff = Cutoff(dag, lambda: best.cost + excess)
    fixing = ReducedCostFixing(dag, dag.flows(clock), cutoff)
    list(fixing.rounds(AS_IF_LARGE if as_if_large else Params(), clock, None))
    assert fixing.lower <= best.cost * (1 + 1e-11)
    edges = fixing.flows.edge
    survivors = set(zip(fixing.flows.targets(), dag.tail[edges], dag.head[edges], strict=True))
    for order in filter(None, best.orders.values()):
        target = instance.targets.index(frozenset(order))
        assert all((target, *step) in survivors for step in pairwise([0, *graph.path(order)]))


@given(instances(families("abcdef", 5, 7)))
def test_splitting_keeps_the_optimum(instance):
    result = run_solver("cpsat", Options(Incumbent(instance), params=POOR_START))
    assert result.proven
    assert same_cost(result.cost, solve(instance, "normalized").cost)


@pytest.mark.parametrize(
    "instance",
    [
        generate(
            (1, 7), (1, 6), seed=3, index=543, shape="symmetric", cost="smaller", first="free"
        ),
        generate(seed=8, index=110, shape="fork", cost="random"),
    ],
)
def test_near_ties_are_proven(instance):
    result = solve(instance, "cpsat", time_limit=60)
    assert (result.status, result.cost) == ("optimal", solve(instance, "normalized").cost)


def test_the_summary_counts_what_the_plain_model_proved():
    assert check(EXAMPLE).to_dict()["plain_model"] == 1
    assert check(read(INSTANCES / "debian_images.json")).plain_model == 0


@given(instances(families("abcdef", 5, 6)) | constrained(list(KINDS)))
def test_a_start_from_an_earlier_stage_keeps_the_optimum(instance):
    options = Options(Incumbent(instance))
    run_solver("greedy", options)
    result = run_solver("cpsat", options)
    assert result.proven
    assert same_cost(result.cost, solve(instance, "cpsat", reduce=False).cost)
