"""The command `worst`. Only `run` imports the library, so --help answers at once."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..problem.errors import InputError, suggestion, warn
from .exit_codes import FAILED, SUCCEEDED, UNPROVEN

if TYPE_CHECKING:
    from ..crossval.worst.result import WorstCase
    from .commands import Output


def add_options(command: ArgumentParser) -> None:
    """Search for the instance on which your function is largest, or true."""
    from .parser import _COSTS, _FIRST, _adder, span  # it imports this module

    def size(text: str) -> Any:
        """One number is the most, and not a range from that number to itself."""
        low, high = span(text)
        return (low, high) if "-" in text else high

    add = _adder(command)
    add("measure FILE.py:FUNCTION", "gives a number, true for a counterexample, or None")
    add("--count N", "calls before shrinking (default 2000)", type=int)
    add("--time-limit SECONDS", "then give the worst so far", type=float)
    add("--seed S", "default 0", type=int, default=0)
    add("--out FILE", "write the instance as .json")
    add = _adder(command, "the class of instances")
    add("--elements N", "the most (default 6), or a range LO-HI", type=size)
    add("--groups N", "the number of targets, likewise", type=size)
    add("--cost KIND", f"{_COSTS}; or a cost as JSON, which can fix beta")
    add("--first FIRST", _FIRST, choices=["free", "charged"])


def run(args: Namespace) -> "Output":
    import seqorg_cp as api

    from ..saving import check_output
    from . import inputs
    from .commands import Output
    from .progress import ProgressLine

    if args.out is not None:
        check_output(args.out, [".json"])
    options = inputs.given(args, "count", "elements", "groups", "first", "seed", "time_limit")
    if args.cost is not None:
        options["cost"] = inputs.cost_option(args.cost)
    measure = _function(args.measure)
    with ProgressLine() as line:
        worst = api.find_worst(measure, **options, progress=lambda so_far: line.say(so_far.finding))
    text = str(worst)
    if args.out and worst.instance:
        api.write(worst.instance, args.out)
        text += f"\nwritten to {args.out}"
    elif args.out:
        warn(f"{args.out} is not written: there is no instance")
    return Output(_exit_code(worst), worst.to_dict(), text)


def _function(source: str) -> Callable[..., Any]:
    from ..formats.python_file import load_module

    path, _, name = source.rpartition(":")
    if not path or not name:
        raise InputError(f'the measure must be FILE.py:FUNCTION, not "{source}"')
    names = vars(load_module(path))
    if not callable(names.get(name)):
        raise InputError(f'{path}: defines no function "{name}".{suggestion(name, names)}')
    return names[name]


def _exit_code(worst: "WorstCase") -> int:
    """A conjecture that has survived is not proven, so it never exits with 0."""
    if worst.value is True:
        return FAILED
    return SUCCEEDED if worst.instance else UNPROVEN
