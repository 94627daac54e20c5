"""CSV and xlsx files as grids, however they were saved."""

import codecs
import csv
import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from mhw_xl.cells.values.grid import MOST_CELLS, Grid, as_grid, clean, is_empty, located
from mhw_xl.core.errors import MhwError

from .text import unmarked

MOST_BYTES = 50_000_000
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without a value, which must not pass for a blank."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Workbook:
    """Each sheet's values from A1, its formulas by (row, column) from 0, and what each defined name refers to.

    `arrays` has the range that each array formula fills, and `times` the dates whose time of day the values lack.
    """

    values: dict[str, Grid]
    formulas: dict[str, dict[tuple[int, int], str]]
    names: dict[str, str]
    is_1904: bool
    arrays: dict[str, dict[tuple[int, int], str]]
    times: dict[str, dict[tuple[int, int], dt.datetime]]

    def formula(self, sheet: str, cell: str) -> str:
        """The formula in a cell such as B4, if any."""
        return self.formulas.get(sheet, {}).get(position(cell), "")


def position(address: str) -> tuple[int, int]:
    """The row and column, from 0, of a range's first cell."""
    from openpyxl.utils.cell import range_boundaries

    column, row, _, _ = range_boundaries(address)
    return (row or 1) - 1, column - 1


def _check_size(size: int, what: str) -> None:
    if size > MOST_BYTES:
        raise MhwError(f"{what} {size / 1e6:.0f} MB, over the limit of {MOST_BYTES / 1e6:.0f} MB. Save a smaller one.")


def _bytes(path: Path) -> bytes:
    try:
        _check_size(path.stat().st_size, "the file is")
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise MhwError(f"cannot be read ({error.strerror}). Check the path.") from None
    _check_size(len(data), "the file is at least")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise MhwError("this is an old .xls file or has a password. Save it as .xlsx or CSV, without one.")
    start = data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")  # in any encoding
    if re.match(rb"\s*<(\?xml|!--|!doctype|[\w:-]+(\s+[\w:-]+=|>\s*<))", start, re.IGNORECASE):
        raise MhwError("this is XML, which is not read. Export its table as CSV or .xlsx.")
    return data


def _decode(data: bytes) -> str:
    """Any Windows code page will do for the last resort: no digit, sign or tenor differs between them."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", "replace")
    if "\0" in text.rstrip("\0"):
        raise MhwError("this is not a text file. Save it as CSV or .xlsx.")
    return text.rstrip("\0\x1a")


def _separator(text: str, separators: str, of_words: bool) -> str | None:
    """A comma comes last, because it may be a decimal mark. Lines with no digit may be titles, unless all are words."""
    filled = [line for line in text.splitlines()[:2000] if line.strip()]
    figures = [] if of_words else [line for line in filled if re.search("[0-9]", line)]
    lines = [re.sub(r'"[^"]*"', '""', line) for line in figures or filled]
    counts = {separator: sum(separator in line for line in lines) for separator in separators}
    usual = (mark for mark, count in counts.items() if figures and 2 * count >= len(figures))
    separator = next(usual, None) or max(counts, key=counts.__getitem__)
    return separator if counts[separator] or of_words else None


def _split(text: str, of_words: bool) -> tuple[list[list[str]], str]:
    """Rows and their separator."""
    if hint := re.match(r'"?sep=(.)"?[,;]*\r?\n', text):
        text, separators = "\n" + text[hint.end() :], hint[1]
    else:
        separators = "\t;|,"
    if not (separator := _separator(text, separators, of_words)):
        return [re.split(r"\s{2,}" if "  " in line.strip() else " ", line.strip()) for line in text.splitlines()], " "
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error as error:
        raise MhwError(f"line {reader.line_num}: {error}. Save it again as CSV.") from None
    for number, row in enumerate(rows, 1):
        if any(cell.count("\n") > 1 and cell.count(separator) > 2 for cell in row) or (
            number == len(rows) and text.count('"') % 2 and any("\n" in cell for cell in row)
        ):
            raise MhwError(f"line {number}: a quotation mark is not closed, and hides the lines below. Remove it.")
    return rows, separator


def _check_commas(rows: list[list[str]]) -> None:
    """An unquoted decimal comma splits a number in two, and its first half would pass for the quote."""
    headers = [len(row) for row in rows[:50] if len(row) > 1 and not any(re.match(r"\s*-?[0-9]", c) for c in row)]
    for number, row in enumerate(rows, 1):
        for at, (whole, rest) in enumerate(pairwise(row)):
            if re.fullmatch(r"[+-]?[0-9]+", clean(whole)) and re.fullmatch(r"[0-9]+(e-?[0-9]+)? ?(%|bp)?", clean(rest)):
                too_long = headers and at + 2 > max(headers)
                if too_long or clean(whole) == "-0" or re.match("0[0-9]", clean(rest)):
                    raise MhwError(
                        f'line {number}: in "{whole},{rest}" the comma could be a decimal mark or a separator. '
                        "Save the file with semicolons, or with decimal points."
                    )


def _out_of_one_column(rows: list[list[str]]) -> list[list[str]]:
    """An Excel that expects semicolons opens each of our lines as one cell, and may save it in quotation marks."""
    header = rows[0] if rows else []
    if header and header[0].lower().startswith("column,cell,means") and any(any(row[1:]) for row in rows):
        raise MhwError(
            "each line was opened as one cell, with more typed beside it. "
            "Split column A at its commas with Text to Columns, or start the mapping as .xlsx."
        )
    if len(header) > 1 or "," in "".join(header):
        return [next(csv.reader([" ".join(row[0].splitlines())]), []) if len(row) == 1 else row for row in rows]
    return rows


def _text_grid(data: bytes, of_words: bool) -> Grid:
    rows, separator = _split(_decode(data), of_words)
    if of_words:
        rows = _out_of_one_column(rows)
    elif separator == ",":
        _check_commas(rows)
    return as_grid([[unmarked(cell) or None for cell in row] for row in rows])


@contextmanager
def _opened(data: bytes, values: bool) -> Iterator[Any]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(sum(entry.file_size for entry in archive.infolist()), "unpacked, the workbook is")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about parts that openpyxl would lose on saving, which we never do
            yield openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    except MhwError:
        raise
    except Exception as error:  # openpyxl has no one exception for a damaged file
        raise MhwError(f"not a readable workbook ({type(error).__name__}). Save it again as .xlsx or .xlsm.") from None


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs save wrong ones
    count = 0
    for row in sheet.iter_rows():
        count += len(row)
        if count > MOST_CELLS:
            raise MhwError(f"sheet {sheet.title} has over {MOST_CELLS:,} cells. Delete its unused rows and columns.")
        yield row


def _workbook(data: bytes) -> Workbook:
    with _opened(data, values=False) as book:
        entered = {
            sheet.title: {
                (r, c): cell.value
                for r, row in enumerate(_rows(sheet))
                for c, cell in enumerate(row)
                if cell.data_type == "f"
            }
            for sheet in book.worksheets
        }
    formulas, arrays = {}, {}
    for title, found in entered.items():
        formulas[title] = {at: str(getattr(formula, "text", formula)) for at, formula in found.items()}
        arrays[title] = {at: formula.ref for at, formula in found.items() if hasattr(formula, "ref")}
    with _opened(data, values=True) as book:
        values, times = {}, {}
        for sheet in book.worksheets:
            own, rows = formulas[sheet.title], []
            for r, row in enumerate(_rows(sheet)):
                lost = (cell.value is None and cell.data_type == "n" and (r, c) in own for c, cell in enumerate(row))
                cells = [UNCALCULATED if gone else cell.value for cell, gone in zip(row, lost, strict=True)]
                while cells and cells[-1] is None:
                    cells.pop()
                rows.append(cells)
            values[sheet.title] = as_grid(rows)
            times[sheet.title] = {
                (r, c): cell
                for r, cells in enumerate(rows)
                for c, cell in enumerate(cells)
                if isinstance(cell, dt.datetime) and cell.time() != dt.time()
            }
        names = {name: defined.attr_text for name, defined in book.defined_names.items()}
        return Workbook(values, formulas, names, book.epoch.year == 1904, arrays, times)


def _sheet_grids(data: bytes) -> dict[str, Grid]:
    """A CSV file of ours that Excel saved as a workbook still has its apostrophes."""
    return {
        name: as_grid([[unmarked(c) if isinstance(c, str) and c[:1] == "'" else c for c in row] for row in grid])
        for name, grid in _workbook(data).values.items()
    }


def read_workbook(path: Path) -> Workbook:
    with located(str(path)):
        return _workbook(_bytes(path))


def read_sheets(path: Path, of_words: bool = False) -> dict[str, Grid]:
    """A workbook's sheets with data by name, or a text file's table under an empty name.

    Cells formatted as dates come as dates, whatever the workbook's date system. A table `of_words`, such as a
    mapping, has no figures by which to find its separator.
    """
    with located(str(path)):
        data = _bytes(path)
        sheets = _sheet_grids(data) if data.startswith(b"PK\x03\x04") else {"": _text_grid(data, of_words)}
        if not (filled := {name: grid for name, grid in sheets.items() if not is_empty(grid)}):
            raise MhwError("the file is empty. Check the path.")
        return filled
