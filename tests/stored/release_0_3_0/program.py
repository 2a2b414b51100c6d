"""A program written against release 0.3.0. It uses what that release added to the earlier ones.

Never edit it: it must run unchanged, in an empty folder, against every later release.
"""

import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import seqorg_cp
from seqorg_cp import (
    Instance,
    Limit,
    check,
    cross_validate,
    find_worst,
    generate,
    plot_organization,
    read,
    solve,
    sweep,
    write,
)

EXAMPLE = Instance([{"a1", "a2", "a3"}, {"a2", "a3", "a4"}])  # 3 if they share a pair, else 4
TRIANGLE = Instance([{"a", "b"}, {"b", "c"}, {"a", "c"}])  # 3, and some element is added twice
OWN_CODE = Path(__file__).with_name("own_code.py")
HEURISTIC = f"{Path(__file__).with_name('heuristic.py')}:in_order"  # shares nothing in EXAMPLE


def run(*words, code=0):
    done = subprocess.run([sys.executable, *words], stdout=subprocess.PIPE, text=True)
    assert done.returncode == code, words
    return done.stdout


def seqorg(*words):
    return json.loads(run("-m", "seqorg_cp", *words, "--json"))


def costs(front):
    return {used: point.cost for used, point in front.points.items()}


def certificates():
    shutil.copy(Path(seqorg_cp.__file__).with_name("checker.py"), "checker.py")
    assert solve(EXAMPLE, certificate="proof.json").cost == 3
    facts = json.loads(run("-I", "-S", "checker.py", "proof.json", "--json"))
    assert (facts["status"], facts["cost"], facts["bound"]) == ("optimal", 3, 3)
    proof = json.loads(Path("proof.json").read_text())
    assert (proof["format"], set(proof["orders"])) == (1, set(proof["instance"]["groups"]))

    proof["orders"] = {name: sorted(order) for name, order in proof["orders"].items()}
    Path("dearer.json").write_text(json.dumps(proof))
    run("-I", "-S", "checker.py", "dearer.json", code=3)
    Path("false.json").write_text(json.dumps(proof | {"bound": 4}))
    run("-I", "-S", "checker.py", "false.json", code=1)
    Path("malformed.json").write_text("{}")
    run("-I", "-S", "checker.py", "malformed.json", code=2)


def models_and_pictures():
    write(EXAMPLE, "model.mps")
    write(EXAMPLE, "model.lp")
    assert "ENDATA" in Path("model.mps").read_text()
    assert "add_2" in Path("model.lp").read_text()
    assert plot_organization(solve(EXAMPLE).organization).has_data()


def additions():
    for limit, cost in [(1, None), (2, 3)]:
        limited = TRIANGLE.replace(constraints=[{"kind": "max_additions", "limit": limit}])
        assert [solve(limited, name).cost for name in ("dp", "cpsat", "brute")] == [cost] * 3
    assert costs(sweep(TRIANGLE, "max_additions")) == {2: 3}


def fronts():
    front = sweep(EXAMPLE, "max_layers")
    assert costs(front) == {1: 4, 2: 3}
    assert (front.complete, front.open_ranges, front.interrupted) == (True, (), False)
    assert not front.notes
    assert not sweep(EXAMPLE, "max_layers", [1, 2]).complete
    write(front, "front.json")
    assert json.loads(Path("front.json").read_text())["complete"]

    forks = Limit("forks", 0, per_group=lambda formed: formed.steps_out >= 2)
    starts = Limit("starts", 0, per_step=lambda group, element: not group)
    assert costs(sweep(EXAMPLE, forks)) == {0: 4, 1: 3}
    assert sweep(EXAMPLE.replace(constraints=[forks]), "own").label == "forks"
    assert costs(sweep(EXAMPLE, [forks, starts])) == {1: 3}


def candidates():
    summary = check(EXAMPLE, candidate=lambda groups, cost: len(groups), candidate_kind="bound")
    assert (summary.agreed, summary.certified) == (1, 1)
    assert math.isclose(summary.ratios["worst"], 2 / 3)

    # One target of three elements costs 2 in any order.
    options = {"elements": 3, "groups": 1, "cost": "unit", "shape": "base", "all_runs": True}
    summary = cross_validate(2, **options, candidate=HEURISTIC, candidate_kind="heuristic")
    ratios = [summary.ratios[key] for key in ("worst", "mean", "share_optimal", "instance")]
    assert ratios == [1, 1, 1, None]
    assert "greedy" in str(summary)

    drawn = generate(index=3, candidate=HEURISTIC, general=True)
    assert drawn == generate(index=3, candidate_command="echo 0", general=True)


def worst_cases():
    def optimum(instance):  # two targets within three elements cost at most 2
        return solve(instance).cost

    small = {"elements": 3, "groups": (1, 2), "cost": "unit", "first": "free", "seed": 1}
    found = find_worst(optimum, 20, **small, time_limit=600, progress=lambda so_far: None)
    assert (found.value, optimum(found.instance), found.passed_over) == (2, 2, 0)
    assert 0 < found.tried == found.to_dict()["tried"]
    assert not found.stopped
    assert not found.notes
    assert find_worst(lambda instance: len(instance.targets) == 2, count=20, **small).value is True
    assert find_worst(lambda instance: len(instance.targets) > 2, 20, **small).instance is None


def commands():
    write(EXAMPLE, "example.json")
    outputs = ["--certificate", "proof.json.gz", "--out", "out.mps", "--out", "out.lp"]
    assert seqorg("solve", "example.json", *outputs)["cost"] == 3
    assert all("add_2" in Path(name).read_text() for name in ("out.mps", "out.lp"))
    facts = seqorg("verify", "example.json", "proof.json.gz")
    assert (facts["valid"], facts["status"], facts["bound"]) == (True, "optimal", 3)

    front = seqorg("sweep", "example.json", "own", "--model", OWN_CODE, "--out", "front.csv")
    assert [(point["limit"], point["cost"]) for point in front["points"]] == [(0, 4), (1, 3)]
    assert len(Path("front.csv").read_text().splitlines()) >= 3

    heuristic = ["--candidate", HEURISTIC, "--candidate-kind", "heuristic"]
    assert math.isclose(seqorg("check", "example.json", *heuristic)["ratios"]["worst"], 4 / 3)
    drawing = ["--shape", "base", "--constraints", "max_additions", "--elements", "4"]
    exact = ["--candidate-kind", "exact"]
    assert seqorg("crossval", "--count", "2", *drawing, *exact, "--all-runs")["agreed"] == 2
    drawn = seqorg("generate", "--index", "3", "--candidate", HEURISTIC, "--general")
    assert drawn == generate(index=3, candidate=HEURISTIC, general=True).to_dict()

    search = ["--count", "30", "--seed", "1", "--time-limit", "600", "--out", "worst.json"]
    small = ["--elements", "2", "--groups", "1-2", "--cost", "unit", "--first", "free"]
    assert seqorg("worst", f"{OWN_CODE}:size", *search, *small)["value"] == 3
    assert sorted(map(len, read("worst.json").targets)) == [1, 2]


def tables():
    Path("counts.csv").write_text("jug,bowl\n12,3\n7,0\n19,3\n")
    family = read("counts.csv", present="*", unnamed=True, drop="row:4")
    assert family.groups == {"f1": {"jug", "bowl"}, "f2": {"jug"}}


if __name__ == "__main__":
    certificates()
    models_and_pictures()
    additions()
    fronts()
    candidates()
    worst_cases()
    commands()
    tables()
    print("ran to its end")
