"""Holds a rule's encoding against its check, on whole organizations that need not be optimal.

A wrong encoding seldom moves the optimum of a small instance. So random organizations are put to
both the CP-SAT model and the plain check. A difference proves a fault; finding none proves nothing.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from ...portfolio.loading import load, load_rule_encoding
from ...portfolio.supervision import to_its_end
from ...problem.constraints import Rule, plain_objective
from ...problem.errors import TooLarge
from ...problem.instance import Instance
from ...problem.organization import Organization
from ...solvers.clock import Clock, Stopped
from ...solvers.contract import Options
from ...solvers.incumbent import Incumbent
from ...solvers.judging import Judgement
from ..instances.organizations import random_organization
from ..instances.stable_random import StableRandom
from .stress_runs import rng_for
from .verdict import Verdict

ENCODING = "encoding"  # the symptom

_DRAWN = 30  # organizations, for each unit of effort
_ASKED = 4  # of those that the check accepts, and as many that it rejects
_BORDERS = 4  # pairs of neighbours, of which the check accepts one


@dataclass
class RuleReport:
    counts: dict[str, dict[str, int]] = field(default_factory=dict)  # by label and answer
    difference: Verdict | None = None
    obstacle: str = ""  # why the comparison is not complete


def compare_rules(
    instance: Instance, seconds: float | None, report: RuleReport, effort: int = 1
) -> RuleReport:
    """Add to the report. Each rule is judged alone, so that no other constraint hides its fault."""
    load("cpsat", Clock())
    for rule in instance.rules:
        if report.difference or not rule.is_plain:
            continue
        options = Options(Incumbent(instance.replace(constraints=[rule])), Clock(seconds))
        try:
            to_its_end(partial(_compare, rule, options, report, effort), options)
        except TooLarge as refusal:
            report.obstacle = refusal.limit
        except Stopped:
            report.obstacle = "the time was up"
    return report


def _compare(rule: Rule, options: Options, report: RuleReport, effort: int) -> None:
    instance = options.incumbent.instance
    clock = options.clock
    counts = report.counts.setdefault(rule.label, {"accepted": 0, "rejected": 0})
    encoding = load_rule_encoding(instance, clock)
    rng = rng_for(instance)
    distinct = {}
    for _ in range(effort):
        for organization in _telling(rng, rule, instance, clock):
            distinct[organization.steps] = organization
    asked = list(distinct.values())
    if not asked:
        return
    judgements = encoding.judge_each(asked, clock)
    for organization, judgement in zip(asked, judgements, strict=True):
        if reason := _difference(rule, organization, judgement):
            # The first word and the model's answer tell the three kinds of difference apart.
            symptom = f"{ENCODING}: {reason.split()[0]} {judgement.accepts}"
            orders = {name: list(order) for name, order in organization.orders.items()}
            report.difference = Verdict("disagreed", f'"{rule}": {reason}', symptom, orders=orders)
            return
        counts["accepted" if judgement.accepts else "rejected"] += 1


def _difference(rule: Rule, organization: Organization, judgement: Judgement) -> str:
    if rule.check and judgement.accepts != rule.holds(organization):
        if judgement.accepts:
            return "its encoding accepts an organization that its check rejects: it is too loose"
        return "its check accepts an organization that its encoding rejects: that is too tight"
    plain = plain_objective([rule], organization) if judgement.accepts else None
    if plain not in (None, judgement.objective):
        values = f"{plain} by its plain objective, and {judgement.objective} by its encoding"
        return f"an organization has the value {values}"
    return ""


def _telling(
    rng: StableRandom, rule: Rule, instance: Instance, clock: Clock
) -> Iterator[Organization]:
    """Yield some of each answer, and some from both sides of the border, where mistakes show."""
    accepted = []
    rejected = []
    for _ in clock.checking(range(_DRAWN)):
        drawn = random_organization(rng, instance)
        if drawn.cost == math.inf:
            continue
        if rule.holds(drawn):
            accepted.append(drawn)
        else:
            rejected.append(drawn)
    if not accepted or not rejected:
        yield from (accepted + rejected)[: 2 * _ASKED]
        return
    yield from accepted[:_ASKED] + rejected[:_ASKED]
    for _ in range(_BORDERS):
        clock.check()
        yield from _crossing(rng, rule, instance, rng.pick(accepted), rng.pick(rejected))


def _crossing(
    rng: StableRandom, rule: Rule, instance: Instance, inside: Organization, outside: Organization
) -> list[Organization]:
    """Take over the rejected one's orders one by one, and return the last step of the way."""
    orders = rng.shuffled(outside.orders.values())
    for count in range(1, len(orders) + 1):
        mixed = random_organization(rng, instance, [*orders[:count], *inside.orders.values()])
        if mixed.cost < math.inf:
            if not rule.holds(mixed):
                return [inside, mixed]
            inside = mixed
    return []
