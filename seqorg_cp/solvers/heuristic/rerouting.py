"""Rerouting: the shortest path heuristic (Takahashi and Matsuyama, 1980), with ruin and recreate.

It gives reduced-cost fixing its upper bound, and looks only at the flows that are left. It promises
nothing but a subtree. A round takes two passes over the flows of the targets that it moves.
"""

import numpy as np

from ..compiling import Bools, Floats, Ints32, StopFlag, compiled, compiled_entry
from ..steiner.dag import ROOT
from ..steiner.network import Network, shortest_path

_MOST_CUTS = 4  # edges in one round: more would undo what is good in the tree
_MOST_DISTRUST = 0.7  # of the guide, drawn anew in each round so that rounds differ
_TIE_BREAK = 1e-6  # what is left of the guide when the true costs count


@compiled()
def _ruin(network: Network, taken: Bools, users: Ints32) -> np.ndarray:
    """Cut a few edges. Clear the paths over them, and return the targets without one, shuffled.

    `users` gets how many of the other targets take each edge.
    """
    flows = np.flatnonzero(taken)
    is_cut = np.zeros(len(users), np.bool_)
    cuts = np.random.randint(1, _MOST_CUTS + 1) if len(flows) else 0
    for _ in range(cuts):
        is_cut[network.edge[flows[np.random.randint(len(flows))]]] = True

    lost = np.zeros(len(network.start), np.int64)
    lost_count = 0
    end = 0
    for target in range(len(network.start) - 1):
        first = end
        is_lost = not len(flows)
        while end < len(flows) and flows[end] < network.start[target + 1]:
            is_lost = is_lost or is_cut[network.edge[flows[end]]]
            end += 1
        for flow in flows[first:end]:
            taken[flow] = not is_lost
            users[network.edge[flow]] += not is_lost
        if is_lost:
            place = np.random.randint(lost_count + 1)
            lost[lost_count] = lost[place]
            lost[place] = target
            lost_count += 1
    return lost[:lost_count]


@compiled_entry()
def reroute(
    network: Network,
    cost: Floats,
    guide: Floats,
    best: Bools,
    least: float,
    rounds: int,
    seed: int,
    stop: StopFlag,
) -> tuple[np.ndarray, float]:
    """Improve on the flows marked in `best`, whose edges weigh `least`, and return the same two.

    Each round takes out some targets and puts them back one by one, on edges that are free once
    used. First they see the per-flow lengths `guide`, which foresee sharing, then the true costs.
    If no flow is marked, the first round places all targets.
    """
    start, edge_of, tail, head = network
    np.random.seed(seed)
    distance = np.zeros(head.max() + 1)
    into = np.zeros(len(distance), np.int64)
    lengths = np.empty(len(guide))
    for _ in range(rounds):
        taken = best.copy()
        users = np.zeros(len(cost), np.int32)
        lost = _ruin(network, taken, users)
        for trust in (1 - _MOST_DISTRUST * np.random.random() ** 2, _TIE_BREAK):
            for target in lost:
                for flow in range(start[target], start[target + 1]):
                    at, edge = np.uint64(flow), np.uint64(edge_of[flow])  # as in shortest_path
                    users[edge] -= taken[at]
                    taken[at] = False
                    length = cost[edge] + trust * (guide[at] - cost[edge])
                    lengths[at] = 0.0 if users[edge] else length
                vertex = shortest_path(network, target, lengths, distance, into)
                while vertex != ROOT:
                    flow = into[vertex]
                    users[edge_of[flow]] += 1
                    taken[flow] = True
                    vertex = tail[flow]

        weight = 0.0
        for used in np.flatnonzero(users):
            weight += cost[used]
        if weight <= least:
            best = taken
            least = weight
        if stop[0]:
            break
    return best, least
