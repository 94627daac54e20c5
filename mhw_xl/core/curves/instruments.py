"""The instruments that curves are built from."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mhw_xl.core.caching import cached
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.schedule import swap_dates
from mhw_xl.core.dates.serials import to_date
from mhw_xl.core.dates.terms import SPOT, Term, Terms

MONTH_CODES = "FGHJKMNQUVXZ"
_OVERNIGHT_LABELS = ("O/N", "T/N", "S/N")


class Kind(IntEnum):
    """Kinds of instrument. Where two would share a node, the earlier kind builds the curve."""

    OVERNIGHT = 0
    FIXING = 1
    FUTURE = 2
    FRA = 3
    SWAP = 4
    BASIS = 5


WITH_CONVEXITY = (Kind.FUTURE, Kind.FRA)


class Instrument(NamedTuple):
    """`start` counts from spot, but an overnight rate's is in business days from today.

    `end` counts from the start. A swap and a basis have one, and a FRA if it is between dates. `basis` is the
    name of a basis's pair of indices.
    """

    kind: Kind
    start: Term = SPOT
    end: Term = SPOT
    basis: str = ""

    @cached(1024)
    def label(self, index: Index) -> str:
        match self.kind:
            case Kind.OVERNIGHT:
                return _OVERNIGHT_LABELS[self.start.days]
            case Kind.FIXING:
                return index.word
            case Kind.FUTURE:
                start = to_date(self.start.date)
                return f"{MONTH_CODES[start.month - 1]}{start.year % 100:02d}"
            case Kind.FRA if not self.start.date:
                return f"{self.start.months}x{self.start.months + index.period_months}"
        span = self.end.label
        if self.start or self.end.date:
            span = f"{self.start.label if self.start else 'spot'} to {span}"
        return f"{span} {self.basis}" if self.basis else span


def in_order(instrument: Instrument) -> tuple[int, int, Instrument]:
    """A key that sorts a curve's instruments alike, however they were listed."""
    return instrument.kind, instrument.end.days, instrument


class Quote(NamedTuple):
    """A market rate (a future's price as a rate), or NaN for a row left blank. `source` says where it was typed."""

    instrument: Instrument
    rate: float
    source: str = ""


def instrument_dates(
    instruments: Sequence[Instrument], index: Index, value_date: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Start date, end date and roll day of each instrument."""
    calendar = index.calendar
    spot = calendar.spot(value_date)
    starts, tenors = [], []
    for kind, start, end, _ in instruments:
        if kind == Kind.OVERNIGHT:
            starts.append(calendar.add_business_days(value_date, start.days) if start.days else value_date)
            tenors.append(Term(date=calendar.add_business_days(starts[-1], 1)))
        else:
            starts.append(int(calendar.advance(spot, start)) if start else spot)
            tenors.append(end or Term(index.period_months))
    anchors = np.array(starts)
    adjusted, last, roll_day = swap_dates(calendar, anchors, Terms.of(tenors))
    return np.where(anchors == value_date, anchors, adjusted), last, roll_day
