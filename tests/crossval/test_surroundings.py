"""Campaigns in notebooks, pipes, pools and read-only folders, and under a batch scheduler."""

import functools
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from compare import planted_dp
from seqorg_cp import InputError, Instance, Rule, cross_validate, solve, write
from tests.support import EXAMPLE_FILE, ROOT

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


def test_shrinking_keeps_the_error():
    def two_bugs(groups, cost):
        return {}["deep"] if len(groups) > 1 else [][0]

    summary = cross_validate(groups=3, candidate=two_bugs, max_failures=1)
    assert "KeyError" in summary.failures[0]["reason"]


@pytest.mark.parametrize("first", ["free", "charged"])
def test_a_wrong_entry_at_one_element_is_blamed_or_suspected(first):
    def wrong_at_singles(groups, cost):
        target = groups[0]
        whole = planted_dp.solve(groups, cost) + 1
        table = {(frozenset([min(target)]), frozenset([target])): -1}
        return {"cost": whole, "table": table | {(frozenset(), frozenset(groups)): whole}}

    failure = cross_validate(1, cost="unit", first=first, candidate=wrong_at_singles).failures[0]
    assert len(failure["entry"]["group"]) == (first == "charged")
    assert ("one-element groups were skipped" in failure["reason"]) == (first == "free")


@pytest.mark.filterwarnings("always::UserWarning")
@pytest.mark.parametrize("words", [["crossval", "--count", 1], ["check", EXAMPLE_FILE]])
def test_a_failure_that_cannot_be_saved_is_still_told(seqorg, words):
    Path("runs").write_text("a file, so that no folder can have this name")
    code, out, messages = seqorg(*words, "--candidate-command", "echo 12345")
    assert (code, "FAILURE" in out, "was not saved" in messages) == (1, True, True)


@pytest.mark.parametrize("streams", ["2>&1 | true", ">&- 2>&-"])
def test_closed_streams_change_no_verdict(streams):
    Path("a.txt").write_text("title\nf: a b\ng: b c")  # gives a warning
    Path("loud.py").write_text(
        "def solve(groups, cost):\n    print('hello', flush=True)\n    return 2"
    )
    for words in ("solve a.txt --out r.json", "check a.txt --candidate loud.py:solve"):
        script = f"{{ {' '.join(SEQORG)} {words}; echo $? > code; }} {streams}"
        subprocess.run(script, shell=True, check=True)
        assert Path("code").read_text() == "0\n"
    assert json.loads(Path("r.json").read_text())["cost"] == 2


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_path_that_is_not_utf_8():
    folder = os.fsdecode(b"caf\xe9")
    assert cross_validate(1, candidate=lambda groups, cost: -1, out=folder).disagreed
    assert "FAILURE" in Path(folder, "report.html").read_text()


def test_the_steps_of_large_targets_take_linear_space():
    write(solve(Instance([range(2000)])), "steps.csv")
    rows = Path("steps.csv").read_text().splitlines()
    assert rows[65].count(", ") == 63
    assert rows[66].startswith("66,65,step 65,")
    assert max(map(len, rows[66:])) < 40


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


def test_a_short_limit_leaves_no_module_half_loaded():
    script = """import sys, seqorg_cp as s
s.solve(s.Instance([[1, 2, 3], [2, 3, 4]]), "cpsat", time_limit=0.01)
specs = [getattr(module, "__spec__", None) for module in sys.modules.copy().values()]
print([spec.name for spec in specs if getattr(spec, "_initializing", False)])"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="no CPU affinity here")
def test_only_usable_cores_count():
    script = """import os
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from seqorg_cp.solvers.clock import usable_cores
print(usable_cores())"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1\n"
