"""A row with long coefficients as several rows with short ones, and the same integer solutions.

A MIP solver takes 0.99999 for 1. With a coefficient of a million, that is 10 off, and a tree that
passes a limit by 10 would count as within it. So a long row is added up as on paper, from its last
digits on, with an integer variable for each carry. Write it as

    BASE·high + low ≤ BASE·q + r.

As `high` is an integer, that holds exactly if some integer `carry` has

    low ≤ r + BASE·carry    and    high + carry ≤ q.

The second of these rows is shorter by a digit, and is treated likewise.
"""

from collections.abc import Iterator

from .program import Row, Terms, Variable

# A tree that breaks a row does so by at least 1. To hide that, 100 variables of the row would each
# have to be off by 1e-5, the widest default tolerance among Gurobi, SCIP and HiGHS.
BASE = 1000


def in_short_digits(row: Row, variables: list[Variable]) -> Iterator[Row]:
    """Yield rows with no coefficient past BASE. Their carries are appended to `variables`."""
    if _is_short(row.terms):
        yield row
        return
    if row.sense != ">=":
        yield from _at_most(row.kind, row.terms, row.bound, variables)
    if row.sense != "<=":
        negated = {place: -coefficient for place, coefficient in row.terms.items()}
        yield from _at_most(row.kind, negated, -row.bound, variables)


def _is_short(terms: Terms) -> bool:
    return all(abs(coefficient) <= BASE for coefficient in terms.values())


def _at_most(kind: str, terms: Terms, bound: int, variables: list[Variable]) -> Iterator[Row]:
    while not _is_short(terms):
        low = {place: _last_digit(coefficient) for place, coefficient in terms.items()}
        high = {place: (terms[place] - low[place]) // BASE for place in terms}
        bound, remainder = divmod(bound, BASE)
        carry = len(variables)
        variables.append(_carry(f"carry_{carry}", low, remainder, variables))
        yield Row(kind, low | {carry: -BASE}, "<=", remainder)
        terms = high | {carry: 1}
    yield Row(kind, terms, "<=", bound)


def _last_digit(number: int) -> int:
    """It has the number's sign."""
    return number % BASE if number >= 0 else -(-number % BASE)


def _carry(name: str, low: Terms, remainder: int, variables: list[Variable]) -> Variable:
    """Its range holds the least carry that will do, whatever the values of the variables."""
    least_excess = most_excess = -remainder
    for place, digit in low.items():
        ends = digit * variables[place].least, digit * variables[place].most
        least_excess += min(ends)
        most_excess += max(ends)
    return Variable(name, _in_bases(least_excess), _in_bases(most_excess))


def _in_bases(excess: int) -> int:
    """Divide by BASE, and round up."""
    return -(-excess // BASE)
