"""Subtree pruning and regrafting with heat-bath noise, on a binary tree over the targets.

A node holds the intersection of the targets below it, as bits of twin classes. The targets cost
what they would alone, less the worth of each fork, and less the free first step of each *top*: a
node whose parent is worth nothing. Two empty leaves follow the targets. A subtree that shares
nothing goes beside the first, and the second keeps the root, which is the last node, in its place.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import boolean
from numba.extending import intrinsic

from ..compiling import compiled

NONE = -1
_TREE = "Tuple((i8[::1], i8[:, ::1], u8[:, ::1], u8[:, ::1], f8[::1]))"
_MEASURE = "Tuple((f8[::1], f8[::1], f8[::1]))"
_REACH = 4.0  # noise seldom exceeds this many temperatures


class Tree(NamedTuple):
    parent: np.ndarray  # NONE at the root
    children: np.ndarray  # two per node; NONE at a leaf
    common: np.ndarray  # the intersection below a node
    union: np.ndarray
    worth: np.ndarray  # what it costs to form `common`


class Measure(NamedTuple):
    sizes: np.ndarray  # per class: its weight, or its number of elements
    by_size: np.ndarray  # the cost of forming so many elements; empty if weights are costs
    free: np.ndarray  # per class: what a free first step saves, in descending order; or empty


def _count_trailing_zeros(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], context.get_constant(boolean, False))

    return word(word), generate


_trailing_zeros: Any = intrinsic(_count_trailing_zeros)


@compiled(inline="always")
def _worth(measure: Any, one: np.ndarray, other: np.ndarray, words: np.ndarray) -> float:
    """Return the cost of forming the intersection of two sets, which lies within these words."""
    sizes, by_size, _ = measure
    size = 0.0
    for at in words:
        word = one[at] & other[at]
        while word:
            size += sizes[64 * at + np.int64(_trailing_zeros(word))]
            word &= word - np.uint64(1)
    return by_size[min(int(size), len(by_size) - 1)] if len(by_size) else size


@compiled()
def _free_step(measure: Any, one: np.ndarray, other: np.ndarray) -> float:
    free = measure[2]
    for at in range(len(one) if len(free) else 0):
        word = one[at] & other[at]
        if word:
            return free[64 * at + np.int64(_trailing_zeros(word))]
    return 0.0


@compiled()
def _update(tree: Any, measure: Any, node: int, words: np.ndarray) -> None:
    """Recompute a fork and its ancestors, as far up as anything changes."""
    parent, children, common, union, worth = tree
    is_first = True
    while node != NONE:
        left, right = children[node]
        common_changed = union_changed = is_first
        for at in words:
            both, either = common[left, at] & common[right, at], union[left, at] | union[right, at]
            common_changed |= both != common[node, at]
            union_changed |= either != union[node, at]
            common[node, at], union[node, at] = both, either
        if common_changed:
            worth[node] = _worth(measure, common[node], common[node], words)
        elif not union_changed:
            return
        node, is_first = parent[node], False


@compiled()
def _put_in_place(tree: Any, old: int, new: int) -> None:
    parent, children = tree[:2]
    parent[new] = parent[old]
    children[parent[old], int(children[parent[old], 1] == old)] = new


@compiled()
def _best_place(
    tree: Any, measure: Any, node: int, temperature: float, stack: np.ndarray, losses: np.ndarray
) -> int:
    """Return the sibling beside which the subtree saves most.

    Going down, each fork passed loses what the subtree lacks. A branch is left once the losses
    outweigh all that its targets could share with the subtree.
    """
    _, children, common, union, worth = tree
    own, words = common[node], np.flatnonzero(common[node])
    best = _free_step(measure, own, own) + temperature * np.random.gumbel(0, 1)
    place, stack[0], losses[0], count = len(worth) // 2 - 1, len(worth) - 1, 0, 1
    while count:
        count -= 1
        here, loss = stack[count], losses[count]
        floor = best - _REACH * temperature + loss
        if worth[node] < floor or _worth(measure, union[here], own, words) <= max(floor, 0):
            continue
        shared = _worth(measure, common[here], own, words) if worth[here] else 0.0
        if shared > max(floor, 0):
            gain = shared - loss + temperature * np.random.gumbel(0, 1)
            if gain > best:
                best, place = gain, here
        if children[here, 0] == NONE:
            continue
        for child in children[here]:
            stack[count], losses[count] = child, loss + worth[here] - shared
            if len(measure[2]) and not worth[here]:
                losses[count] += _free_step(measure, common[child], common[child])
                losses[count] -= _free_step(measure, common[child], own)
            count += 1
    return place


@compiled(f"f8({_TREE}, {_MEASURE}, i8, f8, f8, i8, u1[::1])")
def anneal(
    tree: Any, measure: Any, moves: int, hot: float, cold: float, seed: int, stop: np.ndarray
) -> float:
    """Move subtrees as the temperature falls from `hot` to `cold`. Return the tree's saving."""
    parent, children, common, _, worth = tree
    np.random.seed(seed)
    nodes, words = len(parent), np.arange(common.shape[1])
    stack, losses = np.empty(nodes + 1, np.int64), np.empty(nodes + 1)
    for node in range(nodes):
        worth[node] = _worth(measure, common[node], common[node], words)
    for move in range(moves):
        if stop[0]:
            break
        node = np.random.randint(nodes)
        if not worth[node]:
            continue
        fork = parent[node]
        _put_in_place(tree, fork, children[fork, 0] + children[fork, 1] - node)
        _update(tree, measure, parent[fork], words)
        temperature = hot * (cold / hot) ** (move / moves)
        sibling = _best_place(tree, measure, node, temperature, stack, losses)
        _put_in_place(tree, sibling, fork)
        children[fork, 0], children[fork, 1], parent[sibling] = sibling, node, fork
        _update(tree, measure, fork, words)
    saving = 0.0
    for node in range(nodes - 1):
        saving += worth[node] if children[node, 0] != NONE else 0.0
        saving += 0.0 if worth[parent[node]] else _free_step(measure, common[node], common[node])
    return saving
