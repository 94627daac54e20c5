import numpy as np
import pytest
import QuantLib as ql
from scipy.optimize import least_squares

import mhw_xl
from mhw_xl.cells.market.vols.reading import read_basket
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.core.calibration import constant_fit
from mhw_xl.core.calibration.basket import PricedBasket
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.udfs import (
    MHW_CALIBRATE,
    MHW_CAPFLOOR,
    MHW_CAPFLOOR_VOL,
    MHW_FIT,
    MHW_GAMMA_PROFILE,
    MHW_SWAPTION,
    MHW_SWAPTION_VOL,
)
from tests.support.markets import ORE_DATES, PAPER, made_up, message, one, ore, records
from tests.support.paper import integrated_swaption
from tests.support.quantlib import MF, TARGET, Desk

MIXED = [
    ["product", "expiry", "tenor", "strike", "vol_type", "shift", "settlement", "weight", "vol"],
    ["swaption", "1y", "9y", "ATM", None, None, None, 1.0],
    ["swaption", "2y", "12y", "ATM+100", "lognormal", 0.02, None, 2.0],
    ["swaption", "5y", "5y", 0.005, None, None, "par_yield", 1.0],
    ["swaption", "10y", "2y", 0.03, "lognormal", None, None, 0.5],
    ["cap", "0m", "3y", 0.005, None, None, None, 1.0],
    ["floor", "2y", "8y", 0.0, "lognormal", 0.03, None, 3.0],
]


def priced_by(curves, model):
    """MIXED with the model's own vols."""
    rows = [MIXED[0]]
    for product, expiry, tenor, strike, kind, shift, settlement, weight in MIXED[1:]:
        is_swaption = product == "swaption"
        price_of, vol_of = (MHW_SWAPTION, MHW_SWAPTION_VOL) if is_swaption else (MHW_CAPFLOOR, MHW_CAPFLOOR_VOL)
        trade = expiry, tenor, strike, "receiver" if is_swaption else product, 1, None
        method = [["settlement", settlement]] * is_swaption
        vol = vol_of(
            curves, price_of(curves, model, *trade, method), *trade, [*method, ["vol_type", kind], ["shift", shift]]
        )
        rows.append([product, expiry, tenor, strike, kind, shift, settlement, weight, one(vol)])
    return rows


def test_the_paper_from_twenty_scattered_starts():
    curves, random = mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor), np.random.default_rng(0)
    for _ in range(20):
        start = mhw_xl.Model(random.uniform(-0.3, 1), 10 ** random.uniform(-3.5, -1), random.uniform(0, 1))
        fit = mhw_xl.calibrate(curves, PAPER.vols, start=start)
        assert fit.converged and fit.model.gamma == 0
        assert (round(fit.model.a, 5), round(fit.model.sigma, 6), round(fit.rmse_bp, 3)) == (0.13248, 0.012677, 8.337)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lag", "from_spot", "a", "sigma"),
    [(2, False, 0.1325, 0.01268), (0, False, 0.1340, 0.01274), (0, True, 0.1332, 0.01271)],
)
def test_how_far_the_dates_that_the_paper_leaves_open_move_the_fit(lag, from_spot, a, sigma):
    """Without mhw_xl: scipy's solver on the integrated payoff. The first row is our convention."""
    desk = Desk(PAPER)

    def dates(expiry, tenor):
        date = TARGET.advance(desk.spot if from_spot else desk.today, ql.Period(expiry), MF)
        start = TARGET.advance(date, lag, ql.Days)
        return date, start, start + ql.Period(tenor)

    desk.swaption_dates, quotes = dates, []
    for expiry, tenor, vol in PAPER.vols:
        date, start, end = dates(expiry, tenor)
        swap = desk.swap(start, end, 0.0, "receiver")
        price = swap.fixedLegBPS() * 1e4 * vol * np.sqrt(desk.time(date) / (2 * np.pi))
        quotes.append(((expiry, tenor, swap.fairRate(), "receiver"), price))

    def errors(point):
        return [1e4 * (integrated_swaption(desk, [*point, 0], *trade)[0] - price) for trade, price in quotes]

    found = least_squares(errors, [0.13, 0.0126], x_scale="jac").x
    assert (round(found[0], 4), round(found[1], 5)) == (a, sigma)


@pytest.mark.parametrize(
    ("options", "a", "sigma", "rmse"),
    [
        ("gamma=0.5", 0.1430, 0.01320, 8.97),
        ("gamma=1", 0.1527, 0.01370, 9.59),
        ("settlement=par_yield", 0.1296, 0.01262, None),
    ],
)
def test_known_fits(curves, options, a, sigma, rmse):
    model = dict(MHW_CALIBRATE(curves, PAPER.vols, options))
    assert model["a"] == pytest.approx(a, abs=1e-4) and model["sigma"] == pytest.approx(sigma, abs=1e-5)
    assert rmse is None or model["rmse_bp"] == pytest.approx(rmse, abs=0.005)


@pytest.mark.parametrize("fit", ["price", "vol"])
@pytest.mark.parametrize("model", [[0.06, 0.009, 0.45], [-0.03, 0.005, 0.8]])
def test_the_models_own_caps_and_swaptions_give_back_all_three_parameters(curves, model, fit):
    found = MHW_CALIBRATE(curves, priced_by(curves, model), f"fit={fit}")
    assert [row[1] for row in found[:3]] == pytest.approx(model, abs=1e-8)
    assert found[4][1].startswith("converged") and "barely" not in found[4][1]
    assert ("a is negative" in found[4][1]) == (model[0] < 0)


@pytest.mark.parametrize("target", ["price", "vol"])
@pytest.mark.parametrize(
    "parameters", [[0.1, 0.4, 0.01], [0.0, 0.9, 0.007], [5e-5, 0.1, 0.007], [-0.04, 0.5, 0.006, 0.004, 0.007]]
)
def test_the_jacobian_is_the_derivative(curves, parameters, target):
    basket = read_basket(as_grid(priced_by(curves, [0.06, 0.009, 0.45])), {})
    market, breaks = (
        PricedBasket(basket, mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor)),
        np.array([1.5, 4.0])[: len(parameters) - 3],
    )
    jacobian = market.misses(Dynamics(np.array(parameters), breaks), target)[1]
    for column, step in enumerate(np.diag([1e-5, 1e-3, *[1e-7] * (len(parameters) - 2)])):
        up, down = (market.misses(Dynamics(parameters + side * step, breaks), target)[0] for side in (1, -1))
        assert jacobian[:, column] == pytest.approx((up - down) / (2 * step.sum()), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("date", "options"),
    [(None, "fit=vol"), (None, "a=0.02"), (None, "sigma=1%"), *((date, None) for date in ORE_DATES)],
)
def test_scipy_finds_no_better_fit(date, options):
    market = ore(date) if date else PAPER
    curves, column = market.curves(), "Vol error (bp)" if options == "fit=vol" else "Price error (bp)"
    ours = MHW_CALIBRATE(curves, market.vols, options)
    assert ours[4][1].startswith("converged")
    best, free = (
        np.array([row[1] for row in ours[:3]]),
        np.array([not str(options).startswith(name) for name in ("a=", "sigma=", "gamma=")]),
    )

    def errors(point):
        model = best.copy()
        model[free] = point
        return np.array([row[column] for row in records(MHW_FIT(curves, model.tolist(), market.vols))])

    bounds = np.array([[-0.3, 1e-6, 0], [3, 0.3, 1]])[:, free]
    theirs = least_squares(
        errors, np.array([0.05, 0.01, 0.5])[free], bounds=bounds, x_scale="jac", xtol=1e-12, ftol=1e-12
    )
    assert errors(best[free]) @ errors(best[free]) <= 2 * theirs.cost * (1 + 1e-10)
    assert best[free] == pytest.approx(theirs.x, abs=1e-4)


def test_a_basket_that_wants_a_negative_a():
    market = ore("2020-11-02")
    vols = [row for row in market.vols if row[0] == "5y" and row[1] in ("1y", "2y", "5y", "7y", "10y")]
    model = dict(MHW_CALIBRATE(market.curves(), vols, "gamma=0"))
    assert (round(model["a"], 3), round(model["sigma"], 4), round(model["rmse_bp"], 1)) == (-0.042, 0.0039, 1.2)
    assert "a is negative" in model["status"]


def test_the_status_speaks_of_bounds_and_of_gamma(curves):
    status = dict(MHW_CALIBRATE(curves, PAPER.vols))["status"]
    assert "gamma is at its lower bound 0" in status and "barely determine gamma" in status
    steep = dict(MHW_CALIBRATE(curves, [["1y", "1y", 0.001], ["1y", "10y", 0.03]], "gamma=0; fit=vol"))
    assert steep["a"] == -0.3 and "a is at its lower bound -0.3" in steep["status"]


def test_of_two_minima_the_negative_a_must_halve_the_error(curves):
    """The paper's basket has a second minimum, at a = −13.55%, with a slightly smaller error."""
    found, mirrored = (dict(MHW_CALIBRATE(curves, PAPER.vols, options)) for options in (None, "a=-0.1355"))
    assert found["a"] > 0 and found["rmse_bp"] / 2 < mirrored["rmse_bp"] < found["rmse_bp"]
    assert "a second minimum near a = -14% fits a little better" in found["status"]
    for model in ([-0.14, 0.0033, 0.3], [0.14, 0.013, 0.3], [0.28, 0.022, 0.3], [-0.04, 0.006, 0.3]):
        own = [
            [*terms, one(MHW_SWAPTION(curves, model, *terms, "ATM", "payer", 1, "normal_vol"))]
            for *terms, _ in PAPER.vols
        ]
        assert [row[1] for row in MHW_CALIBRATE(curves, own)[:3]] == pytest.approx(model, abs=1e-7)


def test_the_status_says_when_the_solver_gave_up(curves, monkeypatch):
    monkeypatch.setattr(constant_fit, "MOST_EVALUATIONS", 2)
    assert dict(MHW_CALIBRATE(curves, PAPER.vols))["status"].startswith("the solver did not converge")


@pytest.mark.parametrize("options", ["fit=price", "fit=vol", "a=0.05", "a=0.05; sigma=1%"])
def test_caps_leave_gamma_at_zero(curves, options):
    caps = [["product", "expiry", "tenor", "strike", "vol"]]
    caps += [["cap", "0m", f"{years}y", 0.01, 0.005 + 0.0002 * years] for years in (2, 3, 5, 7, 10)]
    model = dict(MHW_CALIBRATE(curves, caps, options))
    assert model["gamma"] == 0 and model["status"].startswith("converged")
    assert "caps cannot determine gamma" in model["status"]


@pytest.mark.parametrize("options", ["fit=price", "fit=vol"])
@pytest.mark.parametrize("years", [10, 20, 30])
def test_the_fit_follows_the_narrow_valley_of_a_diagonal(years, options):
    market = made_up()
    curves, vols = market.curves(), [row for row in market.vols if int(row[0][:-1]) / 12 + int(row[1][:-1]) == years]
    column = "Vol error (bp)" if options == "fit=vol" else "Price error (bp)"

    def cost(model):
        assert dict(model)["status"].startswith("converged")
        return sum(row[column] ** 2 for row in records(MHW_FIT(curves, model, vols)))

    held = [cost(MHW_CALIBRATE(curves, vols, f"{options}; gamma={gamma}")) for gamma in (0, 0.5, 1)]
    assert cost(MHW_CALIBRATE(curves, vols, options)) <= min(held) * (1 + 1e-10)


def test_too_few_quotes(curves):
    assert "fix one in options, such as gamma=0." in message(MHW_CALIBRATE(curves, PAPER.vols[:2]))
    assert dict(MHW_CALIBRATE(curves, PAPER.vols[::8], "gamma=0"))["rmse_bp"] < 1e-9


def test_a_weight_counts_as_repeating_the_squared_error(curves):
    def errors(weights):
        vols = [
            ["expiry", "tenor", "vol", "weight"],
            *([*row, weight] for row, weight in zip(PAPER.vols, weights, strict=True)),
        ]
        return np.array(
            [row["Price error (bp)"] for row in records(MHW_FIT(curves, MHW_CALIBRATE(curves, vols), vols))]
        )

    weights = np.array([4.0, 1, 1, 1, 1, 1, 1, 1, 0])
    assert all(
        weights @ errors(weights) ** 2 < weights @ errors(other) ** 2 for other in (np.sqrt(weights), weights**2)
    )
    without = records(MHW_FIT(curves, MHW_CALIBRATE(curves, PAPER.vols[:8]), PAPER.vols))
    assert errors([1.0] * 8 + [0.0]) == pytest.approx([row["Price error (bp)"] for row in without], abs=1e-9)


def test_the_profile_is_a_calibration_at_each_gamma(curves):
    profile = records(MHW_GAMMA_PROFILE(curves, PAPER.vols, "gamma=0.3"))
    assert [row["gamma"] for row in profile] == [step / 10 for step in range(11)]
    assert [round(profile[at]["rmse_bp"], 2) for at in (0, 5, 10)] == [8.34, 8.97, 9.59]


@pytest.mark.parametrize("options", ["a=0.05; gamma=0.5", "a=-0.02; gamma=1", "a=0; gamma=0; settlement=par_yield", ""])
def test_a_piecewise_sigma_returns_every_vol(curves, options):
    model = MHW_CALIBRATE(curves, PAPER.vols[::-1], f"sigma=piecewise; {options}")
    method = "settlement=par_yield" if "par_yield" in options else None
    for expiry, tenor, vol in PAPER.vols:
        assert one(
            MHW_SWAPTION(curves, model, expiry, tenor, "ATM", "receiver", 1, "normal_vol", method)
        ) == pytest.approx(vol, abs=1e-12)


def test_a_quote_that_no_sigma_matches_is_named(curves):
    vols = [[expiry, tenor, 0.002 if expiry == "6y" else vol] for expiry, tenor, vol in PAPER.vols]
    assert message(MHW_CALIBRATE(curves, vols, "sigma=piecewise; a=0.05; gamma=0")).startswith(
        "vols row 6 (6y 4y): no sigma"
    )
    twice = [*PAPER.vols, ["5y", "10y", 0.007]]
    assert "one swaption for each expiry" in message(MHW_CALIBRATE(curves, twice, "sigma=piecewise; a=0.05; gamma=0"))


@pytest.mark.parametrize("options", ["fit=price", "fit=vol", "a=0.1; sigma=0.5%"])
def test_the_reported_errors_are_of_prices_and_unweighted(curves, options):
    vols = [["expiry", "tenor", "vol", "weight"], *([*row, 1.0 + at] for at, row in enumerate(PAPER.vols))]
    found, desk, errors = dict(MHW_CALIBRATE(curves, vols, f"gamma=0.3; {options}")), Desk(PAPER), []
    for expiry, tenor, vol in PAPER.vols:
        date, start, end = desk.swaption_dates(expiry, tenor)
        swap = desk.swap(start, end, 0.0, "receiver")
        market = swap.fixedLegBPS() * 1e4 * vol * np.sqrt(desk.time(date) / (2 * np.pi))
        model, _ = integrated_swaption(desk, [found["a"], found["sigma"], 0.3], expiry, tenor, swap.fairRate(), "payer")
        errors.append(1e4 * (model - market))
    expected = np.sqrt(np.mean(np.square(errors))), np.abs(errors).max()
    assert (found["rmse_bp"], found["max_error_bp"]) == pytest.approx(expected, abs=1e-5)
