"""The graph that the stages of an expansion hand on: its vertices are copies of groups."""

from typing import NamedTuple

import numpy as np

from ..steiner.dag import ROOT, Dag

NO_CHAIN = -1  # for an edge between two copies of one group, or into a terminal
ALL_TARGETS = -1  # as bits


class Chains(NamedTuple):
    """What an expansion starts from."""

    dag: Dag  # on the vertices of the graph that it was made from
    amounts: np.ndarray  # by edge and resource: what its steps and the groups that it passes use
    flows: int  # roughly


class Edges(NamedTuple):
    """Each field has a row per edge."""

    tail: np.ndarray
    head: np.ndarray
    chain: np.ndarray  # the one that it copies, or NO_CHAIN
    units: np.ndarray  # a column per resource
    is_sole: np.ndarray  # it has paid only for passing its tail, so no other such edge may leave it
    open_to: np.ndarray  # the targets that may take it, as bits

    def select(self, rows: np.ndarray) -> "Edges":
        return Edges(*(field[rows] for field in self))

    def by_head(self) -> "Edges":
        return self.select(np.argsort(self.head, kind="stable"))


class Copies(NamedTuple):
    """Edges lead from lower vertices to higher ones, and none leaves a terminal."""

    edges: Edges
    terminals: np.ndarray
    origin: np.ndarray  # by vertex: the one that it copies, in the graph of chains

    def multiplied(self, counts: np.ndarray, edges: Edges) -> "Copies":
        """Put so many copies in the place of each vertex. `edges` join these new copies."""
        return Copies(edges, firsts(counts)[self.terminals], np.repeat(self.origin, counts))

    def without_unused_vertices(self) -> "Copies":
        tail, head = self.edges.tail, self.edges.head
        used = np.unique(np.concatenate([[ROOT], tail, head, self.terminals]))
        edges = self.edges._replace(
            tail=np.searchsorted(used, tail), head=np.searchsorted(used, head)
        )
        return Copies(edges, np.searchsorted(used, self.terminals), self.origin[used])


def firsts(counts: np.ndarray) -> np.ndarray:
    """Return where each run begins, if runs of these lengths are put in a row."""
    return np.cumsum(counts) - counts


def places_in_runs(counts: np.ndarray) -> np.ndarray:
    """Return range(count) for each count, joined."""
    return np.arange(counts.sum()) - np.repeat(firsts(counts), counts)
