"""The fields of a table of past fixings: a date and a column for each index, or a list of index, date and rate."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice

from mhw_xl.cells.tables.headings import read_header
from mhw_xl.cells.tables.schema import CellReader, Column, Field, Heading, Holds, Problems, Repeats, Said, Schema
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import is_date_like, is_too_early
from mhw_xl.cells.values.grid import Cell, Grid, clean, is_blank, is_error, is_unquoted, label
from mhw_xl.cells.values.meaning import Meaning, tokens
from mhw_xl.cells.values.numbers import as_number
from mhw_xl.cells.vocabulary.indices import (
    ANY_TERM_INDEX,
    alternatives,
    currency_meanings,
    index_headers,
    index_meanings,
    index_of_tenor,
    own_currency,
)
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.terms import Term

LARGEST_BARE = 0.1
_NO_VALUE = (".", "n/a", "na", "n.a.", "nd", "null")
_OTHER = "other"
_DEPTH = 50
_EONIA = {"index": {_OTHER: "eonia"}}
"""On a curve it is another word for OIS, but it fixed 8.5 bp above €STR."""


def index_named(heading: Heading) -> Index | str:
    """Blank if it names none, and `other` for one that has no row in this currency, so that no trade fixes on it."""
    named = {value for topic, value in heading.meanings if topic == "index"} - {ANY_TERM_INDEX}
    tenor, overnight = heading.tenor, own_currency().overnight
    if not named and (index := words.TRADE_INDEX.get(words.heading(heading.text))):  # such as a bare 6
        return index
    if _OTHER in named or (("currency", _OTHER) in heading.meanings and (named or tenor)):
        return _OTHER
    if tenor and not (named == {overnight.word} and tenor.label == "1d"):
        if tenor.months > 12:
            return ""
        named.add(index.word if (index := index_of_tenor(tenor)) else _OTHER)
    return (words.TRADE_INDEX.get(named.pop()) or _OTHER) if len(named) == 1 else _OTHER * (overnight.word in named)


def _on(column: Column, index: Index | str) -> Column:
    """A column as one index's. That of an index which has no row is passed over."""
    if isinstance(index, Index):
        return column.under(meanings=(Meaning("index", index.word),), tenor=None)
    return column.under(field="", is_harmless=index == _OTHER)


def _listed(rates: Column, beside: Sequence[Column], title: str, problems: Problems) -> Iterator[Column]:
    """A list has each row's index in a column, with its tenor or with that in another. A title may give either."""

    @cache
    def index_of(*cells: Cell) -> Index | str:
        heading = read_header(" ".join(filter(None, [*map(label, cells)])), FIXINGS)
        is_open = not index_named(heading) or not heading.meanings
        heading = read_header(f"{title} {heading.text}", FIXINGS) if is_open and title else heading
        found = index_named(heading)
        return found if heading.is_whole or found == _OTHER else ""

    names = [f"{label(rates.heading.text)}" if rates.heading.meanings else None] * len(rates.cells)
    indices = list(map(index_of, names, *(column.cells for column in beside)))
    yield from (_on(rates.part([own == index for own in indices]), index) for index in dict.fromkeys(indices) if index)
    unknown = [not (index or is_unquoted(rate)) for index, rate in zip(indices, rates.cells, strict=True)]
    for row in (row for row, is_unknown in enumerate(unknown) if is_unknown):
        if all(is_blank(column.cells[row]) for column in beside):
            problems.setdefault(row, f"the index is blank. Write {alternatives(index_headers())}.")
    yield from (column.part(unknown).under(field="index") for column in beside)


def _tidied(column: Column) -> Column:
    """With blanks for `n/a`. No index has fixed above 10%, so if most bare numbers are over 0.1 they all are in %."""
    sizes = {abs(number.value) for number in map(as_number, set(column.cells)) if number and not number.unit}
    is_in_percent = sum(size > LARGEST_BARE for size in sizes) > max(1, len(sizes) / 2)
    column = column._replace(cells=[None if clean(cell) in _NO_VALUE else cell for cell in column.cells])
    return column.under(unit="%") if is_in_percent and not column.heading.unit else column


def _by_index(columns: list[Column], titles: Sequence[Heading], problems: Problems) -> list[Column]:
    """A column of rates for each index. An index that a mapping gives to every row is for rates that have no other."""
    listing = [column for column in columns if column.heading.field in ("index", "tenor")]
    said = {(meaning.value, title.tenor) for title in titles for meaning in title.meanings if meaning.topic == "index"}
    title = _index_text(*said.pop()) if len(said) == 1 else ""
    # Under the title of an overnight or another index `3m` is not ours, unless that index has a column too.
    titled = index_named(read_header(title, FIXINGS))
    are_others = titled in (_OTHER, own_currency().overnight) and all(
        index_named(c.heading) != titled or not c.heading.meanings for c in columns
    )
    beside = [column for column in listing if column.at >= 0] or ([] if title else listing)
    found = [column for column in columns if column.heading.field not in ("rate", "index", "tenor")]
    for column in (_tidied(column) for column in columns if column.heading.field == "rate"):
        index = index_named(column.heading)
        if index and not column.heading.meanings and are_others:
            index = _OTHER
        if not index and not column.heading.tenor and (beside or title):
            found += _listed(column, beside, title, problems)
            listing = []
        else:
            found.append(_on(column, index) if index or column.heading.tenor else column)
    return found + [column.under(field="") for column in listing if column.at >= 0]


def _index_text(value: str, tenor: Term | None) -> str:
    """The words of a title that name an index."""
    index = words.TRADE_INDEX.get(value)
    name = index.title if index else "libor" if value == _OTHER else value
    return f"{name} {tenor.label}" if tenor else name


def _with_corner(
    header: Sequence[Cell], at: int, rows: Grid, line: str, heading_of: Callable[[Cell], Heading]
) -> list[Cell]:
    """A header that names its dates. EMMI's run across, day first, over percentages with three decimals from 1w on."""
    corner, figures = heading_of(header[at]), [n.value for row in rows for n in map(as_number, row[at + 1 :]) if n]
    is_emmi = line == "column" and any(heading_of(cell).tenor == Term(days=7) for cell in header[:_DEPTH])
    is_emmi &= all(round(value, 3) == value for value in figures)
    named = [
        f"{cell} (%)" if is_emmi and heading_of(cell).field == "rate" and not heading_of(cell).unit else cell
        for cell in header
    ]
    aside = "dd/mm/yyyy" * is_emmi if corner.is_whole and not corner.meanings else label(corner.text)
    named[at] = f"Date ({aside})" if aside else "Date"
    return named


def _guess(rows: Grid, line: str, heading_of: Callable[[Cell], Heading]) -> tuple[int, int, Sequence[Cell]] | None:
    """A list may have no header. Central banks leave the corner blank, and so does EMMI, whose dates run across."""

    def names_rates(cell: Cell) -> bool:
        return isinstance(cell, str) and not as_number(cell) and bool(index_named(heading_of(cell)))

    for top, row in enumerate(islice(rows, _DEPTH)):
        for at in (at for at, cell in enumerate(row[:_DEPTH]) if is_date_like(cell)):
            kinds = ["index" if names_rates(c) else "date" if is_date_like(c) else as_number(c) and "rate" for c in row]
            if {"index", "rate"}.issubset(kinds):
                return top, top, kinds
            for above, header in enumerate(rows[:top]):
                is_other_date = "date" in tokens(header[at])  # such as a value date, which is two days later
                if any(names_rates(cell) for column, cell in enumerate(header) if column != at) and not is_other_date:
                    return above, above + 1, _with_corner(header, at, rows[top:], line, heading_of)
    return None


def _sort_row(headings: Sequence[Heading], cells: Sequence[Cell]) -> str:
    """Euribor began at the end of 1998, before any trade that we date. Text in place of a date makes a row a note."""
    date = next((cell for heading, cell in zip(headings, cells, strict=True) if heading.field == "date"), 0.0)
    if is_too_early(date):
        return "skip"
    is_text = not (is_error(date) or re.search("[0-9]", label(date)))
    is_header = date in [heading.text for heading in headings]
    numbers = filter(None, map(as_number, cells))  # a note may give a count, as `Decimals` does
    has_rate = any(map(is_error, cells)) or any(number.value % 1 or number.unit or is_blank(date) for number in numbers)
    return "title" * (is_text and not is_header and not has_rate)


def _reader(column: Column) -> CellReader | None:
    return None if column.heading.field == "rate" or column.heading.is_harmless else lambda cell: Said((), False)


FIXINGS = Schema(
    "fixings",
    (
        Field(
            "date",
            "fixing_date reference_date",
            Holds.TERM,
            Repeats.MERGED,
            "date dates datum data fecha period time_period",
        ),
        Field("index", "index_name", repeats=Repeats.ALL_KEPT, loosely="index benchmark indice reference"),
        Field("tenor", "tenor maturity_level", Holds.TERM, Repeats.ALL_KEPT, "maturity term laufzeit"),
        Field("rate", "px_last", Holds.SERIES, Repeats.ALL_KEPT, "rate fixing fixings fixing_rate value"),
    ),
    layouts=[{"date", "rate"}],
    advice=lambda: f"has no header row. Head it Date, {', '.join(index_headers())}; or list index, date and rate.",
    phrases=(index_meanings, currency_meanings, _EONIA),
    topics=("index", "currency"),
    harmless="past history historical published weekday day ecb emmi".split(),
    links="rate rates fixing fixings index value on overnight".split(),
    rates=["rate"],
    guess=_guess,
    key="date",
    is_key=lambda cell: bool(re.search("[0-9]", label(cell))) and not is_too_early(cell),
    sort_row=_sort_row,
    arrange=_by_index,
    reader=_reader,
)
