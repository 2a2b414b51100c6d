"""A shortcut for max_branch_points under unit, size and element costs.

Move each branch point of an organization up to the intersection of the targets below it: neither
the cost nor the number of branch points grows. So the intersections and single elements, with an
edge for every inclusion, give a lower bound. It is the optimum if the long edges can be laid out
as chains of steps that do not meet, and otherwise all of H has to decide.
"""

from dataclasses import replace

import numpy as np

from ....problem.constraints import MaxBranchPoints
from ....problem.groups import Group, Order
from ....problem.instance import Instance
from ...contract import Options
from ...result import INTERSECTIONS, Result
from ..graph.dag import Dag, Flows
from ..graph.reductions import Reduced
from ..model.encoders import limit_branch_points
from ..model.tree import TreeModel
from .optimum import Optimizer

_MAX_VERTICES = 1000
_MAX_ELEMENTS = 500


class _ChainsMeet(Exception):
    pass


def solve_on_intersections(instance: Instance, options: Options) -> Result | None:
    """Return the result, or None where the shortcut does not apply or does not succeed."""
    limits = [each.limit for each in instance.constraints if isinstance(each, MaxBranchPoints)]
    if not 0 < len(limits) == len(instance.constraints) or len(instance.elements) > _MAX_ELEMENTS:
        return None
    closed: set[Group] = {frozenset()}
    for target in instance.targets:
        closed |= {target & other for other in closed} | {target}
        if len(closed) > _MAX_VERTICES:
            return None
    closed |= {frozenset([name]) for name in _first_steps_worth_sharing(instance)}
    groups = sorted(closed, key=lambda group: (len(group), sorted(group)))
    try:
        return _Relaxation(instance, options, groups, min(limits)).solve()
    except _ChainsMeet:
        return None


def _first_steps_worth_sharing(instance: Instance) -> list[str]:
    """A fork at one element is not counted. A heavier one in the same targets serves better."""
    if instance.cost.free_start:
        return []
    holders = {a: {t for t in instance.targets if a in t} for a in instance.elements}
    kept: list[str] = []
    for name in sorted(holders, key=lambda a: (-instance.weights[a], -len(holders[a]))):
        if not any(holders[name] <= holders[other] for other in kept):
            kept.append(name)
    return kept


class _Relaxation(Optimizer):
    def __init__(
        self, instance: Instance, options: Options, groups: list[Group], limit: int
    ) -> None:
        self.instance, self.groups, self.limit = instance, groups, limit
        pairs = [(u, v) for v, head in enumerate(groups) for u in range(v) if groups[u] < head]
        chains = [self._heaviest_first(groups[v] - groups[u]) for u, v in pairs]
        prices = []
        for (u, _), chain in zip(pairs, chains, strict=True):
            options.clock.check()
            prices.append(sum(list(instance.cost.along([*groups[u], *chain]))[len(groups[u]) :]))
        tails, heads = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
        terminals = np.array([groups.index(target) for target in instance.targets], np.int64)
        dag = Dag(tails, heads, np.array(prices, float), terminals, chains.__getitem__)
        super().__init__(instance, Reduced(dag, None, (INTERSECTIONS,)), options)

    def _heaviest_first(self, names: Group) -> list[str]:
        return sorted(names, key=lambda name: (-self.instance.weights[name], name))

    def _build(self, flows: Flows) -> TreeModel:
        tree = super()._build(flows)
        limit_branch_points(tree, np.array([len(group) for group in self.groups]), self.limit)
        return tree

    def _orders(self, edges: np.ndarray) -> list[Order]:
        dag = self.graph.dag
        formed = {self.groups[head] for head in dag.head[edges]}
        chains: dict[int, list[str]] = {}
        for edge in sorted(edges.tolist(), key=lambda edge: len(dag.adds(edge))):
            group, left = self.groups[dag.tail[edge]], list(dag.adds(edge))
            chains[edge] = []
            while len(left) > 1:
                fits = (name for name in left if not group or group | {name} not in formed)
                if (name := next(fits, None)) is None:
                    raise _ChainsMeet
                left.remove(name)
                chains[edge].append(name)
                formed.add(group := group | {name})
            chains[edge] += left
        return replace(dag, adds=chains.__getitem__).orders(edges)
