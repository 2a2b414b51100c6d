"""Smoothed block-coordinate ascent on the multipliers of bound.py. No proof rests on it.

Replace each target's shortest path by a soft minimum over all its paths, -T log Σ exp(-length / T).
The bound is then smooth, so it can be raised one edge at a time, as in Sinkhorn's method. Let P_t
be the *share* of that sum from the paths of t over the edge. The best split of the edge's cost is
near the projection of μ_t + T logit(P_t) on the simplex, and there is no step size.

A *place* is a pair of a target and a vertex. A sweep takes the edges in order, renews the places'
soft distances behind it, and reads those ahead from the sweep before. So it takes O(flows). All
lengths here are in units of T, which makes the ascent indifferent to the scale of the prices.
"""

from typing import NamedTuple

import numpy as np

from ..compiling import Floats, StopFlag, compiled, compiled_entry
from ..steiner.dag import ROOT
from ..steiner.network import Network

_FAR = 14.0  # a path that is longer by this has no share that counts; exp(-_FAR) ≪ _NEAREST
_NEAREST = 1e-4  # a detour: an edge that a path must take would have an infinite logit
_DEAREST = 1e100  # of an edge, so that no sum overflows
_UNREACHED = 1e300

# exp and log would take most of a sweep's time, so two functions are read from tables.
_PER_UNIT = 128
_GRID = np.arange(int(_FAR * _PER_UNIT) + 2) / _PER_UNIT
_STEEP = 0.125  # below this, the second function bends too much for its table
# log(1 + exp(-x)), by which a soft minimum is below the hard one, and -log(1 - exp(-x)):
_BOTH = np.where(_GRID < _FAR, np.log1p(np.exp(-_GRID)), 0)
_REST = np.where(_GRID < _FAR, -np.log1p(-np.exp(-_GRID.clip(_NEAREST))), 0)


class _Layout(NamedTuple):
    """The flows in the order of their edges. Indices are unsigned, which spares numba a test."""

    first: np.ndarray  # by edge that has flows: its first flow; and then their number
    cost: np.ndarray  # likewise
    origin: np.ndarray  # by flow: its number in the network
    target: np.ndarray
    tail: np.ndarray  # a place
    head: np.ndarray
    roots: np.ndarray  # by target: a place
    ends: np.ndarray
    place_count: int


@compiled(inline="always")
def _interpolated(table: Floats, x: float) -> float:
    scaled = (x if x < _FAR else _FAR) * _PER_UNIT  # also for NaN
    below = np.uint32(scaled)
    return table[below] + (scaled - below) * (table[below + np.uint32(1)] - table[below])


@compiled(inline="always")
def _soft_min(x: float, y: float) -> float:
    return min(x, y) - _interpolated(_BOTH, abs(x - y))


@compiled(inline="always")
def _loss_without(detour: float) -> float:
    """Return -log(1 - P): what the soft minimum grows by without the paths of this detour."""
    if detour < _STEEP:
        small = max(detour, _NEAREST)
        return small / 2 - np.log(small)
    return _interpolated(_REST, detour)


@compiled()
def _laid_out(network: Network, cost: Floats, temperature: float) -> _Layout:
    """Each target's flows are sorted by head, so a tail has its place before a flow leaves it."""
    start, edge_of, tail_of, head_of = network
    counts = np.bincount(edge_of)
    following = np.cumsum(counts) - counts  # by edge: where its next flow goes
    edges = np.flatnonzero(counts)
    first = np.append(following[edges], len(edge_of)).astype(np.uint32)

    origin, target = np.empty(len(edge_of), np.uint32), np.empty(len(edge_of), np.uint32)
    tail, head = np.empty_like(origin), np.empty_like(origin)
    roots, ends = np.empty(len(start) - 1, np.uint32), np.empty(len(start) - 1, np.uint32)
    # A vertex's places lie side by side, as the flows of an edge visit them together.
    next_place = np.zeros(head_of.max() + 2, np.int64)
    for own in range(len(start) - 1):
        next_place[ROOT + 1] += 1
        for flow in range(start[own], start[own + 1]):
            next_place[head_of[flow] + 1] += (
                flow == start[own] or head_of[flow] != head_of[flow - 1]
            )
    next_place = np.cumsum(next_place)
    place_count = next_place[-1]
    for own in range(len(start) - 1):
        next_place[ROOT] += 1
        roots[own] = ends[own] = next_place[ROOT] - 1
        for flow in range(start[own], start[own + 1]):
            next_place[head_of[flow]] += flow == start[own] or head_of[flow] != head_of[flow - 1]
            at = following[edge_of[flow]]
            following[edge_of[flow]] += 1
            origin[at], target[at] = flow, own
            tail[at] = next_place[tail_of[flow]] - 1
            head[at] = ends[own] = next_place[head_of[flow]] - 1
    scaled = np.minimum(cost[edges] / temperature, _DEAREST)
    return _Layout(first, scaled, origin, target, tail, head, roots, ends, place_count)


@compiled(allocates=False, fastmath={"contract", "reassoc", "nsz"}, error_model="numpy")
def _sweep(
    layout: _Layout,
    is_forward: bool,
    mu: Floats,
    behind: Floats,
    ahead: Floats,
    whole: Floats,
    scratch: np.ndarray,
) -> None:
    """Split each edge's cost anew. `whole` follows each target's soft minimum."""
    near, far = (layout.tail, layout.head) if is_forward else (layout.head, layout.tail)
    origins = layout.roots if is_forward else layout.ends
    behind[:] = _UNREACHED
    for own in range(len(origins)):
        behind[origins[own]] = 0.0
        whole[own] = ahead[origins[own]]
    # By flow of one edge, which has at most one per target: the μ that it asks for, and the soft
    # minimum over its target's other paths.
    wish, around = scratch[0], scratch[1]
    edge_count = len(layout.cost)
    for turn in range(edge_count):
        edge = np.uint32(turn if is_forward else edge_count - 1 - turn)
        begin = np.uint64(layout.first[edge])
        size = np.uint64(layout.first[edge + np.uint32(1)]) - begin
        total = 0.0
        for k in range(size):
            flow = begin + np.uint64(k)
            own_whole = whole[layout.target[flow]]
            even = own_whole - behind[near[flow]] - ahead[far[flow]]  # the μ that breaks even
            detour = mu[flow] - even
            loss = _loss_without(detour) if detour < _FAR else 0.0
            wish[k], around[k] = even + loss, own_whole + loss
            total += even + loss
        level = _level(wish, size, total, layout.cost[edge])
        for k in range(size):
            flow = begin + np.uint64(k)
            new = max(wish[k] - level, 0.0)
            reached = behind[near[flow]] + new
            whole[layout.target[flow]] = _soft_min(around[k], reached + ahead[far[flow]])
            mu[flow] = new
            behind[far[flow]] = _soft_min(behind[far[flow]], reached)


@compiled(inline="always")
def _level(wish: Floats, size: int, total: float, cost: float) -> float:
    """Return what to take off each wish, so that the positive ones sum to the cost.

    It is found by leaving out those below it, until none is (Michelot, 1986).
    """
    count = np.int64(size)
    while True:
        level = (total - cost) / count
        total, above = 0.0, np.int64(0)
        for k in range(size):
            total += wish[k] if wish[k] > level else 0.0
            above += wish[k] > level
        if above >= count or above == 0:
            return level
        count = above


@compiled(allocates=False)
def _spread(distance: Floats, layout: _Layout, is_forward: bool, mu: Floats) -> None:
    """Fill in the soft distances from the root, or to the terminals."""
    near, far = (layout.tail, layout.head) if is_forward else (layout.head, layout.tail)
    distance[:] = _UNREACHED
    for origin in layout.roots if is_forward else layout.ends:
        distance[origin] = 0.0
    for turn in range(len(mu)):
        flow = np.uint64(turn if is_forward else len(mu) - 1 - turn)
        distance[far[flow]] = _soft_min(distance[far[flow]], distance[near[flow]] + mu[flow])


@compiled_entry()
def ascend(
    network: Network,
    cost: Floats,
    multipliers: Floats,
    temperature: float,
    sweeps: int,
    stop: StopFlag,
) -> np.ndarray:
    """Improve the multipliers in place, by so many sweeps each way. Return each flow's share.

    Every flow must lie on a path of its target's flows from the root to its terminal, and
    there must be one. Rounding may leave an edge's multipliers above its cost.
    """
    layout = _laid_out(network, cost, temperature)
    mu = np.empty(len(multipliers))
    for flow in range(len(mu)):
        mu[flow] = min(multipliers[layout.origin[flow]] / temperature, _DEAREST)
    from_root, to_end = np.empty(layout.place_count), np.empty(layout.place_count)
    whole, scratch = np.empty(len(layout.roots)), np.empty((2, len(layout.roots)))
    _spread(to_end, layout, False, mu)
    for _ in range(sweeps):
        if stop[0]:
            break
        _sweep(layout, True, mu, from_root, to_end, whole, scratch)
        _sweep(layout, False, mu, to_end, from_root, whole, scratch)

    _spread(from_root, layout, True, mu)
    shares = np.empty(len(mu))
    for flow in range(len(mu)):
        through = from_root[layout.tail[flow]] + mu[flow] + to_end[layout.head[flow]]
        detour = through - from_root[layout.ends[layout.target[flow]]]
        shares[layout.origin[flow]] = np.exp(-max(detour, 0.0)) if detour < _FAR else 0.0
        multipliers[layout.origin[flow]] = mu[flow] * temperature
    return shares
