"""What one solve knows of a user's rules, and the errors for a rule whose two forms differ.

Only on all of H does a rule show what it demands and what it optimizes. So under rules an
organization is never optimal until it is *confirmed*: accepted by their encodings there.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

from ..problem.constraints import Rule
from ..problem.errors import SolverError
from ..problem.instance import Instance
from ..problem.numbers import show
from ..problem.organization import Organization
from ..problem.verifier import unchecked_rules
from .clock import Stopped

_MAY_HAVE_AN_OBJECTIVE = (
    "no organization costs less, but the rules were not encoded on all of H, where one might set "
    "another objective"
)


class Judgement(NamedTuple):
    """What the rules' encodings, on all of H, say of one organization."""

    accepts: bool
    objective: int | None = None


class Standing(NamedTuple):
    """What is known of a verified organization besides its cost."""

    objective: int | None = None  # of a rule, which then comes before the cost
    is_confirmed: bool = False


class RuleJudge:
    """The incumbents of one instance share it."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.maximizes = False
        self.optimal_objective: int | None = None  # once it is proven
        self.relaxed_answers: list[Organization] = []  # found without the rules, to be judged
        # It is set once the plain checks are known not to tell enough.
        self.ask_encodings: Callable[[Organization], Judgement] | None = None

    def judged(self, organization: Organization, standing: Standing) -> Standing:
        """Ask the encodings, if they must be asked and there is time."""
        if self.ask_encodings and not standing.is_confirmed:
            with suppress(Stopped):
                judgement = self.ask_encodings(organization)
                return Standing(judgement.objective, judgement.accepts)
        return standing

    def admits(self, standing: Standing) -> bool:
        return standing.is_confirmed or self.ask_encodings is None

    def rank(self, objective: int | None) -> tuple[bool, int]:
        """The lower the better. An organization with no known objective comes last."""
        sign = -1 if self.maximizes else 1
        return objective is None, sign * (objective or 0)

    def doubts(self, meets_bound: bool) -> tuple[str, ...]:
        """Return what is left open about an organization that is not confirmed."""
        doubts = [
            f'the rule "{label}" is unchecked: it has no check, and this organization was not held '
            "against its encoding on all of H"
            for label in unchecked_rules(self.instance)
        ]
        if meets_bound:
            doubts.append(_MAY_HAVE_AN_OBJECTIVE)
        return tuple(doubts)


def too_tight(suspects: Iterable[Rule], witness: Organization) -> SolverError:
    labels = " or ".join(f'"{rule}"' for rule in suspects)
    return SolverError(
        f"the two forms of the rule {labels} differ: its check accepts an organization of cost "
        f"{show(witness.cost)} that its encoding rules out. The command check shows a small case."
    )


def objectives_differ(instance: Instance, plain: int, encoded: int | None) -> SolverError:
    rule = next(rule for rule in instance.rules if rule.objective)
    return SolverError(
        f'the two forms of the rule "{rule}" differ: an organization has the value {plain} by its '
        f"plain objective, and {encoded} by its encoding"
    )
