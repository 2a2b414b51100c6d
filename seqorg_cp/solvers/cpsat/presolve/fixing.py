"""Reduced-cost fixing: drop the flows that no subtree lighter than a known one can use."""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from ...contract import Clock
from ..graph.dag import Dag, Flows
from ..model.scaling import common_unit
from .lagrange import Network, ascend, bounds_if_used, drop_dead_ends
from .rerouting import reroute

_ROUNDING = 1e-11  # relative; far above the error of the sums
_ASCENT_STEPS = 200
_REROUTES = 60


class Narrowed(NamedTuple):
    flows: Flows  # still hold an optimum, and all of `edges`
    edges: np.ndarray  # the best subtree found
    bound: float


def narrow(dag: Dag, flows: Flows, clock: Clock) -> Narrowed:
    """Alternate bound, heuristic and fixing for as long as they pay."""
    shares = dag.cost[flows.edge] / np.bincount(flows.edge)[flows.edge]
    network = _network(dag, flows)
    best = np.full((len(dag.terminals), _longest_path(dag) + 1), -1)
    upper = reroute(network, dag.cost, shares, best, 5, 0, clock.flag)
    unit = common_unit(dag.cost[dag.cost <= upper])
    lower, pace, idle = 0.0, 1.0, 0

    def worth_finding() -> float:
        """Return the most that a subtree can weigh and still be an improvement."""
        return upper * (1 + _ROUNDING) - (unit or 2 * upper * _ROUNDING)

    def proven_bound() -> float:
        safe = min(lower, upper) * (1 - _ROUNDING)
        return math.ceil(safe / unit) * unit if unit else safe

    for seed in count(1):
        # The larger the model, the longer it is worth trying to spare CP-SAT some of it.
        idled_out = idle > 3 + len(shares) // 2000
        closed = lower > worth_finding() or lower >= upper * (1 - _ROUNDING)
        if closed or idled_out or not clock.remaining:
            break
        size, gap = len(shares), upper - lower
        usage = np.zeros(size)
        sharers = np.argsort(flows.edge, kind="stable")
        sharer_start = np.searchsorted(flows.edge[sharers], np.arange(len(dag.cost) + 1))
        pace = pace if pace > 0.003 else 0.1  # shake up an ascent that has come to rest
        goals = upper, worth_finding(), pace, _ASCENT_STEPS, clock.flag
        pace = ascend(network, dag.cost, sharer_start, sharers, shares, usage, *goals)
        shares = _within_costs(shares, dag, flows)
        bound, if_used = bounds_if_used(network, shares, len(dag.cost))
        lower = max(lower, bound)
        if lower <= worth_finding():
            guide = dag.cost[flows.edge] * (1 - usage / _ASCENT_STEPS) if seed % 2 else shares
            for paths in (np.full_like(best, -1), best.copy()):
                weight = reroute(network, dag.cost, guide, paths, _REROUTES, seed, clock.flag)
                if weight <= upper:
                    upper, best = weight, paths
        kept = if_used <= worth_finding()
        kept[best[_on_path(best)]] = True
        drop_dead_ends(network, kept)
        best = np.where(_on_path(best), np.cumsum(kept)[best * _on_path(best)] - 1, -1)
        flows, shares = flows.keep(kept), shares[kept]
        network = _network(dag, flows)
        clock.best, clock.bound = upper, proven_bound()
        idle = 0 if len(shares) < 0.9 * size or upper - lower < 0.9 * gap else idle + 1
    return Narrowed(flows, np.unique(flows.edge[best[_on_path(best)]]), proven_bound())


def _within_costs(shares: np.ndarray, dag: Dag, flows: Flows) -> np.ndarray:
    """Scale down the shares that sum to more than their edge costs. The bounds rest on this."""
    shares = np.nan_to_num(shares, nan=0.0, posinf=0.0).clip(0)
    sums, costs = np.bincount(flows.edge, shares)[flows.edge], dag.cost[flows.edge]
    return shares * np.divide(costs, sums, out=np.ones(len(sums)), where=sums > costs)


def _on_path(paths: np.ndarray) -> np.ndarray:
    return np.minimum.accumulate(paths, axis=1) >= 0


def _network(dag: Dag, flows: Flows) -> Network:
    tail, head = (end[flows.edge].astype(np.int32) for end in (dag.tail, dag.head))
    return flows.start, flows.edge, tail, head


def _longest_path(dag: Dag) -> int:
    depth = np.zeros(dag.vertex_count, np.int64)
    while (longer := depth[dag.tail] >= depth[dag.head]).any():
        depth[dag.head[longer]] += 1
    return int(depth.max())
