"""Grids with strikes along one side: caps by maturity, and swaptions' smiles."""

import re
from collections.abc import Sequence

from mhw_xl.cells.tables.headings import qualifier_in
from mhw_xl.cells.values.grid import Cell, clean, is_blank, located, transposed
from mhw_xl.cells.values.numbers import Unit, as_number, in_decimal
from mhw_xl.core.errors import MhwError

from .cells import (
    Rows,
    Unplaced,
    VolTable,
    corner_parts,
    in_months,
    is_atm,
    is_figure,
    is_strike,
    is_term,
    listed,
    said,
    split_label,
)
from .meaning import take_strike_unit

_STRIKE_AXES = {"strike", "offset"}


def _unit(sizes: list[float], are_offsets: bool) -> Unit:
    """Of strikes that have none. No grid stops short of 0.15%, or reaches 15%."""
    largest = max(sizes, default=0)
    return "decimal" if largest <= 0.15 else "bp" if largest > (10 if are_offsets else 20) else "%"


def read_strikes(cells: Sequence[Cell], texts: Sequence[Cell], is_smile: bool, offsets: bool = False) -> list[Cell]:
    """Each label as a strike that can be read one way only: `ATM`, `ATM+50bp` or `2%`."""
    axes = {axis for text in texts for axis in said(text, "axis")}
    numbers = [number for number in map(as_number, cells) if number]
    unit = next(filter(None, (take_strike_unit(clean(text))[1] for text in texts)), None)
    unit = unit or next((number.unit for number in numbers if number.unit), None)
    unit = unit or _unit([abs(number.value) for number in numbers], is_smile)
    rates = {in_decimal(number, unit) for number in numbers}
    is_signed = any(clean(cell).startswith("+") for cell in cells)
    is_centred = min(rates, default=0) < 0 and -min(rates) in rates
    offsets = offsets or "offset" in axes or (is_signed and (is_smile or unit == "bp"))
    offsets = offsets or (unit == "bp" and (is_smile or (is_centred and "strike" not in axes)))
    if is_smile and not offsets and rates:
        offsets = is_centred and -min(rates) == max(rates)
        if not offsets and (is_centred or "strike" not in axes):
            raise MhwError("the strikes could be rates or offsets from ATM. Write ATM+50, or head the rates Strike.")

    def spelt(cell: Cell) -> Cell:
        if not (number := as_number(cell)):
            return "ATM" if is_atm(cell) else cell
        rate = in_decimal(number, unit)
        return f"ATM{rate * 1e4:+.12g}bp" if offsets else f"{rate * 100:.12g}%"

    return list(map(spelt, cells))


def _holds_strikes(labels: Sequence[Cell], part: str, of_caps: bool) -> bool:
    """Whether one side of a grid is of strikes, by its labels or by what the corner calls it."""
    filled = [cell for cell in labels if not is_blank(cell)]
    if any(map(is_strike, labels)) or (of_caps and len(filled) == 1 and is_atm(filled[0])):
        return True
    figures = [cell for cell in labels if is_figure(cell) or is_term(cell)]
    is_named = bool(_STRIKE_AXES.intersection(said(part, "axis"))) or of_caps or any(map(is_atm, labels))
    return is_named and bool(figures) and all(map(is_figure, figures))


def from_strike_grid(name: str, titles: list[Cell], rows: Rows, left: Unplaced, of_caps: bool) -> VolTable | None:
    """`rows` start at the corner. The options are named by one or two columns, or rows, of labels."""
    (_, header), *body = rows
    corner, line = header[0], "row"
    if not body or is_term(corner) or split_label(corner):
        return None
    down, across = corner_parts(corner)
    texts = [*titles, corner]
    of_caps = of_caps or any("cap" in said(text, "product") for text in texts)
    labels = [row[0] for _, row in body]
    is_smile = any(map(split_label, labels))
    lies_down = bool(across and _STRIKE_AXES.intersection(said(down, "axis")))
    # A title names the axis only if it gives no strike itself, as "Strike: ATM" does.
    captions = [corner, *(title for title in titles if not re.search("atm|[0-9]", clean(title)))]
    if lies_down or not _holds_strikes(header[1:], " ".join(map(clean, captions)), of_caps or is_smile):
        if not _holds_strikes(labels, down, of_caps or any(map(split_label, header))):
            return None
        lines = enumerate(transposed(tuple(row for _, row in rows)), 1)
        (_, header), *body = [(number, row) for number, row in lines if not all(map(is_blank, row))]
        line, down, titles, left = "column", across, [*titles, *(cell for _, cells in left for cell in cells)], []
    columns = dict(enumerate(transposed(tuple(row for _, row in body))))
    used = [at for at in columns if at and (is_figure(header[at]) or is_strike(header[at]) or is_atm(header[at]))]
    if not used:
        return None
    keys = {"swaption" if any(map(split_label, columns[0])) else "expiry": 0}
    if "expiry" in keys and used[0] > 1 and {"expiry", "tenor", "maturity"}.intersection(said(header[1], "axis")):
        is_swapped = said(corner, "axis") == ["tenor"] and said(header[1], "axis") != ["tenor"]
        keys = {"expiry": int(is_swapped), "tenor": int(not is_swapped)}
    texts = [*titles, *(header[at] for at in keys.values())]
    with located(name):
        strikes = read_strikes([header[at] for at in used], texts, list(keys) != ["expiry"] and not of_caps)
    cells: dict[str, Sequence[Cell]] = {
        key: [cell for cell in in_months(columns[at], header[at] if at else down) for _ in used]
        for key, at in keys.items()
    }
    cells |= {"strike": strikes * len(body), "vol": [row[at] for _, row in body for at in used]}
    others = [*left, *((header[at], columns[at]) for at in columns if at not in (*used, *keys.values()))]
    unplaced: Unplaced = [(title, [cell for cell in column for _ in used]) for title, column in others]
    texts += [header[at] for at in used if is_atm(header[at]) and qualifier_in(header[at], "unit")]
    found = listed(name, line, [number for number, _ in body for _ in used], cells)
    return VolTable(found, texts, unplaced, by_strike=True)
