"""`make run` adds up its campaigns, and fails if one does."""

from pathlib import Path

from compare.agreement import make_run

SMALL = "--elements 3 --groups 2 --cost unit"


def test_make_run_ends_with_the_sum_of_its_campaigns(capsys):
    assert make_run.run({"one": f"{SMALL} --count 1", "two": f"{SMALL} --count 2"}) == 0
    assert capsys.readouterr().out.splitlines()[-1] == (
        "All 2 campaigns passed. 3 instances: 3 agreed, 0 disagreed, 0 undecided; "
        "the plain model confirmed 3, and a certificate 3."
    )


def test_make_run_fails_if_any_campaign_does(capsys):
    Path("wrong.py").write_text("def solve(groups, cost):\n    return 99\n")
    right = f"{SMALL} --count 1"
    assert make_run.run({"wrong": f"{right} --candidate wrong.py:solve", "right": right}) == 1
    out = capsys.readouterr().out
    assert "FAILURE at index 0" in out
    closing = "FAILED: only 1 of 2 campaigns passed. 2 instances: 1 agreed, 1 disagreed"
    assert out.splitlines()[-1].startswith(closing)
