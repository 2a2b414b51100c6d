"""The declared options, held against the library that gets them."""

import inspect
import re
from typing import get_args

import pytest

import seqorg_cp as api
from seqorg_cp.cli.parser import build_parser
from seqorg_cp.crossval.instances.generator import DrawnCost, Shape
from seqorg_cp.formats.reading import FORMATS
from seqorg_cp.portfolio.solve import SolverName

CALLED = {
    "crossval": api.cross_validate,
    "check": api.check,
    "solve": api.solve,
    "verify": api.verify,
    "generate": api.generate,
    "sweep": api.sweep,
    "worst": api.find_worst,
}
(COMMANDS,) = [each.choices for each in build_parser()._actions if each.dest == "command"]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_library_takes_each_option_that_is_passed_on(command):
    functions = {"call": CALLED[command], "reading": api.read}
    for option in COMMANDS[command]._actions:
        keywords, _, name = option.dest.rpartition(".")
        if keywords in functions:
            assert name in inspect.signature(functions[keywords]).parameters


@pytest.mark.parametrize(
    ("command", "names"),
    [
        ("solve", FORMATS),
        ("solve", get_args(SolverName)),
        ("crossval", get_args(Shape)),
        ("crossval", [name for each in get_args(DrawnCost) for name in get_args(each)]),
    ],
)
def test_help_names_each_choice_whose_list_is_too_slow_to_import(command, names):
    assert set(re.findall(r"\w+", COMMANDS[command].format_help())) >= set(names) != set()


@pytest.mark.parametrize(
    ("words", "keywords"),
    [
        ("solve a.json", {}),
        ("solve a.json --no-reduce --seed 0 --seed 0", {"reduce": False, "seed": 0}),
        ("generate --constraints", {"constraints": True}),
        ("generate --constraints own forbid", {"constraints": ["own", "forbid"]}),
        ("generate --cost unit --cost size", {"cost": ["unit", "size"]}),
    ],
)
def test_only_what_was_given_is_passed_on(words, keywords):
    assert build_parser().parsed(words.split()).call == keywords


def test_states_may_be_listed_and_repeated():
    args = build_parser().parsed(["solve", "a.csv", "--present", "A,2", "--present", "B"])
    assert args.reading == {"present": ["A", "2", "B"]}
