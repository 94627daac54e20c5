"""Vanillas from the surface: every quote comes back, and what lies between follows the stated rules."""

import math
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import QuantLib as ql
from scipy.interpolate import CubicSpline

from mhw_xl.udfs import MHW_CAPFLOOR, MHW_CAPFLOOR_FROM_VOL, MHW_FUTURE, MHW_SWAP, MHW_SWAPTION
from tests.support.markets import across, made_up, one
from tests.support.quantlib import Desk
from tests.support.surfaces import MODEL, OFFSETS, Broker, broker, cap_grid, small, smile_of

VOL = 1e-7  # 0.001 bp
BLACK = "vol_type=lognormal; shift=2%"


def swaption_quotes(screen):
    """Expiry, tenor, offset in basis points and vol."""
    quotes = [(expiry, tenor, 0.0, vol) for expiry, tenor, vol in screen.market.vols]
    for node, *vols in (screen.smile or [])[1:]:
        expiry, tenor = re.findall(r"\d+[a-z]", node)
        quotes += [
            (expiry, tenor, float(label[:-2]), vol) for label, vol in zip(screen.smile[0][1:], vols, strict=True)
        ]
    return quotes


def check_swaptions(screen, formula):
    """Prices against `formula`, on QuantLib's forward and annuity. Gives each quote with its normal vol as marked."""
    marked, desk, quotes = screen.marked(), Desk(screen.market), swaption_quotes(screen)

    @cache
    def swap(expiry, tenor, months):
        date, start, end = desk.swaption_dates(expiry, tenor)
        found = desk.swap(start, end, 0.0, "receiver", months)
        return found.fairRate(), 1e4 * found.fixedLegBPS(), desk.time(date)

    found = []
    for months in (3, 6):
        own = [quote for quote in quotes if (quote[1] == "1y" and bool(screen.market.ibor3m)) == (months == 3)]
        if not own:
            continue
        terms = [[expiry, tenor, f"ATM{x:+g}", "payer" if x > 0 else "receiver"] for expiry, tenor, x, _ in own]
        columns = [[[cell] for cell in column] for column in across(terms)]
        prices, vols = (
            np.ravel(MHW_SWAPTION(*marked, *columns, 1.0, measure, f"index={months}m"))
            for measure in ("price", "normal_vol")
        )
        for (expiry, tenor, x, vol), price in zip(own, prices, strict=True):
            forward, annuity, time = swap(expiry, tenor, months)
            kind = ql.Option.Call if x > 0 else ql.Option.Put
            expected = formula(kind, forward + x * 1e-4, forward, vol * math.sqrt(time), annuity)
            assert price == pytest.approx(expected, abs=1e-10), (expiry, tenor, x)
        found += zip(own, vols, strict=True)
    return found


@pytest.mark.parametrize("name", ["made_up", "paper", "2016-02-05", "2023-01-31", "2024-06-10"])
def test_every_swaption_quote_comes_back(name):
    for quote, vol in check_swaptions(broker(name), ql.bachelierBlackFormula):
        assert vol == pytest.approx(quote[3], abs=VOL), quote


def check_caps(screen, engine):
    """Caps and floors against QuantLib's at the flat vol. Gives each quoted vol with the normal vol as marked."""
    marked, desk, found = screen.marked(), Desk(screen.market), []
    for maturity, *vols in screen.caps[1:]:
        for label, vol in zip(screen.caps[0][1:], vols, strict=True):
            [prices], [[strike, _]], [[marked_vol, _]] = (
                MHW_CAPFLOOR(*marked, "spot", maturity, label.split()[0], [["cap", "floor"]], 1.0, measure)
                for measure in ("price", "strike", "normal_vol")
            )
            for side, price in zip(("cap", "floor"), prices, strict=True):
                cap = desk.cap("0m", maturity, strike, side)
                cap.setPricingEngine(engine(desk.curves[12], ql.QuoteHandle(ql.SimpleQuote(vol))))
                assert price == pytest.approx(cap.NPV(), abs=1e-10), (maturity, label)
            found.append((vol, marked_vol))
    return found


@pytest.mark.parametrize("name", ["made_up", "2016-02-05", ("ATM",), ("ATM", 0.01, 0.02, 0.04)], ids=str)
def test_every_cap_quote_comes_back(name):
    screen = broker(name) if isinstance(name, str) else replace(small(), caps=cap_grid(name))
    quoted, found = across(check_caps(screen, ql.BachelierCapFloorEngine))
    assert found == pytest.approx(quoted, abs=VOL)


def test_shifted_black_quotes_come_back():
    vols = [[expiry, tenor, round(22 * vol, 5)] for expiry, tenor, vol in small().market.vols]
    screen = Broker(small().with_vols(vols).market, smile_of(vols, 15, False), cap_grid(level=0.2, scale=10), BLACK)
    assert len(check_swaptions(screen, lambda *terms: ql.blackFormula(*terms, 0.02))) == 63
    check_caps(screen, lambda curve, vol: ql.BlackCapFloorEngine(curve, vol, ql.Actual365Fixed(), 0.02))


def vol_at(marked, expiry, tenor, offset=0.0):
    return one(MHW_SWAPTION(*marked, expiry, tenor, f"ATM{offset:+.4f}bp", "payer", 1.0, "normal_vol"))


def test_spreads_are_the_same_smile_as_vols():
    market = small().market
    as_vols, as_spreads = (
        Broker(market, smile_of(market.vols, as_spreads=bool(options)), None, options).marked()
        for options in (None, "smile=spreads")
    )
    for point in [("1y", "5y", 50), ("3y", "7y", -130), ("15y", "2y", 320)]:
        assert vol_at(as_spreads, *point) == pytest.approx(vol_at(as_vols, *point), abs=1e-12)
        assert abs(vol_at(as_spreads, *point) - vol_at(as_spreads, *point[:2])) > 1e-5


SPARSE = [["1y", "2y", 0.006], ["1y", "10y", 0.008], ["3y", "4y", 0.009], ["3y", "6y", 0.010]]
SHARE = 366 / 730  # from 2024-01-31 to 2025-01-31, and on to 2026-01-30


@pytest.mark.parametrize(
    ("expiry", "tenor", "vol"),
    [
        ("1y", "4y", 0.0065),
        ("3y", "54m", 0.00925),
        ("2y", "5y", (1 - SHARE) * 0.00675 + SHARE * 0.0095),
        ("2y", "8y", (1 - SHARE) * 0.0075 + SHARE * 0.010),
        ("1m", "6y", 0.007),
        ("1m", "1y", 0.006),
        ("20y", "20y", 0.010),
    ],
)
def test_atm_vols_are_linear_in_tenor_then_in_expiry_and_flat_outside(expiry, tenor, vol):
    assert vol_at(Broker(replace(made_up(), vols=SPARSE)).marked(), expiry, tenor) == pytest.approx(vol, abs=1e-11)


def test_across_offsets_it_is_a_natural_spline_that_levels_off_with_no_kink():
    smile = smile_of([SPARSE[0], SPARSE[2]])
    marked = Broker(replace(made_up(), vols=SPARSE), smile, None, "smile=spreads").marked()
    near, far = (np.insert(row[1:], 3, 0.0) for row in smile[1:])
    spline = CubicSpline(sorted([0, *OFFSETS]), (1 - SHARE) * near + SHARE * far, bc_type="natural")
    atm = vol_at(marked, "2y", "5y")
    for offset in (-500, -230, -170, -20, 10, 75, 199, 260, 600):
        edge = np.clip(offset, -200, 200)
        expected = spline(edge) + spline(edge, 1) * 200 * math.tanh((offset - edge) / 200)
        assert vol_at(marked, "2y", "5y", offset) - atm == pytest.approx(expected, abs=1e-11)
    for knot in (0, *OFFSETS):
        left, right = np.diff([vol_at(marked, "2y", "5y", knot + step) for step in (-0.01, 0, 0.01)]) / 0.01
        assert left == pytest.approx(right, abs=1e-9)  # slopes reach 1e-5


def test_caplets_between_two_maturities_share_a_vol():
    marked = small().marked()
    starts = [[f"{months}m" for months in range(36, 72, 6)]]
    [vols] = MHW_CAPFLOOR(*marked, starts, "6m", 0.03, "cap", 1.0, "normal_vol")
    assert vols == pytest.approx([vols[0]] * 4 + [vols[4]] * 2, abs=1e-11) and vols[0] - vols[4] > 1e-4
    flat = {row[0]: row[3] for row in small().caps[1:]}
    three, five = (one(MHW_CAPFLOOR_FROM_VOL(marked[0], flat[end], "spot", end, 0.03, "cap")) for end in ("3y", "5y"))
    assert one(MHW_CAPFLOOR_FROM_VOL(marked[0], vols[0], "3y", "2y", 0.03, "cap")) == pytest.approx(five - three)


def test_what_the_surface_does_not_quote_takes_the_model():
    curves, surface = replace(small(), caps=None).marked()
    cap = ("spot", "5y", 0.03, "cap")
    assert MHW_CAPFLOOR(curves, surface, *cap) == MHW_CAPFLOOR(curves, MODEL, *cap)
    assert "priced by the model" in MHW_CAPFLOOR(curves, surface, *cap, 1.0, "status")[0][0]
    assert one(MHW_FUTURE(curves, surface, "Z25")) == one(MHW_FUTURE(curves, MODEL, "Z25"))


@pytest.mark.parametrize(("side", "sign"), [("payer", 1), ("receiver", -1)])
def test_a_swaps_floor_is_held_by_its_payer(side, sign):
    curves, surface = small().marked()
    floored, plain = (
        one(MHW_SWAP(curves, "1y", "6y", 0.03, side, 1.0, "price", options, surface)) for options in ("floor=2%", None)
    )
    assert floored - plain == pytest.approx(sign * one(MHW_CAPFLOOR(curves, surface, "1y", "6y", 0.02, "floor")))
