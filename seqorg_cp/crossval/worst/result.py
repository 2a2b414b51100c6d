"""What find_worst() has found. Its words never claim more than the instances that were tried."""

import math
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any, Literal

from ...portfolio.solve import solve
from ...problem.instance import Instance
from ...problem.numbers import Number, show
from ...solvers.result import FORMAT_VERSION
from .wording import as_in_a_paper

_SECONDS_FOR_A_PICTURE = 5


@dataclass(frozen=True, repr=False)
class WorstCase:
    """It prints its instance as in a paper. In a notebook it also draws an optimal organization.

    Args:
        instance: the worst, or the counterexample. None if there is none.
        value: what the measure returned for it, twice. False if a bool was never true, and None
            if no instance has a value.
        tried: the number of instances that were measured before shrinking.
        passed_over: for how many of those the measure returned None.
        stopped: what cut the search or the shrinking short, if anything did.
        notes: remarks for the reader.
        unshrunk: the instance as the search found it, before shrinking.
    """

    instance: Instance | None = None
    value: Number | bool | None = None
    tried: int = 0
    passed_over: int = 0
    stopped: Literal["time limit", "Ctrl-C"] | None = None
    notes: tuple[str, ...] = ()
    unshrunk: Instance | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return what --json prints. JSON has no infinity, so that value is the text "inf"."""
        is_infinite = self.value in (math.inf, -math.inf)
        return {
            "value": str(self.value) if is_infinite else self.value,
            "instance": self.instance.to_dict() if self.instance else None,
            "unshrunk": self.unshrunk.to_dict() if self.unshrunk else None,
            "tried": self.tried,
            "passed_over": self.passed_over,
            "stopped": self.stopped,
            "notes": list(self.notes),
            "format": FORMAT_VERSION,
        }

    def __str__(self) -> str:
        lines = [self.finding + self._caveat()]
        if self.instance:
            lines.append(as_in_a_paper(self.instance))
        if self.stopped:
            unshrunk = ", so the instance may not be fully shrunk" if self.instance else ""
            cause = "the time limit" if self.stopped == "time limit" else self.stopped
            lines.append(f"stopped by {cause}{unshrunk}")
        lines += [f"note: {note}" for note in self.notes]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<WorstCase: {self.finding}>"

    def _repr_html_(self) -> str:
        from ...views.pictures.figures import image_html  # matplotlib is slow to import
        from ...views.pictures.organization_plot import plot_organization

        text = f"<pre>{escape(str(self))}</pre>"
        if self.instance is None:
            return text
        result = solve(self.instance, time_limit=_SECONDS_FOR_A_PICTURE)
        if result.orders is None:
            return text
        return text + image_html(partial(plot_organization, result), "Its best organization")

    @property
    def finding(self) -> str:
        """One line, such as "no counterexample in 2,000 instances"."""
        tried = f"{self.tried:,} instance{'' if self.tried == 1 else 's'}"
        if self.passed_over:
            tried += f" ({self.passed_over:,} passed over)"
        if self.value is None:
            return f"no value in {tried}"
        if self.value is False:
            return f"no counterexample in {tried}"
        if self.value is True:
            return f"a counterexample, after {tried}"
        return f"{show(self.value)} is the largest value in {tried}"

    def _caveat(self) -> str:
        if self.value is None:
            return ": nothing was tested"
        if self.value is False:
            return "; that is not a proof"
        return "" if self.value is True or self.value == math.inf else "; a larger one may exist"
