"""A bound from the DP on intersections holds in exact arithmetic, however long its sums."""

import math
from fractions import Fraction

import pytest

from seqorg_cp import Instance
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.dp import on_intersections
from seqorg_cp.solvers.dp import solver as dp
from seqorg_cp.solvers.incumbent import Incumbent

MANY = 10_000  # tenths, which one by one sum to 1000 + 1.6e-10


@pytest.mark.parametrize("kind", ["element", "size"])
def test_a_stop_just_before_the_proof_leaves_a_true_bound(monkeypatch, kind):
    finished = on_intersections.cheapest_partition

    def stopped(*arguments):
        partition = finished(*arguments)
        return partition._replace(bound=partition.cost * (1 - 1e-15))

    monkeypatch.setattr(on_intersections, "cheapest_partition", stopped)
    path = [[*range(MANY), "a"], *map(list, ["ab", "bc", "cd", "de"])]
    if kind == "element":
        weights = dict.fromkeys([*range(MANY), *"abcde"], 0.1)
        instance = Instance(path, "element", first="charged", weights=weights)
    else:
        instance = Instance(path, {"kind": "size", "prices": [0.1] * (MANY + 1)})
    # Only neighbours can share, each target with one of them, and only one step.
    optimum = (sum(map(len, path)) - 2) * Fraction(0.1)

    result = dp.solve(instance, Options(Incumbent(instance)))
    assert result.status == "feasible"
    assert result.bound <= optimum
    assert math.isclose(result.bound, optimum, rel_tol=1e-10)
