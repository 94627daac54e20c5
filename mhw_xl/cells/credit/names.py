"""The credit table: a row for each netting set, with its default risk and its collateral."""

import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple

from mhw_xl.cells.values import words
from mhw_xl.cells.values.collateral import BUSINESS_DAYS, IN_CALENDAR_DAYS, read_margin_period, read_threshold
from mhw_xl.cells.values.dates import as_date, as_tenor
from mhw_xl.cells.values.grid import (
    Cell,
    Grid,
    attempt,
    clean,
    is_unquoted,
    is_waiting,
    label,
    located,
    shown,
    unreadable,
)
from mhw_xl.cells.values.meaning import Lexicon, not_read, tokens
from mhw_xl.cells.values.numbers import (
    RATE_RANGE,
    Unit,
    as_number,
    header_multiple,
    header_unit,
    in_decimal,
    read_amount,
    read_number,
)
from mhw_xl.cells.values.pages import as_page
from mhw_xl.cells.values.table import Columns, find_columns
from mhw_xl.cells.vocabulary import credit as vocabulary
from mhw_xl.cells.vocabulary.indices import OURS, currency_meanings, own_currency
from mhw_xl.core.credit.hazard import Credit, from_hazard, from_spreads
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.terms import Term
from mhw_xl.core.errors import MhwError

MOST_ROWS = 10_000
_COLLATERAL = ("threshold", "margin_period")
OWN = "own"

_NAME_COLUMNS = [spellings.split()[0] for spellings in vocabulary.NAMES]
_COLUMNS = words.named("a column", *vocabulary.NAMES, *vocabulary.COLUMNS)
_LEXICON = Lexicon(
    currency_meanings,
    {"not_modelled": vocabulary.NOT_MODELLED},
    harmless_words=[*vocabulary.SPREAD_WORDS, *vocabulary.TITLE_WORDS],
)
_BESIDE_A_TENOR = re.compile(rf"(?<![a-z])(?:{'|'.join(vocabulary.SPREAD_WORDS)})(?![a-z])|[()\[\]%_:€]|,(?![0-9])")
_QUANTITY = re.compile(r"[0-9] ?(%|bp)")
"""As in the title `Recovery 40%`, which gives the table no unit."""
_SMALLEST_BARE: dict[Unit | None, float] = {"%": 0.1, "bp": 0.5}
"""Under a header with a unit, a smaller number is more likely a decimal that Excel shows as a percentage."""


class Counterparty(NamedTuple):
    """`margin_period` is in calendar days. With neither it nor a `threshold` there is no collateral."""

    credit: Credit
    threshold: float | None
    margin_period: int | None


class _Column(NamedTuple):
    header: Cell
    cells: Sequence[Cell]


def _typed(name: Cell) -> str:
    return name.strip() if isinstance(name, str) else label(name)


def _tenor(header: Cell) -> Term | None:
    """The tenor of a column of spreads."""
    if isinstance(header, str):
        header = _BESIDE_A_TENOR.sub(" ", clean(header)).strip(" -")
    return as_tenor(header)


def _not_modelled(text: Cell) -> str | None:
    """Why a column with this header cannot be taken, if so."""
    for topic, value in _LEXICON.read(text).meanings:
        if topic == "not_modelled":
            return vocabulary.ADVICE[value]
        if value == "other":
            code = own_currency().code
            return f"only {code} is modelled. Give {code} spreads and amounts."
    return None


def _rate(cell: Cell, unit: Unit | None, header: Cell) -> float:
    """A spread or a hazard rate."""
    number = read_number(cell, "a rate", "120bp, 1.2% or 0.012")
    if not number.unit:
        if unit != "bp" and in_decimal(number, unit) > RATE_RANGE[1]:
            raise MhwError(
                f"{shown(cell)} would be {in_decimal(number, unit) * 100:.6g}%. Type its unit, as in 120bp or 1.2%, "
                f'or head the column "{label(header).partition("(")[0].strip()} (bp)".'
            )
        if 0 < number.value < _SMALLEST_BARE.get(unit, 0):
            raise MhwError(
                f"the table says {unit}, but {shown(cell)} looks like a decimal already. "
                f"Type it with no % sign, or as text such as 5bp; or if all are so, take the {unit} out of the header."
            )
    return in_decimal(number, unit)


def _recovery(cell: Cell, unit: Unit | None) -> float:
    if is_unquoted(cell):
        raise MhwError("it is blank. Give one, such as 40%.")
    number = read_number(cell, "a recovery", "40% or 0.4")
    if not (number.unit or unit) and number.value > 1:
        raise MhwError(
            f'{shown(cell)} would be {number.value * 100:.6g}%. Type the % sign, or head the column "Recovery (%)".'
        )
    if not number.unit and unit == "%" and 0 < number.value < 1:
        raise MhwError(f"the header says %, but {shown(cell)} looks like a decimal already. Take the % out of it.")
    return in_decimal(number, unit)


def _margin_period(cell: Cell, header: Cell) -> int:
    if as_number(cell):
        if BUSINESS_DAYS.search(clean(header)):
            raise MhwError(f"the header says business days. {IN_CALENDAR_DAYS}")
        if {"w", "wk", "wks", "week", "weeks", "m", "month", "months", "y", "year", "years"} & set(tokens(header)):
            raise MhwError(f'{shown(header)} is not in days. Head the column "Margin period", and write 14 or 2w.')
    return read_margin_period(cell)


class CreditTable:
    """A row is read, and its hazards fitted, when it is first asked for. `remark` names what was not read."""

    def __init__(self, columns: Columns, curves: Curves) -> None:
        self._columns, self._curves = columns, curves
        self._spreads: dict[Term, _Column] = {}
        self._refused: list[tuple[_Column, str]] = []
        self._found: dict[str, Counterparty] = {}
        unread = self._place_columns()
        name_column, *spare = (column for column in _NAME_COLUMNS if column in columns.cells)
        self._typed = list(map(_typed, columns[name_column]))
        self._rows: dict[str, list[int]] = {}
        for row, name in enumerate(self._typed):
            self._rows.setdefault(clean(name), []).append(row)
        nameless = self._rows.pop("", [])
        self.names = [self._typed[rows[0]] for key, rows in self._rows.items() if key != OWN]
        self.remark = self._remark([*unread, *(columns.headers[column] for column in spare)], nameless)

    def find(self, name: str) -> Counterparty:
        key = clean(_typed(name))
        if key not in self._rows:
            for row in (row for row, typed in enumerate(self._typed) if is_waiting(typed)):
                raise MhwError(f"{self._columns.place(row)}: {unreadable(self._typed[row], 'a name', '')}")
            near = difflib.get_close_matches(key, self._rows, 1)
            fix = f"If it is {shown(self._typed[self._rows[near[0]][0]])}, spell both alike." if near else "Add one."
            raise MhwError(f"{self._columns.name} has no {self._columns.line} for {shown(name)}. {fix}")
        if key not in self._found:
            first, *repeats = self._rows[key]
            found = self._read(first)
            for row in repeats:
                if self._read(row) != found:
                    other = f"{self._columns.line} {self._columns.numbers[first]}"
                    raise MhwError(f"{self._place(row)}: {other} has the same name and other terms. Keep one.")
            self._found[key] = found
        return self._found[key]

    def has_collateral(self, name: str) -> bool:
        """Whether its row has terms. Unlike `find`, it builds no hazard curve and refuses nothing."""
        rows = self._rows.get(clean(_typed(name)), [])
        return not all(is_unquoted(self._columns.cell(term, row)) for term in _COLLATERAL for row in rows)

    def own(self) -> Credit | None:
        return self.find(OWN).credit if OWN in self._rows else None

    def _place_columns(self) -> list[Cell]:
        """Sorts the columns into spreads and those that are refused, and returns the headers of the rest."""
        columns, unread = self._columns, []
        for name, header in columns.headers.items():
            if advice := _not_modelled(header):
                self._refused.append((_Column(header, columns[name]), advice))
        for column in map(_Column._make, columns.unknown):
            if advice := _not_modelled(column.header):
                self._refused.append((column, advice))
            elif (tenor := _tenor(column.header)) is None:
                unread.append(column.header)
            elif self._spreads.setdefault(tenor, column) is not column:
                raise MhwError(f"{columns.name} has two sets of {tenor.label} spreads. Keep one.")
        if not (self._spreads or "hazard" in columns.cells):
            raise MhwError(
                f'{columns.name} has no hazards or CDS spreads. Head a column "Hazard", or with a tenor such as 5y.'
            )
        return unread

    def _remark(self, headers: Sequence[Cell], nameless: Sequence[int]) -> str:
        columns = self._columns
        headers = [h for h in headers if not _LEXICON.is_harmless(h) or {*tokens(h)} & {"cds", "spread", "spreads"}]
        titles = [title for title in columns.titles if _LEXICON.read(title).unknown and not attempt(as_date, title)]
        parts = [not_read(headers), not_read(titles, "title")]
        parts.append(not_read([float(columns.numbers[row]) for row in nameless], f"nameless {columns.line}"))
        zeros = [row for _, cells in self._spreads.values() for row, cell in enumerate(cells) if cell == 0.0]
        if zeros:
            parts.append(f"{columns.line} {columns.numbers[min(zeros)]} has a spread of 0, as a link to a blank gives")
        if self.has_collateral(OWN):
            parts.append("collateral terms of own not read: a netting set's terms hold for both sides")
        return "; ".join(f"{columns.name} {part}" for part in parts if part)

    def _place(self, row: int) -> str:
        return self._columns.place(row, label(self._typed[row]))

    def _unit(self, header: Cell, is_hazard: bool = False) -> Unit | None:
        """The header's unit, or the titles'. Beside spreads, a title is about hazards only if it says so."""
        titles = [_QUANTITY.sub("", clean(title)) for title in self._columns.titles]
        if is_hazard and self._spreads:
            titles = [title for title in titles if "hazard" in title]
        units = {unit for unit in map(header_unit, titles) if unit}
        if not header_unit(header) and (len(units) > 1 or any("%" in t and "bp" in t for t in titles)):
            raise MhwError("the titles give more than one unit. Put the unit in this column's header.")
        return header_unit(header) or next(iter(units), None)

    def _check_modelled(self, row: int) -> None:
        for (header, cells), advice in self._refused:
            cell, number = cells[row], as_number(cells[row])
            if not (is_unquoted(cell) or (number and not number.value) or attempt(read_amount, cell) == 0):
                raise MhwError(f"{label(header)} is {shown(cell)}, but {advice}")
        currency = self._columns.cell("currency", row)
        if not is_unquoted(currency) and _LEXICON.whole(currency) != [("currency", OURS)]:
            code = own_currency().code
            raise MhwError(f"the currency is {shown(currency)}, but only {code} is modelled. Give {code} terms.")

    def _credit(self, row: int) -> Credit:
        columns, spreads = self._columns, {}
        with located("recovery"):
            recovery = _recovery(columns.cell("recovery", row), header_unit(columns.headers["recovery"]))
        for tenor, (header, cells) in self._spreads.items():
            if not is_unquoted(cells[row]):
                with located(tenor.label):
                    spreads[tenor] = _rate(cells[row], self._unit(header), header)
        if is_unquoted(cell := columns.cell("hazard", row)):
            if not spreads:
                raise MhwError("it has no hazard and no CDS spread. Give one or the other.")
            return from_spreads(self._curves, spreads, recovery)
        if spreads:
            raise MhwError("it has both a hazard and CDS spreads. Keep one or the other.")
        with located("hazard"):
            header = columns.headers["hazard"]
            hazard = _rate(cell, self._unit(header, is_hazard=True), header)
        return from_hazard(self._curves.value_date, hazard, recovery)

    def _read(self, row: int) -> Counterparty:
        columns, threshold, period = self._columns, None, None
        with located(self._place(row)):
            self._check_modelled(row)
            if not is_unquoted(cell := columns.cell("threshold", row)):
                with located("threshold"):
                    threshold = read_threshold(cell, header_multiple(columns.headers["threshold"]))
            if not is_unquoted(cell := columns.cell("margin_period", row)):
                with located("margin period"):
                    period = _margin_period(cell, columns.headers["margin_period"])
            return Counterparty(self._credit(row), threshold, period)


def read_credit(grid: Grid, curves: Curves, name: str = "credit") -> CreditTable:
    layouts = [{column, "recovery"} for column in _NAME_COLUMNS]
    columns = find_columns(as_page(grid, name), name, _COLUMNS, *layouts)
    if columns is None:
        raise MhwError(
            f"{name} has no header row with Name and Recovery. Head it Name, Recovery, and Hazard or tenors such as 5y."
        )
    if len(columns) > MOST_ROWS:
        raise MhwError(f"{name} has {len(columns):,} {columns.line}s, over the limit of {MOST_ROWS:,}. Select fewer.")
    if not len(columns):
        raise MhwError(f"{name} has only its header. Select the whole table.")
    for title in columns.titles:
        if advice := _not_modelled(title):
            raise MhwError(f"{name} is titled {shown(title)}, but {advice}")
    columns.refuse_near_misses(["threshold", "margin_period"])
    return CreditTable(columns, curves)
