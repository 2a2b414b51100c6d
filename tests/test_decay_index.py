"""The experiment's figures, against a list of all organizations."""

import math
import random
from dataclasses import replace

import pytest

from models import decay_index
from models.decay_index import Decay, decay, forks
from seqorg_cp import Instance, Result, solve
from tests.support import EXAMPLE, all_organizations

SHARED = frozenset({"a2", "a3"})


def by_brute_force(instance, group):
    costs = {True: [], False: [math.inf]}  # by whether the group is formed
    for steps in all_organizations(instance):
        is_formed = any(before | {element} == group for before, element in steps)
        costs[is_formed].append(sum(instance.cost(*step) for step in steps))
    return min(costs[False]) - min(costs[True] + costs[False])


def test_the_index_matches_brute_force():
    draw = random.Random(1)
    seen = set()
    for cost in ["unit", "element", "merged", "smaller"] * 4:
        family = [draw.sample("abcde", size) for size in (2, 3, 3, 4)]
        weights = {name: draw.choice([1, 2, 0.1]) for name in sorted(set().union(*family))}
        instance = Instance(family, cost, weights=weights, first=draw.choice(["free", "charged"]))
        result = solve(instance)
        for group in forks(result.organization):
            low, high = decay(result, group)
            assert low == high == pytest.approx(by_brute_force(instance, group))
            seen.add(low)
    assert {0, 1, math.inf} < seen


def test_the_instances_own_constraints_stay():
    required = EXAMPLE.replace(constraints=[{"kind": "require", "group": SHARED}])
    assert str(decay(solve(required), SHARED)) == "unavoidable"


@pytest.mark.parametrize(
    ("bound", "stopped", "text"),
    [
        (3, {"status": "feasible", "cost": 6, "bound": 4}, "1 to 3"),
        (3, {"status": "unknown"}, "0 or more"),
        (1, {"status": "optimal", "cost": 4}, "1 to 3"),
        (1, {"status": "feasible", "cost": 4, "bound": 2}, "0 to 3"),
    ],
)
def test_what_is_not_proven_is_a_range(monkeypatch, bound, stopped, text):
    result = replace(solve(EXAMPLE), bound=bound, status="optimal" if bound == 3 else "feasible")
    monkeypatch.setattr(decay_index, "solve", lambda instance, **_: Result(instance, **stopped))
    found = decay(result, SHARED)
    assert found.low <= by_brute_force(EXAMPLE, SHARED) <= found.high
    assert str(found) == text


def test_large_integers_keep_their_digits():
    assert str(Decay(10**15 + 1, 10**15 + 2)) == "1000000000000001 to 1000000000000002"
