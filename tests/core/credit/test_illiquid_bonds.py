import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate, stats

import mhw_xl
from mhw_xl.core.credit.bonds import Bond, ZetaCurve
from mhw_xl.core.credit.liquidity import lower_factors, survival, upper_factors
from mhw_xl.core.dates.currencies import ESTR
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.udfs import MHW_ILLIQUID_BOND
from tests.support.calls import LIQUID_BONDS
from tests.support.markets import PAPER, records, serial, shared_rows
from tests.support.slow import slow

CURVES = mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor)
SETTLEMENT = int(serial("2015-09-14"))


def quantlib_bond(maturity, coupon):
    end = ql.DateParser.parseISO(maturity)
    rule = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    dates = ql.Schedule(end - ql.Period(48, ql.Years), end, ql.Period(ql.Annual), *rule)
    count = ql.ActualActual(ql.ActualActual.ISMA)
    return ql.FixedRateBond(2, 100.0, dates, [coupon], count, ql.Following, 100.0, ql.Date(), ql.TARGET())


def quantlib_curve(rows):
    """The issuer's discount factor from settlement on every day, with the Zeta spreads of a result."""
    days = np.arange(SETTLEMENT, SETTLEMENT + 12_000)
    nodes = [ql.TARGET().adjust(ql.Date(int(row["Maturity"]))).serialNumber() for row in rows]
    zeta = np.interp(days, nodes, [row["Zeta spread"] for row in rows])
    factors = CURVES[ESTR].discount(days) * np.exp(-zeta * (days - SETTLEMENT) / 365)
    return ql.DiscountCurve([ql.Date(int(day)) for day in days], list(factors / factors[0]), ql.Actual365Fixed())


@pytest.mark.parametrize(
    ("maturity", "coupon"),
    [("2020-02-29", 0.0225), ("2022-09-14", 0.04), ("2019-09-15", 0.01), ("2023-12-25", 0.0), ("2035-05-01", 0.06)],
)
def test_prices_accrued_and_yields_are_quantlibs(curves, maturity, coupon):
    liquid = records(MHW_ILLIQUID_BOND(curves, [[0.1, 0.01, 0.1]], LIQUID_BONDS, "2m"))
    assert [row["Liquid price"] for row in liquid] == pytest.approx([row[2] for row in LIQUID_BONDS[1:]], abs=1e-10)
    wanted = [["Maturity", "Coupon"], [maturity, coupon]]
    [row] = records(MHW_ILLIQUID_BOND(curves, [[0.1, 0.01, 0.1]], LIQUID_BONDS, "2m", wanted))
    bond, day = quantlib_bond(maturity, coupon), ql.Date(SETTLEMENT)
    assert row["Liquid price"] == pytest.approx(
        ql.BondFunctions.cleanPrice(bond, quantlib_curve(liquid), day), abs=1e-9
    )
    ours = Bond.of(int(serial(maturity)), coupon, SETTLEMENT, CURVES[ESTR], ESTR.calendar)
    assert ours.accrued == pytest.approx(bond.accruedAmount(day), abs=1e-12)
    terms = (ql.Actual365Fixed(), ql.Continuous, ql.Annual, day, 1e-13)
    low, high = (
        ql.BondFunctions.bondYield(bond, ql.BondPrice(row[name], ql.BondPrice.Clean), *terms)
        for name in ("Liquid price", "Illiquid price")
    )
    assert row["Yield spread"] == pytest.approx(high - low, abs=1e-10)


def simulated_survival(a, gamma, sigma, spread, horizon, paths=100_000):
    """The mean of exp(−∫intensity), with the drifts fitted on the same paths. `sigma` has one value for each step."""
    random, step = np.random.default_rng(1), horizon / len(sigma)
    state, integral = np.zeros(paths), np.zeros(paths)
    for vol in sigma:
        moved = state * np.exp(-a * step) + vol * np.exp(-a * step / 2) * step**0.5 * random.standard_normal(paths)
        state, integral = moved, integral + (state + moved) / 2 * step
    riskless, risky, alone = (np.cosh(share * integral).mean() for share in (1 - gamma, 1, gamma))
    return np.exp(-spread * horizon) * riskless / risky * alone


@pytest.mark.parametrize(("a", "gamma"), [(0.0, 0.5), (0.3, 0.2), (-0.1, 0.9)])
def test_survival_is_that_of_a_simulated_intensity(a, gamma):
    dynamics = Dynamics(np.array([a, gamma, 0.02, 0.05, 0.2]), np.array([1.0, 4.0]))
    found = survival(dynamics, ZetaCurve((5.0,), (0.01,)), 3.0)
    expected = simulated_survival(a, gamma, np.repeat([0.02, 0.05, 0.05], 20), 0.01, 3.0)
    assert np.log(found) + 0.03 == pytest.approx(np.log(expected) + 0.03, rel=0.02)


@pytest.mark.parametrize(
    ("a", "sigma", "gamma"),
    [
        slow(0.13, (0.0126, 0.0126), 0.0),
        slow(1e-9, (0.02, 0.02), 0.5),
        slow(0.0, (0.01, 0.025), 1.0),
        (-0.02, (0.02, 0.005), 0.3),
    ],
)
def test_the_bounds_enclose_a_simulated_premium(curves, a, sigma, gamma):
    """The forward price's highest value on each path. The extreme within each step is drawn from its bridge."""
    steps, paths, horizon = 24, 400_000, 366 / 365
    model = mhw_xl.Model(a, sigma, gamma, (SETTLEMENT + 183, SETTLEMENT + 999))
    wanted = [["Maturity", "Coupon"], ["2045-03-15", "6%"]]
    row = mhw_xl.illiquid_bond(CURVES, model, LIQUID_BONDS, "1y", wanted).iloc[0]
    liquid = records(MHW_ILLIQUID_BOND(curves, [[0.1, 0.01, 0.1]], LIQUID_BONDS, "1y"))
    curve = quantlib_curve(liquid)
    flows = [flow for flow in quantlib_bond("2045-03-15", 0.06).cashflows() if flow.date() > ql.Date(SETTLEMENT + 366)]
    values = np.array([flow.amount() * curve.discount(flow.date()) for flow in flows])
    left = np.array([curve.timeFromReference(flow.date()) for flow in flows]) - horizon
    loadings = -np.expm1(-a * left) / a if a else left
    vols, step = np.repeat(sigma, steps // 2), horizon / steps
    variances = vols**2 * np.exp(-2 * a * (horizon - step * (np.arange(steps) + 0.5))) * step

    random, grid = np.random.default_rng(2), np.linspace(-7, 7, 2001) * variances.sum() ** 0.5
    state, best, clock = np.zeros(paths), np.zeros(paths), 0.0

    def log_price(x, at):
        return np.interp(x, grid, np.log(np.exp(-np.outer(grid, loadings) - loadings**2 * at / 2) @ values))

    for variance in variances:
        moved = state + variance**0.5 * random.standard_normal(paths)
        start, end = log_price(state, clock), log_price(moved, clock + variance)
        draw, middle = 2 * variance * random.exponential(size=paths), clock + variance / 2
        # The log price's slope in the state is taken over the way from the step's middle to its extreme.
        centre, way = (state + moved) / 2, np.sqrt((moved - state) ** 2 + draw) / 2
        slope = (log_price(centre - way, middle) - log_price(centre, middle)) / way
        reach = np.sqrt((end - start) ** 2 + slope**2 * draw)
        state, best, clock = moved, np.maximum(best, (start + end + reach) / 2), clock + variance
    gains = np.exp(best) - 0.5 * (np.exp(end) - values.sum())  # the last price, a martingale, takes out some noise
    surviving = simulated_survival(a, gamma, vols, liquid[0]["Zeta spread"], horizon)
    found, noise = gains.mean() - surviving * values.sum(), 3 * gains.std() / paths**0.5
    assert noise < 0.003 * found
    assert row["Lower bound"] - noise < found < row["Premium"] + noise
    assert row["Default part"] == pytest.approx((1 - surviving) * values.sum(), rel=1e-3)


def mean_highest(deviation):
    """Of a lognormal martingale that starts at 1, from the chance that its log reaches each level."""

    def reaching(level):
        return np.exp(level) * stats.norm.cdf(-level / deviation - deviation / 2) + stats.norm.cdf(
            -level / deviation + deviation / 2
        )

    return 1 + integrate.fixed_quad(reaching, 0, 12 * deviation, n=60)[0]


@pytest.mark.parametrize("sale", ["2016-09-14", "2017-03-15"], ids=["between coupons", "on a coupon date"])
def test_each_bound_is_its_sum_over_the_flows_after_the_sale(curves, sale):
    """The lower bound is cut off at the premium, so that it is no higher says nothing."""
    a, sigma, wanted = 0.05, 0.02, [["Maturity", "Coupon"], ["2045-03-15", "6%"]]
    liquid, [row] = (
        records(MHW_ILLIQUID_BOND(curves, [[a, sigma, 0.0]], LIQUID_BONDS, sale, bonds)) for bonds in (None, wanted)
    )
    curve, sale = quantlib_curve(liquid), ql.DateParser.parseISO(sale)
    flows = [flow for flow in quantlib_bond("2045-03-15", 0.06).cashflows() if flow.date() > sale]
    values = np.array([flow.amount() * curve.discount(flow.date()) for flow in flows])
    horizon, left = curve.timeFromReference(sale), np.array([flow.date() - sale for flow in flows]) / 365
    deviations = -np.expm1(-a * left) / a * sigma * np.sqrt(-np.expm1(-2 * a * horizon) / (2 * a))
    surviving = np.exp(-liquid[0]["Zeta spread"] * horizon)
    factors = {
        "Premium": np.array([mean_highest(deviation) for deviation in deviations]),
        "Lower bound": lower_factors(deviations),
        "Default part": np.ones(len(flows)),
    }
    expected = {name: values @ (each - surviving) for name, each in factors.items()}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-9)
    assert row["Lower bound"] < row["Premium"] - 1e-4


@pytest.mark.parametrize("last", [0.0, 1e-3, 0.3, 1.0])
def test_the_bounds_meet_on_the_last_flow(last):
    deviations = last * np.array([0.1, 0.5, 1.0])
    lower, upper = lower_factors(deviations), upper_factors(deviations)
    assert lower[-1] == pytest.approx(upper[-1], abs=1e-14)
    assert not last or (lower[:-1] < upper[:-1]).all()


def test_the_lower_bound_is_a_sale_at_the_best_time_of_the_last_flow():
    """On a grid the best time is missed by a little, which Richardson's rule in √step takes out."""
    deviations, steps = np.array([0.3, 0.6, 1.0]), 256
    clock = np.arange(steps + 1) / steps
    walk = np.pad(np.random.default_rng(3).standard_normal((20_000, steps)).cumsum(1), ((0, 0), (1, 0))) / steps**0.5
    walk = np.concatenate([walk, -walk])

    def sold(every):
        best = (walk - clock / 2)[:, ::every].argmax(1) * every
        state = walk[np.arange(len(walk)), best]
        return np.exp(np.outer(state, deviations) - np.outer(clock[best], deviations**2) / 2).mean(0)

    assert 2 * sold(1) - sold(4) - 1 == pytest.approx(lower_factors(deviations) - 1, rel=0.02)


@pytest.mark.parametrize("issuer", ["BNPP", "Santander"])
@pytest.mark.parametrize(("time_to_sell", "column"), [("2w", 5), ("2m", 6)])
def test_the_papers_bonds(curves, issuer, time_to_sell, column):
    header, *rows = shared_rows("bonds_2015-09-10.csv")
    rows = [row for row in rows if row[0] == issuer]
    found = records(MHW_ILLIQUID_BOND(curves, [[0.1294, 0.0126, 0.0007]], [header, *rows], time_to_sell))
    assert [row["Premium"] for row in found] == pytest.approx([float(row[column]) for row in rows], rel=0.005)
    assert [row["Zeta spread"] * 1e4 for row in found] == pytest.approx([float(row[4]) for row in rows], abs=0.5)
    assert all(0 <= row["Premium"] - row["Lower bound"] < 1e-6 for row in found)
