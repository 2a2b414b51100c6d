"""Does the campaign catch bugs? Plant each in a toy program or in the shipped solvers, and see.

Only a disagreement is a catch, or a failed test where the bug names one. The unchanged code must
pass the same first. The exit code is 0 if every bug is caught that is expected to be.
"""

import argparse
import contextlib
import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from compare import ROOT, shipped_bugs
from compare.agreement.make_run import CAMPAIGNS
from compare.planted import planted_dp, planted_model, planted_tables
from compare.tables import print_header, print_row
from seqorg_cp import cross_validate, read

MAKE_RUN = list(CAMPAIGNS.values())[::-1]
# As the command, but it spends no time on shrinking.
CROSSVAL = """import seqorg_cp.crossval.campaign.runner as runner, seqorg_cp.cli.main as cli
runner._SHRUNK_FAILURES = 0
cli.exit_with_main()"""
PYTEST = [sys.executable, "-m", "pytest", "-x", "--import-mode=importlib"]
PROGRAMS = {"DP": planted_dp, "orders and table": planted_tables, "CP-SAT": planted_model}


def in_toy_programs(args: argparse.Namespace) -> int:
    print_header("program", "bug", "instances to catch it", "shrunk to elements × targets")
    wrong = 0
    for name, program in PROGRAMS.items():
        for bug, description in [*program.BUGS.items(), (None, "none")]:
            with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
                candidate = partial(program.solve, bug=bug)
                most = 1 if bug else None  # a slow instance must not end the right program's run
                summary = cross_validate(
                    candidate=candidate, seed=args.seed, out=folder, max_failures=most
                )
                smallest = read(summary.failures[0]["instance"]) if summary.disagreed else None
            wrong += bool(bug) != bool(smallest) and bug != "zero-cost crossing"  # seldom shows
            if smallest:
                size = f"{len(smallest.elements)} × {len(smallest.groups)}, {smallest.cost.kind}"
                print_row(name, description, summary.instances, size)
            else:
                print_row(name, description, f"no alarm: {summary.verdicts}", "-")
    return wrong


def campaigns(folder: Path, commands: list[str], seed: int) -> tuple[bool, str]:
    """Run the copy in this folder. Return whether its solvers disagreed, and how it ended."""
    for options in commands:
        if options.startswith("tests/"):  # for faults of rounding, which campaigns seldom meet
            tests = subprocess.run([*PYTEST, options], cwd=folder, capture_output=True)
            if tests.returncode:
                return tests.returncode == 1, f"{options} fails"
            continue
        words = ["crossval", *options.split(), "--seed", str(seed), "--max-failures", "1", "--json"]
        done = subprocess.run(
            [sys.executable, "-c", CROSSVAL, *words], cwd=folder, capture_output=True
        )
        summary = json.loads(done.stdout or '{"error": "it printed nothing"}')
        reason = summary.get("error") or "".join(each["reason"] for each in summary["failures"])
        if "error" in summary or re.search("NameError|SyntaxError|ImportError", reason):
            return False, f"ERROR: {reason}"
        if summary["disagreed"]:
            return True, f"at instance {summary['instances']}: {reason[:70]}"
    return False, "no disagreement"


def in_shipped_solvers(args: argparse.Namespace) -> int:
    bugs = [bug for bug in shipped_bugs.BUGS if re.search(args.only, bug.description)]
    bugs = [bug for bug in bugs if args.longer or not bug.needs]
    wrong = 0
    with tempfile.TemporaryDirectory() as name:
        for part in ("seqorg_cp", "tests", "models", "compare"):
            shutil.copytree(ROOT / part, Path(name, part))
        every_campaign = list(dict.fromkeys([*MAKE_RUN, *(bug.needs for bug in bugs if bug.needs)]))
        if (ending := campaigns(Path(name), every_campaign, args.seed)[1]) != "no disagreement":
            raise SystemExit(f"the unchanged code fails, {ending}")
        print_header("bug in the shipped solvers", "caught", "how")
        for bug in bugs:
            text = (file := Path(name, "seqorg_cp", bug.file)).read_text()
            if text.count(bug.text) != 1:
                raise SystemExit(f"{bug.file} no longer has this once: {bug.text}")
            file.write_text(text.replace(bug.text, bug.wrong))
            caught, ending = campaigns(
                Path(name), [bug.needs] if bug.needs else MAKE_RUN, args.seed
            )
            file.write_text(text)
            print_row(bug.description, "yes" if caught else "NO", ending)
            wrong += not caught
    return wrong


PARTS = {"toys": in_toy_programs, "shipped": in_shipped_solvers}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--part", action="append", choices=PARTS)
    parser.add_argument("--only", default="", help="a pattern for the descriptions of shipped bugs")
    parser.add_argument(
        "--longer", action="store_true", help="also those that need longer campaigns, or tests"
    )
    args = parser.parse_args()
    wrong_verdicts = sum(PARTS[part](args) for part in args.part or PARTS)
    print(f"\n{wrong_verdicts} wrong verdicts")
    sys.exit(bool(wrong_verdicts))
