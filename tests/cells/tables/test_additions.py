"""Whatever is added to a table, the result is the same, or right for what was added, or refused, or names it."""

import random
from collections import Counter
from typing import NamedTuple

import pytest

from mhw_xl.udfs import MHW_BOOTSTRAP, MHW_ILLIQUID_BOND, MHW_READ, MHW_SCENARIOS, MHW_SURFACE
from tests.support.markets import ERROR, MODEL, PAPER
from tests.support.tables import RUNNING, SWAP, booked, market, table, terms


def scaled(name, factor):
    return lambda row: row | {name: row[name] * factor}


def having(**more):
    return lambda row: row | more


def in_months(*names):
    return lambda row: row | {name: f"{row[name]:g}m" for name in names}


class Kind(NamedTuple):
    """`run` gives the figures and all that was said. `rights` has, for a text that changes the table's meaning, the
    same changes made to its cells, any of which is right. Beside such a text the same result is wrong."""

    rows: list
    run: object
    rights: dict


def quotes(cells):
    found = MHW_BOOTSTRAP(PAPER.date, cells, None)
    return (ERROR, "") if found[0][0] == ERROR else ([row[3] for row in found[1:]], found[1][-1])


def vols(cells):
    found = MHW_SURFACE(market(), MODEL, cells)
    return (ERROR, "") if found[0][0] == ERROR else (found[2:], found[1][1])


def bonds(cells):
    found = MHW_ILLIQUID_BOND(market(), MODEL, cells, "2m")
    return (ERROR, "") if found[0][0] == ERROR else (found[1][:-1], found[1][-1])


def shifts(cells):
    found = MHW_SCENARIOS(market(), MODEL, table(SWAP), cells)
    return (ERROR, "") if found[0][0] == ERROR else (found, "")


KINDS = {
    "trades": Kind(
        [SWAP | {"tenor": 24.0, "strike": 0.2 / 100, "notional": 1e4}],
        lambda cells: booked(cells)[0],
        {
            "in thousands": [scaled("notional", 1e3)],
            "EUR 1 000": [scaled("notional", 1e3)],
            "in %": [scaled("strike", 0.01)],
            "in bp": [scaled("strike", 1e-4)],
            "in months": [in_months("tenor")],
            "Act/365": [having(fixed_day_count="act/365f")],
            "Euribor 3m": [having(index="3m")],
            "quarterly": [having(fixed_frequency="3m")],
            "sold": [scaled("notional", -1)],
        },
    ),
    "fixings": Kind(
        [{"Date": "2015-06-12", "Euribor 6m": 0.0005}],
        lambda cells: booked(table(RUNNING), cells)[0],
        {"in %": [scaled("Euribor 6m", 0.01)], "in bp": [scaled("Euribor 6m", 1e-4)]},
    ),
    "credit": Kind(
        [{"name": "Acme", "recovery": 0.4, "5y": 0.2, "threshold": 100.0}],
        terms,
        {
            "in thousands": [scaled("threshold", 1e3)],
            "EUR 1 000": [scaled("threshold", 1e3)],
            "in %": [scaled("5y", 0.01)],
            "in bp": [scaled("recovery", 1e-4)],
            "hazard": [lambda row: row | {"5y": ..., "hazard": row["5y"]}],
        },
    ),
    "bonds": Kind([{"Maturity": "2y", "Coupon": "1.5%", "Clean price": 101.9}], bonds, {}),
    "quotes": Kind(
        [{"Tenor": name, "Rate": rate} for name, rate in (("1y", 0.2), ("2y", 0.21), ("5y", 0.22))],
        quotes,
        {"in %": [scaled("Rate", 0.01)], "in bp": [scaled("Rate", 1e-4)]},
    ),
    "vols": Kind(
        [{"Expiry": 12.0, "Tenor": 24.0, "Vol": 60.0}],
        vols,
        {
            "in months": [
                in_months("Expiry"),
                in_months("Tenor"),
                in_months("Expiry", "Tenor"),
            ],
            "Euribor 3m": [having(Index="3m")],
        },
    ),
    "shifts": Kind([{"Rates": 2.0}], shifts, {"in %": [scaled("Rates", 100)]}),
}
HARMLESS = ["EUR", "as of 10 Sep 2015", "desk copy"]
NEVER_SILENT = ["Zork", "per lakh", "x 100", "USD", "SOFR", "in arrears", "inverted"]
SIGNIFICANT = sorted({text for kind in KINDS.values() for text in kind.rights})
PLACES = ("brackets", "word", "title", "cell", "header")


def added(rows, text, place, rng):
    """The table with the text in it, and the header or title that it is then in."""
    if place == "title":
        return table(*rows, titles=[text]), text
    if place in ("cell", "header"):
        name, cell = ("Blorb", text) if place == "cell" else (text, "xyzzy")
        return table(*(row | {name: cell} for row in rows)), name
    old = rng.choice(list(rows[0]))
    new = f"{old} ({text})" if place == "brackets" else f"{old} {text}"
    return table(*({new if name == old else name: cell for name, cell in row.items()} for row in rows)), new


def is_close(one, other):
    if isinstance(one, list):
        return isinstance(other, list) and len(one) == len(other) and all(map(is_close, one, other))
    return one == pytest.approx(other, rel=1e-9) if isinstance(other, float) else one == other


@pytest.mark.parametrize("name", KINDS)
def test_what_is_added_is_harmless_or_read_or_refused_or_named(name):
    kind, rng, seen, wrong = KINDS[name], random.Random(21), Counter(), []
    base, first = kind.run(table(*kind.rows))[0], kind.rows[0]
    rights = {text: [kind.run(table(*map(one, kind.rows)))[0] for one in own] for text, own in kind.rights.items()}
    assert base != ERROR
    for _ in range(150):
        text, place = rng.choice([*HARMLESS, *NEVER_SILENT, *SIGNIFICANT, *kind.rights]), rng.choice(PLACES)
        cells, where = added(kind.rows, text, place, rng)
        figures, said = kind.run(cells)
        if figures == ERROR:
            outcome = "refused"
        elif where[:30] in said:
            outcome = "named"
        elif any(is_close(figures, right) for right in rights.get(text, ())):
            outcome = "right"
        else:
            changed = {key for one in kind.rights.get(text, ()) for key, _ in one(first).items() - first.items()}
            is_about = place == "title" or any(where.startswith(key) or key not in first for key in changed)
            matters = text in NEVER_SILENT or bool(changed and is_about and place in ("brackets", "word", "title"))
            matters &= (name, text, place) != ("fixings", "SOFR", "header")  # no trade fixes on that column
            outcome = "same" if is_close(figures, base) and not matters else "wrong"
        seen[outcome] += 1
        wrong += [(where, place, text, said)] * (outcome == "wrong")
        if name in ("trades", "fixings", "credit", "bonds") and (shown := MHW_READ(cells, name))[0][0] != ERROR:
            again = kind.run(shown)[0]
            wrong += [(where, place, "as read")] * (again != ERROR and not is_close(again, figures))
    assert not wrong, sorted(set(wrong))
    assert seen["refused"] and (seen["right"] or not rights) and ((seen["same"] and seen["named"]) or name == "shifts")
