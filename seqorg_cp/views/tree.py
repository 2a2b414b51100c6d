"""An organization as a tree of terminal text, folded so that a large one fits a screen."""

import heapq

from ..formats.abridging import abridged
from ..problem.numbers import Number, show, total
from ..problem.organization import Branch, Organization, fold
from .text import counted

HOW_TO_GET_ALL = "Small branches are folded. --out or write() saves all, as .csv, .nwk or .json."
_MOST_LEAVES = 100  # beyond this, only the top of a tree is shown
_TOP_BRANCHES = 24
_ELEMENTS_WIDTH = 56  # characters in a line
_TARGETS_WIDTH = 300


def fold_to_fit(organization: Organization) -> list[Branch]:
    """Fold, and in a large tree keep the branches with most targets, and count the others."""
    branches = fold(organization)
    leaves = [branch for branch in branches if not branch.children]
    if len(leaves) <= _MOST_LEAVES:
        return branches

    # Of each branch together with all that lies beyond it.
    targets: dict[Branch, int] = {}
    costs: dict[Branch, Number] = {}
    for branch in reversed(branches):
        targets[branch] = len(branch.targets) + sum(targets[child] for child in branch.children)
        costs[branch] = total([branch.cost, *(costs[child] for child in branch.children)])

    kept = set(heapq.nlargest(_TOP_BRANCHES, branches, targets.__getitem__))  # a parent wins ties
    shown = []
    pending = [branches[0]]
    while pending:
        branch = pending.pop()
        shown.append(branch)
        small = [child for child in branch.children if child not in kept]
        large = kept.intersection(branch.children)
        branch.children = sorted(large, key=lambda child: (-targets[child], child.elements))
        if small:
            label = "1 branch" if len(small) == 1 else f"{len(small)} branches"
            built = counted(sum(targets[child] for child in small), "target")
            cost = total(costs[child] for child in small)
            branch.children.append(Branch(branch, [f"… {label}"], cost, (built,), is_summary=True))
        pending += reversed(branch.children)
    return shown


def tree_text(organization: Organization) -> str:
    """Draw a line per chain: the elements that it adds, its cost, and the targets that it ends."""
    branches = fold_to_fit(organization)
    indent: dict[Branch, str] = {}
    lines = []
    for branch in branches:
        built = f" = {abridged(branch.targets, _TARGETS_WIDTH)}" if branch.targets else ""
        if branch.parent is None:
            indent[branch] = ""
            lines.append(f"start{built}")
            continue
        is_last = branch is branch.parent.children[-1]
        above = indent[branch.parent]
        indent[branch] = above + ("   " if is_last else "│  ")
        chain = f"{abridged(branch.elements, _ELEMENTS_WIDTH)} ({show(branch.cost)})"
        lines.append(f"{above}{'└─' if is_last else '├─'} {chain}{built}")
    if any(branch.is_summary for branch in branches):
        lines.append(HOW_TO_GET_ALL)
    return "\n".join(lines)
