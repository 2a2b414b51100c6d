"""Optimal sequential organization: an exact DP and a CP-SAT model that cross-validate each other.

The public names are those in __init__.pyi. Each is imported when first used, so that a script or
a command pays only for the solvers and libraries that it needs.
"""

import lazy_loader

from .views import notebook as _notebook

_notebook.install()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
