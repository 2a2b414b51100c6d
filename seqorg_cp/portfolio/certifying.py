"""A solve that is followed by the prover, and writes its certificate."""

import gzip
import json
import math
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..problem.errors import SolverError, TooLarge
from ..problem.numbers import Number, exceeds, show
from ..prover.certificate import Proven, bound_of_zero
from ..prover.statement import Statement, statement_of
from ..saving import check_output, save
from ..solvers.clock import Clock, Stopped, off_the_clock
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result
from .supervision import Progress, supervise

CERTIFICATE_EXTENSIONS = (".json", ".gz")

_SOLVE_SHARE = 0.5  # of a time limit: a solve without a proof would use it all
_PACKING_LEVEL = 4  # higher ones take several times as long, for a few percent


def solve_and_certify(
    solve: Callable[[Options], Result],
    options: Options,
    path: str | Path,
    progress: Progress | None,
) -> Result:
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
    except TooLarge as refusal:  # the answer stands all the same
        return _with_note(result, f"no certificate is written, as {refusal.limit}")
    result = replace(result, interrupted=result.interrupted or clock.interrupted)
    if proven is None:
        return _with_note(result, "no certificate is written, as there is no organization yet")
    _write(proven.certificate, path, is_packed)

    if not result.proven and not options.best:
        result = _improved(result, own.incumbent, proven)
    if not proven.is_complete:
        bound = show(proven.certificate["bound"])
        return _with_note(result, f"the certificate proves no optimum, but the bound {bound}")
    return result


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


def _with_note(result: Result, note: str) -> Result:
    return replace(result, notes=(*result.notes, note))


def _write(certificate: dict[str, Any], path: str | Path, is_packed: bool) -> None:
    data = (json.dumps(certificate, separators=(",", ":")) + "\n").encode()
    save(path, gzip.compress(data, _PACKING_LEVEL, mtime=0) if is_packed else data)
