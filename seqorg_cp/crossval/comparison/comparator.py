"""Compares our solvers and the candidate on one instance."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

from ...problem.calling import remembering_answers
from ...problem.errors import InputError
from ...problem.groups import steps_inside
from ...problem.instance import Instance, own_constraints
from ..candidate.choice import Candidate
from ..candidate.request import Request
from ..ratios import ratio_of
from ..record import CandidateKind, Record
from .formed_twice import with_hint
from .recording import Comparison, record_of
from .reply_check import judge_reply, left_unchecked
from .rule_check import RuleReport, compare_rules
from .runs import SolverRun
from .solvers import ComparedSolvers
from .verdict import Verdict, judge

_FROM_STATE = ". It is right on a first call, so it keeps state between calls"
_NEEDS_INTEGERS = "a rule was skipped, as it fails on costs that are not modest integers"
_MODEST = 2**48  # times a rule's own factors, that may still fit CP-SAT's 63 bits
_EFFORT_IN_A_CHECK = 5  # times that for one instance of a campaign

Proofs = Callable[[], list[SolverRun]]  # our solvers' runs on an instance, made once


def _has_modest_integers(instance: Instance) -> bool:
    prices = (instance.cost(*step) for step in steps_inside(instance.targets))
    return all(isinstance(each, int) and each < _MODEST for each in prices if each < math.inf)


@dataclass(frozen=True)
class Comparator:
    solvers: ComparedSolvers
    candidate: Candidate | None
    candidate_seconds: float
    kind: CandidateKind = "exact"
    tests_caches: bool = True  # a function is first called at other prices
    file_suffix: str = ""  # tells its failures and its worst case from those of other candidates

    def admit(self, has_constraints: bool, has_rules: bool) -> None:
        """Refuse what the candidate cannot be told."""
        if self.candidate and has_rules:
            raise InputError(
                "a candidate gets no rules or limits of yours, so it cannot be compared under them"
            )
        if self.candidate and has_constraints and not self.candidate.takes_constraints:
            raise InputError(
                'a candidate gets no constraints unless it has a parameter "constraints", so it '
                "cannot be compared under them"
            )

    def proofs_on_demand(self, instance: Instance) -> Proofs:
        return cache(partial(self.solvers.run_all, instance))

    @remembering_answers()
    def compare(
        self, instance: Instance, afresh: bool = False, proofs: Proofs | None = None
    ) -> Comparison:
        """With `afresh`, the candidate starts anew, and a stale cache is named as the cause."""
        self.admit(bool(instance.constraints), bool(own_constraints(instance)))
        if instance.rules:
            return self._under_rules(instance)
        runs = proofs() if proofs else self.solvers.run_all(instance)
        ours = judge(runs)
        if self.candidate is None:
            return Comparison(instance, ours, runs)
        if afresh:
            self.candidate.close()
        request = Request(instance, self.candidate.general)
        started = time.monotonic()
        reply = self.candidate.ask(instance, self.candidate_seconds, self.tests_caches)
        seconds = time.monotonic() - started
        if ours.symptom:  # then there is nothing to hold the reply against
            return Comparison(instance, ours, runs, reply, seconds)
        theirs = judge_reply(reply, self.kind, request, runs, self.solvers)
        if afresh and self.tests_caches and theirs and theirs.symptom and reply.value is not None:
            self.candidate.close()
            first = self.candidate.ask(instance, self.candidate_seconds, decoy=False)
            if judge_reply(first, self.kind, request, runs, self.solvers) is None:
                theirs = Verdict("disagreed", theirs.reason + _FROM_STATE, "remembers")
        if theirs:
            theirs = with_hint(theirs, reply, self.kind, instance, runs, self.solvers)
        return Comparison(instance, theirs or ours, runs, reply, seconds)

    def compare_rules(self, instance: Instance) -> RuleReport:
        effort = 1 if self.solvers.is_campaign else _EFFORT_IN_A_CHECK
        return compare_rules(instance, self.solvers.time_limit, RuleReport(), effort)

    def _under_rules(self, instance: Instance) -> Comparison:
        try:
            report = self.compare_rules(instance)
            if report.difference:
                return Comparison(instance, report.difference, [], rules=report)
            runs = self.solvers.run_all(instance)
        except InputError as error:
            # A campaign draws costs that a rule need not be made for.
            is_plain = all(rule.is_plain for rule in instance.rules)
            if not (self.solvers.is_campaign and is_plain) or _has_modest_integers(instance):
                raise
            return Comparison(instance, Verdict("apart", f"{_NEEDS_INTEGERS} ({error})"), [])
        return Comparison(instance, judge(runs), runs, rules=report)

    def two_sides_only(self) -> "Comparator":
        return replace(self, solvers=self.solvers._replace(thorough=False))

    def passing_on_whole(self) -> "Comparator":
        """Return one whose candidate gets each instance as it is, and not in the book's setting."""
        return replace(self, candidate=self.candidate and replace(self.candidate, general=True))

    def record(self, instance: Instance, index: int, proofs: Proofs | None = None) -> Record:
        """Return the instance's line of the campaign's log."""
        comparison = self.compare(instance, proofs=proofs)
        verdict = comparison.verdict
        unconstrained = None
        if instance.constraints and verdict.word == "agreed":
            unconstrained = self.solvers.run("dp", instance.replace(constraints=()))
            if unconstrained.fault:
                verdict = judge([unconstrained])
        if verdict.word == "apart" and not self.solvers.is_campaign:  # a check has nothing else
            verdict = verdict._replace(word="undecided")
        judged = comparison._replace(verdict=verdict)
        record = record_of(judged, index, unconstrained.result if unconstrained else None)
        if self.kind != "exact" and comparison.reply and verdict.word == "agreed":
            ratio = ratio_of(record)
            if isinstance(ratio, float):
                record["ratio"] = ratio
            record["unchecked"] = left_unchecked(comparison.reply, self.kind)
        return record
