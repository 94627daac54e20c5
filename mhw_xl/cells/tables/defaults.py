"""A default never stands in for a field that a column which was not read seems to give."""

import difflib
import re
from collections.abc import Callable, Sequence

from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import as_date, as_tenor
from mhw_xl.cells.values.grid import Cell, attempt, clean, is_unquoted, label, shown
from mhw_xl.cells.values.meaning import spaced
from mhw_xl.cells.values.numbers import as_number, read_amount

from .columns import TO_MAPPING, Columns
from .headings import only_qualifies
from .schema import NOTES, Column, Heading, Holds

_SMALLEST_WHOLE = 10_000


def is_large_amount(cell: Cell, heading: Heading, unless: str = "") -> bool:
    """Whether a cell could be a notional or a threshold: it is 1,000 or more and no date, or its header says so.

    `unless` is a pattern for headers that are about other amounts.
    """
    amount = attempt(read_amount, cell)
    is_date = amount is not None and amount % 1000 > 0 and attempt(as_date, cell) is not None
    is_headed = heading.multiple != 1 or not {"notional", "threshold"}.isdisjoint(heading.mentions)
    is_headed = is_headed or any(topic == "currency" for topic, _ in heading.meanings)
    is_other = re.search(rf"\b(code|year|id|no|nr{unless and '|'}{unless})s?\b", clean(spaced(label(heading.text))))
    return bool(amount and not is_other and (is_headed or (abs(amount) >= 1000 and not is_date)))


def near_misses(columns: Columns) -> list[str]:
    """A fault for each header that nearly spells an optional field which the table lacks."""
    return [
        f'{shown(heading.text)} is not a known column. If it is the {name}, head it "{name}"; if not, leave it out.'
        for heading, _, _ in columns.found.unread
        if not heading.field and not re.search("date|note|comment", word := words.heading(heading.text))
        for name in columns.schema.optional
        if not columns.all_of(name) and (name in word or difflib.SequenceMatcher(None, name, word).ratio() > 0.8)
    ]


def _fail_rows_in_unknown_units(columns: Columns) -> None:
    """A small amount or a bare term under a header that says more than we know, and a scale in an unread column."""

    def fail(column: Column, is_in_doubt: Callable[[Cell], object], why: str) -> None:
        for row in (row for row, cell in enumerate(column.cells) if is_in_doubt(cell)):
            message = f"{label(column.heading.text)}: {shown(column.cells[row])} {why}. Say what that is {TO_MAPPING}."
            columns.problems.setdefault(row, message)

    for column in columns.partly_read:
        holds, unit = columns.schema[column.heading.field].holds, "is small, and the header may give its unit"
        if holds is Holds.AMOUNT and column.heading.multiple == 1:
            fail(column, lambda cell: 0 < abs(attempt(read_amount, cell) or 0) < _SMALLEST_WHOLE, unit)
        elif holds is Holds.TERM and not column.heading.mentions[1:]:
            fail(column, lambda cell: as_number(cell) and as_tenor(cell), unit)
    for column in (column for column in columns.found.unread if len(set(column.cells)) < 10):
        fail(column, lambda cell: len(clean(cell)) > 3 and only_qualifies(cell, NOTES, ("multiple",)), "may be a scale")


def fail_rows_that_seem_to_give_more(columns: Columns, passed_over: Sequence[Column]) -> None:
    """A mapping's * does not hide the notional, without which every price is wrong."""
    _fail_rows_in_unknown_units(columns)
    for field in columns.schema.fields:
        if not (resembles := field.resembles) or not (columns.found.unread or passed_over):
            continue
        given = [column.cells for column in columns.all_of(field.name)]
        lacking = [row for row in range(len(columns)) if all(is_unquoted(cells[row]) for cells in given)]
        for heading, cells, _ in [*columns.found.unread, *(passed_over if field.name == "notional" else ())]:
            for row in (row for row in lacking if not is_unquoted(cells[row]) and resembles(cells[row], heading)):
                columns.problems.setdefault(
                    row,
                    f"{label(heading.text)}: {shown(cells[row])} may be the {field.name}, which the row does not give. "
                    f'Head the column "{field.name}", or say what it is {TO_MAPPING}.',
                )
