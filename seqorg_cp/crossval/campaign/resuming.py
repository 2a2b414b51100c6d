"""Taking up stored results, which count only if the same code and settings would give them again.

Where a user's code takes part, all are run again unless all that it has depended on is as it was.
Even then some are, as the code may depend on chance, or on what no audit hook reports.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from itertools import islice
from random import Random
from typing import Any

from ...problem.errors import InputError, located
from ...problem.numbers import Number, differ
from ..candidate.command import CommandCandidate
from ..record import Answer, CandidateKind, Record, value_of
from ..summary import Summary
from ..user_code.dependencies import merged, still_hold
from ..user_code.identity import file_digest, file_of, program_digests
from .folder import Folder
from .patience import TOO_SLOW
from .task import Task

Run = Callable[[Task, Sequence[int]], Generator[Record, None, None]]

_CHANGED = "the code has changed since these results were stored, or what it reads has"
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


def stored_summary(folder: Folder, indices: range, kind: CandidateKind) -> Summary:
    summary = Summary(len(indices), candidate_kind=kind)
    for record in folder.records():
        if record["index"] != indices.start + summary.instances or record["index"] not in indices:
            raise InputError(f"{folder.log}: line {summary.instances + 1} is out of sequence")
        summary.add(record)
    return summary


def confirm(folder: Folder, stored: int, task: Task, run: Run) -> int:
    """Raise InputError if a stored result no longer holds. Return how many were run again."""
    if not task.comparator.candidate and not task.rules:
        return 0
    dependencies = task.dependencies
    in_full = not still_hold(folder.dependencies, dependencies)
    doubted = {old["index"]: old for old in _to_replay(folder, stored, in_full)}
    earlier = {
        old["index"]: old["verdict"] for old in islice(folder.records(), folder.earlier_draws)
    }
    if doubted:
        quick = replace(task, comparator=task.comparator.two_sides_only())
        with closing(run(quick, list(doubted))) as records:
            for new in records:
                dependencies = merged(dependencies, new.get("dependencies", {}))
                old = doubted[new["index"]]
                if new["index"] in earlier:
                    with located(folder.path):
                        _check_no_new_failure(new, earlier.values())
                    continue
                if new["verdict"] != old["verdict"]:  # a second opinion may have decided it then
                    new = task(new["index"])
                with located(folder.path):
                    _check_same(old, new, in_full)
    folder.store_dependencies(
        dependencies if in_full else merged(folder.dependencies, dependencies)
    )
    return len(doubted)


def _to_replay(folder: Folder, stored: int, in_full: bool) -> Iterator[Record]:
    count = stored if in_full else min(stored, _REPLAYED)
    sample = set(Random().sample(range(stored), count))  # others each time
    failures = 0
    for place, old in enumerate(folder.records()):
        failures += old["verdict"] == "disagreed"
        is_early_failure = old["verdict"] == "disagreed" and failures <= _REPLAYED_FAILURES
        was_in_time = old["verdict"] != "undecided" and old["reason"] != TOO_SLOW
        if was_in_time and (place in sample or is_early_failure):
            yield old


def _check_no_new_failure(new: Record, earlier_verdicts: Iterable[str]) -> None:
    """The stored line is of another instance, so all that can be held is a lack of failures."""
    if new["verdict"] == "disagreed" and "disagreed" not in earlier_verdicts:
        raise InputError(
            "an earlier release stored no failure here, but your code fails on the instance that "
            f"index {new['index']} draws now ({new['reason']}). Use a new folder."
        )


def _check_same(old: Record, new: Record, is_in_doubt: bool) -> None:
    index = old["index"]
    if (new["verdict"] == "undecided" and not new["symptom"]) or new["reason"] == TOO_SLOW:
        if is_in_doubt:
            raise InputError(
                f"your code may have changed, and the result at index {index} cannot be confirmed: "
                f"{new['reason']}. Try again, or use a new folder."
            )
    elif new["verdict"] != old["verdict"] or _optimum_moved(old, new):
        raise InputError(
            f"{_CHANGED}. Index {index} was {old['verdict']} then, and is now {new['verdict']} "
            f"({new['reason'] or 'with another answer'}). Use a new folder."
        )
    elif _candidate_moved(old, new):
        raise InputError(
            f"{_CHANGED}, or it depends on chance. At index {index} the candidate now has another "
            "cost. Use a new folder."
        )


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
