"""Where a climb starts, and the small changes that it tries. All stay inside the class."""

from collections.abc import Callable
from dataclasses import replace

from ...problem.costs import First
from ...problem.groups import Group
from ..instances.generator import Generator
from ..instances.instance_class import Draft, InstanceClass, Place
from ..instances.shapes import SHAPES
from ..instances.stable_random import StableRandom

# Every other start is the book's random family. The campaign's shapes reach what it seldom draws,
# but a climb gets stuck on them more often.
_SHAPES = tuple(each for shape in SHAPES for each in ("half", shape))
_SHARE_OF_LARGE = 0.6  # of the starts; a small one is seldom bad, but may be all that counts
_SHARE_OF_MOVED = 0.2  # likewise; a bool has no slope, and its search is made of starts alone
_SHARE_OF_PLANTED = 0.5  # likewise, where the steps have a table
_MOVES_AT_ONCE = (1, 1, 1, 2, 2, 3)  # several cross a dip that one cannot
_SHARE_OF_NUMBER_MOVES = 0.4
_SHARE_OF_LEVELLING = 0.1  # of those; it makes all numbers equal
# Worst cases tend to have ties, zeros, or a few numbers that dwarf the rest.
_PALETTES = ((1,), (1,), (0, 1, 2), (1, 2, 3), (0, 1, 1, 2, 10, 100, 1000), (1, 1, 1, 100))
_SHARE_FROM_PALETTES = 0.75  # of the starts; the others keep the generator's numbers, 1 to 20


class Moves:
    def __init__(self, within: InstanceClass, seed: int) -> None:
        self._within = within
        self._names = within.names
        self._rng = StableRandom(f"worst/{seed}")
        kind = "unit" if within.varied in (None, "steps") else str(within.cost["kind"])
        first: First = "free" if within.free_start else "charged"
        self._of_any_size = Generator(
            seed, within.elements, within.groups, (kind,), _SHAPES, first, ()
        )
        self._large = replace(
            self._of_any_size, elements=_top(within.elements), groups=_top(within.groups)
        )
        self._drawn = 0
        self._family_moves: list[Callable[[list[Group]], list[Group]]] = [
            self._flip_membership,
            self._flip_membership,
            self._flip_membership,
            self._drop_target,
            self._copy_target,
            self._copy_target,
            self._add_everywhere,
            self._remove_everywhere,
            self._swap_elements,
            self._copy_element,
            self._rotate_target,
        ]

    def start(self) -> Draft:
        generator = self._large if self._rng.chance(_SHARE_OF_LARGE) else self._of_any_size
        if self._within.varied == "steps" and self._rng.chance(_SHARE_OF_PLANTED):
            return self._planted(generator)
        drawn = generator.instance(self._drawn, plain=True)
        self._drawn += 1
        # Shuffled, as a measure may break ties by name.
        shuffled = self._rng.shuffled(self._names)
        names = {f"a{number}": name for number, name in enumerate(shuffled, 1)}
        targets = {frozenset(map(names.__getitem__, target)) for target in drawn.targets}
        if self._within.varied == "steps":
            numbers = self._short_table(frozenset(targets))
        else:
            own = self._within.draft(drawn).numbers
            numbers = {_renamed(place, names): number for place, number in own.items()}
        if self._within.varied != "seed" and self._rng.chance(_SHARE_FROM_PALETTES):
            palette = self._rng.pick(_PALETTES)
            numbers = {place: self._rng.pick(palette) for place in numbers}
        numbers = {place: self._allowed(place, number) for place, number in numbers.items()}
        draft = self._draft(self._filled_up(targets), numbers)
        return self.neighbour(draft) if self._rng.chance(_SHARE_OF_MOVED) else draft

    def neighbour(self, draft: Draft) -> Draft:
        """Return the draft after a few moves. It may be unchanged."""
        for _ in range(self._rng.pick(_MOVES_AT_ONCE)):
            if self._within.varied and self._rng.chance(_SHARE_OF_NUMBER_MOVES):
                draft = self._with_other_number(draft)
                continue
            move = self._rng.pick(self._family_moves)
            targets = frozenset(move(_in_order(draft.targets))) - {frozenset()}
            if self._within.has_sizes_of(targets):
                draft = self._draft(targets, draft.numbers)
        return draft

    def _planted(self, generator: Generator) -> Draft:
        """Moves seldom find prices under which only one tree is good, so start from such."""
        planting = replace(generator, costs=("table",), shapes=("planted",))
        drawn = planting.instance(self._drawn, plain=True)
        self._drawn += 1
        names = {f"a{number}": name for number, name in enumerate(self._names, 1)}
        targets = {frozenset(map(names.__getitem__, target)) for target in drawn.targets}
        numbers = {
            _renamed(place, names): self._allowed(place, number)
            for place, number in self._within.draft(drawn).numbers.items()
        }
        return self._draft(self._filled_up(targets), numbers)

    def _short_table(self, targets: frozenset[Group]) -> dict[Place, int]:
        """List a few orders. A campaign's full table takes a third of a solve's time to build."""
        places: list[Place] = [] if "default" in self._within.cost else ["default"]
        for target in _in_order(targets):
            for _ in range(self._rng.between(0, 2)):
                places += self._some_order(target)
        return {place: self._rng.between(1, 20) for place in places}

    def _filled_up(self, targets: set[Group]) -> frozenset[Group]:
        """A drawn family may repeat a target or leave an element out, and so be too small."""
        while len(targets) < self._within.groups[0]:
            targets.add(frozenset(self._rng.some(self._names, 0.5)))
            targets.discard(frozenset())
        used = frozenset().union(*targets)
        unused = [name for name in self._names if name not in used]
        for name in unused[: max(self._within.elements[0] - len(used), 0)]:
            target = self._rng.pick(_in_order(frozenset(targets)))
            targets = targets - {target} | {target | {name}}
        return frozenset(targets)

    def _draft(self, targets: frozenset[Group], numbers: dict[Place, int]) -> Draft:
        """Give the draft just the numbers that its targets use."""
        if self._within.varied == "weights":
            elements = sorted(frozenset().union(*targets))
            numbers = {name: numbers.get(name, 1) for name in elements}
        elif self._within.varied == "prices":
            sizes = range(max(map(len, targets)))
            numbers = {size: self._allowed(size, numbers.get(size, 1)) for size in sizes}
        elif self._within.varied == "steps":
            numbers = {place: numbers[place] for place in numbers if _is_used(place, targets)}
        return Draft(targets, numbers)

    # The moves of the family.

    def _flip_membership(self, targets: list[Group]) -> list[Group]:
        changed = self._rng.pick(targets)
        flipped = changed ^ {self._rng.pick(self._names)}
        return [flipped if target == changed else target for target in targets]

    def _drop_target(self, targets: list[Group]) -> list[Group]:
        dropped = self._rng.pick(targets)
        return [target for target in targets if target != dropped]

    def _copy_target(self, targets: list[Group]) -> list[Group]:
        """The copy differs in one element. In a full family it takes the place of a target."""
        copy = self._rng.pick(targets) ^ {self._rng.pick(self._names)}
        is_full = len(targets) == self._within.groups[1]
        return [*(self._drop_target(targets) if is_full else targets), copy]

    def _add_everywhere(self, targets: list[Group]) -> list[Group]:
        name = self._rng.pick(self._names)
        return [target | {name} for target in targets]

    def _remove_everywhere(self, targets: list[Group]) -> list[Group]:
        name = self._rng.pick(self._names)
        return [target - {name} for target in targets]

    def _swap_elements(self, targets: list[Group]) -> list[Group]:
        """Two elements change places, and leave their numbers behind."""
        pair = {self._rng.pick(self._names), self._rng.pick(self._names)}
        return [target ^ pair if target & pair and pair - target else target for target in targets]

    def _copy_element(self, targets: list[Group]) -> list[Group]:
        """One element comes to lie in the same targets as another."""
        model = self._rng.pick(self._names)
        twin = self._rng.pick(self._names)
        return [target | {twin} if model in target else target - {twin} for target in targets]

    def _rotate_target(self, targets: list[Group]) -> list[Group]:
        """Take the cyclic shifts of one target. Small steps seldom reach a symmetric family."""
        cycle = self._rng.shuffled(self._names)
        target = self._rng.pick(targets)
        places = [place for place, name in enumerate(cycle) if name in target]
        shifts = range(min(len(cycle), self._within.groups[1]))
        return [frozenset(cycle[place - shift] for place in places) for shift in shifts]

    # The moves of the numbers.

    def _with_other_number(self, draft: Draft) -> Draft:
        if self._rng.chance(_SHARE_OF_LEVELLING):
            return Draft(draft.targets, {place: self._allowed(place, 1) for place in draft.numbers})
        numbers = dict(draft.numbers)
        known = list(numbers.values()) or [1]
        for place in self._places(draft):
            old = numbers.get(place, numbers.get("default", 1))
            scaled = (
                old * 2,
                old // 2,
                old * 10,
                old // 10,
                old * 1000,
                old * 3 // 2,
                old * 2 // 3,
            )
            others = (old + 1, old - 1, 0, 1, self._rng.pick(known), self._rng.between(1, 20))
            numbers[place] = self._allowed(place, self._rng.pick(scaled + others))
        return Draft(draft.targets, numbers)

    def _places(self, draft: Draft) -> list[Place]:
        """Return one place, or in a table perhaps the steps of an order, listed or not."""
        if self._within.varied != "steps" or (draft.numbers and self._rng.chance(0.5)):
            return [self._rng.pick(list(draft.numbers))]
        return self._some_order(self._rng.pick(_in_order(draft.targets)))

    def _some_order(self, target: Group) -> list[Place]:
        """Return the steps that are paid for."""
        order = self._rng.shuffled(sorted(target))
        steps: list[Place] = [(frozenset(order[:size]), name) for size, name in enumerate(order)]
        return steps[1:] if self._within.free_start else steps

    def _allowed(self, place: Place, number: int) -> int:
        number = min(max(number, 0), self._within.largest_number)
        if place == 0:  # the price of a first step, which alone says whether those are charged
            return 0 if self._within.free_start else max(number, 1)
        return number


def _top(span: tuple[int, int]) -> tuple[int, int]:
    low, high = span
    return max(low, high - 1), high


def _in_order(targets: frozenset[Group]) -> list[Group]:
    """A set's own order differs from one process to the next."""
    return sorted(targets, key=sorted)


def _renamed(place: Place, names: dict[str, str]) -> Place:
    if isinstance(place, tuple):
        return frozenset(map(names.__getitem__, place[0])), names[place[1]]
    return names.get(place, place) if isinstance(place, str) else place


def _is_used(place: Place, targets: frozenset[Group]) -> bool:
    if not isinstance(place, tuple):
        return True
    group, element = place
    return any(element in target and group <= target for target in targets)
