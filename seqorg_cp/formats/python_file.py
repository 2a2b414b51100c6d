"""A user's Python file: their rules, or their own solver."""

import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from ..problem.constraints import Rule
from ..problem.errors import InputError, users_code


def run_file(path: str | Path) -> dict[str, Any]:
    """Run the file as a module, with its folder on the import path, and return its names."""
    try:
        source = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    module = ModuleType("_seqorg_user_file")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    sys.path.insert(0, str(Path(path).resolve().parent))
    try:
        with users_code(path):
            exec(compile(source, str(path), "exec"), vars(module))
    finally:
        del sys.modules[module.__name__]  # so that its functions reach other processes by value
    return vars(module)


def read_rules(path: str | Path) -> list[Rule]:
    """Return the rules that the file names at its top level, alone or in lists."""
    values = [v if isinstance(v, list | tuple) else [v] for v in run_file(path).values()]
    rules = {id(each): each for listed in values for each in listed if isinstance(each, Rule)}
    if not rules:
        raise InputError(
            f'{path}: defines no rule. Add a line such as: rule = Rule("my label", encode, check)'
        )
    return list(rules.values())
