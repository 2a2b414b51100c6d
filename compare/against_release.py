"""`auto` beside that of another checkout, on the same files and with the same time.

Each solve has a warm process of its own, and the two take turns.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from tables import print_header, print_row

HERE = Path(__file__).parent.parent
SOLVE = """
import json, sys
from seqorg_cp import Rule, generate, read, solve

def few_groups(kind, size, limit):
    return Rule(
        kind,
        lambda m: m.cp.add(sum(m.formed(g) for g in m.graph if len(g) == size) <= limit),
        lambda plan: sum(len(g) == size for g in plan.groups) <= limit,
    )

for warm_up in (generate(40, 40), generate(9, 9, constraints="max_fanout")):
    solve(warm_up, time_limit=1)
for path, spec, seconds in json.load(sys.stdin):
    constraints = [few_groups(**spec) if spec["kind"] == "few_groups" else spec] if spec else []
    result = solve(read(path).replace(constraints=constraints), time_limit=seconds)
    print(json.dumps([result.status, result.cost, result.bound, result.seconds]))
"""


def solved(checkout: Path, cases: list) -> list:
    printed = subprocess.check_output(
        [sys.executable, "-P", "-c", SOLVE],
        input=json.dumps(cases).encode(),
        env=os.environ | {"PYTHONPATH": str(checkout)},
    )
    return [json.loads(line) for line in printed.splitlines()]


def cells(status: str, cost: float | None, bound: float | None, seconds: float) -> list:
    gap = f"gap {1 - bound / cost:.2%}" if status == "feasible" else status
    return [cost, gap, f"{seconds:.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", type=Path, help="a checkout of the other commit")
    parser.add_argument("files", type=Path, nargs="+", help="instances, or JSON lists of cases")
    parser.add_argument("--time-limit", type=float, default=20)
    args = parser.parse_args()
    print_header("file", "cost | status | s", "baseline: cost | status | s")
    for file in args.files:
        listed = json.loads(file.read_text())
        cases = [(str(file), None, args.time_limit)]
        if isinstance(listed, list):
            cases = [
                (str(file.parent / c["file"]), c["constraint"], args.time_limit) for c in listed
            ]
        both = [solved(checkout, cases) for checkout in (HERE, args.baseline)]
        for (path, spec, _), ours, theirs in zip(cases, *both, strict=True):
            name = Path(path).stem + (f", {spec['kind']}" if spec else "")
            print_row(name, *cells(*ours), *cells(*theirs))
            if ours[0] == theirs[0] == "optimal" and ours[1] != theirs[1]:
                raise SystemExit(f"two optima for {name}")
