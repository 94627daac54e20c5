import numpy as np
import pytest
import QuantLib as ql

from mhw_xl.core.arrays import Segments
from mhw_xl.core.vols.formulas import Optionlets, QuotedVols
from mhw_xl.udfs import (
    MHW_CAPFLOOR,
    MHW_CAPFLOOR_FROM_VOL,
    MHW_CAPFLOOR_VOL,
    MHW_SWAPTION,
    MHW_SWAPTION_FROM_VOL,
    MHW_SWAPTION_VOL,
)
from tests.support.markets import ERROR, MODEL, PAPER, one, records
from tests.support.quantlib import ACT365, Desk

TYPES = [(0.007, None, 0.0), (0.45, "vol_type=lognormal", 0.0), (0.2, "vol_type=lognormal; shift=3%", 0.03)]


def engine(desk, kind, vol, options, shift):
    quote = ql.QuoteHandle(ql.SimpleQuote(vol))
    if options:
        return getattr(ql, f"Black{kind}Engine")(desk.curves[12], quote, ACT365, shift)
    if kind == "CapFloor":
        flat = ql.ConstantOptionletVolatility(desk.today, ql.TARGET(), ql.Following, quote, ACT365, ql.Normal)
        return ql.BachelierCapFloorEngine(desk.curves[12], ql.OptionletVolatilityStructureHandle(flat))
    return ql.BachelierSwaptionEngine(desk.curves[12], quote, ACT365)


@pytest.mark.parametrize("side", ["payer", "receiver"])
@pytest.mark.parametrize(("vol", "options", "shift"), TYPES)
def test_swaptions_agree_with_quantlib(curves, vol, options, shift, side):
    desk = Desk(PAPER)
    swaption = desk.swaption("5y", "7y", 0.012, side)
    swaption.setPricingEngine(engine(desk, "Swaption", vol, options, shift))
    [row] = records(MHW_SWAPTION_FROM_VOL(curves, vol, "5y", "7y", 0.012, side, 1, "all", options))
    assert [row["price"], row["vega"] * 1e4] == pytest.approx([swaption.NPV(), swaption.vega()], rel=1e-10)


def test_the_par_yield_market_formula(curves):
    desk = Desk(PAPER)
    date, start, end = desk.swaption_dates("5y", "7y")
    rate = desk.swap(start, end, 0.012, "payer").fairRate()
    annuity = desk.discount(start) * sum((1 + rate) ** -year for year in range(1, 8))
    expected = annuity * ql.bachelierBlackFormula(ql.Option.Call, 0.012, rate, 0.007 * desk.time(date) ** 0.5)
    price = one(MHW_SWAPTION_FROM_VOL(curves, "70bp", "5y", "7y", 0.012, "payer", 1, None, "settlement=par_yield"))
    assert price == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("side", ["cap", "floor"])
@pytest.mark.parametrize(("vol", "options", "shift"), TYPES)
def test_caps_agree_with_quantlib(curves, vol, options, shift, side):
    desk = Desk(PAPER)
    cap = desk.cap("0m", "8y", 0.006, side)
    cap.setPricingEngine(engine(desk, "CapFloor", vol, options, shift))
    assert one(MHW_CAPFLOOR_FROM_VOL(curves, vol, "0m", "8y", 0.006, side, 1, None, options)) == pytest.approx(
        cap.NPV(), abs=1e-12
    )


@pytest.mark.parametrize(
    ("price_of", "vol_of", "sides"),
    [
        (MHW_SWAPTION_FROM_VOL, MHW_SWAPTION_VOL, ["payer", "receiver"]),
        (MHW_CAPFLOOR_FROM_VOL, MHW_CAPFLOOR_VOL, ["cap", "floor"]),
    ],
)
@pytest.mark.parametrize(("level", "options", "shift"), TYPES)
def test_vols_round_trip(curves, price_of, vol_of, sides, level, options, shift):
    random, count = np.random.default_rng(2), 1500
    columns = (
        level * np.exp(random.uniform(-3, 1.5, count)),
        random.integers(1, 240, count) / 12,
        random.integers(1, 21, count),
        random.uniform(0.0005 - shift / 2, 0.06, count),
        random.choice(sides, count),
    )
    vols, *trade = ([[cell] for cell in column.tolist()] for column in columns)
    priced = records(price_of(curves, vols, *trade, -1e6, "all", options))
    found = vol_of(curves, [[row["price"]] for row in priced], *trade, -1e6, None, options)
    # A vol is recoverable if 1e-10 of it moves the price by more than the rounding of the price.
    informative = [at for at, row in enumerate(priced) if abs(row["vega"]) * 1e-6 > 2e-15 * abs(row["price"]) > 1e-200]
    assert len(informative) > 0.7 * count
    assert [found[at][0] for at in informative] == pytest.approx([vols[at][0] for at in informative], abs=1e-10)
    assert [ERROR] not in [found[at] for at, row in enumerate(priced) if abs(row["price"]) > 1e-200]


@pytest.mark.parametrize(
    ("model_price", "from_vol", "side"),
    [(MHW_SWAPTION, MHW_SWAPTION_FROM_VOL, "payer"), (MHW_CAPFLOOR, MHW_CAPFLOOR_FROM_VOL, "cap")],
)
def test_the_models_normal_vol_gives_its_price_back(curves, model_price, from_vol, side):
    for row in records(model_price(curves, MODEL, "1y", "9y", [[-0.04, 0.0, 0.011, 0.06]], side, 1, "all")):
        assert 0.005 < row["normal_vol"] < 0.013
        assert one(from_vol(curves, row["normal_vol"], "1y", "9y", row["strike"], side)) == pytest.approx(
            row["price"], rel=1e-9
        )


def test_a_price_may_be_a_share_of_the_notional(curves):
    [vols] = MHW_SWAPTION_VOL(curves, [[-250_000.0, "-250k", "250bp", "2,5 %"]], "5y", "5y", 0.02, "payer", "-10m")
    assert vols == pytest.approx([one(MHW_SWAPTION_VOL(curves, 0.025, "5y", "5y", 0.02, "payer"))] * 4, rel=1e-14)


@pytest.mark.parametrize(
    ("price", "strike", "options", "expected"),
    [
        (0.01, 0.0, None, "below the intrinsic value 0.0805"),
        (-0.01, 0.03, None, "below the intrinsic value 0"),
        (0.5, 0.02, "vol_type=lognormal", "no vol gives"),
        (0.2, -0.01, "vol_type=lognormal", "larger shift"),
        (0.02, 0.02, "shift=1%", "lognormal vols only"),
    ],
)
def test_a_price_without_a_vol_gets_a_message(curves, price, strike, options, expected):
    trade = (curves, price, "5y", "5y", strike, "payer", 1)
    assert MHW_SWAPTION_VOL(*trade, None, options) == [[ERROR]]
    assert expected in MHW_SWAPTION_VOL(*trade, "status", options)[0][0]


@pytest.mark.parametrize("strike", [0.004, 0.03])
@pytest.mark.parametrize(("vol", "options", "shift"), TYPES)
def test_a_straddles_price_gives_its_vol(curves, vol, options, shift, strike):
    desk, price = Desk(PAPER), 0.0
    for side in ("payer", "receiver"):
        swaption = desk.swaption("5y", "7y", strike, side)
        swaption.setPricingEngine(engine(desk, "Swaption", vol, options, shift))
        price += swaption.NPV()
    found = MHW_SWAPTION_VOL(curves, price, "5y", "7y", strike, "straddle", 1, None, options)
    assert one(found) == pytest.approx(vol, rel=1e-9)


@pytest.mark.parametrize("strike", [0.01, 0.03])
@pytest.mark.parametrize(("vol", "options", "shift"), TYPES)
def test_a_calls_slopes_in_the_forward_and_the_strike_are_bumps_of_quantlibs(vol, options, shift, strike):
    def call(forward, strike):
        terms = ql.Option.Call, strike, forward, 2 * vol, 1.0
        return ql.blackFormula(*terms, shift) if options else ql.bachelierBlackFormula(*terms)

    vols = QuotedVols.of(np.array([vol]), bool(options), shift)
    lets = Optionlets(*np.array([[0.02], [strike], [4.0]]), Segments.singles(1), vols)
    bumps = [(call(0.02 + x, strike + y) - call(0.02 - x, strike - y)) / 2e-7 for x, y in 1e-7 * np.eye(2)]
    assert np.ravel(lets.time_value(vols.vol)[2:]) == pytest.approx(bumps, abs=1e-8)
