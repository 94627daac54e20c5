"""What a kind of table declares, and what the engine makes of a header, a column and a cell."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import Any, NamedTuple

from mhw_xl.cells.values.grid import Cell, Grid, is_blank
from mhw_xl.cells.values.meaning import Meaning, Phrases
from mhw_xl.cells.values.numbers import Unit
from mhw_xl.cells.vocabulary.indices import currency_meanings, index_meanings
from mhw_xl.cells.vocabulary.meanings import MEANINGS
from mhw_xl.core.dates.terms import Term


class Holds(Enum):
    """What a field's cells are, by the qualifiers that its header may have."""

    WORDS = ()
    NAME = ("name",)
    RATE = ("unit",)
    AMOUNT = ("multiple",)
    TERM = ("period", "order")
    DAY = ("order", "period")
    """A date or a count of days, which its own reader reads."""
    SERIES = ("unit", "tenor")
    """Rates, in a column for each tenor or index."""


class Repeats(Enum):
    """What becomes of a field's further columns."""

    REFUSED = 0
    MERGED = 1  # they fill its blanks, and a row in which they differ fails
    KEPT = 2  # they are among `Columns.others`, for the table's reader to compare
    ALL_KEPT = 3  # and so is the first


class Rank(IntEnum):
    """How surely a header names its field."""

    MAPPED = 0
    EXACT = 1
    QUALIFIED = 2
    LOOSE = 3


class Heading(NamedTuple):
    """All that a header says, or one clause of a title.

    `text` is as typed, and `means` what a mapping made of it. `leg` is fixed or float, and `party` says which of two
    legs side by side: 1, 2, pay or receive. `meanings` are for the table's reader to judge. `mentions` are the fields
    that it speaks of. It `is_whole` if no word of it is left over.
    """

    text: Cell = None
    field: str = ""
    rank: Rank = Rank.EXACT
    unit: Unit | None = None
    multiple: float = 1.0
    period: str = ""
    order: str = ""
    tenor: Term | None = None
    leg: str = ""
    party: str = ""
    meanings: tuple[Meaning, ...] = ()
    mentions: tuple[str, ...] = ()
    is_whole: bool = True
    is_harmless: bool = False
    means: str = ""
    has_header: bool = True

    @property
    def scales(self) -> bool:
        return bool(self.unit or self.period or self.multiple != 1)


class Column(NamedTuple):
    """`at` is its place in the range, from 0, or -1 if a mapping gives its term to every row."""

    heading: Heading
    cells: Sequence[Cell]
    at: int = -1

    @property
    def is_filled(self) -> bool:
        return not all(map(is_blank, self.cells))

    def under(self, **said: Any) -> "Column":
        """The same cells, under a heading that says more."""
        return self._replace(heading=self.heading._replace(**said))

    def part(self, rows: Sequence[Any]) -> "Column":
        """Blank but for the rows that are true."""
        return self._replace(cells=[cell if is_in else None for cell, is_in in zip(self.cells, rows, strict=True)])


class Force(IntEnum):
    """Only a firm claim is applied. A hint may not be about its row, which fails if the hint would change its price.
    A weak one counts only where a default would stand in for its topic."""

    FIRM = 0
    HINT = 1
    WEAK = 2


TITLE, HEADER = "the title", "the header"


class Claim(NamedTuple):
    """One thing that is said of a row, by `text`. `origin` is that cell's header, or `TITLE` or `HEADER`."""

    topic: str
    value: Any
    origin: str
    text: Cell
    leg: str = ""
    force: Force = Force.FIRM


Claims = tuple[Claim, ...]


class Said(NamedTuple):
    """What a cell says, and whether that is all of it."""

    claims: Claims = ()
    is_whole: bool = True


CellReader = Callable[[Cell], Said]
Problems = dict[int, str]
"""Why a row fails, by its place among the rows."""

PROBLEM = "read_problem"
"""The column in which MHW_READ says so, where the row's other cells do not show it."""


@dataclass(frozen=True)
class Field:
    """A column that a table can have. `spellings` name it in any header, and `loosely` only as a whole header that no
    better one stands beside. `leg` is the one that it is about if its header names none.

    A field that has a default says what `resembles` it. No such cell is passed over in a row that lacks the field.
    """

    name: str
    spellings: str = ""
    holds: Holds = Holds.WORDS
    repeats: Repeats = Repeats.REFUSED
    loosely: str = ""
    leg: str = ""
    resembles: Callable[[Cell, Heading], bool] | None = None
    pattern: str = ""
    """For vendors' headers, which are too many to spell: a part of one, or after ^ the whole without its spaces."""


@dataclass(frozen=True, eq=False)
class Schema:
    """A kind of table. Its header row names all the fields of one of its `layouts`, and `advice` says how to."""

    kind: str
    fields: Sequence[Field]
    layouts: Sequence[set[str]] = ()
    advice: str | Callable[[], str] = ""
    optional: Sequence[str] = ()
    """Fields for which a header that is nearly theirs is refused."""

    phrases: Sequence[Phrases | Callable[[], Phrases]] = ()
    topics: Collection[str] = ()
    """Those of its `phrases` that its reader judges. A header or a title that speaks of another is not understood."""
    harmless: Sequence[str] | Callable[[], Sequence[str]] = ()
    links: Collection[str] = ()
    """Words that leave a header its field, as `amount` does in `Notional amount`."""
    rates: Sequence[str] = ()
    """The fields that a title such as `in %` is about: the first of these lists that the table has any of."""

    guess: Callable[[Grid, str, Callable[[Cell], Heading]], tuple[int, int, Sequence[Cell]] | None] | None = None
    """For rows with no such header: where the titles end, where the body starts, and a header."""
    key: str = ""
    is_key: Callable[[Cell], bool] = lambda cell: cell != "#N/A"
    """A field that every row fills, and what its cell is like in a row that is plainly one of the table's own."""
    has_totals: bool = False
    sort_row: Callable[[Sequence[Heading], Sequence[Cell]], str] | None = None
    """What any other row is, if it is not one of them: a `title`, or to `skip`."""
    arrange: Callable[[list[Column], Sequence[Heading], Problems], list[Column]] | None = None
    """Turns the columns of another layout into those of the documented one. It is given the titles too."""
    reader: Callable[[Column], CellReader | None] | None = None
    """How the cells of one of `Columns.others` are read; None if the table's own code reads them."""

    def __post_init__(self) -> None:
        SCHEMAS[self.kind] = self

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


SCHEMAS: dict[str, Schema] = {}
NOTES = Schema("notes", (), phrases=(currency_meanings, index_meanings, MEANINGS))
"""A header that is harmless here is so in any table."""
KINDS = ("trades", "fixings", "credit", "bonds")
"""Those that take a mapping. One mapping may serve them all."""
