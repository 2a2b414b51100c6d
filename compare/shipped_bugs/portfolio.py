"""Bugs in the problem's definition, and in what runs the solvers."""

from .bug import EXACTNESS, Bug

BUGS = [
    Bug(
        "intersections are taken for any cost",
        "problem/instance.py",
        "self.cost.branches_at_intersections and not",
        "self.cost.has_formula and not",
    ),
    Bug(
        "blocks charge free first steps",
        "portfolio/blocks.py",
        "is_charged = all(",
        "is_charged = True or all(",
    ),
    Bug(
        "a bound past 2^53 keeps its rounding",
        "problem/numbers.py",
        "bound * (1 - LONG_SUM_ERROR)",
        "bound",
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
        "solvers/relaxation.py",
        "incumbent.unconstrained = relaxed.cost",
        "incumbent.raise_bound(incumbent.cost if incumbent.organization else 0, '')",
    ),
    Bug(
        "a rule is taken to loosen with its number",
        "portfolio/given_limits.py",
        "starts if self._loosens else [self.unlimited]",
        "starts",
    ),
    Bug(
        "a front asks for two less",
        "portfolio/front.py",
        "        return used - 1",
        "        return max(used - 2, NO_ROOM)",
    ),
    Bug(
        "a front takes a bound to hold under looser limits",
        "portfolio/front.py",
        "settled = max(settled, by_bound.pop())",
        "settled = max(settled, by_bound.pop() * 2 + 1)",
    ),
    Bug(
        "a front closes a gap by the cost of its looser point",
        "portfolio/front.py",
        "to_beat = tighter.cost if tighter else math.inf",
        "to_beat = (looser or tighter).cost if tighter else math.inf",
    ),
    Bug(
        "a conflict keeps every constraint",
        "portfolio/explaining.py",
        "            conflict = rest",
        "            pass",
    ),
    Bug(
        "no organization is a witness against a rule's encoding",
        "portfolio/witnesses.py",
        "    if not witnesses:",
        "    if True:",
        "tests/portfolio/test_rule_forms.py",
    ),
    Bug(
        "a proven objective is taken for a proven cost",
        "solvers/cpsat/under_rules.py",
        "outcome._replace(is_proof=is_proof)",
        "outcome",
        "tests/portfolio/test_rule_objectives.py",
    ),
]
