"""Cash flows as lognormal functions of the states up to a day. All days count from the value date."""

from dataclasses import dataclass, replace

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, Rowwise, sum_by

from .states import States

ALWAYS = -1
"""In place of a right: the flow does not wait on an exercise."""

_CELLS = 40


@dataclass(frozen=True)
class Flows(Rowwise):
    """Amounts that are `paid` on a day and are worth `weight` today, in money.

    Each is a constant times (1 + δL) to some `power`, with L the rate from `start` to `end`: 0 for a known amount, 1
    for a coupon and −1 for a FRA's. L is set on the day `fixing`, or if `is_overnight` is compounded from then on.
    `column` says whose the flow is, and `right` is the last exercise that can bring it about.
    """

    weight: Floats
    paid: Ints
    fixing: Ints
    start: Ints
    end: Ints
    power: Ints
    is_overnight: Mask
    column: Ints
    right: Ints

    @classmethod
    def known(cls, weight: Floats, paid: Ints, column: Ints, right: Ints) -> "Flows":
        none = 0 * paid
        return cls(weight, paid, none, none, none, none, none > 0, column, right)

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

    def volatility_share(self, states: States) -> Floats:
        """Euribor has all of the model's volatility, and €STR its share."""
        return np.where(self.is_overnight, states.ois_share, 1.0) * self.power

    def loadings(self, states: States, day: int) -> Floats:
        """λ on a day on which none has fixed."""
        rate = states.decay(np.maximum(self.end - day, 0)) - states.decay(np.maximum(self.start - day, 0))
        bond = states.ois_share * states.decay(self.paid - day)
        return (bond - self.volatility_share(states) * rate) * states.deviation(day)

    def history(self, states: States, day: int) -> tuple[Floats, Floats]:
        """For flows that have fixed: the days whose states they depend on, the last being `day`, and their `slopes` r.

        The slopes are (flows, days), and a flow is worth weight·exp(r·z − Var(r·z)/2). An overnight rate is read in
        the middle of each of some short cells, and from `day` on it is a forward.
        """
        term, nightly = np.flatnonzero(~self.is_overnight), np.flatnonzero(self.is_overnight)
        opens = np.array([day])
        if len(nightly):
            earliest = self.start[nightly].min()
            opens = np.append(np.arange(earliest, day, max((day - earliest) // _CELLS, 1)), day)
        middles = np.append((opens[:-1] + opens[1:] - 1) / 2, day)
        days, places = np.unique(np.append(self.fixing[term], middles), return_inverse=True)
        slopes = np.zeros((len(self.paid), len(days)))
        fixing = self.fixing[term]
        slopes[term, places[: len(term)]] = states.decay(self.end[term] - fixing) - states.decay(
            self.start[term] - fixing
        )
        edges = np.append(opens, np.inf).clip(self.start[nightly, None], self.end[nightly, None])
        cells = states.decay(edges[:, 1:] - middles) - states.decay(edges[:, :-1] - middles)
        slopes[nightly[:, None], places[len(term) :]] = cells
        slopes *= self.volatility_share(states)[:, None]
        slopes[:, -1] -= states.ois_share * states.decay(self.paid - day)
        return days, slopes * states.deviation(days)


def totals(groups: Ints, count: int, weights: Floats, values: Floats) -> Floats:
    """Σ weight·values over the rows of each group, as (count, the values' columns)."""
    if count == 1:
        return (weights @ values)[None]
    from scipy.sparse import csc_array  # slow to import

    return np.asarray(csc_array((weights, groups, np.arange(len(groups) + 1)), (count, len(groups))) @ values)
