"""Interpolation over swaptions' expiries and tenors."""

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Segments
from mhw_xl.core.dates.calendar import Calendar
from mhw_xl.core.dates.conventions import SHORTEST_STUB

_APART = 4096.0  # months: more than any tenor, so that one sorted key serves every expiry


def tenor_months(calendar: Calendar, start: Ints, end: Ints) -> Floats:
    """A swap's length, in whole months unless it is a week or more from that."""
    odd_days = end - calendar.roll(calendar.month[end], calendar.day[start])
    return (
        calendar.month[end] - calendar.month[start] + np.where(np.abs(odd_days) < SHORTEST_STUB, 0.0, odd_days / 30.4)
    )


class NodeGrid:
    """Nodes at distinct (expiry date, tenor in months). Each expiry may have its own tenors."""

    def __init__(self, expiries: Ints, tenors: Floats) -> None:
        self._order = np.lexsort((tenors, expiries))
        self._expiries, counts = np.unique(expiries, return_counts=True)
        self._rows, self._tenors = Segments(counts), tenors[self._order]
        self._keys = self._rows.owner() * _APART + self._tenors

    def weights(self, expiry: Ints, tenor: Floats) -> tuple[Ints, Floats]:
        """Four nodes and their weights for each point, both (4, points).

        Linear in tenor within an expiry, then linear in expiry, and flat outside.
        """
        share, row = np.modf(np.interp(expiry, self._expiries, np.arange(self._rows.size)))
        rows = np.array([row, np.minimum(row + 1, self._rows.size - 1)], np.int64)
        last = self._rows.last[rows]
        inside = np.minimum(np.maximum(tenor, self._tenors[self._rows.first[rows]]), self._tenors[last])
        along, left = np.modf(np.interp(rows * _APART + inside, self._keys, np.arange(len(self._keys))))
        nodes = np.concatenate([left, np.minimum(left + 1, last)]).astype(np.int64)
        by_expiry = np.array([1 - share, share])
        return self._order[nodes], np.concatenate([by_expiry * (1 - along), by_expiry * along])
