"""The table of what each solver answered on one instance, cut down to the runs that decide."""

import math
from itertools import permutations
from typing import Any

from ..problem.numbers import Number, exceeds, show
from ..solvers.result import SIDES
from .text import Table, counted, table_text

_Answer = dict[str, Any]  # as in a campaign's log

_PROVEN = ("optimal", "infeasible")


def answers_text(answers: dict[str, _Answer], all_runs: bool) -> str:
    shown, others = answers_table(answers, all_runs)
    return f"{table_text(shown)}\n{others}".rstrip()


def answers_table(answers: dict[str, _Answer], all_runs: bool) -> tuple[Table, str]:
    """Return the runs that decide the verdict, and a line that counts the others."""
    deciding = _deciding(answers)
    shown = {name: each for name, each in answers.items() if all_runs or name in deciding}
    columns = ["cost", "bound"]
    if any("objective" in answer for answer in shown.values()):
        columns.append("objective")
    rows = []
    for name, answer in shown.items():
        numbers = [show(answer.get(column)) for column in columns]
        rows.append([name, answer["status"], *numbers, f"{answer.get('seconds', 0):.3f}"])
    table = Table(["solver", "status", *columns, "seconds"], rows)
    if shown == answers:
        return table, ""
    others = counted(len(answers) - len(shown), "other run")
    return table, f"{others}, with no contradiction (--all-runs lists them)"


def _deciding(answers: dict[str, _Answer]) -> set[str]:
    """Return each side's first run and first proof, the candidate, and what contradicts."""
    names = {"candidate"} | {name for name in answers if answers[name]["status"] == "failed"}
    for side in SIDES.values():
        runs = [name for name in answers if name in side]
        proofs = [name for name in runs if answers[name]["status"] in _PROVEN]
        names.update(runs[:1], proofs[:1])
    ours = [name for name in answers if name != "candidate"]
    clashes = [
        {one, other}
        for one, other in permutations(ours, 2)
        if _is_above(answers[one], answers[other])
    ]
    with_those_shown = [pair for pair in clashes if pair & names]
    return names.union(*(with_those_shown or clashes))


def _is_above(one: _Answer, other: _Answer) -> bool:
    """Tell whether the one rules out a value that the other has reached."""
    bound = one.get("bound") or -math.inf
    low = _reached(one) if one["status"] in _PROVEN else bound
    high = _reached(other)
    return low > high if isinstance(high, int) else exceeds(low, high)


def _reached(answer: _Answer) -> Number:
    value = answer.get("objective", answer.get("cost"))
    return math.inf if value is None else value
