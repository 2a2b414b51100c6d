import errno
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from seqorg_cp import InputError, Instance, cross_validate, generate, solve
from seqorg_cp.crossval.instances.shapes import SHAPES
from seqorg_cp.problem.constraints import KINDS
from seqorg_cp.problem.costs import COSTS

SMALL = {"count": 12, "elements": (2, 5), "groups": (1, 4)}


def outcomes(folder):
    records = map(json.loads, Path(folder, "results.jsonl").read_text().splitlines())
    return [(r["index"], r["name"], r["verdict"], r["answers"]["dp"]["cost"]) for r in records]


@pytest.fixture(scope="module")
def finished_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    assert cross_validate(**SMALL, out=folder)
    return folder


@pytest.fixture
def expected(finished_folder):
    return outcomes(shutil.copytree(finished_folder, "alone"))


def test_every_shape_and_cost_kind_comes_up():
    instances = [generate(index=index) for index in range(84)]
    pairs = {(each.name.split()[0], each.cost.kind) for each in instances}
    priced = {("planted", "table"), ("few_prices", "table")}
    assert pairs == {(shape, kind) for shape in SHAPES for kind in COSTS} | priced


def test_instances_do_not_depend_on_the_process():
    script = """from seqorg_cp import generate
print([generate(index=i, constraints=True, candidate="a.py:b").to_dict() for i in range(18)])"""
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": s}
        )
        for s in "12"
    }
    assert len(printed) == 1


def test_random_constraints_matter():
    summary = cross_validate(9, constraints=True).to_dict()
    assert summary["agreed"] == 9
    assert summary["effects"]["changed"] + summary["effects"]["infeasible"] > 9 / 3


def test_all_draws_every_kind_and_the_folder_lists_them():
    drawn = [generate(6, 6, constraints="all", seed=seed).to_dict() for seed in range(50)]
    specs = [spec for each in drawn for spec in each["constraints"]]
    assert {spec["kind"] for spec in specs} == set(KINDS)
    assert {"cost" in spec for spec in specs if spec["kind"] == "max_path_cost"} == {True, False}
    assert cross_validate(2, constraints="all", shape="all", out="run")
    settings = json.loads(Path("run/settings.json").read_text())["settings"]
    assert settings["constraints"] == [*KINDS, "own"]
    assert settings["shapes"] == [*SHAPES, "planted", "few_prices"]


def test_jobs_do_not_change_the_results(expected):
    cross_validate(**SMALL, jobs=2, out="spread")
    assert outcomes("spread") == expected


def local_cluster(workers):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    return LocalCluster(n_workers=workers, threads_per_worker=2, **options)


def test_a_dask_cluster_gives_the_same_results(expected):
    with local_cluster(1) as cluster:
        cross_validate(**SMALL, scheduler=cluster.scheduler_address, out="cluster")
    assert outcomes("cluster") == expected


@pytest.mark.parametrize(
    "lose", [lambda c: c.scale(0), lambda c: c.close()], ids=["workers", "all"]
)
def test_a_failing_cluster_gives_one_message_and_a_folder_that_resumes(monkeypatch, lose):
    monkeypatch.setattr("seqorg_cp.crossval.campaign.cluster._PATIENCE", 2)
    options = {"count": 40, "elements": 2, "groups": 1, "out": "run"}
    with local_cluster(1) as cluster, pytest.raises(InputError, match="Dask cluster"):
        cross_validate(
            **options,
            scheduler=cluster.scheduler_address,
            progress=lambda summary: summary.instances == 1 and (lose(cluster), time.sleep(1)),
        )
    assert cross_validate(**options)


@pytest.mark.parametrize("scheme", ["tls", "http", "tcp"])
def test_a_bad_address_is_bad_input(seqorg, monkeypatch, scheme):
    monkeypatch.setattr("seqorg_cp.crossval.campaign.cluster._PATIENCE", 1)
    with socket.socket() as ours:  # bound, and not listening
        ours.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{ours.getsockname()[1]}"
        code, content, _ = seqorg("crossval", "--scheduler", address, "--json")
    assert (code, address in content["error"]) == (2, True)


def test_ctrl_c_and_a_torn_line_lose_and_repeat_nothing(expected):
    def interrupt(summary):
        if summary.instances == 8:
            raise KeyboardInterrupt

    stopped = cross_validate(**SMALL, out="resumed", progress=interrupt)
    assert (stopped.instances, bool(stopped)) == (8, False)
    with open("resumed/results.jsonl", "a") as log:
        log.write('{"index": 8, "verd')
    assert cross_validate(**SMALL, out="resumed").instances == 12
    assert outcomes("resumed") == expected
    assert "12 instances: 12 agreed" in Path("resumed/report.html").read_text()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_process_resumes(seqorg, ending):
    words = ["crossval", "--count", "14", "--elements", "3", "--groups", "2", "--out", "run"]
    log = Path("run/results.jsonl")
    with subprocess.Popen([sys.executable, "-m", "seqorg_cp", *words]) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size):
            time.sleep(0.02)
        process.send_signal(ending)
    assert process.returncode == (3 if ending == signal.SIGINT else -ending)
    assert seqorg(*words)[0] == 0
    assert [outcome[0] for outcome in outcomes("run")] == list(range(14))


def test_a_folder_is_not_taken_over(expected):
    with pytest.raises(InputError, match="seed is 0 there and 1 here"):
        cross_validate(**SMALL, seed=1, out="alone")
    with pytest.raises(InputError, match="holds other files"):
        cross_validate(**SMALL, out=".")
    assert outcomes("alone") == expected


def test_the_shape_base_has_the_least_limit_that_is_feasible():
    options = {"shape": "base", "cost": "element", "constraints": ["require", "max_path_cost"]}
    drawn = [generate(5, 3, index=index, **options).to_dict() for index in range(8)]
    limited = [each for each in drawn if each["constraints"][-1]["kind"] == "max_path_cost"]
    assert limited
    for fields in limited:
        assert solve(Instance(**fields), "brute").status == "optimal"
        fields["constraints"][-1]["limit"] -= 1
        assert solve(Instance(**fields), "brute").status == "infeasible"


KILLED_WHILE_RUNNING = """
import fcntl, os, sys
from seqorg_cp.crossval.campaign.folder import Folder
def refuse(*_): raise OSError({}, "no locks")
fcntl.flock = refuse
folder = Folder("run")
folder.path.mkdir()
lock = folder._locked()
os._exit(0)
"""


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_admits_one_campaign_even_after_a_kill(monkeypatch, number):
    def refuse(*_):
        raise OSError(number, "no locks")

    def start_another(_):
        with pytest.raises(InputError, match="another campaign"):
            pool.submit(cross_validate, 1, elements=2, out="run").result()

    subprocess.run([sys.executable, "-c", KILLED_WHILE_RUNNING.format(number)], check=True)
    monkeypatch.setattr("fcntl.flock", refuse)
    with ThreadPoolExecutor() as pool:
        assert cross_validate(1, elements=2, out="run", progress=start_another)
