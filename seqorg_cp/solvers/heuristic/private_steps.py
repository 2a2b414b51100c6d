"""A bound from the steps that a target cannot share with any that comes before it.

Take the targets in any order. Each follows earlier ones only within its intersection with one of
them, so the rest of its steps are new. Small targets go first, as they offer least to share.
"""

from itertools import takewhile

import numpy as np
from scipy.sparse import csr_array

from ...problem.costs import Cost
from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT, Number, total
from ..clock import Clock

_BATCH = 256  # targets in one product of matrices, which trades memory for speed
_ROUNDING = 1e-12  # relative; far above the error of the sums


def private_steps_bound(instance: Instance, clock: Clock) -> Number:
    """If the time runs out, the targets so far still give a bound."""
    cost, targets = instance.cost, sorted(instance.targets, key=len)
    weights = [cost.weights[name] if cost.by_element else 1 for name in instance.elements]
    are_exact = all(isinstance(each, int) for each in weights) and sum(weights) < EXACT_LIMIT
    column = {name: place for place, name in enumerate(instance.elements)}
    columns = [column[name] for target in targets for name in target]
    starts = np.cumsum([0, *map(len, targets)])
    holds = csr_array((np.ones(len(columns)), columns, starts), (len(targets), len(column)))
    private: list[Number] = []
    for start in takewhile(lambda _: clock.remaining, range(0, len(targets), _BATCH)):
        end = min(start + _BATCH, len(targets))
        shared = holds[:end] @ (holds[start:end].toarray() * np.array(weights, float)).T
        shared[start:] = np.triu(shared[start:], 1)
        for target, most in zip(targets[start:end], shared.max(axis=0).tolist(), strict=True):
            private.append(
                _beyond(cost, target, int(most) if are_exact else most * (1 + _ROUNDING))
            )
    return total(private)


def _beyond(cost: Cost, target: Group, shared: Number) -> Number:
    """Return the least that a target costs beyond a group of this weight, or of this size."""
    if cost.by_element:
        whole = total(map(cost.weights.__getitem__, target))
        rest = (whole if isinstance(shared, int) else whole * (1 - _ROUNDING)) - shared
        return max(0, min(rest, total(cost.along(cost.chain(target)))))
    if cost.chain_is_optimal:  # each step of a best chain is the cheapest of its size
        return total(cost.along(cost.chain(target), int(shared)))
    return total(sorted(map(cost.least, target))[: len(target) - max(int(shared), 1)])
