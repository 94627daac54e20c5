"""Wrote `results_2.json.xz`, once, from release 0.2.0 (commit 2e867a0). It is kept as the pattern for the next release.

With that commit unpacked in RELEASE and this repository in CLONE, from a folder that is neither:

    PYTHONPATH=RELEASE:CLONE python -m tests.stored.record_results_2

It calls only the public interface. The quotes of 2015 on OIS and Euribor 6m and the diagonal of vols are the paper's.
Everything else is made up.
"""

import datetime as dt
import json
import lzma
import math
import os
import random
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import mhw_xl
from tests.test_released_results import STORED, SURFACE, WITH_SLOW_CALLS, argument, outcome

RECORD = {"tables": {}, "calls": {}}
COUNTS = Counter()
FIRST = json.loads((STORED / "surface_1.json").read_text(encoding="utf-8"))["inputs"]
NOTIONAL = 1e7
MODELS = [[[0.13, 0.0127, 0.5]], [[0.03, 0.008, 0.0]], [[0.0, 0.007, 1.0]], [[-0.02, 0.006, 0.2]]]
MEASURES = "pv01 theta forward_premium delta gamma vega annuity"
INTERPOLATIONS = ("log_linear", "linear_zero", "cubic")
JUNK = (None, "#N/A", "#DIV/0!", "abc", "TRUE", "-", 1e9, -7.0, "10/09/2015", "7x", "USD", "1,500")
rng = random.Random(20)


def shared(name, rows):
    assert name not in RECORD["tables"], name
    RECORD["tables"][name] = rows
    return {"table": name}


def rows_of(table):
    return argument(table, RECORD)


def short(cell):
    return float(f"{cell:.12g}") if isinstance(cell, float) else cell


def call(function, *arguments, kind="plain", group="good", keep=None, slow=False, **keywords):
    """Record one call. With `keep` its result becomes a shared table, in full precision."""
    COUNTS[function, group] += 1
    name = f"{function} {group} {COUNTS[function, group]}"
    stored = {"function": function, "arguments": list(arguments), "keywords": keywords, "kind": kind, "slow": slow}
    result = outcome(stored, RECORD)
    assert "internal error" not in str(result), (name, stored)
    # An exercised swaption has a price, and an error for its forward premium.
    failed = [row for row in result if row[0] == "MhwError" or ("#VALUE!" in row and "ok: exercised" not in str(row))]
    assert group == "bad" or not failed, (stored, failed)
    RECORD["calls"][name] = stored | {"result": [list(map(short, row)) for row in result]}
    return shared(keep, result) if keep else {"result": name}


def bad(function, *arguments, **keywords):
    """A call with something wrong in it. Some are refused whole, some in one row, and some get a remark."""
    return call(function, *arguments, group="bad", **keywords)


def serial(day):
    return float((day - dt.date(1899, 12, 30)).days)


def text(options):
    return "; ".join(f"{name}={value}" for name, value in options.items()) or None


@dataclass
class Market:
    """Its quotes and vols, and the tables that the release made of them."""

    name: str
    today: dt.date
    level: float
    quotes: list

    def __post_init__(self):
        self.date = self.today.isoformat()
        self.quotes = [shared(f"{self.name} quotes {at}", rows) for at, rows in enumerate(self.quotes)]
        days = [self.today - dt.timedelta(back) for back in range(420, 0, -1)]
        spot = [rows_of(quotes)[0][1] for quotes in self.quotes]
        rows = [
            [day.isoformat(), *(round(spot[at] * (1 + (self.today - day).days / 1500), 6) for at in (0, 2, 1))]
            for day in days
            if day.weekday() < 5
        ]
        self.fixings = shared(f"{self.name} fixings", [["Date", "ESTR", "Euribor 3m", "Euribor 6m"], *rows])

    def day(self, low, high):
        """A weekday that many days from the value date."""
        day = self.today + dt.timedelta(rng.randint(low, high))
        return (day - dt.timedelta(max(day.weekday() - 4, 0))).isoformat()

    def code(self, years=1):
        return f"{rng.choice('HMUZ')}{self.today.year % 100 + years}"

    def strike(self):
        return rng.choice(["ATM", "ATM+25", "ATM-10", *(round(self.level * rng.uniform(0.7, 1.4), 5) for _ in "1234")])

    def source(self):
        return rng.choice([rng.choice(MODELS), self.constant, self.piecewise, *self.surfaces])


def made_up_quotes():
    def rate(years, spread):
        return round(0.0225 + spread + 0.004 * (1 - math.exp(-years / 6)) + 0.003 * math.exp(-2 * years), 6)

    years = (1, 2, 3, 4, 5, 7, 10, 12, 15, 20, 30)
    ois = [["O/N", rate(0, 0)], ["1w", rate(0.02, 0)], *([f"{n}m", rate(n / 12, 0)] for n in (1, 3, 6, 9, 18))]
    ois += [[f"{n}y", rate(n, 0)] for n in years]
    six = [["6m", rate(0.5, 0.002)], *([f"{n}x{n + 6}", rate(n / 6 + 0.5, 0.002)] for n in (1, 3, 6))]
    six += [[f"{n}y", rate(n, 0.0024)] for n in years[1:]]
    three = [["3m", rate(0.25, 0.001)], ["M25", 97.56], ["U25", 97.6], ["Z25", 97.61], ["H26", 97.59]]
    three += [[f"{n}y 3s6s", round(0.0011 - n * 0.00002, 6)] for n in years[1:]]
    return [ois, six, three]


PAPER = Market("2015", dt.date(2015, 9, 10), 0.01, FIRST["quotes"])
LATER = Market("2025", dt.date(2025, 2, 26), 0.027, made_up_quotes())  # spot is the end of February
MARKETS = (PAPER, LATER)


def grid(corner, down, across, vol):
    return [
        [corner, *across],
        *([name, *(round(vol(i, j), 6) for j in range(len(across)))] for i, name in enumerate(down)),
    ]


def atm(i, j):
    return 0.0058 + 0.0004 * i + 0.00013 * j - 0.00005 * i * j


EXPIRIES, TENORS, OFFSETS = (
    ("1y", "2y", "5y", "7y"),
    ("1y", "2y", "5y", "10y"),
    ("-100bp", "-50bp", "ATM", "+50bp", "+100bp"),
)
SKEW, NODES = (
    (-0.0001, -0.00012, 0, 0.00025, 0.0006),
    {"1y2y": (0, 1), "1y10y": (0, 3), "5y2y": (2, 1), "5y10y": (2, 3)},
)
DIAGONAL = shared("diagonal", FIRST["vols"])
GRID = shared("grid", grid(None, EXPIRIES, TENORS, atm))
TIED = shared("tied", grid(None, EXPIRIES, TENORS, lambda i, j: 0.006 + 0.0002 * i))
BLACK = shared("black", grid(None, EXPIRIES, TENORS, lambda i, j: atm(i, j) / 0.037))
SMILE = shared("smile", grid(None, NODES, OFFSETS, lambda i, j: atm(*[*NODES.values()][i]) + SKEW[j]))
SPREADS = shared("spreads", grid(None, NODES, OFFSETS, lambda i, j: SKEW[j] * (1 - i / 10)))
BLACK_SMILE = shared(
    "black smile", grid(None, NODES, OFFSETS, lambda i, j: atm(*[*NODES.values()][i]) / 0.037 - (j - 2) / 200)
)
CAP_AXES = "Cap maturity \\ Strike", ("2y", "3y", "5y", "10y"), ("0.5%", "1%", "2%", "3%")
CAPS = shared("caps", grid(*CAP_AXES, lambda i, j: 0.005 + 0.0004 * i + 0.00021 * j))
BLACK_CAPS = shared("black caps", grid(*CAP_AXES, lambda i, j: 0.2 + 0.004 * i - 0.011 * j))
MIXED = shared(
    "mixed vols",
    [
        ["Expiry", "Tenor", "Vol", "Strike", "Weight", "Product", "Index", "Settlement"],
        ["1y", "5y", 0.0061, "ATM", 1.0, "swaption", "6m", "physical"],
        ["2y", "5y", 0.0064, "ATM+25", 2.0, "swaption", "3m", "physical"],
        ["5y", "5y", 0.007, "ATM", 1.0, "swaption", "6m", "par_yield"],
        ["5y", "2y", 0.0072, 0.02, 0.0, "swaption", "6m", None],
        ["1y", "4y", 0.0066, 0.015, 0.5, "cap", "6m", None],
        ["2y", "3y", 0.0068, "ATM", 1.0, "floor", "3m", None],
    ],
)
CREDIT = shared(
    "credit",
    [
        ["name", "recovery", "hazard", "1y", "5y", "10y"],
        ["A", "40%", None, "35bp", "60bp", "80bp"],
        ["B", 0.25, 0.02, None, None, None],
        ["own", "40%", None, "30bp", "55bp", "70bp"],
    ],
)
MARGINED = shared(
    "margined",
    [
        ["name", "recovery", "5y", "threshold", "margin_period"],
        ["A", 0.4, "60bp", "100k", 14.0],
        ["B", 0.4, "90bp", 0.0, 10.0],
    ],
)
SHIFTS = shared("shifts", [["Rates", "Vol"], [-25.0, 5.0], [None, -10.0], [100.0, None]])


def record_curves(market):
    date, (ois, six, three) = market.date, market.quotes
    options = [f"interpolation={name}" for name in INTERPOLATIONS]
    options += ["payment_lag=1; a=0.03; sigma=0.008; gamma=0.3", "payment_lag=2; interpolation=cubic"]
    market.all_curves = [
        call("MHW_BOOTSTRAP", date, ois, six, three, option, keep=f"{market.name} curves {option}")
        for option in options
    ]
    market.curves = market.all_curves[0]
    market.no_3m = call("MHW_BOOTSTRAP", serial(market.today), ois, six, keep=f"{market.name} no 3m")
    market.ois_only = call("MHW_BOOTSTRAP", {"date": date}, ois, None, keep=f"{market.name} OIS only")
    market.own = shared(f"{market.name} own", [[row[0], row[2], row[3]] for row in rows_of(market.curves) if row[3]])
    percent = [[[name, round(100 * rate, 6)] for name, rate in rows_of(quotes)] for quotes in (ois, six)]
    call("MHW_BOOTSTRAP", date, *percent, None, [["units", "%"]])
    bid_ask = [["Tenor", "Bid (%)", "Ask (%)"], *([name, rate - 0.002, rate + 0.002] for name, rate in percent[0])]
    call("MHW_BOOTSTRAP", date, bid_ask, [list(column) for column in zip(*rows_of(six), strict=True)])
    if market is PAPER:
        call("MHW_BOOTSTRAP", date, ois, None, three)
        call("MHW_BOOTSTRAP", date, ois, [["6m", 0.00038], *([f"{n}y 3s6s", "11bp"] for n in (2, 5, 12))], three)
    dates = [["spot"], ["1w"], ["7m"], ["5y"], ["40y"], [market.day(30, 4000)], [serial(market.today) + 1000]]
    for curves in (*market.all_curves[:3], market.own):
        for curve in ("OIS", "EURIBOR6M", "EURIBOR3M"):
            call("MHW_DISCOUNT", curves, dates, curve, "all")
    for measure in (None, *SURFACE["functions"]["MHW_DISCOUNT"]["measures"]):
        call("MHW_DISCOUNT", market.curves, dates, rng.choice([None, "6m", "Euribor 3m", "ESTR"]), measure)


def record_models(market):
    curves, vols = market.curves, DIAGONAL if market is PAPER else GRID
    fits = [(vols, None), (DIAGONAL, "sigma=piecewise; a=0.05; gamma=0.1"), (GRID, "gamma=0; fit=vol")]
    fits += [(GRID, "gamma=0; a=0.03; basket=row:5y"), (MIXED, "gamma=0.2"), (TIED, "gamma=0")]
    if market is PAPER:
        fits += [(DIAGONAL, "gamma=0; settlement=par_yield"), (GRID, "gamma=1; basket=column:5y; sigma=piecewise")]
        fits += [(DIAGONAL, "gamma=0; a=0.03; basket=diagonal:10y; fit=vol"), (SMILE, "gamma=0; a=0.02")]
    else:
        fits += [(BLACK, "vol_type=lognormal; shift=1%; gamma=0"), (GRID, "index=3m; gamma=0; a_min=0.05")]
        fits += [(CAPS, "gamma=0; a=0.02"), (GRID, "sigma=0.007; gamma=0.5; units=decimal")]
    models = []
    for at, (quotes, options) in enumerate(fits):
        model = call("MHW_CALIBRATE", curves, quotes, options, kind="calibration", keep=f"{market.name} model {at}")
        models.append(model)
        call("MHW_FRESHNESS", curves, model, quotes, options)
        call("MHW_FIT", curves, model, quotes, options)
    market.fits = [(model, quotes) for model, (quotes, _) in zip(models, fits, strict=True)]
    market.constant, market.piecewise = models[:2]
    for quotes in (DIAGONAL, GRID, MIXED, TIED, CAPS):  # with nothing to fit, the fingerprint itself is compared
        call("MHW_CALIBRATE", curves, quotes, "a=0.05; sigma=0.009; gamma=0.25")
    call("MHW_FRESHNESS", market.all_curves[2], market.constant, vols)
    call("MHW_FRESHNESS", curves, market.constant, vols | {"damage": [[1, 2, 0.0067]]})
    call("MHW_FRESHNESS", curves, market.constant, vols, "fit=vol")
    call("MHW_FRESHNESS", curves, MODELS[0], vols)
    call("MHW_GAMMA_PROFILE", curves, vols, "steps=2", kind="calibration")
    call("MHW_GAMMA_PROFILE", curves, GRID, "steps=3; a=0.03; fit=vol", kind="calibration")
    layouts = [(MODELS[1], GRID, SMILE, CAPS), (market.piecewise, GRID, SPREADS, None, "smile=spreads")]
    layouts.append(
        (market.constant, BLACK, BLACK_SMILE, BLACK_CAPS, f"vol_type=lognormal; shift={2 if market is PAPER else 1}%")
    )
    market.surfaces = [
        call("MHW_SURFACE", curves, *layout, keep=f"{market.name} surface {at}") for at, layout in enumerate(layouts)
    ]
    call("MHW_SURFACE", market.no_3m, market.surfaces[0], DIAGONAL)
    call("MHW_SURFACE", curves, MODELS[0], TIED, None, CAPS, "index=3m")
    call("MHW_FRESHNESS", curves, market.surfaces[2], vols)
    for quotes in (SMILE, CAPS):
        call("MHW_FIT", curves, market.surfaces[0], quotes)


def trade(market, product, aged=False):
    """The cells of one sound trade, by the columns of a book. An aged one needs the table of fixings."""
    years, sign = rng.randint(2, 7), rng.choice([1, 1, -1])
    cells = {"product": product, "tenor": f"{years}y", "strike": market.strike(), "notional": sign * NOTIONAL}
    cells["side"] = rng.choice(["payer", "receiver"])

    def maybe(name, *values, chance=0.25):
        if rng.random() < chance:
            cells[name] = rng.choice(values)

    if sign > 0 and product not in ("swap", "basis_swap", "fra", "future"):
        maybe("position", "sold", "bought")
    if product in ("future", "stir_option"):
        price = round(8 * (100 - 100 * market.level + (0.9 if market is PAPER else 0.2))) / 8
        cells |= {
            "start": market.code(rng.randint(1, 2)),
            "tenor": None,
            "strike": price + rng.choice([-0.125, 0, 0.125]),
        }
        cells["side"] = rng.choice(["long", "short"] if product == "future" else ["call", "put", "straddle"])
        if product == "stir_option":
            maybe("expiry", f"V{market.today.year % 100}", f"Z{market.today.year % 100}", chance=0.5)
        return cells | ({"notional": NOTIONAL} if product == "future" else {})
    if product == "fra":
        start, tenor = rng.choice(
            [("3x9", None), ("1x4", None), ("12x18", None), (market.day(20, 500), "3m"), ("9m", "6m")]
        )
        return cells | {"start": start, "tenor": tenor, "strike": round(market.level * rng.uniform(0.5, 1), 5)}
    is_right = product in ("swaption", "bermudan")
    starts = ["6m", "1y", "2y", "5y", 3.0, market.day(60, 900), market.code()]
    cells["start"] = rng.choice(starts if is_right else [*starts, "spot", "spot"])
    if aged:
        cells |= {"start": market.day(-380, -20), "strike": round(market.level * rng.uniform(0.7, 1.4), 5)}
        if is_right:
            maybe("exercised", cells["start"], "no", chance=0.75)
    if product == "basis_swap":
        cells["strike"] = rng.choice([0.0008, "12bp"] if aged else [0.0008, "12bp", "ATM"])
    else:
        maybe("index", "6m", "3m", "3m", *(["ois"] * 3 if product == "swap" else []), chance=0.6)
    if product == "capfloor":
        cells["side"] = rng.choice(["cap", "floor", "cap", "floor", "straddle"])
    if product == "swaption" and not aged:
        maybe("side", "straddle", chance=0.15)
        maybe("settlement", "par_yield", "par_yield", "collateralised_cash", "physical")
    if is_right and "exercised" not in cells:
        maybe("notice", 0.0, 5.0, 20.0)
    if cells.get("settlement") == "par_yield":
        return cells
    if rng.random() < 0.3:
        cells["tenor"] = rng.choice([f"{years}y{rng.choice([1, 2, 4, 8])}m", market.day(2400, 3300)])
        maybe("stub", "short_first", "long_first", "short_last", "long_last", chance=0.9)
    elif rng.random() < 0.15:
        year, roll = market.today.year, rng.choice(["eom", "imm", 15.0])
        ends = {"eom": (f"{year + 1}-06-30", f"{year + 5}-06-30"), "imm": (f"H{year % 100 + 1}", f"U{year % 100 + 5}")}
        if not aged and not is_right:
            cells["start"], cells["tenor"] = ends.get(roll, (f"{year + 1}-04-08", f"{year + 4}-07-15"))
            cells["roll"] = roll
    elif rng.random() < 0.2 and product != "capfloor" and "position" not in cells:
        return cells | {"notional": "; ".join(f"{10 - at}m" for at in range(years))}
    maybe("amortisation", "linear", "linear" if product in ("capfloor", "basis_swap") else "annuity")
    if product != "capfloor":
        maybe("fixed_frequency", "6m", "3m", "1m", "1y")
        maybe("fixed_day_count", "act/360", "30/360", "30E/360", "act/365f", "act/act", chance=0.35)
    if product == "swap" or is_right:
        maybe("spread", "15bp", "-0.1%")
    if product == "swap" and cells.get("index") != "ois":
        maybe("floor", "0%", f"{market.level * 80:.2f}%")
    return cells


def record_pricers():
    pricers = {"MHW_SWAP": ("swap", 60), "MHW_SWAPTION": ("swaption", 50), "MHW_BERMUDAN": ("bermudan", 32)}
    pricers |= {"MHW_CAPFLOOR": ("capfloor", 40), "MHW_STIR_OPTION": ("stir_option", 22)}
    for stem, product in (("MHW_SWAPTION", "swaption"), ("MHW_CAPFLOOR", "capfloor")):
        pricers |= {f"{stem}_FROM_VOL": (product, 26), f"{stem}_VOL": (product, 26)}
    for function, (product, count) in pricers.items():
        measures = [None, *SURFACE["functions"][function]["measures"]]
        for at in range(count):
            market = rng.choice(MARKETS)
            curves, measure = rng.choice(market.all_curves), measures[at] if at < len(measures) else "all"
            is_running = product in ("swap", "capfloor") and at % 7 == 3
            cells = trade(market, "basis_swap" if product == "swap" and at % 7 == 5 else product, is_running)
            terms = [cells.pop(name) for name in ("start", "tenor", "strike", "side", "notional")]
            if cells["product"] != "basis_swap":
                del cells["product"]
            if is_running:
                cells["fixing"] = round(market.level * 0.6, 5)
                cells.pop("stub", None)
                # Far from its next fixing, and with no stub.
                terms[:2] = market.day(-19, -10), terms[1] if terms[1].endswith("y") else "4y"
            if function == "MHW_SWAP":
                call(function, curves, *terms, measure, text(cells), market.source() if "floor" in cells else None)
            elif function == "MHW_STIR_OPTION":
                expiry = cells.pop("expiry", None)
                call(
                    function,
                    curves,
                    market.source(),
                    terms[0],
                    expiry,
                    rng.choice([terms[2], "ATM+25"]),
                    terms[3],
                    measure,
                    text(cells),
                )
            elif function.endswith("_VOL"):
                vol = round(rng.uniform(0.005, 0.009), 5)
                if at % 3 == 0:
                    vol, cells["vol_type"], cells["shift"] = round(vol * 30, 4), "lognormal", "2%"
                if "FROM" not in function:
                    pricer = getattr(mhw_xl.udfs, function.replace("_VOL", "_FROM_VOL"))
                    [[vol]] = pricer(rows_of(curves), vol, *terms, None, text(cells))
                call(function, curves, short(vol), *terms, measure, text(cells))
            else:
                call(function, curves, market.source(), *terms, measure, text(cells))
    for market in MARKETS:
        curves = market.curves
        for function, names in (
            ("MHW_FRA", ["1x7", "3x6", "18x24"]),
            ("MHW_FUTURE", [market.code(n) for n in (1, 2, 4)]),
        ):
            for measure in (None, *SURFACE["functions"][function]["measures"]):
                call(function, rng.choice(market.all_curves), market.source(), [[name] for name in names], measure)
        for source in (MODELS[0], market.piecewise, *market.surfaces):
            call(
                "MHW_SWAPTION",
                curves,
                source,
                [["3m"], ["3y"], ["12y"]],
                [["1y", "4y", "12y"]],
                "ATM+50",
                "payer",
                NOTIONAL,
            )
            call("MHW_CAPFLOOR", curves, source, "spot", "3y", market.level, "cap", NOTIONAL, "caplets")
            call("MHW_BERMUDAN", curves, source, "2y", "4y", "ATM", "receiver", NOTIONAL, "probabilities")
        for measure in ("theta", "pv01", "forward_premium"):
            call(
                "MHW_SWAPTION",
                curves,
                market.surfaces[0],
                "2y",
                "5y",
                "ATM",
                [["payer", "straddle"]],
                NOTIONAL,
                measure,
            )
        call("MHW_SWAP", market.own, "spot", [["2y"], ["10y"], [None]], "ATM", "payer", None, "forward")
        call("MHW_SWAPTION_VOL", curves, "250bp", "5y", "5y", "ATM", "payer", NOTIONAL)
        call("MHW_SWAP", curves, "1y", "5y", 100 * market.level, "payer", "10m", "all", "units=%")
    running = "2014-09-11", "5y", 0.005
    call("MHW_SWAP", PAPER.curves, *running, "payer", NOTIONAL, "all", "fixing=0.1%; next_fixing=0.04%")
    call(
        "MHW_CAPFLOOR",
        PAPER.curves,
        MODELS[0],
        *running,
        "floor",
        NOTIONAL,
        "caplets",
        "fixing=0.1%; next_fixing=0.04%",
    )
    for function in ("MHW_SWAPTION", "MHW_BERMUDAN"):
        call(
            function,
            PAPER.curves,
            MODELS[0],
            PAPER.date,
            "5y",
            0.005,
            "payer",
            NOTIONAL,
            "price",
            f"exercised={PAPER.date}",
        )


PRODUCTS = ("swap", "basis_swap", "swaption", "bermudan", "capfloor", "fra", "future", "stir_option")


def book(name, trades):
    columns = ["product", "start", "tenor", "strike", "side", "notional"]
    columns += sorted({column for cells in trades for column in cells} - set(columns))
    rows = [[f"T{at}", *map(cells.get, columns)] for at, cells in enumerate(trades, 1)]
    return shared(name, [["id", *columns], *rows])


def record_books(market):
    name, curves, fixings = market.name, market.curves, market.fixings

    def trades(products, aged=()):
        return [*(trade(market, product) for product in products), *(trade(market, product, True) for product in aged)]

    ended = {
        "product": "swap",
        "start": market.day(-1500, -1200),
        "tenor": "2y",
        "strike": market.level,
        "side": "payer",
    }
    ended["notional"] = NOTIONAL
    fixed_fra = ended | {"product": "fra", "start": market.day(-60, -20), "tenor": "6m"}
    for at in range(6):
        table = book(f"{name} book {at}", [*trades(PRODUCTS + PRODUCTS[:3], PRODUCTS[:5]), ended, fixed_fra])
        source = (market.constant, market.piecewise, *market.surfaces, MODELS[3])[at]
        call("MHW_BOOK", market.all_curves[at % 5], source, table, f"measures={MEASURES}", fixings)
        if at < 2:
            call(
                "MHW_CASHFLOWS",
                market.all_curves[3 * at],
                book(f"{name} flows {at}", [*trades(PRODUCTS[at::2], PRODUCTS[at:5:2]), ended]),
                None,
                fixings,
            )
    market.book = table = book(f"{name} book", trades(PRODUCTS, ("swap", "capfloor", "swaption")))
    plain = {"start": "2y", "tenor": "5y", "strike": market.level, "side": "payer", "notional": NOTIONAL}
    simple = [plain | {"product": product} for product in ("swap", "swaption")]
    market.small = small = book(f"{name} small", [*simple, plain | {"product": "capfloor", "side": "cap"}])
    call("MHW_BOOK", curves, MODELS[0], small, "index=3m; settlement=par_yield")
    call("MHW_CASHFLOWS", curves, small, "index=3m")
    for each in (*market.all_curves[1:4], market.own):
        call("MHW_RISK", each, market.source(), table, None, None, fixings)
    call("MHW_RISK", curves, market.piecewise, table, None, "by=trade", fixings)
    for surface, by in zip(market.surfaces, ("trade", "book", "grid"), strict=True):
        call("MHW_RISK", curves, surface, small if by == "trade" else table, None, f"by={by}", fixings)
    for (model, vols), by in zip(market.fits[1:5], ("book", "grid", "book", "trade"), strict=True):
        call("MHW_RISK", curves, model, small if by == "trade" else table, vols, f"by={by}", fixings, kind="refit")
    call("MHW_RISK", curves, market.constant, small, market.fits[0][1], kind="refit")
    for source in (MODELS[0], market.piecewise, *market.surfaces):
        call("MHW_SCENARIOS", curves, source, table, rng.choice([SHIFTS, SHIFTS, [[-50.0, 0.0, 25.0]]]), None, fixings)
    call("MHW_SCENARIOS", market.all_curves[2], MODELS[1], small, [[10.0]], "index=3m")

    ladder = call("MHW_RISK", curves, market.surfaces[0], table, None, None, fixings, keep=f"{name} ladder")
    fit = call("MHW_FIT", curves, MODELS[1], GRID, keep=f"{name} fit")
    for arguments in ((fit, "bp"), ([[0.0065, 0.007]], "bp"), (fit, "vol_errors"), (ladder, "vegas")):
        call("MHW_VIEW", *arguments)
    call("MHW_VIEW", ladder, "deltas", curves)
    for arguments in ((ladder, "deltas"), (fit, "vegas"), (ladder, "vol_errors"), (fit, "heat")):
        bad("MHW_VIEW", *arguments)
    for arguments in (
        (curves,),
        (table, GRID),
        (*market.quotes, market.date, 0.1 + 0.2),
        ({"date": market.date}, None, "x"),
    ):
        call("MHW_FINGERPRINT", *arguments)

    def netted(label, cells):
        return book(f"{name} {label}", [row | {"netting_set": "AB"[at % 2]} for at, row in enumerate(cells)])

    def unfloored(cells):
        return [{column: cell for column, cell in row.items() if column != "floor"} for row in cells]

    linear = netted(
        "linear", unfloored(trades(("swap", "swap", "basis_swap", "fra", "future"), ("swap", "basis_swap")))
    )
    options = netted(
        "options", trades(("swaption", "capfloor", "bermudan", "swap", "swaption", "stir_option"), ("capfloor",))
    )
    market.swaps = swaps = netted(
        "swaps", [simple[0] | {"start": "spot", "tenor": "3y"}, simple[0] | {"tenor": "1y", "index": "3m"}]
    )
    dates = [["1m"], ["7m"], ["18m"], ["4y"], [market.day(1800, 2200)]]
    for source, option in (
        (MODELS[0], None),
        (market.piecewise, "quantile=99%"),
        (market.surfaces[0], "netting_set=largest"),
    ):
        call("MHW_EXPOSURE", curves, source, linear, dates, option, fixings)
        call("MHW_EXPOSURE", curves, source, options, [["1w", "1m"]], option, fixings)
    call("MHW_EXPOSURE", curves, MODELS[0], small, [["1y", "23m"]], "index=3m")
    call("MHW_EXPOSURE", curves, MODELS[0], options, dates[2:], None, fixings, kind="paths", slow=market is LATER)
    call(
        "MHW_EXPOSURE", curves, MODELS[1], linear, dates[1:3], "threshold=50k; margin_period=14", fixings, kind="paths"
    )
    call("MHW_EXPOSURE", curves, MODELS[0], swaps, None, "netting_set=A", kind="default dates")
    call("MHW_XVA", curves, MODELS[0], swaps, CREDIT, "funding_spread=40bp; quantile=0.9", kind="xva")
    call("MHW_XVA", curves, market.piecewise, linear, CREDIT, "by=trade; netting_set=B", fixings, kind="xva", slow=True)
    call("MHW_XVA", curves, market.surfaces[0], linear, CREDIT, "funding_spread=25bp", fixings, kind="xva", slow=True)
    for option in (None, "by=trade"):
        call("MHW_XVA", curves, MODELS[1], options, CREDIT, option, fixings, kind="xva on paths", slow=True)
    call("MHW_XVA", curves, MODELS[0], swaps, MARGINED, kind="xva on paths", slow=True)

    year, coupon = market.today.year, round(100 * market.level, 1)
    rows = [
        [f"{year + 2}-06-15", coupon, 100.4],
        [f"{year + 5}-02-28", coupon + 0.75, 101.8],
        [f"{year + 10}-10-01", coupon + 1.5, 104.0],
    ]
    market.bonds = bonds = shared(f"{name} bonds", [["Maturity", "Coupon (%)", "Clean price"], *rows])
    others = [["Maturity", "Coupon"], ["3y", 2.0], [f"{year + 14}-01-31", 3.25], ["1m", 1.0]]
    for source, time in ((MODELS[0], "2m"), (market.piecewise, "2w"), (market.surfaces[0], market.day(100, 300))):
        call("MHW_ILLIQUID_BOND", curves, source, bonds, time)
    call("MHW_ILLIQUID_BOND", market.ois_only, MODELS[3], bonds, "63d", others, "units=%")


def record_1904():
    early, (ois, six, three) = serial(PAPER.today) - 1462, PAPER.quotes
    curves = call("in_1904", "MHW_BOOTSTRAP", early, ois, six, three, keep="1904 curves")
    options = "sigma=piecewise; a=0.05; gamma=0.1"
    model = call("in_1904", "MHW_CALIBRATE", curves, DIAGONAL, options, kind="calibration", keep="1904 model")
    terms = early + 400, early + 2300, 0.01
    trades = [
        ["id", "product", "start", "tenor", "strike", "side", "notional"],
        ["T1", "swap", *terms, "payer", NOTIONAL],
    ]
    for arguments in (
        ("MHW_FRESHNESS", curves, model, DIAGONAL, options),
        ("MHW_DISCOUNT", curves, [[early + 500], ["2y"]], "OIS", "all"),
        ("MHW_SWAP", curves, *terms, "payer", NOTIONAL, "all"),
        ("MHW_SWAPTION", curves, model, *terms, "payer", NOTIONAL, "all"),
        ("MHW_CAPFLOOR", curves, model, *terms, "cap", NOTIONAL, "caplets"),
        ("MHW_BERMUDAN", curves, model, *terms, "payer", NOTIONAL, "probabilities"),
        ("MHW_FUTURE", curves, model, "Z16", "all"),
        ("MHW_SURFACE", curves, model, GRID),
        ("MHW_BOOK", curves, model, trades),
        ("MHW_CASHFLOWS", curves, trades),
        ("MHW_EXPOSURE", curves, model, trades, [[early + 700]]),
        ("MHW_ILLIQUID_BOND", curves, model, PAPER.bonds, early + 60),
    ):
        call("in_1904", *arguments)
    bad("in_1904", "MHW_DISCOUNT", curves, early - 10, "OIS", "all")
    call("explain", "MHW_SWAP", True, 0.0, 1.0, curves, *terms, [["payer", "cap"]])
    call("explain", "MHW_BOOK", False, 2.0, 1.0, PAPER.curves, MODELS[0], PAPER.small | {"damage": [[2, 3, "soon"]]})
    call("explain", "MHW_FRA", False, 0.0, 0.0, PAPER.curves, MODELS[0], "1x7")
    for formula in (
        '=2*MHW_SWAP(Curves,"1y",A1:A3,SUM(1,2),"a,b")',
        "='C:\\Add-ins\\mhw.xlam'!MHW_FRA(A1,B1,C1)",
        "=SUM(A:A)",
    ):
        call("split_call", formula)
        call("repair", formula)


def record_notebook(market):
    date, (ois, six, three), fixings = market.date, market.quotes, market.fixings
    curves = call("bootstrap", date, ois, six, three)
    cubic = call("bootstrap", {"date": date}, {"dict": ois}, {"dict": six}, three, interpolation="cubic", payment_lag=1)
    call("bootstrap", date, ois, six, three, interpolation="linear_zero", a=0.03, sigma=0.008, gamma=0.3)
    no_3m = call("bootstrap", date, ois, six)
    call("nodes", cubic)
    model = {"model": MODELS[0][0]}
    pieces = {
        "model": [0.04, [0.006, 0.008, 0.007], 0.2, [int(serial(market.today)) + days for days in (400, 1200, 3000)]]
    }
    call("calibrate", curves, market.fits[0][1], kind="calibration")
    call("calibrate", curves, {"frame": MIXED}, gamma=0.2, start=model, kind="calibration")
    call("calibrate", cubic, DIAGONAL, sigma="piecewise", a=0.05, gamma=0, kind="calibration")
    call("calibrate", curves, DIAGONAL, gamma=0, a=0.03, basket="diagonal:10y", fit="vol", kind="calibration")
    surface = call("surface", curves, model, GRID, SMILE, CAPS)
    call("surface", curves, pieces, GRID, SPREADS, spreads=True)
    black = call("surface", curves, surface, BLACK, cap_vols=BLACK_CAPS, vol_type="lognormal", shift=0.02)
    table, small, swaps = market.book, market.small, market.swaps
    for source in (model, pieces, surface, black):
        call(
            "price",
            cubic,
            source,
            rng.choice([table, {"frame": table}]),
            fixings={"frame": fixings},
            measures=MEASURES.split(),
        )
        call("fit", curves, source, rng.choice([DIAGONAL, GRID, {"frame": MIXED}]))
    call("fit", curves, model, BLACK, vol_type="lognormal", shift="2%", basket="row:5y")
    call("price", curves, model, {"frame": small}, index="3m", settlement="par_yield")
    call("risk", curves, pieces, {"frame": table}, fixings=fixings)
    call("risk", curves, model, small, by="trade", index="3m")
    call("risk", curves, surface, small)
    call("risk", curves, black, small, by="grid")
    call("risk", curves, model, small, GRID, gamma=0, fit="vol", kind="refit")
    call("risk", curves, pieces, small, DIAGONAL, a=0.04, gamma=0.2, kind="refit")
    call("scenarios", curves, model, table, [-25, 0, 25], fixings=fixings)
    call("scenarios", curves, surface, {"frame": small}, {"frame": SHIFTS}, index="3m")
    call("cashflows", cubic, {"frame": small})
    call("cashflows", curves, {"table": f"{market.name} flows 0"}, fixings=fixings)
    call("exposure", curves, pieces, {"frame": swaps}, ["6m", "2y"], quantile=0.99)
    call("exposure", curves, surface, swaps, ["1y"], threshold=5e4, margin_period=10, netting_set="A", kind="paths")
    call("xva", curves, model, swaps, {"frame": CREDIT}, funding_spread=0.004, netting_set="A", kind="xva")
    call(
        "xva", curves, surface, {"frame": swaps}, CREDIT, by="trade", netting_set="B", kind="xva", slow=market is LATER
    )
    call("illiquid_bond", curves, pieces, {"frame": market.bonds}, "2m")
    call("illiquid_bond", curves, surface, market.bonds, "2w", [["Maturity", "Coupon"], ["4y", 2.5]], units="%")
    if market is PAPER:
        bad("bootstrap", "10/09/2015", ois, six)
        bad("bootstrap", date, ois, six, interpolation="spline")
        bad("calibrate", curves, DIAGONAL, gamma=2)
        bad("calibrate", curves, DIAGONAL, gama=0)
        bad("surface", curves, model, GRID, SPREADS)
        bad("fit", no_3m, model, GRID, index="3m")
        bad("price", no_3m, model, small, index="3m")
        bad("price", curves, model, table)
        bad("price", curves, model, small, measures=["rho"])
        bad("risk", curves, surface, small, GRID)
        bad("risk", curves, model, small, by="grid")
        bad("scenarios", curves, model, small, ["up"])
        bad("exposure", curves, model, swaps, ["1y"], quantile=0.2)
        bad("xva", curves, model, swaps, CREDIT, netting_set="C")
        bad("illiquid_bond", curves, model, market.bonds, 14)


def damaged(value):
    """A cell, or a table with one of its filled cells, replaced by something that does not belong there."""
    junk = rng.choice(JUNK)
    if isinstance(value, dict) and "frame" in value:
        return {"frame": damaged(value["frame"])}
    is_shared = isinstance(value, dict) and "table" in value
    if not is_shared and not (isinstance(value, list) and isinstance(value[0], list)):
        return junk
    rows = rows_of(value)
    row, column = rng.choice(
        [(i, j) for i, cells in enumerate(rows) for j, cell in enumerate(cells) if cell not in (None, "")]
    )
    if is_shared:
        return value | {"damage": [[row, column, junk]]}
    rows[row][column] = junk
    return rows


def record_damage():
    """Good calls again with one argument damaged. Damage that changes nothing is not kept."""
    good = [stored for name, stored in RECORD["calls"].items() if " good " in name and not stored["slow"]]
    for function in [*SURFACE["functions"], *(name for name in SURFACE["names"] if name.islower() and name != "nodes")]:
        calls = [stored for stored in good if stored["function"] == function and stored["kind"] != "default dates"]
        wanted = (
            3
            if function.islower() or function == "MHW_FINGERPRINT"
            else 16
            if function in ("MHW_BOOK", "MHW_BOOTSTRAP")
            else 7
        )
        while wanted:
            stored = rng.choice(calls)
            arguments = list(stored["arguments"])
            if "all" in SURFACE["functions"].get(function, {}).get("measures", ()):  # so that the messages are shown
                at = [name for name, *_ in SURFACE["functions"][function]["parameters"]].index("measure")
                arguments = [*(arguments + [None] * at)[:at], "all", *arguments[at + 1 :]]
            before = outcome(stored | {"arguments": arguments}, RECORD)
            at = rng.randrange(len(arguments))
            if arguments[at] is None or (
                isinstance(arguments[at], dict) and {"result", "model", "dict"} & {*arguments[at]}
            ):
                continue
            arguments[at] = damaged(arguments[at])
            after = outcome(stored | {"arguments": arguments}, RECORD)
            if after != before and (function.isupper() or after[0][0] == "MhwError"):
                bad(function, *arguments, kind=stored["kind"], **stored["keywords"])
                wanted -= 1


def record_mistakes():
    """Wrong words, terms that do not fit their product, and curves that are missing."""
    market, model = PAPER, MODELS[0]
    curves, small, (ois, six, three) = market.curves, market.small, market.quotes
    misfits = {"spread": "10bp", "floor": "0%", "notice": 5.0, "exercised": "2015-06-01", "settlement": "par_yield"}
    misfits |= {"roll": "eom", "stub": "long_last", "amortisation": "annuity", "fixed_frequency": "6m", "index": "ois"}
    misfits |= {"fixed_day_count": "act/act", "fixing": 0.001, "next_fixing": 0.001, "expiry": "1y", "position": "sold"}
    misfits |= {"side": "straddle", "notional": "10m; 5m"}
    plain = [
        dict(zip(FIRST["trades"][0][1:7], FIRST["trades"][at][1:7], strict=True)) for at in (1, 4, 6, 8, 9, 10, 11)
    ]
    plain.append(plain[0] | {"product": "basis_swap", "strike": 0.001})
    for column, cell in misfits.items():
        bad("MHW_BOOK", curves, model, book(f"misfit {column}", [cells | {column: cell} for cells in plain]))
    words = [
        ("side", "cap"),
        ("side", "long"),
        ("product", "collar"),
        ("index", "12m"),
        ("index", "SONIA"),
        ("index", "3m"),
    ]
    words += [
        ("Currency", "USD"),
        ("Haircut", 0.5),
        ("Buy/Sell", "Sell"),
        ("Day Count", "act/365f"),
        ("start", "2012-03-01"),
    ]
    for at, (column, cell) in enumerate(words):
        bad("MHW_BOOK", curves, model, book(f"words {at}", [cells | {column: cell} for cells in plain]))
    every = book("every product", plain)
    for lacking in (market.no_3m, market.ois_only):
        bad("MHW_BOOK", lacking, model, every)
        bad("MHW_RISK", lacking, model, every)
        bad("MHW_CASHFLOWS", lacking, small, "index=3m")
        bad("MHW_SCENARIOS", lacking, model, every, 10.0)
        bad("MHW_EXPOSURE", lacking, model, market.swaps, "1y")
        bad("MHW_DISCOUNT", lacking, "1y", "EURIBOR3M", "all")
        bad("MHW_FUTURE", lacking, model, "Z16", "all")
        bad("MHW_FRA", lacking, model, [["1x4"], ["1x7"], ["1x13"], ["7x1"]], "all")
        bad("MHW_CALIBRATE", lacking, GRID, "index=3m")
        bad("MHW_SURFACE", lacking, model, GRID, None, CAPS, "index=3m")
    terms = "2y", "5y", 0.01, "payer", NOTIONAL, "all"
    for options in (
        "floor=0%",
        "index=ois; floor=0%",
        "index=1m",
        "product=swaption",
        "notice=5",
        "roll=32",
        "stub=middle",
        "product=basis_swap; index=3m",
        "product=basis_swap; spread=5bp",
        "fixed_frequency=2y",
    ):
        bad("MHW_SWAP", curves, *terms, options)
    for options in (
        "settlement=cash",
        "index=ois",
        "settlement=par_yield; spread=5bp",
        "notice=300",
        "exercised=soon",
        "vol_type=lognormal",
    ):
        bad("MHW_SWAPTION", curves, model, *terms, options)
    bad("MHW_SWAP", curves, [["2014-06-16"], ["2005-01-10"], ["2y"]], [["5y"], ["5y"], ["200y"]], *terms[2:])
    bad("MHW_SWAP", curves, [["1y"], ["2y"]], [["1y"], ["2y"], ["3y"]], *terms[2:])
    bad("MHW_SWAP", curves, "2y", "5y", [[0.01, 1.2, "x"]], "payer")
    bad("MHW_BERMUDAN", curves, model, *terms[:3], "straddle", NOTIONAL, "all")
    bad("MHW_SWAPTION", curves, model, "2015-01-05", *terms[1:])
    bad("MHW_SWAPTION", curves, [[0.1, 0.01, 1.5]], *terms)
    bad("MHW_SWAPTION_FROM_VOL", curves, 0.3, "2y", "5y", -0.002, *terms[3:], "vol_type=lognormal")
    bad("MHW_SWAPTION_VOL", curves, [[-5.0], [1.0], [1e8]], "2y", "5y", 0.002, *terms[3:])
    bad("MHW_CAPFLOOR", curves, model, *terms[:3], "cap", NOTIONAL, "all", "index=ois")
    bad("MHW_STIR_OPTION", curves, model, [["Z16"], ["H15"]], [["H17"], [None]], 100.0, "call", "all")
    bad("MHW_BOOTSTRAP", market.date, six, ois)
    bad("MHW_BOOTSTRAP", market.date, ois, three, six)
    bad("MHW_BOOTSTRAP", market.date, ois, [["6m", 0.0004], ["5y 3s6s", "10bp"]])
    for options in ("payment_lag=9", "a=0.1", "interpolation=spline", "units=bp"):
        bad("MHW_BOOTSTRAP", market.date, ois, six, three, options)
    for options in ("basket=row:11y", "fit=best", "sigma=piecewise", "vol_type=lognormal", "index=ois"):
        bad("MHW_CALIBRATE", curves, GRID, options, kind="calibration")
    bad("MHW_RISK", curves, market.surfaces[0], small, GRID)
    bad("MHW_RISK", curves, model, small, None, "by=grid")
    bad("MHW_BOOK", curves, model, market.book)
    bad("MHW_BOOK", [["#VALUE!", "ois_quotes row 1: it failed upstream."]], model, small)
    bad("MHW_XVA", curves, model, market.swaps, [["name", "recovery", "5y"], ["A", 0.4, 120.0]])
    for rate in (0.0, 0.000251, 2.51):  # slips
        bad("MHW_BOOTSTRAP", LATER.date, LATER.quotes[0] | {"damage": [[11, 1, rate]]}, None)
    bad("MHW_BOOTSTRAP", market.date, ois, six | {"damage": [[13, 1, 0.0001016]]})
    bad("MHW_SWAP", LATER.curves, "2y", "5y", 0.00027, *terms[3:])


def main():
    for market in MARKETS:
        record_curves(market)
        record_models(market)
    record_pricers()
    for market in MARKETS:
        record_books(market)
        record_notebook(market)
    record_1904()
    record_mistakes()
    record_damage()
    for stored in RECORD["calls"].values():  # the quick suite takes the dearest functions on one market only
        if stored["function"] in WITH_SLOW_CALLS and f"'table': '{LATER.name} " in str(stored["arguments"]):
            stored["slow"] = True
    content = json.dumps(RECORD, separators=(",", ":"), allow_nan=False).encode()
    (STORED / "results_2.json.xz").write_bytes(lzma.compress(content, preset=9 | lzma.PRESET_EXTREME))


if __name__ == "__main__":
    release = Path(os.environ["PYTHONPATH"].split(os.pathsep)[0]).resolve()
    assert Path(mhw_xl.__file__).resolve().parents[1] == release != STORED.resolve().parents[1], mhw_xl.__file__
    main()
