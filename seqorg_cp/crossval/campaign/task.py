"""All that a worker needs to draw an instance of a campaign from its index, and compare on it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...problem.constraints import OwnConstraint
from ...problem.errors import InputError
from ...problem.instance import Instance
from ..comparison.comparator import Comparator, Proofs
from ..comparison.lineup import Lineup
from ..comparison.recording import Comparison, record_of
from ..comparison.rule_check import RuleReport, compare_rules
from ..comparison.runs import LEFT_OUT
from ..comparison.verdict import Verdict, judge
from ..instances.generator import Generator
from ..instances.grid import Grid, instance_at, size_at, warm_up_instance
from ..instances.planted import PRICED_SHAPES
from ..record import Record
from ..rows import label_of
from ..user_code.dependencies import Dependencies, of_value, of_working_folder, recording
from .patience import TOO_SLOW, Patience, is_large

_LARGER_SECONDS = 5  # for each rule, on the larger family
_BASELINES = ("dp", "cpsat")


class Job(NamedTuple):
    at: int  # the instance's index
    left_out: frozenset[str] = frozenset()  # methods, by their names in the summary's rows


@dataclass(frozen=True)
class Task:
    """Few rules bind on a family that suits brute. So `larger` draws one more, for them alone."""

    generator: Generator
    larger: Generator | None
    rules: tuple[OwnConstraint, ...]
    lineup: Lineup
    patience: dict[str, Patience]  # by candidate
    grid: Grid | None = None
    _warm: set[str] = field(default_factory=set)  # our solvers that have run in this process

    def instance(self, index: int, is_larger: bool = False) -> Instance:
        generator = self.larger if is_larger and self.larger else self.generator
        drawn = instance_at(generator, index) if self.grid else generator.instance(index)
        return drawn.replace(constraints=drawn.constraints + self.rules) if self.rules else drawn

    @property
    def dependencies(self) -> Dependencies:
        """Those of the user's code before the first instance. Each record adds its own."""
        own = self.lineup.dependencies if self.lineup.theirs else of_value(self.rules)
        return of_working_folder() | own

    def __call__(self, job: Job) -> Record:
        if not self.rules:
            return self._record(job)
        with recording() as dependencies:
            record = self._record(job)
        record["dependencies"] = dependencies
        return record

    def _record(self, job: Job) -> Record:
        instance = self.instance(job.at)
        if not self.lineup.theirs and not self.grid:
            return self._record_of_ours(instance, job.at)
        ours = self.lineup.ours
        left_out = {s for s in _BASELINES if label_of(s, self.lineup.theirs) in job.left_out}
        ours = replace(ours, solvers=ours.solvers._replace(left_out=frozenset(left_out)))
        if self.grid:
            self._warm_up_ours()
        proofs = ours.proofs_on_demand(instance)
        parts = {name: self._part(name, instance, job, proofs) for name in self.lineup.theirs}
        record = self.lineup.joined(parts, lambda: ours.record(instance, job.at, proofs))
        if self.grid:  # a draw may leave an element out of all its targets
            record["elements"], record["targets"] = size_at(job.at)
        return record

    def _record_of_ours(self, instance: Instance, index: int) -> Record:
        record = self.lineup.ours.record(instance, index)
        if not self.larger or record["symptom"]:
            return record
        report = RuleReport(record.setdefault("rules", {}))
        try:
            compare_rules(self.instance(index, is_larger=True), _LARGER_SECONDS, report)
        except InputError as error:  # a rule need not be made for families that nobody asked for
            record.setdefault("rules_obstacle", f"on a larger family, {error}")
        difference = report.difference
        if difference and difference.orders:
            record["verdict"] = difference.word
            record["reason"] = difference.reason
            record["symptom"] = difference.symptom
            record["orders"] = difference.orders
            record["is_on_larger"] = True
            record["answers"] = {}  # they were for the smaller family
        return record

    def _warm_up_ours(self) -> None:
        for solver in set(_BASELINES) - self._warm:
            for reduce in (True, False):
                self.lineup.ours.solvers.run(solver, warm_up_instance(self.generator), None, reduce)
            self._warm.add(solver)

    def _part(self, name: str, instance: Instance, job: Job, proofs: Proofs) -> Record:
        """Return one candidate's line."""
        comparator = self.lineup.theirs[name]
        if name in job.left_out:
            ours = judge(proofs())
            verdict = ours if ours.symptom else Verdict("apart", f"the candidate {LEFT_OUT}")
            return record_of(Comparison(instance, verdict, proofs()), job.at, None)
        if self.grid:
            return self._timed(comparator, instance, job.at, proofs)
        return self._with_patience(comparator, self.patience[name], instance, job.at, proofs)

    def _timed(
        self, comparator: Comparator, instance: Instance, index: int, proofs: Proofs
    ) -> Record:
        if comparator.candidate:
            small = warm_up_instance(self.generator)
            comparator.candidate.warm_up(small, comparator.candidate_seconds)
        # A call on the same targets would fill its caches, and so flatter its time.
        record = replace(comparator, tests_caches=False).record(instance, index, proofs)
        if record["verdict"] == "undecided":  # to run out of time is a finding here, not a failure
            record["symptom"] = ""
        return record

    def _with_patience(
        self,
        comparator: Comparator,
        patience: Patience,
        instance: Instance,
        index: int,
        proofs: Proofs,
    ) -> Record:
        is_priced = self.generator.shape_at(index) in PRICED_SHAPES
        # To ask twice takes twice as long, and the other shapes expose a stale cache as well.
        comparator = replace(comparator, tests_caches=not is_priced)
        if not (is_priced or patience.on_every_shape) or not is_large(instance):
            return comparator.record(instance, index, proofs)
        if not patience.has_run_out_for(instance):
            comparator = replace(comparator, candidate_seconds=patience.seconds)
            record = comparator.record(instance, index, proofs)
            if record["verdict"] != "undecided" or not record["symptom"]:
                return record
            patience.give_up_at(instance)  # it has run out of time or memory
        return record_of(Comparison(instance, Verdict("apart", TOO_SLOW), []), index, None)
