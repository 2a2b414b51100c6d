"""A bad instance is shrunk while it stays bad, and is told even if it cannot be saved."""

import os
import sys
from pathlib import Path

import pytest

from seqorg_cp import cross_validate
from tests.support import EXAMPLE_FILE


def test_shrinking_keeps_the_error():
    def two_bugs(groups, cost):
        return {}["deep"] if len(groups) > 1 else [][0]

    summary = cross_validate(groups=3, candidate=two_bugs, max_failures=1)
    assert "KeyError" in summary.failures[0]["reason"]


@pytest.mark.filterwarnings("always::UserWarning")
@pytest.mark.parametrize("words", [["crossval", "--count", 1], ["check", EXAMPLE_FILE]])
def test_a_failure_that_cannot_be_saved_is_still_told(seqorg, words):
    Path("runs").write_text("a file, so that no folder can have this name")
    code, out, messages = seqorg(*words, "--candidate-command", "echo 12345")
    assert (code, "FAILURE" in out, "was not saved" in messages) == (1, True, True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_path_that_is_not_utf_8():
    folder = os.fsdecode(b"caf\xe9")
    assert cross_validate(1, candidate=lambda groups, cost: -1, out=folder).disagreed
    assert "FAILURE" in Path(folder, "report.html").read_text()
