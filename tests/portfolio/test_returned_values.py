"""What a rule's functions return is either honoured or refused."""

import numpy as np
import pandas as pd
import pytest

from seqorg_cp import InputError, Instance, Rule, check, solve, verify

FAMILY = Instance({"a": list("pqr"), "b": list("pqs"), "c": list("qrst")})
PAIRS = [frozenset(pair) for pair in ("pq", "qr", "qs")]
OPTIMUM_WITHOUT_THE_PAIRS = 7


def under(encode, plain=None):
    return FAMILY.replace(constraints=[Rule("no pair with q", encode, plain)])


def conditions(model):
    return [model.formed(pair) == 0 for pair in PAIRS]


def adds(model):
    return [model.cp.add(each) for each in conditions(model)]


def answers(organization):
    return [pair not in organization.groups for pair in PAIRS]


def yields(model):
    yield from conditions(model)


def adds_all_but_one(model):
    listed = conditions(model)
    for each in listed[1:]:
        model.cp.add(each)
    return listed


def adds_and_returns_them(model):
    listed = conditions(model)
    for each in listed:
        model.cp.add(each)
    return listed


def adds_and_returns_variables(model):
    adds(model)
    return [model.formed(pair) for pair in PAIRS]


@pytest.mark.parametrize(
    "encode",
    [
        conditions,
        yields,
        adds_all_but_one,
        lambda m: (m.cp.add(each) for each in conditions(m)),
        lambda m: map(m.cp.add, conditions(m)),
        lambda m: {"nested": [tuple(conditions(m))]},
        lambda m: np.array(conditions(m), dtype=object),
        lambda m: [~m.formed(pair) for pair in PAIRS],
        lambda m: m.is_fork({"q"}),
    ],
)
def test_an_encode_that_leaves_its_conditions_out_is_refused(encode):
    for run in (solve, check):
        with pytest.raises(InputError, match=r'"no pair with q" .* does nothing'):
            run(under(encode, lambda organization: all(answers(organization))))


@pytest.mark.parametrize("encode", [adds, adds_and_returns_them, adds_and_returns_variables])
def test_an_encode_may_return_what_it_has_added(encode):
    result = solve(under(encode))
    assert (result.status, result.cost) == ("optimal", OPTIMUM_WITHOUT_THE_PAIRS)


@pytest.mark.parametrize(
    "collect",
    [list, tuple, set, iter, np.array, pd.Series, lambda x: [x], lambda x: dict(enumerate(x))],
)
def test_a_check_that_lacks_all_is_refused(collect):
    instance = under(adds, lambda organization: collect(answers(organization)))
    with pytest.raises(InputError, match=r"use all\(\)"):
        verify(instance, solve(FAMILY).orders)


@pytest.mark.parametrize(
    "plain",
    [
        lambda o: np.all(answers(o)),
        lambda o: set() if o.groups.intersection(PAIRS) else o.groups,
        lambda o: [] if o.groups.intersection(PAIRS) else list(o.steps),
    ],
)
def test_a_check_may_return_another_value_for_its_truth(plain):
    assert solve(under(adds, plain), "brute").cost == OPTIMUM_WITHOUT_THE_PAIRS
