"""Files written by a release must open in every later one. Never rewrite them."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from seqorg_cp import cross_validate, generate

STORED = Path(__file__).parent / "format_1"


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


def test_a_seed_and_index_give_the_same_instance_as_ever():
    stored = (STORED / "generated.jsonl").read_text().splitlines()
    drawn = [generate(4, 3, index=i, constraints=i % 2 == 1).to_dict() for i in range(0, 56, 3)]
    assert drawn == list(map(json.loads, stored))


def test_a_program_of_the_first_release_still_runs():
    program = STORED.parent / "release_0_1" / "program.py"
    assert b"ran to its end" in subprocess.check_output([sys.executable, program])
