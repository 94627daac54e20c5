"""Published rates."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from mhw_xl.core.arrays import Floats, Ints
from mhw_xl.core.dates.indices import Index


class Fixings:
    """Each index's rate by its fixing date. For an overnight index that is the day on which the loan starts."""

    def __init__(self, rates: Mapping[Index, Mapping[int, float]]) -> None:
        self._daily = {index: np.full(len(index.calendar.is_open), np.nan) for index in rates}
        self._totals: dict[Index, tuple[Floats, Ints]] = {}
        for index, by_date in rates.items():
            self._daily[index][list(by_date)] = list(by_date.values())

    @cached_property
    def content(self) -> tuple[object, ...]:
        return tuple((index, daily.tobytes()) for index, daily in self._daily.items())

    def rates(self, index: Index, dates: Ints) -> Floats:
        """NaN where there is none."""
        return self._daily[index][dates] if index in self._daily else np.full(len(dates), np.nan)

    def _running_totals(self, overnight: Index) -> tuple[Floats, Ints]:
        """Before each day: Σ log(1 + δ·rate) over the overnight loans, and how many of them have no rate."""
        if overnight not in self._totals:
            is_open = overnight.calendar.is_open
            days, logs = np.flatnonzero(is_open), np.zeros(len(is_open))
            logs[days[:-1] + 1] = np.log1p(self.rates(overnight, days[:-1]) * np.diff(days) / overnight.days_a_year)
            self._totals[overnight] = np.nancumsum(logs), np.isnan(logs).cumsum()
        return self._totals[overnight]

    def compounded(self, overnight: Index, start: Ints, end: Ints) -> Floats:
        """The log growth of the overnight loans that start in [start, end); NaN if one has no rate."""
        logs, gaps = self._running_totals(overnight)
        return np.where(gaps[end] == gaps[start], logs[end] - logs[start], np.nan)

    def first_gap(self, overnight: Index, start: int) -> int:
        """The first business day from `start` with no overnight rate."""
        gaps = self._running_totals(overnight)[1]
        return int(gaps.searchsorted(gaps[start], "right")) - 1


NO_FIXINGS = Fixings({})
