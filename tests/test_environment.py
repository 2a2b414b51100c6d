"""Faults of the surroundings are never faults of a solver."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numba
import pytest

from seqorg_cp import Instance, InvalidOrganization, NormalizedDP, TooLarge, check, solve, sweep
from seqorg_cp.solvers import compiling
from seqorg_cp.solvers.dp import solver as dp
from tests.support import EXAMPLE, EXAMPLE_FILE


def test_compiled_code_follows_an_edit_to_a_file_that_it_calls(tmp_path):
    shutil.copy(compiling.__file__, tmp_path)
    (solver := tmp_path / "solver").mkdir()
    head = "from compiling import compiled\n@compiled()\n"
    (solver / "outer.py").write_text(f"from .inner import inner\n{head}def outer(): return inner()")
    words = [sys.executable, "-B", "-c", "from solver.outer import outer; print(outer())"]
    for value in (1, 2):
        (solver / "inner.py").write_text(f"{head}def inner(): return {value}")
        assert int(subprocess.check_output(words, cwd=tmp_path)) == value


def test_compiling_without_a_cache_folder(monkeypatch):
    def no_folder(self):
        raise RuntimeError("cannot cache function: no locator available")

    monkeypatch.setattr(numba.core.dispatcher.Dispatcher, "enable_caching", no_folder)
    compiling._warn_once.cache_clear()
    with pytest.warns(UserWarning, match="NUMBA_CACHE_DIR"):
        assert compiling.compiled("i8(i8)")(lambda number: number + 1)(2) == 3


@pytest.mark.parametrize(
    "failure",
    [MemoryError(), OSError(28, "No space left on device"), RuntimeError("can't start new thread")],
)
def test_a_lack_of_room_is_no_disagreement(seqorg, monkeypatch, failure):
    def fail(instance, options):
        raise failure

    monkeypatch.setattr(dp, "solve", fail)
    code, content, _ = seqorg("crossval", "--count", 2, "--json")
    assert (code, list(content)) == (2, ["error"])


def test_a_picture_needs_no_back_end_and_no_latex():
    Path("matplotlibrc").write_text("text.usetex: True\n")
    words = [sys.executable, "-m", "seqorg_cp", "solve", EXAMPLE_FILE, "--plot", "a.png"]
    words += ["--plot-graphs", "b.pdf"]
    subprocess.run(words, env=os.environ | {"MPLBACKEND": "missing", "PATH": ""}, check=True)
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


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
