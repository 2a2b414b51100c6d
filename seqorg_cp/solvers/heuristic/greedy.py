"""A quick organization by greedy sharing, and the counting bound. It ignores constraints."""

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from itertools import chain

from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.organization import collector_paused, untangle
from ..contract import Options
from ..result import Result
from .counting import counting_bound

# The work is counted, not timed, so that the answer is the same on any machine.
_MAX_WORK = 400_000  # visits of an element in a target
_PRICING_WORK = 3
_LONGEST_PRICED_CHAIN = 30


@collector_paused()
def solve(instance: Instance, options: Options) -> Result:
    options.known.raise_bound(counting_bound(instance), "greedy")
    options.known.suggest(instance.name_orders(untangle(_Sharing(instance).orders())), "greedy")
    return options.known.result()


class _Sharing:
    """From the root down, lets the targets that hold the most widely held element branch off."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.cost, self.work = instance, instance.cost, 0
        weights = instance.weights
        self.worth = weights if self.cost.by_element else dict.fromkeys(weights, 1)
        holders = Counter(chain.from_iterable(instance.targets))
        ranked = sorted(self.cost.chain(holders), key=holders.__getitem__, reverse=True)
        self.rank = {name: place for place, name in enumerate(ranked)}

    def orders(self) -> Iterator[Order]:
        # An order so far, and what is left of each target that goes on from it.
        pending: deque[tuple[Order, list[Group]]] = deque([((), list(self.instance.targets))])
        while pending:
            order, rests = pending.popleft()
            self.work += sum(map(len, rests))
            if self.work > _MAX_WORK and len(rests) > 1:  # one order for all still shares much
                yield from ((*order, *sorted(rest, key=self.rank.__getitem__)) for rest in rests)
                continue
            for branch in [rests] if len(rests) == 1 else self._branches(rests):
                common = frozenset.intersection(*branch)
                longer = self._extended(order, common)
                if common in branch:
                    yield longer
                if onward := [rest - common for rest in branch if rest != common]:
                    pending.append((longer, onward))

    def _branches(self, rests: list[Group]) -> Iterator[list[Group]]:
        holders = defaultdict(list)
        for rest in rests:
            for name in rest:
                holders[name].append(rest)
        left = set(rests)

        def entry(name: str) -> tuple[Number, int, str]:
            return -(len(holders[name]) - 1) * self.worth[name], self.rank[name], name

        heapq.heapify(heap := list(map(entry, holders)))
        while left:
            *_, name = stale = heapq.heappop(heap)
            holders[name] = [rest for rest in holders[name] if rest in left]
            if holders[name] and entry(name) != stale:
                heapq.heappush(heap, entry(name))
            elif holders[name]:
                left.difference_update(holders[name])
                yield holders[name]

    def _extended(self, order: Order, elements: Group) -> Order:
        left = self.cost.chain(elements)
        if not self.cost.chain_is_optimal:
            while 1 < len(left) <= _LONGEST_PRICED_CHAIN and self.work < _MAX_WORK:
                self.work += len(left) * _PRICING_WORK
                prices = [self.cost(order, name) for name in left]
                order = (*order, left.pop(prices.index(min(prices))))
        return (*order, *left)
