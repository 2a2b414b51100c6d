"""The benchmark's other solvers. Each returns the optimum (None if unproven) and its seconds."""

import re
import shutil
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from seqorg_cp import Instance, NormalizedDP

PHYLIP = shutil.which("phylip")
_OPTIMAL = 0  # of scipy's statuses
_INFEASIBLE = 2


Edge = tuple[frozenset[str], frozenset[str], float]  # from a group to a larger one, and its price


def highs(instance: Instance, seconds: float) -> tuple[int | None, float]:
    """The textbook flow model on H. Only HiGHS's own time counts, not building the model."""
    edges = list(NormalizedDP(instance).graph.edges(data="weight"))
    targets = [target for target in instance.targets if len(target) > 1]
    _, optimum, elapsed = _flow_model(edges, targets, None, seconds)
    return optimum, elapsed


def highs_under_additions(
    family: Instance, limit: int, seconds: float
) -> tuple[bool, int | None, float]:
    """The same with a row per element, on the graph that `cpsat` has: the intersections, or H."""
    # Imported here, as a cold run of another benchmark must not find compiled code loaded.
    from seqorg_cp.solvers.clock import Clock
    from seqorg_cp.solvers.cpsat.subsets import SubsetGraph
    from seqorg_cp.solvers.steiner.intersections import intersection_graph
    from seqorg_cp.solvers.steiner.reductions import contract_private_vertices

    if family.intersections_apply:
        graph = intersection_graph(family, Clock())
        dag = contract_private_vertices(graph.dag)
        bits = graph.bit.items()
        groups = [frozenset(name for name, bit in bits if mask & bit) for mask in graph.masks]
    else:
        h = SubsetGraph(family, Clock())
        dag = h.dag
        groups = [h.group(vertex) for vertex in range(len(h.masks))]
    ends_and_prices = zip(dag.tail, dag.head, dag.cost, strict=True)
    edges = [(groups[tail], groups[head], price) for tail, head, price in ends_and_prices]
    return _flow_model(edges, family.targets, limit, seconds)


def _flow_model(
    edges: list[Edge], targets: Iterable[frozenset[str]], most_additions: int | None, seconds: float
) -> tuple[bool, int | None, float]:
    """Return whether HiGHS has a proof, the optimum if there is one, and its seconds."""
    entries = []  # of the matrix: row, column and value
    limits = []  # by row: the least and the most
    columns = len(edges)

    def add_row(terms: list[tuple[int, int]], least: int, most: int) -> None:
        entries.extend((len(limits), column, value) for column, value in terms)
        limits.append((least, most))

    for target in targets:
        balance = defaultdict(list)
        for edge, (tail, head, _) in enumerate(edges):
            if head <= target:
                add_row([(columns, 1), (edge, -1)], -1, 0)  # flow <= edge
                balance[head].append((columns, 1))
                balance[tail].append((columns, -1))
                columns += 1
        for group, terms in balance.items():
            if group:
                add_row(terms, int(group == target), int(group == target))
    if most_additions is not None:
        adding = defaultdict(list)
        for edge, (tail, head, _) in enumerate(edges):
            for element in sorted(head - tail):
                adding[element].append((edge, 1))
        for terms in adding.values():
            add_row(terms, 0, most_additions)

    rows, places, values = zip(*entries, strict=True)
    matrix = coo_array((values, (rows, places)), shape=(len(limits), columns)).tocsr()
    flows = [0] * (columns - len(edges))
    started = time.perf_counter()
    answer = milp(
        [price for _, _, price in edges] + flows,
        constraints=LinearConstraint(matrix, *zip(*limits, strict=True)),
        integrality=[1] * len(edges) + flows,
        bounds=Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    elapsed = time.perf_counter() - started
    optimum = round(answer.fun) if answer.status == _OPTIMAL else None
    return answer.status in (_OPTIMAL, _INFEASIBLE), optimum, elapsed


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
