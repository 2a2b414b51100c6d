"""Lower bounds from counting the steps that every organization takes, whatever its constraints.

`counting_bound` is the best of three: by element, by the size of the groups, and one target alone.
It takes about one pass over the targets. `private_steps_bound` is stronger where they share little,
and compares every pair of them. Sums of floats are rounded towards the weaker bound.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from ...problem.costs import Cost
from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT, Number, total
from ...problem.tolerances import LONG_SUM_ERROR
from ..clock import Clock

_LARGEST_LOOKED_AT = 50  # targets; smaller ones seldom raise the bound
_MAX_PRICED_CELLS = 10**6  # past this a last step counts for nothing, to keep the start quick
_CELLS_PER_CALL = 20  # a call of the cost takes as long as copying so many elements
_BATCH = 256  # targets in one product of matrices, which trades memory for speed


def counting_bound(instance: Instance) -> Number:
    if not instance.targets:
        return 0
    largest = sorted(instance.targets, key=len)[-_LARGEST_LOOKED_AT:]
    cost = instance.cost
    # The prices of each one's steps, where its best order is known.
    alone = [cost.along(cost.chain(each)) for each in largest] if cost.chain_is_optimal else []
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
        return whole - math.floor(saved * (1 + LONG_SUM_ERROR))
    return whole * (1 - LONG_SUM_ERROR) - saved


def _by_size(instance: Instance, alone: list[Sequence[Number]]) -> Number:
    """The groups of one size include the targets of that size, and a part of each larger target."""
    cost = instance.cost
    last_steps = _last_steps(instance)
    cheapest = min(map(cost.least, instance.elements))
    # The least price of a step into a group of 1, 2, ... elements.
    floors: list[Number] = [0] + [cheapest] * (max(last_steps) - 1)
    if not cost.by_element:  # then each step of a best chain is the cheapest of its size
        for steps in alone:
            floors[: len(steps)] = map(max, floors, steps)
    bound = total(max(floor, total(last_steps[size])) for size, floor in enumerate(floors, 1))
    return 0 if bound == math.inf else bound  # an exact solver will say "infeasible"


def _last_steps(instance: Instance) -> defaultdict[int, list[Number]]:
    """Return by size, for each target, a price that no step into it undercuts."""
    cost = instance.cost
    last_steps = defaultdict(list)
    cells = 0
    for target in instance.targets:
        if cost.branches_at_intersections:  # the lightest element is the cheapest to add
            endings: Iterable[str] = [min(target, key=cost.weights.__getitem__)]
        else:
            cells += len(target) * (len(target) + _CELLS_PER_CALL)
            endings = target if cells <= _MAX_PRICED_CELLS else ()
        prices = (cost(target - {name}, name) for name in endings)
        last_steps[len(target)].append(min(prices, default=0))
    return last_steps


def private_steps_bound(instance: Instance, clock: Clock) -> Number:
    """Sum the steps that a target cannot share with any that comes before it.

    Take the targets in any order. Each follows earlier ones only within its intersection with one
    of them, so the rest of its steps are new. Small targets go first, as they offer least to share.
    If the time runs out, the targets so far still give a bound.
    """
    import numpy as np
    from scipy.sparse import csr_array  # slow to import

    cost = instance.cost
    targets = sorted(instance.targets, key=len)
    weights = [cost.weights[name] if cost.by_element else 1 for name in instance.elements]
    are_exact = all(isinstance(each, int) for each in weights) and sum(weights) < EXACT_LIMIT
    column = {name: place for place, name in enumerate(instance.elements)}
    columns = [column[name] for target in targets for name in target]
    starts = np.cumsum([0, *map(len, targets)])
    holds = csr_array((np.ones(len(columns)), columns, starts), (len(targets), len(column)))
    private: list[Number] = []
    for start in range(0, len(targets), _BATCH):
        if not clock.remaining:
            break
        end = min(start + _BATCH, len(targets))
        batch = holds[start:end].toarray() * np.array(weights, float)
        shared = holds[:end] @ batch.T  # by any target so far, and one of the batch
        shared[start:] = np.triu(shared[start:], 1)  # only an earlier one counts
        for target, most in zip(targets[start:end], shared.max(axis=0).tolist(), strict=True):
            most = int(most) if are_exact else most * (1 + LONG_SUM_ERROR)
            private.append(_beyond(cost, target, most))
    return total(private)


def _beyond(cost: Cost, target: Group, shared: Number) -> Number:
    """Return the least that a target costs beyond a group of this weight, or of this size."""
    if cost.by_element:
        whole = total(map(cost.weights.__getitem__, target))
        if not isinstance(shared, int):
            whole *= 1 - LONG_SUM_ERROR
        alone = total(cost.along(cost.chain(target)))  # less, if its first step is free
        return max(0, min(whole - shared, alone))
    if cost.chain_is_optimal:  # each step of a best chain is the cheapest of its size
        return total(cost.along(cost.chain(target), int(shared)))
    steps = len(target) - max(int(shared), 1)  # `least` does not speak of a first step
    return total(sorted(map(cost.least, target))[:steps])
