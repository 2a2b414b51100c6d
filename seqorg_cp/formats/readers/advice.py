"""What to try with a table that is no matrix."""

import shlex
from collections import Counter
from collections.abc import Sequence

from .cells import Row
from .long_table import zeros_in
from .states import States, is_number

LISTS = (
    "If a row lists a target's members, give --format baskets, or --format rows if it starts with "
    "the target's name. For a target a column give --format columns"
)
_ANY_CELL = (
    "If any filled cell means present, give --present '*', with --drop for the columns that only "
    "describe a row, and --transpose if the targets are the columns"
)
_SAMPLE = 5000  # rows


def other_layout(rows: list[Row], states: States, fault: str) -> str:
    """Return the matrix's fault with advice, or in its place if its own advice would mislead."""
    body = [[cell.text for cell in row] for row in rows[1:_SAMPLE]]
    filled = [text for row in body for text in row[1:] if text]
    is_wordy = 2 * sum(not states.is_mark(t) and not is_number(t) for t in filled) > len(filled)
    fault, are_names = fault.rstrip("."), is_wordy and 2 * len(set(filled)) > len(filled)
    if are_names:  # it would be no use to map them one by one
        fault = fault.partition(". Say what")[0].partition(". Leave out")[0]
    if not body or any(len(row) != len(rows[0]) for row in body):
        return f"{fault}. {LISTS}." if is_wordy or not filled else f"{fault}."
    columns = list(zip(*body, strict=True))
    others = sum(2 * sum(map(states.is_mark, each)) <= len(each) for each in columns)
    may_be_long = 2 * others >= len(columns) and others >= 2
    if may_be_long and len(set(columns[0])) < len(body):
        fault, are_names = "is no matrix, as its first column repeats", False
    advice = [_as_pairs(rows[0], columns)] if may_be_long else []
    counts = [{t for t in each if is_number(t) and not states.is_mark(t)} for each in columns[1:]]
    if (
        "--present" in fault
        and len(set().union(*counts)) > 1
        and 2 * sum(map(bool, counts)) > len(counts)
    ):
        advice.insert(0, "If the cells are counts, give --present '*'")
    return ". ".join([fault, *advice, *[_ANY_CELL] * are_names, *[LISTS] * is_wordy]) + "."


def _as_pairs(first: Row, columns: list[tuple[str, ...]]) -> str:
    listed = ", ".join(f'{cell.column} "{cell.text}"' for cell in first[:20])
    advice = [
        "If it has a row per membership, pick two columns with --pairs TARGET,ELEMENT, by header "
        f"or by number: {listed}"
    ]
    for cell, column in zip(first, columns, strict=True):
        if separator := list_separator(column):
            advice.append(
                f"If column {cell.column} holds lists, add --split {shlex.quote(separator)}"
            )
        if warning := zeros_in(str(cell.column), Counter(column)):
            advice.append(f"But {warning}")
    return ". ".join(advice)


def list_separator(texts: Sequence[str]) -> str:
    """Return the sign that parts many of the cells into names, if some of those come again."""
    for sign in "|;,":
        lists = [text for text in texts if sign in text and not is_number(text)]
        parts = [part.strip() for text in set(texts) for part in text.split(sign)]
        if 3 * len(lists) >= len(texts) and (
            len(set(parts)) < len(parts) or len(lists) == len(texts)
        ):
            return sign
    return ""
