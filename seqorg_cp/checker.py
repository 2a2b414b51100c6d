"""Check a certificate of optimality for a sequential organization: python checker.py proof.json

This file needs Python 3.10 and nothing else. It trusts no solver: it builds the graph and prices
the steps from the instance in the certificate, and computes the bound in integers.

The problem. A *step* adds an element to a *group*. An *organization* gives each target an order
of its elements, forms no group in two ways, and costs the sum of its distinct steps. So it is a
*tree* in the graph of all steps: a path from the empty group to each target, where two paths that
meet have come the same way.

The proof. Call a tree *cheap* if it costs less than the claimed bound. A *node* of the proof has
terminals, and for each the edges that the path to it may take. A node *holds* a tree that reaches
all its terminals on such paths. The invariant is:

    every cheap tree is held by some open node.

The first node holds all trees, and each rule below keeps the invariant. At the end no node is open,
so no tree is cheap.

Exit codes: 0 optimal, 1 not proven, 2 malformed or too large, 3 a lower bound, 4 infeasible.
"""

import argparse
import gzip
import io
import json
import math
import reprlib
import sys
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache, reduce
from itertools import accumulate, chain
from operator import and_, or_
from typing import Any, NamedTuple

Exact = int | Fraction

TOLERANCE = Fraction(1, 10**9)  # relative; for "optimal" where the prices are not all integers
MAX_BYTES = 2**27  # of the file, and of the JSON once unpacked
MAX_BRACKETS = 5 * 10**6  # that open: an empty list takes 3 bytes of a file, but 64 of memory
MAX_BITS = 4 * 10**9  # elements × how often the instance names one
MAX_PAIRS = 5 * 10**6  # of a target and an edge inside it
MAX_CELLS = 2 * 10**7  # vertices × (targets + elements)
MAX_WORK = 10**8  # pairs, summed over all nodes and rounds
MAX_CONNECTED = 20  # constraints of that kind
MAX_BETA = 1000  # a power multiplies the rounding error of its base by this
MAX_SCALE = 1200  # as a power of two, enough for any float
EXIT_CODES = {"optimal": 0, "invalid": 1, "feasible": 3, "infeasible": 4}
NOTHING_PROVEN = {"status": "invalid", "cost": None, "bound": None}

# The keys of each kind. Those with a question mark are optional.
CONSTRAINTS = {"forbid": "group", "before": "first then", "connected": "links"}
COSTS = {
    "unit": "first?",
    "size": "prices",
    "element": "first?",
    "merged": "first? beta?",
    "smaller": "first? beta?",
    "table": "first? steps default?",
}


class Malformed(Exception):
    """The file is no certificate, or is past a limit of size."""


class Invalid(Exception):
    """The certificate does not prove what it claims."""


# Reading. Whatever is not known is refused, never skipped.


def expect(condition: object, message: str) -> None:
    if not condition:
        raise Malformed(message)


def record(value: Any, what: str, keys: str) -> dict[str, Any]:
    expect(type(value) is dict, f"{what} must be an object")
    for key in keys.split():
        expect(key in value or key.endswith("?"), f'{what} lacks "{key}"')
    for key in value.keys() - keys.replace("?", "").split():
        raise Malformed(f"{what} has the unknown key {reprlib.repr(key)}")
    return value


def kind_of(value: Any, what: str, kinds: dict[str, str]) -> str:
    expect(type(value) is dict and "kind" in value, f'a {what} must be an object with a "kind"')
    kind = value["kind"]
    expect(type(kind) is str and kind in kinds, f"the {what} {reprlib.repr(kind)} is unknown")
    record(value, f"the {what} {kind}", f"kind {kinds[kind]}")
    return kind


def items(value: Any, what: str, kind: type) -> list[Any]:
    is_right = type(value) is list and set(map(type, value)) <= {kind}
    expect(is_right, f"{what} must be a list of {kind.__name__}")
    return value


def number(value: Any, what: str) -> Exact:
    """A float stands for its shortest decimal: 0.1 is 1/10."""
    expect(type(value) in (int, float) and 0 <= value < 1e300, f"{what} must be from 0 to 1e300")
    is_integer = type(value) is int or (value.is_integer() and value < 2**53)
    return int(value) if is_integer else Fraction(repr(value))


def expect_size(size: int, brackets: int) -> None:
    expect(size <= MAX_BYTES, f"it has more than {MAX_BYTES:,} bytes")
    expect(brackets <= MAX_BRACKETS, f"it opens more than {MAX_BRACKETS:,} brackets")


def brackets_in(data: bytes) -> int:
    return data.count(b"[") + data.count(b"{")


def load(path: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        expect(len(dict(pairs)) == len(pairs), "an object has the same key twice")
        return dict(pairs)

    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        expect_size(len(data), brackets_in(data))
        return json.loads(data, object_pairs_hook=without_repeats)
    except RecursionError:
        raise Malformed("it is nested too deeply") from None
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise Malformed(f"it cannot be read as JSON: {error}") from None


class Instance:
    """The problem. A group is an int, with a bit for each element in sorted order."""

    def __init__(self, spec: Any) -> None:
        record(spec, "the instance", "groups cost? weights? constraints? name? description?")
        items([spec.get("name", ""), spec.get("description", "")], "its name and description", str)
        self._read_targets(spec["groups"])
        weights = spec.get("weights", {})
        expect(type(weights) is dict, '"weights" must be an object')
        self.group(list(weights))  # refuses an unknown element
        self.weights = [number(weights.get(name, 1), "a weight") for name in self.elements]
        self.weight = cache(lambda group: sum(self.weights[at] for at in places_of(group)))
        self._read_cost(spec.get("cost", {"kind": "unit"}))
        self._read_constraints(items(spec.get("constraints", []), '"constraints"', dict))

    def group(self, names: Any) -> int:
        self.mentions += len(items(names, "a group", str))
        expect(self.mentions * len(self.elements) <= MAX_BITS, "it names too many elements")
        known = self.places.keys() & names
        expect(len(known) == len(names), "a group has an unknown or repeated element")
        return sum(1 << self.places[name] for name in names)

    def holding(self, group: int) -> Iterator[int]:
        """Yield the numbers of the targets that hold the group."""
        every_target = (1 << len(self.targets)) - 1
        return places_of(reduce(and_, (self.holders[at] for at in places_of(group)), every_target))

    def meeting(self, group: int) -> Iterator[int]:
        """Yield the numbers of the targets that share an element with the group."""
        return places_of(reduce(or_, (self.holders[at] for at in places_of(group)), 0))

    def _read_targets(self, groups: Any) -> None:
        expect(type(groups) is dict, '"groups" must be an object')
        self.members = {name: sorted(items(groups[name], "a target", str)) for name in groups}
        self.elements = sorted(set().union(*self.members.values()))
        self.places = {name: place for place, name in enumerate(self.elements)}
        self.mentions = 0
        self.targets = sorted(set(map(self.group, self.members.values())) - {0})
        self.holders = [0] * len(self.elements)  # by element: a bit for each target that has it
        for own_number, target in enumerate(self.targets):
            for place in places_of(target):
                self.holders[place] |= 1 << own_number
        for name in self.elements:  # a reader, and seqorg, would take two spellings for one element
            is_plain = name == " ".join(name.split()) and unicodedata.is_normalized("NFC", name)
            expect(is_plain, f"{name!a:.40} has stray spaces, or accents that are not composed")

    def _read_cost(self, cost: Any) -> None:
        def price_or_none(value: Any) -> Exact | None:
            return None if value is None else number(value, "a price")

        self.kind = kind_of(cost, "cost", COSTS)
        self.first = cost.get("first", "free")
        expect(self.first in ("free", "charged"), '"first" must be "free" or "charged"')
        self.beta = number(cost.get("beta", 1), '"beta"')
        expect(0 < self.beta <= MAX_BETA, f'"beta" must be above 0, and at most {MAX_BETA}')

        prices = cost.get("prices", [])
        largest = max(map(int.bit_count, self.targets), default=0) if self.kind == "size" else 0
        expect(type(prices) is list and len(prices) >= largest, '"prices" must list every size')
        self.prices = [number(price, "a price") for price in prices]

        self.has_default = "default" in cost
        self.default = price_or_none(cost.get("default"))
        self.table: dict[tuple[int, int], Exact | None] = {}
        for entry in items(cost.get("steps", []), '"steps"', dict):
            record(entry, "a step", "from add cost")
            group, bit = self.group(entry["from"]), self.group([entry["add"]])
            expect(not group & bit, "a step adds an element to a group that has it")
            expect((group, bit) not in self.table, "a step is listed twice")
            self.table[group, bit] = price_or_none(entry["cost"])

    def _read_constraints(self, constraints: list[dict[str, Any]]) -> None:
        self.is_constrained = bool(constraints)
        self.forbidden: set[int] = set()
        self.must_precede: Counter[int] = Counter()  # by element: those that come after it
        self.link_sets: list[Counter[int]] = []  # by constraint and element: it and its neighbours
        for each in constraints:
            kind = kind_of(each, "constraint", CONSTRAINTS)
            if kind == "forbid":
                expect(each["group"], "forbid names no element")
                self.forbidden.add(self.group(each["group"]))
            elif kind == "before":
                first, then = self.group([each["first"]]), self.group([each["then"]])
                expect(first != then, "before names the same element twice")
                self.must_precede[first] |= then
            else:
                self.link_sets.append(Counter())
                expect(len(self.link_sets) <= MAX_CONNECTED, 'it has too many of "connected"')
                for link in map(self.group, items(each["links"], '"links"', list)):
                    expect(link.bit_count() == 2, "a link must be a pair")
                    for bit in bits_of(link):
                        self.link_sets[-1][bit] |= link

    def price(self, group: int, bit: int) -> Exact | None:
        """Return the price of adding an element to a group, or None if that is not allowed.

        An order breaks `before` just if it adds the first element to a group with the other. All
        its groups are connected just if each new element is linked to the group that it joins.
        """
        if self.is_constrained and (
            group | bit in self.forbidden
            or group & self.must_precede[bit]
            or (group and not all(group & links[bit] for links in self.link_sets))
        ):
            return None
        if self.kind == "size":
            return self.prices[group.bit_count()]
        if (group, bit) in self.table:
            return self.table[group, bit]
        if not group and self.first == "free":
            return 0
        if self.kind == "unit":
            return 1
        if self.kind == "element":
            return self.weight(bit)
        if self.kind == "merged":
            return power(self.weight(group | bit), self.beta)
        if self.kind == "smaller":
            return power(min(self.weight(group), self.weight(bit)), self.beta)
        expect(self.has_default, 'the table has no "default", and lacks a step')
        return self.default


def bits_of(group: int) -> Iterator[int]:
    """Yield the group's elements, from the last to the first."""
    while group:
        bit = 1 << group.bit_length() - 1
        yield bit
        group ^= bit


def places_of(bits: int) -> Iterator[int]:
    while bits:
        place = bits.bit_length() - 1
        yield place
        bits ^= 1 << place


@lru_cache(maxsize=2**16, typed=True)
def power(base: Exact, beta: Exact) -> Exact:
    """Return it exactly, but for a root or a high power of a decimal.

    Those are the only floats in a proof. Within these limits they are right to 12 digits.
    """
    digits = abs(math.log10(base or 1)) * max(beta, 1)
    expect(digits <= 300, "a power or its base is outside 1e-300 to 1e300")
    if type(beta) is int and (type(base) is int or beta <= 8):
        return base**beta
    return Fraction(float(base) ** float(beta))


def cost_of(orders: Any, instance: Instance) -> Exact:
    """Check that the orders are an organization, and sum its steps."""
    expect(type(orders) is dict, '"orders" must be an object')
    members = {name: sorted(items(order, "an order", str)) for name, order in orders.items()}
    if members != instance.members:
        raise Invalid("the orders do not give each target just its own elements")
    formed: dict[int, int] = {}  # by group: the element that was added last
    for name, order in orders.items():
        bits = [1 << instance.places[element] for element in order]
        for group, bit in zip(accumulate(bits), bits, strict=True):
            if formed.setdefault(group, bit) != bit:
                raise Invalid(f"the order of {name!r:.40} forms a group in a second way")
    prices = [instance.price(group ^ bit, bit) for group, bit in formed.items()]
    if None in prices:
        raise Invalid("the orders take a step that is not allowed")
    return sum(price for price in prices if price is not None)


# The graph. Vertices are sorted by group, and edges by head and then tail, so each edge comes after
# all that lead into its tail. The root is vertex 0.


class Graph:
    """An edge is a number: its place in `tail`, `head` and `price`."""

    def __init__(self, instance: Instance, kind: Any) -> None:
        self.groups = vertices(instance, kind)
        vertex_of = {group: vertex for vertex, group in enumerate(self.groups)}
        self.terminals = [vertex_of[target] for target in instance.targets]
        self.tail: list[int] = []
        self.head: list[int] = []
        self.price: list[Exact] = []
        self.inside: list[list[int]] = [[] for _ in instance.targets]  # the edges in each target
        pairs = 0
        edges_into = steps_into if kind == "subsets" else inclusions_into
        for head, edges in enumerate(edges_into(instance, self.groups)):
            first = len(self.tail)
            for group, price in edges:
                self.tail.append(vertex_of[group])
                self.head.append(head)
                self.price.append(price)
            for target in instance.holding(self.groups[head]):
                self.inside[target] += range(first, len(self.tail))
                pairs += len(edges)
            self.grown_to(pairs)

    def grown_to(self, pairs: int) -> None:
        expect(pairs <= MAX_PAIRS, f"its targets hold more than {MAX_PAIRS:,} edges")

    def unit(self) -> Exact:
        """Return the greatest common divisor of the prices, as an int just if they all are ints."""
        prices = set(self.price)
        divisor = math.gcd(*(price.numerator for price in prices)) or 1
        if all(type(price) is int for price in self.price):
            return divisor
        return Fraction(divisor, math.lcm(*(price.denominator for price in prices)))

    def lengths(self, scale: Fraction) -> list[int]:
        """Scale the prices and round them down. So a tree is at most its cost × scale long."""
        length_of = {price: math.floor(price * scale) for price in set(self.price)}
        return [length_of[price] for price in self.price]


def vertices(instance: Instance, kind: Any) -> list[int]:
    """Return the subsets of the targets, or their intersections."""
    expect(kind in ("subsets", "intersections"), '"graph" must be "subsets" or "intersections"')
    if kind == "subsets":
        steps = sum(size << size - 1 for size in map(int.bit_count, instance.targets))
        expect(steps <= MAX_PAIRS, f"its targets hold more than {MAX_PAIRS:,} edges")
    elif instance.kind not in ("unit", "size", "element") or instance.is_constrained:
        raise Invalid("the intersection theorem does not hold for this instance")
    most = MAX_CELLS // (len(instance.targets) + len(instance.elements) or 1)
    groups = {0}
    new_in: list[set[int]] = [set() for _ in instance.targets]  # the intersections that each adds
    for own_number, target in enumerate(instance.targets):
        if kind == "subsets":
            subsets = [0]
            for bit in bits_of(target):
                subsets += [subset | bit for subset in subsets]
                expect(len(subsets) <= most, f"its graph has more than {most:,} vertices")
            groups.update(subsets)
        else:
            cuts = {target & group for other in instance.meeting(target) for group in new_in[other]}
            new_in[own_number] = (cuts | {target}) - groups
            groups |= new_in[own_number]
        expect(len(groups) <= most, f"its graph has more than {most:,} vertices")
    return sorted(groups)


def steps_into(instance: Instance, groups: list[int]) -> Iterator[list[tuple[int, Exact]]]:
    """Yield the tails and prices of the allowed steps into each group."""
    for group in groups:
        steps = [(group ^ bit, instance.price(group ^ bit, bit)) for bit in bits_of(group)]
        yield [(tail, price) for tail, price in steps if price is not None]


def inclusions_into(instance: Instance, groups: list[int]) -> Iterator[list[tuple[int, Exact]]]:
    """Yield the edges into each intersection, from the largest ones strictly inside it.

    The intersection theorem: some tree on these edges costs no more than any organization. Under
    unit, size and element costs, all ways from g up to h cost W(h) - W(g), where W never falls as
    the group grows. So a group g with k steps out adds (1 - k) W(g) to an organization's cost.
    Replace each group but the root with the intersection of the targets that hold it. The leaves
    are targets and stay; elsewhere k ≥ 1, so no term grows. Each step has become a path of these
    edges, perhaps an empty one, and together those paths contain a tree.

    Under element costs, W charges for first steps. If they are free, a branch off the root saves at
    most the heaviest weight in its first fork or target, and the replacement only enlarges that
    group. So there the root has an edge to every vertex, with that saving.
    """
    if instance.kind == "element":
        w = {group: instance.weight(group) for group in groups}
    else:
        largest = max(map(int.bit_count, groups))
        steps = [instance.price(2**size - 1, 2**size) or 0 for size in range(largest)]
        by_size = [0, *accumulate(steps)]
        w = {group: by_size[group.bit_count()] for group in groups}
    saves_heaviest = instance.kind == "element" and instance.first == "free"

    # A cut is what a target has of the group. Each largest vertex inside the group is a cut, if we
    # add an empty target. A cut is a largest one just if each target that holds it either holds
    # the whole group, or has this very cut.
    holders: dict[int, int] = {}  # by group: how many targets hold it
    for group in groups:
        cuts = Counter(group & instance.targets[target] for target in instance.meeting(group))
        cuts[0] = 1 + len(instance.targets) - cuts.total()
        holders[group] = cuts.pop(group)
        tails = {cut for cut, count in cuts.items() if holders[cut] == holders[group] + count}
        prices = {tail: w[group] - w[tail] for tail in tails}
        if group and saves_heaviest:
            prices[0] = w[group] - max(instance.weights[at] for at in places_of(group))
        yield sorted(prices.items())


# The proof.


class Path(NamedTuple):
    """A terminal of a node, and in ascending order the edges that the way to it may take."""

    terminal: int
    edges: list[int]


class Proof:
    """A node is a list of paths, or None once it is closed. A cheap tree is at most `most` long."""

    def __init__(self, graph: Graph, lengths: list[int], most: float) -> None:
        self.graph = graph
        self.lengths = lengths
        self.most = most
        self.work = 0

    def follow(self, entries: list[dict[str, Any]]) -> None:
        """Take the nodes depth first, and of two children the one without the vertex first."""
        root = list(map(Path, self.graph.terminals, self.graph.inside))
        pending = [self.without_dead_ends(root) if self.most >= 0 else None]  # no length is below 0
        for place, entry in enumerate(entries):
            if not pending:
                raise Invalid(f"node {place} is the child of no other")
            node = pending.pop()
            for listed in entry.get("rounds", []):
                if node:
                    node = self.after_round(node, multipliers_of(listed))
            if "branch" in entry:
                pending.append(self.through(node, entry["branch"]) if node else None)
                pending.append(self.without(node, entry["branch"]) if node else None)
            elif node is not None:
                raise Invalid(f"node {place} is not closed")
        if pending:
            raise Invalid("the list of nodes ends too soon")

    def without(self, node: list[Path], vertex: int) -> list[Path] | None:
        """A tree that does not form the vertex takes no edge into it."""
        head = self.graph.head
        return self.without_dead_ends(
            [Path(terminal, [e for e in edges if head[e] != vertex]) for terminal, edges in node]
        )

    def through(self, node: list[Path], vertex: int) -> list[Path] | None:
        """A tree that forms it does so on the path to some terminal, and so on that one's edges."""
        head = self.graph.head
        passing = [edges for _, edges in node if any(head[e] == vertex for e in edges)]
        return self.without_dead_ends([*node, Path(vertex, sorted(set().union(*passing)))])

    def without_dead_ends(self, node: list[Path]) -> list[Path] | None:
        """Keep the edges on a path to their terminal. If one has no path, no tree is left."""
        self.work += sum(len(edges) for _, edges in node)
        expect(self.work <= MAX_WORK, f"checking it takes more than {MAX_WORK:,} edges")
        tail, head = self.graph.tail, self.graph.head
        paths = []
        for terminal, edges in node:
            from_root = {0}
            for edge in edges:
                if tail[edge] in from_root:
                    from_root.add(head[edge])
            if terminal not in from_root:
                return None
            to_terminal = {terminal}
            kept = []
            for edge in reversed(edges):
                if head[edge] in to_terminal and tail[edge] in from_root:
                    to_terminal.add(tail[edge])
                    kept.append(edge)
            paths.append(Path(terminal, kept[::-1]))
        return paths

    def after_round(self, node: list[Path], listed: list[dict[int, int]]) -> list[Path] | None:
        """Share out each edge's length among the paths that may take it, as multipliers μ ≥ 0.

        What is left of it is the slack, and must not be negative. A tree pays for an edge's slack
        and all its multipliers, whichever paths take it. So its length is at least the sum of its
        paths' lengths, each under its own multipliers, and that is at least L, the sum of the
        shortest such paths.

        Let an edge's detour be what a shortest path grows by if it must take that edge. A tree in
        which path t takes e pays, beyond L: the slack of e; the detour of t; and for each other
        path its detour if it takes e too, or else its multiplier of e, which was not yet counted.
        If even the least of that is too much for a cheap tree, t loses e.
        """
        if len(listed) != len(node):
            raise Invalid("a round does not have a list for each terminal")
        users = Counter(chain.from_iterable(edges for _, edges in node))
        multipliers = [
            [self.lengths[e] if users[e] == 1 else given.get(e, 0) for e in edges]
            for (_, edges), given in zip(node, listed, strict=True)
        ]
        slack = {edge: self.lengths[edge] for edge in users}
        for (_, edges), own in zip(node, multipliers, strict=True):
            for edge, multiplier in zip(edges, own, strict=True):
                slack[edge] -= multiplier
        if min(slack.values()) < 0:
            raise Invalid("the multipliers of an edge sum to more than its length")

        shortest, detours = zip(*map(self.detours, node, multipliers), strict=True)
        bound = sum(shortest)
        if bound > self.most:
            return None

        surcharge = slack  # by edge: what taking it adds to L, if each path does as is cheapest
        for (_, edges), own, own_detours in zip(node, multipliers, detours, strict=True):
            for edge, multiplier, detour in zip(edges, own, own_detours, strict=True):
                surcharge[edge] += min(multiplier, detour)
        paths = []
        for (terminal, edges), own, own_detours in zip(node, multipliers, detours, strict=True):
            kept = [
                edge
                for edge, multiplier, detour in zip(edges, own, own_detours, strict=True)
                if bound + surcharge[edge] - min(multiplier, detour) + detour <= self.most
            ]
            paths.append(Path(terminal, kept))
        return self.without_dead_ends(paths)

    def detours(self, path: Path, multipliers: list[int]) -> tuple[int, list[int]]:
        """Return the length of the shortest path, and the detour of each edge."""
        tails = [self.graph.tail[edge] for edge in path.edges]
        heads = [self.graph.head[edge] for edge in path.edges]
        before = distances(0, tails, heads, multipliers)
        after = distances(path.terminal, heads[::-1], tails[::-1], multipliers[::-1])
        shortest = before[path.terminal]
        steps = zip(tails, heads, multipliers, strict=True)
        return shortest, [before[u] + length + after[v] - shortest for u, v, length in steps]


def distances(
    source: int, tails: list[int], heads: list[int], lengths: list[int]
) -> dict[int, int]:
    """One pass is enough, as each edge comes after all that lead into its tail."""
    distance = {source: 0}
    for tail, head, length in zip(tails, heads, lengths, strict=True):
        reached = distance[tail] + length
        if head not in distance or reached < distance[head]:
            distance[head] = reached
    return distance


def multipliers_of(listed: dict[str, Any]) -> list[dict[int, int]]:
    """Return each terminal's multipliers by edge. An edge is given by its gap to the one before."""
    by_terminal = []
    for gaps, values in zip(listed["gaps"], listed["multipliers"], strict=True):
        scaled = [listed["factor"] * value for value in values]
        by_terminal.append(dict(zip(accumulate(gaps), scaled, strict=True)))
    return by_terminal


def expect_node(entry: Any, graph: Graph) -> None:
    """Check the form of a node. The proof rests on this too, as no multiplier may be negative."""
    record(entry, "a node", "rounds? branch?")
    if "branch" in entry:
        is_vertex = type(entry["branch"]) is int and 0 < entry["branch"] < len(graph.groups)
        expect(is_vertex, '"branch" must be the number of a vertex, and not the root')
    for listed in items(entry.get("rounds", []), '"rounds"', dict):
        factor = record(listed, "a round", "factor gaps multipliers")["factor"]
        expect(type(factor) is int and 0 < factor < 2**64, '"factor" must be from 1 to 2^64 - 1')
        all_gaps = items(listed["gaps"], '"gaps"', list)
        all_values = items(listed["multipliers"], '"multipliers"', list)
        expect([*map(len, all_gaps)] == [*map(len, all_values)], "each gap needs a multiplier")
        for numbers in all_gaps + all_values:
            least = min(items(numbers, "a terminal's gaps or multipliers", int), default=0)
            expect(least >= 0, "a gap or a multiplier is negative")
        for gaps in filter(None, all_gaps):
            expect(0 not in gaps[1:], "a round names an edge twice")
            expect(sum(gaps) < len(graph.tail), "a round names an edge that does not exist")


def rounded_up(bound: Exact, unit: Exact) -> Exact:
    """Every tree costs a multiple of the unit, so a bound holds up to the next multiple."""
    return math.ceil(Fraction(bound) / unit) * unit


def longest_cheap_tree(bound: Exact, unit: Exact, scale: Fraction) -> int:
    """A cheap tree costs at least one unit less than the rounded bound."""
    return math.floor((rounded_up(bound, unit) - unit) * scale)


def is_optimal(cost: Exact, bound: Exact, unit: Exact) -> bool:
    return rounded_up(bound, unit) >= (cost if type(unit) is int else cost * (1 - TOLERANCE))


class Verdict(NamedTuple):
    status: str  # optimal, feasible or infeasible
    cost: Exact | None
    bound: Exact | None


def check(certificate: Any) -> Verdict:
    """Return what the certificate proves, or raise Malformed or Invalid."""
    expect(type(certificate) is dict, "it must be a JSON object")
    expect(reprlib.repr(certificate.get("format")) == "1", 'it must have the "format" 1')
    record(certificate, "it", "format instance orders bound graph scale nodes")
    exponent = certificate["scale"]
    is_scale = type(exponent) is int and abs(exponent) <= MAX_SCALE
    expect(is_scale, f'"scale" must be an integer from -{MAX_SCALE} to {MAX_SCALE}')
    orders, claim = certificate["orders"], certificate["bound"]
    expect((orders is None) == (claim is None), '"orders" and "bound" must be null together')
    instance = Instance(certificate["instance"])
    graph = Graph(instance, certificate["graph"])  # early, as it refuses what is too large
    for entry in items(certificate["nodes"], '"nodes"', dict):
        expect_node(entry, graph)

    scale = Fraction(2) ** exponent
    lengths = graph.lengths(scale)
    if orders is None:  # every tree is cheap, and the proof must leave none
        Proof(graph, lengths, math.inf).follow(certificate["nodes"])
        return Verdict("infeasible", None, None)
    unit = graph.unit()
    bound = rounded_up(number(claim, '"bound"'), unit)
    cost = cost_of(orders, instance)
    Proof(graph, lengths, longest_cheap_tree(bound, unit, scale)).follow(certificate["nodes"])
    return Verdict("optimal" if is_optimal(cost, bound, unit) else "feasible", cost, bound)


def report(certificate: Any) -> tuple[dict[str, Any], str]:
    """Return the verdict for a program, and in words. Raise Malformed."""
    try:
        status, cost, bound = check(certificate)
    except Invalid as fault:
        return dict(NOTHING_PROVEN), f"invalid: {fault}"
    spec = certificate["instance"]
    elements = set().union(*spec["groups"].values())
    title = f"instance {spec['name']!r:.80}" if spec.get("name") else "instance"
    lines = [
        f"{title}: {len(spec['groups'])} targets, "
        f"{len(elements)} elements, {spec.get('cost', {'kind': 'unit'})['kind']} cost, "
        f"{len(spec.get('constraints', []))} constraints"
    ]
    if status == "infeasible":
        lines.append("infeasible: there is no organization")
    else:
        lines.append(f"{status}: the orders cost {plain(cost)}")
        lines.append(f"no organization costs less than {plain(bound)}")
    if status == "optimal" and bound != cost:
        lines[-1] += ", which is within a relative 1e-9"
    if certificate["graph"] == "intersections":
        lines.append("the proof relies on the intersection theorem")
    return {"status": status, "cost": plain(cost), "bound": plain(bound)}, "\n".join(lines)


def plain(value: Exact | None) -> int | float | None:
    if value is None:
        return None
    return int(value) if value.denominator == 1 else float(value)


def main() -> int:
    parser = argparse.ArgumentParser(description="Check a certificate of seqorg-cp.")
    parser.add_argument("certificate", help="a .json or .json.gz file")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    args = parser.parse_args()
    try:
        facts, text = report(load(args.certificate))
    except (Malformed, MemoryError) as fault:
        print(f"error: {args.certificate!r}: {str(fault) or 'it is too large'}", file=sys.stderr)
        if args.json:
            print(json.dumps(NOTHING_PROVEN))
        return 2
    print(json.dumps(facts) if args.json else text.encode("ascii", "backslashreplace").decode())
    return EXIT_CODES[facts["status"]]


if __name__ == "__main__":
    sys.exit(main())
