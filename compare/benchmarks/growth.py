"""Do MPS files and the checker stay linear? Disjoint triples at two sizes, and a refusal."""

import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from compare.benchmarks.large_families import peak_megabytes
from compare.tables import print_header, print_row
from seqorg_cp import Instance, TooLarge, checker, solve, write

SMALL, LARGE = 200, 2000


def triples(count: int) -> Instance:
    return Instance([range(3 * number, 3 * number + 3) for number in range(count)])


def least_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def writing(count: int, folder: Path) -> float:
    return least_seconds(partial(write, triples(count), folder / "model.mps"))


def checking(count: int, folder: Path) -> float:
    solve(triples(count), certificate=folder / "proof.json")
    return least_seconds(partial(checker.check, checker.load(str(folder / "proof.json"))))


def megabytes_to_refuse(folder: Path) -> float:
    write(triples(1), folder / "model.mps")  # loads the libraries
    before = peak_megabytes()
    with suppress(TooLarge):
        write(Instance([range(20), range(1, 21)]), folder / "model.mps")
    return peak_megabytes() - before


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        megabytes = megabytes_to_refuse(Path(name))  # first, while the peak is low
        print_header("disjoint triples", f"{SMALL}: s", f"{LARGE:,}: s", "ratio")
        for title, measure in (("write MPS", writing), ("check the certificate", checking)):
            small, large = (measure(count, Path(name)) for count in (SMALL, LARGE))
            print_row(title, f"{small:.3f}", f"{large:.3f}", f"{large / small:.1f}")
    print(f"\nRefusing an MPS file for two targets of 20 elements takes {megabytes:.0f} MB.")
