"""JSON files: the instance and the result."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from ..problem.errors import InputError, suggestion
from ..problem.instance import Instance
from ..problem.parsing.fields import as_record

MAX_NESTING = 32  # far more than any file needs, and far less than would overflow the stack
_LEVELS_WITH_LINES = 3  # down to a step of a cost table

_OPTIONAL_KEYS = ("name", "description", "weights", "cost", "constraints")
_NOT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[^"\[\]{}]++', re.DOTALL)


def parse_json(text: str) -> Any:
    """Parse JSON, and refuse a key that is given twice."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        if len(content) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"the key {json.dumps(key, ensure_ascii=False)} is given twice")
        return content

    depths = accumulate(1 if each in "[{" else -1 for each in _NOT_BRACKETS.sub("", text))
    if any(depth > MAX_NESTING for depth in depths):
        raise InputError(f"is nested deeper than the limit of {MAX_NESTING} levels")
    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with too many digits") from None


def parse_instance(content: Any) -> Instance:
    refuse_a_sweep(content)
    if _is_plain_family(content):
        return Instance(content)
    if not isinstance(content, dict) or not suggestion("groups", content):
        raise InputError(
            'is JSON of a shape that is not read. Write {"soup": ["leek", "salt"], ...}, or '
            '{"groups": ...} with that or a list of lists.'
        )
    return Instance(**as_record(content, "the instance", ["groups"], _OPTIONAL_KEYS))


def refuse_a_sweep(content: Any) -> None:
    has_points = isinstance(content, dict) and "points" in content
    if has_points and isinstance(content.get("unlimited"), dict):
        raise InputError(
            'is a saved sweep, and no instance or result. Each of its "points" is a result: '
            "save that to a file of its own."
        )


def _is_plain_family(content: Any) -> bool:
    """Tell an object with a list of names per target from an instance file, even a misspelt one."""
    if not isinstance(content, dict) or content.keys() <= {"groups", *_OPTIONAL_KEYS}:
        return False
    are_flat_lists = all(isinstance(each, list) and _is_flat(each) for each in content.values())
    return are_flat_lists and any(content.values())


def _is_flat(values: Iterable[object]) -> bool:
    return not any(isinstance(value, dict | list) for value in values)


def dumps(content: Any, indent: int = 0) -> str:
    """Return JSON with a line per target, step or constraint."""
    if indent < _LEVELS_WITH_LINES and isinstance(content, dict | list):
        values = content.values() if isinstance(content, dict) else content
        if not _is_flat(values):
            lines = [dumps(value, indent + 1) for value in values]
            opening, closing = "[]"
            if isinstance(content, dict):
                lines = [f"{dumps(key)}: {line}" for key, line in zip(content, lines, strict=True)]
                opening, closing = "{}"
            body = ",\n".join(" " * (indent + 1) + line for line in lines)
            return f"{opening}\n{body}\n{' ' * indent}{closing}"
    return json.dumps(content, allow_nan=False)
