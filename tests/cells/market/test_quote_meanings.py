"""A vendor's table gives the curves of the plain table that it means, or is refused, or says what it left."""

import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mhw_xl.cells.market.curve_table import read_curves
from mhw_xl.cells.market.quotes.layouts import curves_in
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.core.dates.currencies import EURIBOR3M
from mhw_xl.udfs import MHW_BOOTSTRAP, MHW_DISCOUNT
from tests.support.markets import across, message, serial

OIS = [["1w", 0.0266], ["6m", 0.0245], ["1y", 0.0225], ["18m", 0.022], ["2y", 0.0218], ["5y", 0.023], ["10y", 0.025]]
SWAPS = [["2y", 0.0235], ["5y", 0.0248], ["10y", 0.0265]]
IBOR = [["6m", 0.0239], ["3x9", 0.0215], ["6x12", 0.0195], ["12x18", 0.0205], *SWAPS]
BASIS = [["2y", 4.0], ["5y", 6.5], ["10y", 3.0]]
THREE = [["3m", 0.025], ["M25", 97.8], ["2y", 0.0229]]


def build(ois=OIS, ibor=IBOR, ibor3m=None, date="2025-03-03"):
    return MHW_BOOTSTRAP(date, ois, ibor, ibor3m)


def good(**tables):
    table = build(**tables)
    assert table[0][0] == "Curve", table
    return table


def row_of(table, curve, name):
    return next(row for row in table if row[:2] == [curve, name])


def beside(rows, header, cells):
    cells = cells if isinstance(cells, list) else [cells] * len(rows)
    return [["Tenor", "Rate", header], *([*row, cell] for row, cell in zip(rows, cells, strict=True))]


def test_a_ticker_beside_the_tenor_decides():
    tenors = ["6M", "9M", "12M", "18M", "2Y", "5Y", "10Y"]
    tickers = ["EUR006M Index", "EUFR0CI", "EUFR0F1", "EUFR011F BGN Curncy", "EUSA2", "EUSA5", "EUSA10"]
    rows = [[tenor, ticker, rate] for tenor, ticker, (_, rate) in zip(tenors, tickers, IBOR, strict=True)]
    for table in (rows, [["Tenor", "Ticker", "Mid"], *rows], [row[::-1] for row in rows], across(rows)):
        assert build(ibor=table) == good()
    assert MHW_DISCOUNT(build(ibor=rows), "6m", "6m", "forward") == [[pytest.approx(0.0195, abs=1e-12)]]


def test_bloombergs_export():
    header = ["Term", "Unit", "Ticker", "Bid", "Ask", "Spread", "Final Bid Rate", "Final Ask Rate", "Rate Type"]
    terms = [(1, "WK", "1Z"), (6, "MO", "F"), (12, "MO", "1"), (18, "MO", "1F"), *((n, "YR", n) for n in (2, 5, 10))]
    rows = []
    for (count, unit, code), (_, rate) in zip(terms, OIS, strict=True):
        sides = [round(rate * 100 + side, 6) for side in (-0.01, 0.01)]
        rows.append([count, unit, f"EESWE{code}", *sides, None, *sides, "Swap Rates"])
    assert MHW_BOOTSTRAP("2025-03-03", [header, *rows], None) == good(ibor=None)
    shifted = [[*row[:3], 9.0, 9.01, 5.0, *row[6:], "ACT/360", 1] for row in rows]
    table = [[*header, "Daycount", "Freq"], *shifted]
    assert MHW_BOOTSTRAP("2025-03-03", table, None, None, "units=%") == good(ibor=None)


def test_labels_in_two_columns():
    table = [["Term", "Unit", "Rate"], *([int(name[:-1]), name[-1].upper(), rate] for name, rate in OIS)]
    assert build(table) == build(table[1:]) == build(across(table)) == good()
    fras = [[0, 6, 0.0239], [3, 9, 0.0215], [6, 12, 0.0195], [12, 18, 0.0205]]
    assert build(ibor=[["Start", "End", "Rate"], *fras, *([None, *row] for row in SWAPS)]) == good()
    mixed = [["Tenor", "From", "To", "Rate"], *([None, *row] for row in fras)]
    assert build(ibor=[*mixed, *([name, None, None, rate] for name, rate in SWAPS)]) == good()


@pytest.mark.parametrize(
    ("argument", "plain", "typed"),
    [
        *(("ibor", "10y", typed) for typed in ("EUSA10 BGN Curncy", "EURAB6E10Y=TWEB")),
        ("ibor", "5y", "EUR-IRS6M-5Y"),
        *(("ibor", "3x9", typed) for typed in ("EUFR0CI Curncy", "3 MO x 9 MO", "3m-9m", "EUR3X9F=")),
        *(("ibor", "6m", typed) for typed in ("0d-6m", "EURIBOR6MD=")),
        *(("ois", "1w", typed) for typed in ("EURESTSW=", "EESWE1Z BGN Curncy")),
        ("ois", "10y", "EUREST10Y="),
        *(("ibor3m", "M25", typed) for typed in ("JUN 25+3", "ERM5 Comdty", "2025-06-16")),
        *(("ibor3m", "2y", typed) for typed in ("EUSW2V3 Curncy", "EURAB3E2Y=")),
    ],
)
def test_labels(argument, plain, typed):
    rows = {"ois": OIS, "ibor": IBOR, "ibor3m": THREE}[argument]
    assert build(**{argument: [[typed if name == plain else name, rate] for name, rate in rows]}) == good(
        **{argument: rows}
    )


def test_the_overnight_fixing_and_a_last_trading_day():
    assert build([["ESTRON Index", 0.0266], *OIS]) == good(ois=[["O/N", 0.0266], *OIS])
    by_day = build(ibor3m=[[dt.date(2008, 9, 15), 97.8]], date="2008-02-15")
    assert by_day == good(ibor3m=[["U08", 97.8]], date="2008-02-15")


@pytest.mark.parametrize(
    "table",
    [
        [["Tenor", "3s6s basis (bp)"], *BASIS],
        [["Tenor", "3m v 6m"], *([name, points / 1e4] for name, points in BASIS)],
        [["EUR 3M/6M basis swaps, bp", None], ["Tenor", "Mid"], *BASIS],
        [["Tenor", "Euribor 3m vs Euribor 6m (bp)"], *BASIS],
        [["Tenor", "Ticker", "Mid (bp)"], *([name, f"EUBSVT{name[:-1]} Curncy", bp] for name, bp in BASIS)],
        [["Tenor", "Rate (bp)", "Type"], *([*row, "3s6s"] for row in BASIS)],
        [["Tenor", "OIS", "Euribor 6m", "3s6s (bp)"], *([name, 0.02, 0.03, points] for name, points in BASIS)],
    ],
)
def test_a_basis(table):
    curves = build(ibor3m=table)
    assert curves == good(ibor3m=[[f"{name} 3s6s", f"{points}bp"] for name, points in BASIS])
    assert row_of(curves, "EURIBOR3M", "5y 3s6s")[5] == 0.00065


def test_a_basis_under_a_caption_and_one_taken_for_rates():
    rows = [[name, f"{points}bp"] for name, points in BASIS]
    labelled = [[f"{name} 3s6s", points] for name, points in rows]
    assert build(ibor3m=[THREE[0], ["3s6s basis", None], *rows]) == good(ibor3m=[THREE[0], *labelled])
    assert "2y swaps on 3m and 6m are 231 bp apart" in row_of(build(ibor3m=rows), "EURIBOR3M", "")[-1]
    assert EURIBOR3M in curves_in(as_grid([["Tenor", "OIS", "Euribor 6m", "3s6s (bp)"]]))


MEETINGS = [["2025-03-12", "2025-04-23", 0.0242], ["2025-04-23", "2025-06-11", 0.0225]]


def test_ois_between_meetings():
    table = [["Start", "End", "Rate"], *MEETINGS, *([None, *row] for row in OIS[2:])]
    curves = good(ois=table)
    (start,), (end,) = MHW_DISCOUNT(curves, [["2025-04-23"], ["2025-06-11"]])
    assert (start / end - 1) * 360 / 49 == pytest.approx(0.0225, abs=1e-12)
    named = [
        [name, serial(a), serial(b), rate] for name, (a, b, rate) in zip(("Mar-25", "Apr-25"), MEETINGS, strict=True)
    ]
    assert build([["ECB meeting", "Start date", "End date", "Mid"], *named]) == good(ois=table[:3])


def test_a_start_beside_a_tenor_is_not_passed_over():
    curves = good(ois=beside([*OIS[:3], ["2y", 0.022]], "Start", [None, "2025-03-05", None, "2026-03-05"]))
    assert row_of(curves, "OIS", "2026-03-05 to 2y")[2] == serial("2028-03-06")


def test_maturity_dates():
    curves = good(ibor=[["Maturity", "Rate"], [serial("2025-09-05"), 0.0239], [serial("2027-03-05"), 0.0235]])
    plain = good(ibor=[IBOR[0], SWAPS[0]])
    assert row_of(curves, "EURIBOR6M", "6m") == row_of(plain, "EURIBOR6M", "6m")
    assert row_of(curves, "EURIBOR6M", "spot to 2027-03-05")[2:6] == row_of(plain, "EURIBOR6M", "2y")[2:6]


def test_a_blank_quote_is_listed_and_its_table_reads_back():
    ois = [["Start", "End", "Rate"], *MEETINGS, *([None, *row] for row in OIS[2:])]
    curves = good(ois=ois, ibor=[*IBOR[:5], ["5y", None], IBOR[6]], ibor3m=[["2y 3s6s", "4bp"]])
    assert row_of(curves, "EURIBOR6M", "5y")[2:] == [
        serial("2030-03-05"),
        "",
        "",
        "",
        "",
        "log_linear",
        0,
        "",
        "not quoted",
    ]
    read = read_curves(as_grid(curves))
    pillars = [[index.name, one.instrument.label(index), one.used] for index in read for one in read[index].pillars]
    assert pillars == [[*row[:2], row[-1].startswith("used")] for row in curves[1:] if row[1]]


def test_curves_that_are_left_out():
    assert {row[0] for row in good(ibor=None)[1:]} == {"OIS"}
    assert {row[0] for row in good(ibor=None, ibor3m=THREE)[1:]} == {"OIS", "EURIBOR3M"}
    assert build(ibor3m=[["Instrument", "Rate"], [None, None]]) == good()
    for table in ([["2y", None]], [["Tenor", "Change"], *BASIS]):
        assert good(ibor3m=table)[1][-1] == "value date; no quotes found in ibor3m_quotes"


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"ibor": beside([["6M", 0.024], ["12M", 0.024]], "Type", "Deposit")}, "row 3 (12M): a 1y deposit is not"),
        ({"ibor": beside([["9M", 0.024]], "Art", "FRA")}, "Write a FRA as 3x9"),
        ({"ibor": [["Tenor", "Deposits"], ["6M", 0.024], ["12M", 0.024]]}, "a 1y deposit is not"),
        ({"ibor": [["EUREST10Y=", 0.025]]}, "does not belong on the EURIBOR6M"),
        ({"ois": [["EURAB6E10Y=", 0.025]]}, "does not belong on the OIS"),
        ({"ibor": [["EURAB3E10Y=", 0.025]]}, "does not belong on the EURIBOR6M"),
        ({"ibor3m": [["EUSA10 Curncy", 0.025]]}, "does not belong on the EURIBOR3M"),
        ({"ibor": beside(SWAPS, "Ticker", ["EUSA2", "EUSA7", "EUSA10"])}, "are not the same instrument"),
        ({"ibor": beside(SWAPS, "Ticker", ["USSW2", "USSW5", "USSW10"])}, "not a ticker that we know"),
        ({"ibor": [["EUSA0105 Curncy", 0.025]]}, "not a ticker that we know"),
        ({"ois": [["Tenor", "ZCRate"], *OIS]}, "holds zero rates"),
        ({"ois": [["Tenor", "Forward rate"], *OIS]}, "means forward rates"),
        ({"ibor3m": [["Tenor", "Basis (bp)"], *BASIS]}, "holds spreads"),
        ({"ibor3m": [["Tenor", "3s6s"], *BASIS]}, "needs its unit"),
        ({"ibor3m": [["Tenor", "3s6s (bp)"], ["2y", 0.0004]]}, "look like decimals"),
        ({"ois": [["2y 3s6s", "4bp"]]}, "does not belong on the OIS"),
        ({"ois": [["Mar-25", 0.024]]}, "Give the meeting's dates"),
        ({"ois": [[serial("2025-04-01"), 0.024]]}, "does not say when this quote runs"),
        ({"ibor": [["Maturity", "Rate"], ["2025-06-05", 0.024]]}, "is not Euribor 6m"),
    ],
)
def test_refusals(tables, expected):
    assert expected in message(build(**tables))


# What is added to a table of swaps on Euribor 6m, and what must then happen.
COLUMNS = {
    "same": [
        *[("Trader", "Sonia"), ("Comment", "wide vs USD today"), ("Source", "XYZ"), ("Time", "17:30"), ("Chg", 0.0002)],
        *[("Währung", "EUR"), ("Zinsmethode", "30/360"), ("Float day count", "ACT/360"), ("Index", "6M")],
        *[(None, "Euribor 6M"), ("Fixed frequency", "Annual"), ("Type", "IRS"), ("Spread", 0.0), ("Zero rate", 0.03)],
        *[("Discount curve", "ESTR"), ("Description", "EUR plain vanilla swap")],
    ],
    "named": [
        ("Haircut", 0.25),
        ("Flavour", "vanilla ice"),
        ("Spread (bp)", 5.0),
        ("Ticker", "ABC12"),
        ("Expiry", "1y"),
    ],
    "refused": [
        *[("Devise", "USD"), (None, "GBP"), ("Ccy", "TRY"), ("Fixed basis", "ACT/360"), ("Methode", "ACT/365")],
        *[("Index", "3M"), ("Referenz", "EURIBOR3M"), ("Indice", "SOFR"), ("Fixed freq", "S"), ("Art", "Future")],
        *[("Zahlung", "vierteljährlich"), ("Quote type", "Zero"), (None, "ESTR"), ("Description", "USD vanilla")],
    ],
}
TITLES = {
    "same": ["EUR swaps vs 6m, 3 March 2025", "Closing levels", "Euribor 6m curve, OIS discounting", "Annual 30/360"],
    "named": ["Stressed scenario", "Forward curve"],
    "refused": [
        "USD swaps",
        "EUR zero curve",
        "Discount factors",
        "Swaps vs 3m",
        "€STR",
        "Semi-annual",
        "Swap spreads",
    ],
}


def additions(kinds):
    return st.sampled_from([(outcome, one) for outcome, some in kinds.items() for one in some])


@settings(max_examples=300, derandomize=True)
@given(st.lists(additions(COLUMNS), max_size=3, unique=True), st.lists(additions(TITLES), max_size=1), st.randoms())
def test_what_is_added_changes_nothing_or_is_named_or_refused(columns, titles, random):
    lines = across([["Tenor", "Rate"], *SWAPS]) + [[header, *[cell] * len(SWAPS)] for _, (header, cell) in columns]
    random.shuffle(lines)
    result = build(ibor=[*([title] for _, title in titles), *across(lines)])
    if any(outcome == "refused" for outcome, _ in columns + titles):
        texts = [one if isinstance(one, str) else one[1] for outcome, one in columns + titles if outcome == "refused"]
        assert any(text in message(result) for text in texts)
        return
    assert [row[:-1] for row in result] == [row[:-1] for row in good(ibor=SWAPS)]
    named = [one if isinstance(one, str) else one[0] for outcome, one in columns + titles if outcome == "named"]
    status = row_of(result, "EURIBOR6M", "")[-1]
    assert sorted(status.split('"')[1::2]) == sorted(named) and (named or status == "value date")
