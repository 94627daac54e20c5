"""The conventions that every currency shares."""

from enum import IntEnum
from typing import Literal, get_args

TIME_BASIS = 365.0
FUTURE_ACCRUAL = 0.25
"""A three-month future pays a quarter of its face value per unit of rate, whatever its day count."""

SHORTEST_STUB = 7
"""A stub of fewer days joins the period beside it."""

DayCount = Literal["act/360", "30/360", "30E/360", "act/365f", "act/act"]
DAY_COUNTS: tuple[DayCount, ...] = get_args(DayCount)

DAYS_A_YEAR: dict[DayCount, float] = {"act/360": 360.0, "act/365f": 365.0}
"""The day counts that a floating rate can have."""

END_OF_MONTH, IMM = 31, 32
"""Days of the month to roll on: its last business day, and its third Wednesday."""


class Stub(IntEnum):
    SHORT_FIRST = 0
    LONG_FIRST = 1
    SHORT_LAST = 2
    LONG_LAST = 3
