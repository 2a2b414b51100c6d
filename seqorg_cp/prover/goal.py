"""The bound to prove, in the integers that the checker computes with."""

from fractions import Fraction

from .. import checker
from ..checker import Exact
from ..problem.numbers import Number
from ..solvers.incumbent import Incumbent
from ..solvers.steiner.cutoff import Cutoff
from ..solvers.steiner.dag import Dag

_COST_BITS = 49  # of a scaled cost at most, so that floats add a few of them exactly
_UNIT_BITS = 20  # of the scaled unit of the prices: finer multipliers would gain nothing
_LEAST_UNIT = 2**12  # scaled; rounding down each edge of a tree must lose less than that


class Goal:
    """That the incumbent is optimal. It follows the incumbent, if the prover finds a better one."""

    def __init__(self, incumbent: Incumbent, instance: checker.Instance, unit: Exact) -> None:
        self._incumbent = incumbent
        self._instance = instance
        self._unit = unit
        self._priced: tuple[object, Exact] = (None, 0)
        self.exponent = _UNIT_BITS - _log2(unit)
        if self.cost:
            self.exponent = min(self.exponent, _COST_BITS - _log2(self.cost))
        self.scale = Fraction(2) ** self.exponent

    @property
    def cost(self) -> Exact:
        """The incumbent's, as the checker prices it."""
        organization = self._incumbent.organization
        assert organization is not None
        if self._priced[0] is not organization:
            orders = {name: list(order) for name, order in organization.orders.items()}
            self._priced = organization, checker.cost_of(orders, self._instance)
        return self._priced[1]

    @property
    def claim(self) -> Number:
        """The cost itself, or else as near below it as the tolerance asks for."""
        can_be_exact = self.exponent >= 0 or self._unit * self.scale >= _LEAST_UNIT
        if isinstance(self._unit, int) and can_be_exact:
            return int(self.cost)
        return float(self.cost * (1 - checker.TOLERANCE / 2))

    def is_met_by(self, claim: Number) -> bool:
        """Tell whether the checker will call the incumbent optimal."""
        return checker.is_optimal(self.cost, checker.number(claim, "the claim"), self._unit)

    def longest_cheap_tree(self, claim: Number) -> int:
        bound = checker.number(claim, "the claim")
        return checker.longest_cheap_tree(bound, self._unit, self.scale)

    def claim_for(self, length: float) -> Number:
        """Return the most that can be claimed, given that no cheap tree is shorter than this."""
        if length > self.longest_cheap_tree(self.claim):
            return self.claim
        bound = int(length) / self.scale
        if isinstance(self._unit, int):
            return int(checker.rounded_up(bound, self._unit))
        return float(bound * (1 - checker.TOLERANCE))  # a float may round it up


class ExactCutoff(Cutoff):
    """It has no margin, as the lengths and the recorded multipliers are integers."""

    def __init__(self, dag: Dag, goal: Goal) -> None:
        super().__init__(dag, lambda: self._scaled[0])
        self._goal = goal
        self._known: tuple[Exact, tuple[float, float]] = (-1, (0, 0))

    @property
    def _scaled(self) -> tuple[float, float]:
        """The cost to beat, and the longest cheap tree. Fractions are too slow to ask each time."""
        cost = self._goal.cost
        if self._known[0] is not cost:
            most = self._goal.longest_cheap_tree(self._goal.claim)
            self._known = cost, (float(cost * self._goal.scale), float(most))
        return self._known[1]

    @property
    def worth_finding(self) -> float:
        return self._scaled[1]


def _log2(value: Exact) -> int:
    """Return the logarithm to within 1, also past the range of floats."""
    return value.numerator.bit_length() - value.denominator.bit_length()
