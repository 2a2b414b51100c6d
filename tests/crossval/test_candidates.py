import shlex
import sys
from functools import partial
from pathlib import Path

import pytest

from compare import planted_dp
from seqorg_cp import cross_validate, read, solve
from tests.support import EXAMPLE_FILE, ROOT

PROGRAM = f"""
import json, sys
sys.path.insert(0, {str(ROOT / "compare")!r})
from planted_dp import solve
content = json.load(sys.stdin)
table = {{(frozenset(s["from"]), s["add"]): s["cost"] for s in content["cost"]["steps"]}}
print("thinking")
print(solve([frozenset(g) for g in content["groups"].values()], lambda g, a: table[g, a]))
"""


def test_one_line_in_a_users_own_tests():
    cross_validate(60, candidate=planted_dp.solve).assert_agreed()
    with pytest.raises(AssertionError, match="shrunk to"):
        cross_validate(2, candidate=lambda groups, cost: -1).assert_agreed()


def test_a_candidate_gets_the_books_setting():
    def demanding(groups, cost):
        assert all(groups)
        assert len(set(groups)) == len(groups)
        for a in set().union(*groups):
            assert cost(frozenset(), a) == 0
            for b in set().union(*groups) - {a}:
                assert cost(frozenset([a]), b) == cost(frozenset([b]), a)
        return planted_dp.solve(groups, cost)

    assert cross_validate(60, candidate=demanding, elements=(2, 4))
    assert not cross_validate(10, candidate=demanding, elements=(2, 4), general=True)


@pytest.mark.parametrize(
    ("bug", "elements", "targets"),
    [("no sharing", 3, 2), ("truncation", 2, 1), ("stale memo", 2, 1)],
)
def test_a_failure_is_shrunk_to_the_least_that_shows_it(bug, elements, targets):
    summary = cross_validate(6, candidate=partial(planted_dp.solve, bug=bug), cost="element")
    smallest = read(summary.failures[0]["instance"])
    assert (len(smallest.elements), len(smallest.groups)) == (elements, targets)
    assert summary.failures[0]["answers"]["dp"]["cost"] == solve(smallest, "brute").cost


@pytest.mark.parametrize(
    ("body", "code", "reason"),
    [
        ("print('{'); return 1 / 0", 1, "mine.py, line 3: ZeroDivisionError"),
        ("os.write(1, b'noise'); os._exit(7)", 1, "exited with code 7"),
        ("os.kill(os.getpid(), 9)", 1, "killed by signal 9"),
        ("sys.exit(0)", 1, "SystemExit"),
        ("return 'three'", 1, "not a cost"),
        ("return float('nan')", 1, "not a cost"),
        ("return float('inf')", 1, "says inf"),
        ("while True: pass", 3, "no answer in 0.3 s"),
    ],
)
def test_a_bad_candidate_is_reported_and_the_campaign_goes_on(seqorg, body, code, reason):
    Path("mine.py").write_text(f"import os, sys\ndef solve(groups, cost):\n    {body}\n")
    limit = ["--time-limit", 0.3] if code == 3 else []
    options = ["--count", 2, "--elements", 3, "--groups", 2, *limit, "--json"]
    exit_code, summary, _ = seqorg("crossval", "--candidate", "mine.py:solve", *options)
    assert (exit_code, summary["instances"], len(summary["failures"])) == (code, 2, 2)
    assert reason in summary["failures"][0]["reason"]
    assert seqorg(*shlex.split(summary["failures"][0]["replay"])[1:])[0] == code


@pytest.mark.parametrize(
    ("candidate", "message"),
    [
        ("none.py:solve", "cannot be read"),
        ("mine.py:solv", 'mean "solve"'),
        ("mine.py", "FILE.py:"),
    ],
)
def test_a_candidate_that_cannot_be_loaded_is_bad_input(seqorg, candidate, message):
    Path("mine.py").write_text("def solve(groups, cost): return 0\n")
    code, _, err = seqorg("crossval", "--candidate", candidate, "--out", "campaign")
    assert code == 2
    assert message in err
    assert not Path("campaign").exists()


def test_a_candidate_command(seqorg):
    Path("mine.py").write_text(PROGRAM)
    command = shlex.join([sys.executable, "mine.py"])
    assert seqorg("crossval", "--candidate-command", command, "--count", 14)[0] == 0


@pytest.mark.parametrize(
    ("command", "code"),
    [("echo 3", 0), ("echo 4", 1), ("echo hm", 1), ("exit 5", 1), ("yes", 3), ("no-such-thing", 2)],
)
def test_how_a_command_can_end(seqorg, command, code):
    limit = ["--time-limit", 1] if code == 3 else []
    assert seqorg("check", EXAMPLE_FILE, "--candidate-command", command, *limit)[0] == code
