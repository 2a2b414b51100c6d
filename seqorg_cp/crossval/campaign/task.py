"""All that a worker needs to draw an instance of a campaign from its index, and compare on it."""

from dataclasses import dataclass, replace

from ...problem.constraints import OwnConstraint
from ...problem.errors import InputError
from ...problem.instance import Instance
from ..comparison.comparator import Comparator
from ..comparison.recording import Comparison, record_of
from ..comparison.rule_check import RuleReport, compare_rules
from ..comparison.verdict import Verdict
from ..instances.generator import Generator
from ..instances.planted import PRICED_SHAPES
from ..record import Record
from ..user_code.dependencies import Dependencies, of_value, of_working_folder, recording
from .patience import TOO_SLOW, Patience, is_large

_LARGER_SECONDS = 5  # for each rule, on the larger family


@dataclass(frozen=True)
class Task:
    """Few rules bind on a family that suits brute. So `larger` draws one more, for them alone."""

    generator: Generator
    larger: Generator | None
    rules: tuple[OwnConstraint, ...]
    comparator: Comparator
    patience: Patience

    def instance(self, index: int, is_larger: bool = False) -> Instance:
        generator = self.larger if is_larger and self.larger else self.generator
        drawn = generator.instance(index)
        return drawn.replace(constraints=drawn.constraints + self.rules) if self.rules else drawn

    @property
    def dependencies(self) -> Dependencies:
        """Those of the user's code before the first instance. Each record adds its own."""
        candidate = self.comparator.candidate
        return of_working_folder() | (candidate.dependencies if candidate else of_value(self.rules))

    def __call__(self, index: int) -> Record:
        if not self.rules:
            return self._record(index)
        with recording() as dependencies:
            record = self._record(index)
        record["dependencies"] = dependencies
        return record

    def _record(self, index: int) -> Record:
        instance = self.instance(index)
        if self.comparator.candidate:
            return self._candidates_record(instance, index)
        record = self.comparator.record(instance, index)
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

    def _candidates_record(self, instance: Instance, index: int) -> Record:
        is_priced = self.generator.shape_at(index) in PRICED_SHAPES
        # To ask twice takes twice as long, and the other shapes expose a stale cache as well.
        comparator = replace(self.comparator, tests_caches=not is_priced)
        if not (is_priced or self.patience.on_every_shape) or not is_large(instance):
            return comparator.record(instance, index)
        if not self.patience.has_run_out_for(instance):
            comparator = replace(comparator, candidate_seconds=self.patience.seconds)
            record = comparator.record(instance, index)
            if record["verdict"] != "undecided" or not record["symptom"]:
                return record
            self.patience.give_up_at(instance)  # it has run out of time or memory
        return record_of(Comparison(instance, Verdict("apart", TOO_SLOW), []), index, None)
