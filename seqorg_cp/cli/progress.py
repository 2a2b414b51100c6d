"""Progress on standard error: one live line on a terminal, a plain line now and then in a pipe."""

import shutil
import sys
import time
from typing import TYPE_CHECKING

import seqorg_cp as api

from ..portfolio.front_search import Standing
from ..problem.numbers import Number, show, show_gap
from ..views.text import counted, harmless

if TYPE_CHECKING:  # only its own command should pay for the import
    from ..crossval.worst.result import WorstCase

# In seconds. A quick command shows nothing, and a log file gets few lines.
_LIVE_DELAY = 0.5
_LIVE_INTERVAL = 0.1
_PIPED_DELAY = 2
_PIPED_INTERVAL = 5

_CLEAR_TO_END = "\x1b[K"


class ProgressLine:
    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._due = time.monotonic() + (_LIVE_DELAY if self._live else _PIPED_DELAY)
        self._shown = False

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._live and self._shown:
            print(_CLEAR_TO_END, end="", file=sys.stderr, flush=True)

    def say(self, text: str) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + (_LIVE_INTERVAL if self._live else _PIPED_INTERVAL)
        self._shown = True
        text = harmless(text)
        if self._live:  # the cursor goes back, so that any other message overwrites the line
            text = text[: shutil.get_terminal_size().columns - 1] + _CLEAR_TO_END
        print(text, end="\r" if self._live else "\n", file=sys.stderr, flush=True)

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

    def searching(self, so_far: "WorstCase") -> None:
        self.say(so_far.finding)

    def comparing(self, so_far: "api.Summary") -> None:
        self.say(f"{so_far.instances} of {so_far.planned}: {so_far.verdicts}")
