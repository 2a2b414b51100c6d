"""From the recorded nodes to the bound that they prove, and to the certificate's list of them."""

import math
from typing import Any

from .recording import Node


def proven_length(root: Node) -> float:
    """Return a length that no cheap tree undercuts. It is infinite if there is none."""
    nodes = [root]
    for node in nodes:  # parents come before their children
        nodes += node.children
    proven: dict[int, float] = {}
    for node in reversed(nodes):
        own = node.best.bound if node.best else 0
        below = min(proven[id(child)] for child in node.children) if node.children else 0
        proven[id(node)] = math.inf if node.is_empty else max(own, below)
    return proven[id(root)]


def listed_nodes(root: Node, longest_cheap_tree: int) -> list[dict[str, Any]]:
    """List them depth first. Leave out all that lies below a node which its own bound closes."""
    listed = []
    pending = [root] if longest_cheap_tree >= 0 else [Node()]
    while pending:
        node = pending.pop()
        rounds = list(node.rounds)
        entry: dict[str, Any] = {}
        if node.best and node.best.bound > longest_cheap_tree:
            if not any(each is node.best for each in rounds):
                rounds.append(node.best)  # on fewer pairs its bound is no lower
        elif node.children:
            entry["branch"] = node.vertex
            pending += reversed(node.children)
        if rounds:
            entry = {"rounds": [each.to_dict() for each in rounds]} | entry
        listed.append(entry)
    return listed
