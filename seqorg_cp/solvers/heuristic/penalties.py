"""The local search under a sum per element: annealing in which crowded elements cost more.

An element is added once per target that holds it, less once per fork that does. So the dearer it
is, the more the search shares it. After each short cycle, the elements over the limit get a higher
penalty, as in the breakout method (Morris, 1993). Once none is over, all penalties shrink.

It knows no other constraint, and guarantees nothing. Under costs that do not go by the element
alone, the price of its last step stands in.
"""

import math
from itertools import cycle

import numpy as np

from ...problem.instance import forks_at_intersections, most_additions
from ...problem.organization import Organization
from ..contract import Options
from .annealing import Annealing
from .regrafting import NONE, Tree

# Tried on real families of 14 to 300 targets. Values within a factor of 2 did about as well.
_RAISE = 0.2  # of a penalty, times a fork's typical saving
_SHRINKAGE = 0.7
_HEATS = (0.4, 0.15)  # in turn. A hotter cycle would undo what the penalties have achieved
_PATIENCE = 100  # cycles without a gain, in a run that need not persist


def improve(options: Options) -> None:
    incumbent = options.incumbent
    instance = incumbent.instance
    limit = most_additions(instance)
    search = Annealing(instance, by_element=True)
    prices = search.measure.sizes
    holders = np.array([len(twins.holders) for twins in search.classes], int)
    moves = options.params.annealing.moves_per_target * len(instance.targets)
    is_exact = forks_at_intersections(instance)  # or else the pool does better, once it has a start

    start = search.tree(incumbent.organization or _latest_candidate(options))
    tree, _ = search.cycle(start, heat=1, moves=0, seed=0, options=options)  # weighs its nodes
    raise_by = _RAISE * search.typical_worth(tree)
    penalties = np.zeros(len(prices))
    least_cost = math.inf
    last_gain = 0
    for number, heat in options.clock.checking(enumerate(cycle(_HEATS))):
        additions = holders - _forks_with_each_class(tree)[: len(holders)]
        is_over = additions > limit
        if is_over.any():
            penalties[is_over] += raise_by
        else:
            penalties *= _SHRINKAGE
            cost = float(additions @ prices)
            if cost < least_cost:
                least_cost = cost
                last_gain = number
                incumbent.offer_if_feasible(search.orders(tree), "local search")
        has_stalled = number - last_gain > _PATIENCE
        persists = options.persist and (is_exact or least_cost == math.inf)
        if options.is_served or (has_stalled and not persists):
            return
        search.measure = search.measure._replace(sizes=prices + penalties)
        tree, _ = search.cycle(tree, heat, moves, options.params.seed_of(number), options)


def _latest_candidate(options: Options) -> Organization | None:
    """It is likely the best without the constraints."""
    recent = list(options.incumbent.candidate_solutions)  # another thread may add to them
    return Organization(recent[-1], options.incumbent.instance.cost) if recent else None


def _forks_with_each_class(tree: Tree) -> np.ndarray:
    forks = tree.common[tree.children[:, 0] != NONE]
    holds = np.unpackbits(forks.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    return holds.sum(axis=0, dtype=int)
