"""The pages that the template reads through MHW_READ."""

import re

import openpyxl
import pytest

from mhw_xl.cells.trades.fields import MOST_TRADES
from mhw_xl.cells.trades.schema import TRADES as TRADE_FIELDS
from mhw_xl.cells.values.details import DETAILS
from mhw_xl.cells.values.grid import ERROR
from mhw_xl.excel.saved.recalculation import read_saved, shipped
from mhw_xl.excel.template.contents import FORMULAS, OUTPUTS, STORED
from mhw_xl.excel.template.sheets.reading import READINGS, TRADES
from mhw_xl.excel.template.sheets.shared import JOBS, LINE_LENGTH
from mhw_xl.udfs import MHW_BOOK
from tests.excel.workbooks import HEADER, cell, paste, trimmed, with_inputs

SWAP = ["A", "swap", "1y", "5y", 0.02, "payer", 1e8, "Bank A"]


def with_column(name, header, text):
    first, *rows = shipped().inputs[name]
    return with_inputs(**{name: [[*first, header], *([*row, text] for row in rows or [["2015-06-12", *[None] * 3]])]})


@pytest.mark.parametrize("reading", READINGS, ids=lambda reading: reading.page)
def test_no_function_that_prices_is_given_a_page_itself(reading):
    formulas = FORMULAS | {name: block.formula for name, block in STORED.items()}
    users = {name for name, each in formulas.items() if re.search(rf"MHW_.*[(,]{reading.page}[,)]", each.text)}
    assert {name for name in users if not name.endswith("Print")} == {reading.result, reading.listing}
    assert trimmed(shipped().inputs[reading.mapping]) == [["Column", "Cell", "Means"]]


@pytest.mark.parametrize("reading", READINGS, ids=lambda reading: reading.page)
def test_the_book_sheet_says_what_was_not_read_until_it_is_mapped(reading):
    def said(saved):
        return " ".join(line for name in ("BookCreditFault", "BookMessage") for (line,) in saved.value(name) if line)

    saved = with_column(reading.page, "Zork", "blue")
    [(error, message)] = saved.value(reading.result)
    assert error == ERROR and message in said(saved) and f"{reading.page} not read" in said(saved)
    listed = saved.value(reading.listing)
    mapped = with_inputs(saved, **{reading.mapping: [[*row[:2], row[2] or "ignore", row[3]] for row in listed]})
    assert said(mapped) == "" and mapped.value("BookPrices") == shipped().value("BookPrices")


def test_the_message_of_the_widest_page_is_shown_whole():
    more = [f"Zork's {chr(97 + n // 26)}{chr(97 + n % 26)} wibble and a very long blorp" for n in range(120)]
    saved = with_inputs(Trades=[HEADER + more, SWAP + ["blue"] * 120])
    lines = [line for (line,) in saved.value("BookMessage") if line]
    assert saved.value("ReadTrades")[0][1] in " ".join(lines) and max(map(len, lines)) < LINE_LENGTH + 12


def test_the_name_of_the_trades_as_read_has_room_for_every_field_and_for_a_trade_too_many():
    assert len({*DETAILS, *(field.name for field in TRADE_FIELDS.fields)}) + 2 <= TRADES.columns
    assert OUTPUTS[TRADES.result].reach > 1 + MOST_TRADES


def test_xva_is_said_to_be_on_made_up_spreads_while_any_sample_is_left():
    header, *samples = shipped().inputs["Credit"]
    own = ["Bank A", 0.4, 40.0, 50.0, 60.0, 70.0]
    assert "made-up" in with_inputs(Credit=[header, own, samples[-1]]).value("MadeUpCredit")[0][0]
    assert with_inputs(Credit=[header, own]).value("MadeUpCredit") == (("",),)


def test_no_credit_is_no_error_until_xva_is_run():
    saved = with_inputs(Credit=[[None]])
    assert ERROR not in str(saved.values()) and "credit is empty" in saved.run(JOBS["Xva"])["Xva"][0][1]


@pytest.mark.slow
def test_pages_as_wide_as_publishers_files_are_read_whole(built, tmp_path):
    book, gap = openpyxl.load_workbook(built / "mhw.xlsm"), [None] * 102
    running = [*SWAP[:2], "2014-06-16", *SWAP[3:]]
    days = [42167.0 - back for back in range(259, -1, -1)]
    paste(book, "Trades", [[None] * 13] * 10)
    paste(book, "Trades", [[*HEADER[:6], *gap, "Encours", HEADER[7]], [*running[:6], *gap, *running[6:]]])
    paste(book, "TradesMapping", [["Column", "Cell", "Means"], *[["x", None, "ignore"]] * 300])
    paste(book, "TradesMapping", [[]] * 301 + [["Encours", None, "notional"]])
    paste(book, "Fixings", [[None] * 4])
    paste(book, "Fixings", [["Date", *days], ["Euribor 6m", *[0.0004] * 259, 0.0005]])
    cell(book, "Credit", 0, 49).value, cell(book, "Credit", 1, 49).value = "30y (bp)", 90.0
    book.save(tmp_path / "wide.xlsx")
    saved = read_saved(tmp_path / "wide.xlsx")
    fixing = [["Date", "Euribor 6m"], [days[-1], 0.0005]]
    right = MHW_BOOK(saved.value("Curves"), saved.value("Model"), [HEADER, running], None, fixing)[1][1]
    assert saved.warnings == () and saved.value("BookPrices")[1][1] == right
    assert saved.value("ReadCredit")[1][-1] == pytest.approx(0.009)
