"""Taking up stored results, which count only if the same code and settings would give them again.

Some are replayed, as a fingerprint can miss an edit.
"""

from collections.abc import Callable
from dataclasses import asdict
from random import Random
from typing import Any

from ...problem.errors import InputError
from ...problem.numbers import Number, differ
from ..candidate.command import CommandCandidate
from ..candidate.function import FunctionCandidate
from ..record import Answer, CandidateKind, Record, value_of
from ..summary import Summary
from ..user_code.edits import CHANGED, file_digest, file_of, program_digests
from ..user_code.fingerprint import Fingerprint, fingerprint
from .folder import Folder
from .task import Task

_REPLAYED = 12  # chosen at random
_REPLAYED_FAILURES = 3  # the first ones, which an edit is most likely meant to mend


def settings_of(task: Task, indices: range) -> dict[str, Any]:
    """Return all that decides the results. How the work is spread does not."""
    candidate = task.comparator.candidate
    is_command = isinstance(candidate, CommandCandidate)
    return asdict(task.generator) | {
        "programs": program_digests(candidate.identity) if candidate and is_command else {},
        "count": len(indices),
        "start": indices.start,
        "time_limit": task.comparator.solvers.time_limit,
        "candidate_time_limit": candidate and task.comparator.candidate_seconds,
        "rules": [file_digest(file_of(rule), rule.label) for rule in task.rules],
        "candidate": candidate and candidate.identity,
        "candidate_kind": task.comparator.kind,
        "general": bool(candidate and candidate.general),
    }


def code_of(task: Task) -> Fingerprint | None:
    """Return the fingerprint of the user's Python code, if any takes part."""
    candidate = task.comparator.candidate
    if isinstance(candidate, FunctionCandidate):
        return candidate.code
    if task.rules:
        return fingerprint(*(tuple(vars(rule).values()) for rule in task.rules))
    return None


def stored_summary(folder: Folder, indices: range, kind: CandidateKind) -> Summary:
    summary = Summary(len(indices), candidate_kind=kind)
    for record in folder.records():
        if record["index"] != indices.start + summary.instances or record["index"] not in indices:
            raise InputError(f"{folder.log}: line {summary.instances + 1} is out of sequence")
        summary.add(record)
    return summary


def replay(folder: Folder, stored: int, compare: Callable[[int], Record], in_full: bool) -> int:
    """Raise InputError if an instance now goes another way. Return how many were tried."""
    count = stored if in_full else min(stored, _REPLAYED)
    sample = set(Random().sample(range(stored), count))  # others each time
    failures = 0
    replayed = 0
    for place, old in enumerate(folder.records()):
        failures += old["verdict"] == "disagreed"
        is_early_failure = old["verdict"] == "disagreed" and failures <= _REPLAYED_FAILURES
        if old["verdict"] == "undecided" or not (place in sample or is_early_failure):
            continue
        new = compare(old["index"])
        replayed += 1
        is_unclear = new["verdict"] == "undecided" and not new["symptom"]
        if not is_unclear and (new["verdict"] != old["verdict"] or _optimum_moved(old, new)):
            raise InputError(
                f"{folder.path}: {CHANGED}. Index "
                f"{old['index']} was {old['verdict']} then, and is now {new['verdict']} "
                f"({new['reason'] or 'with another answer'}). Use a new folder."
            )
        if not is_unclear and _candidate_moved(old, new):
            raise InputError(
                f"{folder.path}: {CHANGED}, or it depends on chance. At index {old['index']} "
                "the candidate now has another cost. Use a new folder."
            )
    return replayed


def _candidate_moved(old: Record, new: Record) -> bool:
    """An edited heuristic or bound still agrees, but its ratios must not mix with the old ones."""
    if old["verdict"] != "agreed" or "candidate" not in old["answers"]:
        return False
    return differ(value_of(old["answers"]["candidate"]), value_of(new["answers"]["candidate"]))


def _optimum_moved(old: Record, new: Record) -> bool:
    before = _proven_optimum(old["answers"].get("cpsat"))
    now = _proven_optimum(new["answers"].get("cpsat"))
    return before is not None and now is not None and differ(before, now)


def _proven_optimum(answer: Answer | None) -> Number | None:
    if not answer or answer["status"] not in ("optimal", "infeasible"):
        return None
    return value_of(answer)
