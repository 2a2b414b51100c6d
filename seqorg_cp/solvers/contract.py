"""The two interfaces, of an exact solver and of an improver, and the options of both."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from ..problem.instance import Instance
from .clock import Clock, Stopped
from .incumbent import Incumbent
from .params import Params
from .result import Result


@dataclass(frozen=True)
class Options:
    """The options of one solver's run."""

    incumbent: Incumbent
    clock: Clock = field(default_factory=Clock)
    reduce: bool = True
    best: int | None = None  # list this many organizations
    any_will_do: bool = False  # only feasibility matters
    persist: bool = False  # an improver goes on until it is stopped, and not only until it stalls
    cpsat_parameters: Mapping[str, Any] = field(default_factory=dict)  # the user's
    params: Params = field(default_factory=Params)

    @property
    def has_one_that_will_do(self) -> bool:
        """Whether only feasibility matters, and there is an organization."""
        return self.any_will_do and self.incumbent.organization is not None

    @property
    def is_served(self) -> bool:
        """Whether a local search has nothing left to find."""
        return self.incumbent.meets_bound or self.has_one_that_will_do

    def is_answered_by(self, result: Result) -> bool:
        return result.proven or self.has_one_that_will_do

    def afresh(self, instance: Instance) -> "Options":
        """Return the same options for another instance, of which nothing is known."""
        return replace(self, incumbent=Incumbent(instance))

    @contextmanager
    def briefly(self, share: float = 1, most: float = math.inf) -> Iterator["Options"]:
        """Yield the same options with a part of the time, and go on once that is up."""
        with self.clock.part(share, most) as clock, suppress(Stopped):
            yield replace(self, clock=clock)


class ExactSolver(Protocol):
    """A module that can prove an optimum: brute, normalized, dp or cpsat."""

    def solve(self, instance: Instance, options: Options) -> Result:
        """Return what was found and what was proven.

        A solver estimates its size first, and raises TooLarge if it does not fit. Its Python loops
        call `clock.check()`, which raises Stopped, and its compiled loops poll `clock.flag`. It may
        start from `options.incumbent`, and should offer what it finds on the way there.
        """


class Improver(Protocol):
    """A module with a local search, which proves nothing."""

    def improve(self, options: Options) -> None:
        """Offer better organizations to `options.incumbent`, until it stalls or `is_served`.

        It raises Stopped and TooLarge as an exact solver does.
        """
