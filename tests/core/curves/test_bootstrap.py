from dataclasses import replace

import pytest
import QuantLib as ql

from mhw_xl.core.curves.interpolation import INTERPOLATIONS
from mhw_xl.udfs import MHW_BOOTSTRAP, MHW_DISCOUNT, MHW_FRA, MHW_FUTURE, MHW_SWAP
from tests.support.markets import MODEL, ORE_DATES, PAPER, WITH_3M, message, one, ore, records, serial
from tests.support.quantlib import ACT360, ACT365, TARGET, Desk

NAMES = {12: "OIS", 6: "EURIBOR6M", 3: "EURIBOR3M"}


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize("date", [None, *ORE_DATES])
def test_curves_agree_with_quantlib_and_reprice(date, interpolation):
    market = ore(date) if date else WITH_3M
    table, desk = market.curves(f"interpolation={interpolation}"), Desk(market, interpolation)
    assert max(abs(row["Repricing error"]) for row in records(table) if row["Instrument"]) < 1e-12
    days = [desk.today + days for days in (0, 1, 3, 9, 40, *range(100, 24000, 97))]
    for months, curve in desk.curves.items():
        found = MHW_DISCOUNT(table, [[float(day.serialNumber()) for day in days]], NAMES[months])[0]
        # Past the last node QuantLib takes the forward from a finite difference.
        inside = sum(day <= curve.maxDate() for day in days)
        assert found[:inside] == pytest.approx([curve.discount(day) for day in days[:inside]], abs=1e-11)
        assert found == pytest.approx([curve.discount(day) for day in days], abs=1e-9)


def test_a_payment_lag_agrees_with_quantlib():
    table, desk = PAPER.curves("payment_lag=2"), Desk(PAPER, payment_lag=2)
    for row in records(table)[1:19]:
        assert row["Discount factor"] == pytest.approx(desk.discount(ql.Date(int(row["Date"]))), abs=1e-9)
    assert abs(table[19][3] - PAPER.curves()[19][3]) > 1e-7


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_the_table_alone_reprices_the_swaps(interpolation):
    table = PAPER.curves(f"interpolation={interpolation}")
    swaps = PAPER.ibor[4:]
    rates = MHW_SWAP(table, "spot", [[label for label, _ in swaps]], "ATM", "payer", 1, "forward")[0]
    assert rates == pytest.approx([rate for _, rate in swaps], abs=1e-15)


def test_zero_and_forward_rates(curves):
    desk = Desk(PAPER)
    day = TARGET.advance(desk.spot, ql.Period("4y"))
    [row] = records(MHW_DISCOUNT(curves, "4y", "Euribor 6m", "all"))
    assert row["date"] == day.serialNumber()
    assert row["zero_rate"] == pytest.approx(desk.curves[6].zeroRate(day, ACT365, ql.Continuous).rate(), abs=1e-13)
    forward = desk.curves[6].forwardRate(day, TARGET.advance(day, ql.Period("6m")), ACT360, ql.Simple).rate()
    assert row["forward"] == pytest.approx(forward, abs=1e-12)


def test_with_a_model_the_convexity_comes_out():
    table = WITH_3M.curves("a=0.1331; sigma=0.0127; gamma=0.5")
    assert one(MHW_FUTURE(table, MODEL, "Z16")) == pytest.approx(100.015, abs=1e-11)
    assert one(MHW_FRA(table, MODEL, "3x9")) == pytest.approx(0.00043, abs=1e-14)
    row = next(row for row in records(table) if row["Instrument"] == "Z16")
    assert row["Status"] == "used, convexity removed" and row["Quote"] == 100.015
    assert row["Convexity"] == pytest.approx(one(MHW_FUTURE(table, MODEL, "Z16", "convexity")), abs=1e-14)


def test_without_one_the_table_says_that_it_is_neglected():
    table = WITH_3M.curves()
    assert one(MHW_FUTURE(table, MODEL, "Z16", "forward")) == pytest.approx(-0.00015, abs=1e-14)
    assert {row["Status"] for row in records(table) if row["Instrument"] in ("Z16", "3x9")} == {
        "used, convexity neglected"
    }
    assert "all three" in message(MHW_BOOTSTRAP(PAPER.date, PAPER.ois, PAPER.ibor, None, "sigma=1%"))


@pytest.mark.parametrize(("fra", "swap"), [("6x12", "1y"), ("18x24", "2y")])
def test_a_fra_wins_over_a_swap_that_ends_with_it(fra, swap):
    table = replace(PAPER, ibor=[*PAPER.ibor, [fra, 0.0009]]).curves()
    rows = {row["Instrument"]: row for row in records(table) if row["Curve"] == "EURIBOR6M"}
    assert rows[swap]["Status"].startswith("unused") and rows[fra]["Status"].startswith("used")
    assert one(MHW_FRA(table, MODEL, fra, "forward")) == pytest.approx(0.0009, abs=1e-14)
    par = one(MHW_SWAP(table, "spot", swap, "ATM", "payer", 1, "forward"))
    assert rows[swap]["Repricing error"] == pytest.approx(par - dict(PAPER.ibor)[swap], abs=1e-15)
    assert abs(rows[swap]["Repricing error"]) > 1e-5


@pytest.mark.parametrize(
    ("date", "spot"),
    [
        ("2025-02-26", "2025-02-28"),
        ("2026-06-20", "2026-06-23"),
        ("2026-04-03", "2026-04-08"),
        ("2019-12-24", "2019-12-30"),
    ],
)
def test_awkward_value_dates_need_no_fixing_history(date, spot):
    table = replace(PAPER, date=date, ois=[["O/N", -0.0013], ["T/N", -0.0013], *PAPER.ois]).curves()
    [swap] = records(MHW_SWAP(table, "spot", "10y", 0.01016, "payer", 1, "all"))
    assert swap["start"] == serial(spot) and swap["price"] == pytest.approx(0, abs=1e-14)
    overnight, tomorrow = records(table)[1:3]
    assert tomorrow["Date"] == serial(spot)
    assert overnight["Discount factor"] == pytest.approx(
        1 / (1 - 0.0013 * (overnight["Date"] - serial(date)) / 360), abs=1e-15
    )


def test_the_end_of_month_rule():
    dates = {row["Date"] for row in records(replace(PAPER, date="2025-02-26").curves()) if row["Instrument"] == "6m"}
    assert dates == {serial("2025-08-29")}


def test_a_curve_needs_no_fixing():
    table = replace(PAPER, ibor=PAPER.ibor[1:]).curves()
    assert one(MHW_SWAP(table, "spot", "1y", "ATM", "payer", 1, "forward")) == pytest.approx(0.00044, abs=1e-15)


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_the_first_quote_that_no_curve_fits_is_named(interpolation):
    quotes = [["1y", 0.05], ["10y", 0.05], ["30y", 0.05], ["31y", 0.069], ["40y", 0.069], ["50y", 0.069]]
    text = message(MHW_BOOTSTRAP(PAPER.date, quotes, PAPER.ibor, None, f"interpolation={interpolation}"))
    assert text.startswith("ois_quotes row 4 (31y): no curve fits")


def test_five_hundred_quotes_build_and_one_more_is_refused():
    quotes = [[f"{months}m", 0.01 + months * 1e-5] for months in range(1, 502)]
    table = replace(PAPER, ois=quotes[:500]).curves("interpolation=cubic")
    assert max(abs(row[6]) for row in table[2:502]) < 1e-12
    assert "limit is 500" in message(MHW_BOOTSTRAP(PAPER.date, quotes, PAPER.ibor))


@pytest.mark.parametrize(("end", "status"), [("2016-09-21", "unused"), ("2016-09-22", "used")])
def test_a_swap_gives_way_to_a_fra_that_ends_within_a_week(end, status):
    """The 1y swap ends on 2016-09-14."""
    table = replace(PAPER, ibor=[*PAPER.ibor, [f"2016-03-21 to {end}", 0.0005]]).curves()
    [swap] = [row for row in records(table) if (row["Curve"], row["Instrument"]) == ("EURIBOR6M", "1y")]
    assert swap["Status"].startswith(status)
