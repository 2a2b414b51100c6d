"""The long campaign: do the solvers agree at every size up to 12 x 12, and at 15 x 15?

A size counts the elements that some target holds, and the distinct targets. Instances are drawn as
in `seqorg crossval --shape all --cost all`, and cut down to the size. `dp`, `cpsat` and `auto`
always run, and the plain model, the book's DP and `brute` where they are quick. The same command
resumes, and with a longer time limit it tries the undecided instances again.
"""

import argparse
import json
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path
from typing import get_args

from compare.tables import print_header, print_row
from seqorg_cp import Instance, generate
from seqorg_cp.crossval.comparison.solvers import QUICK, ComparedSolvers
from seqorg_cp.crossval.comparison.verdict import judge
from seqorg_cp.crossval.record import Word
from seqorg_cp.problem.groups import steps_at_most
from seqorg_cp.solvers import brute

SIZES = [(n, m) for n in range(1, 13) for m in range(1, 13) if m < 2**n]
BANDS = ["1 to 3", "4 to 6", "7 to 9", "10 to 12", "15"]
KINDS_OF_COST = 9


def cases(per_size: int, large: int) -> list[tuple[int, int, int]]:
    """Return elements, targets and a number."""
    wanted = dict.fromkeys(SIZES, per_size) | {(15, 15): large}
    listed = [(*size, number) for size, total in wanted.items() for number in range(total)]
    return sorted(listed, key=lambda case: case[2] / wanted[case[:2]])  # evenly at any time


def draw(n: int, m: int, number: int) -> Instance:
    """Keep the kind of cost. Try the next shape, and more targets, until the size is reached."""
    for attempt in count():
        index, seed = number + KINDS_OF_COST * (attempt // 2), 1000 * number + attempt
        more = m * (1 + min(attempt, 3))
        drawn = generate(n, more, cost="all", shape="all", seed=seed, index=index)
        kept = [group for group in dict.fromkeys(drawn.groups.values()) if group][:m]
        if len(kept) == m and len(frozenset().union(*kept)) == n:
            return drawn.replace(groups=kept)


def compare(case: tuple[int, int, int], seconds: float) -> dict:
    instance = draw(*case)
    solvers = ComparedSolvers(seconds, thorough=False)
    runs = solvers.run_all(instance)
    if steps_at_most(instance.targets) <= QUICK.plain_model:
        runs.append(solvers.run("cpsat", instance, 1, reduce=False))
        if len(instance.targets) <= 8:
            runs.append(solvers.run("normalized", instance))
    if brute.choices(instance) <= QUICK.brute:
        runs.append(solvers.run("brute", instance))
    is_inexact = any(each.is_inexact for each in runs)  # then auto would use up any time
    runs.append(solvers.run("auto", instance, QUICK.unprovable_seconds if is_inexact else seconds))
    verdict = judge(runs)
    return {
        "case": case,
        "name": instance.name,
        "verdict": verdict.word,
        "reason": verdict.reason,
        "plain": verdict.word == "agreed" and any(each.is_plain_model for each in runs),
        "heard": [each.name for each in runs if each.proven],
        "limit": seconds,
    }


def report(records: list[dict]) -> None:
    rows = defaultdict(Counter)
    for record in records:
        n, m, _ = record["case"]
        size = [BANDS[(each - 1) // 3] for each in (n, m)]
        for key in (tuple(size), ("all", "")):
            rows[key].update(["instances", record["verdict"]], plain=record["plain"])
    columns = ["instances", *get_args(Word)]
    print_header("elements", "targets", *columns, "plain model")
    order = [*BANDS, "all", ""]
    for size in sorted(rows, key=lambda size: list(map(order.index, size))):
        row = rows[size]
        share = f"{row['plain'] / row['instances']:.0%}"
        print_row(*size, *(f"{row[column]:,}" for column in columns), share)
    print("\nproofs:", dict(Counter(name for each in records for name in each["heard"])))
    for record in records:
        if record["verdict"] == "disagreed":
            print(f"draw{tuple(record['case'])}: {record['reason']}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("runs/campaign.jsonl"))
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument(
        "--counts", type=int, nargs=2, default=(421, 500), help="per size, and at 15 x 15"
    )
    args = parser.parse_args()
    args.out.parent.mkdir(parents=True, exist_ok=True)
    with open(args.out, "a+") as log, ProcessPoolExecutor(args.jobs) as workers:
        log.seek(0)
        done = {tuple(record["case"]): record for record in map(json.loads, log)}
        settled = {
            case
            for case, record in done.items()
            if record["verdict"] != "undecided" or record["limit"] >= args.time_limit
        }
        left = [case for case in cases(*args.counts) if case not in settled]
        for record in workers.map(partial(compare, seconds=args.time_limit), left, chunksize=4):
            print(json.dumps(record), file=log, flush=True)
            done[record["case"]] = record
    report(list(done.values()))
    verdicts = {record["verdict"] for record in done.values()}
    return 1 if "disagreed" in verdicts else 3 if "undecided" in verdicts else 0


if __name__ == "__main__":
    sys.exit(main())
