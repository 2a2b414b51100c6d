"""Files written by a release must open in every later one. Never rewrite them."""

import csv
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from seqorg_cp import cross_validate, generate, read, verify, write
from tests.support import ROOT

STORED = Path(__file__).parent / "format_1"
SECOND, THIRD = STORED.parent / "release_cd7572b", STORED.parent / "release_c38270c"
FOURTH = STORED.parent / "release_0_2_0"
FIFTH = STORED.parent / "release_0_3_0"
SIXTH = STORED.parent / "release_0_4_0"


def test_an_instance_and_its_result(seqorg):
    cost = 1 + 2**2 + 4**2 + 3**2
    assert seqorg("solve", STORED / "instance.json", "--json")[1]["cost"] == cost
    code, verdict, _ = seqorg("verify", STORED / "instance.json", STORED / "result.json", "--json")
    assert (code, verdict["cost"]) == (0, cost)


def test_a_half_finished_campaign_resumes():
    shutil.copytree(STORED / "campaign", "campaign")
    before = Path("campaign/results.jsonl").read_text()
    assert cross_validate(14, elements=4, groups=3, out="campaign").agreed == 14
    assert Path("campaign/results.jsonl").read_text().startswith(before)


def test_without_an_index_a_seed_gives_the_same_instance_as_ever():
    for stored in map(json.loads, (FIFTH / "generated.jsonl").read_text().splitlines()):
        assert generate(**stored["options"]).to_dict() == stored["instance"]


CAMPAIGNS = {
    SECOND / "campaign_constraints": ["--constraints"],
    SECOND / "campaign_rule": ["--model", SECOND / "few_pairs.py"],
    SECOND / "campaign_candidate": ["--candidate", f"{SECOND / 'candidate.py'}:solve"],
    THIRD / "campaign_constraints": ["--constraints", "all", "--shape", "all", "--cost", "all"],
    THIRD / "campaign_rule": ["--model", THIRD / "few_pairs.py"],
    THIRD / "campaign_candidate": ["--candidate", f"{THIRD / 'candidate.py'}:solve"],
    FOURTH / "campaign_constraints": ["--constraints", "own"],
    FOURTH / "campaign_rule": ["--model", FOURTH / "few_forks.py"],
    FIFTH / "campaign_heuristic": [
        *("--candidate", f"{FIFTH / 'heuristic.py'}:in_order", "--candidate-kind", "heuristic"),
        *("--elements", "4-5", "--groups", "2-3"),
    ],
}


@pytest.mark.parametrize("folder", CAMPAIGNS, ids=lambda each: f"{each.parent.name}-{each.name}")
def test_the_campaigns_of_a_later_release_resume(seqorg, folder):
    options = CAMPAIGNS[folder]
    shutil.copytree(folder, "campaign")
    before = Path("campaign/results.jsonl").read_text()
    code, summary, _ = seqorg("crossval", "--count", 14, "--out", "campaign", *options, "--json")
    assert (code, summary["old"], summary["agreed"] + summary["apart"]) == (0, 8, 14)
    assert Path("campaign/results.jsonl").read_text().startswith(before)


@pytest.mark.parametrize(
    "release", ["release_0_1", SECOND.name, THIRD.name, FOURTH.name, FIFTH.name, SIXTH.name]
)
def test_the_program_of_a_release_still_runs(release):
    program = STORED.parent / release / "program.py"
    assert b"ran to its end" in subprocess.check_output([sys.executable, program])


def test_the_pickles_of_a_release_load(seqorg):
    instance, result, others = (
        pickle.loads((THIRD / f"{name}.pickle").read_bytes())
        for name in ("instance", "result", "others")
    )
    cost = (2 + 4) + (2 + 3)  # one layer each, so nothing is shared
    assert instance == result.instance == read(THIRD / "instance.json")
    assert result.to_dict().items() >= json.loads((THIRD / "result.json").read_text()).items()
    assert (result.organization.cost, others["organization"].cost) == (cost, cost)
    assert seqorg("verify", THIRD / "instance.json", THIRD / "result.json")[0] == 0
    assert [each.kind for each in others["infeasible"].conflict] == ["forbid", "budget"]
    assert [each.cost for each in others["sweep"].points.values()] == [4, 3]
    assert str(others["summary"]).endswith("1 agreed, 0 disagreed, 0 undecided")
    assert others["book"].value([], ["f1", "f2"]) == 3


def test_a_pickled_result_under_a_limit_loads():
    result = pickle.loads((FOURTH / "result.pickle").read_bytes())
    assert result.to_dict().items() >= json.loads((FOURTH / "result.json").read_text()).items()
    assert verify(result.instance, result.orders).cost == result.cost


# The optima of the fifth release's instance are those of brute force.
@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [("proof.json", [], 424), ("proof.json.gz", ["--cost", "unit"], 7)],
)
def test_a_certificate_is_accepted_as_ever(seqorg, name, options, optimum):
    checker = [sys.executable, "-I", "-S", ROOT / "seqorg_cp" / "checker.py"]
    facts = json.loads(subprocess.check_output([*checker, FIFTH / name, "--json"]))
    assert (facts["status"], facts["cost"], facts["bound"]) == ("optimal", optimum, optimum)
    assert seqorg("verify", FIFTH / "instance.json", FIFTH / name, *options)[0] == 0


def test_a_pickled_front_loads_and_writes_its_files_as_ever():
    front = pickle.loads((FIFTH / "front.pickle").read_bytes())
    costs = {used: verify(each.instance, each.orders).cost for used, each in front.points.items()}
    assert (costs, front.complete) == ({0: 449, 1: 424}, True)
    assert front.unlimited.instance == read(FIFTH / "instance.json")
    assert front.to_dict() == json.loads((FIFTH / "front.json").read_text())
    write(front, "front.csv")
    assert rows_of(Path("front.csv")) == rows_of(FIFTH / "front.csv")


def test_a_result_with_its_certificate_opens(seqorg):
    optimum = 26  # by brute force
    result = pickle.loads((SIXTH / "result.pickle").read_bytes())
    assert (result.instance, result.certified) == (read(SIXTH / "instance.json"), True)
    assert result.to_dict().items() >= json.loads((SIXTH / "result.json").read_text()).items()
    facts = seqorg("verify", SIXTH / "instance.json", SIXTH / "proof.json", "--json")[1]
    assert (facts["status"], facts["cost"], result.cost) == ("optimal", optimum, optimum)


def test_the_pickles_of_a_grid_and_a_worst_case_load():
    summary = pickle.loads((SIXTH / "summary.pickle").read_bytes())
    assert (summary.agreed, list(summary.candidates)) == (4, ["in_order", "nothing"])
    assert len(summary.rows) == 4 * len(["dp", "cpsat", *summary.candidates])
    assert "median seconds" in str(summary)
    found = pickle.loads((SIXTH / "worst.pickle").read_bytes())
    assert found.to_dict()["value"] == sum(map(len, found.instance.targets)) == 3


@pytest.mark.parametrize(
    ("folder", "options"),
    [
        ("campaign_planted", "--elements 4 --groups 3 --count 6"),
        (
            "campaign_grid",
            "--grid --elements 3,4 --groups 2 --count 3 --candidate {}:nothing=bound",
        ),
    ],
)
def test_a_campaign_of_planted_draws_or_on_a_grid_is_extended(seqorg, folder, options):
    shutil.copytree(SIXTH / folder, "campaign")
    before = Path("campaign/results.jsonl").read_text()
    words = f"--candidate {{}}:in_order=heuristic {options} --out campaign --json".split()
    code, summary, _ = seqorg("crossval", *(each.format(SIXTH / "methods.py") for each in words))
    assert (code, summary["agreed"]) == (0, 6)
    assert Path("campaign/results.jsonl").read_text().startswith(before)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))
