"""Imports an exact solver. That is slow, so it waits until the solver is needed."""

from ..solvers.clock import Clock, off_the_clock
from ..solvers.contract import ExactSolver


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
                from ..solvers.hybrid import steps as cpsat
            return cpsat
