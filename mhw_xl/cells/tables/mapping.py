"""A user's own words for columns, titles and cells, and behind them those of the publishers that we know."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from typing import NamedTuple

from mhw_xl.cells.values.grid import Cell, as_table, clean, is_blank, is_error, label, shown, unreadable
from mhw_xl.cells.values.numbers import as_number
from mhw_xl.cells.values.pages import NamedGrid, is_blank_page
from mhw_xl.cells.vocabulary.publishers import PUBLISHERS
from mhw_xl.core.caching import cached
from mhw_xl.core.errors import MhwError

HEADER = ("Column", "Cell", "Means", "Status")
IGNORE, SKIP, EVERY_OTHER = "ignore", "skip", "*"
BY_CELLS = "cells"
"""What a column means whose header says nothing, and whose cells are read for what they say."""
_MOST_ENTRIES = 20_000


class Entry(NamedTuple):
    """A row of a mapping. `place` is where a message finds it, and is empty for a publisher's."""

    column: Cell
    cell: Cell
    means: Cell
    place: str = ""


def _key(cell: Cell) -> str:
    """Without case or spaces, and the same for a number and for its text."""
    number = as_number(cell)
    if number and not number.unit and len(clean(cell)) < 16:
        return f"{number.value:.15g}"
    return (clean(cell) if isinstance(cell, str) else label(cell)).replace(" ", "")


@dataclass(frozen=True)
class TableMapping:
    """The entries by column and cell, and the terms that every row has. A table that is given one is read strictly."""

    entries: dict[tuple[str, str], Entry] = field(default_factory=dict)
    constants: tuple[Entry, ...] = ()

    def __hash__(self) -> int:
        return hash((*self.entries.values(), *self.constants))

    @cached_property
    def _by_cell(self) -> defaultdict[str, dict[str, Entry]]:
        found = defaultdict[str, dict[str, Entry]](dict)
        for (column, cell), entry in self.entries.items():
            found[column].update({cell: entry} if cell else {})
        return found

    def column(self, name: Cell) -> Entry | None:
        return self.entries.get((_key(name), ""))

    def title(self, text: str) -> Entry | None:
        """A title's date changes each day, so one that is ignored is so with any digits. A * stands for any text."""
        if entry := self.column(text):
            return entry
        for (column, cell), entry in self.entries.items():
            if not cell and column != EVERY_OTHER and _key(entry.means) == IGNORE:
                pattern = re.sub("[0-9]+", "0", column).replace("[", "[[]").replace("?", "[?]")
                if fnmatchcase(re.sub("[0-9]+", "0", _key(text)), pattern):
                    return entry
        return None

    def cells(self, name: Cell) -> Callable[[Cell], Entry | None] | None:
        """An entry that names no column is for every column."""
        own = self._by_cell[""] | self._by_cell[EVERY_OTHER] | self._by_cell.get(_key(name), {})
        return (lambda cell: own.get(_key(cell))) if own else None

    def skips_by(self, name: Cell) -> bool:
        return any(means_word(entry, SKIP) for entry in self._by_cell.get(_key(name), {}).values())

    def ignores_the_rest(self) -> bool:
        return (EVERY_OTHER, "") in self.entries


def _entries(table: NamedGrid) -> list[Entry]:
    """The columns are Column, Cell and Means, in that order unless a header says otherwise. Cell may be left out."""
    rows = [found for found in enumerate(as_table(table.grid, table.name), 1) if not all(map(is_blank, found[1]))]
    names = [name.lower() for name in HEADER[:3]]
    top = next((at for at, (_, row) in enumerate(rows[:5]) if "means" in map(clean, row)), None)
    if top is None:
        header = {1: ["means"], 2: ["column", "means"]}.get(len(rows[0][1]), names)
    else:
        header, rows = list(map(clean, rows[top][1])), rows[top + 1 :]
    if len(rows) > _MOST_ENTRIES:
        raise MhwError(f"{table.name} has {len(rows):,} rows, over the limit of {_MOST_ENTRIES:,}. Select fewer.")
    cells = ((number, dict(zip(header, row, strict=False))) for number, row in rows)
    return [Entry(row.get("column"), row.get("cell"), row["means"], f"{table.name} row {n}") for n, row in cells]


def mapping_of(table: NamedGrid) -> TableMapping | None:
    return table.mapping and read_mapping(table.mapping)


@cached(8)
def read_mapping(table: NamedGrid) -> TableMapping:
    """An entry whose Means is blank has not been completed yet, and does nothing."""
    entries: dict[tuple[str, str], Entry] = {}
    constants = []
    for entry in [] if is_blank_page(table.grid) else _entries(table):
        column, cell, means, place = entry
        if is_error(means):
            raise MhwError(f"{place}: {unreadable(means, 'a meaning', '')}")
        if is_blank(means):
            if re.fullmatch(r"(index|side|product|notional|recovery)=.+", _key(column) + _key(cell)):
                raise MhwError(f"{place}: Means is blank. A term for every row, such as index=3m, goes there.")
        elif is_blank(column) and is_blank(cell):
            for part in filter(str.strip, re.split(r";(?=[^=;]+=)", str(means))):
                name, _, value = part.partition("=")
                if is_blank(name) or is_blank(value):
                    raise MhwError(f"{place}: it has no Column. Give one, or a term for every row such as index=3m.")
                constants.append(Entry(name.strip(), None, value.strip().removesuffix(";"), place))
        elif is_blank(cell) and (_key(means) == SKIP or (_key(column) == EVERY_OTHER and _key(means) != IGNORE)):
            raise MhwError(f"{place}: {shown(means)} needs a Cell. To pass over columns, write ignore.")
        elif _key((first := entries.setdefault((_key(column), _key(cell)), entry)).means) != _key(means):
            raise MhwError(f"{place}: {first.place} gives {shown(cell or column)} another meaning. Keep one.")
    return TableMapping(entries, tuple(constants))


def _letters(cell: Cell) -> str:
    return re.sub(r"[^\w%]|_", "", clean(cell) or label(cell))


class Publishers:
    """The entries of those publishers whose mark is in a header row."""

    def __init__(self, kind: str, header: Sequence[Cell]) -> None:
        own = PUBLISHERS.get(kind, {})
        names = "\n".join(_letters(cell) for cell in header if isinstance(cell, str)) if own else ""
        marked = [entries for mark, entries in own.items() if re.search(f"^(?:{mark})$", names, re.MULTILINE)]
        self._entries = [(*key.partition(": ")[::2], means) for entries in marked for key, means in entries.items()]

    def _find(self, name: Cell, cell: Cell) -> Entry | None:
        for column, pattern, means in self._entries:
            match = re.fullmatch(column, _letters(name)) if bool(pattern) == (cell is not None) else None
            if match and (found := re.fullmatch(pattern, _letters(cell)) if pattern else match):
                return Entry(name, cell, found.expand(means))
        return None

    def column(self, name: Cell) -> Entry | None:
        return self._find(name, None)

    def cells(self, name: Cell) -> Callable[[Cell], Entry | None] | None:
        has_any = any(pattern and re.fullmatch(column, _letters(name)) for column, pattern, _ in self._entries)
        return (lambda cell: self._find(name, cell)) if has_any else None


def means_word(entry: Entry | None, word: str) -> bool:
    return entry is not None and _key(entry.means) == word
