"""The benchmarks' scripts, where their answers are known."""

import subprocess
import sys
from pathlib import Path

import pytest

from compare.benchmarks import peers
from compare.benchmarks.checkouts import started
from seqorg_cp import read
from tests.support import ROOT


def test_the_fitted_reading_gives_the_books_largest_rows():
    words = ["-m", "compare.benchmarks.table_4_1", "--families", "5", "--solved", "0"]
    table = " ".join(subprocess.check_output([sys.executable, *words], cwd=ROOT, text=True).split())
    rows = [row.split(" | ") for row in table.split("| | ")[1:]]
    assert len(rows) == 55
    assert all(float(row[5]) == pytest.approx(1, abs=0.03) for row in rows if row[0] == "20")


def test_the_outside_solvers_find_the_known_optima():
    instances = ROOT / "models" / "instances"
    assert peers.highs(read(instances / "tpch.json"), 60)[0] == 88453680
    if not peers.PHYLIP:
        pytest.skip("PHYLIP is not installed")
    assert peers.penny(read(instances / "fossil_horses.json"), 60)[0] == 29


def test_a_baseline_lends_its_package_and_not_its_scripts():
    for folder in ("seqorg_cp", "compare"):
        Path(folder).mkdir()
        Path(folder, "__init__.py").write_text("ROOT = 'theirs'")
    with started(Path(), "import compare; print(seqorg_cp.ROOT, compare.ROOT)") as process:
        assert process.stdout.read() == f"theirs {ROOT}\n"
