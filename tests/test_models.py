"""The experiments in models/ run as they are."""

import runpy
import sys

import pytest

from tests.support import ROOT

# A line of each experiment's table that a known optimum, or plain reasoning, fixes.
EXPECTED = {
    "no_cross_products": "any joins optimal 88453680",
    "few_branch_points": "5 optimal 44 100%",
    "slowest_target": "any faster: infeasible",
    "rows_against_joins": "20 optimal 88453680",
    "debian_layers": "3 optimal 1713716",
    "rule_template": "any forks optimal 88453680 one size optimal",
    "worst_greedy": "unit 2 1.00",
    "template": "5 optimal 88453680",
    "decay_index": "the optimum is 29",
    "shared_memory": " 88453680",
}
BRIEFLY = {"worst_greedy": ["20"], "shared_memory": ["4"]}  # calls, and seconds
# The manual runs my_methods.py, which only defines candidates.
SCRIPTS = [each for each in sorted((ROOT / "models").glob("*.py")) if each.stem != "my_methods"]


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda p: p.stem)
def test_experiments(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), *BRIEFLY.get(script.stem, [])])
    runpy.run_path(str(script), run_name="__main__")
    assert EXPECTED[script.stem] in " ".join(capsys.readouterr().out.split())


def test_the_templates_encoding_matches_its_check(seqorg):
    options = ["--model", ROOT / "models" / "rule_template.py", "--count", 16, "--json"]
    code, summary, _ = seqorg("crossval", *options)
    assert code == 0
    assert all(counts["accepted"] and counts["rejected"] for counts in summary["rules"].values())
