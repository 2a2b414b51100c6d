"""Seeded random instances. Each depends on the options, the seed and its index alone."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from ...problem.costs import COSTS, CostKind, First
from ...problem.errors import unknown
from ...problem.instance import Instance
from ...problem.parsing.fields import as_list, as_whole, wrong
from ...problem.parsing.specs import KINDS, ConstraintKind, as_first
from .constraints import random_constraints, suits_brute
from .costs import LARGE_INTEGERS, large_integers, random_cost
from .shapes import SHAPES
from .stable_random import StableRandom
from .tightest import can_be_tightened, near_tie_weights, tightest_constraints

Span = int | tuple[int, int]
Names = str | Iterable[str] | None
Shape = Literal[
    "half",
    "sparse",
    "dense",
    "nested",
    "clusters",
    "symmetric",
    "singletons",
    "fork",
    "hub",
    "base",
]
DrawnCost = CostKind | Literal["huge_unit", "near_2_53"]
Costs = DrawnCost | Literal["all"] | Iterable[DrawnCost] | None
Shapes = Shape | Literal["all"] | Iterable[Shape] | None
Constraints = (
    bool | ConstraintKind | Literal["all", "own"] | Iterable[ConstraintKind | Literal["own"]] | None
)

# What a seed draws must never change, so these are drawn only by name or by "all".
_ON_REQUEST = frozenset({"max_layers", "own", "hub", "base", *LARGE_INTEGERS})
_ONLY_BY_NAME = frozenset({"own", "base"})  # and these came after "all"
MAX_CELLS = 10**7
_REDRAWS = 20
# Names that collide when joined, and whose order as text is not their order as numbers.
_AWKWARD_NAMES = ("1", "2", "12", "21", "10", "0", "a", "b", "ab", "ba", "a b", "112")


@dataclass(frozen=True)
class Generator:
    """`first` is None for a mix of free and charged first steps, and tables with holes."""

    seed: int
    elements: tuple[int, int]
    groups: tuple[int, int]
    costs: tuple[str, ...]
    shapes: tuple[str, ...]
    first: First | None
    constraints: tuple[str, ...]

    @classmethod
    def checked(
        cls,
        seed: int,
        elements: Span | None,
        groups: Span | None,
        cost: Names,
        shape: Names,
        first: First | None,
        constraints: bool | Names,
    ) -> "Generator":
        as_first("free" if first is None else first)
        kinds: tuple[str, ...] = ()
        if constraints:
            chosen = None if isinstance(constraints, bool) else constraints
            kinds = _choice(chosen, [*KINDS, "own"], "constraint kind")
        usual = ((4, 6), (2, 5)) if kinds else ((2, 9), (1, 9))
        if "max_layers" in kinds or "own" in kinds:
            usual = (4, 7), (3, 6)  # labels compete only where several targets share a group
        spans = _span(elements, usual[0], "elements"), _span(groups, usual[1], "groups")
        if spans[0][1] * spans[1][1] > MAX_CELLS:
            raise wrong("elements × groups", f"at most {MAX_CELLS:,}", spans[0][1] * spans[1][1])
        costs = _choice(cost, [*COSTS, *LARGE_INTEGERS], "cost kind")
        choices = costs, _choice(shape, SHAPES, "shape")
        return cls(as_whole(seed, "the seed"), *spans, *choices, first, kinds)

    def instance(self, index: int, plain: bool = False) -> Instance:
        """Return instance `index`. If `plain`, its names and numbers are unremarkable."""
        rng = StableRandom(f"{self.seed}/{index}")
        instance = self._unconstrained(rng, index, plain)
        if not self.constraints:
            return instance
        # Classic options name nothing that is drawn on request. They keep to what brute confirms.
        is_classic = _ON_REQUEST.isdisjoint(self.costs + self.shapes + self.constraints)
        for _ in range(_REDRAWS if is_classic else 0):
            if not suits_brute(instance, self.constraints):
                instance = self._unconstrained(rng, index, plain)
        if self._shape(index) == "base" and can_be_tightened(instance):
            drawn = tightest_constraints(rng, instance, self.constraints)
            return instance.replace(constraints=drawn)
        at_hub = self._shape(index) == "hub"
        drawn = random_constraints(rng, instance, self.constraints, is_classic, at_hub)
        return instance.replace(constraints=drawn)

    def _shape(self, index: int) -> str:
        return self.shapes[index // len(self.costs) % len(self.shapes)]

    def _unconstrained(self, rng: StableRandom, index: int, plain: bool) -> Instance:
        kind, shape = self.costs[index % len(self.costs)], self._shape(index)
        n, m = _size(rng, self.elements), _size(rng, self.groups)
        names = [f"a{number}" for number in range(1, n + 1)]
        if not plain and n <= len(_AWKWARD_NAMES) and rng.chance(0.2):
            names = list(_AWKWARD_NAMES[:n])
        targets = [frozenset(members) for members in rng.shuffled(SHAPES[shape](rng, names, m))]
        if not plain and not any(targets):
            targets[0] = frozenset(names)
        first: str = self.first or str(rng.pick(("free", "free", "charged")))
        hub = frozenset.intersection(*targets) if shape == "hub" else frozenset()
        if kind in LARGE_INTEGERS:
            cost, weights = large_integers(rng, kind, targets, first)
        else:
            cost, weights = random_cost(
                rng, kind, targets, first, plain=plain, holes=not self.first, hub=hub
            )
            if shape == "base":
                weights = near_tie_weights(rng, targets)
        name = f"{shape} {n} x {m}, seed {self.seed}" + ("" if plain else f", index {index}")
        return Instance(targets, cost, weights=weights, name=name)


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
    """
    if index is not None:
        generator = Generator.checked(seed, elements, groups, cost, shape, first, constraints)
        return generator.instance(as_whole(index, "the index"))
    sizes = 8 if elements is None else elements, 6 if groups is None else groups
    generator = Generator.checked(
        seed, *sizes, cost or "unit", shape or "half", first or "free", constraints
    )
    if len(generator.costs) > 1 or len(generator.shapes) > 1:
        raise wrong("the cost and shape of one instance", "one of each", (cost, shape))
    return generator.instance(0, plain=True)


def _size(rng: StableRandom, span: tuple[int, int]) -> int:
    """Draw evenly, but lean to the top of a range of small sizes, where little can go wrong."""
    low, high = span
    return rng.between(max(low, high - 2) if high < 8 and rng.chance(0.7) else low, high)


def _span(value: Any, default: tuple[int, int], what: str) -> tuple[int, int]:
    if value is None:
        return default
    ends = list(value) if isinstance(value, tuple | list) else [value, value]
    if len(ends) != 2 or as_whole(ends[0], what, 1) > as_whole(ends[1], what, 1):
        raise wrong(what, "a number, or a range from low to high", value)
    return int(ends[0]), int(ends[1])


def _choice(chosen: Names, known: Collection[str], what: str) -> tuple[str, ...]:
    """Return the chosen names, with "all" spelled out."""
    usual = [name for name in known if name not in _ON_REQUEST]
    names = [chosen] if isinstance(chosen, str) else as_list(chosen or usual, what)
    for name in names:
        if not isinstance(name, str) or name not in [*known, "all"]:
            raise unknown(what, name, [*known, "all"])
    in_all = [name for name in known if name not in _ONLY_BY_NAME]
    listed = dict.fromkeys([*in_all, *names] if "all" in names else names)
    return tuple(name for name in listed if name != "all")
