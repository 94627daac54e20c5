"""What a range is: rows of floats, text, dates and blanks. Everything else becomes one of those here."""

import datetime as dt
import marshal
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from mhw_xl.cells.vocabulary.indices import own_currency
from mhw_xl.core.caching import cached
from mhw_xl.core.dates.indices import Currency
from mhw_xl.core.errors import MhwError

Cell = float | str | dt.date | None
Grid = tuple[tuple[Cell, ...], ...]
Table = list[list[Any]]

ERROR = "#VALUE!"
MOST_CELLS = 5_000_000

OFFSET_1904 = 1462
_MISSING_ARGUMENT = -2147352572
_COM_ERROR_BASE = -2146828288
_COM_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2050: "#CALC!",
}
_ERROR_TEXT = re.compile(r"\s*(#[^\W\d_][\w/¡!?.]|#[¡¿]|###|err:\d)", re.IGNORECASE)
_WAITING = re.compile(r"#n/a requesting|retrieving\.\.|#getting_data|#busy")
_FORMULA = re.compile(r"= ?[^\s=<>]")
_PLAIN = {float, str, type(None)}
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‑‒﹣", "-")
    | dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad")
    | {"×": "x", "’": "'"}
)

T = TypeVar("T")

date_offset: ContextVar[int] = ContextVar("date_offset", default=0)
"""What to add to the calling workbook's serials to get those of the 1900 date system."""


@contextmanager
def date_system(is_1904: bool) -> Iterator[None]:
    token = date_offset.set(OFFSET_1904 if is_1904 else 0)
    try:
        yield
    finally:
        date_offset.reset(token)


def reading_context() -> tuple[int, Currency]:
    """What a cell's meaning depends on besides the cell: the date system, and the currency that it is read in."""
    return date_offset.get(), own_currency()


def _cell(value: Any) -> Cell:
    if type(value) in _PLAIN:
        return value
    if type(value).__name__ in ("bool", "bool_"):  # as a number TRUE would be a rate of 100%
        return "TRUE" if value else "FALSE"
    if isinstance(value, Real | Decimal):
        try:
            number = float(value)
        except (OverflowError, ValueError):
            return "#NUM!"
        if number == _MISSING_ARGUMENT:
            return None
        return com_error(number) or number
    if isinstance(value, dt.datetime):
        return value.date() if value == value else None  # pandas' NaT is a datetime
    return value if isinstance(value, dt.date) else str(value)


def com_error(number: float) -> str | None:
    """The Excel error that COM hands over as this integer."""
    code = number - _COM_ERROR_BASE
    return _COM_ERRORS.get(int(code), "#ERROR!") if 2000 <= code < 2100 and code == int(code) else None


class _Shared(tuple):
    """A grid that many calls are given. It keeps its hash, so the caches keyed on it answer at once."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        """Without the hash, which is different in another process."""
        return _Shared, (tuple(self),)


@cached(32, key=lambda content, rows: content)
def _shared(content: bytes, rows: Any) -> Grid:
    return _Shared(_rectangle(rows))


def as_grid(value: Any) -> Grid:
    """A scalar, a flat list (one row) or a list of rows as a rectangle of at least one cell."""
    if type(value) in _PLAIN:
        return ((value,),)
    if isinstance(value, _Shared):
        return value
    if not isinstance(value, list | tuple):
        if not getattr(value, "ndim", 0):
            return ((_cell(value),),)
        is_numpy_dates = isinstance(value, np.ndarray) and value.dtype.kind == "M"  # pandas' come as datetimes
        value = value.astype("M8[D]").tolist() if is_numpy_dates else value.tolist()
    # Tall and wide but not huge, as a surface is. marshal tells TRUE from 1, and is the quickest way to read it.
    if 16 < len(value) < 2000 and type(value[0]) in (list, tuple) and 2 < len(value[0]) < 80:
        try:
            content = marshal.dumps(value, 2)
        except ValueError:  # a date, or some other object
            return _rectangle(value)
        return _shared(content, value)
    return _rectangle(value)


def as_shared_grid(value: Any) -> Grid:
    """As `as_grid`, for cells that many calls will be given."""
    grid = as_grid(value)
    return grid if isinstance(grid, _Shared) else _Shared(grid)


def _rectangle(value: Any) -> Grid:
    if not set(map(type, value)) <= {list, tuple}:
        nested = any(isinstance(row, list | tuple) for row in value)
        value = [row if isinstance(row, list | tuple) else [row] for row in value] if nested else [value]
    widths = set(map(len, value))
    width = max(widths, default=0)
    if width * len(value) > MOST_CELLS:
        raise MhwError(f"a range of {width * len(value):,} cells is over the limit of {MOST_CELLS:,}. Select less.")
    if not width:
        return ((None,),)
    if len(widths) > 1:
        value = [[*row, *[None] * (width - len(row))] for row in value]
    if set(map(type, chain.from_iterable(value))) <= _PLAIN:
        return tuple(map(tuple, value))
    return tuple([tuple([cell if type(cell) in _PLAIN else _cell(cell) for cell in row]) for row in value])


def transposed(grid: Grid) -> Grid:
    return tuple(zip(*grid, strict=True))


@cached(4096)
def _clean(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).lower().split()).lstrip("'")


def clean(cell: Cell) -> str:
    """A cell's text in lower case, with look-alike characters and spacing made plain; empty if it is not text."""
    return _clean(cell[:300]) if isinstance(cell, str) else ""


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not clean(cell))


def is_unquoted(cell: Cell) -> bool:
    """A blank or a dash."""
    return cell is None or (isinstance(cell, str) and not clean(cell).strip("-"))


def is_error(cell: Cell) -> bool:
    if isinstance(cell, float):
        return not math.isfinite(cell) or (cell < 0 and com_error(cell) is not None)
    return isinstance(cell, str) and _ERROR_TEXT.match(cell) is not None


def is_empty(grid: Grid) -> bool:
    return all(map(is_blank, chain.from_iterable(grid)))


def has_more_cells(grid: Grid, limit: int) -> bool:
    """Whether more than `limit` cells are filled."""
    size = len(grid) * len(grid[0])
    return size > limit and size - sum(row.count(None) + row.count("") for row in grid) > limit


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    if is_blank(cell):
        return "a blank"
    if isinstance(cell, float):
        return (com_error(cell) or f"{cell:.12g}") if math.isfinite(cell) else "#NUM!"
    text = " ".join(str(cell)[:300].split())
    text = text if text.isprintable() else "".join(mark if mark.isprintable() else "?" for mark in text)
    text = text if len(text) <= 40 else text[:37] + "..."
    return text if is_error(cell) or isinstance(cell, dt.date) else f'"{text}"'


def label(cell: Cell) -> str:
    """A row's label as a message gives it."""
    return "" if is_blank(cell) else shown(cell).strip('"')


def typed_name(cell: Cell) -> str:
    """A name in full."""
    return cell.strip() if isinstance(cell, str) else label(cell)


def is_waiting(cell: Cell) -> bool:
    """What a feed shows until its figure comes."""
    return _WAITING.match(clean(com_error(cell) if isinstance(cell, float) else cell)) is not None


def is_formula_text(cell: Cell) -> bool:
    return _FORMULA.match(clean(cell)) is not None


def unreadable(cell: Cell, wanted: str, example: str) -> MhwError:
    if is_waiting(cell):
        return MhwError(f"{shown(cell)} is a feed that is still waiting. Let it arrive, or clear the cell.")
    if is_formula_text(cell):
        return MhwError(
            f"{shown(cell)} is a formula that Excel kept as text, as it does in a cell formatted as Text. "
            "Format the cell as General, and enter it again."
        )
    if is_error(cell):
        return MhwError(f"{shown(cell)} is an Excel error, not {wanted}. Mend the cell, or clear it.")
    linked = " A link to a blank cell gives 0." * (cell == 0.0)
    return MhwError(f"{shown(cell)} is not {wanted}. Write {example}.{linked}")


class located:
    """Puts where it happened in front of any message raised inside."""

    __slots__ = ("place",)

    def __init__(self, place: str) -> None:
        self.place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, MhwError):
            raise MhwError(f"{self.place}: {error}") from None


def attempt(read: Callable[..., T], *arguments: Any) -> T | None:
    """What `read` makes of the arguments, or None if it refuses them."""
    try:
        return read(*arguments)
    except MhwError:
        return None


def single(grid: Grid) -> Cell:
    """The one cell of a range that is not blank."""
    cells = [cell for row in grid for cell in row if not is_blank(cell)]
    if len(cells) > 1:
        raise MhwError(f"found {len(cells)} cells. Give one.")
    return cells[0] if cells else None


def as_table(grid: Grid, name: str) -> Grid:
    """A range without its empty last rows. A table that failed upstream raises its message here."""
    if grid[-1].count(None) == len(grid[0]):
        grid = grid[: next((end for end in range(len(grid), 0, -1) if grid[end - 1] != grid[-1]), 1)]
    filled = (cell for row in grid for cell in row if not is_blank(cell))
    first, second = next(filled, None), next(filled, None)
    if first is None:
        raise MhwError(f"{name} is empty. Select its table.")
    if is_error(first) and second is None:
        raise MhwError(f"{name} is {shown(first)}. Mend that cell, and select the whole table.")
    # An array formula over a fixed range repeats a one-row result downwards and pads it with #N/A.
    if (
        is_error(first)
        and isinstance(second, str)
        and " " in second
        and all(c == second or is_error(c) for c in filled)
    ):
        raise MhwError(second)
    return grid
