"""The course of a campaign: claim its folder, take up old results, run the rest, and report."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import asdict, dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...formats.saving import save
from ...portfolio.improver import load_improvers
from ...portfolio.loading import load
from ...problem.errors import InputError, located, warn
from ...problem.instance import Instance
from ...solvers.clock import Clock
from ...views.comparison import failure_text
from ..candidate.command import CommandCandidate
from ..candidate.function import FunctionCandidate
from ..comparison.failures import save_failure
from ..summary import History, Summary
from ..user_code.edits import file_digest, file_of, may_be_edited, program_digests
from ..user_code.fingerprint import Fingerprint, fingerprint
from .folder import Folder, new_run_folder, replay, stored_summary
from .task import Task
from .workers import in_order

_SHRUNK_FAILURES = 3


@dataclass(frozen=True)
class Runner:
    task: Task
    indices: range
    folder: Folder | None
    most_failures: float
    jobs: int
    scheduler: str | None
    progress: Callable[[Summary], object] | None

    def run(self) -> Summary:
        task, indices, folder = self.task, self.indices, self.folder
        summary, candidate = Summary(len(indices)), task.comparator.candidate
        with ExitStack() as stack:
            if candidate:  # one that cannot start must claim no folder
                stack.callback(candidate.close)
                kinds = task.generator.constraints
                task.comparator.admit(bool(kinds), bool(task.rules) or "own" in kinds)
                candidate.ask(Instance([["a"]]), task.comparator.candidate_seconds)
            if folder:
                stack.enter_context(folder.claimed(_settings(task, indices), code := _code(task)))
                summary = stored_summary(folder, indices)
            history = History(summary.instances, most_failures=self.most_failures)
            try:
                if folder and summary.instances and (candidate or task.rules):
                    with located(folder.path):
                        in_full = bool(code and may_be_edited(folder.header().get("code"), code))
                    history.replayed = replay(folder, summary.instances, task, in_full)
                summary.history = history
                self._run_the_rest(summary)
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

    def _run_the_rest(self, summary: Summary) -> None:
        task, folder = self.task, self.folder
        if not (left := self.indices[summary.instances :]) or summary.has_failed_enough:
            return
        for solver in ("dp", "cpsat"):  # compile once, and not in every worker
            load(solver, Clock())
        if task.generator.constraints or task.rules:
            limited = Instance([["a"]], constraints=[{"kind": "max_fanout", "limit": 1}])
            task.comparator.solvers.run("dp", limited)
        else:
            list(load_improvers(Instance([["a"]]), Clock()))
        failure_folder = partial(Path, folder.path) if folder else cache(new_run_folder)
        bar = nullcontext(self.progress) if self.progress else progress_bar(summary)
        with bar as report, closing(in_order(task, left, self.jobs, self.scheduler)) as records:
            for record in records:
                if record["symptom"]:
                    instance = task.instance(record["index"], record.get("is_on_larger", False))
                    shrinks = summary.failed < _SHRUNK_FAILURES
                    record["failure"] = save_failure(
                        task.comparator, instance, record, failure_folder, shrinks
                    )
                summary.add(record)
                with _unless_it_hides_a_failure(summary):
                    log, folder = folder, None  # a log with a gap could not be resumed
                    if log:
                        log.append(record)
                    folder = log
                goes_on = not summary.has_failed_enough and record["index"] != left[-1]
                if "failure" in record and summary.failed == 1 and goes_on:
                    print(f"\n{failure_text(record['failure'])}\n", file=sys.stderr, flush=True)
                report(summary)
                if summary.has_failed_enough:
                    return


def _code(task: Task) -> Fingerprint | None:
    if isinstance(candidate := task.comparator.candidate, FunctionCandidate):
        return candidate.code
    return fingerprint(*(tuple(vars(rule).values()) for rule in task.rules)) if task.rules else None


def _settings(task: Task, indices: range) -> dict[str, Any]:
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
        "general": bool(candidate and candidate.general),
    }


@contextmanager
def _unless_it_hides_a_failure(summary: Summary) -> Iterator[None]:
    """An error of the folder ends the campaign, unless there is a disagreement to tell."""
    try:
        yield
    except (InputError, OSError) as error:
        if not summary.disagreed:
            raise
        warn(f"the campaign's folder is incomplete: {error}")


def _write_report(folder: Folder, summary: Summary) -> None:
    from ...views.pictures.report import report  # matplotlib is slow to import

    save(folder.path / "report.html", report(folder.header(), summary.to_dict(), folder.records()))


@contextmanager
def progress_bar(start: Summary) -> Iterator[Callable[[Summary], None]]:
    """Yield the function to call after each instance."""
    from tqdm import tqdm

    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    look: dict[str, Any] = {"unit": " instances", "leave": False, "delay": 0.5, "smoothing": 0}
    with tqdm(total=start.planned, initial=start.instances, disable=not is_watched, **look) as bar:

        def advance(summary: Summary) -> None:
            bar.set_postfix_str(
                f"{summary.disagreed} disagreed, {summary.undecided} undecided", False
            )
            bar.update()

        yield advance
