"""find_worst(): climb to the worst instance of a class, and then shrink it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from ...problem.costs import First
from ...problem.errors import InputError, SolverError
from ...problem.instance import Instance
from ...problem.parsing.fields import as_seconds, as_whole, check_function
from ...problem.parsing.specs import CostSource
from ...solvers.clock import Clock
from ...views.progress import ProgressLine
from ..instances.generator import Span
from ..instances.instance_class import Draft, InstanceClass
from ..instances.shrinking import shrink
from .climbing import Climber
from .deadline import Overdue
from .measuring import Measure, Value, height_of
from .moves import Moves
from .result import WorstCase
from .wording import as_python

Progress = Callable[[WorstCase], object]

_SHARE_FOR_CLIMBING = 0.85  # of the time limit; the rest is for shrinking


def find_worst(
    measure: Callable[[Instance], Any],
    count: int = 2000,
    *,
    elements: Span = 6,
    groups: Span = 6,
    cost: CostSource = "unit",
    first: First | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> WorstCase:
    """Search for the instance on which `measure` is largest, and shrink it while that holds.

    The result has `instance`, `value` and `tried`. It proves nothing about the instances that were
    not tried. The time limit or Ctrl-C gives the best so far. Each new best is measured again, and
    another answer raises an InputError, whose attribute `instance` is that instance. So does an
    error in the measure, but the shrinking passes over such an instance, with a note. A
    SolverError is always raised as it is, since every value is then in doubt.

    Args:
        measure: a function of an instance. It returns a number, or a bool that is true for a
            counterexample, or None to pass the instance over.
        count: the most instances to try before shrinking.
        elements: the most that an instance may have, or (least, most).
        groups: how many distinct targets, likewise.
        cost: a kind, a function, or a dict such as {"kind": "merged", "beta": 2}. The weights,
            prices or table entries that it leaves open are searched too, among whole numbers.
        first: whether first steps are paid for. By default as the cost says, or else "free".
        seed: the same one gives the same result, unless the search is cut short.
        time_limit: in seconds, for the search and the shrinking. With one, the measure runs in
            another thread, and a call that is under way at the limit is broken off. One that is in
            compiled code ends when it returns to Python, and delays the stop if it holds the GIL.
        progress: called after each instance with the result so far. Without it, a
            terminal or a notebook shows a bar.
    """
    check_function(measure, "the measure", ["instance"])
    if progress is not None:
        check_function(progress, "progress", ["result"])
    count = as_whole(count, "the count", least=1)
    within = InstanceClass.checked(elements, groups, cost, first)
    moves = Moves(within, as_whole(seed, "the seed"))
    clock = Clock(as_seconds(time_limit))
    with ProgressLine(in_a_pipe=False) as line:

        def show(so_far: WorstCase) -> None:
            line.count(so_far.tried, count, f"worst {so_far.value}")

        return _Search(Measure(measure, clock), within, count, clock, progress or show).run(moves)


class _Ended(Exception):
    """Ends the climbing or the shrinking from inside."""


class _Search:
    """`_so_far` is a valid answer at any moment: the measure gave its instance that value twice."""

    def __init__(
        self, measure: Measure, within: InstanceClass, count: int, clock: Clock, report: Progress
    ) -> None:
        self._measure = measure
        self._within = within
        self._count = count
        self._clock = clock
        self._report = report
        self._so_far = WorstCase()
        self._in_hand: Instance | None = None  # that the measure was given last
        self._shrinking_errors: list[str] = []

    def run(self, moves: Moves) -> WorstCase:
        notes = []
        try:
            with self._measure.noticing_ctrl_c():
                with suppress(_Ended):
                    Climber(moves, self._try).run()
                if self._so_far.instance:
                    with suppress(_Ended):
                        shrink(self._so_far.instance, self._is_as_bad, self._within)
        except KeyboardInterrupt:
            self._so_far = replace(self._so_far, stopped="Ctrl-C")
        except Overdue:
            assert self._in_hand
            self._so_far = replace(self._so_far, stopped="time limit")
            notes.append(f"the measure was broken off, on {as_python(self._in_hand)}")
        if errors := self._shrinking_errors:
            skipped = f"shrinking passed over the instances that gave an error ({len(errors):,})"
            notes.append(f"{skipped}. The first: {errors[0]}")
        if self._has_the_largest_number():
            largest = self._within.largest_number
            notes.append(
                f"no number above {largest} is tried, and the value may grow with that one"
            )
        return replace(self._so_far, notes=tuple(notes))

    def _has_the_largest_number(self) -> bool:
        instance = self._so_far.instance
        if instance is None or self._so_far.value is True or self._within.varied == "seed":
            return False
        return self._within.largest_number in self._within.draft(instance).numbers.values()

    def _try(self, draft: Draft) -> float:
        best = self._so_far
        if best.tried == self._count or height_of(best.value) == math.inf:
            raise _Ended
        self._check_time(_SHARE_FOR_CLIMBING)
        instance = self._in_hand = self._within.instance(draft)
        value = self._measure(instance)
        is_first_value = best.value is None and value is not None
        if is_first_value and value is False:
            best = replace(best, value=False)
        elif is_first_value or height_of(value) > height_of(best.value):
            self._measure.confirm(instance, value)
            best = replace(best, instance=instance, unshrunk=instance, value=value)
        passed_over = best.passed_over + (value is None)
        self._so_far = replace(best, tried=best.tried + 1, passed_over=passed_over)
        self._report(self._so_far)
        return height_of(value)

    def _is_as_bad(self, simpler: Instance) -> bool:
        """Adopt a simpler instance unless the value falls."""
        self._check_time(1)
        instance = self._within.instance(self._within.draft(simpler))  # with its targets in order
        self._in_hand = instance
        with self._naming_the_unshrunk():
            value = self._value_unless_it_raises(instance)
            is_as_bad = value is not None and height_of(value) >= height_of(self._so_far.value)
            if is_as_bad:
                self._measure.confirm(instance, value)
                self._so_far = replace(self._so_far, instance=instance, value=value)
        self._report(self._so_far)
        return is_as_bad

    def _value_unless_it_raises(self, instance: Instance) -> Value:
        """That the measure is undefined on a simpler instance takes nothing from the one found."""
        try:
            return self._measure(instance)
        except InputError as error:
            self._shrinking_errors.append(str(error))
            return None

    @contextmanager
    def _naming_the_unshrunk(self) -> Iterator[None]:
        """A wrong solver or a changing answer puts every value in doubt, so there is no result."""
        try:
            yield
        except (InputError, SolverError) as error:
            assert self._so_far.unshrunk
            error.args = (f"{error}, while shrinking {as_python(self._so_far.unshrunk)}",)
            raise

    def _check_time(self, share: float) -> None:
        if self._clock.elapsed >= share * self._clock.limit:
            self._so_far = replace(self._so_far, stopped="time limit")
            raise _Ended
