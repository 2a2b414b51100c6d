"""The runner of tables, on stages that solve nothing."""

import math
import threading

import pytest

from seqorg_cp import Instance, TooLarge
from seqorg_cp.solvers.clock import Clock, Stopped
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.result import Result
from seqorg_cp.solvers.schedule import SecondCore, Stage, run_table

FAMILY = Instance({"f": ["a", "b"]})
ORDERS = {"f": ("a", "b")}
PROOF = Result(FAMILY, "infeasible", solver="a proof")
NO_PROOF = Result(FAMILY, "unknown")


def ending_of(*stages, seconds=None, **options):
    return run_table(stages, None, Options(Incumbent(FAMILY), Clock(seconds), **options))


def giving(result, **columns):
    return Stage("giving", lambda *_: result, **columns)


def refusing(*_):
    raise TooLarge("too many steps", "")


def stopped(*_):
    raise Stopped


def until_stopped(_, options):
    options.clock.wait(60)
    raise AssertionError("the other core has not stopped this one")


def beside(*stages, applies=True):
    return SecondCore(stages, lambda _: applies, head_start=lambda _: 0)


NEVER = Stage("never", lambda *_: pytest.fail("this stage must not run"))


def test_the_first_proof_ends_the_run():
    passed_over = Stage("passed over", NEVER.run, lambda _: False)
    before = [passed_over, giving(None), giving(NO_PROOF), Stage("stopped", stopped)]
    assert ending_of(*before, giving(PROOF), NEVER).result is PROOF


@pytest.mark.parametrize(("any_will_do", "expected"), [(True, "feasible"), (False, "infeasible")])
def test_an_organization_ends_the_run_only_if_any_will_do(any_will_do, expected):
    def finding(_, options):
        options.incumbent.offer(ORDERS, "a guess")
        return options.incumbent.result()

    ending = ending_of(Stage("finding", finding), giving(PROOF), any_will_do=any_will_do)
    assert ending.result.status == expected


def test_only_a_refusal_leads_past_a_final_stage():
    assert ending_of(giving(NO_PROOF, is_final=True), NEVER).result is NO_PROOF
    assert ending_of(Stage("stopped", stopped, is_final=True), NEVER).result is None
    assert ending_of(Stage("refusing", refusing, is_final=True), giving(PROOF)).result is PROOF
    with pytest.raises(TooLarge):
        ending_of(Stage("refusing", refusing, must_fit=True), NEVER)


def test_a_refusal_stands_until_the_same_solver_runs():
    turns = iter([refusing, stopped])

    def refusing_once(*_):
        next(turns)()

    once = Stage("once", refusing_once)
    assert ending_of(once, Stage("refusing", refusing), once).refusals == {
        refusing: "too many steps"
    }


def test_only_a_late_stage_runs_once_the_time_is_up():
    assert ending_of(NEVER, giving(PROOF, runs_late=True), seconds=0).result is PROOF


@pytest.mark.parametrize(
    ("seconds", "columns", "expected"),
    [
        (10**6, {"share": 0.25}, 250_000),
        (10**6, {"share": lambda _: 0.5, "most_if_untimed": 3}, 500_000),
        (10**6, {"share": 0.25, "most": lambda _: 7}, 7),
        (None, {"share": 0.25}, math.inf),
        (None, {"most": 7, "most_if_untimed": 3}, 3),
    ],
)
def test_a_stage_gets_its_part_of_the_time(seconds, columns, expected):
    limits = []
    stage = Stage("looking", lambda _, options: limits.append(options.clock.limit), **columns)
    ending_of(stage, seconds=seconds)
    assert limits == [pytest.approx(expected, rel=1e-3)]


def test_a_proof_on_the_second_core_stops_the_first():
    second = beside(Stage("refusing", refusing), giving(PROOF), NEVER)
    assert ending_of(Stage("slow", until_stopped, second_core=second), NEVER) == (PROOF, {})


def test_a_stage_that_gives_up_stops_its_second_core():
    stage = giving(NO_PROOF, second_core=beside(Stage("slow", until_stopped)))
    assert ending_of(stage, giving(PROOF)).result is PROOF


def test_a_second_core_that_does_not_apply_starts_no_thread():
    threads = []
    stage = Stage(
        "looking",
        lambda *_: threads.append(threading.current_thread()),
        second_core=beside(NEVER, applies=False),
    )
    ending_of(stage)
    assert threads == [threading.current_thread()]


def test_of_two_proofs_that_of_the_bound_is_given():
    """Only it says which reductions the answer rests on."""
    has_started = threading.Event()

    def meeting_the_bound(*_):
        has_started.set()
        return Result(FAMILY, "optimal", solver="a heuristic")

    def bounding(_, options):
        options.incumbent.raise_bound(1, PROOF.solver)
        has_started.wait(60)
        with pytest.raises(Stopped):
            until_stopped(_, options)
        return PROOF

    stage = Stage("bounding", bounding, second_core=beside(Stage("meeting", meeting_the_bound)))
    assert ending_of(stage).result is PROOF
