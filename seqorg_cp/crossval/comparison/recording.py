"""What a comparison has found on one instance, and its line in a campaign's log."""

import math
from typing import NamedTuple

from ...problem.instance import Instance
from ...problem.limit import Limit
from ...problem.numbers import differ
from ...solvers.result import Result
from ...views.growth import NOT_RUN
from ..candidate.reply import Reply
from ..coverage import covered_by
from ..record import Answer, Effect, Record
from .rule_check import RuleReport
from .runs import LEFT_OUT, SolverRun, leans_on_intersections, proofs_of
from .verdict import Verdict


class Comparison(NamedTuple):
    instance: Instance
    verdict: Verdict
    runs: list[SolverRun]
    reply: Reply | None = None
    reply_seconds: float = 0.0
    rules: RuleReport | None = None

    def answers(self) -> dict[str, Answer]:
        answers = {run.name: _answer_of_run(run) for run in self.runs}
        if self.reply is not None:
            answers["candidate"] = _answer_of_candidate(self.reply, self.reply_seconds)
        return answers


def record_of(comparison: Comparison, index: int, unconstrained: Result | None) -> Record:
    instance = comparison.instance
    verdict = comparison.verdict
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
    if verdict.word == "agreed":
        record["covers"] = covered_by(proofs_of(comparison.runs)[0])
    if comparison.reply:
        record["dependencies"] = comparison.reply.dependencies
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
    if unconstrained.cost is None:
        return "unchanged"
    limited = proofs_of(comparison.runs)[0]
    if limited.cost is None:
        return "infeasible"
    return "changed" if differ(limited.cost, unconstrained.cost) else "unchanged"


def _answer_of_run(run: SolverRun) -> Answer:
    result = run.result
    if run.refusal.endswith(LEFT_OUT):
        return Answer(status=NOT_RUN)
    if result is None:
        return Answer(status="failed" if run.fault else "too large")
    seconds = round(result.seconds, 6)
    answer = Answer(status=result.status, cost=result.cost, bound=result.bound, seconds=seconds)
    if result.objective is not None:
        answer["objective"] = result.objective
    return answer


def _answer_of_candidate(reply: Reply, seconds: float) -> Answer:
    answer = Answer(status=reply.symptom or "answered", cost=reply.value)
    if reply.value == math.inf:
        answer = Answer(status="infeasible", cost=None)
    answer["seconds"] = round(seconds if reply.seconds is None else reply.seconds, 7)
    if reply.counts:
        answer["counts"] = dict(reply.counts)
    return answer
