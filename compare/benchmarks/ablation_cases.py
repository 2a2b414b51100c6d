"""For each part of `auto`, the case that shows its worth. A stage goes by its name in STAGES."""

from collections import Counter
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

from compare import HARD, INSTANCES, UNDER_LIMITS
from compare.benchmarks.cases import few_groups
from compare.benchmarks.constrained.layers_as_a_rule import layers
from compare.benchmarks.constrained.own_limits import OWN_LIMITS
from compare.benchmarks.large_families import closures
from seqorg_cp import Instance, Rule, generate, read

CROWDS_OF_PAIRS = next(each for each in OWN_LIMITS if each.label == "crowds of pairs")


class Case(NamedTuple):
    name: str
    make: Callable[[], Instance]
    time_limit: float | None
    is_cold: bool = False  # each run has a new process, as on the command line


def real(name: str, *constraints) -> Instance:
    return read(INSTANCES / f"{name}.json").replace(constraints=constraints)


def hard(name: str) -> Instance:
    return read(HARD / f"{name}.json")


def at_most(kind: str, limit: int) -> dict:
    return {"kind": kind, "limit": limit}


def around_a_core() -> Instance:
    """All 22 targets share a pair, so the DP's table there takes 3^22 / 2 splits."""
    pairs = [["x", "y", *pair] for pair in combinations("abcdefg", 2)]
    return Instance([*pairs, ["x", "y", "a", "b", "c"]])


def huge_weights() -> Instance:
    family = generate(8, 8)
    weights = {name: 10**18 + place for place, name in enumerate(family.elements)}
    return family.replace(cost="element", weights=weights)


def fewest_steps() -> Rule:
    return Rule(
        "fewest steps",
        lambda model: model.cp.minimize(sum(model.steps.values())),
        check=lambda plan: True,
        objective=lambda plan: len(plan.steps),
    )


def fewest_forks() -> Rule:
    """Without a check, only the encoding can tell whether an organization meets it."""

    def encode(model):
        model.cp.minimize(sum(model.is_fork(group) for group in model.graph if group))

    def count(plan):
        steps_out = Counter(group for group, _ in plan.steps if group)
        return sum(number >= 2 for number in steps_out.values())

    return Rule("fewest forks", encode, objective=count)


CASES = {
    "the book's DP on a tiny family": Case(
        "6 × 5, merged, in a new process", lambda: generate(6, 5, cost="merged"), None, is_cold=True
    ),
    "a greedy start": Case("1,000 closures", lambda: closures(1000), 0.01),
    "a try of CP-SAT before a slow DP": Case("22 targets around one pair", around_a_core, 60),
    "the DP": Case("all 5-subsets of 7", lambda: hard("all_5_of_7"), 2),
    "the DP under limits": Case(
        "15 × 15, at most two targets through a pair",
        lambda: read(UNDER_LIMITS / "unit_a.json").replace(constraints=[CROWDS_OF_PAIRS]),
        2,
    ),
    "the optimum without constraints": Case(
        "Debian images, 3 layers as a rule", lambda: real("debian_images", layers(3)), 2
    ),
    "the optimum without rules": Case(
        "Debian images, `max_layers` 2, fewest steps as a rule",
        lambda: real("debian_images", at_most("max_layers", 2), fewest_steps()).replace(
            cost="unit"
        ),
        2,
    ),
    "CP-SAT": Case("15 × 100", lambda: generate(15, 100), 3),
    "the DP after CP-SAT": Case(  # CP-SAT refuses its two million intersections
        "all 20-subsets of 21", lambda: Instance(combinations(range(21), 20)), None
    ),
    "the book's DP for huge integers": Case("8 × 8, weights near 10^18", huge_weights, None),
    "a bound from blocks": Case("1,000 closures", lambda: closures(1000), 3),
    "the improver to the end": Case(
        "Debian images, 3 layers as a rule", lambda: real("debian_images", layers(3)), 2
    ),
    "CP-SAT to confirm the rules": Case(
        "15 × 15, a rule that the optimum meets",
        lambda: generate(15, 15).replace(constraints=[few_groups("few pairs", 2, 15)]),
        4,
    ),
    "local search": Case("200 closures", lambda: closures(200), 3),
    "penalties": Case(
        "30 × 40, `max_additions` 14",
        lambda: generate(30, 40, seed=1).replace(constraints=[at_most("max_additions", 14)]),
        3,
    ),
    "check search": Case(
        "Debian images, 4 layers as a rule", lambda: real("debian_images", layers(4)), 2
    ),
    "pool": Case(
        "50 × 12, fewest forks as a rule without a check",
        lambda: generate(50, 12).replace(constraints=[fewest_forks()]),
        2,
    ),
    "rerouting": Case("15 × 60, merged", lambda: generate(15, 60, cost="merged"), 3),
}
