"""Results as DataFrames. pandas is imported by the first of them, as a worksheet function must not wait for it."""

from typing import TYPE_CHECKING

from mhw_xl.cells.values.grid import ERROR, Table
from mhw_xl.core.errors import MhwError

if TYPE_CHECKING:
    import pandas as pd


def as_frame(table: Table, dates: tuple[str, ...] = ()) -> "pd.DataFrame":
    """A blank is missing. The columns in `dates` hold serials, and become timestamps."""
    import pandas as pd

    rows = [[None if cell in (ERROR, "") else cell for cell in row] for row in table[1:]]
    frame = pd.DataFrame(rows, columns=table[0])
    for name in dates:
        frame[name] = pd.to_datetime(frame[name].astype(float), unit="D", origin="1899-12-30")
    return frame


def raise_failed_row(table: Table) -> None:
    """For a table whose last column says why a row failed. pandas would leave its NaN out of a sum."""
    for row in table[1:]:
        if ERROR in row[1:-1]:
            raise MhwError(row[-1])


def with_index(frame: "pd.DataFrame", index: "pd.Index") -> "pd.DataFrame":
    """An index that is named as one of the columns loses its name, as pandas could not tell which to sort by."""
    return frame.set_axis(index.set_names([None if name in frame.columns else name for name in index.names]))
