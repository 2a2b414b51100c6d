"""Imports an exact solver. That is slow, so it waits until the solver is needed."""

from typing import TYPE_CHECKING

from ..problem.instance import Instance
from ..solvers.clock import Clock, off_the_clock
from ..solvers.contract import ExactSolver

if TYPE_CHECKING:
    from ..solvers.cpsat.rule_encoding import RuleEncoding


def load(solver: str, clock: Clock) -> ExactSolver:
    """Return the solver of this name. The clock stands still while it compiles."""
    match solver:
        case "brute":
            from ..solvers import brute

            return brute
        case "normalized":
            from ..solvers.normalized import solver as normalized

            return normalized
        case "dp":
            with off_the_clock(solver, clock):
                from ..solvers.dp import solver as dp
            return dp
        case _:
            with off_the_clock(solver, clock):
                from ..solvers.hybrid import stages as cpsat
            return cpsat


def load_rule_encoding(instance: Instance, clock: Clock) -> "RuleEncoding":
    """Return the instance's rules on all of H, to judge organizations by."""
    with off_the_clock("rule encoding", clock):
        from ..solvers.cpsat.encoders import allowed_edges
        from ..solvers.cpsat.rule_encoding import RuleEncoding
        from ..solvers.cpsat.subsets import SubsetGraph
    h = SubsetGraph(instance, clock)
    return RuleEncoding(h, allowed_edges(h), clock)
