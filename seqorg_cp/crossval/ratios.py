"""The cost of a heuristic or a bound over the optimum: on one instance, and in a tally.

A ratio is taken only on an agreed instance, where both sides have proven the optimum and the
candidate's answer is valid. 0 over 0 is 1. The cases in `NoRatio` have none, and are counted.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any, Literal, get_args

from ..problem.numbers import differ
from .record import CandidateKind, Record, proven_optimum, value_of

NoRatio = Literal[
    "infeasible",  # there is no optimum
    "zero_missed",  # the optimum is 0 and the candidate's cost is not, or the quotient overflows
    "none_found",  # a heuristic says inf, although there is an organization
]


def ratio_of(record: Record) -> float | NoRatio | None:
    """Return None unless a candidate took part, and all agreed."""
    optimum = proven_optimum(record)
    answer = record["answers"].get("candidate")
    if record["verdict"] != "agreed" or answer is None or optimum is None:
        return None
    cost = value_of(answer)
    if optimum == math.inf:
        return "infeasible"
    if cost == math.inf:
        return "none_found"
    if not differ(cost, optimum):
        return 1.0
    ratio = cost / optimum if optimum else math.inf
    return ratio if math.isfinite(ratio) else "zero_missed"


def is_worse(ratio: float, other: float, kind: CandidateKind) -> bool:
    return ratio < other if kind == "bound" else ratio > other


@dataclass
class _Figures:
    """Of some instances that have an optimum."""

    instances: int = 0
    optimal: int = 0
    with_ratio: int = 0
    mean: float = 0.0
    worst: float = 1.0
    index: int | None = None  # of the first with the worst ratio, unless that is 1

    def add(self, ratio: float | NoRatio, index: int, kind: CandidateKind) -> None:
        self.instances += 1
        if isinstance(ratio, str):
            return
        self.optimal += ratio == 1
        self.with_ratio += 1
        self.mean += (ratio - self.mean) / self.with_ratio
        if is_worse(ratio, self.worst, kind):
            self.worst = ratio
            self.index = index

    def to_dict(self) -> dict[str, Any]:
        return {
            "instances": self.instances,
            "worst": self.worst if self.with_ratio else None,
            "mean": self.mean if self.with_ratio else None,
            "share_optimal": self.optimal / self.instances if self.instances else None,
            "index": self.index,
        }


class RatioTally:
    def __init__(self, kind: CandidateKind) -> None:
        self.kind = kind
        self.worst_case: dict[str, Any] = {"instance": None, "replay": None}  # once it is saved
        self._overall = _Figures()
        self._by_cost: dict[str, _Figures] = defaultdict(_Figures)
        self._without: Counter[str] = Counter()
        self._first_without: dict[str, int] = {}

    def add(self, record: Record) -> None:
        ratio = ratio_of(record)
        if ratio is None:
            return
        if isinstance(ratio, str):
            self._without[ratio] += 1
            self._first_without.setdefault(ratio, record["index"])
        if ratio != "infeasible":
            for figures in (self._overall, self._by_cost[record["cost"]]):
                figures.add(ratio, record["index"], self.kind)

    def to_dict(self) -> dict[str, Any]:
        by_cost = {kind: self._by_cost[kind].to_dict() for kind in sorted(self._by_cost)}
        without = {
            case: {"instances": self._without[case], "index": self._first_without.get(case)}
            for case in get_args(NoRatio)
        }
        details = {"costs": by_cost, "no_ratio": without}
        return {"kind": self.kind} | self._overall.to_dict() | self.worst_case | details
