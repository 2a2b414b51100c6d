"""Ctrl-C in `check` loses nothing that was known."""

from dataclasses import replace

import pytest

from seqorg_cp import Rule, check
from seqorg_cp.crossval.comparison.solvers import ComparedSolvers
from tests.support import EXAMPLE, EXAMPLE_FILE


def press_ctrl_c(*_, **__):
    raise KeyboardInterrupt


def interrupt_at(monkeypatch, interrupted, wrong=None):
    real_run = ComparedSolvers.run

    def run(self, solver, *arguments, **options):
        if solver == interrupted:
            press_ctrl_c()
        done = real_run(self, solver, *arguments, **options)
        if solver == wrong:
            return done._replace(result=replace(done.result, cost=4, bound=4))
        return done

    monkeypatch.setattr(ComparedSolvers, "run", run)


@pytest.mark.parametrize(
    ("interrupted", "proofs"), [("dp", []), ("cpsat", ["dp"]), ("greedy", ["dp", "cpsat"])]
)
def test_the_runs_so_far_are_shown_as_undecided(monkeypatch, seqorg, interrupted, proofs):
    interrupt_at(monkeypatch, interrupted)
    code, summary, _ = seqorg("check", EXAMPLE_FILE, "--json")
    assert (code, summary["agreed"], summary["undecided"]) == (3, 0, 1)
    assert interrupted not in summary["answers"]
    for solver in proofs:
        answer = summary["answers"][solver]
        assert (answer["status"], answer["cost"]) == ("optimal", 3)
    assert "undecided: interrupted" in seqorg("check", EXAMPLE_FILE)[1]


def test_a_contradiction_so_far_stands(monkeypatch):
    interrupt_at(monkeypatch, "cpsat", wrong="normalized")
    assert "normalized proves 4" in check(EXAMPLE).failures[0]["reason"]


def test_a_failure_stands_if_its_shrinking_is_interrupted(monkeypatch):
    monkeypatch.setattr("seqorg_cp.crossval.comparison.finding.shrink", press_ctrl_c)
    loose = Rule("loose", lambda model: None, lambda organization: False)
    assert "too loose" in check(EXAMPLE.replace(constraints=[loose])).failures[0]["reason"]
