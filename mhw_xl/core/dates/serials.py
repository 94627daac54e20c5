"""Dates as Excel serials of the 1900 system. A *month* is counted from January 1900."""

import datetime as dt
from typing import Any

import numpy as np

from mhw_xl.core.arrays import Floats, Ints

from .conventions import TIME_BASIS

Dates = Any
"""One serial or an integer array of them; a function that takes this takes both."""

_ORDINAL = dt.date(1899, 12, 30).toordinal()


def serial(date: dt.date) -> int:
    return date.toordinal() - _ORDINAL


def to_date(day: int) -> dt.date:
    return dt.date.fromordinal(int(day) + _ORDINAL)


def iso(day: int) -> str:
    return to_date(day).isoformat()


FIRST_DATE = serial(dt.date(1999, 1, 1))
LAST_DATE = serial(dt.date(2100, 12, 31))
CALENDAR_END = serial(dt.date(2104, 1, 1))
"""A table by day runs up to this. A stub's rate or a late payment looks past `LAST_DATE`, and so does a trade that is
about to be refused for it."""


def month_number(year: int, month: int) -> int:
    return 12 * (year - 1900) + month - 1


def years(value_date: int, dates: Ints) -> Floats:
    """Act/365F time, and zero for the past."""
    return np.maximum(dates - value_date, 0) / TIME_BASIS
