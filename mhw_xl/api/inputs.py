"""Python's tables and keywords as cells."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from mhw_xl.cells.values.grid import Cell, Grid, as_grid, is_blank
from mhw_xl.cells.values.options import option_key, options_grid
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.errors import MhwError

Rate = float | str
"""A decimal such as 0.005, or text with its unit such as "50bp" or "0.5%"."""

_LONG = 10**12
"""A cell's number is shown to 12 digits, and holds no more than 16."""


def is_frame(table: Any) -> bool:
    return hasattr(table, "columns")


def exact(value: Any) -> Any:
    """A long integer as text, so that as an id or a name it keeps every digit. As an amount it is read the same."""
    is_long = type(value) not in (str, float) and isinstance(value, Integral) and abs(int(value)) >= _LONG
    return str(value) if is_long else value


def frame_rows(frame: Any) -> list[list[Any]]:
    """The header and the rows, without the index. In a DataFrame NaN means that nothing is there."""
    return [list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]


def has_row_numbers(frame: Any) -> bool:
    """Whether its index only counts the rows."""
    return frame.index.name is None and frame.index.dtype.kind == "i"


def table_rows(table: Any) -> Any:
    """A DataFrame, a Series or a dict as a list of rows, with the labels first. Anything else stays as it is."""
    if isinstance(table, Mapping) or (hasattr(table, "items") and getattr(table, "ndim", 0) == 1):
        return list(table.items())
    if is_frame(table):
        return frame_rows(table if has_row_numbers(table) else table.reset_index())
    return table


def without_repeated_index(table: Any) -> Any:
    """An index that only repeats a column, as that of a result of `read` may, says nothing more."""
    if not is_frame(table) or has_row_numbers(table):
        return table
    labels = table.index.tolist()
    is_repeat = table.index.name in (None, *table.columns) and any(c.tolist() == labels for _, c in table.items())
    return table.reset_index(drop=True) if is_repeat else table


def labelled_rows(table: Any) -> Any:
    """As `table_rows`, for a table of credit or of bonds."""
    return table_rows(without_repeated_index(table))


def grid_of(table: Any) -> Grid:
    return as_grid(table_rows(table))


def named(name: str, table: Any) -> NamedGrid:
    return NamedGrid(name, grid_of(table))


def exact_grid(rows: Any) -> Grid:
    """As `as_grid`, for a table that holds ids or names."""
    if getattr(rows, "ndim", 0) == 2 and rows.dtype.kind == "O":
        rows = rows.tolist()
    if isinstance(rows, list | tuple):
        rows = [list(map(exact, row)) if isinstance(row, list | tuple) else row for row in rows]
    return as_grid(rows)


def _option_cell(name: str, value: Any) -> Cell:
    if isinstance(value, float) and not math.isfinite(value):
        raise MhwError(f"options: {name} is {value}. Give a number, or None to leave it out.")
    if isinstance(value, list | tuple):
        cell: Cell = " ".join(map(str, value))
    elif isinstance(value, float | int) and not isinstance(value, bool):
        cell = as_grid(exact(value))[0][0]
    else:
        cell = str(value)
    if is_blank(cell):
        raise MhwError(f"options: {name} is empty. Give a value, or None to leave it out.")
    return cell


def given(**keywords: Any) -> dict[str, Any]:
    """The options that have a value."""
    return {name: value for name, value in keywords.items() if value is not None}


def over(carried: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """`options`, and those of `carried` that they do not replace under any spelling."""
    replaced = set(map(option_key, options))
    return {name: value for name, value in carried.items() if option_key(name) not in replaced} | dict(options)


def option_cells(options: Mapping[str, Any]) -> Grid:
    """Each value has a cell of its own, so no text in it is taken for another option."""
    return options_grid({name: _option_cell(name, value) for name, value in options.items()})
