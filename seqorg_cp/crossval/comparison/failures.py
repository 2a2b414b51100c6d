"""A failure as a finding: an instance is as bad if it has the same symptom."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...problem.errors import InputError, warn
from ...problem.instance import Instance
from ..record import Record
from .comparator import Comparator
from .finding import Finding, details_of, save
from .recording import Comparison
from .rule_check import ENCODING

_NOT_REPEATED = ". It does not fail in a fresh process, so it keeps state or depends on chance"
_DESCRIBING = ("index", "reason", "answers", "entry", "orders")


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
    symptom = record["symptom"]
    smallest = _smallest(comparator, instance, symptom) if shrinks else None
    if smallest:
        shown = smallest.instance
        failure.pop("entry", None)
        failure |= details_of(smallest, comparator)
    elif shrinks and comparator.candidate:
        failure["reason"] += _NOT_REPEATED
    try:
        path = folder() / f"failure-{record['index']}{comparator.file_suffix}.json"
        original = instance if shrinks else None
        failure |= save(comparator, shown, path, original=original, symptom=symptom)
    except InputError as error:  # the verdict matters more than its file
        warn(f"the failure at index {record['index']} was not saved: {error}")
    return failure


def _smallest(comparator: Comparator, instance: Instance, symptom: str) -> Comparison | None:
    """Return a small instance on which the failure shows in a fresh process, if there is one."""
    is_wrong_reply = symptom not in ("solver", "hangs") and not symptom.startswith(ENCODING)
    if is_wrong_reply:  # a fresh candidate may fail in another way, or not at all
        symptom = comparator.two_sides_only().compare(instance, afresh=True).verdict.symptom
    return _Failure(comparator, instance, symptom).smallest() if symptom else None


class _Failure(Finding):
    def __init__(self, comparator: Comparator, instance: Instance, symptom: str) -> None:
        super().__init__(comparator, instance)
        self._symptom = symptom
        self._quick = comparator
        if symptom != "solver":
            # A candidate's table is checked only against an optimum that both sides have proven.
            quick = comparator.solvers._replace(thorough=False, dp_alone=symptom != "table")
            self._quick = replace(comparator, solvers=quick, tests_caches=symptom == "remembers")

    def _stays_on(self, trial: Instance) -> bool:
        if self._symptom.startswith(ENCODING):
            verdict = self._quick.compare_rules(trial).difference
        else:
            afresh = self._symptom == "remembers"
            verdict = self._compared(self._quick, trial, afresh).verdict
        return verdict is not None and verdict.symptom == self._symptom

    def _shows_in(self, comparison: Comparison) -> bool:
        return bool(comparison.verdict.symptom)
