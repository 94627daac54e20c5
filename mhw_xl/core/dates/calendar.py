"""Business days, by table look-up so that a whole book rolls in a few array operations."""

import datetime as dt
from typing import Any, NamedTuple

import numpy as np

from .conventions import DAYS_A_YEAR, END_OF_MONTH, DayCount
from .serials import CALENDAR_END, FIRST_DATE, LAST_DATE, Dates, iso, month_number, to_date
from .terms import Term, Terms


class Holidays(NamedTuple):
    """A calendar's name, and the days that it is closed besides weekends.

    Its further `spellings` mean it anywhere, and its `codes` under a header that asks for a calendar.
    `source` and `region` name a market or a country of the `holidays` package. `also` are (month, day) of every year.
    """

    name: str
    spellings: str
    codes: str
    source: str
    region: str | None = None
    also: tuple[tuple[int, int], ...] = ()

    def dates(self) -> list[dt.date]:
        import holidays  # slow to import, and not needed until the first date is rolled

        years = range(to_date(FIRST_DATE).year, to_date(LAST_DATE).year + 1)
        listed = getattr(holidays, self.source)(years=years, subdiv=self.region)
        return [*listed, *(dt.date(year, month, day) for year in years for month, day in self.also)]


class Calendar:
    """A currency's business days, with modified following. No date that it gives reaches `CALENDAR_END`."""

    def __init__(self, holidays: Holidays, spot_lag: int) -> None:
        self.spot_lag = spot_lag
        origin = np.datetime64("1899-12-30")
        months = np.arange(np.datetime64("1900-01"), np.datetime64(iso(CALENDAR_END), "M") + 1)
        starts = (months.astype("M8[D]") - origin).astype(np.int64)
        days = np.arange(starts[-1], dtype=np.int64)
        is_open = np.is_busday(origin + days, holidays=holidays.dates())
        self._month_start = starts
        self._open_days = days[is_open]
        self._rank = np.maximum(is_open.cumsum() - 1, 0)
        self.is_open = is_open
        self.month = np.concatenate([[0, 0], np.arange(len(starts) - 1).repeat(np.diff(starts))])
        self.day = days - starts[self.month] + 1

        preceding = self._open_days[self._rank]
        following = self._open_days.take(self._rank + ~is_open, mode="clip")
        self.adjusted = np.where(self.month[following] == self.month, following, preceding)
        # Day 31, cut to the month's length and adjusted, is the last business day: the end-of-month rule.
        self._roll = self.adjusted[np.minimum(starts[:-1, None] + np.arange(-1, 31), starts[1:, None] - 1)]
        self._roll = np.column_stack([self._roll, self.third_wednesday(np.arange(len(starts) - 1))])
        self.own_day = np.where(np.isin(days + 1, starts), END_OF_MONTH, self.day)
        self.roll_day = np.where(days >= self._roll[self.month, 31], 31, self.day)
        self._last_month = month_number(2102, 1)
        self._last_day = int(starts[self._last_month])

    def roll(self, month: Dates, day: Dates) -> Dates:
        """The business day for a day of the month, `END_OF_MONTH` or `IMM`."""
        return self._roll[np.minimum(month, self._last_month), day]

    def add_business_days(self, date: Dates, count: Dates) -> Dates:
        """From a holiday, the next business day counts as the first."""
        return self._open_days[self._rank[date] + count + (~self.is_open[date] & (count < 0))]

    def spot(self, date: Dates) -> Dates:
        return self.add_business_days(date, self.spot_lag)

    def fixing(self, start: Dates) -> Dates:
        return self.add_business_days(start, -self.spot_lag)

    def add_months(self, date: Dates, months: Dates) -> Dates:
        return self.roll(self.month[date] + months, self.roll_day[date])

    def advance(self, origin: Dates, term: Term | Terms, end_of_month: bool = True) -> Dates:
        """The date that a term names: a date as it stands, or a tenor after the origin, rolled."""
        months, days = term.months, term.days
        day = self.roll_day[origin] if end_of_month else self.day[origin]
        date: Dates = np.where(months > 0, self.roll(self.month[origin] + months, day), origin)
        if np.any(days):
            later = self.adjusted[np.minimum(date + days, self._last_day)]
            # Modified following can roll a few days back onto their own start.
            date = np.where(days > 0, np.maximum(later, self.add_business_days(date, 1)), date)
        return np.where(term.date > 0, term.date, date)

    def third_wednesday(self, month: Dates) -> Dates:
        first = self._month_start[month]
        return first + (4 - first) % 7 + 14  # serial 4 is a Wednesday

    def _in_years(self, date: Dates) -> Any:
        year = self.month[date] // 12
        first, following = self._month_start[12 * year], self._month_start[12 * year + 12]
        return year - 125 + (date - first) / (following - first)  # from 2025, to keep the digits

    def year_fraction(self, start: Dates, end: Dates, day_count: DayCount) -> Any:
        if day_count in DAYS_A_YEAR:
            return (end - start) / DAYS_A_YEAR[day_count]
        if day_count == "act/act":  # ISDA: each year's days over that year's length
            return self._in_years(end) - self._in_years(start)
        first, last = np.minimum(self.day[start], 30), self.day[end]
        last = last - ((last == 31) & ((first == 30) | (day_count == "30E/360")))
        return (30 * (self.month[end] - self.month[start]) + last - first) / 360.0
