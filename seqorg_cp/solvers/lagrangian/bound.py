"""Lagrangian relaxation (Geoffrion, 1974) of the multi-commodity flow formulation.

Each flow, a pair of a target t and an edge e, has a multiplier μ_t(e) ≥ 0, and those of an edge sum
to at most its cost. A subtree pays for each of its edges at least the multipliers of the targets
whose paths take it. So no subtree weighs less than L, the sum of each target's shortest path under
its own multipliers.

That holds for any such multipliers. The best ones give the bound of the LP, and the two ascents
here only look for them. Each evaluation of L takes one pass over the flows.
"""

from typing import NamedTuple

import numpy as np

from ..compiling import Floats, Ints, StopFlag, compiled, compiled_entry
from ..steiner.dag import ROOT
from ..steiner.network import Network, shortest_path

_MOMENTUM = 0.8  # of the last direction, against zigzags
_DECAY = 0.7  # of the step size, when the bound stalls
_FADED = 0.01  # an edge whose direction has shrunk by this factor is left alone, to save time
_TINY = 1e-9  # keeps a step finite where the direction vanishes


class Sharers(NamedTuple):
    """The flows of the edge e are `flow[start[e] : start[e + 1]]`."""

    start: Ints
    flow: Ints


class Ascent(NamedTuple):
    """How far the subgradient steps go."""

    aim: float  # the weight of a subtree, towards which each step is sized (Polyak)
    enough: float  # the ascent ends at a bound above this
    step_size: float
    steps: int
    patience: int  # steps without a gain until the step size falls


def sharers_of(network: Network, edge_count: int) -> Sharers:
    by_edge = np.argsort(network.edge, kind="stable")
    return Sharers(np.searchsorted(network.edge[by_edge], np.arange(edge_count + 1)), by_edge)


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


@compiled()
def _project(multipliers: Floats, flows: Ints, cost: float) -> None:
    """Move one edge's multipliers to the nearest that are not negative and sum to its cost.

    That takes one level off them all. It is found by leaving out those below it (Michelot, 1986).
    """
    level = -np.inf
    count = len(flows) + 1
    while True:
        total = 0.0
        above = 0
        for flow in flows:
            if multipliers[flow] > level:
                total += multipliers[flow]
                above += 1
        if above >= count or above == 0:
            break
        level = (total - cost) / above
        count = above
    for flow in flows:
        multipliers[flow] = max(multipliers[flow] - level, 0.0)


@compiled()
def _spread(multipliers: Floats, direction: Floats, flows: Ints) -> float:
    """Return the squared length of one edge's direction, without what projection would undo."""
    total = 0.0
    squares = 0.0
    count = 0
    for flow in flows:
        if multipliers[flow] > 0 or direction[flow] > 0:
            total += direction[flow]
            squares += direction[flow] ** 2
            count += 1
    return squares - total * total / max(count, 1)


@compiled_entry()
def subgradient_ascent(
    network: Network,
    cost: Floats,
    sharers: Sharers,
    best_multipliers: Floats,
    usage: Floats,
    ascent: Ascent,
    stop: StopFlag,
) -> float:
    """Improve `best_multipliers` by projected subgradient steps (Held, Wolfe and Crowder, 1974).

    A step raises the multipliers on the shortest paths, at the expense of the other targets on
    those edges. `usage` gets how often each flow was on a shortest path. Return the last step size.
    """
    distance = np.zeros(network.head.max() + 1)
    into = np.zeros(len(distance), np.int64)
    multipliers = best_multipliers.copy()
    for edge in range(len(cost)):
        flows = sharers.flow[sharers.start[edge] : sharers.start[edge + 1]]
        _project(multipliers, flows, cost[edge])

    direction = np.zeros(len(multipliers))
    recency = np.zeros(len(cost))  # by edge: 1 on a shortest path, and then fading to 0
    active = np.empty(len(cost), np.int64)  # the first `active_count` are the edges with a recency
    active_count = 0
    step_size = ascent.step_size
    best = -np.inf
    stalled = 0
    done = 0
    while done < ascent.steps:
        done += 1
        bound = 0.0
        for target in range(len(network.start) - 1):
            vertex = shortest_path(network, target, multipliers, distance, into)
            bound += distance[vertex]
            while vertex != ROOT:
                flow = into[vertex]
                edge = network.edge[flow]
                usage[flow] += 1
                direction[flow] += 1 - _MOMENTUM
                if not recency[edge]:
                    active[active_count] = edge
                    active_count += 1
                recency[edge] = 1.0
                vertex = network.tail[flow]

        stalled += 1
        if bound > best:
            best = bound
            stalled = 0
            for flow in range(len(multipliers)):  # numba copies a slice far more slowly
                best_multipliers[flow] = multipliers[flow]
        if stalled >= ascent.patience:
            step_size *= _DECAY
            stalled = 0
        if best > ascent.enough or stop[0]:
            break

        norm = _TINY
        for edge in active[:active_count]:
            flows = sharers.flow[sharers.start[edge] : sharers.start[edge + 1]]
            norm += _spread(multipliers, direction, flows) * cost[edge]
        step = step_size * (ascent.aim - bound) / max(norm, _TINY * ascent.aim)

        still_active = 0
        for edge in active[:active_count]:
            flows = sharers.flow[sharers.start[edge] : sharers.start[edge + 1]]
            recency[edge] = recency[edge] * _MOMENTUM if recency[edge] > _FADED else 0.0
            for flow in flows:
                multipliers[flow] += step * direction[flow] * cost[edge]
                direction[flow] *= _MOMENTUM if recency[edge] else 0.0
            _project(multipliers, flows, cost[edge])
            active[still_active] = edge
            still_active += recency[edge] > 0
        active_count = still_active

    for flow in range(len(usage)):
        usage[flow] /= done
    return step_size


@compiled_entry()
def dual_ascent(
    network: Network, cost: Floats, rise: float, rounds: int, stop: StopFlag
) -> np.ndarray:
    """Return good first multipliers, by dual ascent (Wong, 1984).

    The targets take turns to lengthen their shortest paths by `rise`, from their own ends.
    A target takes no more of an edge's cost than it needs for that, and leaves the rest to others.
    """
    start, edge_of, tail, head = network
    multipliers = np.zeros(len(edge_of))
    left = cost.copy()  # by edge: what no target has taken
    onward = np.zeros(head.max() + 1)  # the distance to the terminal, if all that is left is taken
    reached = np.zeros(len(start) - 1)  # by target: the length of its shortest path
    is_done = np.zeros(len(start) - 1, np.bool_)
    for _ in range(rounds):
        for target in range(len(start) - 1):
            if is_done[target] or stop[0]:
                continue
            first, end = start[target], start[target + 1]
            wanted = reached[target] + rise
            for flow in range(first, end):
                onward[tail[flow]] = wanted
            onward[head[end - 1]] = 0
            for flow in range(end - 1, first - 1, -1):
                length = multipliers[flow] + left[edge_of[flow]] + onward[head[flow]]
                onward[tail[flow]] = min(onward[tail[flow]], length)
            reached[target] = onward[ROOT]
            is_done[target] = onward[ROOT] < wanted

            for flow in range(first, end):
                higher = min(onward[tail[flow]], onward[ROOT])
                needed = max(higher - onward[head[flow]], 0.0)
                left[edge_of[flow]] = max(left[edge_of[flow]] + multipliers[flow] - needed, 0.0)
                multipliers[flow] = needed
    return multipliers
