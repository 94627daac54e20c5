"""The ribbon on a Mac, where xlwings can run a macro but not a worksheet function."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import xlwings

from mhw_xl.cells.values.grid import ERROR, Cell, Grid, as_grid, is_error, shown
from mhw_xl.core.errors import MhwError
from mhw_xl.udfs import MHW_BOOTSTRAP

from .addin.doctor import calculation
from .files import sources
from .saved.recalculation import Saved, gather, place
from .template.contents import INPUTS, STORED, TITLED
from .template.layout import AMOUNT_HEADERS, DATE, DATE_HEADERS, GENERAL, MONEY, QUOTE, READ_RATE, AsRead, Block
from .template.sheets.shared import JOBS, Job

VALUES_SHEET = "MHW values"
_MARK = "Values from MHW > Refresh. The next Refresh replaces this whole sheet."
_UNCUT_ROWS, _UNCUT_COLUMNS = 1000, 16
_MOST_CELLS_AT_ONCE = 50_000
"""A larger block is read in parts, so that no AppleEvent takes long."""


def _flat(answer: Any) -> list[Any]:
    """Excel answers with a scalar, a list or a list of rows, as the range is shaped."""
    return [cell for part in answer for cell in _flat(part)] if isinstance(answer, list) else [answer]


def _merged(value: Any, text: Any) -> Any:
    """An error has no value, so only its text tells it from a blank. A number that shows as #### has one."""
    if isinstance(value, str | int | float | dt.date) and value != "":
        return value
    if isinstance(text, str) and text.startswith("#"):
        return text if is_error(text) else "#ERROR!"
    return None


def _contents(block: Any) -> list[Any]:
    """A range's cells, row after row. xlwings' own `err_to_str` crashes on a block, and knows only seven errors."""
    height, width = block.shape
    if height > 1 and height * width > _MOST_CELLS_AT_ONCE:
        top = block.resize(height // 2, width)
        return _contents(top) + _contents(top.offset(height // 2).resize(height - height // 2, width))
    values, texts = _flat(block.api.value.get()), _flat(block.api.string_value.get())
    if len(values) == len(texts) == height * width:
        return list(map(_merged, values, texts))
    if height * width == 1:
        raise MhwError(f"Excel gave no value for {block.sheet.name}!{block.address}. Enter that cell again.")
    # Some versions of Excel leave a block's errors out, which would shift the cells after them.
    return [cell for part in (block.rows if height > 1 else block.columns) for cell in _contents(part)]


def _cells(sheet: Any, address: str) -> Grid:
    block = sheet.range(address)
    if block.shape[0] > _UNCUT_ROWS:  # whole columns, or a page's reach
        last, (height, width) = sheet.used_range.last_cell, block.shape
        width = max(min(width, last.column - block.column + 1), min(width, _UNCUT_COLUMNS))
        block = block.resize(max(min(height, last.row - block.row + 1), 1), width)
    cells, width = _contents(block), block.shape[1]
    return as_grid([cells[start : start + width] for start in range(0, len(cells), width)])


def _names(book: Any) -> dict[str, str]:
    return {name.name: str(name.refers_to) for name in book.names}


def _named(book: Any, name: str) -> Any:
    """xlwings' `refers_to_range` fails on a sheet with an apostrophe in its name, and cannot say what was lost."""
    where = place({name: book.names[name].refers_to} if name in book.names else {}, name)
    if not where:
        raise MhwError(f"the name {name} no longer refers to cells. Restore it in Formulas > Name Manager.")
    return book.sheets[where[0]].range(where[1])


def _read(book: Any) -> Saved:
    def cells(sheet: str, address: str) -> Grid:
        return _cells(book.sheets[sheet], address)

    def formula(sheet: str, address: str) -> str:
        return book.sheets[sheet].range(address).formula

    return gather(_names(book), cells, formula, book.api.date_1904.get())


def _entered(grid: Grid) -> list[list[Cell]]:
    """Excel parses what a macro enters. An apostrophe keeps text as text, and a bare #VALUE! becomes the error."""
    return [
        [(f"'{cell}" if cell else None) if isinstance(cell, str) and cell != ERROR else cell for cell in row]
        for row in grid
    ]


def _values_sheet(book: Any) -> Any:
    if VALUES_SHEET.lower() not in (sheet.name.lower() for sheet in book.sheets):
        return book.sheets.add(VALUES_SHEET, after=book.sheets[len(book.sheets) - 1])
    sheet = book.sheets[VALUES_SHEET]
    if sheet.range("A1").value != _MARK:
        raise MhwError(f'the sheet "{VALUES_SHEET}" was not made by Refresh, so it was left as it is. Rename it.')
    sheet.clear()
    return sheet


def _format_as_read(header: Cell, *cells: Cell) -> str:
    """What the Reading sheet's conditional formats do, for a whole column. Futures' prices leave strikes plain."""
    sizes = [abs(cell) for cell in cells if isinstance(cell, float)]
    if header in AMOUNT_HEADERS:
        return MONEY
    if header in DATE_HEADERS:
        return DATE if min(sizes, default=0) > 1000 else GENERAL
    return READ_RATE if 0 < max(sizes, default=0) < 1 else GENERAL


def _formats(block: Block, grid: Grid) -> Sequence[str]:
    if isinstance(block, AsRead):
        return [_format_as_read(*column) for column in zip(*grid, strict=True)]
    return block.formats


def _show(sheet: Any, column: int, title: str, block: Block, grid: Grid) -> None:
    sheet.range((4, column)).value = title
    sheet.range((4, column)).font.bold = True
    sheet.range((5, column)).value = _entered(grid)
    bottom = 4 + len(grid)
    for at, number in enumerate(_formats(block, grid)):
        span = (
            ((5 + at, column + 1), (bottom, column + 1)) if block.by_row else ((5, column + at), (bottom, column + at))
        )
        if at < (len(grid) if block.by_row else len(grid[0])) and (block.by_row or number not in (GENERAL, QUOTE)):
            sheet.range(*span).number_format = number


def _filled(grid: Grid) -> Grid:
    return tuple(row for row in grid if any(cell is not None for cell in row)) or ((None,),)


def refresh(book: Any) -> None:
    """Every table side by side on a sheet of its own, so the formulas stay for Windows."""
    saved = _read(book)
    saved = saved.with_tables() if saved.version == 1 else saved  # it has no buttons for them
    values, sheet = saved.values(), _values_sheet(book)
    sheet.range("A1").value = [[_MARK], [" ".join([f"As of {dt.datetime.now():%Y-%m-%d %H:%M:%S}.", *saved.warnings])]]
    tables: list[tuple[str, Block, Grid]] = [("Model in use", INPUTS["StoredModel"], _filled(values["Model"]))]
    tables += [
        (block.title, block, _filled(values[name]) if name in STORED else values[name])
        for name, block in TITLED.items()
        if not block.by_row and saved.has(name)
    ]
    column = 1
    for title, block, grid in sorted(tables, key=lambda table: table[1].name.startswith("Example")):
        _show(sheet, column, title, block, grid)
        column += len(grid[0]) + 1
    sheet.range((4, 1), (200, column)).columns.autofit()
    sheet.activate()


def _store(book: Any, tables: dict[str, Grid]) -> None:
    """All of them, or none. A slow table's whole range is written, as the last one may have been wider."""
    targets = {name: _named(book, name) for name in tables}
    for name, table in tables.items():
        height, width = targets[name].shape
        if len(table) > height or len(table[0]) > width:
            raise MhwError(f"{name} needs {len(table[0])} columns and {len(table)} rows. Insert some.")
    for name, table in tables.items():
        height, width = targets[name].shape[0], targets[name].shape[1] if name in STORED else len(table[0])
        rows = _entered(table) + [[]] * (height - len(table))
        targets[name].value = [[*row, *[None] * (width - len(row))] for row in rows]


def calibrate(book: Any) -> None:
    try:
        table = _read(book).calibration()
    except MhwError as error:
        raise MhwError(f"The calibration failed, and the old parameters stay. {error}") from None
    stamp = _named(book, "CalibratedAt")
    _store(book, {"StoredModel": table})
    stamp.value = dt.datetime.now()
    refresh(book)


def run_job(job: Job, book: Any) -> None:
    saved = _read(book)
    if not saved.has(job.then):
        raise MhwError("This workbook has no stored tables. Press New workbook, or run mhw upgrade on it.")
    tables = saved.run(job)
    for table in tables.values():
        if table[0][0] == ERROR:
            raise MhwError(f"{job.button} failed, and the old table stays. {table[0][-1]}")
    _store(book, tables)
    refresh(book)


def _check_reading(app: Any) -> None:
    """Enters a date, an error and the paper's quotes in a scratch workbook, and builds curves from what comes back."""
    ois, ibor = sources.paper_quotes("OIS"), sources.paper_quotes("EURIBOR6M")
    day = dt.date.fromisoformat(sources.PAPER_DATE)
    entered = as_grid([[day, "#DIV/0!"], *ois, *ibor])
    scratch = app.books.add()
    try:
        sheet = scratch.sheets[0]
        sheet.range("A1").value = [[day, None], *_entered(entered[1:])]
        sheet.range("B1").formula = "=1/0"
        found = _cells(sheet, f"A1:B{len(entered)}")
    finally:
        scratch.close()
    for cell, wanted in zip(found[0], entered[0], strict=True):
        if not (is_error(cell) if is_error(wanted) else cell == wanted):  # an error shows in Excel's language
            raise MhwError(f"{shown(wanted)} was read as {shown(cell)}.")
    curves = MHW_BOOTSTRAP(found[0][0], found[1 : 1 + len(ois)], found[1 + len(ois) :])
    if curves[0][0] == ERROR:
        raise MhwError(curves[0][1])
    if curves != MHW_BOOTSTRAP(day, ois, ibor):
        raise MhwError("The quotes that were read are not those that were entered.")


def self_test(book: Any) -> None:
    subject = "Python reads a date, an error and quotes from Excel, and builds their curves"
    try:
        _check_reading(book.app)
        reading = f"ok: {subject}"
    except Exception as error:  # whatever Excel or xlwings raises is the test's result
        reading = f"FAILED: {subject}. {error} Use mhw run on the saved workbook instead of Refresh."
    check = calculation()
    book.app.alert(f"{reading}\n{'ok' if check.passed else 'FAILED'}: {check.subject}", "MHW")


def run(action: str) -> None:
    """What the VBA calls. Saved templates hold that VBA, so this name and the actions' stay."""
    book = xlwings.Book.caller()
    actions: dict[str, Callable[[Any], None]] = {"refresh": refresh, "calibrate": calibrate, "self_test": self_test}
    actions |= {name: partial(run_job, job) for name, job in JOBS.items()}
    try:
        actions[action](book)
    except MhwError as error:
        book.app.alert(str(error), "MHW")
