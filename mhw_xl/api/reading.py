"""A table as it was understood."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from mhw_xl.cells import jobs
from mhw_xl.cells.tables.columns import Columns
from mhw_xl.cells.tables.documented import plain_date
from mhw_xl.cells.tables.engine import read_table
from mhw_xl.cells.tables.mapping import HEADER, read_mapping
from mhw_xl.cells.tables.schema import SCHEMAS
from mhw_xl.cells.values.grid import Table, as_grid, attempt, is_blank, located, single
from mhw_xl.cells.values.pages import NamedGrid, as_page
from mhw_xl.core.errors import MhwError

from .calls import notebook_call
from .documented import with_dates
from .inputs import exact_grid, given, has_row_numbers, is_frame, labelled_rows, option_cells, table_rows
from .trades import are_indices, are_labels, fixing_rows, id_column, trade_rows

if TYPE_CHECKING:
    import pandas as pd

_ROWS = {"trades": trade_rows, "fixings": fixing_rows}
"""How the other functions take each kind, where it is not as `labelled_rows`."""


def _entries(mapping: Any) -> Iterator[list[Any]]:
    for key, means in mapping.items():
        if isinstance(means, Mapping):
            yield from ([key, cell, word] for cell, word in means.items())
        elif isinstance(means, list | tuple | set) or (isinstance(key, tuple) and len(key) != 2):
            example = '{"Encours": "notional", ("Sens", "emprunteur"): "payer"}'
            raise MhwError(
                f"mapping: {key!r} is not a column, or a column and a cell, with one meaning. Write {example}."
            )
        else:
            yield [*key, means] if isinstance(key, tuple) else [key, None, means]


def _mapping(mapping: Any) -> NamedGrid:
    """NaN is a blank even in a list, which may have come from the DataFrame of by="column"."""
    is_keyed = hasattr(mapping, "items") and not is_frame(mapping)
    grid = exact_grid([list(HEADER[:3]), *_entries(mapping)] if is_keyed else table_rows(mapping))
    return NamedGrid("mapping", as_grid([[cell if cell == cell else None for cell in row] for row in grid]))


def _frame(table: Table) -> "pd.DataFrame":
    """Unlike a result's, its errors stay: they must fail their rows when it is priced."""
    import pandas as pd

    header, *rows = with_dates(table)
    cells = [[pd.Timestamp(c) if isinstance(c, dt.date) else None if c == "" else c for c in row] for row in rows]
    return pd.DataFrame(cells, columns=header)


def _positions(kind: str, columns: Columns, shown: Table) -> list[int] | None:
    """Each row's place in the caller's DataFrame, unless rows were merged or were its columns."""
    numbers = columns.numbers
    if kind == "fixings":  # a date with no rate has no row
        by_date = dict(zip(map(plain_date, columns["date"]), numbers, strict=True))
        numbers = [by_date.get(row[0], 0) for row in shown[1:]] if len(by_date) == len(numbers) else []
    are_rows = columns.line == "row" and len(numbers) == len(shown) - 1 and min(numbers, default=0) > 1
    return [number - 2 for number in numbers] if are_rows else None  # the header is row 1


def _own_ids(table: NamedGrid, rows: Any, columns: Columns, labels: Sequence[Any] | None) -> list[Any]:
    """Each trade's id as the caller has it; None where there is none, or where the mapping gives another."""
    if "id" not in columns.fields:
        return [None] * len(columns) if labels is None else list(labels)
    _, cells, at = columns.fields["id"]
    places = [(number - 1, at) if columns.line == "row" else (at, number - 1) for number in columns.numbers]
    return [
        rows[row][column] if at >= 0 and not is_blank(cell) and cell == table.grid[row][column] else None
        for cell, (row, column) in zip(cells, places, strict=True)
    ]


def _trades_on(frame: "pd.DataFrame", index: "pd.Index") -> "pd.DataFrame":
    """What the index said is in the columns now, and must not be read a second time."""
    if "index" not in frame.columns and are_indices(index):
        frame = frame.assign(index=None)
    return frame.set_axis(index.set_names([None] * index.nlevels))


def _others_on(frame: "pd.DataFrame", index: "pd.Index", kind: str, shown: Table) -> "pd.DataFrame":
    """These tables' indices are read as columns. One is kept if that changes nothing, under its name or without."""
    blank = as_grid(None)
    for names in (index.names, [None] * index.nlevels):
        if not any(name in frame.columns for name in names):
            indexed = frame.set_axis(index.set_names(names))
            again = NamedGrid(kind, exact_grid(_ROWS.get(kind, labelled_rows)(indexed)))
            if has_row_numbers(indexed) or attempt(jobs.read, again, as_grid(kind), _mapping(None), blank) == shown:
                return indexed
    return frame


@notebook_call()
def read(table: Any, kind: str, mapping: Any = None, *, by: str | None = None, **options: Any) -> "pd.DataFrame":
    """A table as it was understood, in its documented form, as MHW_READ gives it.

    Parameters
    ----------
    table : DataFrame, Series or list of rows
        In any form that `price`, `xva` or `illiquid_bond` takes for its kind. A named index is read as a column.
    kind : {"trades", "fixings", "credit", "bonds"}
    mapping : DataFrame, list of rows or dict, optional
        Your own words, under the headers Column, Cell and Means. A dict gives a column's meaning, as in
        ``{"Encours": "notional (thousands)", "Platform": "ignore"}``, a cell's, as in
        ``{("Sens", "emprunteur"): "payer"}``, or a term for every row, as in ``{None: "index=3m"}``.
    by : {"row", "column"}, optional
        "column" lists what each title and column was taken for, and does not raise for those not understood.
    **options
        The same options under the other names that a cell accepts.

    Returns
    -------
    DataFrame
        The documented columns, which the other functions take. Rates are decimals, amounts are whole, dates are
        timestamps beside any tenors, and blanks are missing. A cell that was not read stays as typed, and fails its
        row when that is used; so does a text under `read_problem`. Ids are as given. The index of `table` is kept where
        each row is still one of its rows, unless it would then be read as a further column.

        With `by="column"`, the columns are Column, Cell, Means and Status, and Means is missing for what was not
        understood. Complete it, and give it as `mapping`.

    Raises
    ------
    MhwError
        While any title or column is neither understood, harmless nor mapped. The message names them all.

    Examples
    --------
    >>> header = ["product", "start", "tenor", "strike (%)", "side", "Encours"]
    >>> trades = [header, ["IRS", "15 Jan 2026", "10Y", 2.5, "emprunteur", 5000]]
    >>> listed = mhw_xl.read(trades, "trades", by="column")
    >>> listed.loc[listed["Means"].isna(), "Column"].tolist()
    ['Encours']
    >>> mhw_xl.read(trades, "trades", {"Encours": "notional (thousands)", ("side", "emprunteur"): "payer"})
      product      start tenor  strike   side   notional
    0    swap 2026-01-15   10y   0.025  payer  5000000.0
    """
    with located("kind"):
        kind = jobs.READ_KIND(single(as_grid(kind)))
    rows, words = _ROWS.get(kind, labelled_rows)(table), _mapping(mapping)
    cells = NamedGrid(kind, exact_grid(rows))
    shown = jobs.read(cells, as_grid(kind), words, option_cells(given(by=by, **options)))
    frame = _frame(shown)
    if tuple(shown[0]) == HEADER or frame.empty:
        return frame
    if kind == "fixings":  # an index with no fixings is a column of numbers too
        frame = frame.astype({name: float for name in frame.columns[1:] if frame[name].isna().all()})
    if not (is_frame(table) or hasattr(table, "to_frame") or "id" in frame.columns):
        return frame
    columns = read_table(as_page(cells.grid, kind), kind, SCHEMAS[kind], read_mapping(words))
    positions = _positions(kind, columns, shown) if hasattr(table, "iloc") else None
    index = None if positions is None else table.index[positions]
    if "id" in frame.columns:
        own = _own_ids(cells, rows, columns, index if are_labels(index) else None)
        ids = [row[0] if one is None else one for one, row in zip(own, shown[1:], strict=True)]
        frame["id"] = id_column([None if isinstance(one, str) and not one else one for one in ids])
    if index is None:
        return frame
    return _trades_on(frame, index) if kind == "trades" else _others_on(frame, index, kind, shown)
