"""A default never stands in for a field that a column which was not read seems to give."""

import difflib
import re
from collections.abc import Sequence

from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import as_date
from mhw_xl.cells.values.grid import Cell, attempt, clean, is_unquoted, label, shown
from mhw_xl.cells.values.meaning import spaced
from mhw_xl.cells.values.numbers import read_amount

from .columns import TO_MAPPING, Columns
from .schema import Column, Heading, Holds

_SMALLEST_WHOLE = 10_000
_OTHER_FIGURES = r"limit|exposure|asset|code|year|\b(id|no|nr)\b"


def is_large_amount(cell: Cell, heading: Heading) -> bool:
    """Whether a cell could be a notional or a threshold: it is 1,000 or more and no date, or its header says so."""
    amount = attempt(read_amount, cell)
    is_date = amount is not None and amount % 1000 > 0 and attempt(as_date, cell) is not None
    is_headed = heading.multiple != 1 or not {"notional", "threshold"}.isdisjoint(heading.mentions)
    is_headed = is_headed or any(topic == "currency" for topic, _ in heading.meanings)
    is_other = re.search(_OTHER_FIGURES, clean(spaced(label(heading.text))))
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


def fail_rows_that_seem_to_give_more(columns: Columns, passed_over: Sequence[Column]) -> None:
    """A mapping's * does not hide the notional, without which every price is wrong."""
    for heading, cells, _ in columns.partly_read:
        for row, cell in enumerate(cells if columns.schema[heading.field].holds is Holds.AMOUNT else ()):
            if 0 < abs(attempt(read_amount, cell, heading.multiple) or 0) < _SMALLEST_WHOLE:
                message = f"{shown(cell)} is small, and the header may give its unit. Say what that is {TO_MAPPING}."
                columns.problems.setdefault(row, f"{label(heading.text)}: {message}")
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
