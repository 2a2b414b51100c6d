"""Names that a person or a program may have respelt: in another case, as a number or as a date."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from .doubts import Doubts, Reading, cited, listed, option
from .family import Family
from .options import Options

_MOSTLY_DATES = 0.8  # of the names. With so many, the dates are meant.

# A comma before three digits may part thousands.
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*|,(?!\d{3}$)\d+)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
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


def respelt(family: Family, options: Options) -> dict[str, set[str]]:
    """Return the groups, with each name in its first spelling if the spellings are merged."""
    used = set().union(*family.groups.values())
    element_lines = {name: line for name, line in family.element_lines.items() if name in used}
    elements = first_spellings(element_lines, "element", options)
    targets = first_spellings(family.target_lines, "target", options)
    _doubt_dates(element_lines, options.doubts)
    groups: dict[str, set[str]] = defaultdict(set)
    for name, group in family.groups.items():
        members = {elements.get(each, each) for each in group} if elements else group
        groups[targets.get(name, name)] |= members
    return groups


def first_spellings(lines: Mapping[str, int], kind: str, options: Options) -> dict[str, str]:
    """Return the names that are to be merged into an earlier one, each with that."""
    firsts: dict[object, str] = {}
    later = {}
    for name in lines:
        first = firsts.setdefault(name if _is_version(name, lines) else spelling_key(name), name)
        if first != name:
            later[name] = first
    if options.merge_spellings or not later:
        return later
    (name, first), *others = later.items()
    both = f"{cited(name)} and {cited(first)} in line {lines[first]}"
    cause = f"line {lines[name]}: {both} may be two spellings of one {kind}"
    if others:  # either option settles them all
        cause += f". So may {listed(' and '.join(map(cited, pair)) for pair in others)}"
    merged = Reading("they are", "--merge-spellings")
    options.doubts.add(cause, merged, as_is=f"they are two {kind}s")
    return {}


def spelling_key(name: str) -> object:
    """pandas writes 13 as 13.0 in a column with blanks, and a spreadsheet 007 as 7."""
    if _NUMBER.fullmatch(name):
        return Decimal(name.replace(",", "."))
    if name.isascii():  # as most are, and the rest is slow
        return name.lower().rstrip(".")
    with suppress(UnicodeError):  # a file that is joined from two may spell "è" as "Ã¨" too
        name = name.encode("cp1252").decode()
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")  # a list may end a sentence


def _is_version(name: str, names: Collection[str]) -> bool:
    """Beside 3.9 or 3.11, the name 3.10 is not 3.1."""
    match = _VERSION.fullmatch(name)
    if not match:
        return False
    return any(f"{match[1]}.{int(match[2]) + step}" in names for step in (-1, 1))


def _doubt_dates(lines: Mapping[str, int], doubts: Doubts) -> None:
    """A spreadsheet turns the genes MARCH1 and SEPT2 into days, and nothing turns them back."""
    dates = list(filter(_DATE.fullmatch, lines))
    numbers = [name for name in lines if name.isdecimal()]
    if all(map(_counts_days_to_a_gene, numbers)):
        dates += numbers
    if 0 < len(dates) < _MOSTLY_DATES * len(lines):
        turned = f"a spreadsheet may have turned a name into a date: {listed(map(cited, dates))}"
        left_out = Reading("it is no element", option("absent", dates[0]))
        as_is = "each date stands for one element, and that has no other name in the file"
        doubts.add(f"line {lines[dates[0]]}: {turned}", left_out, as_is=as_is)


def _counts_days_to_a_gene(number: str) -> bool:
    """A date that has lost its format is a count of days. MARCH11 and SEPT15 are the last genes."""
    if len(number) != 5:
        return False
    day = _DAY_ZERO + timedelta(int(number))
    return 2000 <= day.year <= 2040 and day.month in (3, 9, 10, 12) and day.day <= 15
