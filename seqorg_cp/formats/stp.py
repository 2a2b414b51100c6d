"""H as a Steiner arborescence problem in SteinLib's STP format."""

from ..problem.errors import InputError, TooLarge
from ..problem.groups import steps_at_most
from ..problem.instance import Instance


def stp(instance: Instance) -> str:
    from ..solvers.normalized.solver import MAX_EDGES, NormalizedDP  # networkx is slow to import

    if not instance.only_filters_steps:
        raise InputError("an STP file can hold no constraints but forbid, before and connected")
    if steps_at_most(instance.targets) > MAX_EDGES:
        raise TooLarge(f"an STP file is written for at most {MAX_EDGES:,} edges, and H has more")
    graph = NormalizedDP(instance).graph
    numbers = {group: number for number, group in enumerate(graph, 1)}
    terminals = [1, *(numbers[target] for target in instance.targets)]
    arcs = graph.edges(data="weight")
    lines = [
        "33D32945 STP File, STP Format Version 1.0",
        "",
        "SECTION Comment",
        'Name "{}"'.format(instance.name.replace('"', "'") or "H"),
        'Creator "seqorg-cp"',
        'Remark "Steiner arborescence in a subset lattice"',
        "END",
        "",
        "SECTION Graph",
        f"Nodes {len(numbers)}",
        f"Arcs {len(arcs)}",
        *(f"A {numbers[tail]} {numbers[head]} {weight}" for tail, head, weight in arcs),
        "END",
        "",
        "SECTION Terminals",
        f"Terminals {len(terminals)}",
        "Root 1",
        *(f"T {terminal}" for terminal in terminals),
        "END",
        "",
        "EOF",
    ]
    return "\n".join(lines) + "\n"
