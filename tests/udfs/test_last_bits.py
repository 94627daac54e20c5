"""No date, order, choice or status turns on the inputs' last bits, and numbers move only in their own last digits.

Another processor rounds differently, which does to a calculation what these nudges do.
"""

import math
import random

import pytest

from mhw_xl import udfs
from mhw_xl.cells.market.curve_table import read_curves
from mhw_xl.cells.market.surface.table import read_dynamics
from mhw_xl.cells.trades.book import read_book_on
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.exposure.collateral import Collateral
from mhw_xl.core.exposure.holdings import holdings
from mhw_xl.core.exposure.timeline import Timeline
from mhw_xl.udfs.registry import FUNCTIONS
from tests.support.calls import CAP_VOLS, CREDIT, FIXINGS, HEADER, book, good_calls
from tests.support.markets import MODEL, PAPER, WITH_3M, message, one, records

CALLS, CURVES = good_calls(), WITH_3M.curves()


def nudged(cells, random):
    """Each number that is no date or count, moved by a unit or two in its last place."""
    if isinstance(cells, list | tuple):
        return [nudged(cell, random) for cell in cells]
    return cells * (1 + random.choice([-2, -1, 1, 2]) * 2.2e-16) if type(cells) is float and cells % 1 else cells


def results(function, *arguments, count=6):
    """As given, and then nudged."""
    source = random.Random(0)
    return function(*arguments), *(function(*nudged(arguments, source)) for _ in range(count))


def check_steady(function, *arguments, count=6, share=1e-10):
    """Texts are equal, and numbers within a share of their column's largest. Returns the plain result."""
    plain, *others = results(function, *arguments, count=count)
    for other in others:
        for found, expected in zip(zip(*other, strict=True), zip(*plain, strict=True), strict=True):
            limit = max(share * max((abs(cell) for cell in expected if type(cell) is float), default=0), 1e-14)
            assert found == tuple(pytest.approx(c, abs=limit, rel=0) if type(c) is float else c for c in expected)
    return plain


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function(name):
    """A gamma and a refit's risk are differences of derivatives, and so keep fewer digits."""
    check_steady(getattr(udfs, name), *CALLS[name], count=2, share=1e-7 if name == "MHW_RISK" else 1e-9)


def trades(*rows):
    return [HEADER[:7], *([f"T{number}", *row] for number, row in enumerate(rows))]


SETS = {name: book(name) for name in ("swap", "swaption", "cash swaption", "cap", "bermudan", "fra")} | {
    "swaps that offset each other": trades(
        ["swap", "1y", "3y", 0.011, "payer", 1e6], *(["swap", "1y", "3y", 0.011, "receiver", 1e6 / 3],) * 3
    ),
    "a payer less a receiver": trades(
        ["swaption", "2y", "5y", 0.011, "payer", 1e6], ["swaption", "2y", "5y", 0.011, "receiver", -1e6]
    ),
    "a mixed book": book("swap", "running swap", "swaption", "cap", "bermudan"),
}
STILL_FOR_A_WHILE = [["a", 0.05], ["sigma", "piecewise"], ["gamma", 0.3], ["pieces", 3.0]]
STILL_FOR_A_WHILE += [
    ["sigma until 2016-03-10", 0.01],
    ["sigma until 2017-09-10", 0.0],
    ["sigma until 2020-09-10", 0.007],
]
MODELS = [MODEL], [[0.0, 0.007, 1.0]], [[0.1, 0.0, 0.5]], STILL_FOR_A_WHILE


@pytest.mark.parametrize("name", SETS)
def test_the_default_dates_of_exposure(name):
    def dates(curves, model, table, collateral):
        trades, fixings = NamedGrid("trades", as_grid(table)), NamedGrid("fixings", as_grid(FIXINGS))
        held, market = read_book_on(read_curves(as_grid(curves)), trades, {}, fixings)
        dynamics = read_dynamics(as_grid(model), market.value_date)
        return tuple(Timeline(holdings(held.trades, market, dynamics), market, collateral).days.tolist())

    for model, collateral in zip(MODELS * 2, [None] * 4 + [Collateral(0.0, 14), Collateral(5e3, 0)] * 2, strict=True):
        assert len(set(results(dates, CURVES, model, SETS[name], collateral, count=3))) == 1, (model, collateral)


def test_paths_where_the_state_stands_still():
    dates = [["2016-12-01", "2017-06-01", "2018-02-01"]]
    table = check_steady(udfs.MHW_EXPOSURE, CURVES, STILL_FOR_A_WHILE, SETS["cap"], dates, "threshold=100", FIXINGS)
    assert all(row["EPE"] > 0 for row in records(table))


def cva_shares(model, table, threshold=None):
    credit = [[*CREDIT[0], "threshold"], [*CREDIT[1], threshold]]
    found = results(udfs.MHW_XVA, CURVES, model, table, credit, "by=trade", count=2)
    plain, *others = ([row["CVA share"] for row in records(each)] for each in found)
    assert others == [pytest.approx(plain, abs=1e-6)] * 2
    return plain


@pytest.mark.parametrize("threshold", [None, 0.0, 5e3])
def test_trades_that_offset_each_other_have_no_share_of_cva(threshold):
    assert cva_shares([MODEL], SETS["swaps that offset each other"], threshold) == pytest.approx([0] * 4, abs=1e-6)


@pytest.mark.parametrize(("product", "sides"), [("capfloor", ("cap", "floor")), ("swaption", ("payer", "receiver"))])
def test_nor_has_a_straddle_against_its_halves(product, sides):
    sizes = {sides[0]: 1e7, sides[1]: 1e7, "straddle": -1e7}
    table = trades(*([product, "1y", "3y", 0.005, side, size] for side, size in sizes.items()))
    assert cva_shares([MODEL], table) == pytest.approx([0] * 3, abs=1e-6)


def test_trades_that_offset_each_other_have_no_share_once_the_rest_have_ended():
    live, pair = ["swap", "0m", "2y", 0.001, "receiver", 1e6], ["swap", "0m", "10y", 0.011, "payer"]
    own, bought, sold = cva_shares([MODEL], trades(live, [*pair, 1e6], [*pair, -1e6]))
    assert own == pytest.approx(cva_shares([MODEL], trades(live))[0], rel=1e-3)
    assert bought == pytest.approx(-sold) and 0 < sold < 20 * own


AT_THE_MONEY = {
    "receiver": [["swaption", "1y", "2y", "ATM", "receiver", -1e6]],
    "payer": [["swaption", "18m", "15y", "ATM", "payer", 1e6]],
    "caplet": [["capfloor", "6m", "6m", "ATM", "cap", 1e6]],
    "bermudan": [["bermudan", "1y", "1y", "ATM", "receiver", 1e6]],
    "a payer and a receiver, of which one is used": [
        ["swaption", "1y", "2y", "ATM", "payer", 1e6],
        ["swaption", "1y", "5y", "ATM", "receiver", 2e6],
    ],
}


@pytest.mark.parametrize("name", AT_THE_MONEY)
def test_an_option_at_the_money_with_no_volatility_is_the_limit_of_one_with_a_little(name):
    """Whether it is exercised is a tie."""
    table = trades(*AT_THE_MONEY[name], ["swap", "18m", "3y", 0.001, "payer", 1e6])
    still, nearly = [[0.1, 0.0, 0.5]], [[0.1, 1e-9, 0.5]]

    def risk(*arguments):
        return [row["Risk"] for row in records(udfs.MHW_RISK(*arguments))]

    limit = pytest.approx(risk(CURVES, nearly, table), abs=1e-2)
    assert results(risk, CURVES, still, table) == (limit,) * 7
    xva = udfs.MHW_XVA(CURVES, nearly, table, CREDIT, "by=trade")
    assert cva_shares(still, table) == pytest.approx([row[3] for row in xva[1:]], abs=0.05)


def test_a_straddle_at_the_money_with_no_volatility_opens_one_swap_or_the_other():
    straddle, *swaps = (
        udfs.MHW_XVA(CURVES, [[0.1, 0.0, 0.5]], trades([product, "1y", "5y", "ATM", side, 1e6]), CREDIT)[1][2]
        for product, side in (("swaption", "straddle"), ("swap", "payer"), ("swap", "receiver"))
    )
    assert straddle == pytest.approx(sum(swaps) / 2, rel=0.01) and straddle > 1


def test_a_bermudan_at_the_money_with_no_volatility_has_the_vega_of_its_first_right():
    terms = CURVES, [[0.1, 0.0, 0.5]], "1y", "5y", "ATM", "receiver", 1e6, "vega"
    assert one(udfs.MHW_BERMUDAN(*terms)) == pytest.approx(one(udfs.MHW_SWAPTION(*terms)), rel=1e-5)


@pytest.mark.parametrize("sigmas", [(0.0, 0.0, 0.0), (0.0, 0.01, 0.008), (0.0, 0.0, 0.008)])
@pytest.mark.parametrize(("strike", "side"), [(0.03, "receiver"), ("ATM", "payer"), (0.0, "payer"), (0.05, "payer")])
def test_a_bermudan_with_no_volatility_at_first_and_no_tie_has_the_vega_of_a_bump(sigmas, strike, side):
    def measured(measure, shift=0.0):
        pieces = [
            [f"sigma until {year}-03-10", sigma + shift] for year, sigma in zip((2017, 2019, 2030), sigmas, strict=True)
        ]
        model = [*STILL_FOR_A_WHILE[:4], *pieces]
        return one(udfs.MHW_BERMUDAN(CURVES, model, "1y", "10y", strike, side, 1e8, measure))

    prices = [measured("price", shift) for shift in (0.0, 1e-5, 2e-5)]
    bump = (4 * prices[1] - prices[2] - 3 * prices[0]) / 0.2  # per bp, from one side and without the curvature
    assert measured("vega") == pytest.approx(bump, rel=2e-3, abs=1)


@pytest.mark.parametrize("options", [None, "gamma=0.5", "gamma=1", "fit=vol", "settlement=par_yield"])
def test_a_calibration_has_all_its_digits(curves, options):
    fits = [[row[1] for row in table[:3]] for table in results(udfs.MHW_CALIBRATE, curves, PAPER.vols, options)]
    assert fits == [pytest.approx(fits[0], rel=1e-10)] * len(fits)


@pytest.mark.parametrize(
    ("model", "options", "status"),
    [
        ([0.0, 0.007, 0.3], "gamma=0.3", "converged"),
        ([0.0, 0.007, 0.3], "gamma=0.3; a_min=0", "converged; a is at its lower bound 0"),
        ([0.05, 0.01, 0.0], "a=0.05", "converged; gamma is at its lower bound 0"),
        ([0.05, 0.01, 1.0], "a=0.05", "converged; gamma is at its upper bound 1"),
    ],
)
def test_the_status_of_quotes_that_were_made_at_zero_or_at_a_bound(curves, model, options, status):
    vols = [
        [expiry, tenor, one(udfs.MHW_SWAPTION(curves, [model], expiry, tenor, "ATM", "payer", 1.0, "normal_vol"))]
        for expiry in ("1y", "2y", "5y")
        for tenor in ("1y", "3y", "6y")
    ]
    said = {dict(table)["status"] for table in results(udfs.MHW_CALIBRATE, curves, vols, options, count=10)}
    assert {text.removesuffix("; the data barely determine gamma") for text in said} == {status} and len(said) == 1


EQUAL_VOLS = [["1y", "5y", 0.0071], ["2y", "5y", 0.0071], ["5y", "5y", 0.0071234565]]
ALL_FIXED = "a=0.05; sigma=0.008; gamma=0"


def test_a_stored_model_stays_current_with_equal_vols_and_one_that_rounds_either_way(curves):
    model = udfs.MHW_CALIBRATE(curves, EQUAL_VOLS, ALL_FIXED)
    assert results(udfs.MHW_FRESHNESS, curves, model, EQUAL_VOLS, ALL_FIXED, count=20) == ([["current"]],) * 21


def test_the_fingerprint_that_format_2_gave_such_vols_is_still_current(curves):
    vols = [["1y", "5y", math.nextafter(0.0071, 1)], *EQUAL_VOLS[1:]]
    stored = [["a", 0.05], ["sigma", 0.008], ["gamma", 0.0], ["fingerprint", "fit-7db79d932bea"]]
    assert dict(udfs.MHW_CALIBRATE(curves, vols, ALL_FIXED))["fingerprint"] != stored[-1][1]
    assert udfs.MHW_FRESHNESS(curves, stored, vols, ALL_FIXED) == [["current"]]


def test_of_two_quotes_that_are_far_apart_the_first_is_named():
    tables = results(udfs.MHW_BOOTSTRAP, PAPER.date, [["1y", 0.0113], ["2y", 0.0471]], None, count=20)
    assert {message(table).split(":")[0] for table in tables} == {"ois_quotes row 1 (1y)"}


@pytest.mark.parametrize(("vol", "said"), [(0.0093, "ok"), (0.0097, "atm_vols row 1 (1y 2y)")])
def test_a_vol_of_three_times_its_neighbour_passes_and_beyond_that_the_first_is_named(curves, vol, said):
    tables = results(udfs.MHW_SURFACE, curves, [MODEL], [["1y", "2y", 0.0031], ["1y", "5y", vol]], count=20)
    assert {table[len(table) > 1][1].split(":")[0] for table in tables} == {said}


def test_of_two_caps_with_one_vega_the_lower_strike_is_the_hedge(curves):
    """A cap of one caplet has the same vega on either side of its forward."""
    caps = [["Cap maturity \\ Strike", "ATM-50", "ATM+50"], ["1y", 0.0041, 0.0041]]
    forward = one(udfs.MHW_CAPFLOOR(curves, [MODEL], "0m", "1y", "ATM", "cap", 1.0, "forward"))

    def hedge(curves, caps):
        ladder = udfs.MHW_RISK(curves, udfs.MHW_SURFACE(curves, [MODEL], PAPER.vols, None, caps), book("cap"))
        return next(row["Note"] for row in records(ladder) if row["Instrument"] == "cap 1y")

    assert set(results(hedge, curves, caps, count=10)) == {f"the hedge is the cap at {forward * 100 - 0.5:.6g}%"}


def test_vegas_that_cancel_are_not_remarked_on(curves):
    surface = udfs.MHW_SURFACE(curves, [MODEL], PAPER.vols, None, CAP_VOLS)
    cap, floor = ["capfloor", "1y", "3y", 0.011, "cap", 1e6], ["capfloor", "1y", "3y", 0.011, "floor", -1e6]
    assert "not shown" in str(udfs.MHW_RISK(curves, surface, trades(cap), None, "by=grid"))
    assert "not shown" not in str(
        results(udfs.MHW_RISK, curves, surface, trades(cap, floor), None, "by=grid", count=10)
    )
