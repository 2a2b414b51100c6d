"""One run of a solver in a comparison. It ends in a result, a fault, or a refusal."""

from collections.abc import Callable
from typing import NamedTuple

from ...problem.errors import InexactIntegers, InputError, SolverError, TooLarge, is_out_of_threads
from ...solvers.result import INTERSECTIONS, SIDES, Result

LEFT_OUT = "was not run, as it was out of time at a smaller size"


class SolverRun(NamedTuple):
    name: str
    result: Result | None
    fault: str = ""  # how the solver crashed, or what it claimed that the verifier refuted
    refusal: str = ""  # the limit that the instance is past
    is_inexact: bool = False  # the refusal is of integers too large for a float

    @property
    def proven(self) -> bool:
        return self.result is not None and self.result.proven

    @property
    def side(self) -> str | None:
        """Either "dp" or "cpsat", or None for a run that may use both, or is handed a start."""
        return next((side for side, names in SIDES.items() if self.name in names), None)

    @property
    def is_plain_model(self) -> bool:
        """Whether CP-SAT proved it on all of H, with no reduction of ours."""
        is_reduced = self.result is not None and bool(self.result.reductions)
        return self.side == "cpsat" and self.proven and not is_reduced

    @property
    def on_intersections(self) -> bool:
        return self.result is not None and INTERSECTIONS in self.result.reductions


def recorded(name: str, solve: Callable[[], Result]) -> SolverRun:
    """Run a solver. What is no fault of the solver, such as bad input or Ctrl-C, is raised."""
    try:
        result = solve()
    except TooLarge as refusal:
        is_inexact = isinstance(refusal, InexactIntegers)
        return SolverRun(name, None, refusal=refusal.limit, is_inexact=is_inexact)
    except (InputError, MemoryError, OSError, ImportError):
        raise
    except SolverError as fault:
        return SolverRun(name, None, fault=str(fault) if name in str(fault) else f"{name}: {fault}")
    except Exception as crash:
        if is_out_of_threads(crash):
            raise
        return SolverRun(name, None, fault=f"{name} crashed: {type(crash).__name__}: {crash}")
    if result.interrupted:
        raise KeyboardInterrupt
    return SolverRun(name, result)


def proofs_of(runs: list[SolverRun]) -> list[Result]:
    return [run.result for run in runs if run.result and run.proven]


def leans_on_intersections(runs: list[SolverRun]) -> bool:
    """Tell whether every proof rests on the intersection theorem, which is then not tested."""
    return all(run.on_intersections for run in runs if run.proven and run.side)
