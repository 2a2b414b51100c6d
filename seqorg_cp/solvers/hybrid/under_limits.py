"""The stages under built-in constraints and limits, through the relaxation on chains.

1. Find the lightest tree of chains. Its weight is a bound, and no tree at all means "infeasible".
2. If a verified organization meets that bound, it is optimal.
3. Otherwise go on with the model of H, on the steps that reduced-cost fixing leaves.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ...problem.constraints import Forbid
from ...problem.groups import steps_at_most
from ...problem.instance import constraints_of, required_groups, sums_of
from ..chains.closure import Closure
from ..chains.expansion import Expansion
from ..chains.on_intersections import relaxation_on_intersections
from ..chains.on_subsets import chains_on_subsets
from ..chains.resources import holder_counts, resources_of
from ..clock import Stopped
from ..contract import Options
from ..cpsat.problem import Outcome, problem_on_h, report_nothing, report_to, result_of
from ..cpsat.subsets import SubsetGraph
from ..incumbent import Incumbent
from ..result import CONTRACTION, INTERSECTIONS, Result
from .on_chains import ChainSearch
from .search import REDUCED_COSTS
from .through_chains import search_through_chains

_MAX_FORBIDDEN = 3  # each takes a graph of its own
# A relaxation that leaves a limit out is seldom tight, so it gets little time if H can follow.
_WEAK_SHARE = 0.1
_WEAK_SECONDS = 2


def bound_on_intersections(options: Options) -> Result:
    """Take 1 and 2, on each graph of intersections that holds some of the constraints."""
    incumbent, params = options.incumbent, options.params.cpsat.relaxation
    instance = incumbent.instance
    forbidden = [each.group for each in constraints_of(instance, Forbid)]
    sums = sums_of(instance)
    h_may_fit = steps_at_most(instance.targets) < params.listable

    for group in [None, *forbidden[:_MAX_FORBIDDEN]]:
        expansion = relaxation_on_intersections(instance, group, params, options.clock)
        if expansion is None:
            continue
        holds_all = not sums if group else all(each.survives_the_move for each in sums)
        is_weak = h_may_fit and not holds_all
        share, seconds = (_WEAK_SHARE, _WEAK_SECONDS) if is_weak else (1, math.inf)
        outcome = Outcome()
        with options.briefly(share, seconds) as own:
            search = ChainSearch(expansion, own)
            outcome = _of_the_instance(search.run(report_to(incumbent)), search, incumbent)
        result = result_of(outcome._replace(rests_on=(INTERSECTIONS,)), incumbent)
        if options.is_answered_by(result):
            return result
    return incumbent.result()


def solve_through_chains(
    h: SubsetGraph, allowed: np.ndarray, options: Options, find_start: Callable[[], None]
) -> Result:
    """Take 1, 2 and 3 on the chains of H. Raise TooLarge if they would not fit."""
    incumbent, params = options.incumbent, options.params.cpsat
    required = required_groups(h.instance)
    resources = resources_of(h, options.clock)
    members = [*h.dag.terminals, *map(h.vertex, required)]
    chains = chains_on_subsets(h, allowed, resources, members, params.relaxation, options.clock)
    expansion = Expansion(
        h, chains, resources, [], required, params.relaxation, limits_additions=True
    )
    search = ChainSearch(expansion, options)

    outcome = Outcome()
    with suppress(Stopped):
        relaxed = search.run(report_to(incumbent))
        outcome = _of_the_instance(relaxed, search, incumbent)
        if relaxed.is_proof and not outcome.is_proof:
            is_worth_a_start = search.has_found_a_tree and len(h.tail) > params.tiny
            if params.uses_heuristics and is_worth_a_start:
                find_start()
            on_h = problem_on_h(h, h.dag.select(np.flatnonzero(allowed)), incumbent)
            report = report_to(incumbent)
            outcome = search_through_chains(on_h, expansion, search.flows, options, report)
            outcome = outcome.after(*relaxed.rests_on)
    return result_of(outcome.after(CONTRACTION, REDUCED_COSTS), incumbent)


def _of_the_instance(relaxed: Outcome, search: ChainSearch, incumbent: Incumbent) -> Outcome:
    """The bound carries over. An optimum does if it is matched, and no rule could object to it."""
    if relaxed.bound == math.inf:
        return relaxed
    is_matched = incumbent.cost <= search.unmatched
    return relaxed._replace(
        is_proof=relaxed.is_proof and is_matched and not incumbent.instance.rules
    )


def guess_on_intersections(options: Options) -> None:
    """Under a user's limits, offer trees that fork only at intersections. They bound nothing."""
    instance, params = options.incumbent.instance, options.params.cpsat
    closure = Closure(instance, None, options.clock)
    calls_of_the_limits = (holder_counts(closure) ** 2).sum()
    if calls_of_the_limits < params.relaxation.listable:
        resources = resources_of(closure, options.clock)
        chains = closure.chains(resources)
        required = required_groups(instance)
        expansion = Expansion(
            closure, chains, resources, [], required, params.relaxation, limits_additions=True
        )
        ChainSearch(expansion, options).run(report_nothing)
