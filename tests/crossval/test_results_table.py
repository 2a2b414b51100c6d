import csv
import json
import math
from pathlib import Path

import pytest

from seqorg_cp import cross_validate, generate, solve
from seqorg_cp.crossval.campaign.results_table import results_csv
from tests.support import ROOT


def rows_in(folder):
    return list(csv.DictReader(Path(folder, "results.csv").read_text().splitlines()))


def test_a_row_per_instance_with_a_ratio_only_for_a_valid_answer():
    options = {"elements": (3, 5), "groups": 1, "cost": "unit", "shape": "dense"}
    options["candidate_command"] = "echo 1"
    cross_validate(4, **options, candidate_kind="heuristic", out="run")
    rows = rows_in("run")
    assert [row["index"] for row in rows] == list("0123")
    assert {row["verdict"] for row in rows} == {"agreed", "disagreed"}
    for index, row in enumerate(rows):
        instance = generate(index=index, **options)
        optimum = solve(instance, "brute").cost
        assert (row["name"], row["shape"], row["cost"]) == (instance.name, "dense", "unit")
        assert (int(row["elements"]), int(row["optimum"])) == (len(instance.elements), optimum)
        assert (row["candidate_cost"], row["ratio"]) == ("1", "1.0" if optimum == 1 else "")
        assert min(float(row["dp_seconds"]), float(row["cpsat_seconds"])) > 0


def test_the_log_of_an_earlier_release_gives_a_table():
    log = (ROOT / "tests/stored/format_1/campaign/results.jsonl").read_text().splitlines()
    Path("results.csv").write_text(results_csv(map(json.loads, log)))
    optima = [float(row["optimum"]) for row in rows_in(".")]
    brute = [json.loads(line)["answers"]["brute"]["cost"] for line in log]
    assert optima == pytest.approx([math.inf if cost is None else cost for cost in brute])
