"""The curve table: built from quotes, written to cells, and read back."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from mhw_xl.cells.tables.columns import Columns
from mhw_xl.cells.tables.engine import read_table
from mhw_xl.cells.tables.schema import Field, Holds, Schema
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import date_cell, read_date
from mhw_xl.cells.values.grid import (
    Cell,
    Grid,
    Table,
    as_table,
    attempt,
    clean,
    date_offset,
    is_blank,
    is_unquoted,
    label,
    located,
)
from mhw_xl.cells.values.numbers import Unit, as_futures_rate, as_number, in_decimal, read_decimal, read_number, tidy
from mhw_xl.cells.values.options import OPTIONS, Options
from mhw_xl.cells.values.pages import NamedGrid, is_blank_page
from mhw_xl.cells.vocabulary.indices import own_currency, read_in
from mhw_xl.core.caching import cached
from mhw_xl.core.curves.bootstrap import bootstrap
from mhw_xl.core.curves.checks import LARGEST_BASIS, distinct_quotes
from mhw_xl.core.curves.curve import ZERO_RATE_RANGE, Curve, Curves, Pillar, remark, with_remarks
from mhw_xl.core.curves.instruments import WITH_CONVEXITY, Kind, Quote
from mhw_xl.core.curves.interpolation import NodeDates
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.dates.indices import CURRENCIES, Basis, Currency, Index
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.errors import MhwError, wording
from mhw_xl.core.model.dynamics import Model

from .instruments import is_instrument, read_instrument
from .quotes.reading import read_quotes

BOOTSTRAP_OPTIONS = ("units", "interpolation", "payment_lag", "a", "sigma", "gamma")
HEADER = [
    "Curve",
    "Instrument",
    "Date",
    "Discount factor",
    "Zero rate",
    "Quote",
    "Repricing error",
    "Interpolation",
    "Payment lag",
    "Convexity",
    "Status",
]
_CURVES = Schema(
    "curves",
    (
        Field("curve", "curve curve_name"),
        Field("date", "date maturity maturity_date end_date node_date", Holds.TERM),
        Field("discount_factor", "discount_factor discount_factors discount df factor"),
        Field("quote", "quote", Holds.RATE),
        *(Field(name, name) for name in ("instrument", "interpolation", "payment_lag", "convexity", "status")),
    ),
    layouts=[{"curve", "date", "discount_factor"}],
    advice="has no header with Curve, Date and Discount factor. Select MHW_BOOTSTRAP's whole table.",
    reader=lambda column: None,
)
_MOST_NODES = {"cubic": 1000, "log_linear": 40_000, "linear_zero": 40_000}


def _far_apart(basis: Basis, quotes: Mapping[Index, Sequence[Quote]]) -> str:
    """A remark if two indices' swaps are too far apart, as they are when their basis has been taken for rates."""
    rates = {quote.instrument: quote.rate for quote in quotes.get(basis.longer, ())}
    for quote in quotes[basis.shorter]:
        kind, end = quote.instrument.kind, quote.instrument.end
        gap = abs(rates.get(quote.instrument, quote.rate) - quote.rate)
        if kind == Kind.SWAP and end.months >= 24 and gap > LARGEST_BASIS:
            swaps = f"the {end.label} swaps on {basis.shorter.word} and {basis.longer.word}"
            return f'{swaps} are {gap * 1e4:.0f} bp apart: if one is a basis, head it "{basis.name}"'
    return ""


def _zeros(quotes: Mapping[Index, Sequence[Quote]], index: Index) -> str:
    """A feed that is down gives nothing but zeros. That is refused beside rates that are far from zero, and else
    remarked on, as a flat curve or no basis may be meant."""

    def of(curve: Index, is_basis: bool) -> list[Quote]:
        quoted = (quote for quote in quotes[curve] if not math.isnan(quote.rate))
        return [quote for quote in quoted if (quote.instrument.kind == Kind.BASIS) == is_basis]

    if all(quote.rate for quote in quotes[index]):
        return ""
    outright, basis = of(index, False), of(index, True)
    if outright and not any(quote.rate or quote.instrument.kind == Kind.FUTURE for quote in outright):
        if any(abs(quote.rate) > LARGEST_BASIS for other in quotes for quote in of(other, False)) and len(outright) > 1:
            raise MhwError(
                f"{outright[0].source}: every {index.name} quote is 0, and another curve's are not. "
                "A link to a blank cell gives 0. Mend the quotes, or clear them."
            )
        return "every quote is 0, as a link to blanks gives"
    return "every basis is 0, as a link to blanks gives" if basis and not any(quote.rate for quote in basis) else ""


def _quotes_in(tables: Sequence[NamedGrid], index: Index, today: int, unit: Unit | None) -> tuple[Sequence[Quote], str]:
    """One curve's quotes, and what was not read. Several tables must agree where they overlap."""
    if len(tables) == 1:
        return read_quotes(tables[0].grid, index, today, unit, tables[0].name)
    quotes: list[Quote] = []
    remarks = []
    for name, grid, _ in tables:
        found, not_read = read_quotes(grid, index, today, unit, name)
        quotes += found
        if not_read:
            remarks.append(f"{name}: {not_read}")
    return distinct_quotes(quotes, _names(tables)), "; ".join(remarks)


def _names(tables: Sequence[NamedGrid]) -> str:
    return " with ".join(table.name for table in tables)


def _has_figures(grid: Grid) -> bool:
    """Whether there is more to it than a header."""
    return any(cell and (is_instrument(cell) or as_number(cell)) for row in grid[1:] or grid for cell in row)


def build_curves(today: int, tables: Mapping[Index, Sequence[NamedGrid]], options: Options) -> Curves:
    """`tables` has at least one for the overnight index."""
    parameters = [options.get(name) for name in ("a", "sigma", "gamma")]
    if parameters.count(None) in (1, 2) or "piecewise" in parameters:
        raise MhwError("options: taking out convexity needs numbers for a, sigma and gamma. Give all three, or none.")
    quotes: dict[Index, Sequence[Quote]] = {}
    remarks: dict[Index, list[str]] = defaultdict(list)
    currency = own_currency()
    for index in sorted(currency.indices, key=lambda index: index in (currency.overnight, currency.main_index)):
        given = tables.get(index, ())
        filled = [table for table in given if not is_blank_page(table.grid)]
        found, not_read = _quotes_in(filled, index, today, options.get("units"))
        if not all(math.isnan(quote.rate) for quote in found):
            quotes[index] = found
            remarks[index].append(not_read)
            continue
        lacking = wording.get().quotes.format(curve=index.name)
        if index.is_overnight or (index is currency.main_index and filled and len(quotes) == 1):
            raise MhwError(
                f"{_names(given)} has no {lacking}. Give rows of instrument and rate, such as 10y and 1.016%."
            )
        remarks[currency.overnight] += [
            f"no {lacking} found in {table.name}" for table in given if _has_figures(table.grid)
        ]
    for index in quotes:
        remarks[index].append(_zeros(quotes, index))
    for basis in (basis for basis in currency.bases if basis.shorter in quotes):
        remarks[basis.shorter].append(_far_apart(basis, quotes))
    model = None if None in parameters else Model(options["a"], options["sigma"], options["gamma"])
    ordered = {index: quotes[index] for index in currency.indices if index in quotes}
    lag = options.get("payment_lag", currency.overnight.payment_lag)
    curves = bootstrap(today, ordered, options.get("interpolation", "log_linear"), lag, model)
    return with_remarks(curves, {index: "; ".join(filter(None, texts)) for index, texts in remarks.items()})


def _status(kind: Kind, convexity: float | None) -> str:
    if kind not in WITH_CONVEXITY:
        return "used"
    return "used, convexity neglected" if convexity is None else "used, convexity removed"


def curve_table(curves: Curves) -> Table:
    """Zero rates are continuously compounded, Act/365F. An unused quote has no node, so no factor."""
    table: Table = [list(HEADER)]
    offset = date_cell(0)
    for index in curves:
        curve, name = curves[index], index.name
        scheme, lag = curve.grid.scheme, float(curve.payment_lag)
        nodes = zip(curve.factors[1:].tolist(), curve.zero_rates, strict=True)
        status = "; ".join(filter(None, ["value date", remark(curves, index)]))
        table.append([name, "", curves.value_date + offset, 1.0, "", "", "", scheme, lag, "", status])
        for instrument, date, rate, used, error, convexity in curve.pillars:
            text, kind = instrument.label(index), instrument.kind
            if math.isnan(rate):
                table.append([name, text, date + offset, "", "", "", "", scheme, lag, "", "not quoted"])
                continue
            quote = tidy(100 - 100 * rate) if kind == Kind.FUTURE else rate
            factor, zero = next(nodes) if used else ("", "")
            status = _status(kind, convexity) if used else "unused: another instrument ends within a week"
            table.append([name, text, date + offset, factor, zero, quote, error, scheme, lag, convexity or 0.0, status])
    return table


def _setting(columns: Columns, rows: list[int], name: str, read: Callable[[Cell], Any], default: Any) -> Any:
    cells = columns[name]
    with located(f"curves, {name}"):
        values = {read(cell) for cell in dict.fromkeys(cells[row] for row in rows) if not is_blank(cell)}
        if len(values) > 1:
            raise MhwError("one curve has two different values. Keep one.")
    return values.pop() if values else default


def _pillars(columns: Columns, dates: dict[int, int], nodes: set[int], index: Index, today: int) -> tuple[Pillar, ...]:
    """The quotes behind a curve. Only risk needs them, so a table without them, or with other labels, has none."""
    labels, quotes, convexities = columns["instrument"], columns["quote"], columns["convexity"]
    pillars, unit = [], columns.heading("quote").unit
    for row, date in sorted(dates.items(), key=lambda item: item[1]):
        if date > today:
            instrument = read_instrument(labels[row], index, today)
            if row not in nodes and is_unquoted(quotes[row]):
                pillars.append(Pillar(instrument, date, math.nan, False))
                continue
            is_future = instrument.kind == Kind.FUTURE
            rate = (
                as_futures_rate(read_number(quotes[row])) if is_future else in_decimal(read_number(quotes[row]), unit)
            )
            convexity = 0.0 if is_blank(convexities[row]) else read_decimal(convexities[row])
            pillars.append(Pillar(instrument, date, rate, row in nodes, 0.0, convexity))
    return tuple(pillars)


def _curve(columns: Columns, rows: list[int], index: Index) -> Curve:
    date_cells, factor_cells, statuses = columns["date"], columns["discount_factor"], columns["status"]
    dates: dict[int, int] = {}
    factors: dict[int, float] = {}
    nodes = set()
    for row in rows:
        with located(columns.place(row, index.name)):
            dates[row] = date = read_date(date_cells[row])
            if clean(statuses[row]).startswith("unused") or is_unquoted(factor_cells[row]):
                continue
            factor = read_decimal(factor_cells[row])
            if factors.setdefault(date, factor) != factor:
                raise MhwError(f"{iso(date)} has two different discount factors. Keep one.")
            nodes.add(row)
    today = min(factors, default=0)
    if len(factors) < 2 or abs(factors[today] - 1) > 1e-12:
        raise MhwError(
            f"curves: {index.name} must start at the value date with factor 1 and have a later node. "
            "Select the whole table."
        )
    for row in sorted(nodes):
        time, factor = (dates[row] - today) / TIME_BASIS, factors[dates[row]]
        if time and not (factor > 0 and ZERO_RATE_RANGE[0] < -math.log(factor) / time < ZERO_RATE_RANGE[1]):
            raise MhwError(
                f"{columns.place(row, index.name)}: {factor:.12g} is not a discount factor for {iso(dates[row])}. "
                "Check the column."
            )
    scheme = _setting(columns, rows, "interpolation", words.INTERPOLATION, "log_linear")
    if len(factors) > _MOST_NODES[scheme]:
        raise MhwError(
            f"curves: {index.name} has {len(factors):,} nodes, over the limit of {_MOST_NODES[scheme]:,}. Remove some."
        )
    lag = _setting(columns, rows, "payment_lag", OPTIONS["payment_lag"].read, index.payment_lag)
    order = sorted(factors)
    pillars = attempt(_pillars, columns, dates, nodes, index, today) or ()
    return Curve(NodeDates(np.array(order), scheme), np.array([factors[date] for date in order]), pillars, lag)


def _currency_named(names: Sequence[Cell]) -> Currency:
    """The first currency that knows all of these curves; failing that the one that knows most, to refuse the rest."""

    def unknown(currency: Currency) -> int:
        with read_in(currency):
            return sum(words.CURVE.get(words.key(name)) is None for name in dict.fromkeys(names))

    return min(CURRENCIES.values(), key=unknown)


def _curves_by_index(columns: Columns) -> dict[Index, Curve]:
    rows = defaultdict(list)
    for row, cell in enumerate(columns["curve"]):
        index = words.CURVE.get(words.key(cell))
        if index is None:
            with located(columns.place(row, label(columns["instrument"][row]))):
                index = words.CURVE(cell)
        rows[index].append(row)
    return {index: _curve(columns, rows[index], index) for index in own_currency().indices if index in rows}


@cached(32, context=date_offset.get)
def read_curves(grid: Grid) -> Curves:
    grid = as_table(grid, "curves")
    columns = read_table(grid, "curves", _CURVES, padded=True)
    with read_in(_currency_named(columns["curve"])):
        curves = _curves_by_index(columns)
    starts = {int(curve.grid.dates[0]) for curve in curves.values()}
    if len(starts) != 1:
        found = f"start on different dates ({', '.join(map(iso, sorted(starts)))})" if starts else "table has no rows"
        raise MhwError(f"curves: the curves {found}. Select one whole table.")
    return Curves(starts.pop(), curves)
