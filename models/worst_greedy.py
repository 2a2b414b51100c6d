"""How bad can a greedy get as the number of elements grows?

    python models/worst_greedy.py [CALLS]

It prints the worst ratio to the optimum that a search finds for each size, and draws those in
worst_greedy.png. Each is a lower bound on the true worst case. The usual 1000 calls take a minute.
"""

import sys

from matplotlib.figure import Figure

from seqorg_cp import find_worst, solve, verify

ELEMENTS = range(2, 8)
GROUPS = 6
COSTS = ("unit", "merged")


def greedy(groups, cost):
    """Build the targets smallest first, each from the largest formed group inside it."""
    order_of = {frozenset(): []}
    for target in sorted(groups, key=len):
        group = max((each for each in order_of if each <= target), key=len)
        while group != target:
            _, element = min((cost(group, each), each) for each in target - group)
            order_of[group | {element}] = [*order_of[group], element]
            group |= {element}
    total = sum(cost(frozenset(order[:-1]), order[-1]) for order in order_of.values() if order)
    return total, [order_of[target] for target in groups]


def ratio(instance):
    _, orders = greedy(list(instance.groups.values()), instance.cost)
    optimum = solve(instance).cost
    if optimum == 0:
        return None
    return verify(instance, dict(zip(instance.groups, orders, strict=True))).cost / optimum


if __name__ == "__main__":
    calls = int(sys.argv[1]) if sys.argv[1:] else 1000
    ax = Figure(figsize=(5.5, 3.4), layout="constrained").add_subplot()
    print(f"{'cost':<7} {'elements':>8} {'ratio':>6}  targets")
    for cost, marker in zip(COSTS, "os", strict=True):
        ratios = []
        for elements in ELEMENTS:
            worst = find_worst(ratio, calls, elements=elements, groups=GROUPS, cost=cost)
            targets = " ".join("".join(sorted(target)) for target in worst.instance.targets)
            print(f"{cost:<7} {elements:>8} {worst.value:>6.2f}  {targets}")
            ratios.append(max([worst.value, *ratios]))  # a smaller instance counts here too
        ax.plot(ELEMENTS, ratios, marker=marker, label=f"{cost} cost")
    ax.set_title(f"The worst found in {calls:,} calls, on up to {GROUPS} targets")
    ax.set(xlabel="elements, at most", ylabel="greedy / optimum", xticks=ELEMENTS)
    ax.grid(alpha=0.3)
    ax.legend()
    ax.figure.savefig("worst_greedy.png", dpi=150)
