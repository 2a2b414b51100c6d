"""From an organization to its plan, and from a plan to orders that meet only where it says."""

from collections.abc import Collection, Iterable

from ...problem.folding import Branch, fold
from ...problem.groups import Order
from ...problem.instance import Instance
from ...problem.organization import Organization, untangle
from ..filters import may_add
from .plans import Plan, Planner

Chains = dict[tuple[int, int], Order]  # by edge: the elements that it adds, in order


def plan_of(organization: Organization, planner: Planner) -> tuple[Plan, Chains]:
    branches = fold(organization)
    groups, chains = {branches[0]: 0}, {}
    for branch in branches[1:]:
        above = groups[branch.parent or branch]
        groups[branch] = above | planner.mask(branch.elements)
        chains[above, groups[branch]] = tuple(branch.elements)
    plans: dict[Branch, Plan] = {}
    for branch in reversed(branches):
        children = [plans.pop(child) for child in branch.children]
        if branch.parent and branch.targets:
            children.append(planner.node([], groups[branch]))
        plan = planner.node(children, groups[branch])
        is_leaf = branch.parent and len(children) == 1
        plans[branch] = children[0] if is_leaf else plan._replace(is_pinned=not branch.parent)
    return plans[branches[0]], chains


def lay_out(
    plan: Plan, old: Chains, planner: Planner, instance: Instance, shuffles: bool
) -> tuple[dict[str, Order], Chains]:
    """Keep the old chains. A new one avoids the groups that are formed, the shortest first."""
    edges = [(tail, head) for tail, head in plan.edges() if tail != head]
    chains = {edge: old[edge] for edge in edges if edge in old}
    formed = {head for _, head in edges}
    for (mask, _), chain in chains.items():
        formed.update(mask := mask | planner.bit[name] for name in chain)
    new = [edge for edge in dict.fromkeys(edges) if edge not in old]
    planner.rng.shuffle(new)
    for tail, head in sorted(new, key=lambda edge: (edge[0] ^ edge[1]).bit_count()):
        names = planner.members(tail ^ head)
        planner.rng.shuffle(names)
        names = names if shuffles else planner.cost.chain(names)
        chains[tail, head] = _chain(tail, names[::-1], formed, planner, instance)
    orders: dict[int, Order] = {0: ()}
    for tail, head in edges:
        orders.setdefault(head, orders[tail] + chains[tail, head])
    return instance.name_orders(untangle(orders.values())), chains


def _chain(
    mask: int, left: list[str], formed: set[int], planner: Planner, instance: Instance
) -> Order:
    """Take names from the end of the list, and put off those that are in the way."""
    is_filtered = bool(instance.step_filters) or not instance.cost.has_formula
    group = frozenset(planner.members(mask) if is_filtered else ())
    chain = []
    while len(left) > 1:
        places: Iterable[int] = reversed(range(len(left)))
        if is_filtered:
            places = [at for at in places if may_add(instance, group, left[at], left)]
        chain.append(name := left.pop(_first_new(mask, places, left, formed, planner)))
        formed.add(mask := mask | planner.bit[name])
        group = group | {name} if is_filtered else group
    return *chain, *left


def _first_new(
    mask: int, places: Iterable[int], left: list[str], formed: Collection[int], planner: Planner
) -> int:
    allowed = []
    for at in places:
        if mask | planner.bit[left[at]] not in formed:
            return at
        allowed.append(at)
    return planner.rng.choice(allowed or [0])
