"""What one cell of a vol table can be, and a table once its shape is known."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mhw_xl.cells.tables.columns import Columns
from mhw_xl.cells.tables.headings import qualifier_in
from mhw_xl.cells.tables.schema import Column, Heading
from mhw_xl.cells.tables.units import in_period
from mhw_xl.cells.values.dates import as_tenor, read_term, text_tenor
from mhw_xl.cells.values.grid import Cell, attempt, clean, is_blank, is_error, reading_context
from mhw_xl.cells.values.meaning import Lexicon
from mhw_xl.cells.values.numbers import as_number
from mhw_xl.cells.vocabulary import vols
from mhw_xl.cells.vocabulary.indices import currency_meanings, index_meanings
from mhw_xl.cells.vocabulary.meanings import MEANINGS
from mhw_xl.core.caching import cached

LEXICON = Lexicon(currency_meanings, index_meanings, MEANINGS, vols.MEANINGS, harmless_words=vols.HARMLESS)

Rows = list[tuple[int, tuple[Cell, ...]]]
Unplaced = list[tuple[Cell, Sequence[Cell]]]


class VolTable(NamedTuple):
    """The quotes as a list, with the texts around them and the (header, cells) of the columns that have no place.

    A list with an `expiry` and no `tenor` is of caps from spot, by their maturity.
    """

    columns: Columns
    titles: Sequence[Cell]
    unplaced: Unplaced
    by_strike: bool = False
    remark: str = ""


def listed(name: str, line: str, numbers: Sequence[int], cells: Mapping[str, Sequence[Cell]]) -> Columns:
    """Quotes that stood under no header of their own."""
    return Columns(
        name, line, numbers, {field: Column(Heading(None, field), column) for field, column in cells.items()}
    )


def said(cell: Cell, topic: str) -> list[str]:
    """What a text says on one topic of the vocabulary."""
    return [meaning.value for meaning in LEXICON.read(cell).meanings if meaning.topic == topic]


def corner_parts(corner: Cell) -> tuple[str, str]:
    """What a grid's corner calls the labels down and those across."""
    text = re.sub(r"caps? ?/ ?floors?", "cap", clean(corner))
    for mark in (r"\\", r"[/|]| (?:x|vs?\.?|by|-) "):
        if len(parts := re.split(mark, text, maxsplit=1)) == 2:
            is_reversed = re.search("across|→", parts[0]) or re.search("down|↓", parts[1])
            return (parts[1], parts[0]) if is_reversed else (parts[0], parts[1])
    return text, ""


def in_months(cells: Sequence[Cell], header: Cell) -> Sequence[Cell]:
    """Bare numbers are years, unless their header says otherwise."""
    period = qualifier_in(header, "period")
    return in_period(
        cells, period if period in ("m", "w", "d") and said(header, "axis") + said(header, "period") else None
    )


@cached(1024)
def split_label(cell: Cell) -> tuple[Cell, Cell] | None:
    """The expiry and tenor of a label such as `5y5y` or `1Y x 9Y`."""
    match = re.fullmatch(r"([0-9]+ ?[a-z]+?) ?(?:x|into|[-/ *_])? ?([0-9]+ ?[a-z]+)", clean(cell))
    return (match[1], match[2]) if match and text_tenor(match[1]) is not None and text_tenor(match[2]) else None


@cached(1024, context=reading_context)
def is_term(cell: Cell) -> bool:
    return not is_blank(cell) and attempt(read_term, cell) is not None


def is_tenor(cell: Cell) -> bool:
    """Stricter than a term, as it tells a grid's top row from a row of vols: a bare number must be whole months."""
    term = as_tenor(cell)
    return bool(term and not (as_number(cell) and term.days))


def is_figure(cell: Cell) -> bool:
    return is_error(cell) or as_number(cell) is not None


def is_bare(cell: Cell) -> bool:
    """A number, or text that is one, without a unit of its own."""
    number = as_number(cell)
    return number is not None and not number.unit


def is_atm(cell: Cell) -> bool:
    return re.fullmatch(r"atmf?( vols?)?( ?\((bps?|%)\))?", clean(cell)) is not None


def is_strike(cell: Cell) -> bool:
    """What can be no tenor: `2%`, `-50bp`, `-0.5` or `ATM+50`."""
    if number := as_number(cell):
        return bool(number.unit) or number.value < 0
    return re.match(r"atmf? ?[+-] ?[0-9.]", clean(cell)) is not None
