"""The book's DP from end to end, with every stage open to inspection.

It builds H, normalizes it, fills the tables, and reads a lightest subtree back as orders.
"""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import networkx as nx

from ...problem.errors import InputError, too_large, unknown
from ...problem.groups import Group, Order, braces, steps_at_most
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.organization import untangle
from ...problem.parsing.fields import as_group, as_list
from ..clock import Clock
from ..contract import Options
from ..result import Result
from .graph import ROOT, in_books_setting, problem_graph
from .normalize import Auxiliary, Vertex, edges_in_h, normalize
from .tables import Tables

MAX_EDGES = 1_000_000
MAX_TARGETS = 22
MAX_COMPARISONS = 2 * 10**9
MAX_ENTRIES = 4 * 10**7


class NormalizedDP:
    """Theorem 4.2 on one instance: fewer than (n + 1)·2^n·3^m comparisons (Corollary 1).

    The vertices of `graph` (H) are frozensets of element names. `normalized` adds auxiliary
    vertices with the fields group, level and position.

    Args:
        instance: with no constraints but forbid, before and connected.
        symmetric: a promise that P({a}, b) = P({b}, a), so that only one of the two is evaluated.
    """

    def __init__(self, instance: Instance, *, symmetric: bool = False) -> None:
        instance.require_only_step_filters("normalized")
        if steps_at_most(instance.targets) > MAX_EDGES:
            raise too_large("normalized", f"{MAX_EDGES:,} edges in H")
        self._instance = instance
        self._symmetric = symmetric
        self._clock = Clock()
        # Theorem 4.1: where first steps are free, a single element need not be in the subtree.
        least = 2 if in_books_setting(instance) else 1
        self._targets = [target for target in instance.targets if len(target) >= least]
        self._bits: dict[Vertex, int] = {t: 1 << index for index, t in enumerate(self._targets)}

    @cached_property
    def graph(self) -> nx.DiGraph:
        return problem_graph(self._instance, self._symmetric, self._clock)

    @cached_property
    def normalized(self) -> nx.DiGraph:
        return normalize(self.graph, self._clock)

    @property
    def comparisons(self) -> int:
        """The splits compared at vertices with two out-edges. Those worth +∞ are skipped."""
        return self._tables.comparisons

    def value(self, group: Iterable[str] | Auxiliary, family: Iterable[Any]) -> Number:
        """Return λ(group, family).

        Args:
            group: a vertex: its elements, or an auxiliary vertex of `normalized`.
            family: targets, by name or as sets.
        """
        vertex = group if isinstance(group, Auxiliary) else self._as_group(group)
        mask = 0
        for member in as_list(family, "the family"):
            mask |= self._bit_of(member)
        return self._tables.values.get(vertex, {}).get(mask, math.inf)

    def _as_group(self, elements: Iterable[str]) -> Group:
        return as_group(elements, "λ", self._instance.weights)

    def _bit_of(self, member: str | Iterable[str]) -> int:
        if isinstance(member, frozenset) and member in self._bits:  # cleaning names takes time
            return self._bits[member]
        named = self._instance.groups
        if isinstance(member, str) and member not in named:
            raise unknown("target", member, named)
        target = named[member] if isinstance(member, str) else self._as_group(member)
        if target not in self._bits:
            raise InputError(f"{braces(target)} is not a target that the subtree must contain")
        return self._bits[target]

    @cached_property
    def _tables(self) -> Tables:
        if len(self._targets) > MAX_TARGETS:
            raise too_large("normalized", f"{MAX_TARGETS} targets")
        tables = Tables(self.normalized, self._bits)
        if tables.comparisons > MAX_COMPARISONS or tables.entries > MAX_ENTRIES:
            raise too_large(
                "normalized", f"{MAX_COMPARISONS:,} comparisons and {MAX_ENTRIES:,} table entries"
            )
        tables.fill(self._clock)
        return tables


class _Solver(NormalizedDP):
    """The same stages on a clock, and the way back from the tables to an organization."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        super().__init__(instance)
        self._clock = clock

    def run(self) -> Result:
        cost = self.value(ROOT, self._targets)
        if cost == math.inf:
            return Result(self._instance, "infeasible", comparisons=self.comparisons)
        all_targets = sum(self._bits.values())
        subtree = edges_in_h(self._tables.subtree(ROOT, all_targets))
        parents = {head: tail for tail, head in subtree}
        # Steps of cost 0 can reach a group twice.
        orders = untangle(self._order(target, parents) for target in self._instance.targets)
        named = self._instance.name_orders(orders)
        return Result(self._instance, "optimal", cost, cost, named, comparisons=self.comparisons)

    def _order(self, group: Group, parents: dict[Group, Group]) -> Order:
        if len(group) == 1:
            return tuple(group)
        edge = self.graph[parents[group]][group]
        if "order" in edge:  # the one edge into a pair
            return edge["order"]
        return (*self._order(parents[group], parents), edge["element"])


def solve(instance: Instance, options: Options) -> Result:
    return _Solver(instance, options.clock).run()
