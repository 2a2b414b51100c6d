"""A certificate as one more run of a comparison. Its claim is what the checker accepts."""

import json
from functools import partial

from ... import checker
from ...portfolio.certifying import certify
from ...portfolio.supervision import to_its_end
from ...problem.errors import SolverError
from ...problem.groups import steps_at_most
from ...problem.instance import Instance
from ...prover.statement import statement_of
from ...solvers.clock import Clock
from ...solvers.contract import Options
from ...solvers.incumbent import Incumbent
from ...solvers.result import Result
from ..record import CERTIFICATE
from .runs import SolverRun, recorded

_MOST_STEPS = 50_000  # of H: the checker builds a larger one in no moment


def can_be_certified_quickly(instance: Instance) -> bool:
    is_small = instance.intersections_apply or steps_at_most(instance.targets) <= _MOST_STEPS
    return instance.only_filters_steps and is_small


def certificate_run(proof: Result, seconds: float) -> SolverRun:
    options = Options(Incumbent(proof.instance), Clock(seconds))
    return recorded(CERTIFICATE, partial(to_its_end, partial(_checked, proof, options), options))


def _checked(proof: Result, options: Options) -> Result:
    instance = proof.instance
    proven = certify(proof, statement_of(instance), options)
    if proven is None:
        return Result(instance, "unknown", solver=CERTIFICATE, seconds=options.clock.elapsed)
    certificate = json.loads(json.dumps(proven.certificate))  # as it would come from a file
    try:
        verdict = checker.check(certificate)
    except (checker.Invalid, checker.Malformed) as fault:
        raise SolverError(f"the checker rejects our {CERTIFICATE}: {fault}") from None
    return Result(
        instance,
        verdict.status,  # type: ignore[arg-type]
        cost=checker.plain(verdict.cost),
        bound=checker.plain(verdict.bound),
        orders=certificate["orders"],
        solver=CERTIFICATE,
        seconds=options.clock.elapsed,
    )
