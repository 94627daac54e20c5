import datetime as dt

import numpy as np
import pytest

from mhw_xl.cells.market.fixings import read_fixings
from mhw_xl.cells.values.grid import as_grid, date_system
from mhw_xl.core.dates.currencies import ESTR, EURIBOR3M, EURIBOR6M
from mhw_xl.core.errors import MhwError

DAYS = np.array([45810, 45811])
WIDE = [["Date", "ESTR", "Euribor 6m"], [45810.0, 0.0217, 0.0206], [45811.0, 0.0218, None]]
LIST = [["ESTR", 45810.0, 0.0217], ["€STR", "2025-06-03", "2.18%"], ["EUR006M", 45810.0, 0.0206]]


def read(table):
    return read_fixings(as_grid(table))


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        list(zip(*WIDE, strict=True)),
        [["Past fixings"], [], *WIDE, WIDE[1], []],
        [["6M (%)", "Fixing date", "€STR (%)"], ["-", dt.date(2025, 6, 3), 2.18], [2.06, "02.06.2025", "2,17"]],
        [["EUR fixings in %"], WIDE[0], [45810.0, 2.17, 2.06], [45811.0, 2.18]],
        [[*WIDE[0], "Euribor 12m", "1W", "EONIA", "Source"], [*WIDE[1], 0.03, 0.03, 0.03, "x"], WIDE[2]],
        LIST,
        [row[::-1] for row in LIST],
        [["Index", "Date", "Rate"], *LIST, ["Euribor 1m", 45810.0, 0.5], ["EONIA", 45810.0, 0.03]],
    ],
)
def test_the_same_fixings_in_any_layout(table):
    fixings, remark, *_ = read(table)
    found = [fixings.rates(index, DAYS) for index in (ESTR, EURIBOR6M, EURIBOR3M)]
    np.testing.assert_allclose(found, [[0.0217, 0.0218], [0.0206, np.nan], [np.nan, np.nan]])
    assert remark == ""


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ([*WIDE, [45810.0, 0.03]], r"row 4 \(ESTR\): 2025-06-02 is given twice"),
        ([*WIDE, [45812.0, 2.17]], r'head a column of percentages "ESTR \(%\)"'),
        ([*WIDE, [45812.0, 0.25]], "would be 25%"),
        ([*WIDE, [45812.0, "40%"]], "outside"),
        ([*WIDE, [45812.0, "#N/A"]], "Excel error"),
        ([*WIDE, [None, 0.02]], "not a date"),
        ([*LIST, [None, 45812.0, 0.02]], "row 4: the index is blank"),
        ([["Date", "Rate"], [45810.0, 0.02]], "which index"),
        ([["USD fixings"], ["Date", "3m"], [45810.0, 0.02]], "another currency"),
        ([[45810.0, 0.02]], "no header"),
    ],
)
def test_refused(table, expected):
    with pytest.raises(MhwError, match=expected):
        read(table)


def test_what_is_not_read_is_named():
    assert read([[*WIDE[0], "Eurbor 3m"], [*WIDE[1], 0.02]]).remark == 'fixings column not read: "Eurbor 3m"'
    assert read([*LIST, ["Euribor", 45810.0, 0.02]]).remark == 'fixings name not read: "Euribor"'


def test_serials_are_in_the_workbooks_date_system():
    with date_system(True):
        fixings = read(WIDE).fixings
    assert fixings.rates(ESTR, DAYS + 1462).tolist() == [0.0217, 0.0218]
    assert read(WIDE).fixings is read(WIDE).fixings is not fixings
