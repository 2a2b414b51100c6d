"""Bugs to plant in a copy of the shipped solvers: a file, a text in it, and what replaces that.

`make run` must catch each, unless the bug names the longer campaign or the tests that it needs.
"""

from typing import NamedTuple


class Bug(NamedTuple):
    description: str
    file: str
    text: str
    wrong: str
    needs: str = ""  # the options of crossval, or a file of tests


PRESOLVE, GRAPH, SEARCH = (f"solvers/cpsat/{part}/" for part in ("presolve", "graph", "search"))
RELAXATION, LNS, HEURISTIC = "solvers/cpsat/relaxation/", "solvers/cpsat/lns/", "solvers/heuristic/"
EXACTNESS = "tests/portfolio/test_exactness.py"
# Labels that differ only in their steps out matter where an early fork is cheaper than a late one.
FORKS = (
    "--jobs 2 --constraints max_branch_points max_layers --shape dense --shape symmetric "
    "--cost table --cost random --elements 7 --groups 7 --time-limit 3 --count 60"
)
LIMITED, MODEL = "solvers/dp/constrained/", "solvers/cpsat/model/"
TWICE = "g._replace(targets_through=g.targets_through + ([*{}.groups.values()].count(g.group) > 1))"
BUGS = [
    Bug(
        "fixing keeps only the known tree",
        PRESOLVE + "fixing.py",
        "if_used <= self.cutoff.worth_finding",
        "if_used < 0",
    ),
    Bug("fixing cuts one unit too tight", PRESOLVE + "cutoff.py", "(units - 1) *", "(units - 2) *"),
    Bug(
        "multipliers exceed their edge's cost",
        PRESOLVE + "fixing.py",
        "return multipliers *",
        "return 1.05 * multipliers *",
    ),
    Bug(
        "a flow's bound counts others' multipliers in full",
        PRESOLVE + "lagrangian.py",
        "+= min(multipliers[flow], detours[flow])",
        "+= 2 * multipliers[flow]",
    ),
    Bug(
        "branching loses the child with the vertex",
        SEARCH + "branch_and_bound.py",
        ", _with(node, vertex))",
        ",)",
    ),
    Bug(
        "branching loses the child without it",
        SEARCH + "branch_and_bound.py",
        "(_without(node, vertex), _with(node, vertex))",
        "(_with(node, vertex),)",
    ),
    Bug(
        "CP-SAT's cutoff is one too tight",
        "solvers/cpsat/objective.py",
        "self.cutoff])",
        "self.cutoff - (self.cutoff > 0)])",
    ),
    Bug(
        "contraction keeps the first path",
        GRAPH + "reductions.py",
        " or cost[edge] + distance[above] < distance[below]",
        "",
    ),
    Bug(
        "of parallel edges the dearest stays",
        GRAPH + "reductions.py",
        "lexsort((dag.cost,",
        "lexsort((-dag.cost,",
    ),
    Bug(
        "a skipped first step is not put back",
        GRAPH + "reductions.py",
        "if before[edge] >= 0",
        "if before[edge] > 0",
    ),
    Bug(
        "only a shared element can be the free one",
        GRAPH + "intersections.py",
        "if any_start and",
        "if False and",
    ),
    Bug(
        "intersections are taken for any cost",
        "problem/instance.py",
        "self.cost.branches_at_intersections and not",
        "self.cost.has_formula and not",
    ),
    Bug(
        "the model forbids forks",
        "solvers/cpsat/tree.py",
        "add_bool_or(~self.formed[vertex], *",
        "add_exactly_one(~self.formed[vertex], *",
    ),
    Bug(
        "dp parts targets that share only a pair",
        "solvers/dp/solver.py",
        "independent_parts(rest, depth)",
        "independent_parts(rest, 2)",
    ),
    Bug("dp's duals are too high", "solvers/dp/columns.py", "duals - undercut", "duals * 1.1"),
    Bug(
        "dp's exact cover overrates its bound",
        "solvers/dp/partition.py",
        "and bound <= room",
        "and bound + spent[below] < room / 4",
    ),
    Bug(
        "dp's blocks need three common elements",
        "solvers/dp/on_intersections.py",
        "if elements > 1",
        "if elements > 2",
    ),
    Bug(
        "normalizing drops an odd edge",
        "solvers/normalized/normalize.py",
        "(len(fork) + 1) // 2 + 1",
        "len(fork) // 2 + 1",
    ),
    Bug(
        "counting forgets free first steps",
        "solvers/heuristic/counting.py",
        "if not any(saving.values())",
        "if True",
    ),
    Bug(
        "the closure has no stand-in for a forbidden group",
        RELAXATION + "closure.py",
        "masks |= self._stand_ins(",
        "self._stand_ins(",
    ),
    Bug(
        "the closure cannot fork just ahead of `then`",
        RELAXATION + "closure.py",
        "target - {before.then}",
        "target",
    ),
    Bug(
        "the closure shares no first step",
        RELAXATION + "closure.py",
        "masks |= self._first_steps",
        "self._first_steps",
    ),
    Bug(
        "a limit is met only from below",
        "solvers/cpsat/limits.py",
        "carry <= most)",
        "carry < most)",
    ),
    Bug(
        "dp's branching loses its last part",
        LIMITED + "branching.py",
        "for edge in clash:",
        "for edge in clash[:1]:",
    ),
    Bug(
        "dp's branching loses its first part",
        LIMITED + "branching.py",
        "removed | {edge}))",
        "removed | {edge, clash[-1]}))",
    ),
    Bug(
        "dp's branching takes an untangled tree for the optimum",
        LIMITED + "branching.py",
        "(queue, (choice.cost,",
        "(queue, (incumbent.cost,",
    ),
    Bug(
        "a label dominates whatever its steps out",
        LIMITED + "fronts.py",
        "range(STEPS_OUT, rows.shape[1])",
        "range(AMOUNTS, rows.shape[1])",
        FORKS,
    ),
    Bug(
        "a label dominates by its first amount alone",
        LIMITED + "fronts.py",
        "range(STEPS_OUT, rows.shape[1])",
        "range(STEPS_OUT, min(rows.shape[1], AMOUNTS + 1))",
    ),
    Bug(
        "the read-back keeps only two branches of a fork",
        LIMITED + "tables.py",
        "rest, last, stored = rows[rest, REST],",
        "rest, last, stored = 0,",
    ),
    Bug(
        "the read-back turns a first pair round",
        LIMITED + "graph.py",
        "*(last - tail), *(head - last)",
        "*(head - last), *(last - tail)",
    ),
    Bug(
        "blocks charge free first steps",
        "portfolio/blocks.py",
        "is_charged = all(",
        "is_charged = True or all(",
    ),
    Bug(
        "private steps begin one too early",
        "solvers/heuristic/counting.py",
        "(target), int(shared))",
        "(target), max(int(shared) - 1, 0))",
    ),
    Bug(
        "greedy leaves out an element",
        HEURISTIC + "greedy.py",
        "(*order, *left)",
        "(*order, *left[1:])",
    ),
    Bug(
        "annealing repeats an element",
        HEURISTIC + "annealing.py",
        "targets[node].difference(order)",
        "targets[node].difference(order[1:])",
    ),
    Bug(
        "the check search drops a step",
        LNS + "check_search.py",
        "topologies.laid_out(topology, orders),",
        "{name: order[1:] for name, order in topologies.laid_out(topology, orders).items()},",
    ),
    Bug(
        "stepwise addition forgets its prefix",
        LNS + "stepwise_addition.py",
        "orders.append(order)",
        "orders.append(order[1:])",
    ),
    Bug(
        "the neighbourhood search hands in reversed orders",
        LNS + "search.py",
        'name_orders(orders), "pool", objective',
        'name_orders(order[:0:-1] for order in orders), "pool", objective',
    ),
    Bug(
        "rerouting hands in a part of its tree",
        PRESOLVE + "fixing.py",
        "edge[taken]))",
        "edge[taken])[1:])",
    ),
    Bug(
        "chains: too little is taken off for the room's price",
        PRESOLVE + "prices.py",
        "* (1 + _ROUNDING)",
        "* 0.8",
    ),
    Bug(
        "chains: a copy's amount is rounded up",
        RELAXATION + "layers.py",
        "levels[tail, tail_level] + amount[edge]",
        "levels[tail, tail_level] + (tail_level > 0) + amount[edge]",
    ),
    Bug(
        "chains: a copy that meets the limit exactly is dropped",
        RELAXATION + "layers.py",
        "fits = used <= high[head]",
        "fits = (used < high[head]) | (used == low[head])",
    ),
    Bug(
        "chains: a rounded layer drops a path that meets the limit exactly",
        RELAXATION + "layers.py",
        "fits = used <= high[head]",
        "fits = (used <= high[head] - is_rounded) | (used == low[head])",
    ),
    Bug(
        "chains: forks that share a copy are held to every limit on an order",
        RELAXATION + "on_intersections.py",
        "forks_merge=True",
        "forks_merge=False",
    ),
    Bug(
        "chains: copies for only two targets through a group that three may pass",
        RELAXATION + "expansion.py",
        "int(most[self.origin[vertex]]) + 1",
        "min(int(most[self.origin[vertex]]), 2) + 1",
    ),
    Bug(
        "chains: a target cannot be opened as a fork",
        RELAXATION + "expansion.py",
        "extra[opened, FORK],",
        "extra[opened, FORK] + np.inf,",
    ),
    Bug(
        "chains: only the cheapest of parallel chains stays",
        RELAXATION + "chains.py",
        "(weights[left] < weights[rivals]).any(axis=1)",
        "(weights[left] < weights[rivals]).all(axis=1)",
    ),
    Bug(
        "chains: nothing below the first cutoff is taken for infeasible",
        SEARCH + "under_limits.py",
        "if problem.guess == ceiling:",
        "if problem.guess <= ceiling:",
    ),
    Bug(
        "chains: the relaxation's value is taken for the optimum",
        SEARCH + "under_limits.py",
        "if problem.cost == incumbent.cost:",
        "if problem.cost < problem.guess and incumbent.organization:",
    ),
    Bug(
        "chains: H gets only the cheapest steps of each chain",
        SEARCH + "on_chains.py",
        "(dag.cost[flows.edge] + slack)",
        "(dag.cost[flows.edge] + 0 * slack)",
    ),
    Bug(
        "own, dp: only one target counts as through a group",
        LIMITED + "tables.py",
        "through += family >> bit & 1",
        "through |= family >> bit & 1",
    ),
    Bug(
        "own, dp: a target is not through itself",
        LIMITED + "tables.py",
        "through = int(is_target[vertex])",
        "through = 0",
    ),
    Bug(
        "own, dp: a repeated target counts twice",
        LIMITED + "limits.py",
        "constraint.of_group if",
        f"(lambda g: constraint.of_group({TWICE.format('instance')})) if",
    ),
    Bug(
        "own, dp: free first steps use nothing",
        LIMITED + "graph.py",
        "and all(map(uses_nothing, singles))",
        "",
    ),
    Bug(
        "own, cpsat: all targets that hold a group count as through it",
        RELAXATION + "resources.py",
        "Formed(group, own, out, through)",
        "Formed(group, own, out, holders[vertex])",
    ),
    Bug(
        "own, cpsat: a target is taken for any other group",
        MODEL + "limits.py",
        "Formed(group, is_target, out, through)",
        "Formed(group, False, out, through)",
    ),
    Bug(
        "own, cpsat: a repeated target counts twice",
        MODEL + "limits.py",
        "_states(limit, tree, vertex, graph",
        "_states(type(limit)('own', 0, per_group=lambda g: limit.of_group("
        f"{TWICE.format('graph.instance')})), tree, vertex, graph",
    ),
    Bug(
        "own, cpsat: first steps use nothing",
        MODEL + "limits.py",
        "checking(tree.edges if",
        "checking([each for each in tree.edges if tree.dag.tail[each]] if",
    ),
    Bug(
        "a start is taken for a multiple of the unit",
        PRESOLVE + "cutoff.py",
        "cost if isinstance(self.unit, int) else cost * (1 - ROUNDING)",
        "cost * (1 - ROUNDING)",
        EXACTNESS,
    ),
    Bug(
        "a bound past 2^53 keeps its rounding",
        "problem/numbers.py",
        "bound * (1 - 1e-12)",
        "bound",
        EXACTNESS,
    ),
    Bug(
        "dp's root has a tolerance if one column is past 2^53",
        "solvers/dp/partition.py",
        "if floor >= 2 * EXACT_LIMIT or",
        "if costs.max() >= EXACT_LIMIT or",
        EXACTNESS,
    ),
    Bug(
        "the cutoff's unit is lost if one edge is past 2^53",
        GRAPH + "scaling.py",
        "and costs.min() < EXACT_LIMIT",
        "and costs.max() < EXACT_LIMIT",
        EXACTNESS,
    ),
    Bug(
        "a cost one above the bound is optimal",
        "solvers/incumbent.py",
        "least = cost if isinstance",
        "least = cost - 1 if isinstance",
    ),
    Bug(
        "the relaxation's optimum is handed on as a proof",
        "portfolio/stages.py",
        "incumbent.unconstrained = relaxed.cost",
        "incumbent.raise_bound(incumbent.cost if incumbent.organization else 0, '')",
    ),
    Bug(
        "dp drops what is one below a start",
        LIMITED + "branching.py",
        "return incumbent.cost if is_exact",
        "return incumbent.cost - 1 if is_exact",
    ),
    Bug(
        "a stopped partition claims its cost as the bound",
        "solvers/dp/partition.py",
        "min(cost, max(0.0, floor + searched - margin))",
        "cost",
    ),
    Bug(
        "steps that are too much for one order may not lie on two",
        "solvers/dp/constrained/branching.py",
        "            if limit.per_order:\n                return list(edges)\n",
        "",
        "tests/solvers/test_constrained_dp.py",
    ),
    Bug(
        "a rule is taken to loosen with its number",
        "portfolio/sweep.py",
        "if neighbour is unlimited or not callable(kind):",
        "if True:",
    ),
    Bug(
        "a conflict keeps every constraint",
        "portfolio/explaining.py",
        "            conflict = rest",
        "            pass",
    ),
    Bug(
        "the list of the best loses a part",
        SEARCH + "on_subsets.py",
        "        for edge in _telling_edges(graph, result):",
        "        for edge in _telling_edges(graph, result)[1:]:",
    ),
]
