"""The whole Pareto front, held against every organization of small instances."""

import math
import pickle
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from seqorg_cp import (
    InputError,
    Instance,
    InvalidOrganization,
    Limit,
    Rule,
    TooLarge,
    sweep,
    verify,
)
from seqorg_cp.portfolio import front_search, sweep_driver
from seqorg_cp.portfolio.front import Front, limit_with, room_below
from seqorg_cp.problem.constraints import LIMIT_KINDS
from seqorg_cp.problem.numbers import counted_limit, is_within
from seqorg_cp.solvers.clock import Stopped
from seqorg_cp.solvers.result import Result
from tests.support import EXAMPLE

FAMILY = Instance([list(t) for t in ("abc", "abd", "acd", "bc")])


def priced(seed):
    return FAMILY.replace(cost={"kind": "random", "seed": seed, "high": 9})


def organizations(instance):
    for orders in product(*map(permutations, instance.targets)):
        with suppress(InvalidOrganization):
            yield verify(instance, instance.name_orders(orders))


def true_front(instance, used_by):
    pairs = {(used_by(each), each.cost) for each in organizations(instance)}
    front = []
    for used, cost in sorted(pairs):
        if used < math.inf and (not front or cost < front[-1][1]):
            front.append((used, cost))
    return front


def pairs_of(front):
    return [(used, point.cost) for used, point in front.points.items()]


def drawn(amounts, seed, **options):
    def amount(group, element):
        return random.Random(f"{seed} {sorted(group)} {element}").choice(amounts)

    return Limit("drawn", 0, per_step=amount, **options)


def choice(costs, amounts):
    """One target, whose first step decides both its cost and its amount."""
    names = "abcdef"[: len(costs)]

    def of_first_step(values):
        return lambda group, element: 0 if group else values[names.index(element)]

    instance = Instance([list(names)], of_first_step(costs), first="charged")
    return instance, Limit("first", 0, per_step=of_first_step(amounts))


@pytest.mark.parametrize("kind", LIMIT_KINDS)
def test_each_kind(kind):
    instance = priced(3)
    second = {"cost": {"kind": "random", "seed": 1}} if kind in ("budget", "max_path_cost") else {}
    limited = instance.replace(constraints=[{"kind": kind, "limit": 1} | second])
    front = sweep(limited, kind)
    assert front.complete
    assert pairs_of(front) == true_front(instance, limited.constraints[0].used_by)
    for used, point in front.points.items():
        assert (point.status, point.instance.constraints[-1].limit) == ("optimal", used)
        assert verify(point.instance, point.orders).cost == point.cost


@pytest.mark.parametrize("per_order", [False, True])
@pytest.mark.parametrize(
    "amounts",
    [[0, 1, 2, 7], [0.0, 1.0, 3.0], [0.125, 0.5, 2.25], [0, 1, 2, 0.25], [0, 1, 5, 2, math.inf]],
    ids=["integers", "whole floats", "fractions", "mixed", "infinite"],
)
def test_amounts_of_each_type(amounts, per_order):
    for seed in range(2):
        limit = drawn(amounts, seed, per_order=per_order)
        front = sweep(priced(seed), limit)
        assert front.complete
        assert pairs_of(front) == true_front(priced(seed), limit.used_by)


@pytest.mark.parametrize(
    ("costs", "amounts", "kept"),
    [
        ([1, 2, 3], [3, 2.5, 2], [2, 1, 0]),  # a fraction between two integers
        ([1, 2, 3], [2**70 + 2, 2**70 + 1, 2**70], [2, 1, 0]),
        ([1, 2, 3], [10**9 + 1, 10**9, 10**9 - 1], [2, 1, 0]),
        ([1, 2, 3], [0.7 * (1 + 2.4e-9), 0.7 * (1 + 1.2e-9), 0.7], [2, 1, 0]),
        ([1, 2, 3], [0.1 + 0.2, 0.3, 0.1], [2, 0]),  # equal amounts
        ([0.3, 0.1 + 0.2, 1], [3, 2, 1], [2, 1]),  # equal costs
        ([1, 2, 3], [1, 1 - 1e-8, 1e-300], [2, 1, 0]),
        ([1, 2, 3], [1e-323, 5e-324, 0], [2, 1, 0]),
        ([1, 2, 3], [3e200, 2e200, 1e18], [2, 1, 0]),
        ([1, 2, 3], [math.inf, 9, 4], [2, 1]),
        ([1, 2, 3], [math.inf] * 3, []),
        ([5, 5, 5, 5], [9, 4, 7, 6], [1]),
        ([2**60 + 1, 2**60], [1, 2], [0, 1]),
    ],
)
def test_what_counts_as_less(costs, amounts, kept):
    front = sweep(*choice(costs, amounts))
    assert pairs_of(front) == [(amounts[place], costs[place]) for place in kept]
    assert front.complete or max(costs) > 2**53  # there no solver has a proof


def test_a_list_moves_together_and_other_constraints_stay():
    first, second, staying = (drawn([0, 1, 2, 7], seed) for seed in range(3))
    others = [{"kind": "forbid", "group": ["a", "b"]}, replace(staying, at_most=25)]
    instance = priced(1).replace(constraints=[first, *others])
    right = true_front(
        instance.replace(constraints=others), lambda o: max(first.used_by(o), second.used_by(o))
    )
    assert len(right) > 1
    assert pairs_of(sweep(instance, [replace(first, at_most=3), second])) == right
    at_limits = sweep(instance, [first, second], [used for used, _ in right])
    assert (pairs_of(at_limits), at_limits.complete) == (right, False)


def test_under_a_rule_without_a_check():
    rule = Rule("no ab", lambda model: model.cp.add(model.formed(["a", "b"]) == 0))
    limit = drawn([0, 1, 2, 7], 0)
    front = sweep(priced(1).replace(constraints=[rule]), limit)
    same = priced(1).replace(constraints=[{"kind": "forbid", "group": ["a", "b"]}])
    assert (pairs_of(front), front.complete) == (true_front(same, limit.used_by), True)


def test_no_organization_and_no_target():
    impossible = EXAMPLE.replace(constraints=[{"kind": "max_fanout", "limit": 0}])
    front = sweep(impossible, "max_layers")
    assert (front.points, front.complete, front.unlimited.status) == ({}, True, "infeasible")
    front = sweep(Instance([]), "max_layers")
    assert (pairs_of(front), front.complete) == ([(0, 0)], True)


def fewest_groups(model):
    model.cp.minimize(sum(model.formed(group) for group in model.graph if group))


@pytest.mark.parametrize(
    ("constraints", "kind", "message"),
    [
        ([], lambda k: drawn([1], 0), "has no front"),
        ([], [], "a list of Limits"),
        ([], Rule("r", fewest_groups), "a list of Limits"),
        ([], "own", "there is none"),
        ([Rule("r", fewest_groups)], "max_layers", "no front of cost"),
        ([Rule("r", fewest_groups, objective=lambda o: 1)], "max_layers", "no front of cost"),
    ],
)
def test_refusals(constraints, kind, message):
    with pytest.raises(InputError, match=message):
        sweep(EXAMPLE.replace(constraints=constraints), kind)


@pytest.mark.parametrize("limits", [None, range(10, 20, 3)])
def test_a_function_is_asked_once_per_argument(limits):
    asked = Counter()

    def amount(*arguments):
        asked[arguments] += 1
        return len(arguments[0]) if len(arguments) == 2 else arguments[0].steps_out ** 2 / 4

    curve = sweep(priced(3), Limit("both", 0, per_step=amount, per_group=amount), limits)
    assert len(curve.points) > 1
    assert set(asked.values()) == {1}


def test_a_cost_function_is_asked_once_per_argument():
    asked = Counter()

    def price(group, element):
        asked[group, element] += 1
        return 1 + len(group)

    assert len(sweep(FAMILY.replace(cost=price), "max_branch_points").points) > 1
    assert set(asked.values()) == {1}


LONG = Limit("against the cost", 0, per_step=lambda *step: 90 - priced(0).cost(*step) ** 2)


@cache
def long_front():
    return true_front(priced(0), replace(LONG, per_step=cache(LONG.per_step)).used_by)


def check_claims(front, right):
    """What an incomplete front says must be true, and its open ranges must hold the rest."""
    found = pairs_of(front)
    assert [cost for _, cost in found] == sorted({cost for _, cost in found}, reverse=True)
    for used, point in front.points.items():
        optimum = min(cost for amount, cost in right if amount <= used)
        assert point.bound <= optimum <= point.cost
        assert point.status == "feasible" or point.cost == optimum
    for used, _ in set(right) - set(found):
        assert any(low <= used <= high for low, high in front.open_ranges)


@pytest.mark.parametrize("solves", [0, 1, 3, 6])
def test_ctrl_c_leaves_points_from_the_whole_range(monkeypatch, solves):
    right = long_front()
    supervise = sweep_driver.supervise
    allowed = iter(range(solves))

    def until_ctrl_c(*arguments):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return supervise(*arguments)

    monkeypatch.setattr(sweep_driver, "supervise", until_ctrl_c)
    front = sweep(priced(0), LONG)
    assert (front.complete, front.interrupted) == (False, True)
    check_claims(front, right)
    assert solves < 6 or min(front.points) < right[0][0] + (right[-1][0] - right[0][0]) / 3


def test_ctrl_c_between_given_limits_keeps_the_points_so_far(monkeypatch):
    supervised = sweep_driver.Solve.supervised

    def until_ctrl_c(self, progress):
        if any(each.limit < 2 for each in self.incumbent.instance.constraints):
            raise KeyboardInterrupt
        return supervised(self, progress)

    monkeypatch.setattr(sweep_driver.Solve, "supervised", until_ctrl_c)
    curve = sweep(EXAMPLE, "max_fanout", [0, 1, 2])
    assert curve.interrupted
    assert {limit: each.cost for limit, each in curve.points.items()} == {0: None, 1: None, 2: 3}


def test_no_time():
    front = sweep(priced(0), LONG, time_limit=1e-9)
    assert (front.complete, len(front.points)) == (False, 1)
    check_claims(front, long_front())


@pytest.mark.parametrize("ending", ["refused", "unproven"])
def test_solves_that_end_without_a_proof(monkeypatch, ending):
    right = long_front()
    run_stages = sweep_driver.run_stages

    def hard_in_the_middle(options):
        instance = options.incumbent.instance
        if not right[-4][0] <= instance.constraints[-1].at_most < right[-2][0]:
            return run_stages(options)
        if ending == "refused":
            raise TooLarge("too many states")
        return Result(instance, "unknown", bound=1)

    monkeypatch.setattr(sweep_driver, "run_stages", hard_in_the_middle)
    front = sweep(priced(0), LONG)
    assert not front.complete
    assert {right[0], right[-1]} <= set(pairs_of(front))
    assert ("too many states" in front.notes) == (ending == "refused")
    check_claims(front, right)


def test_a_limit_whose_time_ran_out_gets_another_try(monkeypatch):
    run_stages = sweep_driver.run_stages
    stalls = [True]

    def slow_once(options):
        if options.incumbent.instance.constraints[-1].limit == 1 and stalls:
            stalls.clear()
            with suppress(Stopped):
                options.clock.wait(60)
            return options.incumbent.result()
        return run_stages(options)

    monkeypatch.setattr(sweep_driver, "run_stages", slow_once)
    monkeypatch.setattr(front_search, "_SHARE", 0)
    front = sweep(EXAMPLE, "max_fanout", time_limit=60)
    assert (stalls, pairs_of(front), front.complete) == ([], [(1, 4), (2, 3)], True)


@given(st.floats(min_value=5e-324, max_value=1e290) | st.integers(1, 10**30))
def test_the_next_limit_shuts_out_an_amount_and_keeps_what_is_less(used):
    room = room_below(used, is_whole=False)
    limit = Limit("next", limit_with(room), per_step=lambda *_: 0).at_most
    assert counted_limit(limit) >= room
    assert not is_within([used], limit)
    assert is_within([used - 1 if isinstance(used, int) else used * (1 - 1e-9)], limit) or (
        used < 1e-300  # floats are too coarse there
    )


def test_an_integer_is_not_lost_beside_a_limit_that_is_none():
    amounts = [1 + 1.5e-9, 1, 0.5]
    front = sweep(*choice([1, 2, 3], amounts))
    assert (pairs_of(front), front.complete) == ([(0.5, 3), (1, 2), (amounts[0], 1)], True)


def test_the_tolerances_of_successive_proofs_do_not_add_up(monkeypatch):
    """Each organization is a little dearer than the last, and an optimum hides at the amount 1."""
    costs = [0.5 * (1 + 4e-10 * place) for place in range(5)] + [0.5]
    amounts = [6, 5, 4, 3, 2, 1]
    instance, limit = choice(costs, amounts)
    handed_on = []

    def least_that_counts_as_a_proof(options):
        incumbent = options.incumbent
        handed_on.append(incumbent.bound)
        limits = incumbent.instance.limits
        fitting = [p for p in range(6) if not limits or amounts[p] <= limits[0].at_most]
        if not fitting:
            return Result(incumbent.instance, "infeasible")
        for place in fitting:
            order = sorted("abcdef", key=lambda name: name != "abcdef"[place])
            incumbent.offer({"f1": tuple(order)}, "dp")
            if incumbent.is_optimal:
                break
        incumbent.raise_bound(0.5, "dp")
        return incumbent.result()

    monkeypatch.setattr(sweep_driver, "run_stages", least_that_counts_as_a_proof)
    monkeypatch.setattr(front_search.FrontSearch, "_middle", lambda self, gap: gap.high)
    front = sweep(instance, limit)
    assert max(handed_on) == 0.5
    assert (pairs_of(front), front.complete) == ([(1, 0.5)], True)


def test_a_point_stands_for_another_only_within_the_tolerance_of_its_bound():
    front = Front(is_whole=True)
    dearer, cheaper = 0.5 * (1 + 1.3e-9), 0.5 * (1 + 4e-10)
    front.add(math.inf, Result(EXAMPLE, "optimal", cheaper, bound=0.5), used=1)
    front.add(0, Result(EXAMPLE, "optimal", dearer, bound=dearer), used=0)
    assert [point.cost for point in front.points()] == [dearer, cheaper]
    assert not list(front.gaps())


def test_a_front_that_no_solver_fits_is_refused(monkeypatch):
    def refuse(options):
        raise TooLarge("too many states")

    monkeypatch.setattr(sweep_driver, "run_stages", refuse)
    with pytest.raises(TooLarge):
        sweep(priced(0), LONG)


def test_a_front_can_be_pickled():
    front = sweep(EXAMPLE, "max_fanout")
    assert pickle.loads(pickle.dumps(front)).to_dict() == front.to_dict()
