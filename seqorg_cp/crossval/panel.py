"""Which solvers are heard on an instance, and what each of them says."""

from collections.abc import Iterator
from typing import NamedTuple

from ..portfolio.running import load, run
from ..portfolio.supervision import Progress, supervise
from ..problem.errors import InputError, SolverError, TooLarge, is_out_of_threads
from ..problem.groups import steps_at_most
from ..problem.instance import Instance
from ..solvers import brute
from ..solvers.clock import Clock
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.result import INTERSECTIONS, Result

_QUICK_FOR_BRUTE = 5000  # choices of orders
_QUICK_FOR_PLAIN_MODEL = 1000  # edges of H
_QUICK_FOR_POOR_START = 500
_WORTH_PLAIN_MODEL = 20_000  # in a single check
_SECOND_OPINION_SECONDS = 3.0
_POOR_START_SECONDS = 0.5


class Hearing(NamedTuple):
    """A solver's result, or else why it has none: a fault of its own, or its limit."""

    name: str
    result: Result | None
    fault: str = ""
    refusal: str = ""

    @property
    def proven(self) -> bool:
        return self.result is not None and self.result.proven

    @property
    def side(self) -> str | None:
        """Agreement takes a proof from each side. A heuristic can only contradict."""
        return None if self.name == "greedy" else "cpsat" if self.name.startswith("cpsat") else "dp"

    @property
    def is_plain_model(self) -> bool:
        """Whether CP-SAT proved it on all of H, with no reduction of ours."""
        return self.side == "cpsat" and self.proven and not (self.result and self.result.reductions)

    @property
    def on_intersections(self) -> bool:
        return self.result is not None and INTERSECTIONS in self.result.reductions


class Panel(NamedTuple):
    """dp and cpsat always. If `thorough`, also the solvers that add evidence at little cost."""

    time_limit: float | None
    thorough: bool = True
    is_campaign: bool = False
    progress: Progress | None = None

    def hear(self, instance: Instance) -> list[Hearing]:
        for rule in instance.rules:
            if not rule.is_plain:
                raise InputError(f'the rule "{rule}" needs a plain check to be cross-validated')
        first = self.ask("brute" if instance.rules else "dp", instance)
        others = self._second_opinions(instance, first) if self.thorough else []
        # Where no solver can stand against it, there is no sense in waiting for ever.
        alone = self.time_limit is None and all(
            each.refusal for each in [first, *others] if each.side
        )
        cpsat = self.ask("cpsat", instance, brief=alone)
        if self.thorough and cpsat.result and cpsat.result.reductions:
            others += self._other_ways_of_cpsat(instance)
        return [first, cpsat, *others]

    def _other_ways_of_cpsat(self, instance: Instance) -> Iterator[Hearing]:
        steps = steps_at_most(instance.targets)
        if steps <= (_QUICK_FOR_PLAIN_MODEL if self.is_campaign else _WORTH_PLAIN_MODEL):
            yield self.ask("cpsat", instance, brief=True, reduce=False)
        if steps <= _QUICK_FOR_POOR_START and not instance.rules:
            yield self.ask("cpsat", instance, brief=True, poor_start=True)

    def _second_opinions(self, instance: Instance, first: Hearing) -> list[Hearing]:
        if first.name == "brute":
            return []
        patient = self.is_campaign or bool(first.refusal)
        heard = []
        if instance.only_filters_steps:
            heard.append(self.ask("normalized", instance, brief=not patient))
        if first.on_intersections:
            heard.append(self.ask("dp", instance, brief=True, reduce=False))
        if brute.choices(instance) <= _QUICK_FOR_BRUTE:
            heard.append(self.ask("brute", instance, brief=True))
        if not instance.constraints:
            heard.append(self.ask("greedy", instance))
        return heard

    def ask(
        self,
        solver: str,
        instance: Instance,
        brief: bool = False,
        reduce: bool = True,
        poor_start: bool = False,
    ) -> Hearing:
        seconds = self.time_limit
        if brief:
            most = _POOR_START_SECONDS if poor_start else _SECOND_OPINION_SECONDS
            seconds = min(seconds or most, most)
        name = solver + (" from a poor start" if poor_start else "" if reduce else " --no-reduce")
        clock = Clock(seconds)
        options = Options(Incumbent(instance), clock, reduce, poor_start=poor_start)
        load(solver, Clock())
        try:
            result = supervise(lambda: run(solver, options), options, self.progress)
        except TooLarge as refusal:
            return Hearing(name, None, refusal=refusal.limit)
        except (InputError, MemoryError, OSError, ImportError):  # no fault of a solver
            raise
        except SolverError as fault:
            return Hearing(name, None, fault=str(fault))
        except Exception as crash:
            if is_out_of_threads(crash):
                raise
            return Hearing(name, None, fault=f"{name} crashed: {type(crash).__name__}: {crash}")
        finally:
            if clock.interrupted:
                raise KeyboardInterrupt
        return Hearing(name, result)
