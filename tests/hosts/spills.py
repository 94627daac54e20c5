"""formualizer, a spreadsheet engine that spills as Excel does, with our functions called in this process."""

import datetime as dt
import io
import re
from functools import cache

import formualizer
import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel
from xlsxwriter.utility import xl_range_abs

from mhw_xl.cells.values.grid import is_error
from mhw_xl.excel.saved.recalculation import place
from mhw_xl.excel.template.contents import CHOSEN, INPUTS
from mhw_xl.udfs.registry import FUNCTIONS
from tests.support.markets import ERROR

_WIDEST = 24
_SCRATCH = "Scratch"
_ERRORS = {"Value": ERROR, "Spill": "#SPILL!", "Na": "#N/A", "Ref": "#REF!", "Name": "#NAME?"}


def _from_host(value):
    if isinstance(value, list):
        return [_from_host(each) for each in value]
    if isinstance(value, dict):
        return _ERRORS.get(value["kind"], f"#{value['kind']}!")
    if isinstance(value, dt.date):
        return float(to_excel(value))
    return float(value) if type(value) is int else value


def _bridged(function):
    def call(*arguments):
        table = function(*map(_from_host, arguments))
        return [[{"type": "Error", "kind": "Value"} if cell == ERROR else cell for cell in row] for row in table]

    return call


_OVER_A_COLUMN = {
    "FIND": lambda mark, text, starts: [[text.index(mark, int(start) - 1) + 1.0] for (start,) in starts],
    "MID": lambda text, starts, lengths: [
        [text[int(start) - 1 :][: int(length)]] for (start,), (length,) in zip(starts, lengths, strict=True)
    ],
    "TRIM": lambda texts: [[" ".join(text.split())] for (text,) in texts],
}
"""The engine's text functions take only an array's first cell. LibreOffice runs the Book's message as it is written."""


def _without_chosen(text, chosen):
    """The engine drops a name that is defined by a formula, so each is written out."""
    return re.sub(
        r'"[^"]*"|\w+', lambda word: _without_chosen(chosen[word[0]], chosen) if word[0] in chosen else word[0], text
    )


def _narrowed(text):
    """The engine hands a function every cell of a name, where the VBA cuts a page to its filled cells."""
    sheet, address = place({"": text}, "") or ("", "A1")
    left, top, right, bottom = range_boundaries(address)
    return (
        f"{sheet}!{xl_range_abs(top - 1, left - 1, bottom - 1, left + _WIDEST - 2)}" if right - left > _WIDEST else text
    )


@cache
def _taken_apart(data):
    """A workbook's names, those of `CHOSEN` among them, its formulas, and its bytes without either of those."""
    book = openpyxl.load_workbook(io.BytesIO(data))
    for defined in book.defined_names.values():
        defined.attr_text = _narrowed(defined.attr_text)
    names = {name: defined.attr_text for name, defined in book.defined_names.items()}
    chosen = {name: book.defined_names.pop(name).attr_text for name in CHOSEN if name in names}
    formulas = []
    for sheet in book:
        for corner, address in sheet.array_formulae.items():
            text = _without_chosen(sheet[corner].value.text, chosen)
            if "FIND(" in text:
                text = re.sub(rf"\b({'|'.join(_OVER_A_COLUMN)})\(", r"EACH_\1(", text)
            formulas.append((sheet.title, sheet[corner].row, sheet[corner].column, text))
            for row in sheet[address if ":" in address else f"{address}:{address}"]:
                for cell in row:
                    cell.value = None  # the engine takes saved results for obstacles
    book.create_sheet(_SCRATCH)
    file = io.BytesIO()
    book.save(file)
    return names, chosen, formulas, file.getvalue()


class Spilled:
    """A workbook as a host (see `desk`). `stand_in` replaces every function."""

    def __init__(self, data, stand_in=None):
        self.names, self.chosen, self.formulas, bare = _taken_apart(data)
        self.host, self._heights = formualizer.Workbook.from_bytes(bare), {}
        for name, function in FUNCTIONS.items():
            self.host.register_function(name, _bridged(stand_in or function.call))
        for name, function in _OVER_A_COLUMN.items():
            self.host.register_function(f"EACH_{name}", function)
        for formula in self.formulas:
            self.host.set_formula(*formula)
        self.host.evaluate_all()

    def _cell(self, sheet, row, column):
        return _from_host(self.host.get_value(sheet, row, column))

    def _cells(self, sheet, top, left, rows, columns):
        return [[self._cell(sheet, top + row, left + column) for column in range(columns)] for row in range(rows)]

    def paste(self, pages, shapes=None):
        for name, rows in pages.items():
            sheet, address = place(self.names, name)
            left, top, right, bottom = range_boundaries(address)
            assert len(rows) <= bottom - top + 1 and len(rows[0]) <= right - left + 1, f"no room in {name}"
            filled = self._heights.get(name, INPUTS[name].height if name in INPUTS else bottom)
            height = min(bottom - top + 1, max(len(rows), filled))
            self._heights[name] = len(rows)
            for row, line in enumerate(self._cells(sheet, top, left, height, right - left + 1)):
                for column, old in enumerate(line):
                    new = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
                    if new != old:
                        self.host.set_value(sheet, top + row, left + column, new)
        self.host.evaluate_all()

    def table(self, name, rows, columns):
        """Some cells from the corner of a defined name."""
        sheet, corner = place(self.names, name, corner=True)
        left, top, _, _ = range_boundaries(corner)
        return self._cells(sheet, top, left, rows, columns)

    def tables(self, shapes):
        self.shown = {name: self.table(name, *shape) for name, shape in shapes.items()}
        return self.shown

    def evaluate(self, formula, shape):
        self.host.set_formula(_SCRATCH, 1, 1, "=" + _without_chosen(formula.text, self.chosen))
        self.host.evaluate_all()
        found = self._cells(_SCRATCH, 1, 1, *shape)
        self.host.set_formula(_SCRATCH, 1, 1, "=0")
        self.host.evaluate_all()
        return found

    def errors(self):
        """Among the tables that were last read."""
        return [name for name, rows in self.shown.items() if any(is_error(cell) for row in rows for cell in row)]

    def blocked(self):
        """The formulas that show #SPILL!, as (sheet, row, column)."""
        return [formula[:3] for formula in self.formulas if self._cell(*formula[:3]) == "#SPILL!"]
