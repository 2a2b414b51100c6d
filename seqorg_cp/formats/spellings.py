"""Warnings about names that a program may have respelt: in another case, as a number or a date."""

import re
from collections import defaultdict
from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal

from ..problem.errors import warn
from .abridging import abridged

_LISTED_NAMES = 80  # characters
_MOSTLY_DATES = 0.8  # of the names. With so many, the dates are meant.

# A comma before three digits may part thousands.
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*|,(?!\d{3}$)\d+)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_PLAIN_INTEGER = re.compile("0|[1-9][0-9]*")
_VERSION = re.compile(r"(\d+)\.([1-9]0)")

_DAY_ZERO = date(1899, 12, 30)  # of spreadsheets
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_MONTH = "(jan|feb|mar|mär|mrz|apr|ma[iy]|jun|jul|aug|sept?|o[ck]t|nov|de[cz]|мар|сен|окт|дек)"
_YEAR = r"(19|20)\d\d"
_TIME = r"([ T]\d\d?:\d\d(:\d\d)?( [AP]M)?)?"
_DATE = re.compile(
    rf"{_DAY}(-|\. ?|/){_MONTH}\.?([-./](\d\d|{_YEAR}))?"
    rf"|({_DAY}\.? {_MONTH}\w*|{_MONTH}\w* {_DAY}),? {_YEAR}"
    rf"|{_MONTH}-(\d\d|{_YEAR})"  # but Oct-4 is a protein
    rf"|{_YEAR}[-/](0?[1-9]|1[0-2])[-/]{_DAY}{_TIME}"
    rf"|{_DAY}([-./]{_DAY}[-./]{_YEAR}|/{_DAY}/\d\d){_TIME}",
    re.IGNORECASE,
)


def warn_of_case(names: Collection[str], what: str) -> None:
    spellings = defaultdict(list)
    for name in names:
        spellings[name.casefold()].append(f'"{name}"')
    for alike in spellings.values():
        if len(alike) > 1:
            warn(f"the {what} {' and '.join(alike)} differ only in letter case, and stay apart")


def warn_of_equal_numbers(names: Collection[str], what: str) -> None:
    """pandas writes 13 as 13.0 in a column with blanks, and a spreadsheet 007 as 7."""
    numbers = set(filter(_NUMBER.fullmatch, names))
    if all(map(_PLAIN_INTEGER.fullmatch, numbers)):
        return
    spellings = defaultdict(list)
    for name in sorted(numbers):
        if not _is_version(name, numbers):
            spellings[Decimal(name.replace(",", "."))].append(f'"{name}"')
    alike = [" and ".join(each) for each in spellings.values() if len(each) > 1]
    if alike:
        others = f", as are {abridged(alike[1:], _LISTED_NAMES)}" if alike[1:] else ""
        advice = "They stay apart. If they are one, spell them alike"
        warn(f"the {what} {alike[0]} are the same number{others}. {advice}")


def _is_version(name: str, names: set[str]) -> bool:
    """Beside 3.9 or 3.11, the name 3.10 is not 3.1."""
    match = _VERSION.fullmatch(name)
    if not match:
        return False
    return any(f"{match[1]}.{int(match[2]) + step}" in names for step in (-1, 1))


def warn_of_dates(names: Collection[str], what: str) -> None:
    """A spreadsheet turns the genes MARCH1 and SEPT2 into days, and nothing turns them back."""
    dates = [f'"{name}"' for name in filter(_DATE.fullmatch, names)]
    numbers = [name for name in names if name.isdecimal()]
    if all(map(_counts_days_to_a_gene, numbers)):
        dates += [f'"{name}"' for name in numbers]
    if 0 < len(dates) < _MOSTLY_DATES * len(names):
        warn(
            f"among the {what}, a spreadsheet may have turned a name into a date: "
            f"{abridged(dates, _LISTED_NAMES)}. If so, type it again in a cell formatted as text"
        )


def _counts_days_to_a_gene(number: str) -> bool:
    """A date that has lost its format is a count of days. MARCH11 and SEPT15 are the last genes."""
    if len(number) != 5:
        return False
    day = _DAY_ZERO + timedelta(int(number))
    return 2000 <= day.year <= 2040 and day.month in (3, 9, 10, 12) and day.day <= 15
