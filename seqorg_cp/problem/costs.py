"""The cost P(g, a) of one step, for each kind of cost."""

import dataclasses
import hashlib
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import Any, ClassVar, Literal

from .calling import answer_to, users_code
from .errors import InputError
from .groups import Group, Step, braces, steps_inside
from .numbers import EXACT_LIMIT, LARGEST, Number, total
from .parsing.fields import as_number, wrong

WORD = 2**64 - 1  # the mask that makes Python's integers wrap as uint64 does

First = Literal["free", "charged"]
CostKind = Literal["unit", "size", "element", "merged", "smaller", "random", "table"]


@dataclass(frozen=True)
class Cost:
    """A checked cost. Call it as cost(group, element); a disallowed step costs infinity.

    A kind is a subclass. Other code asks for the traits below, and never for a kind's name.
    """

    kind: ClassVar[str]
    fields: ClassVar[tuple[str, ...]] = ("first",)  # its keys in an instance file
    uses_weights: ClassVar[bool] = False
    by_size: ClassVar[bool] = False  # a price depends on the size of the group alone
    by_element: ClassVar[bool] = False  # a price depends on the added element alone
    has_formula: ClassVar[bool] = True  # else each price is looked up, or asked for
    chain_is_optimal: ClassVar[bool] = False  # for a target alone; see `chain`

    weights: Mapping[str, Number] = field(repr=False)
    first: str = "free"
    beta: Number = 1
    prices: tuple[Number, ...] = ()
    seed: int = 0
    low: int = 1
    high: int = 100
    steps: Mapping[Step, Number] = field(default_factory=dict, repr=False)
    default: Number | None = None
    function: Callable[[Group, str], Any] | None = None

    def __call__(self, group: Collection[str], element: str) -> Number:
        is_paid_for = group or self.first == "charged"
        return self._price(group, element) if is_paid_for else 0

    @property
    def free_start(self) -> bool:
        """Whether every allowed first step costs 0."""
        return self.first == "free"

    @property
    def branches_at_intersections(self) -> bool:
        """Whether, without constraints, some optimum branches only at intersections of targets."""
        return self.by_size or self.by_element

    @property
    def is_integral(self) -> bool:
        """Whether all the numbers that prices are made from are integers."""
        numbers = [self.beta, *self.prices, *self.steps.values(), self.default or 0]
        if self.uses_weights:
            numbers += self.weights.values()
        return all(isinstance(number, int) or number == math.inf for number in numbers)

    def along(self, order: Sequence[str], start: int = 0) -> Sequence[Number]:
        """Return the price of each step of an order, but for the first `start` steps."""
        return [self(order[:size], order[size]) for size in range(start, len(order))]

    def chain(self, elements: Iterable[str]) -> list[str]:
        """Return the elements in a good order to add them, found without pricing any step."""
        return sorted(sorted(elements), key=self.weights.__getitem__, reverse=True)

    def least(self, element: str) -> Number:
        """Return a price that no step undercuts which adds the element to a non-empty group."""
        return 0

    def check_covers(self, targets: Collection[Group]) -> None:
        """Raise InputError unless every step inside the targets can be priced."""

    def _price(self, group: Collection[str], element: str) -> Number:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        values = {each.name: getattr(self, each.name) for each in dataclasses.fields(self)}
        # Plain dicts, so that a pickle does not depend on an inner class.
        values |= {"weights": dict(self.weights), "steps": dict(self.steps)}
        return partial(type(self), **values), ()


class UnitCost(Cost):
    """P(g, a) = 1."""

    kind = "unit"
    by_size = True
    chain_is_optimal = True

    def _price(self, group: Collection[str], element: str) -> Number:
        return 1

    def along(self, order: Sequence[str], start: int = 0) -> Sequence[Number]:
        return [1 if size or self.first == "charged" else 0 for size in range(start, len(order))]

    def least(self, element: str) -> Number:
        return 1


class SizeCost(Cost):
    """P(g, a) = prices[|g|], for a first step too."""

    kind = "size"
    fields = ("prices",)
    by_size = True
    chain_is_optimal = True

    def __call__(self, group: Collection[str], element: str) -> Number:
        return self.prices[len(group)]

    @property
    def free_start(self) -> bool:
        return not self.prices or self.prices[0] == 0

    def along(self, order: Sequence[str], start: int = 0) -> Sequence[Number]:
        return self.prices[start : len(order)]

    def least(self, element: str) -> Number:
        return min(self.prices[1:], default=0)

    def check_covers(self, targets: Collection[Group]) -> None:
        largest = max(map(len, targets), default=0)
        if len(self.prices) < largest:
            raise InputError(
                f'"prices" has {len(self.prices)} entries, but the largest target needs {largest}'
            )


class ElementCost(Cost):
    """P(g, a) = w(a), the weight of a."""

    kind = "element"
    uses_weights = True
    by_element = True
    chain_is_optimal = True

    def _price(self, group: Collection[str], element: str) -> Number:
        return self.weights[element]

    def along(self, order: Sequence[str], start: int = 0) -> Sequence[Number]:
        prices = list(map(self.weights.__getitem__, order[start:]))
        if prices and start == 0 and self.first == "free":
            prices[0] = 0
        return prices

    def least(self, element: str) -> Number:
        return self.weights[element]


class _PowerCost(Cost):
    fields = ("beta", "first")
    uses_weights = True

    def chain(self, elements: Iterable[str]) -> list[str]:
        return sorted(sorted(elements), key=self.weights.__getitem__)

    def check_covers(self, targets: Collection[Group]) -> None:
        if self.beta == 0:
            raise wrong('"beta"', "above 0", 0)
        heaviest = max(map(self._weight, targets), default=0)
        if heaviest > 1 and self.beta * math.log(heaviest) > math.log(LARGEST):
            raise InputError(f'"beta" = {self.beta} takes step costs past the limit of {LARGEST:g}')

    def _weight(self, group: Iterable[str]) -> Number:
        return total(map(self.weights.__getitem__, group))


class MergedCost(_PowerCost):
    """P(g, a) = (w(g) + w(a)) ^ beta, where w(g) sums the weights in g."""

    kind = "merged"
    chain_is_optimal = True

    def _price(self, group: Collection[str], element: str) -> Number:
        return self._weight([*group, element]) ** self.beta

    def least(self, element: str) -> Number:
        return self.weights[element] ** self.beta


class SmallerCost(_PowerCost):
    """P(g, a) = min(w(g), w(a)) ^ beta."""

    kind = "smaller"

    def _price(self, group: Collection[str], element: str) -> Number:
        return min(self._weight(group), self.weights[element]) ** self.beta

    def least(self, element: str) -> Number:
        return self._lightest**self.beta

    @cached_property
    def _lightest(self) -> Number:
        return min(self.weights.values())


class RandomCost(Cost):
    """P(g, a) is a hash of the seed, g and a, in low..high, so that no table need be kept."""

    kind = "random"
    fields = ("seed", "low", "high", "first")

    def _price(self, group: Collection[str], element: str) -> Number:
        key = sum([name_key(self.seed, name) for name in group]) & WORD
        draw = scramble(scramble(key) ^ name_key(self.seed, element))
        return self.low + draw % (self.high - self.low + 1)

    def least(self, element: str) -> Number:
        return self.low

    def check_covers(self, targets: Collection[Group]) -> None:
        if not self.low <= self.high < EXACT_LIMIT:
            limits = f"{self.low}..{self.high}"
            raise InputError(f"the random cost needs low <= high < 2^53, not {limits}")


class TableCost(Cost):
    """P(g, a) is listed in `steps`, or else is `default`. A listed price overrides `first`."""

    kind = "table"
    fields = ("steps", "default", "first")
    has_formula = False

    def __call__(self, group: Collection[str], element: str) -> Number:
        listed = self.steps.get((frozenset(group), element))
        return super().__call__(group, element) if listed is None else listed

    def _price(self, group: Collection[str], element: str) -> Number:
        if self.default is None:
            step = _in_words(group, element)
            raise InputError(f'the cost table has no "default" and no price for {step}')
        return self.default

    @property
    def free_start(self) -> bool:
        listed = (self.steps.get((frozenset(), name), 0) for name in self.weights)
        return self.first == "free" and all(price in (0, math.inf) for price in listed)

    def least(self, element: str) -> Number:
        return self._least

    def check_covers(self, targets: Collection[Group]) -> None:
        if self.default is None:
            for step in steps_inside(targets):
                self(*step)

    @cached_property
    def _least(self) -> Number:
        prices = [price for (group, _), price in self.steps.items() if group]
        least = min([*prices, math.inf if self.default is None else self.default])
        return 0 if least == math.inf else least


class FunctionCost(Cost):
    """P(g, a) is what the user's function returns."""

    kind = "function"
    has_formula = False

    def _price(self, group: Collection[str], element: str) -> Number:
        step = (frozenset(group), element)
        question = (*step, "price")  # a Limit may have the same function, and other rules for it
        return answer_to(self.function, question, self._ask, *step)

    def _ask(self, group: Group, element: str) -> Number:
        assert self.function is not None
        with users_code(self.function):
            price = self.function(group, element)
        if type(price) is int and 0 <= price < EXACT_LIMIT:  # wording a step takes time
            return price
        if isinstance(self.function, Cost):  # checked already, and it may disallow a step
            return price
        return as_number(price, f"the cost of {_in_words(group, element)}")


COSTS: dict[str, type[Cost]] = {
    each.kind: each
    for each in (UnitCost, SizeCost, ElementCost, MergedCost, SmallerCost, RandomCost, TableCost)
}


def _in_words(group: Iterable[str], element: str) -> str:
    return f'adding "{element}" to {braces(group)}'


@lru_cache(maxsize=2**16)
def name_key(seed: int, name: str) -> int:
    """Return 64 bits that depend on the seed and the name alone, on any machine."""
    digest = hashlib.blake2b(f"{seed}/{name}".encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def scramble(key: Any) -> Any:
    """Apply the SplitMix64 finalizer to an int or a uint64 array."""
    key = ((key ^ (key >> 30)) * 0xBF58476D1CE4E5B9) & WORD
    key = ((key ^ (key >> 27)) * 0x94D049BB133111EB) & WORD
    return key ^ (key >> 31)
