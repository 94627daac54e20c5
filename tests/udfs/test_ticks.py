"""What one recalculation keeps for the next changes no result, and is really kept."""

import datetime as dt
import subprocess
import sys
from unittest import mock

import pytest

from mhw_xl.core.caching import clear_caches
from mhw_xl.core.model import lattice
from mhw_xl.core.surface import caplets
from mhw_xl.excel.desk import desk_inputs
from mhw_xl.excel.template.contents import FORMULAS
from mhw_xl.udfs import MHW_BOOK, MHW_BOOTSTRAP, MHW_RISK, MHW_SURFACE
from tests.benchmarks.sheet import dependents
from tests.support.markets import ERROR

DATE, BERMUDANS = dt.date(2025, 6, 30), 3
PAGES = desk_inputs(DATE, 80, BERMUDANS) | {"Model": [[0.012, 0.0075, 0.2]], "Date": DATE}
BERMUDAN = [row[1] for row in PAGES["Trades"]].index("bermudan")


def tick(pages):
    curves = MHW_BOOTSTRAP(*(pages[name] for name in ("Date", "OisQuotes", "IborQuotes", "Ibor3mQuotes")))
    surface = MHW_SURFACE(curves, *(pages[name] for name in ("Model", "Vols", "Smile", "CapVols")))
    book = curves, surface, pages["Trades"]
    return surface, MHW_BOOK(*book, None, pages["Fixings"]), MHW_RISK(*book, None, None, pages["Fixings"])


def changed(name, row, column, change):
    table = [list(cells) for cells in PAGES[name]]
    table[row][column] = change(table[row][column])
    return PAGES | {name: table}


CHANGES = {
    "quote": changed("IborQuotes", 15, 1, lambda rate: rate + 1e-4),
    "vol": changed("Vols", 10, 11, lambda vol: vol + 1),
    "smile": changed("Smile", 13, 3, lambda vol: vol + 0.2),
    "cap": changed("CapVols", 3, 5, lambda vol: vol + 0.2),
    "model": changed("Model", 0, 0, lambda a: 2 * a),
    "strike": changed("Trades", BERMUDAN, 4, lambda strike: strike + 1e-4),
    "tenor": changed("Trades", BERMUDAN, 3, lambda _: "4y"),
    "bad row": changed("Trades", 5, 4, lambda _: "soon"),
    "date": PAGES | {"Date": DATE - dt.timedelta(3)},
    "no 3m curve": PAGES | {"Ibor3mQuotes": None},
    "no fixings": PAGES | {"Fixings": None},
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_gives_what_a_new_process_would(change):
    before, after, back = tick(PAGES), tick(CHANGES[change]), tick(PAGES)
    assert ERROR not in str(before)
    assert after[1] != before[1]
    assert ERROR not in (after[0][0][0], after[1][0][0])  # two refusals would agree whatever was kept
    clear_caches()
    afresh = tick(CHANGES[change])
    for found, expected in zip((*after, *back), (*afresh, *before), strict=True):
        assert found == expected


def test_a_moved_quote_strips_the_caps_once_and_induces_each_bermudan_once():
    with (
        mock.patch.object(lattice, "induct", wraps=lattice.induct) as induct,
        mock.patch.object(caplets, "Caplets", wraps=caplets.Caplets) as strip,
    ):
        for move in (1e-6, 2e-6):
            induct.reset_mock(), strip.reset_mock()
            tick(changed("OisQuotes", 15, 1, move.__add__))
    assert (induct.call_count, strip.call_count) == (BERMUDANS, 1)


def test_a_changed_quote_or_date_reads_none_of_the_templates_tables_again():
    readers = {name for name, formula in FORMULAS.items() if "MHW_READ(" in formula.text}
    market = ("ValueDate", "OisQuotes", "IborQuotes", "Ibor3mQuotes", "Vols", "Smile", "CapVols")
    assert readers and not readers & set().union(*map(dependents, market))


def test_starting_the_server_leaves_the_slow_parts_of_scipy_for_later():
    code = "import sys, mhw_xl.udfs; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "scipy.special" in loaded
    assert not {"scipy.interpolate", "scipy.optimize", "scipy.sparse", "scipy.stats", "scipy.ndimage"} & set(loaded)
