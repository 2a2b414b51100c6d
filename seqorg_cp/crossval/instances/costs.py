"""Random costs of every kind, with zeros, ties, fractions and extreme magnitudes."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

from ...problem.groups import Group, Step, steps_inside
from ...problem.numbers import Number, sum_in_order
from ...problem.parsing.specs import table_spec
from .stable_random import StableRandom

LARGE_INTEGERS = ("huge_unit", "near_2_53")
_LISTED_STEPS = 300  # a table that would be longer lists only some routes
_LISTED_TARGET = 8  # elements; the steps inside a larger target are left to the default

# Floats come from decimal text or one division, so that they are the same on any machine.
_VALUES: dict[str, Callable[[StableRandom], Number]] = {
    "plain": lambda rng: rng.between(1, 20),
    "ties": lambda rng: rng.between(0, 2),
    "skewed": lambda rng: rng.pick((0, 1, 1, 2, 10, 100, 1000)),
    "decimals": lambda rng: rng.between(1, 40) / 10,
    "fractions": lambda rng: rng.between(1, 60) / rng.pick((3, 7, 11)),
    "tiny": lambda rng: float(f"{rng.between(1, 30)}e-12"),
    "near ties": lambda rng: 10**10 + rng.between(0, 5),
    "huge": lambda rng: float(f"{rng.between(1, 30)}e20"),
    "mixed": lambda rng: float(f"{rng.between(1, 9)}e{rng.pick((-6, 0, 0, 9))}"),
}


def random_cost(
    rng: StableRandom,
    kind: str,
    targets: list[Group],
    first: str,
    *,
    plain: bool,
    holes: bool = False,
    hub: Group = frozenset(),
) -> tuple[dict[str, Any], dict[str, Number]]:
    """Return a cost and the weights for it. With `holes`, a table may disallow steps.

    Where the kind allows, the cheap ways lead through the `hub`.
    """
    style = "plain" if plain or rng.chance(0.2) else rng.pick(list(_VALUES))
    names = sorted(frozenset().union(*targets))

    def value() -> Number:
        return _VALUES[style](rng)

    cost: dict[str, Any] = {"kind": kind, "first": first}
    if kind == "size":
        cost = _by_size(names, first, value)
    elif kind == "random":
        spans = [(1, 100), (0, 1), (0, 3), (0, 1000), (10**10, 10**10 + 9), (1, 10**12)]
        low, high = spans[0] if plain else rng.pick(spans)
        cost |= {"seed": rng.between(0, 10**6), "low": low, "high": high}
    elif kind == "table" and hub:
        ways = [step for step in _listable_steps(targets) if _passes(step, hub)]
        cost |= table_spec({step: value() for step in ways if _is_paid(step, first)})
        cost["default"] = sum_in_order(value() for _ in range(4))
    elif kind == "table":
        cost |= _table(rng, targets, first, value, holes)
    elif kind in ("merged", "smaller") and not plain:
        large = style in ("near ties", "skewed", "mixed")  # their powers would pass 2^53
        cost["beta"] = rng.pick((1, 0.5) if large else (1, 1, 2, 3, 0.5, 1.5))
    weighted = kind in ("element", "merged", "smaller")
    weights = [value() for _ in names] if weighted else []
    if hub:  # its elements are the lightest
        names.sort(key=lambda name: name not in hub)
        weights.sort()
    return cost, dict(zip(names, weights, strict=False))


def large_integers(
    rng: StableRandom, name: str, targets: list[Group], first: str
) -> tuple[dict[str, Any], dict[str, Number]]:
    """Return integer costs whose last digits decide, though a float may not hold them."""
    names = sorted(frozenset().union(*targets))
    steps = sum(map(len, targets)) or 1
    unit = rng.pick((10**12, 10**13, 2**44))
    if name == "near_2_53":  # the optimum lies a little below, a little above, or far above
        unit = rng.pick((2**52 // steps, 2**53 // steps, 2**54 // steps, 2**53 - 4, 10**18))

    def value() -> Number:
        return unit * rng.pick((0, 1, 1, 1, 2)) + rng.pick((0, rng.between(0, 9)))

    kind = rng.pick(("element", "element", "element", "size", "smaller", "table"))
    if kind == "size":
        return _by_size(names, first, value), {}
    if kind == "table":
        return _table(rng, targets, first, value, holes=False) | {"first": first}, {}
    weights = {each: value() for each in names}
    core = frozenset.intersection(*targets)
    if name == "huge_unit" and core and rng.chance(0.6):  # all intersections share a huge divisor
        paid = sorted(weights[each] for each in core)
        if first == "free":
            paid.pop()
        weights |= {each: sum(paid) * rng.pick((0, 0, 1)) for each in names if each not in core}
    return {"kind": kind, "first": first}, weights


def _by_size(names: list[str], first: str, value: Callable[[], Number]) -> dict[str, Any]:
    first_price = 0 if first == "free" else value()
    return {"kind": "size", "prices": [first_price, *(value() for _ in names[1:])]}


def _listable_steps(targets: list[Group]) -> Iterable[Step]:
    return steps_inside(target for target in targets if len(target) <= _LISTED_TARGET)


def _is_paid(step: Step, first: str) -> bool:
    group, _ = step
    return bool(group) or first == "charged"


def _passes(step: Step, hub: Group) -> bool:
    """Tell whether the step leads toward the hub, or on from it."""
    group, element = step
    return group | {element} <= hub or hub <= group


def _table(
    rng: StableRandom, targets: list[Group], first: str, value: Callable[[], Number], holes: bool
) -> dict[str, Any]:
    """List every step, or only a few cheap routes that a solver has to find and share."""
    steps = list(islice(_listable_steps(targets), _LISTED_STEPS))
    default = value()
    if len(steps) == _LISTED_STEPS or rng.chance(0.4):
        steps = _routes(rng, targets)
        default = sum_in_order(value() for _ in range(4))
    gaps = 0.15 if holes and rng.chance(0.3) else 0
    prices = {
        step: float("inf") if rng.chance(gaps) else value()
        for step in steps
        if _is_paid(step, first)
    }
    return table_spec(prices) | {"default": default}


def _routes(rng: StableRandom, targets: list[Group]) -> list[Step]:
    names = sorted(frozenset().union(*targets))
    steps: list[Step] = []
    for _ in range(3):
        ranking = rng.shuffled(names)
        for target in rng.some(targets, 0.8):
            order = [name for name in ranking if name in target]
            steps += [(frozenset(order[:size]), name) for size, name in enumerate(order)]
    return list(dict.fromkeys(steps))
