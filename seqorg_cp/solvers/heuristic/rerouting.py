"""Rerouting: the shortest path heuristic (Takahashi and Matsuyama, 1980), with ruin and recreate.

It gives reduced-cost fixing its upper bound, and looks only at the flows that are left.
"""

import numpy as np

from ..compiling import compiled
from ..lagrangian.bound import NETWORK, Network, shortest_path
from ..steiner.dag import ROOT


@compiled()
def _ruin(network: Network, taken: np.ndarray, users: np.ndarray) -> np.ndarray:
    """Cut a few edges. Clear the paths over them, and return the targets without one, shuffled."""
    start, edge_of, _, _ = network
    flows, is_cut = np.flatnonzero(taken), np.zeros(len(users), np.bool_)
    for _ in range(np.random.randint(1, 5) if len(flows) else 0):
        is_cut[edge_of[flows[np.random.randint(len(flows))]]] = True
    lost, count, end = np.zeros(len(start), np.int64), 0, 0
    for target in range(len(start) - 1):
        first, is_lost = end, not len(flows)
        while end < len(flows) and flows[end] < start[target + 1]:
            is_lost, end = is_lost or is_cut[edge_of[flows[end]]], end + 1
        for flow in flows[first:end]:
            taken[flow] = not is_lost
            users[edge_of[flow]] += not is_lost
        if is_lost:
            other = np.random.randint(count + 1)
            lost[count], lost[other], count = lost[other], target, count + 1
    return lost[:count]


@compiled(f"({NETWORK}, f8[::1], f8[::1], b1[::1], f8, i8, i8, u1[::1])")
def reroute(
    network: Network,
    cost: np.ndarray,
    guide: np.ndarray,
    best: np.ndarray,
    least: float,
    rounds: int,
    seed: int,
    stop: np.ndarray,
) -> tuple[np.ndarray, float]:
    """Improve on the flows marked in `best`, whose edges weigh `least`, and return the same two.

    Each round takes out some targets and puts them back one by one, on edges that are free once
    used. First they see the per-flow lengths `guide`, which foresee sharing, then the true costs.
    If no flow is marked, the first round places all targets.
    """
    start, edge_of, tail, head = network
    np.random.seed(seed)
    distance, into = np.zeros(head.max() + 1), np.zeros(head.max() + 1, np.int64)
    lengths = np.empty(len(guide))
    for _ in range(rounds):
        taken, users = best.copy(), np.zeros(len(cost), np.int32)
        lost = _ruin(network, taken, users)
        for trust in (1 - 0.7 * np.random.random() ** 2, 1e-6):
            for target in lost:
                for flow in range(start[target], start[target + 1]):
                    at, edge = np.uint64(flow), np.uint64(edge_of[flow])
                    users[edge], taken[at] = users[edge] - taken[at], False
                    length = cost[edge] + trust * (guide[at] - cost[edge])
                    lengths[at] = 0.0 if users[edge] else length
                vertex = shortest_path(network, target, lengths, distance, into)
                while vertex != ROOT:
                    users[edge_of[into[vertex]]] += 1
                    taken[into[vertex]], vertex = True, tail[into[vertex]]
        weight = 0.0
        for index in np.flatnonzero(users):
            weight += cost[index]
        if weight <= least:
            best, least = taken, weight
        if stop[0]:
            break
    return best, least
