"""A process that runs code of this folder on the package of another checkout."""

import subprocess
import sys
from pathlib import Path

from compare import ROOT

# The other checkout has a compare/ too, so it leaves the path once its package is imported.
_START = "import sys; sys.path.insert(0, {!r}); import seqorg_cp; sys.path[0] = {!r}\n"


def started(checkout: Path, code: str, *arguments: object) -> subprocess.Popen:
    """The caller talks to it in lines of text."""
    code = _START.format(str(checkout.resolve()), str(ROOT)) + code
    words = [sys.executable, "-P", "-c", code, *map(str, arguments)]
    return subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
