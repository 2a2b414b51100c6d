"""Seeded random instances. Each depends on the options, the seed and its index alone."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ...problem.constraints import KINDS
from ...problem.costs import COSTS, CostKind, First
from ...problem.errors import unknown
from ...problem.instance import Instance
from ...problem.parsing.fields import as_list, as_whole, wrong
from ...problem.parsing.specs import as_first
from .constraints import random_constraints
from .costs import LARGE_INTEGERS, large_integers, random_cost
from .planted import PRICED_SHAPES, Setting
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
    "planted",
    "few_prices",
]
DrawnCost = CostKind | Literal["huge_unit", "near_2_53"]
Costs = DrawnCost | Literal["all"] | Iterable[DrawnCost] | None
Shapes = Shape | Literal["all"] | Iterable[Shape] | None
Constraints = bool | Names

MAX_CELLS = 10**7
# Names that collide when joined, and whose order as text is not their order as numbers.
_AWKWARD_NAMES = ("1", "2", "12", "21", "10", "0", "a", "b", "ab", "ba", "a b", "112")


class Sizes(NamedTuple):
    """Each is a range, from the least to the most."""

    elements: tuple[int, int]
    groups: tuple[int, int]


@dataclass(frozen=True)
class Generator:
    """`first` is None for a mix of free and charged first steps, and tables with holes.

    A shape that is listed several times is drawn that much more often.
    """

    seed: int
    elements: tuple[int, int]
    groups: tuple[int, int]
    costs: tuple[str, ...]
    shapes: tuple[str, ...]
    first: First | None
    constraints: tuple[str, ...]
    priced_sizes: Sizes | None = None  # where the shapes that price their steps have their own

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
            chosen = "all" if isinstance(constraints, bool) else constraints
            kinds = _choice(chosen, [*KINDS, "own"], "constraint kind")
        usual = _usual_sizes(kinds)
        elements = _span(elements, usual.elements, "elements")
        groups = _span(groups, usual.groups, "groups")
        cells = max(elements) * max(groups)
        if cells > MAX_CELLS:
            raise wrong("elements × groups", f"at most {MAX_CELLS:,}", cells)
        costs = _choice(cost or list(COSTS), [*COSTS, *LARGE_INTEGERS], "cost kind")
        shapes = _choice(shape or "all", [*SHAPES, *PRICED_SHAPES], "shape")
        return cls(as_whole(seed, "the seed"), elements, groups, costs, shapes, first, kinds)

    def instance(self, index: int, plain: bool = False) -> Instance:
        """Return instance `index`. If `plain`, its names and numbers are unremarkable."""
        rng = StableRandom(f"{self.seed}/{index}")
        instance = self._unconstrained(rng, index, plain)
        if not self.constraints:
            return instance
        if self.shape_at(index) == "base" and can_be_tightened(instance):
            drawn = tightest_constraints(rng, instance, self.constraints)
            return instance.replace(constraints=drawn)
        at_hub = self.shape_at(index) == "hub"
        drawn = random_constraints(rng, instance, self.constraints, at_hub)
        return instance.replace(constraints=drawn)

    def shape_at(self, index: int) -> str:
        return self.shapes[index % len(self.shapes)]

    def cost_at(self, index: int) -> str:
        """Shape and cost both change with each index, and a round has every pair of them once."""
        return self.costs[sum(divmod(index, len(self.shapes))) % len(self.costs)]

    def _unconstrained(self, rng: StableRandom, index: int, plain: bool) -> Instance:
        kind = self.cost_at(index)
        shape = self.shape_at(index)
        sizes = self.priced_sizes if self.priced_sizes and shape in PRICED_SHAPES else self
        n = _size(rng, sizes.elements)
        m = _size(rng, sizes.groups)
        if shape in PRICED_SHAPES:  # a deep or wide plan needs room, and a dense family time
            lean = max if shape == "planted" else min
            n = lean(n, _size(rng, sizes.elements))
            m = lean(m, _size(rng, sizes.groups))
        name = f"{shape} {n} x {m}, seed {self.seed}" + ("" if plain else f", index {index}")
        names = [f"a{number}" for number in range(1, n + 1)]
        if not plain and n <= len(_AWKWARD_NAMES) and rng.chance(0.2):
            names = list(_AWKWARD_NAMES[:n])
        if shape in PRICED_SHAPES:
            setting = self._setting(rng)
            targets, cost, weights = PRICED_SHAPES[shape](rng, names, m, setting)
            return Instance(rng.shuffled(targets), cost, weights=weights, name=name)
        family = SHAPES[shape](rng, names, m)
        targets = [frozenset(members) for members in rng.shuffled(family)]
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
        return Instance(targets, cost, weights=weights, name=name)

    def _setting(self, rng: StableRandom) -> Setting:
        """Only a table can price each step as a plan needs it."""
        formulas = [kind for kind in self.costs if kind in COSTS]
        kind = "table" if "table" in formulas or not formulas else rng.pick(formulas)
        first: str = self.first or str(rng.pick(("free", "free", "charged")))
        return Setting(kind, first, is_general=self.first is None)


def _usual_sizes(constraints: tuple[str, ...]) -> Sizes:
    if {"max_layers", "max_additions", "own"}.intersection(constraints):
        # The DP's labels compete only where several targets share a group.
        return Sizes(elements=(4, 7), groups=(3, 6))
    if constraints:
        return Sizes(elements=(4, 6), groups=(2, 5))
    return Sizes(elements=(2, 9), groups=(1, 9))


def _size(rng: StableRandom, span: tuple[int, int]) -> int:
    """Draw evenly, but lean to the top of a range of small sizes, where little can go wrong."""
    low, high = span
    if high < 8 and rng.chance(0.7):
        low = max(low, high - 2)
    return rng.between(low, high)


def _span(value: Any, default: tuple[int, int], what: str) -> tuple[int, int]:
    if value is None:
        return default
    ends = list(value) if isinstance(value, tuple | list) else [value, value]
    if len(ends) != 2 or as_whole(ends[0], what, 1) > as_whole(ends[1], what, 1):
        raise wrong(what, "a number, or a range from low to high", value)
    return int(ends[0]), int(ends[1])


def _choice(chosen: Names, known: Collection[str], what: str) -> tuple[str, ...]:
    """Return the chosen names, with "all" spelled out."""
    names = [chosen] if isinstance(chosen, str) else as_list(chosen, what)
    for name in names:
        if not isinstance(name, str) or name not in [*known, "all"]:
            raise unknown(what, name, [*known, "all"])
    return tuple(known if "all" in names else dict.fromkeys(names))
