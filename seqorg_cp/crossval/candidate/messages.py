"""The request in the form in which a candidate gets it, and its reply."""

import json
import math
import numbers
import re
import reprlib
from collections.abc import Collection, Iterable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import permutations
from types import SimpleNamespace
from typing import Any, NamedTuple

from ...problem.costs import Cost
from ...problem.errors import InputError, TooLarge
from ...problem.groups import Group, Order, steps_inside
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT, LARGEST, Number
from ...problem.parsing.specs import constraint_spec, table_spec

_LARGEST_TABLED_TARGET = 16
Entry = tuple[Group, frozenset[Group]]  # the arguments of λ


@dataclass(frozen=True, eq=False)
class GivenCost(Cost):
    """An instance's cost as a candidate gets it: a function of any iterable and an element."""

    kind = "given"
    has_formula = False

    true_cost: Any = None
    targets: tuple[Group, ...] = ()
    is_symmetric: bool = False  # both orders of a pair then cost as much as the cheaper one
    is_decoy: bool = False

    def __call__(self, group: Iterable[str], element: str) -> Number:
        members = frozenset(group)
        if self.is_symmetric and len(members) == 1:
            ways = permutations([*members, element])
            price = min(self._price((), a) + self._price((a,), b) for a, b in ways)
        else:
            price = self._price(members, element)
        return 2 * price + bool(members) if self.is_decoy else price

    def _price(self, group: Collection[str], element: str) -> Number:
        try:
            return self.true_cost(group, element)
        except (InputError, IndexError):
            if any({*group, element} <= target for target in self.targets):
                raise
            return math.inf  # a step outside all targets need not have a price

    __hash__ = object.__hash__  # a candidate may key a cache on its cost function
    __eq__ = object.__eq__


class Request:
    """Unless `general`, it is in the book's setting, which has the same optimum.

    That means distinct non-empty targets and, with free first steps and no constraints, the cheaper
    order of a pair for both its orders.
    """

    def __init__(self, instance: Instance, general: bool) -> None:
        groups = [frozenset(sorted(group)) for group in instance.groups.values()]
        self.groups = groups if general else [group for group in dict.fromkeys(groups) if group]
        self.names = [f"f{number}" for number in range(1, len(self.groups) + 1)]
        is_symmetric = not general and instance.cost.free_start and not instance.constraints
        self.cost = GivenCost(
            instance.weights,
            "free" if instance.cost.free_start else "charged",
            true_cost=instance.cost,
            targets=instance.targets,
            is_symmetric=is_symmetric,
        )
        self._asked = instance

    @cached_property
    def instance(self) -> Instance:
        """The instance that the candidate's orders and table are judged by."""
        named = self._asked.replace(groups=dict(zip(self.names, self.groups, strict=True)))
        vars(named)["cost"] = self.cost  # no spec can state it
        return named

    @property
    def constraints(self) -> list[dict[str, Any]]:
        """Those of the instance file. A budget's cost is a table, as a candidate has no weights."""
        return [constraint_spec(each, self.table_of) for each in self._asked.constraints]

    def table_of(self, cost: Cost) -> dict[str, Any]:
        if any(len(group) > _LARGEST_TABLED_TARGET for group in self.groups):
            limit = f"targets of up to {_LARGEST_TABLED_TARGET} elements"
            raise TooLarge(f"this candidate gets every step listed, so only {limit}")
        return table_spec({step: cost(*step) for step in steps_inside(self.groups)})


class Reply(NamedTuple):
    """A value, or else a symptom, such as raises, hangs or babbles, and the problem in words."""

    value: Number | None = None
    symptom: str = ""
    problem: str = ""
    orders: tuple[Order, ...] | None = None  # in the order of the request's groups
    table: Mapping[Entry, Number] | None = None
    kind: str = ""  # tells this failure from others with the same symptom


class _Babble(Exception):
    def __init__(self, answer: object, expected: str) -> None:
        super().__init__(f"answered {reprlib.repr(answer)}, which is not {expected}")


def reply_of(answer: Any, request: Request) -> Reply:
    """Read what a function returned: a cost, (cost, orders), or a dict."""
    try:
        if isinstance(answer, tuple | list) and len(answer) == 2:
            answer = {"cost": answer[0], "orders": answer[1]}
        if not isinstance(answer, Mapping):
            return Reply(_number(answer))
        if "cost" not in answer or not answer.keys() <= {"cost", "orders", "table"}:
            raise _Babble(list(answer), 'the key "cost" with "orders" or "table" or both')
        value, orders, table = _number(answer["cost"]), answer.get("orders"), answer.get("table")
        return Reply(
            value,
            orders=None if orders is None or value == math.inf else _orders(orders, request),
            table=None if table is None else _table(table, request),
        )
    except _Babble as babble:
        return Reply(None, "babbles", str(babble))


def printed_reply(line: str, request: Request) -> Reply:
    """Read what a command printed: a number, or JSON in which targets go by name."""
    for parse in (int, float, json.loads):
        with suppress(ValueError, RecursionError):
            answer = parse(line)
            break
    else:
        answer = line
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


def _infinite_if_null(value: Any) -> Any:
    return math.inf if value in (None, "inf") else value


def _number(answer: Any) -> Number:
    if isinstance(answer, numbers.Real | Decimal) and not isinstance(answer, bool):
        value = int(answer) if isinstance(answer, numbers.Integral) else float(answer)
        if abs(value) <= LARGEST * 1e9 or value == math.inf:
            return int(value) if abs(value) < EXACT_LIMIT and value % 1 == 0 else value
    raise _Babble(answer, "a cost")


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
    if not is_list or len(orders := list(answer)) != len(request.groups):
        raise _Babble(answer, f"an order for each of the {len(request.groups)} targets")
    for unordered in (order for order in orders if isinstance(order, Set)):
        raise _Babble(unordered, "an order")
    return tuple(_names(order, "an order of elements") for order in orders)


def _table(answer: Any, request: Request) -> dict[Entry, Number]:
    if not hasattr(answer, "items"):
        raise _Babble(answer, "a table that maps (group, family) to a cost")
    table: dict[Entry, Number] = {}
    targets = set(request.groups)
    for key, value in answer.items():
        if not isinstance(key, tuple) or len(key) != 2 or not isinstance(key[1], Iterable):
            raise _Babble(key, "a pair (group, family)")
        group = frozenset(_names(key[0], "a group of elements"))
        family = frozenset(frozenset(_names(target, "a target")) for target in key[1])
        if not family <= targets or not group <= request.cost.weights.keys():
            raise _Babble(key, "a group of elements with a family of targets")
        if table.setdefault((group, family), number := _number(value)) != number:
            raise _Babble(key, "given one value only")
    return table


def hung(seconds: float) -> Reply:
    return Reply(None, "hangs", f"gave no answer in {seconds:g} s")


def died(code: int, last_words: str = "") -> Reply:
    how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
    named = re.findall(r"\w+(?:Error|Exception)\b", last_words)
    problem = f"{how}: {last_words}" if last_words else how
    return Reply(None, "dies", problem, kind=f"{how} {named[:1]}")
