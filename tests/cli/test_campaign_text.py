"""A campaign shows what decides its verdicts."""

import shlex
from pathlib import Path

import pytest

from seqorg_cp import Summary

SMALL = "--elements 3 --groups 2 --cost unit"
PROOF = {"status": "optimal", "cost": 3, "bound": 3}


def first_column(text):
    return [line.split("  ")[0] for line in text.splitlines() if "  " in line]


def summary_of(verdict, answers):
    summary = Summary(2)
    drawn = {"name": "half", "elements": 3, "targets": 2, "cost": "unit"}
    found = {"verdict": verdict, "symptom": "", "on_intersections": True, "answers": answers}
    for index in range(2):
        summary.add({"index": index} | drawn | found)
    return summary


def test_the_other_runs_are_kept_for_all_runs_and_the_report(seqorg):
    words = ["crossval", *SMALL.split(), "--count", 2, "--constraints", "forbid", "--out", "here"]
    short = seqorg(*words)[1]
    assert first_column(short) == ["solver", "dp", "cpsat"]
    solvers = seqorg(*words, "--json")[1]["solvers"]
    others = sum(counts["ran"] for counts in solvers.values()) - 4
    assert f"{others} other runs, with no contradiction" in short
    everything = [*solvers, "unit", "forbid"]
    assert set(everything) < set(first_column(seqorg(*words, "--all-runs")[1]))
    report = Path("here/report.html").read_text()
    assert all(f"<td>{name}</td>" in report for name in everything)


def test_a_solver_that_stands_in_is_shown_with_the_candidate_and_the_notes():
    answers = {"dp": {"status": "too large"}, "brute": PROOF, "cpsat": PROOF, "auto": PROOF}
    text = str(summary_of("agreed", answers | {"candidate": {"status": "answered"}}))
    assert first_column(text) == ["solver", "dp", "brute", "cpsat", "candidate"]
    assert "rest on the intersection theorem" in text


def test_a_campaign_that_disagreed_does_not_vouch_for_the_other_runs():
    answers = {"dp": PROOF, "cpsat": PROOF, "auto": PROOF | {"cost": 2, "bound": 2}}
    assert "no contradiction" not in str(summary_of("disagreed", answers))


@pytest.mark.parametrize("body", ["raise ValueError('{}')", "return 0, [['{}']] * len(groups)"])
def test_what_a_candidate_says_cannot_steer_the_terminal(seqorg, body):
    Path("mine.py").write_text("def solve(groups, cost):\n    " + body.format(r"\x1b[2J\u202e"))
    code, out, messages = seqorg("crossval", "--candidate", "mine.py:solve", "--count", 2)
    assert (code, r"\x1b[2J" in out) == (1, True)
    assert not {"\x1b", "\u202e"} & set(out + messages)


def test_a_failure_replays_from_names_that_start_with_a_dash(seqorg):
    Path("-mine.py").write_text("def solve(groups, cost): return -1")
    words = ["--candidate=-mine.py:solve", "--count", 1, "--out=-run", "--json"]
    replay = seqorg("crossval", *words)[1]["failures"][0]["replay"]
    assert seqorg(*shlex.split(replay)[1:])[0] == 1
