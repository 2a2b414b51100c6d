"""The incumbent: the best verified organization so far, and with it the best lower bound."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

from ..problem.constraints import Rule, plain_objective
from ..problem.errors import ConstraintViolation, SolverError
from ..problem.groups import Order
from ..problem.instance import Instance
from ..problem.numbers import Number, exceeds, past_rounding, show
from ..problem.organization import Organization
from ..problem.tolerances import TOLERANCE
from ..problem.verifier import unchecked_rules, verified
from .clock import Stopped
from .result import Result, Status

Orders = Mapping[str, Order]

_MAY_HAVE_AN_OBJECTIVE = (
    "no organization costs less, but the rules were not encoded on all of H, where one might set "
    "another objective"
)
_RECENT = 4  # candidate solutions that are kept, for the local searches to start from


class Judgement(NamedTuple):
    """What the rules' encodings, on all of H, say of one organization."""

    accepts: bool
    objective: int | None = None


class _Rank(NamedTuple):
    """Of two organizations, the one with the lower rank is better."""

    lacks_objective: bool
    objective: int  # negated, if it is to be maximized
    cost: Number
    is_unconfirmed: bool


class Incumbent:
    """Threads may share it. It keeps nothing that the verifier has not passed.

    A search on a relaxation, or one that must be handed nothing, has an incumbent of its own inside
    an `outer` one. What it finds also goes there, but nothing comes back.

    Only on all of H does a rule show what it demands and what it optimizes. So under rules an
    organization is never optimal until it is *confirmed*: accepted by their encodings there.
    """

    def __init__(self, instance: Instance, outer: "Incumbent | None" = None) -> None:
        self.instance = instance
        self.organization: Organization | None = None
        self.bound: Number = 0
        self.finder = ""  # the solver that gave the organization
        self.bounder = ""  # and the one that gave the bound
        self.objective: int | None = None  # of a rule, which then takes the place of the cost
        self.maximizes = False
        self.is_confirmed = False
        self.unconstrained: Number | None = None  # the optimum without the constraints
        self.candidate_solutions: deque[Orders] = deque(maxlen=_RECENT)  # perhaps infeasible
        self.relaxed_answers: list[Organization] = []  # found without the rules, for them to judge
        self.notes: list[str] = []
        self.dp_plan: object = None  # what the DP built for its estimate, until it runs
        self._outer = outer
        # An outer one of the same instance need not verify again, and shares the judge and notes.
        self._twin = outer if outer and outer.instance is instance else None
        self._judge: Callable[[Organization], Judgement] | None = None
        self._lock = threading.RLock()

    @property
    def cost(self) -> Number:
        return math.inf if self.organization is None else self.organization.cost

    @property
    def meets_bound(self) -> bool:
        """Whether the cost is what counts, and nothing costs less: exactly, if it is an integer."""
        cost = self.cost
        least = cost if isinstance(cost, int) else cost * (1 - TOLERANCE / 2)
        return self.objective is None and least <= self.bound < math.inf

    @property
    def surely_meets_rules(self) -> bool:
        return self.is_confirmed or not self.instance.rules

    @property
    def is_optimal(self) -> bool:
        return self.meets_bound and self.surely_meets_rules

    def offer(
        self, orders: Orders, solver: str, objective: int | None = None, confirmed: bool = False
    ) -> Organization:
        """Verify the orders, and keep them if they are the best so far.

        A plain objective overrides the given one, which may be off by a solution's slack.
        """
        best = self.organization
        if best and orders is best.orders and not confirmed:
            return best
        organization = verified(self.instance, orders)
        plain = plain_objective(self.instance.constraints, organization)
        self.keep_verified(organization, solver, objective if plain is None else plain, confirmed)
        return organization

    def keep_verified(
        self, organization: Organization, solver: str, objective: int | None, confirmed: bool
    ) -> None:
        """The second half of `offer`, for what an incumbent of this instance has just verified."""
        cost = organization.cost
        if self._judge and not confirmed and self._is_beaten_by(cost, objective, confirmed):
            with suppress(Stopped):  # outside of the lock, as the judge runs CP-SAT
                confirmed, objective = self._judge(organization)
        with self._lock:
            is_rejected = self._judge is not None and not confirmed
            if is_rejected or not self._is_beaten_by(cost, objective, confirmed):
                return
            self.organization = organization
            self.finder = solver
            self.objective = objective
            self.is_confirmed = confirmed
        if self._twin:
            self._twin.maximizes = self.maximizes
            self._twin.keep_verified(organization, solver, objective, confirmed)
        elif self._outer:
            self._outer.offer_if_feasible(organization.orders, solver)

    def offer_if_feasible(self, orders: Orders, solver: str) -> Organization | None:
        """Offer orders from a heuristic that did not look at every constraint.

        If they break one, return None. If they are no organization at all, that is a bug in the
        heuristic, and InvalidOrganization is raised.
        """
        self.candidate_solutions.append(orders)
        with suppress(ConstraintViolation):
            if not unchecked_rules(self.instance):
                return self.offer(orders, solver)
            verified(self.instance, orders)  # only an encoding can tell whether to keep them
        return None

    def offer_relaxed(self, orders: Orders, solver: str) -> None:
        """Offer the answer under fewer constraints, and hold it for the rules' encodings."""
        self.offer_if_feasible(orders, solver)
        if self.instance.rules:
            with suppress(ConstraintViolation):
                self.relaxed_answers.append(verified(self.instance, orders))

    def insist_on(self, judge: Callable[[Organization], Judgement]) -> None:
        """From now on keep only what is confirmed, as the plain checks do not tell enough."""
        with self._lock:
            self._judge = judge
            if not self.is_confirmed:
                self.organization = None
                self.objective = None
        if self._twin:
            self._twin.insist_on(judge)

    def raise_bound(self, bound: Number, solver: str) -> None:
        """An int is taken to be exact, and a float to be rounded."""
        safe = bound if isinstance(bound, int) else past_rounding(bound)
        with self._lock:
            if safe > self.bound:
                self.bound = safe
                self.bounder = solver
        if self._outer:
            self._outer.raise_bound(bound, solver)

    @contextmanager
    def noting_rejections(self) -> Iterator[None]:
        """Tell the user, and go on, if a rule's check rejects what its encoding allowed."""
        try:
            yield
        except ConstraintViolation as fault:
            if fault.kind != Rule.kind:
                raise
            self.note(f"a rule's encoding allows what its check rejects ({fault})")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
        if self._twin:
            self._twin.note(text)

    def result(self) -> Result:
        with self._lock:
            best = self.organization
            bound = self.bound
            if best is None:
                return Result(self.instance, "unknown", bound=bound, solver=self.bounder)
            status: Status = "optimal" if self.is_optimal else "feasible"
            found = Result(
                self.instance,
                status,
                best.cost,
                orders=best.orders,
                solver=self.finder,
                objective=self.objective,
                notes=self._doubts(),
            )
        if found.objective is not None:  # the bound is on the cost, which then does not count
            return found
        if exceeds(bound, best.cost):
            claim = f"the bound {show(bound)} for the cost {show(best.cost)}"
            raise SolverError(f"{self.bounder} gives {claim}")
        return replace(found, bound=min(best.cost, bound))

    def _doubts(self) -> tuple[str, ...]:
        if self.surely_meets_rules:
            return ()
        doubts = [
            f'the rule "{label}" is unchecked: it has no check, and this organization was not held '
            "against its encoding on all of H"
            for label in unchecked_rules(self.instance)
        ]
        if self.meets_bound:
            doubts.append(_MAY_HAVE_AN_OBJECTIVE)
        return tuple(doubts)

    def _rank(self, cost: Number, objective: int | None, confirmed: bool) -> _Rank:
        sign = -1 if self.maximizes else 1
        return _Rank(objective is None, sign * (objective or 0), cost, not confirmed)

    def _is_beaten_by(self, cost: Number, objective: int | None, confirmed: bool) -> bool:
        best = self._rank(self.cost, self.objective, self.is_confirmed)
        return self._rank(cost, objective, confirmed) < best
