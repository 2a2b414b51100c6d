"""A long row and its short rows have the same solutions, by plain enumeration."""

import operator
from itertools import product
from random import Random

import pytest

from seqorg_cp.formats.mip.digits import BASE, in_short_digits
from seqorg_cp.formats.mip.program import Row, Variable

SENSES = {"<=": operator.le, "=": operator.eq, ">=": operator.ge}
RANGES = [(0, 1), (0, 1), (0, 3), (-1, 1), (-2, -1), (2, 3), (1, 1)]
EDGE_DIGITS = [0, 0, 1, 1, BASE // 2, BASE - 1, BASE - 1]  # where a rounding shows


def left_side(terms, values):
    return sum(coefficient * values[place] for place, coefficient in terms.items())


def holds(row, values):
    return SENSES[row.sense](left_side(row.terms, values), row.bound)


def values_of(variable):
    return range(variable.least, variable.most + 1)


def can_be_completed(values, variables, rows):
    """Try all values of the variables that are left. A row is judged once it has all of its own."""
    if not all(holds(row, values) for row in rows if max(row.terms) < len(values)):
        return False
    return len(values) == len(variables) or any(
        can_be_completed((*values, value), variables, rows)
        for value in values_of(variables[len(values)])
    )


def assert_same_solutions(row, given):
    variables = list(given)
    rows = list(in_short_digits(row, variables))
    assert variables[: len(given)] == given
    assert len({each.name for each in variables}) == len(variables)
    assert not any(each.cost for each in variables)
    assert all(abs(factor) <= BASE for each in rows for factor in each.terms.values()), row
    for point in product(*map(values_of, given)):
        assert can_be_completed(point, variables, rows) == holds(row, point), (row, given, point)


def long_number(draw, most_digits):
    places = range(draw.randint(1, most_digits))
    digits = [draw.choice([*EDGE_DIGITS, draw.randrange(BASE)]) for _ in places]
    return draw.choice([-1, 1]) * sum(digit * BASE**place for place, digit in enumerate(digits))


@pytest.mark.parametrize("sense", SENSES)
@pytest.mark.parametrize(("most_digits", "count"), [(2, 200), (3, 100), (8, 15)])
def test_a_row_that_some_point_all_but_meets_keeps_its_solutions(sense, most_digits, count):
    draw = Random(f"{sense} {most_digits}")
    for _ in range(count):
        variables = [Variable(f"x{k}", *draw.choice(RANGES)) for k in range(draw.randint(1, 3))]
        terms = {place: long_number(draw, most_digits) for place in range(len(variables))}
        point = [draw.choice(values_of(each)) for each in variables]
        slack = draw.choice([0, 0, 1, -1, BASE - 1, 1 - BASE, BASE, -BASE])
        assert_same_solutions(Row("long", terms, sense, left_side(terms, point) + slack), variables)


@pytest.mark.parametrize("sense", ["<=", ">="])
@pytest.mark.parametrize("sign", [1, -1])
def test_many_high_digits_carry_more_than_one(sense, sign):
    variables = [Variable(f"x{k}", 0, 1) for k in range(4)]
    terms = dict.fromkeys(range(4), sign * (BASE**3 - 1))
    for taken, slack in product([0, 3, 4], [-1, 0, 1]):
        assert_same_solutions(Row("long", terms, sense, taken * terms[0] + slack), variables)


@pytest.mark.parametrize("sense", SENSES)
def test_a_short_row_stays_as_it_is(sense):
    variables = [Variable("x", 0, 1), Variable("y", 0, 1)]
    row = Row("short", {0: BASE, 1: -BASE}, sense, BASE**2)
    assert list(in_short_digits(row, variables)) == [row]
    assert len(variables) == 2
