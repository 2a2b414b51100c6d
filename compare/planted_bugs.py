"""Does the campaign catch bugs? Plant each in a toy program or in the shipped solvers, and see."""

import argparse
import contextlib
import io
import json
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import planted_dp
import planted_model
import planted_solvers
import planted_tables
from tables import print_header, print_row

from seqorg_cp import cross_validate, read

ROOT = Path(__file__).parent.parent
EVERYTHING = "--constraints all --shape all --cost all"
# Labels that differ only in their steps out matter where an early fork is cheaper than a late one.
FORKS = (
    "--constraints max_branch_points max_layers --shape dense --shape symmetric "
    "--cost table --cost random --elements 7 --groups 7 --time-limit 3"
)
CAMPAIGNS = {
    "make run, constrained": f"{EVERYTHING} --count 81",
    "make run, plain": "",
    "limits on forks": f"{FORKS} --count 60",
    "longer": f"{EVERYTHING} --count 1500",
}
PROGRAMS = {"DP": planted_dp, "orders and table": planted_tables, "CP-SAT": planted_model}


def in_toy_programs(seed: int) -> int:
    print_header("program", "bug", "instances to catch it", "shrunk to elements × targets")
    wrong = 0
    for name, program in PROGRAMS.items():
        for bug, description in [*program.BUGS.items(), (None, "none")]:
            with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
                candidate = partial(program.solve, bug=bug)
                most = 1 if bug else None  # a slow instance must not end the right program's run
                summary = cross_validate(
                    candidate=candidate, seed=seed, out=folder, max_failures=most
                )
                smallest = read(summary.failures[0]["instance"]) if summary.disagreed else None
            wrong += bool(bug) != bool(smallest)
            if smallest:
                size = f"{len(smallest.elements)} × {len(smallest.groups)}, {smallest.cost.kind}"
                print_row(name, description, summary.instances, size)
            else:
                print_row(name, description, f"no alarm: {summary.verdicts}", "-")
    return wrong


def hunt(bug: planted_solvers.Bug, folder: Path, seed: int) -> str | None:
    """Return how soon the bug was caught, if it was."""
    shutil.copytree(ROOT / "seqorg_cp", folder / "seqorg_cp")
    file = folder / "seqorg_cp" / bug.file
    if file.read_text().count(bug.text) != 1:
        raise SystemExit(f"{bug.file} no longer has this once: {bug.text}")
    file.write_text(file.read_text().replace(bug.text, bug.wrong))
    words = [sys.executable, "-m", "seqorg_cp", "crossval", "--seed", str(seed), "--json"]
    for name, options in CAMPAIGNS.items():
        options = [*options.split(), "--max-failures", "1", "--jobs", "2"]
        summary = json.loads(
            subprocess.run([*words, *options], cwd=folder, capture_output=True).stdout
        )
        if "error" in summary:
            return f"{name}, with the error {summary['error']}"
        if summary["disagreed"]:
            return f"{name}, {summary['instances']}"
    return None


def in_shipped_solvers(seed: int) -> int:
    print_header("bug in the shipped solvers", "caught by, and after how many instances")
    missed = 0
    for bug in planted_solvers.BUGS:
        with tempfile.TemporaryDirectory() as folder:
            print_row(bug.description, (caught := hunt(bug, Path(folder), seed)) or "MISSED")
        missed += not caught
    return missed


PARTS = {"toys": in_toy_programs, "shipped": in_shipped_solvers}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--part", action="append", choices=PARTS)
    args = parser.parse_args()
    wrong_verdicts = sum(PARTS[part](args.seed) for part in args.part or PARTS)
    print(f"\n{wrong_verdicts} wrong verdicts")
    sys.exit(bool(wrong_verdicts))
