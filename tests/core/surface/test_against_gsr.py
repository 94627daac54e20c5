"""Why the benchmark's Bermudans are up to 0.15 bp from QuantLib's `Gsr`, however fine its grid.

Its engine projects a coupon over the index's tenor. QuantLib's swap and we use the accrual period, which can end a few
days sooner. One backward induction, with no code of mhw_xl's, gives either price by that choice.
"""

import datetime as dt
import math

import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate, optimize, signal, stats

from mhw_xl.excel.desk import desk_inputs
from mhw_xl.udfs import MHW_BERMUDAN, MHW_SURFACE, MHW_SWAPTION
from tests.support.confirmations import cell, day
from tests.support.markets import Market, one
from tests.support.paper import decay
from tests.support.quantlib import ACT360, TARGET, Desk
from tests.support.surfaces import FittedGsr

BP, DATE, A = 1e4, dt.date(2025, 6, 30), 0.011868  # a as the template fits it
TRADES = {"T0078": ("2026-08-10", "15y", 0.0365, "receiver"), "T0963": ("2027-03-02", "10y", 0.0265, "payer")}


class Case:
    """A Bermudan of the made-up desk. `by_tenor` projects coupons as the engine does."""

    def __init__(self, expiry, *terms):
        pages = desk_inputs(DATE)
        market = Market(
            DATE.isoformat(), pages["OisQuotes"][1:], pages["IborQuotes"][1:], [], pages["Ibor3mQuotes"][1:]
        )
        curves = market.curves()
        surface = MHW_SURFACE(curves, [A, 0.0075, 0.0], pages["Vols"], pages["Smile"], pages["CapVols"])
        self.ours = one(MHW_BERMUDAN(curves, surface, expiry, *terms, BP))
        self.desk = Desk(market, accuracy=1e-12)
        trade = (f"{TARGET.businessDaysBetween(self.desk.today, day(expiry))}d", *terms)
        option = self.desk.bermudan(*trade)
        self.swap, self.dates = option.underlying(), list(option.exercise().dates())
        end = cell(self.swap.maturityDate())
        [vols] = MHW_SWAPTION(curves, surface, [list(map(cell, self.dates))], end, *terms[1:], 1.0, "normal_vol")
        self.gsr = FittedGsr(self.desk, A, trade, vols, 256)

    def exercised(self, swap, date, by_tenor):
        """What is left of a swap on a date, over the numéraire, as a function of the state y and its variance."""
        desk, index, sign = self.desk, self.desk.index(), 1 if swap.type() == ql.Swap.Payer else -1
        fixed, floating = (
            [coupon for coupon in map(ql.as_coupon, leg) if coupon.accrualStartDate() >= date]
            for leg in (swap.fixedLeg(), swap.floatingLeg())
        )
        terms = [(-coupon.amount(), coupon.date(), date, date) for coupon in fixed]
        for coupon in floating:
            start = coupon.accrualStartDate()
            end = index.maturityDate(start) if by_tenor else coupon.accrualEndDate()
            size = coupon.accrualPeriod() / ACT360.yearFraction(start, end)
            growth = desk.discount(start, 6) / desk.discount(end, 6)
            terms += [(size * growth, coupon.date(), start, end), (-size, coupon.date(), date, date)]
        weights = np.array([sign * size * desk.discount(paid) for size, paid, *_ in terms])
        paid, start, end = np.transpose([[decay(A, desk.time(each)) for each in term[1:]] for term in terms])
        loadings, drifts = paid + start - end, (paid**2 + start**2 - end**2) / 2
        return lambda y, variance: np.exp(-np.multiply.outer(y, loadings) - drifts * variance) @ weights

    def fitted_variance(self, helper, date, by_tenor):
        """That which gives a co-terminal of Gsr's basket, the one out of the money, its price by Bachelier."""
        value = self.exercised(helper.underlying(), date, by_tenor)

        def miss(variance):
            deviation = math.sqrt(variance)
            kink = optimize.brentq(lambda z: value(deviation * z, variance), -9, 9)
            ends = (kink, 9) if value(9 * deviation, variance) > 0 else (-9, kink)
            price, _ = integrate.fixed_quad(lambda z: value(deviation * z, variance) * stats.norm.pdf(z), *ends, n=32)
            return price - helper.marketValue()

        return optimize.brentq(miss, *self.desk.time(date) * np.array([1e-5, 3e-4]))

    def lattice(self, by_tenor):
        variances = [self.fitted_variance(*each, by_tenor) for each in zip(self.gsr.basket, self.dates, strict=True)]
        y = math.sqrt(variances[-1]) * np.linspace(-9, 9, 8001)
        value, steps = np.zeros_like(y), np.diff(variances, prepend=0.0)
        for date, variance, step in reversed(list(zip(self.dates, variances, steps, strict=True))):
            density = stats.norm.pdf(y, scale=math.sqrt(step))
            value = np.maximum(value, self.exercised(self.swap, date, by_tenor)(y, variance))
            value = signal.fftconvolve(value, density / density.sum(), "same")
        return BP * value[len(y) // 2]


@pytest.fixture(params=TRADES)
def case(request):
    with ql.SavedSettings():
        yield Case(*TRADES[request.param])


def test_at_zero_vol_the_engine_misses_quantlibs_own_swap(case):
    curve, first = case.desk.curves[12], case.dates[0]
    sigma, a = ([ql.QuoteHandle(ql.SimpleQuote(value))] for value in (1e-8, A))
    option = ql.Swaption(case.swap, ql.EuropeanExercise(first))
    option.setPricingEngine(ql.Gaussian1dSwaptionEngine(ql.Gsr(curve, [], sigma, a), 64, 7.0, True, False, curve))
    by_accrual, by_tenor = (BP * case.exercised(case.swap, first, each)(0.0, 0.0) for each in (False, True))
    assert BP * case.swap.NPV() == pytest.approx(by_accrual, abs=1e-6)
    assert BP * option.NPV() == pytest.approx(by_tenor, abs=1e-6)
    assert abs(by_tenor - by_accrual) > 0.1


def test_projected_over_the_accrual_period_a_lattice_gives_our_price(case):
    assert case.ours == pytest.approx(case.lattice(by_tenor=False), abs=0.005)


@pytest.mark.slow
def test_projected_over_the_tenor_it_gives_gsrs(case):
    theirs = BP * case.gsr.price()
    assert theirs == pytest.approx(case.lattice(by_tenor=True), abs=0.01)
    assert 0.12 < abs(theirs - case.ours) < 0.16
