"""A rule's encoding against its check."""

import shlex
from pathlib import Path

import pytest

from compare.benchmarks.constrained.layers_as_a_rule import MISTAKES, layers
from seqorg_cp import InvalidOrganization, Rule, check, cross_validate, read, verify
from tests.support import EXAMPLE, INSTANCES


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_caught_shrunk_and_replayed(seqorg, mistake):
    summary = cross_validate(30, rules=[layers(3, mistake)], max_failures=1)
    failure = summary.failures[0]
    smallest = read(failure["instance"])
    assert len(smallest.targets) <= 4
    built_in = smallest.replace(constraints=[{"kind": "max_layers", "limit": 3}])
    if mistake == "one too few":
        assert "too tight" in failure["reason"]
        assert verify(built_in, failure["orders"])
    else:
        assert "too loose" in failure["reason"]
        with pytest.raises(InvalidOrganization, match="layers"):
            verify(built_in, failure["orders"])
    assert "└─" in str(summary)
    assert seqorg(*shlex.split(failure["replay"])[1:])[0] == 1


def test_a_right_rule_raises_no_alarm_and_is_counted():
    summary = cross_validate(20, rules=[layers(2), Rule("idle", lambda m: None, lambda o: True)])
    assert summary
    assert min(summary.to_dict()["rules"]["at most 2 layers"].values()) > 20
    assert [note for note in summary.to_dict()["notes"] if "proved little" in note] == [
        '"idle" never rejected an organization, so its test proved little'
    ]


def test_a_rule_that_names_elements_is_checked_on_its_own_file():
    rule = Rule(
        "no part with supplier",
        lambda m: m.cp.add(m.formed(["part", "partsupp"]) == 0),
        lambda plan: frozenset(["part", "supplier"]) not in plan.groups,
    )
    summary = check(read(INSTANCES / "tpch.json").replace(constraints=[rule]))
    assert len(summary.failures[0]["orders"]) <= 2


def test_an_objective_is_compared_away_from_the_optimum():
    rule = Rule("capped", lambda m: m.cp.minimize(m.cost), objective=lambda o: min(o.cost, 3))
    reason = check(EXAMPLE.replace(constraints=[rule])).failures[0]["reason"]
    assert "3 by its plain objective, and 4 by its encoding" in reason


def test_a_rule_that_needs_integers_skips_the_other_instances():
    summary = cross_validate(
        14, rules=[Rule("own", lambda m: m.cp.minimize(m.cost), None, lambda o: o.cost)]
    )
    assert summary
    assert 0 < summary.apart == 14 - summary.agreed


def test_a_replay_names_the_file_that_was_given(seqorg):
    Path("maker.py").write_text(
        """from seqorg_cp import Rule
def pairs(limit, slip):
    return Rule("pairs",
        lambda m: m.cp.add(sum(m.formed(g) for g in m.graph if len(g) == 2) <= limit - slip),
        lambda o: sum(len(g) == 2 for g in o.groups) <= limit)
default = pairs(5, 0)
"""
    )
    Path("mine.py").write_text("from maker import pairs\nrule = pairs(1, 1)\n")
    _, summary, _ = seqorg(
        "crossval", "--model", "mine.py", "--max-failures", 1, "--json", "--out", "run"
    )
    replay = summary["failures"][0]["replay"]
    assert replay.endswith("--model mine.py")
    assert seqorg(*shlex.split(replay)[1:])[0] == 1
    assert "<img" in Path("run/report.html").read_text()
