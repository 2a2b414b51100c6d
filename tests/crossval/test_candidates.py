import json
import math
import shlex
import shutil
import sys
from functools import partial
from itertools import combinations
from pathlib import Path

import pytest

from compare.planted import planted_dp, planted_tables
from seqorg_cp import InputError, Instance, check, cross_validate, read, solve
from tests.support import EXAMPLE, EXAMPLE_FILE

PROGRAM = f"""
import json, sys
sys.path.insert(0, {str(Path(planted_dp.__file__).parent)!r})
from planted_dp import solve
content = json.load(sys.stdin)
table = {{(frozenset(s["from"]), s["add"]): s["cost"] for s in content["cost"]["steps"]}}
print("thinking")
print(solve([frozenset(g) for g in content["groups"].values()], lambda g, a: table[g, a]))
"""


def test_one_line_in_a_users_own_tests():
    cross_validate(60, candidate=planted_dp.solve).assert_agreed()
    with pytest.raises(AssertionError, match="shrunk to"):
        cross_validate(2, candidate=lambda groups, cost: -1).assert_agreed()


def test_a_candidate_gets_the_books_setting():
    def demanding(groups, cost):
        assert all(groups)
        assert len(set(groups)) == len(groups)
        for a in set().union(*groups):
            assert cost(frozenset(), a) == 0
            for b in set().union(*groups) - {a}:
                assert cost(frozenset([a]), b) == cost(frozenset([b]), a)
        return planted_dp.solve(groups, cost)

    assert cross_validate(60, candidate=demanding, elements=(2, 4))
    assert not cross_validate(10, candidate=demanding, elements=(2, 4), general=True)


@pytest.mark.parametrize(
    ("bug", "elements", "targets"),
    [("no sharing", 3, 2), ("truncation", 2, 1), ("stale memo", 2, 1)],
)
def test_a_failure_is_shrunk_to_the_least_that_shows_it(bug, elements, targets):
    candidate = partial(planted_dp.solve, bug=bug)
    summary = cross_validate(6, candidate=candidate, cost="element", shape="half", max_failures=1)
    smallest = read(summary.failures[0]["instance"])
    assert (len(smallest.elements), len(smallest.groups)) == (elements, targets)
    assert summary.failures[0]["answers"]["dp"]["cost"] == solve(smallest, "brute").cost


@pytest.mark.parametrize(
    ("body", "code", "reason"),
    [
        ("print('{'); return 1 / 0", 1, "mine.py, line 3: ZeroDivisionError"),
        ("os.write(1, b'noise'); os._exit(7)", 1, "exited with code 7"),
        ("os.kill(os.getpid(), 9)", 1, "killed by signal 9"),
        ("sys.exit(0)", 1, "SystemExit"),
        ("return 'three'", 1, "not a cost"),
        ("return float('nan')", 1, "not a cost"),
        ("return float('inf')", 1, "says inf"),
        ("while True: pass", 3, "no answer in 0.3 s"),
    ],
)
def test_a_bad_candidate_is_reported_and_the_campaign_goes_on(seqorg, body, code, reason):
    Path("mine.py").write_text(f"import os, sys\ndef solve(groups, cost):\n    {body}\n")
    limit = ["--time-limit", 0.3] if code == 3 else []
    options = ["--count", 2, "--elements", 3, "--groups", 2, *limit, "--json"]
    exit_code, summary, _ = seqorg("crossval", "--candidate", "mine.py:solve", *options)
    assert (exit_code, summary["instances"], len(summary["failures"])) == (code, 2, 2)
    assert reason in summary["failures"][0]["reason"]
    assert seqorg(*shlex.split(summary["failures"][0]["replay"])[1:])[0] == code


@pytest.mark.parametrize(
    ("candidate", "message"),
    [
        ("none.py:solve", "cannot be read"),
        ("mine.py:solv", 'mean "solve"'),
        ("mine.py", "FILE.py:"),
    ],
)
def test_a_candidate_that_cannot_be_loaded_is_bad_input(seqorg, candidate, message):
    Path("mine.py").write_text("def solve(groups, cost): return 0\n")
    code, _, err = seqorg("crossval", "--candidate", candidate, "--out", "campaign")
    assert code == 2
    assert message in err
    assert not Path("campaign").exists()


def test_a_candidate_command(seqorg):
    Path("mine.py").write_text(PROGRAM)
    command = shlex.join([sys.executable, "mine.py"])
    assert seqorg("crossval", "--candidate-command", command, "--count", 14)[0] == 0


@pytest.mark.parametrize(
    ("command", "code"),
    [("echo 3", 0), ("echo 4", 1), ("echo hm", 1), ("exit 5", 1), ("yes", 3), ("no-such-thing", 2)],
)
def test_how_a_command_can_end(seqorg, command, code):
    limit = ["--time-limit", 1] if code == 3 else []
    assert seqorg("check", EXAMPLE_FILE, "--candidate-command", command, *limit)[0] == code


@pytest.mark.parametrize("general", [False, True])
def test_right_orders_and_a_right_table_agree(general):
    def wrapped(groups, cost):
        try:
            return planted_tables.solve(groups, cost)
        except KeyError:  # nothing to read back
            return math.inf

    assert cross_validate(42, candidate=wrapped, elements=(2, 5), groups=(1, 4), general=general)


@pytest.mark.parametrize(
    ("orders", "reason"),
    [
        ([["a1", "a2", "a3"], ["a2", "a3", "a4"]], "orders cost 4, not the 3"),
        ([["a2", "a3", "a1"], ["a3", "a2", "a4"]], "{a2, a3} in two ways"),
        ([["a2", "a3", "a1"], ["a2", "a3"]], "lacks {a4}"),
        ([["a2", "a3", "a1"]], "not an order for each of the 2 targets"),
    ],
)
def test_wrong_orders_with_the_right_cost(orders, reason):
    summary = check(
        EXAMPLE,
        candidate=lambda g, c: (
            (3, orders) if len(g) == 2 and len(g[0] | g[1]) == 4 else planted_dp.solve(g, c)
        ),
    )
    assert summary.disagreed
    assert reason in summary.failures[0]["reason"]


def test_shrinking_keeps_the_kind_of_fault_and_the_report_draws_both_trees():
    candidate = partial(planted_tables.solve, bug="read-back skips a target")
    summary = cross_validate(candidate=candidate, max_failures=1, out="run")
    (failure,) = summary.failures
    assert "lacks" in failure["reason"]
    assert sorted(map(len, failure["shrunk"]["groups"].values())) == [2, 3]
    report = Path("run/report.html").read_text()
    assert (
        report.index("optimal organization")
        < report.index("candidate's organization")
        < report.index("timings")
    )


def test_the_first_wrong_entry_from_the_leaves_is_blamed():
    def candidate(groups, cost):
        answer = planted_tables.solve(groups, cost)
        pair = frozenset(["a2", "a3"])
        if (pair, frozenset(groups)) in answer["table"] and len(groups) == 2 and pair not in groups:
            answer["table"][pair, frozenset(groups)] += 1
            answer["table"][frozenset(), frozenset(groups)] += 1
        return answer

    (failure,) = check(EXAMPLE, candidate=candidate).failures
    family = [["a1", "a2", "a3"], ["a2", "a3", "a4"]]
    assert failure["entry"] == {"group": ["a2", "a3"], "family": family, "value": 3, "right": 2}
    assert "split" in failure["reason"]


@pytest.mark.parametrize(("value", "code"), [(2, 0), (5, 1)])
def test_a_command_prints_orders_and_a_table(seqorg, value, code):
    answer = {
        "cost": 3,
        "orders": {"f1": ["a2", "a3", "a1"], "f2": ["a2", "a3", "a4"]},
        "table": [{"group": ["a2", "a3"], "family": ["f1", "f2"], "value": value}],
    }
    command = shlex.join(["echo", json.dumps(answer)])
    exit_code, summary, _ = seqorg("check", EXAMPLE_FILE, "--candidate-command", command, "--json")
    assert exit_code == code
    assert all(failure["entry"]["right"] == 2 for failure in summary["failures"])


def test_a_candidate_that_asks_for_constraints_gets_them():
    def extended(groups, cost, constraints):
        forbidden = [frozenset(each["group"]) for each in constraints]
        return planted_dp.solve(
            groups, lambda g, a: math.inf if g | {a} in forbidden else cost(g, a)
        )

    def careless(groups, cost, constraints):
        return planted_dp.solve(groups, cost)

    assert cross_validate(21, candidate=extended, constraints="forbid")
    assert (
        cross_validate(21, candidate=careless, constraints="forbid", max_failures=1).disagreed == 1
    )
    with pytest.raises(InputError, match='parameter "constraints"'):
        cross_validate(candidate=planted_dp.solve, constraints=True)


@pytest.mark.parametrize(
    ("answer", "agreed"), [(30000000027.5, 0), (30000000007.5, 0), (30000000007.0, 1)]
)
def test_an_integer_optimum_must_be_matched(answer, agreed):
    instance = Instance([["a"]], "element", first="charged", weights={"a": 30000000007})
    assert check(instance, candidate=lambda groups, cost: answer).agreed == agreed


HELPERS = {
    "numba": "import numba\n@numba.njit(cache=True)\ndef zero(): return 0\nget = zero",
    "pool": "import multiprocessing as m\ndef zero(): return 0\n"
    "def get():\n    with m.get_context('spawn').Pool(1) as pool: return pool.apply(zero)",
    "thread": "import concurrent.futures as c\npool = c.ThreadPoolExecutor(1)\n"
    "def get(): return pool.submit(int).result()\nget()",
}


@pytest.mark.parametrize("helper", HELPERS)
def test_a_candidate_is_a_normal_module(seqorg, helper):
    Path("my_dp.py").write_text(f"{HELPERS[helper]}\ndef solve(groups, cost): return 3 + get()\n")
    for _ in range(2):  # the second time from numba's cache
        assert seqorg("check", EXAMPLE_FILE, "--candidate", "my_dp.py:solve")[0] == 0


def test_a_change_in_an_imported_module_is_noticed_on_resuming(seqorg):
    shutil.copy(planted_dp.__file__, "inner.py")
    Path("outer.py").write_text("from inner import solve\n")
    words = ["crossval", "--candidate", "outer.py:solve", "--count", 5, "--out", "d"]
    assert seqorg(*words)[0] == 0
    assert "5 of these results are old" in seqorg(*words)[1]
    Path("inner.py").write_text("def solve(groups, cost): return -1\n")
    code, _, message = seqorg(*words)
    assert (code, "code has changed" in message) == (2, True)


def test_the_first_failure_is_shown_at_once(capsys):
    shown = []
    cross_validate(
        2, candidate=lambda *_: -1, progress=lambda _: shown.append(capsys.readouterr().err)
    )
    assert "shrunk to" in shown[0]


@pytest.mark.parametrize(("most", "shown"), [(1, 0), (2, 1)])
def test_a_failure_is_shown_early_only_if_the_campaign_goes_on(most, shown, capsys):
    assert not cross_validate(3, candidate=lambda groups, cost: -1, max_failures=most)
    assert capsys.readouterr().err.count("FAILURE") == shown


def test_running_out_of_memory_is_no_disagreement():
    assert check(EXAMPLE, candidate=lambda *_: bytearray(2**60)).undecided == 1


@pytest.mark.parametrize("general", [False, True])
def test_a_candidate_may_put_its_cost_into_an_instance(general):
    def by_our_dp(groups, cost):
        from seqorg_cp import Instance, solve

        optimum = solve(Instance(groups, cost), "normalized").cost
        return float("inf") if optimum is None else optimum

    steps = [
        {"from": [], "add": "a", "cost": None},
        {"from": ["b"], "add": "a", "cost": None},
        {"from": ["a"], "add": "b", "cost": 0},
    ]
    with_holes = Instance(
        [list("abc"), list("abd")], {"kind": "table", "steps": steps, "default": 1}
    )
    for instance in (with_holes, EXAMPLE.replace(cost="merged", first="charged")):
        check(instance, candidate=by_our_dp, general=general).assert_agreed()


@pytest.mark.parametrize("cost", [0, 3, 100])
def test_an_invalid_organization_is_called_that_whatever_its_cost(cost):
    def cut_short(groups, _):
        return cost, [sorted(group)[:-1] for group in groups]

    [failure] = check(EXAMPLE, candidate=cut_short).failures
    assert failure["reason"].startswith("the candidate's answer is invalid")


def alphabetical(groups, cost):
    steps = {(tuple(sorted(g)[:i]), a) for g in groups for i, a in enumerate(sorted(g))}
    return sum(cost(group, element) for group, element in steps)


def test_check_passes_on_the_prices_as_they_are():
    steps = [{"from": ["a"], "add": "b", "cost": 9}, {"from": ["b"], "add": "a", "cost": 1}]
    instance = Instance([list("ab"), list("abc")], {"kind": "table", "default": 5, "steps": steps})
    (failure,) = check(instance, candidate=alphabetical).failures
    assert "says 14, but dp proves 6" in failure["reason"]
    assert "the pair a and b" in failure["reason"]


@pytest.mark.parametrize("extra", [["a", "b"], []])
def test_check_passes_on_repeated_and_empty_targets(extra):
    summary = check(Instance([["a", "b"], extra]), candidate=lambda groups, cost: len(groups))
    assert "says 2, but dp proves 1" in summary.failures[0]["reason"]


@pytest.mark.parametrize("cost", ["element", "random", "table", "unit"])
def test_a_campaigns_failure_is_saved_in_the_books_setting(cost):
    summary = cross_validate(3, cost=cost, candidate=lambda groups, cost: -1)
    assert len(summary.failures) == 3
    for failure in summary.failures:
        saved = read(failure["instance"])
        assert len(saved.groups) == len(saved.targets)
        pairs = [pair for target in saved.targets for pair in combinations(target, 2)]
        assert all(saved.cost({a}, b) == saved.cost({b}, a) for a, b in pairs)
        assert solve(saved).cost == pytest.approx(failure["answers"]["dp"]["cost"])


@pytest.mark.parametrize("first", ["free", "charged"])
def test_a_wrong_entry_at_one_element_is_blamed_or_suspected(first):
    def wrong_at_singles(groups, cost):
        target = groups[0]
        whole = planted_dp.solve(groups, cost) + 1
        table = {(frozenset([min(target)]), frozenset([target])): -1}
        return {"cost": whole, "table": table | {(frozenset(), frozenset(groups)): whole}}

    failure = cross_validate(1, cost="unit", first=first, candidate=wrong_at_singles).failures[0]
    assert len(failure["entry"]["group"]) == (first == "charged")
    assert ("one-element groups were skipped" in failure["reason"]) == (first == "free")
