"""`mhw_xl.read`."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mhw_xl
from mhw_xl import udfs
from tests.support.markets import PAPER

MODEL = mhw_xl.Model(0.1, 0.01, 0)
LONG = 1234567890123456789
ROWS = [
    ["Ref", "product", "start", "tenor", "strike (%)", "Sens", "Encours", "State"],
    [LONG, "IRS", "15 Jan 2016", "10Y", 1.5, "emprunteur", 5000, "live"],
    [7, "swap", "1y", "5y", 1, "receiver", 100, "dead"],
    ["007", "swaption", "1y", "2021-09-14", "ATM", "receiver", 2000, "live"],
]
WORDS = {"Ref": "id", "Encours": "notional (thousands)", ("Sens", "emprunteur"): "payer", "State": {"dead": "skip"}}
MAPPING = [["Column", "Cell", "Means"], ["Ref", None, "id"], ["Encours", None, "notional (thousands)"]]
MAPPING += [["Sens", "emprunteur", "payer"], ["State", "dead", "skip"]]
SWAP = {"product": "swap", "start": "1y", "tenor": "5y", "strike": 0.01, "side": "payer"}


def frame(rows, index=None):
    return pd.DataFrame(rows[1:], index, rows[0])


@pytest.fixture(scope="module")
def market():
    return mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor)


def test_trades_come_in_the_documented_form_and_price_as_the_worksheets(market, curves):
    read = mhw_xl.read(frame(ROWS, [30, 20, 10]), "trades", WORDS)
    assert read.to_dict("split") == {
        "index": [30, 10],
        "columns": ["id", "product", "start", "tenor", "strike", "side", "notional"],
        "data": [
            [LONG, "swap", pd.Timestamp("2016-01-15"), "10y", 0.015, "payer", 5e6],
            ["007", "swaption", "1y", pd.Timestamp("2021-09-14"), "ATM", "receiver", 2e6],
        ],
    }
    cells = udfs.MHW_BOOK(curves, [[0.1, 0.01, 0]], udfs.MHW_READ(ROWS, "trades", MAPPING))
    priced = mhw_xl.price(market, MODEL, read)
    assert priced["price"].tolist() == pytest.approx([row[1] for row in cells[1:]], rel=1e-12)
    assert priced["id"].to_dict() == {30: LONG, 10: "007"}
    assert_frame_equal(mhw_xl.read(read, "trades"), read)


def test_every_form_of_a_mapping_is_the_same_mapping():
    expected = mhw_xl.read(ROWS, "trades", WORDS)
    listed = mhw_xl.read(ROWS, "trades", MAPPING, by="column")
    for mapping in (MAPPING, MAPPING[1:], frame(MAPPING).set_index("Column"), listed, listed.values.tolist()):
        assert_frame_equal(mhw_xl.read(ROWS, "trades", mapping), expected)
    assert mhw_xl.read(pd.DataFrame([SWAP]), "trades", pd.Series({"": "index=3m"}))["index"].tolist() == ["3m"]
    with pytest.raises(mhw_xl.MhwError, match="mapping: 'Column' is not a column"):
        mhw_xl.read(ROWS, "trades", {"Column": ["Encours"], "Means": ["notional"]})


def test_the_list_of_columns_is_completed_and_given_back():
    trades = pd.DataFrame([SWAP | {"Encours": 5000}])
    with pytest.raises(mhw_xl.MhwError, match='trades: column not read: "Encours"'):
        mhw_xl.read(trades, "trades")
    listed = mhw_xl.read(trades, "trades", by="column")
    listed.loc[listed["Means"].isna(), "Means"] = "notional (thousands)"
    assert mhw_xl.read(trades, "trades", listed)["notional"].tolist() == [5e6]


@pytest.mark.parametrize("bad", [{"notional": "#VALUE!"}, {"notional": "#N/A"}, {"start": "soon"}, {"tenor": 999999.0}])
def test_a_cell_that_was_not_read_stays_and_fails_its_row(market, bad):
    read = mhw_xl.read(pd.DataFrame([SWAP | {"notional": 1e6}, SWAP | bad]), "trades")
    assert read.iloc[1][list(bad)].to_dict() == bad
    with pytest.raises(mhw_xl.MhwError, match="trades row 3"):
        mhw_xl.price(market, MODEL, read)


def test_an_index_is_not_read_a_second_time(market):
    trades = pd.DataFrame([SWAP | {"id": "3m", "Encours": 5}, SWAP | {"id": "ois", "Encours": 6}])
    expected = mhw_xl.price(market, None, pd.DataFrame([SWAP]))["price"][0]
    for names in ("id", "Encours", ["id", "Encours"]):
        given = trades.set_index(names)
        priced = mhw_xl.price(market, None, mhw_xl.read(given, "trades", {"Encours": "notional (thousands)"}))
        assert priced["price"].tolist() == pytest.approx([5000 * expected, 6000 * expected])
        assert priced.index.tolist() == given.index.tolist() and priced["id"].tolist() == ["3m", "ois"]


def test_trades_with_no_ids_keep_their_labels_when_rows_are_skipped():
    trades = pd.DataFrame([SWAP | {"State": "dead"}, SWAP | {"State": "live"}], ["old", "new"])
    assert mhw_xl.read(trades, "trades", WORDS)["id"].to_dict() == {"new": "new"}


def test_a_series_of_fixings(market):
    days = pd.to_datetime(["2015-06-10", "2015-06-11", "2015-06-12"])
    series = pd.Series([None, 0.149, 0.15], days, name="Six (%)")
    read = mhw_xl.read(series, "fixings", {"Six (%)": "Euribor 6m (%)"})
    assert read["Euribor 6m"].to_dict() == {days[1]: 0.00149, days[2]: 0.0015}
    assert read["Date"].tolist() == list(days[1:]) and read["ESTR"].dtype == float
    running = pd.DataFrame([SWAP | {"start": "2015-06-15"}])
    expected = mhw_xl.price(market, None, running.assign(fixing=0.00149))["price"][0]
    assert mhw_xl.price(market, None, running, fixings=read)["price"][0] == expected
    assert mhw_xl.price(market, None, pd.DataFrame([SWAP]), fixings=mhw_xl.read(None, "fixings"))["status"][0] == "ok"


def test_credit_keeps_its_index_unless_rows_are_merged(market):
    trades = pd.DataFrame([SWAP | {"notional": 1e6, "netting_set": "A"}])
    expected = mhw_xl.xva(market, MODEL, trades, [["name", "recovery", "1y", "5y"], ["A", 0.4, "50bp", "80bp"]])
    wide = frame([["Tiers", "recovery (%)", "1y (bp)", "5y (bp)"], ["A", 40, 50, 80]]).set_index("Tiers")
    long = frame([["Tiers", "recovery", "tenor", "spread (bp)"], ["A", 0.4, "1y", 50], ["A", 0.4, "5y", 80]], [5, 6])
    for table, index in ((wide, ["A"]), (long, [0])):
        read = mhw_xl.read(table, "credit", {"Tiers": "name"})
        assert read.index.tolist() == index
        assert_frame_equal(mhw_xl.xva(market, MODEL, trades, read), expected)


def test_bonds(market):
    bonds = frame([["ISIN", "Maturity", "Coupon (%)", "Clean price"], ["XS1", "15 Jun 2020", 3, 105.5]])
    for given in (bonds, bonds.set_index("ISIN"), bonds.set_index("Maturity")):
        read = mhw_xl.read(given, "bonds")
        assert read.values.tolist() == [[pd.Timestamp("2020-06-15"), 0.03, 105.5]]
        found, expected = (mhw_xl.illiquid_bond(market, MODEL, table, "2m") for table in (read, given))
        assert found.values.tolist() == expected.values.tolist()
    assert mhw_xl.read(bonds.set_index("ISIN"), "bonds").index.tolist() == ["XS1"]


def test_a_bad_kind_or_option_is_named():
    with pytest.raises(mhw_xl.MhwError, match='kind: "vols" is not a kind of table'):
        mhw_xl.read(ROWS, "vols")
    with pytest.raises(mhw_xl.MhwError, match="options: by"):
        mhw_xl.read(ROWS, "trades", by="trade")
