"""The solvers that a comparison runs on an instance, and for how long."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ...portfolio.loading import load
from ...portfolio.solve import solve
from ...portfolio.stages import HEURISTICS, run_solver
from ...portfolio.supervision import Progress, to_its_end
from ...problem.errors import InputError
from ...problem.groups import steps_at_most
from ...problem.instance import Instance
from ...solvers import brute
from ...solvers.clock import Clock
from ...solvers.contract import Options
from ...solvers.incumbent import Incumbent
from ...solvers.params import Params
from .certifying import can_be_certified_quickly, certificate_run
from .derived_answers import check_derived_answers
from .runs import LEFT_OUT, SolverRun, proofs_of, recorded
from .stress_runs import POOR_START, stress_runs


class _Quick(NamedTuple):
    """Where a further opinion is worth its time."""

    brute: int = 5000  # choices of orders
    brute_as_last_resort: int = 10**6  # where the integers are too large for dp
    plain_model: int = 1000  # steps of H, in a campaign
    plain_model_once: int = 20_000  # in a single check
    poor_start: int = 500  # steps of H
    stress_runs: int = 1000  # steps of H
    seconds: float = 3  # for a further opinion
    poor_start_seconds: float = 0.5
    certificate_seconds: float = 1
    unprovable_seconds: float = 0.1  # for auto, which would use up any time that it is given


QUICK = _Quick()


class ComparedSolvers(NamedTuple):
    """dp and cpsat always. If `thorough`, also the solvers that add evidence at little cost."""

    time_limit: float | None
    thorough: bool = True
    is_campaign: bool = False
    progress: Progress | None = None
    stresses: bool = True  # test all that auto may do, on a small instance
    dp_alone: bool = False  # while shrinking, as both sides confirm what is left
    on_run: Callable[[SolverRun], object] | None = None  # told of each run that `run_all` finishes
    left_out: frozenset[str] = frozenset()  # in a grid

    def run_all(self, instance: Instance) -> list[SolverRun]:
        for rule in instance.rules:
            if not rule.is_plain:
                raise InputError(f'the rule "{rule}" needs a plain check to be cross-validated')
        # Of the first side, only brute takes a rule.
        first = self._reported(self.run("brute" if instance.rules else "dp", instance))
        if self.dp_alone and first.proven:
            return [first]
        if not self.thorough:
            stand_ins = self._second_opinions(instance, first) if first.is_inexact else ()
            return [first, *map(self._reported, [self.run("cpsat", instance), *stand_ins])]

        others = [self._reported(run) for run in self._second_opinions(instance, first)]
        # Where no solver can stand against it, there is no sense in waiting for ever.
        is_alone = self.time_limit is None and all(run.refusal for run in [first, *others])
        cpsat = self._reported(self.run("cpsat", instance, QUICK.seconds if is_alone else None))
        if cpsat.result and cpsat.result.reductions:
            others += [self._reported(run) for run in self._other_ways_of_cpsat(instance)]

        of_sides = [first, cpsat, *others]
        of_no_side = [self._reported(run) for run in self._of_no_side(instance, of_sides)]
        return of_sides + of_no_side

    def _reported(self, run: SolverRun) -> SolverRun:
        if self.on_run:
            self.on_run(run)
        return run

    def _second_opinions(self, instance: Instance, first: SolverRun) -> Iterator[SolverRun]:
        if first.name == "brute":
            return
        if instance.only_filters_steps:
            is_patient = self.is_campaign or first.refusal
            yield self.run("normalized", instance, None if is_patient else QUICK.seconds)
        if first.on_intersections:
            yield self.run("dp", instance, QUICK.seconds, reduce=False)
        is_needed = first.is_inexact and not instance.only_filters_steps
        most_choices = QUICK.brute_as_last_resort if is_needed else QUICK.brute
        if brute.choices(instance) <= most_choices:
            yield self.run("brute", instance, QUICK.seconds)

    def _other_ways_of_cpsat(self, instance: Instance) -> Iterator[SolverRun]:
        steps = steps_at_most(instance.targets)
        if steps <= (QUICK.plain_model if self.is_campaign else QUICK.plain_model_once):
            yield self.run("cpsat", instance, QUICK.seconds, reduce=False)
        if steps <= QUICK.poor_start and not instance.rules:
            yield self.run("cpsat", instance, QUICK.poor_start_seconds, poor_start=True)

    def _of_no_side(self, instance: Instance, runs: list[SolverRun]) -> Iterator[SolverRun]:
        """Yield the runs that can contradict a proof, but confirm none."""
        proofs = proofs_of(runs)
        is_inexact = any(run.is_inexact for run in runs)
        if is_inexact:
            seconds = self._within(QUICK.unprovable_seconds)
        else:
            quickest_proof = min((proof.seconds for proof in proofs), default=0)
            seconds = self._within(QUICK.seconds + 2 * quickest_proof)
        auto = recorded("auto", lambda: solve(instance, time_limit=seconds, progress=self.progress))
        yield auto
        yield self.run("greedy", instance)
        if proofs and can_be_certified_quickly(instance):
            yield certificate_run(proofs[0], self._within(QUICK.certificate_seconds))
        if self.stresses and proofs and steps_at_most(instance.targets) <= QUICK.stress_runs:
            yield from stress_runs(proofs[0], self._within(QUICK.poor_start_seconds))
            if auto.result and not is_inexact and not instance.rules:
                yield from check_derived_answers(auto.result, self._within(QUICK.seconds))

    def _within(self, most: float) -> float:
        return min(self.time_limit or most, most)

    def run(
        self,
        solver: str,
        instance: Instance,
        most: float | None = None,
        reduce: bool = True,
        poor_start: bool = False,
    ) -> SolverRun:
        """Run one solver, for at most `most` seconds. It is handed nothing that another found."""
        name = solver
        if poor_start:
            name += " from a poor start"
        elif not reduce:
            name += " --no-reduce"
        if solver in self.left_out:
            return SolverRun(name, None, refusal=f"{name} {LEFT_OUT}")
        clock = Clock(self._within(most) if most else self.time_limit)
        params = POOR_START if poor_start else Params()
        options = Options(Incumbent(instance), clock, reduce, params=params)
        if solver not in ("auto", *HEURISTICS):
            load(solver, Clock())
        work = partial(run_solver, solver, options)
        return recorded(name, partial(to_its_end, work, options, self.progress))
