"""The quotes of one curve. Each row with a figure is read or refused, never dropped."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from mhw_xl.cells.tables.schema import Claim
from mhw_xl.cells.values.dates import as_date
from mhw_xl.cells.values.grid import Cell, Grid, attempt, has_more_cells, is_unquoted, label, located, reading_context
from mhw_xl.cells.values.numbers import Number, Unit, as_futures_rate, as_number, as_rate, in_decimal, read_number, tidy
from mhw_xl.cells.values.pages import as_page
from mhw_xl.core.caching import cached
from mhw_xl.core.curves.checks import LARGEST_BASIS, MOST_QUOTES, distinct_quotes
from mhw_xl.core.curves.instruments import Instrument, Kind, Quote, in_order
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.errors import MhwError

from .layouts import Section, find_quotes, two_way
from .rows import misdated, row_instrument

_MOST_CELLS = 200_000
_WIDEST_SPREAD = 0.005
_SLIPPED_SIDE = 0.00251
"""A bid or an ask of 0, or of a hundredth of the other, is a slip if the other is beyond this."""
_PLAIN_LABEL = re.compile("[1-9][0-9]?[wmyWMY]|[0-9][0-9]?x[0-9][0-9]?|[FGHJKMNQUVXZ][0-9][0-9]")
_HEADERS: dict[tuple[Cell, ...], Unit | None] = {("Instrument", "Rate"): None, ("Instrument", "Rate (%)"): "%"}
_row_instrument = cached(4096, context=reading_context)(row_instrument)


class _Read(NamedTuple):
    """A row's quote, its number as typed, and the headers of dates beside it that are not its own."""

    quote: Quote
    number: Number = Number(0.0)
    misdated: tuple[Cell, ...] = ()


class _OutOfRange(MhwError):
    def __init__(self, message: str, size: float) -> None:
        super().__init__(message)
        self.size = size


def _check_not_decimals(found: Sequence[tuple[Quote, Number, object]], unit: Unit, name: str) -> None:
    """A few short quotes can truly lie within 10 bp of zero, as the paper's FRAs do. A whole curve does not.

    A basis is small anyway, so its bound is 0.2 bp.
    """
    bare = [(quote, number) for quote, number, _ in found if number.value and not number.unit]
    bare = [(quote, number) for quote, number in bare if quote.instrument.kind != Kind.FUTURE]
    if not bare or any(
        abs(quote.rate) >= (2e-5 if quote.instrument.kind == Kind.BASIS else 0.001) for quote, _ in bare
    ):
        return
    long = any(quote.instrument.end.months >= 12 for quote, _ in bare)
    if long or any(round(number.value, 3) != number.value for _, number in bare):
        quote, number = max(bare, key=lambda pair: abs(pair[1].value))
        raise MhwError(
            f"{quote.source}: the unit is {unit}, but the largest of {name} is {number.value:.12g}, so the cells look "
            f"like decimals already. Take the {unit} out of the header or options; if they are not, also type it "
            "in each cell."
        )


def _mid(sides: list[Number], unit: Unit | None, kind: Kind) -> float:
    if kind == Kind.BASIS and not (unit or sides[0].unit) and abs(sides[0].value) > LARGEST_BASIS:
        raise MhwError(
            f'a basis of {sides[0].value:.12g} needs its unit. Type bp after it, or put "(bp)" in its header.'
        )
    rates = [as_futures_rate(side) if kind == Kind.FUTURE else as_rate(side, unit, "Rate") for side in sides]
    if max(rates) - min(rates) > _WIDEST_SPREAD:
        raise MhwError(f"the bid and ask are {(max(rates) - min(rates)) * 1e4:.0f} bp apart. Check both.")
    small, large = min(rates, key=abs), max(rates, key=abs)
    is_slip = not small or abs(100 * small / (large or 1) - 1) < 0.2
    if kind != Kind.FUTURE and is_slip and abs(large) > _SLIPPED_SIDE * (0.2 if kind == Kind.BASIS else 1):
        raise MhwError(f"one side is {small * 100 + 0.0:.6g}% and the other {large * 100:.6g}%. Check both.")
    return rates[0] if len(rates) == 1 else round(tidy(sum(rates) / len(rates)), 16)


@cached(4096, context=reading_context)
def _read_row(
    name: Cell,
    cells: tuple[Cell, ...],
    claims: tuple[Claim, ...],
    place: str,
    unit: Unit | None,
    period: str,
    index: Index,
    today: int,
) -> _Read | None:
    """An instrument that is not quoted has NaN for its rate; a row with neither gives None."""
    sides = [side for cell in cells for side in two_way(cell)]
    source = f"{place} ({text})" if (text := label(name)) else place
    name = f"{label(name)}{period}" if period and as_number(name) and not attempt(as_date, name) else name
    if all(map(is_unquoted, sides)):
        instrument = attempt(_row_instrument, name, claims, False, index, today)
        return _Read(Quote(instrument, math.nan, source)) if instrument else None
    with located(source):
        is_price = (first := as_number(sides[0])) is not None and first.value > 30 and unit != "bp"
        instrument = _row_instrument(name, claims, is_price, index, today)
        if any(map(is_unquoted, sides)):
            raise MhwError("only one of the bid and the ask is there. Give both, or clear both.")
        numbers = [read_number(side, "a rate", "0.377%, 37.7bp or 0.00377") for side in sides]
    try:
        quote = Quote(instrument, _mid(numbers, unit, instrument.kind), source)
    except MhwError as error:
        raise _OutOfRange(f"{source}: {error}", abs(in_decimal(numbers[0], unit))) from None
    return _Read(quote, numbers[0], misdated(instrument, claims, index, today))


def _read_section(grid: Grid, at: int, section: Section, index: Index, today: int, name: str, line: str) -> list[_Read]:
    rows, columns, unit, period, is_titled_percent = section
    if is_titled_percent:  # which may only say how Excel shows the decimals
        as_decimals, as_percent = (
            Section(rows, columns, None, period, False),
            Section(rows, columns, "%", period, False),
        )
        read_as = partial(_read_section, grid, at, index=index, today=today, name=name, line=line)
        return attempt(read_as, as_percent) or attempt(read_as, as_decimals) or read_as(as_percent)
    found, refused = [], []
    for number, claims in rows:
        row = grid[number - 1]
        cells = tuple([row[i] for i in columns])
        try:
            found.append(_read_row(row[at], cells, claims, f"{name} {line} {number}", unit, period, index, today))
        except _OutOfRange as error:
            refused.append(error)
    if refused:  # a column in the wrong unit shows best in its largest number
        raise MhwError(str(max(refused, key=lambda error: error.size)))
    read = list(filter(None, found))
    if unit in ("%", "bp"):
        _check_not_decimals(read, unit, name)
        if len(basis := [row for row in read if row.quote.instrument.kind == Kind.BASIS]) > 2:
            _check_not_decimals(basis, unit, f"the basis in {name}")
    return read


@cached(32, context=reading_context)
def _plain_rows(labels: tuple[Cell, ...], index: Index, today: int, name: str) -> list[tuple[int, Instrument, str]]:
    """The row, instrument and source of each plain label, in `distinct_quotes`' order. A repeat is listed once."""
    plain = [(at, text) for at, text in enumerate(labels) if isinstance(text, str) and _PLAIN_LABEL.fullmatch(text)]
    rows = {_row_instrument(text, (), False, index, today): (at, f"{name} row {at + 1} ({text})") for at, text in plain}
    return [(rows[one][0], one, rows[one][1]) for one in sorted(rows, key=in_order)]


def _plain_quotes(grid: Grid, index: Index, today: int, unit: Unit | None, name: str) -> Sequence[Quote]:
    """Those of a table in the documented form, or none. Whatever is wrong with it is for the general reader to say."""
    header, rows = grid[0][:2], _plain_rows(next(zip(*grid, strict=True)), index, today, name)
    filled = len(grid) * len(grid[0]) - sum([row.count(None) for row in grid])
    if len(rows) < 2 or filled != 2 * (len(rows) + (header in _HEADERS)) or (unit and _HEADERS.get(header)):
        return ()
    unit, found = unit or _HEADERS.get(header), []
    for at, instrument, source in rows:
        if type(figure := grid[at][1]) is not float:
            return ()
        number = Number(figure)
        rate = as_futures_rate(number) if instrument.kind == Kind.FUTURE else as_rate(number, unit)
        found.append((Quote(instrument, rate, source), number, ()))
    if unit in ("%", "bp"):
        _check_not_decimals(found, unit, name)
    return tuple([quote for quote, _, _ in found])


def _read_table(grid: Grid, index: Index, today: int, units: Unit | None, name: str) -> tuple[Sequence[Quote], str]:
    could_be_plain = len(grid) <= MOST_QUOTES and len(grid[0]) > 1
    if could_be_plain and (plain := attempt(_plain_quotes, grid, index, today, units, name)):
        return plain, ""
    grid = as_page(grid, name)
    if has_more_cells(grid, _MOST_CELLS):
        raise MhwError(f"{name} has far more than the limit of {MOST_QUOTES} quotes a curve. Select less.")
    grid, (line, at, sections, remarks) = find_quotes(grid, index, units, name)
    rows = [row for section in sections for row in _read_section(grid, at, section, index, today, name, line)]
    quotes = distinct_quotes([row.quote for row in rows], name)
    return quotes, remarks.text([header for row in rows for header in row.misdated])


_recall_table = cached(32, context=reading_context)(_read_table)


def read_quotes(grid: Grid, index: Index, today: int, units: Unit | None, name: str) -> tuple[Sequence[Quote], str]:
    """The quotes, in a fixed order so that the rows' order cannot change the last digit, and what was not read."""
    is_worth_keeping = len(grid) * len(grid[0]) <= _MOST_CELLS
    return (_recall_table if is_worth_keeping else _read_table)(grid, index, today, units, name)
