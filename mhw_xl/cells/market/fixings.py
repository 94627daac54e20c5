"""The table of past fixings: a date and a column for each index, or a list of index, date and rate."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import as_date, as_tenor, read_date
from mhw_xl.cells.values.grid import Cell, Grid, attempt, is_blank, is_unquoted, label, reading_context, shown
from mhw_xl.cells.values.meaning import Lexicon, not_read, tokens
from mhw_xl.cells.values.numbers import Unit, as_number, as_rate, header_unit, lacks_percent, read_number
from mhw_xl.cells.values.pages import NamedGrid, as_page
from mhw_xl.cells.values.table import Columns, find_columns
from mhw_xl.cells.vocabulary.indices import (
    alternatives,
    currency_meanings,
    index_headers,
    index_meanings,
    index_of_tenor,
    own_currency,
    short_forms,
    term_indices,
)
from mhw_xl.core.caching import cached
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.curves.fixings import Fixings
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.errors import MhwError

from .doubts import MANY, has_unit
from .fixing_doubts import History, fixing_doubts

_LARGEST_BARE = 0.1
_EONIA = "eonia"
"""On a curve it is another word for OIS, but it fixed 8.5 bp above €STR."""


def _spellings(names: str) -> str:
    kept = [name for name in names.split() if _EONIA not in name]
    return " ".join(name + end for end in ("", "_rate", "_fixing", "_fixings", "_index") for name in kept)


def _indices() -> dict[str, Index]:
    return {index.word: index for index in own_currency().indices}


def _index_names() -> dict[str, str]:
    return {_spellings(short_forms(index)): word for word, index in _indices().items()}


_OTHER_COLUMNS = {
    "date dates fixing_date reference_date datum data fecha": "date",
    "index index_name benchmark indice": "index",
    "rate fixing fixings fixing_rate value px_last": "rate",
}
_INDEX = words.TableChoice("an index", _index_names)
_COLUMNS = words.TableChoice("a column", lambda: _OTHER_COLUMNS | _index_names())
_LEXICON = Lexicon(
    index_meanings,
    currency_meanings,
    harmless_words="fixing fixings rate rates past history historical published weekday day ecb emmi percent".split(),
)


class Published(NamedTuple):
    """`remark` names what was not read."""

    fixings: Fixings
    remark: str
    histories: Sequence[History]


def _is_other_index(cell: Cell) -> bool:
    """One that has no row in this currency, so that no trade fixes on it."""
    parts = tokens(cell)
    if _EONIA in parts or ("index", "other") in _LEXICON.read(cell).meanings:
        return True
    names = {own_currency().code.lower(), *(index.family.lower() for index in term_indices())}
    tenor = as_tenor("".join(part for part in parts if part not in names))
    return tenor is not None and not index_of_tenor(tenor)


def _with_header(grid: Grid, name: str) -> Columns | None:
    """A list that has none, by the first row with an index, a date and a number."""
    for top, row in enumerate(islice(grid, 50)):
        header = tuple(
            "index"
            if isinstance(cell, str) and (_INDEX.get(words.heading(cell)) or _is_other_index(cell))
            else "date"
            if attempt(as_date, cell)
            else as_number(cell) and "rate"
            for cell in row
        )
        if {"index", "date", "rate"}.issubset(header):
            found = find_columns((*grid[:top], header, *grid[top:]), name, _COLUMNS, {"index", "date", "rate"})
            assert found is not None
            numbers = [number - 1 for number in found.numbers]
            return Columns(name, "row", numbers, found.cells, {}, found.unknown, found.titles)
    return None


def _rate(cell: Cell, unit: Unit | None, header: str) -> float:
    number = read_number(cell, "a rate", "1.5%, 150bp or 0.015")
    if not (number.unit or unit) and abs(number.value) > _LARGEST_BARE:
        raise lacks_percent(number.value, header)
    return as_rate(number, unit, header)


def _listed(columns: Columns, unread: list[Cell]) -> list[str | None]:
    """The index of each row of a list; None for one that is not ours."""
    if "index" not in columns.cells:
        titles = [title for title in columns.titles if _EONIA not in tokens(title)]
        named = {value for title in titles for topic, value in _LEXICON.read(title).meanings if topic == "index"}
        if len(named) != 1 or not named <= _indices().keys():
            raise MhwError(
                f"{columns.name} does not say which index its rates are. Head them {alternatives(index_headers())}."
            )
        return [named.pop()] * len(columns)
    found = {cell: _INDEX.get(words.heading(cell)) for cell in dict.fromkeys(columns["index"])}
    for row, (cell, rate) in enumerate(zip(columns["index"], columns["rate"], strict=True)):
        if not found[cell] and not is_unquoted(rate):
            if is_blank(cell):
                raise MhwError(f"{columns.place(row)}: the index is blank. Write {alternatives(index_headers())}.")
            if cell not in unread and not _is_other_index(cell):
                unread.append(cell)
    return [found[cell] for cell in columns["index"]]


def _series(columns: Columns, unread: list[Cell]) -> Iterator[tuple[str, Sequence[str | None]]]:
    """Each column of rates, with the index of each of its rows."""
    for name in _indices():
        if name in columns.cells:
            yield name, [name] * len(columns)
    if "rate" in columns.cells:
        yield "rate", _listed(columns, unread)


def _remark(columns: Columns, indices: Sequence[Cell]) -> str:
    headers = [header for header, _ in columns.unknown if not (_LEXICON.is_harmless(header) or _is_other_index(header))]
    if "index" in columns.cells and "rate" not in columns.cells:
        headers.append(columns.headers["index"])
    titles = [title for title in columns.titles if _LEXICON.read(title).unknown and not attempt(as_date, title)]
    parts = not_read(headers), not_read(titles, "title"), not_read(indices, "name")
    return "; ".join(f"{columns.name} {part}" for part in parts if part)


@cached(8, context=reading_context)
def read_fixings(grid: Grid, table_name: str = "fixings") -> Published:
    grid = as_page(grid, table_name)
    columns = find_columns(grid, table_name, _COLUMNS, *({"date", name} for name in ("rate", *_indices())))
    columns = _with_header(grid, table_name) if columns is None else columns
    if columns is None:
        raise MhwError(
            f"{table_name} has no header row. Head it Date, {', '.join(index_headers())}; or list index, date and rate."
        )
    for text in (*columns.titles, *columns.headers.values()):
        if ("currency", "other") in _LEXICON.read(text).meanings:
            raise MhwError(
                f"{table_name}: {shown(text)} names another currency. Give {own_currency().code} fixings, or reword it."
            )
    rates: dict[Index, dict[int, float]] = {}
    unread: list[Cell] = []
    date = cache(read_date)
    bare: dict[Index, set[int]] = defaultdict(set)
    refusals: dict[Index, str] = {}
    for column, indices in _series(columns, unread):
        header = columns.headers.get(column, column)
        unit = next(filter(None, map(header_unit, (header, *columns.titles))), None)
        refusal = columns.decimals_message(column) if len(columns.like_decimals(column)) >= MANY else ""
        name = label(header).partition("(")[0].strip()
        for row, (index, when, cell) in enumerate(zip(indices, columns["date"], columns[column], strict=True)):
            if index is None or is_unquoted(cell):
                continue
            try:
                day, rate = date(when), _rate(cell, unit, name)
                known = rates.setdefault(_indices()[index], {}).setdefault(day, rate)
                if abs(known - rate) > 1e-12:
                    raise MhwError(f"{iso(day)} is given twice, as {known:.4%} and {rate:.4%}. Keep one.")
            except MhwError as error:
                place = columns.place(row, label(columns.cell("index", row)) or name)
                raise MhwError(f"{place}: {error}") from None
            if not has_unit(cell):
                bare[_indices()[index]].add(day)
                refusals[_indices()[index]] = refusal
    histories = [History(index, rates[index], bare[index], refusal) for index, refusal in refusals.items()]
    return Published(Fixings(rates), _remark(columns, unread), histories)


def read_fixings_on(curves: Curves, table: NamedGrid) -> tuple[Fixings, str]:
    """The fixings, and what to say of them beside today's market."""
    fixings, remark, histories = read_fixings(table.grid, table.name)
    return fixings, "; ".join(filter(None, [remark, fixing_doubts(histories, curves)]))
