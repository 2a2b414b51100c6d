"""Booleans for the forks of a subtree, for the constraints that count them.

A formed vertex forks, or has a sole edge out that every target through it takes. Said per target,
this gives a far better bound than a big M on the number of edges. It takes a Boolean per flow.

Each Boolean is true at least when it should be, which is enough for an upper limit on their sum.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import IntVar

from .sums import DEFINITION
from .tree import TreeModel


class Forks(NamedTuple):
    is_fork: list[IntVar]  # one for each of the given vertices that can fork
    left_by: list[list[IntVar]]  # by target, one per edge out of them: it leaves a fork by that


def ways_out(tree: TreeModel, is_counted: np.ndarray) -> defaultdict[int, list[int]]:
    """Return the edges out of each counted vertex."""
    ways = defaultdict(list)
    for edge, tail in tree.tail.items():
        if is_counted[tail]:
            ways[tail].append(edge)
    return ways


def add_forks(tree: TreeModel, ways: dict[int, list[int]]) -> Forks:
    """`ways` has the edges out of each vertex to look at."""
    cp = tree.cp
    forks = Forks(is_fork=[], left_by=[[] for _ in tree.flow])
    for vertex, edges in tree.clock.checking(ways.items()):
        passing = [t for t, flow in enumerate(tree.flow) if not flow.keys().isdisjoint(edges)]
        if len(edges) < 2 or len(passing) < 2:
            continue
        is_fork = cp.new_bool_var("")
        forks.is_fork.append(is_fork)
        is_sole = {edge: cp.new_bool_var("") for edge in edges}
        cp.add_at_most_one(*is_sole.values(), is_fork, ~tree.formed[vertex]).with_name(DEFINITION)
        for edge in edges:
            cp.add_bool_or(~tree.taken[edge], is_sole[edge], is_fork).with_name(DEFINITION)

        for target in passing:
            flow = tree.flow[target]
            forks_off = {edge: cp.new_bool_var("") for edge in edges if edge in flow}
            forks.left_by[target] += forks_off.values()
            cp.add_at_most_one(*forks_off.values(), ~is_fork)
            for edge in forks_off:
                cp.add_bool_or(~flow[edge], is_sole[edge], forks_off[edge]).with_name(DEFINITION)
    return forks
