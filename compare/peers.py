"""The benchmark's other solvers. Each returns the optimum (None if unproven) and its seconds."""

import re
import shutil
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from seqorg_cp import Instance, NormalizedDP

PHYLIP = shutil.which("phylip")


def highs(instance: Instance, seconds: float) -> tuple[int | None, float]:
    """The textbook flow model on H. Only HiGHS's own time counts, not building the model."""
    edges = list(NormalizedDP(instance).graph.edges(data="weight"))
    entries, limits, columns = [], [], len(edges)
    for target in instance.targets:
        balance = defaultdict(list)
        for index, (tail, head, _) in enumerate(edges):
            if head <= target:
                entries += [(len(limits), columns, 1), (len(limits), index, -1)]
                limits.append((-1, 0))  # flow <= edge
                balance[head].append((columns, 1))
                balance[tail].append((columns, -1))
                columns += 1
        for group, terms in balance.items():
            if group and len(target) > 1:
                entries += [(len(limits), column, sign) for column, sign in terms]
                limits.append((int(group == target),) * 2)
    rows, places, values = zip(*entries, strict=True)
    matrix = coo_array((values, (rows, places)), shape=(len(limits), columns)).tocsr()
    flows = [0] * (columns - len(edges))
    started = time.perf_counter()
    answer = milp(
        [weight for _, _, weight in edges] + flows,
        constraints=LinearConstraint(matrix, *zip(*limits, strict=True)),
        integrality=[1] * len(edges) + flows,
        bounds=Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return round(answer.fun) if answer.status == 0 else None, time.perf_counter() - started


def penny(instance: Instance, seconds: float) -> tuple[int | None, float]:
    """PHYLIP's branch and bound for Camin–Sokal parsimony: charged unit costs."""
    # 10^6 groups of 1000 trees.
    return _phylip("penny", "H\n1000000\nF\n1000\n", instance, seconds)


def mix(instance: Instance, seconds: float) -> tuple[int | None, float]:
    """PHYLIP's heuristic for the same. Its cost is no proven optimum."""
    return _phylip("mix", "", instance, seconds)


def _phylip(program: str, menu: str, instance: Instance, seconds: float):
    rows = [
        f"s{number:<9}" + "".join("01"[a in target] for a in instance.elements)
        for number, target in enumerate(instance.targets)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        size = f"{len(rows)} {len(instance.elements)}"
        (folder / "infile").write_text("\n".join([size, *rows, ""]))
        (folder / "ancestors").write_text("0" * len(instance.elements) + "\n")
        # Camin–Sokal, given ancestors, no progress, no tree file.
        keys = f"P\nA\n{menu}2\n6\nY\n"
        started = time.perf_counter()
        try:
            run = {"cwd": folder, "stdout": subprocess.DEVNULL, "timeout": seconds}
            subprocess.run([PHYLIP, program], input=keys.encode(), check=True, **run)
        except subprocess.TimeoutExpired:
            return None, seconds
        elapsed, output = time.perf_counter() - started, (folder / "outfile").read_text()
    if "broken off" in output:
        return None, elapsed
    return round(float(re.search(r"requires a total of +([\d.]+)", output)[1])), elapsed
