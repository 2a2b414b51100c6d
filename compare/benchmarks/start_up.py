"""The benchmark's times of whole commands, beside the import of numpy and another checkout."""

import argparse
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from compare import ROOT
from compare.tables import print_header, print_row
from seqorg_cp import generate, write

REPEATS = 9


def seconds(words: list[object], checkout: Path) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *words], cwd=checkout, check=True, capture_output=True)
    return time.perf_counter() - started


def measure(args: argparse.Namespace) -> list[dict]:
    write(generate(15, 15, cost="merged"), family := (args.out / "15x15.json").resolve())
    solve = ["-m", "seqorg_cp", "solve"]
    commands = {
        '`python -c "import numpy"`': ["-c", "import numpy"],
        "`seqorg solve` on the worked example": [
            *solve,
            ROOT.resolve() / "models/instances/worked_example.json",
        ],
        "`seqorg solve` at 15 × 15": [*solve, family],
    }
    checkouts = [ROOT, *filter(None, [args.baseline])]
    print_header("whole process", *["seconds", "baseline"][: len(checkouts)])
    for name, words in commands.items():
        rounds = [[seconds(words, each) for each in checkouts] for _ in range(1 + REPEATS)][1:]
        print_row(name, *(f"{median(times):.2f}" for times in zip(*rounds, strict=True)))
    return []
