"""The made-up desk goes through every reader with no remark, whatever the date."""

import datetime as dt
from collections import Counter

import pytest

from mhw_xl import udfs
from mhw_xl.excel.desk import desk_inputs

DATES = "2024-02-29 2025-05-30 2025-12-31 2026-01-02 2026-03-16 2026-03-18 2026-04-02 2026-12-20 2031-08-29".split()


@pytest.mark.parametrize("date", [*map(dt.date.fromisoformat, DATES)], ids=str)
def test_every_page_is_read_and_every_trade_priced(date):
    pages = desk_inputs(date)
    curves = udfs.MHW_BOOTSTRAP(date, pages["OisQuotes"], pages["IborQuotes"], pages["Ibor3mQuotes"])
    assert {row[-1] for row in curves[1:]} == {"value date", "used", "used, convexity neglected"}
    model = udfs.MHW_CALIBRATE(curves, pages["Vols"], pages["CalibrationOptions"])
    fit = dict(model)
    assert (fit["status"], fit["quotes"]) == ("converged", 280)
    assert 0.005 < fit["a"] < 0.05
    surface = udfs.MHW_SURFACE(curves, model, pages["Vols"], pages["Smile"], pages["CapVols"])
    assert surface[1][1] == "ok: 1y tenors are read against Euribor 3m"
    book = udfs.MHW_BOOK(curves, surface, pages["Trades"], None, pages["Fixings"])
    assert [row[-1] for row in book[1:]] == ["ok"] * 200


@pytest.mark.slow
def test_every_netting_set_has_its_credit():
    date = dt.date(2025, 6, 30)
    pages = desk_inputs(date, 40, 1)
    curves = udfs.MHW_BOOTSTRAP(date, pages["OisQuotes"], pages["IborQuotes"], pages["Ibor3mQuotes"])
    xva = udfs.MHW_XVA(curves, [[0.01, 0.0075, 0.0]], pages["Trades"], pages["Credit"], None, pages["Fixings"])
    assert len(xva) == 7
    assert all(row[-1].startswith("ok") and row[2] > 0 and row[3] > 0 for row in xva[1:])


def test_the_book_is_seeded_and_has_the_size_asked_for():
    date = dt.date(2025, 6, 30)
    pages = desk_inputs(date, 1000, 50)
    products = Counter(row[1] for row in pages["Trades"][1:])
    assert (products.total(), products["bermudan"], len(products)) == (1000, 50, 7)
    assert pages == desk_inputs(date, 1000, 50)
    with pytest.raises(ValueError, match="cannot have 11 Bermudans"):
        desk_inputs(date, 10, 11)
