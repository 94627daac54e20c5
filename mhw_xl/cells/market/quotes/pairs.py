"""Labels that take two columns: a term and its unit, or a start and an end."""

import re
from typing import NamedTuple

from mhw_xl.cells.market.instruments import as_month, is_instrument
from mhw_xl.cells.values.dates import as_date, as_tenor
from mhw_xl.cells.values.grid import Cell, Grid, attempt, clean, is_blank, label, transposed
from mhw_xl.cells.values.numbers import as_number
from mhw_xl.cells.vocabulary import quotes as vocabulary
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.serials import iso

from .schema import heads

_UNITS = {word: unit for unit, spellings in vocabulary.TERM_UNITS.items() for word in spellings.split()}


class Pairs(NamedTuple):
    """The two columns, and the rows that they serve. With `header`, they are a start and an end."""

    across: bool
    first: int
    second: int
    rows: tuple[int, ...]
    header: int | None = None


def _terms_and_units(grid: Grid, across: bool) -> Pairs | None:
    for at in range(len(grid[0]) - 1):
        numbered = [i for i, row in enumerate(grid) if as_number(row[at])]
        rows = tuple(i for i in numbered if clean(grid[i][at + 1]) in _UNITS)
        is_rate = any(heads(row[at], "rate") for row in grid[1 : rows[0] if rows else 0][-1:])
        if 2 * len(rows) > len(numbered) and not is_rate:
            return Pairs(across, at, at + 1, rows)
    return None


def _starts_and_ends(grid: Grid, across: bool, index: Index) -> Pairs | None:
    for header, cells in enumerate(grid):
        first, second = (
            next((i for i, cell in enumerate(cells) if heads(cell, end)), None) for end in ("start", "end")
        )
        if first is None or second is None:
            continue
        rows = []
        for number, row in enumerate(grid[header + 1 :], header + 1):
            others = [cell for i, cell in enumerate(row) if i not in (first, second) and is_instrument(cell)]
            if index.is_overnight:  # a month names the meeting, not the instrument
                others = [cell for cell in others if not as_month(cell, 45000)]
            if not others and (as_tenor(row[second]) or re.search("[0-9]", label(row[second]))):
                rows.append(number)
        if rows:
            return Pairs(across, first, second, tuple(rows), header)
    return None


def find_pairs(grid: Grid, index: Index) -> Pairs | None:
    for lines, across in ((grid, False), (transposed(grid), True)):
        if pairs := _terms_and_units(lines, across) or _starts_and_ends(lines, across, index):
            return pairs
    return None


def term_text(cell: Cell) -> str:
    """A start or an end as a label writes it."""
    day = attempt(as_date, cell)
    return iso(day) if day else label(cell)


def _period(start: Cell, end: Cell) -> str:
    first, last = term_text(start), term_text(end)
    if is_blank(start) or clean(start) == "spot":
        return last if is_instrument(last) else f"spot to {last}"
    return f"{first}x{last}" if first.isdecimal() and last.isdecimal() else f"{first} to {last}"


def joined(grid: Grid, pairs: Pairs) -> Grid:
    """The table with each pair as one label. Nothing moves, so rows and columns keep their numbers."""
    across, first, second, numbers, header = pairs
    rows = [list(row) for row in (transposed(grid) if across else grid)]
    labels = first
    if header is not None:
        headed = (i for i, cell in enumerate(rows[header]) if heads(cell, "label"))
        labels = next((i for i in headed if i != second and all(is_blank(rows[n][i]) for n in numbers)), first)
        if labels == first:
            rows[header][first] = "Instrument"
    for row in (rows[number] for number in numbers):
        one, other = row[first], row[second]
        row[first] = row[second] = None
        row[labels] = term_text(one) + _UNITS[clean(other)] if header is None else _period(one, other)
    lines = tuple(map(tuple, rows))
    return transposed(lines) if across else lines
