"""A program written against commit cd7572b. It uses what that release added to the first one.

Never edit it: it must run unchanged, in an empty folder, against every later release.
"""

import contextlib
import io
import json
import pickle
import shlex
import warnings
from pathlib import Path

from seqorg_cp import (
    InputError,
    Instance,
    Rule,
    check,
    cross_validate,
    generate,
    read,
    solve,
    sweep,
    verify,
    write,
)
from seqorg_cp.cli.main import main

EXAMPLE = Instance([{"a1", "a2", "a3"}, {"a2", "a3", "a4"}])
ORDERS = {"f1": ["a2", "a3", "a1"], "f2": ["a2", "a3", "a4"]}


def seqorg(command, code=0):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([*shlex.split(command), "--json"]) == code, command
    return json.loads(out.getvalue())


def pairs(limit):
    return Rule(
        "few pairs",
        lambda m: m.add_limit([(m.formed(g), 0.5) for g in m.graph if len(g) == 2], limit / 2),
        lambda plan: sum(len(group) == 2 for group in plan.groups) <= limit,
    )


def constraints_and_rules():
    for constraint, cost in [
        ({"kind": "forbid", "group": ["a2", "a3"]}, 4),
        ({"kind": "require", "group": ["a1", "a2"]}, 4),
        ({"kind": "before", "first": "a1", "then": "a2"}, 4),
        ({"kind": "connected", "links": [["a1", "a2"], ["a2", "a3"]]}, None),
        ({"kind": "max_fanout", "limit": 1}, 4),
        ({"kind": "max_branch_points", "limit": 0}, 4),
        ({"kind": "max_path_cost", "limit": 1}, None),
        ({"kind": "budget", "cost": "unit", "limit": 3}, 3),
    ]:
        limited = EXAMPLE.replace(constraints=[constraint])
        assert set(limited.to_dict()["constraints"][0]) == set(constraint)
        assert pickle.loads(pickle.dumps(limited)) == limited
        assert [solve(limited, name).cost for name in ("auto", "cpsat", "brute")] == [cost] * 3
        assert check(limited).agreed == 1
    curve = sweep(EXAMPLE, pairs, range(3), time_limit=30, progress=lambda *_: None)
    assert [each.cost for each in curve.points.values()] == [None, 3, 3]
    assert curve.to_dict()["kind"] == "rule"
    most = Rule("dearest", lambda m: m.cp.maximize(m.cost))
    assert solve(EXAMPLE.replace(constraints=[most])).objective == 4
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert verify(EXAMPLE.replace(constraints=[most]), ORDERS).path_cost("f1") == 2
    assert "dearest" in str(caught[0].message)
    assert "<img" in solve(EXAMPLE)._repr_html_()


def campaigns():
    def with_orders(groups, cost, constraints):
        instance = Instance(
            groups, lambda g, a: cost(g, a), first="charged", constraints=constraints
        )
        result = solve(instance, "brute")
        return (result.cost, list(result.orders.values())) if result.orders else float("inf")

    sizes = {"elements": 3, "groups": 2, "cost": "unit"}
    summary = cross_validate(3, **sizes, constraints=["forbid"], candidate=with_orders)
    summary.assert_agreed()
    content = summary.to_dict()
    assert {"plain_model", "old", "effects", "constraints", "open", "planned"} <= set(content)
    assert {"dp", "cpsat", "candidate"} <= set(content["solvers"])
    wrong = cross_validate(9, **sizes, candidate=lambda groups, cost: 99, max_failures=1)
    assert (wrong.instances, wrong.disagreed, wrong.plain_model) == (1, 1, 0)
    keys = {"instance", "reason", "index", "answers", "original", "shrunk", "orders", "replay"}
    assert keys <= set(wrong.failures[0])
    assert generate(5, 4, constraints=True, index=3).constraints


def files():
    Path("states.csv").write_text("name,year,a,b,c\nx,2001,A,A,?\ny,2002,A,A,A\n")
    assert solve(read("states.csv", present="A", absent="?", drop=["year"])).cost == 2
    assert seqorg("solve states.csv --present A --absent ? --drop year")["cost"] == 2
    Path("baskets.csv").write_text("tea,milk,jam\ntea,milk\n")
    assert seqorg("solve baskets.csv --format baskets")["cost"] == 2
    Path("sets.gmt").write_text("one\tnote\ta\tb\ntwo\tnote\ta\tb\tc\n")
    assert seqorg("check sets.gmt")["agreed"] == 1
    Path("rows.fasta").write_text(">x\n110\n>y\n111\n")
    assert seqorg("solve rows.fasta --out h.stp --out h.sap.stp --out steps.csv")["cost"] == 3
    assert "from" in Path("steps.csv").read_text().splitlines()[0]
    write(EXAMPLE, "example.json")
    swept = seqorg("sweep example.json budget 2-3 --step 1 --budget-cost unit")
    assert [point["cost"] for point in swept["points"]] == [None, 3]
    assert "error" in seqorg("solve missing.json", 2)
    with contextlib.suppress(InputError):
        solve(EXAMPLE, parameters={"enumerate_all_solutions": True})
        raise SystemExit("a refused parameter was taken")


if __name__ == "__main__":
    constraints_and_rules()
    campaigns()
    files()
    print("ran to its end")
