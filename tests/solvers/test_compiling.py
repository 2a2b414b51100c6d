"""Compiled code follows its source, and does without a cache that fails."""

import os
import shutil
import subprocess
import sys

import numba
import pytest

from seqorg_cp.solvers import compiling


def two_compiled_files(folder, value):
    """Write a solver whose one function calls another file's, and return the command to run it."""
    shutil.copy(compiling.__file__, folder)
    (solver := folder / "solver").mkdir(exist_ok=True)
    head = "from compiling import compiled, compiled_entry\n@compiled"
    outer = f"from .inner import inner\n{head}_entry()\ndef outer(): return inner()"
    (solver / "outer.py").write_text(outer)
    (solver / "inner.py").write_text(f"{head}()\ndef inner(): return {value}")
    script = "from solver.outer import outer as f; print(f(), len(f.stats.cache_hits))"
    return [sys.executable, "-B", "-c", script]


def test_compiled_code_follows_an_edit_to_a_file_that_it_calls(tmp_path):
    for value, hits in ((1, 0), (2, 0), (2, 1)):
        printed = subprocess.check_output(two_compiled_files(tmp_path, value), text=True)
        assert printed == f"{value} {hits}\n"


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    subprocess.check_output(words := two_compiled_files(tmp_path, 7))
    for pattern, size in (("*.nbi", 0), ("*.nbi", 40), ("*.nbc", 200)):
        (file,) = tmp_path.rglob(pattern)
        os.truncate(file, size)
        assert subprocess.check_output(words, text=True) == "7 0\n"
    assert subprocess.check_output(words, text=True) == "7 1\n"


def test_compiling_on_a_full_disk(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    compiling._warn_once.cache_clear()
    with pytest.warns(UserWarning, match="cannot be saved"):
        assert compiling.compiled_entry()(lambda: 4)() == 4


def test_compiling_without_numbas_private_option(monkeypatch):
    monkeypatch.delattr(numba.core.options, "DefaultOptions")
    function = compiling.compiled(allocates=False)(lambda number: number + 3)
    assert (function(2), "_nrt" in function.targetoptions) == (5, False)


def test_compiling_without_a_cache_folder(monkeypatch):
    def no_folder(self):
        raise RuntimeError("cannot cache function: no locator available")

    monkeypatch.setattr(numba.core.dispatcher.Dispatcher, "enable_caching", no_folder)
    compiling._warn_once.cache_clear()
    with pytest.warns(UserWarning, match="NUMBA_CACHE_DIR"):
        assert compiling.compiled_entry()(lambda: 3)() == 3
