"""Heuristics and bounds as candidates. The optima to hold their ratios against are brute's."""

import json
import math
import shlex
from pathlib import Path
from statistics import fmean

import pytest

from seqorg_cp import InputError, Instance, check, cross_validate, generate, read, solve, verify
from seqorg_cp.crossval.comparison.solvers import ComparedSolvers
from tests.support import EXAMPLE, EXAMPLE_FILE  # its optimum is 3

CANDIDATES = """
def heuristic(groups, cost):
    orders = [sorted(group) for group in groups]
    steps = {(frozenset(order[:i]), a) for order in orders for i, a in enumerate(order)}
    return sum(cost(*step) for step in steps), orders

def bound(groups, cost):
    return sum(min(cost(group - {a}, a) for a in group) for group in groups if len(group) > 2)
"""
SMALL = {"elements": 4, "groups": 2, "cost": "element", "shape": "dense"}
FREE = Instance([["a"]])
INFEASIBLE = Instance([["a", "b"]], constraints=[{"kind": "forbid", "group": [a]} for a in "ab"])


@pytest.fixture(autouse=True)
def _candidates(_in_scratch_folder):
    Path("mine.py").write_text(CANDIDATES)


def saying(answer, kind, instance=EXAMPLE):
    command = shlex.join(["echo", json.dumps(answer)])
    return check(instance, candidate_command=command, candidate_kind=kind)


def true_ratio(kind, instance):
    def cost(group, element):  # a pair costs as its cheaper order
        lightest = min(instance.weights[each] for each in {*group, element})
        return lightest if len(group) == 1 else instance.cost(group, element)

    names = {}
    exec(CANDIDATES, names)
    answer = names[kind](instance.targets, cost)
    return (answer if kind == "bound" else answer[0]) / solve(instance, "brute").cost


@pytest.mark.parametrize(("kind", "worst_of"), [("heuristic", max), ("bound", min)])
def test_a_campaign_gives_the_ratios_and_a_worst_case_that_replays(seqorg, kind, worst_of):
    options = SMALL | {"candidate": f"mine.py:{kind}"}
    out = "run" if kind == "heuristic" else None  # a report is slow to draw
    summary = cross_validate(5, **options, candidate_kind=kind, out=out)
    drawn = [generate(index=index, **options) for index in range(5)]
    expected = [true_ratio(kind, instance) for instance in drawn]
    ratios = summary.ratios
    assert summary
    assert ratios["worst"] == pytest.approx(worst_of(expected))
    assert ratios["mean"] == pytest.approx(fmean(expected))
    assert ratios["share_optimal"] == expected.count(1) / 5

    smallest = read(ratios["instance"])
    shrunk_ratio = true_ratio(kind, smallest)
    assert smallest.cost.kind == "element"
    assert sum(map(len, smallest.targets)) < sum(map(len, drawn[ratios["index"]].targets))
    assert worst_of(shrunk_ratio, ratios["worst"]) == shrunk_ratio
    code, replayed, _ = seqorg(*shlex.split(ratios["replay"])[1:], "--json")
    assert (code, replayed["ratios"]["worst"]) == (0, shrunk_ratio)

    if out:
        report = Path(out, "report.html").read_text()
        assert "The candidate's ratios" in report
        assert "the candidate's organization" in report
        tree = verify(smallest, ratios["candidate_orders"])
        assert tree.cost == ratios["answers"]["candidate"]["cost"]


@pytest.mark.parametrize(
    ("kind", "answer", "instance", "ratio"),
    [
        ("heuristic", 6, EXAMPLE, 2),
        ("heuristic", 3, EXAMPLE, 1),
        ("bound", 1.5, EXAMPLE, 0.5),
        ("heuristic", 0, FREE, 1),
        ("heuristic", 1, FREE, "zero_missed"),
        ("heuristic", math.inf, EXAMPLE, "none_found"),
        ("heuristic", math.inf, INFEASIBLE, "infeasible"),
        ("bound", 7, INFEASIBLE, "infeasible"),
    ],
)
def test_a_valid_answer_has_a_ratio_or_a_reason_for_none(kind, answer, instance, ratio):
    summary = saying(answer, kind, instance)
    ratios = json.loads(json.dumps(summary.to_dict(), allow_nan=False))["ratios"]
    assert summary
    if isinstance(ratio, str):
        assert (ratios["worst"], ratios["no_ratio"][ratio]["instances"]) == (None, 1)
        assert "no ratio was taken" in str(summary)
    else:
        assert ratios["worst"] == ratio


ORDERS = {"f1": ["a2", "a3", "a1"], "f2": ["a2", "a3", "a4"]}


@pytest.mark.parametrize(
    ("kind", "answer", "instance", "reason"),
    [
        ("heuristic", 2, EXAMPLE, "can reach 2"),
        ("heuristic", 9, INFEASIBLE, "infeasible"),
        ("heuristic", {"cost": 4, "orders": ORDERS}, EXAMPLE, "cost 3, not the 4"),
        ("heuristic", {"cost": 9, "orders": ORDERS | {"f2": ["a2"]}}, EXAMPLE, "invalid"),
        ("bound", 4, EXAMPLE, "lower bound 4"),
        ("bound", math.inf, EXAMPLE, "lower bound inf"),
    ],
)
def test_an_invalid_answer_fails_and_has_no_ratio(kind, answer, instance, reason):
    summary = saying(answer, kind, instance)
    assert (summary.disagreed, summary.ratios["worst"]) == (1, None)
    assert reason in summary.failures[0]["reason"]
    assert f"--candidate-kind {kind}" in summary.failures[0]["replay"]


def test_without_both_proofs_nothing_agrees_and_no_ratio_is_taken(monkeypatch):
    monkeypatch.setattr(ComparedSolvers, "run_all", lambda self, each: [self.run("dp", each)])
    summary = saying(6, "heuristic")
    assert (summary.undecided, summary.ratios["worst"]) == (1, None)


def test_the_summary_says_what_was_not_checked():
    table = [{"group": [], "family": ["f1"], "value": 99}]
    text = str(saying({"cost": 6, "table": table}, "heuristic"))
    assert "without orders" in text
    assert "with a table" in text


def test_failures_on_one_side_name_the_flag():
    assert "--candidate-kind heuristic" in str(saying(4, "exact"))
    assert "--candidate-kind bound" in str(saying(2, "exact"))
    drawn = {"elements": (1, 3), "groups": 1, "cost": "unit", "shape": "half"}
    both = cross_validate(5, **drawn, candidate_command="echo 0.5")
    assert {each["answers"]["dp"]["cost"] > 0.5 for each in both.failures} == {False, True}
    assert "--candidate-kind" not in str(both)


def test_a_campaign_resumes_only_as_the_same_kind_with_the_same_costs():
    def stop(_):
        raise KeyboardInterrupt

    def run(kind, **more):
        options = {"elements": 2, "groups": 1, "cost": "unit", "shape": "dense", "out": "run"}
        return cross_validate(2, **options, candidate_command=command, candidate_kind=kind, **more)

    command = "echo $(cat answer)"
    Path("answer").write_text("5")
    assert run("heuristic", progress=stop).instances == 1
    with pytest.raises(InputError, match="candidate_kind"):
        run("bound")
    ratios = run("heuristic").ratios
    assert (ratios["instances"], ratios["worst"]) == (2, 5)
    Path("answer").write_text("6")
    with pytest.raises(InputError, match="another cost"):
        run("heuristic")


@pytest.mark.parametrize(
    ("kind", "message"), [("bound", "none is given"), ("bond", 'mean "bound"')]
)
def test_a_kind_that_cannot_apply_is_bad_input(seqorg, kind, message):
    code, _, err = seqorg("check", EXAMPLE_FILE, "--candidate-kind", kind)
    assert code == 2
    assert message in err
