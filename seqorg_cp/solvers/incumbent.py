"""The best that is known about one instance: what the stages of a solve hand on."""

import math
import threading
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

from ..problem.constraints import Rule, plain_objective
from ..problem.errors import InvalidOrganization, SolverError
from ..problem.groups import Order
from ..problem.instance import Instance
from ..problem.numbers import TOLERANCE, Number, exceeds, show
from ..problem.organization import Organization
from ..problem.verifier import verified
from .result import Result, Status

Orders = Mapping[str, Order]

_DRAFTS = 4


class Incumbent:
    """The best verified organization and the best bound. Threads may share it.

    What is offered here also reaches `outer`, but nothing comes back from there.
    """

    def __init__(self, instance: Instance, outer: "Incumbent | None" = None) -> None:
        self.instance, self._outer = instance, outer
        self.organization: Organization | None = None
        self.bound: Number = 0
        self.finder = self.bounder = ""  # the solvers that gave the two
        self.objective: int | None = None  # of a rule, which then takes the place of the cost
        self.maximizes = False
        self.unconstrained: Number | None = None  # the optimum without the constraints
        self.drafts: deque[Orders] = deque(maxlen=_DRAFTS)  # worth a look, but not verified
        self.notes: list[str] = []
        self._lock = threading.Lock()
        self._verifying = threading.Lock()  # a user's code is never called from two threads

    @property
    def cost(self) -> Number:
        return math.inf if self.organization is None else self.organization.cost

    @property
    def is_optimal(self) -> bool:
        """Whether the cost meets the bound: exactly if it is an integer."""
        cost = self.cost
        slack = 0 if isinstance(cost, int) else cost * TOLERANCE / 2
        return self.objective is None and cost < math.inf and cost - self.bound <= slack

    def offer(self, orders: Orders, solver: str, objective: int | None = None) -> Organization:
        """Verify the orders, and keep them if they are the best so far."""
        organization = self.organization
        if organization is None or orders is not organization.orders:
            with self._verifying:
                organization = verified(self.instance, orders)
        with self._verifying:
            plain = plain_objective(self.instance.constraints, organization)
        if objective is not None and plain not in (None, objective):
            raise SolverError(f"the rule's objective is {plain}, but {objective} in its encoding")
        self._keep(organization, solver, objective if plain is None else plain)
        return organization

    def suggest(self, orders: Orders, solver: str) -> None:
        """Offer orders that were found without regard to the constraints, if they meet them."""
        self.drafts.append(orders)
        if not self.instance.rules:  # a check may say less than its rule's encoding
            with suppress(InvalidOrganization):
                self.offer(orders, solver)

    def raise_bound(self, bound: Number, solver: str) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound, self.bounder = bound, solver
        if self._outer:
            self._outer.raise_bound(bound, solver)

    @contextmanager
    def noting_rejections(self) -> Iterator[None]:
        """Tell the user, and go on, if a rule's check rejects what its encoding allowed."""
        try:
            yield
        except InvalidOrganization as fault:
            if fault.kind != Rule.kind:
                raise
            self.note(f"a rule's encoding allows what its check rejects ({fault})")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def result(self) -> Result:
        with self._lock:
            best, bound, is_optimal = self.organization, self.bound, self.is_optimal
        if best is None:
            return Result(self.instance, "unknown", bound=bound, solver=self.bounder)
        if self.objective is not None:
            found = Result(self.instance, "feasible", best.cost, None, best.orders, self.finder)
            return replace(found, objective=self.objective)
        if exceeds(bound, best.cost):
            claim = f"the bound {show(bound)} for the cost {show(best.cost)}"
            raise SolverError(f"{self.bounder} gives {claim}")
        status: Status = "optimal" if is_optimal else "feasible"
        bound = best.cost if bound >= best.cost else bound
        return Result(self.instance, status, best.cost, bound, best.orders, self.finder)

    def _keep(self, organization: Organization, solver: str, objective: int | None) -> None:
        with self._lock:
            sign = -1 if self.maximizes else 1
            score = sign * (objective or 0), organization.cost
            if self.organization and score >= (sign * (self.objective or 0), self.cost):
                return
            self.organization, self.finder, self.objective = organization, solver, objective
        if self._outer and self._outer.instance is self.instance:
            self._outer.maximizes = self.maximizes
            self._outer._keep(organization, solver, objective)
        elif self._outer:
            self._outer.suggest(organization.orders, solver)
