"""What the agreed instances have covered. A DP that fails only beyond that has not been tested."""

from dataclasses import dataclass, field
from typing import Any

from ..problem.organization import Node
from ..solvers.result import Result


def covered_by(optimum: Result) -> dict[str, int]:
    """Forks count at groups of two or more elements, as below that a DP may order pairs freely."""
    instance = optimum.instance
    facts = {"elements": len(instance.elements), "targets": len(instance.targets)}
    if optimum.orders is None:
        return facts
    root = optimum.organization.root
    forks: dict[Node, int] = {root: 0}
    widest = 0
    for node in root.walk():
        is_fork = node.size >= 2 and len(node.children) >= 2
        widest = max(widest, len(node.children) * is_fork)
        forks |= dict.fromkeys(node.children.values(), forks[node] + is_fork)
    return facts | {"widest_fork": widest, "most_forks_on_a_path": max(forks.values())}


@dataclass
class Coverage:
    sizes: set[tuple[int, int]] = field(default_factory=set)  # none within another
    widest_fork: int = 0
    most_forks_on_a_path: int = 0

    def add(self, facts: dict[str, int]) -> None:
        n, m = facts["elements"], facts["targets"]
        if not any(n <= other_n and m <= other_m for other_n, other_m in self.sizes):
            self.sizes = {each for each in self.sizes if each[0] > n or each[1] > m} | {(n, m)}
        for key in ("widest_fork", "most_forks_on_a_path"):
            setattr(self, key, max(getattr(self, key), facts.get(key, 0)))

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"sizes": list(map(list, sorted(self.sizes)))}
