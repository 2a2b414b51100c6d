"""The candidate of the stored campaign. That resumes only while this file stays as it is."""


def in_order(groups, cost):
    orders = [sorted(group) for group in groups]
    steps = {(frozenset(order[:i]), a) for order in orders for i, a in enumerate(order)}
    prices = sorted(cost(*step) for step in steps)  # so that floats add up alike in every run
    return sum(prices), orders
