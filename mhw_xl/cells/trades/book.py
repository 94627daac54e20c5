"""The table of trades."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from mhw_xl.cells.market.doubts import MANY
from mhw_xl.cells.market.fixings import read_fixings_on
from mhw_xl.cells.values import words
from mhw_xl.cells.values.grid import Cell, Grid, is_blank, is_waiting, label, reading_context, unreadable
from mhw_xl.cells.values.numbers import Unit, header_multiple, header_unit
from mhw_xl.cells.values.options import Options
from mhw_xl.cells.values.pages import NamedGrid, as_page, is_blank_page
from mhw_xl.cells.values.table import Columns, find_columns
from mhw_xl.cells.vocabulary.trades import COLUMNS
from mhw_xl.core.caching import cached
from mhw_xl.core.curves.curve import Curves, with_fixings
from mhw_xl.core.errors import MhwError, wording
from mhw_xl.core.pricing.trades import Remarks, Trades

from .columns import Survey, survey
from .contract import settle_contracts
from .doubts import doubtful_rates
from .fields import Fields, check_count
from .repeats import check_amounts, check_dates, implied_details, merge_dates
from .terms import read_trades

T = TypeVar("T")

BOOK_OPTIONS = ("index", "settlement")

_COLUMNS = words.named("a column", *COLUMNS)
_MOST_NAMED = 5
_RATES = ("strike", "fixing", "next_fixing")


@dataclass(frozen=True)
class Book:
    """`unread` says, by row, which columns and titles were not read, and `remark` says so for the whole table.

    `netting_sets` has each trade's, or "" for none. `doubts` names the trades with a rate that looks like a slip.
    """

    columns: Columns
    trades: Trades
    remarks: Remarks
    unread: dict[int, str]
    remark: str
    netting_sets: list[str]
    doubts: str = ""

    def place(self, row: int) -> str:
        return self.columns.place(row, label(self.columns.cell("id", row)))

    def ids(self) -> list[Cell]:
        """A trade with no id is known by its row."""
        pairs = zip(self.columns["id"], self.columns.numbers, strict=True)
        return [
            f"{self.columns.line} {number}" if not cell and is_blank(cell) else cell if type(cell) is str else _id(cell)
            for cell, number in pairs
        ]

    def copy(self) -> "Book":
        """The same book with `remarks` of its own, as pricing adds to those."""
        remarks = Remarks()
        remarks.add(self.remarks)
        return replace(self, remarks=remarks)

    def part(self, rows: range) -> "Book":
        """Some trades as a book of their own. They keep their row numbers, and pricing them leaves this as it is."""

        def own(by_row: dict[int, T]) -> dict[int, T]:
            return {at: by_row[row] for at, row in enumerate(rows) if row in by_row}

        columns, said, span = self.columns, self.remarks, slice(rows.start, rows.stop, rows.step)
        cells = {name: column[span] for name, column in columns.cells.items()}
        left_out = {at for at, row in enumerate(rows) if row in said.left_out}
        return replace(
            self,
            columns=replace(columns, numbers=columns.numbers[span], cells=cells, unknown=()),
            trades=self.trades[np.array(rows)],
            remarks=Remarks(own(said.faults), own(said.ended), own(said.notes), left_out),
            unread=own(self.unread),
            netting_sets=self.netting_sets[span],
        )

    def last_words(self) -> str:
        """What a total must own up to, once the trades are priced."""
        rows, left_out = sorted(self.remarks.left_out), ""
        if rows:
            ids = self.ids()
            left_out = f"left out, as expired with no exercised: {first_few([ids[row] for row in rows])}"
        return _joined(left_out, self.doubts, self.remark)

    def first_fault(self, failed: Collection[int]) -> str:
        """The message for some rows that are at fault, or "" if there are none."""
        if not failed:
            return ""
        more = f" {len(failed) - 1} more failed; {wording.get().other_faults}." if len(failed) > 1 else ""
        return f"{self.place(min(failed))}: {self.remarks.faults[min(failed)]}{more}"

    def raise_first_fault(self) -> None:
        """A total never leaves a trade out."""
        if fault := self.first_fault(self.remarks.faults):
            raise MhwError(fault)


def first_few(names: Sequence[Cell], most: int = _MOST_NAMED) -> str:
    """Some names for a message, and a count of the rest."""
    more = len(names) - most
    return ", ".join(map(label, names[:most])) + f" and {more:,} more" * (more > 0)


def _joined(*remarks: str | None) -> str:
    return "; ".join(filter(None, remarks))


def _id(cell: Cell) -> Cell:
    return cell if isinstance(cell, float) and np.isfinite(cell) else label(cell)


def _netting_sets(found: Survey, count: int, remarks: Remarks) -> list[str]:
    names = [""] * count
    for header, cells in found.given("netting_set"):
        for row, cell in enumerate(cells):
            name = cell.strip() if isinstance(cell, str) else label(cell)
            if is_waiting(cell):
                remarks.faults.setdefault(row, f"{label(header)}: {unreadable(cell, 'a name', '')}")
            if name and names[row] not in ("", name):
                remarks.faults.setdefault(row, f"{label(header)}: the row names two netting sets. Keep one.")
            names[row] = names[row] or name
    return names


def _units(columns: Columns) -> dict[str, Unit | None]:
    return {name: header_unit(columns.headers.get(name)) for name in _RATES}


def read_book(grid: Grid, today: int, options: Options, name: str = "trades") -> Book:
    """Calls on the same table share all of the book but its `remarks`, to which pricing adds."""
    return _read_book(grid, today, tuple(options.items()), name).copy()


@cached(4, context=reading_context)
def _read_book(grid: Grid, today: int, given: tuple[tuple[str, Any], ...], name: str) -> Book:
    grid, options = as_page(grid, name), dict(given)
    columns = find_columns(grid, name, _COLUMNS, {"product", "strike"})
    if columns is None:
        raise MhwError(f"{name} has no header row. Start it with id, product, start, tenor, strike, side, notional.")
    if not len(columns):
        raise MhwError(f"{name} has a header and no trades. Add a row for each.")
    check_count(len(columns), name)
    found, remarks = survey(columns), Remarks()
    cells, headers, amounts = dict(columns.cells), dict(columns.headers), found.given("notional")
    if amounts and "notional" not in cells:
        headers["notional"], cells["notional"] = amounts.pop(0)
    replace(columns, cells=cells, unknown=found.unplaced).refuse_near_misses(
        ("notional", "index", "settlement", "expiry")
    )

    fields = Fields(cells, len(columns), lambda field, row: field, remarks)
    settled, positions = settle_contracts(fields, found.statements, options)
    cells.update(settled)
    merged, repeats = merge_dates(fields, headers, found)
    cells.update(merged)
    cells.update(implied_details(fields, repeats, today))
    units = _units(columns)
    trades = read_trades(fields, today, options, None, units, header_multiple(headers.get("notional")))
    check_dates(trades, repeats, today, remarks)
    check_amounts(fields, trades, amounts, found.given("lots"))
    trades = replace(trades, notional=trades.notional * positions)
    netting_sets = _netting_sets(found, len(columns), remarks)
    return Book(columns, trades, remarks, found.unread_by_row(len(columns)), found.remark(), netting_sets)


def _held_to_market(book: Book, curves: Curves) -> Book:
    """A rate that looks like a slip is remarked on. Only a whole column of them is refused."""
    columns, doubted = book.columns, set[int]()
    for field, by_row in doubtful_rates(book.trades, curves, columns.cells, _units(columns), book.remarks).items():
        if len(columns.like_decimals(field)) >= MANY and 2 * len(by_row) > sum(map(bool, columns[field])):
            raise MhwError(columns.decimals_message(field))
        for row, text in by_row.items():
            book.remarks.note(row, text)
        doubted.update(by_row)
    if not doubted:
        return book
    ids = book.ids()
    return replace(book, doubts=f"a rate is in doubt in {first_few([ids[row] for row in sorted(doubted)])}")


def read_book_on(curves: Curves, trades: NamedGrid, options: Options, fixings: NamedGrid) -> tuple[Book, Curves]:
    """A book, and the curves with its past fixings. What was not read of those is said of every trade."""
    book = _held_to_market(read_book(trades.grid, curves.value_date, options, trades.name), curves)
    if is_blank_page(fixings.grid):
        return book, curves
    published, remark = read_fixings_on(curves, fixings)
    if remark:
        unread = {row: _joined(book.unread.get(row), remark) for row in range(len(book.trades))}
        book = replace(book, unread=unread, remark=_joined(book.remark, remark))
    return book, with_fixings(curves, published)
