from functools import partial

import numpy as np
import pytest
import QuantLib as ql

from mhw_xl.core.model import lattice
from mhw_xl.core.pricing.products.bermudan import ExerciseSchedule
from mhw_xl.udfs import MHW_BERMUDAN, MHW_BOOK, MHW_SWAP, MHW_SWAPTION
from tests.support.confirmations import Screen, day
from tests.support.markets import ERROR, MODEL, PAPER, one, records, serial
from tests.support.paper import decay
from tests.support.quantlib import Desk
from tests.support.surfaces import bermudan_on, rights

PIECEWISE = [
    ["a", 0.05],
    ["sigma", "piecewise"],
    ["gamma", 0.4],
    ["sigma until 2017-09-11", 0.012],
    ["sigma until 2019-09-10", 0.001],
    ["sigma until 2021-09-10", 0.008],
]


def without_the_floor(monkeypatch):
    """A Bermudan is raised to its dearest European. This leaves the grid's own price."""
    monkeypatch.setattr(ExerciseSchedule, "dearest", lambda rights, europeans: np.zeros(rights.trades.size))


def random_trades(count):
    random = np.random.default_rng(4)
    for _ in range(count):
        model = [random.uniform(-0.05, 0.4), random.uniform(0.002, 0.02), random.uniform(0, 1)]
        expiry, side = (
            str(random.choice(choices)) for choices in (["0m", "1d", "1m", "1y", "5y", "15y"], ["payer", "receiver"])
        )
        yield model, expiry, f"{random.integers(3, 50) * 6}m", random.uniform(-0.01, 0.04), side


@pytest.mark.parametrize(
    "trade",
    [
        *random_trades(25),
        (PIECEWISE, "1y", "9y", 0.012, "payer"),
        ([0.03, 0.01, 0.5], "30y", "30y", 0.02, "receiver"),
        ([0.018, 0.039, 0.65], "1y", "19y", 0.025, "receiver"),
    ],
)
def test_the_default_grid_is_converged_and_worth_at_least_a_european(curves, trade, monkeypatch):
    [row] = records(MHW_BERMUDAN(curves, *trade, 1e4, "all"))
    assert row["price"] >= row["european"]
    monkeypatch.setattr(lattice, "induct", partial(lattice.induct, density=3 * lattice.DENSITY))
    assert row["price"] == pytest.approx(one(MHW_BERMUDAN(curves, *trade, 1e4)), abs=0.02)
    monkeypatch.undo()
    without_the_floor(monkeypatch)
    assert one(MHW_BERMUDAN(curves, *trade, 1e4)) >= row["european"] - 0.02


@pytest.mark.parametrize(("strike", "side"), [(0.012, "payer"), (0.008, "receiver")])
def test_quantlibs_finite_differences_at_gamma_zero(curves, strike, side):
    desk = Desk(PAPER)
    swaption = desk.bermudan("1y", "9y", strike, side)
    swaption.setPricingEngine(
        ql.FdHullWhiteSwaptionEngine(ql.HullWhite(desk.curves[12], 0.1331, 0.0127), 800, 1600, 0, 1e-7)
    )
    assert one(MHW_BERMUDAN(curves, [0.1331, 0.0127, 0], "1y", "9y", strike, side, 1e4)) == pytest.approx(
        1e4 * swaption.NPV(), abs=0.02
    )


def test_one_exercise_date_is_the_closed_formula(curves):
    trade = (curves, MODEL, "5y", "1y", [[0.005, 0.015, 0.03]], "payer")
    assert MHW_BERMUDAN(*trade)[0] == pytest.approx(MHW_SWAPTION(*trade)[0], abs=1e-15)


@pytest.mark.parametrize("strike", [0.9, 1.0, 1.07])
def test_the_grid_itself_prices_one_date_as_blacks_formula(strike):
    found = lattice.induct(
        np.array([[-strike], [1.0]]), np.array([[3.0], [-2.0]]), np.array([0]), np.array([4e-4]), True
    )
    assert found.price == pytest.approx(ql.blackFormula(ql.Option.Call, strike, 1.0, 0.1), abs=2e-7)


def test_the_europeans_and_probabilities(curves):
    trade = (curves, MODEL, "1y", "9y", 0.012, "payer")
    rows = records(MHW_BERMUDAN(*trade, 1e6, "probabilities"))
    assert [rows[0]["date"], rows[1]["date"], len(rows)] == [serial("2016-09-12"), serial("2017-09-12"), 9]
    europeans = MHW_SWAPTION(curves, MODEL, [[row["date"] for row in rows]], "2025-09-14", 0.012, "payer", 1e6)[0]
    assert [row["european"] for row in rows] == pytest.approx(europeans, rel=1e-12)
    assert one(MHW_BERMUDAN(*trade, 1e6, "european")) == pytest.approx(max(europeans), rel=1e-12)
    assert min(row["probability"] for row in rows) > 0.01 and sum(row["probability"] for row in rows) < 1
    certain = records(MHW_BERMUDAN(curves, MODEL, "1y", "9y", 0.2, "receiver", 1, "probabilities"))
    assert [row["probability"] for row in certain] == pytest.approx([1] + [0] * 8, abs=1e-8)


def test_a_probability_is_the_price_of_a_digital(curves):
    """For one date with γ = 1 the annuity is certain, so the slope in the strike is annuity × probability."""
    trade = (curves, [0.1, 0.01, 1.0], "5y", "1y")
    [[low, high]] = MHW_SWAPTION(*trade, [[0.012 - 1e-6, 0.012 + 1e-6]], "receiver")
    digital = (high - low) / 2e-6 / one(MHW_SWAPTION(*trade, 0.012, "receiver", 1, "annuity"))
    assert records(MHW_BERMUDAN(*trade, 0.012, "receiver", 1, "probabilities"))[0]["probability"] == pytest.approx(
        digital, abs=1e-5
    )


def test_with_no_volatility_it_is_the_best_swap(curves, monkeypatch):
    starts = [[f"{year}-09-14" for year in range(2016, 2025)]]
    swaps = MHW_SWAP(curves, starts, "2025-09-14", 0.012, "payer")[0]
    assert one(MHW_BERMUDAN(curves, [0.1, 0, 0.5], "1y", "9y", 0.012, "payer")) == pytest.approx(max(swaps), abs=1e-15)
    without_the_floor(monkeypatch)
    assert one(MHW_BERMUDAN(curves, [0.1, 0, 0.5], "1y", "9y", 0.012, "payer")) == pytest.approx(max(swaps), abs=1e-14)


def test_a_bermudan_that_has_begun_keeps_its_remaining_dates(curves):
    header = ["product", "start", "tenor", "strike", "side"]
    rows = [
        ["bermudan", "2014-03-12", "8y", 0.01, "payer"],
        ["bermudan", "2016-03-10", "6y", 0.01, "payer"],
        ["bermudan", "2010-03-11", "5y", 0.01, "payer"],
    ]
    begun, fresh, over = records(MHW_BOOK(curves, MODEL, [header, *rows]))
    assert begun["price"] == pytest.approx(fresh["price"], abs=1e-15) and "not exercised" in begun["status"]
    assert over["price"] == 0 and over["status"].startswith("expired")


def paused(sigma):
    """No volatility to speak of over the second and third years of exercise."""
    pieces = {"2026-03-12": 0.012, "2028-03-10": sigma, "2031-03-12": 0.008}
    return [*PIECEWISE[:3], *([f"sigma until {date}", value] for date, value in pieces.items())], pieces


@pytest.mark.parametrize("sigma", [0.0, 1e-7, 1e-4, 1.4e-4, 2e-4, 5e-4, 2e-3])
@pytest.mark.parametrize("side", ["payer", "receiver"])
def test_as_sigma_goes_to_zero_between_dates_the_price_follows_a_plain_induction(sigma, side):
    screen, (model, pieces) = Screen("2024-03-12", ("ois", "6m")), paused(sigma)
    trade = {"product": "bermudan", "start": day("2025-03-12"), "tenor": "6y", "strike": 0.031, "side": side}
    trade["notional"] = 1e4
    edges, squares = [0.0, *(screen.time(day(date)) for date in pieces)], np.square(list(pieces.values()))
    variances = [
        squares @ np.diff(decay(-0.1, np.minimum(edges, screen.time(date)))) for date, _ in rights(screen, trade)
    ]
    assert one(MHW_BERMUDAN(screen.table(), model, "2025-03-12", "6y", 0.031, side, 1e4)) == pytest.approx(
        bermudan_on(screen, [0.05, None, 0.4], trade, variances), abs=0.02
    )


def test_a_grid_that_cannot_resolve_the_model_is_refused(curves):
    trade = (curves, [-0.1, 0.1, 0.5], "20y", "30y", 0.012, "payer")
    assert MHW_BERMUDAN(*trade) == [[ERROR]]
    assert "too large" in MHW_BERMUDAN(*trade, 1, "status")[0][0]
