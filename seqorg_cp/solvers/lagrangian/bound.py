"""Lagrangian relaxation (Geoffrion, 1974) of the multi-commodity flow formulation.

Each flow, a pair of a target t and an edge e, has a multiplier μ_t(e) ≥ 0, and those of an edge sum
to at most its cost. A subtree pays for each of its edges at least the multipliers of the targets
whose paths take it. So no subtree weighs less than L, the sum of each target's shortest path under
its own multipliers.

That holds for any such multipliers. The best ones give the bound of the LP, and ascent.py only
looks for them. Each evaluation of L takes one pass over the flows.
"""

import numpy as np

from ..compiling import Bools, Floats, Ints, compiled_entry
from ..steiner.dag import ROOT
from ..steiner.network import Network, shortest_path


@compiled_entry()
def bounds_if_used(
    network: Network, multipliers: Floats, edge_count: int
) -> tuple[float, np.ndarray]:
    """Return L, and per flow a bound on the subtrees that use it.

    Let the detour d_t(e) be what the shortest path of t grows by if it must take e. If t takes e,
    the subtree pays d_t(e) on top of L. Each other target u takes its own detour over e, or else
    μ_u(e) is paid for without being counted in L: it wastes min(μ_u(e), d_u(e)) at least.
    """
    start, edge_of, tail, head = network
    vertex_count = head.max() + 1
    distance = np.zeros(vertex_count)  # from the root
    onward = np.zeros(vertex_count)  # to the terminal
    into = np.zeros(vertex_count, np.int64)
    detours = np.empty(len(multipliers))
    waste = np.zeros(edge_count)
    bound = 0.0
    for target in range(len(start) - 1):
        terminal = shortest_path(network, target, multipliers, distance, into)
        bound += distance[terminal]
        for flow in range(start[target], start[target + 1]):
            onward[tail[flow]] = onward[head[flow]] = np.inf
        onward[terminal] = 0
        for flow in range(start[target + 1] - 1, start[target] - 1, -1):
            rest = multipliers[flow] + onward[head[flow]]
            onward[tail[flow]] = min(onward[tail[flow]], rest)
            detours[flow] = distance[tail[flow]] + rest - distance[terminal]
            waste[edge_of[flow]] += min(multipliers[flow], detours[flow])

    if_used = np.empty(len(multipliers))
    for flow in range(len(multipliers)):
        own_waste = min(multipliers[flow], detours[flow])
        if_used[flow] = detours[flow] + (bound + waste[edge_of[flow]] - own_waste)
    return bound, if_used


@compiled_entry()
def fit_to_costs(network: Network, multipliers: Floats, cost: Floats) -> None:
    """Scale down multipliers that sum to more than their edge's cost. The bounds rest on this."""
    sums = np.zeros(len(cost))
    for flow, edge in enumerate(network.edge):
        if not 0 <= multipliers[flow] < np.inf:
            multipliers[flow] = 0.0
        sums[edge] += multipliers[flow]
    for flow, edge in enumerate(network.edge):
        if sums[edge] > cost[edge]:
            multipliers[flow] *= cost[edge] / sums[edge]


@compiled_entry()
def drop_dead_flows(network: Network, terminals: Ints, kept: Bools) -> None:
    """Clear the kept flows that are on no path of their target's kept flows to its terminal."""
    start, _, tail, head = network
    # By vertex: the last target for which it lies on such a path.
    to_terminal = np.full(max(head.max(), terminals.max()) + 1, -1)
    from_root = to_terminal.copy()
    for target, terminal in enumerate(terminals):
        to_terminal[terminal] = from_root[ROOT] = target
        for flow in range(start[target + 1] - 1, start[target] - 1, -1):
            kept[flow] = kept[flow] and to_terminal[head[flow]] == target
            if kept[flow]:
                to_terminal[tail[flow]] = target
        for flow in range(start[target], start[target + 1]):
            kept[flow] = kept[flow] and from_root[tail[flow]] == target
            if kept[flow]:
                from_root[head[flow]] = target
