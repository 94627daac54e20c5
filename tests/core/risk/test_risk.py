import math
from dataclasses import replace

import numpy as np
import pytest

from mhw_xl import udfs
from mhw_xl.core.curves.interpolation import INTERPOLATIONS
from mhw_xl.udfs import MHW_BOOK, MHW_CALIBRATE, MHW_RISK, MHW_SCENARIOS, MHW_SWAP, MHW_SWAPTION_FROM_VOL
from tests.support.calls import HEADER, TRADES, book
from tests.support.markets import MODEL, PAPER, WITH_3M, message, one, records, serial
from tests.support.slow import slow, slow_except

FIELDS = {"OIS": "ois", "EURIBOR6M": "ibor", "EURIBOR3M": "ibor3m"}
STEP = 0.1  # basis points
SMILE = [
    ["product", "expiry", "tenor", "strike", "vol_type", "shift", "settlement", "weight", "vol"],
    ["swaption", "1y", "9y", "ATM+50", None, None, None, 2.0, 0.0066],
    ["swaption", "5y", "5y", 0.01, "lognormal", 0.02, None, 1.0, 0.22],
    ["swaption", "7y", "3y", "ATM", None, None, "par_yield", 1.0, 0.0073],
    ["swaption", "3y", "3y", "ATM", None, None, None, 0.0, 0.006],
    ["cap", "0m", "7y", "ATM", None, None, None, 0.5, 0.0062],
]


def bumped(market, row, number, size):
    """The market with the quote behind a row of risk moved; `number` counts the vols."""
    if row["Curve"] == "VOL":
        vols = [list(quote) for quote in market.vols]
        vols[number + (vols[0][0] == "product")][-1] += size * 1e-4
        return replace(market, vols=vols)
    field, step = FIELDS[row["Curve"]], -size * 0.01 if row["Instrument"][0].isalpha() else size * 1e-4
    return replace(
        market,
        **{field: [[label, rate + step * (label == row["Instrument"])] for label, rate in getattr(market, field)]},
    )


def check_against_bumps(market, curve_options, calibration):
    trades = book()

    def model_of(market, curves):
        return MHW_CALIBRATE(curves, market.vols, calibration) if calibration else MODEL

    def prices(market, model=None):
        curves = market.curves(curve_options)
        return np.array([row["price"] for row in records(MHW_BOOK(curves, model or model_of(market, curves), trades))])

    curves = market.curves(curve_options)
    rows = records(MHW_RISK(curves, model_of(market, curves), trades, market.vols if calibration else None, "by=trade"))
    first_vol, expected = sum(row["Curve"] in FIELDS for row in rows), []
    for at, row in enumerate(rows):
        if row["Curve"] == "MODEL":
            move = np.array([name == row["Instrument"] for name in ("a", "sigma", "gamma")]) * STEP * 1e-4
            up, down = (prices(market, (MODEL + side * move).tolist()) for side in (1, -1))
        else:
            up, down = (prices(bumped(market, row, at - first_vol, side * STEP)) for side in (1, -1))
        expected.append((up - down) / (2 * STEP))
    for name, bumps in zip(TRADES, np.transpose(expected), strict=True):
        found = np.array([row[name] for row in rows])
        for part in (slice(first_vol), slice(first_vol, None)):  # vegas are held to their own scale
            limit = (1e-3 if name == "bermudan" else 1e-4) * np.abs(bumps[part]).max() + 1e-7
            assert np.abs(found[part] - bumps[part]).max() <= limit, name
    whole = records(MHW_RISK(curves, model_of(market, curves), trades, market.vols if calibration else None))
    assert [row["Risk"] for row in whole] == pytest.approx(
        [sum(row[name] for name in TRADES) for row in rows], abs=1e-7
    )
    assert [row["Hedge"] for row in rows] == pytest.approx([row["Hedge"] for row in whole], abs=1e-3)


@pytest.mark.parametrize("calibration", [None, "gamma=0.4"], ids=["parameters held", "vols held"])
@pytest.mark.parametrize("interpolation", slow_except(INTERPOLATIONS, "linear_zero"))
def test_every_bucket_of_every_product_is_a_bump_of_the_cascade(interpolation, calibration):
    check_against_bumps(WITH_3M, f"interpolation={interpolation}", calibration)


@pytest.mark.parametrize(
    ("vols", "curve_options", "calibration"),
    [
        (SMILE, "payment_lag=2", "gamma=0.4"),
        slow(SMILE, "a=0.05; sigma=0.02; gamma=0.5", "gamma=0.4; fit=vol"),
        slow(PAPER.vols, None, "a=0.02; gamma=0"),
        (PAPER.vols[::3], None, "sigma=piecewise; a=0.05; gamma=0.3"),
    ],
)
def test_and_with_other_baskets_and_options(vols, curve_options, calibration):
    market = replace(WITH_3M, ois=PAPER.ois[5::2], ibor=[*PAPER.ibor[::2], ["6x12", 0.0005]], vols=vols)
    check_against_bumps(market, curve_options, calibration)


def test_a_par_swaps_risk_falls_on_its_own_quote(curves):
    rows = records(MHW_RISK(curves, MODEL, [HEADER[:7], ["x", "swap", "spot", "7y", "ATM", "payer", 1e7]]))
    own = next(row for row in rows if (row["Curve"], row["Instrument"]) == ("EURIBOR6M", "7y"))
    assert own["Risk"] == pytest.approx(
        1e3 * one(MHW_SWAP(curves, "spot", "7y", "ATM", "payer", 1, "annuity")), rel=1e-12
    )
    assert own["Hedge"] == pytest.approx(-1e7, rel=1e-12)
    assert max(abs(row["Risk"]) for row in rows if row is not own) < 1e-8


def test_trading_the_hedges_leaves_no_euribor_risk():
    curves, trades = WITH_3M.curves("a=0.1331; sigma=0.0127; gamma=0.5"), book()
    before = [row for row in records(MHW_RISK(curves, MODEL, trades)) if row["Curve"].startswith("EURIBOR")]
    for row in before:
        label, index = row["Instrument"], row["Curve"][-2:].lower()
        if label[0].isalpha():
            terms = ["future", label, None, "ATM", "short"]
        elif label[-1] == "y":
            terms = ["swap", "spot", label, "ATM", "payer"]
        else:
            terms = ["fra", label if "x" in label else f"0x{label[0]}", None, "ATM", "payer"]
        trades.append(["hedge", *terms, row["Hedge"], None, index, None, None])
    after = [row["Risk"] for row in records(MHW_RISK(curves, MODEL, trades)) if row["Curve"].startswith("EURIBOR")]
    assert max(map(abs, after)) < 1e-10 * max(abs(row["Risk"]) for row in before)


def test_a_vega_hedge_is_in_the_quoted_swaption(curves):
    rows = records(MHW_RISK(curves, MHW_CALIBRATE(curves, PAPER.vols), book("swaption"), PAPER.vols))
    row = next(row for row in rows if row["Instrument"] == "5y5y")
    assert one(
        MHW_SWAPTION_FROM_VOL(curves, 0.007236, "5y", "5y", "ATM", "payer", row["Hedge"], "vega")
    ) == pytest.approx(-row["Risk"])
    assert {row["Note"] for row in rows} == {""}


def test_a_model_that_is_not_the_fit_is_refitted_and_the_table_says_so(curves):
    rows = records(MHW_RISK(curves, MODEL, book("swaption"), PAPER.vols))
    assert [row["Note"] for row in rows if row["Note"]] == [
        "model refitted to these vols first: a = 14.295%, sigma = 1.3202%"
    ]


def own_table(curves, shift=lambda row: 0.0):
    today = serial(PAPER.date)
    nodes = [[row[0], row[2], row[3] * math.exp(-shift(row) * (row[2] - today) / 365)] for row in curves[1:]]
    return [["Curve", "Date", "Discount factor"], *nodes]


def test_a_desks_own_table_gets_risk_by_zero_rate(curves):
    trades = book("swaption")
    row = next(
        row
        for row in records(MHW_RISK(own_table(curves), MODEL, trades))
        if (row["Curve"], row["Instrument"]) == ("EURIBOR6M", "2025-09-15")
    )
    up, down = (
        MHW_BOOK(own_table(curves, lambda node, size=size: size * (node[:2] == ["EURIBOR6M", "10y"])), MODEL, trades)[
            1
        ][1]
        for size in (1e-6, -1e-6)
    )
    assert row["Risk"] == pytest.approx((up - down) * 50, rel=1e-6) and (row["Hedge"], row["Note"]) == ("", "zero rate")


def test_an_edited_table_gives_no_risk_to_quotes_it_no_longer_fits(curves):
    edited = [[*row[:3], row[3] * 0.999, *row[4:]] if row[:2] == ["OIS", "5y"] else row for row in curves]
    assert "OIS 5y does not reprice" in message(MHW_RISK(edited, MODEL, book("swap")))


@pytest.mark.parametrize("function", [MHW_RISK, lambda *arguments: MHW_SCENARIOS(*arguments, 10)])
@pytest.mark.parametrize(
    "bad",
    [
        ["T9", "swap", "1y", "5y", "oops", "payer", 1e6],
        ["T9", "swap", "2015-01-05", "5y", 0.01, "payer", 1e6],
        ["T9", "future", "Z16", None, 99.0, "long", 1e6],
    ],
)
def test_a_total_never_leaves_a_trade_out(curves, function, bad):
    assert message(function(curves, MODEL, [*book("swap"), bad])).startswith("trades row 3 (T9): ")


@pytest.mark.parametrize(
    ("name", "source", "trade"),
    [
        ("MHW_SWAPTION", MODEL, ("3y", "7y", 0.016, "payer", 1e6)),
        ("MHW_CAPFLOOR", MODEL, ("0m", "7y", 0.01, "floor", 1e6)),
        ("MHW_BERMUDAN", MODEL, ("1y", "6y", 0.01, "receiver", 1e6)),
        ("MHW_STIR_OPTION", MODEL, ("Z17", "Z16", 99.75, "call")),
        ("MHW_SWAPTION_FROM_VOL", 0.007, ("3y", "7y", 0.016, "payer", 1e6)),
        ("MHW_CAPFLOOR_FROM_VOL", 0.007, ("0m", "7y", 0.01, "floor", 1e6)),
    ],
)
def test_delta_gamma_and_vega_are_per_basis_point(name, source, trade):
    curves, function = WITH_3M.curves(), getattr(udfs, name)
    [row] = records(function(curves, source, *trade, "all"))
    down, up = (one(function(own_table(curves, lambda _, size=size: size), source, *trade)) for size in (-1e-4, 1e-4))
    assert row["delta"] == pytest.approx((up - down) / 2, rel=1e-4)
    assert row["gamma"] == pytest.approx(up - 2 * row["price"] + down, rel=2e-3)
    moved = (
        source + size if isinstance(source, float) else [source[0], source[1] + size, source[2]]
        for size in (-1e-5, 1e-5)
    )
    low, high = (one(function(curves, each, *trade)) for each in moved)
    assert row["vega"] == pytest.approx((high - low) * 5, rel=1e-4)


def test_scenarios_are_revaluations_at_fixed_strikes(curves):
    forward = one(udfs.MHW_SWAPTION(curves, MODEL, "3y", "7y", "ATM", "payer", 1, "forward"))
    floating, fixed = ([HEADER[:7], ["x", "swaption", "3y", "7y", strike, "payer", 1e6]] for strike in ("ATM", forward))
    base = MHW_BOOK(curves, MODEL, fixed)[1][1]
    for row in records(MHW_SCENARIOS(curves, MODEL, floating, [[-50.0], [0.0], ["1%"]])):
        value = MHW_BOOK(own_table(curves, lambda _, row=row: row["Shift (bp)"] * 1e-4), MODEL, fixed)[1][1]
        assert [row["Value"], row["P&L"]] == pytest.approx([value, value - base], abs=1e-7)


def piecewise(*sigmas):
    pieces = zip(("2016-09-12", "2017-09-11", "2025-09-10"), sigmas, strict=True)
    return [
        ["a", 0.05],
        ["sigma", "piecewise"],
        ["gamma", 0.4],
        *([f"sigma until {end}", each] for end, each in pieces),
    ]


def test_vega_and_a_vol_shift_move_every_piece_of_sigma(curves):
    trades, sigmas = book("swaption", "bermudan", "cap"), np.array([0.012, 0.005, 0.009])

    def prices(shift):
        return np.array(
            [row["price"] for row in records(MHW_BOOK(curves, piecewise(*(sigmas + shift).tolist()), trades))]
        )

    model = piecewise(*sigmas.tolist())
    vegas = [row["vega"] for row in records(MHW_BOOK(curves, model, trades, "measures=vega"))]
    assert vegas == pytest.approx((prices(1e-5) - prices(-1e-5)) * 5, rel=1e-4)
    [row] = records(MHW_SCENARIOS(curves, model, trades, [["Rates", "Vol"], [0.0, 20.0]]))
    assert row["Value"] == pytest.approx(prices(0.002).sum(), abs=1e-6)


def test_with_no_volatility_vega_at_the_money_is_that_of_a_rise(curves):
    trade = "3y", "7y", "ATM", "payer", 1e6
    risen = one(udfs.MHW_SWAPTION(curves, [0.1, 1e-6, 0.4], *trade))
    assert one(udfs.MHW_SWAPTION(curves, [0.1, 0.0, 0.4], *trade, "vega")) == pytest.approx(100 * risen, rel=1e-4)
