"""The verdict on one instance: have the two sides agreed?

The sides are "dp" (the DPs and brute) and "cpsat", each named after its main solver. Several
solvers of each are run, and some, such as `auto`, that belong to neither. A run ends in a result,
in a *fault* (it crashed, or the verifier refuted it), or in a *refusal* (it is too large to try).

Each result claims an interval for the optimum: from its bound to its verified cost, or one point if
it has a proof. The verdict is the first of these that applies:

    disagreed   a run has a fault, or two intervals do not meet
    agreed      each side has a proof of its own
    apart       a side refused integers from 2^53 on, too large for floats, and no cost is far less
    undecided   otherwise, as when the time was up

So any run can contradict, but only two independent proofs can confirm.
"""

import math
from itertools import permutations
from typing import Any, NamedTuple

from ...problem.errors import InputError
from ...problem.numbers import EXACT_LIMIT, Number, exceeds, show
from ...solvers.result import Result
from ..record import Word
from .runs import SolverRun


class Verdict(NamedTuple):
    word: Word  # one of the four above
    reason: str = ""  # for the user
    symptom: str = ""  # the kind of failure, if any; a shrunk instance must show the same
    entry: dict[str, Any] | None = None  # the wrong one in the table of a user's own DP
    orders: dict[str, list[str]] | None = None  # on which a user's rule and its check differ


class Claim(NamedTuple):
    """By this solver, the optimum lies between `low` and `high`. Infeasible is +∞."""

    solver: str
    low: Number
    high: Number
    is_exact: bool  # `high` is a sum of integers, and so has no rounding error

    def is_above(self, other: "Claim") -> bool:
        if other.is_exact:  # no tolerance, even for a bound that comes as a float
            return self.low > other.high
        return exceeds(self.low, other.high)

    def __str__(self) -> str:
        if self.low == math.inf:
            return f"{self.solver} proves it infeasible"
        if self.low == self.high:
            return f"{self.solver} proves {show(self.high)}"
        return f"{self.solver} has the bound {show(self.low)} and the cost {show(self.high)}"


def judge(runs: list[SolverRun]) -> Verdict:
    for run in runs:
        if run.fault:
            return Verdict("disagreed", run.fault, symptom="solver")

    claims = claims_of(runs)
    for one, other in permutations(claims, 2):
        if one.is_above(other):
            return Verdict("disagreed", f"{one}, but {other}", symptom="solver")

    missing = _why_no_proof("cpsat", runs) + _why_no_proof("dp", runs)
    if not missing:
        return Verdict("agreed")

    if _integers_are_too_large(runs, claims):
        # Only brute and the book's DP are exact there, and they take only small families.
        has_proof = any(run.proven for run in runs if run.side)
        others = "the other solvers agree" if has_proof else "brute cannot stand in"
        return Verdict("apart", f"the integers are too large for one side, and {others}")

    return Verdict("undecided", "; ".join(missing))


def claims_of(runs: list[SolverRun]) -> list[Claim]:
    """A user's rule may set an objective in place of the cost. The claims are then about that."""
    results = {run.name: run.result for run in runs if run.result}
    solved = [result for result in results.values() if result.orders is not None]
    by_objective = [result.objective is not None for result in solved]
    if any(by_objective) and not all(by_objective):
        raise InputError("a rule that sets an objective needs a plain objective to be compared")
    return [_claim(name, result) for name, result in results.items()]


def _claim(solver: str, result: Result) -> Claim:
    value = result.cost if result.objective is None else result.objective
    high = math.inf if value is None else value
    cost = result.instance.cost
    # Of a user's function, nobody knows whether all its prices are integers.
    is_exact = isinstance(high, int) and not cost.function and cost.is_integral

    low: Number
    if result.proven:
        # A proof whose bound only came near the cost holds within the tolerance. So `low` becomes
        # a float, even if the cost is an integer, as `exceeds` compares two integers exactly.
        is_rounded = not is_exact and result.bound not in (None, result.cost)
        low = float(high) if is_rounded else high
    elif result.bound is None or any(rule.objective for rule in result.instance.rules):
        low = -math.inf  # a bound on the cost says nothing of an objective
    else:
        low = result.bound
    return Claim(solver, low, high, is_exact)


def _why_no_proof(side: str, runs: list[SolverRun]) -> list[str]:
    """Return a reason for each of the side's runs, or none if one of them has a proof."""
    own = [run for run in runs if run.side == side]
    if any(run.proven for run in own):
        return []
    reasons = [run.refusal or f"{run.name} stopped without a proof" for run in own]
    return reasons or [f"{side} has not run"]


def _integers_are_too_large(runs: list[SolverRun], claims: list[Claim]) -> bool:
    """The refusal excuses a side only if no solver has found a cost well below the limit."""
    is_refused = any(run.is_inexact for run in runs if run.name in ("dp", "cpsat"))
    return is_refused and all(claim.high >= EXACT_LIMIT // 2 for claim in claims)
