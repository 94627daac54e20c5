"""Discount curves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mhw_xl.core.arrays import Floats, Ints
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.dates.indices import Currency, Index
from mhw_xl.core.dates.serials import CALENDAR_END, iso
from mhw_xl.core.errors import MhwError, wording

from .fixings import NO_FIXINGS, Fixings
from .instruments import Instrument
from .interpolation import NodeDates, Stencil

ZERO_RATE_RANGE = (-0.2, 0.6)
"""A curve outside this is a misread table or the fit of an impossible quote."""

# A curve that is asked often, by a book or by many cells, tabulates every day. Efforts count in dates looked up.
_EFFORT_OF_A_CALL, _EFFORT_OF_A_TABLE = 150, 10_000


class Pillar(NamedTuple):
    """A quote as the curve took it. `convexity` is None where the instrument has one that was neglected.

    A row that was left blank has NaN for its rate, and is not used.
    """

    instrument: Instrument
    date: int
    rate: float
    used: bool = True
    error: float = 0.0
    convexity: float | None = 0.0


class Nodes:
    """Log discount factors on a grid."""

    def __init__(self, grid: NodeDates, logs: Floats) -> None:
        self.grid, self.logs = grid, logs


class Curve(Nodes):
    """Discount factors at node dates, with the quotes behind them where those are known."""

    def __init__(
        self, grid: NodeDates, factors: Floats, pillars: tuple[Pillar, ...] = (), payment_lag: int = 0
    ) -> None:
        super().__init__(grid, np.log(factors))
        self.factors = factors
        self.pillars = pillars
        self.payment_lag = payment_lag
        self._daily: Floats | None = None
        self._effort = 0

    @cached_property
    def _line(self) -> tuple[Floats, Floats]:
        grid, logs = self.grid, self.logs
        far = 1e5  # days: a node this far out on the last forward rate lets np.interp extrapolate
        slope = (logs[-1] - logs[-2]) / (grid.days[-1] - grid.days[-2])
        return np.concatenate([grid.dates, [grid.dates[-1] + far]]), np.concatenate([logs, [logs[-1] + slope * far]])

    @cached_property
    def zero_rates(self) -> list[float]:
        """Of the nodes after the value date, continuously compounded."""
        return list((-TIME_BASIS * self.logs[1:] / self.grid.days[1:]).tolist())

    @cached_property
    def content(self) -> tuple[object, ...]:
        """All that a price depends on."""
        return self.grid.content, self.payment_lag, self.factors.tobytes()

    def log_discount(self, dates: Ints) -> Floats:
        if self.grid.scheme == "log_linear":
            return np.asarray(np.interp(dates, *self._line))
        return Stencil(self.grid, dates).apply(self.logs)

    def discount(self, dates: Ints) -> Floats:
        """Discount factors, and 1 before the value date. The daily table gives the same bits on every date."""
        today = self.grid.dates.item(0)
        if self._daily is None:
            self._effort += len(dates) + _EFFORT_OF_A_CALL
            if self._effort < _EFFORT_OF_A_TABLE:
                return np.exp(self.log_discount(np.maximum(dates, today)))
            self._daily = np.exp(self.log_discount(np.arange(today, CALENDAR_END)))
        return self._daily[np.maximum(dates - today, 0)]

    def shifted(self, shift: float) -> "Curve":
        return Curve(self.grid, self.factors * np.exp(-shift * self.grid.days / TIME_BASIS))


@dataclass(frozen=True, eq=False, repr=False)
class Curves:
    """One currency's OIS discount curve and its indices' pseudo-discount curves, on a value date (an Excel serial)."""

    value_date: int
    _by_index: Mapping[Index, Curve]
    _remarks: Mapping[Index, str] = field(default_factory=dict)
    _fixings: Fixings = NO_FIXINGS

    def __repr__(self) -> str:
        return f"Curves({iso(self.value_date)}: {', '.join(index.name for index in self)})"

    @cached_property
    def _overnight(self) -> Index:
        return next(iter(self._by_index)).currency.overnight

    def __iter__(self) -> Iterator[Index]:
        return iter(self._by_index)

    def __getitem__(self, index: Index) -> Curve:
        if index not in self._by_index:
            advice = wording.get().add_quotes.format(argument=index.argument)
            raise MhwError(f"curves has no {index.name} curve. {advice}.")
        return self._by_index[index]


def content_of(curves: Curves) -> tuple[object, ...]:
    """All that a price depends on, as a cache's key."""
    return *((index, curve.content) for index, curve in curves._by_index.items()), curves._fixings.content


def currency_of(curves: Curves) -> Currency:
    return curves._overnight.currency


def ois_curve(curves: Curves) -> Curve:
    """The one that discounts."""
    return curves[curves._overnight]


def with_remarks(curves: Curves, remarks: Mapping[Index, str]) -> Curves:
    """The same curves, with what their table should say of how each one's quotes were read."""
    return Curves(curves.value_date, curves._by_index, remarks, curves._fixings)


def remark(curves: Curves, index: Index) -> str:
    return curves._remarks.get(index, "")


def with_fixings(curves: Curves, fixings: Fixings) -> Curves:
    return replace(curves, _fixings=fixings)


def fixings_of(curves: Curves) -> Fixings:
    return curves._fixings


def shifted(curves: Curves, shift: float) -> Curves:
    """Every continuously compounded zero rate moved by `shift`."""
    return replace(curves, _by_index={index: curves[index].shifted(shift) for index in curves})


def node_count(curves: Curves) -> int:
    return sum(len(curves[index].logs) - 1 for index in curves)


def node_offsets(curves: Curves) -> dict[Index, slice]:
    """Where each curve's nodes, without its value date, stand in a vector of all of them."""
    edges = np.cumsum([0] + [len(curves[index].logs) - 1 for index in curves]).tolist()
    return {index: slice(*pair) for index, pair in zip(curves, pairwise(edges), strict=True)}
