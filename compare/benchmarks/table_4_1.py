"""Table 4.1 of Voronin and Mishin (2003): which count of comparisons gives the book's figures?

table_4_1.csv holds the book's means over 100 random families. Two readings stand beside them:

stated   V2 · 3^m, where V2 counts the vertices with two out-edges in the normalized graph over
         the groups inside some target. This is what the text says.
fitted   the sum over all 2^n vertices v of max(outdegree(v) − 1, 0) · 3^k(v), where k(v) targets
         contain v, for distinct targets of two or more elements. This is our reading.
"""

import argparse
import csv
import random
from pathlib import Path
from statistics import mean

import numpy as np

from seqorg_cp import Instance, TooLarge, solve


def book_cells() -> dict[tuple[int, int], int]:
    with open(Path(__file__).with_name("table_4_1.csv")) as file:
        rows = list(csv.DictReader(file))
    return {
        (int(row["m"]), int(column[2:])): int(figure)
        for row in rows
        for column, figure in row.items()
        if column != "m" and figure
    }


def draw(rng: random.Random, n: int, m: int) -> list[int]:
    """Return m distinct targets of two or more elements, as bit masks."""
    targets: dict[int, None] = {}
    while len(targets) < m:
        if (mask := sum(1 << a for a in range(n) if rng.random() < 0.5)).bit_count() >= 2:
            targets[mask] = None
    return list(targets)


def readings(targets: list[int], n: int) -> tuple[int, int]:
    """Return the stated and the fitted count. A fork of k edges has k − 1 two-way vertices."""
    vertices = np.arange(1 << n)
    holders = sum((vertices & ~target == 0).astype(np.int64) for target in targets)
    full, inside = np.zeros((2, 1 << n), np.int64)
    is_single = np.bitwise_count(vertices) == 1
    for element in range(n):
        bit = 1 << element
        has_edge = (vertices & bit == 0) & ~(is_single & (vertices > bit))  # one in-edge per pair
        full += has_edge
        inside += has_edge & (holders[vertices | bit] > 0)
    stated = int(np.maximum(inside - 1, 0).sum()) * 3 ** len(targets)
    return stated, int((np.maximum(full - 1, 0) * 3**holders).sum())


def really_made(families: list[list[int]], n: int, solver: str) -> str:
    """Return the mean number of splits that a DP compares on all of H."""
    instances = [Instance([[a for a in range(n) if t >> a & 1] for t in f]) for f in families]
    try:
        counts = [solve(each, solver, reduce=False).comparisons for each in instances]
    except TooLarge:
        return "-"
    return f"{mean(counts):,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--families", type=int, default=100, help="per cell")
    parser.add_argument("--solved", type=int, default=3, help="how many of them the DPs solve")
    parser.add_argument("--normalized-up-to", type=int, default=14, metavar="M")
    args = parser.parse_args()
    print("| m | n | book | stated ÷ book | fitted | fitted ÷ book | `normalized` | `dp` |")
    print("|--:" * 8 + "|")
    for (m, n), book in book_cells().items():
        rng = random.Random(f"{m}/{n}")
        families = [draw(rng, n, m) for _ in range(args.families)]
        stated, fitted = map(mean, zip(*(readings(each, n) for each in families), strict=True))
        sample = families[: args.solved]
        made = [
            really_made(sample, n, solver) if sample and m <= most else "-"
            for solver, most in (("normalized", args.normalized_up_to), ("dp", m))
        ]
        ratios = f"{stated / book:,.1f} | {fitted:,.0f} | {fitted / book:.3f}"
        print(f"| {m} | {n} | {book:,} | {ratios} | {' | '.join(made)} |", flush=True)


if __name__ == "__main__":
    main()
