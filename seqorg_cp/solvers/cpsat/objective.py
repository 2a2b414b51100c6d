"""The objective of a tree model in integers, and what a run of CP-SAT then proves about costs."""

import math

import numpy as np

from ...problem.numbers import Number
from ...problem.tolerances import TOLERANCE
from ..steiner.scaling import scale
from .engine import Answer
from .tree import TreeModel


class ScaledObjective:
    """Sets the model's objective. Weights are rounded down, so its bounds are true ones."""

    def __init__(self, tree: TreeModel, known_cost: Number) -> None:
        self.tree = tree
        self.cutoff = math.inf  # the most that the objective may be

        # An edge that is dearer than a whole known tree would only coarsen the rounding.
        costs = tree.dag.cost[tree.edges]
        too_dear = costs > known_cost * (1 + TOLERANCE)
        tree.cp.add_bool_and(~tree.taken[edge] for edge in np.array(tree.edges)[too_dear].tolist())
        costs = np.where(too_dear, 0, costs)

        targets = len(tree.dag.terminals)
        mean_cost = costs.sum() / max(len(costs), 1)
        typical_total = mean_cost * targets if known_cost == math.inf else known_cost
        most_edges = min(len(tree.formed), targets * tree.dag.longest_path())
        self.scaled = scale(costs, typical_total, most_edges)
        tree.minimize(self.scaled.weights)

    def cut_off(self, cost: Number) -> None:
        """Leave only the subtrees that may be cheaper than this."""
        unit = self.scaled.unit
        if self.scaled.exact:
            units_rounded_up = int(-(-cost // unit))
            most = units_rounded_up - 1
        else:
            most = int(cost * (1 - TOLERANCE / 4) / unit)
        self.cutoff = min(most, sum(self.scaled.weights))
        self.tree.cp.proto.objective.domain.extend([min(self.cutoff, 0), self.cutoff])

    def proven_bound(self, answer: Answer) -> Number:
        """Return what no subtree of the model undercuts, given a finished run."""
        if answer.values is not None:
            return answer.bound * self.scaled.unit
        leaves_out_none = self.cutoff >= sum(self.scaled.weights)
        return math.inf if leaves_out_none else (int(self.cutoff) + 1) * self.scaled.unit
