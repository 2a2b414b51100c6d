"""The search for a proof: fixing at the root, then branch and bound, against the incumbent."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from .. import checker
from ..problem.organization import untangle
from ..solvers.clock import Clock, Stopped, side_by_side, usable_cores
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.lagrangian.branch_and_bound import BranchAndBound
from ..solvers.lagrangian.fixing import Offer
from ..solvers.params import CpsatParams
from ..solvers.steiner.dag import Dag
from ..solvers.steiner.reductions import contract_private_vertices
from .certificate import Proven, bound_of_zero, certificate_of
from .goal import ExactCutoff, Goal
from .recording import Ledger, Node, RecordedFixing
from .statement import Statement, too_large_to_certify
from .tree import listed_nodes, proven_length

_SECONDS_PER_BYTE = 1e-7  # to write and pack it
# Of the checker's limits: it also gets the instance and the open nodes' last rounds. And a proof
# that is given up there is still small enough to mail, at under 20 MB packed.
_SHARE_OF_LIMITS = 0.4


class _StoppableGraph(checker.Graph):
    def __init__(self, statement: Statement, clock: Clock) -> None:
        self._clock = clock
        super().__init__(statement.as_read, statement.graph)

    def grown_to(self, pairs: int) -> None:
        self._clock.check()
        super().grown_to(pairs)


def prove(statement: Statement, options: Options) -> Proven | None:
    """Prove the incumbent optimal, or as high a bound as the time allows.

    The incumbent gets each bound, and any better organization. Return None if the time is up before
    there is an organization, or a proof that there is none.
    """
    incumbent = options.incumbent
    try:
        graph = _StoppableGraph(statement, options.clock)
        dag = _dag_of(graph, statement.as_read)
        if incumbent.organization is None:
            flows = dag.flows(options.clock)
            if not flows.reach_all():  # the checker sees that for itself
                return Proven(certificate_of(statement, incumbent, None, 0, [{}]), is_complete=True)
            _offer(dag, np.unique(flows.edge), incumbent)
    except checker.Malformed as limit:
        raise too_large_to_certify(limit) from None
    except Stopped:
        return bound_of_zero(statement, incumbent)

    goal = Goal(incumbent, statement.as_read, graph.unit())
    root = _search(dag, graph, goal, statement, options) if goal.cost else Node()
    claim = goal.claim_for(proven_length(root))
    nodes = listed_nodes(root, goal.longest_cheap_tree(claim))
    incumbent.raise_bound(claim, "prover")
    certificate = certificate_of(statement, incumbent, claim, goal.exponent, nodes)
    return Proven(certificate, goal.is_met_by(claim))


def _dag_of(graph: checker.Graph, instance: checker.Instance) -> Dag:
    """Return the graph without its costs."""

    def adds(edge: int) -> list[str]:
        added = graph.groups[graph.head[edge]] ^ graph.groups[graph.tail[edge]]
        heaviest_first = sorted(checker.places_of(added), key=instance.weights.__getitem__)[::-1]
        return [instance.elements[place] for place in heaviest_first]

    tail, head = np.array(graph.tail, np.int64), np.array(graph.head, np.int64)
    return Dag(tail, head, np.zeros(len(tail)), np.array(graph.terminals, np.int64), adds)


def _offer(dag: Dag, edges: np.ndarray, incumbent: Incumbent) -> None:
    orders = untangle(dag.orders(edges))  # long edges can cross
    incumbent.offer(incumbent.instance.name_orders(orders), "prover")


def _search(
    uncontracted: Dag, graph: checker.Graph, goal: Goal, statement: Statement, options: Options
) -> Node:
    """The checker does not contract, but gives an edge that one terminal can take its whole length.
    So the shortest way through such edges is, to both of us, one edge without a multiplier.
    """
    incumbent, clock = options.incumbent, options.clock
    prover = options.params.prover
    effort = CpsatParams(fixing=prover.fixing, branch_and_bound=prover.branch_and_bound)
    params = replace(options.params, cpsat=effort)
    too_long = int(goal.cost * goal.scale) + 1  # a shorter edge is safe, and keeps the floats exact
    lengths = np.array([min(length, too_long) for length in graph.lengths(goal.scale)], float)
    dag = contract_private_vertices(replace(uncontracted, cost=lengths))
    cutoff = ExactCutoff(dag, goal)
    ledger = Ledger(uncontracted, params.prover)
    room = min(checker.MAX_BYTES, 2 * (checker.MAX_BYTES - statement.size))  # the share is < 1/2

    def offer(edges: np.ndarray) -> None:
        edges = dag.pruned(edges)
        if cutoff.keep(edges) and dag.weight(edges) <= cutoff.worth_finding:
            _offer(dag, edges, incumbent)

    def go_on_from(length: float) -> None:
        incumbent.raise_bound(goal.claim_for(length), "prover")
        fullness = max(ledger.bytes / (room or 1), ledger.pairs / checker.MAX_WORK)
        must_be_written = ledger.bytes * _SECONDS_PER_BYTE > clock.remaining
        if fullness > _SHARE_OF_LIMITS or must_be_written:
            raise Stopped

    node = Node()
    with suppress(Stopped):
        root = RecordedFixing(dag, dag.flows(clock), cutoff, ledger)
        node = root.node
        root.aim = cutoff.upper
        root.is_patient = True
        for _ in root.rounds(params, clock, offer):
            go_on_from(root.lower)
        root.is_patient = False
        if not root.is_closed:
            _branch(root, offer, go_on_from, replace(options, params=params))
    return node


def _branch(
    root: RecordedFixing, offer: Offer, go_on_from: Callable[[float], None], options: Options
) -> None:
    """No node goes to CP-SAT, which gives no proof."""
    nodes = BranchAndBound(root, offer, lambda *_: None, options.params)

    def work(delay: float, clock: Clock) -> bool:
        clock.wait(delay)
        with suppress(Stopped):
            nodes.work(clock, lambda: go_on_from(nodes.lower))
        return True

    delays = [0, options.params.auto.head_start][: usable_cores()]
    side_by_side(options.clock, [partial(work, delay) for delay in delays])
