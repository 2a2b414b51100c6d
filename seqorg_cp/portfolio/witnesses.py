"""Holds a claim under rules against the organizations that a solve has met anyway.

CP-SAT's proofs rest on the encodings, and brute's on the plain forms. A *witness* is an
organization that passes the checks and refutes the claim: it shows that a rule's two forms differ.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from ..problem.constraints import plain_objective
from ..problem.errors import ConstraintViolation, InputError, SolverError, TooLarge
from ..problem.instance import Instance
from ..problem.numbers import exceeds, show
from ..problem.organization import Organization
from ..problem.verifier import unchecked_rules, verified
from ..solvers.clock import Clock, Stopped
from ..solvers.incumbent import Orders
from ..solvers.judging import too_tight
from ..solvers.result import Result
from .loading import load_rule_encoding


def hold_against(
    claim: Result, met: Iterable[Orders], clock: Clock, best: int | None = None
) -> None:
    """Raise SolverError if there is a witness. `best` is the length of list that was asked for."""
    instance = claim.instance
    if not any(rule.is_plain for rule in instance.rules):
        return
    witnesses = [each for each in _passing(instance, met) if _refutes(each, claim, best)]
    if not witnesses:
        return
    if not unchecked_rules(instance):
        raise too_tight(instance.rules, witnesses[0])
    with suppress(Stopped, TooLarge):  # a rule without a check may be right to rule them out
        judgements = load_rule_encoding(instance, clock).confirm_each(witnesses, clock)
        for witness, judgement in zip(witnesses, judgements, strict=True):
            if judgement.accepts:
                found = f"an organization of cost {show(witness.cost)}"
                raise SolverError(f"{claim.solver} has missed {found} that the rules accept")


def confirm_brute(answer: Result) -> None:
    """Refuse its answer if an encoding says something that no plain form does."""
    instance = answer.instance
    if not instance.rules or answer.orders is None:
        return
    clock = Clock()  # what brute takes has a small H, and its answer must not go out unjudged
    listed = [each.organization for each in answer.alternatives or (answer,)]
    for rule in instance.rules:
        encoding = load_rule_encoding(instance, clock)
        if rule.check is None:
            if not all(each.accepts for each in encoding.confirm_each(listed, clock, [rule])):
                raise InputError(f'brute cannot judge "{rule}", which has no check. Use cpsat.')
        elif rule.objective is None:
            with suppress(InputError):  # brute needs no encoding that works on these costs
                encoding.try_out(clock, [rule])
            if encoding.sets_objective:
                lack = "which has no plain objective"
                raise InputError(f'brute cannot judge "{rule}", {lack}. Use cpsat.')


def _passing(instance: Instance, met: Iterable[Orders]) -> Iterator[Organization]:
    for orders in met:
        with suppress(ConstraintViolation):
            yield verified(instance, orders)


def _refutes(organization: Organization, claim: Result, best: int | None) -> bool:
    if claim.status == "infeasible":
        return True
    if claim.bound is not None and exceeds(claim.bound, organization.cost):
        return True
    listed = [each for each in claim.alternatives or () if each.proven]
    if listed and not any(_are_one(organization, each) for each in listed):
        is_exhaustive = claim.proven and best is not None and len(listed) < best
        return is_exhaustive or _beats(organization, listed[-1])
    return claim.objective is not None and _beats(organization, claim)


def _beats(organization: Organization, claim: Result) -> bool:
    """Tell whether it is better in a respect in which the claim is proven."""
    objective = plain_objective(claim.instance.constraints, organization)
    if objective == claim.objective:
        return claim.proven and exceeds(claim.cost or 0, organization.cost)
    if objective is None or claim.objective is None:
        return False
    return bool(claim.objective_is_optimal) and objective < claim.objective


def _are_one(organization: Organization, listed: Result) -> bool:
    """Where first steps are free, a list does not tell apart the two orders of a first pair."""
    unordered = 2 if listed.instance.cost.free_start else 0
    return all(
        order[unordered:] == organization.orders[name][unordered:]
        for name, order in (listed.orders or {}).items()
    )
