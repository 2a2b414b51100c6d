"""Soft constraints: a model in which breaking a constraint has a price, to search from outside.

The price is 0 exactly if the softened constraints all hold. Other kinds than sums and clauses stay
hard, and so do those that only define a variable.
"""

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ..cpsat.sums import DEFINITION

_FULL_PRICE = 100  # of breaking a clause, or a sum by its largest coefficient
_MOST_SLACK = 10**6  # steps by which a sum may miss


def soften(cp: CpModel, first: int) -> IntVar:
    """Let the sums and clauses from constraint `first` on be broken. Return what that costs."""
    slacks = []
    prices = []
    for index in range(first, len(cp.proto.constraints)):
        constraint = cp.proto.constraints[index]
        if constraint.name == DEFINITION:
            continue
        if constraint.has_linear():
            largest = max(map(abs, constraint.linear.coeffs), default=1)
            step = max(largest // _FULL_PRICE, 1)
            price = max(_FULL_PRICE * step // max(largest, 1), 1)
            for sign in (1, -1):
                slack = cp.new_int_var(0, _MOST_SLACK, "")
                constraint.linear.vars.append(slack.index)
                constraint.linear.coeffs.append(sign * step)
                slacks.append(slack)
                prices.append(price)
        elif constraint.has_bool_or() or constraint.has_bool_and():
            is_broken = cp.new_bool_var("")
            constraint.enforcement_literal.append((~is_broken).index)
            slacks.append(is_broken)
            prices.append(_FULL_PRICE)
    violation = cp.new_int_var(0, _MOST_SLACK * sum(prices), "")
    cp.add(violation == LinearExpr.weighted_sum(slacks, prices))
    return violation
