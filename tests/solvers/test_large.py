import pytest

from seqorg_cp import Instance, TooLarge, generate, read, solve
from tests.support import INSTANCES, SOLVERS


@pytest.mark.parametrize("solver", ["auto", "dp", "cpsat"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("worked_example", 3),
        ("tpch", 88453680),
        ("davis_events", 44),
        ("fossil_horses", 29),
        ("debian_images", 1522660),
    ],
)
def test_known_optima(solver, name, optimum):
    result = solve(read(INSTANCES / f"{name}.json"), solver)
    assert (result.status, result.cost, result.bound) == ("optimal", optimum, optimum)


@pytest.mark.parametrize("cost", ["unit", "element", "merged", "random"])
@pytest.mark.parametrize("first", ["free", "charged"])
def test_both_sides_agree_at_the_books_size(cost, first):
    instance = generate(15, 15, cost=cost, first=first, seed=1)
    assert solve(instance, "dp").cost == solve(instance, "cpsat").cost


@pytest.mark.parametrize("solver", ["dp", "cpsat"])
@pytest.mark.parametrize("reduce", [True, False])
def test_more_than_64_elements_and_targets_in_one_part(solver, reduce):
    # A ring of 101 triples: each needs a last step, and a pair serves two neighbours at most.
    ring = Instance([[(start + k) % 101 for k in range(3)] for start in range(101)])
    assert solve(ring, solver, reduce=reduce).cost == 101 + 51


@pytest.mark.parametrize("solver", ["dp", "cpsat"])
def test_thousands_of_elements(solver):
    core = range(2000)
    instance = Instance([[*core, *range(k * 5000, k * 5000 + 500)] for k in range(1, 5)])
    assert solve(instance, solver).cost == 1999 + 4 * 500


@pytest.mark.parametrize("solver", ["auto", *SOLVERS])
def test_what_will_not_fit_is_refused(solver):
    with pytest.raises(TooLarge, match=r"at most [\d,]+.*Try"):
        solve(Instance([range(40), range(2, 44)], "random"), solver)


def test_a_core_that_all_share_goes_to_cpsat():
    instance = Instance([["x", "y", f"a{k // 2}", f"b{k}"] for k in range(80)])
    with pytest.raises(TooLarge, match="Try the solver auto"):
        solve(instance, "dp")
    result = solve(instance)
    assert (result.solver, result.cost) == ("cpsat", 1 + 40 + 80)
