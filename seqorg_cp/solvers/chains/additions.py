"""`max_additions` as a row per element.

A chain from g up to h adds each element of h − g once, in whatever order. So the two ends of an
edge settle what it uses, and an organization's image has exactly the organization's counts.
"""

from collections import Counter
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from ...problem.constraints import MaxAdditions
from ...problem.instance import Instance, constraints_of
from ..steiner.dag import SideConstraints, StepGraph


def addition_rows(graph: StepGraph, tail: np.ndarray, head: np.ndarray) -> SideConstraints:
    """Return the rows over edges with these ends. Elements in the same vertices share one."""
    limit, elements = _limit_and_elements(graph.instance)
    holds = np.zeros((len(graph.masks), len(elements)), bool)  # by vertex and row
    for row, element in enumerate(elements):
        holds[:, row] = graph.masks & graph.bit[element] != 0
    holds = np.unique(holds, axis=1)
    adds = holds[head] & ~holds[tail]
    return SideConstraints(csr_array(adds).astype(np.int64), np.full(holds.shape[1], limit))


def _limit_and_elements(instance: Instance) -> tuple[int, list[str]]:
    """Each order adds an element once, so one that few targets hold cannot break the limit."""
    limits = [each.limit for each in constraints_of(instance, MaxAdditions)]
    limit = min([*limits, len(instance.targets)])
    holders = Counter(chain.from_iterable(instance.targets))
    return limit, [element for element in instance.elements if holders[element] > limit]
