"""Where the instruments and the rates stand in a range of quotes, however it is laid out."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mhw_xl.cells.market.instruments import is_instrument, is_other_ticker
from mhw_xl.cells.tables.headings import fields_matching, qualifier_in, read_header, read_title
from mhw_xl.cells.tables.schema import Claim
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import as_date, as_tenor
from mhw_xl.cells.values.grid import (
    Cell,
    Grid,
    attempt,
    clean,
    is_blank,
    is_error,
    is_unquoted,
    located,
    reading_context,
    shown,
    transposed,
)
from mhw_xl.cells.values.numbers import Unit, as_number, column_unit
from mhw_xl.cells.vocabulary import quotes as vocabulary
from mhw_xl.cells.vocabulary.indices import own_currency, term_indices
from mhw_xl.core.caching import cached
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.errors import MhwError

from .columns import NotRead, Row, basis_in, claims_of_rows, is_basis, other_figures, says
from .pairs import find_pairs, joined
from .schema import QUOTES, ROLES, heads

_COUNTS = frozenset({0.0, 1.0, 2.0, 4.0})  # these can be a frequency, or a spread of nothing


class Section(NamedTuple):
    """Rows, counted from 1 and with what the table says of each, and the column of rates or the bid and the ask.

    `period` is that of a label that is a bare number.
    """

    rows: list[tuple[int, tuple[Claim, ...]]]
    columns: list[int]
    unit: Unit | None
    period: str
    is_titled_percent: bool


class Layout(NamedTuple):
    """`line` is "column" if the table lies across; `labels` and the sections then apply to its transpose."""

    line: str
    labels: int
    sections: list[Section]
    remarks: NotRead


def _role(cell: Cell) -> str | None:
    if not clean(cell) or as_number(cell) or is_error(cell):
        return None
    text = re.sub(r"spread|basis(?![ _]?p)", "", clean(cell)) + " rate" if is_basis(cell) else cell
    role = next((role for role in ROLES if heads(text, role)), None)
    return role or ("rate" if _curves_named(cell) else None)


def _curves_named(cell: Cell) -> set[Index]:
    if basis := basis_in(cell):
        return set(basis.indices)
    text = clean(cell).replace("_", " ")
    named = {index for index, pattern in vocabulary.labels().headers.items() if re.search(pattern, text)}
    return named or (set(term_indices()) if "ibor" in text else set())


def two_way(cell: Cell) -> list[Cell]:
    """The bid and ask of a cell such as `0.37/0.38%`, or just the cell."""
    if isinstance(cell, str) and cell.count("/") == 1:
        bid, ask = (as_number(side) for side in cell.split("/"))
        if bid and ask and ask.value not in (360, 365):  # 30/360 is a day count
            return [f"{side.value!r}{side.unit or ask.unit or ''}" for side in (bid, ask)]
    return [cell]


def _is_figure(cell: Cell) -> bool:
    """Whether a cell could be a quote, or stands where one failed to arrive."""
    if isinstance(cell, float):
        return not 30_000 < cell < 80_000  # a date
    return is_error(cell) or cell in ("TRUE", "FALSE") or as_number(two_way(cell)[0]) is not None


def _orient(grid: Grid, name: str) -> tuple[Grid, int, str]:
    """The grid with an instrument a row, the column of their labels, and what a row is to the user."""
    columns = transposed(grid)

    def score(line: Sequence[Cell]) -> float:
        texts = [cell for cell in line if isinstance(cell, str)]
        headed = {field for cell in texts[:4] for field in fields_matching(cell, QUOTES)}
        count = len({text for text in texts if is_instrument(text) or is_other_ticker(text)})
        if "curve" in headed:
            return 0
        if "end" in headed and not count:
            count = sum(bool(attempt(as_date, cell)) for cell in line) // 2
        if "label" in headed:
            count = count or sum(isinstance(cell, float) or bool(attempt(as_date, cell)) for cell in line) // 2
            return count + 0.5
        return count

    down = [score(column) for column in columns]
    if max(down) < len(columns) or max(down) < 2:
        across = [score(row) for row in grid]
        tall = len(grid) == 2 and max(across) == max(down) and not any(map(_is_figure, grid[0]))
        if max(across) > max(down) or (tall and len(columns) == 1):
            return columns, across.index(max(across)), "column"
    if not max(down) and not any(attempt(as_date, cell) for cell in columns[0]):
        raise MhwError(
            f"{name} has no column of instruments. Give rows of instrument and rate, such as 10y and 1.016%."
        )
    return grid, down.index(max(down)), "row"


def _is_header(cells: Sequence[Cell], at: int, first: bool) -> bool:
    """Rows above the first quote are titles and headers, unless they hold a figure. Later ones must say `Rate`."""
    others = [cell for i, cell in enumerate(cells) if i != at and cell is not None]
    if any(map(_is_figure, others)):
        return False
    says_rate = any(_role(cell) not in (None, "other") for cell in others)
    if is_instrument(cells[at]):
        return first and says_rate and "ibor" in clean(cells[at])
    return first or says_rate


def _is_caption(label: Cell) -> bool:
    """Whether a row with a figure, such as `Page | 2`, can be a title: its label cannot be a try at an instrument."""
    is_words = isinstance(label, str) and not (
        re.search("[0-9]", clean(label)) or is_error(label) or is_instrument(label)
    )
    return is_blank(label) or is_words


def _sections(grid: Grid, at: int) -> Iterator[tuple[list[Row], list[Row]]]:
    """Each block of quotes with the header rows above it."""
    headers: list[Row] = []
    rows: list[Row] = []
    for number, cells in enumerate(grid, 1):
        if all(map(is_unquoted, cells)):
            continue
        if not _is_header(cells, at, not rows):
            rows.append(Row(number, cells))
            continue
        if not all(_is_caption(row.cells[at]) for row in rows):
            yield headers, rows
            headers, rows = [], []
        headers += [*rows, Row(number, cells)]
        rows = []
    yield headers, rows


def _titles(headers: list[Row], rows: list[Row], at: int) -> tuple[list[str], list[Cell]]:
    """Each column's header, and the other text above the rows.

    A row above the header counts where it groups columns, as `OIS` does over `Bid` and `Ask`.
    """

    def heads_data(cells: Sequence[Cell]) -> bool:
        return any(
            clean(cell) and any(row.cells[i] is not None for row in rows) for i, cell in enumerate(cells) if i != at
        )

    heads = [row for row in headers if heads_data(row.cells)]
    lines = [[cell.strip() if isinstance(cell, str) else "" for cell in row.cells] for row in heads]
    used = heads[-1:]
    titles = lines[-1] if lines else [""] * len(rows[0].cells)
    groups = [text for i, text in enumerate(lines[-2]) if text and i != at] if len(lines) > 1 else []
    if len(groups) > 1 and all(_role(text) == "rate" for text in groups):
        above, used = "", heads[-2:]
        for i, text in enumerate(lines[-2]):
            above = "" if i == at else text or above
            titles[i] = f"{above} {titles[i]}".strip() if titles[i] or text else ""
    texts = [row.cells if row not in used else row.cells[at : at + 1] * (row != used[-1]) for row in headers]
    return titles, [" ".join(cell for cell in cells if isinstance(cell, str)).strip() for cells in texts]


def _rate_columns(titles: list[str], rows: list[Row], at: int, index: Index) -> list[int]:
    """The one column of rates, or those of the bid and the ask."""
    roles = {i: _role(title) for i, title in enumerate(titles) if i != at and not heads(title, "curve")}
    has_figures = {i for i in roles if any(_is_figure(row.cells[i]) for row in rows)}
    columns = [i for i, role in roles.items() if role != "other" and (role or i in has_figures)]
    worded = {i for i in columns if i not in has_figures and any(says(row.cells[i]) for row in rows)}
    if has_figures.intersection(columns):
        columns = [i for i in columns if i not in worded or roles[i] != "rate" or _curves_named(titles[i])]
    columns = [i for i in columns if not other_figures(titles[i], len(columns) > 1)]
    for i in sorted(has_figures) if not columns else ():
        if what := other_figures(titles[i], True):
            raise MhwError(f"the column {shown(titles[i])} holds {what}, not {index.name} quotes. Give par rates.")
    own = [i for i in columns if index in _curves_named(titles[i])]
    unnamed = [i for i in columns if not _curves_named(titles[i])]
    if outright := [i for i in own if not is_basis(titles[i])]:
        own = outright
    elif any(roles[i] == "rate" and i in has_figures for i in unnamed):
        own = []
    if columns and not own and not unnamed:
        raise MhwError(
            f'the column "{titles[columns[0]]}" is not of {index.name} quotes. Check the order of the arguments.'
        )
    if index.is_overnight and not own and len(unnamed) > 1:
        unnamed = [i for i in unnamed if not heads(titles[i], "swap")] or unnamed
    columns = own or unnamed
    columns = [i for i in columns if heads(titles[i], "final") and i in has_figures] or columns
    by_role = {role: [i for i in columns if roles[i] == role] for role in ("mid", "bid", "ask", "rate")}
    if len(by_role["mid"]) != 1 and len(by_role["bid"]) == len(by_role["ask"]) == 1:
        return by_role["bid"] + by_role["ask"]
    if not by_role["mid"] and not by_role["rate"] and len(columns) == 1 and roles[columns[0]]:
        raise MhwError(f'found "{titles[columns[0]]}" without its other side. Select both, or head the column "Rate".')
    columns = by_role["mid"] or by_role["rate"] or columns
    if len(columns) > 1:
        raise MhwError(
            f"columns {columns[0] + 1} and {columns[1] + 1} could both be the rates. "
            f'Select one, or head them "Bid" and "Ask", or "OIS" and "{index.currency.main_index.title}".'
        )
    # With no figure anywhere, the text beside the labels is what fails to be a rate.
    return columns or [i for i in roles if i == at + 1 and roles[i] != "other"]


def _on_curve(row: Row, column: int, place: str) -> Index | None:
    if not any(map(_is_figure, row.cells)) and attempt(words.CURVE, row.cells[column]) is None:
        return None
    with located(place):
        return words.CURVE(row.cells[column])


def _is_placed(title: str, titles: list[str], index: Index) -> bool:
    """Whether a column of figures that is not read is another curve's, or another view of the rates that are."""
    if not (basis := basis_in(title)):
        return _role(title) is not None
    named = [_curves_named(other) for other in titles]
    builds_the_other = index is basis.longer and {index.currency.overnight} in named and {basis.shorter} not in named
    return index not in basis.indices or builds_the_other


@cached(64, context=reading_context)
def _layout(grid: Grid, index: Index, units: Unit | None, name: str) -> Layout:
    grid, at, line = _orient(grid, name)
    sections, remarks = [], NotRead([], [], [])
    captions: list[Cell] = []
    for headers, rows in _sections(grid, at):
        if not rows:
            continue
        titles, above = _titles(headers, rows, at)
        captions = list(filter(None, above)) or captions
        skipped = [i for i, title in enumerate(titles) if heads(title, "curve") and i != at]
        for column in skipped:
            rows = [row for row in rows if _on_curve(row, column, f"{name} {line} {row.number}") in (index, None)]
        with located(name):
            columns = _rate_columns(titles, rows, at, index)
            unit = column_unit([qualifier_in(titles[i], "unit") for i in columns], units)
        if not unit and any(heads(titles[i], "final_in_percent") for i in columns):
            unit = "%"
        unit = unit or next((qualifier_in(caption, "unit") for caption in captions if is_basis(caption)), None)
        beside = {
            i: _is_placed(title, titles, index) for i, title in enumerate(titles) if i not in (at, *columns, *skipped)
        }
        claims = claims_of_rows(rows, captions, titles, at, columns, beside, remarks)
        titled = {clause.unit for caption in captions for clause in read_title(caption, QUOTES)}
        if "bp" in titled and not unit:  # it may be about the changes or the spreads
            remarks.titles.extend(caption for caption in captions if qualifier_in(caption, "unit") == "bp")
        labels = read_header(titles[at], QUOTES)
        period = labels.period or "m" * (labels.multiple == 1e6)
        sections.append(Section(claims, columns, unit, period, "%" in titled and not unit))
    return Layout(line, at, sections, remarks)


def _outline(grid: Grid) -> Grid:
    return tuple(
        [
            tuple([0.5 if type(cell) is float and -100 < cell <= 100 and cell not in _COUNTS else cell for cell in row])
            for row in grid
        ]
    )


def find_quotes(grid: Grid, index: Index, units: Unit | None, name: str) -> tuple[Grid, Layout]:
    """The table with an instrument a row, and its layout.

    A layout depends on where the figures are and not on their values, so it outlasts a change of quote.
    """
    outline = _outline(grid)
    if len(grid[0]) > 2 and (pairs := find_pairs(outline, index)):
        grid = joined(grid, pairs)
        outline = _outline(grid)
    layout = _layout(outline, index, units, name)
    return grid if layout.line == "row" else transposed(grid), layout


def curves_in(grid: Grid) -> set[Index]:
    """The curves to look for in a table of several, by its column of curves or by its headers."""
    texts, currency = {cell for row in grid for cell in row if isinstance(cell, str)}, own_currency()
    if any(heads(cell, "curve") for cell in texts):
        named = (words.CURVE.get(words.key(cell)) for cell in texts if as_tenor(cell) is None)
        return {currency.overnight, currency.main_index, *filter(None, named)}
    found = set()
    for cell in texts:
        if _role(cell) not in (None, "other") and (not is_instrument(cell) or "ibor" in clean(cell)):
            if is_basis(cell):
                continue
            if len(_curves_named(cell)) == 1:
                found |= _curves_named(cell)
            elif heads(cell, "swap") or "ibor" in clean(cell):
                found.add(currency.main_index)
    if found - {currency.overnight}:
        bases = (basis_in(cell) for cell in texts if not is_instrument(cell))
        found.update(index for basis in bases if basis for index in basis.indices)
    return found
