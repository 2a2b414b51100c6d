"""A resumed campaign counts only what still holds."""

import json
from pathlib import Path

import pytest

from seqorg_cp import InputError, Limit, Rule, cross_validate

SMALL = {"count": 3, "elements": 4, "groups": 3, "cost": "unit", "out": "run"}
# One target of k elements costs k − 1. This is wrong at one size.
SOLVE = """
def solve(groups, cost):
    sizes = [len(group) for group in groups]
    return sum(sizes) - len(sizes) + (sizes == [{}])
"""
SOURCES = {
    "a file in each call": SOLVE.format("int(open('size').read())"),
    "a file at import": "SIZE = int(open('size').read())" + SOLVE.format("SIZE"),
    "a file in the first call": "from functools import cache\n"
    "size = cache(lambda: int(open('size').read()))" + SOLVE.format("size()"),
    "a module": "from size import SIZE" + SOLVE.format("SIZE"),
    "a process": "import subprocess\nSIZE = int(subprocess.check_output(['cat', 'size']))"
    + SOLVE.format("SIZE"),
    "the environment": "import os" + SOLVE.format("int(os.getenv('SIZE'))"),
}


@pytest.fixture(autouse=True)
def _no_sample(monkeypatch):
    """So that no change is noticed by luck."""
    monkeypatch.setattr("seqorg_cp.crossval.campaign.resuming._REPLAYED", 0)


@pytest.mark.parametrize("source", SOURCES)
def test_a_change_in_what_a_candidate_reads_is_noticed(monkeypatch, source):
    def run(wrong_at):
        Path("size").write_text(str(wrong_at))
        Path("size.py").write_text(f"SIZE = {wrong_at}")
        monkeypatch.setenv("SIZE", str(wrong_at))
        options = SMALL | {"groups": 1, "shape": "dense"}
        return cross_validate(**options, candidate="mine.py:solve")

    Path("mine.py").write_text(SOURCES[source])
    assert run(wrong_at=99)
    assert "3 were replayed" in str(run(wrong_at=100))
    size = json.loads(Path("run/results.jsonl").read_text().splitlines()[-1])["elements"]
    with pytest.raises(InputError, match="code has changed"):
        run(wrong_at=size)


def test_nothing_is_run_again_while_all_is_as_it_was():
    Path("size").write_text("99")
    Path("mine.py").write_text("import numpy" + SOURCES["a file in each call"])
    options = SMALL | {"groups": 1, "candidate": "mine.py:solve"}
    assert cross_validate(**options, jobs=2)
    summary = cross_validate(**options)
    assert (summary.history.old, summary.history.replayed) == (3, 0)


def test_an_edited_cell_of_a_notebook_is_noticed():
    def cell(slip):
        names = {"__name__": "__main__", "SETTINGS": {"slip": slip}}
        exec(SOLVE.format("99") + "def mine(*a): return solve(*a) + SETTINGS['slip']", names)
        return names["mine"]

    options = SMALL | {"groups": 1}
    assert cross_validate(**options, candidate=cell(0))
    assert cross_validate(**options, candidate=cell(0))
    with pytest.raises(InputError, match="code has changed"):
        cross_validate(**options, candidate=cell(1))


def few_pairs(limit):
    return Rule(
        "few pairs",
        lambda m: m.cp.add(sum(m.formed(g) for g in m.graph if len(g) == 2) <= limit),
        lambda plan: sum(len(g) == 2 for g in plan.groups) <= limit,
    )


def test_what_a_rule_was_made_from_is_noticed():
    assert cross_validate(**SMALL, rules=[few_pairs(50)], jobs=2)
    assert cross_validate(**SMALL, rules=[few_pairs(50)])
    with pytest.raises(InputError, match="code has changed"):
        cross_validate(**SMALL, rules=[few_pairs(0)])


def test_what_a_limit_reads_is_noticed():
    limit = Limit("steps", 50, per_step=lambda group, element: int(Path("amount").read_text()))
    Path("amount").write_text("1")
    assert cross_validate(**SMALL, rules=[limit])
    Path("amount").write_text("51")
    with pytest.raises(InputError, match="code has changed"):
        cross_validate(**SMALL, rules=[limit])
