"""Bugs in the closure: its vertices, its edges and their prices."""

from .bug import caught_by_tests

_bug = caught_by_tests("closure", "solvers/chains/closure.py", "tests/solvers/test_closure.py")

BUGS = [
    _bug("the lightest element comes first", "__getitem__, reverse=True)", "__getitem__)"),
    _bug(
        "elements are not sorted by weight",
        "super().__init__(heaviest_first)",
        "super().__init__(sorted(heaviest_first))",
    ),
    _bug(
        "only a generator gets stand-ins",
        "self.mask(forbidden) in masks",
        "self.mask(forbidden) in self.generators",
    ),
    _bug(
        "a count on each order spares no fork at one element",
        "and each.count.spares_singles for",
        "and each.count.spares_singles and not each.per_order for",
    ),
    _bug(
        "a count on the whole tree spares no fork at one element",
        "and each.count.spares_singles for",
        "and each.count.spares_singles and each.per_order for",
    ),
    _bug(
        "forks at one element are spared only if every sum spares them",
        "spares_singles = any(",
        "spares_singles = all(",
    ),
    _bug(
        "under additions, a fork at one element needs three holders", "(name)) > 1}", "(name)) > 2}"
    ),
    _bug(
        "under additions, only first steps worth sharing are forks",
        "{self.bit[name] for name in self.names if len(self._holders(name)) > 1}",
        "self._first_steps_worth_sharing()",
    ),
    _bug(
        "under additions, free first steps are not shared",
        "any(each.per_element for each in sums):",
        "any(each.per_element for each in sums) and not instance.cost.free_start:",
    ),
    _bug(
        "one free start makes all starts free", "not all(cost.free_start", "not any(cost.free_start"
    ),
    _bug(
        "a second cost's first steps are taken to be free",
        "free_start for cost in costs)",
        "free_start for cost in costs[:1])",
    ),
    _bug(
        "a limit's amounts are priced by the instance's cost",
        "self._prices(each.per_step)",
        "self._prices(self.instance.cost)",
    ),
    _bug(
        "a limit's amounts run from head to tail",
        "(each.per_step)[head, tail]",
        "(each.per_step)[tail, head]",
    ),
    _bug("all amounts go to the first limit", "amounts[:, place] =", "amounts[:, 0] ="),
    _bug(
        "any second cost is priced by the ends of a chain",
        " and each.per_step.branches_at_intersections:",
        ":",
    ),
    _bug(
        "a second cost by element uses nothing",
        "each.per_step.branches_at_intersections",
        "each.per_step.by_size",
    ),
    _bug("a required group is no generator", ", *required_groups(self.instance)]", "]"),
    _bug(
        "only one required group is a generator",
        "*required_groups(self.instance)]",
        "*required_groups(self.instance)[:1]]",
    ),
    _bug(
        "a required group is a vertex, but is not intersected",
        "for other in masks}",
        "for other in masks if frozenset(self.members(generator)) not in "
        "required_groups(self.instance)}",
    ),
    _bug(
        "only one `before` has generators",
        "self.befores:\n            for target",
        "self.befores[:1]:\n            for target",
    ),
    _bug(
        "a generator lacks `first` in place of `then`",
        "target - {before.then}",
        "target - {before.first}",
    ),
    _bug(
        "a generator lacks both elements of a `before`",
        "target - {before.then}",
        "target - {before.first, before.then}",
    ),
    _bug(
        "a `before` has a generator in one target only",
        "groups.append(target - {before.then})",
        "groups.append(target - {before.then})\n                    break",
    ),
    _bug(
        "a generator comes from targets without `first`",
        "if before.first in target and",
        "if before.first not in target and",
    ),
    _bug(
        "only pairs of generators are intersected",
        "for other in masks}",
        "for other in self.generators}",
    ),
    _bug(
        "twins need only be in the same targets",
        "each for each in self.generators if",
        "each for each in map(self.mask, self.instance.targets) if",
    ),
    _bug(
        "stand-ins take `then` for `first`", "{before.first for before", "{before.then for before"
    ),
    _bug("stand-ins know of no `before`", "{before.first for before in self.befores}", "set()"),
    _bug(
        "a stand-in lacks the heaviest twin",
        "self.members(forbidden)  #",
        "self.members(forbidden)[::-1]  #",
    ),
    _bug("a `first` stands in for its twins", " if name not in firsts)", ")"),
    _bug(
        "all elements of a forbidden group are twins",
        "{self._holders(name): name for",
        "{0: name for",
    ),
    _bug(
        "twins need only have as many holders",
        "{self._holders(name): name for",
        "{len(self._holders(name)): name for",
    ),
    _bug("no stand-in lacks a `first`", "*firsts.intersection(members), ", ""),
    _bug(
        "only the forbidden group itself has stand-ins",
        "for mask in inside for",
        "for mask in [forbidden] for",
    ),
    _bug(
        "stand-ins come from the groups above the forbidden one",
        "if not mask & ~forbidden]",
        "if not forbidden & ~mask]",
    ),
    _bug("weights count only if every cost is by element", "by_weight = any(", "by_weight = all("),
    _bug(
        "weights count only under the instance's cost",
        "by_element for cost in costs)",
        "by_element for cost in costs[:1])",
    ),
    _bug(
        "first steps are chosen without their weights",
        "weights if by_weight else",
        "weights if False else",
    ),
    _bug("a lighter first step serves for a heavier one", "(-worth[name], ", "(worth[name], "),
    _bug(
        "holders rank before weight",
        "(-worth[name], -len(holders[name]))",
        "(-len(holders[name]), -worth[name])",
    ),
    _bug(
        "a first step serves for one with more holders",
        "holders[name] <= holders[other]",
        "holders[name] >= holders[other]",
    ),
    _bug(
        "a first step serves for any that shares a holder",
        "holders[name] <= holders[other]",
        "holders[name] & holders[other]",
    ),
    _bug(
        "a first step serves for any with no more holders",
        "holders[name] <= holders[other]",
        "len(holders[name]) <= len(holders[other])",
    ),
    _bug("only two first steps are shared", "for name in kept}", "for name in kept[:2]}"),
    _bug(
        "a chain adds its lightest element first",
        "^ self.masks[tail[edge]])",
        "^ self.masks[tail[edge]])[::-1]",
    ),
    _bug("an edge may drop an element", "only_in_tail == 0", "only_in_tail <= 1"),
    _bug("no edge joins neighbouring vertices", "== 0, -1)", "== 0, -2)"),
    _bug(
        "only one `before` removes edges",
        "self.befores:\n            has_first",
        "self.befores[:1]:\n            has_first",
    ),
    _bug(
        "no edge leaves a group with both elements of a `before`",
        "has_then & ~has_first)",
        "has_then)",
    ),
    _bug(
        "no edge adds both elements of a `before`",
        "np.outer(has_first, has_then & ~has_first)",
        "np.outer(has_first & has_then, ~has_first)",
    ),
    _bug("a group with `then` alone is a dead end", "np.outer(has_first, ", "np.outer(has_then, "),
    _bug(
        "a `before` removes the edges of its reverse",
        "np.outer(has_first, has_then & ~has_first)",
        "np.outer(has_then, has_first & ~has_then)",
    ),
    _bug("the forbidden group keeps its edges", "is_edge[left_out] = False", "pass"),
    _bug(
        "the forbidden group loses its edges out, and not in",
        "is_edge[left_out] = False",
        "is_edge[:, left_out] = False",
    ),
    _bug(
        "all that holds the forbidden group is left out",
        "is_edge[left_out] = False",
        "is_edge[is_edge[:, left_out]] = is_edge[left_out] = False",
    ),
    _bug(
        "a chain pays the prices of the next size",
        "len(steps)) < self.sizes",
        "len(steps)) <= self.sizes",
    ),
    _bug(
        "a chain pays the prices of the size before",
        "len(steps)) < self.sizes",
        "len(steps)) + 1 < self.sizes",
    ),
    _bug(
        "prices by size are single floats",
        "self.sizes.max()]), float)",
        "self.sizes.max()]), np.float32)",
    ),
    _bug("weights are single floats", "in self.names], float)", "in self.names], np.float32)"),
    _bug("weights are cut to integers", "in self.names], float)", "in self.names], int)"),
    _bug(
        "a price is a difference of two sums",
        "(taken * steps) @ ~taken.T",
        "np.subtract.outer(taken @ steps, taken @ steps)",
    ),
    _bug("a first step is never free", "prices[:, ROOT] =", "_ ="),
    _bug(
        "the free first step is the lightest",
        "cost.along(self.members(mask))",
        "cost.along(self.members(mask)[::-1])",
    ),
    _bug(
        "a first step is always free",
        "cost.along(self.members(mask))",
        "cost.along(self.members(mask), 1)",
    ),
]
