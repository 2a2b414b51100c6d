"""Hill climbing with restarts, for the instance on which a measure is largest.

A *climb* starts from the best of some random instances. It tries small changes, takes each that is
no worse, so that it drifts across plateaus, and ends when it has long found nothing better. After
every few climbs, the best instance of all is climbed further.

Nothing is guaranteed: the result is a lower bound on the worst case. No choice depends on the
number of calls that are left, so a longer search begins as a shorter one does. No instance is
tried twice.
"""

import math
from collections.abc import Callable, Hashable
from typing import NamedTuple

from ..instances.instance_class import Draft
from .moves import Moves

# Half or twice these find about as much.
_STARTS = 60  # drawn for each climb
_PATIENCE = 120  # calls without a gain, after which a climb has stalled
_LEAST_GAIN = 0.003  # relative; creeping toward a limit must not keep a climb alive
_FRESH_CLIMBS = 2  # between two returns to the best
_MAX_REPEATS = 100  # known instances in a row, after which nothing new is near
_MAX_IDLE_ROUNDS = 3  # without one new instance, after which a small class is taken as used up


class _Point(NamedTuple):
    height: float
    draft: Draft


class Climber:
    """`height` measures a draft, and ends the search by raising."""

    def __init__(self, moves: Moves, height: Callable[[Draft], float]) -> None:
        self._moves = moves
        self._height = height
        self._known: dict[Hashable, float] = {}

    def run(self) -> None:
        """Return only if no new instance can be found."""
        best = None
        idle_rounds = 0
        while idle_rounds < _MAX_IDLE_ROUNDS:
            known_before = len(self._known)
            for _ in range(_FRESH_CLIMBS):
                top = self._climb(self._start())
                if best is None or top.height >= best.height:
                    best = top
            assert best is not None
            best = self._climb(best)
            idle_rounds = idle_rounds + 1 if len(self._known) == known_before else 0

    def _start(self) -> _Point:
        drawn = [self._measured(self._moves.start()) for _ in range(_STARTS)]
        return max(drawn, key=lambda point: point.height)

    def _climb(self, point: _Point) -> _Point:
        if point.height == -math.inf:  # passed over, or no counterexample: there is no slope
            return point
        last_gain = len(self._known)
        repeats = 0
        while len(self._known) - last_gain < _PATIENCE and repeats < _MAX_REPEATS:
            known_before = len(self._known)
            neighbour = self._measured(self._moves.neighbour(point.draft))
            repeats = repeats + 1 if len(self._known) == known_before else 0
            if _is_a_gain(neighbour.height, point.height):
                last_gain = len(self._known)
            if neighbour.height >= point.height:
                point = neighbour
        return point

    def _measured(self, draft: Draft) -> _Point:
        key = draft.targets, frozenset(draft.numbers.items())
        if key not in self._known:
            self._known[key] = self._height(draft)
        return _Point(self._known[key], draft)


def _is_a_gain(new: float, old: float) -> bool:
    return new > old + _LEAST_GAIN * abs(old)
