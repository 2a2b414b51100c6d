"""Certificates for the tests."""

import json

from seqorg_cp import solve
from seqorg_cp.prover.proving import prove
from seqorg_cp.prover.statement import statement_of
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.incumbent import Incumbent


def certificate_of(instance, reduce=True, **options):
    """Return it as the checker would read it from a file."""
    incumbent = Incumbent(instance)
    if (orders := solve(instance).orders) is not None:
        incumbent.offer(orders, "a test")
    proven = prove(statement_of(instance, reduce), Options(incumbent, **options))
    return json.loads(json.dumps(proven.certificate))
