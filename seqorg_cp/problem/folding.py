"""An organization with each unbranched chain folded into one edge."""

from dataclasses import dataclass, field

from .numbers import Number, total
from .organization import Organization


@dataclass(eq=False)
class Branch:
    """A chain of steps that ends at a target or a fork. The root is a branch without steps."""

    parent: "Branch | None"
    elements: list[str]
    cost: Number
    targets: tuple[str, ...]
    children: list["Branch"] = field(default_factory=list)
    is_summary: bool = False  # it stands for several branches, which its texts count


def fold(organization: Organization) -> list[Branch]:
    """Return the branches, each before its children and the root first."""
    branches = []
    pending: list = [(None, organization.root)]
    while pending:
        parent, node = pending.pop()
        chain = [node] if parent else []
        while parent and len(node.children) == 1 and not node.targets:
            chain.append(node := next(iter(node.children.values())))
        elements, cost = [step.element for step in chain], total(step.price for step in chain)
        branches.append(Branch(parent, elements, cost, node.targets))
        if parent:
            parent.children.append(branches[-1])
        pending += [(branches[-1], child) for child in reversed(node.children.values())]
    return branches
