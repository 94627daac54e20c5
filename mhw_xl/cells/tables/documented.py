"""A table as MHW_READ shows it: in its documented form, or column by column."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

from mhw_xl.cells.values.dates import as_date, as_tenor, date_cell
from mhw_xl.cells.values.grid import Cell, Table, attempt, clean, is_blank, is_error, is_unquoted, label, shown
from mhw_xl.core.errors import MhwError

from .columns import Columns, decimals_message, like_decimals
from .headings import documented
from .mapping import BY_CELLS, HEADER, IGNORE, TableMapping
from .schema import PROBLEM, Column, Heading, Problems

_BARE = Heading()
_MOST_CELLS_NAMED = 20


def plain_date(cell: Cell) -> Cell:
    return date_cell(day) if (day := attempt(as_date, cell)) else cell


def plain_term(cell: Cell) -> Cell:
    """A tenor as its label and a date as its serial. Anything else stays as it is."""
    if is_error(cell) or (tenor := as_tenor(cell)) is None:
        return plain_date(cell)
    return tenor.label if tenor else "spot"


def refuse_decimals(table: str, column: Column) -> None:
    """Rates that are all under 0.1% and quoted more finely than any market does are decimals already. Once they are
    divided by 100 nothing shows that, so it cannot be left to the function that has the market."""
    numbers = like_decimals(column)
    if len(numbers) > 2 and 2 * sum(round(number, 3) != number for number in numbers) > len(numbers):
        raise MhwError(decimals_message(table, label(column.heading.text), column))


def plain_cells(column: Column, read: Callable[..., Cell], problems: Problems, *beside: Sequence[Cell]) -> list[Cell]:
    """What `read` makes of each cell under its heading, written so that it makes the same of it under none.

    A cell that it refuses stays as typed. If that would pass without its header, it takes the header along.
    """

    @cache
    def plain(cell: Cell, *more: Cell) -> tuple[Cell, str]:
        try:
            value = cell if is_unquoted(cell) else read(cell, column.heading, *more)
        except MhwError as error:
            if attempt(read, cell, _BARE, *more) is None:
                return cell, ""
            return f"{label(cell)} under {label(column.heading.text)}", f"{label(column.heading.text)}: {error}"
        is_doubtful = isinstance(value, float) and attempt(read, value, _BARE, *more) != value
        return f"{value * 100:.13g}%" if isinstance(value, float) and is_doubtful else value, ""

    found = list(map(plain, column.cells, *beside))
    for row, (_, problem) in enumerate(found):
        if problem:
            problems.setdefault(row, problem)
    return [cell for cell, _ in found]


def merged_rows(rows: Table, keys: int) -> Table:
    """Rows that share their first cells become one, unless they differ in a cell that both fill."""
    merged: Table = []
    last: dict[tuple[Cell, ...], list[Cell]] = {}
    for row in rows:
        known = last.get(key := tuple(clean(cell) or cell for cell in row[:keys]))
        if known and all(
            is_unquoted(a) or is_unquoted(b) or a == b for a, b in zip(known[keys:], row[keys:], strict=True)
        ):
            known[:] = [b if is_unquoted(a) else a for a, b in zip(known, row, strict=True)]
        else:
            merged.append(last.setdefault(key, row) if not known else row)
    return merged


def as_rows(cells: Mapping[str, Sequence[Cell]], always: Sequence[str], problems: Problems) -> Table:
    """Under one row of headers. A column that is blank is left out, unless it is there `always`."""
    count = len(next(iter(cells.values())))
    cells = {**cells, PROBLEM: [problems.get(row) for row in range(count)]}
    kept = {name: column for name, column in cells.items() if name in always or not all(map(is_blank, column))}
    rows = zip(*kept.values(), strict=True)
    return [
        list(kept),
        *(["" if cell is None else shown(cell) if _is_odd(cell) else cell for cell in row] for row in rows),
    ]


def _is_odd(cell: Cell) -> bool:
    """An error that came as a number, or a date that could not be read. Neither goes back to a sheet as it is."""
    return not isinstance(cell, str) and (not isinstance(cell, float) or is_error(cell))


def _column_row(column: Column, columns: Columns, refused: Mapping[int, Sequence[Cell]]) -> tuple[str, str]:
    """Its Means and its Status. Means has only what the header says, as tomorrow's titles may be others."""
    heading, _, at = column
    parts = [part.heading for part in (*columns.fields.values(), *columns.others) if part.at == at]
    left = [part for part in columns.found.unread if part.at == at]
    unread = [cell for part in left for cell in part.cells if not is_blank(cell)]
    if PROBLEM in (heading.text, heading.means):
        return PROBLEM, "read"
    if not all(part.heading.field for part in left) or any(part.field and not part.is_whole for part in parts):
        return "", "not understood" + _such_as(unread)
    if any(one.at == at for one in columns.passed_over):  # ignored by name, it could hide the only notional
        return BY_CELLS if columns.problems and "notional" not in columns.fields else IGNORE, "passed over"
    if heading.is_harmless or (parts and all(part.is_harmless for part in parts)):
        return "note" if at in columns.found.hinting else IGNORE, "passed over"
    if not heading.field or (parts and not heading.party and not any(part.field for part in parts)):
        is_mapped = heading.means and heading.has_header and heading.is_whole and not heading.mentions
        return heading.means if is_mapped else BY_CELLS, "read by its cells" if column.is_filled else "empty"
    means = documented(heading, columns.schema)
    taken = documented(parts[0], columns.schema) if len(parts) == 1 and not heading.party else means
    return means, "read" + f" as {taken}" * (taken != means) + _such_as([*refused.get(at, ()), *unread], ", but for")


def _such_as(cells: Sequence[Cell], opening: str = ":") -> str:
    texts = [shown(cell) for cell in dict.fromkeys(cells)]
    return f"{opening} {', '.join(texts[:_MOST_CELLS_NAMED])}{', ...' * (len(texts) > _MOST_CELLS_NAMED)}" * bool(texts)


def _listed(columns: Columns, mapping: TableMapping, refused: Mapping[int, Sequence[Cell]]) -> Iterator[list[Cell]]:
    for text in dict.fromkeys(title.text for title in columns.titles):
        clauses = [title for title in columns.titles if title.text == text]
        if not all(clause.is_whole for clause in clauses):
            yield [text, "", "", "title, not understood"]
        elif any(one.meanings or one.mentions or one.scales or one.tenor for one in clauses):
            yield [text, "", clauses[0].means, "title, read"]
        else:
            yield [text, "", IGNORE, "title, passed over"]
    given = [column for column in columns.given if column.at >= 0]
    for column in given:
        if column.heading.has_header or not all(map(is_blank, column.cells)):
            yield [column.heading.text, "", *_column_row(column, columns, refused)]
    listed = {mapping.column(one.text) for one in (*columns.titles, *(column.heading for column in given))}
    for entry in mapping.entries.values():
        if entry not in listed:
            yield [entry.column or "", "" if entry.cell is None else entry.cell, entry.means, "from the mapping"]
    for name, _, value, _ in mapping.constants:
        yield ["", "", f"{name}={value}", "from the mapping"]


def by_column(columns: Columns, mapping: TableMapping, refused: Mapping[int, Sequence[Cell]]) -> Table:
    """Each title and column, and the rest of the mapping. `refused` are the cells that fail their rows, by column."""
    return [list(HEADER), *_listed(columns, mapping, refused)]
