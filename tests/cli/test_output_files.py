"""No command replaces what it has read, and no failed write loses an answer."""

import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from seqorg_cp import InputError, write
from tests.support import EXAMPLE

SEQORG = f"{sys.executable} -m seqorg_cp"
READS_DATA = """import json
from seqorg_cp import Limit
limit = Limit("forks", json.load(open("data.json")), per_group=lambda g: g.steps_out >= 2)
def size(instance): return len(instance.targets)
"""


def snapshot():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.fixture
def files():
    write(EXAMPLE, "in.json")
    Path("weights.csv").write_text("a1,2\na2,1\na3,1\na4,1\n")
    orders = {"f1": ["a1", "a2", "a3"], "f2": ["a2", "a3", "a4"]}
    Path("start.json").write_text(json.dumps({"orders": orders}))
    Path("data.json").write_text("1")
    Path("mine.py").write_text(READS_DATA)
    os.symlink("in.json", "link.png")
    os.symlink("mine.py", "code.json")
    os.link("in.json", "hard.json")
    os.symlink(".", "here")
    return snapshot()


@pytest.mark.parametrize("command", ["solve in.json", "sweep in.json max_fanout"])
@pytest.mark.parametrize(
    "options",
    [
        "--out in.json/",
        "--out in.json/.",
        "--out nosuch/../in.json",
        "--out here/in.json",
        "--out hard.json",
        "--plot link.png",
        "--weights weights.csv --cost element --out ./weights.csv",
        "--model mine.py --out code.json",
        "--model mine.py --out data.json",
    ],
)
def test_an_input_is_never_replaced(seqorg, files, command, options):
    code, out, message = seqorg(*command.split(), *options.split())
    assert (code, out, "is an input" in message, snapshot()) == (2, "", True, files)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve in.json --certificate in.json/.", "is an input"),
        ("solve in.json --start start.json --out start.json", "is an input"),
        ("worst mine.py:size --out data.json", "is an input"),
        ("solve in.json --out start.json/", "names a folder"),
        ("solve in.json --out nosuch/../start.json", "No such file"),
        ("solve in.json --plot a.png --plot-graphs here/a.png", "two outputs"),
        ("solve in.json --out a.json --certificate ./a.json", "two outputs"),
        ("sweep in.json max_fanout --out a.csv --out here/a.csv", "two outputs"),
    ],
)
def test_a_doubtful_output_is_refused_before_the_work(seqorg, files, words, cause):
    code, out, message = seqorg(*words.split())
    assert (code, out, cause in message, snapshot()) == (2, "", True, files)


@pytest.mark.parametrize(
    "script",
    [
        "{} solve - --out in.json < in.json",
        "cat in.json | {} solve - --out in.json",
        "cat in.json | {} sweep /dev/stdin max_fanout --out in.json",
    ],
)
def test_the_source_of_standard_input_is_an_input(files, script):
    done = subprocess.run(script.format(SEQORG), shell=True, capture_output=True, text=True)
    assert (done.returncode, "is an input" in done.stderr, snapshot()) == (2, True, files)


def test_a_rewritten_file_keeps_its_mode_and_its_links(seqorg, files):
    Path("start.json").chmod(0o600)
    os.symlink("start.json", "latest.json")
    assert seqorg("solve", "in.json", "--out", "latest.json")[0] == 0
    assert stat.S_IMODE(os.stat("start.json").st_mode) == 0o600
    assert json.loads(Path("start.json").read_text())["cost"] == 3
    assert Path("latest.json").is_symlink()


@pytest.mark.parametrize(
    ("command", "answer"), [("solve", "optimal: cost 3"), ("sweep", "the front is complete")]
)
def test_a_late_failure_loses_neither_the_answer_nor_another_file(seqorg, files, command, answer):
    Path("removes.py").write_text(
        "import shutil\nfrom seqorg_cp import Limit\n"
        "limit = Limit('x', 0, per_step=lambda *_: bool(shutil.rmtree('gone', True)))\n"
    )
    words = [command, "in.json", *(["max_fanout"] if command == "sweep" else [])]
    words += ["--model", "removes.py", "--out", "gone/a.csv", "--out", "kept.json"]
    os.mkdir("gone")
    code, out, message = seqorg(*words)
    assert (code, answer in out, "gone/a.csv: cannot be written" in message) == (2, True, True)
    os.mkdir("gone")
    code, content, _ = seqorg(*words, "--json")
    assert (code, "gone/a.csv" in content.pop("error")) == (2, True)
    assert content == json.loads(Path("kept.json").read_text())


def test_a_campaign_tells_its_verdict_though_its_report_cannot_be_written(seqorg):
    words = ["crossval", "--count", 1, "--elements", 2, "--out", "run"]
    assert seqorg(*words)[0] == 0
    os.remove("run/report.html")
    os.remove("run/results.csv")
    os.mkdir("run/results.csv")
    code, out, message = seqorg(*words)
    assert (code, "1 agreed" in out, "results.csv" in message) == (2, True, True)
    assert Path("run/report.html").exists()


def test_a_certificate_of_a_bound_is_no_success(seqorg):
    weights = {f"a{number}": 2**55 + number for number in range(1, 5)}
    write(EXAMPLE.replace(cost="element", weights=weights), "in.json")
    words = ["solve", "in.json", "--solver", "normalized", "--certificate", "proof.json"]
    assert seqorg(*words)[0] == seqorg("verify", "in.json", "proof.json")[0] == 3


def test_a_certificate_that_cannot_be_written_loses_no_answer(seqorg, files, monkeypatch):
    def full_disk(*_):
        raise InputError("proof.json: cannot be written: No space left on device")

    monkeypatch.setattr("seqorg_cp.portfolio.certifying.save", full_disk)
    code, out, message = seqorg(
        "solve", "in.json", "--certificate", "proof.json", "--out", "r.json"
    )
    assert (code, "optimal: cost 3" in out, "No space" in message) == (2, True, True)
    assert json.loads(Path("r.json").read_text())["cost"] == 3


@pytest.mark.parametrize("streams", ["2>&1 | true", ">&- 2>&-"])
def test_closed_streams_change_no_verdict(streams):
    Path("a.txt").write_text("title\nf: a b\ng: b c")  # gives a note
    Path("loud.py").write_text(
        "def solve(groups, cost):\n    print('hello', flush=True)\n    return 2"
    )
    for words in ("solve a.txt --out r.json", "check a.txt --candidate loud.py:solve"):
        script = f"{{ {SEQORG} {words} --as-is; echo $? > code; }} {streams}"
        subprocess.run(script, shell=True, check=True)
        assert Path("code").read_text() == "0\n"
    assert json.loads(Path("r.json").read_text())["cost"] == 2
