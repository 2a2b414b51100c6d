import re
from dataclasses import replace

import pytest

from seqorg_cp import Result, check, cross_validate, read, solve
from seqorg_cp.crossval.comparison.runs import SolverRun
from seqorg_cp.crossval.comparison.verdict import judge
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.dp import solver as dp
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.views.answers import answers_text
from tests.support import EXAMPLE, EXAMPLE_FILE, INSTANCES


def says(name, status, cost=None, bound=None):
    return SolverRun(name, Result(EXAMPLE, status, cost, bound))


@pytest.mark.parametrize(
    ("cpsat", "word"),
    [
        (("optimal", 10**12, 10**12), "agreed"),
        (("optimal", 10**12 + 1, 10**12 + 1), "disagreed"),
        (("feasible", 10**12, 5), "undecided"),
        (("unknown", None, 0), "undecided"),
        (("feasible", 10**12 - 1, 5), "disagreed"),
        (("unknown", None, 10**12 + 1), "disagreed"),
        (("infeasible",), "disagreed"),
    ],
)
def test_against_a_proven_dp(cpsat, word):
    assert judge([says("dp", "optimal", 10**12, 10**12), says("cpsat", *cpsat)]).word == word


def test_tiny_costs_are_compared_relatively():
    runs = [says("dp", "optimal", 3e-12, 3e-12), says("cpsat", "optimal", 4e-12, 4e-12)]
    assert judge(runs).word == "disagreed"


def test_two_dps_alone_are_not_agreement():
    runs = [says(name, "optimal", 3, 3) for name in ("dp", "normalized", "brute")]
    assert judge([*runs, SolverRun("cpsat", None, refusal="too large")]).word == "undecided"


def test_a_comparison_says_when_both_sides_rest_on_intersections():
    assert "intersection theorem" in str(check(read(INSTANCES / "debian_images.json")))
    assert "intersection theorem" not in str(check(EXAMPLE))


def worse_tree(instance, search):
    orders = {name: tuple(sorted(group)) for name, group in instance.groups.items()}
    cost = Result(instance, "optimal", orders=orders).organization.cost
    return Result(instance, "optimal", cost, cost, orders)


def wrong_number(instance, search):
    result = solve(instance, "normalized")
    return replace(result, cost=result.cost + 1, bound=result.cost + 1)


def crash(instance, search):
    raise KeyError("oops")


@pytest.mark.parametrize("wrong_solver", [worse_tree, wrong_number, crash])
def test_a_wrong_solver_makes_crossval_exit_1(seqorg, monkeypatch, wrong_solver):
    monkeypatch.setattr(dp, "solve", wrong_solver)
    code, summary, _ = seqorg("crossval", "--count", 4, "--elements", 4, "--cost", "unit", "--json")
    assert code == 1
    assert len(summary["failures"]) == summary["disagreed"] > 0
    saved = summary["failures"][-1]["instance"]
    assert seqorg("check", saved)[0] == 1


def test_auto_can_contradict_but_is_no_side():
    dp = says("dp", "optimal", 3, 3)
    for name in ("auto", "cpsat from a start"):
        stopped = says("cpsat", "unknown", None, 0)
        assert judge([dp, stopped, says(name, "optimal", 3, 3)]).word == "undecided"
        runs = [dp, says("cpsat", "optimal", 3, 3), says(name, "optimal", 4, 4)]
        assert judge(runs).word == "disagreed"
    assert check(EXAMPLE).to_dict()["solvers"]["auto"]["finished"] == 1


def test_a_float_bound_has_no_tolerance_under_integer_costs():
    runs = [says("dp", "optimal", 10**12, 10**12), says("cpsat", "unknown", None, 1e12 + 1)]
    assert judge(runs).word == "disagreed"


@pytest.mark.parametrize(
    ("name", "constraints"),
    [
        ("portfolio.blocks.bound_from_blocks", False),
        ("portfolio.blocks.private_steps_bound", False),
        ("solvers.heuristic.greedy.counting_bound", "all"),
    ],
)
def test_the_campaign_hears_the_bounds_for_large_families(monkeypatch, name, constraints):
    def too_high(instance, *_):
        return (run_solver("brute", Options(Incumbent(instance))).cost or 0) + 1

    monkeypatch.setattr(f"seqorg_cp.{name}", too_high)
    assert cross_validate(
        5, elements=4, groups=3, constraints=constraints, max_failures=1
    ).disagreed


def rows(text):
    return [
        line[:26].split("  ")[0] for line in text.splitlines() if re.search(r"\d\.\d{3}$", line)
    ]


def test_check_shows_the_two_sides_and_counts_the_rest(seqorg):
    everything = list(seqorg("check", EXAMPLE_FILE, "--json")[1]["answers"])
    out = seqorg("check", EXAMPLE_FILE)[1]
    assert rows(out) == ["dp", "cpsat"]
    assert f"{len(everything) - 2} other runs" in out
    assert rows(seqorg("check", EXAMPLE_FILE, "--all-runs")[1]) == everything
    with_candidate = seqorg("check", EXAMPLE_FILE, "--candidate-command", "echo 3")[1]
    assert rows(with_candidate) == ["dp", "cpsat", "candidate"]


def test_check_shows_a_run_that_contradicts_and_a_proof_that_stands_in():
    answers = {
        "dp": {"status": "too large"},
        "cpsat": {"status": "optimal", "cost": 3, "bound": 3},
        "normalized": {"status": "optimal", "cost": 3, "bound": 3},
        "brute": {"status": "optimal", "cost": 3, "bound": 3},
        "auto": {"status": "failed"},
        "greedy": {"status": "feasible", "cost": 5, "bound": 4},
        "dp, stopped early": {"status": "feasible", "cost": 5, "bound": 2},
    }
    assert rows(answers_text(answers, False)) == ["dp", "cpsat", "normalized", "auto", "greedy"]


def test_a_side_that_has_not_run_confirms_nothing():
    assert judge([SolverRun("dp", solve(EXAMPLE, "dp"))])[:2] == ("undecided", "cpsat has not run")


@pytest.mark.parametrize(
    "failure",
    [MemoryError(), OSError(28, "No space left on device"), RuntimeError("can't start new thread")],
)
def test_a_lack_of_room_is_no_disagreement(seqorg, monkeypatch, failure):
    def fail(instance, options):
        raise failure

    monkeypatch.setattr(dp, "solve", fail)
    code, content, _ = seqorg("crossval", "--count", 2, "--json")
    assert (code, list(content)) == (2, ["error"])
