"""The inner loop of every table: the best split of each sub-family in two.

A table over k targets is indexed by bit masks, and has about 3^k/2 splits in all. A mask's parts
are smaller numbers, so one pass upwards closes it. To see each split once, the first part never
takes the lowest bit.
"""

import numpy as np

from ..compiling import Floats, StopFlag, compiled, compiled_entry


def split_count(size: int) -> int:
    """Return the number of splits that closing a table over `size` targets compares."""
    return (3**size + 1) // 2 - 2**size


@compiled_entry()
def best_split(table: Floats, family: int) -> tuple[float, int]:
    """Return the least table[s1] + table[s2] over the splits of the family, and its s1."""
    least = np.inf
    best = 0
    rest = family & (family - 1)
    part = rest
    while part:
        value = table[part] + table[family ^ part]
        if value < least:
            least = value
            best = part
        part = (part - 1) & rest
    return least, best


@compiled(inline="always")
def _eight(t: Floats, start: int) -> tuple[float, ...]:
    at = start & 0x7FFFFFF8  # changes nothing, but tells the compiler that no index is negative
    return t[at], t[at + 1], t[at + 2], t[at + 3], t[at + 4], t[at + 5], t[at + 6], t[at + 7]


@compiled(fastmath={"nnan", "nsz"})
def _best_splits_of_block(table: Floats, block: int) -> tuple[float, ...]:
    """Split the eight families block + 0..7 at once, where both parts hold some of `block`.

    Written out, the 27 ways to share the three low bits stay in registers.
    """
    c0 = c1 = c2 = c3 = c4 = c5 = c6 = c7 = np.inf
    rest = block & (block - 1)
    part = rest
    while part:
        a0, a1, a2, a3, a4, a5, a6, a7 = _eight(table, part)
        b0, b1, b2, b3, b4, b5, b6, b7 = _eight(table, block ^ part)
        c0 = min(c0, a0 + b0)
        c1 = min(c1, min(a0 + b1, a1 + b0))
        c2 = min(c2, min(a0 + b2, a2 + b0))
        c4 = min(c4, min(a0 + b4, a4 + b0))
        c3 = min(c3, min(a0 + b3, a1 + b2, a2 + b1, a3 + b0))
        c5 = min(c5, min(a0 + b5, a1 + b4, a4 + b1, a5 + b0))
        c6 = min(c6, min(a0 + b6, a2 + b4, a4 + b2, a6 + b0))
        c7 = min(c7, min(a0 + b7, a1 + b6, a2 + b5, a3 + b4, a4 + b3, a5 + b2, a6 + b1, a7 + b0))
        part = (part - 1) & rest
    return c0, c1, c2, c3, c4, c5, c6, c7


@compiled_entry()
def merge_splits(table: Floats, shared: Floats, stop: StopFlag) -> None:
    """Lower each table[s] to the least table[s1] + table[s2] − shared[s], in O(3^k).

    An empty `shared` counts 0.
    """
    for family in range(3, min(len(table), 8)):
        saving = shared[family] if len(shared) else 0.0
        table[family] = min(table[family], best_split(table, family)[0] - saving)
    for block in range(8, len(table), 8):
        if stop[0]:
            return
        across = _best_splits_of_block(table, block)
        for low in range(8):
            least = across[low]
            part = low
            while part:  # the splits that leave `block` whole
                least = min(least, table[part] + table[block | (low ^ part)])
                part = (part - 1) & low
            saving = shared[block | low] if len(shared) else 0.0
            table[block | low] = min(table[block | low], least - saving)


def best_parts(whole: Floats, stop: StopFlag) -> tuple[list[int], float]:
    """Partition all of a table's targets at the least sum of `whole`; return the parts and that."""
    forest = whole.copy()
    merge_splits(forest, np.empty(0), stop)
    parts = []
    pending = [len(forest) - 1]
    for family in pending:
        if forest[family] == whole[family]:
            parts.append(family)
        else:
            _, part = best_split(forest, family)
            pending += [part, family ^ part]
    return parts, float(forest[-1])
