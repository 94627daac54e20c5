"""Two legs side by side, as `Leg 1` and `Leg 2` or as `pay` and `rcv`. In each row one of them is the fixed leg."""

from collections.abc import Iterator, Sequence
from functools import cache

from mhw_xl.cells.tables.schema import Column, Heading, Problems, Rank
from mhw_xl.cells.values.grid import Cell, is_blank, label
from mhw_xl.cells.values.meaning import tokens

from .claims import LEXICON, read_anywhere, says_nothing

_OTHER = {"1": "2", "2": "1", "pay": "receive", "receive": "pay"}
_OF_BOTH = ("start", "expiry", "tenor", "end", "maturity", "notional", "currency")
_BY_LEG: dict[tuple[str, str], dict] = {
    ("strike", "float"): {"field": ""},
    ("spread", "fixed"): {"field": "not_priced"},
    ("product", "fixed"): {"field": ""},
    ("product", "float"): {"field": ""},
    ("rate_or_spread", "fixed"): {"field": "strike", "unit": "%"},
    ("rate_or_spread", "float"): {"field": "spread", "unit": "bp"},
}


def _with_counts(columns: list[Column]) -> list[Column]:
    """A frequency may take two columns: `MNTH` under a header, and 6 under the same with `multiplier`."""
    counts = {}
    for column in (column for column in columns if "gearing" in column.heading.mentions):
        counts[tuple(word for word in tokens(column.heading.text) if word != "multiplier")] = column
    joined, used = [], set()
    for column in columns:
        if column.heading.field == "frequency" and (count := counts.get(tokens(column.heading.text))):
            pairs = zip(count.cells, column.cells, strict=True)
            column = column._replace(cells=[f"{label(number)} {label(unit)}".strip() for number, unit in pairs])
            used.add(count.at)
        joined.append(column)
    return [column for column in joined if column.at not in used]


def _leg_shown(cell: Cell, heading: Heading) -> str:
    """`fixed` or `float`, if a cell shows which its leg is."""
    if says_nothing(cell) or heading.field == "discounting":
        return ""
    if heading.leg or "strike" in heading.mentions:
        return heading.leg or "fixed"
    if any(claim.topic in ("index", "spread") for claim in read_anywhere(cell, "").claims):
        return "float"
    return next((value for topic, value in LEXICON.whole(cell) if topic == "leg"), "")


def _fixed_parties(columns: Sequence[Column], problems: Problems) -> list[str]:
    """Which party's leg is the fixed one in each row; blank where neither is filled, or the row does not say."""
    leg_shown, parties = cache(_leg_shown), []
    for row, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        shown = {(c.heading.party, leg_shown(cell, c.heading)) for c, cell in zip(columns, cells, strict=True) if cell}
        fixed = {party if leg == "fixed" else _OTHER[party] for party, leg in shown if leg in ("fixed", "float")}
        if len(fixed) != 1 and not all(map(is_blank, cells)):
            problems.setdefault(
                row, "its legs are not one fixed and one floating. Book two floating ones as a basis_swap."
            )
        parties.append(fixed.pop() if len(fixed) == 1 else "")
    return parties


def _by_leg(column: Column, fixed: Sequence[str]) -> Iterator[Column]:
    heading = column.heading
    only_a_leg = {cell for cell in set(column.cells) if {t for t, _ in LEXICON.whole(cell)} - {"filler"} == {"leg"}}
    for leg, party in (("fixed", heading.party), ("float", _OTHER[heading.party])):
        rows = [own == party and cell not in only_a_leg for own, cell in zip(fixed, column.cells, strict=True)]
        said = {"leg": leg, "party": "", "rank": min(heading.rank, Rank.QUALIFIED)} | _BY_LEG.get(
            (heading.field, leg), {}
        )
        yield column.part(rows).under(**said)


def by_fixed_and_floating(columns: list[Column], titles: Sequence[Heading], problems: Problems) -> list[Column]:
    """With no leg that is received, `Pay frequency` is only about payments."""
    parties = {column.heading.party for column in columns} - {""}
    if not parties:
        return columns
    found, of_legs = [], []
    for column in _with_counts(columns):
        heading = column.heading
        if heading.party and parties != {"pay"} and heading.field not in _OF_BOTH:
            of_legs.append(column)
        else:
            is_lone_rate = heading.party and heading.field in ("strike", "rate_or_spread")
            found.append(column.under(field="") if is_lone_rate else column)
    fixed = _fixed_parties(of_legs, problems) if of_legs else []
    found += [part for column in of_legs for part in _by_leg(column, fixed)]
    if {"pay", "receive"}.intersection(fixed):
        sides = [party if party in ("pay", "receive") else None for party in fixed]
        found.append(Column(Heading("the fixed leg", "side", Rank.QUALIFIED), sides))
    return found
