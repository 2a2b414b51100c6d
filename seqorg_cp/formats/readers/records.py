"""JSON records, in a list or one a line, as the lines of a long table. A key is a column."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from ...problem.errors import InputError
from ..json_file import parse_json
from .doubts import NoLiteralReading
from .dropping import column_called
from .odd_cells import as_pairs
from .splitting import Line

Record = dict[str, list[Any]]  # the values under each key, where "a.b" is the key b inside a


def records_in(text: str) -> list[Record]:
    """Return none if the JSON has another shape."""
    lines = [line for line in text.split("\n") if line.strip()]
    is_one_a_line = len(lines) > 1 and all(
        line.strip()[0] + line.strip()[-1] == "{}" for line in lines
    )
    content = list(map(parse_json, lines)) if is_one_a_line else parse_json(text)
    if isinstance(content, dict) and "groups" not in content:  # such as {"count": 2, "data": [...]}
        lists = [value for value in content.values() if isinstance(value, list)]
        content = lists[0] if len(lists) == 1 else None
    if not isinstance(content, list) or not all(isinstance(each, dict) for each in content):
        return []
    records: list[Record] = [{} for _ in content]
    for record, value in zip(records, content, strict=True):
        _gather(record, value, "")
    return records


def refusal_of_records(records: list[Record]) -> Exception:
    reading = as_pairs(_keys(records))._replace(condition="each has a target and its elements")
    return NoLiteralReading("is a list of JSON records", reading)


def record_lines(records: list[Record], columns: tuple[str, ...]) -> Iterator[Line]:
    """Yield a header, and a line per membership. Its number is that of its record."""
    keys = _keys(records)
    headings = dict(enumerate(keys, 1))
    picked = [headings[column_called(each, headings, len(keys), "{}")] for each in columns]
    yield Line(0, picked)
    for number, record in enumerate(records, 1):
        targets, *others = ([_text(value) for value in record.get(key, [])] for key in picked)
        if len(targets) > 1 and any(len(values) > 1 for values in others):
            raise InputError(f"record {number} has several targets and several elements")
        for texts in product(*(values or [""] for values in (targets, *others))):
            yield Line(number, list(texts))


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
