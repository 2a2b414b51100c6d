"""Local search and the bounds for large families, held against exact optima."""

import math
import re
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from seqorg_cp import Instance, generate, solve, verify, write
from seqorg_cp.portfolio.blocks import bound_from_blocks
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.problem.numbers import exceeds
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.heuristic import greedy
from seqorg_cp.solvers.heuristic.counting import counting_bound, private_steps_bound
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.params import GreedyParams, Params
from tests.support import families, instances

MEDIUM = instances(families("abcdefg", 5, 7))


@settings(max_examples=50)
@given(MEDIUM)
def test_counting_gives_bounds(instance):
    optimum = solve(instance, "dp").cost
    with patch("seqorg_cp.solvers.heuristic.counting._BATCH", 3):
        for bound in (counting_bound(instance), private_steps_bound(instance, Clock())):
            assert optimum is None or not exceeds(bound, optimum)


@settings(max_examples=50)
@given(MEDIUM, st.permutations("abcdefg"), st.integers(1, 4))
def test_the_blocks_sum_to_a_bound(instance, letters, size):
    names = [name for name in letters if name in instance.elements]
    blocks = [frozenset(names[start : start + size]) for start in range(0, len(names), size)]
    optimum = solve(instance, "dp").cost
    assert optimum is None or bound_from_blocks(instance, blocks, Clock()) <= optimum * (1 + 1e-12)


@given(instances(families("abcdefg", 5, 7), kinds=["unit", "element"]))
def test_one_block_gives_the_optimum(instance):
    assume(instance.elements)
    bound = bound_from_blocks(instance, [frozenset(instance.elements)], Clock())
    assert bound == pytest.approx(solve(instance, "dp").cost, rel=1e-9, abs=0)


@given(MEDIUM)
def test_local_search_never_gets_worse_or_invalid(instance):
    assume(math.inf not in instance.cost.steps.values())  # greedy may take a disallowed step
    options = Options(Incumbent(instance))
    start, end = run_solver("greedy", options), run_solver("improver", options)
    assert verify(instance, end.orders).cost <= start.cost


@pytest.mark.parametrize("first", ["free", "charged"])
@pytest.mark.parametrize(
    ("cost", "slack"),
    [("unit", 1.02), ("element", 1.02), ("size", 1.02), ("merged", 1.03), ("random", 1.5)],
)
def test_local_search_comes_close(cost, slack, first):
    instance = generate(14, 14, cost=cost, first=first, seed=2)
    options = Options(Incumbent(instance))
    run_solver("greedy", options)
    assert run_solver("improver", options).cost <= slack * solve(instance, "dp").cost


def test_a_large_family_is_refused_with_the_command_that_solves_it(seqorg):
    write(generate(60, 300, shape="half"), "wide.json")
    code, _, message = seqorg("solve", "wide.json")
    assert code == 2
    assert message.endswith("seqorg solve wide.json --time-limit 60\n")
    code, out, _ = seqorg("solve", "wide.json", "--time-limit", 1)
    assert code == 3
    assert re.search(r"gap \d+\.\d%", out)
    counted = sum(map(int, re.findall(r"= (\d+) targets?", out))) + len(re.findall(r"= f\d+", out))
    assert (counted, len(out.splitlines()) < 70, "--out" in out) == (300, True, True)


def test_nested_targets_form_one_chain_however_small_the_batches():
    names = [str(number * 7 % 40) for number in range(40)]
    incumbent = Incumbent(Instance([names[:size] for size in range(1, 41)]))
    greedy.construct(Options(incumbent, params=Params(greedy=GreedyParams(pairs=1))))
    assert incumbent.cost == 39
