import csv
from pathlib import Path

import numpy as np
import pytest
import QuantLib as ql

from mhw_xl.udfs import MHW_BERMUDAN, MHW_CAPFLOOR, MHW_SWAP, MHW_SWAPTION
from tests.support.markets import ERROR, MODEL, PAPER, WITH_3M, one, ore, records
from tests.support.paper import Simulation, integrated_swaption
from tests.support.quantlib import Desk

# Numerical integration of the payoff on QuantLib 1.44 curves; good to 0.001 bp, the Bermudans to 0.02 bp.
PUBLISHED = list(
    csv.DictReader((Path(__file__).parents[2] / "support/paper_2015-09-10_prices.csv").read_text().splitlines())
)
SIDES = ("payer", "receiver")


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: " ".join(row.values()))
def test_reference_prices(curves, row):
    function = {"capfloor": MHW_CAPFLOOR, "bermudan": MHW_BERMUDAN}.get(row["product"], MHW_SWAPTION)
    options = "settlement=par_yield" if row["product"] == "swaption_par_yield" else None
    terms = [row[name] for name in ("start", "tenor", "strike", "side")]
    price = one(function(curves, [row["a"], row["sigma"], row["gamma"]], *terms, 1e4, None, options))
    assert price == pytest.approx(float(row["price_bp"]), abs=0.02 if row["product"] == "bermudan" else 0.001)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("model", "expiry", "tenor", "strike"),
    [
        (MODEL, "5y", "5y", 0.0168),
        ([0.0, 0.007, 0.3], "2y", "8y", -0.005),
        ([1e-9, 0.007, 0.0], "2y", "18m", 0.002),
        ([-0.04, 0.005, 1.0], "10y", "20y", 0.03),
        ([0.05, 0.01, 0.6], "30y", "30y", 0.02),
        ([-0.05, 0.01, 0.2], "30y", "30y", 0.02),
        ([-0.3, 0.004, 0.5], "5y", "15y", 0.02),
        ([2.0, 0.05, 0.5], "20y", "10y", 0.023),
        (MODEL, "1w", "10y", 0.02),
        (MODEL, "1y", "30y", 0.3),
        (MODEL, "1y", "9y", -0.05),
        ([0.02, 0.1, 0.9], "1y", "9y", 0.1),
    ],
)
def test_the_formula_is_the_integral_of_the_payoff(curves, model, expiry, tenor, strike, side):
    expected, _ = integrated_swaption(Desk(PAPER), model, expiry, tenor, strike, side)
    assert one(MHW_SWAPTION(curves, model, expiry, tenor, strike, side)) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    "terms", [([-0.09, 0.061, 0.08], "30y", "10y", 0.036), ([-0.08, 0.062, 0.01], "30y", "20y", -0.01)]
)
def test_a_swap_with_several_roots_is_priced_over_all_of_them(curves, terms, side):
    trade = (*terms, side)
    expected, roots = integrated_swaption(Desk(PAPER), *trade)
    assert roots > 1
    assert one(MHW_SWAPTION(curves, *trade)) == pytest.approx(expected, abs=1e-10)


def test_random_swaptions_match_the_integral(curves):
    random, desk = np.random.default_rng(3), Desk(PAPER)
    for _ in range(40):
        model = [random.uniform(-0.09, 0.3), random.uniform(0.001, 0.04), random.uniform(0, 1)]
        trade = (
            f"{random.integers(1, 21)}y",
            f"{random.integers(1, 21)}y",
            random.uniform(-0.03, 0.08),
            str(random.choice(SIDES)),
        )
        assert one(MHW_SWAPTION(curves, model, *trade)) == pytest.approx(
            integrated_swaption(desk, model, *trade)[0], abs=1e-10
        )


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("model", "expiry", "tenor", "strike"),
    [(MODEL, "5y", "5y", 0.02), ([0.02, 0.01, 0.3], "20y", "20y", 0.01), ([0.0, 0.006, 1.0], "1m", "2y", -0.01)],
)
def test_par_yield_settlement_is_the_integral_of_its_payoff(curves, model, expiry, tenor, strike, side):
    expected, _ = integrated_swaption(Desk(PAPER), model, expiry, tenor, strike, side, par_yield=True)
    price = one(MHW_SWAPTION(curves, model, expiry, tenor, strike, side, 1, None, "settlement=par_yield"))
    assert price == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("settlement", ["physical", "par_yield"])
def test_simulation_of_the_papers_equations(curves, settlement):
    desk, model = Desk(PAPER), [0.1, 0.02, 0.45]
    date, start, end = desk.swaption_dates("2y", "8y")
    paths = Simulation(desk, model, date)
    annuity, rate = paths.swap(start, end)
    if settlement == "par_yield":
        annuity = paths.bond(start) * sum((1 + rate) ** -year for year in range(1, 9))
    expected = np.mean(annuity * np.maximum(0.01 - rate, 0))
    prices = [
        one(MHW_SWAPTION(curves, [0.1, 0.02, gamma], "2y", "8y", 0.01, "receiver", 1, None, f"settlement={settlement}"))
        for gamma in (0.45, 0.55)
    ]
    assert prices[0] == pytest.approx(expected, rel=3e-4)
    assert prices[1] != pytest.approx(expected, rel=3e-4)


def test_a_cash_annuity_that_outgrows_the_density_is_refused(curves):
    trade = (curves, [-0.003, 0.017, 0.861], "30y", "27y", 0.0178, "receiver", 1)
    assert MHW_SWAPTION(*trade, None, "settlement=par_yield") == [[ERROR]]
    assert "-100%" in MHW_SWAPTION(*trade, "status", "settlement=par_yield")[0][0]


def test_the_collateralised_cash_price_is_the_physical_one(curves):
    trade = (curves, MODEL, "5y", "5y", 0.02, "payer", 1, None)
    assert MHW_SWAPTION(*trade, "settlement=Collateralised cash price") == MHW_SWAPTION(*trade)


@pytest.mark.parametrize("settlement", ["physical", "par_yield"])
@pytest.mark.parametrize(("sigma", "expiry"), [(0.0, "3y"), (0.0127, "0m"), (0.0127, PAPER.date)])
def test_without_variance_the_price_is_intrinsic(curves, sigma, expiry, settlement):
    desk = Desk(PAPER)
    _, start, end = desk.swaption_dates("3y" if expiry == "3y" else "0m", "5y")
    swap = desk.swap(start, end, 0.001, "payer")
    value = swap.NPV()
    if settlement == "par_yield":
        value = desk.discount(start) * (swap.fairRate() - 0.001) * sum((1 + swap.fairRate()) ** -n for n in range(1, 6))
    prices = MHW_SWAPTION(curves, [0.1, sigma, 0.5], expiry, "5y", 0.001, [SIDES], 1, None, f"settlement={settlement}")
    assert prices == [[pytest.approx(value, abs=1e-13), 0.0]]


@pytest.mark.parametrize("sigma", [1e-8, 0.1])
@pytest.mark.parametrize("strike", [-0.02, 0.1])
@pytest.mark.parametrize("date", [None, "2020-11-02"])
def test_extremes_keep_parity(date, strike, sigma):
    curves = (ore(date) if date else PAPER).curves()
    payer, receiver = records(MHW_SWAPTION(curves, [0.05, sigma, 0.5], "1y", "9y", strike, [SIDES], 1, "all"))
    swap = one(MHW_SWAP(curves, payer["start"], "9y", strike, "payer"))
    assert min(payer["price"], receiver["price"]) >= 0
    assert payer["price"] - receiver["price"] == pytest.approx(swap, abs=1e-13)


def test_a_volatility_beyond_double_precision_is_refused(curves):
    trade = (curves, [-1.0, 0.01, 0.5], "30y", "30y", 0.02, "payer")
    assert MHW_SWAPTION(*trade) == [[ERROR]]
    assert "too large" in MHW_SWAPTION(*trade, 1, "status")[0][0]


@pytest.mark.slow
def test_one_trade_has_the_price_and_risk_that_it_has_in_a_range(curves):
    """A trade on its own finds its root another way."""
    random = np.random.default_rng(6)
    for _ in range(300):
        model = [random.uniform(-0.1, 0.5), 10 ** random.uniform(-6, -1.3), random.uniform(0, 1)]
        terms = random.integers(0, 240) / 12, random.integers(1, 31) / 2, random.uniform(-0.02, 0.06)
        [alone] = records(MHW_SWAPTION(curves, model, *terms, "payer", 1, "all"))
        paired = records(MHW_SWAPTION(curves, model, *terms, [SIDES], 1, "all"))[0]
        assert [alone[name] for name in ("price", "delta", "vega")] == pytest.approx(
            [paired[name] for name in ("price", "delta", "vega")], abs=1e-13
        )


def test_a_large_book_prices_each_trade_as_it_would_alone(curves):
    random = np.random.default_rng(5)
    columns = random.integers(42260, 50000, 3000), random.integers(1, 31, 3000), random.uniform(-0.01, 0.04, 3000)
    prices = MHW_SWAPTION(curves, MODEL, *([[float(x)] for x in column] for column in columns), "payer")
    for row in range(0, 3000, 101):
        alone = one(MHW_SWAPTION(curves, MODEL, *(float(column[row]) for column in columns), "payer"))
        assert prices[row] == [pytest.approx(alone, abs=1e-14)]


@pytest.mark.parametrize(
    ("start", "tenor", "months"), [("0m", "10y", 6), ("2y", "18m", 6), ("6m", "20y", 6), ("1y", "4y", 3)]
)
def test_swaps_agree_with_quantlib(start, tenor, months):
    desk = Desk(WITH_3M)
    first = ql.TARGET().advance(desk.spot, ql.Period(start), ql.ModifiedFollowing)
    swap = desk.swap(first, first + ql.Period(tenor), 0.01, "receiver", months)
    [row] = records(MHW_SWAP(WITH_3M.curves(), start, tenor, 0.01, "receiver", 1, "all", f"index={months}m"))
    assert [row["price"], row["forward"], row["annuity"]] == pytest.approx(
        [swap.NPV(), swap.fairRate(), swap.fixedLegBPS() * 1e4], abs=1e-11
    )
