"""The flows as compiled loops read them, and one target's shortest path over its own flows."""

from typing import NamedTuple

import numpy as np

from ..compiling import Floats, Ints, Ints32, compiled
from .dag import ROOT, Dag, Flows


class Network(NamedTuple):
    start: Ints  # by target: its first flow
    edge: Ints  # by flow, as are the rest
    tail: Ints32
    head: Ints32


def network_of(dag: Dag, flows: Flows) -> Network:
    tail = dag.tail[flows.edge].astype(np.int32)
    head = dag.head[flows.edge].astype(np.int32)
    return Network(flows.start, flows.edge, tail, head)


@compiled()
def shortest_path(
    network: Network, target: int, lengths: Floats, distance: Floats, into: Ints
) -> int:
    """Fill in each vertex's distance and last flow, and return the target's vertex.

    The flows are sorted by head, so one pass does it. Unsigned indices spare numba's test for
    negative ones, in the loop where the Lagrangian solver spends most of its time.
    """
    tail, head = network.tail, network.head
    distance[ROOT] = 0
    vertex = ROOT
    least = 0.0
    best = -1
    for flow in range(network.start[target], network.start[target + 1]):
        at = np.uint64(flow)
        if head[at] != vertex:
            vertex = head[at]
            least = np.inf
        length = distance[np.uint32(tail[at])] + lengths[at]
        if length < least:
            least = length
            best = flow
        distance[np.uint32(vertex)] = least
        into[np.uint32(vertex)] = best
    return vertex
