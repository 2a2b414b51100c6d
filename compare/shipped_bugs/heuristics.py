"""Bugs in the heuristics."""

from .bug import Bug

BUGS = [
    Bug(
        "counting forgets free first steps",
        "solvers/heuristic/counting.py",
        "if not any(saving.values())",
        "if True",
    ),
    Bug(
        "private steps begin one too early",
        "solvers/heuristic/counting.py",
        "(target), int(shared))",
        "(target), max(int(shared) - 1, 0))",
    ),
    Bug(
        "greedy leaves out an element",
        "solvers/heuristic/greedy.py",
        "(*order, *left)",
        "(*order, *left[1:])",
    ),
    Bug(
        "annealing repeats an element",
        "solvers/heuristic/annealing.py",
        "targets[node].difference(order)",
        "targets[node].difference(order[1:])",
    ),
    Bug(
        "the check search drops a step",
        "solvers/heuristic/check_search.py",
        "offer(layout,",
        "offer({name: order[1:] for name, order in layout.items()},",
    ),
    Bug(
        "stepwise addition forgets its prefix",
        "solvers/heuristic/stepwise_addition.py",
        "orders.append(order)",
        "orders.append(order[1:])",
    ),
    Bug(
        "the neighbourhood search hands in reversed orders",
        "solvers/heuristic/pool.py",
        'name_orders(orders), "pool", objective',
        'name_orders(order[:0:-1] for order in orders), "pool", objective',
    ),
]
