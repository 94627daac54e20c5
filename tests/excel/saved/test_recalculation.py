import datetime as dt
from itertools import chain

import openpyxl
import pytest

from mhw_xl.cells.values.grid import as_grid, is_error
from mhw_xl.excel.saved.recalculation import Saved, read_saved, shipped
from mhw_xl.excel.template.contents import INPUTS
from mhw_xl.excel.template.sheets.shared import JOBS
from mhw_xl.udfs import MHW_RISK
from tests.excel.workbooks import HEADER, cell, lookup, paste
from tests.support.calls import same_table


def test_how_the_basket_settles_does_not_change_how_the_book_does():
    inputs = shipped().inputs | {"CalibrationOptions": as_grid("settlement=par_yield"), "RiskHolds": (("vols",),)}
    values = Saved(inputs | {"StoredModel": Saved(inputs).calibration()}).values()
    header, *rows = values["Trades"]
    at = header.index("settlement")
    physical = [header, *([*row[:at], "physical", *row[at + 1 :]] for row in rows)]
    same_table(
        values["Ladder"], MHW_RISK(values["Curves"], values["Model"], physical, values["Vols"], "settlement=par_yield")
    )


def errors(values):
    return [name for name, grid in values.items() if any(map(is_error, chain(*grid)))]


DAYS = """1999-01-04 1999-12-31 2000-02-29 2008-03-21 2016-12-19 2021-05-01 2024-08-30 2025-12-25 2026-12-31
2038-04-26 2049-06-30 2060-02-29 2060-12-31"""


@pytest.mark.parametrize("day", DAYS.split())
def test_any_value_date_gives_no_error_cell(day):
    """With the model as shipped, and again once Calibrate is pressed."""
    saved = shipped().replaced({"ValueDate": as_grid(dt.date.fromisoformat(day))})
    assert errors(saved.values()) == []
    saved = saved.replaced({"StoredModel": saved.calibration()})
    assert errors(saved.values() | saved.run(JOBS["Scenarios"])) == []


@pytest.mark.slow
@pytest.mark.parametrize("count", [1000, 1500])
def test_every_pasted_trade_is_read(built, tmp_path, count):
    book = openpyxl.load_workbook(built / "mhw.xlsm")
    trades = [[f"T{n}", "swap", "1y", "2y", 0.0, "payer", 1e3 * n, None, None] for n in range(1, count + 1)]
    paste(book, "Trades", [HEADER[:7], *trades])
    book.save(tmp_path / "long.xlsx")
    saved = read_saved(tmp_path / "long.xlsx")
    value = lookup(saved)
    _, first, *others = value("BookPrices")
    assert saved.warnings == () and [row[0] for row in (first, *others) if row[0]] == [row[0] for row in trades]
    assert value("BookTotal")[0][0] == pytest.approx(first[1] * count * (count + 1) / 2, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("side", ["right", "below"])
def test_cells_just_outside_each_page_are_warned_of(built, tmp_path, side):
    book, pages = openpyxl.load_workbook(built / "mhw.xlsm"), [block for block in INPUTS.values() if block.page]
    for page in pages:
        height, width = max(page.height, page.reach), max(page.width, page.span)
        cell(book, page.name, *((height - 1, width) if side == "right" else (height, width - 1))).value = 1.0
    book.save(tmp_path / "over.xlsx")
    warned = [warning.split()[3] for warning in read_saved(tmp_path / "over.xlsx").warnings]
    assert warned == [page.name for page in pages] and {"Trades", "Vols", "Credit"} < set(warned)
