import inspect
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import seqorg_cp
from seqorg_cp import (
    Instance,
    InvalidOrganization,
    NormalizedDP,
    TooLarge,
    check,
    read,
    solve,
    sweep,
)
from tests.support import EXAMPLE, EXAMPLE_FILE, INSTANCES


def test_every_parameter_is_typed_and_documented():
    for name in set(seqorg_cp.__all__) - {"Model"}:  # users get a Model, and never make one
        public = getattr(seqorg_cp, name)
        if isinstance(public, type) and issubclass(public, Exception):
            continue
        for parameter in inspect.signature(public).parameters.values():
            assert parameter.annotation is not parameter.empty, (name, parameter.name)
            assert f" {parameter.name}: " in public.__doc__, (name, parameter.name)


def test_values_print_as_short_summaries():
    result = solve(read(INSTANCES / "debian_images.json"))
    curve = sweep(EXAMPLE, "max_fanout", range(30))
    assert "optimal, cost 1522660" in repr(result)
    for value in (result, result.organization, curve, check(EXAMPLE)):
        assert len(repr(value)) < 100


def test_a_result_draws_itself_in_a_notebook():
    assert "<img" in solve(EXAMPLE)._repr_html_()


def test_a_tiny_solve_loads_no_heavy_library():
    program = "import sys, seqorg_cp.cli.main as m; m.main(sys.argv[1:]); print(*sys.modules)"
    words = [sys.executable, "-c", program, "solve", EXAMPLE_FILE]
    loaded = set(subprocess.check_output(words, text=True).split())
    assert not loaded & {"numba", "ortools", "scipy", "matplotlib", "pandas", "numpy"}


def test_every_public_value_crosses_a_process_pool():
    long = solve(Instance([range(3000)]))
    budget = {"kind": "budget", "cost": "unit", "limit": 1}
    infeasible = solve(EXAMPLE.replace(constraints=[budget]))
    book = NormalizedDP(EXAMPLE)
    assert book.comparisons
    values = [
        long,
        long.organization,
        infeasible,
        sweep(EXAMPLE, "max_fanout", [1]),
        check(EXAMPLE),
    ]
    values += [
        EXAMPLE.cost,
        TooLarge("limit", "advice"),
        InvalidOrganization("fault", "kind"),
        book,
    ]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        copies = pool.submit(list, values).result()
    assert list(map(repr, copies[:-1])) == list(map(repr, values[:-1]))
    assert copies[2].conflict == infeasible.conflict
    assert copies[-1].value([], ["f1", "f2"]) == 3
