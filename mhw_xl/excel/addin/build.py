"""The Excel files, as bytes."""

import io
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from mhw_xl.cells.values.grid import Grid
from mhw_xl.excel.files.stamp import PROPERTY
from mhw_xl.excel.saved.recalculation import Saved, shipped
from mhw_xl.excel.template.sheets import reading
from mhw_xl.excel.template.writer import new_workbook, write_sheets

from . import vba


def _package(fill: Callable[[Any], object], project: str | None = None, is_1904: bool = False) -> bytes:
    """A workbook; with a project's name it also gets the VBA and the ribbon."""
    file = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder, new_workbook(file, is_1904) as book:
        fill(book)
        if project:
            code_names = [f"Sheet{number}" for number in range(2, len(book.worksheets()) + 2)]
            for sheet, name in zip(book.worksheets(), code_names, strict=True):
                sheet.set_vba_name(name)
            book.set_vba_name("ThisWorkbook")
            book.add_vba_project(io.BytesIO(vba.project(project, code_names)), True)
            Path(folder, "ribbon.xml").write_text(vba.ribbon(project), encoding="utf-8")
            book.add_custom_ui(Path(folder, "ribbon.xml"))
    return file.getvalue()


def template(macros: bool = True, saved: Saved | None = None, banner: str = "") -> bytes:
    """mhw.xlsm, or the same without macros, with the inputs of `saved` or the paper's. A `banner` heads every sheet."""
    inputs = saved or shipped()
    return _package(
        lambda book: write_sheets(book, inputs.values(), True, [banner] * bool(banner)),
        vba.TEMPLATE if macros else None,
        inputs.is_1904,
    )


def report(saved: Saved, values: Mapping[str, Grid], stamp: str) -> bytes:
    def fill(book: Any) -> None:
        book.set_custom_property(PROPERTY, stamp)
        write_sheets(book, values, False, saved.warnings, ["Help"] + [reading.SHEET] * (not saved.is_mapped))

    return _package(fill, is_1904=saved.is_1904)


def addin() -> bytes:
    """mhw.xlam: a macro workbook with another content type."""
    workbook = _package(lambda book: book.add_worksheet(), vba.ADDIN)
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(file, "w") as target:
        for entry in source.infolist():
            data = source.read(entry)
            if entry.filename == "[Content_Types].xml":
                data = data.replace(b"ms-excel.sheet.macroEnabled.main", b"ms-excel.addin.macroEnabled.main")
            target.writestr(entry, data)
    return file.getvalue()
