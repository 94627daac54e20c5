import numpy as np
import pytest
import QuantLib as ql

from mhw_xl.cells.market.curve_table import read_curves
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.core.credit.hazard import from_hazard, from_spreads
from mhw_xl.core.curves.curve import Curve, Curves
from mhw_xl.core.curves.interpolation import NodeDates
from mhw_xl.core.dates.currencies import ESTR
from mhw_xl.core.dates.terms import Term
from mhw_xl.core.errors import MhwError

SHAPES = {
    "rising": ({6: 20, 12: 30, 36: 60, 60: 95, 120: 140, 360: 160}, 0.4),
    "inverted": ({12: 900, 24: 800, 60: 650, 120: 600}, 0.25),
    "single": ({60: 120}, 0.4),
}
DATES = "2015-09-10 2020-11-02 2023-01-31 2024-03-18 2024-03-19 2024-03-20 2025-06-20 2025-09-19 2025-09-22 2026-12-21"


@pytest.fixture(scope="module")
def curves(curves):
    return read_curves(as_grid(curves))


def quotes(spreads):
    return {Term(months): spread * 1e-4 for months, spread in spreads.items()}


def by_quantlib(today, nodes, factors, spreads, recovery):
    ql.Settings.instance().evaluationDate = ql.Date(today)
    discount = ql.DiscountCurve([ql.Date(int(day)) for day in nodes], list(factors), ql.Actual365Fixed())
    # No settlement days: the engine itself starts the protection on the day after the trade.
    terms = 0, ql.WeekendsOnly(), ql.Quarterly, ql.Following, ql.DateGeneration.CDS2015, ql.Actual360(), recovery
    accrual = True, True, ql.Date(), ql.Actual360(True), True, ql.CreditDefaultSwap.ISDA
    helpers = [
        ql.SpreadCdsHelper(
            spread * 1e-4, ql.Period(months, ql.Months), *terms, ql.YieldTermStructureHandle(discount), *accrual
        )
        for months, spread in spreads.items()
    ]
    curve = ql.PiecewiseFlatHazardRate(ql.Date(today), helpers, ql.Actual365Fixed())
    curve.enableExtrapolation()
    return curve


@pytest.mark.parametrize("rates", [(-0.005, 0.01), (0.04, 0.025)])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("date", DATES.split())
def test_survival_is_quantlibs(date, shape, rates):
    today = ql.DateParser.parseISO(date).serialNumber()
    days = np.array([0, 365, 1825, 3650, 14600])
    factors = np.exp(-np.interp(days, [0, 3650], rates) * days / 365)
    curves = Curves(today, {ESTR: Curve(NodeDates(today + days, "log_linear"), factors)})
    spreads, recovery = SHAPES[shape]
    theirs = by_quantlib(today, today + days, factors, spreads, recovery)
    dates = today + np.arange(0, 35 * 365, 61)
    expected = [theirs.survivalProbability(ql.Date(int(day))) for day in dates]
    error = np.abs(from_spreads(curves, quotes(spreads), recovery).survival(dates) - expected).max()
    assert error < 1e-6


def test_a_flat_hazard_and_its_widening():
    credit, dates = from_hazard(45000, 0.02, 0.4), np.array([44000, 45000, 45730])
    assert credit.survival(dates) == pytest.approx([1, 1, np.exp(-0.04)])
    assert credit.widened().survival(dates)[-1] == pytest.approx(np.exp(-2 * (0.02 + 1e-4 / 0.6)), abs=1e-14)


def test_widening_refits_every_spread(curves):
    wider = from_spreads(curves, quotes({60: 100, 12: 0}), 0.4).widened()
    assert wider.hazards == pytest.approx(from_spreads(curves, quotes({12: 1, 60: 101}), 0.4).hazards)


@pytest.mark.parametrize(
    ("spreads", "message"),
    [
        ({12: 500, 24: 100}, "2y .* negative hazard"),
        ({60: 100, 84: 5000}, "7y .* no hazard reaches"),
        ({12: -1}, "1y .* negative"),
        ({1: 50}, "1m is not the tenor"),
        ({1200: 50}, "100y CDS ends after"),
    ],
)
def test_impossible_spreads_name_their_tenor(curves, spreads, message):
    with pytest.raises(MhwError, match=message):
        from_spreads(curves, quotes(spreads), 0.4)
