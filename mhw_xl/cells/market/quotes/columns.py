"""What a quote table's titles, headers and other columns say of each row, and which of them we cannot place."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mhw_xl.cells.market.instruments import as_ticker, is_instrument, is_other_ticker
from mhw_xl.cells.tables.headings import read_header, read_title
from mhw_xl.cells.tables.schema import HEADER, NOTES, TITLE, CellReader, Claim, Claims, Column, Heading, Said
from mhw_xl.cells.tables.survey import not_read, survey
from mhw_xl.cells.values.dates import as_date, text_tenor
from mhw_xl.cells.values.grid import Cell, attempt, clean, is_error, is_unquoted
from mhw_xl.cells.values.meaning import Lexicon
from mhw_xl.cells.values.numbers import as_number
from mhw_xl.cells.values.words import key
from mhw_xl.cells.vocabulary import quotes as vocabulary
from mhw_xl.cells.vocabulary.indices import (
    basis_named,
    index_of_tenor,
    own_currency,
    term_indices,
)
from mhw_xl.core.dates.indices import Basis

from .schema import QUOTES, heads

_WORDS = Lexicon(*QUOTES.phrases, harmless_words=QUOTES.harmless)
_FREQUENCIES = {word: value for value, spellings in vocabulary.FREQUENCIES.items() for word in spellings.split()}
_JUDGED = ("currency", "index", "day_count", "frequency", "kind", "figure", "feature")


class Row(NamedTuple):
    number: int
    cells: tuple[Cell, ...]


class NotRead(NamedTuple):
    """What could not be placed."""

    columns: list[Cell]
    headers: list[Cell]
    titles: list[Cell]

    def text(self, more_columns: Sequence[Cell]) -> str:
        return "; ".join(not_read(column=[*self.columns, *more_columns], header=self.headers, title=self.titles))


def _values(cell: Cell, topic: str) -> list[str]:
    return [value for found, value in _WORDS.read(cell).meanings if found == topic]


def says(cell: Cell) -> bool:
    """Whether a cell is text with a meaning, such as a day count."""
    return bool(_WORDS.read(cell).meanings)


def basis_in(cell: Cell) -> Basis | None:
    return next(filter(None, map(basis_named, _values(cell, "index"))), None)


def is_basis(cell: Cell) -> bool:
    return basis_in(cell) is not None


def other_figures(header: Cell, has_rival: bool) -> str:
    """What a column holds by its header, if not our quotes. Forwards can be FRAs, so they yield only to a rival."""
    if "other" in _values(header, "currency") + _values(header, "index"):
        return "the rates of another currency or index"
    if "other" in _values(header, "frequency"):
        return "zero rates"
    allowed = {"par", *["spreads"] * is_basis(header), *["forward rates"] * (not has_rival)}
    return next((value for value in _values(header, "figure") if value not in allowed), "")


def _claims(cell: Cell, origin: str = "", leg: str = "") -> Claims:
    claims = [Claim(*meaning, origin, cell, leg) for meaning in _WORDS.read(cell).meanings if meaning.topic in _JUDGED]
    if origin and not _values(cell, "index") and not re.search("[0-9] ?[wy]", clean(cell)):  # `3m to 30y` is a range
        found = [index for index in term_indices() if re.search(vocabulary.labels().headers[index], clean(cell))]
        claims += [Claim("index", index.word, origin, cell) for index in found]
    return tuple(claims)


def _is_understood(cell: Cell) -> bool:
    clauses = read_title(cell, QUOTES)
    return all(one.is_whole and one.multiple == 1 and ("business_days", "other") not in one.meanings for one in clauses)


def _cell_claims(cell: Cell, header: str, leg: str, varies: bool) -> Claims | None:
    """None if the cell cannot be placed. A column whose cells `varies` from row to row may be of further labels."""
    if is_other_ticker(cell) or as_ticker(cell):
        return (Claim("label", cell, "", cell),)
    for topic in ("start", "end"):
        if heads(header, topic) and (attempt(as_date, cell) is not None or (topic == "start" and is_instrument(cell))):
            return (Claim(topic, cell, "", header),)
    is_frequency = heads(header, "frequency")
    if is_frequency and key(cell) in _FREQUENCIES:
        return tuple(Claim("frequency", value, "", cell, leg) for value in [_FREQUENCIES[key(cell)]] if value)
    is_code = re.fullmatch(f"(?!{own_currency().code.lower()})[a-z]{{3}}", clean(cell))
    if is_code and heads(header, "currency"):
        return (Claim("currency", "other", "", cell),)
    if (tenor := text_tenor(clean(cell))) and not varies:
        if tenor.months and (tenor.months != 12 or "index" in clean(header)) and not is_frequency and leg != "fixed":
            index = index_of_tenor(tenor)
            return (Claim("index", index.word if index else tenor.label, "", cell),)
        if not tenor.months:
            return ()
        return (Claim("frequency", tenor.label, "", cell, leg),) if is_frequency or leg else None
    if varies and is_instrument(cell):
        return Claim("label", cell, "", cell), *_claims(cell, "", leg)
    is_words = isinstance(cell, str) and not as_number(cell) and _is_understood(cell)
    return _claims(cell, "", leg) if is_words or attempt(as_date, cell) is not None else None


def _reader(column: Column, is_placed: bool, has_final: bool) -> CellReader | None:
    """For a column beside the quotes. It `is_placed` if it has a known role, such as another curve's rates."""
    header, cells = str(column.heading.text), [cell for cell in column.cells if not is_unquoted(cell)]
    if heads(header, "person") and not any(map(as_ticker, cells)):
        return None
    leg, labels = next(iter(_values(header, "leg")), ""), set(filter(is_instrument, cells))
    is_full = 2 * len(cells) > len(column.cells)
    varies = len(labels) > 3 or (len(labels) > 1 and len(labels) == len(cells)) or len(column.cells) == 1
    is_description = heads(header, "description")
    is_uniform = is_full and len(set(cells)) == 1 and _cell_claims(cells[0], header, leg, varies) is not None
    is_note = read_header(header, NOTES).is_harmless and not (is_description or is_uniform)
    is_discounting = heads(header, "discounting")  # every curve is discounted on OIS
    is_spread = "spreads" in _values(header, "figure") and not is_basis(header)
    has_figures = (is_placed or other_figures(header, True)) and not heads(header, "frequency")

    def read(cell: Cell) -> Said:
        is_stray = not (header or is_full) and text_tenor(clean(cell))
        if is_stray or (is_note and not (as_ticker(cell) or is_other_ticker(cell))):
            return Said()
        claims, number = _cell_claims(cell, header, leg, varies), as_number(cell)
        is_figure = has_figures and (number or is_error(cell) or "/" in clean(cell))
        is_whole = (
            claims is not None
            or is_description
            or ((has_final or (number and not number.value)) if is_spread else is_figure)
        )
        claims = _claims(cell, "", leg) if claims is None else claims
        return Said(tuple(claim for claim in claims if not (is_discounting and claim.value == "ois")), bool(is_whole))

    return read


def claims_of_rows(
    rows: list[Row],
    captions: list[Cell],
    titles: list[str],
    at: int,
    columns: list[int],
    beside: Mapping[int, bool],
    remarks: NotRead,
) -> list[tuple[int, tuple[Claim, ...]]]:
    """Each row's number and claims, adding to `remarks`. `beside` says which other columns have a known role."""
    headers = [titles[i] for i in (at, *columns)]
    remarks.headers.extend(header for header in headers if not _is_understood(header))
    remarks.titles.extend(caption for caption in captions if not _is_understood(caption))
    headed = [claim for header in headers for claim in _claims(header, HEADER)]
    if heads(titles[at], "end"):
        headed.append(Claim("maturity", None, HEADER, titles[at]))
    has_final = any(heads(header, "final") for header in headers)
    others = [Column(Heading(titles[i]), [row.cells[i] for row in rows], i) for i in beside]
    said, unread, _ = survey(others, lambda column: _reader(column, beside[column.at], has_final))
    remarks.columns.extend(column.heading.text for column in unread)
    titled = top = [claim for caption in captions for claim in _claims(caption, TITLE)]
    found = []
    for row, (number, cells) in enumerate(rows):
        name = cells[at]
        if isinstance(name, str) and not is_instrument(name) and all(is_unquoted(cells[i]) for i in columns):
            own = _claims(name, TITLE)  # a caption between the rows, or a footnote
            titled = [*own] + [claim for claim in top if claim.topic not in {"kind", *(one.topic for one in own)}]
            is_footnote = number == rows[-1].number and any(
                claim.value == "other" or claim.topic == "figure" for claim in own
            )
            if is_footnote or not _is_understood(name):
                remarks.titles.append(name)
        found.append((number, (*titled, *headed, *(claim for claims in said for claim in claims[row]))))
    return found
