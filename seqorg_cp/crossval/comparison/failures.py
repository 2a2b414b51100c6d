"""Turns a failure into a small instance file, with the command that replays it."""

import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...formats.python_file import files_of
from ...formats.writing import write
from ...problem.errors import InputError, warn
from ...problem.instance import Instance, own_constraints
from ..candidate.request import Request
from ..record import Record
from .comparator import Comparator
from .recording import Comparison
from .rule_check import ENCODING
from .shrinking import shrink, without_rules

_NOT_REPEATED = ". It does not fail in a fresh process, so it keeps state or depends on chance"
_DESCRIBING = ("index", "reason", "answers", "entry", "orders")
MAX_HANGS = 3  # each costs the whole time limit


def save_failure(
    comparator: Comparator,
    instance: Instance,
    record: Record,
    folder: Callable[[], Path],
    shrinks: bool,
) -> dict[str, Any]:
    """Save the instance, shrunk if it `shrinks`, and return the failure's description."""
    failure: dict[str, Any] = {"instance": None, "replay": None}
    failure |= {key: value for key, value in record.items() if key in _DESCRIBING}
    shown = instance
    smallest = _smallest(comparator, instance, record["symptom"]) if shrinks else None
    if smallest:
        shown = smallest.instance
        failure.pop("entry", None)
        failure |= details_of(smallest, comparator)
    elif shrinks and comparator.candidate:
        failure["reason"] += _NOT_REPEATED
    try:
        path = folder() / f"failure-{record['index']}.json"
        if shrinks:
            original = path.with_stem(f"{path.stem}-original")
            write(without_rules(instance), original)
            failure["original"] = str(original)
        write(as_compared(shown, comparator), path)
        failure["instance"] = str(path)
        failure["replay"] = replay_command(comparator, shown, path, record["symptom"])
    except InputError as error:  # the verdict matters more than its file
        warn(f"the failure at index {record['index']} was not saved: {error}")
    return failure


def as_compared(instance: Instance, comparator: Comparator) -> Instance:
    """Return the instance as the candidate saw it, since `check` passes a file on whole."""
    if comparator.candidate is None:
        return without_rules(instance)
    return Request(instance, comparator.candidate.general).as_a_file()


def _smallest(comparator: Comparator, instance: Instance, symptom: str) -> Comparison | None:
    """Return a small instance on which the failure shows in a fresh process, if there is one."""
    is_wrong_reply = symptom not in ("solver", "hangs") and not symptom.startswith(ENCODING)
    if is_wrong_reply:  # a fresh candidate may fail in another way, or not at all
        symptom = comparator.two_sides_only().compare(instance, afresh=True).verdict.symptom
    if not symptom:
        return None
    for trial in (_shrunk(comparator, instance, symptom), instance):
        comparison = comparator.compare(trial, afresh=True)
        if comparison.verdict.symptom:
            return comparison
    return None


def details_of(comparison: Comparison, comparator: Comparator) -> dict[str, Any]:
    instance = comparison.instance
    verdict = comparison.verdict
    reply = comparison.reply
    results = [run.result for run in comparison.runs if run.result and run.result.orders]
    best = min(results, key=lambda result: result.cost or 0, default=None)
    details: dict[str, Any] = {
        "reason": verdict.reason,
        "answers": comparison.answers(),
        "shrunk": without_rules(instance).to_dict(),
        "orders": verdict.orders or (best and best.to_dict()["orders"]),
    }
    if verdict.entry:
        details["entry"] = verdict.entry
    if reply and reply.orders is not None and comparator.candidate:
        names = Request(instance, comparator.candidate.general).names
        details["candidate_orders"] = dict(zip(names, map(list, reply.orders), strict=True))
    return details


def _shrunk(comparator: Comparator, instance: Instance, symptom: str) -> Instance:
    if symptom != "solver":
        quick = comparator.solvers._replace(thorough=False, dp_alone=True)
        comparator = replace(comparator, solvers=quick, tests_caches=symptom == "remembers")
    hangs = 0

    def fails(trial: Instance) -> bool:
        nonlocal hangs
        if hangs >= MAX_HANGS:
            return False
        try:
            if symptom.startswith(ENCODING):
                difference = comparator.compare_rules(trial).difference
                return difference is not None and difference.symptom == symptom
            found = comparator.compare(trial, afresh=symptom == "remembers").verdict.symptom
        except InputError:  # a rule names what the trial has dropped
            return False
        if found == "hangs":
            hangs += 1
        return found == symptom

    return shrink(instance, fails)


def replay_command(
    comparator: Comparator, instance: Instance, path: Path, symptom: str = ""
) -> str:
    options: list[tuple[str, ...]] = []
    if candidate := comparator.candidate:
        options.append(candidate.options)
        if comparator.kind != "exact":
            options.append(("--candidate-kind", comparator.kind))
        if candidate.general:
            options.append(("--general",))
    for file in files_of(own_constraints(instance), path.with_name(f"{path.stem}-rules.py")):
        options.append(("--model", file))
    if symptom == "hangs":
        options.append(("--time-limit", f"{comparator.candidate_seconds:g}"))

    # A word that starts with a dash would be taken for an option.
    words = ["seqorg", "check", f"./{path}" if str(path).startswith("-") else str(path)]
    for option in options:
        words += ["=".join(option)] if option[-1].startswith("-") else option
    return shlex.join(words)
