"""A table that a user pastes, or links to a feed, before anything is read of it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mhw_xl.core.errors import MhwError

from .grid import Cell, Grid, as_table, clean, is_blank, is_empty, is_formula_text, is_waiting, shown, unreadable


class NamedGrid(NamedTuple):
    """A table as it was given, and what messages call it: an argument's name, or a file and its sheet.

    A table of trades, fixings, credit or bonds that has a `mapping` is read through it, and strictly.
    """

    name: str
    grid: Grid
    mapping: "NamedGrid | None" = None


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, clean(cell)))


def _is_label(cell: Cell) -> bool:
    """Such as 10y or 3x9."""
    return clean(cell)[:1].isdigit() and " " not in clean(cell)


def _is_header(cells: Sequence[Cell]) -> bool:
    """Nothing but text, and not an instrument's lone label after the name of its curve."""
    filled = list(filter(None, cells))
    is_text = bool(filled) and all(isinstance(cell, str) for cell in filled)
    return is_text and not (_is_label(filled[-1]) and sum(map(_is_label, filled)) == 1)


def _check_top(grid: Grid, name: str) -> None:
    """A link that did not fill the block leaves the old figures under it, which must not pass for the feed's."""
    filled = (found for found in enumerate(grid, 1) if any(found[1]) and not all(map(is_blank, found[1])))
    row, cells = next(filled, (0, ()))
    corner = next((cell for cell in cells if not is_blank(cell)), None)
    if re.match(r"<(\?xml|[\w:-]+( [\w:-]+=|>( ?<|$)))", clean(corner)):
        raise MhwError(f"{name} is XML, which is not read. Give a table with a row for each entry, as CSV or xlsx.")
    is_quote = _has_digit(corner)  # its own reader names such a row better
    for column, cell in enumerate(cells, 1):
        if (is_waiting(cell) and not is_quote) or (cell is corner and is_formula_text(cell)):
            raise MhwError(f"{name} row {row} column {column}: {unreadable(cell, 'a table', '')}")
        if cell is corner and shown(cell) == "#SPILL!":
            raise MhwError(f"{name} row {row} column {column} is #SPILL!. Clear the cells that its formula must fill.")


def _is_linked_blank(cells: Sequence[Cell]) -> bool:
    return not any(cells) and cells.count(0.0) > 1


def is_blank_page(grid: Grid) -> bool:
    """Empty, or a link to empty cells."""
    return is_empty(grid) or all(map(_is_linked_blank, grid))


def _without_linked_blanks(grid: Grid) -> Grid:
    """Rows of nothing but zeros, and such columns beyond the last header. Zeros under labels across are quotes."""
    rows = [row for row in grid if any(row)]
    if len(rows) == 1 and len(grid) == 2 and all(map(_is_label, filter(None, rows[0][1:]))):
        return grid
    blanks, width = (None,) * len(grid[0]), len(grid[0])
    header = next((row for row in rows if sum(map(bool, row)) > 1), ())
    if 0.0 in header and _is_header(header):
        width = 1 + max(at for row in rows for at, cell in enumerate(row) if cell)
    return tuple([blanks if _is_linked_blank(row) else row[:width] + blanks[width:] for row in grid])


def as_page(grid: Grid, name: str) -> Grid:
    """As `as_table`, and with blanks again for the rows and columns of zeros that a link makes of them."""
    _check_top(grid, name)
    grid = as_table(grid, name)
    has_zeros = 0.0 in grid[0] or not all(map(any, grid))
    return as_table(_without_linked_blanks(grid), name) if has_zeros else grid
