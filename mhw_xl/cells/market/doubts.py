"""A strike or a fixing held to today's market. One that looks like a slip is remarked on, as it may be true."""

import numpy as np

from mhw_xl.cells.values.grid import Cell
from mhw_xl.cells.values.numbers import RATE_RANGE, as_number
from mhw_xl.core.arrays import BP, Floats, Ints
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.curves.slips import SMALL
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.serials import years

MANY = 3
"""So many different numbers that all look like decimals, under a header with a unit, are no slip of one cell."""

DOUBTS = ("far from", "check its unit", "coupon read as")
"""A status that doubts a rate has one of these in it."""

FAR = 25 * BP
_LARGE, _NEAR = 0.1, 2 * BP
_NOISE = 1e-12


def has_unit(cell: Cell) -> bool:
    """Text such as 0.02% says what it means. A % sign typed after a number does not last: Excel divides by 100."""
    return isinstance(cell, str) and (number := as_number(cell)) is not None and number.unit is not None


def is_plain(rate: Floats | float) -> np.ndarray:
    """Whether a rate is of a size that no slip gives."""
    return np.asarray((np.abs(rate) > SMALL) & (np.abs(rate) < _LARGE))


def mean_rates(curves: Curves, index: Index, start: Ints, end: Ints) -> Floats:
    """The mean forward rate between dates, roughly the par rate. OIS stands in for a curve that is not there."""
    curve, today = curves[index if index in curves else next(iter(curves))], curves.value_date
    start = np.maximum(start, today)
    end = np.maximum(end, start + 1)
    return (curve.log_discount(start) - curve.log_discount(end)) / (years(today, end) - years(today, start))


def short_rate(curves: Curves, index: Index) -> float:
    today = np.array([curves.value_date])
    return float(mean_rates(curves, index, today, today + (7 if index.is_overnight else 30 * index.period_months))[0])


def slip_factor(rate: float, market: float, in_percent: bool) -> float | None:
    """100 or 0.01 for the rate that was probably meant, 0 for a zero that may be a blank, or None.

    A bare number that is `in_percent` is the likeliest to have been divided twice, and needs the least evidence.
    """
    gap = abs(rate - market) - _NOISE
    if not rate:
        return 0.0 if gap > 2 * FAR else None
    if abs(rate) >= _LARGE:
        return 0.01 if gap > _LARGE / 2 else None
    fits = gap > _NEAR and abs(100 * rate - market) < 2 * gap
    could_be = RATE_RANGE[0] <= 100 * rate and abs(rate) <= SMALL
    return 100.0 if could_be and (fits or (in_percent and gap > FAR)) else None


def is_blown_up(strike: Floats, market: Floats) -> np.ndarray:
    """Whether a new trade's strike is far from the market, and a hundredth of it is not: 0.05 typed for 0.05%."""
    gap = np.abs(strike - market) - _NOISE
    return np.asarray((gap > 12 * FAR) & (4 * np.abs(strike / 100 - market) < gap))


def is_in_percent(rate: float, market: float, age: int) -> bool:
    """Whether a fixing some days old is further from today's rate than rates move, and a hundredth of it is not."""
    gap = abs(rate - market) - _NOISE
    is_as_published = round(rate, 3) == rate  # a percentage has three decimals
    return gap > FAR * (1.2 + 6 * age / 365 if is_as_published else 12) and 4 * abs(rate / 100 - market) < gap


def doubt(subject: str, rate: float, factor: float, beside: str) -> str:
    found = f"{subject} is {rate * 100 + 0.0:.6g}%, far from {beside}"
    return f"{found}: was {rate * factor * 100:.6g}% meant?" if factor else f"{found}: is it a link to a blank?"
