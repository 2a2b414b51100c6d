"""The course of a campaign: claim its folder, take up old results, run the rest, and report."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...portfolio.improver import load_improvers
from ...portfolio.loading import load
from ...problem.errors import InputError, NotWritten, warn
from ...problem.instance import Instance
from ...saving import save
from ...solvers.clock import Clock
from ...views.comparison import failure_text
from ...views.progress import ProgressLine
from ..comparison.comparator import Comparator
from ..comparison.failures import save_failure
from ..comparison.worst_ratio import save_worst_case
from ..record import Record
from ..summary import History, Summary
from .folder import Folder, new_run_folder
from .leaving_out import batches_by_size
from .results_table import results_csv, tidy_csv
from .resuming import add_stored, confirm, settings_of
from .task import Job, Task
from .workers import in_order

_SHRUNK_FAILURES = 3  # shrinking is slow, and later failures mostly have the same cause
_BATCH = 10_000  # bounds the memory under a huge count


@dataclass(frozen=True)
class Runner:
    task: Task
    indices: Sequence[int]
    folder: Folder | None
    most_failures: float
    jobs: int
    scheduler: str | None
    progress: Callable[[Summary], object] | None

    def run(self) -> Summary:
        with closing(self.task.lineup):
            self._try_out()  # a candidate that cannot start must claim no folder
            if self.folder:
                return self._run_in(self.folder)
            summary = self._empty_summary()
            summary.history = History(most_failures=self.most_failures)
            place = cache(new_run_folder)
            with suppress(KeyboardInterrupt):
                self._run_the_rest(summary, place)
            return _after_writing(summary, [partial(self._add_worst_cases, summary, place)])

    def _empty_summary(self) -> Summary:
        lineup = self.task.lineup
        summary = Summary(len(self.indices), candidates=lineup.kinds)
        if self.task.grid:
            summary.set_grid(lineup.ours.candidate_seconds)
        return summary

    def _try_out(self) -> None:
        lineup = self.task.lineup
        kinds = self.task.generator.constraints
        has_rules = bool(self.task.rules) or "own" in kinds
        lineup.admit(has_constraints=bool(kinds), has_rules=has_rules)
        for each in lineup.theirs.values():
            if each.candidate:
                each.candidate.ask(Instance([["a"]]), each.candidate_seconds)

    def _run_in(self, folder: Folder) -> Summary:
        settings = settings_of(self.task, self.indices)
        place = partial(Path, folder.path)
        with folder.claimed(settings):
            summary = add_stored(self._empty_summary(), folder, self.indices)
            try:
                run = partial(in_order, jobs=self.jobs, scheduler=self.scheduler)
                replayed = confirm(folder, summary.instances, self.task, run)
            except KeyboardInterrupt:  # nothing is vouched for yet
                return self._empty_summary()
            folder.store_extent(settings)
            history = History(summary.instances, replayed, self.most_failures, folder.earlier_draws)
            summary.history = history
            try:
                self._run_the_rest(summary, place)
            except KeyboardInterrupt:  # the log decides whether the last instance counts
                summary = add_stored(self._empty_summary(), folder, self.indices)
                summary.history = history
            writers: list[Callable[[], object]] = [
                partial(self._add_worst_cases, summary, place),
                partial(_write_table, folder, summary),
                partial(_write_report, folder, summary),
            ]
            return _after_writing(summary, writers)

    def _run_the_rest(self, summary: Summary, failure_folder: Callable[[], Path]) -> None:
        if summary.instances == summary.planned or summary.has_failed_enough:
            return
        self._compile()
        log = self.folder
        records = in_order(self.task, self._batches(summary), self.jobs, self.scheduler)
        with ProgressLine(in_a_pipe=False) as line, closing(records):
            report = self.progress or line.comparing
            for record in records:
                failures = self._add_failures(record, failure_folder, summary)
                if self.task.grid:
                    record["in_parallel"] = self.jobs > 1 or self.scheduler is not None
                summary.add(record)
                if log and not _is_logged(log, record, summary):
                    log = None  # one with a gap could not be resumed
                goes_on = not summary.has_failed_enough and summary.instances < summary.planned
                if failures and summary.failed == 1 and goes_on:
                    print(f"\n{failure_text(failures[0])}\n", file=sys.stderr, flush=True)
                report(summary)
                if summary.has_failed_enough:
                    return

    def _batches(self, summary: Summary) -> Iterable[Sequence[Job]]:
        if self.task.grid:
            done = {row["index"] for row in summary.rows}
            return batches_by_size([at for at in self.indices if at not in done], summary.rows)
        left = self.indices[summary.instances :]
        starts = range(0, len(left), _BATCH)
        return ([Job(index) for index in left[start : start + _BATCH]] for start in starts)

    def _compile(self) -> None:
        """Once, here, and not in every worker."""
        for solver in ("dp", "cpsat"):
            load(solver, Clock())
        if self.task.generator.constraints or self.task.rules:
            limited = Instance([["a"]], constraints=[{"kind": "max_fanout", "limit": 1}])
            self.task.lineup.ours.solvers.run("dp", limited)
        elif self.task.lineup.ours.solvers.thorough:
            list(load_improvers(Instance([["a"]]), Clock()))

    def _add_failures(
        self, record: Record, folder: Callable[[], Path], summary: Summary
    ) -> list[dict[str, Any]]:
        failures = []
        for name, comparator, part in self.task.lineup.failing(record):
            instance = self.task.instance(record["index"], part.get("is_on_larger", False))
            shrinks = summary.of(name).failed < _SHRUNK_FAILURES
            part["failure"] = save_failure(comparator, instance, part, folder, shrinks)
            if part is not record:
                part["failure"]["candidate"] = name
            failures.append(part["failure"])
        return failures

    def _add_worst_cases(self, summary: Summary, folder: Callable[[], Path]) -> None:
        is_interrupted = summary.instances < summary.planned and not summary.has_failed_enough
        shrinks = not is_interrupted and not self.task.grid  # whose sizes make that slow
        for name, comparator in self.task.lineup.theirs.items():
            self._add_worst_case(summary.of(name), comparator, folder, shrinks)

    def _add_worst_case(
        self, summary: Summary, comparator: Comparator, folder: Callable[[], Path], shrinks: bool
    ) -> None:
        tally = summary.ratio_tally
        ratios = summary.ratios
        if not tally or not ratios or ratios["index"] is None:
            return
        if self.folder and ratios["index"] in self.indices[: self.folder.earlier_draws]:
            saved = folder() / "worst.json"  # its index now draws another instance
            tally.worst_case |= {"instance": str(saved)} if saved.exists() else {}
            return
        instance = self.task.instance(ratios["index"])
        save_worst_case(tally.worst_case, comparator, instance, ratios["worst"], folder, shrinks)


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


def _write_table(folder: Folder, summary: Summary) -> None:
    is_of_methods = summary.is_grid or len(summary.candidates) > 1
    table = tidy_csv(summary.rows) if is_of_methods else results_csv(folder.records())
    save(folder.path / "results.csv", table)


def _write_report(folder: Folder, summary: Summary) -> None:
    from ...views.pictures.report import report  # matplotlib is slow to import

    save(folder.path / "report.html", report(folder.header(), summary, folder.records))
