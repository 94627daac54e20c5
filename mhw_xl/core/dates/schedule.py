"""Swap schedules for many swaps at once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, Segments

from .calendar import Calendar
from .conventions import SHORTEST_STUB, DayCount, Stub
from .indices import Index
from .terms import Terms


@dataclass(frozen=True)
class Periods:
    """The payments of many swaps, flat, a row for each date on which either leg pays.

    `start` and `end` bound the floating period that is paid, and `fixed_accrual` is the year fraction of the fixed
    one, or zero. Where the fixed leg pays alone, the row has a floating period of no length, which earns nothing;
    only then is `opened`, the date of the row before, not the same as `start`.

    Periods that were cut from longer ones remember the `whole`, and the rows of it that they `kept`.
    """

    swaps: Segments
    start: Ints
    end: Ints
    fixed_accrual: Floats
    is_stub: Mask
    days_a_year: float
    """Of the floating rate."""
    opened: Ints | None = None
    whole: "Periods | None" = None
    kept: Ints | None = None

    @cached_property
    def accrual(self) -> Floats:
        return (self.end - self.start) / self.days_a_year

    @property
    def begins(self) -> Ints:
        return self.start if self.opened is None else self.opened

    def keep(self, mask: Mask) -> "Periods":
        """The masked rows; each swap must keep at least one."""
        if mask.all():
            return self
        rows = np.flatnonzero(mask)
        return Periods(
            Segments(self.swaps.sum(mask.astype(np.int64))),
            self.start[rows],
            self.end[rows],
            self.fixed_accrual[rows],
            self.is_stub[rows],
            self.days_a_year,
            None if self.opened is None else self.opened[rows],
            self.whole or self,
            rows if self.kept is None else self.kept[rows],
        )

    def alone(self) -> "Periods":
        """As if there had been no others."""
        return replace(self, whole=None, kept=None)


def first_rows(closes: Mask) -> Ints:
    """The row with which each period of a leg begins, from the rows that close one."""
    return np.flatnonzero(np.append(True, closes[:-1]))


def is_forward(stub: Stub | Ints) -> Any:
    return stub >= Stub.SHORT_LAST


def swap_dates(
    calendar: Calendar, anchor: Ints, tenor: Terms, roll: Ints | None = None, stub: Ints | None = None
) -> tuple[Ints, Ints, Ints]:
    """Start date, end date and day of the month to roll on, from an unadjusted start and a term.

    A tenor from a month's last business day rolls on month ends. Typed dates roll on their own day of the month.
    """
    unadjusted = calendar.advance(anchor, tenor)
    end, day = calendar.adjusted[unadjusted], calendar.roll_day[anchor]
    # An end date that the start's day of the month would also reach is a regular swap, not one with a stub.
    regular = (calendar.roll(calendar.month[end], day) == end) & (tenor.days == 0)
    if not (regular.all() and not tenor.date.any()):
        first, last = calendar.own_day[anchor], calendar.own_day[unadjusted]
        alike = (tenor.date > 0) & (calendar.day[anchor] == calendar.day[unadjusted])
        irregular = last if stub is None else np.where(is_forward(stub), first, last)
        day = np.where(alike, np.minimum(first, last), np.where(regular, day, irregular))
    if roll is not None:
        by_months = (roll > 0) & (tenor.months > 0) & (tenor.days == 0)
        end = np.where(by_months, calendar.roll(calendar.month[anchor] + tenor.months, roll), end)
        day = np.where(roll > 0, roll, day)
    return calendar.adjusted[anchor], end, day


class Rolls:
    """One leg's regular dates, which step back from each end; or, if the stub is last, on from each start."""

    def __init__(
        self, calendar: Calendar, start: Ints, end: Ints, roll_day: Ints, months: int, stub: Stub = Stub.SHORT_FIRST
    ) -> None:
        self._calendar = calendar
        self._near, self._far, self._sign = (start, end, 1) if is_forward(stub) else (end, start, -1)
        self.month, self.step, self._roll_day = calendar.month[self._near], self._sign * months, roll_day
        counts = (calendar.month[end] - calendar.month[start]) // months + 1
        for _ in range(1 + (months == 1)):  # a piece of under a week joins its neighbour
            counts = np.maximum(counts - (self._gap(counts - 1) < SHORTEST_STUB), 1)
        self.has_stub = np.abs(self._gap(counts)) >= SHORTEST_STUB
        is_long = stub in (Stub.LONG_FIRST, Stub.LONG_LAST)
        self.counts = np.maximum(counts - self.has_stub, 1) if is_long else counts

    def date(self, steps: Ints | int) -> Ints:
        return self._calendar.roll(self.month + steps * self.step, self._roll_day)

    def _gap(self, steps: Ints) -> Ints:
        """The days that are left after so many steps."""
        return self._sign * (self._far - self.date(steps))

    @property
    def is_off_roll(self) -> Mask:
        """Where the date that the steps begin from is itself a week or more from the roll day."""
        return np.abs(self.date(0) - self._near) >= SHORTEST_STUB

    @property
    def last_start(self) -> Ints:
        """The start of the last period, where there are several."""
        return self.date(self.counts - 1 if self._sign > 0 else 1)


def build_periods(
    start: Ints,
    end: Ints,
    roll_day: Ints,
    index: Index,
    fixed_day_count: DayCount | None,
    fixed_months: int,
    stub: Stub = Stub.SHORT_FIRST,
) -> Periods:
    """An index's floating periods against fixed ones of `fixed_months`.

    With no day count the fixed leg accrues as the floating leg does, as a cap's strike does. One leg's frequency is a
    multiple of the other's, so the rows are the periods of the more frequent, and every so many close one of the other.
    """
    calendar, months, forward = index.calendar, index.period_months, is_forward(stub)
    short, long = sorted((months, fixed_months if fixed_day_count else months))
    frequent = Rolls(calendar, start, end, roll_day, short, stub)
    swaps = Segments(frequent.counts)
    row = np.arange(swaps.last[-1] + 1)
    steps = row - swaps.spread(swaps.first - 1) if forward else swaps.spread(swaps.last) - row
    ends = calendar.roll(swaps.spread(frequent.month) + steps * frequent.step, swaps.spread(roll_day))
    ends[swaps.last] = end
    opened = np.empty_like(ends)
    opened[1:] = ends[:-1]
    opened[swaps.first] = start

    closes, floating = steps % (long // short) == 0, frequent
    if stub != Stub.SHORT_FIRST or months > short:
        rare = Rolls(calendar, start, end, roll_day, long, stub)
        closes &= steps // (long // short) < swaps.spread(rare.counts)
        closes[swaps.last] = True
        floating = rare if months > short else frequent
    closing, since = np.flatnonzero(closes), opened[first_rows(closes)]

    is_stub = np.zeros(len(ends), bool)
    first_floating = closing[closing.searchsorted(swaps.first)] if months > short else swaps.first
    is_stub[swaps.last if forward else first_floating] = floating.has_stub
    is_stub[first_floating if forward else swaps.last] |= floating.is_off_roll
    if months > short:
        assert fixed_day_count
        starts = ends.copy()
        starts[closing] = since
        fixed_accrual = calendar.year_fraction(opened, ends, fixed_day_count)
        return Periods(swaps, starts, ends, fixed_accrual, is_stub, index.days_a_year, opened)
    fixed_accrual = np.zeros(len(ends))
    fixed_accrual[closing] = calendar.year_fraction(since, ends[closing], fixed_day_count or index.day_count)
    return Periods(swaps, opened, ends, fixed_accrual, is_stub, index.days_a_year)
