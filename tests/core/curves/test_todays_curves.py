"""Curves from a 3s6s basis, from OIS between meetings, and from OIS alone."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mhw_xl.core.curves.interpolation import INTERPOLATIONS
from mhw_xl.udfs import MHW_BOOK, MHW_BOOTSTRAP, MHW_DISCOUNT, MHW_RISK, MHW_SWAP
from tests.support.markets import MODEL, PAPER, WITH_3M, message, one, ore, records
from tests.support.quantlib import Desk
from tests.support.slow import slow_except

NAMES = {12: "OIS", 6: "EURIBOR6M", 3: "EURIBOR3M"}
FIELDS = {"OIS": "ois", "EURIBOR6M": "ibor", "EURIBOR3M": "ibor3m"}
BASIS = [["2y 3s6s", 0.0011], ["3y 3s6s", 0.0012], ["5y 3s6s", 0.0013], ["7y 3s6s", 0.0012], ["12y 3s6s", 0.0010]]
MEETINGS = ["2015-10-28", "2015-12-09", "2016-01-27", "2016-03-16", "2016-04-27"]
DATED = [[f"{start} to {end}", -0.0014 - 0.0001 * at] for at, (start, end) in enumerate(pairwise(MEETINGS))]
MARKETS = {
    "3m from 6m": lambda: replace(WITH_3M, ibor3m=[*WITH_3M.ibor3m[:7], *BASIS]),
    "6m from 3m": lambda: replace(WITH_3M, ibor=[*PAPER.ibor[:4], *BASIS]),
    "meetings": lambda: replace(WITH_3M, ois=[PAPER.ois[0], ["spot to 2015-10-28", -0.00135], *DATED, *PAPER.ois[6:]]),
    "ore_2023-01-31": lambda: ore("2023-01-31", with_3m=True),
    "ore_2024-06-10": lambda: ore("2024-06-10"),
}
EACH_FROM_THE_OTHER = replace(
    WITH_3M,
    ibor=[*PAPER.ibor[:4], *BASIS[:2], ["5y", 0.0039], ["7y", 0.0065], ["12y", 0.0118]],
    ibor3m=[*WITH_3M.ibor3m[:9], *BASIS[2:]],
)
TRADES = [
    ["id", "product", "start", "tenor", "strike", "side", "notional", "index"],
    ["6m", "swap", "3m", "8y", 0.01, "payer", 1e6, "6m"],
    ["3m", "swap", "1m", "6y", 0.02, "receiver", 1e6, "3m"],
    ["short", "swap", "spot", "6m", 0.2, "receiver", 1e6, "3m"],
    ["option", "swaption", "2y", "9y", 0.02, "payer", 1e6, "3m"],
]


def par_rate(table, tenor, index):
    return one(MHW_SWAP(table, "spot", tenor, "ATM", "payer", 1, "forward", f"index={index}"))


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize("name", MARKETS)
def test_they_reprice_and_agree_with_quantlib(name, interpolation):
    market = MARKETS[name]()
    table = market.curves(f"interpolation={interpolation}")
    rows = [row for row in records(table) if row["Instrument"]]
    used = {(row["Curve"], row["Instrument"]) for row in rows if row["Status"].startswith("used")}
    assert len(rows) - len(used) <= 1 and len(rows) == sum(len(getattr(market, field)) for field in FIELDS.values())
    assert max(abs(row["Repricing error"]) for row in rows if (row["Curve"], row["Instrument"]) in used) < 1e-12
    kept = {field: [q for q in getattr(market, field) if (curve, q[0]) in used] for curve, field in FIELDS.items()}
    desk = Desk(replace(market, **kept), interpolation)
    for months, curve in desk.curves.items():
        days = [
            day
            for day in (desk.today + n for n in (*range(1, 400, 9), *range(400, 22000, 97)))
            if day <= curve.maxDate()
        ]
        found = MHW_DISCOUNT(table, [[float(day.serialNumber()) for day in days]], NAMES[months])[0]
        assert found == pytest.approx([curve.discount(day) for day in days], abs=1e-11)


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_two_curves_that_each_stand_on_the_other(interpolation):
    table = EACH_FROM_THE_OTHER.curves(f"interpolation={interpolation}")
    for label, basis in BASIS:
        tenor = label.split()[0]
        assert par_rate(table, tenor, "6m") - par_rate(table, tenor, "3m") == pytest.approx(basis, abs=1e-14)
    assert [par_rate(table, "3y", "3m"), par_rate(table, "7y", "6m")] == pytest.approx([0.0005, 0.0065], abs=1e-14)


@pytest.mark.parametrize("name", [*slow_except(MARKETS, "3m from 6m", "6m from 3m", "meetings"), "each from the other"])
def test_their_risk_is_a_bump_of_each_quote(name):
    market = MARKETS.get(name, lambda: EACH_FROM_THE_OTHER)()

    def prices(row, size):
        field, label = FIELDS[row["Curve"]], row["Instrument"]
        step = -0.01 * size if label[0].isupper() else 1e-4 * size
        moved = replace(
            market, **{field: [[own, rate + step * (own == label)] for own, rate in getattr(market, field)]}
        )
        return np.array([trade["price"] for trade in records(MHW_BOOK(moved.curves(), MODEL, TRADES))])

    rows = [
        row for row in records(MHW_RISK(market.curves(), MODEL, TRADES, None, "by=trade")) if row["Curve"] in FIELDS
    ]
    bumps = np.array([(prices(row, 0.1) - prices(row, -0.1)) / 0.2 for row in rows])
    found = np.array([[row[trade[0]] for trade in TRADES[1:]] for row in rows])
    assert np.abs(found - bumps).max() < 1e-6 * np.abs(bumps).max()
    assert any(abs(row["Risk"]) > 0.01 for row in rows if " " in row["Instrument"])


@pytest.mark.parametrize("name", ["3m from 6m", "6m from 3m"])
def test_a_basis_is_hedged_by_its_two_swaps(name):
    table = MARKETS[name]().curves()
    legs = [
        ["6", "swap", "spot", "5y", "ATM", "payer", 1e7, "6m"],
        ["3", "swap", "spot", "5y", "ATM", "receiver", 1e7, "3m"],
    ]
    rows = [row for row in records(MHW_RISK(table, MODEL, [TRADES[0], *legs])) if abs(row["Risk"]) > 1e-6]
    assert [(row["Instrument"], round(row["Hedge"], 3)) for row in rows] == [("5y 3s6s", -1e7)]


def test_ois_alone_and_ois_with_3m():
    whole = WITH_3M.curves()
    for ibor3m, absent in ((None, "EURIBOR"), (WITH_3M.ibor3m, "EURIBOR6M")):
        table = MHW_BOOTSTRAP(PAPER.date, PAPER.ois, None, ibor3m)
        assert table == [row for row in whole if not row[0].startswith(absent)]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"ibor": [*PAPER.ibor[:4], *BASIS], "ibor3m": None}, "Give EURIBOR3M quotes too"),
        ({"ibor3m": [["3m", 0.0], ["30y 3s6s", 0.001]]}, "EURIBOR6M has no rate of its own out to 2045"),
        ({"ibor": [*PAPER.ibor[:4], *BASIS], "ibor3m": [["3m", 0.0], *BASIS]}, "has no rate of its own"),
        ({"ibor3m": [["3m", 0.0], ["5y 3s6s", "250bp"]]}, "250 bp is over 100 bp"),
        ({"ois": [["2015-09-09 to 2015-10-28", -0.001], *PAPER.ois[6:]]}, "it started before 2015-09-10"),
        ({"ois": [["2015-12-09 to 2015-10-28", -0.001], *PAPER.ois[6:]]}, "does not end after it starts"),
        ({"ibor": [["2015-12-09 to 2016-03-09", 0.001], *PAPER.ibor[4:]]}, "6 months"),
    ],
)
def test_what_is_refused(changes, said):
    market = replace(WITH_3M, **changes)
    assert said in message(MHW_BOOTSTRAP(market.date, market.ois, market.ibor, market.ibor3m))
