"""What a quote table's titles, headers and other columns say of each row, and which of them we cannot place."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mhw_xl.cells.market.instruments import as_ticker, is_instrument, is_other_ticker
from mhw_xl.cells.values.dates import as_date, text_tenor
from mhw_xl.cells.values.grid import Cell, attempt, clean, is_error, is_unquoted
from mhw_xl.cells.values.meaning import COMMON, Lexicon, not_read
from mhw_xl.cells.values.numbers import as_number
from mhw_xl.cells.values.words import heading, key
from mhw_xl.cells.vocabulary import quotes as vocabulary
from mhw_xl.cells.vocabulary.indices import (
    basis_named,
    currency_meanings,
    index_meanings,
    index_of_tenor,
    own_currency,
    term_indices,
)
from mhw_xl.cells.vocabulary.meanings import MEANINGS
from mhw_xl.core.dates.indices import Basis

_WORDS = Lexicon(
    currency_meanings,
    index_meanings,
    MEANINGS,
    vocabulary.MEANINGS,
    vocabulary.basis_phrases,
    harmless_words=vocabulary.harmless_words,
)
_FREQUENCIES = {word: value for value, spellings in vocabulary.FREQUENCIES.items() for word in spellings.split()}
_JUDGED = ("currency", "index", "day_count", "frequency", "kind", "figure", "feature")


class Row(NamedTuple):
    number: int
    cells: tuple[Cell, ...]


class Claim(NamedTuple):
    """One thing that is said of a row, and the `text` that says it.

    `origin` is `title`, `header` or `cell`. `leg` is `fixed`, `float`, or empty if the table does not say.
    """

    topic: str
    value: Cell
    text: Cell
    origin: str = "cell"
    leg: str = ""


class NotRead(NamedTuple):
    """What could not be placed."""

    columns: list[Cell]
    headers: list[Cell]
    titles: list[Cell]

    def text(self, more_columns: Sequence[Cell]) -> str:
        parts = (([*self.columns, *more_columns], "column"), (self.headers, "header"), (self.titles, "title"))
        return "; ".join(not_read(cells, what) for cells, what in parts if cells)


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


def _claims(cell: Cell, origin: str, leg: str = "") -> list[Claim]:
    claims = [Claim(*meaning, cell, origin, leg) for meaning in _WORDS.read(cell).meanings if meaning.topic in _JUDGED]
    if origin != "cell" and not _values(cell, "index"):
        found = [index for index in term_indices() if re.search(vocabulary.labels().headers[index], clean(cell))]
        if not re.search("[0-9] ?[wy]", clean(cell)):  # `3m to 30y` is a range of tenors
            claims += [Claim("index", index.word, cell, origin) for index in found]
    return claims


def _is_understood(cell: Cell) -> bool:
    meanings, unknown = _WORDS.read(cell)
    is_odd = any(topic == "doubt" or (topic, value) == ("business_days", "other") for topic, value in meanings)
    return all(map(text_tenor, unknown)) and not is_odd


def _cell_claims(cell: Cell, header: str, leg: str, varies: bool) -> list[Claim] | None:
    """None if the cell cannot be placed."""
    if is_other_ticker(cell) or as_ticker(cell):
        return [Claim("label", cell, cell)]
    for topic, role in (("start", vocabulary.START_HEADER), ("end", vocabulary.END_HEADER)):
        if re.fullmatch(role, heading(header)) and (
            attempt(as_date, cell) or (topic == "start" and is_instrument(cell))
        ):
            return [Claim(topic, cell, header)]
    is_frequency = re.search(vocabulary.FREQUENCY_HEADER, clean(header))
    if is_frequency and key(cell) in _FREQUENCIES:
        return [Claim("frequency", value, cell, leg=leg) for value in [_FREQUENCIES[key(cell)]] if value]
    if re.search(vocabulary.CURRENCY_HEADER, clean(header)) and re.fullmatch(
        f"(?!{own_currency().code.lower()})[a-z]{{3}}", clean(cell)
    ):
        return [Claim("currency", "other", cell)]
    if (tenor := text_tenor(clean(cell))) and not varies:
        if tenor.months and (tenor.months != 12 or "index" in clean(header)) and not is_frequency and leg != "fixed":
            index = index_of_tenor(tenor)
            return [Claim("index", index.word if index else tenor.label, cell)]
        if not tenor.months:
            return []
        return [Claim("frequency", tenor.label, cell, leg=leg)] if is_frequency or leg else None
    claims = _claims(cell, "cell", leg)
    if varies and is_instrument(cell):
        return [Claim("label", cell, cell), *claims]
    if attempt(as_date, cell) or (isinstance(cell, str) and not as_number(cell) and _is_understood(cell)):
        return claims
    return None


def _column_claims(
    rows: list[Row], at: int, header: str, is_placed: bool, has_final: bool
) -> tuple[dict[int, list[Claim]], bool]:
    """What a column beside the quotes says of each row, and whether all of it was understood."""
    cells = {row.number: row.cells[at] for row in rows if not is_unquoted(row.cells[at])}
    if re.search(vocabulary.PERSON_HEADER, clean(header)) and not any(map(as_ticker, cells.values())):
        return {}, True
    leg = next(iter(_values(header, "leg")), "")
    labels = {cell for cell in cells.values() if is_instrument(cell)}
    is_full = 2 * len(cells) > len(rows)
    varies = len(labels) > 3 or (len(labels) > 1 and len(labels) == len(cells)) or len(rows) == 1
    found = {number: _cell_claims(cell, header, leg, varies) for number, cell in cells.items()}
    if not header and not is_full:  # stray notes that look like tenors
        found = {number: claims for number, claims in found.items() if not text_tenor(clean(cells[number]))}
    unplaced = [cells[number] for number, claims in found.items() if claims is None]
    is_description = re.search(vocabulary.DESCRIPTION_HEADER, clean(header))
    is_uniform = is_full and not unplaced and len(set(cells.values())) == 1
    if COMMON.is_harmless(header) and not (is_description or is_uniform):  # free text, in which only a ticker counts
        tickers = [number for number, cell in cells.items() if as_ticker(cell) or is_other_ticker(cell)]
        return {number: found[number] or [] for number in tickers}, True
    claims = {n: _claims(cells[n], "cell", leg) if said is None else said for n, said in found.items()}
    if re.search(vocabulary.DISCOUNTING_HEADER, clean(header)):  # every curve is discounted on OIS
        claims = {n: [claim for claim in said if claim.value != "ois"] for n, said in claims.items()}
    if is_description:
        return claims, True
    numbers = [as_number(cell) for cell in unplaced]
    if "spreads" in _values(header, "figure") and not is_basis(header):
        return claims, has_final or not any(number is None or number.value for number in numbers)
    is_figures = all(
        number or is_error(cell) or "/" in clean(cell) for number, cell in zip(numbers, unplaced, strict=True)
    )
    is_known = is_placed or bool(other_figures(header, True))
    return claims, not unplaced or (
        is_figures and is_known and not re.search(vocabulary.FREQUENCY_HEADER, clean(header))
    )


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
    headed = [claim for header in headers for claim in _claims(header, "header")]
    if re.fullmatch(vocabulary.END_HEADER, heading(titles[at])):
        headed.append(Claim("maturity", None, titles[at], "header"))
    has_final = any(re.search(vocabulary.FINAL_HEADER, clean(header)) for header in headers)
    said = []
    for column, is_placed in beside.items():
        claims, is_understood = _column_claims(rows, column, titles[column], is_placed, has_final)
        said.append(claims)
        if not is_understood:
            remarks.columns.append(titles[column])
    titled = top = [claim for caption in captions for claim in _claims(caption, "title")]
    found = []
    for number, cells in rows:
        name = cells[at]
        if isinstance(name, str) and not is_instrument(name) and all(is_unquoted(cells[i]) for i in columns):
            own = _claims(name, "title")  # a caption between the rows, or a footnote
            titled = own + [claim for claim in top if claim.topic not in {"kind", *(one.topic for one in own)}]
            is_footnote = number == rows[-1].number and any(
                claim.value == "other" or claim.topic == "figure" for claim in own
            )
            if is_footnote or not _is_understood(name):
                remarks.titles.append(name)
        found.append((number, (*titled, *headed, *(claim for claims in said for claim in claims.get(number, ())))))
    return found
