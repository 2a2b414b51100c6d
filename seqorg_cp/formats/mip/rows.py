"""CP-SAT's constraints as linear rows with the same integer solutions.

A literal is a Boolean x or its negation, which is 1 − x. So each constraint on literals is a bound
on their sum. A constraint that has no translation here is refused, and never skipped.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ortools.sat.python.cp_model import INT_MAX, INT_MIN
from ortools.sat.python.cp_model_helper import ConstraintProto, LinearConstraintProto

from ...problem.errors import InputError
from .program import Row, Sense, Terms


def rows_of(constraint: ConstraintProto) -> Iterator[Row]:
    kind = constraint.name.replace(" ", "_") or "constraint"
    # A constraint need not hold if one of these does. In the proto, ~literal is the negation.
    excuses = [~literal for literal in constraint.enforcement_literal]
    if constraint.has_bool_or():
        yield _count(kind, [*excuses, *constraint.bool_or.literals], ">=")
    elif constraint.has_bool_and():
        for literal in constraint.bool_and.literals:
            yield _count(kind, [*excuses, literal], ">=")
    elif constraint.has_exactly_one() and not excuses:
        yield _count(kind, constraint.exactly_one.literals, "=")
    elif constraint.has_at_most_one() and not excuses:
        yield _count(kind, constraint.at_most_one.literals, "<=")
    elif constraint.has_linear() and not excuses and len(constraint.linear.domain) == 2:
        yield from _linear(kind, constraint.linear)
    else:
        in_words = " ".join(str(constraint).split())
        raise InputError(f"this constraint of CP-SAT has no linear form here: {in_words}")


def _count(kind: str, literals: Iterable[int], sense: Sense) -> Row:
    """Compare the number of true literals with 1."""
    terms: Terms = defaultdict(int)
    bound = 1
    for literal in literals:
        if literal >= 0:
            terms[literal] += 1
        else:
            terms[~literal] -= 1
            bound -= 1
    return Row(kind, terms, sense, bound)


def _linear(kind: str, linear: LinearConstraintProto) -> Iterator[Row]:
    terms: Terms = defaultdict(int)
    for variable, coefficient in zip(linear.vars, linear.coeffs, strict=True):
        terms[variable] += coefficient
    least, most = linear.domain
    if least == most:
        yield Row(kind, terms, "=", most)
        return
    if least > INT_MIN:
        yield Row(kind, terms, ">=", least)
    if most < INT_MAX:
        yield Row(kind, terms, "<=", most)
