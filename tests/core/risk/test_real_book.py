"""The risk and the hedges of a book with every term."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mhw_xl.udfs import MHW_BOOK, MHW_RISK
from tests.support.confirmations import as_table, cell, day
from tests.support.markets import MODEL, PAPER, WITH_3M, records, serial
from tests.support.quantlib import TARGET
from tests.support.slow import slow

FIELDS = {"OIS": "ois", "EURIBOR6M": "ibor", "EURIBOR3M": "ibor3m"}
CONVEXITY = "a=0.1331; sigma=0.0127; gamma=0.5"
FIXINGS = [
    ["Date", "ESTR", "Euribor 3m", "Euribor 6m"],
    *([cell(date), -0.001, -0.0002, 0.0005] for date in TARGET.businessDayList(day("2014-09-01"), day("2015-09-09"))),
]
COLUMNS = ("product", "start", "tenor", "strike", "side")
TERMS = {
    "ois": ("swap", "1y", "30m", 0.001, "payer", {"index": "ois", "spread": 0.001, "fixed_frequency": "6m"}),
    "running ois": ("swap", "2015-02-10", "6y", 0.002, "receiver", {"index": "ois", "amortisation": "linear"}),
    "basis": ("basis_swap", "2015-10-20", "2022-02-07", 0.001, "payer", {}),
    "short stub": ("swap", "2015-11-03", "2020-12-16", 0.004, "payer", {"fixed_day_count": "act/act"}),
    "last stub": ("swap", "2015-03-16", "2019-08-05", 0.004, "payer", {"stub": "short_last", "position": "sold"}),
    "long stub": ("swap", "1y", "50m", 0.004, "payer", {"stub": "long_first", "fixed_frequency": "1m"}),
    "long 3m stub": ("swap", "1y", "49m", 0.004, "payer", {"stub": "long_last", "index": "3m"}),
    "imm": ("swap", "M16", "3y", 0.006, "receiver", {"roll": "imm", "notional": [1e6, 3e6, 2e6]}),
    "annuity": ("swap", "spot", "8y", 0.02, "payer", {"amortisation": "annuity", "fixed_frequency": "3m"}),
    "floored": ("swap", "2015-05-12", "2021-01-20", 0.006, "payer", {"floor": 0.0, "spread": 0.002}),
    "amortiser": ("swaption", "2y", "76m", 0.012, "payer", {"amortisation": "linear", "spread": 0.002}),
    "accreter": ("swaption", "3y", "3y", 0.01, "receiver", {"notional": [1e6, 2e6, 3e6], "notice": 10.0}),
    "straddle": ("swaption", "1y", "5y", 0.006, "straddle", {"position": "sold", "fixed_frequency": "3m"}),
    "par yield": ("swaption", "2y", "5y", 0.008, "payer", {"settlement": "par_yield", "fixed_frequency": "6m"}),
    "exercised": ("swaption", "2015-06-10", "7y", 0.002, "payer", {"exercised": "2015-06-10"}),
    "cap": ("capfloor", "1y", "52m", 0.005, "cap", {"amortisation": "linear"}),
    "cap straddle": ("capfloor", "2015-04-14", "4y", 0.002, "straddle", {"index": "3m"}),
    "bermudan": ("bermudan", "1y", "64m", 0.008, "payer", {"amortisation": "linear", "spread": 0.001, "notice": 5.0}),
    "called": ("bermudan", "2014-10-14", "6y", 0.008, "receiver", {"exercised": "2014-10-14"}),
}
BOOK = {name: dict(zip(COLUMNS, row, strict=False)) | {"notional": 1e6} | row[-1] for name, row in TERMS.items()}
DESK = replace(
    WITH_3M,
    ois=[["spot to 2015-10-28", -0.00135], ["2015-10-28 to 2015-12-09", -0.0014], *PAPER.ois[5:]],
    ibor3m=[*WITH_3M.ibor3m[:7], ["27m 3s6s", 0.0011], ["5y 3s6s", 0.0013], ["12y 3s6s", 0.0011]],
)


def prices(curves, model=MODEL):
    rows = records(MHW_BOOK(curves, model, as_table(BOOK), None, FIXINGS))
    assert [row["status"] for row in rows if not isinstance(row["price"], float)] == []
    return np.array([row["price"] for row in rows])


def ladder(curves, trades, options=None):
    return records(MHW_RISK(curves, MODEL, as_table(trades), None, options, FIXINGS))


def moved_model(name, size):
    return [value + size * (each == name) for each, value in zip(("a", "sigma", "gamma"), MODEL, strict=True)]


def is_future(label):
    return label[0].isupper()


@pytest.mark.parametrize(("market", "options"), [slow(WITH_3M, "interpolation=cubic"), (DESK, "payment_lag=2")])
def test_every_row_of_every_trade_is_a_bump_of_the_cascade(market, options):
    curves = market.curves(options)

    def bumped(row, size):
        label = row["Instrument"]
        if row["Curve"] == "MODEL":
            return prices(curves, moved_model(label, size))
        field, size = FIELDS[row["Curve"]], -100 * size if is_future(label) else size
        quotes = [[each, rate + size * (each == label)] for each, rate in getattr(market, field)]
        return prices(replace(market, **{field: quotes}).curves(options))

    rows = ladder(curves, BOOK, "by=trade")
    expected = np.array([(bumped(row, 1e-5) - bumped(row, -1e-5)) * 5 for row in rows])
    for name, bumps in zip(BOOK, expected.T, strict=True):
        found = np.array([row[name] for row in rows])
        for part in (slice(-3), slice(-3, None)):  # the model's rows are held to their own scale
            limit = (1e-3 if name == "bermudan" else 1e-5) * np.abs(bumps[part]).max() + 1e-7
            assert np.abs(found[part] - bumps[part]).max() <= limit, name
    assert [row["Risk"] for row in ladder(curves, BOOK)] == pytest.approx([row["Risk"] for row in rows], abs=1e-7)


def test_delta_and_vega_are_bumps_too():
    curves, today = WITH_3M.curves(), serial(PAPER.date)

    def shifted(size):
        nodes = [[row[0], row[2], row[3] * math.exp(-size * (row[2] - today) / 365)] for row in curves[1:] if row[3]]
        return prices([["Curve", "Date", "Discount factor"], *nodes])

    deltas = (shifted(1e-5) - shifted(-1e-5)) * 5
    vegas = (prices(curves, moved_model("sigma", 1e-5)) - prices(curves, moved_model("sigma", -1e-5))) * 5
    rows = records(MHW_BOOK(curves, MODEL, as_table(BOOK), "measures=delta vega", FIXINGS))
    for row, delta, vega in zip(rows, deltas, vegas, strict=True):
        limit = 1e-3 if row["id"] == "bermudan" else 1e-4
        assert [row["delta"], row["vega"] or 0.0] == pytest.approx([delta, vega], rel=limit, abs=1e-6), row


def quoted_trade(curve, label, notional):
    """A quote's instrument at the market, paying fixed."""
    index = curve.lower().removeprefix("euribor")
    if label.endswith("3s6s"):
        terms, index = ("basis_swap", "spot", label.split()[0], "ATM", "payer"), None
    elif " to " in label:
        terms = ("swap", *label.split(" to "), "ATM", "payer")
    elif is_future(label):
        terms = ("future", label, None, "ATM", "short")
    elif "x" in label or label == index:
        terms = ("fra", label if "x" in label else f"0x{label[0]}", None, "ATM", "payer")
    else:
        terms = ("swap", "spot", label, "ATM", "payer")
    return dict(zip(COLUMNS, terms, strict=True)) | {"notional": notional, "index": index}


@pytest.mark.parametrize(("market", "options"), [(WITH_3M, ""), (DESK, ""), (DESK, "; payment_lag=2")])
def test_the_ladders_own_hedges_flatten_every_curve(market, options):
    curves = market.curves(CONVEXITY + options)
    before = [row for row in ladder(curves, BOOK) if row["Curve"] in FIELDS]
    hedges = {f"H{at}": quoted_trade(row["Curve"], row["Instrument"], row["Hedge"]) for at, row in enumerate(before)}
    after = [row for row in ladder(curves, BOOK | hedges) if row["Curve"] in FIELDS]
    limit = 1e-9 * max(abs(row["Risk"]) for row in before)
    assert len(after) == len(before) and [row for row in after if abs(row["Risk"]) > limit] == []


@pytest.mark.parametrize("ibor3m", [None, WITH_3M.ibor3m, DESK.ibor3m], ids=["no 3m", "3m swaps", "3m from basis"])
def test_quoted_swaps_with_a_stub_reprice_as_trades(ibor3m):
    quotes = {"15m": 0.0005, "21m": 0.0007}
    curves = replace(PAPER, ibor=[*PAPER.ibor, *map(list, quotes.items())], ibor3m=ibor3m).curves()
    trades = {label: quoted_trade("EURIBOR6M", label, 1e8) | {"strike": rate} for label, rate in quotes.items()}
    assert [row["price"] for row in records(MHW_BOOK(curves, MODEL, as_table(trades)))] == pytest.approx(
        [0, 0], abs=0.005
    )


def test_a_stored_table_whose_stub_took_the_six_month_curve_still_prices_and_gives_risk():
    """These rows, the price and the risk are the first release's."""
    header = ["Curve", "Instrument", "Date", "Discount factor", "Quote", "Interpolation", "Payment lag", "Convexity"]
    rows = [
        ["OIS", "", 45810.0, 1.0, ""],
        ["OIS", "1y", 46177.0, 0.9800174308004304, 0.02],
        ["OIS", "2y", 46542.0, 0.9586133266041444, 0.021],
        ["OIS", "5y", 47638.0, 0.8862306256250139, 0.024],
        ["EURIBOR6M", "", 45810.0, 1.0, ""],
        ["EURIBOR6M", "6m", 45995.0, 0.988820158102121, 0.022],
        ["EURIBOR6M", "1y", 46177.0, 0.9778640134492768, 0.0225],
        ["EURIBOR6M", "15m", 46269.0, 0.9717968005632421, 0.023],
        ["EURIBOR6M", "2y", 46542.0, 0.9544468886741311, 0.0235],
        ["EURIBOR6M", "5y", 47638.0, 0.8747107018299107, 0.027],
    ]
    curves = [header, *([*row, "log_linear", 0.0, 0.0 if row[1] else ""] for row in rows)]
    book = as_table({"x": quoted_trade("EURIBOR6M", "4y", 1e6) | {"strike": 0.02}})
    assert records(MHW_BOOK(curves, MODEL, book))[0]["price"] == pytest.approx(24296.96438688626, abs=1e-6)
    risk = [row["Risk"] for row in records(MHW_RISK(curves, MODEL, book)) if row["Curve"] in FIELDS]
    assert risk == pytest.approx([-0.54325, -2.52391, -2.90056, 0, 0, 0, 62.87877, 315.42057], abs=1e-3)
