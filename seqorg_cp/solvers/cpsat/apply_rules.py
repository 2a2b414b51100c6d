"""Calling each rule's `encode` on a model, and refusing one that would silently do less."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ortools.sat.python.cp_model import BoundedLinearExpression, CpModel, LinearExpr

from ...problem.calling import users_code
from ...problem.constraints import Rule
from ...problem.errors import InputError
from ...problem.numbers import EXACT_LIMIT
from ...problem.returned import contents, is_lazy
from ..clock import Clock
from ..steiner.dag import StepGraph
from .engine import maximizes
from .rules import Model
from .sums import DEFINITION
from .tree import TreeModel


def apply_rules(
    tree: TreeModel, graph: StepGraph, edges: Sequence[int], rules: Sequence[Rule]
) -> None:
    """Encode the rules over these edges."""
    if not rules:
        return
    with _checks_meanwhile(tree.clock) as check_time:
        model = Model(tree, graph, edges, check_time)
        our_hints = _take_hints(tree.cp)
        for rule in rules:
            _apply(rule, model, tree)
    hints = _take_hints(tree.cp) | our_hints  # CP-SAT takes one a variable, and ours fit together
    if hints:
        tree.cp.proto.solution_hint.vars.extend(list(hints))
        tree.cp.proto.solution_hint.values.extend(list(hints.values()))


@contextmanager
def _checks_meanwhile(clock: Clock) -> Iterator[Callable[[], None]]:
    """Yield a check of the clock that lapses, as a rule may look at its model after the solve."""
    is_encoding = True

    def check() -> None:
        if is_encoding:
            clock.check()

    try:
        yield check
    finally:
        is_encoding = False


def _apply(rule: Rule, model: Model, tree: TreeModel) -> None:
    cp = tree.cp
    earlier_objective = _objective(cp)
    first_constraint = len(cp.proto.constraints)
    try:
        with users_code(rule.encode):
            returned = rule.encode(model)
    finally:
        tree.clock.check()  # a stop inside the rule's code is no error of the rule's
    if cp.proto.assumptions:  # they hold like constraints, and only those can be made soft
        cp.proto.constraints.add().bool_and.literals.extend(cp.proto.assumptions)
        cp.clear_assumptions()

    sets_objective = _objective(cp) != earlier_objective
    fault = _lost_in(returned, cp, first_constraint, sets_objective)
    if not fault:
        fault = _fault_of_objective(rule, cp, sets_objective, had_one=bool(earlier_objective))
    if fault:
        raise InputError(f'the rule "{rule}" {fault}')


def _fault_of_objective(rule: Rule, cp: CpModel, sets_objective: bool, had_one: bool) -> str:
    if cp.proto.has_floating_point_objective():
        return "has an objective with fractions, which CP-SAT would round: use integers"
    if sets_objective and had_one:
        return "sets an objective, and so does an earlier rule"
    if rule.objective and (not sets_objective or maximizes(cp)):
        return "has a plain objective, so its encode must call model.cp.minimize"
    if sets_objective and abs(cp.proto.objective.offset) >= EXACT_LIMIT:
        return "adds 2^53 or more to its objective, which CP-SAT would round: leave that out"
    return ""


def _lost_in(returned: object, cp: CpModel, first_constraint: int, sets_objective: bool) -> str:
    """Describe what an `encode` has returned in place of adding it, or return nothing."""
    values = list(contents(returned))
    if any(map(is_lazy, values)):
        return "yields or returns a generator, which does nothing: call model.cp.add in a loop"
    conditions = [each for each in values if isinstance(each, BoundedLinearExpression)]
    has_expression = any(isinstance(each, LinearExpr) for each in values)
    if not conditions and not has_expression:
        return ""
    constraints = cp.proto.constraints
    new = (constraints[index] for index in range(first_constraint, len(constraints)))
    added = [each for each in new if each.name != DEFINITION]
    if not _are_among(conditions, added):
        return "returns a condition, which does nothing: pass it to model.cp.add"
    if has_expression and not added and not sets_objective:
        return "only returns a variable or a sum, which does nothing: constrain it in model.cp"
    return ""


def _are_among(conditions: list[BoundedLinearExpression], constraints: list[Any]) -> bool:
    """Tell whether each condition has been added, as one of these constraints of the proto."""
    scratch = CpModel()
    for condition in conditions:
        scratch.add(condition)
    wanted = {str(each.linear) for each in scratch.proto.constraints}
    present = {str(each.linear) for each in constraints if each.has_linear()}
    return wanted <= present


def _take_hints(cp: CpModel) -> dict[int, int]:
    hints = dict(zip(cp.proto.solution_hint.vars, cp.proto.solution_hint.values, strict=True))
    cp.clear_hints()
    return hints


def _objective(cp: CpModel) -> str:
    return f"set: {cp.proto.objective}" if cp.proto.has_objective() else ""
