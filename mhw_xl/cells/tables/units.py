"""What a column's bare numbers and dates are in, by its header, the titles, and the table's other dates."""

import re
from collections.abc import Sequence
from typing import Any

from mhw_xl.cells.values.dates import as_date, day_order, in_order
from mhw_xl.cells.values.grid import Cell, attempt, label, shown
from mhw_xl.cells.values.numbers import as_number, read_amount

from .columns import TO_MAPPING, like_decimals
from .schema import Column, Heading, Holds, Schema

_LARGEST_SCALED = 1e11
"""An amount that a title would make larger than this was whole already."""


def _titles_about(name: str, qualifier: str, titles: Sequence[Heading], is_usual: bool) -> list[Heading]:
    """Those that give a field this qualifier by name; failing that, if it `is_usual`, those that name no field."""
    saying = [title for title in titles if getattr(title, qualifier) != Heading._field_defaults[qualifier]]
    by_name = [title for title in saying if name in title.mentions]
    return by_name or [title for title in saying if is_usual and not title.mentions]


def _under_titles(column: Column, holds: Holds, is_main_rate: bool, titles: list[Heading], faults: list[str]) -> Column:
    """Excel shows 0.02 as 2%, so over such numbers a title's unit is not taken, and the title is marked as not read."""
    heading = column.heading
    for qualifier in {"unit", "multiple", "period"}.intersection(holds.value):
        is_usual = is_main_rate if qualifier == "unit" else holds is not Holds.DAY
        saying = _titles_about(heading.field, qualifier, titles, is_usual)
        if not saying or getattr(heading, qualifier) != Heading._field_defaults[qualifier]:
            continue
        values = {getattr(title, qualifier) for title in saying}
        titled = column._replace(heading=heading._replace(**{qualifier: min(values)}))
        amounts = (attempt(read_amount, cell, titled.heading.multiple) or 0 for cell in set(column.cells))
        if len(values) > 1:
            faults.append(f"the titles give more than one {qualifier}. Put it in the header of {shown(heading.text)}.")
        elif qualifier == "multiple" and (max(map(abs, amounts)) > _LARGEST_SCALED or not saying[0].is_whole):
            faults.append(f"the title {shown(saying[0].text)} may scale {shown(heading.text)}. Say so {TO_MAPPING}.")
        elif holds is Holds.RATE and like_decimals(titled):
            titles[titles.index(saying[0])] = saying[0]._replace(is_whole=False)
        else:
            return titled
    return column


def under_titles(columns: list[Column], titles: list[Heading], schema: Schema, faults: list[str]) -> list[Column]:
    """A column whose header gives no unit, multiple or period takes the titles'."""
    present = {column.heading.field for column in columns}
    main_rates = next((names for names in map(str.split, schema.rates) if present.intersection(names)), [])
    return [
        _under_titles(column, schema[name].holds, name in main_rates, titles, faults)
        if titles and (name := column.heading.field) and column.is_filled
        else column
        for column in columns
    ]


def with_plain_amounts(column: Column) -> Column:
    """In thousands, 100,000 could have decimals. It has none if they would all be 0, or if the header or another cell
    groups its digits with that mark."""
    heading, cells, _ = column
    texts = [cell for cell in set(cells) if isinstance(cell, str)] if heading.multiple > 1 else []
    evidence = " ".join([*texts, label(heading.text)])
    marks = re.findall(r"[0-9]([,.])[0-9]{3}[,.][0-9]|\b1([,.])000\)", evidence)
    grouping = {one or other for one, other in marks}
    plain: dict[Any, Cell] = {
        text: text.replace(match[1], "")
        for text in texts
        if (match := re.fullmatch(r" *-?[1-9][0-9]{0,2}([,.])([0-9]{3}) *", text))
        and (grouping == {match[1]} or (not grouping and heading.multiple == 1e3 and match[2] == "000"))
    }
    return column._replace(cells=[plain.get(cell, cell) for cell in cells]) if plain else column


def in_period(cells: Sequence[Cell], period: str | None) -> Sequence[Cell]:
    """With each bare number that is no date as so many months, or whatever the period is."""
    numbers = {cell: as_number(cell) for cell in set(cells) if period and not attempt(as_date, cell)}
    gap = " " * (len(period or "") > 1)
    tenors = {cell: f"{number.value:g}{gap}{period}" for cell, number in numbers.items() if number and not number.unit}
    return [tenors.get(cell, cell) for cell in cells] if tenors else cells


def with_plain_terms(columns: list[Column], schema: Schema) -> list[Column]:
    """A number is a tenor in its header's period. 12/09/2024 is settled by its header, its column, or the others."""
    texts = {
        place: [cell for cell in set(column.cells) if isinstance(cell, str)]
        for place, column in enumerate(columns)
        if column.heading.field and "order" in schema[column.heading.field].holds.value
    }
    of_all, found = day_order(text for own in texts.values() for text in own), list(columns)
    for place, own in texts.items():
        heading, cells, at = columns[place]
        dates: dict[Any, Cell] = {**in_order(own, heading.order or day_order(own) or of_all)}
        cells = [dates.get(cell, cell) for cell in cells] if dates else cells
        found[place] = Column(heading, in_period(cells, heading.period), at)
    return found
