"""The course of a campaign: claim its folder, take up old results, run the rest, and report."""

import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from ...portfolio.improver import load_improvers
from ...portfolio.loading import load
from ...problem.errors import InputError, NotWritten, warn
from ...problem.instance import Instance
from ...saving import save
from ...solvers.clock import Clock
from ...views.comparison import failure_text
from ...views.progress import ProgressLine
from ..candidate.choice import Candidate
from ..comparison.failures import save_failure
from ..comparison.worst_ratio import save_worst_case
from ..record import Record
from ..summary import History, Summary
from .folder import Folder, new_run_folder
from .results_table import results_csv
from .resuming import confirm, settings_of, stored_summary
from .task import Task
from .workers import in_order

_SHRUNK_FAILURES = 3  # shrinking is slow, and later failures mostly have the same cause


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
        candidate = self.task.comparator.candidate
        with ExitStack() as stack:
            if candidate:  # one that cannot start must claim no folder
                stack.callback(candidate.close)
                self._try_out(candidate)
            if self.folder:
                return self._run_in(self.folder)
            summary = self._empty_summary()
            summary.history = History(most_failures=self.most_failures)
            place = cache(new_run_folder)
            with suppress(KeyboardInterrupt):
                self._run_the_rest(summary, place)
            return _after_writing(summary, [partial(self._add_worst_case, summary, place)])

    def _empty_summary(self) -> Summary:
        return Summary(len(self.indices), candidate_kind=self.task.comparator.kind)

    def _try_out(self, candidate: Candidate) -> None:
        comparator = self.task.comparator
        kinds = self.task.generator.constraints
        has_rules = bool(self.task.rules) or "own" in kinds
        comparator.admit(has_constraints=bool(kinds), has_rules=has_rules)
        candidate.ask(Instance([["a"]]), comparator.candidate_seconds)

    def _run_in(self, folder: Folder) -> Summary:
        settings = settings_of(self.task, self.indices)
        kind = self.task.comparator.kind
        place = partial(Path, folder.path)
        with folder.claimed(settings):
            summary = stored_summary(folder, self.indices, kind)
            try:
                run = partial(in_order, jobs=self.jobs, scheduler=self.scheduler)
                replayed = confirm(folder, summary.instances, self.task, run)
            except KeyboardInterrupt:  # nothing is vouched for yet
                return self._empty_summary()
            history = History(summary.instances, replayed, self.most_failures, folder.earlier_draws)
            summary.history = history
            try:
                self._run_the_rest(summary, place)
            except KeyboardInterrupt:  # the log decides whether the last instance counts
                summary = stored_summary(folder, self.indices, kind)
                summary.history = history
            writers: list[Callable[[], object]] = [
                partial(self._add_worst_case, summary, place),
                lambda: save(folder.path / "results.csv", results_csv(folder.records())),
                partial(_write_report, folder, summary),
            ]
            return _after_writing(summary, writers)

    def _run_the_rest(self, summary: Summary, failure_folder: Callable[[], Path]) -> None:
        left = self.indices[summary.instances :]
        if not left or summary.has_failed_enough:
            return
        self._compile()
        log = self.folder
        records = in_order(self.task, left, self.jobs, self.scheduler)
        with ProgressLine(in_a_pipe=False) as line, closing(records):
            report = self.progress or line.comparing
            for record in records:
                if record["symptom"]:
                    self._add_failure(record, failure_folder, summary.failed < _SHRUNK_FAILURES)
                summary.add(record)
                if log and not _is_logged(log, record, summary):
                    log = None  # one with a gap could not be resumed
                goes_on = not summary.has_failed_enough and summary.instances < summary.planned
                if "failure" in record and summary.failed == 1 and goes_on:
                    print(f"\n{failure_text(record['failure'])}\n", file=sys.stderr, flush=True)
                report(summary)
                if summary.has_failed_enough:
                    return

    def _compile(self) -> None:
        """Once, here, and not in every worker."""
        for solver in ("dp", "cpsat"):
            load(solver, Clock())
        if self.task.generator.constraints or self.task.rules:
            limited = Instance([["a"]], constraints=[{"kind": "max_fanout", "limit": 1}])
            self.task.comparator.solvers.run("dp", limited)
        elif self.task.comparator.solvers.thorough:
            list(load_improvers(Instance([["a"]]), Clock()))

    def _add_failure(self, record: Record, folder: Callable[[], Path], shrinks: bool) -> None:
        instance = self.task.instance(record["index"], record.get("is_on_larger", False))
        record["failure"] = save_failure(self.task.comparator, instance, record, folder, shrinks)

    def _add_worst_case(self, summary: Summary, folder: Callable[[], Path]) -> None:
        tally = summary.ratio_tally
        ratios = summary.ratios
        if not tally or not ratios or ratios["index"] is None:
            return
        if self.folder and ratios["index"] in self.indices[: self.folder.earlier_draws]:
            saved = folder() / "worst.json"  # its index now draws another instance
            tally.worst_case |= {"instance": str(saved)} if saved.exists() else {}
            return
        is_interrupted = summary.instances < summary.planned and not summary.has_failed_enough
        instance = self.task.instance(ratios["index"])
        case = tally.worst_case
        shrinks = not is_interrupted
        save_worst_case(case, self.task.comparator, instance, ratios["worst"], folder, shrinks)


def _is_logged(folder: Folder, record: Record, summary: Summary) -> bool:
    try:
        folder.append(record)
    except (InputError, OSError) as error:
        _tell_unwritten(summary, f"{folder.log}: {error}")
        return False
    return True


def _after_writing(summary: Summary, writers: Sequence[Callable[[], object]]) -> Summary:
    errors = []
    for write in writers:
        try:
            write()
        except (InputError, OSError) as error:
            errors.append(str(error))
    if errors:
        _tell_unwritten(summary, "; ".join(errors))
    return summary


def _tell_unwritten(summary: Summary, reason: str) -> None:
    """That is an error, unless there is a disagreement to tell."""
    if not summary.disagreed:
        raise NotWritten(reason, summary)
    warn(f"the campaign's folder is incomplete: {reason}")


def _write_report(folder: Folder, summary: Summary) -> None:
    from ...views.pictures.report import report  # matplotlib is slow to import

    save(folder.path / "report.html", report(folder.header(), summary.to_dict(), folder.records))
