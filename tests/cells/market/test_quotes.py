import datetime as dt
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mhw_xl.udfs import MHW_BOOTSTRAP
from mhw_xl.udfs.ribbon import in_1904
from tests.support.markets import PAPER, WITH_3M, across, message, serial

OIS, IBOR = PAPER.ois, PAPER.ibor
PERCENT = [[label, round(rate * 100, 6)] for label, rate in OIS]
BLANK = [None, None]


def build(ois=OIS, ibor=IBOR, ibor3m=None, options=None, date=PAPER.date):
    return MHW_BOOTSTRAP(date, ois, ibor, ibor3m, options)


def relabelled(rows, old, new):
    return [[new if label == old else label, rate] for label, rate in rows]


def requoted(rows, label, cell):
    return [[name, cell if name == label else rate] for name, rate in rows]


LAYOUTS = {
    "header": [["Tenor", "Rate"], *OIS],
    "unknown header": [["Laufzeit", "Wert"], *OIS],
    "title": [["EUR OIS, close of business", None], BLANK, ["Tenor", "Rate"], *OIS],
    "title with a date": [["As of", 42257.0], ["Tenor", "Rate"], *OIS],
    "title with a number": [["Page", 2.0], ["Tenor", "Rate"], *OIS],
    "title only": [["OIS", None], *OIS],
    "blank rows": [BLANK, *OIS[:5], BLANK, ["", " "], *OIS[5:]],
    "long range": [*OIS, *[BLANK] * 5000],
    "footnote": [*OIS, BLANK, ["Source: our broker", None]],
    "any order": OIS[7:] + OIS[:7][::-1],
    "across": across(OIS),
    "across with a header": across([["Tenor", "Rate (%)"], *PERCENT]),
    "notes": [[*row, "wide" if at % 4 else None] for at, row in enumerate(OIS)],
    "notes that look like tenors": [[*row, "1y" if at == 3 else None] for at, row in enumerate(OIS)],
    "notes first": [["Comment", "Tenor", "Rate"], *(["ok", *row] for row in OIS)],
    "headed numbers beside": [["Tenor", "Rate", "Change"], *([*row, 0.0001] for row in OIS)],
    "dates beside": [[label, 42300.0 + at, rate] for at, (label, rate) in enumerate(OIS)],
    "rate first": [row[::-1] for row in OIS],
    "margin": [[None, None, *row, None] for row in OIS],
    "percent header": [["Tenor", "Rate (%)"], *PERCENT],
    "percent in words": [["Tenor", "rate in percent"], *PERCENT],
    "bp header": [["Tenor", "Rate [bp]"], *([label, rate * 1e4] for label, rate in OIS)],
    "percent header, cells with their unit": [["Tenor", "Rate (%)"], *([label, f"{rate}%"] for label, rate in PERCENT)],
    "bid and ask": [["Tenor", "Bid", "Ask"], *([label, rate - 1e-4, rate + 1e-4] for label, rate in OIS)],
    "offer first, in percent": [
        ["Tenor", "Offer %", "Bid %"],
        *([label, rate + 0.01, rate - 0.01] for label, rate in PERCENT),
    ],
    "mid beside them": [["Tenor", "Bid", "Ask", "Mid"], *([label, 0.0, 0.0, rate] for label, rate in OIS)],
    "both sides in a cell": [[label, f"{rate - 0.01:.3f}/{rate + 0.01:.3f}%"] for label, rate in PERCENT],
    "vendor's fields": [["Ticker", "Tenor", "PX_LAST (%)"], *([None, *row] for row in PERCENT)],
    "stacked, in two units": [["Tenor", "Rate (%)"], *PERCENT[:9], BLANK, ["Tenor", "Rate"], *OIS[9:]],
    "repeated": [*OIS, ["12M", -0.00147]],
    "blank, and quoted elsewhere or of another curve": [*OIS, ["12M", None], ["1x7", "-"], ["Z16", " – "]],
    "currency cells": [[label, Decimal(str(rate))] for label, rate in OIS],
    "numpy": np.array(OIS, object),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(curves, layout):
    assert build(LAYOUTS[layout]) == curves


@pytest.mark.parametrize(
    "header",
    [
        ("", "OIS rate (%)", "swap rate vs 6m (%)"),
        ("Tenor", "EONIA %", "Euribor 6m %"),
        ("Tenor", "OIS (%)", "Swap (%)"),
    ],
)
def test_the_papers_first_table_serves_as_either_argument(header):
    swaps = dict(IBOR[4:])
    table = [
        header,
        *([label, rate, round(swaps[label] * 100, 6) if label in swaps else "-"] for label, rate in PERCENT),
    ]
    assert build(table, table) == build(across(table), across(table))
    assert [row for row in build(table, table) if row[-1] != "not quoted"] == build(OIS, IBOR[4:])


def test_the_papers_second_table_is_in_percent_though_it_is_small():
    table = [
        [None, "rate (%)"],
        ["Euribor 6m", 0.038],
        ["FRA 1 × 7", 0.038],
        ["FRA 2 × 8", 0.041],
        ["FRA 3 × 9", 0.043],
    ]
    assert build(ibor=table) == build(ibor=IBOR[:4])


def test_two_rows_of_headers():
    table = [[None, "OIS", None, "Euribor 6m", None], ["Tenor", "Bid", "Ask", "Bid", "Ask"]]
    table += [
        [label, *(rates[label] + side for rates in (dict(OIS), dict(IBOR)) for side in (-1e-4, 1e-4))]
        for label, _ in IBOR[4:]
    ]
    assert build(table, table) == build(OIS[6:], IBOR[4:])


def test_one_table_of_all_curves(curves):
    table = [["curve", "instrument", "rate"], *(["OIS", *row] for row in OIS), *(["Euribor 6M", *row] for row in IBOR)]
    assert build(table, table) == curves
    assert "row 38" in message(build([*table, ["SOFR", "1y", 0.05]], table))


@pytest.mark.parametrize(("options", "scale"), [("units=%", 100), ("Units = BP", 1e4), ([["units", "decimal"]], 1)])
def test_a_unit_in_the_options(curves, options, scale):
    assert build(*([[label, rate * scale] for label, rate in rows] for rows in (OIS, IBOR)), None, options) == curves


@pytest.mark.parametrize(
    ("label", "typed"),
    [
        *(
            ("10y", typed)
            for typed in (
                "10Y",
                "10 yr",
                " 10\xa0Years ",
                "120M",
                "10J",
                "10-year",
                "EUR 10Y",
                "Swap 10Y",
                "10y vs 6m",
                "EUSA10 Curncy",
                "EURAB6E10Y=",
                "１０Ｙ",
            )
        ),
        *(("1y", typed) for typed in ("12M", "12 mths", "1.0y")),
        *(
            ("6m", typed)
            for typed in ("Euribor 6m", "EURIBOR6M", "6M Euribor", "EUR006M Index", "0x6", "6m fixing", "0,5y")
        ),
        *(("1x7", typed) for typed in ("FRA 1×7", "1X7", "1 x 7", "1Mx7M", "1/7", "1*7", "EUR1X7F=", "1x7 FRA")),
    ],
)
def test_labels(curves, label, typed):
    assert build(ibor=relabelled(IBOR, label, typed)) == curves


@pytest.mark.parametrize(
    ("label", "typed"),
    [
        ("18m", "1y6m"),
        ("18m", "1Y 6M"),
        ("18m", "1.5y"),
        ("18m", "EUSWE1F"),
        ("O/N", "ON"),
        ("O/N", "Overnight"),
        ("T/N", "tn"),
        ("3w", "21d"),
    ],
)
def test_ois_labels(label, typed):
    assert build([*OIS, [typed, -0.0014]]) == build([*OIS, [label, -0.0014]]) != build()


@pytest.mark.parametrize(
    "typed",
    [
        "z16",
        "ERZ6",
        "ERZ6 Comdty",
        "FEIZ6",
        "Z6",
        "Dec-16",
        "DEC 2016",
        "Dez 16",
        "déc.-16",
        serial("2016-12-01"),
        dt.datetime(2016, 12, 21),
    ],
)
def test_futures(typed):
    assert build(ibor3m=relabelled(WITH_3M.ibor3m, "Z16", typed)) == WITH_3M.curves()


@pytest.mark.parametrize(
    "dates", [("2026-12-01", "2027-03-01"), ("2026-12-26", "2026-03-27")], ids=["European", "American"]
)
def test_futures_that_excel_turned_into_dates(dates):
    tables = ([[first, 97.9], [second, 97.8]] for first, second in (("Z26", "H27"), map(serial, dates)))
    codes, turned = (build(ibor3m=table, date="2026-06-22") for table in tables)
    assert codes[0][0] == "Curve" and turned == codes


@pytest.mark.parametrize(
    "typed",
    ["0.377%", "0,377 %", "37.7bp", "37,7 bps", " +0.377\u202f%", "0.00377", "0,00377", "3.77E-03", ".377%", "'0.377%"],
)
def test_numbers(curves, typed):
    assert build(ibor=requoted(IBOR, "5y", typed)) == curves


@pytest.mark.parametrize("typed", ["−0.132%", "–0,132 %", "- 0.132%", "(0.132%)", "(0.132)%", "0.132%-", "-13.2bp"])
def test_negative_numbers(curves, typed):
    assert build(requoted(OIS, "1w", typed)) == curves


@pytest.mark.parametrize(
    "typed",
    [
        *[
            "2015-09-10",
            "10 Sep 2015",
            "10-Sep-15",
            "10.09.2015",
            "20150910",
            "10SEP2015",
            "Sep 10, 2015",
            "10. September 2015",
        ],
        *[
            "2015/09/10",
            "2015-09-10T17:30:00",
            "Thu 10 Sept 2015",
            "10.9.15",
            "10 septembre 2015",
            "42257",
            "10/set/2015",
        ],
        *[42257, 42257.73, 20150910.0, dt.date(2015, 9, 10), dt.datetime(2015, 9, 10, 23, 59), [[42257.0]]],
    ],
)
def test_dates(curves, typed):
    assert build(date=typed) == curves


@pytest.mark.parametrize("typed", ["25/09/2015", "09/25/2015", "25-09-2015"])
def test_a_slashed_date_that_reads_one_way(typed):
    assert build(date=typed)[1][2] == serial("2015-09-25")


def test_the_1904_date_system_does_not_leak_into_the_next_call(curves):
    table = in_1904("MHW_BOOTSTRAP", 42257 - 1462, OIS, IBOR)
    assert [[*row[:2], row[2] + 1462, *row[3:]] for row in table[1:]] == curves[1:]
    assert in_1904("MHW_DISCOUNT", table, 45000 - 1462) == [[pytest.approx(0.9637, abs=2e-3)]]
    assert build(date=42257) == curves


REFUSALS = {
    'ois_quotes row 19 (15y): 1.16 would be 116%. Type 1.16%, or head a column of percentages "Rate (%)".': {
        "ois": PERCENT
    },
    "ibor_quotes row 3 (2x8): 4.100% is more than 200 bp": {"ibor": requoted(IBOR, "2x8", 0.041)},
    "ibor_quotes row 2 (1x7): 3.800% is more than 200 bp": {"ibor": requoted(IBOR, "1x7", 0.038)},
    "ibor_quotes row 1 (6m): 3.800% is more than 200 bp": {"ibor": requoted(IBOR, "6m", 0.038)},
    "ois_quotes row 19 (15y): 11.600% is more than 200 bp": {"ois": requoted(OIS, "15y", 0.116)},
    "ois_quotes row 7 (1y) and row 20 (12M) quote one instrument": {"ois": [*OIS, ["12M", -0.0015]]},
    "ois_quotes row 1 (1w): -6% is outside -5% to 30%": {"ois": requoted(OIS, "1w", "-6%")},
    "ois_quotes column 11 (5y): #N/A is an Excel error": {"ois": across(requoted(OIS, "5y", "#N/A"))},
    "ois_quotes row 1 (1w): #N/A is an Excel error": {"ois": [[label, "#N/A"] for label, _ in OIS]},
    'ois_quotes row 1 (1w): "n.a." is not a rate': {"ois": requoted(OIS, "1w", "n.a.")},
    'ois_quotes row 1 (1q): "1q" is not an instrument': {"ois": relabelled(OIS, "1w", "1q")},
    'ois_quotes row 1 (1q): "1q" is not an instrument.': {
        "ois": [["1q", -0.00132], BLANK, ["Long end", None], *OIS[1:]]
    },
    "ois_quotes row 11: a blank is not an instrument": {"ois": relabelled(OIS, "5y", None)},
    "ois_quotes row 11 (#REF!): #REF! is an Excel error": {"ois": relabelled(OIS, "5y", "#REF!")},
    "ois_quotes row 11 (5): 5 is not an instrument": {"ois": relabelled(OIS, "5y", 5.0)},
    "look like decimals already": {"ois": [["Tenor", "Rate (%)"], *OIS]},
    "so the cells look like decimals": {"options": "units=bp"},
    "different units": {"ois": [["Tenor", "Rate (%)"], *PERCENT], "options": "units=bp"},
    "columns 2 and 3 could both be the rates": {"ois": [[*row, row[1] + 1e-4] for row in OIS]},
    "columns 2 and 3 could both be": {"ois": [["Tenor", "Rate", "Rate"], *([*row, row[1]] for row in OIS)]},
    "without its other side": {"ois": [["Tenor", "Bid"], *OIS]},
    "row 2 (1w): only one of the bid and the ask": {"ois": [["Tenor", "Bid", "Ask"], ["1w", -0.001, None]]},
    "bp apart": {"ois": [["Tenor", "Bid", "Ask"], ["1w", 0.0004, 0.04]]},
    "Check the order of the arguments": {"ois": [["Tenor", "Euribor 6m"], *IBOR[4:]]},
    "FRA does not belong on the OIS curve": {"ois": IBOR, "ibor": OIS},
    "ibor_quotes row 18 (3m): a 3m deposit is not Euribor 6m": {"ibor": [*IBOR, ["3m", -0.0003]]},
    "(Euribor 1M): a 1m deposit": {"ibor": [*IBOR, ["Euribor 1M", -0.001]]},
    "(Euribor 12M): a 12m deposit": {"ibor": relabelled(IBOR, "1y", "Euribor 12M")},
    "a 3x6 FRA does not belong": {"ibor": [*IBOR, ["3x6", 0.0]]},
    '"5y vs 3m" does not belong': {"ibor": relabelled(IBOR, "5y", "5y vs 3m")},
    "Move the row to ibor3m_quotes": {"ibor": [*IBOR, ["Z16", 99.9]]},
    "is not a futures price": {"ibor3m": [["Z16", 0.001]]},
    "(ERM5): this future fixed before": {"ibor3m": [["ERM5", 100.0], ["Z16", 100.0]]},
    "does not name one futures contract": {"ibor3m": [["Z15", 100.0], [serial("2016-12-09"), 100.0]]},
    "ends after 2100": {"ois": [*OIS, ["90y", 0.012]]},
    "ois_quotes has no quotes": {"ois": [BLANK] * 3},
    "ibor_quotes has no quotes": {"ibor": [["1y", "-"]]},
    "has no column of instruments": {"ois": [[rate] for _, rate in OIS]},
    "value_date: a blank is not a date": {"date": None},
    "value_date: 0 is not a date": {"date": 0.0},
    "day first or month first. Write 2015-09-10 or 2015-10-09": {"date": "10/09/2015"},
    "is not a day of the calendar": {"date": "31.09.2015"},
    "not a date from 1999 to 2100": {"date": "2101-01-01"},
    "is not a known option here. Write one of units, interpolation": {"options": "interp=cubic"},
    "Write log_linear, linear_zero or cubic": {"options": "interpolation=spline"},
    "given twice": {"options": "units=%; units=bp"},
}


@pytest.mark.parametrize("expected", REFUSALS)
def test_refusals(expected):
    assert expected in message(build(**REFUSALS[expected]))


@pytest.mark.parametrize("label", ["1w", "5y"])
@pytest.mark.parametrize(
    "cell",
    [
        "#N/A",
        "#NV",
        "#WERT!",
        "#¡VALOR!",
        "#N/A Requesting Data...",
        "####",
        -2146826246,
        -2146826246.0,
        -2146826243,
        -2146826238,
        True,
        False,
        float("nan"),
        float("inf"),
        dt.date(2015, 1, 3),
        42007.0,
    ],
)
def test_a_row_with_an_error_is_never_dropped(cell, label):
    assert message(build(requoted(OIS, label, cell))).startswith(
        f"ois_quotes row {1 if label == '1w' else 11} ({label}): "
    )


def test_two_value_dates_are_independent(curves):
    later = build(date="2015-10-12")
    assert later[1][2] == serial("2015-10-12") and build() == curves and build(date="2015-10-12") == later


@st.composite
def respelt(draw, rows):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    unit, table = pick(None, "%", "bp"), []
    for label, rate in draw(st.permutations(rows)):
        if "x" in label:
            label = pick("", "FRA ") + label.replace("x", pick("x", " X ", "×"))
        elif label.endswith("y"):
            label = pick(label, label[:-1] + pick(" yr", " Years", "J"), f"{12 * int(label[:-1])}m")
        percent, points = (
            f"{rate * scale:.6f}".replace(".", pick(".", ",")).replace("-", pick("-", "−")) for scale in (100, 1e4)
        )
        bare = rate * {None: 1, "%": 100, "bp": 1e4}[unit]
        cell = pick(bare, bare, percent + pick("%", " %", "\xa0%"), points + pick("bp", " bps"))
        table.append(
            [
                pick("", " ", "\xa0") + pick(str.upper, str.lower, str.title)(label) + pick("", " "),
                cell,
                pick(None, "firm", ""),
            ]
        )
        table += [[None] * 3] * pick(0, 0, 0, 1)
    if unit or pick(True, False):
        table.insert(
            0,
            [
                pick("Tenor", "Instrument", None),
                pick("Rate", "Mid", "Quote") + (f" ({unit})" if unit else ""),
                pick("Notes", None),
            ],
        )
    table = [["Closing levels", None, None]] * pick(0, 1) + table
    return across(table) if pick(True, False) else table


@settings(max_examples=150)
@given(respelt(OIS), respelt(IBOR))
def test_respelling_never_changes_the_curves(curves, ois, ibor):
    assert build(ois, ibor) == curves


def test_rows_above_a_header_are_dropped_only_if_they_are_titles():
    swaps = [["Swaps", "Rate"], ["2y", -0.0002]]
    assert build(ibor3m=[[serial("2015-12-01"), 100.04], *swaps]) == build(ibor3m=[["Z15", 100.04], swaps[1]])
    for label in ("1q", "#REF!", 5.0):
        assert message(build(ibor3m=[[label, -0.0003], *swaps])).startswith("ibor3m_quotes row 1")


@pytest.mark.parametrize("label", ["5y EUR€STR", "EUR€STR5y", "€STR 5y"])
def test_the_overnight_indexs_name_may_be_run_into_a_label(curves, label):
    assert build(relabelled(OIS, "5y", label)) == curves
