"""Reading a curve at some dates."""

from functools import partial

import numpy as np

from mhw_xl.cells.trades.broadcast import Broadcast
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import date_cell, read_term
from mhw_xl.cells.values.grid import Cell, Grid, Table, is_blank
from mhw_xl.core.arrays import Floats
from mhw_xl.core.curves.curve import Curves, currency_of
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.serials import LAST_DATE, iso, years
from mhw_xl.core.dates.terms import SPOT, Terms
from mhw_xl.core.errors import MhwError

from .measures import answer, measure_choice, read_measure

MEASURES = ("discount", "zero_rate", "forward", "date")
CHOICE = measure_choice(MEASURES)


def _index(cell: Cell, curves: Curves) -> Index:
    index = currency_of(curves).overnight if is_blank(cell) else words.CURVE(cell)
    curves[index]  # says what to do if it is absent
    return index


def _columns(call: Broadcast, curves: Curves) -> dict[str, Floats]:
    currency, today, fields = currency_of(curves), curves.value_date, call.fields
    calendar = currency.calendar
    dates = calendar.advance(calendar.spot(today), Terms.of(fields.read("dates", read_term, SPOT), call.count))
    indices = fields.read("curve", partial(_index, curves=curves), currency.overnight)
    codes = fields.array([index.code for index in indices], int)
    for row in np.flatnonzero((dates < today) | (dates > LAST_DATE)).tolist():
        message = (
            f"{iso(dates[row])} is not from the value date {iso(today)} to the end of 2100. Give a date in that span."
        )
        call.remarks.faults.setdefault(row, f"{fields.describe('dates', row)}: {message}")
    sound = np.ones(call.count, bool)
    sound[list(call.remarks.faults)] = False
    columns = {name: np.full(call.count, np.nan) for name in MEASURES}
    for index in curves:
        rows = np.flatnonzero(sound & (codes == index.code))
        curve, start = curves[index], dates[rows]
        end = calendar.add_business_days(start, 1) if index.is_overnight else calendar.add_months(start, index.months)
        logs, later = curve.log_discount(start), np.maximum(start, today + 1)
        columns["discount"][rows] = np.exp(logs)
        columns["zero_rate"][rows] = -curve.log_discount(later) / years(today, later)
        columns["forward"][rows] = np.expm1(logs - curve.log_discount(end)) * index.days_a_year / (end - start)
        columns["date"][rows] = start + date_cell(0)
    return columns


def discount_cells(curves: Curves, dates: Grid, curve: Grid, measure: Grid) -> Table:
    wanted, call = read_measure(measure, CHOICE), Broadcast({"dates": dates, "curve": curve})
    try:
        with np.errstate(all="ignore"):
            columns = _columns(call, curves)
    except MhwError as error:
        return failed_cells(error, dates, curve, measure)
    return answer(call, wanted, columns)


def failed_cells(error: MhwError, dates: Grid, curve: Grid, measure: Grid) -> Table:
    """The answer in its usual shape, with every cell at fault."""
    wanted, call = read_measure(measure, CHOICE), Broadcast({"dates": dates, "curve": curve})
    call.fail_all(str(error))
    return answer(call, wanted, dict.fromkeys(MEASURES, np.full(call.count, np.nan)))
