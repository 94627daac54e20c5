"""The four rules that hold in every table. Prices are held to QuantLib's."""

import math

import numpy as np
import pytest
import QuantLib as ql

from mhw_xl.cells.credit.names import read_credit
from mhw_xl.cells.market.curve_table import read_curves
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.udfs import (
    MHW_BOOTSTRAP,
    MHW_CAPFLOOR,
    MHW_CAPFLOOR_FROM_VOL,
    MHW_EXPOSURE,
    MHW_FIT,
    MHW_READ,
    MHW_SCENARIOS,
    MHW_SURFACE,
    MHW_SWAPTION,
)
from tests.support.markets import ERROR, MODEL, PAPER, WITH_3M, made_up, message, one, records
from tests.support.quantlib import ACT360, BOND_BASIS, Desk, schedule
from tests.support.tables import RUNNING, SWAP, adjusted, booked, market, price, read, table, terms

NO_NOTIONAL, NO_STRIKE, NO_SIDE, NO_TENOR = (SWAP | {name: ...} for name in ("notional", "strike", "side", "tenor"))
SWAPTION = SWAP | {"product": "swaption"}
CREDIT = {"name": "Acme", "recovery": 0.4, "hazard": 0.02}


def quantlib(day_count=BOND_BASIS, months=6, spread=0.0, fixing=None):
    """The payer swap, or with a fixing the running one."""
    desk = Desk(WITH_3M)
    start, index = ql.Date(16, 6, 2015) if fixing else desk.spot + ql.Period("1y"), desk.index(months)
    index.addFixing(ql.Date(12, 6, 2015), fixing or 0.0, True)
    legs = [schedule(start, start + ql.Period("5y"), length) for length in (12, months)]
    swap = ql.VanillaSwap(ql.Swap.Payer, 1e8, legs[0], 0.02, day_count, legs[1], index, spread, ACT360)
    swap.setPricingEngine(ql.DiscountingSwapEngine(desk.curves[12]))
    value = swap.NPV()
    index.clearFixings()
    return pytest.approx(value, abs=1e-3)


# 1. A header or title is understood only if all of it is.


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *[
            (f"Notional {aside}", 1e5)
            for aside in ("(x €1,000)", "('000)", "in thousands", "(TEUR)", "k€", "(EUR 000s)")
        ],
        *[(f"Notional {aside}", 100.0) for aside in ("(€m)", "EURm", "(Mio. EUR)", "(x 1,000,000)", "[mm]")],
        ("Nominal (bn)", 0.1),
        ("Notional (k)", "100,000"),
        *[(header, 1e8) for header in ("Notional amount", "Notionals", "Amounts", "Volume", "Notional (30 Jun)")],
        ("Montant notionnel", 1e8),
    ],
)
def test_a_notional_is_scaled_by_its_header(header, cell):
    assert price(NO_NOTIONAL | {header: cell}) == quantlib()


@pytest.mark.parametrize(
    "title", ["EUR 1 000", "Amounts in thousands", "Swaps (€'000)", "Notionals in k€, rates in decimals"]
)
def test_a_notional_is_scaled_by_a_title(title):
    assert price(SWAP | {"notional": 1e5}, [title]) == quantlib()
    assert price(NO_NOTIONAL | {"Notional (m)": 100.0}, [title]) == quantlib()


def test_the_header_or_another_cell_settles_a_separator():
    for header, other in (("Notional (x €1,000)", "5"), ("Notional (k)", "1,250,000")):
        trades = table(NO_NOTIONAL | {header: "12,500"}, NO_NOTIONAL | {header: other})
        assert records(read(trades, "trades"))[0]["notional"] == 12.5e6


def test_a_title_about_other_figures_scales_nothing():
    assert price(SWAP, ["PV in thousands"]) == price(SWAP, ["Market value in EUR m"]) == quantlib()
    assert booked([[*[None] * 6, "EUR k"], *table(SWAP | {"PV": 12.0})]) == [(quantlib(), "ok")]


@pytest.mark.parametrize(
    "title", ["Book K", "Portfolio 000", "Fund 1,000", "MM desk", "Total notional EUR 150,000,000", "Monthly report"]
)
def test_a_stray_word_in_a_title_changes_nothing(title):
    assert booked(table(SWAP, titles=[title])) == [(quantlib(), f'ok: title not read: "{title}"')]


@pytest.mark.parametrize(
    "columns",
    [
        {"Pay leg PV": 1e6, "Receive leg PV": 2e6},
        {"Rec date": "2015-09-01"},
        {"Rating": "AA"},
        {"strike": ..., "Strike (K)": 0.02},
        {"strike": ..., "Strike (EUR)": 0.02, "Rate": 0.01},
        {"Counterparty short name": "Acme"},
    ],
)
def test_other_columns_that_change_nothing(columns):
    assert booked(table(SWAP | columns))[0][0] == quantlib()


def test_other_columns_of_credit_and_fixings_that_change_nothing():
    assert terms(table(CREDIT | {"Limit": 5e6, "Sector code": 4010.0, "PD": 0.02}))[0] == terms(table(CREDIT))[0]
    rows = [
        ["Period", "Date", "Euribor 6m", "USD Libor 6m"],
        *(["Q2", f"2015-06-1{n}", 0.00045, 0.4 + n / 100] for n in range(3)),
    ]
    assert booked(table(RUNNING), rows)[0][0] == quantlib(fixing=0.00045)


@pytest.mark.parametrize(
    ("trade", "titles", "said"),
    [
        (NO_NOTIONAL | {"Notional (x 100)": 1e6}, [], "notional"),
        (NO_NOTIONAL | {"Notional (lots)": 100.0}, [], "notional"),
        (NO_NOTIONAL | {"Notional (lakhs)": 1000.0}, [], "may give its unit"),
        (NO_SIDE | {"Pay/Rec (Euribor)": "Pay"}, [], "side"),
        (SWAP | {"Reference": "3M + 120bps"}, [], "would change the price"),
        (NO_STRIKE | {"rate or spread": 2.0}, [], "has no strike"),
        (SWAP | {"Loan rate": "Euribor 6M + 1.5%"}, [], 'headed "spread"'),
        (SWAP | {"Convention": "JPY-FIXED-6M-TIBORJ-3M"}, [], 'headed "currency"'),
        (SWAP | {"Reference rate": "12M"}, [], 'headed "index"'),
        (SWAP | {"Unit": "thousands"}, [], "may be a scale"),
        (SWAP, ["en milliers d'euros"], "may scale"),
        (NO_TENOR | {"Tenor (quarters)": 20.0}, [], "may give its unit"),
        (NO_NOTIONAL | {"Notional (m)": "100,000"}, [], "thousands or decimals"),
        (SWAP, ["Index: 3M"], 'headed "index"'),
        (SWAP, ["Floating leg 3M"], 'headed "index"'),
        (SWAP, ["Fixed frequency: 6M"], 'headed "fixed_frequency"'),
        (SWAP | {"Fixed spread": 0.001}, [], "is not priced"),
        (SWAP | {"Pay spread": 0.001}, [], "is not priced"),
        (SWAP | {"product": ..., "rec_leg_type": None}, [], "has no product"),
        (NO_NOTIONAL | {"Notional (%)": 100.0}, [], "notional"),
        (SWAP, ["Limits of Zork in millions"], "may scale"),
        (SWAP, ["EUR 1 000", "in millions"], "more than one"),
        (NO_STRIKE | {"Strike (x 100)": 0.02}, [], "no header row"),
        (NO_SIDE | {"Side (counterparty)": "payer"}, [], "side"),
        (NO_TENOR | {"Tenor (business days)": 5.0}, [], "is not a tenor"),
        (SWAP | {"Convention": "GBP-FIXED-1Y-LIBOR-3M"}, [], "only EUR"),
        (SWAP | {"Convention": "USD-SOFR-OIS Compound 2021"}, [], "USD-SOFR"),
    ],
)
def test_what_cannot_be_read_whole_is_refused(trade, titles, said):
    [(found, status)] = booked(table(trade, titles=titles))
    assert found == ERROR and said in status


def test_unknown_words_in_brackets_are_named():
    trades = table(NO_NOTIONAL | {"Notional (per confirm)": 1e8})
    assert booked(trades) == [(quantlib(), 'ok: header not read: "Notional (per confirm)"')]
    assert "Notional (per confirm)" in message(MHW_READ(trades, "trades", [["*", None, "ignore"]]))


def test_the_side_of_the_floating_leg():
    assert -price(NO_SIDE | {"Pay/Rec (floating leg)": "Pay"}) == quantlib()
    assert -price(NO_SIDE | {"Pay/Rec (Euribor 6m leg)": "Pay"}) == quantlib()
    assert price(NO_SIDE | {"Pay/Rec (fixed leg)": "Pay"}) == quantlib()


@pytest.mark.parametrize("columns", [{"Tenor (months)": 60.0}, {"Tenor (m)": "60"}, {"Maturity in years": 5.0}])
def test_a_tenor_is_in_its_headers_period(columns):
    assert price(NO_TENOR | columns) == quantlib()


def test_the_side_says_which_leg_is_paid():
    receiver = SWAP | {"side": "receiver"}
    assert -price(receiver | {"Pay day count": "Act/360"}) == quantlib()
    assert -price(receiver | {"Pay leg ref": "3M"}) == quantlib(months=3)
    assert price(SWAP | {"Pay day count": "Act/360"}) == quantlib(ACT360)
    assert price(SWAP | {"pay frequency": "1y", "receive frequency (months)": 3.0}) == quantlib(months=3)


def test_a_scale_among_or_below_the_rows():
    header, row = table(SWAP | {"notional": 1e5})
    for trades in ([header, row, ["Notionals in thousands"]], [header, [None] * 5 + [1000.0], row]):
        assert booked(trades) == booked(read(trades, "trades")) == [(quantlib(), "ok")]
    assert "may scale" in booked([header, row, ["in thousands"], row])[0][1]
    assert "second header" in booked([header, row, [*header[:5], "notional (thousands)"], row])[0][1]


def test_fixings_that_are_not_ours_or_not_by_their_fixing_date():
    for fixings in ([["OIS"], ["Date", "6M"]], [["Value date", "Euribor 6m"]], [["LIBOR"], ["Date", "6M"]]):
        assert booked(table(RUNNING), [*fixings, ["2015-06-12", "0.05%"]])[0][0] == ERROR


def test_a_day_count_in_the_header_of_the_rate():
    assert price(NO_STRIKE | {"Fixed rate (Act/360)": 0.02}) == quantlib(ACT360)


def test_an_end_counts_from_where_the_start_does():
    expected = one(MHW_SWAPTION(market(), MODEL, "1y", "10y", 0.02, "payer", 1e8))
    assert price(SWAPTION | {"start": ..., "tenor": ..., "Start": 1.0, "End": 11.0}) == expected
    assert price(NO_TENOR | {"End": "6y"}) == quantlib()


def test_ends_that_can_only_be_lengths_put_the_others_in_doubt():
    plain, doubted = booked(table(NO_TENOR | {"start": "5y", "End": "5y"}, NO_TENOR | {"End": "5y"}))
    assert plain == (price(SWAP | {"start": "5y"}), "ok")
    assert doubted[0] == ERROR and 'Head the column "tenor"' in doubted[1]


def test_hazards_under_tenors():
    hazards = [["Hazard rates"], ["name", "recovery", "1y", "5y"], ["Acme", 0.4, "2%", "2%"]]
    expected = pytest.approx(adjusted(table(CREDIT))[0], rel=1e-12)
    assert adjusted(hazards) == (expected, "ok")
    assert terms(read(hazards, "credit")) == terms(hazards) != terms(hazards[1:])


def test_a_title_that_only_mentions_hazards_is_refused():
    assert "leave open" in terms([["Inputs for hazard curve"], ["name", "recovery", "5y"], ["Acme", 0.4, "2%"]])[1]


def test_each_hazard_holds_up_to_its_tenor():
    cells = [["Hazard rates in %"], ["name", "recovery", "5y", "1y"], ["Acme", 0.4, 3.0, 1.0]]
    credit = read_credit(as_grid(cells), read_curves(as_grid(market()))).find("Acme").credit
    today = ql.Date(10, 9, 2015)
    curve = ql.HazardRateCurve(
        [today, today + ql.Period("1y"), today + ql.Period("5y")], [0.01, 0.01, 0.03], ql.Actual365Fixed()
    )
    curve.enableExtrapolation()
    days = today.serialNumber() + np.array([100, 366, 1000, 3000])
    assert credit.survival(days) == pytest.approx(
        [curve.survivalProbability(ql.Date(int(day))) for day in days], rel=1e-13
    )


def test_a_title_gives_quotes_their_unit_unless_they_are_decimals():
    def curve(rows, *above):
        return MHW_BOOTSTRAP(PAPER.date, PAPER.ois, [*above, *rows])

    expected, swaps = curve(PAPER.ibor[-6:]), PAPER.ibor[-6:]
    assert curve([[name, round(100 * rate, 10)] for name, rate in swaps], ["Swap rates in %"]) == expected
    assert curve(swaps, ["Swap rates in %"]) == expected
    assert curve([[12.0 * int(name[:-1]), rate] for name, rate in swaps], ["Tenor (months)", "Rate"]) == expected


def test_a_shift_is_not_taken_under_a_header_that_says_more():
    assert "not a header of shifts" in message(
        MHW_SCENARIOS(market(), MODEL, table(SWAP), [["Rates", "Vol (relative)"], [1.0, 5.0]])
    )


# 2. A default never stands in for a term that the table seems to give.


@pytest.mark.parametrize("columns", [{"Encours": 1e8}, {"Encours": "100 Mio"}, {"Encours (M€)": 100.0}])
def test_an_amount_that_may_be_the_notional(columns):
    [(found, status)] = booked(table(NO_NOTIONAL | columns))
    assert found == ERROR and "may be the notional" in status and "mapping" in status
    assert booked(MHW_READ(table(NO_NOTIONAL | columns), "trades", [["*", None, "ignore"]]))[0][0] == ERROR


def test_a_date_or_a_pv_is_no_notional():
    [(found, status)] = booked(table(NO_NOTIONAL | {"Saisie": 42251.0, "PV": 1e6}))
    assert (1e8 * found, status) == (quantlib(), 'ok: column not read: "Saisie"')


@pytest.mark.parametrize("header", ["Floating rate", "Float leg", "Underlier Name", "Float index"])
def test_an_index_with_its_spread(header):
    assert price(SWAP | {header: "Euribor 3M + 120bps"}) == quantlib(months=3, spread=0.012)
    assert price(SWAP | {header: "3M + 120bps"}) == quantlib(months=3, spread=0.012)


def test_a_tenor_under_the_floating_rate_is_its_index():
    assert price(SWAP | {"Floating rate": "3M"}) == quantlib(months=3)
    [(found, status)] = booked(table(SWAP | {"Floating rate": "1M"}))
    assert found == ERROR and '"1M" is not priced' in status


def test_an_overnight_underlier():
    desk = Desk(WITH_3M)
    swap = ql.MakeOIS(ql.Period("5y"), ql.Estr(desk.curves[12]), 0.02, ql.Period("1y"), nominal=1e8)
    assert price(SWAP | {"Underlier Name": "EUR-EuroSTR-COMPOUND"}) == pytest.approx(swap.NPV(), abs=1e-3)


@pytest.mark.parametrize(
    "columns", [{"Révision": "3M"}, {"Taux": "EURIBOR3M majoré"}, {"Description": "5y vs Euribor 3m"}]
)
def test_a_cell_that_may_be_the_index_counts_only_against_the_default(columns):
    [(found, status)] = booked(table(SWAP | columns))
    assert found == ERROR and 'headed "index"' in status and "mapping" in status
    assert booked(table(SWAP | columns | {"index": "6m"}))[0][0] == quantlib()


def exposures(*trades):
    rows = records(MHW_EXPOSURE(market(), MODEL, trades[0] if len(trades) == 1 else table(*trades), "2y"))
    return {row["Netting set"]: row["EPE"] for row in rows}


def test_counterparties_do_not_net():
    payer, receiver = SWAP | {"strike": "ATM"}, SWAP | {"strike": "ATM", "side": "receiver"}
    apart = {"A": exposures(table(payer))["(none)"], "B": exposures(table(receiver))["(none)"]}
    trades = table(payer | {"Counterparty": "A"}, receiver | {"Counterparty": "B"})
    assert exposures(trades) == exposures(read(trades, "trades")) == pytest.approx(apart) and min(apart.values()) > 1e5
    assert exposures(payer | {"Counterparty": "A"}, receiver | {"Counterparty": "a"}) == {
        "(none)": pytest.approx(0, abs=1e-6)
    }


def test_the_only_counterparty_has_its_own_credit():
    credit = table(CREDIT | {"name": "(none)", "hazard": 0.5}, CREDIT)
    trades = table(SWAP | {"tenor": "2y", "strike": 0.0, "Client": "Acme"})
    assert adjusted(credit, trades) == (adjusted(table(CREDIT))[0], "ok: with the credit of Acme")


def test_a_csa_that_is_switched_off():
    for cell, expected in (("false", [None, None]), (False, [None, None]), ("true", [0.0, 14])):
        credit = table(CREDIT | {"threshold": 0.0, "margin_period": "2w", "ActiveCSAFlag": cell})
        assert terms(credit)[0][-2:] == terms(read(credit, "credit"))[0][-2:] == expected
    assert adjusted(table(CREDIT | {"threshold": 0.0, "ActiveCSAFlag": "false"})) == adjusted(table(CREDIT))


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"threshold": 0.0, "Aktiv": "nein"}, "no collateral"),
        ({"Seuil": 5e6}, "may be the threshold"),
        ({"threshold": 0.0, "Délai": "2W"}, "may be the margin_period"),
        ({"ActiveCSAFlag": "true"}, "no terms"),
    ],
)
def test_collateral_that_is_only_hinted_at(columns, said):
    found, status = terms(table(CREDIT | columns))
    assert found == ERROR and said in status


def test_offsets_are_not_fitted_as_atm():
    def fit(header):
        return MHW_FIT(
            market(), MODEL, [["Expiry", "Tenor", header, "Vol"], ["1y", "9y", -50.0, 0.006], ["5y", "5y", 50.0, 0.007]]
        )

    for row, expiry, tenor, strike in zip(
        records(fit("MoneynessBP")), ("1y", "5y"), ("9y", "5y"), ("ATM-50", "ATM+50"), strict=True
    ):
        side = "payer" if "+" in strike else "receiver"
        assert row["Model price"] == pytest.approx(one(MHW_SWAPTION(market(), MODEL, expiry, tenor, strike, side)))
    assert "may hold strikes" in message(fit("Abstand"))
    assert "could be a ratio" in message(fit("Moneyness"))


# 3. A guessed unit must fit the market beside it.


def test_a_small_fixing_in_percent():
    days = ["2015-06-10", "2015-06-11", "2015-06-12"]
    rows = list(zip(days, (0.049, 0.047, 0.045), strict=True))
    assert price(RUNNING, fixings=[["Date", "Euribor 6m (%)"], *rows]) == quantlib(fixing=0.00045)
    in_bp = [["Date", "Euribor 6m"], *([day, 100 * rate] for day, rate in rows)]
    for fixings in ([["Date", "Euribor 6m"], *rows], [["Euribor 6m", *rows[-1]]], in_bp):
        for given in (fixings, read(fixings, "fixings")):
            [(found, status)] = booked(table(RUNNING), given)
            assert found == ERROR and 'If it is 0.045%, write 0.045 and head its column "Euribor 6m (%)"' in status
    assert booked(table(RUNNING), [["Date", "Euribor 6m"], [days[-1], "4.5%"]])[0][0] == quantlib(fixing=0.045)


def test_a_trades_own_fixing_is_held_to_the_market_too():
    assert "was 0.045% meant?" in booked(table(RUNNING | {"fixing": 0.045}))[0][1]


def test_decimals_under_a_percent_header_are_not_divided_again():
    fixings = [["Date", "ESTR (%)"], ["2025-06-02", 0.02171], ["2025-06-03", 0.02172], ["2025-06-04", 0.02169]]
    assert "look like decimals" in message(MHW_READ(fixings, "fixings"))


def test_black_cap_vols_beside_normal_swaptions():
    desk = made_up()
    curves, atm = desk.curves(), [[expiry, tenor, 80.0] for expiry in ("1y", "5y", "10y") for tenor in ("2y", "10y")]
    caps = [["Cap maturity \\ Strike", "2%", "3%"], ["5y", 16.0, 16.0], ["10y", 16.0, 16.0]]
    assert "Shifted Black, shift 3%" in message(MHW_SURFACE(curves, MODEL, atm, None, caps))
    cap = "spot", "10y", 0.03, "cap"
    surface = MHW_SURFACE(curves, MODEL, atm, None, [["Shifted Black, shift 3%"], *caps])
    broker = MHW_CAPFLOOR_FROM_VOL(curves, 0.16, *cap, 1.0, "price", "vol_type=lognormal; shift=3%")
    assert one(MHW_CAPFLOOR(curves, surface, *cap)) == pytest.approx(one(broker), rel=1e-8)
    for normal in ([["Normal vols"], *caps], [caps[0], ["5y", 70.0, 75.0], ["10y", 72.0, 76.0]]):
        assert math.isfinite(one(MHW_CAPFLOOR(curves, MHW_SURFACE(curves, MODEL, atm, None, normal), *cap)))


# 4. Every unread column is named.


def test_every_unread_column_is_named():
    names = [f"Zork {letter * 3}" for letter in "abcdefghijklmnopqrst"]
    more = dict.fromkeys(names, "xyzzy")
    statuses = [
        booked(table(SWAP | more))[0][1],
        booked(table(SWAP), table({"Date": "2015-06-12", "ESTR": "0.1%"} | more))[0][1],
        terms(table(CREDIT | more))[1],
        message(MHW_READ(table(SWAP | more), "trades")),
        MHW_BOOTSTRAP(PAPER.date, table(*({"Tenor": name, "Rate": rate} | more for name, rate in PAPER.ois)), None)[1][
            -1
        ],
        MHW_SURFACE(market(), MODEL, table({"Expiry": "1y", "Tenor": "9y", "Vol": 0.006} | more))[1][1],
    ]
    assert [[name for name in names if name not in status] for status in statuses] == [[]] * len(statuses)


def test_columns_with_no_header_are_named_by_their_numbers():
    header, row = table(SWAP)
    assert booked([header, [*row, "a", "b"]])[0][1] == 'ok: columns not read: "column 7", "column 8"'
