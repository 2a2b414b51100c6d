"""What a solver is asked, and how it learns that it must stop."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..problem.numbers import Number


class Stopped(Exception):
    """Raised inside a solver that was stopped before it had anything to report."""


class Clock:
    """The time limit, the Ctrl-C flag and the progress of a solve, shared between two threads."""

    def __init__(self, seconds: float | None = None) -> None:
        self.started = time.monotonic()
        self.limit = math.inf if seconds is None else seconds
        self._paused_at: float | None = None
        self.interrupted = False
        self.flag = np.zeros(1, np.uint8)  # compiled loops poll this
        self.on_stop: Callable[[], object] | None = None
        self.best: Number | None = None
        self.bound: Number | None = None

    @property
    def elapsed(self) -> float:
        return (self._paused_at or time.monotonic()) - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.limit - self.elapsed)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._paused_at = since = time.monotonic()
        try:
            yield
        finally:
            self.started += time.monotonic() - since
            self._paused_at = None

    def check(self) -> None:
        if not self.remaining:
            raise Stopped


@dataclass(frozen=True)
class Search:
    """The options of one solver run."""

    clock: Clock = field(default_factory=Clock)
    reduce: bool = True
    best: int | None = None  # list this many organizations
    any_will_do: bool = False  # only feasibility matters
    parameters: Mapping[str, Any] = field(default_factory=dict)  # CP-SAT's
