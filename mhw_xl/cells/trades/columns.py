"""Every column and title of a book is understood, known to be harmless, or reported."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import as_date
from mhw_xl.cells.values.details import is_rate
from mhw_xl.cells.values.grid import Cell, attempt, clean, is_unquoted, label, shown
from mhw_xl.cells.values.meaning import Lexicon, not_read, tokens
from mhw_xl.cells.values.table import Columns
from mhw_xl.cells.vocabulary import trades as vocabulary

from .statements import LEXICON, Statements, from_meanings, hints, read_anywhere, read_under, says_nothing

Column = tuple[Cell, Sequence[Cell]]
"""A header and its cells."""

_HEADERS = Lexicon(vocabulary.HEADERS, harmless_words=vocabulary.HARMLESS)
_FLAG = words.Choice("yes or no", {vocabulary.YES: True, vocabulary.NO: False})
_DATED = ("start", "expiry", "end")
_VALUES = (*_DATED, "notional", "lots", "netting_set")
_HARMLESS = "harmless"


@dataclass
class Survey:
    """What a table holds besides its main columns.

    `statements` has a list for each column or title that says something, with an element a row. `values` are further
    columns of dates and amounts, by topic. `unplaced` has only the cells that were not read.
    """

    statements: list[Sequence[Statements]] = field(default_factory=list)
    values: list[tuple[str, Column]] = field(default_factory=list)
    unplaced: list[Column] = field(default_factory=list)
    titles: list[Cell] = field(default_factory=list)

    def given(self, topic: str) -> list[Column]:
        return [column for name, column in self.values if name == topic]

    def _message(self, headers: Sequence[Cell]) -> str:
        return "; ".join(filter(None, [not_read(headers), not_read(self.titles, "title")]))

    def remark(self) -> str:
        return self._message([header for header, _ in self.unplaced])

    def unread_by_row(self, count: int) -> dict[int, str]:
        if not (self.unplaced or self.titles):
            return {}
        message = cache(self._message)
        rows = (tuple(header for header, cells in self.unplaced if cells[row] is not None) for row in range(count))
        return {row: message(headers) for row, headers in enumerate(rows) if headers or self.titles}

    def add(self, cells: Sequence[Cell], said: Mapping[Cell, Statements]) -> None:
        if any(said.values()):
            self.statements.append([said[cell] for cell in cells])


def _topic(header: Cell) -> tuple[str, str, bool]:
    """What a header names, or nothing if it is not known; the leg that it is about; and whether that is certain."""
    meanings, unknown = _HEADERS.read(header)
    topics = [value for topic, value in meanings if topic == "column"]
    legs = [value for topic, value in meanings if topic == "leg"]
    kinds, leg = {topic for topic, _ in meanings}, "".join(legs[:1])
    if len(topics) > 1:
        topics = [topic for topic in topics if topic != "convention"]
    if not topics:
        is_harmless = tokens(header) and not unknown and kinds <= {"date", "party"}
        return _HARMLESS if is_harmless else "", leg, True
    if "party" in kinds and topics[0] in ("side", "position"):  # it may be the other way round
        return topics[0], leg, False
    others = {part for part in _HEADERS.parts(header) if isinstance(part, str)}.difference(vocabulary.LINKS)
    is_dated = "date" in kinds and topics[0] not in (*_DATED, "exercised", "roll")
    if others or is_dated or len(topics) > 1 or len(legs) > 1 or "party" in kinds:
        risky = [topic for topic in topics if topic in vocabulary.NEVER_PASSED_OVER and not is_dated]
        return "".join(risky[:1]), leg, not risky
    return topics[0], leg, True


def _free_text(cell: Cell, name: str) -> Statements:
    if not isinstance(cell, str) or not LEXICON.whole(cell) or clean(cell) in vocabulary.FIRST_NAMES:
        return ()
    return hints(read_anywhere(cell, name))


def _by_cells(found: Survey, column: Column, name: str, topic: str, leg: str) -> None:
    """Cells are applied if the whole column is understood. Among others that are not, they are hints."""
    header, cells = column
    distinct = dict.fromkeys(cells)
    flagged = read_anywhere(header, name)
    if flagged and all(says_nothing(cell) or _FLAG.get(words.key(cell)) is not None for cell in distinct):
        found.add(cells, {cell: flagged if _FLAG.get(words.key(cell)) else () for cell in distinct})
        return
    read = {cell: read_anywhere(cell, name) for cell in distinct}
    is_sure = topic == "convention" or all(
        said is not None and clean(cell) not in vocabulary.VAGUE for cell, said in read.items()
    )
    if leg:
        read = {cell: said and from_meanings(LEXICON.whole(cell), name, cell, leg) for cell, said in read.items()}
    if topic != "convention":  # under a header such as `Curve`, €STR may be the discounting
        read = {
            cell: said and tuple(s._replace(is_hint=s[:2] == ("index", "ois")) for s in said)
            for cell, said in read.items()
        }
    found.add(cells, {cell: (said or ()) if is_sure else hints(said) for cell, said in read.items()})
    left = {cell for cell, said in read.items() if said is None or (said and not is_sure)}
    if left:
        found.unplaced.append((header, [cell if cell in left else None for cell in cells]))


def _title(found: Survey, title: Cell, name: str, count: int) -> bool:
    """Takes what a text about the whole table says as hints, and tells whether all of it is understood."""
    meanings, unknown = LEXICON.read(title)
    if unknown:
        return attempt(as_date, title) is not None
    if said := hints(from_meanings(meanings, name, title)):
        found.statements.append([said] * count)
    return True


def survey(columns: Columns) -> Survey:
    found = Survey()
    for header, cells in columns.unknown:
        topic, leg, is_sure = _topic(header)
        name = "a column without a header" if is_unquoted(header) else label(header)
        read: Callable[[Cell], Statements]
        if topic in _VALUES:
            found.values.append((topic, (header, cells)))
        elif topic in ("", "convention"):
            _by_cells(found, (header, cells), name, topic, leg)
        else:
            read = partial(_free_text, name=name)
            if topic != _HARMLESS:
                alone = replace(columns, cells={topic: cells}, headers={topic: header})
                unit = alone.rate_unit(topic) if is_sure and is_rate(topic) else None
                read = partial(read_under, header=name, topic=topic, leg=leg, unit=unit)
            found.add(cells, {cell: read(cell) if is_sure else hints(read(cell)) for cell in dict.fromkeys(cells)})
    found.titles = [title for title in columns.titles if not _title(found, title, "the title", len(columns))]
    for header in (*columns.headers.values(), *(header for _, (header, _) in found.values)):
        for aside in re.findall(r"[(\[](.*?)[)\]]", header if isinstance(header, str) else ""):
            said = [meaning for meaning in LEXICON.read(aside).meanings if meaning.topic in ("currency", "index")]
            if said:
                found.statements.append(
                    [hints(from_meanings(said, f"the header {shown(header)}", aside))] * len(columns)
                )
    return found
