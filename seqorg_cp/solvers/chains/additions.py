"""The sums that are `per_element`, as a row for each element.

A chain from g up to h adds each element of h − g once, in whatever order. So the two ends of an
edge settle what it uses. On H an organization's image has the same counts. On the intersections it
has no higher ones in case (A) of on_intersections.py, but may have in case (B).
"""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csc_array

from ...problem.instance import Instance, most_additions
from ...problem.sums import crowded
from ..steiner.dag import SideConstraints


def addition_rows(
    instance: Instance,
    masks: np.ndarray,
    bit: Mapping[str, int],
    tail: np.ndarray,
    head: np.ndarray,
) -> SideConstraints:
    """Return the rows over edges with these ends. A vertex's mask has the bit of each element."""
    limit = int(min(most_additions(instance), len(instance.targets)))
    crowded_bits = sorted({bit[name] for name in crowded(instance.targets, limit)})

    adding_edges = {}  # elements that are in the same vertices share a row
    for each in crowded_bits:
        holds = masks & each != 0  # by vertex
        adding_edges[holds.tobytes()] = np.flatnonzero(holds[head] & ~holds[tail])

    rows = list(adding_edges.values())
    edges = np.concatenate([np.empty(0, int), *rows])
    starts = np.cumsum([0, *map(len, rows)])
    amounts = csc_array((np.ones_like(edges), edges, starts), shape=(len(tail), len(rows)))
    return SideConstraints(amounts.tocsr(), np.full(len(rows), limit))
