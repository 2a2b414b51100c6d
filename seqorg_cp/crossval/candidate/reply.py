"""A candidate's reply, read from whatever it returned or printed."""

import json
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, NamedTuple

from ...problem.groups import Group, Order
from ...problem.numbers import EXACT_LIMIT, LARGEST, Number
from ...problem.parsing.fields import plain_number
from ...problem.quoting import quoted
from ...views.growth import COLUMNS
from ..user_code.dependencies import UNSEEN, Dependencies
from .request import Request

Entry = tuple[Group, frozenset[Group]]  # the arguments of λ


class Reply(NamedTuple):
    """A value, or else a symptom and the problem in words.

    The symptoms are raises, dies, hangs, starves (of memory or disk) and babbles (no valid answer).
    """

    value: Number | None = None
    symptom: str = ""
    problem: str = ""
    orders: tuple[Order, ...] | None = None  # in the order of the request's groups
    table: Mapping[Entry, Number] | None = None
    kind: str = ""  # tells this failure from others with the same symptom
    dependencies: Dependencies = UNSEEN  # what the candidate has read to give it
    counts: Mapping[str, Number] | None = None
    seconds: float | None = None  # of a function's own call


class _Babble(Exception):
    def __init__(self, answer: object, expected: str) -> None:
        super().__init__(f"answered {quoted(answer)}, which is not {expected}")


def reply_of(answer: Any, request: Request) -> Reply:
    """Read what a function returned: a cost, (cost, orders), or a dict."""
    try:
        if isinstance(answer, tuple | list) and len(answer) == 2:
            answer = {"cost": answer[0], "orders": answer[1]}
        if not isinstance(answer, Mapping):
            return Reply(_number(answer))
        if "cost" not in answer or not answer.keys() <= {"cost", "orders", "table", "counts"}:
            raise _Babble(list(answer), 'the key "cost" with any of "orders", "table" and "counts"')
        value = _number(answer["cost"])
        orders = answer.get("orders")
        table = answer.get("table")
        return Reply(
            value,
            orders=None if orders is None or value == math.inf else _orders(orders, request),
            table=None if table is None else _table(table, request),
            counts=None if answer.get("counts") is None else _counts(answer["counts"]),
        )
    except _Babble as babble:
        return Reply(None, "babbles", str(babble))


def printed_reply(line: str, request: Request) -> Reply:
    """Read what a command printed: a number, or JSON in which targets go by name."""
    answer = _parsed(line)
    if not isinstance(answer, dict):
        return reply_of(answer if isinstance(answer, int | float) else line, request)
    targets = dict(zip(request.names, request.groups, strict=True))

    def key_of(row: Any) -> Entry:
        return frozenset(row["group"]), frozenset(targets[name] for name in row["family"])

    if answer.get("table") is not None:
        try:
            rows = [(key_of(each), _infinite_if_null(each["value"])) for each in answer["table"]]
        except (KeyError, TypeError):
            form = 'a list of {"group", "family", "value"}, with the names of targets as the family'
            return Reply(None, "babbles", str(_Babble(answer["table"], form)))
        answer["table"] = SimpleNamespace(items=lambda: rows)  # a dict would hide a repeated entry
    if "cost" in answer:
        answer["cost"] = _infinite_if_null(answer["cost"])
    return reply_of(answer, request)


def _parsed(line: str) -> Any:
    for parse in (int, float, json.loads):
        with suppress(ValueError, RecursionError):
            return parse(line)
    return line


def _infinite_if_null(value: Any) -> Any:
    return math.inf if value in (None, "inf") else value


def _number(answer: Any) -> Number:
    if type(answer) is int and abs(answer) < EXACT_LIMIT:
        return answer
    if isinstance(answer, numbers.Real | Decimal) and not isinstance(answer, bool):
        value = plain_number(answer)
        if abs(value) <= LARGEST * 1e9 or value == math.inf:
            is_surely_whole = abs(value) < EXACT_LIMIT and value % 1 == 0
            return int(value) if is_surely_whole else value
    raise _Babble(answer, "a cost")


def _counts(answer: Any) -> dict[str, Number]:
    if not isinstance(answer, Mapping):
        raise _Babble(answer, "a dict of counts by name")
    counts = {}
    for name, count in answer.items():
        if not isinstance(name, str) or name in COLUMNS:
            raise _Babble(name, f"a name for a count: any text but {', '.join(COLUMNS)}")
        is_number = isinstance(count, numbers.Real | Decimal) and not isinstance(count, bool)
        if not is_number or not abs(plain_number(count)) <= LARGEST:
            raise _Babble(count, f"a finite number, as the count {quoted(name)} must be")
        counts[str(name)] = plain_number(count)
    return counts


def _names(answer: Any, expected: str) -> tuple[str, ...]:
    if isinstance(answer, str) or not isinstance(answer, Iterable):
        raise _Babble(answer, expected)
    names = tuple(answer)
    if not all(isinstance(name, str) for name in names):
        raise _Babble(answer, expected)
    return tuple(map(str, names))


def _orders(answer: Any, request: Request) -> tuple[Order, ...]:
    if isinstance(answer, Mapping) and answer.keys() == set(request.names):
        answer = [answer[name] for name in request.names]
    is_list = isinstance(answer, Iterable) and not isinstance(answer, Mapping | Set | str)
    orders = list(answer) if is_list else None
    if orders is None or len(orders) != len(request.groups):
        raise _Babble(answer, f"an order for each of the {len(request.groups)} targets")
    for order in orders:
        if isinstance(order, Set):
            raise _Babble(order, "an order")
    return tuple(_names(order, "an order of elements") for order in orders)


def _table(answer: Any, request: Request) -> dict[Entry, Number]:
    if not hasattr(answer, "items"):
        raise _Babble(answer, "a table that maps (group, family) to a cost")
    table: dict[Entry, Number] = {}
    targets = set(request.groups)
    # A table has few distinct groups and families, and checking them takes most of the time.
    known_groups: set[Group] = set()
    known_families: set[frozenset[Group]] = set()
    for key, value in answer.items():
        if not isinstance(key, tuple) or len(key) != 2 or not isinstance(key[1], Iterable):
            raise _Babble(key, "a pair (group, family)")
        group, family = key
        if not (isinstance(group, frozenset) and group in known_groups):
            group = frozenset(_names(group, "a group of elements"))
            known_groups.add(group)
        if not (isinstance(family, frozenset) and family in known_families):
            family = frozenset(frozenset(_names(target, "a target")) for target in family)
            known_families.add(family)
        if not family <= targets or not group <= request.cost.weights.keys():
            raise _Babble(key, "a group of elements with a family of targets")
        number = _number(value)
        if table.setdefault((group, family), number) != number:
            raise _Babble(key, "given one value only")
    return table


def hung(seconds: float) -> Reply:
    return Reply(None, "hangs", f"gave no answer in {seconds:g} s")


def died(code: int, last_words: str = "") -> Reply:
    how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
    named = re.findall(r"\w+(?:Error|Exception)\b", last_words)
    problem = f"{how}: {last_words}" if last_words else how
    return Reply(None, "dies", problem, kind=f"{how} {named[:1]}")
