"""Bugs in the DPs."""

from .bug import EXACTNESS, TWICE, Bug

BUGS = [
    Bug(
        "dp parts targets that share only a pair",
        "solvers/dp/plain.py",
        "independent_parts(rest, depth)",
        "independent_parts(rest, 2)",
    ),
    Bug(
        "dp's duals are too high",
        "solvers/dp/columns.py",
        "duals - undercut",
        "duals * 1.1",
    ),
    Bug(
        "dp's exact cover overrates its bound",
        "solvers/dp/covers.py",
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
        "for auxiliary in added]",
        "for auxiliary in added[: len(loose) // 2]]",
    ),
    Bug(
        "dp's branching loses its last part",
        "solvers/dp/constrained/branching.py",
        "for edge in clash:",
        "for edge in clash[:1]:",
    ),
    Bug(
        "dp's branching loses its first part",
        "solvers/dp/constrained/branching.py",
        "removed | {edge}))",
        "removed | {edge, clash[-1]}))",
    ),
    Bug(
        "dp's branching takes an untangled tree for the optimum",
        "solvers/dp/constrained/branching.py",
        "_Part(choice.cost,",
        "_Part(incumbent.cost,",
    ),
    Bug(
        "a label dominates whatever its steps out",
        "solvers/dp/constrained/fronts.py",
        "range(STEPS_OUT, rows.shape[1])",
        "range(AMOUNTS, rows.shape[1])",
        "tests/solvers/test_constrained_dp.py::test_a_dearer_chain_is_kept_beside_a_cheaper_fork",
    ),
    Bug(
        "a label dominates by its first amount alone",
        "solvers/dp/constrained/fronts.py",
        "range(STEPS_OUT, rows.shape[1])",
        "range(STEPS_OUT, min(rows.shape[1], AMOUNTS + 1))",
    ),
    Bug(
        "the read-back keeps only two branches of a fork",
        "solvers/dp/constrained/filling.py",
        "rest = rows[rest, REST]",
        "rest = 0",
    ),
    Bug(
        "the read-back turns a first pair round",
        "solvers/dp/constrained/graph.py",
        "*(last - tail), *(head - last)",
        "*(head - last), *(last - tail)",
    ),
    Bug(
        "own, dp: only one target counts as through a group",
        "solvers/dp/constrained/filling.py",
        "through += family >> bit & 1",
        "through |= family >> bit & 1",
    ),
    Bug(
        "own, dp: a target is not through itself",
        "solvers/dp/constrained/filling.py",
        "through = int(is_target)",
        "through = 0",
    ),
    Bug(
        "own, dp: a repeated target counts twice",
        "solvers/dp/constrained/limits.py",
        "    return [Resource(each, bits) for each in sums]",
        f"""    resources = [Resource(each, bits) for each in sums]
    for each in resources:
        if each.stated.needs_each_group:
            each.per_group = lambda g, f=each.per_group: f({TWICE.format("instance")})
    return resources""",
    ),
    Bug(
        "own, dp: free first steps use nothing",
        "solvers/dp/constrained/graph.py",
        "and all(map(uses_nothing, singles))",
        "",
    ),
    Bug(
        "dp's rounds end at the first limit that they add",
        "solvers/dp/constrained/solver.py",
        "if not self._broken:\n                break",
        "if self._taken or not self._broken:\n                break",
    ),
    Bug(
        "dp takes the cost of a round's answer for more than a bound",
        "solvers/dp/constrained/solver.py",
        "raise_bound(answer.bound,",
        "raise_bound(answer.bound + 1,",
    ),
    Bug(
        "dp counts no free first step as an addition",
        "problem/sums.py",
        'ElementCost(each, "charged")',
        'ElementCost(each, "free")',
    ),
    Bug(
        "a label leaves a reserve for members that do not need one",
        "solvers/dp/constrained/reserves.py",
        "(1 << np.flatnonzero(needs)).sum()",
        "(1 << len(needs)) - 1",
    ),
    Bug(
        "dp's root has a tolerance if one column is past 2^53",
        "solvers/dp/partition.py",
        "if floor >= 2 * EXACT_LIMIT or",
        "if costs.max() >= EXACT_LIMIT or",
        EXACTNESS,
    ),
    Bug(
        "dp drops what is one below a start",
        "solvers/dp/constrained/branching.py",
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
        "solvers/dp/constrained/clashes.py",
        "            if limit.per_order:\n                return list(edges)\n",
        "",
        "tests/solvers/test_constrained_dp.py",
    ),
]
