"""The relaxation on intersections: which constraints it may hold together, and why.

The cost is `unit`, `size` or `element`, so a chain from g up to h costs W(h) − W(g), where W grows
with g, less a saving at the root that grows with h. The relaxation holds either

(A) every `before`; every required group as formed, and the first also as passed by a target;
    and every sum that `survives_the_move`: those per element, those under a cost of these three
    kinds, and the counts of branch points, of layers, and of fanouts over 0 or 1; or
(B) every `before`; every required group as formed; and one `forbid`.

All else is left out, which can only lower the bound.

Theorem: every organization has an image in it, a feasible tree that costs no more.

1. *Move.* The nodes of the organization are its root, forks and *members*: targets and required
   groups. The *generators* are the members, and t − b for each `before` a, b and target t with
   both. Label each node g but the root with φ(g), the intersection of the generators that hold it.
   Members keep their sets, and g ⊆ h gives φ(g) ⊆ φ(h). A node with k children adds (1 − k)·W to
   the cost and leaves stay, so the cost does not grow; the same goes for a budget. The steps that
   add an element e are a budget too: e weighs 1, others 0, and first steps are charged. An order to
   t still costs W(t), less a saving that has not shrunk. Merge a node into its parent if they get
   one label: that parent was a fork, so no order gains a layer, and there are no more forks.
   A node that lacks a, on the way to a target t with a and b, lies in t − b. So does its label,
   and no edge adds a to a set with b.
2. *A fork {c} that is no member* may be spared by a count, and must stay so. Where a count of (A)
   `spares_singles`, it is treated first and gets no φ. Under a sum per element it stays {c},
   or each child might add c again; the graph has it, since two targets hold c. Otherwise,
   if first steps are free under every cost, hang its children on the root; and if not, label it
   {c'}, where c' is no lighter and is in all generators that hold c; the graph has one such c',
   perhaps c itself. Then c' is in each child's label. It waits for no element of a target t through
   {c}: c comes first in t, and for another c', t − c' would be a generator with c and without c'.
3. *Copy.* The result is a tree, but nodes in different branches may share a label. Each of its
   paths is a path of layered copies, as amounts are only rounded down. Take the union of these
   paths, and keep one edge into each copy. What is left reaches every terminal, and being a subset
   it costs no more and keeps every limit on the whole tree.
4. *One need.* That choice of parents changes paths, so it can serve only one demand on them. Either
   it keeps the path through the first required group; or it is a shortest-path tree for one limit
   on each order, and then every path keeps that limit unrounded. A limit whose layers needed no
   rounding holds on every path anyway.
5. *Forbid F,* in (B). Let y be the lightest element of F that some fork with the label F lacks, and
   g a topmost such fork that lacks y. Let x be y if that is the a of a `before`, and else the
   lightest element that is in the same generators as y and is no such a. Hang the children of all
   other forks with the label F on g, drop what then leads to no member, and take x out of the
   labels of g and its ancestors. No member above g holds x, as it lacks y. A relabelled node holds
   its own set, or that with y in place of x, so neither W nor the saving is less than for that set.
   And F − x weighs at least as much as any of those forks. So the count in 1 holds. If x is the a
   of a `before`, these nodes lack a, and by 1 their labels hold no b of a target with both.
   But every child of g may now add x, so (B) holds no sum per element, nor any other budget.
"""

import numpy as np

from ...problem.groups import Group
from ...problem.instance import Instance, required_groups, sums_of
from ..clock import Clock
from ..params import RelaxationParams
from .closure import Closure
from .expansion import Expansion
from .resources import resource_of


def relaxation_on_intersections(
    instance: Instance, forbidden: Group | None, params: RelaxationParams, clock: Clock
) -> Expansion | None:
    """Return (B) for a forbidden group, or else (A); or None if that would hold no constraint."""
    closure = Closure(instance, forbidden, clock)
    required = required_groups(instance)
    if forbidden:
        chains = closure.chains([])
        return Expansion(closure, chains, resources=[], formed=required, passed=[], params=params)

    sums = [each for each in sums_of(instance) if each.survives_the_move]
    if not (sums or required or closure.befores):
        return None
    any_width = np.full(len(closure.sizes), np.inf)  # as merged forks are wider
    resources = [
        resource_of(each, closure, clock)._replace(most_out=any_width)
        for each in sums
        if not each.per_element
    ]
    chains = closure.chains(resources)
    passed, formed = required[:1], required[1:]  # by step 4, only one can be held to a path
    return Expansion(
        closure, chains, resources, formed, passed, params, forks_merge=True, limits_additions=True
    )
