import pytest

from seqorg_cp import InputError, Rule, SolverError, check, cross_validate, solve
from tests.support import EXAMPLE

PAIR = {"a2", "a3"}


def under(*rules):
    return EXAMPLE.replace(constraints=rules)


def no_pair(model):
    model.cp.add(model.formed(PAIR) == 0)


@pytest.mark.parametrize(
    ("condition", "cost"),
    [
        (lambda m: m.formed(PAIR) == 0, 4),
        (lambda m: m.step({"a1"}, "a2") == 1, 4),
        (lambda m: m.on_path("f2", PAIR, "a4") == 0, 4),
        (lambda m: m.on_path("f1", PAIR, "a4") == 1, None),
        (lambda m: m.formed({"a1", "a4"}) == 1, None),
        (lambda m: m.cost >= 4, 4),
        (lambda m: m.cost >= 5, None),  # no dangling or doubled step can pad the cost
        (lambda m: m.path_cost("f1") == 2, 3),
        (lambda m: sum(taken for _, _, taken in m.graph.edges(data="taken")) == 6, 4),
    ],
)
def test_the_models_variables_mean_what_they_say(condition, cost):
    assert solve(under(Rule("mine", lambda m: m.cp.add(condition(m))))).cost == cost


def test_a_limit_on_fractions():
    rule = Rule("few", lambda m: m.add_limit([(step, 0.1) for step in m.steps.values()], 0.3))
    assert solve(under(rule)).status == "infeasible"


def test_an_objective_of_ones_own():
    rule = Rule("dearest", lambda m: m.cp.minimize(10 - m.cost), objective=lambda o: 10 - o.cost)
    result = solve(under(rule))
    assert (result.status, result.objective, result.cost, result.bound) == ("optimal", 6, 4, None)
    assert check(under(rule))
    assert solve(under(Rule("most", lambda m: m.cp.maximize(m.cost + 1)))).objective == 5


def test_a_rule_is_named_in_a_conflict():
    result = solve(under(Rule("no a2 with a3", no_pair), {"kind": "require", "group": PAIR}))
    assert list(map(str, result.conflict)) == ["no a2 with a3", "{a2, a3} is formed"]


def test_the_verifier_applies_the_plain_check():
    with pytest.raises(SolverError, match="too loose"):
        solve(under(Rule("too loose", lambda m: None, lambda o: PAIR not in o.groups)))


def test_cross_validation_finds_an_encoding_that_is_too_tight():
    def pairs_at_most(limit):
        return lambda m: m.cp.add(sum(m.formed(g) for g in m.graph if len(g) == 2) <= limit)

    def plain(organization):
        return sum(len(group) == 2 for group in organization.groups) <= 2

    assert cross_validate(30, rules=[Rule("right", pairs_at_most(2), plain)])
    assert cross_validate(30, rules=[Rule("tight", pairs_at_most(1), plain)]).disagreed


@pytest.mark.parametrize(
    ("encode", "message"),
    [
        (lambda m: m.formed(["a9"]), r'test_rules.py, line \d+: .*"a9"'),
        (lambda m: 1 / 0, r"test_rules.py, line \d+: ZeroDivisionError"),
        (lambda m: m.formed(PAIR) == 0, "does nothing"),
        (lambda m: m.cp.minimize(0.5 * m.cost), "use integers"),
    ],
)
def test_mistakes_in_a_rule_are_reported(encode, message):
    with pytest.raises(InputError, match=message):
        solve(under(Rule("mine", encode)))


@pytest.mark.parametrize("solver", ["dp", "normalized", "brute"])
def test_no_solver_ignores_a_rule(solver):
    with pytest.raises(InputError, match="cpsat"):
        solve(under(Rule("mine", no_pair)), solver)
