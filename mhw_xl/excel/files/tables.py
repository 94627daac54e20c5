"""Tables of values as a plain workbook, a sheet for each."""

import io
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from mhw_xl.cells.values.grid import ERROR, Table

MOST_ROWS = 1_048_576
"""Of a sheet in Excel, with its header."""

_MOST_CELLS_IN_MEMORY = 1_000_000
"""A larger workbook goes through temporary files a row at a time, which is slower."""
_WIDEST = 90
_LINE_HEIGHT, _MOST_HEIGHT = 15, 409


class Figure(NamedTuple):
    """A cell with a number format of its own."""

    value: float | str
    format: str


@dataclass(frozen=True)
class Page:
    """A table under its header. `formats` are by header, and a column that has none holds text."""

    name: str
    table: Table
    formats: Mapping[str, str] = field(default_factory=dict)


def continued(page: Page) -> Iterator[Page]:
    """A table as the sheets that it needs: `Name`, `Name 2` and so on, each with the header."""
    header, *rows = page.table
    for number, start in enumerate(range(0, max(len(rows), 1), MOST_ROWS - 1), 1):
        name = page.name if number == 1 else f"{page.name} {number}"
        yield replace(page, name=name, table=[header, *rows[start : start + MOST_ROWS - 1]])


def _width(value: Any, code: str | None) -> int:
    """At least the characters that a cell shows."""
    value, code = value if isinstance(value, Figure) else (value, code)
    if isinstance(value, str) or value is None:
        return len(value or "")
    if code in (None, "General") or not math.isfinite(value):
        return 12
    return len(f"{value * (100 if '%' in code else 1):,.0f}") + len(code.lstrip("#,0"))


def _column_width(cells: Sequence[Any], code: str | None) -> int:
    """Of the plain numbers, only the highest and the lowest can be the widest."""
    numbers = [cell for cell in cells if type(cell) is float and math.isfinite(cell)]
    others = {cell for cell in cells if type(cell) is not float or not math.isfinite(cell)}
    ends = (min(numbers), max(numbers)) if numbers else ()
    return max((_width(cell, code) for cell in (*others, *ends)), default=0)


def _lines(cell: Any) -> int:
    """How many a text is wrapped onto; 0 for what fits its column."""
    text = cell.value if isinstance(cell, Figure) else cell
    return len(textwrap.wrap(text, _WIDEST)) if isinstance(text, str) and len(text) > _WIDEST else 0


def _write_cell(sheet: Any, row: int, column: int, value: Any, is_figure: bool, style: Any) -> None:
    """Text is never taken for a formula or a link. A failed figure is a true error, so that a sum over it fails."""
    if value is None or value == "":
        return
    if isinstance(value, str) and not (is_figure and value == ERROR):
        if value.startswith("<r>"):  # xlsxwriter would take it for its own markup
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
        else:
            sheet.write_string(row, column, value, style)
    elif value == ERROR or not math.isfinite(value):
        sheet.write_formula(row, column, f"={ERROR}", style, ERROR)
    else:
        sheet.write_number(row, column, value, style)


def _write_page(sheet: Any, page: Page, style: Any) -> None:
    header, *rows = page.table
    codes = [page.formats.get(title) for title in header]
    aligns = [{"align": "right"} if code else {"align": "left", "indent": 1} for code in codes]
    too_wide = []
    for column, (title, code) in enumerate(zip(header, codes, strict=True)):
        width = max(len(title), _column_width([row[column] for row in rows], code))
        too_wide += [column] * (width > _WIDEST)
        sheet.set_column(column, column, min(width, _WIDEST) * 1.1 + 3)
        sheet.write_string(0, column, title, style(bold=True, bg_color="#DDE5F0", bottom=1, **aligns[column]))

    @cache
    def shown(column: int, code: str | None, is_wrapped: bool) -> Any:
        return style(num_format=code or "General", valign="top", text_wrap=is_wrapped, **aligns[column])

    for at, row in enumerate(rows, 1):
        if lines := max((_lines(row[column]) for column in too_wide), default=0):
            sheet.set_row(at, min(lines * _LINE_HEIGHT, _MOST_HEIGHT))
        for column, (cell, usual) in enumerate(zip(row, codes, strict=True)):
            if type(cell) is float and math.isfinite(cell):  # nearly every cell
                sheet.write_number(at, column, cell, shown(column, usual, lines > 0))
            else:
                value, code = cell if isinstance(cell, Figure) else (cell, usual)
                _write_cell(sheet, at, column, value, code is not None, shown(column, code, lines > 0))
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def workbook(pages: Sequence[Page]) -> bytes:
    """An xlsx file. Dates are given as serial numbers, in a column that has a date's format."""
    import xlsxwriter

    data, cells = io.BytesIO(), sum(len(page.table) * len(page.table[0]) for page in pages)
    mode = "in_memory" if cells <= _MOST_CELLS_IN_MEMORY else "constant_memory"
    with xlsxwriter.Workbook(data, {mode: True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        for page in pages:
            for part in continued(page):
                _write_page(book.add_worksheet(part.name), part, style)
    return data.getvalue()
