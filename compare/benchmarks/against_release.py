"""A solver beside that of another checkout, on the same cases and with the same time.

Each checkout has a warm process of its own, and the two take turns. The package's lines are
counted too; `benchmark.py --part start --baseline` compares start-up.
"""

import argparse
import json
import subprocess
from pathlib import Path

from compare import ROOT
from compare.benchmarks.cases import gap, read_cases
from compare.benchmarks.checkouts import started
from compare.tables import print_header, print_row

SOLVE = """
import json, sys
from pathlib import Path
from compare.benchmarks.cases import read_cases, warm_up
from seqorg_cp import TooLarge, solve

cases = read_cases(list(map(Path, sys.argv[3:])))
warm_up()
for name in sys.stdin:
    try:
        result = solve(cases[name.strip()], sys.argv[2], time_limit=float(sys.argv[1]))
        print(json.dumps([result.status, result.cost, result.bound, result.seconds]), flush=True)
    except TooLarge:
        print(json.dumps(["too large", None, None, 0]), flush=True)
"""


def solved(process: subprocess.Popen, name: str) -> list:
    print(name, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def cells(status: str, cost: float | None, bound: float | None, seconds: float) -> list:
    text = f"gap {gap(status, cost, bound):.2f}%" if status == "feasible" else status
    return [cost, text, f"{seconds:.2f}"]


def lines(checkout: Path) -> int:
    return sum(file.read_text().count("\n") for file in (checkout / "seqorg_cp").rglob("*.py"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", type=Path, help="a checkout of the other commit")
    parser.add_argument("files", type=Path, nargs="+", help="instances, or JSON lists of cases")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--no-rules", action="store_true", help="add no case with layers as a rule")
    args = parser.parse_args()
    print(f"{lines(ROOT):,} lines, and {lines(args.baseline):,} in the baseline")
    print_header("case", "cost | status | s", "baseline: cost | status | s")
    work = (SOLVE, args.time_limit, args.solver, *args.files)
    with started(ROOT, *work) as here, started(args.baseline, *work) as there:
        for name in read_cases(args.files, with_rules=not args.no_rules):
            ours, theirs = solved(here, name), solved(there, name)
            print_row(name, *cells(*ours), *cells(*theirs))
            if ours[0] == theirs[0] == "optimal" and ours[1] != theirs[1]:
                raise SystemExit(f"two optima for {name}")
