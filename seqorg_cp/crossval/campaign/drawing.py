"""Which instances a campaign draws, and generate(), which returns one of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

from ...problem.constraints import KINDS, OwnConstraint, Rule
from ...problem.costs import First
from ...problem.errors import InputError
from ...problem.instance import Instance
from ...problem.parsing.fields import as_whole, wrong
from ..candidate.choice import Candidate, Candidates, Entrant, make_candidates
from ..instances.generator import Constraints, Costs, Generator, Shapes, Sizes, Span
from ..instances.grid import GridSizes, instance_at
from ..instances.planted import PRICED_SHAPES
from ..instances.shapes import SHAPES

_FOR_A_CANDIDATE = Sizes(elements=(1, 7), groups=(1, 6))  # it may be slow, and fail on edge cases
_PRICED = Sizes(elements=(4, 8), groups=(2, 8))
_UNDER_RULES = Sizes(elements=(3, 5), groups=(2, 3))  # of the first side, only brute takes a rule
_UNDER_LIMITS = Sizes(elements=(4, 7), groups=(3, 6))
_FOR_RULES_ALONE = Sizes(elements=(5, 7), groups=(4, 12))  # checked, but never solved
_FOR_ONE_INSTANCE = Sizes(elements=(8, 8), groups=(6, 6))

# Two draws in three price their own steps, as only those refute a wrong shortcut.
_AGAINST_SHORTCUTS = tuple(
    each
    for shape, other in zip(SHAPES, cycle(["few_prices", "planted"]))
    for each in (shape, "planted", other)
)


def campaign_generator(
    seed: int,
    sizes: tuple[Any, Any],
    cost: Costs,
    shape: Shapes,
    first: First | None,
    constraints: Constraints,
    entrants: Mapping[str, Entrant],
    rules: Sequence[OwnConstraint] = (),
) -> Generator:
    """Fill in what the options leave open. That depends on whether a user's code takes part."""
    if any(isinstance(each, set) for each in sizes):
        raise InputError("a list of sizes needs --grid. Without it, give a range LO-HI")
    candidate = next((each.candidate for each in entrants.values()), None)  # all draw alike
    if candidate and not candidate.general:  # it gets the book's free first steps
        first = first or "free"
    usual = _usual_sizes(*sizes, constraints, candidate, rules)
    generator = Generator.checked(seed, *usual, cost, shape, first, constraints)
    if candidate and means_all(constraints):
        generator = _without_limits(generator)
    if candidate and means_all(shape or "all"):
        generator = replace(generator, shapes=_AGAINST_SHORTCUTS)
    if constraints or rules:
        return generator
    elements = _PRICED.elements if sizes[0] is None else generator.elements
    groups = _PRICED.groups if sizes[1] is None else generator.groups
    return replace(generator, priced_sizes=Sizes(elements, groups))


def grid_generator(
    seed: int,
    cost: Costs,
    shape: Shapes,
    first: First | None,
    constraints: Constraints,
    entrants: Mapping[str, Entrant],
) -> Generator:
    """What the options leave open is as in the book. The sizes come with each index."""
    is_general = any(each.candidate.general for each in entrants.values())
    first = first or (None if is_general else "free")
    generator = _as_in_the_book(seed, (1, 1), cost, shape, first, constraints)
    return _without_limits(generator) if entrants and means_all(constraints) else generator


def _as_in_the_book(
    seed: int,
    sizes: tuple[Span, Span],
    cost: Costs,
    shape: Shapes,
    first: First | None,
    constraints: Constraints,
) -> Generator:
    """By default the shape `half` under `unit` costs. A shape that prices its steps has a table."""
    generator = Generator.checked(seed, *sizes, cost or "unit", shape or "half", first, constraints)
    if not cost and set(generator.shapes) <= set(PRICED_SHAPES):
        return replace(generator, costs=("table",))
    return generator


def means_all(choice: object) -> bool:
    return (
        choice is True or choice == "all" or (isinstance(choice, list | tuple) and "all" in choice)
    )


def _without_limits(generator: Generator) -> Generator:
    """Neither a file nor a candidate can be given a `Limit`."""
    return replace(generator, constraints=tuple(KINDS))


def _usual_sizes(
    elements: Span | None,
    groups: Span | None,
    constraints: Constraints,
    candidate: Candidate | None,
    rules: Sequence[OwnConstraint],
) -> tuple[Span | None, Span | None]:
    """Fill in smaller sizes than the generator's own, where a user's code takes part."""
    if candidate and not constraints:
        return _filled_in(elements, groups, _FOR_A_CANDIDATE)
    if any(isinstance(each, Rule) for each in rules):
        return _filled_in(elements, groups, _UNDER_RULES)
    if rules:
        return _filled_in(elements, groups, _UNDER_LIMITS)
    return elements, groups


def larger_sizes(
    elements: Span | None, groups: Span | None, rules: Sequence[OwnConstraint]
) -> tuple[Span, Span] | None:
    """Return those of a second family to check a `Rule` on, unless the user has fixed both."""
    has_rule = any(isinstance(each, Rule) for each in rules)
    if has_rule and (elements is None or groups is None):
        return elements or _FOR_RULES_ALONE.elements, groups or _FOR_RULES_ALONE.groups
    return None


def _filled_in(elements: Span | None, groups: Span | None, usual: Sizes) -> tuple[Span, Span]:
    return (
        usual.elements if elements is None else elements,
        usual.groups if groups is None else groups,
    )


def generate(
    elements: GridSizes | None = None,
    groups: GridSizes | None = None,
    *,
    cost: Costs = None,
    seed: int = 0,
    shape: Shapes = None,
    first: First | None = None,
    constraints: Constraints = False,
    index: int | None = None,
    candidate: Candidates = None,
    candidate_command: str | None = None,
    general: bool = False,
    grid: bool = False,
) -> Instance:
    """Return a random instance. By default it is the book's: probability 0.5 and unit costs.

    Args:
        elements: how many, as a number or as (low, high).
        groups: how many targets, likewise.
        cost: a kind of cost; weights are drawn from 1..20. `planted` and `few_prices` take "table".
        seed: with the options and the index, it fixes an instance on any machine.
        shape: a shape of family.
        first: whether first steps are paid for.
        constraints: "all", some kinds or "own", to add at random. True is "all".
        index: return this instance of the campaign with the same options.
        candidate: that campaign's, as one with a candidate draws other instances. It is not run.
        candidate_command: likewise.
        general: likewise.
        grid: that campaign is on a grid, where the index tells the size.
    """
    entrants = make_candidates(candidate, candidate_command, "exact", general, echo=False)
    sizes: tuple[Any, Any] = elements, groups
    if index is not None and grid:
        generator = grid_generator(seed, cost, shape, first, constraints, entrants)
        return instance_at(generator, as_whole(index, "the index"))
    if index is not None:
        generator = campaign_generator(seed, sizes, cost, shape, first, constraints, entrants)
        return generator.instance(as_whole(index, "the index"))

    if entrants or grid:
        what = "a candidate" if entrants else "a grid"
        raise InputError(f"{what} applies only to an instance of a campaign: give its index")
    sizes = _filled_in(*sizes, _FOR_ONE_INSTANCE)
    generator = _as_in_the_book(seed, sizes, cost, shape, first or "free", constraints)
    if means_all(constraints):
        generator = _without_limits(generator)
    if len(generator.costs) > 1 or len(generator.shapes) > 1:
        raise wrong("the cost and shape of one instance", "one of each", (cost, shape))
    return generator.instance(0, plain=True)
