"""From the chains to the graph that is searched, with each limit as structure or as a row.

A *chain* is a path of steps with no fork inside, taken as one edge. An organization's *image* is
the tree of its chains. A limit is a `Resource`, whose *room* is the most that may be used.

    roles      what a group uses, as a leaf, a fork or neither, is charged to the edges at it
    sharers    a limit on the targets through a group: a copy of it per set of them
    layers     a limit on each order: a copy of each vertex per amount used so far
    rows       a limit on the whole tree stays linear, for the Lagrangian relaxation to price

Guarantee: each stage keeps an image of every organization, which is feasible and costs no more.
The copies are rationed so that the graph has about `most_flows` flows at most.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from ...problem.groups import Group
from ..clock import Clock
from ..params import RelaxationParams
from ..steiner.dag import Dag, Flows, SideConstraints, StepGraph
from .additions import addition_rows
from .copies import NO_CHAIN, Chains, Copies
from .layers import layered
from .resources import Resource, tightest
from .roles import with_roles
from .sharers import with_sharers


class OrderLimit(NamedTuple):
    """The units along the path to each terminal sum to at most the room."""

    units: np.ndarray  # by edge
    room: int


class Expansion:
    """`dag` has a terminal for each target, then for each group in `formed`, and in `passed`.

    Both list required groups. One in `formed` need only be reached, perhaps as a dead end, which is
    less than `require` asks. The path to one in `passed` must go through that group, and on to any
    target that holds it.

    With `forks_merge`, two forks of an organization may have one vertex as their image. With
    `limits_additions` it holds the sums per element. It takes no other constraint unless handed it.

    A vertex of `dag` is a copy of one of `graph`, which `origin` gives. The terminal for a group in
    `passed` copies none, and has the root as its origin.

    A tree is feasible if it keeps to `flows`, to `dag.side` and to the `order_limits`.
    """

    def __init__(
        self,
        graph: StepGraph,
        chains: Chains,
        resources: list[Resource],
        formed: list[Group],
        passed: list[Group],
        params: RelaxationParams,
        forks_merge: bool = False,
        limits_additions: bool = False,
    ) -> None:
        per_order = [place for place, each in enumerate(resources) if each.per_order]
        copies, rooms = with_roles(graph, chains, resources, formed, passed)
        copies, is_split = with_sharers(copies, graph, resources, params)
        rounded = []  # places, as in `per_order`: in `resources`, `rooms` and each edge's `units`
        for place in per_order:
            most_copies = _most_copies(chains, len(per_order), params)
            copies, is_rounded = _with_layers(copies, place, rooms[place], most_copies)
            if is_rounded:
                rounded.append(place)
        copies = copies._replace(edges=copies.edges.by_head()).without_unused_vertices()

        edges = copies.edges  # their order is final: all arrays by edge below share it with `dag`
        self.graph = graph
        self.resources = resources
        self.origin = copies.origin  # by vertex: the one of `graph` that it copies
        self._chains = chains.dag
        self._chain = edges.chain
        self._open_to = edges.open_to if is_split.any() else None
        self._passed = passed

        on_paths = _after_merging(rounded, passed) if forks_merge else per_order
        self.order_limits = [OrderLimit(edges.units[:, place], rooms[place]) for place in on_paths]
        cost = np.append(chains.dag.cost, 0)[edges.chain]  # NO_CHAIN is -1, and so picks the 0
        rows = _rows(copies, resources, rooms, is_split)
        if limits_additions:
            ends = copies.origin[edges.tail], copies.origin[edges.head]
            rows.append(addition_rows(graph.instance, graph.masks, graph.bit, *ends))
        side = _those_that_can_bind(rows)
        self.dag = Dag(edges.tail, edges.head, cost, copies.terminals, self._adds, side)

    def flows(self, clock: Clock) -> Flows:
        """Return the edges that each terminal's path may take.

        The targets' terminals come first, so terminal i has bit i of `open_to`. Those for `passed`
        come last.
        """
        terminals = self.dag.terminals.tolist()
        only = {}
        first_passed = len(terminals) - len(self._passed)
        for terminal, group in zip(terminals[first_passed:], self._passed, strict=True):
            only[terminal] = self._edges_through(group)
        if self._open_to is not None:
            for target in range(len(self._chains.terminals)):
                only[terminals[target]] = self._open_to & (1 << target) != 0
        return self.dag.flows(clock, only)

    def _edges_through(self, group: Group) -> np.ndarray:
        """Mark the edges that end in a subset of the group, or start in a superset.

        A path of them can leave the subsets only from the group itself, so it cannot skip that.
        """
        masks = self.graph.masks[self.origin]
        mask = self.graph.mask(group)
        is_inside = masks & ~mask == 0
        holds_it = masks & mask == mask
        return is_inside[self.dag.head] | holds_it[self.dag.tail]

    def _adds(self, edge: int) -> list[str]:
        chain = self._chain[edge]
        return [] if chain == NO_CHAIN else list(self._chains.adds(chain))


def _most_copies(chains: Chains, limit_count: int, params: RelaxationParams) -> int:
    """Return the copies of a vertex for one limit. Those for several limits multiply."""
    in_all = max(params.most_flows // max(chains.flows, 1), 1)
    return min(int(in_all ** (1 / limit_count)), params.most_copies)


def _with_layers(copies: Copies, resource: int, room: int, most: int) -> tuple[Copies, bool]:
    """Copy each vertex for up to `most` amounts. Also return whether any amount was rounded.

    Invariant: a path that fits the room stays. One that does not may stay only after rounding.
    """
    edges = copies.edges.by_head()
    amount = np.ascontiguousarray(edges.units[:, resource])
    vertex_count = len(copies.origin)
    layers = layered(edges.tail, edges.head, amount, copies.terminals, vertex_count, room, most)
    edges = edges.select(layers.edge)._replace(tail=layers.tail, head=layers.head)
    return copies.multiplied(layers.copies, edges), layers.is_rounded


def _after_merging(rounded: list[int], passed: list[Group]) -> list[int]:
    """Of the limits that the layers rounded, return those that may still be imposed exactly.

    A copy that two forks share has one parent, which can be chosen to suit only one need: the path
    through a required group, or else one limit. This is step 4 of the proof in on_intersections.py.
    """
    return [] if passed else rounded[:1]


def _rows(
    copies: Copies, resources: list[Resource], rooms: np.ndarray, is_split: np.ndarray
) -> list[SideConstraints]:
    """Return the limits on sums over the whole tree.

    `is_split` and the rows per vertex go by the vertices of the graph of chains, so that all copies
    of a group count in one row.

    Invariant: no amount is negative, so a part of a feasible tree keeps them too.
    """
    edges = copies.edges
    vertex_count = len(is_split)
    tail, head = copies.origin[edges.tail], copies.origin[edges.head]
    is_chain = edges.chain != NO_CHAIN
    is_whole = np.array([not each.per_order for each in resources], bool)
    most_out = tightest([each.most_out for each in resources], vertex_count)
    once = np.ones(vertex_count)

    return [
        SideConstraints(csr_array(edges.units[:, is_whole]), rooms[is_whole]),
        _count_per_vertex(edges.is_sole, tail, once),  # a group that is no fork has one chain out
        _count_per_vertex(is_chain, tail, most_out),
        _count_per_vertex(is_chain & is_split[head], head, once),  # it has one set of sharers
    ]


def _those_that_can_bind(limits: list[SideConstraints]) -> SideConstraints | None:
    """Join the rows, less those that all edges together keep. So no infinite room is left."""
    amounts = hstack([each.amounts for each in limits], "csc")
    room = np.concatenate([each.room for each in limits])
    can_bind = np.flatnonzero(amounts.sum(axis=0) > room)
    if not len(can_bind):
        return None
    return SideConstraints(amounts[:, can_bind].tocsr(), room[can_bind].astype(np.int64))


def _count_per_vertex(is_counted: np.ndarray, end: np.ndarray, most: np.ndarray) -> SideConstraints:
    """Let at most `most[v]` of the counted edges have v as their `end`."""
    counted = np.flatnonzero(is_counted)
    ones = np.ones(len(counted), int)
    amounts = csr_array((ones, (counted, end[counted])), shape=(len(is_counted), len(most)))
    return SideConstraints(amounts, most)
