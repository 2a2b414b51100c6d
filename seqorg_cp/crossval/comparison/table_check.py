"""Finds the first wrong entry in the table of a candidate's DP.

The entry λ(g, s) is the least cost of building the targets s from the group g. Entries are checked
from the leaves up, so the one that is blamed is wrong although its inputs are right. The book's DP
passes most entries quickly. Any other is solved by both sides, as an instance of its own, so that
no entry is blamed on the word of one solver.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ...problem.constraints import Before, Connected, Forbid
from ...problem.errors import SolverError
from ...problem.groups import Group, Order, braces, steps_at_most, steps_inside
from ...problem.instance import Instance
from ...problem.numbers import Number, show
from ...problem.parsing.specs import table_spec
from ...solvers.normalized.graph import in_books_setting
from ...solvers.normalized.solver import NormalizedDP
from ..candidate.reply import Entry
from ..candidate.request import Request
from .candidate_numbers import matches
from .runs import proofs_of
from .solvers import ComparedSolvers
from .verdict import Verdict, judge

# Up to these the book's DP is quick. Beyond, each entry is solved apart.
_QUICK_TARGETS = 10
_QUICK_STEPS = 20_000

_MAX_STEPS = 200_000  # of one entry, whose prices are all listed
_SINGLES_SKIPPED = (
    ". The entries at one-element groups were skipped, and the cause may lie there: with --first "
    "charged they are checked"
)


class _RightValue(NamedTuple):
    value: Number
    how: str  # it comes about, in words


class Unchecked(Exception):
    """The table could not be checked in full. The message says why."""


def first_wrong_entry(
    request: Request, table: Mapping[Entry, Number], solvers: ComparedSolvers
) -> Verdict | None:
    instance = request.instance
    if not instance.only_filters_steps:
        raise Unchecked("λ is defined under no constraints but forbid, before and connected")
    is_integral = request.cost.true_cost.is_integral
    book = _books_dp_if_quick(instance)
    # With free first steps, such an entry depends on which in-edge a DP gives each pair.
    skips_singles = instance.cost.free_start and any(len(group) == 1 for group, _ in table)
    for group, family in sorted(table, key=_leaves_first):
        if (skips_singles and len(group) == 1) or not _can_be_formed(instance, group):
            continue
        value = table[group, family]
        left = [target for target in family if target != group]
        if not left:
            right = _RightValue(0, "nothing is left to build")
        elif not all(group < target for target in left):
            right = _RightValue(math.inf, "a target lacks the group")
        elif book and matches(value, _from_book(book, instance, group, left), is_integral):
            continue
        else:
            right = _confirmed(instance, group, left, solvers)
        if not matches(value, right.value, is_integral):
            return _blame((group, family), value, right, skips_singles)
    return None


def _books_dp_if_quick(instance: Instance) -> NormalizedDP | None:
    if len(instance.targets) > _QUICK_TARGETS or steps_at_most(instance.targets) > _QUICK_STEPS:
        return None
    return NormalizedDP(instance)


def _leaves_first(entry: Entry) -> tuple[object, ...]:
    """An entry's inputs have a larger group, or a smaller family."""
    group, family = entry
    return -len(group), len(family), sorted(group), sorted(map(sorted, family))


def _can_be_formed(instance: Instance, group: Group) -> bool:
    """Where the filters rule a group out, a DP may as well hold +∞ for it as a value."""
    for each in instance.step_filters if group else ():
        match each:
            case Forbid(forbidden) if forbidden == group:
                return False
            case Before(first, then) if then in group and first not in group:
                return False
            case Connected() if not each.spans(group):
                return False
    return True


def _from_book(book: NormalizedDP, instance: Instance, group: Group, family: list[Group]) -> Number:
    least = 2 if in_books_setting(instance) else 1
    return book.value(group, [target for target in family if len(target) >= least])


def _confirmed(
    instance: Instance, group: Group, family: list[Group], solvers: ComparedSolvers
) -> _RightValue:
    """Solve the entry as an instance of its own, whose targets are what the group still lacks."""
    rests = [target - group for target in family]
    if steps_at_most(rests) > _MAX_STEPS:
        raise Unchecked("an entry has too many steps to list")

    def price(added: Group, element: str) -> Number:
        is_allowed = all(each.allows(group | added, element) for each in instance.step_filters)
        return instance.cost(group | added, element) if is_allowed else math.inf

    prices = table_spec({step: price(*step) for step in steps_inside(rests)})
    runs = solvers._replace(thorough=False).run_all(Instance(rests, prices))
    verdict = judge(runs)
    if verdict.word == "disagreed":
        raise SolverError(f"our solvers disagree on an entry of the table: {verdict.reason}")
    if verdict.word != "agreed":
        raise Unchecked(f"our solvers could not confirm an entry ({verdict.reason})")
    best = proofs_of(runs)[0]
    if best.orders is None or best.cost is None:
        return _RightValue(math.inf, "the allowed steps do not lead there")
    return _RightValue(best.cost, _first_move(group, best.orders))


def _first_move(group: Group, orders: Mapping[str, Order]) -> str:
    """Say whether the orders begin with one step from the group, or split there."""
    by_first_element = defaultdict(list)
    for order in orders.values():
        by_first_element[order[0]].append(braces(group.union(order)))
    if len(by_first_element) == 1:
        (element,) = by_first_element
        return f'by the step that adds "{element}"'
    parts = ("{" + ", ".join(sorted(targets)) + "}" for targets in by_first_element.values())
    return f"by the split into {' and '.join(sorted(parts))}"


def _blame(entry: Entry, value: Number, right: _RightValue, skips_singles: bool) -> Verdict:
    group, family = entry
    targets = sorted(map(sorted, family))
    name = f"λ({braces(group)}, {{{', '.join(map(braces, targets))}}})"
    reason = f"the candidate has {name} = {show(value)}, but it is {show(right.value)}: {right.how}"
    if skips_singles and not group:
        reason += _SINGLES_SKIPPED
    described = {
        "group": sorted(group),
        "family": targets,
        "value": _json(value),
        "right": _json(right.value),
    }
    symptom = "table" if group else "table, at the root"
    return Verdict("disagreed", reason, symptom, entry=described)


def _json(value: Number) -> Number | None:
    return None if value == math.inf else value
