"""A notebook's table of trades on its way to a job, and its index and ids on their way back."""

import warnings
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from mhw_xl.cells import jobs
from mhw_xl.cells.trades.book import Book
from mhw_xl.cells.values import words
from mhw_xl.cells.values.grid import Cell, is_blank
from mhw_xl.cells.values.pages import NamedGrid

from .frames import as_frame, with_index
from .inputs import exact_grid, frame_rows, has_row_numbers, is_frame, named, table_rows, without_repeated_index

if TYPE_CHECKING:
    import pandas as pd


def are_indices(labels: Collection[Any]) -> bool:
    return len(labels) > 0 and all(
        isinstance(label, str) and words.TRADE_INDEX.get(words.key(label)) for label in labels
    )


def are_labels(index: "pd.Index | None") -> bool:
    """Whether it is an unnamed index of text, by which trades with no ids are known."""
    return index is not None and index.nlevels == 1 and index.name is None and index.dtype.kind == "O"


def trade_rows(trades: Any) -> Any:
    """A named level of a DataFrame's index is a column too, such as id. An unnamed one labels the rows.

    If all of its labels are floating rates, such as 3m and ois, it is also the column that pandas would call `index`.
    """
    if not is_frame(trades):
        rows = table_rows(trades)
        return rows.tolist() if getattr(rows, "ndim", 0) == 2 else rows
    levels = [name for name in trades.index.names if name is not None and name not in trades.columns]
    flat = trades.reset_index(drop=True)
    for position, name in enumerate(levels):  # reset_index would turn long integers beside a float into floats
        flat.insert(position, name, trades.index.get_level_values(name))
    if trades.index.names == [None] and "index" not in trades.columns and are_indices(trades.index):
        advice = 'Call the index "index" if they are, and "id" if they are not.'
        warnings.warn(f"trades: the rows' labels are read as their floating rates. {advice}", stacklevel=2)
        flat.insert(0, "index", trades.index)
    return frame_rows(flat)


def fixing_rows(fixings: Any) -> Any:
    if hasattr(fixings, "to_frame"):  # a Series, named after its index
        fixings = fixings.to_frame()
    fixings = without_repeated_index(fixings)
    if is_frame(fixings) and fixings.index.name is None and not has_row_numbers(fixings):
        fixings = fixings.rename_axis("Date")
    return table_rows(fixings)


class NotebookTrades:
    """`tables` are what a job takes."""

    def __init__(self, trades: Any, fixings: Any) -> None:
        self._given, self._rows = trades, trade_rows(trades)
        self.tables = jobs.BookTables(
            NamedGrid("trades", exact_grid(self._rows)), named("fixings", fixing_rows(fixings))
        )

    def _index(self, book: Book) -> "pd.Index | None":
        """The DataFrame's label for each trade. A row that is blank is no trade."""
        if not is_frame(self._given) or book.columns.line != "row":
            return None
        return self._given.index[[number - 2 for number in book.columns.numbers]]  # the header is row 1

    def _own_ids(self, book: Book) -> list[Any]:
        """Each trade's id as the caller has it, or None where there is none."""
        columns, grid = book.columns, self.tables.trades.grid
        if "id" not in columns.cells:
            index = self._index(book)
            return list(index) if index is not None and are_labels(index) else [None] * len(columns)
        at = columns.fields["id"].at
        places = [(number - 1, at) if columns.line == "row" else (at, number - 1) for number in columns.numbers]
        return [None if is_blank(grid[row][column]) else self._rows[row][column] for row, column in places]

    def ids(self, book: Book) -> list[Any]:
        """Each trade's id as it was given. A trade with none is known by its row."""
        return [cell if own is None else own for cell, own in zip(book.ids(), self._own_ids(book), strict=True)]

    def frame(self, result: jobs.BookResult, dates: tuple[str, ...] = ()) -> "pd.DataFrame":
        """With the caller's ids, and with the caller's index if each row is a trade."""
        frame, book, rows = as_frame(result.table, dates), result.book, result.trade_rows
        if "id" not in result.table[0]:
            return frame
        ids = self.ids(book)
        if rows is None:
            by_cell: dict[Cell, Any] = dict(zip(book.ids(), ids, strict=True))
            column = result.table[0].index("id")
            frame["id"] = id_column([by_cell[row[column]] for row in result.table[1:]])
            return frame
        frame["id"] = id_column([ids[row] for row in rows])
        index = self._index(book)
        return frame if index is None else with_index(frame, index[list(rows)])


def id_column(ids: Sequence[Any]) -> "pd.Series":
    """Beside one float, pandas would make floats of them all."""
    import pandas as pd

    return pd.Series(ids, dtype=object if len(set(map(type, ids))) > 1 else None)
