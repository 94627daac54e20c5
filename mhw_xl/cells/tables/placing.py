"""Which column a field is read from, where several name it."""

from mhw_xl.cells.values.dates import read_term
from mhw_xl.cells.values.grid import Cell, attempt, clean, is_unquoted, label, shown
from mhw_xl.cells.values.numbers import as_number, in_decimal, read_amount

from .mapping import IGNORE
from .schema import Column, Field, Heading, Holds, Problems, Rank, Repeats


def _value(cell: Cell, heading: Heading, holds: Holds) -> object:
    """The same for two cells that agree under their own headers; None for one that is no such figure."""
    if holds is Holds.AMOUNT:
        return attempt(read_amount, cell, heading.multiple)
    if holds is Holds.TERM:
        return attempt(read_term, cell)
    number = as_number(cell)
    return round(in_decimal(number, heading.unit), 14) if number else None


def _moved(cell: Cell, source: Heading, target: Heading, holds: Holds) -> Cell:
    """A cell as it must be written to mean the same under another header."""
    if (source.unit, source.multiple) == (target.unit, target.multiple):
        return cell
    value = _value(cell, source, holds)
    if holds is Holds.AMOUNT:
        return value / target.multiple if isinstance(value, float) else f"{label(cell)} under {label(source.text)}"
    return f"{value * 100:.13g}%" if isinstance(value, float) else cell


def _merged(main: Column, other: Column, field: Field, problems: Problems) -> Column:
    """The other column fills the main one's blanks, and a row in which they differ fails."""
    cells, own, holds = list(main.cells), main.heading, field.holds
    for row, (cell, given) in enumerate(zip(main.cells, other.cells, strict=True)):
        if is_unquoted(given):
            continue
        moved = _moved(given, other.heading, own, holds)
        if is_unquoted(cell):
            cells[row] = moved
        elif (clean(moved) or moved) != (clean(cell) or cell):
            value = _value(given, other.heading, holds)
            if value is None or value != _value(cell, own, holds):
                message = f"{shown(given)} is not the {field.name}. Change or clear one."
                problems.setdefault(row, f"{label(other.heading.text)}: {message}")
    return main._replace(cells=cells)


def place(field: Field, rivals: list[Column], problems: Problems) -> tuple[Column | None, list[Column], bool]:
    """A field's main column, the rest of those that name it, and whether two have an equal right to be the main one.

    A column that loses is left with no field. It is then named as not read, unless it is only one more name, or a
    mapped column gives the field in all its rows.
    """
    if field.repeats is Repeats.ALL_KEPT:
        return None, rivals, False
    rest = [c for c in rivals if field.repeats is Repeats.KEPT and c.heading.leg not in ("", field.leg)]
    rivals = [column for column in rivals if not any(column is kept for kept in rest)]
    if len(rivals) < 2:
        return next(iter(rivals), None), rest, False

    def can_serve(column: Column) -> bool:
        figures = (
            _value(cell, column.heading, field.holds) is not None or clean(cell).startswith("atm")
            for cell in column.cells
        )
        return any(figures) if field.repeats is Repeats.MERGED else column.is_filled

    main, *others = sorted(
        rivals, key=lambda c: (c.at < 0, c.heading.rank is not Rank.MAPPED, not can_serve(c), c.heading.rank)
    )
    best, is_name, is_tied = main.heading.rank, field.holds is Holds.NAME, False
    for column in others:
        heading, _, at = column
        is_outranked = at >= 0 and heading.rank > best and (heading.rank is Rank.LOOSE or best is Rank.MAPPED)
        is_covered = all(
            is_unquoted(cell) or not is_unquoted(own) for own, cell in zip(main.cells, column.cells, strict=True)
        )
        if is_outranked and best is Rank.MAPPED and is_covered:
            rest.append(column.under(field="", means=IGNORE))
        elif field.repeats is Repeats.KEPT and not is_outranked:
            rest.append(column)
        elif at < 0 or (field.repeats is Repeats.MERGED and can_serve(column) and not is_outranked):
            main = _merged(main, column, field, problems)
        else:
            is_tied |= heading.rank == best and can_serve(column) and not is_name
            rest.append(column.under(field="", mentions=(field.name,), is_harmless=is_name))
    return main, rest, is_tied
