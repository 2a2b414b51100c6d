"""What is wrong with a candidate's reply: its orders, its table or its cost, in that order."""

import math

from ...problem.errors import InvalidOrganization, SolverError
from ...problem.numbers import Number, show
from ...problem.verifier import verified
from ..candidate.reply import Reply
from ..candidate.request import Request
from ..record import CandidateKind, Word
from .candidate_numbers import contradiction, matches
from .runs import SolverRun
from .solvers import ComparedSolvers
from .table_check import Unchecked, first_wrong_entry
from .verdict import Verdict

_SAYS = {"exact": "says", "heuristic": "says it can reach", "bound": "gives the lower bound"}


def judge_reply(
    reply: Reply,
    kind: CandidateKind,
    request: Request,
    runs: list[SolverRun],
    solvers: ComparedSolvers,
) -> Verdict | None:
    """Return None if nothing is wrong, and nothing is left in doubt."""
    if reply.value is None:
        word: Word = "undecided" if reply.symptom in ("hangs", "starves") else "disagreed"
        symptom = f"{reply.symptom} {reply.kind}".strip()
        return Verdict(word, f"the candidate {reply.problem}", symptom)

    on_table = _judge_table(reply, request, solvers) if kind == "exact" else None
    is_table_wrong = on_table is not None and on_table.word == "disagreed"
    try:
        on_orders = _judge_cost_of_orders(reply, request)
    except InvalidOrganization as fault:
        reason = f"the candidate's answer is invalid, as its orders are no organization: {fault}"
        if on_table and is_table_wrong:  # its entry may be the cause
            return on_table._replace(reason=f"{reason}; {on_table.reason}")
        return Verdict("disagreed", reason, f"orders: {fault.kind}")
    if is_table_wrong:
        return on_table
    if kind == "bound":  # it does not claim to be the cost of its orders
        on_orders = None

    against = contradiction(reply.value, kind, runs, request.cost.true_cost.is_integral)
    if against:
        besides = f"; {on_orders.reason}" if on_orders else ""
        reason = f"the candidate {_SAYS[kind]} {show(reply.value)}, but {against}{besides}"
        return Verdict("disagreed", reason, _symptom_of_cost(reply.value, runs))
    return on_orders or on_table


def left_unchecked(reply: Reply, kind: CandidateKind) -> list[str]:
    """Say what the agreement of a heuristic or a bound does not cover."""
    remarks = []
    if kind == "heuristic" and reply.orders is None and reply.value != math.inf:
        remarks.append("came without orders, so nothing shows that the heuristic reaches its cost")
    if kind != "exact" and reply.table:
        remarks.append("came with a table, which is checked only for an exact candidate")
    return remarks


def _judge_table(reply: Reply, request: Request, solvers: ComparedSolvers) -> Verdict | None:
    if not reply.table:
        return None
    try:
        return first_wrong_entry(request, reply.table, solvers)
    except SolverError as fault:
        return Verdict("disagreed", str(fault), "solver")
    except Unchecked as why:
        return Verdict("undecided", f"the candidate's table was not checked: {why}")


def _judge_cost_of_orders(reply: Reply, request: Request) -> Verdict | None:
    """Raise InvalidOrganization if they have none."""
    if reply.orders is None or reply.value is None:
        return None
    orders = dict(zip(request.names, reply.orders, strict=True))
    cost = verified(request.instance, orders).cost
    if matches(reply.value, cost, request.cost.true_cost.is_integral):
        return None
    reason = f"the candidate's orders cost {show(cost)}, not the {show(reply.value)} that it says"
    return Verdict("disagreed", reason, "orders: cost")


def _symptom_of_cost(wrong: Number, runs: list[SolverRun]) -> str:
    if wrong == math.inf:
        return "is infinite"
    costs = [run.result.cost for run in runs if run.result and run.result.cost is not None]
    return "is too high" if wrong > min(costs, default=math.inf) else "is too low"
