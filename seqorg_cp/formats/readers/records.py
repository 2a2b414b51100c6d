"""JSON records, in a list or one a line, as the lines of a long table. A key is a column."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from ...problem.errors import InputError
from ..json_file import parse_json
from .cells import all_differ
from .doubts import Doubts, NoLiteralReading
from .dropping import column_called
from .odd_cells import as_pairs
from .splitting import Line

Record = dict[str, list[Any]]  # the values under each key, where "a.b" is the key b inside a


def records_in(text: str, key: str = "") -> list[Record]:
    """Return none if the JSON has another shape. A `key` that they have tells more shapes."""
    lines = [line for line in text.split("\n") if line.strip()]
    is_one_a_line = len(lines) > 1 and all(
        line.strip()[0] + line.strip()[-1] == "{}" for line in lines
    )
    content = list(map(parse_json, lines)) if is_one_a_line else parse_json(text)
    if isinstance(content, dict) and "groups" not in content:
        content = _rows_in(content, key)
    if not isinstance(content, list) or not all(isinstance(each, dict) for each in content):
        return []
    records: list[Record] = [{} for _ in content]
    for record, value in zip(records, content, strict=True):
        _gather(record, value, "")
    return records


def _rows_in(content: dict[str, Any], key: str) -> object:
    """A data frame is saved by column or by row, and a service answers {"n": 2, "data": [...]}."""
    lists = [value for value in content.values() if isinstance(value, list)]
    objects = [value for value in content.values() if isinstance(value, dict)]
    if key.casefold() in map(str.casefold, content):
        if len(lists) == len(content) and len(set(map(len, lists))) == 1:
            return [dict(zip(content, row, strict=True)) for row in zip(*lists, strict=True)]
        if len(objects) == len(content):
            return [{name: cells.get(row) for name, cells in content.items()} for row in objects[0]]
    if key and len(objects) == len(content):
        return objects
    return lists[0] if len(lists) == 1 else None


def refusal_of_records(records: list[Record]) -> Exception:
    reading = as_pairs(_keys(records))._replace(condition="each has a target and its elements")
    return NoLiteralReading("is a list of JSON records", reading)


def doubt_columns(content: Any, doubts: Doubts) -> None:
    """An object of lists is a family. But a target repeats no member, as a column does."""
    if not isinstance(content, dict) or len(content) < 2 or "groups" in content:
        return
    lists = [list(map(_text, each)) for each in content.values() if isinstance(each, list)]
    is_even = len(lists) == len(content) and len(set(map(len, lists))) == 1
    if is_even and not all(map(all_differ, lists)):
        cause = "its lists are equally long and repeat a name, as the columns of a table do"
        doubts.add(cause, as_pairs(list(content)), as_is="each list is a target")


def record_lines(records: list[Record], columns: tuple[str, ...]) -> Iterator[Line]:
    """Yield a header, and a line per membership. Its number is that of its record."""
    keys = _keys(records)
    headings = dict(enumerate(keys, 1))
    picked = [headings[column_called(each, headings, len(keys), "{}")] for each in columns]
    rest = [key for key in keys if key not in picked]  # one of them may deny a membership
    yield Line(0, picked + rest)
    for number, record in enumerate(records, 1):
        beside = [_text(record.get(key, [None])[0]) for key in rest]
        targets, *others = ([_text(value) for value in record.get(key, [])] for key in picked)
        if len(targets) > 1 and any(len(values) > 1 for values in others):
            raise InputError(f"record {number} has several targets and several elements")
        for texts in product(*(values or [""] for values in (targets, *others))):
            yield Line(number, [*texts, *beside])


def _gather(record: Record, value: Any, key: str) -> None:
    if isinstance(value, dict):
        for inner, each in value.items():
            _gather(record, each, f"{key}.{inner}" if key else inner)
    elif isinstance(value, list):
        for each in value:
            _gather(record, each, key)
    else:
        record.setdefault(key, []).append(value)


def _keys(records: list[Record]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record))


def _text(value: object) -> str:
    return "" if value is None else str(value).strip()
