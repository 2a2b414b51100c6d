"""A bug is a file, a text in it, and what replaces that."""

from typing import NamedTuple

EXACTNESS = "tests/portfolio/test_exactness.py"
TWICE = "g._replace(targets_through=g.targets_through + ([*{}.groups.values()].count(g.group) > 1))"


class Bug(NamedTuple):
    description: str
    file: str
    text: str
    wrong: str
    needs: str = ""  # the options of crossval, or a file of tests
