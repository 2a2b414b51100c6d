"""A program written against release 0.4.0. It uses what that release added to the earlier ones.

Never edit it: it must run unchanged, in an empty folder, against every later release.
"""

import json
import math
import subprocess
import sys
from pathlib import Path

from seqorg_cp import (
    InputError,
    Instance,
    Rule,
    check,
    cross_validate,
    find_worst,
    generate,
    plot_summary,
    read,
    solve,
    write,
)

EXAMPLE = Instance([{"a1", "a2", "a3"}, {"a2", "a3", "a4"}])  # 3 if they share a pair, else 4
METHODS = Path(__file__).with_name("methods.py")
IN_ORDER = f"{METHODS}:in_order"  # shares nothing in EXAMPLE
NOTHING = f"{METHODS}:nothing"


def seqorg(*words, code=0):
    done = subprocess.run(
        [sys.executable, "-m", "seqorg_cp", *words, "--json"], stdout=subprocess.PIPE
    )
    assert done.returncode == code, words
    return json.loads(done.stdout)


def error_of(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except InputError as error:
        return error
    raise AssertionError("it was not refused")


def ambiguous_files():
    Path("soups.txt").write_text("soup: Salt, leek, oil\nstew: salt, leek, bean\n")
    assert "--merge-spellings" in str(error_of(read, "soups.txt"))
    assert len(read("soups.txt", as_is=True).elements) == 5
    assert seqorg("solve", "soups.txt", "--merge-spellings")["cost"] == 3

    Path("places.csv").write_text("place,0,1\ns1,1,0 ! seen once\ns2,1,1\n")
    assert read("places.csv", header=True, comment="!").groups == {"s1": {"0"}, "s2": {"0", "1"}}

    Path("pair.txt").write_text("x: a, b\n")
    Path("weights.csv").write_text("a;1,500\nb;2,500\n")
    assert read("pair.txt", weights="weights.csv", decimal=",").weights == {"a": 1.5, "b": 2.5}


def results():
    result = solve(EXAMPLE, certificate="proof.json")
    assert (result.certified, result.to_dict()["certificate"]) == (True, "optimal")

    def fewest_steps(model):
        model.cp.minimize(sum(model.steps.values()))

    result = solve(EXAMPLE.replace(constraints=[Rule("fewest steps", fewest_steps)]))
    assert (result.objective, result.objective_is_optimal, result.cost) == (4, True, 3)


def several_candidates():
    write(EXAMPLE, "example.json")
    both = ["--candidate", f"{IN_ORDER}=heuristic", "--candidate", f"{NOTHING}=bound"]
    candidates = seqorg("check", "example.json", *both)["candidates"]
    assert math.isclose(candidates["in_order"]["ratios"]["worst"], 4 / 3)
    assert (candidates["nothing"]["kind"], candidates["nothing"]["agreed"]) == ("bound", 1)

    summary = check(EXAMPLE, candidate={"right": lambda groups, cost: 3, "wrong": NOTHING})
    assert [summary.candidates[name]["disagreed"] for name in ("right", "wrong")] == [0, 1]


def grid():
    sizes = {"grid": True, "elements": [3, 4], "groups": 1}
    summary = cross_validate(1, **sizes, candidate={"mine": (IN_ORDER, "heuristic")})
    rows = [row for row in summary.rows if row["solver"] == "mine"]
    assert [(row["elements"], row["groups"]) for row in rows] == [(3, 1), (4, 1)]
    for row in rows:  # one target takes a step for each element, of which the first is free
        [target] = generate(grid=True, index=row["index"]).targets
        assert row["cost"] == row["optimum"] == row["steps"] - 1 == len(target) - 1
    assert len(summary.to_dict()["grid"]["cells"]) > 0
    assert plot_summary(summary, y="steps").has_data()


def shapes():
    for shape in ("planted", "few_prices"):
        instance = generate(4, 3, shape=shape, cost="table")
        assert solve(instance).cost == solve(instance, "brute").cost


def worst_cases():
    found = find_worst(lambda instance: len(instance.targets) >= 2, 20, elements=3, groups=3)
    assert len(found.unshrunk.targets) >= len(found.instance.targets) == 2
    assert isinstance(error_of(find_worst, lambda instance: 1 / 0).instance, Instance)


if __name__ == "__main__":
    ambiguous_files()
    results()
    several_candidates()
    grid()
    shapes()
    worst_cases()
    print("ran to its end")
