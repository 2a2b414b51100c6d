"""A lower bound for large families, by decomposition into blocks of elements.

Strike all but one block's elements out of an organization. What is left builds the targets cut down
to that block, from steps that add its elements. So the blocks' optima sum to a bound. In parsimony
the same idea partitions the characters (Hendy, Foulds and Penny, 1980).

The bound holds for any partition, and for any bound in place of a block's optimum. It is the better
the more of the elements that conflict lie in one block. A round costs one run of `cpsat` per block,
whose time grows with the block's intersections. So a block's size is the number of those.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import NamedTuple

from ..problem.costs import CostKind
from ..problem.errors import TooLarge
from ..problem.groups import Group, twin_classes
from ..problem.instance import Instance
from ..problem.numbers import Number, total
from ..problem.organization import Organization
from ..solvers.clock import Clock
from ..solvers.contract import Options
from ..solvers.heuristic.counting import counting_bound, private_steps_bound
from ..solvers.incumbent import Incumbent
from ..solvers.params import BlockParams, Params
from .running import run

_PRIVATE_STEPS_SHARE = 0.5  # of the time, at most, for the bound that needs no blocks
_LEAST_SIZE = 4  # of a block, so that any one class fits, and every block takes some
_SIZE_PER_MISFIT = 4  # a small block is full sooner, so it turns down fewer classes
_LAST_ROUND_STRETCH = 1.5  # a round takes all the time rather than leave too little for another
_SOLVING_SHARE = 0.9  # of a block's time: the rest is for setting up the next
# A class's importance grows ever more slowly with its holders and its steps, so that weight leads.
_HOLDERS_EXPONENT = 0.25
_STEPS_EXPONENT = 0.5
_NOISE = 0.3  # log-normal, on the importance: it mixes neighbours in rank, for other blocks


class _Class(NamedTuple):
    """Twin elements, as one."""

    names: list[str]
    holders: int  # a bit per target


class _Filling(NamedTuple):
    block: list[_Class]
    left: list[_Class]


def has_many_intersections(targets: tuple[Group, ...], size: int, params: BlockParams) -> bool:
    """Tell whether one block of this size cannot hold all the elements."""
    if len(targets) > params.many_targets:
        return True
    return bool(_fill(_classes(targets), size, misfits=0, clock=Clock()).left)


def raise_bound(options: Options) -> None:
    """Try ever larger blocks: first of the elements by their importance, then with some noise."""
    incumbent = options.incumbent
    instance = incumbent.instance
    clock = options.clock
    params = options.params.blocks
    with clock.part(_PRIVATE_STEPS_SHARE) as part:
        incumbent.raise_bound(private_steps_bound(instance, part), "blocks")
    classes = _classes(instance.targets)
    rng = Random(options.params.seed)
    for number, (size, seconds) in enumerate(params.fixed_rounds or _rounds(params, clock)):
        if incumbent.is_optimal or not any(map(instance.cost.least, instance.elements)):
            return
        ranked = _ranked(instance, classes, incumbent.organization, rng if number else None)
        blocks = _partition(ranked, size, params, clock)
        with clock.part(most=seconds) as part:
            bound = bound_from_blocks(instance, blocks, part, options.params.seed)
        incumbent.raise_bound(bound, "blocks")


def _rounds(params: BlockParams, clock: Clock) -> Iterator[tuple[int, float]]:
    """Yield the size of the blocks, and the seconds for them all."""
    seconds = params.first_round
    while left := clock.remaining:
        if left < _LAST_ROUND_STRETCH * seconds:
            seconds = left
        size = min(params.size_per_second * seconds, params.largest_size)
        yield int(size), seconds
        seconds *= 2


def bound_from_blocks(
    instance: Instance, blocks: Sequence[Group], clock: Clock, seed: int = 0
) -> Number:
    """Price each element at its least, which under unit and element costs is its price."""
    cost = instance.cost
    least = {name: cost.least(name) for name in instance.elements}
    is_charged = all(cost((), name) >= price for name, price in least.items())
    bounds = []
    for index in reversed(range(len(blocks))):  # the first is the hardest, and gets the time saved
        weights = {name: least[name] for name in blocks[index]}
        if not clock.remaining:  # each element is added at least once
            bounds.append(total(weights.values()) if is_charged else 0)
            continue
        incumbent = Incumbent(_cut_down(instance, weights, is_charged))
        incumbent.raise_bound(counting_bound(incumbent.instance), "blocks")
        blocks_left = index + 1
        with clock.part(_SOLVING_SHARE / blocks_left) as part, suppress(TooLarge):
            run("cpsat", Options(incumbent, part, params=Params(seed=seed)))
        bounds.append(incumbent.bound)
    return total(bounds)


def _cut_down(instance: Instance, weights: dict[str, Number], is_charged: bool) -> Instance:
    """Return the family with only these elements, each of which costs its weight to add."""
    block = frozenset(weights)
    targets = sorted(map(sorted, {target & block for target in instance.targets}))
    kind: CostKind = "unit" if set(weights.values()) == {1} else "element"
    return Instance(targets, kind, first="charged" if is_charged else "free", weights=weights)


def _classes(targets: Sequence[Group]) -> list[_Class]:
    twins = twin_classes(targets)
    return [_Class(names, sum(1 << index for index in holders)) for holders, names in twins.items()]


def _ranked(
    instance: Instance, classes: list[_Class], best: Organization | None, rng: Random | None
) -> list[_Class]:
    """Put first what is heavy, widely held and often paid for: its conflicts cost most."""
    paid = Counter(node.element for node in best.root.walk()) if best else Counter()

    def importance(each: _Class) -> float:
        weight = total(map(instance.cost.least, each.names))
        other_holders = each.holders.bit_count() - 1
        steps = max(paid[each.names[0]], 1)
        spread = other_holders**_HOLDERS_EXPONENT * steps**_STEPS_EXPONENT
        noise = rng.lognormvariate(0, _NOISE) if rng else 1
        return weight * spread * noise

    return sorted(classes, key=importance, reverse=True)


def _partition(classes: list[_Class], size: int, params: BlockParams, clock: Clock) -> list[Group]:
    misfits = min(size // _SIZE_PER_MISFIT, params.misfits)
    blocks = []
    while classes:
        block, classes = _fill(classes, max(size, _LEAST_SIZE), misfits, clock)
        blocks.append(frozenset(name for each in block for name in each.names))
    return blocks


def _fill(classes: list[_Class], size: int, misfits: int, clock: Clock) -> _Filling:
    """Take classes in turn while they fit, until more than `misfits` have been turned down."""
    block: list[_Class] = []
    left: list[_Class] = []
    extents = {-1}  # per intersection, the targets that hold it; -1 has every bit, for ∅
    for place, each in clock.checking(enumerate(classes)):
        if len(left) > misfits:
            return _Filling(block, left + classes[place:])
        fresh = {other & each.holders for other in extents} - extents
        if len(extents) + len(fresh) <= size:
            extents |= fresh
            block.append(each)
        else:
            left.append(each)
    return _Filling(block, left)
