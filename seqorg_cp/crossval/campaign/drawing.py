"""Which instances a campaign draws, and generate(), which returns one of them."""

from collections.abc import Callable, Sequence
from typing import Any

from ...problem.constraints import OwnConstraint, Rule
from ...problem.costs import First
from ...problem.errors import InputError
from ...problem.instance import Instance
from ..candidate.choice import Candidate, make_candidate
from ..instances import generator
from ..instances.generator import Constraints, Costs, Shapes, Span


def drawn_sizes(
    elements: Span | None,
    groups: Span | None,
    constraints: Constraints,
    candidate: Candidate | None,
    rules: Sequence[OwnConstraint] = (),
) -> tuple[Span | None, Span | None]:
    """Fill in smaller sizes than the generator's own, where a user's code takes part."""
    if candidate and not constraints:
        small = (1, 7), (1, 6)
    elif any(isinstance(each, Rule) for each in rules):  # brute alone takes a rule
        small = (3, 5), (2, 3)
    elif rules:
        small = (4, 7), (3, 6)
    else:
        return elements, groups
    return small[0] if elements is None else elements, small[1] if groups is None else groups


def drawn_first(first: First | None, candidate: Candidate | None) -> First | None:
    """A candidate gets the book's free first steps, unless it is general."""
    if candidate and not candidate.general:
        return first or "free"
    return first


def generate(
    elements: Span | None = None,
    groups: Span | None = None,
    *,
    cost: Costs = None,
    seed: int = 0,
    shape: Shapes = None,
    first: First | None = None,
    constraints: Constraints = False,
    index: int | None = None,
    candidate: str | Callable[..., Any] | None = None,
    candidate_command: str | None = None,
    general: bool = False,
) -> Instance:
    """Return a random instance. By default it is the book's: probability 0.5 and unit costs.

    Args:
        elements: how many, as a number or as (low, high).
        groups: how many targets, likewise.
        cost: a kind of cost; weights are drawn from 1..20.
        seed: with the options and the index, it fixes an instance on any machine.
        shape: a shape of family.
        first: whether first steps are paid for.
        constraints: "all", some kinds or "own", to add at random. True is all but "max_layers".
        index: return this instance of the campaign with the same options.
        candidate: that campaign's, as one with a candidate draws other instances. It is not run.
        candidate_command: likewise.
        general: likewise.
    """
    users_solver = make_candidate(candidate, candidate_command, general, echo=False)
    if users_solver and index is None:
        raise InputError("a candidate applies only to an instance of a campaign: give its index")
    return generator.generate(
        *drawn_sizes(elements, groups, constraints, users_solver),
        cost=cost,
        seed=seed,
        shape=shape,
        first=drawn_first(first, users_solver),
        constraints=constraints,
        index=index,
    )
