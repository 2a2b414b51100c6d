"""The summary of a check or a campaign as terminal text."""

import math
from itertools import permutations
from typing import Any

from ..formats.json_file import dumps
from ..problem.instance import Instance
from ..problem.numbers import Number, exceeds, show
from ..problem.organization import Organization
from ..solvers.result import SIDES
from .solution import counted, table, tree_text

_Table = tuple[list[str], list[list[object]]]  # the header and the rows
_Answer = dict[str, Any]

_PROVEN = ("optimal", "infeasible")
_SHOWN = 5
_TALLIES = {
    "costs": "cost",
    "constraints": "constraint",
    "solvers": "solver",
    "rules": "organizations, by rule",
}


def comparison_text(summary: dict[str, Any], all_runs: bool) -> str:
    blocks = [failure_text(failure, all_runs) for failure in summary["failures"][:_SHOWN]]
    if len(summary["failures"]) > _SHOWN:
        blocks.append("More failures are saved beside these.")
    if answers := summary.get("answers"):
        blocks.append(answers_text(answers, all_runs))
    blocks += [table(*each) for each in tallies(summary)]
    lines = [f"undecided (index {o['index']}): {o['reason']}" for o in summary["open"][:_SHOWN]]
    if summary["planned"] == 1:
        lines = [f"undecided: {each['reason']}" for each in summary["open"]]
    return "\n\n".join([*blocks, "\n".join([*lines, *closing_lines(summary)])])


def tallies(summary: dict[str, Any]) -> list[_Table]:
    """Return the summary's tables. One instance has its answers, in place of most counts."""
    keys = ["rules"] if summary["planned"] == 1 else _TALLIES
    return [_tally(summary, key) for key in keys if summary.get(key)]


def _tally(summary: dict[str, Any], key: str) -> _Table:
    columns = list(next(iter(summary[key].values())))
    return [_TALLIES[key], *columns], [
        [name, *(f"{row[c]:.2f}" if c == "seconds" else row[c] for c in columns)]
        for name, row in summary[key].items()
    ]


def closing_lines(summary: dict[str, Any]) -> list[str]:
    lines = [f"note: {note}" for note in summary["notes"]]
    if (effects := summary.get("effects")) and summary["instances"] > 1:
        share = (effects["changed"] + effects["infeasible"]) / summary["instances"]
        lines.append(
            f"the constraints changed the optimum in {counted(effects['changed'], 'instance')} "
            f"and made {effects['infeasible']} infeasible ({share:.0%} together)"
        )
    if summary["agreed"]:
        lines.append(
            f"CP-SAT's plain model confirmed {summary['plain_model']} of the {summary['agreed']} "
            "agreed, on all of H and with no reduction of ours"
        )
    verdicts = ", ".join(f"{summary[key]} {key}" for key in ("agreed", "disagreed", "undecided"))
    apart = f", {summary['apart']} apart" if summary["apart"] else ""
    return [*lines, f"{counted(summary['instances'], 'instance')}: {verdicts}{apart}"]


def failure_text(failure: dict[str, Any], all_runs: bool = False) -> str:
    lines = [f"FAILURE at index {failure['index']}: {failure['reason']}"]
    if content := failure.get("shrunk"):
        lines += ["shrunk to:", dumps({key: v for key, v in content.items() if key != "name"})]
        lines += [answers_text(failure["answers"], all_runs)] if failure["answers"] else []
        if failure["orders"]:
            best = Organization(failure["orders"], Instance(**content).cost)
            which = "the best verified" if failure["answers"] else "that"
            lines += [f"{which} organization costs {show(best.cost)}:", tree_text(best)]
        if orders := failure.get("candidate_orders"):
            lines.append("the candidate's orders:")
            lines += [f"  {name}: {', '.join(order)}" for name, order in orders.items()]
    lines += [f"replay: {failure['replay']}"] if failure["replay"] else []
    return "\n  ".join("\n".join(lines).split("\n"))


def answers_text(answers: dict[str, _Answer], all_runs: bool) -> str:
    shown, others = answers_table(answers, all_runs)
    return f"{table(*shown)}\n{others}".rstrip()


def answers_table(answers: dict[str, _Answer], all_runs: bool) -> tuple[_Table, str]:
    """Return the runs that decide the verdict, and a line that counts the others."""
    deciding = _deciding(answers)
    shown = {name: each for name, each in answers.items() if all_runs or name in deciding}
    columns = ["cost", "bound"] + ["objective"] * any("objective" in a for a in shown.values())
    rows = [
        [name, a["status"], *(show(a.get(key)) for key in columns), f"{a.get('seconds', 0):.3f}"]
        for name, a in shown.items()
    ]
    others = counted(len(answers) - len(shown), "other run")
    line = f"{others}, with no contradiction (check --all-runs lists them)"
    return (["solver", "status", *columns, "seconds"], rows), "" if shown == answers else line


def _deciding(answers: dict[str, _Answer]) -> set[str]:
    """Return each side's first run and first proof, the candidate, and what contradicts."""
    names = {"candidate"} | {name for name in answers if answers[name]["status"] == "failed"}
    for side in SIDES.values():
        runs = [name for name in answers if name in side]
        names.update(runs[:1], [name for name in runs if answers[name]["status"] in _PROVEN][:1])
    ours = {name: _range(each) for name, each in answers.items() if name != "candidate"}
    clashes = [
        {one, other}
        for (one, (low, _)), (other, (_, high)) in permutations(ours.items(), 2)
        if (low > high if isinstance(high, int) else exceeds(low, high))
    ]
    return names.union(*([pair for pair in clashes if pair & names] or clashes))


def _range(answer: _Answer) -> tuple[Number, Number]:
    """Return the least and the most that the optimum can be, by this run."""
    value = answer.get("objective", answer.get("cost"))
    high = math.inf if value is None else value
    return high if answer["status"] in _PROVEN else answer.get("bound") or -math.inf, high
