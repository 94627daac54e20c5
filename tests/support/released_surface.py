"""What the imported mhw_xl shows of itself, in the form of `stored/surface_1.json` and `stored/surface_2.json`.

The records were made from these calls, so a call is never changed. A later release adds its own.
"""

import argparse
import inspect
import json
from pathlib import Path

import mhw_xl
from mhw_xl import cli, udfs
from mhw_xl.udfs.registry import FUNCTIONS

STORED = Path(__file__).parents[1] / "stored"


def record(release):
    return json.loads((STORED / f"surface_{release}.json").read_text(encoding="utf-8"))


DATE, QUOTES, VOLS, TRADES = map(record(1)["inputs"].get, ("date", "quotes", "vols", "trades"))
MODEL = [[0.13, 0.0127, 0.5]]
GRID = [[None, "2y", "5y"], ["1y", 0.0055, 0.006], ["3y", 0.0062, 0.0066], ["5y", 0.0068, 0.007]]
SMILE = [[None, "-50bp", "ATM", "+50bp"], ["3y5y", 0.0064, 0.0066, 0.007]]
CAPS = [["Cap maturity \\ Strike", "0.5%", "1%"], ["3y", 0.0045, 0.005], ["5y", 0.0055, 0.0058]]
SWAPS = TRADES[:2]
SHIFTS = [["Rates", "Vol"], [-25.0, 5.0]]
CREDIT = [["name", "recovery", "hazard"], ["Bank", 0.4, 0.01]]
BONDS = [["Maturity", "Coupon (%)", "Clean price"], ["2017-06-15", 1.5, 101.9], ["2020-02-29", 2.25, 105.8]]
MEASURES = "pv01 theta forward_premium delta gamma vega annuity"


def parameters(function):
    """The name, kind and default of each. A worksheet function's default is a blank, however that is spelt."""
    in_cells = function.__name__ in FUNCTIONS
    return [
        [p.name, p.kind.name, None if p.default is p.empty else "blank" if in_cells else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def shape(table):
    """The header, or for bare numbers the width."""
    assert "#VALUE!" not in table[0], table
    [width] = {len(row) for row in table}
    return list(table[0]) if isinstance(table[0][0], str) else width


def first_tables(functions):
    """Of the first release's calls, with each measure that a record's `functions` list."""
    curves = udfs.MHW_BOOTSTRAP(DATE, *QUOTES)
    swaption, cap = ("2y", "3y", 0.01, "payer", 1.0), ("0m", "5y", 0.005, "cap", 1.0)
    pricers = {
        "MHW_DISCOUNT": ("5y", "OIS"),
        "MHW_SWAP": swaption,
        "MHW_SWAPTION": (MODEL, *swaption),
        "MHW_SWAPTION_FROM_VOL": (0.007, *swaption),
        "MHW_SWAPTION_VOL": (0.01, *swaption),
        "MHW_CAPFLOOR": (MODEL, *cap),
        "MHW_CAPFLOOR_FROM_VOL": (0.007, *cap),
        "MHW_CAPFLOOR_VOL": (0.025, *cap),
        "MHW_FRA": (MODEL, "1x7"),
        "MHW_FUTURE": (MODEL, "Z16"),
        "MHW_STIR_OPTION": (MODEL, "Z16", "H16", 100.0, "call"),
        "MHW_BERMUDAN": (MODEL, *swaption),
    }
    found = {
        "MHW_BOOTSTRAP": curves,
        "MHW_BOOTSTRAP without 3m": udfs.MHW_BOOTSTRAP(DATE, *QUOTES[:2]),
        "MHW_FIT": udfs.MHW_FIT(curves, MODEL, VOLS),
        "MHW_GAMMA_PROFILE": udfs.MHW_GAMMA_PROFILE(curves, VOLS, "steps=2"),
        "MHW_BOOK": udfs.MHW_BOOK(curves, MODEL, TRADES),
        "MHW_RISK": udfs.MHW_RISK(curves, MODEL, TRADES),
        "MHW_RISK with vols": udfs.MHW_RISK(curves, MODEL, TRADES, VOLS),
        "MHW_RISK by trade": udfs.MHW_RISK(curves, MODEL, TRADES, None, "by=trade"),
        "MHW_SCENARIOS": udfs.MHW_SCENARIOS(curves, MODEL, TRADES, [[-25.0, 25.0]]),
        "MHW_FRESHNESS": udfs.MHW_FRESHNESS(curves, udfs.MHW_CALIBRATE(curves, VOLS), VOLS),
    }
    for name, arguments in pricers.items():
        for measure in (None, *functions[name]["measures"]):
            found[f"{name} {measure or 'default'}"] = getattr(udfs, name)(curves, *arguments, measure)
    shapes = {call: shape(table) for call, table in found.items()}
    for options in ("", "sigma=piecewise"):
        model = udfs.MHW_CALIBRATE(curves, VOLS, options)
        shapes[f"MHW_CALIBRATE {options}".strip()] = [[row[0], len(row)] for row in model]
    return shapes


def first_frames():
    curves = mhw_xl.bootstrap(DATE, *QUOTES)
    model = mhw_xl.calibrate(curves, VOLS).model
    found = {
        "nodes": mhw_xl.nodes(curves),
        "fit": mhw_xl.fit(curves, model, VOLS),
        "price": mhw_xl.price(curves, model, TRADES),
        "risk": mhw_xl.risk(curves, model, TRADES),
        "risk with vols": mhw_xl.risk(curves, model, TRADES, VOLS),
        "risk by trade": mhw_xl.risk(curves, model, TRADES, by="trade"),
    }
    return {call: list(frame.columns) for call, frame in found.items()}


def second_tables():
    """Of the functions and variants that the second release added."""
    curves = udfs.MHW_BOOTSTRAP(DATE, *QUOTES)
    surface = udfs.MHW_SURFACE(curves, MODEL, GRID, SMILE, CAPS)
    fit, ladder = udfs.MHW_FIT(curves, MODEL, GRID), udfs.MHW_RISK(curves, surface, TRADES)
    swaption, cap = ("2y", "3y", 0.01, "payer", 1.0), ("0m", "5y", 0.005, "cap", 1.0)
    found = {
        "MHW_BOOTSTRAP without 6m": udfs.MHW_BOOTSTRAP(DATE, QUOTES[0], None, QUOTES[2]),
        "MHW_FIT on a surface": udfs.MHW_FIT(curves, surface, GRID),
        "MHW_SWAP of a basis": udfs.MHW_SWAP(curves, "2y", "3y", 0.001, "payer", 1.0, "all", "product=basis_swap"),
        "MHW_SWAP with a floor": udfs.MHW_SWAP(curves, *swaption, "all", "floor=0%", MODEL),
        "MHW_SWAPTION on a surface": udfs.MHW_SWAPTION(curves, surface, *swaption, "all"),
        "MHW_CAPFLOOR on a surface": udfs.MHW_CAPFLOOR(curves, surface, *cap, "all"),
        "MHW_CAPFLOOR caplets on a surface": udfs.MHW_CAPFLOOR(curves, surface, *cap, "caplets"),
        "MHW_BERMUDAN on a surface": udfs.MHW_BERMUDAN(curves, surface, *swaption, "all"),
        "MHW_BERMUDAN probabilities on a surface": udfs.MHW_BERMUDAN(curves, surface, *swaption, "probabilities"),
        "MHW_BOOK on a surface": udfs.MHW_BOOK(curves, surface, TRADES),
        "MHW_BOOK with measures": udfs.MHW_BOOK(curves, MODEL, TRADES, f"measures={MEASURES}"),
        "MHW_RISK on a surface": ladder,
        "MHW_RISK by trade on a surface": udfs.MHW_RISK(curves, surface, TRADES, None, "by=trade"),
        "MHW_RISK by grid on a surface": udfs.MHW_RISK(curves, surface, TRADES, None, "by=grid"),
        "MHW_RISK by grid with vols": udfs.MHW_RISK(curves, MODEL, TRADES, GRID, "by=grid; gamma=0"),
        "MHW_SCENARIOS on a surface": udfs.MHW_SCENARIOS(curves, surface, TRADES, [[-25.0, 25.0]]),
        "MHW_SCENARIOS with a vol shift": udfs.MHW_SCENARIOS(curves, MODEL, TRADES, SHIFTS),
        "MHW_CASHFLOWS": udfs.MHW_CASHFLOWS(curves, TRADES),
        "MHW_EXPOSURE": udfs.MHW_EXPOSURE(curves, MODEL, SWAPS, "1y"),
        "MHW_XVA": udfs.MHW_XVA(curves, MODEL, SWAPS, CREDIT),
        "MHW_XVA by trade": udfs.MHW_XVA(curves, MODEL, SWAPS, CREDIT, "by=trade"),
        "MHW_ILLIQUID_BOND": udfs.MHW_ILLIQUID_BOND(curves, MODEL, BONDS, "2m"),
        "MHW_VIEW bp": udfs.MHW_VIEW(fit, "bp"),
        "MHW_VIEW vol_errors": udfs.MHW_VIEW(fit, "vol_errors"),
        "MHW_VIEW vegas": udfs.MHW_VIEW(ladder, "vegas"),
        "MHW_VIEW deltas": udfs.MHW_VIEW(ladder, "deltas", curves),
    }
    shapes = {call: shape(table) for call, table in found.items()}
    for call, table in {"MHW_SURFACE": surface, "MHW_SURFACE of ATM": udfs.MHW_SURFACE(curves, MODEL, GRID)}.items():
        shapes[call] = [row if row[0] in ("swaption expiry", "cap start") else [row[0], len(row)] for row in table]
    return shapes | {"MHW_FINGERPRINT": [len(row) for row in udfs.MHW_FINGERPRINT(GRID)]}


def second_frames():
    curves, model = mhw_xl.bootstrap(DATE, *QUOTES), mhw_xl.Model(*MODEL[0])
    surface = mhw_xl.surface(curves, model, GRID, SMILE, CAPS)
    found = {
        "fit on a surface": mhw_xl.fit(curves, surface, GRID),
        "price on a surface": mhw_xl.price(curves, surface, TRADES),
        "price with measures": mhw_xl.price(curves, model, TRADES, measures=MEASURES.split()),
        "risk on a surface": mhw_xl.risk(curves, surface, TRADES),
        "risk by grid": mhw_xl.risk(curves, surface, TRADES, by="grid"),
        "scenarios": mhw_xl.scenarios(curves, model, TRADES, [-25, 25]),
        "scenarios with a vol shift": mhw_xl.scenarios(curves, surface, TRADES, SHIFTS),
        "cashflows": mhw_xl.cashflows(curves, TRADES),
        "exposure": mhw_xl.exposure(curves, model, SWAPS, "1y"),
        "xva": mhw_xl.xva(curves, model, SWAPS, CREDIT),
        "xva by trade": mhw_xl.xva(curves, model, SWAPS, CREDIT, by="trade"),
        "illiquid_bond": mhw_xl.illiquid_bond(curves, model, BONDS, "2m"),
    }
    return {call: list(frame.columns) for call, frame in found.items()}


def commands():
    """Each command's positionals in order, and its flags, with the values that each takes and whether it must."""
    top = cli._parser()
    [below] = [action for action in top._actions if isinstance(action, argparse._SubParsersAction)]
    found = {}
    for name, parser in {"mhw": top, **below.choices}.items():
        found[name] = command = {"positionals": [], "flags": {}}
        for action in parser._actions:
            usage = {"nargs": action.nargs, "required": action.required}
            if not action.option_strings:
                command["positionals"].append({"name": action.metavar or action.dest, **usage})
            command["flags"] |= dict.fromkeys(action.option_strings, usage)
    return found
