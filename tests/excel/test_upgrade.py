import datetime as dt
import io
import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.utils.datetime import CALENDAR_MAC_1904, to_excel
from openpyxl.workbook.defined_name import DefinedName
from pyopenvba import ExcelFile

from mhw_xl.cli import main
from mhw_xl.excel.addin import build
from mhw_xl.excel.files.reading import read_workbook
from mhw_xl.excel.illustration import BANNER
from mhw_xl.excel.saved import recalculation
from mhw_xl.excel.saved.attachments import attachments
from mhw_xl.excel.saved.recalculation import read_saved, shipped
from mhw_xl.excel.template.formula import call
from mhw_xl.excel.template.layout import GENERAL, Input
from mhw_xl.excel.template.writer import new_workbook, write_sheets
from mhw_xl.excel.upgrade import upgrade
from tests.excel.workbooks import FORMAT_1, cell, lost
from tests.support.markets import ROOT, made_up


@pytest.fixture
def old():
    return openpyxl.load_workbook(FORMAT_1)


@pytest.fixture
def upgraded(old, tmp_path):
    """Saves `old` and upgrades it: the new workbook's path, and what was left behind."""

    def run():
        old.save(tmp_path / "old.xlsx")
        data, lines, *_ = upgrade(tmp_path / "old.xlsx")
        (tmp_path / "new.xlsm").write_bytes(data)
        return tmp_path / "new.xlsm", lines

    return run


@pytest.mark.slow
def test_the_command_spares_the_original_and_other_files(tmp_path, capsys):
    source, target = tmp_path / "l'été.xlsm", tmp_path / "l'été_upgraded.xlsm"
    source.write_bytes(FORMAT_1.read_bytes())
    assert main(["upgrade", str(source)]) == 0 and "Not carried" not in capsys.readouterr().out
    assert "xl/vbaProject.bin" in zipfile.ZipFile(target).namelist()
    target.write_bytes(b"my work")
    assert main(["upgrade", str(source)]) == 1 and target.read_bytes() == b"my work"
    assert main(["upgrade", str(source), "--force"]) == 0 and zipfile.is_zipfile(target)
    assert main(["upgrade", str(source), "-o", str(source), "--force"]) == 1
    assert main(["upgrade", str(source), "-o", str(tmp_path / "new.xlsx")]) == 1
    said = capsys.readouterr().err
    assert "never written" in said and ".xlsm workbook" in said and source.read_bytes() == FORMAT_1.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("is_1904", [False, True])
def test_the_time_of_calibration_the_date_system_and_text_are_kept(old, upgraded, is_1904):
    if is_1904:
        old.epoch = CALENDAR_MAC_1904
    moment = old["Model"]["B6"] = dt.datetime(2024, 3, 5, 8, 41, 7)
    old["Book"]["C8"] = dt.date(2014, 6, 16)
    old["Book"]["A7"].value, old["Book"]["A7"].data_type = "=1+1", "s"
    old["Book"]["A8"] = "007"
    path, lines = upgraded()
    new, book = openpyxl.load_workbook(path), read_workbook(path)
    assert lines == [] and book.is_1904 == is_1904 and new["Model"]["B6"].value == moment
    assert new["Market"]["B4"].value == dt.datetime(2015, 9, 10) == new["Curves"]["C5"].value
    ids = cell(new, "Trades", 1), cell(new, "BookPrices", 1), cell(new, "Trades", 2)
    assert [(one.value, one.data_type) for one in ids] == [("=1+1", "s"), ("=1+1", "s"), ("007", "s")]
    start, above = cell(new, "Trades", 2, 2), cell(new, "Trades", 1, 2)
    assert start.value == to_excel(dt.date(2014, 6, 16), new.epoch) and start.fill.fgColor.rgb == above.fill.fgColor.rgb
    assert book.values["Model"][4][1] == "current"


def test_everything_left_behind_is_named(old, upgraded):
    old.create_sheet("My notes")["A1"] = "kept here"
    old["Market"]["B9"] = "=B10"
    old["Market"]["V2"], old["Market"]["W2"], old["Market"]["V3"], old["Market"]["W3"] = "bid", "ask", 1.0, 2.0
    old["Market"]["A4"].comment = Comment("close", "desk")
    old["Book"]["R7"] = "=M7*2"
    old["Book"]["M4"] = "=SUM(M7:M9)"
    old["Book"].defined_names["Local"] = DefinedName("Local", attr_text="Book!$R$7")
    old.defined_names["Mine"] = DefinedName("Mine", attr_text="Book!$R$7")
    old.defined_names["Shifts"].attr_text = "Risk!#REF!"
    chart = BarChart()
    chart.title = "My P&L"
    chart.add_data(Reference(old["Book"], 13, 7, 13, 9))
    old["Book"].add_chart(chart, "T2")
    old["mhw.conf"].append(["Interpreter_Win", "python.exe"])
    assert upgraded()[1] == [
        "Your sheets: My notes",
        "Inputs whose names no longer refer to cells, now as shipped: Shifts",
        "Your changes to the template's formulas: BookTotal",
        "Market: formulas in input cells, saved without a value. Fill them in: B9",
        "Market: values outside the inputs: V2:W3",
        "Market: comments: A4",
        "Book: your formulas: R7",
        'Book: your charts: "My P&L"',
        "Book: your defined names: Local",
        "Risk: values outside the inputs: I7:I15",
        "mhw.conf: values outside the inputs: A2:B2",
        "Your defined names: Mine",
    ]


@pytest.mark.slow
def test_a_formula_in_an_input_gives_its_value_and_a_picture_is_named(tmp_path):
    file = io.BytesIO()
    with new_workbook(file) as book:
        write_sheets(book, shipped().values(), True)
        sheet = book.get_worksheet_by_name("Pricer")
        sheet.write_formula("E7", "=2*E8", None, 2e7)
        sheet.insert_image("T2", ROOT / "docs/template.png")
    (tmp_path / "old.xlsx").write_bytes(file.getvalue())
    data, lines, *_ = upgrade(tmp_path / "old.xlsx")
    assert lines == ["Pricer: formulas in input cells, whose values were carried: E7", "Pricer: objects: a picture"]
    assert openpyxl.load_workbook(io.BytesIO(data))["Pricer"]["E7"].value == 2e7


@pytest.mark.slow
def test_own_vba_is_named(built, tmp_path):
    assert upgrade(built / "mhw.xlsm")[1] == []
    with ExcelFile(built / "mhw.xlsm") as book:
        book.vba_project().add_module("Desk", "Public Sub SendPrices()\r\nEnd Sub\r\n")
        book.set_module("Sheet2", book.get_module("Sheet2") + "Private Sub Worksheet_Activate()\r\nEnd Sub\r\n")
        book.save(tmp_path / "own.xlsm")
    assert sorted(upgrade(tmp_path / "own.xlsm")[1]) == [
        "Your VBA in Desk: SendPrices",
        "Your VBA in Sheet2: Worksheet_Activate",
    ]


@pytest.mark.slow
def test_inserted_rows_and_columns_and_a_renamed_sheet(old, upgraded, tmp_path, built):
    for row, (expiry, tenor, vol) in enumerate(made_up().vols[:70], 9):
        for column, value in enumerate((expiry, tenor, vol * 1e4), 10):
            old["Market"].cell(row, column, value)
    old.defined_names["Vols"].attr_text = "Market!$J$8:$O$90"
    book = old["Book"]
    book.move_range("B6:J66", cols=1)
    book["B6"], book["B9"] = "settlement", "par_yield"
    book.title = "Our book"
    for defined in old.defined_names.values():
        defined.attr_text = defined.attr_text.replace("Book!", "'Our book'!")
    old.defined_names["Trades"].attr_text = "'Our book'!$A$6:$K$66"
    path, lines = upgraded()
    assert lines == [] and lost(read_saved(tmp_path / "old.xlsx"), read_saved(path)) == []
    new = openpyxl.load_workbook(path)
    assert new["Book"]["A4"].value == "Total" and cell(new, "Trades", 0, 7).value == "notional"
    assert new["Fit"]._charts[0].series[0].yVal.numRef.f == "Fit!$H$22:$H$321" and cell(new, "Fit", 70, 7).value > 0
    charts = [attachments(each.read_bytes())["Market"].charts for each in (path, built / "mhw.xlsm")]
    assert charts[0] == charts[1]


def test_an_old_workbook_is_judged_by_its_own_format(monkeypatch):
    added = Input("Added", "A1", [GENERAL], values=[["as shipped"]])
    monkeypatch.setitem(recalculation.INPUTS, "Added", added)
    monkeypatch.setitem(recalculation.FORMULAS, "LiveModel", call("MHW_CALIBRATE", "Curves", "Vols", "Added"))
    saved = read_saved(FORMAT_1)
    assert saved.warnings == () and saved.inputs["Added"] == (("as shipped",),)


@pytest.mark.slow
def test_a_desk_demo_keeps_its_banner_which_is_not_the_users(tmp_path):
    (tmp_path / "desk.xlsm").write_bytes(build.template(banner=BANNER))
    data, lines, *_ = upgrade(tmp_path / "desk.xlsm")
    assert lines == [] and {sheet["A3"].value for sheet in openpyxl.load_workbook(io.BytesIO(data))} == {BANNER}
