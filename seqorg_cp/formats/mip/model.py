"""An instance's program: the plain CP-SAT model on H, with the true prices as its objective.

Nothing is reduced or rounded. Its solutions are the organizations that keep the constraints, each
at its own cost. That includes the tolerance on limits that are no integers, which the CP-SAT model
states in integers (cpsat/sums.py).
"""

import json
from collections.abc import Iterable

import numpy as np

from ...problem.errors import InputError, TooLarge
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...solvers.clock import Clock
from ...solvers.cpsat.encoders import allowed_edges, encode_built_in
from ...solvers.cpsat.subsets import SubsetGraph, steps_by_target
from ...solvers.cpsat.tree import TreeModel
from ...solvers.steiner.dag import Dag, Flows
from ...version import VERSION
from .digits import BASE, in_short_digits
from .precision import require_distinguishable
from .program import Program, Row, Variable
from .rows import rows_of

MAX_FLOWS = 500_000
_MAX_UNFILTERED = 2_500_000  # steps, of which some may be barred: they are listed to find out

_GUIDE = f"""\
The optimum is the least cost of an organization. To confirm it, set the solver's gaps to 0.
The tree is made of the variables add_... that are 1. Numbers in their names are elements:
  add_3           the first step that takes element 3
  add_3_to_1_2    the step that adds element 3 to the group of the elements 1 and 2
  formed_1_2      that group is formed (where only one step can form it, there is no such variable)
  path_4_add_...  that step is on the way to target 4 (likewise, where only one target can take it)
  aux_...         serves a constraint
  carry_...       a long sum is added up in digits of base {BASE}, with a row and a carry for each\
"""


def program_of(instance: Instance) -> Program:
    h, dag, flows = _allowed_part_of_h(instance)
    edges = np.unique(flows.edge).tolist()  # they are sorted by head
    prices = {edge: instance.cost(*h.step(dag, edge)) for edge in edges}
    if flows.reach_all():
        ends = dag.tail[edges].tolist(), dag.head[edges].tolist()
        priced = list(zip(*ends, prices.values(), strict=True))
        require_distinguishable(priced, dag.terminals.tolist())
    for rule in instance.rules:  # last, so that its advice leads to no other refusal
        raise InputError(
            f'an MPS or LP file cannot hold the rule "{rule}". If it limits a sum, make it a Limit'
        )
    comments = _comments(instance)
    placeholder = [Variable("zero", least=0, most=0)]
    if not instance.targets:
        return Program(comments, placeholder, [Row("no_target", {}, "=", 0)])
    if not flows.reach_all():
        comments.append("Some target has no order of allowed steps, so there is no organization.")
        return Program(comments, placeholder, [Row("target", {}, ">=", 1)])

    tree = TreeModel(dag, flows, Clock())
    encode_built_in(tree, h)
    variables = _variables(tree, h, prices)
    rows: list[Row] = []
    for constraint in tree.cp.proto.constraints:
        for row in rows_of(constraint):
            rows += in_short_digits(row, variables)
    return Program(comments, variables, rows)


def _allowed_part_of_h(instance: Instance) -> tuple[SubsetGraph, Dag, Flows]:
    may_bar_steps = instance.step_filters or not instance.cost.has_formula
    _limit_steps(
        steps_by_target(instance), _MAX_UNFILTERED if may_bar_steps else MAX_FLOWS, "steps"
    )
    try:
        h = SubsetGraph(instance, Clock())
    except TooLarge as refusal:  # its advice is about solving
        raise TooLarge(f"H is too large for an MPS or LP file: {refusal.limit}") from None
    dag = h.dag.select(np.flatnonzero(allowed_edges(h)))
    flows = h.flows_in(dag)
    _limit_steps(len(flows.edge), MAX_FLOWS, "allowed steps")
    return h, dag, flows


def _limit_steps(count: int, most: int, what: str) -> None:
    if count > most:
        raise TooLarge(
            f"H is too large for an MPS or LP file, which is written for at most {most:,} {what} "
            "inside the targets (a target of k elements has k·2^(k−1) steps)"
        )


def _variables(tree: TreeModel, h: SubsetGraph, prices: dict[int, Number]) -> list[Variable]:
    """Return CP-SAT's variables in its own order. One that has several roles is named as a step."""
    numbers = _element_numbers(h.instance)
    groups = {vertex: _joined(numbers, h.group(vertex)) for vertex in tree.formed}
    steps = {}
    for edge, tail in tree.tail.items():
        first_step = f"add_{_joined(numbers, tree.dag.adds(edge))}"
        steps[edge] = f"{first_step}_to_{groups[tail]}" if tail in groups else first_step

    names = {formed.index: f"formed_{groups[vertex]}" for vertex, formed in tree.formed.items()}
    for target, flow in enumerate(tree.flow, 1):
        names |= {on_path.index: f"path_{target}_{steps[edge]}" for edge, on_path in flow.items()}
    names |= {taken.index: steps[edge] for edge, taken in tree.taken.items()}
    costs = {taken.index: prices[edge] for edge, taken in tree.taken.items()}

    variables = []
    for place, variable in enumerate(tree.cp.proto.variables):
        least, most = variable.domain  # no encoding leaves holes in a domain
        name = names.get(place, f"aux_{place}")
        variables.append(Variable(name, least, most, costs.get(place, 0)))
    return variables


def _element_numbers(instance: Instance) -> dict[str, int]:
    """Numbers stand for the elements, whose own names may be illegal in either format."""
    return {element: number for number, element in enumerate(instance.elements, 1)}


def _joined(numbers: dict[str, int], group: Iterable[str]) -> str:
    return "_".join(str(numbers[element]) for element in sorted(group))


def _comments(instance: Instance) -> list[str]:
    """The user's words are quoted as in JSON, which leaves only printable ASCII."""
    comments = [f"Optimal sequential organization, written by seqorg-cp {VERSION}"]
    comments += _GUIDE.splitlines()
    if instance.name:
        comments.append(f"instance: {json.dumps(instance.name)}")
    numbers = _element_numbers(instance)
    for element, number in numbers.items():
        comments.append(f"element {number}: {json.dumps(element)}")
    for number, target in enumerate(instance.targets, 1):
        comments.append(f"target {number}: {_joined(numbers, target)}")
    for number, constraint in enumerate(instance.constraints, 1):
        comments.append(f"constraint {number}, {constraint.kind}: {json.dumps(str(constraint))}")
    return comments
