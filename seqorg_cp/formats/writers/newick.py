"""An organization as a Newick tree. Every target is a leaf, and branch lengths are costs."""

import re

from ...problem.folding import Branch, fold
from ...problem.organization import Organization


def newick(organization: Organization) -> str:
    branches = fold(organization)
    written: dict[Branch, str] = {}
    for branch in reversed(branches):
        parts = [f"{_quoted(name)}:0" for name in branch.targets]
        parts += [f"{written.pop(child)}:{child.cost}" for child in branch.children]
        is_leaf = branch.parent and len(parts) == 1
        written[branch] = _quoted(branch.targets[0]) if is_leaf else f"({','.join(parts)})"
    return written[branches[0]] + ";\n"


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9.-]+", name) else "'" + name.replace("'", "''") + "'"
