"""The search on H that the chains guide, for where the lightest tree of chains has no layout.

It bounds, fixes and branches on the chains, but has CP-SAT solve H with the real encoders. Each
target may take only steps of the chains that it has left. An organization costs at least its image,
plus what one of its chains costs over the edge for it. So a chain may be dearer than its edge by no
more than the bound of that flow leaves below the cutoff.
"""

import sys
from dataclasses import replace

import numpy as np

from ...problem.tolerances import FIXING_MARGIN
from ..chains.chain_steps import steps_of_chains
from ..chains.expansion import Expansion
from ..clock import Clock
from ..contract import Options
from ..cpsat.problem import Outcome, Report, SteinerProblem
from ..steiner.cutoff import Cutoff
from ..steiner.dag import Flows
from .rising_cutoff import search_under_rising_cutoff
from .search import HybridProblem

_FINITE = sys.float_info.max / 4  # a cutoff to which costs can still be added


def search_through_chains(
    on_h: SteinerProblem, expansion: Expansion, flows: Flows, options: Options, report: Report
) -> Outcome:
    h, chains = on_h.dag, expansion.dag
    all_steps = h.flows(options.clock)

    def steps_left(flows: Flows, cutoff: float, clock: Clock) -> Flows:
        upper = min(cutoff * (1 + FIXING_MARGIN), _FINITE)
        slack = np.maximum(upper - (0 if flows.if_used is None else flows.if_used), 0)
        most = (chains.cost[flows.edge] + slack) * (1 + FIXING_MARGIN)
        starts = expansion.origin[chains.tail[flows.edge]]
        ends = expansion.origin[chains.head[flows.edge]]
        only = {}
        for target, terminal in clock.checking(enumerate(h.terminals.tolist())):
            steps = all_steps.edge[all_steps.span(target)]
            own = flows.span(target)
            only[terminal] = np.zeros(len(h.tail), bool)
            only[terminal][steps] = steps_of_chains(
                h.tail[steps], h.head[steps], h.cost[steps], starts[own], ends[own], most[own]
            )
        return h.flows(clock, only)

    params = options.params.cpsat
    problem = HybridProblem(
        # A subtree that is kept would be the next model's hint, whose steps it may not have.
        exact=replace(on_h, is_worth_taking=lambda edges: True),
        cutoff=Cutoff(chains, on_h.cutoff.cost_to_beat),
        offer=None,
        branches_above=params.relaxation.few_chains,
        translate=steps_left,
    )
    is_small = len(all_steps.edge) <= params.small_model
    return search_under_rising_cutoff(problem, flows, lambda _: is_small, options, report)
