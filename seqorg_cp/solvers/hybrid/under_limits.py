"""The proof under built-in constraints and limits, through the relaxation on chains.

1. Find the lightest tree of chains. Its weight is a bound, and no tree at all means "infeasible".
2. If a verified organization meets that bound, it is optimal.
3. Otherwise go on with the model of H, on the steps that reduced-cost fixing leaves.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...problem.constraints import Forbid, Require, Rule, StepFilter
from ...problem.errors import TooLarge
from ...problem.groups import steps_at_most
from ...problem.instance import Instance, constraints_of, required_groups
from ...problem.numbers import EXACT_LIMIT, Number
from ..chains.closure import Closure
from ..chains.expansion import Expansion
from ..chains.on_intersections import relaxation_on_intersections
from ..chains.on_subsets import chains_on_subsets
from ..chains.resources import holder_counts, resources_of
from ..clock import Stopped
from ..contract import Options
from ..cpsat.subsets import SubsetGraph
from ..heuristic import pool as lns
from ..lagrangian.fixing import ReducedCostFixing
from ..result import INTERSECTIONS, Result
from .on_chains import OnChains, ThroughChains
from .problem import OnSubsets
from .search import fix_and_solve

_MAX_FORBIDDEN = 3  # each takes a graph of its own


def solve_on_intersections(instance: Instance, options: Options) -> Result | None:
    """Take steps 1 and 2. Return a proof, or else leave what was found in the incumbent."""
    incumbent, reductions = options.incumbent, (INTERSECTIONS,)
    params = options.params.cpsat.relaxation
    limit_count = sum(not isinstance(c, StepFilter | Require | Rule) for c in instance.constraints)
    forbidden = [each.group for each in constraints_of(instance, Forbid)]
    for group in [None, *forbidden[:_MAX_FORBIDDEN]]:
        expansion = relaxation_on_intersections(instance, group, params, options.clock)
        if expansion is None:
            continue
        drops_some = len(expansion.resources) < limit_count
        is_brief = drops_some and steps_at_most(instance.targets) < params.listable
        with options.briefly(*(0.1, 2) if is_brief else ()) as own:
            problem = OnChains(expansion, own)
            if (result := _search(problem, own)) and (result.cost is None or not instance.rules):
                return replace(result, reductions=reductions)
        if incumbent.is_optimal or (options.any_will_do and incumbent.organization):
            return replace(incumbent.result(), reductions=reductions)
    return None


def guess_on_intersections(instance: Instance, options: Options) -> None:
    """Under a user's limits, offer trees that fork only at intersections. They bound nothing."""
    params = options.params.cpsat.relaxation
    with options.briefly(0.5, options.params.cpsat.start_seconds) as own, suppress(TooLarge):
        closure = Closure(instance, None, own.clock)
        if (holder_counts(closure) ** 2).sum() < params.listable:
            chains = closure.chains(resources := resources_of(closure, own.clock))
            expansion = Expansion(closure, chains, resources, [], required_groups(instance), params)
            (problem := OnChains(expansion, own)).gives_bounds = False
            _search(problem, own)


def solve_through_chains(
    graph: SubsetGraph, allowed: np.ndarray, options: Options
) -> Result | None:
    """Take all three steps. Return None if the chains would not fit."""
    required, resources = required_groups(graph.instance), resources_of(graph, options.clock)
    members = [*graph.dag.terminals, *map(graph.vertex, required)]
    params, incumbent = options.params.cpsat.relaxation, options.incumbent
    try:
        chains = chains_on_subsets(graph, allowed, resources, members, params, options.clock)
        problem = OnChains(Expansion(graph, chains, resources, [], required, params), options)
    except TooLarge:
        return None
    result = None
    with suppress(Stopped):
        if not (result := _search(problem, options)) and problem.is_finished:
            exact = OnSubsets(graph, graph.dag.select(np.flatnonzero(allowed)), incumbent)
            if options.params.cpsat.uses_heuristics and problem.cutoff.edges is not None:
                find_start(options)
            result = _search(ThroughChains(problem, exact, options), options)
    reductions = tuple(dict.fromkeys(("contraction", *problem.reductions)))
    return replace(result or incumbent.result(), reductions=reductions)


def find_start(options: Options) -> None:
    """Run the neighbourhood search until it stalls, for a cost to beat."""
    with options.briefly(0.25, options.params.cpsat.start_seconds) as own, suppress(TooLarge):
        lns.improve(replace(own, persist=False))


def _search(problem: OnChains | ThroughChains, options: Options) -> Result | None:
    """Search under a growing cutoff, which fixes flows before any good subtree is known.

    Each finished search proves that nothing is lighter than its cutoff. Return a result once that
    is the incumbent's cost, or is more than any organization can cost.
    """
    incumbent, instance, params = problem.incumbent, problem.instance, options.params.cpsat
    if not problem.flows.reach_all():
        return Result(instance, "infeasible")
    if incumbent.meets_bound:
        return incumbent.result()
    steps = sum(map(len, instance.targets))
    problem.guess = ceiling = _whole(2 * steps * problem.priced.cost.max(initial=0) + 1e-300)
    root = ReducedCostFixing(problem.dag, problem.flows, problem.cutoff)
    offer, lowers = problem.offer if problem.can_reroute and params.uses_heuristics else None, []
    for _ in root.rounds(options, offer, gives_up=False):
        problem.raise_bound(problem.cutoff.rounded(root.lower))
        lowers.append(root.lower)
        if len(lowers) > 3 and lowers[-1] <= lowers[-3] * (1 + params.relaxation.first_gap):
            break
    lower = min(root.lower, ceiling)  # it is infinite if fixing has left no subtree
    gap, problem.guess = params.relaxation.first_gap * lower, max(lower, incumbent.bound)
    for number in range(params.relaxation.cutoffs + 1):
        is_last = number == params.relaxation.cutoffs or problem.is_small(root.flows, params)
        unit = problem.cutoff.unit
        guess = (problem.guess + gap) // unit * unit + unit if unit else problem.guess + gap
        problem.guess = ceiling if is_last else min(_whole(guess, unit), ceiling)
        problem.is_finished, gap = False, gap * params.relaxation.gap_growth
        fix_and_solve(problem, root.copy(), options)
        if not problem.is_finished or (options.any_will_do and incumbent.organization):
            return None
        if problem.cost == incumbent.cost:
            return replace(incumbent.result(), status="optimal")
        if problem.cost < problem.guess:
            return None
        if problem.guess == ceiling:
            return Result(instance, "infeasible")
    return None


def _whole(cost: float, unit: Number = 1) -> Number:
    """Return a cutoff as an int, where that is exact, so that the bounds from it are ints too."""
    is_exact = isinstance(unit, int) and unit and 1 <= cost < EXACT_LIMIT
    return math.ceil(cost) if is_exact else float(cost)
