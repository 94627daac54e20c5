"""What a currency, an index and a basis must say of themselves. Their rows are in `currencies.py`.

Spellings are separated by spaces, and have `_` for a space of their own. Patterns are regular expressions for text in
lower case.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mhw_xl.core.caching import clear_caches

from .calendar import Calendar, Holidays
from .conventions import DAYS_A_YEAR, DayCount

PERIODS = (1, 3, 6, 12)
"""The months that a leg's periods can have. Each divides the next, which the schedules rely on."""


class Ticker(NamedTuple):
    """A pattern for a vendor's tickers, and the plain label that its named groups fill in.

    The groups `span` and `start` are in Bloomberg's spelling, where `1F` is a year and six months, and come as months.
    """

    pattern: str
    label: str


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Currency:
    code: str
    spellings: str
    holidays: Holidays
    spot_lag: int
    """Business days from a trade to spot, from a fixing to its period, and from an expiry to its swap."""
    tickers: tuple[Ticker, ...] = ()
    """Those whose label says which curve they are on, as a FRA's does."""
    indices: list["Index"] = field(default_factory=list, init=False)
    """The overnight index and then the others, in the order of a curve table."""
    bases: list["Basis"] = field(default_factory=list, init=False)

    def __repr__(self) -> str:
        return self.code

    def __reduce__(self) -> tuple[object, ...]:
        return _currency, (self.code,)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.holidays, self.spot_lag)

    @property
    def overnight(self) -> "Index":
        """Its curve discounts everything."""
        return self.indices[0]

    @property
    def term_indices(self) -> list["Index"]:
        return self.indices[1:]

    @property
    def main_index(self) -> "Index":
        """That of a trade or a vol that names none: the first term index, if there is one."""
        return self.indices[min(1, len(self.indices) - 1)]

    @property
    def futures_index(self) -> "Index | None":
        return next((index for index in self.indices if index.has_futures), None)

    @property
    def short_swaption_index(self) -> "Index | None":
        return next((index for index in self.indices if index.swaption_months), None)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Index:
    """A floating rate, its curve, and the swap that is quoted against it.

    A currency's indices have one `day_count`, and its term indices one fixed leg, which the readers and stubs rely on.
    """

    name: str
    """Of its curve, in a curve table."""
    code: int
    """Stands for it in a column of trades. It goes into the fingerprints of stored calibrations, so it stays."""
    currency: Currency
    family: str
    """Its name without a tenor."""
    months: int | None
    """None for an overnight rate."""
    day_count: DayCount
    fixed_months: int
    fixed_day_count: DayCount
    argument: str
    """The name under which its quotes are given."""
    spellings: str
    payment_lag: int = 0
    """Of an overnight swap, in business days after a period's end."""
    label_pattern: str = ""
    """Finds an overnight index's name within a label or a header."""
    tickers: tuple[Ticker, ...] = ()
    has_futures: bool = False
    swaption_months: int = 0
    """Swaptions on a tenor up to this are quoted against it, and not against the main index."""

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[object, ...]:
        return _index, (self.code,)

    @cached_property
    def calendar(self) -> Calendar:
        return self.currency.calendar

    @cached_property
    def is_overnight(self) -> bool:
        return self.months is None

    @cached_property
    def period_months(self) -> int:
        """Of a floating leg. An overnight rate is compounded over each fixed period."""
        return self.months or self.fixed_months

    @property
    def has_one_period_swap(self) -> bool:
        """Whether a swap can be as short as the fixing, and so must be told from it."""
        return self.period_months >= self.fixed_months

    @cached_property
    def days_a_year(self) -> float:
        return DAYS_A_YEAR[self.day_count]

    @cached_property
    def word(self) -> str:
        """What a trade or an option calls it."""
        return "ois" if self.is_overnight else f"{self.months}m"

    @property
    def title(self) -> str:
        """What a message calls it."""
        return self.family if self.is_overnight else f"{self.family} {self.word}"

    @property
    def header(self) -> str:
        """The title as anyone can type it."""
        return self.title.replace("€", "E")

    @property
    def suffix(self) -> str:
        """What it adds to the label of a quoted option."""
        return "" if self is self.currency.main_index else f" {self.word}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Basis:
    """A quote of the `longer` index's par rate less the `shorter`'s. A currency's first is that of its basis swaps."""

    shorter: Index
    longer: Index
    tickers: tuple[Ticker, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.shorter.months}s{self.longer.months}s"

    @property
    def indices(self) -> tuple[Index, Index]:
        return self.shorter, self.longer


CURRENCIES: dict[str, Currency] = {}
INDICES: dict[int, Index] = {}
"""By code."""


def _currency(code: str) -> Currency:
    return CURRENCIES[code]


def _index(code: int) -> Index:
    return INDICES[code]


def _check(index: Index) -> None:
    siblings = index.currency.indices
    problems = {
        "has the code or the name of another index": any(
            index.code == other.code or index.name == other.name for other in INDICES.values()
        ),
        "has the tenor or the argument of another index of its currency": any(
            index.word == other.word or index.argument == other.argument for other in siblings
        ),
        "has a spelling or a ticker of another index of its currency": any(
            {*index.spellings.split(), *index.tickers} & {*other.spellings.split(), *other.tickers}
            for other in siblings
        ),
        "has another day count than its currency's other indices": any(
            index.day_count != other.day_count for other in siblings
        ),
        "has another fixed leg than its currency's other term indices": any(
            (index.fixed_months, index.fixed_day_count) != (other.fixed_months, other.fixed_day_count)
            for other in index.currency.term_indices
        ),
        "comes before its currency's overnight index": not (siblings or index.is_overnight),
        f"needs periods from {PERIODS} months": not {index.period_months, index.fixed_months} <= set(PERIODS),
        f"needs a day count from {list(DAYS_A_YEAR)}": index.day_count not in DAYS_A_YEAR,
        "has a payment lag, which only an overnight index can": bool(index.payment_lag and not index.is_overnight),
        "has futures, which only a three-month index can": index.has_futures and index.months != 3,
    }
    for problem, applies in problems.items():
        if applies:
            raise ValueError(f"{index.name} {problem}.")


def register(*rows: Index | Basis) -> None:
    """From now on every reader and every pricer knows these, and their currencies."""
    for row in rows:
        if isinstance(row, Basis):
            currency = row.longer.currency
            if (
                not set(row.indices) <= set(currency.term_indices)
                or row.shorter.period_months >= row.longer.period_months
            ):
                raise ValueError(f"The basis {row.name} needs two registered term indices of one currency, in order.")
            currency.bases.append(row)
            continue
        _check(row)
        if CURRENCIES.setdefault(row.currency.code, row.currency) is not row.currency:
            raise ValueError(f"There are two currencies called {row.currency.code}.")
        row.currency.indices.append(row)
        INDICES[row.code] = row
    clear_caches()
