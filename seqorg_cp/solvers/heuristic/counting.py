"""Lower bounds from counting the steps that every organization takes, whatever its constraints."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from ...problem.instance import Instance
from ...problem.numbers import Number, total

_LARGEST_LOOKED_AT = 50  # targets; smaller ones seldom raise the bound
_MAX_PRICED_CELLS = 10**6  # past this a last step counts for nothing, to keep the start quick
_ROUNDING = 1e-12  # relative; far above the error of the sums


def counting_bound(instance: Instance) -> Number:
    if not instance.targets:
        return 0
    largest = sorted(instance.targets, key=len)[-_LARGEST_LOOKED_AT:]
    cost = instance.cost
    alone = [cost.along(cost.chain(t)) for t in largest] if cost.chain_is_optimal else []
    return max(_by_element(instance), _by_size(instance, alone), *map(total, alone))


def _by_element(instance: Instance) -> Number:
    """Each element is added at least once, in a step of its own.

    It can go unpaid only by being the first of every target that holds it. Spread its price over
    those targets: as a target has one first element, it saves no more than its largest share.
    """
    cost = instance.cost
    least = {name: cost.least(name) for name in instance.elements}
    saving = {name: max(0, price - cost((), name)) for name, price in least.items()}
    whole = total(least.values())
    if not any(saving.values()):
        return whole
    holders = Counter(chain.from_iterable(instance.targets))
    share = {name: saving[name] / holders[name] for name in least}
    saved = math.fsum(max(map(share.__getitem__, target)) for target in instance.targets)
    if all(isinstance(price, int) for price in [*least.values(), *saving.values()]):
        return whole - math.floor(saved * (1 + _ROUNDING))
    return whole * (1 - _ROUNDING) - saved


def _by_size(instance: Instance, alone: list[Sequence[Number]]) -> Number:
    """The groups of one size include the targets of that size, and a part of each larger target."""
    cost = instance.cost
    last_steps: dict[int, list[Number]] = defaultdict(list)
    cells = 0
    for target in instance.targets:
        if cost.branches_at_intersections:  # the lightest element is the cheapest to add
            endings: Iterable[str] = [min(target, key=cost.weights.__getitem__)]
        else:
            cells += len(target) ** 2 + 20 * len(target)
            endings = target if cells <= _MAX_PRICED_CELLS else ()
        prices = (cost(target - {name}, name) for name in endings)
        last_steps[len(target)].append(min(prices, default=0))
    cheapest = min(map(cost.least, instance.elements))
    floors: list[Number] = [0] + [cheapest] * (max(last_steps) - 1)
    if not cost.by_element:  # then each step of a best chain is the cheapest of its size
        for steps in alone:
            floors[: len(steps)] = map(max, floors, steps)
    bound = total(max(floor, total(last_steps[size])) for size, floor in enumerate(floors, 1))
    return 0 if bound == math.inf else bound  # an exact solver will say "infeasible"
