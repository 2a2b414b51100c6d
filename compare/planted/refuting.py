"""How soon does the default campaign refute a wrong shortcut, and how long does a right DP take?

FILE has the right DP as `right`. Its other public values that can be called, but for classes and
`def`s, are the shortcuts. Each run is the whole command, with its start and its shrinking.
"""

import argparse
import inspect
import json
import os
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from compare import ROOT
from compare.tables import print_header, print_row

SHORTCUTS = Path(__file__).with_name("planted_shortcuts.py")


def shortcuts_in(file: Path) -> list[str]:
    def is_shortcut(name: str, value: object) -> bool:
        is_defined = inspect.isclass(value) or getattr(value, "__name__", "") == name
        return callable(value) and not is_defined and not name.startswith(("_", "right"))

    return [name for name, value in runpy.run_path(str(file)).items() if is_shortcut(name, value)]


def campaign(checkout: Path, candidate: str, seed: int) -> tuple[dict, float]:
    words = ["crossval", "--candidate", candidate, "--seed", str(seed), "--max-failures", "1"]
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, "-m", "seqorg_cp", *words, "--json"],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
            capture_output=True,
        )
    return json.loads(done.stdout), time.perf_counter() - started


def cell(summary: dict, seconds: float) -> str:
    if summary["disagreed"]:
        return f"refuted by draw {summary['instances']}, {seconds:.1f} s"
    counts = ", ".join(f"{summary[key]} {key}" for key in ("agreed", "undecided", "apart"))
    return f"{counts}, {seconds:.1f} s"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=SHORTCUTS)
    parser.add_argument("--baseline", type=Path, help="a checkout of another commit")
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    file = args.file.resolve()
    checkouts = [ROOT, *filter(None, [args.baseline])]
    print_header("candidate", "seed", *["here", "baseline"][: len(checkouts)])
    runs = [(name, seed) for seed in range(args.seeds) for name in shortcuts_in(file)]
    times = []
    for name, seed in [*runs, ("right", 0)]:
        endings = [campaign(checkout, f"{file}:{name}", seed) for checkout in checkouts]
        print_row(name, seed, *(cell(*ending) for ending in endings))
        times += [endings[0][1]] * bool(endings[0][0]["disagreed"])
    print(f"\n{len(times)} of {len(runs)} refuted, in a median of {median(times):.1f} s")
