"""What the cells of a table's further columns say of their rows, and what was not read."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from mhw_xl.cells.values.grid import Cell, is_blank, is_unquoted, shown

from .schema import CellReader, Claims, Column, Force, Said


class Survey(NamedTuple):
    """`claims` has a list for each column that says something, with an element a row. `unread` has only the cells
    that were not read. `hinting` are the places of the harmless columns in which a cell says something."""

    claims: list[Sequence[Claims]]
    unread: list[Column]
    hinting: set[int]


def as_hints(claims: Claims) -> Claims:
    return tuple(claim._replace(force=max(claim.force, Force.HINT)) for claim in claims)


def survey(columns: Iterable[Column], reader: Callable[[Column], CellReader | None]) -> Survey:
    """A column with no field is read if all of its cells are understood. If not it is named, and they are hints.

    Under a harmless header free text is passed over, and a cell that is nothing but a term is a hint.
    """
    found = Survey([], [], set())
    for column in columns:
        if (read := reader(column)) is None:
            continue
        heading, cells, at = column
        said = {cell: Said() if is_unquoted(cell) else read(cell) for cell in dict.fromkeys(cells)}
        left = {cell for cell, one in said.items() if not one.is_whole}
        claims = {cell: one.claims for cell, one in said.items()}
        if heading.is_harmless:
            claims = {cell: as_hints(one) for cell, one in claims.items()}
            found.hinting.update([at] * any(claims.values()))
        elif left:
            if not heading.field:
                left.update(cell for cell, one in claims.items() if one)
            claims = {cell: as_hints(one) if cell in left else one for cell, one in claims.items()}
            found.unread.append(column.part([cell in left for cell in cells]))
        if any(claims.values()):
            found.claims.append([claims[cell] for cell in cells])
    return found


def not_read(**by_kind: Iterable[Cell]) -> list[str]:
    """For a status, such as `columns not read: "X", "Y"`. Every one is named."""
    parts = []
    for kind, cells in by_kind.items():
        if names := list(dict.fromkeys("one without a header" if is_blank(cell) else shown(cell) for cell in cells)):
            parts.append(f"{kind.replace('_', ' ')}{'s' * (len(names) > 1)} not read: {', '.join(names)}")
    return parts
