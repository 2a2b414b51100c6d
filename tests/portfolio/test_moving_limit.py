"""What a sweep moves, keeps and measures, against amounts that are counted here from the steps."""

from collections import Counter
from dataclasses import replace
from itertools import permutations, product
from typing import Any, NamedTuple

import pytest

from seqorg_cp import InputError, Instance, Limit, Organization, sweep
from seqorg_cp.portfolio.moving_limit import moving_limit

TARGETS = ["abc", "abd", "cd"]
WEIGHTS = {"a": 1, "b": 2, "c": 4, "d": 7}
FREE = Instance(list(map(list, TARGETS)), "element", weights=WEIGHTS)


def steps_of(*orders):
    return {(frozenset(order[:k]), order[k]) for order in orders for k in range(len(order))}


def is_a_tree(orders):
    steps = steps_of(*orders)
    return len({group | {element} for group, element in steps}) == len(steps)


ORGANIZATIONS = list(filter(is_a_tree, product(*map(permutations, TARGETS))))


def in_all(price):
    return lambda orders: sum(price(*step) for step in steps_of(*orders))


def per_order(price):
    return lambda orders: max(in_all(price)([order]) for order in orders)


def weight(group, element):
    return WEIGHTS[element] if group else 0


def quarters(group, element):
    """Whole for some organizations only, and then of the type int."""
    if not group:
        return 0
    return {"a": 2, "b": 0.75, "c": 1, "d": 0}[element]


def late_weight(group, element):
    return len(group) * (8 - WEIGHTS[element])


def table(price):
    steps = steps_of(*(order for target in TARGETS for order in permutations(target)))
    listed = [{"from": sorted(g), "add": a, "cost": price(g, a)} for g, a in steps]
    return {"kind": "table", "steps": listed}


def fanouts(orders):
    return Counter(group for group, _ in steps_of(*orders) if len(group) >= 2).values()


def additions(orders):
    return max(Counter(element for _, element in steps_of(*orders)).values())


COST = in_all(weight)
QUARTERS = Limit("sum", 3, per_step=quarters)
LATE = Limit("late", 15, per_step=late_weight, per_order=True)
NO_B_FIRST = Limit("sum", 0, per_step=lambda group, element: not group and element == "b")
BEFORE = {"kind": "before", "first": "c", "then": "d"}
SHORT = {"kind": "max_path_cost", "limit": 5}


def b_is_never_first(orders):
    return all(order[0] != "b" for order in orders)


def c_is_before_d(orders):
    return orders[2] == ("c", "d")


def larger(orders):
    return max(in_all(quarters)(orders) * 4, per_order(late_weight)(orders))


QUADRUPLED = Limit("quadrupled", 1, per_step=lambda *step: quarters(*step) * 4)


class Case(NamedTuple):
    constraints: list
    kind: Any
    amount: Any  # of an organization, under the limit that moves
    stays: Any = lambda orders: True  # whether it meets the other constraints
    budget_cost: Any = None


CASES = {
    "fanout": Case([], "max_fanout", lambda orders: max(fanouts(orders))),
    "branch points, in place of the instance's": Case(
        [{"kind": "max_branch_points", "limit": 0}, BEFORE],
        "max_branch_points",
        lambda orders: sum(count > 1 for count in fanouts(orders)),
        c_is_before_d,
    ),
    "additions, beside other limits": Case(
        [SHORT, NO_B_FIRST],
        "max_additions",
        additions,
        lambda orders: per_order(weight)(orders) <= 5 and b_is_never_first(orders),
    ),
    "a path under the instance's cost": Case([SHORT], "max_path_cost", per_order(weight)),
    "a path under its second cost": Case(
        [SHORT | {"cost": table(quarters)}], "max_path_cost", per_order(quarters)
    ),
    "a path under a given cost": Case(
        [SHORT | {"cost": "unit"}], "max_path_cost", per_order(quarters), budget_cost=quarters
    ),
    "a budget of fractions": Case(
        [BEFORE], "budget", in_all(quarters), c_is_before_d, table(quarters)
    ),
    "a budget of integers": Case(
        [{"kind": "budget", "cost": table(late_weight), "limit": 1}], "budget", in_all(late_weight)
    ),
    "a Limit at another value, beside its namesake": Case(
        [replace(QUARTERS, at_most=1), NO_B_FIRST, BEFORE],
        QUARTERS,
        in_all(quarters),
        lambda orders: b_is_never_first(orders) and c_is_before_d(orders),
    ),
    "a new Limit": Case([NO_B_FIRST], LATE, per_order(late_weight), b_is_never_first),
    "a list": Case([BEFORE], [QUADRUPLED, LATE], larger, c_is_before_d),
    "all of the instance's": Case([LATE, BEFORE, QUADRUPLED], "own", larger, c_is_before_d),
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def meets(instance, organization):
    return all(each.holds(organization) for each in instance.constraints)


def optimum(case, limit):
    fitting = (each for each in ORGANIZATIONS if case.stays(each) and case.amount(each) <= limit)
    return min(map(COST, fitting), default=None)


@each_case
def test_each_organization_is_measured_and_judged_by_the_right_constraints(case):
    moving = moving_limit(FREE.replace(constraints=case.constraints), case.kind, case.budget_cost)
    amounts = sorted(set(map(case.amount, ORGANIZATIONS)))
    limited = {limit: moving.at(limit) for limit in amounts}
    for place, orders in enumerate(ORGANIZATIONS):
        organization = Organization(dict(zip(FREE.groups, orders, strict=True)), FREE.cost)
        amount = case.amount(orders)
        assert moving.used_by(organization) == amount
        assert meets(moving.free, organization) == case.stays(orders)
        next_below = [limit for limit in amounts if limit < amount][-1:]
        for limit in [*next_below, amount]:
            assert meets(limited[limit], organization) == (case.stays(orders) and amount <= limit)
            if place % 3 == 0:  # it builds an instance
                assert moving.allows(organization, limit) == (amount <= limit)


@pytest.mark.parametrize(
    ("cost", "kind", "budget_cost", "is_whole"),
    [
        (quarters, "max_layers", None, True),
        ("unit", QUARTERS, None, False),
        ("unit", Limit("halves", 0, per_group=lambda g: 0.5), None, False),
        ("element", "max_path_cost", None, True),
        (table(quarters), "max_path_cost", None, False),
        (quarters, "max_path_cost", "element", True),
        ("unit", "max_path_cost", table(quarters), False),
        (quarters, "budget", table(late_weight), True),
        ("unit", "budget", table(quarters), False),
        ("unit", "budget", quarters, False),
    ],
)
def test_amounts_are_whole_only_where_no_fraction_can_occur(cost, kind, budget_cost, is_whole):
    assert moving_limit(FREE.replace(cost=cost), kind, budget_cost).is_whole == is_whole


def test_two_limits_of_the_swept_kind_are_refused():
    instance = FREE.replace(constraints=[SHORT, SHORT | {"cost": "unit"}])
    with pytest.raises(InputError, match="only one can move"):
        sweep(instance, "max_path_cost")


@each_case
def test_the_front_is_that_of_all_organizations(case):
    amounts = sorted({case.amount(each) for each in ORGANIZATIONS if case.stays(each)})
    least_amount = {optimum(case, amount): amount for amount in reversed(amounts)}
    assert least_amount
    front = sweep(
        FREE.replace(constraints=case.constraints), case.kind, budget_cost=case.budget_cost
    )
    assert front.complete
    assert {each.cost: amount for amount, each in front.points.items()} == least_amount
