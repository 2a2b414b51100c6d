"""find_worst beside the campaign's random draws and Hypothesis, with the same number of calls.

    python -m compare.benchmarks.worst_cases [--calls N] [--greedy FILE.py:FUNCTION]

All three search up to 6 × 6 with free first steps and beta 1. A figure is the median of five seeds.
The calls of find_worst are counted without shrinking, and so is its value. Its own time, shrinking
included, is given as a share of the time in the measure.
"""

import argparse
import runpy
import time
from contextlib import suppress
from functools import partial
from statistics import median

import hypothesis
from hypothesis import strategies

from compare import MODELS
from compare.tables import print_header, print_row
from seqorg_cp import Instance, Limit, find_worst, generate, solve

SEEDS = range(5)
SIZE = 6


def over(cost, optimum):
    return cost / optimum if cost is not None and optimum else None


def heuristic_ratio(heuristic, instance):
    cost, _ = heuristic(list(instance.targets), instance.cost)
    return over(cost, solve(instance).cost)


def commonest_first(groups, cost):
    """A trie of the targets, with the elements sorted by how many targets hold them."""

    def rank(element):
        return -sum(element in group for group in groups), element

    orders = [sorted(group, key=rank) for group in groups]
    steps = {(frozenset(order[:at]), order[at]) for order in orders for at in range(len(order))}
    return sum(cost(*step) for step in steps), orders


def price_of(kind, limit, instance):
    limited = instance.replace(constraints=[{"kind": kind, "limit": limit}])
    return over(solve(limited).cost, solve(instance).cost)


def gain_from_sharing(instance):
    """How much more it costs to build each target alone."""
    result = solve(instance, baselines=True)
    return over(result.cost_alone, result.cost)


def fanout_costs_over_a_tenth(instance):
    price = price_of("max_fanout", 2, instance)
    return None if price is None else price > 1.1


def must_fork_elsewhere(instance):
    """Whether every optimum forks at a group that is no intersection of targets."""

    def forks_elsewhere(formed):
        holders = [target for target in instance.targets if formed.group <= target]
        return formed.steps_out >= 2 and formed.group != frozenset.intersection(*holders)

    limit = Limit("forks outside of intersections", 0, per_group=forks_elsewhere)
    limited = solve(instance.replace(constraints=[limit])).cost
    return None if limited is None else limited > solve(instance).cost


def largest(values):
    return max(value for value in values if value is not None)


def by_random_draws(measure, cost, calls, seed):
    def drawn(index):
        sizes = (1, SIZE)
        instance = generate(sizes, sizes, cost=cost, seed=seed, first="free", index=index)
        return instance.replace(cost=cost) if instance.cost.beta != 1 else instance

    return largest(measure(drawn(index)) for index in range(calls))


class Spent(BaseException):
    """Ends a run of Hypothesis, which would take an Exception for a failure to shrink."""


def by_hypothesis(measure, cost, calls, seed):
    names = strategies.sampled_from("abcdef"[:SIZE])
    targets = strategies.frozensets(names, min_size=1)
    numbers = strategies.lists(strategies.integers(0, 100), min_size=SIZE, max_size=SIZE)
    values = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=calls,
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(
        strategies.lists(targets, min_size=1, max_size=SIZE, unique=True),
        strategies.just([1] * SIZE) if cost == "unit" else numbers,
    )
    def search(family, numbers):
        if cost == "size":
            instance = Instance(family, {"kind": "size", "prices": [0, *numbers[1:]]})
        else:
            elements = sorted(frozenset().union(*family))
            instance = Instance(family, cost, weights=dict(zip(elements, numbers, strict=False)))
        values.append(measure(instance))
        if len(values) == calls:
            raise Spent
        hypothesis.target(float(values[-1] or 0))

    with suppress(Spent):
        search()
    return largest(values)


def by_find_worst(measure, cost, calls, seed):
    """Return the largest value before shrinking, and the share of the search's own time."""
    values = {}  # by instance, as a new best is asked twice
    seconds = []

    def timed(instance):
        started = time.process_time()
        value = measure(instance)
        seconds.append(time.process_time() - started)
        values[repr(instance.to_dict())] = value
        return value

    started = time.process_time()
    worst = find_worst(timed, calls, cost=cost, seed=seed)
    own = time.process_time() - started - sum(seconds)
    return largest(list(values.values())[: worst.tried]), own / sum(seconds)


def measures(greedy):
    of_greedy = partial(heuristic_ratio, greedy)
    of_trie = partial(heuristic_ratio, commonest_first)
    return [
        ("the greedy", "unit", of_greedy),
        ("the greedy", "merged", of_greedy),
        ("`max_branch_points` 1", "merged", partial(price_of, "max_branch_points", 1)),
        ("`max_fanout` 2", "unit", partial(price_of, "max_fanout", 2)),
        ("commonest element first", "size", of_trie),
        ("no sharing at all", "smaller", gain_from_sharing),
        ("the greedy", "element", of_greedy),
    ]


def print_ratios(greedy, calls):
    print_header("ratio", "cost", "random draws", "Hypothesis", "`find_worst`", "its own time")
    for name, cost, measure in measures(greedy):
        measure(generate(SIZE, SIZE, cost=cost))  # loads the solvers
        drawn = median(by_random_draws(measure, cost, calls, seed) for seed in SEEDS)
        targeted = median(by_hypothesis(measure, cost, calls, seed) for seed in SEEDS)
        found = [by_find_worst(measure, cost, calls, seed) for seed in SEEDS]
        values, shares = zip(*found, strict=True)
        figures = (f"{value:.3g}" for value in (drawn, targeted, median(values)))
        print_row(name, f"`{cost}`", *figures, f"{median(shares):.0%}")


def print_conjectures():
    print_header("conjecture", "cost", "refuted", "most calls", "most targets", "most seconds")
    for name, cost, refutes in (
        ("fanout 2 costs at most 10% more", "unit", fanout_costs_over_a_tenth),
        ("some optimum forks only at intersections", "merged", must_fork_elsewhere),
    ):
        found = []
        seconds = []
        for seed in SEEDS:
            started = time.monotonic()
            found.append(find_worst(refutes, cost=cost, seed=seed))
            seconds.append(time.monotonic() - started)
        targets = [len(each.instance.targets) for each in found if each.instance]
        calls = max(each.tried for each in found)
        refuted = f"{len(targets)} of {len(SEEDS)}"
        print_row(
            name, f"`{cost}`", refuted, calls, max(targets, default="-"), f"{max(seconds):.1f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=1000)
    parser.add_argument("--greedy", default=f"{MODELS}/worst_greedy.py:greedy")
    args = parser.parse_args()
    path, _, function = args.greedy.rpartition(":")
    print_conjectures()
    print_ratios(runpy.run_path(path)[function], args.calls)
