"""Code that is meant for hard or large families, run on a small one by presets of the parameters.

A wrong bound or cut hides behind an organization that is optimal already. So the stages start from
one that is only a little worse, and they would call that optimal.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ...portfolio.improver import load_improvers
from ...portfolio.stages import run_solver
from ...portfolio.supervision import to_its_end
from ...problem.errors import ConstraintViolation
from ...problem.instance import Instance
from ...problem.numbers import exceeds
from ...problem.organization import Organization
from ...problem.verifier import verified
from ...solvers import params
from ...solvers.clock import Clock
from ...solvers.contract import Options
from ...solvers.incumbent import Incumbent
from ...solvers.result import Result
from ..instances.organizations import neighbour
from ..instances.stable_random import StableRandom
from .runs import SolverRun, recorded

# A good subtree, or CP-SAT itself, would close a small instance and leave our own work untested.
POOR_START = params.Params(
    cpsat=params.CpsatParams(
        uses_heuristics=False,
        small_model=0,
        # Each proof ends on H, and every limit on an order is rounded as far as it can be.
        relaxation=params.RelaxationParams(layouts=0, most_copies=1),
        branch_and_bound=params.BranchAndBoundParams(
            small_node=0, coolings=(0.5, 0.1), sweeps=6, queued_flows=300, threads=1
        ),
    )
)

# No instance is tiny or easy for the DP, and each heuristic ends soon.
AS_IF_LARGE = params.Params(
    auto=params.AutoParams(
        tiny_steps=-1, small_model=-1, widest_root=-1, head_start=0, dp_head_start=0, persists=False
    ),
    blocks=params.BlockParams(fixed_rounds=((6, 0), (6, math.inf), (20_000, math.inf))),
    check_search=params.CheckSearchParams(moves=10),
    lns=params.LnsParams(patience=0, free_flows=20),
    cpsat=params.CpsatParams(
        lp_alone=0,
        needs_a_guess=0,
        fixing=params.FixingParams(too_large_to_branch=0, sweeps=1, most_sweeps=2),
        relaxation=params.RelaxationParams(most_parallel_edges=1, most_copies=2),
    ),
    dp=params.DpParams(
        by_one_table=0,
        amount_bits=4,  # so that trees often pass a limit by the rounding
        limits_at_once=0,  # even one limit is added in a round of its own
        labels_per_family=0,  # the tables run out of space
    ),
)
_NEIGHBOURS = 12  # of the optimum, among which a start is chosen


class _Countdown(Clock):
    """Runs out after so many looks at it, and so stops a quick solver in the middle of its work."""

    def __init__(self, seconds: float, looks: int) -> None:
        super().__init__(seconds)
        self._looks = looks

    @property
    def remaining(self) -> float:
        self._looks -= 1
        return super().remaining if self._looks > 0 else 0.0


def rng_for(instance: Instance) -> StableRandom:
    """Return the same draws wherever the instance comes from, so that a failure replays."""
    return StableRandom(repr([sorted(target) for target in instance.targets]))


def stress_runs(proof: Result, seconds: float) -> Iterator[SolverRun]:
    instance = proof.instance
    rng = rng_for(instance)
    start = _runner_up(rng, proof)
    stages = ["cpsat", "improver"]
    if not instance.constraints:
        stages.append("blocks")
    elif not instance.only_filters_steps and not instance.rules:
        stages.append("dp")
    list(load_improvers(instance, Clock()))

    def run(name: str, solver: str, clock: Clock, start: Organization | None = None) -> SolverRun:
        options = Options(Incumbent(instance), clock, params=AS_IF_LARGE)
        if start:
            options.incumbent.offer(start.orders, "a neighbour of the optimum")
        work = partial(run_solver, solver, options)
        return recorded(name, partial(to_its_end, work, options))

    yield run("auto, as if large", "auto", Clock(seconds))
    if start:
        for stage in stages:
            yield run(f"{stage} from a start", stage, Clock(seconds), start)
    if instance.only_filters_steps:
        yield run("dp, as if large", "dp", Clock(seconds))
    if not instance.rules:
        looks = int(2 ** (1 + 6 * rng.fraction()))  # 2 to 128, each magnitude as likely
        yield run("dp, stopped early", "dp", _Countdown(seconds, looks))


def _runner_up(rng: StableRandom, proof: Result) -> Organization | None:
    """Return the best neighbour that is worse than the optimum, or else the optimum itself."""
    if proof.orders is None:
        return None
    best = proof.organization
    worse = []
    for _ in range(_NEIGHBOURS):
        other = neighbour(rng, proof.instance, best)
        if exceeds(other.cost, best.cost):
            with suppress(ConstraintViolation):
                worse.append(verified(proof.instance, other.orders))
    return min(worse, key=lambda each: each.cost, default=best)
