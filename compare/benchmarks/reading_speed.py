"""Does reading stay linear? A long table at two sizes, beside Python's csv module."""

import csv
import random
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from compare.benchmarks.large_families import peak_megabytes
from compare.tables import print_header, print_row
from seqorg_cp import read


def ours(path: Path) -> int:
    return len(read(path, pairs="order,item").groups)


def baseline(path: Path) -> int:
    orders = defaultdict(set)
    with open(path, newline="") as file:
        for row in csv.DictReader(file):
            orders[row["order"]].add(row["item"])
    return len(orders)


def measured(reader, path: Path) -> tuple[int, str, str]:
    before, started = peak_megabytes(), time.perf_counter()
    targets = reader(path)
    return targets, f"{time.perf_counter() - started:.2f}", f"{peak_megabytes() - before:.0f}"


if __name__ == "__main__":
    print_header("rows", "targets | s | MB", "csv module: targets | s | MB")
    rng = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        for rows in (10**5, 10**6):
            lines = (f"2020-01-01,{n // 4},item {rng.randrange(5000)},2.5\n" for n in range(rows))
            (path := Path(folder, "sales.csv")).write_text(
                "date,order,item,price\n" + "".join(lines)
            )
            cells = []
            for reader in (ours, baseline):
                with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                    cells += fresh.submit(measured, reader, path).result()
            print_row(f"{rows:,}", *cells)
