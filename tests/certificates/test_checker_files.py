"""The checker as a referee runs it: its exit codes, and what it does with a bad file."""

import ast
import gzip
import json
import shutil
import subprocess
import sys
import tracemalloc
from contextlib import suppress
from pathlib import Path

import pytest

from seqorg_cp import checker
from tests.certificates.forging import certificate

STEP = {"from": ["a"], "add": "b", "cost": 2}
FORBID = {"kind": "forbid", "group": ["b"]}
BEFORE = {"kind": "before", "first": "a", "then": "b"}
CONNECTED = {"kind": "connected", "links": [["a", "b"]]}
SPEC = {
    "name": "caf\u00e9\nau lait",
    "description": "It has every key.",
    "groups": {"f": ["a", "b"]},
    "weights": {"a": 2},
    "cost": {"kind": "table", "first": "free", "steps": [STEP], "default": 1},
    "constraints": [FORBID, BEFORE, CONNECTED],
}
ROUND = {"factor": 1, "gaps": [[0, 1]], "multipliers": [[0, 2]]}
GOOD = certificate(SPEC, {"f": ["a", "b"]}, 2, [{"rounds": [ROUND], "branch": 1}, {}, {}])
TEXT = json.dumps(GOOD).encode()
NOTHING = {"status": "invalid", "cost": None, "bound": None}


def with_instance(**changes):
    return GOOD | {"instance": SPEC | changes}


def with_round(**changes):
    return GOOD | {"nodes": [{"rounds": [ROUND | changes]}]}


def paths_in(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths_in(value[key], (*path, key))


def at(value, path):
    return at(value[path[0]], path[1:]) if path else value


@pytest.fixture
def refusal(monkeypatch, capsys):
    """Return the one line with which the checker refuses a file."""

    def run(content):
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        Path("a\nproof").write_bytes(data)
        monkeypatch.setattr(sys, "argv", ["checker.py", "a\nproof"])
        assert checker.main() == 2
        out, err = capsys.readouterr()
        assert (out, err.count("\n")) == ("", 1)
        assert len(err) < 250
        return err

    return run


@pytest.mark.parametrize(
    ("content", "code", "facts", "words"),
    [
        (GOOD, 0, {"status": "optimal", "cost": 2, "bound": 2}, "optimal: the orders cost 2"),
        (GOOD | {"bound": 3}, 1, NOTHING, "invalid: node 2 is not closed"),
        (GOOD | {"format": 2}, 2, NOTHING, '"format" 1'),
        (GOOD | {"bound": 0}, 3, {"status": "feasible", "cost": 2, "bound": 0}, "less than 0"),
        (
            certificate(SPEC | {"constraints": [FORBID | {"group": ["a", "b"]}]}, None, None),
            4,
            {"status": "infeasible", "cost": None, "bound": None},
            "there is no organization",
        ),
    ],
)
def test_a_copy_runs_alone_in_a_python_without_packages(content, code, facts, words):
    def run(*arguments):
        command = [sys.executable, "-I", "-S", "checker.py", *arguments]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == code
        return done

    shutil.copy(checker.__file__, "checker.py")
    Path("proof.json").write_text(json.dumps(content))
    Path("proof.json.gz").write_bytes(gzip.compress(json.dumps(content).encode()))
    assert json.loads(run("proof.json.gz", "--json").stdout) == facts
    done = run("proof.json")
    assert words in (done.stderr if code == 2 else done.stdout)


def test_it_imports_only_the_standard_library():
    code = ast.parse(Path(checker.__file__).read_text("utf-8"), feature_version=(3, 10))
    modules = set()
    for node in ast.walk(code):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules.add("." * node.level + (node.module or ""))
    assert "json" in modules
    assert {name.split(".")[0] for name in modules} <= sys.stdlib_module_names


@pytest.mark.parametrize("graph", ["subsets", "intersections"])
def test_it_says_when_it_relied_on_the_theorem(graph):
    _, text = checker.report(certificate({"groups": {"f": ["a"]}}, {"f": ["a"]}, 0, graph=graph))
    assert ("intersection theorem" in text) == (graph == "intersections")


def test_an_unknown_key_is_refused_in_every_object_even_of_a_false_proof():
    objects = [path for path in paths_in(GOOD) if isinstance(at(GOOD, path), dict)]
    assert len(objects) == 14
    for path in objects:
        content = json.loads(TEXT) | {"bound": 3, "orders": {"f": ["b", "a"]}}
        at(content, path)["extra"] = 1
        with pytest.raises(checker.Malformed):
            checker.check(content)


def test_a_value_of_the_wrong_type_is_refused_everywhere():
    deep = []
    for _ in range(5000):
        deep = [deep]
    for *path, key in list(paths_in(GOOD))[1:]:
        for wrong in (True, -1.5, float("nan"), float("inf"), deep, {"?": deep}):
            content = json.loads(TEXT)
            at(content, path)[key] = wrong
            with pytest.raises(checker.Malformed):
                checker.check(content)


def test_no_other_change_of_a_value_raises_anything_but_a_refusal():
    for *path, key in list(paths_in(GOOD))[1:]:
        for other in (None, 0, 10**400, "", "a", [], {}, [[]], [{}], ["a", "a"], ...):
            content = json.loads(TEXT)
            at(content, path)[key] = other
            if other is ...:
                del at(content, path)[key]
            with suppress(checker.Malformed):
                assert checker.report(content)[0]["status"] in checker.EXIT_CODES


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (with_instance(constraints=[{"kind": "require", "group": ["a"]}]), "'require' is unknown"),
        (with_instance(constraints=[FORBID | {"group": []}]), "names no element"),
        (with_instance(constraints=[FORBID | {"group": ["z"]}]), "unknown or repeated"),
        (with_instance(constraints=[FORBID | {"group": ["a", "a"]}]), "unknown or repeated"),
        (with_instance(constraints=[BEFORE | {"then": "a"}]), "same element twice"),
        (with_instance(constraints=[CONNECTED | {"links": [["a"]]}]), "must be a pair"),
        (with_instance(constraints=[CONNECTED] * 21), 'too many of "connected"'),
        (with_instance(cost={"kind": "random"}), "'random' is unknown"),
        (with_instance(cost={"kind": "unit", "beta": 2}), "unknown key 'beta'"),
        (with_instance(cost={"kind": "unit", "first?": 2}), "unknown key 'first?'"),
        (with_instance(cost={"kind": "merged", "beta": 0}), "above 0"),
        (with_instance(cost={"kind": "merged", "beta": 1001}), "at most 1000"),
        (with_instance(cost={"kind": "size", "prices": [1]}), "every size"),
        (with_instance(cost={"kind": "table", "steps": []}), 'no "default"'),
        (with_instance(cost={"kind": "table", "steps": [STEP, STEP]}), "listed twice"),
        (with_instance(cost={"kind": "table", "steps": [STEP | {"add": "a"}]}), "that has it"),
        (with_instance(weights={"a": 10**301}), "from 0 to 1e300"),
        (with_round(gaps=[[0, 0]]), "an edge twice"),
        (with_round(gaps=[[1, -1]]), "negative"),
        (with_round(gaps=[[0, 2]]), "does not exist"),
        (with_round(gaps=[[0]]), "needs a multiplier"),
        (with_round(factor=2**64), '"factor"'),
        (GOOD | {"nodes": [{"branch": 0}, {}, {}]}, '"branch"'),
        (GOOD | {"nodes": [{"branch": 4}, {}, {}]}, '"branch"'),
        (GOOD | {"scale": 1201}, '"scale"'),
        (GOOD | {"scale": -1201}, '"scale"'),
        (GOOD | {"bound": None}, "null together"),
        (GOOD | {"orders": None}, "null together"),
        (GOOD | {"x" * 1000: 1}, "unknown key"),
    ],
)
def test_a_malformed_certificate_gets_its_reason(refusal, content, reason):
    assert reason in refusal(content)


def test_a_damaged_file_gets_one_line(refusal):
    packed = gzip.compress(TEXT, mtime=0)
    for data in (TEXT, packed):
        for size in (*range(12), len(data) // 2, len(data) - 8, len(data) - 1):
            assert "cannot be read" in refusal(data[:size])
        assert "cannot be read" in refusal(data + b"more")
        assert "cannot be read" in refusal(data[:40] + b"\xff" * 9 + data[49:])
    assert "cannot be read" in refusal(b"9" * 5000)
    assert "same key twice" in refusal(b'{"bound": 0, ' + TEXT[1:])
    assert "nested too deeply" in refusal(b"[" * 10**6)
    assert "nested too deeply" in refusal(gzip.compress(b'{"a":' * 10**6))


def test_a_missing_file_is_refused():
    with pytest.raises(checker.Malformed, match="No such file"):
        checker.load("missing.json")


def test_an_oversized_file_is_refused_before_it_is_parsed(refusal):
    assert "134,217,728 bytes" in refusal(gzip.compress(b" " * 2**20) * 5000)
    assert "5,000,000 brackets" in refusal(gzip.compress(b"[" + b"{}," * 5 * 10**6, 1))
    with open("huge.json", "wb") as file:
        file.truncate(2**27 + 1)
    with pytest.raises(checker.Malformed, match="134,217,728 bytes"):
        checker.load("huge.json")


def names(count):
    return [f"e{number:05}" for number in range(count)]


def all_but_one(count):
    return [[name for name in names(count) if name != left] for left in names(count)]


@pytest.mark.parametrize(
    ("targets", "cost", "graph", "reason"),
    [
        ([names(20)], "unit", "subsets", "5,000,000 edges"),
        ([names(5000)], "merged", "subsets", "5,000,000 edges"),
        ([names(64_000)], "unit", "intersections", "names too many elements"),
        (all_but_one(200), "unit", "intersections", "50,000 vertices"),
        ([names(19), *([name] for name in names(4981))], "unit", "subsets", "2,007 vertices"),
    ],
)
def test_an_oversized_instance_is_refused_in_little_memory(targets, cost, graph, reason):
    groups = {str(number): target for number, target in enumerate(targets)}
    content = certificate({"groups": groups, "cost": {"kind": cost}}, groups, 0, graph=graph)
    tracemalloc.start()
    try:
        with pytest.raises(checker.Malformed, match=reason):
            checker.check(content)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("limit", "stated", "needed"), [("MAX_PAIRS", 5 * 10**6, 3), ("MAX_WORK", 10**8, 6)]
)
def test_the_limits_that_take_long_to_reach(monkeypatch, limit, stated, needed):
    """The targets hold 1 and 2 edges, which the root and its one round each go through."""
    groups = {"f": ["a", "b"], "g": ["a", "b", "c"]}
    nodes = [{"rounds": [{"factor": 1, "gaps": [[], []], "multipliers": [[], []]}]}]
    content = certificate({"groups": groups}, None, None, nodes, "intersections")
    assert getattr(checker, limit) == stated
    monkeypatch.setattr(checker, limit, needed)
    with pytest.raises(checker.Invalid, match="not closed"):
        checker.check(content)
    monkeypatch.setattr(checker, limit, needed - 1)
    with pytest.raises(checker.Malformed, match=f"more than {needed - 1} edges"):
        checker.check(content)
