"""The incumbent: the best verified organization so far, and with it the best lower bound."""

import math
import threading
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from ..problem.constraints import plain_objective
from ..problem.errors import ConstraintViolation, SolverError
from ..problem.groups import Order
from ..problem.instance import Instance
from ..problem.numbers import Number, exceeds, past_rounding, show
from ..problem.organization import Organization
from ..problem.tolerances import TOLERANCE
from ..problem.verifier import unchecked_rules, verified
from .judging import RuleJudge, Standing
from .result import Result, Status

Orders = Mapping[str, Order]

_RECENT = 4  # candidate solutions that are kept, for the local searches to start from


class Incumbent:
    """Threads may share it. It keeps nothing that the verifier has not passed.

    A search on a relaxation, or one that must be handed nothing, has an incumbent of its own inside
    an `outer` one. What it finds also goes there, but nothing comes back.

    A bound is taken on trust, and goes to the outer one too. So the inner instance must be the
    outer one, or a relaxation of it.
    """

    def __init__(self, instance: Instance, outer: "Incumbent | None" = None) -> None:
        self.instance = instance
        self.organization: Organization | None = None
        self.bound: Number = 0
        self.finder = ""  # the solver that gave the organization
        self.bounder = ""  # and the one that gave the bound
        self.standing = Standing()  # of the organization, under the rules
        self.unconstrained: Number | None = None  # the optimum without the constraints
        self.candidate_solutions: deque[Orders] = deque(maxlen=_RECENT)  # perhaps infeasible
        self.notes: list[str] = []
        self.dp_plan: object = None  # what the DP built for its estimate, until it runs
        self._outer = outer
        # An outer one of the same instance need not verify again, and shares the judge and notes.
        self._twin = outer if outer and outer.instance is instance else None
        self.judge: RuleJudge = self._twin.judge if self._twin else RuleJudge(instance)
        self._lock = threading.RLock()

    @property
    def cost(self) -> Number:
        return math.inf if self.organization is None else self.organization.cost

    @property
    def objective(self) -> int | None:
        return self.standing.objective

    @property
    def is_cheapest(self) -> bool:
        """Whether nothing costs less: exactly, if the cost is an integer."""
        cost = self.cost
        least = cost if isinstance(cost, int) else cost * (1 - TOLERANCE / 2)
        return least <= self.bound < math.inf

    @property
    def meets_bound(self) -> bool:
        """Whether the cost is what counts, and nothing costs less."""
        return self.objective is None and self.is_cheapest

    @property
    def surely_meets_rules(self) -> bool:
        return self.standing.is_confirmed or not self.instance.rules

    @property
    def met(self) -> list[Orders]:
        """The orders that are still at hand. They need not meet the constraints."""
        kept = filter(None, [self.organization, *self.judge.relaxed_answers])
        return [*(each.orders for each in kept), *self.candidate_solutions.copy()]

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
        standing = Standing(objective if plain is None else plain, confirmed)
        self._keep(organization, solver, standing)
        return organization

    def _keep(self, organization: Organization, solver: str, standing: Standing) -> None:
        """The second half of `offer`, for what an incumbent of this instance has just verified."""
        if self._is_beaten_by(organization.cost, standing):
            standing = self.judge.judged(organization, standing)  # it runs CP-SAT, so no lock yet
        with self._lock:
            if not (
                self.judge.admits(standing) and self._is_beaten_by(organization.cost, standing)
            ):
                return
            self.organization = organization
            self.finder = solver
            self.standing = standing
        if self._twin:
            self._twin._keep(organization, solver, standing)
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
                self.judge.relaxed_answers.append(verified(self.instance, orders))

    def drop_unconfirmed(self) -> None:
        with self._lock:
            if not self.standing.is_confirmed:
                self.organization = None
                self.standing = Standing()
        if self._twin:
            self._twin.drop_unconfirmed()

    def raise_bound(self, bound: Number, solver: str) -> None:
        """An int is taken to be exact, and a float to be rounded."""
        safe = bound if isinstance(bound, int) else past_rounding(bound)
        with self._lock:
            if safe > self.bound:
                self.bound = safe
                self.bounder = solver
        if self._outer:
            self._outer.raise_bound(bound, solver)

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
                notes=() if self.surely_meets_rules else self.judge.doubts(self.meets_bound),
            )
        if found.objective is not None:  # the bound is on the cost, which then comes second
            is_best = self.surely_meets_rules and found.objective == self.judge.optimal_objective
            return replace(found, objective_is_optimal=is_best)
        if exceeds(bound, best.cost):
            claim = f"the bound {show(bound)} for the cost {show(best.cost)}"
            raise SolverError(f"{self.bounder} gives {claim}")
        return replace(found, bound=min(best.cost, bound))

    def _is_beaten_by(self, cost: Number, standing: Standing) -> bool:
        rank = self.judge.rank
        theirs = (rank(standing.objective), cost, not standing.is_confirmed)
        return theirs < (rank(self.objective), self.cost, not self.standing.is_confirmed)
