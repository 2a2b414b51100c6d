"""A planted bug tests nothing once the code that it changes has been rewritten."""

import ast
import importlib

from tests.support import ROOT


def test_each_bug_changes_one_place_and_leaves_valid_python(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "compare")
    stale = []
    for bug in importlib.import_module("shipped_bugs").BUGS:
        code = (ROOT / "seqorg_cp" / bug.file).read_text()
        ast.parse(code.replace(bug.text, bug.wrong))
        if code.count(bug.text) != 1:
            stale.append(bug.description)
    assert stale == []
