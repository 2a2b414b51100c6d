"""Which solver `auto` turns to."""

from itertools import combinations

import pytest

from seqorg_cp import Instance, TooLarge, generate, solve
from seqorg_cp.portfolio.stages import run_stages
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.cpsat import solver as cpsat
from seqorg_cp.solvers.dp import solver as dp
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.params import AutoParams, BlockParams, Params


def test_cpsat_gets_a_try_before_a_long_run_of_the_dp():
    pairs = [["x", "y", *pair] for pair in combinations("abcdefg", 2)]
    result = solve(Instance([*pairs, ["x", "y", "a", "b", "c"]]), time_limit=600)
    # The core, six letters that cover all pairs, and a last step for each target.
    assert (result.status, result.cost, result.solver) == ("optimal", 1 + 6 + 22, "cpsat")


@pytest.mark.parametrize(
    ("slow", "seconds"),
    [({"easy_on_subsets": 0}, None), ({"widest_root": 0}, None), ({"widest_root": 0}, 600)],
    ids=str,
)
def test_a_long_dp_still_runs_beside_cpsat(monkeypatch, slow, seconds):
    def without_end(_, options):
        options.clock.wait(60)
        raise AssertionError("no other solver has stopped CP-SAT")

    monkeypatch.setattr(cpsat, "solve", without_end)
    family = generate(10, 8, cost="merged")
    params = Params(auto=AutoParams(small_model=0, head_start=0, **slow))
    result = run_stages(Options(Incumbent(family), Clock(seconds), params=params))
    assert (result.solver, result.cost) == ("dp", solve(family, "normalized").cost)


def test_a_dp_that_has_refused_does_not_run_again_beside_cpsat(monkeypatch):
    attempts, usual = [], cpsat.solve

    def refusing(instance, _):
        attempts.append(instance)
        raise TooLarge("too many branches", "")

    def late(instance, options):
        options.clock.wait(0.3)
        return usual(instance, options)

    monkeypatch.setattr(dp, "solve", refusing)
    monkeypatch.setattr(cpsat, "solve", late)
    family = generate(10, 8, cost="merged")
    params = Params(auto=AutoParams(small_model=0, head_start=0))
    result = run_stages(Options(Incumbent(family), params=params))
    assert (len(attempts), result.cost) == (1, solve(family, "normalized").cost)


def test_an_ample_time_limit_gives_cpsat_a_turn_where_a_proof_is_unlikely(monkeypatch):
    def refusing(*_):
        raise TooLarge("too many splits", "")

    family = generate(8, 8, cost="merged")
    optimum = solve(family, "normalized").cost
    monkeypatch.setattr(dp, "estimate", refusing)
    unlikely = Params(
        auto=AutoParams(listable=0, ample_seconds=10), blocks=BlockParams(many_targets=0)
    )
    result = run_stages(Options(Incumbent(family), Clock(20), params=unlikely))
    assert (result.status, result.cost) == ("optimal", optimum)
