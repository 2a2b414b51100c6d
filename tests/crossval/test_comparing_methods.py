"""Several candidates on the same instances, and a grid of sizes."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from seqorg_cp import InputError, check, cross_validate, generate, plot_summary
from seqorg_cp.crossval.campaign.leaving_out import batches_by_size
from seqorg_cp.crossval.campaign.results_table import tidy_csv
from seqorg_cp.crossval.candidate.choice import make_candidates
from seqorg_cp.crossval.candidate.reply import reply_of
from seqorg_cp.crossval.candidate.request import Request
from seqorg_cp.crossval.comparison.solvers import ComparedSolvers
from seqorg_cp.crossval.instances.grid import Grid
from seqorg_cp.views.growth import cells_of
from seqorg_cp.views.methods import grid_tables
from seqorg_cp.views.pictures.figures import render
from tests.support import EXAMPLE, ROOT

FAULTY = """
import time


def dp(groups, cost):
    return -1


def slow(groups, cost):
    time.sleep(600 * (len(groups) == 2))
    return 0
"""


@pytest.fixture(autouse=True)
def _methods():
    shutil.copy(ROOT / "models" / "my_methods.py", "m.py")
    with open("m.py", "a") as file:
        file.write(FAULTY)


def row(solver="mine", status="answered", verdict="agreed", seconds=1.0, index=40020000, **counts):
    size = {"index": index, "elements": 4, "groups": 2, "solver": solver, "ratio": None}
    return size | {"status": status, "verdict": verdict, "seconds": seconds} | counts


def test_a_wrong_candidate_fails_alone_and_the_optimum_is_proven_once(monkeypatch):
    proven = []
    run_all = ComparedSolvers.run_all
    monkeypatch.setattr(ComparedSolvers, "run_all", lambda *a: proven.append(1) or run_all(*a))
    summary = check(EXAMPLE, candidate=["m.py:dp", "m.py:lower=bound"])
    assert (bool(summary), summary.disagreed, len(proven)) == (False, 1, 1)
    assert [(it["agreed"], it["disagreed"]) for it in summary.candidates.values()] == [
        (0, 1),
        (1, 0),
    ]
    (failure,) = summary.failures
    assert (failure["candidate"], Path(failure["instance"]).name) == ("dp", "failure-0-dp.json")
    assert "dp: FAILURE at index 0" in str(summary)
    assert {"seqorg dp", "dp", "lower", "cpsat"} <= {each["solver"] for each in summary.rows}


def test_a_grid_is_extended_and_keeps_what_it_has():
    options = {"grid": True, "candidate": {"<i>": "m.py:exact", "g": ("m.py:greedy", "heuristic")}}
    first = cross_validate(1, elements=5, groups=3, **options, out="out")
    more = cross_validate(2, elements=5, groups=[2, 3], **options, out="out")
    assert more
    assert (more.instances, more.history.old) == (4, 1)
    assert more.rows[:4] == first.rows
    with open("out/results.csv") as file:
        table = list(csv.DictReader(file))
    assert [each["solver"] for each in table] == ["dp", "cpsat", "<i>", "g"] * 4
    assert int(table[2]["states"]) == more.rows[2]["states"] > 0
    assert "<i>" not in Path("out/report.html").read_text()
    worst = more.candidates["g"]["ratios"]["worst"]
    assert worst == max(each["ratio"] for each in more.rows if each["solver"] == "g")
    json.dumps(more.to_dict(), allow_nan=False)
    with pytest.raises(InputError, match="not cut down"):
        cross_validate(
            2, elements=5, groups=3, grid=True, candidate=options["candidate"], out="out"
        )


def test_any_campaign_takes_a_larger_count():
    options = {"elements": 3, "groups": 2, "candidate": "m.py:exact", "out": "out"}
    cross_validate(1, **options)
    summary = cross_validate(2, **options)
    assert (summary.agreed, summary.history.old, list(summary.candidates)) == (2, 1, ["exact"])


def test_two_functions_of_one_name_are_both_kept():
    shutil.copy("m.py", "n.py")
    given = ["m.py:lower=bound", "n.py:lower", "m.py:exact", "m.py:exact"]
    entrants = make_candidates(given, None, "heuristic", general=False, echo=False)
    kinds = {name: each.kind for name, each in entrants.items()}
    assert kinds == {"m.py:lower=bound": "bound", "n.py:lower": "heuristic", "exact": "heuristic"}


def test_a_method_out_of_time_is_spared_the_larger_sizes(seqorg):
    words = "crossval --grid --elements 9 --groups 2,3 --count 1 --time-limit 0.5"
    code, out, _ = seqorg(*words.split(), "--candidate", "m.py:slow=bound")
    assert code == 3
    small, large = [line for line in out.splitlines() if line.startswith("9 × ")][:2]
    assert small.endswith("out of time")
    assert large.endswith("not run")


def test_only_a_size_that_was_out_throughout_spares_those_beyond_it():
    rows = [row("a", "hangs"), row("b", "hangs"), row("b", index=40020001), row("dp", "feasible")]
    indices = [30090000, 40020002, 40030000, 50010000, 50020000]
    left_out = [job.left_out for (job,) in batches_by_size(indices, rows)]
    assert left_out == [set(), set(), {"a", "dp"}, set(), {"a", "dp"}]


@pytest.mark.parametrize(
    ("rows", "text"),
    [
        ([row(seconds=1), row(seconds=2), row(status="hangs")], "2 (1 out of time)"),
        ([row(), row(status="hangs"), row(status="hangs")], "> 10 (2 out of time)"),
        ([row(seconds=30), row(verdict="disagreed", seconds=0)], "30 (1 wrong)"),
        ([row(verdict="undecided", seconds=0.00001234)], "0.000012 (1 unchecked)"),
    ],
)
def test_the_table_says_what_a_time_rests_on(rows, text):
    tables = grid_tables({"grid": {"cells": cells_of(rows), "time_limit": 10}})
    assert tables["median seconds"].rows == [["4 × 2", text]]


def test_names_stay_text():
    class Tally:
        rows = (row("_$\\bad$", **{"=n": 3}), row("=1+1"))

    assert "'=1+1" in tidy_csv(Tally.rows)
    assert "'=n" in tidy_csv(Tally.rows)
    ax = Figure().add_subplot()
    assert "_$\\bad$" in render(lambda: plot_summary(Tally, "=n", ax), ".svg").decode()
    assert ax.get_yscale() == "log"
    with pytest.raises(InputError, match="second"):
        plot_summary(Tally, "second")


@pytest.mark.parametrize("counts", [{"seconds": 1}, {"n": "1"}, {"n": float("nan")}, [1]])
def test_counts_are_finite_numbers_under_free_names(counts):
    assert reply_of({"cost": 1, "counts": counts}, Request(EXAMPLE, False)).symptom == "babbles"


def test_an_index_tells_its_size():
    assert Grid.checked((4, 5), [9, 2]).indices(1) == [40020000, 40090000, 50020000, 50090000]
    assert generate(grid=True, index=120080003).name == "half 12 x 8, seed 0"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--elements 6,9", "needs --grid"),
        ("--grid --groups 0,1", "groups"),
        ("--grid --index 3", "index in a grid"),
        ("--candidate m.py:greedy=heuristik", "heuristic"),
    ],
)
def test_refusals(seqorg, words, message):
    code, _, said = seqorg("crossval", *words.split())
    assert code == 2
    assert message in said
