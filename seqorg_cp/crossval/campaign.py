"""cross_validate() and check(): the comparison on many random instances, or on one given."""

import math
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..formats.saving import save
from ..portfolio.running import load
from ..portfolio.supervision import Progress
from ..problem.constraints import Rule
from ..problem.costs import First
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..problem.parsing.fields import as_list, as_seconds, as_whole, wrong
from ..solvers.clock import Clock
from ..views.comparison import failure_text
from .candidates.choice import digest, make_candidate, origin, program_digests
from .candidates.command import CommandCandidate
from .candidates.function import FunctionCandidate
from .examiner import Examiner
from .failures import save_failure
from .fingerprint import fingerprint
from .folder import Folder, new_run_folder
from .instances.generator import Constraints, Costs, Generator, Shapes, Span
from .panel import Panel
from .progress_bar import progress_bar
from .resuming import is_in_doubt, replay, stored_summary
from .summary import History, Summary
from .task import Task
from .workers import in_order

_SHRUNK_FAILURES = 3
_SOLVER_SECONDS = 60.0
_CANDIDATE_SECONDS = 10.0


def cross_validate(
    count: int | None = None,
    *,
    elements: Span | None = None,
    groups: Span | None = None,
    cost: Costs = None,
    seed: int = 0,
    shape: Shapes = None,
    first: First | None = None,
    constraints: Constraints = False,
    index: int | None = None,
    rules: Iterable[Rule] = (),
    candidate: str | Callable[..., Any] | None = None,
    candidate_command: str | None = None,
    general: bool = False,
    time_limit: float | None = None,
    max_failures: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: Callable[[Summary], object] | None = None,
) -> Summary:
    """Compare the solvers, and a candidate if given, on seeded random instances.

    Ctrl-C returns the summary so far.

    Args:
        count: how many instances: by default 224, or 560 with a candidate.
        elements: how many, as a number or as (low, high).
        groups: how many targets, likewise.
        cost: one or several kinds of cost, "huge_unit", "near_2_53", or "all".
        seed: with the options and the index, it fixes an instance on any machine.
        shape: one or several shapes of family.
        first: whether first steps are paid for.
        constraints: "all" or some kinds, to add at random. True is all but "max_layers".
        index: run only this instance of the campaign.
        rules: your own, added to every instance.
        candidate: your own solver, as a function or as "FILE.py:FUNCTION".
        candidate_command: your own solver, as a shell command.
        general: give the candidate instances beyond the book's setting.
        time_limit: seconds per solver and instance.
        max_failures: end the campaign at this many failures.
        jobs: the number of local processes.
        scheduler: the address of a Dask cluster to run on.
        out: a folder for the log, the failures and a report. The same call then resumes. Without
            it, failures are saved in a new folder runs/N.
        progress: called with the summary after each instance, in place of the progress bar.
    """
    own_rules = tuple(as_list(rules, "the rules"))
    if not all(isinstance(rule, Rule) for rule in own_rules):
        raise wrong("the rules", "Rule objects", own_rules)
    contender = make_candidate(candidate, candidate_command, general, echo=index is not None)
    larger = None
    if own_rules and (elements is None or groups is None):
        sizes = elements or (5, 7), groups or (4, 12)
        larger = Generator.checked(seed, *sizes, cost, shape, first, False)
    if own_rules or (contender and not constraints):
        small = ((1, 7), (1, 6)) if contender else ((3, 5), (2, 3))
        elements = small[0] if elements is None else elements
        groups = small[1] if groups is None else groups
    if contender and not general:
        first = first or "free"
    generator = Generator.checked(seed, elements, groups, cost, shape, first, constraints)
    indices = _indices(count, index, default=560 if contender else 224)
    if as_whole(jobs, "the number of jobs", least=1) > 1 and scheduler is not None:
        raise InputError("give either jobs or a scheduler: a cluster has its own workers")
    panel = Panel(
        as_seconds(time_limit) or _SOLVER_SECONDS, is_campaign=True, rehearses=not contender
    )
    seconds = as_seconds(time_limit) or _CANDIDATE_SECONDS
    task = Task(generator, larger, own_rules, examiner := Examiner(panel, contender, seconds))
    most_failures = (
        math.inf if max_failures is None else as_whole(max_failures, "the most failures", 1)
    )
    summary, folder = Summary(len(indices)), None if out is None else Folder(out)
    with ExitStack() as stack:
        code = (
            fingerprint(*(tuple(vars(rule).values()) for rule in own_rules))
            if folder and own_rules
            else None
        )
        if contender:
            stack.callback(contender.close)
            examiner.admit(bool(generator.constraints), bool(own_rules))
            contender.ask(Instance([["a"]]), seconds)  # one that cannot start must claim no folder
            code = contender.code if isinstance(contender, FunctionCandidate) else None
        if folder:
            stack.enter_context(folder.claimed(_settings(task, indices), code))
            summary = stored_summary(folder, indices)
        history = History(summary.instances, most_failures=most_failures)
        try:
            if folder and summary.instances and (contender or own_rules):
                in_full = code is not None and is_in_doubt(folder, code)
                history.replayed = replay(folder, summary.instances, task, in_full)
            summary.history = history
            _run(
                task,
                indices,
                summary,
                folder,
                partial(in_order, jobs=jobs, scheduler=scheduler),
                progress,
            )
        except KeyboardInterrupt:
            if summary.history is not history:  # nothing is vouched for yet
                return Summary(len(indices))
            if folder:  # the log decides whether the last instance counts
                summary = stored_summary(folder, indices)
                summary.history = history
        if folder:
            with _unless_it_hides_a_failure(summary):
                _write_report(folder, summary)
    return summary


def check(
    instance: Instance,
    *,
    candidate: str | Callable[..., Any] | None = None,
    candidate_command: str | None = None,
    general: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Summary:
    """Compare the solvers, and a candidate if given, on one instance.

    Args:
        instance: the family to compare them on.
        candidate: your own solver, as a function or as "FILE.py:FUNCTION".
        candidate_command: your own solver, as a shell command.
        general: give the candidate instances beyond the book's setting.
        time_limit: seconds per solver and instance.
        progress: called ten times a second with a solver's seconds, best cost and bound.
    """
    if not isinstance(instance, Instance):
        raise wrong("the first argument", "an Instance", instance)
    contender = make_candidate(candidate, candidate_command, general, echo=True)
    seconds = as_seconds(time_limit)
    examiner = Examiner(Panel(seconds, progress=progress), contender, seconds or _SOLVER_SECONDS)
    summary = Summary(1)
    try:
        record = examiner.record(instance, 0)
        if record["symptom"]:
            shrinks = "orders" in record  # other failures are slow to shrink at a real size
            record["failure"] = save_failure(
                examiner, instance, record, cache(new_run_folder), shrinks
            )
        summary.add(record)
    except KeyboardInterrupt:
        pass
    finally:
        if contender:
            contender.close()
    return summary


def _indices(count: int | None, index: int | None, default: int) -> range:
    if index is None:
        return range(
            min(as_whole(default if count is None else count, "the count", 1), sys.maxsize)
        )
    if count is not None:
        raise InputError("give either a count or the index of one instance")
    return range(as_whole(index, "the index"), index + 1)


def _settings(task: Task, indices: range) -> dict[str, Any]:
    """Return all that decides the results. How the work is spread does not."""
    candidate = task.examiner.candidate
    is_command = isinstance(candidate, CommandCandidate)
    return asdict(task.generator) | {
        "programs": program_digests(candidate.fingerprint) if candidate and is_command else {},
        "count": len(indices),
        "start": indices.start,
        "time_limit": task.examiner.panel.time_limit,
        "candidate_time_limit": candidate and task.examiner.candidate_seconds,
        "rules": [digest(origin(rule.encode)[0], rule.label) for rule in task.rules],
        "candidate": candidate and candidate.fingerprint,
        "general": bool(candidate and candidate.general),
    }


def _run(
    task: Task,
    indices: range,
    summary: Summary,
    folder: Folder | None,
    spread: Callable[[Task, range], Any],
    progress: Callable[[Summary], object] | None,
) -> None:
    if not (left := indices[summary.instances :]) or summary.has_failed_enough:
        return
    for solver in (
        "dp",
        "cpsat",
        "constrained dp" if task.generator.constraints else "local search",
    ):
        load(solver, Clock())  # compile once, and not in every worker
    failure_folder = partial(Path, folder.path) if folder else cache(new_run_folder)
    bar = nullcontext(progress) if progress else progress_bar(summary)
    with bar as report, closing(spread(task, left)) as records:
        for record in records:
            if record["symptom"]:
                instance, shrinks = (
                    task.instance(record["index"], record.get("is_on_larger", False)),
                    summary.failed < _SHRUNK_FAILURES,
                )
                record["failure"] = save_failure(
                    task.examiner, instance, record, failure_folder, shrinks
                )
            summary.add(record)
            with _unless_it_hides_a_failure(summary):
                log, folder = folder, None  # a log with a gap could not be resumed
                if log:
                    log.append(record)
                folder = log
            if "failure" in record and summary.failed == 1 and record["index"] != left[-1]:
                print(f"\n{failure_text(record['failure'])}\n", file=sys.stderr, flush=True)
            report(summary)
            if summary.has_failed_enough:
                return


@contextmanager
def _unless_it_hides_a_failure(summary: Summary) -> Iterator[None]:
    """An error of the folder ends the campaign, unless there is a disagreement to tell."""
    try:
        yield
    except (InputError, OSError) as error:
        if not summary.disagreed:
            raise
        warnings.warn(f"the campaign's folder is incomplete: {error}", stacklevel=3)


def _write_report(folder: Folder, summary: Summary) -> None:
    from ..views.pictures.report import report  # matplotlib is slow to import

    save(folder.path / "report.html", report(folder.header(), summary.to_dict(), folder.records()))
