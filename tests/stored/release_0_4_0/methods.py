"""The candidates of the stored campaigns. Those resume only while this file stays as it is."""


def in_order(groups, cost):
    orders = [sorted(group) for group in groups]
    steps = {(frozenset(order[:i]), a) for order in orders for i, a in enumerate(order)}
    prices = sorted(cost(*step) for step in steps)  # so that floats add up alike in every run
    return {"cost": sum(prices), "orders": orders, "counts": {"steps": len(steps)}}


def nothing(groups, cost):
    return 0
