"""When a candidate's number counts as ours. It may compute in floats where we have integers."""

import math

from ...problem.numbers import Number, differ
from ..record import CandidateKind
from .runs import SolverRun
from .verdict import claims_of

# How far a float may lie from the integer that it stands for: far less than 1, or the last few
# bits of a large one. Both only narrow the usual tolerance, under which 10^12 + 1 would be 10^12.
_FLOAT_NOISE = 1e-3
_LAST_BITS = 2**-50

_SIX_DIGITS = 1e-5  # all that C and C++ print by default; it decides only on a word of advice


def matches(value: Number, right: Number, is_integral: bool) -> bool:
    """Where all prices are integers, a float must round to ours."""
    if differ(value, right):
        return False
    if is_integral and isinstance(right, int):
        return abs(value - right) <= max(_FLOAT_NOISE, right * _LAST_BITS)
    return True


def contradiction(
    value: Number, kind: CandidateKind, runs: list[SolverRun], is_integral: bool
) -> str | None:
    """Return what a solver says against the candidate's cost."""
    for claim in claims_of(runs):
        is_too_low = value < claim.low and kind != "bound"
        is_too_high = value > claim.high and kind != "heuristic"
        if not is_too_low and not is_too_high:
            continue
        if matches(value, claim.low, is_integral) or matches(value, claim.high, is_integral):
            continue
        if math.isclose(value, claim.high, rel_tol=_SIX_DIGITS):
            return f"{claim}. Are digits lost? Integers must match, and others to 1e-9"
        return str(claim)
    return None
