"""The constrained DP from end to end, by constraint generation (Dantzig et al., 1954).

Each limit is a dimension of the fronts, so a dozen stall the tables. But few bind. So each *round*
solves under some of the limits, and the next adds some that its answer breaks, the worst first. A
few limits are all taken at once. With more, the first round is the plain DP, which has none of
them and no required group.

Invariant: each round is a relaxation, as it only leaves constraints out. So its bound holds for the
instance, and so does its "infeasible"; and its optimum is the instance's if the verifier passes it.
The incumbent keeps the best bound of all rounds. Each on H but the last adds a limit, so they end.

Under a limit on layers, layers.py may be the first round.
"""

import math
from dataclasses import replace

from ....problem.errors import InexactIntegers, TooLarge, inexact_integers, too_large
from ....problem.groups import steps_at_most
from ....problem.instance import Instance, require_few_calls, required_groups
from ....problem.numbers import EXACT_LIMIT
from ...clock import Stopped
from ...contract import Options
from ...result import INTERSECTIONS, Result
from ..plain import part_dps, solve_parts
from ..size import MAX_SPLITS, check_size, check_subsets
from ..splits import split_count
from .branching import search
from .graph import Graph
from .layers import LayerDP, layers_apply
from .limits import Resource, most_broken, resources_of
from .priced_lattice import PricedLattice
from .root import MAX_MEMBERS
from .tables import Tables

_NEGLIGIBLE = 10**8  # splits: a fraction of a second
_LARGE_H = 10**6  # steps: beyond it the layers are worth any time
_SECONDS_TO_LOOK_AHEAD = 1  # for a plain DP of negligible tables, as its root may still be slow
_LIKELY_ROUNDS = 4  # on H: an answer that mends some limits tends to break others


class Rounds:
    """The rounds of an instance with targets. The first is sized up at once, and may be refused."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance = instance
        limits = resources_of(instance, options.params.dp.amount_bits)
        are_few = len(limits) <= options.params.dp.limits_at_once
        self._taken = limits if are_few else []
        self._left_out = [] if are_few else limits
        self._priced: PricedLattice | None = None
        self._plain_answer: Result | None = None
        self._broken: list[Resource] = []  # by the latest answer, the most broken first

        self._first: LayerDP | _PlainDP | Graph
        if layer_dp := _layer_dp(instance, options):
            self._first = layer_dp
        elif are_few:
            self._first = self._graph(self._taken, options)
        else:
            self._first = _PlainDP(instance, options)

    def estimate(self, options: Options) -> int:
        """Return the work, in splits, as far as it can be told at little cost.

        Only an answer shows which limits bind. So a quick plain DP runs now, and the work is that
        of some rounds under all the limits that it breaks.
        """
        first = self._first
        if isinstance(first, _PlainDP) and first.work <= _NEGLIGIBLE:
            with options.briefly(most=_SECONDS_TO_LOOK_AHEAD) as brief:
                self._run_plain(first, brief)
        answer = self._plain_answer
        if answer is None or answer.status == "infeasible" or options.incumbent.is_optimal:
            return first.work
        return _LIKELY_ROUNDS * self._graph(self._broken, options).work

    def run(self, options: Options) -> Result:
        first = self._first
        if isinstance(first, Graph):
            return self._run_on_h(first, options)
        if isinstance(first, LayerDP):
            is_infeasible = first.run(options) == math.inf
            reductions: tuple[str, ...] = (INTERSECTIONS,)
            shortfall = "no layout reaches the bound on the intersections"
        else:
            answer = self._plain_answer or self._run_plain(first, options)
            is_infeasible = answer.status == "infeasible"
            reductions = answer.reductions
            shortfall = "the optimum under fewer constraints breaks another"
        if is_infeasible:
            return Result(self.instance, "infeasible", reductions=reductions)
        if not options.incumbent.is_optimal:
            try:
                return self._run_on_h(self._next_graph(options), options)
            except InexactIntegers:
                raise
            except TooLarge as refusal:  # the bound so far still holds
                options.incumbent.note(f"{shortfall}, and {refusal.limit}")
        return replace(options.incumbent.result(), reductions=reductions)

    def _run_plain(self, plain: "_PlainDP", options: Options) -> Result:
        answer = plain.run(options)
        if answer.orders is not None and answer.bound is not None:
            options.incumbent.raise_bound(answer.bound, "dp")
            options.incumbent.offer_if_feasible(answer.orders, "dp")
            if not answer.proven:  # it was stopped at its root
                raise Stopped
            if not options.incumbent.is_optimal:
                self._broken = most_broken(self._left_out, answer.organization)
        self._plain_answer = answer
        return answer

    def _run_on_h(self, graph: Graph, options: Options) -> Result:
        incumbent = options.incumbent
        used: tuple[str, ...] = ()
        while True:
            graph.build(options.clock)
            tables = Tables(graph, options.params.dp.labels_per_family, options.clock)
            parts, self._broken = search(tables, self._left_out, incumbent)
            del tables  # before the next ones take their memory
            if parts > 1:
                used = ("branching",)
            if not self._broken:
                break
            graph = self._next_graph(options)
        if incumbent.organization is None:
            return Result(self.instance, "infeasible", reductions=used)
        if isinstance(incumbent.cost, int) and incumbent.cost >= EXACT_LIMIT:
            raise inexact_integers("dp")
        return replace(incumbent.result(), status="optimal", bound=incumbent.cost, reductions=used)

    def _next_graph(self, options: Options) -> Graph:
        """At most double the number of limits: if many bind, they prune best together."""
        added = self._broken[: max(1, len(self._taken))]
        self._taken = self._taken + added
        self._left_out = [each for each in self._left_out if each not in added]
        return self._graph(self._taken, options)

    def _graph(self, limits: list[Resource], options: Options) -> Graph:
        """Refuse a round that will not fit, before any of it is built."""
        instance = self.instance
        members = [*instance.targets, *required_groups(instance)]
        if len(members) > MAX_MEMBERS:
            most = f"{MAX_MEMBERS} targets under these constraints"
            raise too_large("dp", most, f"{len(members):,}")
        check_subsets(members)
        if any(each.stated.is_own for each in limits):
            require_few_calls(instance, "dp")
        self._priced = self._priced or PricedLattice(instance)
        graph = Graph(self._priced, limits, options.clock)
        check_size(graph.size)
        return graph


class _PlainDP:
    """The DP under only the constraints that remove steps."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self._relaxed = instance.replace(constraints=instance.step_filters)
        self._parts = part_dps(self._relaxed, options)
        self.work = sum(part.size.work for part in self._parts)

    def run(self, options: Options) -> Result:
        parts = self._parts or part_dps(self._relaxed, options)  # a stopped run has used some up
        self._parts = []
        return solve_parts(self._relaxed, parts, options)


def solve(instance: Instance, options: Options, rounds: Rounds | None = None) -> Result:
    """`rounds` are the instance's, if they are at hand and have not run."""
    for group in required_groups(instance):
        if not any(group <= target for target in instance.targets):
            return Result(instance, "infeasible")
    if not instance.targets:
        return Result(instance, "optimal", 0, 0, instance.name_orders([]))
    return (rounds or Rounds(instance, options)).run(options)


def _layer_dp(instance: Instance, options: Options) -> LayerDP | None:
    """Return the DP on the intersections, if it holds and is worth its time beside H."""
    if not (options.reduce and layers_apply(instance)):
        return None
    most = MAX_SPLITS if steps_at_most(instance.targets) > _LARGE_H else _NEGLIGIBLE
    if split_count(len(instance.targets)) > most:
        return None
    dp = LayerDP(instance)
    return dp if dp.work <= most else None
