"""Is this tree the only one? For each fork, what is the least extra cost of not forming its group?

This is the decay index of parsimony (Bremer, 1988), for groups. At 0 another optimum avoids the
group, and above 0 every optimum forms it. The arguments are a file, and the seconds for each solve:

    python models/decay_index.py models/instances/davis_events.json 10

"unavoidable" means that every organization forms the group. A range, such as "1 to 3" or "1 or
more", means that a solve ran out of time.

The index is about the exact group, and not about the targets that pass it. They may still share a
group that lacks one cheap element, so a small index does not show that they part.
"""

import math
import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from seqorg_cp import InputError, Organization, Result, read, solve

HORSES = Path(__file__).parent / "instances" / "fossil_horses.json"
SECONDS = 10
TOLERANCE = 1e-9  # relative; a cost that is no integer is proven no closer


class Decay(NamedTuple):
    """The proven range of an index. It is infinite if every organization forms the group."""

    low: float
    high: float

    def __str__(self) -> str:
        if self.low == math.inf:
            return "unavoidable"
        low, high = (f"{end:.12g}" if isinstance(end, float) else str(end) for end in self)
        if self.high == math.inf:
            return f"{low} or more"
        return low if self.low == self.high else f"{low} to {high}"


def forks(organization: Organization) -> list[frozenset[str]]:
    steps_out = Counter(group for group, _ in organization.steps if group)
    found = [group for group, count in steps_out.items() if count >= 2]
    return sorted(found, key=lambda group: (len(group), sorted(group)))


def decay(result: Result, group: frozenset[str], seconds: float | None = SECONDS) -> Decay:
    """Return the optimum without the group, less the optimum. Neither needs to be proven."""
    instance = result.instance
    if result.objective is not None:
        raise InputError("the decay index is about the cost, which a rule's objective replaces")
    if group in instance.targets:
        return Decay(math.inf, math.inf)
    forbidden = [*instance.constraints, {"kind": "forbid", "group": group}]
    without = solve(instance.replace(constraints=forbidden), time_limit=seconds)
    if without.interrupted:
        raise KeyboardInterrupt  # Ctrl-C is meant for the whole table
    are_integers = isinstance(result.cost, int) and isinstance(without.cost, int)
    tie = 0 if are_integers else TOLERANCE
    return Decay(
        low=excess(least(without), most(result), tie),
        high=excess(most(without), least(result), tie),
    )


def most(result: Result) -> float:
    """Return what the optimum is proven not to exceed."""
    return math.inf if result.cost is None else result.cost


def least(result: Result) -> float:
    """Return what the optimum is proven to reach."""
    return most(result) if result.proven else result.bound or 0


def excess(cost: float, other: float, tie: float) -> float:
    return cost - other if cost - other > tie * other else 0


def print_table(path: str | Path, seconds: float) -> None:
    result = solve(read(path), time_limit=seconds)
    organization = result.organization
    if result.proven:
        print(f"the optimum is {result.cost}")
    else:
        print(f"the optimum is {least(result)} to {result.cost}; these are the best tree's forks")
    print(f"{'elements':>8} {'extra cost':>12}  targets through the fork")
    for group in forks(organization):
        orders = organization.orders.items()
        through = ", ".join(name for name, order in orders if set(order[: len(group)]) == group)
        print(f"{len(group):>8} {decay(result, group, seconds)!s:>12}  {through}", flush=True)


if __name__ == "__main__":
    try:
        print_table(
            path=sys.argv[1] if sys.argv[1:] else HORSES,
            seconds=float(sys.argv[2]) if sys.argv[2:] else SECONDS,
        )
    except InputError as error:
        sys.exit(str(error))
