"""A book's prices, risk, scenarios and cash flows. Where a model may be None, a trade that needs one then fails."""

from collections.abc import Sequence
from dataclasses import dataclass

from mhw_xl.cells.market.model_table import CALIBRATION_OPTIONS, refit_options
from mhw_xl.cells.market.surface.table import read_held, read_source
from mhw_xl.cells.market.vols.reading import read_basket
from mhw_xl.cells.results import waits
from mhw_xl.cells.results.book_table import book_table
from mhw_xl.cells.results.flow_table import flow_table
from mhw_xl.cells.results.risk_table import risk_table
from mhw_xl.cells.results.scenario_table import read_shifts, scenario_table
from mhw_xl.cells.trades.book import BOOK_OPTIONS, Book, read_book_on
from mhw_xl.cells.values.grid import Grid, Table
from mhw_xl.cells.values.options import Options, read_options
from mhw_xl.cells.values.pages import NamedGrid, is_blank_page
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.errors import MhwError
from mhw_xl.core.pricing.measures import evaluate
from mhw_xl.core.surface.marks import Marks

from .currency import in_curves_currency

PRICE_OPTIONS = (*BOOK_OPTIONS, "measures")
RISK_OPTIONS = ("by", *CALIBRATION_OPTIONS)

_NO_VOLATILITY: Grid = ((0.0, 0.0, 0.0),)
"""Stands for the model in the risk and scenarios of trades that have been found to need none."""
_TRADES_AT_ONCE = 500
"""A large book's cash flows are listed in parts, which takes less memory."""


@dataclass(frozen=True)
class BookTables:
    """A table of trades, and one of past fixings, which may be blank."""

    trades: NamedGrid
    fixings: NamedGrid

    def read(self, curves: Curves, options: Options) -> tuple[Book, Curves]:
        """The book, and the curves with its fixings."""
        return read_book_on(curves, self.trades, options, self.fixings)


@dataclass(frozen=True)
class PreparedBook:
    """Tables that were read once for several jobs on the same curves. A job's options no longer change its trades."""

    book: Book
    with_fixings: Curves

    def read(self, curves: Curves, options: Options) -> tuple[Book, Curves]:
        return self.book.copy(), self.with_fixings


GivenBook = BookTables | PreparedBook


@dataclass(frozen=True)
class BookResult:
    """A job's table, and the book with all that the job remarked of its trades.

    If the table has one row for each trade, `trade_rows` gives each row's place in the book.
    """

    table: Table
    book: Book
    trade_rows: Sequence[int] | None = None


@in_curves_currency
def prepare_book(curves: Curves, tables: BookTables, options: Grid) -> PreparedBook:
    """`options` are those of `price`."""
    return PreparedBook(*tables.read(curves, read_options(options, PRICE_OPTIONS, of_trades=True)))


def _refuse_trades_that_need_a_model(book: Book, curves: Curves) -> None:
    trial = book.copy()
    evaluate(trial.trades, curves, None, trial.remarks)
    trial.raise_first_fault()


@in_curves_currency
def price(curves: Curves, model: Grid | None, trades: GivenBook, options: Grid, *, limited: bool = False) -> BookResult:
    """A bad trade fails its own row."""
    source = None if model is None else read_source(model, curves)
    settings = read_options(options, PRICE_OPTIONS, of_trades=True)
    book, with_fixings = trades.read(curves, settings)
    measures = settings.get("measures", ())
    if limited:
        waits.check_prices(book.trades, curves.value_date, source, book.remarks, measures)
    return BookResult(book_table(book, with_fixings, source, measures), book, range(len(book.trades)))


@in_curves_currency
def risk(
    curves: Curves, model: Grid | None, trades: GivenBook, vols: NamedGrid, options: Grid, *, limited: bool = False
) -> BookResult:
    """The ladder. With vols, the model is refitted as its table records, but for what `options` change."""
    cells, has_vols = model or _NO_VOLATILITY, not is_blank_page(vols.grid)
    held, settings = read_held(cells, curves), read_options(options, RISK_OPTIONS)
    if has_vols and isinstance(held, Marks):
        raise MhwError(f"{vols.name}: the model is a surface, which holds its own vols. Leave vols out.")
    if has_vols and model is None:
        raise MhwError(f"{vols.name}: there is no model to refit to them. Give the model, or leave vols out.")
    book, with_fixings = trades.read(curves, read_options(options, RISK_OPTIONS, of_trades=True))
    refit = refit_options(cells, settings, has_vols)
    if limited:
        waits.check_risk(book, curves.value_date, held)
    if model is None:
        _refuse_trades_that_need_a_model(book, with_fixings)
    basket = read_basket(vols.grid, refit, vols.name) if has_vols else None
    table = risk_table(with_fixings, held, book, basket, refit)
    if model is None:
        table = [row for row in table if row[0] != "MODEL"]
    return BookResult(table, book)


@in_curves_currency
def scenarios(
    curves: Curves, model: Grid | None, trades: GivenBook, shifts: Grid, options: Grid, *, limited: bool = False
) -> Table:
    """The book's value under each shift. A bad trade fails the table."""
    source = read_source(model or _NO_VOLATILITY, curves)
    book, with_fixings = trades.read(curves, read_options(options, BOOK_OPTIONS, of_trades=True))
    moves = read_shifts(shifts)
    book.raise_first_fault()  # a row that cannot be read is named before the wait
    if limited:
        waits.check_scenarios(book, curves.value_date, source, len(moves.rates))
    if model is None:
        if any(moves.vols or ()):
            raise MhwError("shifts: there is no model whose vol could shift. Give the model, or drop the column Vol.")
        _refuse_trades_that_need_a_model(book, with_fixings)
    return scenario_table(book, with_fixings, source, moves)


@in_curves_currency
def cash_flows(curves: Curves, trades: GivenBook, options: Grid, *, limited: bool = False) -> BookResult:
    """Each payment of each leg. A bad trade has one row, which says why."""
    book, with_fixings = trades.read(curves, read_options(options, BOOK_OPTIONS, of_trades=True))
    if limited:
        return BookResult(flow_table(book, with_fixings, limited), book)
    table: Table = []
    rows = range(len(book.trades))
    for first in rows[::_TRADES_AT_ONCE]:
        part = book.part(rows[first : first + _TRADES_AT_ONCE])
        header, *flows = flow_table(part, with_fixings, limited)
        table += flows if table else [header, *flows]
        book.remarks.faults.update({first + row: fault for row, fault in part.remarks.faults.items()})
    return BookResult(table, book)
