"""The processes that run a campaign's instances and a user's code."""

import functools
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from compare.planted import planted_dp
from seqorg_cp import InputError, Rule, cross_validate
from tests.support import ROOT

SEQORG = [sys.executable, "-m", "seqorg_cp"]
SMALL = {"count": 4, "elements": 4, "groups": 3}


@functools.cache
def is_pair(group):
    return len(group) == 2


def test_a_cached_helper_in_a_test_module():
    assert cross_validate(**SMALL, candidate=lambda g, c: planted_dp.solve(g, c) + is_pair(()))


def test_a_dead_worker_is_not_guessed_at():
    with pytest.raises(InputError, match=r"died, with EXIT\(7\)"):
        cross_validate(**SMALL, rules=[Rule("exit", lambda m: os._exit(7), bool)], jobs=2)


@pytest.mark.parametrize(("ending", "jobs"), [("SIGTERM", 1), ("SIGHUP", 2), ("SIGKILL", 1)])
def test_a_hanging_command_does_not_outlive_us(ending, jobs):
    os.mkfifo("alive")  # open for as long as a command runs
    command = "grep -q a1 && exec 3> alive && echo >&3 && sleep 600; echo 0"
    words = ["crossval", "--candidate-command", command, "--jobs", str(jobs), "--time-limit", "600"]

    def undo_nohup():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with (
        subprocess.Popen(
            [*SEQORG, *words], stderr=subprocess.DEVNULL, preexec_fn=undo_nohup
        ) as ours,
        open("alive") as pipe,
    ):
        pipe.readline()
        time.sleep(0.1)
        ours.send_signal(getattr(signal, ending))
        assert not pipe.read().strip()


def test_jobs_inside_a_pool(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert cross_validate(**SMALL, jobs=2)


def test_workers_run_the_copy_of_the_package_that_started_them():
    shutil.copytree(ROOT / "seqorg_cp", "seqorg_cp")
    script = """from seqorg_cp.crossval.user_code.host import Host
print(Host().call(lambda: __import__("seqorg_cp").__file__))"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert Path(printed.strip()).resolve() == Path("seqorg_cp/__init__.py").resolve()


def test_jobs_need_neither_psutil_nor_pgrep():
    Path("psutil.py").write_text("raise ImportError")
    environment = os.environ | {"PATH": "", "PYTHONPATH": "."}
    words = [*SEQORG, "crossval", "--count", "2", "--jobs", "2"]
    done = subprocess.run(words, env=environment, capture_output=True, text=True)
    assert (done.returncode, "warning" in done.stderr.lower()) == (0, False)
