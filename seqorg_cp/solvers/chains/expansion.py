"""From the chains to the graph that is searched, with each limit as structure or as a row.

What a group uses moves onto the edges. A limit on each order becomes a layered graph, with a
copy of each vertex per amount used so far. A limit on the whole tree stays a linear side
constraint, for the Lagrangian relaxation to price.
"""

from functools import reduce
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array, hstack

from ...problem.groups import Group
from ..clock import Clock
from ..params import RelaxationParams
from ..steiner.dag import ROOT, Dag, Flows, SideConstraints, StepGraph
from .layers import layered
from .on_subsets import Chains, ranges
from .resources import FORK, PASSED, Resource, holder_counts, vertex_amounts

_FORMED, _OPENED, _SINK = range(3)  # the copies of a vertex, before any layers


class Expansion:
    """`dag` has a terminal for each target, then for each group in `formed`, and in `passed`.

    The path to one in `passed` must go through that group, and on to any target that holds it.
    With `forks_merge`, two forks of an organization may have one vertex as their image.
    """

    tail: np.ndarray
    head: np.ndarray
    chain: np.ndarray  # by edge: the chain that it copies, or -1
    units: np.ndarray  # by edge and resource
    open_to: np.ndarray  # by edge: the targets that may take it, as bits
    terminals: np.ndarray

    def __init__(
        self,
        graph: StepGraph,
        chains: Chains,
        resources: list[Resource],
        formed: list[Group],
        passed: list[Group],
        params: RelaxationParams,
        forks_merge: bool = False,
    ) -> None:
        self.graph, self.chains, self._passed = graph, chains.dag, passed
        self.resources = resources
        self.origin = np.repeat(np.arange(len(graph.sizes)), 3)  # by vertex: the one that it copies
        rooms = self._charge_vertices(chains, resources, formed)
        copies = max(params.most_flows // max(chains.flows, 1), 1)
        per_order = [place for place, each in enumerate(resources) if each.per_order]
        self._keep(np.flatnonzero((self.units <= rooms).all(axis=1)))
        self._is_split = self._add_sharers(resources, params)
        rounded = []
        for place in per_order:
            most = min(int(copies ** (1 / len(per_order))), params.most_copies)
            if self._add_layers(place, rooms[place], most):
                rounded.append(place)
        if forks_merge:
            # A copy that two forks share has one parent, which can be chosen to suit only one need.
            per_order = [] if passed else rounded[:1]
        self._keep(np.argsort(self.head, kind="stable"))
        used = np.unique(np.concatenate([[ROOT], self.tail, self.head, self.terminals]))
        self.origin = self.origin[used]
        ends = (np.searchsorted(used, each) for each in (self.tail, self.head, self.terminals))
        self.tail, self.head, self.terminals = ends
        self.order_limits = [(self.units[:, place], rooms[place]) for place in per_order]
        cost = np.append(self.chains.cost, 0)[self.chain]
        side = self._side_constraints(resources, rooms)
        self.dag = Dag(self.tail, self.head, cost, self.terminals, self._adds, side)

    def flows(self, clock: Clock) -> Flows:
        masks, only = self.graph.masks[self.origin], {}
        for terminal, group in zip(self.terminals[::-1].tolist(), self._passed[::-1], strict=False):
            mask = self.graph.mask(group)
            only[terminal] = (masks & ~mask == 0)[self.head] | (masks & mask == mask)[self.tail]
        for place in range(len(self.chains.terminals) if self._is_split.any() else 0):
            only[self.terminals[place]] = self.open_to >> place & 1 == 1
        return self.dag.flows(clock, only)

    def _adds(self, edge: int) -> list[str]:
        return list(self.chains.adds(self.chain[edge])) if self.chain[edge] >= 0 else []

    def _charge_vertices(
        self, chains: Chains, resources: list[Resource], formed: list[Group]
    ) -> np.ndarray:
        """List the edges with their amounts in units, and return the rooms in those units.

        A chain ends in a fork, and pays for that, unless it ends in a group that must be formed.
        Such a member pays the least of its roles. If those differ, one chain may go on from it for
        the extra of being passed, and any number from a copy that is opened for that of a fork.
        """
        graph, tail, head = self.graph, chains.dag.tail, chains.dag.head
        targets, count = chains.dag.terminals, len(graph.sizes)
        others = np.array([graph.vertex(each) for each in formed + self._passed], np.int64)
        amounts = vertex_amounts(resources, count)
        on_entry = amounts[:, FORK].copy()
        on_entry[others] = amounts[others, PASSED:].min(axis=1)
        on_entry[targets] = amounts[targets].min(axis=1)
        members = np.concatenate([targets, others])
        opened = members[(amounts[members, PASSED:] != on_entry[members, None]).any(axis=(1, 2))]
        extra = np.zeros_like(amounts)
        extra[opened] = amounts[opened] - on_entry[opened, None]
        again = np.flatnonzero(np.isin(tail, opened))
        entering = chains.amounts + on_entry[head]
        ends = np.concatenate([targets, others[: len(formed)]])
        sinks = [(ends, 3 * ends + _SINK)]
        for place, group in enumerate(self._passed):
            holders = targets[[group <= target for target in graph.instance.targets]]
            sinks.append((holders, np.full(len(holders), 3 * count + place)))
        before, sink = map(np.concatenate, zip(*sinks, strict=True))
        edges = [
            (3 * tail, 3 * head, entering + extra[tail, PASSED], np.arange(len(tail))),
            (3 * tail[again] + _OPENED, 3 * head[again], entering[again], again),
            (3 * opened, 3 * opened + _OPENED, extra[opened, FORK], np.full(len(opened), -1)),
            (3 * before, sink, np.zeros((len(sink), len(resources))), np.full(len(sink), -1)),
        ]
        self.tail, self.head, used, self.chain = map(np.concatenate, zip(*edges, strict=True))
        self.terminals = np.append(3 * ends + _SINK, 3 * count + np.arange(len(self._passed)))
        self.origin = np.append(self.origin, np.full(len(self._passed), ROOT))
        self.open_to = np.full(len(self.tail), -1)
        self.is_unopened = np.isin(self.tail, 3 * opened + _FORMED) & (self.chain >= 0)
        self.units, rooms = np.zeros(used.shape, np.int64), np.zeros(len(resources), np.int64)
        for place, each in enumerate(resources):
            self.units[:, place], rooms[place] = each.in_units(used[:, place])
        return rooms

    def _keep(self, edges: np.ndarray) -> None:
        self.tail, self.head, self.chain = self.tail[edges], self.head[edges], self.chain[edges]
        self.units, self.is_unopened = self.units[edges], self.is_unopened[edges]
        self.open_to = self.open_to[edges]

    def _add_sharers(self, resources: list[Resource], params: RelaxationParams) -> np.ndarray:
        """Copy each vertex that only some of its targets may pass, for each set of them that may.

        The targets through a vertex also pass its parent. Return which vertices were copied.
        """
        masks, targets = self.graph.masks, self.graph.masks[self.chains.terminals]
        most = _least([each.most_through for each in resources], len(masks))
        holders = holder_counts(self.graph)
        is_split = (most < holders) & (most <= params.most_sharers) & (len(targets) < 63)
        if not is_split.any():
            return is_split
        sets = [[-1]] * len(self.origin)
        for vertex in np.flatnonzero(is_split[self.origin] & (np.arange(len(sets)) % 3 != _SINK)):
            bits = 1 << np.flatnonzero(masks[self.origin[vertex]] & ~targets == 0)
            sizes = range(1, int(most[self.origin[vertex]]) + 1)
            subsets = (some for size in sizes for some in combinations(bits.tolist(), size))
            sets[vertex] = list(map(sum, subsets)) or [0]
        copies = np.array(list(map(len, sets)))
        pairs = copies[self.tail] * copies[self.head]
        if pairs.sum() > params.most_flows:
            return is_split & False
        first, sharers = np.cumsum(copies) - copies, np.concatenate(sets)
        self._keep(np.repeat(np.arange(len(pairs)), pairs))
        of_tail, of_head = np.divmod(ranges(0 * pairs, pairs), copies[self.head])
        self.tail, self.head = first[self.tail] + of_tail, first[self.head] + of_head
        self.open_to = sharers[self.tail] & sharers[self.head]
        self._keep((self.open_to == sharers[self.head]) | (sharers[self.head] == -1))
        self.terminals, self.origin = first[self.terminals], np.repeat(self.origin, copies)
        return is_split

    def _add_layers(self, resource: int, room: int, most: int) -> bool:
        """Copy each vertex for up to `most` amounts. Return whether any amount was rounded."""
        self._keep(np.argsort(self.head, kind="stable"))
        amount = np.ascontiguousarray(self.units[:, resource])
        count = len(self.origin)
        layers = layered(self.tail, self.head, amount, self.terminals, count, room, most)
        self._keep(layers.edge)
        self.tail, self.head = layers.tail, layers.head
        self.terminals = (np.cumsum(layers.copies) - layers.copies)[self.terminals]
        self.origin = np.repeat(self.origin, layers.copies)
        return layers.is_rounded

    def _side_constraints(
        self, resources: list[Resource], rooms: np.ndarray
    ) -> SideConstraints | None:
        """Limit the whole tree, the chains out of a vertex, and those into all its copies."""
        vertices, is_chain = len(self.graph.sizes), self.chain >= 0
        most_out = _least([each.most_out for each in resources], vertices)
        is_whole = np.array([not each.per_order for each in resources], bool)
        blocks = [csr_array(self.units[:, is_whole])]
        tail, head = self.origin[self.tail], self.origin[self.head]
        into_copies = is_chain & self._is_split[head]
        for counted, end in ((self.is_unopened, tail), (is_chain, tail), (into_copies, head)):
            entries = np.ones(counted.sum(), int), (np.flatnonzero(counted), end[counted])
            blocks.append(csr_array(entries, (len(counted), vertices)))
        matrix = hstack(blocks, "csc")
        room = np.concatenate([rooms[is_whole], np.ones(vertices), most_out, np.ones(vertices)])
        can_bind = np.flatnonzero(matrix.sum(axis=0) > room)
        side = SideConstraints(matrix[:, can_bind].tocsr(), room[can_bind].astype(np.int64))
        return side if len(can_bind) else None


def _least(limits: list, count: int) -> np.ndarray:
    return reduce(np.minimum, limits, np.full(count, np.inf))
