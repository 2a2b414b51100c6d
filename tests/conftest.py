import gc
import json
import signal
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from seqorg_cp.cli.main import main

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=20,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
gc.set_threshold(100_000)  # as the command does: the libraries hold millions of objects

COMPILING = [
    "import seqorg_cp.solvers.dp.solver, seqorg_cp.solvers.dp.constrained.solver",
    "import seqorg_cp.solvers.hybrid.stages, seqorg_cp.solvers.heuristic.annealing",
]


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config):
    """Compile the two sides once, side by side. Else each worker would compile all of it."""
    folder = config.rootpath
    started = [subprocess.Popen([sys.executable, "-c", each], cwd=folder) for each in COMPILING]
    for process in started:
        process.wait()


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_works():
    """A test run that a shell puts in the background starts with SIGINT ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def seqorg(capsys):
    """Run a command in this process; return its exit code, its output and its messages."""

    def run(*words):
        capsys.readouterr()
        code = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in words else out, err

    return run
