"""The closure loses no optimum, and each of its edges is a chain at its true price.

Each kind of vertex has a small instance whose optimum needs it, as random draws seldom do.
"""

import math
from itertools import permutations, product
from random import Random

import pytest

from seqorg_cp import Instance, solve
from seqorg_cp.solvers.chains.closure import Closure
from seqorg_cp.solvers.chains.resources import resources_of
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.hybrid.under_limits import bound_on_intersections
from seqorg_cp.solvers.incumbent import Incumbent

UNIT, ELEMENT = ({"kind": kind, "first": "charged"} for kind in ("unit", "element"))
FREE_UNIT, FREE_ELEMENT = UNIT | {"first": "free"}, ELEMENT | {"first": "free"}


def forbid(group):
    return {"kind": "forbid", "group": list(group)}


def require(group):
    return {"kind": "require", "group": list(group)}


def before(first, then):
    return {"kind": "before", "first": first, "then": then}


def at_most(kind, limit):
    return {"kind": f"max_{kind}", "limit": limit}


def budget(cost, limit):
    return {"kind": "budget", "cost": cost, "limit": limit}


def family(targets, *constraints, cost=ELEMENT, **weights):
    """A target is a word, and an element weighs 1 unless it is named."""
    groups = [list(word) for word in targets.split()]
    weights = dict.fromkeys(targets.replace(" ", ""), 1) | weights
    return Instance(groups, cost, weights=weights, constraints=constraints)


NO_BRANCH = at_most("branch_points", 0)
NEEDED = {
    "an intersection of three": family("abc abd acd", at_most("layers", 3), a=9),
    "two required groups": family("abc abd", require("ac"), require("bd"), a=2),
    "a part of a required group": family("abcx aby", require("ax"), a=9),
    "a fork ahead of `then`": family("abx aby", before("x", "a"), a=9, b=5),
    "one that holds `first`": family("abc bc bcx", before("c", "b"), at_most("layers", 2), c=5),
    "one of `first` and another": family("abcx acy", before("x", "c"), before("a", "c"), a=5),
    "one for each target": family("abp bp abq bq", before("a", "b"), p=9, q=9),
    "one for each `before`": family("abp bp cdq dq", before("a", "b"), before("c", "d"), p=9, q=9),
    "a stand-in": family("abx aby", forbid("ab"), a=3, b=9),
    "a stand-in for its ancestor": family("abcx abcy abz", forbid("abc"), a=5, c=9),
    "one without `first`": family("abx aby az", forbid("ab"), before("a", "z"), b=9),
    "one without the twin of `first`": family(
        "abcx abcy", forbid("abc"), before("a", "b"), b=9, c=2
    ),
    "one without a heavier element": family(
        "abcx abcy az bw", forbid("abc"), before("w", "b"), a=3, b=4, c=9
    ),
    "a first step, under branch points": family("abx aby", NO_BRANCH, a=5, b=9),
    "a first step, under fanout": family("abx aby", at_most("fanout", 1), a=5, b=9),
    "a first step that only a budget pays for": family(
        "abx aby", NO_BRANCH, budget(UNIT, 5), cost=FREE_ELEMENT
    ),
    "a heavy first step with fewer holders": family("abx aby az", NO_BRANCH, b=9),
    "one that only a budget weighs": family(
        "abx aby az", NO_BRANCH, budget(ELEMENT, 15), cost=UNIT, b=9
    ),
    "a light first step with more holders": family("abcx abcy ab abz", NO_BRANCH, a=4, b=3, c=5),
    "a light first step with other holders": family("abx aby cdx cdy", NO_BRANCH, a=9, c=5, x=2),
    "three first steps": family("abdf bcde bd", at_most("fanout", 1), a=2, b=2, c=9, e=5, f=3),
    "a first step that its twin cannot take": family("abx aby", NO_BRANCH, before("b", "a"), a=9),
    "a first step of two targets, under additions": family(
        "abx aby", NO_BRANCH, at_most("additions", 2), a=9
    ),
    "a light and free first step, under additions": family(
        "abw abx aby abz", NO_BRANCH, at_most("additions", 3), cost=FREE_ELEMENT, a=9
    ),
    "a first step whose twin waits in one target": family(
        "abcd acd", NO_BRANCH, before("b", "a"), a=9, c=5
    ),
}


class KeepsNothing(Incumbent):
    """Chains may share steps by luck once they are laid out, which would hide too high a bound."""

    def offer_if_feasible(self, orders, solver):
        return None


def bound_of(instance):
    incumbent = KeepsNothing(instance)
    result = bound_on_intersections(Options(incumbent))
    return math.inf if result.status == "infeasible" else incumbent.bound


@pytest.mark.parametrize("instance", NEEDED.values(), ids=NEEDED)
def test_the_bound_is_the_optimum_where_that_needs_a_rare_vertex(instance):
    assert bound_of(instance) == solve(instance, "brute").cost


def test_a_budget_that_the_ends_of_a_chain_do_not_settle_is_charged_nothing():
    closure = Closure(family("abx aby", budget({"kind": "smaller"}, 5), x=9, y=9), None, Clock())
    assert not closure.chains(resources_of(closure, Clock())).amounts.any()


def drawn_cost(draw, numbers):
    by_size = {"kind": "size", "prices": draw.choices(numbers, k=5)}
    return draw.choice([UNIT, FREE_UNIT, ELEMENT, ELEMENT, FREE_ELEMENT, by_size])


def drawn_family(draw, numbers):
    """Return targets that share much, some `before`s, and the weights."""
    targets = [
        "".join(draw.sample("abc", draw.randint(2, 3))) + draw.choice([own, own, "d", ""])
        for own in "xyz"[: draw.randint(2, 3)]
    ]
    befores = [before(*draw.sample(draw.choice(targets), 2)) for _ in range(draw.randint(0, 2))]
    weights = {name: draw.choice(numbers) for name in sorted(set("".join(targets)))}
    return targets, befores, weights


def shared_by_two(draw, targets):
    one, other = draw.sample(targets, 2)
    return sorted(set(one) & set(other))


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_never_passes_the_optimum(seed):
    draw, numbers = Random(seed), [0, 1, 2, 3, 5, 9]
    targets, befores, weights = drawn_family(draw, numbers)
    others = [
        [forbid(shared_by_two(draw, targets))],
        [require(draw.sample(draw.choice(targets), 2))],
        [draw.choice([NO_BRANCH, at_most("fanout", 1)])],
        [at_most("branch_points", draw.randint(0, 1)), at_most("additions", 2)],
    ][seed % 4]
    cost = drawn_cost(draw, numbers)
    instance = family(" ".join(targets), *befores, *others, cost=cost, **weights)
    optimum = solve(instance, "brute").cost
    assert optimum is None or bound_of(instance) <= optimum


def price_of(cost, weights, start, added):
    """Return what it costs to add these elements in this order, from the definition."""
    prices = []
    for size, element in enumerate(added, len(start)):
        if cost["kind"] == "size":
            prices.append(cost["prices"][size])
        elif size or cost["first"] == "charged":
            prices.append(weights[element] if cost["kind"] == "element" else 1)
    return math.fsum(prices)


def is_close(one, other):
    return math.isclose(one, other, rel_tol=1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_the_edges_are_the_allowed_inclusions_at_their_least_prices(seed):
    draw, numbers = Random(seed), [0, 1, 2, 7, 0.1, 1 / 3, 1e-9, 10**12 + 1]
    targets, befores, weights = drawn_family(draw, numbers)
    costs = [drawn_cost(draw, numbers) for _ in range(3)]
    budgets = [budget(each, 1) for each in costs[1:]]
    instance = family(" ".join(targets), *befores, *budgets, cost=costs[0], **weights)
    forbidden = frozenset(shared_by_two(draw, targets)) if seed % 2 else None
    closure = Closure(instance, forbidden, Clock())
    chains = closure.chains(resources_of(closure, Clock()))

    def is_allowed(tail, head):
        is_late = any(each["then"] in tail and each["first"] in head - tail for each in befores)
        return tail < head and head != forbidden and not is_late

    groups, dag = list(map(closure.group, range(len(closure.masks)))), chains.dag
    edges = [(groups[tail], groups[head]) for tail, head in zip(dag.tail, dag.head, strict=True)]
    assert set(edges) == {ends for ends in product(groups, groups) if is_allowed(*ends)}
    for edge, (tail, head) in enumerate(edges):
        assert sorted(dag.adds(edge)) == sorted(head - tail)
        for cost, price in zip(costs, [dag.cost[edge], *chains.amounts[edge]], strict=True):
            least = min(price_of(cost, weights, tail, each) for each in permutations(head - tail))
            assert is_close(price, least)
            assert is_close(price_of(cost, weights, tail, dag.adds(edge)), least)
