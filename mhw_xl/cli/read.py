"""`mhw read`: a file's table as it was understood."""

import argparse
import datetime as dt
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path

from mhw_xl.api.documented import with_dates
from mhw_xl.cells import jobs
from mhw_xl.cells.tables.schema import PROBLEM
from mhw_xl.cells.values.grid import Table, as_grid, attempt, is_blank, label, shown
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.dates.serials import serial
from mhw_xl.core.errors import MhwError
from mhw_xl.excel.files.saving import check_target, save
from mhw_xl.excel.files.tables import Figure, Page, workbook
from mhw_xl.excel.files.text import csv_file
from mhw_xl.excel.template.layout import DATE, GENERAL

from .listing import aligned, in_blocks, is_unread_figure
from .market import Source, mapping_in, sheet_of

_MOST_ROWS, _MOST_PROBLEMS = 20, 10
_KINDS = ", ".join(jobs.READ_KIND.names)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s KIND FILE [--mapping FILE] [--by-column] [options] [-o OUT]"
    parser.epilog = (
        "The exit status is 1 while a title or a column is not understood. Then write a mapping with --by-column "
        "-o mapping.csv, fill the blanks under Means with a documented header or ignore, and give it as --mapping."
    )
    add = parser.add_argument
    add("first", metavar="KIND", help=f"one of {_KINDS}")
    add("second", metavar="FILE", help="CSV or xlsx").required = False  # unlike nargs="?", it may follow a flag
    add("--kind", help=argparse.SUPPRESS)
    add("--mapping", type=Path, metavar="FILE", help="your own words: columns Column, Cell, Means")
    add("--by-column", action="store_const", dest="by", const="column", help="list what each title and column means")
    add("--by", choices=("row", "column"), help=argparse.SUPPRESS)
    add("--sheet", metavar="NAME", help="the table's sheet, where a workbook has several")
    add("--mapping-sheet", metavar="NAME", help="the mapping's sheet, likewise")
    add("-o", "--output", type=Path, metavar="OUT", help="write all of it to a .csv or .xlsx file")


def _is_kind(text: str) -> bool:
    return attempt(jobs.READ_KIND, text) is not None


def _kind_and_file(arguments: argparse.Namespace) -> tuple[str, Path]:
    """In either order, or with the kind under --kind."""
    given = [text for text in (arguments.kind, arguments.first, arguments.second) if text is not None]
    if len(given) != 2:
        raise MhwError(f"give one kind of table and one file, as in mhw read trades book.csv. The kinds are {_KINDS}.")
    kind, file = given
    if arguments.kind is None and not _is_kind(kind) and (_is_kind(file) or Path(kind).is_file()):
        kind, file = file, kind
    return jobs.READ_KIND(kind), Path(file)


def _workbook(name: str, table: Table) -> bytes:
    header, *rows = table
    cells = [[Figure(float(serial(c)), DATE) if isinstance(c, dt.date) else c for c in row] for row in rows]
    figures = (title for at, title in enumerate(header) if any(not isinstance(row[at], str) for row in rows))
    return workbook([Page(name, [header, *cells], dict.fromkeys(figures, GENERAL) if name != "Mapping" else {})])


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _column_lines(listed: Table) -> Iterator[str]:
    """Every row is shown, as the one that matters may be the last."""
    yield from aligned(listed, is_text=True)
    if left := sum(is_blank(means) for _, _, means, _ in listed[1:]):
        yield f"\n{left:,} not understood. Give each a documented header, or ignore, under Means in a mapping."
    elif len(listed) > 1:
        yield "\nEvery title and column is understood."


def _problem_lines(table: Table) -> Iterator[str]:
    """A row goes by its id, name or date, and else by its row in the result."""
    header, *rows = table
    found = [(number, row) for number, row in enumerate(rows, 2) if header[-1] == PROBLEM and row[-1]]
    if found:
        carry = "carries a problem, and fails" if len(found) == 1 else "carry a problem, and fail"
        yield f"{len(found):,} of {_counted(len(rows), 'row')} {carry} when used:"
    for number, row in found[:_MOST_PROBLEMS]:
        yield f"  {label(row[0]) * (header[0] != 'product') or f'row {number}'}: {' '.join(row[-1].split())}"
    if len(found) > _MOST_PROBLEMS:
        yield f"  ... and {len(found) - _MOST_PROBLEMS:,} more, in the column {PROBLEM} that -o writes."


def _table_lines(table: Table, listed: Table) -> Iterator[str]:
    """The first rows; then what was passed over, the words that were not known, and the problems."""
    width = len(table[0]) - (table[0][-1] == PROBLEM)
    yield from in_blocks([row[:width] for row in table[: _MOST_ROWS + 1]])
    if (rest := len(table) - 1 - _MOST_ROWS) > 0:
        yield f"... and {_counted(rest, 'more row')}. -o writes them all."
    notes = [f"{label(name)}: {status}" for name, _, _, status in listed[1:] if ", but for" in status]
    if passed := [shown(name) for name, _, _, status in listed[1:] if status.endswith("passed over")]:
        text = f"Passed over: {', '.join(passed)}"
        notes.insert(0, textwrap.fill(text, shutil.get_terminal_size().columns - 1, subsequent_indent="  "))
    if unread := sum(any(map(is_unread_figure, row, table[0])) for row in table[1:]):
        notes.append(
            f"A figure in quotation marks was not read, and fails its row when used: {_counted(unread, 'row')}."
        )
    if notes := [*notes, *_problem_lines(table)]:
        yield from ("", *notes)


def _sources(arguments: argparse.Namespace, kind: str, path: Path) -> tuple[Source, NamedGrid]:
    mapping = mapping_in(arguments.mapping, arguments.mapping_sheet)
    source = sheet_of(path, arguments.sheet, "--sheet", kind.removesuffix("s"), mapping)
    return source, mapping.table if mapping else NamedGrid("--mapping", as_grid(None))


def read_command(arguments: argparse.Namespace) -> int:
    kind, path = _kind_and_file(arguments)
    target: Path | None = arguments.output
    if target:
        check_target(target, (".csv", ".xlsx"), filter(None, [path, arguments.mapping]), arguments.force)
    source, mapping = _sources(arguments, kind, path)
    table = listed = jobs.read(source.table, as_grid(kind), mapping, as_grid("by=column"))
    if is_by_column := arguments.by == "column":
        print(f"{source.place}, as {kind}\n", *_column_lines(listed), sep="\n")
    else:
        table = with_dates(jobs.read(source.table, as_grid(kind), mapping, as_grid(None)))
        print(f"{source.place}: {_counted(len(table) - 1, 'row')} of {kind}\n", *_table_lines(table, listed), sep="\n")
    if target:
        sheet = "Mapping" if is_by_column else kind.capitalize()
        save(target, csv_file(table) if target.suffix.lower() == ".csv" else _workbook(sheet, table), arguments.force)
        print(f"\nWrote {target}." + f" Complete it, and give it as --mapping {target}." * is_by_column)
    return 0
