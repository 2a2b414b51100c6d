"""Lagrangian relaxation (Geoffrion, 1974) of the multi-commodity flow formulation.

Each flow has a multiplier, and those of an edge sum to at most its cost. Then no subtree weighs
less than the sum of each target's shortest path under its own multipliers. The best ones give the
bound of the LP, and projected subgradient steps (Held, Wolfe and Crowder, 1974) approach them.
"""

import numpy as np

from ..compiling import compiled
from ..steiner.dag import ROOT

# The arrays of a flow variable: where each target's begin, and their edges, tails and heads.
NETWORK = "Tuple((i8[::1], i8[::1], i4[::1], i4[::1]))"
Network = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]

_MOMENTUM = 0.8  # of the last direction, against zigzags
_DECAY = 0.7  # of the step size, when the bound stalls


@compiled()
def shortest_path(
    network: Network, target: int, lengths: np.ndarray, distance: np.ndarray, into: np.ndarray
) -> int:
    """Fill `distance` and `into` over one target's flows, and return the target's vertex."""
    start, _, tail, head = network
    distance[ROOT] = 0
    vertex, least, best = ROOT, 0.0, -1
    for flow in range(start[target], start[target + 1]):
        at = np.uint64(flow)
        if head[at] != vertex:
            vertex, least = head[at], np.inf
        length = distance[np.uint32(tail[at])] + lengths[at]
        if length < least:
            least, best = length, flow
        distance[np.uint32(vertex)], into[np.uint32(vertex)] = least, best
    return vertex


@compiled()
def _project(multipliers: np.ndarray, sharers: np.ndarray, cost: float) -> None:
    """Move one edge's multipliers to the nearest that are not negative and sum to its cost."""
    level, count = -np.inf, len(sharers) + 1
    while True:
        total, above = 0.0, 0
        for flow in sharers:
            if multipliers[flow] > level:
                total += multipliers[flow]
                above += 1
        if above >= count or above == 0:
            break
        level, count = (total - cost) / above, above
    for flow in sharers:
        multipliers[flow] = max(multipliers[flow] - level, 0.0)


@compiled(f"({NETWORK}, f8[::1], i8[::1], i8[::1], f8[::1], f8[::1], f8, f8, f8, i8, i8, u1[::1])")
def subgradient_ascent(
    network: Network,
    cost: np.ndarray,
    sharer_start: np.ndarray,
    sharers: np.ndarray,
    best_multipliers: np.ndarray,
    usage: np.ndarray,
    upper: float,
    enough: float,
    step_size: float,
    iterations: int,
    patience: int,
    stop: np.ndarray,
) -> float:
    """Improve `best_multipliers` until their bound is above `enough`, by Polyak steps to `upper`.

    `usage` gets how often each flow was on a shortest path. `sharers` lists the flows by edge.
    The step size falls after `patience` steps without a gain, and its last value is returned.
    """
    start, edge_of, tail, head = network
    distance, into = np.zeros(head.max() + 1), np.zeros(head.max() + 1, np.int64)
    multipliers, direction = best_multipliers.copy(), np.zeros(len(best_multipliers))
    for edge in range(len(cost)):
        _project(multipliers, sharers[sharer_start[edge] : sharer_start[edge + 1]], cost[edge])
    active, heat, active_count = np.empty(len(cost), np.int64), np.zeros(len(cost)), 0
    best, stalled, done = -np.inf, 0, 0
    while done < iterations:
        bound, done = 0.0, done + 1
        for target in range(len(start) - 1):
            vertex = shortest_path(network, target, multipliers, distance, into)
            bound += distance[vertex]
            while vertex != ROOT:
                flow = into[vertex]
                usage[flow] += 1
                direction[flow] += 1 - _MOMENTUM
                if not heat[edge_of[flow]]:
                    active[active_count] = edge_of[flow]
                    active_count += 1
                heat[edge_of[flow]] = 1.0
                vertex = tail[flow]
        stalled += 1
        if bound > best:
            best, stalled = bound, 0
            for flow in range(len(multipliers)):
                best_multipliers[flow] = multipliers[flow]
        if stalled >= patience:
            step_size, stalled = step_size * _DECAY, 0
        if best > enough or stop[0]:
            break
        norm = 1e-9
        for edge in active[:active_count]:
            total, squares, count = 0.0, 0.0, 0
            for flow in sharers[sharer_start[edge] : sharer_start[edge + 1]]:
                if multipliers[flow] > 0 or direction[flow] > 0:
                    total += direction[flow]
                    squares += direction[flow] ** 2
                    count += 1
            norm += (squares - total * total / max(count, 1)) * cost[edge]
        step = step_size * (upper - bound) / max(norm, 1e-9 * upper)
        still_active = 0
        for edge in active[:active_count]:
            flows = sharers[sharer_start[edge] : sharer_start[edge + 1]]
            heat[edge] = heat[edge] * _MOMENTUM if heat[edge] > 0.01 else 0.0
            for flow in flows:
                multipliers[flow] += step * direction[flow] * cost[edge]
                direction[flow] *= _MOMENTUM if heat[edge] else 0.0
            _project(multipliers, flows, cost[edge])
            active[still_active] = edge
            still_active += heat[edge] > 0
        active_count = still_active
    for flow in range(len(usage)):
        usage[flow] /= done
    return step_size


@compiled(f"({NETWORK}, f8[::1], i8)")
def bounds_if_used(
    network: Network, multipliers: np.ndarray, edge_count: int
) -> tuple[float, np.ndarray]:
    """Return the Lagrangian bound, and per flow a bound on the subtrees that use it.

    That target pays for its detour. Each other one takes its own detour over the edge, or else its
    multiplier there is paid without being counted.
    """
    start, edge_of, tail, head = network
    distance, into = np.zeros(head.max() + 1), np.zeros(head.max() + 1, np.int64)
    onward = np.zeros(head.max() + 1)
    detours, waste = np.empty(len(multipliers)), np.zeros(edge_count)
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
    for flow in range(len(multipliers)):
        detours[flow] += bound + waste[edge_of[flow]] - min(multipliers[flow], detours[flow])
    return bound, detours


@compiled(f"({NETWORK}, f8[::1], f8, i8, u1[::1])")
def dual_ascent(
    network: Network, cost: np.ndarray, rise: float, rounds: int, stop: np.ndarray
) -> np.ndarray:
    """Return good first multipliers, by dual ascent (Wong, 1984).

    The targets take turns to lengthen their shortest paths by `rise`, from their own ends.
    A target takes no more of an edge's cost than it needs for that, and leaves the rest to others.
    """
    start, edge_of, tail, head = network
    multipliers, left = np.zeros(len(edge_of)), cost.copy()
    onward = np.zeros(head.max() + 1)
    reached, is_done = np.zeros(len(start) - 1), np.zeros(len(start) - 1, np.bool_)
    for _ in range(rounds):
        for target in range(len(start) - 1):
            if is_done[target] or stop[0]:
                continue
            first, end = start[target], start[target + 1]
            level = reached[target] + rise
            for flow in range(first, end):
                onward[tail[flow]] = level
            onward[head[end - 1]] = 0
            for flow in range(end - 1, first - 1, -1):
                length = multipliers[flow] + left[edge_of[flow]] + onward[head[flow]]
                onward[tail[flow]] = min(onward[tail[flow]], length)
            reached[target], is_done[target] = onward[ROOT], onward[ROOT] < level
            for flow in range(first, end):
                higher = min(onward[tail[flow]], onward[ROOT])
                multiplier = max(higher - onward[head[flow]], 0.0)
                left[edge_of[flow]] = max(left[edge_of[flow]] + multipliers[flow] - multiplier, 0.0)
                multipliers[flow] = multiplier
    return multipliers
