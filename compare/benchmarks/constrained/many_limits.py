"""The DP under many limits at once. These are parts of constraint_speed.py."""

import argparse
import json
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import count, cycle, islice, product
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

from compare import INSTANCES, ROOT
from compare.benchmarks.checkouts import started
from compare.tables import print_header, print_row
from seqorg_cp import Instance, Limit, TooLarge, generate, read, solve
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.portfolio.supervision import to_its_end
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.incumbent import Incumbent

SERVE = f"from {__name__} import serve; serve()"
SIZES = (12, 15)
COSTS = ("unit", "merged", "smaller", "element", "random")  # by the seed, in turn
FEASIBLE_PER_SIZE = 10
SECONDS = 5
TIGHT_SEEDS = range(3)
TIGHT_LIMITS = (2, 3)
IDLE_LIMITS = 200
REPEATS = 3


class Case(NamedTuple):
    """A family as the book draws them, in which `most` steps may add each element."""

    size: int
    seed: int
    most: int

    def __str__(self) -> str:
        cost = COSTS[self.seed % len(COSTS)]
        return f"{self.size} × {self.size}, seed {self.seed}, {cost}, at most {self.most}"


class Answer(NamedTuple):
    status: str
    cost: float | None
    seconds: float

    @property
    def is_proven(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def __str__(self) -> str:
        return f"{self.cost if self.status == 'optimal' else self.status} | {self.seconds:.2f}"


def family_of(size: int, seed: int) -> Instance:
    return generate(size, size, cost=COSTS[seed % len(COSTS)], seed=seed)


def limit_on(element: str, most: int) -> Limit:
    return Limit(f"{element} {most}", most, per_step=lambda _, added: added == element)


def answer_to(case: Case) -> Answer:
    """Time the proof alone: `solve` would go on to look for a minimal conflict."""
    family = family_of(case.size, case.seed)
    instance = family.replace(constraints=[limit_on(each, case.most) for each in family.elements])
    options = Options(Incumbent(instance), Clock(SECONDS))
    try:
        result = to_its_end(partial(run_solver, "dp", options), options)
    except TooLarge:
        return Answer("too large", None, options.clock.elapsed)
    return Answer(result.status, result.cost, options.clock.elapsed)


def warm_up() -> None:
    family = generate(8, 8)
    solve(family, "dp")
    solve(family.replace(constraints=[{"kind": "max_fanout", "limit": 2}]), "dp")


def compared(case: Case, processes: list[subprocess.Popen]) -> list[Answer]:
    """Let the checkouts take turns, and print their answers."""
    answers = []
    for process in processes:
        print(json.dumps(case), file=process.stdin, flush=True)
        answers.append(Answer(*json.loads(process.stdout.readline())))
    print_row(case, *answers)
    if len({each.cost for each in answers if each.is_proven}) > 1:
        raise SystemExit(f"two optima for {case}")
    return answers


def just_binding(size: int) -> Iterator[Case]:
    """Yield each seed's family, with one addition fewer than dp's plain optimum needs."""
    for seed in count():
        steps = solve(family_of(size, seed), "dp").organization.steps
        additions = Counter(element for _, element in steps)
        yield Case(size, seed, max(additions.values()) - 1)


def is_infeasible(answers: list[Answer]) -> bool:
    return any(each.status == "infeasible" for each in answers)


def summary(rows: list[list[Answer]]) -> Iterator[str]:
    for answers in zip(*rows, strict=True):
        proven = sum(each.is_proven for each in answers)
        seconds = [each.seconds for each in answers]
        yield f"{proven}/{len(answers)} | {median(seconds):.2f} | {sum(seconds):.1f}"


def limit_per_element(args: argparse.Namespace) -> None:
    """dp with a Limit per element and 5 s, beside the baseline if there is one.

    The seeds are taken in order until ten cases of a size are not shown to be infeasible, so an
    open case counts as a feasible one that was missed. Tight limits give more infeasible cases.
    """
    checkouts = {"here": ROOT} | ({"baseline": args.baseline} if args.baseline else {})
    feasible = []
    infeasible = []
    print_header("case", *(f"{name}: answer | s" for name in checkouts))
    with ExitStack() as stack:
        processes = [stack.enter_context(started(each, SERVE)) for each in checkouts.values()]
        for sizes_done, size in enumerate(SIZES, 1):
            cases = just_binding(size)
            while len(feasible) < sizes_done * FEASIBLE_PER_SIZE:
                answers = compared(next(cases), processes)
                (infeasible if is_infeasible(answers) else feasible).append(answers)
        for fields in product(SIZES, TIGHT_SEEDS, TIGHT_LIMITS):
            answers = compared(Case(*fields), processes)
            if is_infeasible(answers):
                infeasible.append(answers)
    columns = ["proven | median (s) | total (s)", "baseline: proven | median (s) | total (s)"]
    print_header("cases", *columns[: len(checkouts)])
    print_row("feasible", *summary(feasible))
    print_row("infeasible", *summary(infeasible))


def timed(instance: Instance, solver: str) -> tuple[float, float]:
    """Return the seconds of the fastest solve, and how many of them went to asking the limits.

    Asking is all of `Limit.of_step`: the call, and the checks of what it returns.
    """
    asking = [0.0]
    of_step = Limit.of_step

    def timed_step(limit: Limit, group: frozenset[str], element: str) -> float:
        start = time.perf_counter()
        answer = of_step(limit, group, element)
        asking[0] += time.perf_counter() - start
        return answer

    runs = []
    with patch.object(Limit, "of_step", timed_step):
        for _ in range(REPEATS):
            asking[0] = 0.0
            start = time.perf_counter()
            result = solve(instance, solver, time_limit=60)
            runs.append((time.perf_counter() - start, asking[0]))
            if result.status != "optimal":
                raise SystemExit(f"{solver} leaves {instance.name} open")
    return min(runs)


def idle_limits(_: argparse.Namespace) -> None:
    """dp and auto with 200 Limits of which none binds, and without them."""
    families = [read(INSTANCES / f"{name}.json") for name in ("tpch", "davis_events")]
    families += [family_of(size, seed) for size, seed in product(SIZES, range(2))]
    names = ["tpch", "davis_events", *(f"{s} × {s}, {c}" for s, c in product(SIZES, COSTS[:2]))]
    warm_up()
    print_header("family", "solver", "without s", "with s", "of that, asking", "the rest, times")
    for (name, family), solver in product(zip(names, families, strict=True), ("dp", "auto")):
        most = len(family.targets)  # each order adds an element once at most
        elements = islice(cycle(family.elements), IDLE_LIMITS)
        limits = [limit_on(element, most + place) for place, element in enumerate(elements)]
        without, _ = timed(family, solver)
        limited, asking = timed(family.replace(constraints=limits, name=name), solver)
        times = (f"{each:.3f}" for each in (without, limited, asking))
        print_row(name, solver, *times, f"{(limited - asking) / without:.1f}")


def serve() -> None:
    """Solve the cases on standard input, with whichever checkout this process has imported."""
    warm_up()
    for line in sys.stdin:
        print(json.dumps(answer_to(Case(*json.loads(line)))), flush=True)
