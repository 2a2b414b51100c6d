"""An organization as text: CSV and GraphML by its steps, DOT and Newick by its chains."""

import csv
import io
import re
from decimal import Decimal

from ..problem.groups import braces
from ..problem.numbers import Number, show
from ..problem.organization import Branch, Organization, fold
from .abridging import abridged

# The description of an instance from NEXUS. Newick then spells its targets as the matrix does.
SPELT_AS_IN_NEXUS = "As in NEXUS, an underscore in a target's name stands for a space."

_LARGEST_LISTED = 64  # elements: to list every group in full would take quadratic space
_LONGEST = 1000  # characters in a label; Graphviz rejects 16 kB
_NODE_LABEL = 200  # characters, past which names are only counted
_EDGE_LABEL = 60


def steps_csv(organization: Organization) -> str:
    """`after` is the number of the step before, which leads to a group too large to list."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["step", "after", "from", "add", "cost", "targets"])
    numbers = {organization.root: 0}
    for order in organization.orders.values():
        parent = organization.root
        for element in order:
            node = parent.children[element]
            if node not in numbers:
                numbers[node] = len(numbers)
                is_small = parent.size <= _LARGEST_LISTED
                group = braces(order[: parent.size]) if is_small else f"step {numbers[parent]}"
                step = as_text(group), as_text(element), node.price
                targets = as_text("; ".join(node.targets))
                writer.writerow([numbers[node], numbers[parent], *step, targets])
            parent = node
    return out.getvalue()


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula, even if it splits at semicolons."""
    return re.sub(r'((?:^|;)[ "]*)(?=[-=+@])', r"\1'", cell)


def dot(organization: Organization) -> str:
    numbers = {branch: number for number, branch in enumerate(fold(organization))}
    lines = ["digraph organization {", "  rankdir=LR;"]
    for branch, number in numbers.items():
        shape = "box" if branch.targets else "point"
        targets = _quoted(abridged(branch.targets, _NODE_LABEL))
        lines.append(f"  {number} [shape={shape}, label={targets}];")
        if branch.parent:
            label = _quoted(f"{abridged(branch.elements, _EDGE_LABEL)} ({show(branch.cost)})")
            edge = f"{numbers[branch.parent]} -> {number}"
            lines.append(f'  {edge} [label={label}, cost="{branch.cost}"];')
    return "\n".join([*lines, "}\n"])


def _quoted(text: str) -> str:
    text = text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def graphml(organization: Organization) -> str:
    import networkx as nx  # slow to import

    numbers = {node: number for number, node in enumerate(organization.root.walk())}
    number_type = type(organization.cost)  # GraphML has one type per attribute
    tree = nx.DiGraph()
    for node, number in numbers.items():
        tree.add_node(number, size=node.size, targets="; ".join(node.targets))
        for element, child in node.children.items():
            tree.add_edge(number, numbers[child], element=element, cost=number_type(child.price))
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *nx.generate_graphml(tree), ""])


def newick(organization: Organization, spelt_as_in_nexus: bool = False) -> str:
    """Every target is a leaf, lengths are costs, and an inner node's label is what it adds."""
    bare = re.compile(r"[^\s()\[\]{}'\":;,=\\]+" if spelt_as_in_nexus else "[A-Za-z0-9.-]+")

    def spelt(name: str) -> str:
        meant = name.replace("_", " ") if spelt_as_in_nexus else name
        return name if bare.fullmatch(name) else _in_newick_quotes(meant)

    branches = fold(organization)
    written: dict[Branch, str] = {}
    for branch in reversed(branches):
        parts = [f"{spelt(name)}:0" for name in branch.targets]
        parts += [f"{written.pop(child)}:{_in_full(child.cost)}" for child in branch.children]
        if branch.parent and len(parts) == 1:
            written[branch] = spelt(branch.targets[0])
        else:
            written[branch] = f"({','.join(parts)}){_fork_label(branch.elements)}"
    return written[branches[0]] + ";\n"


def _fork_label(elements: list[str]) -> str:
    """A bar needs no quotes, and some readers split at a comma even inside them."""
    label = "|".join(elements)
    return label if re.fullmatch("[A-Za-z0-9.|-]*", label) else _in_newick_quotes(label)


def _in_newick_quotes(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _in_full(length: Number) -> str:
    """Write the same digits without an exponent, which not every reader takes."""
    return f"{Decimal(str(length)):f}"
