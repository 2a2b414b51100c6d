"""A bug is a file, a text in it, and what replaces that."""

from collections.abc import Callable
from typing import NamedTuple

EXACTNESS = "tests/portfolio/test_exactness.py"
TWICE = "g._replace(targets_through=g.targets_through + ([*{}.groups.values()].count(g.group) > 1))"


class Bug(NamedTuple):
    description: str
    file: str
    text: str
    wrong: str
    needs: str = ""  # the options of crossval, or a file of tests


def caught_by_tests(subject: str, file: str, tests: str) -> Callable[[str, str, str], Bug]:
    """Return a maker of bugs in one file, all of which one file of tests must catch."""
    return lambda what, text, wrong: Bug(f"{subject}: {what}", file, text, wrong, needs=tests)
