"""What users stored with a release must open in every later one. The workbooks here are never rebuilt."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

from mhw_xl.excel.files import sources
from mhw_xl.excel.files.reading import read_workbook
from mhw_xl.excel.saved.attachments import attachments
from mhw_xl.excel.saved.formats import Contents, template_format
from mhw_xl.excel.saved.recalculation import format_of, place, saved_in
from mhw_xl.excel.template.contents import FORMAT_VERSION, VERSION_NAME
from mhw_xl.excel.template.sheets.shared import JOBS
from mhw_xl.excel.upgrade import upgrade
from mhw_xl.udfs import MHW_RISK, MHW_SWAPTION
from tests.excel.workbooks import lost, read_once, saved_once, table_at
from tests.support.calls import book
from tests.support.markets import one, records

PATHS = {version: Path(__file__).with_name(f"format_{version}.xlsx") for version in range(1, FORMAT_VERSION + 1)}
RECORDS = {version: sources.FOLDER / f"formats/{version}.json" for version in PATHS}
# Only the current format may still be open, and then it has neither file.
CLOSED = [v for v in PATHS if v < FORMAT_VERSION or PATHS[v].exists() or RECORDS[v].exists()]
each_stored = pytest.mark.parametrize("path", [PATHS[version] for version in CLOSED], ids=lambda path: path.stem)


def plain(sheets):
    return json.dumps({name: asdict(sheet) for name, sheet in sheets.items()}, indent=1)


@pytest.mark.parametrize("version", CLOSED)
def test_a_closed_format_is_stored_and_its_record_describes_it(version):
    path, record = PATHS[version], template_format(version)
    book, attached = read_once(path), attachments(path.read_bytes())
    assert format_of(book.names) == record and list(book.values) == list(record.sheets)
    assert set(book.names) == {*record.inputs, *record.formulas, VERSION_NAME}
    for name in record.outputs:
        assert book.formula(*place(book.names, name, corner=True)) == f"={record.formulas[name]}"
    for sheet, held in record.sheets.items():
        assert set(held.labels) <= {cell for row in book.values[sheet] for cell in row}
        assert attached[sheet].charts == list(held.charts)


@pytest.mark.parametrize("version", CLOSED)
def test_a_closed_format_is_still_as_recorded(version):
    """The current format is read off the template, so once it is closed a change to the template needs a new one."""
    record, found = json.loads(RECORDS[version].read_text(encoding="utf-8")), template_format(version)
    assert plain(found.sheets) == plain({name: Contents(**sheet) for name, sheet in record["sheets"].items()})
    assert found.formulas == record["formulas"] and record["procedures"]


@pytest.mark.slow
@each_stored
def test_a_stored_template_upgrades_whole(path, tmp_path):
    data, left_behind, _, changes, moved = upgrade(path)
    assert moved == []
    (tmp_path / "new.xlsm").write_bytes(data)
    book = read_workbook(tmp_path / "new.xlsm")
    old, new = saved_once(path), saved_in(book, tmp_path / "new.xlsm")
    assert left_behind == changes == [] and new.warnings == ()
    assert set(lost(old, new)) <= {job.then for job in JOBS.values()}  # those fingerprints now take in the mappings
    assert book.names[VERSION_NAME] == str(FORMAT_VERSION)
    values = new.values()
    assert {values[f"{job.name}Freshness"] for job in old.jobs()} == {values["Freshness"]} == {(("current",),)}


@each_stored
def test_a_stored_template_recalculates_to_its_own_values(path):
    saved, book = saved_once(path), read_once(path)
    values = saved.values()
    assert saved.warnings == () and "#" not in str(values) and values["Freshness"] == (("current",),)
    assert values["BookTotal"][0][0] == pytest.approx(table_at(book, "BookTotal", 1)[0][0], rel=1e-5)
    scenarios = saved.run(JOBS["Scenarios"])["Scenarios"]
    assert records(scenarios) == [pytest.approx(row, rel=1e-4) for row in records(table_at(book, "Scenarios", 3))]


@each_stored
def test_its_pasted_curve_and_model_tables_price(path):
    saved = read_once(path)
    curves, model = table_at(saved, "Curves", 11), table_at(saved, "StoredModel", 2)
    assert one(MHW_SWAPTION(curves, model, "5y", "5y", "ATM", "payer", 1e7)) == pytest.approx(
        table_at(saved, "Swaptions", 1)[1][0], rel=1e-12
    )
    assert records(MHW_RISK(curves, model, book("swap")))[0]["Instrument"] == "1w"
