"""Multipliers for the root's search, from its LP relaxation. They decide only its speed."""

from typing import NamedTuple

import numpy as np

from ...clock import Clock
from .fronts import AMOUNTS, FAMILY, Labels

_ROUNDS = 40
_COLUMNS_PER_ROUND = 300
_PENALTY = 1000  # for breaking a row of the LP, in typical costs of a whole organization


class Duals(NamedTuple):
    members: np.ndarray  # a reward for forming each
    limits: np.ndarray  # a price, not negative, for a unit of each

    def priced(self, columns: Labels) -> np.ndarray:
        """Return each column's cost, with the price of its amounts and less its rewards."""
        priced = columns.cost + columns.rows[:, AMOUNTS:] @ self.limits
        bits = np.arange(256)[:, None] >> np.arange(8) & 1
        for low in range(0, len(self.members), 8):
            rewards = self.members[low : low + 8]
            priced -= (bits[:, : len(rewards)] @ rewards)[columns.rows[:, FAMILY] >> low & 255]
        return priced


def lp_duals(
    columns: Labels, block: np.ndarray, members: int, room: np.ndarray, clock: Clock
) -> Duals:
    """Solve by column generation. The columns are sorted by `block`, and one of each is chosen."""
    from scipy import sparse  # slow to import
    from scipy.optimize import linprog

    duals = Duals(np.zeros(members), np.zeros(len(room)))
    shares = columns.cost / np.maximum(np.bitwise_count(columns.rows[:, FAMILY]), 1)
    scale = members * float(np.median(shares[shares > 0])) if shares.any() else 1.0
    starts, whole = np.flatnonzero(np.diff(block, prepend=-1)), np.maximum(room, 1).astype(float)
    breaches = np.diag([1.0] * members + [-1.0] * len(room))
    reduced, taken = shares - shares.max() - scale, np.zeros(len(shares), bool)
    chosen = np.empty(0, np.int64)
    for _ in range(_ROUNDS):
        fresh = _promising(np.where(taken, 0, reduced / scale), block, starts)
        if not len(fresh) or not clock.remaining:
            break
        taken[fresh], chosen = True, np.append(chosen, fresh)
        cost, rows = columns.at(chosen)
        uses = np.hstack([rows[:, [FAMILY]] >> np.arange(members) & 1, rows[:, AMOUNTS:] / whole])
        matrix = np.hstack([uses.T, breaches])
        ones = np.ones(len(chosen)), (block[chosen], np.arange(len(chosen)))
        once = sparse.coo_array(ones, shape=(len(starts), matrix.shape[1]))
        lp = linprog(
            np.append(np.minimum(cost / scale, _PENALTY), np.full(breaches.shape[1], _PENALTY)),
            sparse.vstack([sparse.coo_array(matrix[members:]), once]),
            np.ones(len(room) + len(starts)),
            matrix[:members],
            np.ones(members),
            options={"presolve": False, "time_limit": clock.remaining},
        )
        if not lp.success:
            break
        prices = np.maximum(-lp.ineqlin.marginals, 0) * scale
        duals = Duals(lp.eqlin.marginals * scale, prices[: len(room)] / whole)
        reduced = duals.priced(columns) + prices[len(room) :][block]
    return duals


def _promising(reduced: np.ndarray, block: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return the best columns, and the best one of each block, if their reduced cost is below 0."""
    count = min(_COLUMNS_PER_ROUND, len(reduced) - 1)
    leaders = np.flatnonzero(reduced == np.minimum.reduceat(reduced, starts)[block])
    leaders = leaders[np.diff(block[leaders], prepend=-1) > 0]
    best = np.union1d(np.argpartition(reduced, count)[: count + 1], leaders)
    return best[reduced[best] < -1e-9]
