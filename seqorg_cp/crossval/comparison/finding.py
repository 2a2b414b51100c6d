"""The one way from a bad instance to a small file, with the command that replays it.

The shrinking asks a quick question of each trial. Its result counts only if the whole comparison,
in a fresh process, shows the same. A failure and a worst ratio differ in those two questions.
"""

import shlex
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from ...formats.python_file import files_of
from ...formats.writing import write
from ...problem.errors import InputError
from ...problem.instance import Instance, own_constraints
from ..candidate.request import Request
from ..instances.shrinking import shrink, without_rules
from .comparator import Comparator
from .recording import Comparison

_MAX_HANGS = 3  # each costs the whole time limit


class Finding(ABC):
    """What is bad about an instance."""

    def __init__(self, comparator: Comparator, instance: Instance) -> None:
        self._comparator = comparator
        self._instance = instance
        self._hangs = 0

    @abstractmethod
    def _stays_on(self, trial: Instance) -> bool:
        """Tell quickly whether a simpler instance is as bad. It compares by `_compared`."""

    @abstractmethod
    def _shows_in(self, comparison: Comparison) -> bool:
        """Tell whether the whole comparison of an instance bears that out."""

    def smallest(self) -> Comparison | None:
        """Return the shrunk instance, or else the given one, if it is bad in a fresh process."""
        for trial in (shrink(self._instance, self._is_adopted), self._instance):
            comparison = self._comparator.compare(trial, afresh=True)
            if self._shows_in(comparison):
                return comparison
        return None

    def _is_adopted(self, trial: Instance) -> bool:
        try:
            return self._hangs < _MAX_HANGS and self._stays_on(trial)
        except InputError:  # a rule names what the trial has dropped
            return False

    def _compared(self, quick: Comparator, trial: Instance, afresh: bool = False) -> Comparison:
        comparison = quick.compare(trial, afresh)
        self._hangs += comparison.verdict.symptom == "hangs"
        return comparison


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


def save(
    comparator: Comparator,
    instance: Instance,
    path: Path,
    *,
    original: Instance | None,
    symptom: str = "",
    as_it_is: bool = False,
) -> dict[str, str]:
    """Write the instance, and beside it any `original`. Return their paths, and the replay."""
    files = {}
    if original is not None:
        files["original"] = str(path.with_stem(f"{path.stem}-original"))
        write(without_rules(original), files["original"])
    write(instance if as_it_is else _as_compared(instance, comparator), path)
    replay = _replay_command(comparator, instance, path, symptom)
    return files | {"instance": str(path), "replay": replay}


def _as_compared(instance: Instance, comparator: Comparator) -> Instance:
    """Return the instance as the candidate saw it, since `check` passes a file on whole."""
    if comparator.candidate is None:
        return without_rules(instance)
    return Request(instance, comparator.candidate.general).as_a_file()


def _replay_command(comparator: Comparator, instance: Instance, path: Path, symptom: str) -> str:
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
