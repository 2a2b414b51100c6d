"""The compiled loops that fill the tables of tables.py.

A vertex starts with the tree without edges, and takes its edges one at a time: each label so far is
joined with each label behind the edge whose family is disjoint from its own. Then the vertex adds
what it uses itself, and its fronts are copied from the work space to the store.

A *member* is a target or a required group. A *family* at a vertex is a set of the members that
contain it, its *holders*: bit i stands for the i-th of them, and `width` is their number. So one
set has different bits at different vertices. fronts.py has the fields of a label.

Nothing here allocates, or checks an index. When space runs out, the caller gets more and resumes
at that vertex.
"""

from typing import NamedTuple

from ...compiling import Bools, Floats, IntRows, Ints, Ints32, StopFlag, compiled, compiled_entry
from ..lattice import Holders, bits_of_head
from .charges import Charges
from .fronts import AMOUNTS, BRANCH, FAMILY, NEXT, NONE, REST, STEPS_OUT, Labels, admit
from .reserves import Reserves, reserve

DONE, NEEDS_WORK_SPACE, NEEDS_STORE = range(3)
_NO_EDGES = 0  # the label of the tree without edges, in the work space
_BEHIND = FAMILY  # there a label's front tells its family, so the field has the label behind BRANCH
_ELSEWHERE = 1 << 62  # in no family: it stands for the members that do not contain a vertex


class Edges(NamedTuple):
    start: Ints  # by tail: its first edge
    head: Ints32
    price: Floats
    amounts: IntRows  # by edge and limit
    removed: Bools


class Members(NamedTuple):
    """By vertex."""

    holders: Holders
    own: Ints  # the member that it is, or -1
    is_target: Bools
    target_count: Ints  # how many of its holders are targets; they come first


class Limits(NamedTuple):
    room: Ints  # by limit
    per_order: Bools  # likewise
    table_of: Ints  # by vertex: its table in `charges`
    charges: Charges
    reserves: Reserves


class Store(NamedTuple):
    labels: Labels
    first: Ints  # by vertex: its labels run from here to `end`, by rising family, which is never 0
    end: Ints


class WorkSpace(NamedTuple):
    """For one vertex. The first three arrays go by its families."""

    labels: Labels
    fronts: Ints  # the first label of the front
    begin: Ints  # where the stored labels behind the present edge begin
    until: Ints  # and where they end
    needy: Ints  # by limit: the members of its reserve, as bits of this vertex's families


class _Step(NamedTuple):
    edge: int
    reach: int  # the members that contain its head, as a family at its tail
    price: float
    amounts: Ints


class _VertexLimits(NamedTuple):
    """The last three are one table of `Charges`."""

    room: Ints
    per_order: Bools
    reserves: Reserves
    least: IntRows
    counted: int
    may_fall: bool


@compiled(allocates=False)
def _take_edge(
    step: _Step,
    limits: _VertexLimits,
    work: WorkSpace,
    stored: Labels,
    seen: int,
    count: int,
    stop: StopFlag,
) -> int:
    """Join each label so far with each label behind the edge. Return the new count of labels.

    `seen` has the members that earlier edges reach, so only its subsets have fronts. `built` falls
    through those, and a join writes to `built | part`, which is higher. So no front that is still
    to be read has a label with this edge.

    Invariant: row `count` exists and is free. Each join is written there, and stays if admitted. A
    label that drops out of its front keeps its row, as REST may lead to it. A count that fills the
    work space means that the edge is unfinished.
    """
    cost, rows = work.labels
    fronts = work.fronts
    built = seen
    while not stop[0]:
        free = step.reach & ~built if fronts[built] != NONE else 0
        part = free
        while part and not stop[0]:
            for below in range(work.begin[part], work.until[part]):
                rest = fronts[built]
                while rest != NONE and not stop[0]:
                    steps_out = min(rows[rest, STEPS_OUT] + 1, limits.counted)
                    fits = True
                    for limit in range(len(limits.room)):
                        field = AMOUNTS + limit
                        so_far = rows[rest, field]
                        added = stored.rows[below, field] + step.amounts[limit]
                        used = max(so_far, added) if limits.per_order[limit] else so_far + added
                        rows[count, field] = used
                        left = limits.room[limit] - reserve(limits.reserves, limit, built | part)
                        fits &= limits.least[steps_out, limit] + used <= left
                    cost[count] = cost[rest] + step.price + stored.cost[below]
                    rows[count, STEPS_OUT] = steps_out
                    if fits and admit(cost, rows, fronts[built | part], count, limits.may_fall):
                        rows[count, REST] = rest
                        rows[count, BRANCH] = step.edge
                        rows[count, _BEHIND] = below
                        fronts[built | part] = count
                        count += 1
                        if count == len(cost):
                            return count
                    rest = rows[rest, NEXT]
            part = (part - 1) & free  # the next lower subset
        if not built:
            break
        built = (built - 1) & seen
    return count


@compiled(inline="always")
def _start_vertex(work: WorkSpace, width: int) -> None:
    """Leave in the work space only the tree without edges."""
    cost, rows = work.labels
    for family in range(1, 1 << width):
        work.fronts[family] = NONE
    work.fronts[0] = _NO_EDGES
    cost[_NO_EDGES] = 0.0
    for field in range(rows.shape[1]):
        rows[_NO_EDGES, field] = NONE if field < STEPS_OUT else 0


@compiled(inline="always")
def _reserves_at(vertex: int, members: Members, reserves: Reserves, needy: Ints) -> Reserves:
    """Return the reserves with their members in `needy`, as bits of the vertex's families."""
    start, holders = members.holders
    for limit in range(len(needy)):
        elsewhere = reserves.members[limit]
        here = 0
        for index in range(start[vertex], start[vertex + 1]):
            here |= (elsewhere >> holders[index] & 1) << (index - start[vertex])
            elsewhere &= ~(1 << holders[index])
        needy[limit] = here | _ELSEWHERE if elsewhere else here
    return Reserves(needy, reserves.amount)


@compiled(inline="always")
def _find_labels_behind(work: WorkSpace, store: Store, head: int, width: int, reach: int) -> None:
    """Set `begin` and `until` for each subset of `reach` but the empty one. `width` is the head's.

    The head's holders are among the tail's, in the same order. So the head's family k is the k-th
    lowest subset of `reach`, and one pass over its stored labels finds them all.
    """
    part = 0
    label = store.first[head]
    for family in range(1, 1 << width):
        part = (part - reach) & reach  # the next higher subset
        work.begin[part] = label
        while label < store.end[head] and store.labels.rows[label, FAMILY] == family:
            label += 1
        work.until[part] = label


@compiled(allocates=False)
def _finish_front(label: int, room: Ints, charges: IntRows, labels: Labels, stop: StopFlag) -> int:
    """Add what the vertex itself uses, now that its steps out are known. Return the new front."""
    cost, rows = labels
    front = NONE
    while label != NONE and not stop[0]:
        following = rows[label, NEXT]
        fits = True
        for limit in range(len(room)):
            rows[label, AMOUNTS + limit] += charges[rows[label, STEPS_OUT], limit]
            fits &= rows[label, AMOUNTS + limit] <= room[limit]
        rows[label, STEPS_OUT] = 0  # they are paid for, and no longer tell two labels apart
        if fits and admit(cost, rows, front, label, False):
            front = label
        label = following
    return front


@compiled(inline="always")
def _own_bit(members: Members, vertex: int) -> int:
    """Return the member that the vertex is, as a bit of its families, or 0."""
    start, holders = members.holders
    bit = 0
    for index in range(start[vertex], start[vertex + 1]):
        if holders[index] == members.own[vertex]:
            bit = 1 << (index - start[vertex])
    return bit


@compiled(allocates=False)
def _store_fronts(
    vertex: int,
    width: int,
    members: Members,
    limits: Limits,
    work: WorkSpace,
    stored: Labels,
    used: int,
    stop: StopFlag,
) -> int:
    """Finish the fronts and store them after `used` rows. Return the new count, or NONE if full.

    No edge leads back into the vertex's own member, so no front has that bit, and adding it keeps
    the families in rising order.

    REST still points into the work space afterwards.
    """
    cost, rows = work.labels
    is_target = members.is_target[vertex]
    own_bit = _own_bit(members, vertex)  # a tree through a member forms that member
    least_family = 0 if is_target else 1  # only a target may be a leaf
    for family in range(least_family, 1 << width):
        if work.fronts[family] == NONE:  # as for all with the own bit, which would count twice
            continue
        through = int(is_target)
        for bit in range(members.target_count[vertex]):
            through += family >> bit & 1
        charges = limits.charges.exact[limits.table_of[vertex], through]
        label = _finish_front(work.fronts[family], limits.room, charges, work.labels, stop)
        while label != NONE:
            if used == len(stored.cost):
                return NONE
            stored.cost[used] = cost[label]
            for field in range(rows.shape[1]):
                stored.rows[used, field] = rows[label, field]
            stored.rows[used, NEXT] = rows[label, _BEHIND]  # a stored front needs no links
            stored.rows[used, FAMILY] = family | own_bit
            used += 1
            label = rows[label, NEXT]
    return used


@compiled(allocates=False)
def _store_earlier_branches(rows: IntRows, stored_rows: IntRows, first: int, end: int) -> int:
    """Copy the chains that REST leads to out of the work space, for the read-back.

    They go behind the stored labels from `first` to `end`, and have only BRANCH, NEXT and REST.
    Return the new count, or NONE if full.
    """
    used = end
    for label in range(first, end):
        rest = stored_rows[label, REST]
        last = label
        while rest > _NO_EDGES:  # NONE is lower still
            if used == len(stored_rows):
                return NONE
            stored_rows[used, BRANCH] = rows[rest, BRANCH]
            stored_rows[used, NEXT] = rows[rest, _BEHIND]
            stored_rows[last, REST] = used
            last = used
            used += 1
            rest = rows[rest, REST]
        stored_rows[last, REST] = NONE
    return used


@compiled_entry(allocates=False)
def fill_vertices(
    vertices: Ints,
    edges: Edges,
    members: Members,
    limits: Limits,
    work: WorkSpace,
    store: Store,
    used: int,
    stop: StopFlag,
) -> tuple[int, int, int]:
    """Fill the tables from the last vertex back, after the `used` rows of the store.

    The vertices rise, and edges lead to higher ones, so each head has its table by then. The work
    space has an entry for each family of the widest vertex that has edges.

    Return the outcome, how many vertices are left, and how many rows are used. After a stop neither
    these nor the tables mean anything.
    """
    holder_start = members.holders.start
    _, least, counted, may_fall = limits.charges
    for left in range(len(vertices), 0, -1):
        vertex = vertices[left - 1]
        is_leaf = edges.start[vertex] == edges.start[vertex + 1]
        width = 0 if is_leaf else holder_start[vertex + 1] - holder_start[vertex]
        table = limits.table_of[vertex]
        reserves = _reserves_at(vertex, members, limits.reserves, work.needy)
        here = _VertexLimits(
            limits.room, limits.per_order, reserves, least[table], counted[table], may_fall[table]
        )

        _start_vertex(work, width)
        count = 1
        seen = 0
        for edge in range(edges.start[vertex], edges.start[vertex + 1]):
            head = edges.head[edge]
            if edges.removed[edge] or store.first[head] == store.end[head]:
                continue
            reach = bits_of_head(members.holders, vertex, head)
            head_width = holder_start[head + 1] - holder_start[head]
            _find_labels_behind(work, store, head, head_width, reach)
            step = _Step(edge, reach, edges.price[edge], edges.amounts[edge])
            count = _take_edge(step, here, work, store.labels, seen, count, stop)
            if count == len(work.labels.cost) or stop[0]:
                return NEEDS_WORK_SPACE, left, used
            seen |= reach

        first = used
        end = _store_fronts(vertex, width, members, limits, work, store.labels, first, stop)
        if end == NONE:
            return NEEDS_STORE, left, first
        store.first[vertex] = first
        store.end[vertex] = end
        used = _store_earlier_branches(work.labels.rows, store.labels.rows, first, end)
        if used == NONE:
            return NEEDS_STORE, left, first
    return DONE, 0, used
