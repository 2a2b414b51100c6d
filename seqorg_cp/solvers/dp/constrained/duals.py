"""Multipliers for the root's search, from its LP relaxation. They decide only its speed."""

from typing import NamedTuple

import numpy as np

from ...clock import Clock
from .columns import Columns, block_starts
from .fronts import AMOUNTS, FAMILY, Labels

_ROUNDS = 40  # at most: any duals are valid, so the LP need not reach its optimum
_COLUMNS_PER_ROUND = 300  # more save rounds, but make each LP slower
_LEAST_GAIN = 1e-9  # of a column that is worth a round, in typical costs of a whole organization
_PENALTY = 1000  # for breaking a row of the LP, likewise
_BITS_OF_BYTE = np.arange(256)[:, None] >> np.arange(8) & 1


class Duals(NamedTuple):
    members: np.ndarray  # a reward for forming each
    limits: np.ndarray  # a price, not negative, for a unit of each

    def priced(self, columns: Labels) -> np.ndarray:
        """Return each column's cost, with the price of its amounts and less its rewards."""
        priced = columns.cost + columns.rows[:, AMOUNTS:] @ self.limits
        for low in range(0, len(self.members), 8):  # a byte of the families at a time
            rewards = self.members[low : low + 8]
            by_byte = _BITS_OF_BYTE[:, : len(rewards)] @ rewards
            priced -= by_byte[columns.rows[:, FAMILY] >> low & 255]
        return priced


def lp_duals(columns: Columns, members: int, room: np.ndarray, clock: Clock) -> Duals:
    """Solve by column generation, from the columns that cost the least per member."""
    labels, block = columns
    starts = block_starts(block)
    shares = labels.cost / np.maximum(np.bitwise_count(labels.rows[:, FAMILY]), 1)
    scale = members * float(np.median(shares[shares > 0])) if shares.any() else 1.0
    lp = _Relaxation(columns, len(starts), members, np.maximum(room, 1).astype(float), scale)

    duals = Duals(np.zeros(members), np.zeros(len(room)))
    reduced = shares - shares.max() - scale  # all below 0, and in the order of the shares
    chosen = np.empty(0, np.int64)
    for _ in range(_ROUNDS):
        reduced[chosen] = 0
        fresh = _promising(reduced / scale, block, starts)
        if not len(fresh) or not clock.remaining:
            break
        chosen = np.append(chosen, fresh)
        solved = lp.solve(chosen, clock)
        if solved is None:
            break
        duals, block_prices = solved
        reduced = duals.priced(labels) + block_prices[block]
    return duals


class _Relaxation(NamedTuple):
    """Form each member once, within each limit, with at most one column from each block.

    HiGHS's tolerances are absolute, so amounts are divided by `room` and costs by `scale`.
    """

    columns: Columns
    blocks: int
    members: int
    room: np.ndarray
    scale: float

    def solve(self, chosen: np.ndarray, clock: Clock) -> tuple[Duals, np.ndarray] | None:
        """Return the duals on the chosen columns, and the price of each block."""
        from scipy import sparse  # slow to import
        from scipy.optimize import linprog

        limits = len(self.room)
        cost, rows = self.columns.labels.at(chosen)
        forms = rows[:, [FAMILY]] >> np.arange(self.members) & 1
        uses = np.hstack([forms, rows[:, AMOUNTS:] / self.room])
        # A variable for breaking each row keeps the LP feasible, however few columns it has.
        breaches = np.diag([1.0] * self.members + [-1.0] * limits)
        matrix = np.hstack([uses.T, breaches])
        in_block = sparse.coo_array(
            (np.ones(len(chosen)), (self.columns.block[chosen], np.arange(len(chosen)))),
            shape=(self.blocks, matrix.shape[1]),
        )
        lp = linprog(
            np.append(np.minimum(cost / self.scale, _PENALTY), np.full(len(breaches), _PENALTY)),
            A_ub=sparse.vstack([sparse.coo_array(matrix[self.members :]), in_block]),
            b_ub=np.ones(limits + self.blocks),
            A_eq=matrix[: self.members],
            b_eq=np.ones(self.members),
            options={"presolve": False, "time_limit": clock.remaining},
        )
        if not lp.success:
            return None
        prices = np.maximum(-lp.ineqlin.marginals, 0) * self.scale
        return Duals(lp.eqlin.marginals * self.scale, prices[:limits] / self.room), prices[limits:]


def _promising(reduced: np.ndarray, block: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return the best columns, and the best one of each block, if their reduced cost is below 0."""
    count = min(_COLUMNS_PER_ROUND, len(reduced) - 1)
    leaders = np.flatnonzero(reduced == np.minimum.reduceat(reduced, starts)[block])
    leaders = leaders[block_starts(block[leaders])]  # of ties, the first
    best = np.union1d(np.argpartition(reduced, count)[: count + 1], leaders)
    return best[reduced[best] < -_LEAST_GAIN]
