import json
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

from seqorg_cp import InputError, Instance, SolverError, find_worst, read, solve


def memberships(instance):
    return sum(map(len, instance.targets))


def chains(instance):
    """The cost of building each target alone, in alphabetical order."""
    return sum(sum(instance.cost.along(sorted(target))) for target in instance.targets)


def recording(measure, seen):
    def recorded(instance):
        seen.append(instance)
        return measure(instance)

    return recorded


def test_it_finds_a_known_maximum():
    worst = find_worst(memberships, 400, elements=5, groups=4)
    assert worst.value == memberships(worst.instance) == 5 + 3 * 4
    assert worst.tried == 400


def test_the_conjecture_on_fanout_fails_on_three_targets():
    def costs_over_a_tenth(instance):
        limited = instance.replace(constraints=[{"kind": "max_fanout", "limit": 2}])
        cost = solve(limited, "brute").cost
        return None if cost is None else cost > 1.1 * solve(instance).cost

    worst = find_worst(costs_over_a_tenth, elements=5, groups=3)
    assert worst.value is True
    assert costs_over_a_tenth(worst.instance)
    assert len(worst.instance.targets) == 3
    assert worst.tried < 2000


def by_length(group, element):
    return len(group) + ord(element)


@pytest.mark.parametrize("first", ["free", "charged"])
@pytest.mark.parametrize(
    "cost",
    [
        *({"kind": kind} for kind in ("unit", "size", "element", "merged", "random", "table")),
        {"kind": "smaller", "beta": 2},
        {"kind": "merged", "beta": 0.5},
        {"kind": "random", "seed": 4, "low": 3, "high": 9},
        {"kind": "table", "default": 7},
        {"kind": by_length},
    ],
)
def test_search_and_shrinking_stay_inside_the_class(cost, first):
    seen = []
    measure = recording(lambda instance: chains(instance) % 5, seen)
    worst = find_worst(measure, 90, elements=(3, 4), groups=(2, 3), cost=cost, first=first)
    assert worst.value == chains(worst.instance) % 5
    assert worst.value == max(chains(each) % 5 for each in seen)
    for each in seen:
        assert 3 <= len(each.elements) <= 4
        assert each == each.replace()  # which checks it again
        assert 2 <= len(each.targets) == len(each.groups) <= 3
        assert each.cost.free_start == (first == "free")
        assert (each.cost.function or each.cost.kind) == cost["kind"]
        assert each.cost.beta == cost.get("beta", 1)
        assert all(getattr(each.cost, key) == cost[key] for key in cost.keys() - {"kind"})


@pytest.mark.parametrize("cost", ["size", "element", "merged", "smaller", "table"])
def test_the_numbers_climb_too(cost):
    worst = find_worst(lambda each: min(chains(each), 5000), 400, elements=2, groups=1, cost=cost)
    assert worst.value == 5000  # no start has a number above 1000


def test_a_counterexample_is_shrunk_to_the_least():
    def has_a_heavy_pair(instance):
        return max(map(len, instance.targets)) >= 2 and max(instance.weights.values()) >= 3

    worst = find_worst(has_a_heavy_pair, cost="merged")
    assert sorted(worst.instance.weights.values()) == [1, 3]
    assert "targets: ab\ncost: merged, P(g, x) = w(g) + w(x); free first steps" in str(worst)
    assert "<img" in worst._repr_html_()
    assert pickle.loads(pickle.dumps(worst)) == worst


def test_a_value_without_bound_is_noted():
    assert "no number above 1000000" in str(find_worst(chains, 300, elements=2, cost="element"))


def test_a_seed_gives_the_same_result_in_any_process():
    program = """from seqorg_cp import find_worst
measure = lambda each: hash(tuple(each.cost.steps.values())) % 1000
for seed in (1, 2):
    print(find_worst(measure, 150, cost="table", elements=3, seed=seed).to_dict())"""
    outputs = [
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": order}
        )
        for order in "12"
    ]
    assert outputs[0] == outputs[1]
    assert len(set(outputs[0].splitlines())) == 2


def test_no_counterexample_is_no_proof():
    worst = find_worst(lambda instance: False, 50)
    assert (worst.instance, worst.value, worst.tried) == (None, False, 50)
    assert str(worst) == "no counterexample in 50 instances; that is not a proof"
    assert "nothing was tested" in str(find_worst(lambda instance: None, 50))


def test_a_small_class_is_used_up():
    assert find_worst(memberships, elements=2).tried == 7  # the families over a, b and ab


def test_an_error_comes_with_its_instance():
    with pytest.raises(InputError, match=r"line \d+: ZeroDivisionError") as raised:
        find_worst(lambda instance: 1 / (len(instance.targets) - 3), cost="merged")
    assert len(raised.value.instance.targets) == 3
    assert eval(str(raised.value).partition(", on ")[2]) == raised.value.instance


@pytest.mark.parametrize(
    ("measure", "options", "message"),
    [
        (lambda instance: "3", {}, "must return a number"),
        (lambda instance: math.nan, {}, "not nan"),
        (lambda instance: len(instance.targets) > 4 and 2.5, {}, "both bools and numbers"),
        (lambda groups, cost: 1, {}, r"must take \(instance\)"),
        (memberships, {"count": 0}, "the count"),
        (memberships, {"elements": 2, "groups": (4, 5)}, "no 4 distinct targets"),
        (memberships, {"cost": "merge"}, 'Did you mean "merged"'),
        (memberships, {"cost": {"kind": "unit", "beta": 2}}, 'takes no "beta"'),
        (memberships, {"cost": {"kind": "size", "prices": [0, 1]}}, "needs 6"),
        (memberships, {"cost": {"kind": "table", "steps": []}}, "leave them out"),
    ],
)
def test_bad_input_is_named(measure, options, message):
    with pytest.raises(InputError, match=message):
        find_worst(measure, **options)


def test_a_value_that_ctrl_c_has_spoilt_is_dropped():
    seen = []

    def measure(instance):
        if len(seen) < 20:
            return memberships(instance)
        with suppress(KeyboardInterrupt):  # as solve() does
            signal.raise_signal(signal.SIGINT)
        return 1000

    worst = find_worst(recording(measure, seen))
    assert (worst.stopped, len(seen)) == ("Ctrl-C", 20)
    assert worst.value == max(memberships(each) for each in seen if seen[:19].count(each) == 2)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_time_limit_gives_the_best_so_far():
    def slow(instance):
        time.sleep(0.01)
        return memberships(instance)

    reports = []
    worst = find_worst(slow, time_limit=0.1, progress=reports.append)
    assert worst.stopped == "time limit"
    assert worst.value == memberships(worst.instance) == reports[-1].value
    assert reports[0].tried == 1


def wide_or_raising(error):
    """Every instance is a counterexample, but one with fewer than three elements raises."""

    def measure(instance):
        if len(instance.elements) < 3:
            raise error
        return True

    return measure


def test_an_error_while_shrinking_keeps_the_counterexample():
    worst = find_worst(wide_or_raising(ZeroDivisionError()), seed=1)
    assert (worst.value, len(worst.instance.elements)) == (True, 3)
    assert memberships(worst.unshrunk) > memberships(worst.instance)
    assert Instance(**worst.to_dict()["unshrunk"]) == worst.unshrunk
    assert "ZeroDivisionError" in worst.notes[0]


def test_a_wrong_solver_while_shrinking_is_an_error_that_names_the_unshrunk():
    seen = []
    with pytest.raises(SolverError) as raised:
        find_worst(recording(wide_or_raising(SolverError("wrong")), seen), seed=1)
    assert eval(str(raised.value).partition("while shrinking ")[2]) == seen[0]


@pytest.mark.parametrize(
    "answers",
    [
        [False, True, False],
        [True, None],
        [1, 1, 0, 10**10 + 1, 10**10],
        [math.inf, 1.5],
        [True, True, True, False],  # while shrinking
    ],
)
def test_an_answer_that_does_not_repeat_is_an_error(answers):
    seen = []
    with pytest.raises(InputError, match="two answers") as raised:
        find_worst(recording(lambda instance: answers[len(seen) - 1], seen), seed=1)
    assert raised.value.instance == seen[-1] == seen[-2]


def test_an_answer_may_repeat_up_to_rounding():
    seen = []
    worst = find_worst(recording(lambda instance: (0.3, 0.1 + 0.2)[len(seen) % 2], seen), 5)
    assert worst.value == pytest.approx(0.3)


@pytest.mark.parametrize(("answered", "value"), [(0, None), (1, None), (2, True)])
def test_the_time_limit_ends_a_call_that_hangs(answered, value):
    seen = []
    ended = threading.Event()

    def measure(instance):
        if len(seen) <= answered:
            return True
        try:
            while True:
                with suppress(Exception):
                    memberships(instance)
        finally:
            ended.set()

    worst = find_worst(recording(measure, seen), time_limit=1, seed=1)
    assert (worst.stopped, worst.value) == ("time limit", value)
    assert worst.instance == (seen[0] if value else None)
    assert eval(worst.notes[0].partition(", on ")[2]) == seen[-1]
    assert ended.wait(60)


def test_the_command_exits_though_its_measure_never_returns(tmp_path):
    (tmp_path / "asleep.py").write_text("import time\ndef measure(instance): time.sleep(10**6)\n")
    words = ["-m", "seqorg_cp", "worst", "asleep.py:measure", "--time-limit", "0.2"]
    ended = subprocess.run([sys.executable, *words], cwd=tmp_path, capture_output=True, timeout=120)
    assert (ended.returncode, b"broken off" in ended.stdout) == (3, True)


@pytest.fixture
def worst_command(seqorg):
    Path("measures.py").write_text(
        "def size(instance): return len(instance.elements)\n"
        "def wide(instance): return len(instance.elements) > 3\n"
    )
    return lambda *words: seqorg("worst", *words, "--count", 30, "--json")


def test_the_command_saves_the_instance(worst_command):
    cost = json.dumps({"kind": "merged", "beta": 2})
    words = ["--groups", "2-3", "--cost", cost, "--out", "w.json"]
    code, content, _ = worst_command("measures.py:size", *words)
    saved = read("w.json")
    assert (code, content["value"]) == (0, 6)
    assert saved == Instance(**content["instance"])
    assert (len(saved.targets), saved.cost.beta) == (2, 2)


def test_the_commands_exit_codes(worst_command):
    assert worst_command("measures.py:wide")[0] == 1
    assert worst_command("measures.py:wide", "--elements", "3")[0] == 3
    code, content, _ = worst_command("measures.py:wid")
    assert (code, 'Did you mean "wide"' in content["error"]) == (2, True)
