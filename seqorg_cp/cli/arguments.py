"""How an option is declared, and how its value reaches the library.

An option that a function of the library takes as it is, is declared `to` one of the dicts in
`KEYWORDS`, and is named nowhere else. It is in that dict only if it was given, so the library's
default holds. Any other option is an attribute of the parsed arguments, for its command to read.
"""

import argparse
import re
from collections.abc import Sequence
from typing import Any, Literal, NoReturn, get_args

from ..problem.errors import InputError

# For the function that the command is about, for read(), and for the instance's cost.
Keywords = Literal["call", "reading", "cost_fields"]

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LARGEST_LISTED = 10**5


class Parser(argparse.ArgumentParser):
    """It takes no abbreviation and no second value, and refuses with an InputError."""

    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **options)
        self.register("action", None, _Once)

    def parsed(self, words: Sequence[str]) -> argparse.Namespace:
        args = argparse.Namespace(**{name: {} for name in get_args(Keywords)})
        for place, value in vars(self.parse_args(words)).items():
            keywords, _, name = place.rpartition(".")
            (getattr(args, keywords) if keywords else vars(args))[name] = value
        return args

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Once(argparse.Action):
    """Stores a value, and refuses another for the same option, which would take its place."""

    def __call__(self, parser: Any, namespace: Any, value: Any, option: str | None = None) -> None:
        if value == []:  # an option that takes any number of values, given bare
            value = self.const
        earlier = vars(namespace).setdefault("_given", {}).setdefault(self.dest, value)
        if earlier is not value and earlier != value:
            raise argparse.ArgumentError(self, f"is given twice, as {earlier} and as {value}")
        setattr(namespace, self.dest, value)


class Section:
    """Declares the options under one title of a command's help."""

    def __init__(self, command: argparse.ArgumentParser, title: str = "") -> None:
        self._group = command.add_argument_group(title) if title else command

    def add(
        self,
        usage: str,
        meaning: str,
        to: Keywords | None = None,
        repeats: bool = False,
        **options: Any,
    ) -> argparse.Action:
        """`usage` is "--flag", "--name VALUE" or "name VALUE". `options` are argparse's."""
        name, _, value = usage.partition(" ")
        options = ({"metavar": value} if value else {"action": "store_true"}) | options
        if repeats:
            options = {"action": "append", "default": []} | options
            meaning += "; repeatable"
        if to:
            keyword = options.get("dest", name.removeprefix("--").replace("-", "_"))
            options |= {"dest": f"{to}.{keyword}", "default": argparse.SUPPRESS}
        return self._group.add_argument(name, help=meaning, **options)


def number(text: str) -> int | float:
    return int(text) if text.isdecimal() else float(text)


def span(text: str) -> tuple[int | float, int | float]:
    ends = re.fullmatch(f"(?P<low>{_NUMBER})(?:-(?P<high>{_NUMBER}))?", text)
    if ends:
        low = number(ends["low"])
        high = number(ends["high"] or ends["low"])
        if low <= high:
            return low, high
    raise argparse.ArgumentTypeError(f'"{text}" is not a number or a range LO-HI')


def span_or_list(text: str) -> Any:
    """A list comes as a set, as a pair would be taken for the ends of a range."""
    if "," not in text:
        return span(text)
    sizes: set[int] = set()
    for low, high in map(span, text.split(",")):
        if not isinstance(low, int) or not isinstance(high, int) or high > _LARGEST_LISTED:
            raise argparse.ArgumentTypeError(f'"{text}" is not a list of sizes, such as 4-6,9')
        sizes.update(range(low, high + 1))
    return sizes


def most_or_span(text: str) -> Any:
    """One number is the most, and not a range from that number to itself."""
    low, high = span(text)
    return (low, high) if "-" in text else high


def at_commas(text: str) -> list[str]:
    return text.split(",")
