"""Warnings that a text was recognized as one format, and resembles another."""

import re
import shlex
from collections.abc import Iterator

from ..problem.errors import warn
from .readers.cells import all_differ, most, spaced_words
from .readers.long_table import is_header_of
from .readers.text import ListLine, list_lines

SAMPLE = 20_000  # characters, in which a sign of a format must show
AS_A_LIST = "If it is a target a line, give --format txt"

_MARKUP = re.compile(r"^\s*[-*+•]\s|[\[{]|^\s*\(.*\)|\||\s(=|->|=>|&)\s")
_STATES = re.compile(r"[01?-]{4,}")


def warn_if_a_fair_list(text: str, read_as: str) -> None:
    """A list of members would neither repeat one nor hold a string of states."""
    rows = [line.words for line in list_lines(text[:SAMPLE])]
    if all(all_differ(row) and not any(map(_STATES.fullmatch, row)) for row in rows):
        warn(f"the text is read as {read_as}. {AS_A_LIST}")


def warn_if_no_list(text: str) -> None:
    doubt = next(_resemblances(list_lines(text)), None)
    if doubt:
        warn(f"the text is read as a target a line, but {doubt}")


def _resemblances(lines: list[ListLine]) -> Iterator[str]:
    rows = [line.words for line in lines]
    if most(not all_differ(row) for row in rows):
        yield "most lines repeat a member. If it is a matrix, give --format matrix"
    if most(_MARKUP.search(line.members) and not line.is_bracketed for line in lines):
        yield "brackets, bars and the like are read as names. Write a line as name: a, b, c"
    if most(line.name for line in lines):  # no table has a colon after each name
        return
    if _has_names_and_descriptions(lines):
        yield "each line may start with a name and a description. If so, give --format gmt"
    if most(row and _STATES.fullmatch(row[-1]) for row in rows):
        yield "lines end in strings of states. If it is a matrix, give --format matrix"
    if most("\t" in line.members and " " in line.members.strip() for line in lines):
        yield "spaces part members too. If only tabs do, give --format baskets, or rows with names"
    is_even = len({len(row) for row in rows}) == 1
    if len(rows) > 2 and is_even and len(rows[0]) > 1:
        yield from _as_a_table([spaced_words(line.members) for line in lines], rows)
    if _holds_counts(rows):
        yield "it seems to hold counts, as a hypergraph's file does. If so, remove them"


def _has_names_and_descriptions(lines: list[ListLine]) -> bool:
    """Between tabs stand a name that is nowhere else, one and the same remark, and members."""
    rows = [line.members.strip().split("\t") for line in lines]
    if len(rows) < 2 or min(map(len, rows)) < 3:
        return False
    names = [row[0] for row in rows]
    remarks = {row[1] for row in rows}
    members = [member for row in rows for member in row[2:]]
    are_apart = remarks.union(names).isdisjoint(members)
    return len(remarks) == 1 and all_differ(names) and are_apart and not all_differ(members)


def _holds_counts(rows: list[list[str]]) -> bool:
    if len(rows) <= 3:  # so few numbers fit by chance
        return False
    first, *rest = rows
    counts_the_rows = len(first) <= 3 and str(len(rest)) in first
    rows_count_their_members = all(row[:1] == [str(len(row) - 1)] for row in rest)
    return counts_the_rows or rows_count_their_members


def _as_a_table(spaced: list[list[str]], rows: list[list[str]]) -> Iterator[str]:
    """Equally long lines may be a table. If its first column repeats, it has no row per target."""
    first, *others = zip(*rows, strict=True)
    if len(others) > 1 and all_differ(first):
        if all("." in word for column in others for word in column[1:]):
            yield "it may be a table of measurements. If so, give --format matrix --present '*'"
    elif len(others) > 1:
        if set(first).isdisjoint(set().union(*others)) or first[0].isdecimal():
            yield "it may have a row per membership. If so, pick two columns with --pairs"
    elif all_differ(first):
        if set(others[0][1:]) == {"0", "1"}:
            yield "its second column holds 0 and 1. If it is a matrix, give --format matrix"
    else:
        pairs = spaced if {len(row) for row in spaced} == {2} else rows
        picked = shlex.quote(",".join(pairs[0])) if is_header_of(pairs) else "1,2"
        yield f"it may be pairs of target and element. If so, give --pairs {picked}"
