"""Families of targets, each shape aimed at a different kind of mistake."""

from collections.abc import Callable
from itertools import combinations, islice

from .stable_random import StableRandom

Family = list[list[str]]


def half(rng: StableRandom, names: list[str], count: int) -> Family:
    """The book's: each element joins each target with probability 0.5."""
    return [rng.some(names, 0.5) for _ in range(count)]


def sparse(rng: StableRandom, names: list[str], count: int) -> Family:
    return [rng.shuffled(names)[: rng.between(2, 3)] for _ in range(count)]


def dense(rng: StableRandom, names: list[str], count: int) -> Family:
    return [rng.some(names, 0.75) for _ in range(count)]


def nested(rng: StableRandom, names: list[str], count: int) -> Family:
    """Chains of targets inside each other, some with a twig."""
    chains = [rng.shuffled(names) for _ in range(rng.between(1, 2))]
    family = []
    for _ in range(count):
        chain = rng.pick(chains)
        size = rng.between(1, len(names))
        twig = rng.some([rng.pick(names)], 0.3)
        family.append(chain[:size] + twig)
    return family


def clusters(rng: StableRandom, names: list[str], count: int) -> Family:
    """A common core with several clusters around it."""
    core, rest = _cut(rng.shuffled(names), rng.between(1, 2))
    centres = [rng.some(rest, 0.35) for _ in range(rng.between(2, 3))]
    return [rng.some(core, 0.95) + rng.pick(centres) + rng.some(rest, 0.2) for _ in range(count)]


def symmetric(rng: StableRandom, names: list[str], count: int) -> Family:
    """All k-subsets of a few elements, or the arcs of a cycle."""
    names = rng.shuffled(names)
    smallest = min(2, len(names))
    largest = max(min(len(names) - 1, 5), smallest)
    size = rng.between(smallest, largest)
    if rng.chance(0.5):
        twice_around = names * 2
        return [twice_around[start % len(names) :][:size] for start in range(count)]
    subsets = (
        [*each, names[last]]
        for last in range(len(names))
        for each in combinations(names[:last], size - 1)
    )
    family = list(islice(subsets, count))
    return family + sparse(rng, names, count - len(family))


def singletons(rng: StableRandom, names: list[str], count: int) -> Family:
    return [[rng.pick(names)] if rng.chance(0.4) else each for each in half(rng, names, count)]


def fork(rng: StableRandom, names: list[str], count: int) -> Family:
    """Many targets that part at one vertex, which may be a target too."""
    longest_stem = max(2, min(len(names) - count, 5))
    stem, rest = _cut(rng.shuffled(names), rng.between(1, longest_stem))
    tips = [[name] for name in rest[:count]]
    if rng.chance(0.5):
        tips.append([])
    tips += sparse(rng, rest, count)
    return [stem + tip for tip in tips[:count]]


def hub(rng: StableRandom, names: list[str], count: int) -> Family:
    """Targets around one group that the costs favour. Under a limit on forks it would pay to form
    that group twice, which the constrained DP has to rule out by branching."""
    core, tips = _core_and_tips(rng, names, count)
    return [core + tip[:2] for tip in tips[:count]]


def base(rng: StableRandom, names: list[str], count: int) -> Family:
    """A target of three or four elements inside all the others, as a base image is."""
    core, tips = _core_and_tips(rng, names, count)
    return [core] + [core + tip[:2] for tip in tips[: count - 1]]


def _core_and_tips(rng: StableRandom, names: list[str], count: int) -> tuple[list[str], Family]:
    names = rng.shuffled(names)
    largest_core = max(len(names) - 2, 1)  # leaves two elements for the tips
    core, rest = _cut(names, min(rng.pick((3, 3, 4)), largest_core))
    return core, [[name] for name in rest] + sparse(rng, rest, count)


def _cut(names: list[str], size: int) -> tuple[list[str], list[str]]:
    return names[:size], names[size:]


SHAPES: dict[str, Callable[[StableRandom, list[str], int], Family]] = {
    shape.__name__: shape
    for shape in (half, sparse, dense, nested, clusters, symmetric, singletons, fork, hub, base)
}
