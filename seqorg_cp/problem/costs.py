"""The cost P(g, a) of one step, for each kind of cost."""

import hashlib
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from .errors import InputError, users_code
from .groups import Group, Step, braces
from .numbers import Number, total
from .parsing.fields import as_number

WORD = 2**64 - 1


@dataclass(frozen=True)
class Cost:
    """A checked cost. Call it as cost(group, element); a disallowed step costs infinity."""

    kind: str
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
        if self.kind == "size":
            return self.prices[len(group)]
        if self.steps and (step := (frozenset(group), element)) in self.steps:
            return self.steps[step]
        if not group and self.first == "free":
            return 0
        match self.kind:
            case "unit":
                return 1
            case "element":
                return self.weights[element]
            case "merged":
                return self._weight([*group, element]) ** self.beta
            case "smaller":
                return min(self._weight(group), self.weights[element]) ** self.beta
            case "random":
                key = sum(name_key(self.seed, name) for name in group) & WORD
                draw = scramble(scramble(key) ^ name_key(self.seed, element))
                return self.low + draw % (self.high - self.low + 1)
            case "table" if self.default is not None:
                return self.default
        return self._ask_function(frozenset(group), element)

    @property
    def free_start(self) -> bool:
        """Whether every allowed first step costs 0."""
        if self.kind == "size":
            return not self.prices or self.prices[0] == 0
        listed = (self.steps.get((frozenset(), name), 0) for name in self.weights)
        return self.first == "free" and all(price in (0, math.inf) for price in listed)

    @property
    def branches_at_intersections(self) -> bool:
        """Whether, without constraints, some optimum branches only at intersections of targets."""
        return self.kind in ("unit", "size", "element")

    def along(self, order: Iterable[str]) -> Iterator[Number]:
        """Yield the price of each step of an order."""
        group: set[str] = set()
        for element in order:
            yield self(group, element)
            group.add(element)

    def _weight(self, group: Iterable[str]) -> Number:
        return total(self.weights[name] for name in group)

    def _ask_function(self, group: Group, element: str) -> Number:
        step = f'adding "{element}" to {braces(group)}'
        if self.function is None:
            raise InputError(f'the cost table has no "default" and no price for {step}')
        with users_code(self.function):
            price = self.function(group, element)
        return as_number(price, f"the cost of {step}")


@lru_cache(maxsize=4096)
def name_key(seed: int, name: str) -> int:
    """Return 64 bits that depend on the seed and the name alone, on any machine."""
    digest = hashlib.blake2b(f"{seed}/{name}".encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def scramble(key: Any) -> Any:
    """Apply the SplitMix64 finalizer to an int or a uint64 array."""
    key = ((key ^ (key >> 30)) * 0xBF58476D1CE4E5B9) & WORD
    key = ((key ^ (key >> 27)) * 0x94D049BB133111EB) & WORD
    return key ^ (key >> 31)
