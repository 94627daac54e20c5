"""Opens a workbook in LibreOffice and does what each line of JSON asks.

It runs in the system's Python, which has `uno`.
"""

import contextlib
import json
import os
import re
import subprocess
import sys
import time

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

CONTENTS, ERRORS, VALUES = 31, 4, 1  # of CellFlags, FormulaResult and SearchType

WIDEST = 24

profile, file = sys.argv[1:]
pipe = f"pipe,name=mhw{os.getpid()};urp"


def connect():
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        with contextlib.suppress(NoConnectException):
            context = resolver.resolve(f"uno:{pipe};StarOffice.ComponentContext")
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


def enter(area, formula):
    area.ArrayFormula = re.sub(r'("[^"]*")|,', lambda match: match[1] or ";", formula)


class Book:
    def __init__(self, document):
        self.document, self.read, self.shapes = document, [], {}
        for sheet in document.Sheets:  # only the formulas are tested here
            for chart in list(sheet.DrawPage):
                sheet.DrawPage.remove(chart)
        document.Sheets.insertNewByName("Scratch", document.Sheets.Count)

    def _whole(self, name):
        return self.document.NamedRanges.getByName(name).ReferredCells

    def _cells(self, name, rows, columns):
        """Some cells from the corner of a defined name."""
        whole = self._whole(name)
        left, top = whole.RangeAddress.StartColumn, whole.RangeAddress.StartRow
        return whole.Spreadsheet.getCellRangeByPosition(left, top, left + columns - 1, top + rows - 1)

    def _fill_blanks(self, names):
        """A blank would reach the add-in as 0."""
        for name in names:
            for blank in self._whole(name).queryEmptyCells():
                blank.DataArray = [[" "] * blank.Columns.Count] * blank.Rows.Count

    def _clear(self, name):
        corner = self._cells(name, 1, 1)
        old = corner.Spreadsheet.createCursorByRange(corner)
        old.collapseToCurrentArray()
        old.clearContents(CONTENTS)

    def _enter(self, name, formula, shape):
        self._clear(name)
        enter(self._cells(name, *shape), formula)

    def cut(self, heights):
        """Shortens the names that reach thousands of rows down, or far across, as every cell would go to Python."""
        self.document.enableAutomaticCalculation(False)
        self.read = list(heights)
        for name, rows in heights.items():
            whole = self._whole(name)
            if rows < whole.Rows.Count:
                cells = self._cells(name, rows, min(whole.Columns.Count, WIDEST))
                self.document.NamedRanges.getByName(name).Content = cells.AbsoluteName
        self._fill_blanks(self.read)

    def paste(self, pages, formulas, shapes):
        """Nothing spills here, so a formula is entered again when its result changes shape.

        All are entered the first time, since bare names load as #NAME?.
        """
        self.document.enableAutomaticCalculation(False)
        for name, rows in pages.items():
            whole = self._whole(name)
            assert len(rows) <= whole.Rows.Count and len(rows[0]) <= whole.Columns.Count, f"no room in {name}"
            whole.clearContents(CONTENTS)
            filled = [[" " if cell is None else cell for cell in row] for row in rows]
            self._cells(name, len(rows), len(rows[0])).DataArray = filled
        # Calc may call a view before the table that it reads, and never again. So those are entered last.
        views = [name for name in shapes if re.match(r"=MHW_VIEW\(\w+,", formulas[name])]
        for name in views:
            self._clear(name)
        changed = [name for name, shape in shapes.items() if shape != self.shapes.get(name) and name not in views]
        for name in changed:
            self._enter(name, formulas[name], shapes[name])
        self._fill_blanks(name for name in self.read if name in pages or name in changed)
        self.document.enableAutomaticCalculation(True)
        if shapes:
            self.document.calculateAll()
        self.shapes = shapes
        for name in views:
            self._enter(name, formulas[name], shapes[name])

    def tables(self, shapes):
        return {name: self._cells(name, *shape).DataArray for name, shape in shapes.items()}

    def evaluate(self, formula, shape):
        self.document.enableAutomaticCalculation(True)
        area = self.document.Sheets.getByName("Scratch").getCellRangeByPosition(0, 0, shape[1] - 1, shape[0] - 1)
        enter(area, formula)
        values = area.DataArray
        area.clearContents(CONTENTS)
        return values

    def errors(self):
        """Calc's own, and ours, which are text here."""
        found = []
        for sheet in self.document.Sheets:
            search = sheet.createSearchDescriptor()
            search.SearchString, search.SearchType, search.SearchWords = "#VALUE!", VALUES, True
            found += [sheet.queryFormulaCells(ERRORS), sheet.findAll(search)]
        return [ranges.RangeAddressesAsString for ranges in found if ranges is not None and ranges.Count]


with subprocess.Popen(
    ["soffice", profile, "--headless", "--norestore", f"--accept={pipe}"], stdin=subprocess.DEVNULL, stdout=sys.stderr
) as office:
    try:
        desktop = connect()
    except TimeoutError:
        office.terminate()
        raise
    try:
        book = Book(desktop.loadComponentFromURL(file, "_blank", 0, (PropertyValue("Hidden", 0, True, 0),)))
        for line in sys.stdin:
            action, *arguments = json.loads(line)
            print(json.dumps(getattr(book, action)(*arguments)), flush=True)
    finally:
        for document in desktop.Components:
            document.close(True)
        desktop.terminate()
