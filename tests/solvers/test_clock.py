"""The cores that a solve counts on."""

import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="no CPU affinity here")
def test_only_usable_cores_count():
    script = """import os
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from seqorg_cp.solvers.clock import usable_cores
print(usable_cores())"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1\n"
