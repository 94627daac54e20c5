"""A book's value under shifts of rates and vols."""

from collections.abc import Sequence
from typing import NamedTuple

from mhw_xl.cells.tables.headings import read_header
from mhw_xl.cells.tables.schema import Field, Holds, Schema
from mhw_xl.cells.trades.book import Book
from mhw_xl.cells.values.grid import Cell, Grid, Table, is_blank, located, transposed, unreadable
from mhw_xl.cells.values.numbers import in_decimal, read_number
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.core.risk.scenarios import scenario_values
from mhw_xl.core.surface.marks import Marks

MOST_SHIFTS = 101
_LARGEST_SHIFT = 0.1
_SHIFTS = Schema(
    "shifts",
    (
        Field("rates", "rates rate rate_shift rates_shift shift shifts curve curves", Holds.RATE),
        Field("vol", "vol vols vol_shift vol_shifts volatility volatility_shift", Holds.RATE),
    ),
    harmless=("parallel", "absolute", "normal", "zero"),
)


class Shifts(NamedTuple):
    """Decimals, one for each scenario. `vols` is None if the table has no column for them."""

    rates: list[float]
    vols: list[float] | None


def _shift(cell: Cell, header: Cell) -> float:
    number, unit = read_number(cell, "a shift", "25 or 25bp"), read_header(header, _SHIFTS).unit
    shift = in_decimal(number, unit or "bp")
    if abs(shift) > _LARGEST_SHIFT or (not (number.unit or unit) and 0 < abs(number.value) < 0.1):
        raise MhwError(f"{shift * 1e4:g} bp is not from 0.1 to 1000 bp in size. Bare shifts are in basis points.")
    return shift


def _column(cells: Sequence[Cell], header: Cell = None) -> list[float]:
    shifts = [0.0 if is_blank(cell) else _shift(cell, header) for cell in cells[: MOST_SHIFTS + 1]]
    if not 0 < len(shifts) <= MOST_SHIFTS:
        raise MhwError(f"give from 1 to {MOST_SHIFTS} shifts in basis points, such as -25, 0, 25.")
    return shifts


def _filled(grid: Grid) -> Grid:
    return tuple(row for row in grid if not all(map(is_blank, row)))


def _kind(cell: Cell) -> str:
    heading = read_header(cell, _SHIFTS)
    return heading.field * heading.is_whole


def _by_kind(grid: Grid) -> dict[str, list[float]]:
    """The shifts of `rates` and of `vol`, as far as they are given. Headers may run across or down."""
    rows = _filled(grid)
    if not any(_kind(cell) for row in rows[:1] for cell in row):
        return {"rates": _column([cell for row in rows for cell in row if not is_blank(cell)])}
    columns = _filled(transposed(rows))
    is_across = all(map(_kind, columns[0])) and not all(_kind(column[0]) for column in columns)
    shifts: dict[str, list[float]] = {}
    for header, *cells in transposed(columns) if is_across else columns:
        if not (kind := _kind(header)):
            raise unreadable(header, "a header of shifts", "Rates or Vol, or leave the column out")
        if kind in shifts:
            raise MhwError(f"there are two columns for {kind}. Keep one.")
        shifts[kind] = _column(cells, header)
    return shifts


def read_shifts(grid: Grid) -> Shifts:
    with located("shifts"):
        found = _by_kind(grid)
    return Shifts(found.get("rates") or [0.0] * len(found["vol"]), found.get("vol"))


def scenario_table(book: Book, curves: Curves, source: Dynamics | Marks, shifts: Shifts) -> Table:
    rates, vols = shifts.rates, shifts.vols or [0.0] * len(shifts.rates)
    base, *values = scenario_values(book.trades, curves, source, [0.0, *rates], book.remarks, [0.0, *vols]).tolist()
    book.raise_first_fault()
    table: Table = [["Shift (bp)", "Value", "P&L", "Vol shift (bp)"]]
    for rate, vol, value in zip(rates, vols, values, strict=True):
        table.append([round(rate * 1e4, 9), value, value - base, round(vol * 1e4, 9)])
    if remark := book.last_words():
        table.append([remark, "", "", ""])
    return table if shifts.vols else [row[:3] for row in table]
