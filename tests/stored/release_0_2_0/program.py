"""A program written against release 0.2.0. It uses what that release added to the earlier ones.

Never edit it: it must run unchanged, in an empty folder, against every later release.
"""

import json
import math
import subprocess
import sys
from pathlib import Path

from seqorg_cp import Instance, Limit, check, cross_validate, solve, sweep, write

EXAMPLE = Instance([{"a1", "a2", "a3"}, {"a2", "a3", "a4"}])  # 3 if they share a pair, else 4
MODEL = Path(__file__).with_name("few_forks.py")


def seqorg(*words):
    return subprocess.check_output([sys.executable, "-m", "seqorg_cp", *words], text=True)


def layers(most):
    return Limit("layers", most, None, lambda g: g.is_target or g.steps_out >= 2, True)


def limits():
    for limit, cost in [
        (layers(1), 4),
        (Limit("crowds", 0, per_group=lambda g: len(g.group) == 2 and g.targets_through > 1), 4),
        (Limit("first steps", 1, per_step=lambda group, element: not group), 3),
        (Limit(label="no a1", at_most=9, per_step=lambda _, a: math.inf if a == "a1" else 0), None),
    ]:
        limited = EXAMPLE.replace(constraints=[limit])
        costs = [solve(limited, name, seed=1).cost for name in ("auto", "dp", "cpsat", "brute")]
        assert costs == [cost] * 4
    result = solve(EXAMPLE.replace(constraints=[layers(2)]))
    assert result.to_dict()["limits"] == [{"label": "layers", "at_most": 2, "used": 2}]
    assert result.limits
    assert [each.cost for each in sweep(EXAMPLE, layers, [1, 2], seed=1).points.values()] == [4, 3]


def comparisons():
    assert check(EXAMPLE.replace(constraints=[layers(1)]), all_runs=True).agreed == 1
    assert cross_validate(3, elements=4, groups=3, rules=[layers(2)]).agreed == 3
    assert cross_validate(3, elements=4, groups=3, constraints=["own", "forbid"]).agreed == 3


def commands():
    write(EXAMPLE, "example.json")
    result = json.loads(seqorg("solve", "example.json", "--seed", "1", "--model", MODEL, "--json"))
    assert (result["cost"], result["version"]) == (3, solve(EXAMPLE).version)
    assert result["version"] in seqorg("--version")
    assert "greedy" in seqorg("check", "example.json", "--all-runs")
    seqorg("sweep", "example.json", "max_layers", "1-2", "--seed", "1")


if __name__ == "__main__":
    limits()
    comparisons()
    commands()
    print("ran to its end")
