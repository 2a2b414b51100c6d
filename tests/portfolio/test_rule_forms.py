"""A rule whose check and encoding differ is an error, and one without a check is still judged."""

from dataclasses import replace

import pytest

from seqorg_cp import (
    InputError,
    Instance,
    InvalidOrganization,
    Rule,
    SolverError,
    TooLarge,
    generate,
    solve,
    sweep,
    verify,
)

FAMILY = Instance({"x": list("abc"), "y": list("bcd")})  # 3 by way of {b, c}, and otherwise 4
SHARED = {"x": list("bca"), "y": list("bcd")}
APART = {"x": list("abc"), "y": list("dcb")}
PAIR = frozenset("bc")


def no_fork_at_a_pair(model):
    for group in model.graph:
        if len(group) == 2:
            model.cp.add(model.is_fork(group) == 0)


def accepts_all(organization):
    return True


TOO_TIGHT = Rule("tight", no_fork_at_a_pair, accepts_all)
IMPOSSIBLE = Rule("tight", lambda model: model.cp.add_bool_or([]), accepts_all)
IDLE = Rule("idle", lambda model: None)
UNCHECKED = Rule("apart", no_fork_at_a_pair)
WAYS = [
    {},
    {"solver": "cpsat"},
    {"reduce": False},
    {"solver": "cpsat", "reduce": False},
    {"best": 2},
    {"time_limit": 60},
    {"start": SHARED},
    {"start": APART},
    {"parameters": {"random_seed": 3}},
]


def under(*constraints):
    return FAMILY.replace(constraints=constraints)


@pytest.mark.parametrize("options", WAYS, ids=str)
@pytest.mark.parametrize(
    "rules", [[TOO_TIGHT], [IMPOSSIBLE], [IDLE, TOO_TIGHT], [replace(IDLE, check=bool), TOO_TIGHT]]
)
def test_an_encoding_that_is_too_tight_is_an_error(rules, options):
    with pytest.raises(SolverError, match='"tight" differ'):
        solve(under(*rules), **options)


@pytest.mark.parametrize("options", [{}, {"solver": "cpsat"}, {"best": 2}, {"reduce": False}])
def test_the_optimum_without_the_rule_is_a_witness(options):
    family = generate(6, 5, cost="random", seed=2)
    optimum = solve(family, "normalized").cost
    rule = Rule("tight", lambda model: model.cp.add(model.cost > optimum), accepts_all)
    with pytest.raises(SolverError, match='"tight" differ'):
        solve(family.replace(constraints=[rule]), **options)


def test_a_sweep_and_a_front_raise_it_too():
    with pytest.raises(SolverError, match="differ"):
        sweep(FAMILY, lambda limit: TOO_TIGHT, [1, 2])
    with pytest.raises(SolverError, match="differ"):
        sweep(under(TOO_TIGHT), "max_layers")


def test_what_the_search_for_a_conflict_meets_is_a_witness():
    """The checks allow {a, b} with {c, d}, which no heuristic tries."""
    wanted = [frozenset("ab"), frozenset("cd")]
    needs = Rule(
        "needs both",
        lambda model: model.cp.add_bool_and([model.formed(group) for group in wanted]),
        lambda plan: all(group in plan.groups for group in wanted),
    )
    tight = Rule("tight", lambda model: model.cp.add(model.formed(wanted[1]) == 0), accepts_all)
    family = Instance([list("abxy"), list("cdxy")], constraints=[needs, tight])
    with pytest.raises(SolverError, match='"tight" differ'):
        solve(family, "cpsat")


def test_a_conflict_that_may_not_be_minimal_is_only_noted(monkeypatch):
    def too_large(*_):
        raise TooLarge("it does not fit")

    monkeypatch.setattr("seqorg_cp.portfolio.explaining.run_solver", too_large)
    result = solve(under(*({"kind": kind, "group": PAIR} for kind in ("forbid", "require"))))
    assert (result.status, result.conflict) == ("infeasible", None)
    assert result.notes[0].endswith("cannot hold together: 1, 2")


@pytest.mark.parametrize("options", WAYS[:6], ids=str)
def test_an_encoding_that_is_too_loose_is_an_error(options):
    with pytest.raises(SolverError, match="allows what its check rejects"):
        solve(under(Rule("loose", lambda model: None, lambda plan: plan.cost > 3)), **options)


@pytest.mark.parametrize("options", WAYS, ids=str)
@pytest.mark.parametrize("slip", [-5, 5])
def test_two_objectives_that_differ_are_an_error(slip, options):
    def plain(plan):
        return plan.cost + slip * (plan.cost == 3)

    with pytest.raises(SolverError, match="by its plain objective"):
        solve(under(Rule("cost", lambda m: m.cp.minimize(m.cost), accepts_all, plain)), **options)


@pytest.mark.parametrize("options", WAYS[:6], ids=str)
def test_a_rule_without_a_check_may_reject_what_another_accepts(options):
    result = solve(under(UNCHECKED, replace(IDLE, check=accepts_all)), **options)
    assert (result.status, result.cost) == ("optimal", 4)


def test_brute_refuses_what_only_an_encoding_says():
    def apart_and_cheap(model):
        no_fork_at_a_pair(model)
        model.cp.minimize(model.cost)

    with pytest.raises(InputError, match="no check"):
        solve(under(Rule("both", apart_and_cheap, objective=lambda plan: plan.cost)), "brute")
    with pytest.raises(InputError, match="no plain objective"):
        solve(under(Rule("dearest", lambda m: m.cp.maximize(m.cost), accepts_all)), "brute")


def test_verify_asks_the_encoding_of_a_rule_without_a_check():
    with pytest.raises(InvalidOrganization, match="constraint 2 does not hold: apart"):
        verify(under(IDLE, UNCHECKED), SHARED)
    with pytest.warns(UserWarning, match="encoding alone"):
        assert verify(under(IDLE, UNCHECKED), APART).cost == 4


def test_verify_refuses_where_the_encoding_cannot_be_asked():
    with pytest.raises(TooLarge, match="Give the rule a check"):
        verify(Instance({"x": range(40)}, constraints=[IDLE]), {"x": list(range(40))})
