"""Tables that list the members of each target: in a row, in a column, or as GMT gene sets."""

import re
from collections import defaultdict
from itertools import chain

from ...problem.errors import InputError, warn
from .cells import Cell, Row, as_row, distinct_names, is_heading, shape
from .states import MISSING, Groups, States

_SYMBOL = re.compile("[A-Z][A-Z0-9]{2,7}")


def parse_baskets(rows: list[Row], states: States) -> Groups:
    """A row has a target's members, and no name."""
    return {f"f{number}": _members(row, states) for number, row in enumerate(rows, 1)}


def parse_rows(rows: list[Row], states: States) -> Groups:
    """A row has a target's name, and then its members."""
    first, *rest = rows
    below = {cell.text for row in rest for cell in row[1:] if cell.text}
    may_be_header = rest and below.isdisjoint(cell.text for cell in first[1:])
    if may_be_header:
        if is_heading(first[:1]):
            advice = "If it is data, put a header above it."
            warn(f"line {first[0].line} is skipped as a header. {advice}")
            rows = rest
        elif all(shape(row[0].text) != shape(first[0].text) for row in rest):
            advice = "If it is a header, remove it."
            warn(f"line {first[0].line} is read as a target. {advice}")
    advice = ". To number the targets, give --format baskets --drop 1. For a row per membership, "
    return _named(_without_repeats(rows), states, advice + "see --pairs.")


def parse_columns(rows: list[Row], states: States) -> Groups:
    """A column has a target's name, and below it its members."""
    columns = defaultdict(list)
    for cell in chain.from_iterable(rows[1:]):
        columns[cell.column].append(cell)
    headers = {cell.column: cell for cell in rows[0] if cell.text}
    for column, cells in columns.items():
        if column not in headers and any(cell.text for cell in cells):
            raise InputError(f"column {column} has members, and no name in line {rows[0][0].line}")
    return _named([[name, *columns[column]] for column, name in headers.items()], states)


def parse_gmt(text: str) -> Groups:
    """A line has a name, a description and the members, with tabs between."""
    lines = enumerate(text.split("\n"), 1)
    rows = [as_row(n, map(str.strip, line.split("\t"))) for n, line in lines if line.strip()]
    for row in rows:
        if len(row) < 2:
            raise InputError(f"line {row[0].line} needs tabs between name, description and members")
    member = _member_as_description(rows)
    if member:
        warn(
            f'{member.place}: "{member.text}" is skipped as a description, but looks like a '
            "member. If the lines have no descriptions, give --format rows"
        )
    advice = ". To number the targets, give --format baskets --drop " + ("1" if member else "1-2")
    return _named(_without_repeats([[row[0], *row[2:]] for row in rows]), States(), advice)


def _member_as_description(rows: list[Row]) -> Cell | None:
    """Return a description that other lines list, or that is spelt as members are."""
    members = {cell.text for row in rows for cell in row[2:]}
    doubtful = [
        description
        for name, description, *own in rows
        if description.text not in ("", name.text, *(cell.text for cell in own))
        and not MISSING.fullmatch(description.text.upper())
    ]
    listed = next((cell for cell in doubtful if cell.text in members), None)
    shapes = {shape(text) for text in members if not text.isdecimal()}
    texts = {cell.text for cell in doubtful}
    are_alike = set(map(shape, texts)) <= shapes or _are_gene_symbols(texts)
    return listed or (doubtful[0] if are_alike and len(doubtful) == len(rows) > 0 else None)


def _are_gene_symbols(texts: set[str]) -> bool:
    """Unlike sources such as KEGG, some have digits, and unlike ids, they have several shapes."""
    has_digits = not all(map(str.isalpha, texts))
    return has_digits and all(map(_SYMBOL.fullmatch, texts)) and len(set(map(shape, texts))) > 1


def _without_repeats(rows: list[Row]) -> list[Row]:
    """Keep the first of the rows that have the same name and the same members."""
    firsts: dict[tuple[str, frozenset[str]], Row] = {}
    repeats = []
    for row in rows:
        members = frozenset(cell.text for cell in row[1:] if cell.text)
        if firsts.setdefault((row[0].text, members), row) is not row:
            repeats.append(row[0])
    if repeats:
        others = f", like {len(repeats) - 1} more" if len(repeats) > 1 else ""
        warn(f'line {repeats[0].line} repeats "{repeats[0].text}", which is read once{others}')
    return list(firsts.values())


def _named(rows: list[Row], states: States, advice: str = "") -> Groups:
    names = distinct_names((row[0] for row in rows), "target", advice)
    return {name: _members(row[1:], states) for name, row in zip(names, rows, strict=True)}


def _members(cells: list[Cell], states: States) -> list[str]:
    return [cell.name("an element") for cell in cells if states.is_member(cell.text)]
