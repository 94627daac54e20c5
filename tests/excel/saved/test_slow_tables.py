"""When a stored table says that it is current, stale or not run."""

import datetime as dt
from dataclasses import replace

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from mhw_xl.excel.addin import build
from mhw_xl.excel.saved.recalculation import read_saved, shipped
from mhw_xl.excel.template.contents import FORMULAS, INPUTS, STORED
from mhw_xl.excel.template.sheets.shared import JOBS
from tests.excel.workbooks import HEADER, blank, cell, job_inputs, lookup, with_inputs

CURRENT = dict.fromkeys(JOBS, "current")


def states(saved):
    value = lookup(saved)
    return {name: value(f"{name}Freshness")[0][0] for name in JOBS}


def inputs_read(job):
    """Those that the job's formulas ask for, in any mark and mode."""
    read = set()

    for mark, mode in (("model", "button"), ("market", "live")):
        inputs = with_inputs(MarkTo=mark, CalibrationMode=mode, Trades=[HEADER]).inputs

        def watched(name, inputs=inputs):
            read.add(name)
            return FORMULAS[name].value(watched) if name in FORMULAS else inputs[name]

        for table in job.tables:
            STORED[table].formula.value(watched)
    return read & set(INPUTS)


@pytest.mark.parametrize("job", JOBS.values(), ids=list(JOBS))
def test_a_table_goes_stale_with_each_input_that_it_reads_and_no_other(job):
    def state(name):
        changed = with_inputs(**{name: [*shipped().inputs[name], ["changed"]]})
        return lookup(changed)(f"{job.name}Freshness")[0][0]

    read = inputs_read(job)
    assert {"OisQuotes", "Vols"} < read
    assert {name: state(name) for name in INPUTS} == {
        name: f"stale: press {job.button}" if name in read else "current" for name in INPUTS
    }


def test_a_table_is_not_run_until_its_own_button_is_pressed():
    saved = blank()
    never = {name: f"not run: press {job.button}" for name, job in JOBS.items()}
    assert states(saved) == never
    assert states(saved.replaced(saved.run(JOBS["Gamma"]))) == never | {"Gamma": "current"}


def test_a_tenth_of_a_basis_point_counts_and_blank_rows_do_not():
    header, (label, rate), *rest = shipped().inputs["IborQuotes"]
    assert states(with_inputs(IborQuotes=[header, [label, rate, None], *rest, [None], [""]])) == CURRENT
    assert "current" not in states(with_inputs(IborQuotes=[header, [label, rate + 1e-5], *rest])).values()


@pytest.mark.slow
@pytest.mark.parametrize("is_1904", [False, True])
def test_a_saved_workbook_reads_back_as_current(tmp_path, is_1904):
    fixings = [["Date", "Euribor 6m"], [dt.date(2015, 6, 12), 0.001 / 3]]
    saved = with_inputs(**job_inputs(JOBS["Xva"]) | {"Fixings": fixings})
    saved = replace(saved, is_1904=is_1904)
    saved = saved.replaced({"StoredModel": saved.calibration()}).with_tables()
    (tmp_path / "saved.xlsx").write_bytes(build.template(False, saved))
    values = read_saved(tmp_path / "saved.xlsx").values()
    assert {name: values[f"{name}Freshness"][0][0] for name in JOBS} == CURRENT


@pytest.mark.slow
def test_a_value_date_that_has_lost_its_format_is_the_same_input(built, tmp_path):
    """As it is to the VBA, which sends every date as its serial in the workbook's own system."""
    book = openpyxl.load_workbook(built / "mhw.xlsm")
    book.epoch = CALENDAR_MAC_1904
    book.save(tmp_path / "dated.xlsx")
    cell(book, "ValueDate").value, cell(book, "ValueDate").number_format = 42257 - 1462, "General"
    book.save(tmp_path / "bare.xlsx")
    dated, bare = (read_saved(tmp_path / name).values()["QuotesPrint"] for name in ("dated.xlsx", "bare.xlsx"))
    assert dated == bare


def test_xva_is_not_asked_of_a_workbook_with_no_credit():
    assert [job.name for job in with_inputs(Credit=[[None]]).jobs()] == ["Gamma", "Scenarios"]
