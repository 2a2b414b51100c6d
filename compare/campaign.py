"""The long campaign: do the solvers agree on every size up to 12 x 12, and at 15 x 15?

Each part has its own folder with a report, and the same command resumes.
"""

import argparse
import json
import sys
from pathlib import Path

from seqorg_cp import cross_validate

LARGEST = 12
PARTS = {
    "up-to-12": {
        "count": 10_000,
        "elements": (1, LARGEST),
        "groups": (1, LARGEST),
        "time_limit": 20,
    },
    # A lone target seldom draws all 12 elements, so that size needs a part of its own.
    "one-target": {"count": 56, "elements": LARGEST, "groups": 1, "shape": "nested"},
    "15-by-15": {"count": 70, "elements": 15, "groups": 15, "shape": "half"},
    "constraints": {"count": 2000, "constraints": True},
}


def missing_sizes(folder: Path) -> set[tuple[int, int]]:
    """Return the sizes that no instance really had, counting only elements in some target."""
    sizes = {(n, m) for n in range(1, LARGEST + 1) for m in range(1, LARGEST + 1)}
    for path in folder.glob("*/results.jsonl"):
        with open(path) as log:
            sizes -= {(record["elements"], record["targets"]) for record in map(json.loads, log)}
    return sizes


def show_progress(summary) -> None:
    if summary.instances % 500 == 0:
        print(f"{summary.instances} of {summary.planned}", file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("runs/campaign"))
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--part", action="append", choices=PARTS)
    args = parser.parse_args()
    summaries = []
    for part in args.part or PARTS:
        running = {"jobs": args.jobs, "out": args.out / part, "progress": show_progress}
        summaries.append(summary := cross_validate(**PARTS[part], seed=args.seed, **running))
        print(f"== {part}\n{summary}\n", flush=True)
        if summary.instances < summary.planned:
            break
    print(f"sizes up to 12 x 12 without an instance: {sorted(missing_sizes(args.out)) or 'none'}")
    return 1 if any(each.disagreed for each in summaries) else 0 if all(summaries) else 3


if __name__ == "__main__":
    sys.exit(main())
