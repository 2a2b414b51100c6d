"""Turns a failure into a small instance file, with the command that replays it."""

import shlex
from pathlib import Path
from typing import Any

from ..formats.writing import write
from ..problem.errors import InputError
from ..problem.instance import Instance
from .candidates.choice import origin
from .examiner import Examiner
from .record import Record
from .shrinking import shrink, without_rules

_MAX_HANGS = 3  # each costs the whole time limit


def save_failure(
    examiner: Examiner, instance: Instance, record: Record, folder: Path, shrinks: bool
) -> dict[str, Any]:
    """Save the instance, shrunk if it `shrinks`, and return the failure's description."""
    path = folder / f"failure-{record['index']}.json"
    failure: dict[str, Any] = {"instance": str(path), "reason": record["reason"]}
    failure |= {"index": record["index"], "answers": record["answers"]}
    if shrinks:
        failure["original"] = str(path.with_stem(f"{path.stem}-original"))
        write(without_rules(instance), failure["original"])
        smallest = examiner.examine(_shrunk(examiner, instance, record["symptom"]))
        if smallest.verdict.symptom:  # else the failure comes and goes, and the original must do
            instance = smallest.instance
            results = [each.result for each in smallest.heard if each.result and each.result.orders]
            best = min(results, key=lambda result: result.cost or 0, default=None)
            failure |= {
                "reason": smallest.verdict.reason,
                "answers": smallest.answers(),
                "shrunk": without_rules(instance).to_dict(),
                "orders": best and best.to_dict()["orders"],
            }
    write(without_rules(instance), path)
    return failure | {"replay": _replay(examiner, instance, path, record["symptom"])}


def _shrunk(examiner: Examiner, instance: Instance, symptom: str) -> Instance:
    examiner = examiner if symptom == "solver" else examiner.hasty()
    hangs = 0

    def fails(trial: Instance) -> bool:
        nonlocal hangs
        if hangs >= _MAX_HANGS:
            return False
        try:
            found = examiner.examine(trial).verdict.symptom
        except InputError:  # a rule names what the trial has dropped
            return False
        hangs += found == "hangs"
        return found == symptom

    return shrink(instance, fails)


def _replay(examiner: Examiner, instance: Instance, path: Path, symptom: str) -> str:
    words = ["seqorg", "check", str(path)]
    if candidate := examiner.candidate:
        words += candidate.options
        if candidate.general:
            words.append("--general")
    for file in dict.fromkeys(origin(rule.encode)[0] for rule in instance.rules):
        words += ["--model", file]
    if symptom == "hangs":
        words += ["--time-limit", f"{examiner.candidate_seconds:g}"]
    return shlex.join(words)
