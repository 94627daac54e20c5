"""The terms of a collateral agreement."""

import re

from mhw_xl.core.errors import MhwError

from .dates import text_tenor
from .grid import Cell, clean, shown, unreadable
from .numbers import as_number, read_amount

_BUSINESS_DAYS = re.compile(r"(?<![a-z])(b\.?d|bds|bdays?|wd|bus|business|working|trading)(?![a-z])|business")
_LONGEST = 365


def read_threshold(cell: Cell, multiple: float = 1.0) -> float:
    amount = read_amount(cell, multiple)
    if amount < 0:
        raise MhwError(f"{shown(cell)} is negative. Give a threshold of 0 or more, such as 5m.")
    return amount


def read_margin_period(cell: Cell) -> int:
    """Calendar days."""
    text = clean(cell)
    if _BUSINESS_DAYS.search(text):
        raise MhwError(f"{shown(cell)} is in business days. Give calendar days: 10 business days are 14.")
    number, term = as_number(cell), text_tenor(text.replace("calendar ", ""))
    if number and not number.unit:
        days = number.value
    elif term is not None and not term.months:
        days = term.days
    else:
        raise unreadable(cell, "a number of calendar days", "14, 14d or 2w")
    if not 0 <= days <= _LONGEST or days != int(days):
        raise MhwError(f"{shown(cell)} is not a whole number of days from 0 to {_LONGEST}. Write 14, 14d or 2w.")
    return int(days)
