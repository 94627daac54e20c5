"""EUR market conventions, as data."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, get_args

SPOT_LAG = 2
"""Business days from a trade to spot, from a fixing to its period, and from an expiry to its swap."""

FIXED_MONTHS = 12
MONEY_BASIS = 360.0
TIME_BASIS = 365.0

FUTURE_ACCRUAL = 0.25
"""A Euribor future pays a quarter of its face value per unit of rate, whatever its day count."""

SHORTEST_STUB = 7
"""A stub of fewer days joins the period beside it."""

DayCount = Literal["act/360", "30/360", "30E/360", "act/365f", "act/act"]
DAY_COUNTS: tuple[DayCount, ...] = get_args(DayCount)

END_OF_MONTH, IMM = 31, 32
"""Days of the month to roll on: its last business day, and its third Wednesday."""


class Stub(IntEnum):
    SHORT_FIRST = 0
    LONG_FIRST = 1
    SHORT_LAST = 2
    LONG_LAST = 3


@dataclass(frozen=True, eq=False)
class Index:
    """A floating rate, its curve, and the swap quoted against it."""

    name: str
    months: int
    fixed_day_count: DayCount

    def __reduce__(self) -> tuple[object, ...]:
        return _index, (self.months,)


def _index(months: int) -> Index:
    return INDICES[months]


OIS = Index("OIS", 12, "act/360")
EURIBOR6M = Index("EURIBOR6M", 6, "30/360")
EURIBOR3M = Index("EURIBOR3M", 3, "30/360")

INDICES = {index.months: index for index in (OIS, EURIBOR6M, EURIBOR3M)}
