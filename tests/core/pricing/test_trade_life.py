"""Days on which a trade's value is easily got wrong: on 100m, with flat continuous curves."""

import pytest
import QuantLib as ql

from mhw_xl.udfs import MHW_BOOK, MHW_CASHFLOWS, MHW_RISK, MHW_SCENARIOS, MHW_SWAPTION
from tests.support import payoffs
from tests.support.confirmations import Screen, as_table, caplets, cell, day, payments, present_value
from tests.support.markets import one, records, serial
from tests.support.quantlib import MF, TARGET

MODEL = [0.03, 0.008, 0.0]


def trade(product, start, tenor, strike, side="payer", **terms):
    dates = {"start": day(start), "tenor": day(tenor) if "-" in tenor else tenor}
    return {"product": product, **dates, "strike": strike, "side": side, "notional": 1e8, **terms}


def priced(today, terms):
    [row] = records(MHW_BOOK(Screen(today, hump=0).table(), MODEL, as_table({"x": terms})))
    return row


@pytest.mark.parametrize(
    ("today", "about"), [("2025-06-11", 1_987_563), ("2025-06-12", 1_997_000), ("2025-06-13", 1_996_741)]
)
def test_a_dated_cap_keeps_its_first_caplet_on_the_day_that_its_start_is_spot(today, about):
    cap = trade("capfloor", "2025-06-16", "2027-06-16", 0.02, "cap", fixing=0.03)
    assert priced(today, cap)["price"] == pytest.approx(about, abs=500 if today == "2025-06-12" else 0.5)


@pytest.mark.parametrize("start", ["spot", "0m"])
def test_a_cap_typed_as_from_spot_leaves_its_first_caplet_out(start):
    cap, screen = trade("capfloor", "2025-06-16", "2y", 0.02, "cap"), Screen("2025-06-12", hump=0)
    expected = sum(payoffs.caplet(screen, MODEL, flow, 0.02, 1) for flow in caplets(screen, cap)[1:])
    assert priced("2025-06-12", cap | {"start": start})["price"] == pytest.approx(expected, abs=0.01)


def test_fixings_left_unchanged_over_a_payment_date_do_not_give_a_wrong_price():
    row = priced("2025-06-16", trade("swap", "2022-06-16", "2032-06-16", 0.03, fixing=0.04, next_fixing=0.03))
    if isinstance(row["price"], float):
        assert row["price"] == pytest.approx(288_282, abs=0.5)
    else:
        assert "next_fixing" in row["status"]


EXPIRED = trade("swaption", "2025-06-12", "10y", 0.02)


def test_an_exercised_swaption_is_its_swap():
    screen = Screen("2025-06-13", hump=0, history=5)
    book = as_table({"x": EXPIRED | {"exercised": day("2025-06-12")}})
    [row] = records(MHW_BOOK(screen.table(), MODEL, book, None, screen.fixings_table()))
    assert row["price"] == pytest.approx(present_value(screen, payments(screen, EXPIRED)), abs=0.01)
    assert row["price"] > 8.9e6


def test_an_expired_swaption_is_left_out_aloud_unless_the_book_says_it_was_let_go():
    row = priced("2025-06-13", EXPIRED)
    assert row["price"] == 0 and "exercised" in row["status"]
    assert priced("2025-06-13", EXPIRED | {"exercised": "no"})["price"] == 0
    curves, live = Screen("2025-06-13", hump=0).table(), trade("swap", "2026-06-16", "5y", 0.03)
    for terms, said in (({}, True), ({"exercised": "no"}, False)):
        book = as_table({"live": live, "T77": EXPIRED | terms})
        for table in (MHW_RISK(curves, MODEL, book), MHW_SCENARIOS(curves, MODEL, book, [[0.0, 10.0]])):
            assert len(records(table)) > 1 and ("T77" in str(table[-1])) == said


def test_an_expiry_typed_as_a_saturday_is_alive_on_the_monday():
    swaption = trade("swaption", "2025-06-14", "10y", 0.02)
    assert priced("2025-06-16", swaption)["price"] == pytest.approx(9_114_489, abs=0.5)
    saturday, monday = (
        priced("2025-06-16", trade("bermudan", date, "10y", 0.0))["price"] for date in ("2025-06-14", "2025-06-16")
    )
    assert saturday == monday >= priced("2025-06-16", swaption | {"strike": 0.0})["price"] - 0.01


def test_a_three_month_stub_takes_the_three_month_rate():
    swap = trade("swap", "2025-09-16", "2030-12-16", 0.03)
    assert priced("2025-06-02", swap)["price"] == pytest.approx(161_908, abs=0.5)


def test_a_swap_from_the_28th_to_the_28th_rolls_on_the_28th():
    swap = trade("swap", "2024-06-28", "2031-06-28", 0.03)
    rows = records(MHW_CASHFLOWS(Screen("2024-06-03", hump=0).table(), as_table({"x": swap})))
    dates = ql.Schedule(
        swap["start"], swap["tenor"], ql.Period("6m"), TARGET, MF, MF, ql.DateGeneration.Backward, False
    )
    assert [row["end"] for row in rows if row["leg"] == "floating"] == [cell(date) for date in dates][1:]


def test_an_expiry_has_no_end_of_month_rule():
    curves = Screen("2025-02-28", hump=0).table()
    assert one(MHW_SWAPTION(curves, MODEL, "1m", "5y", 0.03, "payer", 1, "expiry")) == serial("2025-03-28")


OVERNIGHT = trade("swap", "2025-03-04", "1y", 0.025, index="ois")


def test_an_overnight_swaps_own_fixing_is_its_rate_compounded_so_far():
    screen = Screen("2025-06-02", history=100)
    so_far = ql.OvernightIndexedCoupon(screen.today, 1.0, OVERNIGHT["start"], screen.today, screen.indices["ois"])
    [row] = records(MHW_BOOK(screen.table(), MODEL, as_table({"x": OVERNIGHT | {"fixing": so_far.rate()}})))
    assert row["price"] == pytest.approx(present_value(screen, payments(screen, OVERNIGHT)), abs=0.01)


def test_the_first_overnight_rate_that_is_missing_is_named():
    screen = Screen("2025-06-02", history=100)
    fixings = [row for row in screen.fixings_table() if row[0] not in (serial("2025-04-09"), serial("2025-05-06"))]
    [row] = records(MHW_BOOK(screen.table(), MODEL, as_table({"x": OVERNIGHT}), None, fixings))
    assert "none for 2025-04-09" in row["status"]


def test_a_euribor_that_fixes_today_is_taken_from_the_table_if_it_is_there():
    screen, swap = Screen("2025-06-02"), trade("swap", "2025-06-04", "2y", 0.03)
    flows = [
        flow._replace(rate=0.04) if flow.fixing and flow.fixing == screen.today else flow
        for flow in payments(screen, swap)
    ]
    fixings = [["Date", "Euribor 6m"], [cell(screen.today), 0.04]]
    [row] = records(MHW_BOOK(screen.table(), MODEL, as_table({"x": swap}), None, fixings))
    assert row["price"] == pytest.approx(present_value(screen, flows), abs=0.01)


@pytest.mark.parametrize("today", ["2025-06-03", "2025-06-06"])
def test_theta_is_the_next_business_days_price_if_the_forwards_come_true(today):
    """σ changes on fixed dates, which are nearer tomorrow."""
    model = [["a", 0.03], ["sigma", "piecewise"], ["gamma", 0.4]]
    model += [["sigma until 2026-01-15", 0.014], ["sigma until 2030-01-15", 0.006]]
    products = {"swap": "payer", "swaption": "receiver", "bermudan": "payer", "capfloor": "cap"}
    screen = Screen(today)
    book = as_table({name: trade(name, "2026-09-15", "4y", 0.03, side) for name, side in products.items()})
    now, then = (
        records(MHW_BOOK(screen.table(date), model, book, "measures=theta"))
        for date in (screen.today, TARGET.advance(screen.today, 1, ql.Days))
    )
    changes = [after["price"] - before["price"] for before, after in zip(now, then, strict=True)]
    assert [row["theta"] for row in now] == pytest.approx(changes, abs=0.01)
