"""cross_validate() and check(): the comparison on many random instances, or on one given."""

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..portfolio.supervision import Progress
from ..problem.constraints import OwnConstraint, Rule
from ..problem.costs import First
from ..problem.errors import InputError
from ..problem.instance import Instance, check_instance
from ..problem.limit import Limit
from ..problem.parsing.fields import as_list, as_seconds, as_whole, wrong
from .campaign.drawing import campaign_generator, grid_generator, larger_sizes, means_all
from .campaign.folder import Folder, new_run_folder
from .campaign.patience import SECONDS_ON_A_LARGE_DRAW, Patience
from .campaign.runner import Runner
from .campaign.task import Task
from .candidate.choice import Candidates, make_candidates
from .candidate.request import beyond_the_book
from .comparison.comparator import Comparator
from .comparison.failures import save_failure
from .comparison.lineup import Lineup
from .comparison.solvers import ComparedSolvers
from .instances.generator import Constraints, Costs, Generator, Shapes
from .instances.grid import Grid, GridSizes
from .record import CandidateKind, Record
from .summary import Summary
from .user_code.callback import CallbackFailed, guarded

_SOLVER_SECONDS = 60.0
_CANDIDATE_SECONDS = 10.0
_BEYOND_THE_BOOK = (
    ". This instance is beyond the book's setting, as {}. A campaign draws such instances only "
    "with --general"
)

# Whole rounds, so that each shape meets each of the 7 kinds of cost equally often.
_USUAL_COUNT = 252
_COUNT_WITH_A_CANDIDATE = 1680
_COUNT_AT_EACH_SIZE = 10


def cross_validate(
    count: int | None = None,
    *,
    elements: GridSizes | None = None,
    groups: GridSizes | None = None,
    cost: Costs = None,
    seed: int = 0,
    shape: Shapes = None,
    first: First | None = None,
    constraints: Constraints = False,
    index: int | None = None,
    rules: Iterable[Limit | Rule] = (),
    candidate: Candidates = None,
    candidate_command: str | None = None,
    candidate_kind: CandidateKind = "exact",
    general: bool = False,
    time_limit: float | None = None,
    max_failures: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: Callable[[Summary], object] | None = None,
    all_runs: bool = False,
    grid: bool = False,
) -> Summary:
    """Compare the solvers, and any candidates, on seeded random instances.

    Ctrl-C returns the summary so far.

    Args:
        count: how many instances: by default 252, or 1680 with a candidate, or 10 at each size.
        elements: how many, as a number or as (low, high). A grid also takes a list.
        groups: how many targets, likewise.
        cost: one or several kinds of cost, "huge_unit", "near_2_53", or "all".
        seed: with the options and the index, it fixes an instance on any machine.
        shape: one or several shapes of family; by default all. A candidate then gets `planted`
            or `few_prices` in two draws of three.
        first: whether first steps are paid for.
        constraints: "all", some kinds or "own", to add at random. True is "all".
        index: run only this instance of the campaign.
        rules: your own `Limit`s and `Rule`s, added to every instance.
        candidate: your own solver, as a function or as "FILE.py:FUNCTION". Several come as a list,
            or as a dict by name, and (function, kind) gives one a kind of its own.
        candidate_command: your own solver, as a shell command.
        candidate_kind: a "heuristic" may be above the optimum, and a "bound" below it. The
            summary then has `ratios`.
        general: give the candidate instances beyond the book's setting.
        time_limit: seconds per solver and instance.
        max_failures: end the campaign at this many failures.
        jobs: the number of local processes.
        scheduler: the address of a Dask cluster to run on.
        out: a folder for the log, the failures and a report. The same call then resumes. Without
            it, failures are saved in a new folder runs/N.
        progress: called with the summary after each instance, in place of the progress bar.
        all_runs: let the summary's text list every solver, and the counts by cost and constraint.
            Beside a candidate, run them all, and not only one of each side.
        grid: draw `count` instances at each pair of sizes, by default as in the book, and time
            each method on them.
    """
    own_rules = tuple(as_list(rules, "the rules"))
    if not all(isinstance(rule, OwnConstraint) for rule in own_rules):
        raise wrong("the rules", "Limit or Rule objects", own_rules)
    entrants = make_candidates(
        candidate, candidate_command, candidate_kind, general, echo=index is not None
    )

    spans: tuple[Any, Any] = elements, groups
    larger = None
    sizes = Grid.checked(elements, groups) if grid else None
    if sizes:
        if any(isinstance(rule, Rule) for rule in own_rules):
            raise InputError("a grid takes a Limit but no Rule, under which dp cannot run")
        generator = grid_generator(seed, cost, shape, first, constraints, entrants)
        usual_count = _COUNT_AT_EACH_SIZE
    else:
        generator = campaign_generator(
            seed, spans, cost, shape, first, constraints, entrants, own_rules
        )
        if for_rules := larger_sizes(*spans, own_rules):
            larger = Generator.checked(seed, *for_rules, cost, shape, first, constraints=False)
        usual_count = _COUNT_WITH_A_CANDIDATE if entrants else _USUAL_COUNT
    folder = None if out is None else Folder(out)
    if folder and (stored := folder.settings_of_an_earlier_release()):
        # The same command meant other defaults then, and "all" was less.
        options = {"elements": elements, "groups": groups, "costs": cost, "shapes": shape}
        left_to_us: dict[str, Any] = {
            key: tuple(stored[key])
            for key, option in (options | {"constraints": constraints}).items()
            if stored[key] and (option is None or means_all(option))
        }
        generator = replace(generator, priced_sizes=None, **left_to_us)
        usual_count = stored["count"]
    indices = _indices(count, index, usual_count, sizes)

    if as_whole(jobs, "the number of jobs", least=1) > 1 and scheduler is not None:
        raise InputError("give either jobs or a scheduler: a cluster has its own workers")
    seconds = as_seconds(time_limit)
    solvers = ComparedSolvers(
        seconds or (_CANDIDATE_SECONDS if grid else _SOLVER_SECONDS),  # a grid treats all alike
        thorough=all_runs or not (entrants or grid),
        is_campaign=True,
        stresses=not (entrants or grid),
    )
    lineup = Lineup.of(solvers, entrants, seconds or _CANDIDATE_SECONDS)
    has_our_sizes = elements is None and groups is None
    patience = {
        name: Patience(seconds or SECONDS_ON_A_LARGE_DRAW, on_every_shape=has_our_sizes)
        for name in entrants
    }
    task = Task(generator, larger, own_rules, lineup, patience, sizes)
    most = math.inf if max_failures is None else as_whole(max_failures, "the most failures", 1)
    summary = Runner(task, indices, folder, most, jobs, scheduler, progress).run()
    if all_runs:
        summary.show_all_runs()
    return summary


def check(
    instance: Instance,
    *,
    candidate: Candidates = None,
    candidate_command: str | None = None,
    candidate_kind: CandidateKind = "exact",
    general: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
    all_runs: bool = False,
) -> Summary:
    """Compare the solvers, and any candidates, on one instance.

    Ctrl-C returns the runs so far, as "undecided" unless they contradict each other.

    Args:
        instance: the family to compare them on.
        candidate: your own solver, as a function or as "FILE.py:FUNCTION". Several come as a list,
            or as a dict by name, and (function, kind) gives one a kind of its own.
        candidate_command: your own solver, as a shell command.
        candidate_kind: a "heuristic" may be above the optimum, and a "bound" below it. The
            summary then has `ratios`.
        general: the candidate is meant for instances beyond the book's setting. It gets this
            instance as it is either way; without this, a failure says where it leaves the setting.
        time_limit: seconds per solver and instance.
        progress: called at the start and ten times a second, with a solver's seconds, best cost
            and bound.
        all_runs: let the summary's text list every run, and not only those that decide.
    """
    check_instance(instance)
    entrants = make_candidates(candidate, candidate_command, candidate_kind, general, echo=True)
    seconds = as_seconds(time_limit)
    if progress:
        progress(0.0, None, None)  # so that a slip in it shows however quick the solvers are
    solvers = ComparedSolvers(seconds, progress=guarded(progress) if progress else None)
    lineup = Lineup.of(solvers, entrants, seconds or _SOLVER_SECONDS)
    lineup = lineup.changed(Comparator.passing_on_whole)  # or the verdict is on another instance
    summary = Summary(1, all_runs=all_runs, candidates=lineup.kinds)
    folder = cache(new_run_folder)
    try:
        with closing(lineup), suppress(KeyboardInterrupt):
            record = lineup.record_once(instance)
            for name, comparator, part in lineup.failing(record):
                part["failure"] = _saved_failure(comparator, instance, part, folder)
                if part is not record:
                    part["failure"]["candidate"] = name
                is_its_fault = comparator.candidate and part["symptom"] != "solver"
                if is_its_fault and not general and (beyond := beyond_the_book(instance)):
                    part["failure"]["reason"] += _BEYOND_THE_BOOK.format(beyond)
            summary.add(record)
    except CallbackFailed as failure:
        raise failure.error from failure.error.__cause__
    return summary


def _saved_failure(
    comparator: Comparator, instance: Instance, record: Record, folder: Callable[[], Path]
) -> dict[str, Any]:
    save = partial(save_failure, comparator, instance, record, folder)
    if "orders" in record:  # other failures are slow to shrink at a real size
        with suppress(KeyboardInterrupt):  # it ends the shrinking, and the failure stands
            return save(shrinks=True)
    return save(shrinks=False)


def _indices(
    count: int | None, index: int | None, default: int, grid: Grid | None
) -> Sequence[int]:
    if index is None:
        count = as_whole(default if count is None else count, "the count", 1)
        return grid.indices(count) if grid else range(min(count, sys.maxsize))
    if count is not None:
        raise InputError("give either a count or the index of one instance")
    return range(as_whole(index, "the index"), index + 1)
