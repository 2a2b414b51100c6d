"""The hint for a candidate that forms a group twice: it is there only if that may be the cause."""

import json
import shlex
from pathlib import Path

import pytest

from seqorg_cp import Instance, check, cross_validate, solve

HINT = "Does it form a group twice?"

# The book's recurrence with a limit on fan-out. Two branches of a split may form the same group.
CANDIDATE = """
from functools import cache
from itertools import combinations

def with_orders(groups, cost, constraints):
    limit = min((each["limit"] for each in constraints), default=len(groups))

    @cache
    def best(group, family, steps_left):
        if group in family:
            rest, tails = best(group, family - {group}, steps_left)
            return rest, tails | {group: []}
        if not family:
            return 0, {}
        ways = [(float("inf"), {})]
        sizes = range(1, len(family) + 1) if steps_left else []
        for part in (frozenset(p) for k in sizes for p in combinations(family, k)):
            rest, others = best(group, family - part, steps_left - 1)
            for a in sorted(frozenset.intersection(*part) - group):
                below, tails = best(group | {a}, part, limit if group else len(groups))
                tails = {target: [a, *tail] for target, tail in tails.items()}
                ways.append((cost(group, a) + below + rest, others | tails))
        return min(ways, key=lambda way: way[0])

    value, orders = best(frozenset(), frozenset(groups), len(groups))
    return (value, [orders[each] for each in groups]) if orders else value

def only_cost(groups, cost, constraints):
    answer = with_orders(groups, cost, constraints)
    return answer[0] if isinstance(answer, tuple) else answer
"""

TARGETS = [["a", "b", "c"], ["a", "b", "d"]]  # 3 steps if they share {a, b}, and else 4
FANOUT = {"kind": "max_fanout", "limit": 1}
PATH = {"kind": "max_path_cost", "limit": 9}
TANGLED = {"f1": ["a", "b", "c"], "f2": ["b", "a", "d"]}
APART = {"f1": ["a", "c", "b"], "f2": ["a", "d", "b"]}
REQUIRE_AC = {"kind": "require", "group": ["a", "c"]}
REQUIRE_AD = {"kind": "require", "group": ["a", "d"]}

pytestmark = pytest.mark.usefixtures("_in_scratch_folder")


def reason_against(answer, constraints, kind="exact"):
    instance = Instance(TARGETS, "unit", constraints=constraints)
    command = shlex.join(["echo", json.dumps(answer)])
    [failure] = check(instance, candidate_command=command, candidate_kind=kind).failures
    return failure["reason"]


@pytest.mark.parametrize("function", ["only_cost", "with_orders"])
def test_a_dp_that_overlooks_it_is_told_so(function):
    Path("mine.py").write_text(CANDIDATE)
    free_pair = {"kind": "table", "steps": [{"from": ["a"], "add": "b", "cost": 0}], "default": 1}
    instance = Instance(TARGETS, free_pair, constraints=[FANOUT])
    [failure] = check(instance, candidate=f"mine.py:{function}").failures
    assert HINT in failure["reason"]
    assert "under max_fanout" in failure["reason"]


def test_the_hint_reaches_the_shrunk_case_the_log_and_the_report():
    Path("mine.py").write_text(CANDIDATE)
    drawn = {"constraints": "max_fanout", "elements": (4, 5), "groups": (2, 3), "index": 35}
    [failure] = cross_validate(candidate="mine.py:with_orders", out="run", **drawn).failures
    assert len(failure["shrunk"]["groups"]) == 2
    assert HINT in failure["reason"]
    assert HINT in Path("run/results.jsonl").read_text(encoding="utf-8")
    assert HINT in Path("run/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("answer", "constraints", "kind"),
    [
        (3, [FANOUT], "heuristic"),
        ({"cost": 4, "orders": TANGLED}, [FANOUT], "exact"),
        (3, [REQUIRE_AC, REQUIRE_AD], "exact"),
    ],
)
def test_the_hint_is_given(answer, constraints, kind):
    assert HINT in reason_against(answer, constraints, kind)


@pytest.mark.parametrize(
    ("answer", "constraints", "kind"),
    [
        (2, [], "exact"),
        ({"cost": 3, "orders": TANGLED}, [], "exact"),
        (5, [FANOUT], "exact"),  # too dear
        (2, [FANOUT], "exact"),  # cheaper than without the constraint
        ({"cost": 3, "orders": APART}, [FANOUT], "exact"),  # only its sum is wrong
        ({"cost": 3, "orders": TANGLED}, [FANOUT], "bound"),
        (3, [{"kind": "forbid", "group": ["a", "b"]}], "exact"),
        (3, [{"kind": "budget", "cost": "unit", "limit": 2}], "exact"),
        (3, [REQUIRE_AC], "exact"),
        (3, [PATH, PATH | {"limit": 1}], "exact"),
    ],
)
def test_the_hint_is_not_given(answer, constraints, kind):
    assert HINT not in reason_against(answer, constraints, kind)


def test_the_manuals_example_has_no_organization():
    forbidden = [{"kind": "forbid", "group": [each, "c"]} for each in "ab"]
    one_layer = {"kind": "max_layers", "limit": 1}
    instance = Instance([["a", "b"], ["a", "b", "c"]], constraints=[*forbidden, one_layer])
    assert solve(instance, "brute").status == "infeasible"
