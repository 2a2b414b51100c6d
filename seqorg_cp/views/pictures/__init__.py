"""All that draws. It needs no back end, so MPLBACKEND may name one that is missing."""

import os
import sys
from contextlib import suppress

_is_new = "matplotlib" not in sys.modules
_backend = os.environ.pop("MPLBACKEND", None)
try:
    import matplotlib
finally:
    if _backend is not None:
        os.environ["MPLBACKEND"] = _backend
if _backend and _is_new:
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend  # for the user's own plots
