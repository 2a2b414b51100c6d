"""Agreed, disagreed or undecided: the one place that says so."""

import math
from itertools import permutations
from typing import NamedTuple

from ..problem.errors import InputError
from ..problem.numbers import Number, differ, exceeds, show
from .candidates.reply import Reply
from .panel import Hearing
from .record import Word


class Verdict(NamedTuple):
    """`symptom` is the kind of failure, which shrinking must keep. It is empty if there is none."""

    word: Word
    reason: str = ""
    symptom: str = ""


class _Claim(NamedTuple):
    """The optimum lies between `low` and `high`. Infeasible is +∞."""

    name: str
    low: Number
    high: Number


def judge(heard: list[Hearing], reply: Reply | None = None) -> Verdict:
    for hearing in heard:
        if hearing.fault:
            return Verdict("disagreed", hearing.fault, "solver")
    claims = _claims(heard)
    for one, other in permutations(claims, 2):
        if exceeds(one.low, other.high):
            return Verdict("disagreed", f"{_says(one)}, but {_says(other)}", "solver")
    if reply is not None and (verdict := _judge_candidate(reply, claims)):
        return verdict
    unproven = [
        hearing.refusal or f"{hearing.name} stopped without a proof"
        for side in ("cpsat", "dp")
        if not any(each.proven for each in heard if each.side == side)
        for hearing in heard
        if hearing.side == side
    ]
    return Verdict("undecided", "; ".join(unproven)) if unproven else Verdict("agreed")


def leans_on_intersections(heard: list[Hearing]) -> bool:
    """Tell whether every proof rests on the intersection theorem, which is then not tested."""
    return all(hearing.on_intersections for hearing in heard if hearing.proven and hearing.side)


def _claims(heard: list[Hearing]) -> list[_Claim]:
    results = {hearing.name: hearing.result for hearing in heard if hearing.result}
    if len({each.objective is None for each in results.values() if each.orders is not None}) > 1:
        raise InputError("a rule that sets an objective needs a plain objective to be compared")
    claims = []
    for name, result in results.items():
        value = result.cost if result.objective is None else result.objective
        high = math.inf if value is None else value
        low = -math.inf if result.bound is None else result.bound
        rounded = result.bound is not None and result.bound != result.cost
        if result.proven:  # where rounding is counted into the bound, so is the tolerance
            low = float(high) if rounded else high
        claims.append(_Claim(name, low, high))
    return claims


def _judge_candidate(reply: Reply, claims: list[_Claim]) -> Verdict | None:
    if reply.value is None:
        word: Word = "undecided" if reply.symptom == "hangs" else "disagreed"
        return Verdict(word, f"the candidate {reply.problem}", reply.symptom)
    for claim in claims:
        if exceeds(claim.low, reply.value) or exceeds(reply.value, claim.high):
            reason = f"the candidate says {show(reply.value)}, but {_says(claim)}"
            if reply.fresh_value is not None and not differ(reply.fresh_value, claim.high):
                reason += ". It is right on a first call, so it keeps state between calls"
                return Verdict("disagreed", reason, "remembers")
            if math.isclose(reply.value, claim.high, rel_tol=1e-5):
                reason += ". Are digits lost? Integers must match, and others to 1e-9"
            return Verdict("disagreed", reason, "is wrong")
    return None


def _says(claim: _Claim) -> str:
    if claim.low == math.inf:
        return f"{claim.name} proves it infeasible"
    if claim.low == claim.high:
        return f"{claim.name} proves {show(claim.high)}"
    return f"{claim.name} has the bound {show(claim.low)} and the cost {show(claim.high)}"
