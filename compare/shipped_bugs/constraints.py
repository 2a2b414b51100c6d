"""Bugs in what limits state, and in how the chains and the encodings handle them."""

from .bug import TWICE, Bug

BUGS = [
    Bug(
        "stated too loose: a group with two steps out is no branch point",
        "problem/constraints.py",
        "Count(lambda role: role.steps_out >= 2,",
        "Count(lambda role: role.steps_out >= 3,",
    ),
    Bug(
        "stated too tight: a fork at one element is a branch point",
        "problem/constraints.py",
        ">= 2, spares_singles=True,",
        ">= 2,",
    ),
    Bug(
        "the closure has no stand-in for a forbidden group",
        "solvers/chains/closure.py",
        "masks |= self._stand_ins(",
        "self._stand_ins(",
    ),
    Bug(
        "the closure cannot fork just ahead of `then`",
        "solvers/chains/closure.py",
        "target - {before.then}",
        "target",
    ),
    Bug(
        "the closure shares no first step",
        "solvers/chains/closure.py",
        "masks |= self._first_steps",
        "self._first_steps",
    ),
    Bug(
        "additions: the closure keeps no fork at a light element",
        "solvers/chains/closure.py",
        "if spares_singles and any(each.per_element for each in sums):",
        "if False:",
        needs="--constraints max_additions forbid max_branch_points --shape fork --cost unit "
        "--cost element --count 100",
    ),
    Bug(
        "additions: the rows also hold beside a forbidden group",
        "solvers/chains/on_intersections.py",
        "passed=[], params=params)",
        "passed=[], params=params, limits_additions=True)",
    ),
    Bug(
        "additions: an element that an edge starts with counts as added",
        "solvers/chains/additions.py",
        "holds[head] & ~holds[tail]",
        "holds[head] & ~(holds[tail] & (tail > 1))",
    ),
    Bug(
        "additions: an element in one target too many gets no row",
        "problem/sums.py",
        "if count > most)",
        "if count > most + 1)",
    ),
    Bug(
        "additions, cpsat: first steps do not count",
        "solvers/cpsat/encoders.py",
        "steps_by_element[element].append(taken)",
        "steps_by_element[element] += [taken] * bool(tree.tail[edge])",
    ),
    Bug(
        "a limit is met only from below",
        "solvers/cpsat/sums.py",
        "carry <= most)",
        "carry < most)",
    ),
    Bug(
        "chains: a copy's amount is rounded up",
        "solvers/chains/layers.py",
        "levels[tail, tail_level] + amount[edge]",
        "levels[tail, tail_level] + (tail_level > 0) + amount[edge]",
    ),
    Bug(
        "chains: a copy that meets the limit exactly is dropped",
        "solvers/chains/layers.py",
        "fits = used <= high[head]",
        "fits = (used < high[head]) | (used == low[head])",
    ),
    Bug(
        "chains: a rounded layer drops a path that meets the limit exactly",
        "solvers/chains/layers.py",
        "fits = used <= high[head]",
        "fits = (used <= high[head] - is_rounded) | (used == low[head])",
    ),
    Bug(
        "chains: forks that share a copy are held to every limit on an order",
        "solvers/chains/on_intersections.py",
        "forks_merge=True",
        "forks_merge=False",
    ),
    Bug(
        "chains: copies for only two targets through a group that three may pass",
        "solvers/chains/sharers.py",
        "range(1, most + 1)",
        "range(1, min(most, 2) + 1)",
    ),
    Bug(
        "chains: a target cannot be opened as a fork",
        "solvers/chains/roles.py",
        "extra[opened, FORK],",
        "extra[opened, FORK] + np.inf,",
    ),
    Bug(
        "chains: only the cheapest of parallel chains stays",
        "solvers/chains/on_subsets.py",
        "(weights[left] < weights[rivals]).any(axis=1)",
        "(weights[left] < weights[rivals]).all(axis=1)",
    ),
    Bug(
        "own, cpsat: all targets that hold a group count as through it",
        "solvers/chains/resources.py",
        "Formed(group, ends_here, out, through)",
        "Formed(group, ends_here, out, holders[vertex])",
    ),
    Bug(
        "own, cpsat: a target is taken for any other group",
        "solvers/cpsat/limits.py",
        "Formed(group, is_target, out, through)",
        "Formed(group, False, out, through)",
    ),
    Bug(
        "own, cpsat: a repeated target counts twice",
        "solvers/cpsat/limits.py",
        "_states(stated.per_group, tree",
        f"_states(lambda g: stated.per_group({TWICE.format('graph.instance')}), tree",
    ),
    Bug(
        "own, cpsat: first steps use nothing",
        "solvers/cpsat/limits.py",
        "checking(tree.edges)",
        "checking(each for each in tree.edges if tree.dag.tail[each])",
    ),
]
