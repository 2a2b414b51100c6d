"""One line of a campaign's log, as format 1 stores it."""

import math
from collections.abc import Collection
from typing import Any, Literal, NotRequired, TypedDict

from ..problem.numbers import Number
from ..solvers.result import SIDES

CERTIFICATE = "certificate"  # among the answers: what the checker has accepted

CandidateKind = Literal["exact", "heuristic", "bound"]
Word = Literal["agreed", "disagreed", "undecided", "apart"]
Effect = Literal["changed", "infeasible", "unchanged", "unknown"]  # of constraints on the optimum


class Answer(TypedDict):
    status: str
    cost: NotRequired[Number | None]
    bound: NotRequired[Number | None]
    objective: NotRequired[int]
    seconds: NotRequired[float]
    counts: NotRequired[dict[str, Number]]  # of a candidate's own choice


class Record(TypedDict):
    index: int
    name: str
    elements: int
    targets: int
    cost: str
    verdict: Word
    reason: str
    symptom: str
    answers: dict[str, Answer]  # by solver
    on_intersections: bool  # every proof rests on the intersection theorem
    plain_model: NotRequired[bool]  # CP-SAT proved it on all of H
    covers: NotRequired[dict[str, int]]  # the size of an agreed instance, and its optimum's shape
    constraints: NotRequired[list[str]]
    effect: NotRequired[Effect]
    rules: NotRequired[dict[str, dict[str, int]]]  # how many organizations each accepted, rejected
    rules_obstacle: NotRequired[str]  # why they were not compared in full
    orders: NotRequired[dict[str, list[str]]]  # on which a rule's encoding and check differ
    is_on_larger: NotRequired[bool]  # that is in the larger family that goes with this instance
    entry: NotRequired[dict[str, Any]]  # of the candidate's table, if one is to blame
    ratio: NotRequired[float]  # of a heuristic's or a bound's cost to the optimum
    unchecked: NotRequired[list[str]]  # what its agreement leaves open
    dependencies: NotRequired[dict[str, str]]  # of the user's code; kept with the settings
    failure: NotRequired[dict[str, Any]]  # as in the summary's JSON
    candidates: NotRequired[dict[str, "Record"]]  # if several: the line that each would have alone
    in_parallel: NotRequired[bool]  # in a grid: other instances ran meanwhile


def parts_of(record: Record, candidates: Collection[str]) -> dict[str, Record]:
    """Return each candidate's own line, by its name."""
    return record.get("candidates") or dict.fromkeys(candidates, record)


def proven_optimum(record: Record) -> Number | None:
    """Return what a side has proven and no solver contradicts. Infeasible is +∞."""
    if record["symptom"] == "solver":
        return None
    for name, answer in record["answers"].items():
        is_of_a_side = any(name in names for names in SIDES.values())
        if is_of_a_side and answer["status"] in ("optimal", "infeasible"):
            return value_of(answer)
    return None


def value_of(answer: Answer) -> Number:
    value = answer.get("objective", answer.get("cost"))
    return math.inf if value is None else value
