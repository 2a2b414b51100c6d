"""Limits that a user might write, each built-in kind as a Limit, and a Limit as a Rule."""

from collections import defaultdict

from seqorg_cp import Limit, Rule


def is_fork(formed):
    return formed.steps_out >= 2


OWN_LIMITS = [
    Limit("forks on an order", 1, per_group=is_fork, per_order=True),
    Limit("forks", 4, per_group=is_fork),
    Limit("crowds of triples", 0, per_group=lambda g: len(g.group) >= 3 and g.targets_through > 2),
    Limit("crowds of pairs", 0, per_group=lambda g: len(g.group) >= 2 and g.targets_through > 2),
    Limit("fork sizes", 12, per_group=lambda g: len(g.group) * is_fork(g)),
    Limit("large forks", 0, per_group=lambda g: len(g.group) > 3 and is_fork(g)),
]


def as_limit(constraint, instance) -> Limit:
    """Say what a built-in constraint says. Only `require` is no sum."""
    c, kind = constraint, constraint.kind

    def is_unlinked(group, element):
        return bool(group) and not any(frozenset((each, element)) in c.links for each in group)

    fields = {
        "forbid": {"per_group": lambda g: g.group == c.group},
        "before": {"per_step": lambda group, element: element == c.first and c.then in group},
        "connected": {"per_step": is_unlinked},
        "max_fanout": {"per_group": lambda g: len(g.group) >= 2 and g.steps_out > c.limit},
        "max_branch_points": {"per_group": lambda g: len(g.group) >= 2 and is_fork(g)},
        "max_layers": {"per_group": lambda g: g.is_target or is_fork(g), "per_order": True},
        "max_path_cost": {
            "per_step": lambda *step: (c.cost or instance.cost)(*step),
            "per_order": True,
        },
        "budget": {"per_step": lambda *step: c.cost(*step)},
    }[kind]
    return Limit(kind, 0 if kind == "max_fanout" else getattr(c, "limit", 0), **fields)


def as_rule(limit: Limit) -> Rule:
    """Write one of OWN_LIMITS twice, as a user would have to without Limit."""

    def encode(model):
        names = {target: name for name, target in model.instance.groups.items() if target}
        sums = defaultdict(list)
        for group in filter(None, model.graph):
            passing = {n: model.passes(n, group) for target, n in names.items() if group <= target}
            if "crowds" in limit.label:
                if len(group) >= (3 if "triples" in limit.label else 2) and len(passing) > 2:
                    model.cp.add(sum(passing.values()) <= 2 * model.formed(group))
            elif limit.per_order:
                for name, passes in passing.items() if len(passing) > 1 else ():
                    sums[name].append(both := model.cp.new_bool_var(""))
                    model.cp.add(both >= passes + model.is_fork(group) - 1)
            else:
                weight = {"fork sizes": len(group), "large forks": len(group) > 3}.get(
                    limit.label, 1
                )
                sums["all"].append(int(weight) * model.is_fork(group))
        for terms in sums.values():
            model.cp.add(sum(terms) <= limit.at_most)

    return Rule(limit.label, encode, limit.holds)
