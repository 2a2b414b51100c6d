"""Compares our solvers and the candidate on one instance, and writes the record of that."""

import math
import time
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...problem.calling import remembering_answers
from ...problem.errors import InputError
from ...problem.groups import steps_inside
from ...problem.instance import Instance, own_constraints
from ...problem.limit import Limit
from ...problem.numbers import differ
from ...solvers.result import Result
from ..candidate.choice import Candidate
from ..candidate.messages import Reply, Request
from ..record import Answer, Effect, Record
from .reply_check import judge_reply
from .rule_check import RuleReport, compare_rules
from .solvers import ComparedSolvers
from .verdict import SolverRun, Verdict, judge, leans_on_intersections

_FROM_STATE = ". It is right on a first call, so it keeps state between calls"
_NEEDS_INTEGERS = "a rule was skipped, as it fails on costs that are not modest integers"
_MODEST = 2**48  # times a rule's own factors, that may still fit CP-SAT's 63 bits
_EFFORT_IN_A_CHECK = 5  # times that for one instance of a campaign


def _has_modest_integers(instance: Instance) -> bool:
    prices = (instance.cost(*step) for step in steps_inside(instance.targets))
    return all(isinstance(each, int) and each < _MODEST for each in prices if each < math.inf)


class Comparison(NamedTuple):
    instance: Instance
    verdict: Verdict
    runs: list[SolverRun]
    reply: Reply | None = None
    reply_seconds: float = 0.0
    rules: RuleReport | None = None

    def answers(self) -> dict[str, Answer]:
        answers: dict[str, Answer] = {}
        for name, result, fault, *_ in self.runs:
            if result is None:
                answers[name] = {"status": "failed" if fault else "too large"}
                continue
            answers[name] = Answer(status=result.status, cost=result.cost, bound=result.bound)
            answers[name]["seconds"] = round(result.seconds, 6)
            if result.objective is not None:
                answers[name]["objective"] = result.objective
        if self.reply is not None:
            value = self.reply.value
            status = self.reply.symptom or "answered"
            if value == float("inf"):
                status, value = "infeasible", None
            seconds = round(self.reply_seconds, 6)
            answers["candidate"] = {"status": status, "cost": value, "seconds": seconds}
        return answers


@dataclass(frozen=True)
class Comparator:
    solvers: ComparedSolvers
    candidate: Candidate | None
    candidate_seconds: float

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

    @remembering_answers()
    def compare(self, instance: Instance, afresh: bool = False) -> Comparison:
        """With `afresh`, the candidate starts anew, and a stale cache is named as the cause."""
        self.admit(bool(instance.constraints), bool(own_constraints(instance)))
        if instance.rules:
            return self._under_rules(instance)
        runs = self.solvers.run_all(instance)
        ours = judge(runs)
        if self.candidate is None:
            return Comparison(instance, ours, runs)
        if afresh:
            self.candidate.close()
        request, started = Request(instance, self.candidate.general), time.monotonic()
        reply = self.candidate.ask(instance, self.candidate_seconds)
        seconds = time.monotonic() - started
        theirs = None if ours.symptom else judge_reply(reply, request, runs, self.solvers)
        if afresh and theirs and theirs.symptom and reply.value is not None:
            self.candidate.close()
            first = self.candidate.ask(instance, self.candidate_seconds, decoy=False)
            if judge_reply(first, request, runs, self.solvers) is None:
                theirs = Verdict("disagreed", theirs.reason + _FROM_STATE, "remembers")
        return Comparison(instance, theirs or ours, runs, reply, seconds)

    def compare_rules(self, instance: Instance) -> RuleReport:
        effort = 1 if self.solvers.is_campaign else _EFFORT_IN_A_CHECK
        return compare_rules(instance, self.solvers.time_limit, RuleReport(), effort)

    def _under_rules(self, instance: Instance) -> Comparison:
        try:
            if (report := self.compare_rules(instance)).difference:
                return Comparison(instance, report.difference, [], rules=report)
            runs = self.solvers.run_all(instance)
        except InputError as error:
            is_plain = all(rule.is_plain for rule in instance.rules)
            if not (self.solvers.is_campaign and is_plain) or _has_modest_integers(instance):
                raise
            return Comparison(instance, Verdict("apart", f"{_NEEDS_INTEGERS} ({error})"), [])
        return Comparison(instance, judge(runs), runs, rules=report)

    def two_sides_only(self) -> "Comparator":
        return replace(self, solvers=self.solvers._replace(thorough=False))

    def record(self, instance: Instance, index: int) -> Record:
        """Return the instance's line of the campaign's log."""
        comparison = self.compare(instance)
        verdict, unconstrained = comparison.verdict, None
        if instance.constraints and verdict.word == "agreed":
            unconstrained = self.solvers.run("dp", instance.replace(constraints=()))
            if unconstrained.fault:
                verdict = judge([unconstrained])
        if verdict.word == "apart" and not self.solvers.is_campaign:  # a check has nothing else
            verdict = verdict._replace(word="undecided")
        judged = comparison._replace(verdict=verdict)
        return _record(judged, index, unconstrained.result if unconstrained else None)

    def record_once(self, instance: Instance) -> Record:
        """Return the record of a single check. After Ctrl-C it holds the runs that had finished."""
        finished: list[SolverRun] = []
        watched = replace(self, solvers=self.solvers._replace(on_run=finished.append))
        try:
            return watched.record(instance, 0)
        except KeyboardInterrupt:
            verdict = judge(finished)
            if verdict.word != "disagreed":  # a run that is missing might have contradicted
                verdict = Verdict("undecided", "interrupted")
            return _record(Comparison(instance, verdict, finished), 0, unconstrained=None)


def _record(comparison: Comparison, index: int, unconstrained: Result | None) -> Record:
    instance, verdict = comparison.instance, comparison.verdict
    record: Record = {
        "index": index,
        "name": instance.name,
        "elements": len(instance.elements),
        "targets": len(instance.groups),
        "cost": instance.cost.kind,
        "verdict": verdict.word,
        "reason": verdict.reason,
        "symptom": verdict.symptom,
        "answers": comparison.answers(),
        "on_intersections": verdict.word == "agreed" and leans_on_intersections(comparison.runs),
        "plain_model": any(run.is_plain_model for run in comparison.runs),
    }
    if verdict.entry:
        record["entry"] = verdict.entry
    if verdict.orders:
        record["orders"] = verdict.orders
    if report := comparison.rules:
        record["rules"] = report.counts
        if report.obstacle:
            record["rules_obstacle"] = report.obstacle
    if instance.constraints:
        names = {str(c) if isinstance(c, Limit) else c.kind for c in instance.constraints}
        record["constraints"] = sorted(names)
        record["effect"] = _effect(comparison, unconstrained)
    return record


def _effect(comparison: Comparison, unconstrained: Result | None) -> Effect:
    """Say what the constraints did to the optimum."""
    if not (unconstrained and unconstrained.proven):
        return "unknown"
    limited = next(each.result for each in comparison.runs if each.result and each.proven)
    if limited.cost is None or unconstrained.cost is None:
        return "unchanged" if unconstrained.cost is None else "infeasible"
    return "changed" if differ(limited.cost, unconstrained.cost) else "unchanged"
