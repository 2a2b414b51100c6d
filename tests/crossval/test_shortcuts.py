"""The default campaign refutes a DP that is wrong by a theorem, and says what it has covered."""

import json
import shutil
import time
from pathlib import Path

import pytest

from seqorg_cp import InputError, Instance, cross_validate, generate, read, solve
from seqorg_cp.crossval.coverage import covered_by
from tests.support import ROOT

SHORTCUTS = ROOT / "compare" / "planted" / "planted_shortcuts.py"


def test_a_false_claim_about_splits_is_refuted_on_a_small_instance():
    summary = cross_validate(candidate=f"{SHORTCUTS}:splits_are_intervals", max_failures=1)
    [failure] = summary.failures
    smallest = read(failure["instance"])
    assert len(smallest.groups) <= 4
    assert failure["answers"]["candidate"]["cost"] > solve(smallest, "brute").cost


def test_a_short_campaign_meets_planted_and_other_shapes():
    for options in ({}, {"candidate": "mine.py:solve"}):
        shapes = {generate(index=index, **options).name.split()[0] for index in range(12)}
        assert {"half", "planted", "few_prices"} <= shapes


@pytest.mark.parametrize("shape", ["planted", "few_prices"])
def test_a_candidate_gets_one_price_for_both_orders_of_a_pair(shape):
    for index in range(30):
        instance = generate(index=index, shape=shape, candidate="mine.py:solve")
        for first, second in (sorted(each)[:2] for each in instance.targets if len(each) > 1):
            assert instance.cost(frozenset([first]), second) == instance.cost(
                frozenset([second]), first
            )


def test_the_coverage_counts_forks_above_single_elements():
    targets = ["abc", "abd", "abef", "abeg", "xy"]
    covered = covered_by(solve(Instance(map(list, targets)), "brute"))
    assert covered == {"elements": 9, "targets": 5, "widest_fork": 3, "most_forks_on_a_path": 2}


def slow_on_eight_elements(groups, cost):
    if len(frozenset().union(*groups)) == 8:
        time.sleep(60)
    return solve(Instance(groups, cost), "normalized").cost


def test_to_be_slow_on_the_larger_sizes_is_no_failure(monkeypatch):
    monkeypatch.setattr("seqorg_cp.crossval.api.SECONDS_ON_A_LARGE_DRAW", 0.5)
    summary = cross_validate(12, candidate=slow_on_eight_elements)
    assert summary
    assert summary.apart > 0
    assert max(elements for elements, _ in summary.to_dict()["coverage"]["sizes"]) < 8


def test_the_clean_folder_of_an_earlier_release_does_not_vouch_for_code_that_fails():
    stored = ROOT / "tests" / "stored" / "release_c38270c"
    shutil.copytree(stored / "campaign_candidate", "run")
    Path("wrong.py").write_text("def solve(groups, cost):\n    return 10**9\n")
    candidate = "wrong.py:solve"
    cross_validate(1, candidate=candidate, out="own")
    header = json.loads(Path("run/settings.json").read_text())
    own = json.loads(Path("own/settings.json").read_text())
    header["settings"]["candidate"] = own["settings"]["candidate"]  # as if only an import changed
    Path("run/settings.json").write_text(json.dumps(header))
    with pytest.raises(InputError, match="an earlier release stored no failure"):
        cross_validate(candidate=candidate, out="run")
