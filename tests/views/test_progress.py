"""The line of progress, on a clock that the test moves."""

import sys
from types import SimpleNamespace

import pytest

from seqorg_cp import cross_validate, find_worst
from seqorg_cp.views import progress
from seqorg_cp.views.progress import ProgressLine


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setenv("COLUMNS", "80")
    return clock


def test_a_live_line_counts_from_where_it_resumed_and_is_wiped(clock, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with ProgressLine() as line:
        line.count(40, 100, "too early to show")
        clock.now = 30
        line.count(50, 100, "all agreed")
    shown = "50 of 100 [#####     ] 2:30 left: all agreed"
    assert capsys.readouterr().err == f"{shown}\r{' ' * len(shown)}\r"


@pytest.mark.parametrize(("in_a_pipe", "shown"), [(True, "3 of 9: so far\n"), (False, "")])
def test_a_pipe_gets_few_plain_lines_or_none(clock, capsys, in_a_pipe, shown):
    with ProgressLine(in_a_pipe) as line:
        for clock.now in range(1, 5):
            line.count(clock.now + 1, 9, "so far")
    assert capsys.readouterr().err == shown


def test_the_library_shows_it_in_a_notebook(clock, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", SimpleNamespace())
    monkeypatch.setattr(progress, "_LIVE_DELAY", 0)
    find_worst(lambda instance: 7, count=2)
    cross_validate(1, elements=2, groups=1)
    shown = capsys.readouterr().err
    assert "1 of 2 [#####     ]: worst 7" in shown
    assert "1 of 1 [##########]: 1 agreed" in shown
