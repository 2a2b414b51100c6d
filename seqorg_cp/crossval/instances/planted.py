"""Instances on which a wrong shortcut misses the optimum.

A DP that leaves out some steps, splits or shapes of tree is right unless every optimum needs one
of them, and random prices hardly ever arrange that. So `planted` draws a *plan* first, and then
prices under which it is the only good organization, however bad each of its steps looks from near
by. The plan need not be the optimum: the solvers decide that.

`few_prices` is for rules about ties and zeros. Each instance has a few prices at uneven odds of its
own, as in swarm testing (Groce et al., 2012).
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ...problem.groups import Group, Order, Step, steps_inside
from ...problem.numbers import Number
from ...problem.parsing.specs import table_spec
from .plans import random_plan
from .shapes import dense
from .stable_random import StableRandom

Prices = dict[Step, Number]

_PRICES = (0, 1, 2, 3, 5, 10, 11, 30, 100, 1000)
_PALETTES = ((1,), (1, 2), (0, 1), (0, 1, 2, 3), (2, 3, 5), (4, 5, 6, 7, 8, 9), (0, 1, 10))
_NEARLY_FREE = ((0,), (0, 1), (1,), (0, 1, 2, 3))
_MOST_LISTED = 5000  # steps that are priced one by one; any others have the default


class Drawn(NamedTuple):
    targets: list[Group]
    cost: dict[str, Any]
    weights: dict[str, Number]


class Setting(NamedTuple):
    kind: str  # of the cost
    first: str
    is_general: bool  # the two orders of a pair may then differ in price, and steps be disallowed


def planted(rng: StableRandom, names: list[str], count: int, setting: Setting) -> Drawn:
    plan = random_plan(rng, names, count)
    targets = list(map(frozenset, plan))
    if setting.kind != "table":
        return _by_formula(rng, targets, setting)

    users = Counter(step for order in plan for step in _paid_steps(order, setting))
    shares = _shares(rng, users)
    has_decoys = rng.chance(0.5)
    prices: Prices = {step: shares[step] * (users[step] if has_decoys else 1) for step in users}
    dear = int(sum(prices.values())) + 1  # one such step costs more than the whole plan
    barred = math.inf if setting.is_general and rng.chance(0.2) else dear * rng.pick((1, 10, 10))

    # A wrong way is cheap to enter, and dear to leave for a group of the plan.
    formed = {frozenset(order[:size]) for order in plan for size in range(1, len(order) + 1)}
    odds_of_free = rng.pick((0, 0, 0, 0.3) if has_decoys else (0, 0.3, 0.7, 1, 1))
    nearly_free = rng.pick(_NEARLY_FREE)
    others: Prices = {}
    for group, element in _listable(targets, setting):
        if group | {element} in formed:
            others[group, element] = barred
        else:
            others[group, element] = rng.pick(nearly_free) if rng.chance(odds_of_free) else dear
    if has_decoys:
        by_group = {group | {element}: share for (group, element), share in shares.items()}
        others |= _decoys(rng, plan, by_group, formed, setting)
    return Drawn(targets, _table([others, prices], setting), {})


def few_prices(rng: StableRandom, names: list[str], count: int, setting: Setting) -> Drawn:
    family = dense(rng, names, count)
    targets = list(dict.fromkeys(map(frozenset, filter(None, family)))) or [frozenset(names)]
    if setting.kind != "table":
        return _by_formula(rng, targets, setting)
    price = _few_prices(rng)
    prices: Prices = {step: price() for step in _listable(targets, setting)}
    return Drawn(targets, _table([prices], setting), {})


PRICED_SHAPES = {shape.__name__: shape for shape in (planted, few_prices)}


def _few_prices(rng: StableRandom) -> Callable[[], int]:
    chosen = rng.shuffled(_PRICES)[: rng.between(2, 4)]
    urn = [price for price in chosen for _ in range(rng.pick((1, 2, 4, 8)))]
    return lambda: rng.pick(urn)


def _by_formula(rng: StableRandom, targets: list[Group], setting: Setting) -> Drawn:
    """Only the family and the numbers can be planted here, so ties and extremes must do."""
    names = sorted(frozenset().union(*targets))
    price = _few_prices(rng)
    cost: dict[str, Any] = {"kind": setting.kind, "first": setting.first}
    if setting.kind == "size":
        first_price = 0 if setting.first == "free" else price()
        cost = {"kind": "size", "prices": [first_price, *(price() for _ in names[1:])]}
    elif setting.kind == "random":
        cost |= {"seed": rng.between(0, 10**6), "low": 0, "high": rng.pick((1, 3, 10, 1000))}
    elif setting.kind in ("merged", "smaller"):
        cost["beta"] = rng.pick((1, 1, 2, 0.5))
    is_weighted = setting.kind in ("element", "merged", "smaller")
    return Drawn(targets, cost, {name: price() for name in names} if is_weighted else {})


def _shares(rng: StableRandom, users: Counter[Step]) -> dict[Step, int]:
    """Return what each user of a step pays. Some shared steps may be far dearer than the rest."""
    palette = rng.pick(_PALETTES)
    factor = rng.pick((1, 1, 10, 10, 30, 1000))
    dear = rng.some((step for step in users if users[step] > 1), rng.pick((0.4, 1)))
    return {step: rng.pick(palette) * (factor if step in dear else 1) for step in users}


def _decoys(
    rng: StableRandom,
    plan: list[Order],
    shares: dict[Group, int],
    formed: set[Group],
    setting: Setting,
) -> Prices:
    """Give each target a route of its own, which costs one more than its share of the plan.

    So each alone prefers its decoy, and together they prefer the plan. That misleads a rule which
    reasons from the shortest paths of single targets. A decoy is free but for its last step.
    """
    common = sorted(frozenset.intersection(*map(frozenset, plan)))
    lure = rng.pick(common) if common and rng.chance(0.3) else None  # a first step for all
    depths = range(max(map(len, plan)))  # at which a decoy leaves the plan
    decoys: Prices = {}
    for kept in depths if rng.chance(0.7) else [rng.pick(depths[:3])]:
        for order in _both_ways(plan) if kept == 1 and not setting.is_general else plan:
            rest = order[kept:][::-1] if rng.chance(0.9) else rng.shuffled(order[kept:])
            route = (*order[:kept], *sorted(rest, key=lambda name: name != lure))
            steps = _paid_steps(route, setting, kept)
            if steps[1:] and formed.isdisjoint(group for group, _ in steps[1:]):
                planned = _paid_steps(order, setting, kept)
                share = sum(shares.get(group | {element}, 0) for group, element in planned)
                decoys = dict.fromkeys(steps, 0) | decoys | {steps[-1]: share + 1}
    return decoys


def _both_ways(plan: list[Order]) -> list[Order]:
    """A DP may start a pair with either element."""
    return [*plan, *((*order[:2][::-1], *order[2:]) for order in plan)]


def _paid_steps(order: Order, setting: Setting, start: int = 0) -> list[Step]:
    start = max(start, setting.first == "free")
    return [(frozenset(order[:size]), order[size]) for size in range(start, len(order))]


def _listable(targets: Sequence[Group], setting: Setting) -> list[Step]:
    steps = islice(steps_inside(targets), _MOST_LISTED)
    return [step for step in steps if step[0] or setting.first == "charged"]


def _table(layers: list[Prices], setting: Setting) -> dict[str, Any]:
    """A later layer overrides an earlier one. The commonest price of the first is the default."""
    prices: Prices = {}
    for layer in layers:
        for (group, element), price in layer.items():
            prices[group, element] = price
            if len(group) == 1 and not setting.is_general:
                prices[frozenset([element]), min(group)] = price
    finite = Counter(price for price in layers[0].values() if price < math.inf)
    [(default, _)] = finite.most_common(1) or [(1, 0)]
    listed = {step: price for step, price in prices.items() if price != default}
    return table_spec(listed) | {"default": default, "first": setting.first}
