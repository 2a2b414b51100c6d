"""Which solver `auto` turns to."""

from itertools import combinations

import pytest

from seqorg_cp import Instance, Rule, TooLarge, generate, solve
from seqorg_cp.portfolio.stages import run_stages
from seqorg_cp.solvers.clock import Clock, Stopped
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.cpsat import under_rules
from seqorg_cp.solvers.dp import solver as dp
from seqorg_cp.solvers.dp.lattice import Lattice
from seqorg_cp.solvers.heuristic import pool as lns
from seqorg_cp.solvers.hybrid import stages as cpsat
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


@pytest.mark.parametrize("constraints", [[], [{"kind": "max_branch_points", "limit": 2}]], ids=len)
def test_the_dp_builds_its_graph_once_in_each_solve(monkeypatch, constraints):
    built, usual = [], Lattice.__init__

    def counted(lattice, targets):
        built.append(targets)
        usual(lattice, targets)

    monkeypatch.setattr(Lattice, "__init__", counted)
    targets = [["x", "y", *rest] for rest in combinations("abcd", 3)]
    family = Instance(targets, "merged", constraints=constraints)
    params = Params(auto=AutoParams(tiny_targets=0, small_model=0))
    for solves in (1, 2):
        assert run_stages(Options(Incumbent(family), params=params)).solver == "dp"
        assert len(built) == solves


def test_a_plan_of_the_dp_serves_only_the_options_that_it_was_made_for():
    family = Instance([list("abc"), list("abd")])
    incumbent = Incumbent(family)
    dp.estimate(family, Options(incumbent))
    assert dp.solve(family, Options(incumbent, reduce=False)).reductions == ()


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


def step_count(organization):
    return len(organization.steps)


def fewest_steps(model):
    model.cp.minimize(sum(model.steps.values()))


def stopped(*_):
    raise Stopped


@pytest.mark.parametrize("others", [[], [{"kind": "max_layers", "limit": 2}]], ids=str)
@pytest.mark.parametrize(
    ("plain", "last_stage"),
    [
        ({}, "cpsat"),
        ({"objective": step_count}, "cpsat"),
        ({"objective": step_count}, "improver"),
        ({"objective": step_count, "check": bool}, "improver"),
    ],
)
def test_the_optimum_without_a_rule_is_tried_first(monkeypatch, plain, last_stage, others):
    """No search under the rule runs, and charged unit costs count the steps."""
    family = generate(6, 6, first="charged", seed=0).replace(constraints=others)
    optimum = solve(family, "dp").cost
    monkeypatch.setattr(under_rules, "_by_objective", stopped)
    monkeypatch.setattr(lns._Search, "_start", stopped)
    if last_stage == "improver":
        monkeypatch.setattr(under_rules, "RuleEncoding", stopped)
    ruled = family.replace(constraints=[*others, Rule("steps", fewest_steps, **plain)])
    params = Params(auto=AutoParams(small_model=0 if last_stage == "improver" else 10**6))
    result = run_stages(Options(Incumbent(ruled), params=params))
    assert result.objective == optimum
