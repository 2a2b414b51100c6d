"""Progress on standard error, for every command and for the library's long calls.

A terminal or a notebook gets one live line. A pipe gets a plain line now and then, or nothing.
"""

import math
import shutil
import sys
import time
from typing import Protocol

from ..portfolio.front_search import Standing
from ..problem.numbers import Number, show, show_gap
from .text import counted, harmless

# In seconds. A quick command shows nothing, and a log file gets few lines.
_LIVE_DELAY = 0.5
_LIVE_INTERVAL = 0.1
_PIPED_DELAY = 2
_PIPED_INTERVAL = 5

_BAR = 10  # characters


class Campaign(Protocol):
    """A `Summary`. Its class lies in crossval/, which this layer does not import."""

    instances: int
    planned: int

    @property
    def verdicts(self) -> str: ...


class ProgressLine:
    def __init__(self, in_a_pipe: bool = True) -> None:
        self._live = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._due = time.monotonic() + (_LIVE_DELAY if self._live else _PIPED_DELAY)
        if not self._live and not in_a_pipe:
            self._due = math.inf
        self._width = 0  # of the live line that stands
        self._first_count: tuple[float, int] | None = None  # its time, and what was done by then

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._overwrite("")

    def say(self, text: str) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + (_LIVE_INTERVAL if self._live else _PIPED_INTERVAL)
        if self._live:
            self._overwrite(harmless(text)[: shutil.get_terminal_size().columns - 1])
        else:
            print(harmless(text), file=sys.stderr, flush=True)

    def _overwrite(self, text: str) -> None:
        """The cursor goes back, so that any other message overwrites the line."""
        print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(text)

    def count(self, done: int, total: int, text: str) -> None:
        """A live line also has a bar, and the time that is left at the pace so far."""
        now = time.monotonic()
        self._first_count = self._first_count or (now, done)
        since, done_before = self._first_count  # a resumed campaign does not start at 0
        figures = f"{done} of {total}"
        if self._live:
            figures += f" [{'#' * (_BAR * done // total):{_BAR}}]"
            if done > done_before:
                seconds = (now - since) * (total - done) / (done - done_before)
                figures += f" {_as_time(seconds)} left"
        self.say(f"{figures}: {text}")

    def solving(self, seconds: float, cost: Number | None, bound: Number | None) -> None:
        if seconds > _LIVE_DELAY:  # the clock stands still while a solver compiles
            figures = f"best cost {show(cost)}, bound {show(bound)}{show_gap(cost, bound)}"
            self.say(f"{seconds:.0f} s: {figures}")

    def sweeping(self, standing: Standing) -> None:
        seconds, cost, bound, points, gaps = standing
        if seconds > _LIVE_DELAY:
            so_far = f"{counted(points, 'point')}, {counted(gaps, 'range')} open"
            self.say(
                f"{seconds:.0f} s: {so_far}; this solve: cost {show(cost)}, bound {show(bound)}"
            )

    def comparing(self, so_far: Campaign) -> None:
        self.count(so_far.instances, so_far.planned, so_far.verdicts)


def _as_time(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"
