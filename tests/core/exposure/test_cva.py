"""MHW_XVA's CVA against the sum over every day, and its trades against the set without them."""

import numpy as np
import pytest

from tests.support.exposure_paths import World
from tests.support.exposure_simulation import cva
from tests.support.netting_sets import MIXED, book, exposure, random_swaps, trade, xva
from tests.support.slow import slow, slow_except

MODEL = (0.03, 0.008, 0.5)
MARGINED = {"threshold": 0, "margin_period": 14}
SHORT = book(trade("swap", "2025-06-04", "1y", 0.029, "receiver"))
# They are short, since every day is computed.
SETS = {
    "a mixed book": (random_swaps(8, longest=4), {}),
    "a hedged pair": (book(*SHORT.values(), trade("swap", "2025-09-04", "1y", 0.029, "payer")), {}),
    "a swap far out of the money": (book(trade("swap", "2025-06-04", "3y", 0.04, "payer")), {}),
    "collateral": (book(trade("swap", "2025-01-06", "1y", 0.029, "receiver", index="3m")), MARGINED),
    "a sold swaption": (book(trade("swaption", "2025-10-02", "1y", 0.03, "payer", position="sold")), {}),
    "a cash swaption": (book(trade("swaption", "2026-03-02", "5y", 0.03, "payer", settlement="par_yield")), {}),
}


def daily_cva(world, trades, **collateral):
    days = np.arange(world.today + 1, exposure(world, trades, **collateral)["Date"][-1] + 10)
    parts = np.array_split(days, len(days) // 400 + 1)
    return cva(
        world.today, days, np.concatenate([exposure(world, trades, part, **collateral)["EPE"] for part in parts])
    )


@pytest.mark.parametrize("name", slow_except(SETS, "a hedged pair", "a swap far out of the money"))
def test_refining_the_default_dates_to_every_day_moves_cva_by_under_half_a_percent(screen, name):
    world, (trades, collateral) = World(screen, *MODEL), SETS[name]
    refined, table = daily_cva(world, trades, **collateral), exposure(world, trades, **collateral)
    assert xva(world, trades, **collateral)[0]["CVA"] == pytest.approx(refined, rel=0.005)
    assert cva(world.today, table["Date"][1:], table["EPE"][1:]) == pytest.approx(refined, rel=0.005)


@pytest.mark.parametrize(
    ("trades", "collateral"),
    [
        (dict(list(MIXED.items())[:4]), {}),
        slow(SHORT | {"O": trade("swaption", "2026-03-02", "2y", 0.03, "payer")}, {}),
        slow(SHORT | {"S": trade("swap", "2025-06-04", "2y", 0.03, "payer", 4e6)}, MARGINED),
    ],
    ids=["swaps", "options", "collateral"],
)
def test_a_trades_change_is_what_removing_it_does(screen, trades, collateral):
    world = World(screen, *MODEL)
    whole = xva(world, trades, **collateral)[0]["CVA"]
    rows = [row for row in xva(world, trades, "by=trade", **collateral) if row["id"] in trades]
    assert [row["id"] for row in rows] == list(trades)
    assert sum(row["CVA share"] for row in rows) == pytest.approx(whole, rel=1e-9)
    for row in rows:
        rest = xva(world, {key: each for key, each in trades.items() if key != row["id"]}, **collateral)[0]["CVA"]
        assert whole + row["CVA change if removed"] == pytest.approx(rest, abs=0.005 * max(whole, rest)), row


@pytest.mark.parametrize(("tenor", "collateral"), [("3y", {}), ("3m", MARGINED)], ids=["the integral", "the paths"])
def test_a_trades_share_is_the_slope_of_cva_in_its_size(screen, tenor, collateral, request):
    """Shares are scaled to add up, so their sum says nothing. With no threshold each is a derivative, by Euler."""
    world = World(screen, *MODEL)

    def pair(size):
        return book(
            trade("swap", "2025-05-07", tenor, 0.028, "receiver", 1e7 * size, index="3m"),
            trade("swap", "2025-06-18", tenor, 0.026, "payer", 6e6, index="3m"),
        )

    def shares():
        return [row["CVA share"] for row in xva(world, pair(1), "by=trade", **collateral)]

    up, down = (xva(world, pair(size), **collateral)[0]["CVA"] for size in (1.01, 0.99))
    whole, slope = (up + down) / 2, (up - down) / 0.02
    assert shares() == pytest.approx([slope, whole - slope], abs=1e-3 * whole)
    request.getfixturevalue("unreconciled")
    assert shares() == pytest.approx([slope, whole - slope], abs=1e-3 * whole)
