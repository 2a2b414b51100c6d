"""A user's Python file: their rules, or their own solver."""

import sys
from collections.abc import Sequence
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from weakref import WeakKeyDictionary

from ..problem.calling import users_code
from ..problem.constraints import OwnConstraint
from ..problem.errors import InputError
from ..saving import save
from .pickling import pickled

_FROZEN = '''"""The rules of a failure, as they were then."""

import pickle

rules = pickle.loads({!r})
'''
_FILES: WeakKeyDictionary[OwnConstraint, str] = WeakKeyDictionary()  # that a rule was read from
_loaded: set[str] = set()  # the names of the users' modules


def load_module(path: str | Path) -> ModuleType:
    """Run the file as a module of its own name, with its folder on the import path.

    numba's cache and multiprocessing look a function's module up by that name. The source is read
    afresh, as a cached .pyc can miss an edit made within the same second.
    """
    try:
        source = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    file = Path(path).absolute()
    name = _module_name(file)
    module = ModuleType(name)
    module.__file__ = str(file)
    module.__spec__ = spec_from_file_location(name, file)
    sys.modules[name] = module
    _loaded.add(name)
    if str(file.parent) not in sys.path:
        sys.path.insert(0, str(file.parent))
    with users_code(path):
        exec(compile(source, str(path), "exec"), vars(module))
    return module


def _module_name(file: Path) -> str:
    """Return the file's stem, unless that would take the place of another module."""
    name = file.stem.replace(".", "_")
    other = sys.modules.get(name)
    is_free = name in _loaded or other is None or getattr(other, "__file__", "") == str(file)
    return name if is_free and name not in sys.stdlib_module_names else f"{name}_of_the_user"


def read_rules(path: str | Path) -> list[OwnConstraint]:
    """Return the limits and rules that the file names at its top level, alone or in lists."""
    import cloudpickle

    module = load_module(path)
    cloudpickle.register_pickle_by_value(module)  # a cluster lacks the file
    values: list[object] = []
    for value in vars(module).values():
        values += value if isinstance(value, list | tuple) else [value]
    rules = {id(each): each for each in values if isinstance(each, OwnConstraint)}
    if not rules:
        raise InputError(
            f"{path}: defines no rule and no limit. Add a line such as: "
            'limit = Limit("few forks", 4, per_group=lambda g: g.steps_out >= 2)'
        )
    _FILES.update(dict.fromkeys(rules.values(), str(path)))
    return list(rules.values())


def files_of(rules: Sequence[OwnConstraint], spare: Path) -> list[str]:
    """Return files that give these rules. Those that came from none are frozen in the spare one."""
    files = list(dict.fromkeys(_FILES[rule] for rule in rules if rule in _FILES))
    loose = [rule for rule in rules if rule not in _FILES]
    if loose:
        try:
            frozen = pickled(loose, even_if_importable=True)
        except InputError:
            return [*files, "FILE.py"]
        save(spare, _FROZEN.format(frozen))
        files.append(str(spare))
    return files
