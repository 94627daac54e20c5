"""Past fixings, from their table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from mhw_xl.cells.tables.columns import Columns, decimals_message, like_decimals
from mhw_xl.cells.tables.documented import as_rows, merged_rows, plain_cells, plain_date, refuse_decimals
from mhw_xl.cells.tables.engine import read_table
from mhw_xl.cells.tables.mapping import TableMapping, mapping_of
from mhw_xl.cells.tables.schema import Column, Heading, Rank
from mhw_xl.cells.values.dates import read_date
from mhw_xl.cells.values.grid import Cell, Grid, Table, is_unquoted, label, reading_context, shown
from mhw_xl.cells.values.numbers import as_rate, lacks_percent, read_number
from mhw_xl.cells.values.pages import NamedGrid, as_page
from mhw_xl.cells.vocabulary.indices import alternatives, index_headers, own_currency, term_indices
from mhw_xl.core.caching import cached
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.curves.fixings import Fixings
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.errors import MhwError

from .doubts import MANY, has_unit
from .fixing_doubts import History, fixing_doubts
from .fixings_schema import FIXINGS, LARGEST_BARE, index_named


class Published(NamedTuple):
    """`remark` names what was not read."""

    fixings: Fixings
    remark: str
    histories: Sequence[History]


def _name(heading: Heading) -> str:
    return label(heading.text).partition("(")[0].strip()


def _rate(cell: Cell, heading: Heading) -> float:
    number = read_number(cell, "a rate", "1.5%, 150bp or 0.015")
    if not (number.unit or heading.unit) and abs(number.value) > LARGEST_BARE:
        raise lacks_percent(number.value, _name(heading))
    return as_rate(number, heading.unit, _name(heading))


def _has_stated_unit(column: Column, columns: Columns) -> bool:
    """As against one that was guessed from its numbers."""
    return any(heading.unit for heading in (columns.given[column.at].heading, *columns.titles))


def _series(columns: Columns) -> Iterator[tuple[Index, Column]]:
    code, headings = own_currency().code, [column.heading for column in columns.given if column.heading.field]
    for heading in (*columns.titles, *headings):
        others = {topic for topic, value in heading.meanings if value == "other"}
        if others and (
            heading.field == "date" or others == {"currency"} or ("currency" in others and not heading.field)
        ):
            raise MhwError(
                f"{columns.name}: {shown(heading.text)} names another {min(others)}. Give {code} fixings, or reword it."
            )
    for column in columns.all_of("rate"):
        if not isinstance(index := index_named(column.heading), Index):
            raise MhwError(
                f"{columns.name} does not say which index its rates are. Head them {alternatives(index_headers())}."
            )
        yield index, column


def documented_fixings(columns: Columns) -> Table:
    """A column for each index that has a rate, and a row for each date."""
    indices, problems = (own_currency().overnight, *term_indices()), dict(columns.problems)
    dates = list(map(cache(plain_date), columns["date"]))
    rows: Table = []
    for index, column in _series(columns):
        refuse_decimals(columns.name, column)
        rates = plain_cells(column, _rate, problems)
        for row in (row for row, rate in enumerate(rates) if not is_unquoted(rate)):
            rows.append(
                [row, dates[row], *(rates[row] if one is index else None for one in indices), problems.pop(row, None)]
            )
    rows += [[row, dates[row], *[None] * len(indices), problem] for row, problem in problems.items()]
    rows = merged_rows([row[1:] for row in sorted(rows, key=lambda row: row[0])], 1)
    *cells, said = zip(*rows, strict=True) if rows else [()] * (len(indices) + 2)
    header = ["Date", *index_headers()]
    return as_rows(dict(zip(header, cells, strict=True)), header, dict(enumerate(said)))


@cached(8, context=reading_context)
def read_fixings(grid: Grid, name: str = "fixings", mapping: TableMapping | None = None) -> Published:
    columns = read_table(as_page(grid, name), name, FIXINGS, mapping)
    for row, problem in columns.problems.items():
        raise MhwError(f"{columns.place(row)}: {problem}")
    rates: dict[Index, dict[int, float]] = defaultdict(dict)
    bare: dict[Index, set[int]] = defaultdict(set)
    sources: dict[Index, tuple[Column, str]] = {}
    date = cache(read_date)
    for index, column in _series(columns):
        refusal = decimals_message(name, index.word, column) if len(like_decimals(column)) >= MANY else ""
        for row, (when, cell) in enumerate(zip(columns["date"], column.cells, strict=True)):
            if is_unquoted(cell):
                continue
            try:
                day, rate = date(when), _rate(cell, column.heading)
                if abs((known := rates[index].setdefault(day, rate)) - rate) > 1e-12:
                    raise MhwError(f"{iso(day)} is given twice, as {known:.4%} and {rate:.4%}. Keep one.")
            except MhwError as error:
                said = _name(column.heading) if column.heading.rank is not Rank.LOOSE else index.header
                raise MhwError(f"{columns.place(row, said)}: {error}") from None
            if not has_unit(cell):
                bare[index].add(day)
                sources[index] = column, refusal
    histories = [
        History(name, index, rates[index], bare[index], _has_stated_unit(column, columns), refusal)
        for index, (column, refusal) in sources.items()
    ]
    return Published(Fixings({index: own for index, own in rates.items() if own}), columns.remark(), histories)


def read_fixings_on(curves: Curves, table: NamedGrid) -> tuple[Fixings, str]:
    """The fixings, and what to say of them beside today's market."""
    fixings, remark, histories = read_fixings(table.grid, table.name, mapping_of(table))
    return fixings, "; ".join(filter(None, [remark, fixing_doubts(histories, curves)]))
