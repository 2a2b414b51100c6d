"""Optimal sequential organization: an exact DP and a CP-SAT model that cross-validate each other.

The public names are those in __init__.pyi. Each is imported when first used, so that a script or
a command pays only for the solvers and libraries that it needs.
"""

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name):
    if name in __all__:
        from .views import notebook  # noqa: F401 - it gives the values their pictures
    return _load(name)
