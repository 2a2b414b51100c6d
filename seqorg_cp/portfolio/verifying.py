"""verify(): the verifier for users, which asks CP-SAT about each rule that has no check."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from ..problem.constraints import Rule
from ..problem.errors import ConstraintViolation, TooLarge, warn
from ..problem.instance import Instance, check_instance
from ..problem.organization import Organization
from ..problem.verifier import clean_orders, unchecked_rules, verified
from ..solvers.clock import Clock
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from .loading import load_rule_encoding
from .supervision import to_its_end


def verify(instance: Instance, orders: Mapping[Any, Iterable[Any]]) -> Organization:
    """Return the priced organization, or raise InvalidOrganization with the first fault.

    A rule without a check is judged by its encoding on all of H. That is no second opinion on a
    solve, and a warning says so. Where H is too large, it raises TooLarge.

    Args:
        instance: the targets, cost and constraints to judge by.
        orders: each target's order of elements, by the target's name.
    """
    check_instance(instance)
    organization = verified(instance, clean_orders(instance, orders))
    if labels := unchecked_rules(instance):
        options = Options(Incumbent(instance))
        try:
            to_its_end(partial(_ask_encodings, instance, organization, options.clock), options)
        except TooLarge as refusal:
            obstacle = f'the rule "{labels[0]}" has no check, and its encoding cannot be asked'
            raise TooLarge(f"{obstacle}: {refusal.limit}", "Give the rule a check.") from None
    for label in labels:
        warn(f'the rule "{label}" has no check, so it holds on the word of its encoding alone')
    return organization


def _ask_encodings(instance: Instance, organization: Organization, clock: Clock) -> None:
    encoding = load_rule_encoding(instance, clock)
    asked: list[Rule] = []  # together, as in a solve, since they may share variables
    for number, rule in enumerate(instance.constraints, 1):
        if isinstance(rule, Rule) and rule.check is None:
            asked.append(rule)
            if not next(encoding.judge_each([organization], clock, asked)).accepts:
                raise ConstraintViolation(f"constraint {number} does not hold: {rule}", rule.kind)
