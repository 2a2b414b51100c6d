"""Does the default campaign catch bugs? Plant each in a DP or a CP-SAT model, and see."""

import argparse
import sys
import tempfile
from functools import partial

import planted_dp
import planted_model

from seqorg_cp import cross_validate, read

PROGRAMS = {"DP": planted_dp, "CP-SAT": planted_model}


def stop_at_first_failure(summary) -> None:
    if summary.disagreed:
        raise KeyboardInterrupt


def hunt(program, bug: str | None, seed: int) -> tuple[bool, str]:
    """Return whether the campaign gave the right verdict, and the table's cells."""
    with tempfile.TemporaryDirectory() as folder:
        candidate = partial(program.solve, bug=bug)
        summary = cross_validate(
            candidate=candidate, seed=seed, out=folder, progress=stop_at_first_failure
        )
        if not summary.disagreed:
            cells = f"no alarm: {summary.agreed} agreed, {summary.undecided} timed out | -"
            return bug is None and summary.instances == summary.planned, cells
        smallest = read(summary.failures[-1]["instance"])
    size = f"{len(smallest.elements)} × {len(smallest.groups)}, {smallest.cost.kind}"
    return bug is not None, f"{summary.instances} | {size}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    print("| program | bug | instances to catch it | shrunk to elements × targets |")
    print("|---|---|---|---|")
    wrong = 0
    for name, program in PROGRAMS.items():
        for bug, description in [*program.BUGS.items(), (None, "none")]:
            is_right, cells = hunt(program, bug, args.seed)
            wrong += not is_right
            print(f"| {name} | {description} | {cells} |", flush=True)
    print(f"\n{wrong} wrong verdicts")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
