"""From a range of cells to `Columns`, by a table's schema."""

from dataclasses import replace

from mhw_xl.cells.values.grid import Grid, is_blank, label, shown
from mhw_xl.core.errors import MhwError

from .columns import TO_MAPPING, Columns
from .defaults import fail_rows_that_seem_to_give_more, near_misses
from .finding import find_table
from .mapping import IGNORE, TableMapping
from .placing import place
from .schema import PROBLEM, CellReader, Column, Problems, Rank, Repeats, Said, Schema
from .survey import Survey, survey
from .units import under_titles, with_plain_amounts, with_plain_terms

_NO_MAPPING = TableMapping()


def _not_understood(column: Column) -> CellReader | None:
    return None if column.heading.field else lambda cell: Said((), False)


def _surveyed(others: list[Column], schema: Schema, mapping: TableMapping) -> tuple[list[Column], Survey, list[Column]]:
    """The columns that stay, what they say, and those that the mapping overrules or its * passes over."""
    reader = schema.reader or _not_understood
    overruled = [column for column in others if column.heading.means == IGNORE]
    others = [column for column in others if column.heading.means != IGNORE]
    found = survey(others, reader)
    unknown = [column for column in found.unread if not column.heading.field and column.heading.rank is not Rank.MAPPED]
    if not (unknown and mapping.ignores_the_rest()):
        return others, found, overruled
    others = [column for column in others if column.at not in {one.at for one in unknown}]
    return others, survey(others, reader), overruled + unknown


def _is_problems(column: Column) -> bool:
    return PROBLEM in (column.heading.text, column.heading.means)


def understand(
    grid: Grid, name: str, schema: Schema, mapping: TableMapping = _NO_MAPPING, padded: bool = False
) -> Columns:
    """A table in any state. If it cannot be used, its `fault` says why."""
    line, numbers, given, titles = find_table(grid, name, schema, mapping, padded)
    faults: list[str] = []
    columns = [column for column in given if column.heading.means != IGNORE and not _is_problems(column)]
    stated = (found for column in filter(_is_problems, given) for found in enumerate(column.cells))
    problems: Problems = {row: str(cell) for row, cell in stated if not is_blank(cell)}
    present = {column.heading.field for column in columns}
    columns = with_plain_terms(list(map(with_plain_amounts, under_titles(columns, titles, schema, faults))), schema)
    if schema.arrange:  # which may give a column another field, and so another title's unit
        columns = under_titles(schema.arrange(columns, titles, problems), titles, schema, faults)

    fields, others, ties = dict[str, Column](), [column for column in columns if not column.heading.field], []
    for field in (field for field in schema.fields if field.name in {column.heading.field for column in columns}):
        main, rest, is_tied = place(field, [one for one in columns if one.heading.field == field.name], problems)
        fields |= {field.name: main} if main else {}
        others += rest
        ties += [f"{name} has two {'columns' if line == 'row' else 'rows'} for {field.name}. Keep one."] * is_tied
    others = sorted((column for column in others if column.is_filled), key=lambda column: column.at)
    others, found, passed_over = _surveyed(others, schema, mapping)

    table = Columns(name, line, numbers, fields, others, titles, found, problems, given, passed_over, schema)
    fail_rows_that_seem_to_give_more(table, passed_over)
    present = {*fields, *(one for one in present if one and schema[one].repeats is Repeats.ALL_KEPT)}
    if lacking := min((layout - present for layout in schema.layouts), key=len):
        advice = schema.advice() if callable(schema.advice) else schema.advice
        nearly = f" The likeliest header has no {' or '.join(sorted(lacking))}." * (
            len(present) > 2 and schema.kind == "trades"
        )
        return replace(table, fault=f"{name} {advice}{nearly}", has_header=False)
    return replace(table, fault=next(iter([*ties, *(f"{name}: {one}" for one in faults + near_misses(table))]), ""))


def _strictly(columns: Columns) -> None:
    """Under a header that is understood, a cell that is not fails its own row. Anything else fails the table."""
    unread = columns.found.unread
    for heading, cells, _ in (column for column in unread if column.heading.field):
        for row in (row for row, cell in enumerate(cells) if cell is not None):
            message = f"{shown(cells[row])} is not understood. Correct it, or say what it means {TO_MAPPING}."
            columns.problems.setdefault(row, f"{label(heading.text)}: {message}")
    unread[:] = [column for column in unread if not column.heading.field]
    if columns.unread():
        lacking = f" It{columns.fault.removeprefix(columns.name)}" * (not columns.has_header)
        raise MhwError(
            f"{columns.name}: {'; '.join(columns.unread())}. Give each a meaning, or ignore, in the mapping. "
            f"The option by=column, or mhw read --by-column, lists them.{lacking}"
        )


def read_table(
    grid: Grid, name: str, schema: Schema, mapping: TableMapping | None = None, padded: bool = False
) -> Columns:
    """With a mapping, even an empty one, it fails while anything in the table is not understood."""
    columns = understand(grid, name, schema, mapping or _NO_MAPPING, padded)
    if mapping:
        _strictly(columns)
    if columns.fault:
        raise MhwError(columns.fault)
    return columns
