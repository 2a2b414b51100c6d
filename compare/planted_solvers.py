"""Bugs to plant in a copy of the shipped solvers: a file, a text in it, and what replaces that.

Each is hunted by the two campaigns of `make run`, and then by a longer one like the second.
"""

from typing import NamedTuple


class Bug(NamedTuple):
    description: str
    file: str
    text: str
    wrong: str


PRESOLVE, GRAPH, SEARCH = (f"solvers/cpsat/{part}/" for part in ("presolve", "graph", "search"))
LIMITED = "solvers/dp/constrained/"
BUGS = [
    Bug(
        "fixing keeps only the known tree",
        PRESOLVE + "fixing.py",
        "if_used <= self.goal.worth_finding",
        "if_used < 0",
    ),
    Bug("fixing cuts one unit too tight", PRESOLVE + "goal.py", "(units - 1) *", "(units - 2) *"),
    Bug(
        "shares exceed their edge's cost",
        PRESOLVE + "fixing.py",
        "return shares *",
        "return 1.05 * shares *",
    ),
    Bug(
        "a flow's bound counts others' shares in full",
        PRESOLVE + "lagrange.py",
        "+= min(shares[flow], detours[flow])",
        "+= 2 * shares[flow]",
    ),
    Bug(
        "splitting loses the half with the vertex",
        SEARCH + "splitting.py",
        ", _with(part, vertex))",
        ",)",
    ),
    Bug(
        "splitting loses the half without it",
        SEARCH + "splitting.py",
        "(_without(part, vertex), _with(part, vertex))",
        "(_with(part, vertex),)",
    ),
    Bug(
        "CP-SAT's cutoff is one too tight",
        "solvers/cpsat/model/weighing.py",
        "self._cutoff])",
        "self._cutoff - (self._cutoff > 0)])",
    ),
    Bug(
        "contraction keeps the first path",
        GRAPH + "contraction.py",
        " or cost[edge] + distance[above] < distance[below]",
        "",
    ),
    Bug(
        "of parallel edges the dearest stays",
        GRAPH + "contraction.py",
        "lexsort((dag.cost,",
        "lexsort((-dag.cost,",
    ),
    Bug(
        "a skipped first step is not put back",
        GRAPH + "contraction.py",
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
        "solvers/cpsat/model/tree.py",
        "add_bool_or(~self.formed[vertex], *",
        "add_exactly_one(~self.formed[vertex], *",
    ),
    Bug(
        "dp parts targets that share only a pair",
        "solvers/dp/solver.py",
        "independent_parts(rest, depth)",
        "independent_parts(rest, 2)",
    ),
    Bug("dp's duals are too high", "solvers/dp/duals.py", "duals - undercut", "duals * 1.1"),
    Bug(
        "dp's exact cover overrates its bound",
        "solvers/dp/exact_cover.py",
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
        "the skeleton has no stand-in for a forbidden group",
        GRAPH + "skeleton.py",
        "masks |= self._stand_ins(",
        "self._stand_ins(",
    ),
    Bug(
        "the skeleton cannot fork just ahead of `then`",
        GRAPH + "skeleton.py",
        "target - {before.then}",
        "target",
    ),
    Bug(
        "the skeleton shares no first step",
        GRAPH + "skeleton.py",
        "masks |= self._first_steps",
        "self._first_steps",
    ),
    Bug(
        "a limit is met only from below",
        "solvers/cpsat/model/limits.py",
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
        "(queue, (known.cost,",
    ),
    Bug(
        "a label dominates whatever its steps out",
        LIMITED + "fronts.py",
        "range(STEPS_OUT, rows.shape[1])",
        "range(AMOUNTS, rows.shape[1])",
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
        "solvers/heuristic/private_steps.py",
        "(target), int(shared))",
        "(target), max(int(shared) - 1, 0))",
    ),
    Bug(
        "local search forms a group twice",
        "solvers/heuristic/rebuilding.py",
        "if mask in self.formed)",
        "if not mask)",
    ),
    Bug(
        "a start is taken for a multiple of the unit",
        PRESOLVE + "goal.py",
        "cost if isinstance(self.unit, int) else cost * (1 - ROUNDING)",
        "cost * (1 - ROUNDING)",
    ),
    Bug(
        "a bound past 2^53 keeps its rounding",
        "problem/numbers.py",
        "bound * (1 - 1e-12)",
        "bound",
    ),
    Bug(
        "a cost one above the bound is optimal",
        "solvers/incumbent.py",
        "least = cost if isinstance",
        "least = cost - 1 if isinstance",
    ),
    Bug(
        "the relaxation's optimum is handed on as a proof",
        "portfolio/relaxation.py",
        "options.known.unconstrained = result.cost",
        "options.known.raise_bound(options.known.cost if options.known.organization else 0, '')",
    ),
    Bug(
        "dp drops what is one below a start",
        LIMITED + "branching.py",
        "return known.cost if is_exact",
        "return known.cost - 1 if is_exact",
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
        SEARCH + "alternatives.py",
        "        for edge in _telling_edges(graph, result):",
        "        for edge in _telling_edges(graph, result)[1:]:",
    ),
]
