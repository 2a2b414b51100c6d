"""An organization for Graphviz, with chains folded."""

from ...problem.folding import fold
from ...problem.numbers import show
from ...problem.organization import Organization
from ..abridging import abridged

_LONGEST = 1000  # characters in a label; Graphviz rejects 16 kB


def dot(organization: Organization) -> str:
    numbers = {branch: number for number, branch in enumerate(fold(organization))}
    lines = ["digraph organization {", "  rankdir=LR;"]
    for branch, number in numbers.items():
        shape = "box" if branch.targets else "point"
        lines.append(f"  {number} [shape={shape}, label={_quoted(abridged(branch.targets, 200))}];")
        if branch.parent:
            label = _quoted(f"{abridged(branch.elements, 60)} ({show(branch.cost)})")
            edge = f"{numbers[branch.parent]} -> {number}"
            lines.append(f'  {edge} [label={label}, cost="{branch.cost}"];')
    return "\n".join([*lines, "}\n"])


def _quoted(text: str) -> str:
    text = text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
