"""Limits on sums, stated exactly however far apart the magnitudes are; also a user's `Limit`.

This side calls the user's functions itself.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...problem.groups import Group
from ...problem.limit import Formed, Limit
from ...problem.numbers import Number, counted_limit, counted_price
from ..steiner.dag import StepGraph
from .tree import TreeModel

DEFINITION = "definition"  # names a constraint that only gives other variables their meaning

_DIGIT_BITS = 36  # millions of such digits still sum within CP-SAT's 63 bits
ForkOf = Callable[[int], IntVar | None]
Terms = list[tuple[IntVar, Number]]


def add_limit(cp: CpModel, terms: Iterable[tuple[IntVar, Number]], limit: Number) -> None:
    """Keep the prices of the true variables within the limit."""
    room = Fraction(counted_limit(limit))
    variables, amounts = [], []
    for variable, price in terms:
        if (amount := counted_price(price)) > room:
            cp.add_bool_or(~variable)
        elif amount:
            variables.append(variable)
            amounts.append(Fraction(amount))
    if sum(amounts) > room:
        denominator = max(each.denominator for each in amounts)  # all are powers of two
        weights = [int(each * denominator) for each in amounts]
        unit = math.gcd(*weights)
        _add_long_sum(cp, variables, [each // unit for each in weights], room * denominator // unit)


def _add_long_sum(cp: CpModel, variables: list[IntVar], weights: list[int], most: int) -> None:
    """Add up digit by digit from the lowest, each digit's excess being carried to the next."""
    carry: IntVar | int = 0
    while most.bit_length() > _DIGIT_BITS:
        base = 1 << min(_DIGIT_BITS, most.bit_length() - _DIGIT_BITS)
        digits = LinearExpr.weighted_sum(variables, [each % base for each in weights]) + carry
        carry = cp.new_int_var(0, len(variables), "")
        cp.add(digits <= most % base + base * carry).with_name(DEFINITION)
        weights, most = [each // base for each in weights], most // base
    cp.add(LinearExpr.weighted_sum(variables, weights) + carry <= most)


def encode_limit(limit: Limit, tree: TreeModel, graph: StepGraph, fork_of: ForkOf) -> None:
    """`fork_of` makes a Boolean that is true at least if a vertex forks, for the LP's sake."""
    paths = tree.flow if limit.per_order else [tree.taken]
    sums: list[Terms] = [[] for _ in paths]
    for edge in tree.clock.checking(tree.edges if limit.per_step else ()):
        amount = limit.of_step(*graph.step(tree.dag, edge))
        for terms, path in zip(sums, paths, strict=True):
            terms += [(path[edge], amount)] if edge in path else []
    entering: dict[int, dict[int, list[IntVar]]] = defaultdict(lambda: defaultdict(list))
    for target, flow in enumerate(tree.flow if limit.per_group else ()):
        for edge, variable in flow.items():
            entering[tree.head[edge]][target].append(variable)
    for vertex, by_target in tree.clock.checking(entering.items()):
        states = _states(limit, tree, vertex, graph.group(vertex), by_target, fork_of)
        if not limit.per_order:
            sums[0] += [(state, amount) for amount in states for state in states[amount]]
            continue
        for target, ways in by_target.items():
            sums[target] += _on_one_order(tree, states, ways)
    for terms in sums:
        add_limit(tree.cp, terms, limit.at_most)


def _states(
    limit: Limit,
    tree: TreeModel,
    vertex: int,
    group: Group,
    entering: dict[int, list[IntVar]],
    fork_of: ForkOf,
) -> dict[Number, list[IntVar]]:
    """Return Booleans by amount. One is true if the vertex is formed, and that has its amount.

    There is one for each value of the counts that the amount depends on, and mostly that is none.
    """
    cp, ways_out = tree.cp, tree.out_of.get(vertex, [])
    is_target = vertex in tree.dag.terminals
    amounts = {
        (out, through): limit.of_group(Formed(group, is_target, out, through))
        for through in range(1, len(entering) + 1)
        for out in range(min(through - is_target, 1), min(through - is_target, len(ways_out)) + 1)
    }
    if len(set(amounts.values())) == 1:
        return {amounts.popitem()[1]: [tree.formed[vertex]]}
    counts = [ways_out, [way for ways in entering.values() for way in ways]]
    for used in ((0,), (1,), (0, 1)):
        table = {tuple(state[at] for at in used): amount for state, amount in amounts.items()}
        if all(table[tuple(state[at] for at in used)] == amounts[state] for state in amounts):
            break
    states = {values: cp.new_bool_var("") for values in table}
    cp.add_exactly_one(*states.values(), ~tree.formed[vertex]).with_name(DEFINITION)
    for place, at in enumerate(used):
        count = LinearExpr.weighted_sum(list(states.values()), [each[place] for each in states])
        cp.add(count == LinearExpr.sum(counts[at])).with_name(DEFINITION)
    if used[0] == 0 and (fork := fork_of(vertex)) is not None:
        cp.add(fork == sum(states[each] for each in states if each[0] >= 2)).with_name(DEFINITION)
    by_amount = defaultdict(list)
    for values, state in states.items():
        by_amount[table[values]].append(state)
    return by_amount


def _on_one_order(
    tree: TreeModel, states: dict[Number, list[IntVar]], ways_in: list[IntVar]
) -> Iterator[tuple[IntVar, Number]]:
    """Yield the terms for a vertex in one target's sum: it pays the amount if it passes."""
    if len(states) == 1:
        yield from ((way, amount) for amount in states for way in ways_in)
        return
    pays = {amount: tree.cp.new_bool_var("") for amount in states}
    tree.cp.add(sum(pays.values()) == LinearExpr.sum(ways_in)).with_name(DEFINITION)
    for amount, variable in pays.items():
        tree.cp.add_bool_or(~variable, *states[amount]).with_name(DEFINITION)
        yield variable, amount
