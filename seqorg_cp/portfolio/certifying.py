"""A solve that is followed by the prover, and writes its certificate."""

import gzip
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, cast

from .. import checker
from ..problem.errors import InputError, NotWritten, SolverError, TooLarge
from ..problem.numbers import Number, exceeds, show
from ..prover.certificate import Proven, bound_of_zero
from ..prover.statement import Statement, as_json, statement_of
from ..saving import check_output, save
from ..solvers.clock import Clock, Stopped, off_the_clock
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result, Status
from .supervision import Progress, supervise

CERTIFICATE_EXTENSIONS = (".json", ".gz")

_SOLVE_SHARE = 0.5  # of a time limit: a solve without a proof would use it all
_PACKING_LEVEL = 4  # higher ones take several times as long, for a few percent


@dataclass(frozen=True, repr=False)
class ResultWithCertificate(Result):
    """What a solve returns if it was asked for a certificate.

    Args:
        certificate: what the checker says of the file: "optimal", "infeasible", or "feasible" for
            a bound only. It is "unknown" if there is no file, or Ctrl-C has stopped its check.
    """

    certificate: Status = "unknown"

    @property
    def certified(self) -> bool:
        """Whether the result is proven, and the checker has accepted a proof of the same."""
        return self.proven and self.certificate == self.status

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"certificate": self.certificate}


def solve_and_certify(
    solve: Callable[[Options], Result],
    options: Options,
    path: str | Path,
    progress: Progress | None,
) -> ResultWithCertificate:
    """Whatever can be refused is refused before the solve."""
    is_packed = check_output(path, CERTIFICATE_EXTENSIONS) == ".gz"
    started = time.monotonic()
    statement = statement_of(options.incumbent.instance, options.reduce)
    spent = time.monotonic() - started
    limit = options.clock.limit
    result = solve(replace(options, clock=Clock(_SOLVE_SHARE * limit)))
    spent += result.seconds

    def report(seconds: float, cost: Number | None, bound: Number | None) -> None:
        if progress:
            progress(spent + seconds, cost, bound)

    clock = Clock(0 if result.interrupted else max(limit - spent, 0))
    own = Options(Incumbent(result.instance), clock, params=options.params)
    try:
        proven = supervise(lambda: certify(result, statement, own), own, report)
    except TooLarge as refusal:
        raise _not_written(f"{path}: is not written, as {refusal.limit}", result) from None
    result = replace(result, interrupted=result.interrupted or clock.interrupted)
    if proven is None:
        note = "no certificate is written, as there is no organization yet"
        return _with_certificate(result, "unknown", note)
    if not result.proven and not options.best:
        result = _improved(result, own.incumbent, proven)
    return _checked_and_written(result, proven, path, is_packed)


def certify(result: Result, statement: Statement, options: Options) -> Proven | None:
    """Run the prover from the result's organization, and hold the result against what it finds."""
    incumbent = options.incumbent
    if result.orders is not None:
        incumbent.offer(result.orders, result.solver)
    try:
        options.clock.check()
        with off_the_clock("the prover", options.clock):
            from ..prover.proving import prove
    except Stopped:
        return bound_of_zero(statement, incumbent)
    proven = prove(statement, options)
    least = math.inf if result.status == "infeasible" else result.bound or 0
    if exceeds(least, incumbent.cost):
        claim = "says infeasible" if least == math.inf else f"has the bound {show(least)}"
        found = f"the prover has an organization of cost {show(incumbent.cost)}"
        raise SolverError(f"{result.solver} {claim}, but {found}")
    return proven


def _improved(result: Result, incumbent: Incumbent, proven: Proven) -> Result:
    """The prover's search may have got further than the solve."""
    best = incumbent.organization
    if best is None:
        return result
    bound = min(max(result.bound or 0, incumbent.bound), best.cost)
    is_its_own = proven.is_complete or incumbent.finder != result.solver
    return replace(
        result,
        status="optimal" if proven.is_complete else "feasible",
        cost=best.cost,
        bound=best.cost if proven.is_complete and isinstance(best.cost, int) else bound,
        orders=best.orders,
        solver="prover" if is_its_own else result.solver,
    )


def _checked_and_written(
    result: Result, proven: Proven, path: str | Path, is_packed: bool
) -> ResultWithCertificate:
    data = as_json(proven.certificate) + b"\n"
    try:
        checker.expect_size(len(data), checker.brackets_in(data))
        checked = _with_verdict(result, proven)
        save(path, gzip.compress(data, _PACKING_LEVEL, mtime=0) if is_packed else data)
    except checker.Malformed as limit:
        reason = f"{path}: is not written, as the checker would refuse it: {limit}"
        raise _not_written(reason, result) from None
    except InputError as failure:
        raise _not_written(str(failure), result) from None
    return checked


def _with_verdict(result: Result, proven: Proven) -> ResultWithCertificate:
    """Only the checker's word makes a proof. A bound is spared it, as the time may be up."""
    if not proven.is_complete:
        note = (
            f"the certificate proves no optimum, but the bound {show(proven.certificate['bound'])}"
        )
        return _with_certificate(result, "feasible", note)
    try:
        verdict = checker.check(proven.certificate)
    except checker.Invalid as fault:
        raise SolverError(f"the checker rejects our certificate: {fault}") from None
    except KeyboardInterrupt:
        note = "the certificate is written, but its check was stopped"
        return _with_certificate(replace(result, interrupted=True), "unknown", note)
    return _with_certificate(result, cast(Status, verdict.status))


def _with_certificate(result: Result, status: Status, *notes: str) -> ResultWithCertificate:
    values = {each.name: getattr(result, each.name) for each in fields(Result)}
    values["notes"] = (*result.notes, *notes)
    return ResultWithCertificate(**values, certificate=status)


def _not_written(reason: str, result: Result) -> NotWritten:
    return NotWritten(reason, _with_certificate(result, "unknown"))
