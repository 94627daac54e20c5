"""MHW_EXPOSURE against a simulation that revalues every trade on every path."""

from itertools import cycle, product

import numpy as np
import pytest

from mhw_xl.udfs import MHW_BOOK
from tests.support.confirmations import as_table, day
from tests.support.exposure_paths import World
from tests.support.exposure_simulation import Estimate, cva, simulate
from tests.support.markets import records
from tests.support.netting_sets import LONE, MIXED, OPTIONS, SWAPS, book, exposure, trade
from tests.support.slow import slow_except

MODELS = {
    "γ = 0": (0.1331, 0.0127, 0.0),
    "γ = 0.5": (0.03, 0.008, 0.5),
    "γ = 1": (0.05, 0.009, 1.0),
}
OTHER_MODELS = {
    "a = 0": (0.0, 0.007, 0.3),
    "a < 0": (-0.04, 0.005, 0.6),
    "piecewise σ": (0.04, [(day("2026-06-02"), 0.012), (day("2028-01-10"), 0.003), (day("2031-06-02"), 0.009)], 0.4),
}
# Among them a margin date before today, a fixing date, an expiry, the day after one, a payment date and a Saturday.
_DATES = "2025-06-10 2026-02-17 2027-06-02 2028-06-02 2028-06-05 2029-06-04 2030-10-19 2032-03-10"
DATES = [day(date).serialNumber() for date in _DATES.split()]
COLLATERAL = {
    "a lone swap": (LONE, 0, 14),
    "a lone swap, with a threshold": (LONE, 2e5, 14),
    "a lone swap, with no margin period": (LONE, 2e5, 0),
    "a book": (MIXED, 0, 14),
    "a book, with a threshold": (MIXED, 3e5, 20),
    "€STR swaps": (SWAPS["€STR swaps"], 0, 14),
    "a swaption": (OPTIONS["a bought swaption"], 0, 14),
    "a Bermudan, with a threshold": (OPTIONS["a Bermudan"], 1e5, 14),
}


def check_profile(found, simulated, limits):
    """Each limit is a share of the peak. Four standard errors also pass, but may not be far more than the limit."""
    for name, limit in limits.items():
        expected = simulated[name]
        peak = expected.mean.max()
        assert expected.noise.max() <= 5 * limit * peak, name
        assert (np.abs(found[name] - expected.mean) <= np.maximum(limit * peak, 4 * expected.noise)).all(), name


def check_swaps(world, trades, dates=DATES, **options):
    limits = {"EPE": 1e-4, "ENE": 1e-4, "EE": 1e-4, "PFE": 2e-3}
    check_profile(exposure(world, trades, dates, **options), simulate(world, trades, dates, **options), limits)


def check_cva(world, trades, points=4096, **collateral):
    found = exposure(world, trades, DATES, **collateral)
    simulated = simulate(world, trades, DATES, points=points, **collateral)
    expected = Estimate(cva(world.today, DATES, simulated["EPE"].samples))
    assert expected.noise < 0.0006 * expected.mean
    assert cva(world.today, DATES, found["EPE"]) == pytest.approx(expected.mean, rel=0.002)
    for names, limit in [(("EPE", "ENE"), 0.005), (("PFE",), 0.02)]:
        peak = max(simulated[name].mean.max() for name in names)
        for name in names:
            assert found[name] == pytest.approx(simulated[name].mean, abs=limit * peak), name


@pytest.mark.parametrize("name", ["a cancellable swap", "a par-yield swaption", "a floored swap", "a straddle"])
def test_the_simulation_keeps_todays_price_until_the_first_payment(screen, name):
    world = World(screen, *MODELS["γ = 0.5"])
    rows = records(MHW_BOOK(screen.table(), world.table(), as_table(OPTIONS[name]), None, screen.fixings_table()))
    simulated = simulate(world, OPTIONS[name], [world.today + 170])
    [value] = simulated["EPE"].mean - simulated["ENE"].mean
    assert value == pytest.approx(sum(row["price"] for row in rows), abs=20)


@pytest.mark.parametrize("model", slow_except(MODELS, "γ = 0"))
@pytest.mark.parametrize("name", SWAPS)
def test_swaps_are_within_the_noise_or_a_basis_point_of_the_peak(screen, name, model):
    check_swaps(World(screen, *MODELS[model]), SWAPS[name])


def test_a_long_swap_and_another_quantile(screen):
    trades = book(trade("swap", "2025-06-04", "40y", 0.032, "receiver"))
    dates = [DATES[0] + 365 * years + 100 for years in (5, 15, 25, 38)]
    check_swaps(World(screen, *MODELS["γ = 0"]), trades, dates, quantile=0.99)


@pytest.mark.parametrize("model", slow_except(MODELS, "γ = 0.5"))
@pytest.mark.parametrize("name", OPTIONS)
def test_options_have_their_cva_within_a_fifth_of_a_percent(screen, name, model):
    points = 32768 if name == "a sold swaption" else 4096  # few paths are exercised and then turn against the holder
    check_cva(World(screen, *MODELS[model]), OPTIONS[name], points)


@pytest.mark.parametrize(
    ("name", "model"), [*product(["a lone swap"], MODELS), *zip(list(COLLATERAL)[1:], cycle(MODELS))]
)
def test_so_has_a_set_with_collateral(screen, name, model):
    trades, threshold, margin_period = COLLATERAL[name]
    check_cva(World(screen, *MODELS[model]), trades, threshold=threshold, margin_period=margin_period)


@pytest.mark.parametrize("model", OTHER_MODELS)
def test_any_mean_reversion_and_a_piecewise_sigma(screen, model):
    world = World(screen, *OTHER_MODELS[model])
    check_swaps(world, MIXED)
    check_cva(world, OPTIONS["a cancellable swap"])
    check_cva(world, LONE, threshold=0, margin_period=14)
