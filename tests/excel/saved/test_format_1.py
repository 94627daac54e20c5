"""A user's own workbook of format 1 gives the figures that the release gave, which `format_1_results.json` holds.

The release had two small buckets of the ladder wrong in the sixth digit. They are held to a bump and a new fit instead.
"""

import json
from pathlib import Path

import openpyxl
import pytest

from mhw_xl.cli import main
from mhw_xl.excel import mac
from mhw_xl.excel.saved.recalculation import read_saved
from mhw_xl.excel.upgrade import upgrade
from tests.excel.workbooks import FORMAT_1, cell, lost, paste
from tests.hosts import mac as host

RECORD = json.loads(Path(__file__).with_name("format_1_results.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """With caps, strikes and weights among the vols, par_yield settlement, other trades, and a model fitted to them."""
    book, path = openpyxl.load_workbook(FORMAT_1), tmp_path_factory.mktemp("own") / "own.xlsx"
    for name, table in RECORD["inputs"].items():
        paste(book, name, table)
    book.save(path)
    return path


def bumped_risk(saved, page, labels, basis_point):
    """The book's change for a basis point on one quote, by central differences of 0.02 bp with a new calibration."""

    def value(shift):
        at = len(labels)
        rows = [
            (*row[:at], row[at] + shift, *row[at + 1 :]) if row[:at] == labels else row for row in saved.inputs[page]
        ]
        moved = saved.replaced({page: tuple(rows)})
        return sum(row[1] for row in moved.replaced({"StoredModel": moved.calibration()}).values()["BookPrices"][1:])

    return (value(0.02 * basis_point) - value(-0.02 * basis_point)) / 0.04


@pytest.fixture(scope="module")
def expected(own):
    saved, (column, ladder) = read_saved(own), RECORD["figures"]["Ladder"]
    right = {15: bumped_risk(saved, "OisQuotes", ("10y",), 1e-4), 40: bumped_risk(saved, "Vols", ("5y", "5y"), 1.0)}
    assert right == pytest.approx({at: ladder[at] for at in right}, rel=1e-5)
    return RECORD["figures"] | {"Ladder": (column, [right.get(at, risk) for at, risk in enumerate(ladder)])}


def check_figures(values, expected):
    for name, (column, figures) in expected.items():
        found = [row[column] for row in values[name] if isinstance(row[column], float)]
        assert found == pytest.approx(figures, rel=1e-6, abs=1e-9), name


def test_it_runs_to_the_same_figures(own, expected, capsys):
    check_figures(read_saved(own).with_tables().values(), expected)
    assert main(["run", str(own)]) == 0
    said = capsys.readouterr()
    assert "Calibration: current" in said.out and "mhw:" not in said.err and "XVA" not in said.err


def test_a_bad_trade_still_fails_the_run(own, tmp_path, capsys):
    book = openpyxl.load_workbook(own)
    cell(book, "Trades", 1, 2).value = "soon"
    book.save(tmp_path / "bad.xlsx")
    assert main(["run", str(tmp_path / "bad.xlsx")]) == 1 and "soon" in capsys.readouterr().err


def test_it_refreshes_on_a_mac(own):
    with host.called_from(own) as book:
        mac.run("refresh")
        shown = list(book.worksheets[mac.VALUES_SHEET].content.values())
    assert book.excel.alerts == [] and host.Error("#VALUE!") not in shown
    for name in ("BookPrices", "Scenarios"):
        assert pytest.approx(RECORD["figures"][name][1][0], rel=1e-6) in shown


@pytest.mark.slow
def test_it_upgrades_whole(own, expected, tmp_path):
    data, left_behind, mapped, changes, _ = upgrade(own)
    (tmp_path / "new.xlsm").write_bytes(data)
    old, new = read_saved(own), read_saved(tmp_path / "new.xlsm")
    assert left_behind == mapped == changes == [] and new.warnings == ()
    assert lost(old, new) == []
    values = new.values()
    check_figures(values, expected)
    assert [name for name in values if "#" in str(values[name])] == []
    assert "par_yield is not read" in values["Surface"][1][1]
