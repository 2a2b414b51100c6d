"""A planted bug tests nothing once the code that it changes has been rewritten."""

import ast
from itertools import chain

from compare import shipped_bugs
from compare.planted import planted_checker
from tests.support import ROOT


def test_each_bug_changes_one_place_and_leaves_valid_python():
    stale = []
    for bug in shipped_bugs.BUGS:
        code = (ROOT / "seqorg_cp" / bug.file).read_text()
        ast.parse(code.replace(bug.text, bug.wrong))
        if code.count(bug.text) != 1:
            stale.append(bug.description)
    assert stale == []


def test_each_planted_bug_still_fits_the_checker():
    bugs = chain.from_iterable(planted_checker.RULES.values())
    code = (ROOT / "seqorg_cp" / "checker.py").read_text("utf-8")
    assert [bug.description for bug in bugs if code.count(bug.text) != 1] == []
