"""Time limits and Ctrl-C: a clock that solvers poll, and that stands still while they compile."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple, TypeVar

from ..problem.calling import taking_turns

T = TypeVar("T")
_FREE_LOADING = 0.6  # seconds off the clock for importing numba, which a process does once
_NAP = 0.002  # seconds between two looks at the clock while waiting

_loaded: set[str] = set()
_lock = threading.RLock()  # numba's own imports go wrong in two threads at once


class Stopped(Exception):
    """Raised inside a solver whose time is up."""


class _Pause(NamedTuple):
    since: float
    most: float  # seconds

    def length(self, now: float) -> float:
        return min(now - self.since, self.most)


class Clock:
    """A time limit and a stop flag, shared between threads. A part of a clock stops with it."""

    def __init__(self, seconds: float | None = None, parent: "Clock | None" = None) -> None:
        self.limit = math.inf if seconds is None else seconds
        self.interrupted = False
        self.on_stop: Callable[[], object] | None = None
        self._parent = parent
        self._parts: list[Clock] = []
        self._stopped = bytearray(1)
        self._started = parent.elapsed if parent else time.monotonic()
        self._pause: _Pause | None = None

    @property
    def elapsed(self) -> float:
        if self._parent:
            return self._parent.elapsed - self._started
        now = time.monotonic()
        pause = self._pause  # read once, as another thread may end it
        return now - self._started - (pause.length(now) if pause else 0)

    @property
    def remaining(self) -> float:
        if self._stopped[0]:
            return 0.0
        own = max(0.0, self.limit - self.elapsed)
        return min(own, self._parent.remaining) if self._parent else own

    @property
    def has_limit(self) -> bool:
        """Whether the user gave a time limit."""
        return self.whole.limit < math.inf

    @property
    def whole(self) -> "Clock":
        """The clock of the whole solve."""
        return self._parent.whole if self._parent else self

    @property
    def flag(self) -> Any:
        """An array for compiled loops, whose one byte is set once they must stop."""
        import numpy as np  # a tiny instance is solved without it

        return np.frombuffer(self._stopped, np.uint8)

    def check(self) -> None:
        if not self.remaining:
            raise Stopped

    def checking(self, items: Iterable[T]) -> Iterator[T]:
        """Yield the items, and raise Stopped between two if the time is up."""
        for item in items:
            self.check()
            yield item

    def wait(self, seconds: float) -> None:
        """Sleep, and raise Stopped as soon as the time is up."""
        until = self.elapsed + seconds
        while self.elapsed < until:
            self.check()
            time.sleep(_NAP)

    def stop(self) -> None:
        self._stopped[0] = 1
        self.enforce()

    def enforce(self) -> None:
        """Tell compiled code and CP-SAT if their time is up. Another thread keeps calling it."""
        if not self.remaining:
            self._stopped[0] = 1
            stop = self.on_stop  # read once, as another thread may clear it
            if stop:
                stop()
        for part in self._parts.copy():
            part.enforce()

    @contextmanager
    def part(self, share: float = 1, most: float = math.inf) -> Iterator["Clock"]:
        """Yield a clock with a share of the time that is left, and at `most` so many seconds."""
        part = Clock(min(share * self.remaining, most), parent=self)
        self._parts.append(part)
        part.enforce()  # once the solve has ended, no other thread does
        try:
            yield part
        finally:
            part.stop()
            self._parts.remove(part)

    @contextmanager
    def paused(self, most: float) -> Iterator[None]:
        """Leave up to `most` seconds off the clock. A pause within a pause replaces it."""
        if self._parent:
            with self._parent.paused(most):
                yield
            return
        since = self._pause.since if self._pause else time.monotonic()
        pause = _Pause(since, most)
        self._pause = pause
        try:
            yield
        finally:
            if self._pause:
                started = self._started + pause.length(time.monotonic())
                self._pause = None  # first, so that no other thread takes the pause off twice
                self._started = started


def usable_cores() -> int:
    """Count the cores that the CPU affinity and a container's quota leave to this process."""
    from loky import cpu_count

    return cpu_count()


def side_by_side(clock: Clock, tasks: Sequence[Callable[[Clock], object]]) -> None:
    """Run each task in a thread. One that returns something true, or raises, stops the rest."""
    with clock.part() as shared, ThreadPoolExecutor(len(tasks), "seqorg") as threads:

        def attempt(task: Callable[[Clock], object]) -> None:
            try:
                with shared.part() as own, suppress(Stopped):
                    if task(own):
                        shared.stop()
            except BaseException:
                shared.stop()
                raise

        list(threads.map(taking_turns(attempt), tasks))


@contextmanager
def off_the_clock(what: str, clock: Clock) -> Iterator[None]:
    """The first import on a machine compiles. That stops the clock, and is announced."""
    if what in _loaded:
        yield
        return
    clock.check()  # the caller may have its answer already
    with ExitStack() as stack:
        stack.enter_context(clock.paused(0 if "numba" in sys.modules else _FREE_LOADING))
        stack.enter_context(_lock)
        from numba.core import event

        class Announcer(event.Listener):
            announced = False

            def on_start(self, event: Any) -> None:
                if not self.announced:
                    self.announced = True
                    stack.enter_context(clock.paused(math.inf))
                    message = f"compiling {what} for this machine; later runs start at once"
                    print(message, file=sys.stderr, flush=True)

            def on_end(self, event: Any) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            yield
        _loaded.add(what)
