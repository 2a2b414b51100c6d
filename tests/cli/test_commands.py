import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from seqorg_cp import write
from seqorg_cp.problem.errors import NeedsTimeLimit
from tests.support import EXAMPLE, EXAMPLE_FILE, INSTANCES, ROOT

COMMANDS = ["crossval", "check", "solve", "verify", "generate", "sweep"]


def test_solve_prints_the_tree_the_cost_and_the_saving(seqorg):
    code, out, _ = seqorg("solve", EXAMPLE_FILE)
    assert code == 0
    for part in ("2 targets, 4 elements", "└─ a2, a3 (1)", "optimal: cost 3", "saves 1 (25.0%)"):
        assert part in out


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ([], 3),
        (["--first", "charged"], 4),
        (["--cost", "merged", "--beta", 2], 4 + 9 + 9),
        (["--cost", '{"kind": "size", "prices": [0, 1, 5]}'], 11),
        (["--solver", "cpsat", "--no-reduce", "--log", "--param", "num_workers=2"], 3),
    ],
)
def test_solve_json(seqorg, options, cost):
    code, result, _ = seqorg("solve", EXAMPLE_FILE, "--json", *options)
    assert (code, result["status"], result["cost"], result["bound"]) == (0, "optimal", cost, cost)
    assert sorted(result["orders"]["f1"]) == ["a1", "a2", "a3"]


def test_a_new_cost_keeps_charged_first_steps(seqorg):
    horses = INSTANCES / "fossil_horses.json"
    assert seqorg("solve", horses, "--cost", "element", "--json")[1]["cost"] == 29


def test_infeasible(seqorg):
    write(EXAMPLE.replace(constraints=[{"kind": "max_path_cost", "limit": 1}]), "tight.json")
    code, out, err = seqorg("solve", "tight.json", "--out", "tree.dot")
    assert code == 4
    assert "constraint 1: each target's order costs at most 1" in out
    assert "tree.dot is not written" in err


def test_stopped(seqorg):
    davis = INSTANCES / "davis_events.json"
    assert seqorg("solve", davis, "--solver", "normalized", "--time-limit", 0.01)[0] == 3
    assert seqorg("check", davis, "--time-limit", 1e-6, "--json")[1]["undecided"] == 1


def test_generate_solve_verify(seqorg):
    assert seqorg("generate", "--elements", 6, "--cost", "merged", "--out", "family.json")[0] == 0
    assert seqorg("solve", "family.json", "--out", "result.json")[0] == 0
    assert seqorg("verify", "family.json", "result.json")[0] == 0
    result = json.loads(Path("result.json").read_text())
    for change in ({"cost": result["cost"] - 1}, {"orders": {}}):
        Path("result.json").write_text(json.dumps(result | change))
        code, verdict, _ = seqorg("verify", "family.json", "result.json", "--json")
        assert (code, verdict["valid"]) == (1, False)


def test_sweep(seqorg):
    code, curve, _ = seqorg("sweep", EXAMPLE_FILE, "max_fanout", "0-2", "--json")
    assert code == 0
    assert [(p["limit"], p["cost"]) for p in curve["points"]] == [(0, None), (1, 4), (2, 3)]


@pytest.mark.parametrize(
    "text", ["a b c\nb c d\n", ",a,b,c,d\nf,1,1,1,0\ng,0,1,1,1\n", EXAMPLE_FILE.read_text()]
)
def test_standard_input(seqorg, monkeypatch, text):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert seqorg("solve", "-", "--json")[1]["cost"] == 3


def test_a_model_file_that_prints_or_fails(seqorg):
    rule = "rule = Rule('apart', lambda m: m.cp.add(m.formed({'a2', 'a3'}) == 0))"
    Path("mine.py").write_text(f"from seqorg_cp import Rule\nprint('hello')\n{rule}\n")
    assert seqorg("solve", EXAMPLE_FILE, "--model", "mine.py", "--json")[1]["cost"] == 4
    Path("mine.py").write_text("x = 1\nx = (\n")
    assert "mine.py, line 2" in seqorg("solve", EXAMPLE_FILE, "--model", "mine.py")[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve missing.json", "cannot be read"),
        ("solve a.json --out nowhere/result.json", "cannot be written"),
        ("solve a.json --out result.xyz", "extension"),
        ("solve a.json --plot tree.gif", "extension"),
        ("solve a.json --out a.json", "would be overwritten"),
        ("solve a.json --beta 2", 'takes no "beta"'),
        ("solve a.json --transpose", "only a table"),
        ("solve a.json --time-limit nan", "finite"),
        ("solve a.json --bogus", "unrecognized"),
        ("sweep a.json budget 1-3", "second cost"),
        ("sweep a.json forbid 1-3", "unknown kind"),
        ("crossval --elements 5-2", "LO-HI"),
        ("crossval --count 0", "at least 1"),
        ("crossval --general", "only to a candidate"),
        ("crossval --max-failures 0", "at least 1"),
    ],
)
def test_bad_input_gets_one_message(seqorg, words, message):
    write(EXAMPLE, "a.json")
    code, out, err = seqorg(*words.split())
    assert (code, out, err.count("\n"), os.listdir()) == (2, "", 1, ["a.json"])
    assert message in err


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_and_imports_no_solver(command):
    words = [sys.executable, "-X", "importtime", "-m", "seqorg_cp", command, "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert f"example:\n  seqorg {command} " in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "numba", "ortools", "solvers"))


@pytest.mark.parametrize(
    ("constraint", "cost"),
    [
        ("max_layers=1", 4),
        ("max_layers = 2", 3),
        ("max_path_cost=1.5", None),
        ('{"kind": "forbid", "group": ["a2", "a3"]}', 4),
        ('{"kind": "max_path_cost", "limit": 5, "cost": "merged"}', 3),
        ('{"kind": "max_path_cost", "limit": 4, "cost": "merged"}', None),
    ],
)
def test_a_constraint_on_the_command_line(seqorg, constraint, cost):
    words = EXAMPLE_FILE, "--constraint", "max_fanout=5", "--constraint", constraint, "--json"
    assert seqorg("solve", *words)[1]["cost"] == cost
    assert seqorg("check", *words)[1]["answers"]["cpsat"]["cost"] == cost


@pytest.mark.parametrize(
    ("constraint", "advice"),
    [
        ("max_layer=2", 'Did you mean "max_layers"'),
        ("max_layers", "max_layers=3"),
        ("max_layers=1.5", "whole number"),
        ("max_path_cost=nan", "finite"),
        ("budget=7", '{"kind": "budget", "cost": ..., "limit": ...}'),
        ('{"kind": "require", "group": ["a9"]}', "in no target"),
    ],
)
def test_a_bad_constraint_on_the_command_line(seqorg, constraint, advice):
    code, _, message = seqorg("solve", EXAMPLE_FILE, "--constraint", constraint)
    assert (code, advice in message, "--constraint" in message) == (2, True, True)


def test_one_version_is_printed_cited_and_stored(seqorg):
    cited = re.search(r"^version: (.*)", (ROOT / "CITATION.cff").read_text(), re.MULTILINE)[1]
    printed = subprocess.check_output([sys.executable, "-m", "seqorg_cp", "--version"], text=True)
    assert printed.strip() == cited
    assert seqorg("solve", EXAMPLE_FILE, "--json")[1]["version"] == cited
    assert seqorg("crossval", "--count", 1, "--out", "run", "--json")[1]["version"] == cited
    assert json.loads(Path("run/settings.json").read_text())["versions"][0]["seqorg-cp"] == cited


def test_a_sweep_that_is_too_large_advises_the_flag(seqorg, monkeypatch):
    def refuse(*_, **__):
        raise NeedsTimeLimit("no solver fits", f"{NeedsTimeLimit.ADVICE}: time_limit=60")

    monkeypatch.setattr("seqorg_cp.portfolio.sweep_driver.Solve", refuse)
    write(EXAMPLE, "a.json")
    code, _, message = seqorg("sweep", "a.json", "max_fanout", "1-2")
    assert (code, "time_limit" in message) == (2, False)
    assert message.endswith("seqorg sweep a.json max_fanout 1-2 --time-limit 60\n")


def test_verify_says_that_optimality_was_not_checked(seqorg):
    unshared = {"f1": ["a1", "a2", "a3"], "f2": ["a4", "a2", "a3"]}
    Path("claim.json").write_text(json.dumps({"status": "optimal", "cost": 4, "orders": unshared}))
    code, out, _ = seqorg("verify", EXAMPLE_FILE, "claim.json")
    assert (code, out.splitlines()[1:]) == (0, ["valid: cost 4", "optimality was not checked"])
    content = seqorg("verify", EXAMPLE_FILE, "claim.json", "--json")[1]
    assert content == {"valid": True, "cost": 4, "reason": None}


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_the_model_is_written_even_if_the_solve_is_refused(seqorg, name):
    limit = '{"kind": "max_fanout", "limit": 1}'
    words = ["solve", EXAMPLE_FILE, "--constraint", limit, "--solver", "normalized", "--out", name]
    assert seqorg(*words)[0] == 2
    assert Path(name).read_text().strip().lower().endswith(("endata", "end"))


@pytest.mark.parametrize(
    "words",
    [
        "crossval --candidate-command true --candidate-command false",
        "crossval --constraints forbid --constraints require",
        "crossval --seed 0 --seed 1",
        "solve a.json --cost unit --cost merged",
        "solve a.json --plot a.png --plot b.png",
        "solve a.json --param num_workers=1 --param num_workers=2",
    ],
)
def test_no_option_loses_an_earlier_value(seqorg, words):
    write(EXAMPLE, "a.json")
    code, _, message = seqorg(*words.split())
    assert (code, "is given twice" in message) == (2, True)


@pytest.mark.parametrize(
    ("words", "is_refused"),
    [
        ("solve a.json", True),
        ("solve a.json --cost unit", True),
        ("check a.json --model limit.py", True),
        ("solve a.json --model rule.py", True),
        ("sweep a.json budget --budget-cost unit", True),
        ("sweep a.json budget --budget-cost element", False),
        ("solve a.json --model rule.py --cost unit", False),
        ("solve a.json --cost merged", False),
    ],
)
def test_weights_that_nothing_uses_are_refused(seqorg, words, is_refused):
    write(EXAMPLE, "a.json")
    Path("w.csv").write_text("a1,2\na2,1\na3,1\na4,1\n")
    Path("limit.py").write_text("import seqorg_cp as s\nx = s.Limit('x', 9, per_group=bool)")
    Path("rule.py").write_text("import seqorg_cp as s\nx = s.Rule('x', lambda m: None, bool)")
    code, _, message = seqorg(*words.split(), "--weights", "w.csv")
    assert (code, "does not use --weights" in message) == (2 * is_refused, is_refused)


@pytest.mark.parametrize("flaw", ["too many brackets", "the end mark of DOS"])
def test_a_certificate_that_the_checker_refuses_is_no_plain_result(seqorg, monkeypatch, flaw):
    assert seqorg("solve", EXAMPLE_FILE, "--certificate", "proof.json")[0] == 0
    if flaw == "too many brackets":
        monkeypatch.setattr("seqorg_cp.checker.MAX_BRACKETS", 3)
    else:
        Path("proof.json").write_bytes(Path("proof.json").read_bytes() + b"\x1a")
    code, out, message = seqorg("verify", EXAMPLE_FILE, "proof.json")
    assert (code, out, "the checker refuses this certificate" in message) == (2, "", True)
