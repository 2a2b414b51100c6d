"""A plain CP-SAT model, as a researcher might write it, with a switch for each planted bug."""

import math
from collections import defaultdict
from itertools import combinations

from ortools.sat.python import cp_model

BUGS = {
    "no connectivity": "a taken edge needs no edge into its tail",
    "targets are leaves": "the leaf condition is read as: no edge leaves a target",
    "one child": "at most one edge leaves a group of 3 or more",
    "edge per target": "a shared edge is paid by each of two nested targets",
    "rounded costs": "costs are scaled by 1000 and rounded",
    "gap left open": "stops at a relative gap of 1e-4",
    "float objective": "leaves the scaling of the objective to CP-SAT",
    "subsets stop short": "H lacks the subsets that miss just the last element",
}


def solve(groups, cost, bug=None):
    model = cp_model.CpModel()
    taken, into, out_of = {}, defaultdict(list), defaultdict(list)
    for target in groups:
        for size in range(1, len(target) + 1):
            for head in map(frozenset, combinations(sorted(target), size)):
                if bug == "subsets stop short" and size > 3 and target - head == {max(target)}:
                    continue
                for element in sorted(head) if head not in into else ():
                    taken[head - {element}, element] = edge = model.new_bool_var("")
                    into[head].append(edge)
                    out_of[head - {element}].append(edge)
    for (tail, _), edge in taken.items():
        if tail and (bug != "no connectivity" or len(tail) != 2):
            model.add_bool_or(~edge, *into[tail])
    for target in groups:
        model.add_bool_or(into[target])
        if bug == "targets are leaves" and len(target) > 1:
            model.add_bool_and(~edge for edge in out_of[target])
    for tail, edges in out_of.items():
        if bug == "one child" and len(tail) >= 3:
            model.add_at_most_one(edges)
    if bug != "no connectivity":
        _add_flows(model, groups, taken)

    prices = {step: cost(*step) for step in taken}
    if bug == "edge per target":
        for group, element in prices:
            prices[group, element] *= 1 + any(
                group | {element} == f < g for f in groups for g in groups
            )
    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(
        "num_workers: 1 linearization_level: 2 add_lp_constraints_lazily: false cut_level: 0 "
        "cp_model_presolve: false symmetry_level: 0 cp_model_probing_level: 0"
    )
    solver.parameters.relative_gap_limit = 1e-4 if bug == "gap left open" else 0
    ceiling = max(prices.values())
    for _ in range(3):  # each round scales to the cost found in the one before
        weights = _weights(list(prices.values()), ceiling, bug)
        model.minimize(cp_model.LinearExpr.weighted_sum(list(taken.values()), weights))
        if solver.solve(model) != cp_model.OPTIMAL:
            return math.inf
        found = sum(prices[step] for step, edge in taken.items() if solver.value(edge))
        if not 0 < found < ceiling / 4:
            break
        ceiling = found
    return found


def _weights(prices, ceiling, bug):
    if bug == "float objective":
        return [float(price) for price in prices]
    if bug == "rounded costs" and ceiling < 1e9:
        return [round(1000 * price) for price in prices]
    if all(isinstance(price, int) for price in prices):
        return prices
    return [round(min(price / (ceiling or 1), 2) * 2**38) for price in prices]


def _add_flows(model, groups, taken):
    for target in groups:
        balance = defaultdict(list)
        for (tail, element), edge in taken.items():
            if tail | {element} <= target:
                model.add_implication(flow := model.new_bool_var(""), edge)
                balance[tail | {element}].append(flow)
                balance[tail].append(-flow)
        for group, terms in balance.items():
            if group:
                model.add(sum(terms) == (group == target))
