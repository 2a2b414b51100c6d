"""Subtree pruning and regrafting with heat-bath noise, on a binary tree over the targets.

A node holds the intersection of the targets below it, as bits of twin classes. The targets cost
what they would alone, less the worth of each fork, and less the free first step of each *top*: a
node whose parent is worth nothing. Two empty leaves follow the targets. A subtree that shares
nothing goes beside the first, and the second keeps the root, which is the last node, in its place.

A move cuts out a random subtree and puts it where it saves most, after Gumbel noise is added to
each saving. That draws the place from the Boltzmann distribution. The search for it is a branch
and bound, which visits the whole tree only at worst.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numba import boolean, types
from numba.extending import intrinsic

from ..compiling import Floats, IntRows, Ints, StopFlag, compiled, compiled_entry

NONE = -1
WORD = 64  # bits
_REACH = 4.0  # noise seldom exceeds this many temperatures

Bits = Annotated[np.ndarray, types.uint64[::1]]  # a set of twin classes, in words
BitRows = Annotated[np.ndarray, types.uint64[:, ::1]]


class Tree(NamedTuple):
    parent: Ints  # NONE at the root
    children: IntRows  # two per node; NONE at a leaf
    common: BitRows  # the intersection below a node
    union: BitRows
    worth: Floats  # what it costs to form `common`


class Measure(NamedTuple):
    sizes: Floats  # per class: its weight, or its number of elements
    by_size: Floats  # the cost of forming so many elements; empty if weights are costs
    free: Floats  # per class: what a free first step saves, in descending order; or empty


class _Stack(NamedTuple):
    """The nodes that a search has yet to visit. It is allocated once, for all moves."""

    nodes: Ints
    losses: Floats  # of the forks above each, if the subtree went there


def _count_trailing_zeros(_: Any, word: Any) -> Any:
    """One instruction of the processor, for which numba has no name."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], context.get_constant(boolean, False))

    return word(word), generate


_trailing_zeros: Any = intrinsic(_count_trailing_zeros)


@compiled(inline="always")
def _worth(measure: Measure, one: Bits, other: Bits, words: Ints) -> float:
    """Return the cost of forming the intersection of two sets, which lies within these words."""
    sizes, by_size = measure.sizes, measure.by_size
    size = 0.0
    for at in words:
        word = one[at] & other[at]
        while word:
            size += sizes[WORD * at + np.int64(_trailing_zeros(word))]
            word &= word - np.uint64(1)
    return by_size[min(int(size), len(by_size) - 1)] if len(by_size) else size


@compiled()
def _free_step(measure: Measure, one: Bits, other: Bits) -> float:
    """Return the most that a free first step saves in the intersection of two sets."""
    free = measure.free
    for at in range(len(one) if len(free) else 0):
        word = one[at] & other[at]
        if word:
            return free[WORD * at + np.int64(_trailing_zeros(word))]
    return 0.0


@compiled()
def _update(tree: Tree, measure: Measure, node: int, words: Ints) -> None:
    """Recompute a fork and its ancestors, as far up as anything changes."""
    parent, children, common, union, worth = tree
    is_first = True  # its parent may be new to it, so that is recomputed in any case
    while node != NONE:
        left, right = children[node]
        common_changed = union_changed = is_first
        for at in words:
            both = common[left, at] & common[right, at]
            either = union[left, at] | union[right, at]
            common_changed |= both != common[node, at]
            union_changed |= either != union[node, at]
            common[node, at] = both
            union[node, at] = either
        if common_changed:
            worth[node] = _worth(measure, common[node], common[node], words)
        elif not union_changed:
            return
        node = parent[node]
        is_first = False


@compiled()
def _put_in_place(tree: Tree, old: int, new: int) -> None:
    above = tree.parent[old]
    side = int(tree.children[above, 1] == old)
    tree.parent[new] = above
    tree.children[above, side] = new


@compiled()
def _best_place(tree: Tree, measure: Measure, node: int, temperature: float, stack: _Stack) -> int:
    """Return the sibling beside which the subtree saves most.

    Going down, each fork passed loses what the subtree lacks. A branch is left once the losses
    outweigh all that its targets could share with the subtree.
    """
    _, children, common, union, worth = tree
    nodes, losses = stack
    own = common[node]
    words = np.flatnonzero(own)
    place = len(worth) // 2 - 1  # the first empty leaf, where it shares nothing
    best = _free_step(measure, own, own) + temperature * np.random.gumbel(0, 1)
    nodes[0] = len(worth) - 1  # the root
    losses[0] = 0
    count = 1
    while count:
        count -= 1
        here = nodes[count]
        loss = losses[count]
        needed = best - _REACH * temperature + loss  # to be shared, for a chance to win
        if worth[node] < needed or _worth(measure, union[here], own, words) <= max(needed, 0):
            continue
        shared = _worth(measure, common[here], own, words) if worth[here] else 0.0
        if shared > max(needed, 0):
            gain = shared - loss + temperature * np.random.gumbel(0, 1)
            if gain > best:
                best = gain
                place = here
        if children[here, 0] == NONE:
            continue
        for child in children[here]:
            nodes[count] = child
            losses[count] = loss + worth[here] - shared
            if len(measure.free) and not worth[here]:  # a top may lose its free step
                losses[count] += _free_step(measure, common[child], common[child])
                losses[count] -= _free_step(measure, common[child], own)
            count += 1
    return place


@compiled()
def _saving(tree: Tree, measure: Measure) -> float:
    saving = 0.0
    for node in range(len(tree.parent) - 1):  # all but the root
        if tree.children[node, 0] != NONE:
            saving += tree.worth[node]
        if not tree.worth[tree.parent[node]]:
            saving += _free_step(measure, tree.common[node], tree.common[node])
    return saving


@compiled_entry()
def anneal(
    tree: Tree, measure: Measure, moves: int, hot: float, cold: float, seed: int, stop: StopFlag
) -> float:
    """Move subtrees as the temperature falls from `hot` to `cold`. Return the tree's saving."""
    parent, children, common, _, worth = tree
    np.random.seed(seed)
    node_count = len(parent)
    words = np.arange(common.shape[1])
    stack = _Stack(np.empty(node_count + 1, np.int64), np.empty(node_count + 1))
    for node in range(node_count):
        worth[node] = _worth(measure, common[node], common[node], words)

    for move in range(moves):
        if stop[0]:
            break
        node = np.random.randint(node_count)
        if not worth[node]:
            continue
        # Prune the subtree, and its fork with it.
        fork = parent[node]
        old_sibling = children[fork, 0] + children[fork, 1] - node
        _put_in_place(tree, fork, old_sibling)
        _update(tree, measure, parent[fork], words)
        # Regraft both.
        temperature = hot * (cold / hot) ** (move / moves)
        sibling = _best_place(tree, measure, node, temperature, stack)
        _put_in_place(tree, sibling, fork)
        children[fork, 0] = sibling
        children[fork, 1] = node
        parent[sibling] = fork
        _update(tree, measure, fork, words)
    return _saving(tree, measure)
