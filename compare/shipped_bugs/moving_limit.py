"""Bugs in what a sweep moves, keeps and measures."""

from .bug import Bug

FILE = "portfolio/moving_limit.py"
SUMS = "problem/sums.py"
BUILT_IN = "problem/constraints.py"
OWN = "problem/limit.py"
TESTS = "tests/portfolio/test_moving_limit.py"


def _bug(description: str, text: str, wrong: str, file: str = FILE) -> Bug:
    return Bug(f"moving limit: {description}", file, text, wrong, needs=TESTS)


BUGS = [
    _bug(
        "the constraints that stay are dropped at a limit",
        "[*self.free.constraints, *moved]",
        "moved",
    ),
    _bug(
        "the moved constraints come first",
        "[*self.free.constraints, *moved]",
        "[*moved, *self.free.constraints]",
    ),
    _bug(
        "only the first of several limits moves",
        "limit) for each in self.constraints]",
        "limit) for each in self.constraints[:1]]",
    ),
    _bug("several limits use the least of their amounts", "max(amounts)", "min(amounts)"),
    _bug("several limits use the sum of their amounts", "max(amounts)", "sum(amounts)"),
    _bug("several limits use the amount of the first", "max(amounts)", "next(amounts)"),
    _bug("one limit that holds allows an organization", "return all(taking", "return any(taking"),
    _bug(
        "the first moved limit allows anything",
        "len(self.free.constraints) :]",
        "len(self.free.constraints) + 1 :]",
    ),
    _bug("only the last moved limit is asked", "[len(self.free.constraints) :]", "[-1:]"),
    _bug("the constraints that stay are asked too", "[len(self.free.constraints) :]", "[:]"),
    _bug("a limit of one's own has whole amounts", " and not self.needs_each_group", "", SUMS),
    _bug(
        "amounts are whole if the instance's cost is",
        "all(each.is_whole for each in sums)",
        "self.free.cost.is_integral",
    ),
    _bug("a function's prices are whole", "cost.function is None and ", "", SUMS),
    _bug("every formula's prices are whole", " and cost.is_integral", "", SUMS),
    _bug("no prices are whole", "cost.function is None and cost.is_integral", "False", SUMS),
    _bug("a path has no second cost", "not takes_a_cost(kind)", 'kind != "budget"'),
    _bug(
        "a limit of one's own never loosens",
        "at_most=limit)",
        "at_most=min(limit, self.at_most))",
        OWN,
    ),
    _bug("a limit of one's own is rounded down", "at_most=limit)", "at_most=int(limit))", OWN),
    _bug(
        "a moved limit sums over the whole tree",
        "at_most=limit)",
        "at_most=limit, per_order=False)",
        OWN,
    ),
    _bug("a built-in limit keeps its value", "replace(self, limit=limit)", "self", BUILT_IN),
    _bug("a built-in limit is rounded down", "limit=limit)", "limit=int(limit))", BUILT_IN),
    _bug(
        "a moved limit forgets its second cost",
        "replace(self, limit=limit)",
        'replace(self, limit=limit) if self.kind == "budget" else type(self)(limit)',
        BUILT_IN,
    ),
    _bug(
        "a limit at another value stays",
        "moving = [each.at(0) for each in limits]",
        "moving = limits",
    ),
    _bug(
        "the instance's limit stays unless it is at 0",
        "and each.at(0) in moving",
        "and each in moving",
    ),
    _bug("every limit of one's own is dropped", " and each.at(0) in moving", ""),
    _bug(
        "limits are told apart by their labels",
        "each.at(0) in moving",
        "each.label in [m.label for m in moving]",
    ),
    _bug(
        "built-in constraints are dropped beside a limit of one's own",
        "if not (isinstance(each, Limit) and each.at(0) in moving)",
        "if isinstance(each, Limit) and each.at(0) not in moving",
    ),
    _bug(
        "only the instance's limits move",
        "constraints=others), limits)",
        "constraints=others), instance.limits or limits)",
    ),
    _bug('"own" moves one limit', "return instance.limits", "return instance.limits[:1]"),
    _bug("a list moves its last limit", "list(kind) if", "list(kind)[-1:] if"),
    _bug("two limits of a kind become one", "len(own) > 1", "len(own) > 2"),
    _bug(
        "the instance's second cost is forgotten", "if own else", "if own and kind == 'budget' else"
    ),
    _bug(
        "the instance's second cost overrides the given one",
        'spec["cost"] = budget_cost',
        'spec.setdefault("cost", budget_cost)',
    ),
    _bug("the instance's own limit of that kind stays", " if each.kind != kind]", "]"),
    _bug(
        "limits of other kinds are dropped",
        "if each.kind != kind]",
        "if not isinstance(each, BuiltInLimit)]",
    ),
    _bug(
        "limits of one's own are dropped beside a built-in one",
        "if each.kind != kind]",
        "if each.kind not in (kind, Limit.kind)]",
    ),
    _bug("the first constraint moves", "spec]).constraints[-1]", "spec]).constraints[0]"),
    _bug(
        "the free instance keeps the limit",
        "MovingLimit(kind, instance.replace(constraints=others),",
        "MovingLimit(kind, instance,",
    ),
]
