"""Tiny instances with their optima, and proofs of any claim about them, true or not.

The forger branches at random, with arbitrary rounds, until each vertex that is left is a terminal.
There it gives each edge's length to its head, and that bound is exact. So it proves every true
claim. And it proves a false one as soon as some rule of the checker loses the cheap trees.
"""

import json
import math
import random
from fractions import Fraction
from functools import cache
from itertools import combinations, islice, pairwise

from seqorg_cp import Instance, checker, solve

ELEMENTS = "abcd"
COSTS = ["unit", "size", "element", "merged", "smaller", "table"]
MOST_NODES = 1000  # under a faulty checker the branching may never end
FINE_SCALE = 60  # rounding then loses less than the unit of decimal prices, or the tolerance


def random_cost(rng, kind, elements, numbers):
    if kind == "size":
        return {"kind": kind, "prices": rng.choices(numbers, k=len(ELEMENTS))}
    cost = {"kind": kind} | rng.choice([{}, {"first": "free"}, {"first": "charged"}])
    if kind in ("merged", "smaller"):
        cost |= rng.choice([{}, {"beta": 2}, {"beta": 0.5}, {"beta": 9}])
    if kind == "table":
        groups = [group for size in range(4) for group in combinations(elements, size)]
        steps = [(list(group), new) for group in groups for new in elements if new not in group]
        cost["default"] = rng.choice([*numbers, None])
        cost["steps"] = [
            {"from": group, "add": new, "cost": rng.choice([*numbers, None])}
            for group, new in steps
            if rng.random() < 0.8
        ]
    return cost


def random_constraint(rng, elements):
    first, then = rng.sample(elements, 2)
    links = [list(pair) for pair in combinations(elements, 2) if rng.random() < 0.7]
    forbid = {"kind": "forbid", "group": rng.sample(elements, rng.randint(1, 2))}
    before = {"kind": "before", "first": first, "then": then}
    return rng.choice([forbid, before, {"kind": "connected", "links": links}])


def random_spec(seed):
    """Return the content of an instance file."""
    rng = random.Random(seed)
    groups = {name: rng.sample(ELEMENTS, rng.choice([2, 3, 3])) for name in "fgh"}
    groups["i"] = rng.sample(ELEMENTS, rng.randint(0, 4))
    elements = sorted(set().union(*groups.values()))
    numbers = rng.choice([range(10), range(1, 30), [0, 6, 9, 15], [0.1, 0.25, 0.7, 1, 2.5]])
    return {
        "groups": groups,
        "weights": {name: rng.choice(numbers) for name in elements[1:]},
        "cost": random_cost(rng, COSTS[seed % len(COSTS)], elements, numbers),
        "constraints": [random_constraint(rng, elements) for _ in range(rng.choice([0, 0, 1, 3]))],
    }


def brute_force(spec):
    """Return the optimum, as seqorg reads the instance, and its orders; or infinity and None."""
    return _brute_force(json.dumps(spec))


@cache
def _brute_force(text):
    result = solve(Instance(**json.loads(text)), "brute")
    if result.orders is None:
        return math.inf, None
    return result.cost, {name: list(order) for name, order in result.orders.items()}


def graphs_for(spec):
    theorem_holds = Instance(**spec).intersections_apply
    return ["subsets", "intersections"] if theorem_holds else ["subsets"]


def certificate(spec, orders, bound, nodes=({},), graph="subsets", scale=0):
    content = {"format": 1, "instance": spec, "orders": orders, "bound": bound}
    return json.loads(json.dumps(content | {"graph": graph, "scale": scale, "nodes": nodes}))


def forged(rng, spec, claim, graph_kind, exponent=FINE_SCALE):
    """Return a certificate for this claim, where None claims that there is no organization."""
    graph = checker.Graph(checker.Instance(spec), graph_kind)
    scale = Fraction(2) ** exponent
    orders, most = None, math.inf
    if claim is not None:
        orders = brute_force(spec)[1]
        most = checker.longest_cheap_tree(checker.number(claim, "it"), graph.unit(), scale)
    proof = checker.Proof(graph, graph.lengths(scale), most)
    root = proof.without_dead_ends(list(map(checker.Path, graph.terminals, graph.inside)))
    nodes = list(islice(_nodes(rng, proof, root), MOST_NODES))
    return certificate(spec, orders, claim, nodes, graph_kind, exponent)


def _nodes(rng, proof, root):
    """Yield them depth first, and give up at a leaf that stays open."""
    pending = [root]
    while pending:
        node, rounds = pending.pop(), []
        for share_out in (_at_random, _to_heads):
            if node:
                multipliers = share_out(rng, proof, node)
                rounds.append(_as_round(multipliers))
                node = proof.after_round(node, multipliers)
        formable = {proof.graph.head[edge] for path in node or [] for edge in path.edges}
        undecided = sorted(formable - {path.terminal for path in node or []})
        if undecided:
            vertex = rng.choice(undecided)
            yield {"rounds": rounds, "branch": vertex}
            pending += [proof.through(node, vertex), proof.without(node, vertex)]
        else:
            yield {"rounds": rounds}
            if node is not None:
                return


def _at_random(rng, proof, node):
    """Give two halves of each edge to any of the paths that may take it, or one to the slack."""
    multipliers = [dict.fromkeys(path.edges, 0) for path in node]
    for edge, length in enumerate(proof.lengths):
        users = [own for own in multipliers if edge in own]
        for own in rng.choices(users, k=rng.choice([1, 2, 2])) if users else []:
            own[edge] += length // 2
    return multipliers


def _to_heads(rng, proof, node):
    head = proof.graph.head
    return [{e: proof.lengths[e] for e in edges if head[e] == end} for end, edges in node]


def _as_round(multipliers):
    factor = math.gcd(2**20, *(value for own in multipliers for value in own.values()))
    return {
        "factor": factor,
        "gaps": [[edge - last for last, edge in pairwise([0, *own])] for own in multipliers],
        "multipliers": [[value // factor for value in own.values()] for own in multipliers],
    }
