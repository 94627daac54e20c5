"""Cash flows as lognormal functions of the states up to a day."""

from dataclasses import dataclass, replace

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, Rowwise, sum_by

from .state_grid import StateGrid

UNCONDITIONAL = -1
"""In place of an exercise: the flow is paid whatever is exercised."""

_OVERNIGHT_STEPS = 40


@dataclass(frozen=True)
class Flows(Rowwise):
    """Amounts that are `paid` on a day and are worth `weight` today, in money.

    Each is a constant times (1 + δL) to some `power`, with L the rate from `start` to `end`: 0 for a known amount, 1
    for a coupon and −1 for a FRA's. L is set on the day `fixing`, or if `is_overnight` is compounded from then on.
    `exercise` is the row in `Exercises` of the last one that can bring the flow about.
    """

    weight: Floats
    paid: Ints
    fixing: Ints
    start: Ints
    end: Ints
    power: Ints
    is_overnight: Mask
    trade_group: Ints
    exercise: Ints

    @classmethod
    def known_amounts(cls, weight: Floats, paid: Ints, trade_group: Ints, exercise: Ints) -> "Flows":
        zeros = 0 * paid
        return cls(weight, paid, zeros, zeros, zeros, zeros, zeros > 0, trade_group, exercise)

    def merged(self) -> "Flows":
        """With those that differ only in weight added up, and in order of payment."""
        keys = np.array(list(self.columns())[1:], np.int64)
        order = np.lexsort(keys[::-1])
        is_new = np.diff(keys[:, order], prepend=-2).any(0)
        return replace(self[order[is_new]], weight=sum_by(is_new.cumsum() - 1, self.weight[order]))

    def after(self, day: int) -> "Flows":
        """Of merged flows, those that are still to be paid at the end of a day."""
        return self[self.paid.searchsorted(day, "right") :]

    def has_fixed(self, day: int) -> Mask:
        return (self.power != 0) & (self.fixing < day)

    def rate_factor(self, grid: StateGrid) -> Floats:
        """q: the flow's power times its rate's part of the volatility: 1 for a term rate, 1 − γ overnight."""
        return np.where(self.is_overnight, grid.ois_share, 1.0) * self.power

    def rate_decay(self, grid: StateGrid, day: Ints | int) -> Floats:
        """D(t) = H(end − t) − H(start − t) on a day t, for the part of the rate's period that is still to come."""
        return grid.decay(np.maximum(self.end - day, 0)) - grid.decay(np.maximum(self.start - day, 0))

    def loadings(self, grid: StateGrid, day: int) -> Floats:
        """λ = ((1 − γ)·H(paid − t) − q·D(t))·√V(t). A flow that has not fixed is worth weight·exp(−λz − λ²/2)."""
        bond = grid.ois_share * grid.decay(self.paid - day)
        return (bond - self.rate_factor(grid) * self.rate_decay(grid, day)) * grid.deviation(day)

    def path_slopes(self, grid: StateGrid, day: int) -> tuple[Floats, Floats]:
        """For flows that have fixed: the days whose states z they depend on, the last being `day`, and their slopes r.

        The slopes are (flows, days), and a flow is worth weight·exp(r·z − Var(r·z)/2). They are the sum of

            q·D(f)·√V(f)                     on a term rate's fixing day f
            q·(H(v − m) − H(u − m))·√V(m)    on the middle day m of each step [u, v] of an overnight rate's period
            −(1 − γ)·H(paid − t)·√V(t)       on `day` t, for discounting

        What is left of an overnight period on `day` is one last step, with m = t.
        """
        term, overnight = np.flatnonzero(~self.is_overnight), np.flatnonzero(self.is_overnight)
        step_starts = np.array([day])
        if len(overnight):
            earliest = self.start[overnight].min()
            step_starts = np.append(np.arange(earliest, day, max((day - earliest) // _OVERNIGHT_STEPS, 1)), day)
        middles, fixing = np.append((step_starts[:-1] + step_starts[1:] - 1) / 2, day), self.fixing[term]
        days, day_index = np.unique(np.append(fixing, middles), return_inverse=True)

        slopes = np.zeros((len(self.paid), len(days)))
        term_decay = grid.decay(self.end[term] - fixing) - grid.decay(self.start[term] - fixing)
        slopes[term, day_index[: len(term)]] = term_decay
        edges = np.append(step_starts, np.inf).clip(self.start[overnight, None], self.end[overnight, None])
        step_decay = grid.decay(edges[:, 1:] - middles) - grid.decay(edges[:, :-1] - middles)
        slopes[overnight[:, None], day_index[len(term) :]] = step_decay
        slopes *= self.rate_factor(grid)[:, None]
        slopes[:, -1] -= grid.ois_share * grid.decay(self.paid - day)
        return days, slopes * grid.deviation(days)


def weighted_sums(bins: Ints, bin_count: int, weights: Floats, values: Floats) -> Floats:
    """Σ weight·values over the rows in each bin: from (rows, states) to (bins, states)."""
    if bin_count == 1:
        return (weights @ values)[None]
    from scipy.sparse import csc_array  # slow to import

    return np.asarray(csc_array((weights, bins, np.arange(len(bins) + 1)), (bin_count, len(bins))) @ values)
