"""An organization that is drawn before its family, so that every shape of tree comes up."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...problem.groups import Group, Order
from ...problem.instance import Instance
from .organizations import random_organization
from .shapes import dense
from .stable_random import StableRandom

# How many targets take each way out of a fork, given how many come to it.
Split = Callable[[StableRandom, int], list[int]]

_MOST_LATE = 4
_TRIES = 5  # to give an edge elements that lead to new groups


def _star(rng: StableRandom, count: int) -> list[int]:
    return [1] * count


def _comb(rng: StableRandom, count: int) -> list[int]:
    return [count - 1, 1]


def _even(rng: StableRandom, count: int) -> list[int]:
    ways = min(rng.pick((2, 2, 2, 3, 4)), count)
    return [len(range(way, count, ways)) for way in range(ways)]


def _any(rng: StableRandom, count: int) -> list[int]:
    cuts = sorted(rng.shuffled(range(1, count))[: rng.pick((1, 1, 2, 2, 3))])
    sizes = [end - start for start, end in zip([0, *cuts], [*cuts, count], strict=True)]
    return sorted(sizes, reverse=True)


def random_plan(rng: StableRandom, names: list[str], count: int) -> list[Order]:
    """Return the orders of at most `count` distinct targets. No group is formed in two ways."""
    split = rng.pick((_star, _comb, _even, _any, _any, None))
    if split is None:  # targets that overlap in every way, as no drawn tree's do
        family = Instance([*filter(None, dense(rng, names, count))] or [names])
        return list(dict.fromkeys(random_organization(rng, family).orders.values()))

    # All orders end in the late elements. So the targets have steps in common that they do not
    # share, and the plan splits where it could go on together.
    names = rng.shuffled(names)
    most_late = min(_MOST_LATE, max(len(names) - 1 - count.bit_length(), 0))
    late = names[: rng.pick((0, 0, rng.between(0, most_late), most_late))]
    tree = _Tree(rng, names[len(late) :], split, rng.pick((0, 0, 0.3)), rng.pick((0, 0, 0.3)))
    stem = tuple(
        tree.early[: rng.pick((0, 1, 2, 2, 2, 2, 2, 3, 3, 4, 6))][: max(len(tree.early) - 2, 1)]
    )
    tree.form(stem)
    tree.grow(stem, count)
    leaves = [(*order, *rng.shuffled(late)) for order in tree.leaves]
    return [order for order in (*leaves, *tree.inner_targets) if order] or [tuple(names)]


@dataclass
class _Tree:
    rng: StableRandom
    early: list[str]  # the elements that its edges add
    split: Split
    share_of_long_edges: float
    share_of_inner_targets: float
    leaves: list[Order] = field(default_factory=list)
    inner_targets: list[Order] = field(default_factory=list)
    _formed: set[Group] = field(default_factory=set)

    def form(self, order: Order) -> None:
        self._formed.update(frozenset(order[:size]) for size in range(len(order) + 1))

    def grow(self, order: Order, count: int) -> None:
        """Build `count` targets from this order, or fewer where the elements run out."""
        is_target = count > 1 and order and self.rng.chance(self.share_of_inner_targets)
        count -= bool(is_target)
        sizes = self.split(self.rng, count) if count > 1 else [1] * bool(is_target)
        ways = [(longer, size) for size in sizes if (longer := self._way_out(order))]
        if not ways:
            self.leaves.append(order)
        elif is_target:
            self.inner_targets.append(order)
        for longer, size in ways:
            self.grow(longer, size)

    def _way_out(self, order: Order) -> Order | None:
        """Prefer elements that no branch has yet, which keep the targets apart."""
        used = frozenset().union(*self._formed)
        length = 1 + self.rng.chance(self.share_of_long_edges)
        for attempt in range(_TRIES):
            left = self.rng.shuffled(name for name in self.early if name not in order)
            if not attempt:
                left.sort(key=used.__contains__)
            longer = (*order, *left[:length])
            new = [frozenset(longer[: size + 1]) for size in range(len(order), len(longer))]
            if new and self._formed.isdisjoint(new):
                self.form(longer)
                return longer
        return None
