"""A new index, currency or product needs its own rows and nothing else.

This file registers made-up ones, and holds their prices, risk, marks and exposure to QuantLib and to integration.
"""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import QuantLib as ql
from scipy.special import ndtr

import mhw_xl
from mhw_xl import udfs
from mhw_xl.cells import jobs
from mhw_xl.cells.market.curve_table import curve_table
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.caching import clear_caches
from mhw_xl.core.dates.calendar import Holidays
from mhw_xl.core.dates.currencies import ESTR, EUR, EURIBOR6M, euribor_spellings
from mhw_xl.core.dates.indices import CURRENCIES, INDICES, Basis, Currency, Index, register
from mhw_xl.core.dates.terms import Terms
from mhw_xl.core.pricing.batch import key_dates
from mhw_xl.core.pricing.declaration import Exposure, Marking, Package, Part, Role, Vega
from mhw_xl.core.pricing.european import european
from mhw_xl.core.pricing.product import PAYER_OR_RECEIVER, PRODUCTS, Dating, Refusal, Strike, register_product
from mhw_xl.core.pricing.products.capfloor import CAP_FLOOR, CapFloor
from mhw_xl.core.pricing.products.swap import SWAP
from mhw_xl.core.pricing.products.swaption import SWAPTION
from tests.support.markets import ERROR, message, records
from tests.support.paper import decay

# A currency that differs from EUR in all that a row can say.
XTS = Currency(
    code="XTS",
    spellings="xts",
    holidays=Holidays("Testville", spellings="", codes="tv", source="GB", region="ENG", also=((3, 17),)),
    spot_lag=0,
)
XONIA = Index(
    name="XONIA",
    code=900,
    currency=XTS,
    family="XONIA",
    months=None,
    day_count="act/365f",
    fixed_months=12,
    fixed_day_count="act/365f",
    argument="ois_quotes",
    spellings="xonia",
    payment_lag=1,
)
XIBOR3M = Index(
    name="XIBOR3M",
    code=903,
    currency=XTS,
    family="Xibor",
    months=3,
    day_count="act/365f",
    fixed_months=6,
    fixed_day_count="act/365f",
    argument="ibor_quotes",
    spellings="xibor_3m",
)
XIBOR1M = replace(XIBOR3M, name="XIBOR1M", code=901, months=1, argument="ibor1m_quotes", spellings="xibor_1m")
# An index of EUR whose months are the code of OIS.
YEARLY = replace(
    EURIBOR6M, name="YEARLY", code=912, months=12, argument="yearly_quotes", spellings=euribor_spellings(12), tickers=()
)


class Fence(Package):
    """A payer buys the cap at `strike`, and sells the floor at `floor`."""

    def refusals(self, trades):
        lacking = np.ones(len(trades), bool) if trades.floor is None else np.isnan(trades.floor)
        yield Refusal(lacking, "floor", "a fence needs one. Give it.")

    def parts(self, trades, today):
        ones = np.ones(len(trades))
        cap = trades.as_product(CAP_FLOOR, sign=ones, floor=None)
        sold = trades.as_product(CAP_FLOOR, sign=-ones, floor=None, strike=trades.floor, atm=ones < 0)
        return [Part(cap, Role.FIRST, trades.sign), Part(sold, Role.ADDED, -trades.sign)]


FENCE = Fence(
    code=900,
    names="fence strangle",
    sides=PAYER_OR_RECEIVER,
    terms=frozenset({"floor", "roll", "stub", "amortisation"}),
    dating=Dating.FROM_SPOT,
    strike=Strike.ANY_RATE,
)


class Breakable(Package):
    """A swap, and for a payer the right to end it for cash after a year. Its `terms` claim more than its parts have."""

    def parts(self, trades, today):
        payers = np.flatnonzero(trades.sign > 0)
        first = Part(trades.as_product(SWAP), Role.FIRST)
        if not len(payers):
            return [first]
        dates, ones = key_dates(self.dating, trades[payers].contracts, today), np.ones(len(payers))
        terms = {"start": Terms.on(dates.expiry + 365), "tenor": Terms.on(dates.end), "in_cash": ones > 0}
        return [first, Part(trades[payers].as_product(SWAPTION, sign=-ones, **terms), Role.ADDED, rows=payers)]


BREAKABLE = Breakable(
    code=902,
    names="breakable",
    sides=PAYER_OR_RECEIVER,
    terms=frozenset({"overnight", "floor", "amortisation"}),
    dating=Dating.FROM_SPOT,
    strike=Strike.RATE,
)


class DoubleCap(CapFloor):
    """A payoff of its own: each caplet pays twice."""

    def value(self, underlying, strike, sign, dynamics, derivatives):
        once = european(underlying, strike, sign, dynamics, derivatives)
        return once.scaled(np.full(len(strike), 2.0), underlying.periods.swaps)


LIKE_A_CAP = {name: getattr(CAP_FLOOR, name) for name in CAP_FLOOR.__dataclass_fields__ if name in vars(CAP_FLOOR)}
DOUBLE = LIKE_A_CAP | {"code": 901, "names": "double", "marking": Marking.MODEL, "exposure": Exposure.NOT_MODELLED}


@pytest.fixture(scope="module", autouse=True)
def registered():
    tables = CURRENCIES, INDICES, PRODUCTS
    before, indices, bases = [dict(table) for table in tables], list(EUR.indices), list(EUR.bases)
    # EUR may have a real index of that tenor.
    EUR.indices[:] = [index for index in indices if index.months != YEARLY.months]
    EUR.bases[:] = [basis for basis in bases if set(basis.indices) <= set(EUR.indices)]
    register(XONIA, XIBOR3M, XIBOR1M, Basis(shorter=XIBOR1M, longer=XIBOR3M))
    register(YEARLY, Basis(shorter=EURIBOR6M, longer=YEARLY))
    register_product(FENCE)
    register_product(BREAKABLE)
    register_product(DoubleCap(**DOUBLE))
    yield
    for table, rows in zip(tables, before, strict=True):
        table.clear()
        table.update(rows)
    EUR.indices[:], EUR.bases[:] = indices, bases
    clear_caches()


TODAY, MF = ql.Date(3, 3, 2025), ql.ModifiedFollowing
A, SIGMA, GAMMA = MODEL = 0.04, 0.009, 0.3
VOL, NOTIONAL, YEARS = 0.008, 1e8, (2, 3, 4, 5, 6, 8, 10)
HEADER = ["id", "product", "start", "tenor", "strike", "side", "notional", "index", "floor"]


def the_calendar_of_xts():
    calendar = ql.BespokeCalendar("XTS")
    for day in (ql.Saturday, ql.Sunday):
        calendar.addWeekend(day)
    for year in range(2025, 2040):
        calendar.addHoliday(ql.Date(17, 3, year))
    return ql.JointCalendar(calendar, ql.UnitedKingdom())


class Market:
    """Made-up quotes, our curve table of them, and QuantLib's curves. `conventions` are written out again for it."""

    def __init__(self, index, others, conventions):
        self.index, self.ours = index, conventions
        ql.Settings.instance().evaluationDate = TODAY
        self.quotes = {}
        for level, each in enumerate([index.currency.overnight, *others, index]):
            self.quotes[each] = {f"{years}y": ql.SimpleQuote(0.02 + 0.002 * level + 0.0007 * years) for years in YEARS}
        overnight = ql.OvernightIndex(
            "on", conventions.lag, ql.EURCurrency(), conventions.calendar, conventions.floating
        )
        helpers = [
            ql.OISRateHelper(
                conventions.lag,
                ql.Period(tenor),
                ql.QuoteHandle(quote),
                overnight,
                telescopicValueDates=True,
                paymentLag=conventions.payment_lag,
                pillar=ql.Pillar.MaturityDate,
            )
            for tenor, quote in self.quotes[index.currency.overnight].items()
        ]
        self.ois = self._curve(helpers)
        self.forwards = {each: self._curve(self._swap_helpers(each)) for each in (*others, index)}
        self.curves = self.table()

    def _curve(self, helpers):
        curve = ql.PiecewiseLogLinearDiscount(TODAY, helpers, ql.Actual365Fixed(), ql.IterativeBootstrap(1e-15))
        curve.enableExtrapolation()
        return ql.YieldTermStructureHandle(curve)

    def _ibor(self, index, *curve):
        c, tenor = self.ours, ql.Period(index.months, ql.Months)
        return ql.IborIndex("term", tenor, c.lag, ql.EURCurrency(), c.calendar, MF, True, c.floating, *curve)

    def _swap_helpers(self, index):
        c, none = self.ours, (ql.QuoteHandle(), ql.Period(0, ql.Days))
        return [
            ql.SwapRateHelper(
                ql.QuoteHandle(quote),
                ql.Period(tenor),
                c.calendar,
                12 // c.fixed_months,
                MF,
                c.fixed,
                self._ibor(index),
                *none,
                self.ois,
            )
            for tenor, quote in self.quotes[index].items()
        ]

    def table(self, **more):
        rows = {each: [[tenor, one.value()] for tenor, one in own.items()] for each, own in self.quotes.items()}
        rows |= {each: more[each.name] for each in INDICES.values() if each.name in more}
        quotes = {each: [NamedGrid(each.argument, as_grid(own))] for each, own in rows.items()}
        return curve_table(jobs.bootstrap(NamedGrid("date", as_grid(TODAY.ISO())), quotes, as_grid(None)))

    def dates(self, start, years, months):
        schedule = ql.Period(months, ql.Months), self.ours.calendar, MF, MF, ql.DateGeneration.Backward, False
        return ql.Schedule(start, start + ql.Period(years, ql.Years), *schedule)

    def start(self, years):
        return self.ours.calendar.advance(TODAY, self.ours.lag, ql.Days) + ql.Period(years, ql.Years)

    def swap(self, start, years, strike, index=None):
        index, c = index or self.index, self.ours
        fixed = self.dates(start, years, c.fixed_months), strike, c.fixed
        floating = self.dates(start, years, index.months), self._ibor(index, self.forwards[index]), 0.0, c.floating
        swap = ql.VanillaSwap(ql.Swap.Payer, NOTIONAL, *fixed, *floating)
        swap.setPricingEngine(ql.DiscountingSwapEngine(self.ois))
        return swap

    def periods(self):
        """Of the trades in `book`: times to the fixing, the start and the end, the accrual, the forward and P(end)."""
        rows = []
        for coupon in map(ql.as_floating_rate_coupon, self.swap(self.start(2), 4, 0.0).floatingLeg()):
            times = [(date - TODAY) / 365 for date in (coupon.fixingDate(), coupon.accrualStartDate(), coupon.date())]
            rows.append([*times, coupon.accrualPeriod(), coupon.rate(), self.ois.discount(coupon.date())])
        return np.transpose(rows)

    def book(self, *names):
        trades = {
            "swap": ["swap", "2y", "4y", 0.027, "payer", NOTIONAL, self.index.word, None],
            "swaption": ["swaption", "2y", "4y", 0.03, "payer", NOTIONAL, self.index.word, None],
            "fence": ["fence", "2y", "4y", 0.032, "payer", NOTIONAL, self.index.word, 0.024],
            "reversed": ["fence", "2y", "4y", 0.032, "receiver", NOTIONAL, self.index.word, 0.024],
        }
        return [HEADER, *([name, *trades[name]] for name in names)]

    def fence_on(self, time, states):
        """Its value at some states of a time before its first fixing, over the numéraire. Each period is an option
        to exchange two lognormal amounts."""
        fixing, start, end, accrual, forward, discount = self.periods()[:, :, None]
        variance = SIGMA**2 * decay(-2 * A, time)
        width = (np.exp(-A * start) - np.exp(-A * end)) / A
        left = width * np.sqrt(SIGMA**2 * np.expm1(2 * A * fixing) / (2 * A) - variance)

        def lognormal(loading):
            return discount * np.exp(-loading * states - loading**2 * variance / 2)

        bond_loading = (1 - GAMMA) * -np.expm1(-A * end) / A
        coupon = (1 + accrual * forward) * lognormal(bond_loading - width)

        def options(strike, side):
            bond = (1 + accrual * strike) * lognormal(bond_loading)
            high = np.log(coupon / bond) / left + left / 2
            return (side * (coupon * ndtr(side * high) - bond * ndtr(side * (high - left)))).sum(0)

        return NOTIONAL * (options(0.032, 1) - options(0.024, -1))

    def fence(self):
        return self.fence_on(0.0, np.zeros(1)).item()

    def marked_fence(self, vol=VOL):
        def options(kind, strike):
            return sum(
                accrual * ql.bachelierBlackFormula(kind, strike, forward, vol * math.sqrt(fixing), discount)
                for fixing, _, _, accrual, forward, discount in self.periods().T
            )

        return NOTIONAL * (options(ql.Option.Call, 0.032) - options(ql.Option.Put, 0.024))

    def surface(self):
        atm = [[expiry, tenor, VOL] for expiry in ("1y", "2y", "5y") for tenor in ("2y", "5y")]
        caps = [["Cap maturity \\ Strike", "2%", "4%"], ["3y", VOL, VOL], ["8y", VOL, VOL]]
        table = udfs.MHW_SURFACE(self.curves, [MODEL], atm, None, caps, f"index={self.index.word}")
        assert table[1][:2] == ["status", "ok"], table
        return table


@pytest.fixture(scope="module", params=["a new index of EUR", "a new currency"])
def built(request):
    if request.param == "a new currency":
        days = ql.Actual365Fixed()
        conventions = {"calendar": the_calendar_of_xts(), "lag": 0, "floating": days, "fixed": days}
        return Market(XIBOR1M, [XIBOR3M], SimpleNamespace(**conventions, fixed_months=6, payment_lag=1))
    conventions = {"calendar": ql.TARGET(), "lag": 2, "floating": ql.Actual360()}
    fixed = {"fixed": ql.Thirty360(ql.Thirty360.BondBasis), "fixed_months": 12}
    return Market(YEARLY, [EURIBOR6M], SimpleNamespace(**conventions, **fixed, payment_lag=0))


@pytest.fixture
def market(built):
    ql.Settings.instance().evaluationDate = TODAY
    return built


def priced(market, model, *names, options=None):
    rows = records(udfs.MHW_BOOK(market.curves, model, market.book(*names), options))
    assert [row["status"] for row in rows] == ["ok"] * len(names)
    return rows


def test_every_curve_is_quantlibs(market):
    curves = {market.index.currency.overnight: market.ois, **market.forwards}
    for index, curve in curves.items():
        rows = [row for row in records(market.curves) if row["Curve"] == index.name]
        assert len(rows) == 1 + len(YEARS)
        expected = [curve.discount(ql.Date(int(row["Date"]))) for row in rows]
        assert [row["Discount factor"] for row in rows] == pytest.approx(expected, abs=1e-11)


def test_a_basis_builds_the_same_curve_as_the_swaps(market):
    [other] = set(market.forwards) - {market.index}
    basis = market.index.currency.bases[-1]
    spreads = [
        [f"{tenor} {basis.name}", quote.value() - market.quotes[basis.shorter][tenor].value()]
        for tenor, quote in market.quotes[basis.longer].items()
    ]
    found = records(market.table(**{market.index.name: spreads}))
    assert found[-1]["Instrument"] == f"10y {basis.name}" and other.name in {row["Curve"] for row in found}
    expected = [row["Discount factor"] for row in records(market.curves)]
    assert [row["Discount factor"] for row in found] == pytest.approx(expected, abs=1e-12)


def test_prices(market):
    swap, fence, opposite = (row["price"] for row in priced(market, [MODEL], "swap", "fence", "reversed"))
    assert swap == pytest.approx(market.swap(market.start(2), 4, 0.027).NPV(), abs=1e-3)
    assert fence == -opposite == pytest.approx(market.fence(), abs=1e-3)
    flows = records(udfs.MHW_CASHFLOWS(market.curves, market.book("swap")))
    assert sum(flow["value"] for flow in flows) == pytest.approx(swap, abs=1e-6)


def test_a_stub_reads_the_new_curve(market):
    """Its rate lies between those of the two term indices, by days."""
    c, (short, long) = market.ours, sorted(market.forwards, key=lambda index: index.months)
    start = c.calendar.adjust(market.start(1))
    end = c.calendar.advance(start, (short.months + long.months) // 2, ql.Months, MF)
    trade = [["product", "start", "end", "strike", "side", "index"], ["swap", start.ISO(), end.ISO(), 0.02, "payer"]]
    trade[1].append(long.word)
    [stub] = [flow for flow in records(udfs.MHW_CASHFLOWS(market.curves, trade)) if flow["leg"] == "floating"]
    ends = [c.calendar.advance(start, index.months, ql.Months, MF) for index in (short, long)]
    rates = [
        market.forwards[index].forwardRate(start, far, c.floating, ql.Simple).rate()
        for index, far in zip((short, long), ends, strict=True)
    ]
    assert stub["rate"] == pytest.approx(np.interp(end - start, [far - start for far in ends], rates), abs=1e-10)


def test_a_running_swap_takes_its_fixing_from_the_table(market):
    c, start = market.ours, ql.Date(19, 2, 2025)
    fixing = c.calendar.advance(start, -c.lag, ql.Days)
    trade = [HEADER[1:8], ["swap", start.ISO(), "3y", 0.02, "payer", NOTIONAL, market.index.word]]
    fixings = [["Date", market.index.title], [fixing.ISO(), 0.0231]]
    first = records(udfs.MHW_CASHFLOWS(market.curves, trade, None, fixings))[0]
    end = c.calendar.advance(start, market.index.months, ql.Months, MF)
    assert (first["status"], first["fixing"]) == ("fixed", fixing.serialNumber())
    assert first["amount"] == pytest.approx(NOTIONAL * 0.0231 * c.floating.yearFraction(start, end), abs=1e-6)


def test_the_ladder_is_that_of_moving_each_quote(market):
    ladder = udfs.MHW_RISK(market.curves, [MODEL], market.book("swap", "fence"))
    found = {(row["Curve"], row["Instrument"]): row["Risk"] for row in records(ladder)}
    swap, expected = market.swap(market.start(2), 4, 0.027), {}
    for index, quotes in market.quotes.items():
        for tenor, quote in quotes.items():
            rate, values = quote.value(), []
            for moved in (rate + 1e-6, rate - 1e-6, rate):
                quote.setValue(moved)
                values.append(swap.NPV() + market.fence())
            expected[index.name, tenor] = (values[0] - values[1]) * 50
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-2)
    deltas = records(udfs.MHW_VIEW(ladder, "deltas", market.curves))
    own = sum(risk for (curve, _), risk in expected.items() if curve == market.index.name)
    assert sum(row[market.index.name] for row in deltas) == pytest.approx(own, abs=0.1) and abs(own) > 1e4


def test_a_surface_marks_them_and_gives_their_vega(market):
    surface, c = market.surface(), market.ours
    swaption, fence = priced(market, surface, "swaption", "fence", options="measures=vega")
    expiry = c.calendar.advance(TODAY, 2, ql.Years, MF)
    swap = market.swap(c.calendar.advance(expiry, c.lag, ql.Days), 4, 0.03)
    deviation, annuity = VOL * math.sqrt((expiry - TODAY) / 365), -swap.fixedLegBPS() * 1e4
    expected = annuity * ql.bachelierBlackFormula(ql.Option.Call, 0.03, swap.fairRate(), deviation)
    assert swaption["price"] == pytest.approx(expected, abs=1e-3)
    assert fence["price"] == pytest.approx(market.marked_fence(), abs=1e-3)
    vega = (market.marked_fence(VOL + 1e-7) - market.marked_fence(VOL - 1e-7)) * 500
    ladder = records(udfs.MHW_RISK(market.curves, surface, market.book("fence")))
    assert fence["vega"] == pytest.approx(vega, rel=1e-5) and abs(vega) > 100
    assert sum(row["Risk"] for row in ladder if row["Curve"] == "VOL") == pytest.approx(vega, rel=1e-5)


@pytest.mark.parametrize(("name", "sign"), [("fence", 1), ("reversed", -1)])
def test_exposure_is_that_of_integration(market, name, sign):
    day, states = TODAY + 500, np.linspace(-8, 8, 4001)
    [row] = records(udfs.MHW_EXPOSURE(market.curves, [MODEL], market.book(name), day.ISO()))
    values = sign * market.fence_on(500 / 365, states * SIGMA * math.sqrt(decay(-2 * A, 500 / 365)))
    weights = np.exp(-(states**2) / 2) / np.exp(-(states**2) / 2).sum()
    expected = weights @ np.maximum(values, 0), weights @ np.maximum(-values, 0)
    assert (row["EPE"], row["ENE"]) == pytest.approx(expected, rel=2e-4) and row["Status"] == "ok"


def test_an_overnight_swap_compounds_by_its_own_day_count_and_calendar():
    days = ql.Actual365Fixed()
    conventions = {"calendar": the_calendar_of_xts(), "lag": 0, "floating": days, "fixed": days}
    market = Market(XIBOR3M, [], SimpleNamespace(**conventions, fixed_months=6, payment_lag=1))
    start, calendar = ql.Date(6, 12, 2024), market.ours.calendar
    index = ql.OvernightIndex("xonia", 0, ql.EURCurrency(), calendar, days, market.ois)
    fixings = [["Date", "XONIA"]]
    for number, day in enumerate(calendar.businessDayList(start, TODAY - 1)):
        fixings.append([day.ISO(), 0.021 + 1e-5 * number])
        index.addFixing(day, fixings[-1][1], True)
    swap = ql.OvernightIndexedSwap(ql.Swap.Payer, NOTIONAL, market.dates(start, 3, 12), 0.02, days, index, 0.0, 1)
    swap.setPricingEngine(ql.DiscountingSwapEngine(market.ois))
    trade = [[*HEADER[1:8], "currency"], ["swap", start.ISO(), "3y", 0.02, "payer", NOTIONAL, "XONIA", "XTS"]]
    [row] = records(udfs.MHW_BOOK(market.curves, [MODEL], trade, None, fixings))
    assert (row["price"], row["status"]) == (pytest.approx(swap.NPV(), abs=1e-3), "ok")


def test_one_currencys_trade_is_refused_on_the_others_curves(market):
    foreign = {"index": "XONIA", "currency": "XTS"} if market.index is YEARLY else {"index": "€STR", "currency": "EUR"}
    for column, cell in (*foreign.items(), ("Convention", foreign["index"])):
        trade = [[*HEADER[1:7], column], ["swap", "1y", "3y", 0.02, "payer", NOTIONAL, cell]]
        [row] = records(udfs.MHW_BOOK(market.curves, [MODEL], trade))
        assert row["price"] == ERROR and cell in row["status"]


def test_a_table_of_two_currencies_is_refused(market):
    other = "XIBOR3M" if market.index is YEARLY else "EURIBOR6M"
    mixed = [*market.curves, *([other, *row[1:]] for row in market.curves[1:3])]
    assert f'"{other}" is not a curve' in message(udfs.MHW_BOOK(mixed, [MODEL], market.book("swap")))


def test_the_notebook_takes_the_new_indexs_quotes():
    quotes = {"2y": 0.02, "5y": 0.022}
    curves = mhw_xl.bootstrap("2025-03-03", quotes, None, yearly_quotes={"12m": 0.024, "5y": 0.025})
    assert list(curves) == [ESTR, YEARLY] and curves.forward("spot", curve="12m") == pytest.approx(0.024, abs=1e-12)


def test_a_product_has_its_own_terms_and_no_others(market):
    fence = dict(zip(HEADER, market.book("fence")[1], strict=True))
    for change, words in (
        ({"floor": None}, "floor: a fence needs one."),
        ({"spread": "10bp"}, "spread: this term does not apply to a fence."),
        ({"side": "straddle"}, "a fence cannot be a straddle."),
        ({"index": "ois"}, "a fence on "),
    ):
        trade = fence | change
        [row] = records(udfs.MHW_BOOK(market.curves, [MODEL], [list(trade), list(trade.values())]))
        assert row["price"] == ERROR and words in row["status"]


def test_a_package_ends_and_is_remarked_on_as_its_parts_are(market):
    trades = market.book("swap", "fence", "fence")
    trades[2][2:4] = "2019-03-05", "2y"
    surface = udfs.MHW_SURFACE(market.curves, [MODEL], [["2y", "5y", VOL], ["5y", "5y", VOL]])
    _, ended, modelled = records(udfs.MHW_BOOK(market.curves, surface, trades))
    assert ended["price"] == 0 and ended["status"].startswith("expired")
    assert modelled["status"] == "ok: its caplets are priced by the model, as the surface has no cap_vols"


def breakables(market, *changes):
    trade = dict(zip(HEADER, market.book("swap")[1], strict=True)) | {"product": "breakable"}
    return [HEADER, *([(trade | change)[name] for name in HEADER] for change in changes)]


def test_a_part_has_its_own_rows_and_settlement_and_the_first_parts_atm(market):
    receiver, atm = records(
        udfs.MHW_BOOK(market.curves, [MODEL], breakables(market, {"side": "receiver"}, {"strike": "ATM"}))
    )
    swap, calendar = market.swap(market.start(2), 4, 0.027), market.ours.calendar
    assert receiver["price"] == pytest.approx(-swap.NPV(), abs=1e-3)
    assert atm["strike"] == pytest.approx(swap.fairRate(), abs=1e-12)
    expiry = (calendar.advance(swap.startDate(), -market.ours.lag, ql.Days) + 365).ISO()
    right = {"product": "swaption", "start": expiry, "tenor": swap.maturityDate().ISO(), "side": "receiver"}
    header, *legs = breakables(market, {"product": "swap", "strike": atm["strike"]}, right | {"strike": atm["strike"]})
    apart = [[*header, "settlement"], [*legs[0], None], [*legs[1], "collateralised_cash"]]
    assert atm["price"] == pytest.approx(
        sum(row["price"] for row in records(udfs.MHW_BOOK(market.curves, [MODEL], apart)))
    )
    together = breakables(market, {"strike": "ATM"})
    found, expected = (records(udfs.MHW_EXPOSURE(market.curves, [MODEL], book, "4y")) for book in (together, apart))
    assert found[0]["EPE"] == pytest.approx(expected[0]["EPE"])
    statuses = {flow["status"] for flow in records(udfs.MHW_CASHFLOWS(market.curves, together))}
    assert "the swaption's underlying; forward" in statuses and "forward" in statuses


def test_a_part_is_held_to_its_own_products_terms(market):
    trades = breakables(market, {"index": "ois"}, {"floor": 0.01}, {"floor": 0.01, "side": "receiver"})
    overnight, floored, sound = records(udfs.MHW_BOOK(market.curves, [MODEL], trades))
    assert overnight["price"] == floored["price"] == ERROR and sound["status"] == "ok"
    assert "a swaption on " in overnight["status"] and "does not apply to a swaption" in floored["status"]
    amortising = [[*row, cell] for row, cell in zip(breakables(market, {}), ("amortisation", "linear"), strict=True)]
    assert "has dates of its own" in records(udfs.MHW_BOOK(market.curves, [MODEL], amortising))[0]["status"]


def test_both_sides_of_a_later_straddle_have_the_first_parts_atm(market, monkeypatch):
    plain = Breakable.parts

    def with_a_straddle(self, trades, today):
        first, right = plain(self, trades, today)
        return [first, right._replace(trades=replace(right.trades, straddle=right.trades.sign < 0))]

    monkeypatch.setattr(Breakable, "parts", with_a_straddle)
    [atm] = records(udfs.MHW_BOOK(market.curves, [MODEL], breakables(market, {"strike": "ATM"})))
    [struck] = records(udfs.MHW_BOOK(market.curves, [MODEL], breakables(market, {"strike": atm["strike"]})))
    assert atm["price"] == pytest.approx(struck["price"], rel=1e-9)


def test_a_word_that_was_refused_still_is_beside_other_products(market):
    header, swap, fence = market.book("swap", "fence")
    titled = [
        ["Strangles", *[None] * (len(header) - 1)],
        header,
        swap,
        fence,
        [*fence[:1], "Sold strangle", *fence[2:]],
    ]
    swap, fence, sold = records(udfs.MHW_BOOK(market.curves, [MODEL], titled))
    assert swap["price"] == ERROR and "Strangle" in swap["status"]
    assert fence["price"] == -sold["price"] == pytest.approx(market.fence(), abs=1e-3)


def test_a_bermudan_is_exercised_as_often_as_its_indexs_fixed_leg_pays(market):
    usual, other = ("annual", "semi-annual")[:: 1 if market.ours.fixed_months == 12 else -1]
    trades = [[*HEADER[1:8], "exercise frequency"]]
    trades += [["bermudan", "1y", "3y", 0.03, "payer", 1e6, market.index.word, word] for word in (usual, other)]
    right, wrong = records(udfs.MHW_BOOK(market.curves, [MODEL], trades))
    assert right["status"] == "ok" and wrong["price"] == ERROR


@pytest.mark.parametrize(
    ("label", "is_swap"), [("1y", True), ("12m swap", True), ("12m", False), ("Euribor 1y", False)]
)
def test_a_yearly_indexs_first_swap_is_not_its_fixing(label, is_swap):
    curves = mhw_xl.bootstrap("2025-03-03", {"2y": 0.02, "5y": 0.022}, None, yearly_quotes={label: 0.024, "5y": 0.025})
    assert curves.forward("spot", curve="12m") == pytest.approx(0.024 * (360 / 365 if is_swap else 1), abs=1e-12)


def test_nor_is_a_fixings_label_under_a_header_of_swaps_taken_on_trust():
    quotes = [["Tenor", "Swap rate"], ["12m", 0.024], ["5y", 0.025]]
    with pytest.raises(mhw_xl.MhwError, match="does not fit this label"):
        mhw_xl.bootstrap("2025-03-03", {"2y": 0.02, "5y": 0.022}, None, yearly_quotes=quotes)


def test_another_currencys_tickers_are_refused():
    quotes = {XONIA: [NamedGrid("quotes", as_grid([["2y", "EESWE2 Curncy", 0.02], ["5y", "EESWE5 Curncy", 0.022]]))]}
    with pytest.raises(mhw_xl.MhwError, match="is not a ticker that we know for XONIA"):
        jobs.bootstrap(NamedGrid("date", as_grid(TODAY.ISO())), quotes, as_grid(None))


def test_a_currency_with_an_overnight_index_alone_has_no_gamma_and_no_options():
    only = replace(XONIA, name="YONIA", code=950, currency=replace(XTS, code="YTS"), family="YONIA", spellings="yonia")
    register(only)
    quotes = {only: [NamedGrid("quotes", as_grid([["2y", 0.02], ["8y", 0.022]]))]}
    curves = curve_table(jobs.bootstrap(NamedGrid("date", as_grid(TODAY.ISO())), quotes, as_grid(None)))
    trades = [HEADER[1:7], ["swap", "1y", "5y", 0.02, "payer", NOTIONAL]]
    none, whole = (records(udfs.MHW_EXPOSURE(curves, [[A, SIGMA, gamma]], trades, "2y")) for gamma in (0, 1))
    assert none == whole and none[0]["ENE"] > 1e5
    vols = [["1y", "5y", VOL], ["2y", "5y", VOL], ["3y", "3y", VOL]]
    assert "a swaption on YONIA is not priced" in message(udfs.MHW_CALIBRATE(curves, vols))
    assert "a swaption on YONIA is not priced" in message(udfs.MHW_SURFACE(curves, [MODEL], vols))
    [fra] = records(udfs.MHW_BOOK(curves, [MODEL], [trades[0], ["fra", "3x6", None, 0.02, "payer", 1e6]]))
    assert "needs a term index" in fra["status"]


def test_a_new_index_adds_no_column_to_the_view_of_curves_without_it(curves):
    ladder = udfs.MHW_RISK(curves, [MODEL], [HEADER[1:6], ["swap", "1y", "5y", 0.01, "payer"]])
    assert udfs.MHW_VIEW(ladder, "deltas", curves)[0] == ["Up to", "OIS", "EURIBOR6M", "EURIBOR3M", "3s6s"]


def test_a_payoff_of_its_own_is_priced_and_has_no_exposure_until_it_is_given_one(market):
    trades = [
        HEADER[:8],
        *([name, name, "2y", "4y", 0.03, "cap", 1e6, market.index.word] for name in ("cap", "double")),
    ]
    cap, double = records(udfs.MHW_BOOK(market.curves, [MODEL], trades, "measures=vega"))
    assert (double["price"], double["vega"]) == (2 * cap["price"], 2 * cap["vega"])
    assert "priced by the model" in records(udfs.MHW_BOOK(market.curves, market.surface(), trades))[1]["status"]
    [row] = records(udfs.MHW_EXPOSURE(market.curves, [MODEL], trades, "1y"))
    assert row["EPE"] == ERROR and "the exposure of a double is not modelled" in row["Status"]


@pytest.mark.parametrize("left_out", DOUBLE)
def test_a_product_that_leaves_anything_out_cannot_be_made(left_out):
    assert {"names", "sides", "terms", "marking", "vega", "exposure"} <= set(DOUBLE)
    with pytest.raises(TypeError, match=left_out):
        DoubleCap(**{name: value for name, value in DOUBLE.items() if name != left_out})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"marking": Marking.CAPLET_VOLS}, "the market's formula would misprice"),
        ({"exposure": Exposure.RIGHTS_TO_SWAP}, "its exposure is NOT_MODELLED"),
        ({"exposure": Exposure.NONE}, "if it is listed"),
        ({"marking": Marking.OWN_FIT}, "marking that does not fit"),
        ({"cash_flows_of": ""}, "must say whose"),
        ({"vega": Vega.NONE}, "vega of an option"),
        ({"terms": frozenset({"sprad"})}, "not known"),
        ({"sides": {"cap": 1.0}}, "needs a side"),
        ({"names": "triple"}, "the code or a name"),
        ({"code": 903, "names": "floor"}, "the code or a name"),
    ],
)
def test_nor_can_one_whose_declarations_would_give_a_wrong_number(change, words):
    with pytest.raises(TypeError, match=words):
        register_product(DoubleCap(**DOUBLE | change))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"code": ESTR.code}, "the code or the name of another"),
        ({"name": "XIBOR1M"}, "the code or the name of another"),
        ({"months": 3}, "the tenor or the argument of another"),
        ({"months": 2}, "needs periods from"),
        ({"day_count": "act/360"}, "another day count"),
        ({"fixed_months": 12}, "another fixed leg"),
        ({"spellings": "xibor_6m xibor_3m"}, "a spelling or a ticker of another"),
        ({"payment_lag": 2}, "only an overnight index"),
        ({"currency": replace(XTS, code="XXX")}, "before its currency's overnight index"),
    ],
)
def test_nor_an_index_that_would_take_anothers_place(change, words):
    sound = {"name": "XIBOR6M", "code": 906, "months": 6, "argument": "ibor6m_quotes", "spellings": "xibor_6m"}
    with pytest.raises(ValueError, match=words):
        register(replace(XIBOR3M, **sound | change))
