"""Taking up stored results, which count only if the same code and settings would give them again.

Where a user's code takes part, all are run again unless all that it has depended on is as it was.
Even then some are, as the code may depend on chance, or on what no audit hook reports.

We cannot follow what a shell command depends on, nor a function that starts a process or reads an
environment variable, so their instances are all run again.

A folder of an earlier release opens with the settings stored in it. Its lines count as `old`, and
the missing ones are drawn as today.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from itertools import islice
from random import Random
from typing import Any

from ...formats.json_file import dumps
from ...problem.errors import InputError, located
from ...problem.numbers import Number, differ
from ...views.growth import NOT_RUN
from ..candidate.command import CommandCandidate
from ..comparison.comparator import Comparator
from ..comparison.runs import LEFT_OUT
from ..instances.grid import size_at
from ..record import Answer, Record, parts_of, value_of
from ..rows import rows_of
from ..summary import Summary
from ..user_code.dependencies import merged, still_hold
from ..user_code.identity import file_digest, file_of, program_digests
from .folder import Folder
from .patience import TOO_SLOW
from .task import Job, Task

Run = Callable[[Task, Iterable[Sequence[Job]]], Generator[Record, None, None]]

_CHANGED = "the code has changed since these results were stored, or what it reads has"
_REPLAYED = 12  # chosen at random
_REPLAYED_FAILURES = 3  # the first ones, which an edit is most likely meant to mend


def settings_of(task: Task, indices: Sequence[int]) -> dict[str, Any]:
    """Return all that decides the results. How the work is spread does not."""
    theirs = task.lineup.theirs
    candidates = {name: each.candidate for name, each in theirs.items() if each.candidate}
    first = next(iter(candidates.values()), None)
    settings = asdict(task.generator) | {
        "programs": program_digests(first.identity) if isinstance(first, CommandCandidate) else {},
        "count": len(indices),
        "start": indices[0],
        "time_limit": task.lineup.ours.solvers.time_limit,
        "candidate_time_limit": first and task.lineup.ours.candidate_seconds,
        "rules": [file_digest(file_of(rule), rule.label) for rule in task.rules],
        "candidate": _one_or_all({name: each.identity for name, each in candidates.items()}),
        "candidate_kind": _one_or_all(task.lineup.kinds) or "exact",
        "general": bool(first and first.general),
    }
    if task.grid:
        for key in ("elements", "groups", "start"):
            del settings[key]
        sizes = {key: list(value) for key, value in asdict(task.grid).items()}
        count = len(indices) // len(set(map(size_at, indices)))
        settings |= {"grid": True, "sizes": sizes, "count": count}
    return settings


def _one_or_all(by_name: dict[str, Any]) -> Any:
    return by_name if len(by_name) > 1 else next(iter(by_name.values()), None)


def add_stored(summary: Summary, folder: Folder, indices: Sequence[int]) -> Summary:
    """A grid's lines may come in any order, as it can be extended at each size."""
    unseen = set(indices) if summary.is_grid else set()
    for record in folder.records():
        index = record["index"]
        if summary.is_grid:
            is_beyond = index not in unseen and index not in indices
            is_in_sequence = index in unseen
            unseen.discard(index)
        else:
            is_in_sequence = index == indices[0] + summary.instances
            is_beyond = is_in_sequence and index not in indices
        if is_beyond:
            stored = folder.header()["settings"]
            sizes = f", with the sizes {dumps(stored['sizes'])}" if "sizes" in stored else ""
            raise InputError(
                f"{folder.path}: holds a campaign with different settings: count is "
                f"{stored['count']} there{sizes}. It can be extended, but not cut down."
            )
        if not is_in_sequence:
            raise InputError(f"{folder.log}: line {summary.instances + 1} is out of sequence")
        summary.add(record)
    return summary


def confirm(folder: Folder, stored: int, task: Task, run: Run) -> int:
    """Raise InputError if a stored result no longer holds. Return how many were run again."""
    names = list(task.lineup.theirs)
    if not names and not task.rules:
        return 0
    dependencies = task.dependencies
    in_full = not still_hold(folder.dependencies, dependencies)
    doubted = {old["index"]: old for old in _to_replay(folder, stored, in_full, names)}
    earlier = {
        old["index"]: old["verdict"] for old in islice(folder.records(), folder.earlier_draws)
    }
    if doubted:
        quick = replace(task, lineup=task.lineup.changed(Comparator.two_sides_only))
        jobs = {index: Job(index, _not_to_replay(old, names)) for index, old in doubted.items()}
        with closing(run(quick, [list(jobs.values())])) as records:
            for new in records:
                dependencies = merged(dependencies, new.get("dependencies", {}))
                old = doubted[new["index"]]
                if new["index"] in earlier:
                    with located(folder.path):
                        _check_no_new_failure(new, earlier.values())
                    continue
                pairs = _pairs(old, new, names)
                if any(then["verdict"] != now["verdict"] for then, now in pairs):
                    # A second opinion may have decided it then.
                    pairs = _pairs(old, task(jobs[new["index"]]), names)
                with located(folder.path):
                    for then, now in pairs:
                        _check_same(then, now, in_full)
    folder.store_dependencies(
        dependencies if in_full else merged(folder.dependencies, dependencies)
    )
    return len(doubted)


def _to_replay(folder: Folder, stored: int, in_full: bool, names: list[str]) -> Iterator[Record]:
    count = stored if in_full else min(stored, _REPLAYED)
    sample = set(Random().sample(range(stored), count))  # others each time
    failures = 0
    for place, old in enumerate(folder.records()):
        failures += old["verdict"] == "disagreed"
        is_early_failure = old["verdict"] == "disagreed" and failures <= _REPLAYED_FAILURES
        was_in_time = any(map(_is_decided, _parts(old, names)))
        if was_in_time and (place in sample or is_early_failure):
            yield old


def _parts(record: Record, names: list[str]) -> list[Record]:
    parts = parts_of(record, names)
    return [parts[name] for name in names] or [record]


def _is_decided(part: Record) -> bool:
    was_not_asked = part["reason"] == TOO_SLOW or part["reason"].endswith(LEFT_OUT)
    return part["verdict"] != "undecided" and not (was_not_asked and part["verdict"] == "apart")


def _pairs(old: Record, new: Record, names: list[str]) -> list[tuple[Record, Record]]:
    pairs = zip(_parts(old, names), _parts(new, names), strict=True)
    return [(then, now) for then, now in pairs if _is_decided(then)]


def _not_to_replay(old: Record, names: list[str]) -> frozenset[str]:
    not_run = {row["solver"] for row in rows_of(old, names) if row["status"] == NOT_RUN}
    undecided = {name for name, part in parts_of(old, names).items() if not _is_decided(part)}
    return frozenset(not_run | undecided)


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
