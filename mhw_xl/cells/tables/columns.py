"""A table as the engine understood it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from mhw_xl.cells.values.grid import Cell
from mhw_xl.cells.values.numbers import PRICE_RANGE, Unit, as_number
from mhw_xl.core.errors import MhwError

from .schema import NOTES, Column, Heading, Problems, Schema
from .survey import Survey, not_read

TO_MAPPING = "in a mapping (MHW_READ, mhw read or mhw_xl.read)"


@dataclass(frozen=True)
class Columns:
    """The rows under a header, without the blank ones. `numbers` count as the user does, within the range.

    `fields` has the column of each field, and `others` the rest that are filled: further ones of a field, and those of
    none. `found` is what their cells say. `titles` has each clause of each title. `given` are all the columns as they
    stand in the range, and `passed_over` those that a mapping's * ignores. `fault` says why the table
    cannot be used.
    """

    name: str
    line: str
    numbers: Sequence[int]
    fields: dict[str, Column]
    others: Sequence[Column] = ()
    titles: Sequence[Heading] = ()
    found: Survey = field(default_factory=lambda: Survey([], [], set()))
    problems: Problems = field(default_factory=dict)
    given: Sequence[Column] = ()
    passed_over: Sequence[Column] = ()
    schema: Schema = NOTES
    fault: str = ""
    has_header: bool = True

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def cells(self) -> dict[str, Sequence[Cell]]:
        return {name: column.cells for name, column in self.fields.items()}

    def __getitem__(self, name: str) -> Sequence[Cell]:
        """A field's cells; blanks if the table does not have it."""
        return self.cells.get(name) or [None] * len(self)

    def cell(self, name: str, row: int) -> Cell:
        return self.cells[name][row] if name in self.cells else None

    @cached_property
    def headers(self) -> dict[str, Cell]:
        return {name: column.heading.means or column.heading.text for name, column in self.fields.items()}

    def heading(self, name: str) -> Heading:
        return self.fields[name].heading if name in self.fields else Heading()

    def all_of(self, *names: str) -> list[Column]:
        """Every column of some fields, the main ones first."""
        main = [self.fields[name] for name in names if name in self.fields]
        return main + [column for column in self.others if column.heading.field in names]

    def place(self, row: int, label: str = "") -> str:
        return f"{self.name} {self.line} {self.numbers[row]}" + (f" ({label})" if label else "")

    def unread(self, row: int | None = None) -> list[str]:
        """For a status: the columns, headers and titles that were not understood, in one row or in any."""

        def filled(columns: Sequence[Column]) -> list[Cell]:
            return [column.heading.text for column in columns if row is None or column.cells[row] is not None]

        titles = (title.text for title in self.titles if not title.is_whole)
        lists = [column for column in self.found.unread if column.heading.field == "index"]
        names = (cell for column in lists for cell in column.cells if cell is not None)
        columns = filled([column for column in self.found.unread if column.heading.field != "index"])
        return not_read(column=columns, header=filled(self.partly_read), title=titles, name=names)

    @cached_property
    def partly_read(self) -> list[Column]:
        """Those that were read as their field, though their header says more."""
        columns = (*self.fields.values(), *self.others)
        return [column for column in columns if column.heading.field and not column.heading.is_whole]

    def remark(self, *more: str) -> str:
        """What was not read, for the status of something else than this table's rows."""
        return "; ".join(f"{self.name} {part}" for part in (*self.unread(), *more) if part)


def like_decimals(column: Column) -> list[float]:
    """The distinct numbers of a column whose header has a unit, if all are small enough to be decimals."""
    if column.heading.unit not in ("%", "bp"):
        return []
    numbers = {abs(number.value) for number in map(as_number, set(column.cells)) if number and not number.unit}
    rates = sorted(number for number in numbers if 0 < number < PRICE_RANGE[0])
    return rates if rates and rates[-1] < 0.1 else []


def decimals_message(table: str, name: str, column: Column) -> str:
    unit, largest = column.heading.unit, like_decimals(column)[-1]
    return (
        f"{table}: the {name} header says {unit}, but its largest number is {largest:.12g}, so the cells "
        f"look like decimals already. Take the {unit} out of the header; if they are not, also type it in each cell."
    )


def rate_unit(table: str, column: Column) -> Unit | None:
    """The unit of a column of rates, unless its numbers look like decimals already."""
    if like_decimals(column):
        raise MhwError(decimals_message(table, column.heading.field, column))
    return column.heading.unit
