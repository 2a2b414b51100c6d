"""A program written against the first release. It uses every name and flag of that manual.

Never edit it: it must run unchanged, in an empty folder, against every later release.
"""

import contextlib
import io
import json
import shlex
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from seqorg_cp import (
    InputError,
    Instance,
    InvalidOrganization,
    Model,
    NormalizedDP,
    Organization,
    Result,
    Rule,
    SolverError,
    Summary,
    Sweep,
    TooLarge,
    check,
    cross_validate,
    generate,
    plot_graph,
    plot_organization,
    plot_sweep,
    read,
    solve,
    sweep,
    verify,
    write,
)
from seqorg_cp.cli.main import main

GROUPS = {"f1": ["a1", "a2", "a3"], "f2": ["a2", "a3", "a4"]}
PAIR = frozenset({"a2", "a3"})
EXAMPLE = Instance(groups=GROUPS, cost="unit", name="example", description="from the book")
APART = {"kind": "forbid", "group": sorted(PAIR)}
FRUGAL = {"kind": "budget", "cost": "unit", "limit": 3}
RESULT_KEYS = {"status", "cost", "bound", "orders", "solver", "reductions", "seconds", "notes"}
SUMMARY_KEYS = {"instances", "agreed", "disagreed", "undecided", "failures", "planned", "open"}
SUMMARY_KEYS |= {"costs", "solvers", "notes", "format"}
MY_DP = """
from functools import cache
from itertools import combinations

def solve(groups, cost):
    @cache
    def best(group, family):
        if not (family := family - {group}):
            return 0
        common = frozenset.intersection(*family) - group
        parts = [frozenset(p) for k in range(1, len(family)) for p in combinations(family, k)]
        steps = [cost(group, a) + best(group | {a}, family) for a in common]
        return min(steps + [best(group, p) + best(group, family - p) for p in parts])
    return best(frozenset(), frozenset(groups))
"""
MY_RULE = """
from seqorg_cp import Rule
rule = Rule("any", lambda model: model.cp.add(sum(model.steps.values()) >= 0), lambda plan: True)
"""


def raises(error, function, *arguments):
    try:
        function(*arguments)
    except error:
        return True
    return False


def seqorg(line, code=0):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([*shlex.split(line), "--json"]) == code, line
    return json.loads(out.getvalue())


def instances():
    assert EXAMPLE.groups["f1"] == {"a1", "a2", "a3"}
    assert (EXAMPLE.name, EXAMPLE.description) == ("example", "from the book")
    assert (len(EXAMPLE.elements), len(EXAMPLE.targets), EXAMPLE.weights["a1"]) == (4, 2, 1)
    assert (EXAMPLE.cost(PAIR, "a1"), EXAMPLE.cost.kind, EXAMPLE.constraints) == (1, "unit", ())
    assert Instance(**EXAMPLE.to_dict()) == EXAMPLE
    matrix = np.array([[1, 1, 1, 0], [0, 1, 1, 1]])
    graph = nx.Graph((name, a) for name, group in GROUPS.items() for a in group)
    nx.set_node_attributes(graph, {node: int(node[0] == "a") for node in graph}, "bipartite")
    for source in (list(GROUPS.values()), matrix, pd.DataFrame(matrix), graph):
        assert solve(Instance(source, first="charged")).cost == 4
    step = {"from": ["a2", "a3"], "add": "a1", "cost": None}
    for cost, optimum in (
        ({"kind": "size", "prices": [0, 1, 5]}, 11),
        ({"kind": "element", "first": "charged"}, 5),
        ({"kind": "merged", "beta": 2}, 4 + 16 + 9),
        ("smaller", 4),
        ({"kind": "random", "seed": 1, "low": 2, "high": 2}, 6),
        ({"kind": "table", "steps": [step], "default": 1}, 4),
        (lambda group, element: 2, 6),
    ):
        assert solve(EXAMPLE.replace(cost=cost, weights={"a1": 2})).cost == optimum
    assert raises(InputError, Instance, ["abc"])
    assert raises(TooLarge, solve, Instance([range(40), range(2, 44)], "random"))
    assert issubclass(TooLarge, InputError)


def solving():
    for solver in ("auto", "dp", "normalized", "cpsat", "brute"):
        result = solve(instance=EXAMPLE, solver=solver, time_limit=60, reduce=False)
        assert isinstance(result, Result)
        assert (result.status, result.cost, result.bound, result.proven) == ("optimal", 3, 3, True)
        assert (result.interrupted, result.objective, result.conflict) == (False, None, None)
        assert set(result.to_dict()) >= RESULT_KEYS | {"format"}
        assert all(hasattr(result, key) for key in RESULT_KEYS)
    assert solve(EXAMPLE, progress=lambda seconds, cost, bound: None).comparisons > 0
    assert solve(EXAMPLE, parameters={"num_workers": 2}).cost == 3
    assert [each.cost for each in solve(EXAMPLE, best=3).alternatives] == [3, 4, 4]
    result = solve(EXAMPLE.replace(constraints=[APART]), baselines=True)
    assert (result.cost, result.cost_unconstrained, result.cost_alone) == (4, 3, 4)
    assert len(solve(EXAMPLE.replace(constraints=[APART, FRUGAL])).conflict) == 2
    links = nx.path_graph(["a2", "a1", "a3", "a4"])
    for constraint, optimum in (
        ({"kind": "require", "group": ["a1", "a2"]}, 4),
        ({"kind": "before", "first": "a1", "then": "a2"}, 4),
        ({"kind": "connected", "links": links}, None),
        ({"kind": "max_fanout", "limit": 1}, 4),
        ({"kind": "max_branch_points", "limit": 0}, 4),
        ({"kind": "max_path_cost", "limit": 1}, None),
    ):
        assert solve(EXAMPLE.replace(constraints=[constraint])).cost == optimum
    plan = verify(instance=EXAMPLE, orders=solve(EXAMPLE).orders)
    assert isinstance(plan, Organization)
    assert (plan.cost, plan.path_cost("f1"), len(plan.steps), len(plan.groups)) == (3, 2, 4, 4)
    assert set(solve(EXAMPLE).organization.orders) == {"f1", "f2"}
    assert raises(InvalidOrganization, verify, EXAMPLE, {"f1": ["a1"]})
    book = NormalizedDP(EXAMPLE, symmetric=True)
    assert (book.value(PAIR, ["f1", "f2"]), len(book.normalized) - len(book.graph)) == (2, 2)
    assert book.comparisons > 0
    assert book.graph[PAIR][PAIR | {"a1"}]["weight"] == 1


def rules():
    def encode(model):
        assert isinstance(model, Model)
        assert len(model.instance.targets) == 2
        edge = model.graph[PAIR][PAIR | {"a1"}]
        assert (edge["element"], edge["weight"]) == ("a1", 1)
        model.cp.add(edge["taken"] + model.step(PAIR, "a4") + model.formed(PAIR) <= 2)
        model.cp.add(model.on_path("f1", PAIR, "a1") + model.path_cost("f1") + model.cost <= 9)
        model.add_limit([(taken, 0.5) for taken in model.steps.values()], 9.5)

    rule = Rule(label="apart", encode=encode, check=lambda plan: plan.cost > 3)
    assert solve(EXAMPLE.replace(constraints=[rule])).cost == 4
    dearest = Rule("dearest", lambda m: m.cp.minimize(-m.cost), objective=lambda plan: -plan.cost)
    assert solve(EXAMPLE.replace(constraints=[dearest])).objective == -4
    loose = Rule("loose", lambda model: None, lambda plan: plan.cost > 3)
    assert raises(SolverError, solve, EXAMPLE.replace(constraints=[loose]))


def sweeps_and_pictures():
    curve = sweep(instance=EXAMPLE, kind="budget", limits=[2, 3], budget_cost="unit", time_limit=60)
    assert isinstance(curve, Sweep)
    assert (curve.kind, curve.points[3].cost, curve.unlimited.cost) == ("budget", 3, 3)
    assert set(curve.to_dict()) >= {"kind", "points", "unlimited", "format"}
    ax = Figure().add_subplot()
    assert plot_sweep(curve, ax=ax) is ax
    assert plot_organization(solve(EXAMPLE), ax=ax) is ax
    assert plot_graph(solve(EXAMPLE), normalized=True, ax=ax) is ax


def files():
    write(content=EXAMPLE, path="example.json")
    write(EXAMPLE, "h.stp")
    for extension in ("json", "csv", "dot", "gv", "graphml", "nwk", "newick", "tre", "stp"):
        write(solve(EXAMPLE), f"result.{extension}")
    Path("a.txt").write_text("f1: a1, a2, a3  # a comment\na2 a3 a4\n")
    Path("a.tsv").write_text("name\tf1\tf2\na1\tx\t\na2\t1\t1\na3\tyes\ttrue\na4\t0\t1\n")
    Path("a.csv").write_text("target,element\nf1,a1\nf1,a2\nf1,a3\nf2,a2\nf2,a3\nf2,a4\n")
    Path("a.phy").write_text("2 4\nf1        1110\nf2        0111\n")
    Path("weights.csv").write_text("a1,2\na2,1\na3,1\na4,1\n")
    assert read("example.json") == EXAMPLE
    assert read("a.txt").groups == read("a.csv").groups == EXAMPLE.groups
    options = {"format": "tsv", "transpose": True, "weights": "weights.csv", "encoding": "utf-8"}
    assert read(path="a.tsv", **options) == Instance(GROUPS, weights={"a1": 2})
    assert solve(read("a.phy")).cost == 4


def comparisons():
    Path("my_dp.py").write_text(MY_DP)
    Path("my_rule.py").write_text(MY_RULE)
    drawn = {"elements": (3, 4), "groups": 2, "cost": "unit", "seed": 1, "shape": ["half"]}
    assert len(generate(**drawn, first="free", constraints=False, index=3).groups) == 2
    summary = cross_validate(count=3, **drawn, jobs=1, out="run", time_limit=60, progress=bool)
    assert isinstance(summary, Summary)
    assert (summary.instances, summary.planned, summary.agreed) == (3, 3, 3)
    assert (summary.disagreed, summary.undecided, summary.failures) == (0, 0, [])
    assert set(summary.to_dict()) >= SUMMARY_KEYS
    summary.assert_agreed()
    assert {"effects", "constraints"} <= set(cross_validate(2, constraints=True).to_dict())
    assert cross_validate(index=1, **drawn, rules=[Rule("any", lambda m: None, lambda p: True)])
    assert cross_validate(2, **drawn, candidate="my_dp.py:solve", general=True, scheduler=None)
    assert check(EXAMPLE, candidate_command="echo 3", time_limit=60, progress=lambda *_: None)
    (failure,) = check(EXAMPLE, candidate=lambda groups, cost: 4, general=False).failures
    assert set(failure) >= {"instance", "reason", "index", "answers", "replay"}


def commands():
    solved = seqorg(
        "solve example.json --solver cpsat --no-reduce --time-limit 60 --best 2 --out r.json "
        "--out t.nwk --plot t.png --plot-graphs g.svg --param num_workers=1 --model my_rule.py"
    )
    assert set(solved) >= RESULT_KEYS | {"alternatives", "cost_alone", "cost_unconstrained"}
    assert seqorg("solve example.json --log")["cost"] == 3
    options = "--cost merged --beta 2 --first charged --weights weights.csv --encoding utf-8"
    assert seqorg(f"solve a.tsv --transpose --format tsv {options}")["cost"] == 1 + 4 + 16 + 9
    assert seqorg("verify example.json r.json") == {"valid": True, "cost": 3, "reason": None}
    assert not seqorg("verify example.json r.json --first charged", 1)["valid"]
    drawn = "--elements 3-4 --groups 2 --cost unit --shape half --first free --seed 1"
    assert "groups" in seqorg(f"generate {drawn} --constraints forbid --index 2 --out g.json")
    assert seqorg(f"crossval {drawn} --count 2 --jobs 2 --time-limit 60 --out d")["agreed"] == 2
    assert {"settings.json", "results.jsonl", "report.html"} <= {
        p.name for p in Path("d").iterdir()
    }
    assert seqorg(f"crossval {drawn} --index 1 --constraints --model my_rule.py")["agreed"] == 1
    assert seqorg(f"crossval {drawn} --count 1 --candidate my_dp.py:solve --general")["agreed"]
    assert "error" in seqorg("crossval --jobs 2 --scheduler tcp://127.0.0.1:1", 2)
    assert seqorg("check example.json --time-limit 60 --candidate-command 'echo 4'", 1)["disagreed"]
    swept = seqorg("sweep example.json budget 2-3 --step 1 --budget-cost unit --plot c.pdf")
    assert [(point["limit"], point["cost"]) for point in swept["points"]] == [(2, None), (3, 3)]
    write(EXAMPLE.replace(constraints=[APART, FRUGAL]), "tight.json")
    assert len(seqorg("solve tight.json", 4)["conflict"]) == 2
    write(generate(15, 40), "hard.json")
    assert seqorg("solve hard.json --solver cpsat --time-limit 0.001", 3)["status"] == "feasible"
    assert subprocess.check_output([sys.executable, "-m", "seqorg_cp", "--version"])


if __name__ == "__main__":
    for part in (instances, solving, rules, sweeps_and_pictures, files, comparisons, commands):
        part()
    print("the program ran to its end")
