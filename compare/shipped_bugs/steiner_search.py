"""Bugs in the CP-SAT model, the Lagrangian solver and the searches that join them."""

from .bug import EXACTNESS, Bug

BUGS = [
    Bug(
        "fixing keeps only the known tree",
        "solvers/lagrangian/fixing.py",
        "if_used <= self.cutoff.worth_finding",
        "if_used < 0",
    ),
    Bug(
        "fixing cuts one unit too tight",
        "solvers/steiner/cutoff.py",
        "(units - 1) *",
        "(units - 2) *",
    ),
    Bug(
        "multipliers exceed their edge's cost",
        "solvers/lagrangian/fixing.py",
        "fit_to_costs(network, self.multipliers, cost)",
        "self.multipliers *= 1.05",
    ),
    Bug(
        "the bound is taken from a soft minimum that is too high",
        "solvers/lagrangian/fixing.py",
        "max(self.lower, bound - offset)",
        "max(self.lower, bound - offset + temperature * self.size)",
    ),
    Bug(
        "flows without a share are dropped",
        "solvers/lagrangian/fixing.py",
        "return if_used - offset",
        "return np.where(self.shares > 0.3, if_used - offset, np.inf)",
    ),
    Bug(
        "only the first way into a vertex is alive",
        "solvers/lagrangian/bound.py",
        "and from_root[tail[flow]] == target",
        "and from_root[tail[flow]] == target != from_root[head[flow]]",
    ),
    Bug(
        "a flow's bound counts others' multipliers in full",
        "solvers/lagrangian/bound.py",
        "+= min(multipliers[flow], detours[flow])",
        "+= 2 * multipliers[flow]",
    ),
    Bug(
        "branching loses the child with the vertex",
        "solvers/lagrangian/branch_and_bound.py",
        ", node.through(vertex))",
        ",)",
    ),
    Bug(
        "branching loses the child without it",
        "solvers/lagrangian/branch_and_bound.py",
        "(node.without(vertex), node.through(vertex))",
        "(node.through(vertex),)",
    ),
    Bug(
        "CP-SAT's cutoff is one too tight",
        "solvers/cpsat/objective.py",
        "self.cutoff])",
        "self.cutoff - (self.cutoff > 0)])",
    ),
    Bug(
        "contraction keeps the first path",
        "solvers/steiner/reductions.py",
        " or cost[edge] + distance[above] < distance[below]",
        "",
    ),
    Bug(
        "of parallel edges the dearest stays",
        "solvers/steiner/reductions.py",
        "lexsort((dag.cost,",
        "lexsort((-dag.cost,",
    ),
    Bug(
        "a skipped first step is not put back",
        "solvers/steiner/reductions.py",
        "if before[edge] >= 0",
        "if before[edge] > 0",
    ),
    Bug(
        "only a shared element can be the free one",
        "solvers/steiner/intersections.py",
        "if any_start and",
        "if False and",
    ),
    Bug(
        "the model forbids forks",
        "solvers/cpsat/tree.py",
        "add_bool_or(~self.formed[vertex], *",
        "add_exactly_one(~self.formed[vertex], *",
    ),
    Bug(
        "rerouting hands in a part of its tree",
        "solvers/lagrangian/fixing.py",
        "edge[taken]))",
        "edge[taken])[1:])",
    ),
    Bug(
        "chains: too little is taken off for the room's price",
        "solvers/lagrangian/prices.py",
        "* (1 + LONG_SUM_ERROR)",
        "* 0.8",
    ),
    Bug(
        "chains: nothing below the first cutoff is taken for infeasible",
        "solvers/hybrid/rising_cutoff.py",
        "cost_to_beat == ceiling == guess:",
        "cost_to_beat > guess:",
    ),
    Bug(
        "chains: the relaxation's value is taken for the optimum",
        "solvers/hybrid/under_limits.py",
        "incumbent.cost <= search.unmatched",
        "incumbent.organization is not None",
    ),
    Bug(
        "chains: H gets only the cheapest steps of each chain",
        "solvers/hybrid/through_chains.py",
        "[flows.edge] + slack)",
        "[flows.edge] + 0 * slack)",
    ),
    Bug(
        "a start is taken for a multiple of the unit",
        "solvers/steiner/cutoff.py",
        "cost if isinstance(self.unit, int) else just_below",
        "just_below",
        EXACTNESS,
    ),
    Bug(
        "the cutoff's unit is lost if one edge is past 2^53",
        "solvers/steiner/scaling.py",
        "and costs.min() < EXACT_LIMIT",
        "and costs.max() < EXACT_LIMIT",
        EXACTNESS,
    ),
    Bug(
        "the list of the best loses a part",
        "solvers/hybrid/listing.py",
        "_telling_edges(h, part.optimum):",
        "_telling_edges(h, part.optimum)[1:]:",
    ),
]
