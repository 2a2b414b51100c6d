"""Bugs to plant in a copy of the shipped solvers: a file, a text in it, and what replaces that.

Each is hunted by the default campaign, by the one with constraints, or, for the stages that only
`auto` runs on large families, by their property tests.
"""

from typing import NamedTuple


class Bug(NamedTuple):
    description: str
    file: str
    text: str
    wrong: str
    hunter: str = "campaign"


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
        "self._cutoff - 1])",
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
        "constraints",
    ),
    Bug(
        "the skeleton cannot fork just ahead of `then`",
        GRAPH + "skeleton.py",
        "target - {before.then}",
        "target",
        "constraints",
    ),
    Bug(
        "the skeleton shares no first step",
        GRAPH + "skeleton.py",
        "masks |= self._first_steps",
        "self._first_steps",
        "constraints",
    ),
    Bug(
        "a limit is met only from below",
        "solvers/cpsat/model/limits.py",
        "carry <= most)",
        "carry < most)",
        "constraints",
    ),
    Bug(
        "dp's branching loses its last part",
        LIMITED + "branching.py",
        "for edge in clash:",
        "for edge in clash[:1]:",
        "all",
    ),
    Bug(
        "dp's branching loses its first part",
        LIMITED + "branching.py",
        "removed | {edge}))",
        "removed | {edge, clash[-1]}))",
        "all",
    ),
    Bug(
        "dp's branching takes an untangled tree for the optimum",
        LIMITED + "branching.py",
        "(queue, (choice.cost,",
        "(queue, (known.cost,",
        "all",
    ),
    Bug(
        "a label dominates whatever its steps out",
        LIMITED + "fronts.py",
        "range(STEPS_OUT, rows.shape[1])",
        "range(AMOUNTS, rows.shape[1])",
        "all",
    ),
    Bug(
        "a label dominates by its first amount alone",
        LIMITED + "fronts.py",
        "range(STEPS_OUT, rows.shape[1])",
        "range(STEPS_OUT, min(rows.shape[1], AMOUNTS + 1))",
        "all",
    ),
    Bug(
        "the read-back keeps only two branches of a fork",
        LIMITED + "tables.py",
        "rest, last, stored = rows[rest, REST],",
        "rest, last, stored = 0,",
        "all",
    ),
    Bug(
        "the read-back turns a first pair round",
        LIMITED + "graph.py",
        "*(last - tail), *(head - last)",
        "*(head - last), *(last - tail)",
        "all",
    ),
    Bug(
        "blocks charge free first steps",
        "portfolio/blocks.py",
        "is_charged = all(",
        "is_charged = True or all(",
        "tests",
    ),
    Bug(
        "private steps begin one too early",
        "solvers/heuristic/private_steps.py",
        "(target), int(shared))",
        "(target), max(int(shared) - 1, 0))",
        "tests",
    ),
    Bug(
        "local search forms a group twice",
        "solvers/heuristic/rebuilding.py",
        "if mask in self.formed)",
        "if not mask)",
        "tests",
    ),
]
