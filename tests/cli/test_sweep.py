"""The command sweep: the whole front, its files, and its exit codes."""

import csv
import json
import os
from pathlib import Path

import pytest

from seqorg_cp import InputError, sweep, write
from tests.support import EXAMPLE, EXAMPLE_FILE

# The example's two targets share a pair, at the cost 3, or share nothing, at the cost 4.
FORKS = """from seqorg_cp import Limit
limit = Limit("shared pairs", 0, per_group=lambda g: 0.5 * (len(g.group) == 2 and g.steps_out > 1))
"""


def rows_of(path):
    with open(path) as file:
        return [list(row.values()) for row in csv.DictReader(file)]


def test_the_front_and_its_files(seqorg):
    outputs = ["--out", "a.csv", "--out", "a.json"]
    code, front, _ = seqorg("sweep", EXAMPLE_FILE, "max_branch_points", *outputs, "--json")
    assert (code, front["complete"], front["open_ranges"]) == (0, True, [])
    assert [(each["limit"], each["cost"]) for each in front["points"]] == [(0, 4), (1, 3)]
    assert json.loads(Path("a.json").read_text()) == front
    assert rows_of("a.csv") == [
        ["0", "optimal", "4", "4", "True"],
        ["1", "optimal", "3", "3", "True"],
    ]


def test_the_limits_of_a_model_move(seqorg):
    Path("forks.py").write_text(FORKS)
    code, text, _ = seqorg("sweep", EXAMPLE_FILE, "own", "--model", "forks.py")
    words = " ".join(text.split())
    assert code == 0
    assert "shared pairs status" in words
    assert "0 optimal 4 4 1 (33.3%) 0.5 optimal 3 3 0" in words
    assert "the front is complete: 2 points" in words


def test_a_range_may_follow_an_option(seqorg):
    code, curve, _ = seqorg("sweep", EXAMPLE_FILE, "max_fanout", "--out", "a.csv", "0-1", "--json")
    assert (code, curve["complete"], "open_ranges" in curve) == (0, False, False)
    assert [row[:3] for row in rows_of("a.csv")] == [["0", "infeasible", ""], ["1", "optimal", "4"]]


def test_a_front_that_is_not_complete(seqorg):
    options = ["--time-limit", "1e-9", "--out", "a.json", "--plot", "a.svg"]
    code, text, _ = seqorg("sweep", EXAMPLE_FILE, "max_fanout", *options)
    assert (code, "the front is not complete" in text) == (3, True)
    assert json.loads(Path("a.json").read_text())["open_ranges"][0] == [0, 2]
    assert "not complete" in Path("a.svg").read_text()


def test_an_instance_that_is_infeasible_anyway(seqorg):
    options = ["--constraint", "max_fanout=0", "--plot", "a.svg"]
    code, text, _ = seqorg("sweep", EXAMPLE_FILE, "max_layers", *options)
    assert (code, "this cannot hold" in text) == (4, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("max_fanout --out a.txt", "must be one of .csv, .json"),
        ("max_fanout --out missing/a.csv", "cannot be written"),
        ("max_fanout --out family.json", "would be overwritten"),
        ("max_fanout --step 2", "--step needs a range"),
        ("max_fanout --time-limit 0", "above 0"),
        ("own --out a.csv", "--model"),
    ],
)
def test_refusals_come_before_the_work(seqorg, monkeypatch, words, message):
    monkeypatch.delattr("seqorg_cp.portfolio.sweep.drive")
    write(EXAMPLE, "family.json")
    code, _, error = seqorg("sweep", "family.json", *words.split())
    assert (code, message in error, os.listdir()) == (2, True, ["family.json"])


def test_a_sweep_is_no_tree():
    with pytest.raises(InputError, match="must be one of"):
        write(sweep(EXAMPLE, "max_fanout"), "a.dot")


def test_a_saved_sweep_is_no_result(seqorg):
    write(sweep(EXAMPLE, "max_fanout"), "a.json")
    for words in (["verify", EXAMPLE_FILE], ["solve", EXAMPLE_FILE, "--start"], ["solve"]):
        code, _, error = seqorg(*words, "a.json")
        assert (code, "a.json: is a saved sweep" in error) == (2, True)
