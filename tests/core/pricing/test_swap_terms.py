"""Random swaps across all the terms, against QuantLib's coupons."""

import numpy as np
import pytest

from mhw_xl.udfs import MHW_BOOK, MHW_CASHFLOWS, MHW_SWAP
from tests.support.confirmations import Screen, as_table, cell, day, payments, present_value, random_terms
from tests.support.markets import one, records
from tests.support.payoffs import black_floorlet
from tests.support.quantlib import MF, TARGET

MODEL = [0.04, 0.009, 0.35]
CENT = 0.005
SCREENS = {
    "all curves": {"today": "2025-06-02"},
    "a payment lag": {"today": "2024-12-30", "lag": 2},
    "no 3m curve": {"today": "2025-04-22", "indices": ("ois", "6m"), "lag": 1},
    "no 6m curve, on a Saturday": {"today": "2025-03-01", "indices": ("ois", "3m")},
}


def random_dates(random, today):
    start = TARGET.adjust(today + int(random.integers(-700, 400)))
    tenor, end = f"{random.choice([27, 30, 36, 41, 48, 60, 84])}m", start + int(random.integers(800, 2500))
    code = f"{random.choice(list('HMUZ'))}{random.integers(26, 29)}"
    roll = int(random.integers(1, 31))
    on_roll = [TARGET.adjust(date - date.dayOfMonth() + roll, MF) for date in (day("2024-10-01"), day("2030-01-01"))]
    return [
        {"start": start, "tenor": tenor},
        {"start": start, "tenor": end},
        {"start": start, "tenor": TARGET.adjust(end)},
        {"start": TARGET.endOfMonth(start), "tenor": tenor},
        {"start": TARGET.endOfMonth(start), "tenor": TARGET.endOfMonth(end), "roll": "eom"},
        {"start": on_roll[0], "tenor": on_roll[1], "roll": float(roll)},
        {"start": code, "tenor": "5y", "roll": "imm"},
        {"start": code, "tenor": tenor},
    ][random.integers(8)]


def random_swaps(screen, count, seed):
    random, swaps = np.random.default_rng(seed), {}
    for number in range(count):
        swap = {"product": "swap", **random_dates(random, screen.today), "notional": 1e8}
        swap |= {"strike": round(random.uniform(-0.005, 0.05), 5), "side": str(random.choice(["payer", "receiver"]))}
        if len(screen.curves) == 3 and number % 6 == 0:
            swap |= {"product": "basis_swap", "strike": round(random.uniform(0, 0.003), 5)}
        else:
            swap["index"] = str(random.choice(list(screen.curves)))
            swap |= {"spread": round(random.uniform(-0.005, 0.01), 5)} if number % 2 else {}
        swaps[f"T{number}"] = random_terms(random, swap)
    return swaps


@pytest.mark.parametrize("name", SCREENS)
def test_every_payment_is_quantlibs_to_the_cent(name):
    screen = Screen(**SCREENS[name], history=800)
    swaps = random_swaps(screen, 80, seed=len(name))
    curves, book, fixings = screen.table(), as_table(swaps), screen.fixings_table()
    table = records(MHW_CASHFLOWS(curves, book, None, fixings))
    for priced in records(MHW_BOOK(curves, MODEL, book, None, fixings)):
        swap = swaps[priced["id"]]
        assert isinstance(priced["price"], float), priced["status"]
        rows = sorted((row for row in table if row["id"] == priced["id"]), key=lambda row: row["leg"])
        flows = sorted(payments(screen, swap), key=lambda flow: flow.leg)
        dates = [(flow.leg, *map(cell, (flow.start, flow.end, flow.payment))) for flow in flows]
        assert [(row["leg"], row["start"], row["end"], row["payment"]) for row in rows] == dates, swap
        for row, flow in zip(rows, flows, strict=True):
            expected = [flow.amount, flow.notional, present_value(screen, [flow])]
            assert [row["amount"], abs(row["notional"]), row["value"]] == pytest.approx(expected, abs=CENT), (
                flow,
                swap,
            )
            assert [row["accrual"], row["rate"]] == pytest.approx([flow.accrual, flow.rate], abs=1e-11), swap
            assert (row["status"] == "paid") == (flow.payment <= screen.today), swap
            assert flow.fixing is None or row["fixing"] == cell(flow.fixing), swap
        assert priced["price"] == pytest.approx(sum(row["value"] for row in rows), abs=CENT), swap


def test_a_floor_is_on_the_index_before_the_spread():
    screen = Screen("2025-06-02", history=800)
    swaps = {
        key: swap | {"floor": 0.029}
        for key, swap in random_swaps(screen, 50, seed=1).items()
        if swap.get("index") in ("3m", "6m")
    }
    for row in records(MHW_BOOK(screen.table(), MODEL, as_table(swaps), None, screen.fixings_table())):
        flows = [flow for flow in payments(screen, swaps[row["id"]]) if flow.payment > screen.today]
        floor = sum(black_floorlet(screen, MODEL, flow, 0.029) for flow in flows if flow.leg == "floating")
        assert row["price"] == pytest.approx(present_value(screen, flows) + floor, abs=CENT), (row, swaps[row["id"]])


def test_the_single_function_takes_the_terms_as_options_and_a_model_for_the_floor():
    screen = Screen("2025-06-02")
    terms = {"fixed_frequency": "3m", "amortisation": "annuity", "spread": 0.002, "stub": "long_last", "floor": 0.025}
    swap = {"product": "swap", "start": day("2025-09-10"), "tenor": "50m", "strike": 0.03, "side": "receiver"}
    flows = payments(screen, swap | terms | {"notional": 1e8})
    floor = sum(black_floorlet(screen, MODEL, flow, 0.025) for flow in flows if flow.leg == "floating")
    options = [list(pair) for pair in terms.items()]
    found = MHW_SWAP(screen.table(), cell(swap["start"]), "50m", 0.03, "receiver", 1e8, "price", options, MODEL)
    assert one(found) == pytest.approx(present_value(screen, flows) + floor, abs=CENT)


def test_a_basis_swaps_forward_is_the_six_month_par_rate_less_the_three_month():
    screen = Screen("2025-06-02")
    swap = {"product": "swap", "start": day("2025-09-10"), "tenor": "5y", "strike": 1.0, "side": "payer", "notional": 1}

    def par_rate(index):
        flows = payments(screen, swap | {"index": index})
        fixed, floating = ([flow for flow in flows if flow.leg == leg] for leg in ("fixed", "floating"))
        return -present_value(screen, floating) / present_value(screen, fixed)

    found = MHW_SWAP(screen.table(), cell(swap["start"]), "5y", 0.001, "payer", 1, "forward", "product=basis_swap")
    assert one(found) == pytest.approx(par_rate("6m") - par_rate("3m"), abs=1e-13)
