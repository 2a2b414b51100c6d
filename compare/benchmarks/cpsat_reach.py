"""How far does the CP-SAT side reach? Every proof and bound is held against the DP's optimum."""

import argparse
from pathlib import Path
from statistics import median

from compare import HARD
from compare.tables import print_header, print_row
from seqorg_cp import Instance, Result, TooLarge, generate, read, solve

SMALL_CAMPAIGNS = {
    "default": (224, {}),
    "candidate": (560, {"elements": (1, 7), "groups": (1, 6), "first": "free"}),
}


def checked(instance: Instance, seconds: float) -> tuple[Result, object]:
    result = solve(instance, "cpsat", time_limit=seconds)
    try:
        exact = solve(instance, "dp")
    except TooLarge:
        return result, "-"
    if exact.cost is not None and not result.bound * (1 - 1e-9) <= exact.cost <= result.cost * (
        1 + 1e-9
    ):
        raise SystemExit(f"{instance.name}: {result}, but the optimum is {exact.cost}")
    return result, exact.cost


def hard(args: argparse.Namespace) -> None:
    print_header("instance", "optimum", "cost", "bound", "seconds")
    proofs = []
    left_open = []
    for path in args.files or sorted(HARD.glob("*.json")):
        result, optimum = checked(read(path), args.time_limit)
        print_row(path.stem, optimum, result.cost, result.bound, f"{result.seconds:.1f}")
        if result.proven:
            proofs.append(result.seconds)
        else:
            left_open.append(path.stem)
    print_header("proven", "slowest proof (s)", "open")
    proven = f"{len(proofs)} of {len(proofs) + len(left_open)}"
    print_row(proven, f"{max(proofs, default=0):.0f}", ", ".join(left_open) or "none")


def random_families(args: argparse.Namespace) -> None:
    print_header("families", "proven", "median s", "slowest proof")
    for n, m, shape, count in ((15, 40, "half", 10), (12, 12, "dense", 50)):
        for cost in ("unit", "merged"):
            families = (generate(n, m, cost=cost, shape=shape, seed=seed) for seed in range(count))
            results = [checked(each, args.time_limit)[0] for each in families]
            proofs = [each.seconds for each in results if each.proven]
            middle = median(each.seconds for each in results)
            print_row(
                f"{shape} {n} × {m}, {cost}",
                f"{len(proofs)}/{count}",
                f"{middle:.2f}",
                f"{max(proofs):.1f}",
            )


def small(args: argparse.Namespace) -> None:
    print_header("campaign, seeds 1 to 30", "instances", "unproven", "slowest")
    for name, (count, options) in SMALL_CAMPAIGNS.items():
        unproven, slowest = 0, (0.0, "")
        for seed in range(1, 31):
            for index in range(count):
                result, _ = checked(generate(seed=seed, index=index, **options), args.time_limit)
                unproven += not result.proven
                slowest = max(slowest, (result.seconds, result.instance.name))
        print_row(name, 30 * count, unproven, "{:.1f} s, {}".format(*slowest))


PARTS = {"hard": hard, "random": random_families, "small": small}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="in place of those in compare/hard")
    parser.add_argument("--part", action="append", choices=PARTS)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    solve(generate(8, 8, cost="merged"), "cpsat")  # loads it
    for part in arguments.part or PARTS:
        PARTS[part](arguments)
