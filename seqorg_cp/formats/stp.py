"""H as a Steiner arborescence problem in SteinLib's STP format."""

from decimal import Decimal

from ..problem.errors import InputError, TooLarge
from ..problem.groups import steps_at_most
from ..problem.instance import Instance

_NO_ARC = 10**15  # as the cost of the reverse arc, for SCIP-Jack
_BLOCKED = 10**10 - 1  # SCIP-Jack marks an arc as blocked by this cost
_LONGEST_TITLE = 200  # characters: readers hold a line in a buffer, and take its rest for the next


def stp(instance: Instance, for_scip_jack: bool) -> str:
    from ..solvers.normalized.solver import MAX_EDGES, NormalizedDP  # networkx is slow to import
    from .mip.precision import require_distinguishable

    if not instance.only_filters_steps:
        raise InputError("an STP file can hold no constraints but forbid, before and connected")
    if steps_at_most(instance.targets) > MAX_EDGES:
        raise TooLarge(f"an STP file is written for at most {MAX_EDGES:,} edges, and H has more")
    graph = NormalizedDP(instance).graph
    numbers = {group: number for number, group in enumerate(graph, 1)}
    terminals = [1, *(numbers[target] for target in instance.targets)]
    edges = graph.edges(data="weight")
    # SCIP-Jack reads no exponents.
    arcs = [f"{numbers[u]} {numbers[v]} {Decimal(repr(weight)):f}" for u, v, weight in edges]
    printable = "".join(each if each.isprintable() else " " for each in instance.name)
    title = printable.replace('"', "'")[:_LONGEST_TITLE] or "H"
    comment = [f'Name "{title}"', 'Creator "seqorg-cp"']
    arc_lines = [f"Arcs {len(arcs)}", *(f"A {arc}" for arc in arcs)]
    if for_scip_jack:
        by_size = sorted(edges, key=lambda edge: len(edge[1]))
        require_distinguishable(by_size, instance.targets, _BLOCKED)
        comment.append('Problem "SAP"')
        arc_lines = [f"Edges {len(arcs)}", *(f"AA {arc} {_NO_ARC}" for arc in arcs)]
    sections = {
        "Comment": [*comment, 'Remark "Steiner arborescence in a subset lattice"'],
        "Graph": [f"Nodes {len(numbers)}", *arc_lines],
        "Terminals": [f"Terminals {len(terminals)}", "Root 1", *(f"T {t}" for t in terminals)],
    }
    blocks = ("\n".join([f"SECTION {name}", *lines, "END"]) for name, lines in sections.items())
    return "\n\n".join(["33D32945 STP File, STP Format Version 1.0", *blocks, "EOF\n"])
