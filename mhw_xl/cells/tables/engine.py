"""Each column in its field, with the unit that its header or a title gives it. What is left over is named."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mhw_xl.cells.values.dates import as_date, day_order, in_order, read_term
from mhw_xl.cells.values.grid import Cell, Grid, attempt, clean, is_blank, is_unquoted, label, shown
from mhw_xl.cells.values.numbers import as_number, in_decimal, read_amount
from mhw_xl.cells.values.words import heading as heading_key
from mhw_xl.cells.vocabulary.qualifiers import TOTALS
from mhw_xl.core.errors import MhwError

from .columns import TO_MAPPING, Columns, like_decimals
from .finding import find_table
from .mapping import IGNORE, TableMapping
from .schema import CellReader, Column, Field, Heading, Holds, Problems, Rank, Repeats, Said, Schema
from .survey import survey

PROBLEM = Field("problem", "problem")
"""In any table that MHW_READ returns: why a row fails, where its other cells do not show that."""
_NO_MAPPING = TableMapping()
_LARGEST_SCALED = 1e11


def _is_filled(column: Column) -> bool:
    return not all(map(is_blank, column.cells))


def is_large_amount(cell: Cell, heading: Heading) -> bool:
    """Whether a cell could be a notional or a threshold: it is 1,000 or more and no date, or its header says so."""
    amount = attempt(read_amount, cell)
    is_date = amount is not None and amount % 1000 > 0 and attempt(as_date, cell) is not None
    is_headed = heading.multiple != 1 or heading.mentions or any(topic == "currency" for topic, _ in heading.meanings)
    return bool(amount and (is_headed or (abs(amount) >= 1000 and not is_date)))


def is_total(headings: Sequence[Heading], cells: Sequence[Cell]) -> bool:
    """A row that says so, and has no other text and no date or tenor."""
    texts = [
        cell for cell in cells if not is_unquoted(cell) and attempt(read_amount, cell) is None and not as_number(cell)
    ]
    dates = (
        cell for heading, cell in zip(headings, cells, strict=True) if heading.field in ("start", "expiry", "maturity")
    )
    is_labelled = bool(texts) and re.match(f"({'|'.join(TOTALS.replace('_', '.?').split())})\\b", clean(texts[0]))
    return bool(is_labelled) and all(is_unquoted(cell) or cell == texts[0] for cell in dates) and len(texts) < 3


def _under_titles(columns: list[Column], titles: list[Heading], schema: Schema) -> tuple[list[Column], str]:
    """A column whose header has no unit or multiple takes the titles'. The second result is a fault.

    Excel shows 0.02 as 2%, so over such numbers a title's % is not understood, and is marked so among the `titles`.
    """
    if not titles:
        return columns, ""
    present = {column.heading.field for column in columns}
    rates = next((names.split() for names in schema.rates if present.intersection(names.split())), [])
    found, faults = [], []
    for column in columns:
        name, own = column.heading.field, column.heading
        holds = schema[name].holds if name else Holds.WORDS
        for topic, none in (("unit", None), ("multiple", 1.0), ("period", "")):
            is_usual = name in rates if topic == "unit" else holds is not Holds.DAY
            saying = [title for title in titles if getattr(title, topic) != none]
            saying = [t for t in saying if name in t.mentions] or [t for t in saying if not t.mentions and is_usual]
            if not saying or topic not in holds.value or getattr(own, topic) != none or not _is_filled(column):
                continue
            own = own._replace(**{topic: getattr(saying[0], topic)})
            if holds is Holds.RATE and like_decimals(column._replace(heading=own)):
                titles[titles.index(saying[0])], own = saying[0]._replace(is_whole=False), column.heading
            largest = max((abs(cell) for cell in column.cells if isinstance(cell, float)), default=0) * own.multiple
            if len({getattr(title, topic) for title in saying}) > 1:
                faults.append(f"the titles give more than one {topic}. Put it in the header of {shown(own.text)}.")
            elif topic == "multiple" and (largest > _LARGEST_SCALED or not saying[0].is_whole):
                faults.append(f"the title {shown(saying[0].text)} may scale {shown(own.text)}. Say so {TO_MAPPING}.")
        found.append(column._replace(heading=own))
    return found, "".join(faults[:1])


def _with_plain_terms(columns: list[Column], schema: Schema) -> list[Column]:
    """A number is a tenor in its header's period. 12/09/2024 is settled by its header, its column, or the others."""
    dated = [c for c in columns if c.heading.field and "order" in schema[c.heading.field].holds.value]
    texts = {column.at: {cell for cell in set(column.cells) if isinstance(cell, str)} for column in dated}
    of_all = day_order(set().union(*texts.values()))

    def plain(column: Column) -> Column:
        period, order = column.heading.period, column.heading.order or day_order(texts[column.at]) or of_all
        changed: dict[Any, Cell] = {**in_order(texts[column.at], order)}
        for cell in set(column.cells) if period else ():
            if (number := as_number(cell)) and not number.unit and not attempt(as_date, cell):
                changed[cell] = f"{number.value:g}{period}" if len(period) == 1 else f"{number.value:g} {period}"
        return column._replace(cells=[changed.get(cell, cell) for cell in column.cells]) if changed else column

    return [plain(column) if any(column is one for one in dated) else column for column in columns]


def _value(cell: Cell, heading: Heading, holds: Holds) -> object:
    """The same for two cells that agree under their own headers; None for one that is no such figure."""
    if holds is Holds.AMOUNT:
        return attempt(read_amount, cell, heading.multiple)
    if holds is Holds.TERM:
        return attempt(read_term, cell)
    number = as_number(cell)
    return round(in_decimal(number, heading.unit), 14) if number else None


def _merged(first: Column, other: Column, field: Field, problems: Problems) -> Column:
    cells, own, theirs = list(first.cells), first.heading, other.heading
    for row, cell in enumerate(other.cells):
        if is_unquoted(cell):
            continue
        value, is_alike = _value(cell, theirs, field.holds), (own.unit, own.multiple) == (theirs.unit, theirs.multiple)
        if is_unquoted(cells[row]) and (is_alike or not isinstance(value, float)):
            cells[row] = cell
            if not is_alike and field.holds is Holds.AMOUNT:
                problems.setdefault(row, f"{label(theirs.text)}: {shown(cell)} is not one amount. Correct it.")
        elif is_unquoted(cells[row]) and isinstance(value, float):
            cells[row] = value / own.multiple if field.holds is Holds.AMOUNT else f"{value * 100:.13g}%"
        elif not (is_alike and (clean(cell) or cell) == (clean(cells[row]) or cells[row])) and (
            value is None or value != _value(cells[row], own, field.holds)
        ):
            problems.setdefault(
                row, f"{label(theirs.text)}: {shown(cell)} is not the {field.name}. Change or clear one."
            )
    return first._replace(cells=cells)


def _unplaced(column: Column, is_harmless: bool = False) -> Column:
    heading = column.heading
    return column._replace(heading=heading._replace(field="", mentions=(heading.field,), is_harmless=is_harmless))


def _of_field(field: Field, rivals: list[Column], problems: Problems) -> tuple[Column | None, list[Column], bool]:
    """A field's main column, the rest of those that name it, and whether two have an equal right to be it."""
    if len(rivals) > 1:
        rivals = sorted(rivals, key=lambda column: (column.at < 0, not _is_filled(column), column.heading.rank))
    best, main, rest, is_tied = rivals[0].heading, None, [], False
    for column in rivals:
        own, cells, at = column
        is_outranked = own.rank > best.rank and (own.rank is Rank.LOOSE or best.rank is Rank.MAPPED)
        is_other_leg = own.leg not in ("", field.leg) and field.repeats is Repeats.KEPT
        if is_outranked and at >= 0 and field.repeats is not Repeats.ALL_KEPT and not is_other_leg:
            rest.append(_unplaced(column, field.holds is Holds.NAME))
        elif field.repeats is Repeats.ALL_KEPT or is_other_leg or (main and field.repeats is Repeats.KEPT):
            rest.append(column)
        elif main is None:
            main = column
        elif at < 0 or (
            field.repeats is Repeats.MERGED and any(_value(c, own, field.holds) is not None for c in set(cells))
        ):
            main = _merged(main, column, field, problems)
        else:
            is_tied |= own.rank == best.rank and field.holds is not Holds.NAME and _is_filled(column)
            rest.append(_unplaced(column, field.holds is Holds.NAME))
    return main, rest, is_tied


def _near_miss(columns: Columns, schema: Schema) -> str:
    for heading, _, _ in columns.found.unread:
        word = heading_key(heading.text)
        for name in (name for name in schema.optional if not (columns.all_of(name) or heading.field)):
            is_alike = name in word or difflib.SequenceMatcher(None, name, word).ratio() > 0.8
            advice = f'If it is the {name}, head it "{name}"; if not, leave it out.'
            if is_alike and not re.search("date|note|comment", word):
                return f"{shown(heading.text)} is not a known column. {advice}"
    return ""


def _hold_to_defaults(columns: Columns, schema: Schema, passed_over: Sequence[Column]) -> None:
    """A row fails if a default would stand in for a field that an unread cell seems to give."""
    for field in schema.fields:
        spare = [*columns.found.unread, *(passed_over if field.name == "notional" else ())]
        for heading, cells, _ in spare if field.resembles else ():
            alike = {
                cell
                for cell in set(cells)
                if not is_unquoted(cell) and field.resembles and field.resembles(cell, heading)
            }
            for row, cell in enumerate(cells):
                if cell in alike and all(is_unquoted(own.cells[row]) for own in columns.all_of(field.name)):
                    columns.problems.setdefault(
                        row,
                        f"{label(heading.text)}: {shown(cell)} may be the {field.name}, which the row does not give. "
                        f'Head the column "{field.name}", or say what it is {TO_MAPPING}.',
                    )


def _unread(column: Column) -> CellReader | None:
    return None if column.heading.field else lambda cell: Said((), False)


def understand(
    grid: Grid, name: str, schema: Schema, mapping: TableMapping = _NO_MAPPING, padded: bool = False
) -> Columns:
    """A table in any state. If it cannot be used, its `fault` says why."""
    line, numbers, given, titles = find_table(grid, schema, mapping, padded)
    problems: Problems = {}
    given, fault = _under_titles(given, titles, schema)
    columns = _with_plain_terms([column for column in given if column.heading.means != IGNORE], schema)
    for column in (column for column in columns if column.heading.field == PROBLEM.name):
        problems |= {row: str(cell) for row, cell in enumerate(column.cells) if not is_blank(cell)}
    present = {column.heading.field for column in columns}
    if schema.arrange:
        columns, _ = _under_titles(schema.arrange(columns, titles, problems), titles, schema)
    fields, others = dict[str, Column](), [column for column in columns if not column.heading.field]
    for field in schema.fields:
        if rivals := [column for column in columns if column.heading.field == field.name]:
            main, rest, is_tied = _of_field(field, rivals, problems)
            fields |= {field.name: main} if main else {}
            others += rest
            fault = (
                fault or f"it has two {'columns' if line == 'row' else 'rows'} for {field.name}. Keep one." * is_tied
            )
    others = sorted(filter(_is_filled, others), key=lambda column: column.at)
    found, passed_over = survey(others, schema.reader or _unread), []
    if mapping.ignores_the_rest() and (
        passed_over := [c for c in found.unread if not (c.heading.field or c.heading.rank is Rank.MAPPED)]
    ):
        others = [column for column in others if column.at not in {one.at for one in passed_over}]
        found = survey(others, schema.reader or _unread)
    table = Columns(
        name, line, numbers, fields, others, titles, found, problems, given, {c.at for c in passed_over}, schema=schema
    )
    _hold_to_defaults(table, schema, passed_over)
    if not any(layout <= present for layout in schema.layouts):
        return replace(
            table, fault=f"{name} {schema.advice() if callable(schema.advice) else schema.advice}", has_header=False
        )
    fault = fault or _near_miss(table, schema)
    return replace(table, fault=f"{name} {fault[3:]}" if fault.startswith("it has") else fault and f"{name}: {fault}")


def read_table(
    grid: Grid, name: str, schema: Schema, mapping: TableMapping | None = None, padded: bool = False
) -> Columns:
    """With a mapping, even an empty one, it fails while anything in the table is not understood."""
    columns = understand(grid, name, schema, mapping or _NO_MAPPING, padded)
    if mapping:  # under a header that is understood, a cell that is not fails its own row
        for heading, cells, _ in (column for column in columns.found.unread if column.heading.field):
            for row in (row for row, cell in enumerate(cells) if cell is not None):
                message = f"{shown(cells[row])} is not understood. Correct it, or say what it means {TO_MAPPING}."
                columns.problems.setdefault(row, f"{label(heading.text)}: {message}")
        columns.found.unread[:] = [column for column in columns.found.unread if not column.heading.field]
    if mapping and (unread := columns.unread()):
        lacking = f" It{columns.fault.removeprefix(name)}" * (not columns.has_header)
        raise MhwError(
            f"{name}: {'; '.join(unread)}. Give each a meaning, or ignore, in the mapping. "
            f"MHW_READ with by=column, or mhw read --by-column, lists them.{lacking}"
        )
    if columns.fault:
        raise MhwError(columns.fault)
    return columns
