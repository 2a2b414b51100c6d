"""The lightest subtree of one graph: our own narrowing first, then CP-SAT or splitting."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ....problem.errors import SolverError, inexact_integers
from ....problem.numbers import Number
from ...clock import Clock, Stopped, side_by_side, usable_cores
from ...contract import Options
from ..graph.dag import Dag, Flows
from ..model import engine
from ..model.tree import TreeModel
from ..model.weighing import Weighed
from ..presolve.fixing import Narrowing
from .proof import REDUCED_COSTS, Proof
from .racing import CORE_GUIDED, Search, race
from .splitting import Splitting
from .tactics import Tactics, tactics_for


def prove(proof: Proof, options: Options) -> None:
    """Search until the proof is finished, or the time is up."""
    with suppress(Stopped):
        flows = proof.dag.flows(options.clock)
        if not flows.reach_all():
            proof.reductions += ("reachability",)
            proof.conclude(math.inf)
            return
        if options.poor_start or options.any_will_do:
            _take_any(proof, flows, options)
        if proof.is_finished or options.any_will_do:
            return
        if options.reduce and len(flows.edge) and (proof.is_plain or proof.cost < math.inf):
            _narrow_and_solve(proof, flows, options)
        else:
            _solve_whole(proof, flows, options)


def _take_any(proof: Proof, flows: Flows, options: Options) -> None:
    if proof.is_plain:
        proof.offer(np.unique(flows.edge))  # an arbitrary edge into each vertex
        return
    tree = proof.model(flows, options.clock)
    tree.cp.clear_objective()

    def search(parameters: Mapping[str, Any], clock: Clock) -> bool:
        answer = engine.run(tree.cp, parameters, clock)
        if answer.values is not None:
            proof.offer(tree.chosen(answer.values))
        elif answer.proven and proof.cost == math.inf:
            proof.conclude(math.inf)
        return answer.proven

    race(search, len(flows.edge), options)


def _narrow_and_solve(proof: Proof, flows: Flows, options: Options) -> None:
    tactics, root = tactics_for(options), Narrowing.of(proof.dag, flows, proof.goal)
    proof.reductions += (REDUCED_COSTS,)
    offer = proof.offer if proof.is_plain and tactics.reroutes else None
    for _ in root.rounds(options.clock, offer, len(root.shares) > tactics.dual_ascent_from):
        proof.raise_bound(proof.goal.rounded(root.lower))
    is_steered = options.parameters.keys() - {"log_search_progress"}  # by the user
    if not root.flows.reach_all():
        proof.conclude(math.inf)
        return
    if proof.is_plain and not is_steered and not root.is_spent:
        if len(root.shares) <= tactics.small_model:
            _briefly(proof, root.flows, {}, options.clock, tactics.lp_alone)
        if not proof.is_finished:
            _split(proof, root, tactics, options.clock)
    _solve_whole(proof, root.flows, options)  # after splitting, only if rounding is in the way


def _solve_whole(proof: Proof, flows: Flows, options: Options) -> None:
    """Leave it to CP-SAT, and again if a better cost lets the rounding be finer."""
    before = None
    while proof.cost != before and not proof.is_finished:
        before = proof.cost
        if not race(_search(proof, flows, options.clock), len(flows.edge), options):
            return
    if not proof.is_finished and proof.must_be_exact:
        raise inexact_integers("cpsat")


def _split(proof: Proof, root: Narrowing, tactics: Tactics, clock: Clock) -> None:
    proof.reductions += ("splitting",)
    offer = proof.offer if tactics.reroutes else None
    splitting = Splitting(root, offer, partial(_solve_part, proof), tactics)

    def by_splitting(clock: Clock) -> bool:
        splitting.work(clock, lambda: proof.raise_bound(proof.goal.rounded(splitting.lower)))
        proof.conclude(splitting.lower)
        return True

    def by_cores_first(clock: Clock) -> bool:
        if len(root.shares) <= tactics.small_model:
            _briefly(proof, root.flows, CORE_GUIDED, clock, tactics.cores_first)
        return proof.is_finished or (usable_cores() > 1 and by_splitting(clock))

    side_by_side(clock, [by_splitting, by_cores_first][: tactics.threads])


def _solve_part(proof: Proof, dag: Dag, flows: Flows, clock: Clock) -> Number | None:
    """Find the part's lightest subtree if it beats the cost, and return the part's bound."""
    model = Weighed(tree := TreeModel(dag, flows, clock), proof.cost)
    model.cut_off(proof.cost)
    answer = engine.run(tree.cp, {}, clock)
    if answer.values is not None:
        proof.offer(tree.chosen(answer.values))
    return model.proven_bound(answer) if answer.proven else None


def _briefly(
    proof: Proof, flows: Flows, parameters: Mapping[str, Any], clock: Clock, seconds: float
) -> None:
    search = _search(proof, flows, clock)
    with clock.part(most=seconds) as moment, suppress(Stopped):
        search(parameters, moment)


def _search(proof: Proof, flows: Flows, clock: Clock) -> Search:
    """Build the model on these flows, and return the function that runs CP-SAT on it."""
    model = Weighed(tree := proof.model(flows, clock), proof.cost)
    if proof.goal.upper < proof.goal.weight:  # else the hint is a solution, and does more good
        model.cut_off(proof.cost)

    def on_the_way(values: list[int]) -> None:
        with proof.known.noting_rejections():
            proof.offer(tree.chosen(values))

    def search(parameters: Mapping[str, Any], clock: Clock) -> bool:
        answer = engine.run(
            tree.cp, parameters, clock, on_the_way, lambda b: proof.raise_bound(model.as_cost(b))
        )
        if not answer.proven:
            return False
        if answer.values is not None:
            proof.take(tree.chosen(answer.values))  # the optimum must pass a rule's check
        elif proof.is_plain and not model.is_cut:
            raise SolverError("CP-SAT calls a model infeasible that has a known solution")
        proof.conclude(model.proven_bound(answer))
        return True

    return search
