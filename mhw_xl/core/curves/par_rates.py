"""The rates that some curves give to one curve's instruments, and their derivatives in the nodes."""

from collections.abc import Callable, Container, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask
from mhw_xl.core.caching import cached
from mhw_xl.core.dates.conventions import SHORTEST_STUB
from mhw_xl.core.dates.indices import Basis, Index
from mhw_xl.core.dates.schedule import build_periods
from mhw_xl.core.dates.serials import LAST_DATE, iso, years
from mhw_xl.core.model.dynamics import Dynamics

from .curve import Nodes
from .instruments import WITH_CONVEXITY, Instrument, Kind, instrument_dates
from .interpolation import Interpolation, KeptStencil, NodeDates, Stencil
from .stubs import stub_parts

CLASH_DAYS = 7

Market = Mapping[Index, Nodes]


class Setting(NamedTuple):
    """`available` are the curves between which a stub's rate is interpolated; with none it is a plain forward."""

    today: int
    scheme: Interpolation
    payment_lag: int
    available: tuple[Index, ...]


@cached(128)
def _stencil(grid: NodeDates, *columns: bytes) -> KeptStencil:
    """From each period's swap, and its date or its start and end. Each change of a quote reads the same dates."""
    owner, *dates = (np.frombuffer(column, np.int64) for column in columns)
    return KeptStencil(Stencil(grid, *dates) if len(dates) == 1 else Stencil.between(grid, *dates), owner)


class Legs:
    """Par swaps on one index. A deposit, a FRA or a future is a swap of one period that accrues as the index does."""

    def __init__(self, index: Index, dates: tuple[Ints, Ints, Ints], is_single: Mask, setting: Setting) -> None:
        """`dates` are the starts, the ends and the roll days."""
        self.index = index
        self.periods = periods = build_periods(*dates, index, index.fixed_day_count, index.fixed_months)
        singles = periods.swaps.first[is_single]
        periods.fixed_accrual[singles], periods.is_stub[singles] = periods.accrual[singles], False
        paid = index.calendar.add_business_days(periods.end, setting.payment_lag)
        self.owner = periods.swaps.owner().astype(np.int64)  # numpy 1 on Windows counts in 32 bits
        self.stubs = stub_parts(periods, index, setting.available, setting.today)
        self._accruals = self.owner.tobytes(), periods.start.tobytes(), periods.end.tobytes()
        self._payments = self.owner.tobytes(), paid.tobytes()

    def accrual_stencil(self, grid: NodeDates) -> KeptStencil:
        """Of each period's log growth."""
        return _stencil(grid, *self._accruals)

    def payment_stencil(self, grid: NodeDates) -> KeptStencil:
        return _stencil(grid, *self._payments)


class Par:
    """Each swap's `annuity` A = Σ fixed accrual·P and its rate Σ δL·P / A, with P from the OIS curve.

    `convexity` is added to each swap's log(1 + δL).
    """

    def __init__(self, legs: Legs, market: Market, convexity: Floats | None = None) -> None:
        self._legs, self._market, self._convexity = legs, market, None if convexity is None else convexity[legs.owner]
        self._overnight = legs.index.currency.overnight
        self._accruals = legs.accrual_stencil(market[legs.index].grid)
        self._payments = legs.payment_stencil(market[self._overnight].grid)
        self._stubs = [Stencil.between(market[part.on].grid, part.near, part.far) for part in legs.stubs]
        self.update(market)

    def update(self, moved: Container[Index]) -> None:
        """Reads the market again, after the nodes of these curves have moved."""
        legs, market, swaps = self._legs, self._market, self._legs.periods.swaps
        if self._overnight in moved:
            self._discounts = np.exp(self._payments.apply(market[self._overnight].logs))
            self._fixed = legs.periods.fixed_accrual * self._discounts
            self.annuity = swaps.sum(self._fixed)
        log_growth = self._accruals.apply(market[legs.index].logs)
        interest = np.expm1(log_growth if self._convexity is None else log_growth + self._convexity)
        self._stub_growths = []
        for part in legs.stubs:
            interest[part.rows] = 0.0
        for at, part in enumerate(legs.stubs):
            growth = np.exp(self._stubs[at].apply(market[part.on].logs))
            interest[part.rows] += part.factor * (growth - 1)
            self._stub_growths.append(part.factor * growth)
        self._floating = interest * self._discounts
        self.rates = swaps.sum(self._floating) / self.annuity

    def slopes(self, index: Index) -> Floats:
        """∂rates/∂(that curve's log nodes after the value date), as (swaps, nodes)."""
        legs, swaps = self._legs, self._legs.periods.swaps
        annuity = swaps.spread(self.annuity)
        if index is legs.index:
            by_growth = (self._floating + self._discounts) / annuity
            for part in legs.stubs:
                by_growth[part.rows] = 0.0
            slopes = self._accruals.pull_back(by_growth)
        else:
            slopes = np.zeros((swaps.size, len(self._market[index].logs)))
        for at, part in enumerate(legs.stubs):
            if part.on is index:
                by_stub = self._stub_growths[at] * (self._discounts / annuity)[part.rows]
                slopes += self._stubs[at].pull_back(by_stub, legs.owner[part.rows], swaps.size)
        if index is self._overnight:
            by_payment = (self._floating - swaps.spread(self.rates) * self._fixed) / annuity
            slopes += self._payments.pull_back(by_payment)
        return slopes[:, 1:]


class BasisQuotes(NamedTuple):
    """The `rows` of a strip that quote one basis, and their swaps on its other index."""

    basis: Basis
    rows: Ints
    legs: Legs


class Strip:
    """The dates of one curve's instruments, in order of end date. It holds no rates, so it is cached.

    `basis` lists the rows that are a basis, `bases` has them pair by pair, and `outright` lists the others.
    """

    def __init__(self, instruments: Sequence[Instrument], index: Index, setting: Setting) -> None:
        today = setting.today
        dates = instrument_dates(instruments, index, today)
        self.order = np.argsort(dates[1], kind="stable")
        self.start, self.end, roll_day = (column[self.order] for column in dates)
        self.instruments = [instruments[i] for i in self.order]
        self.index, self.today = index, today
        self.kind = np.array([instrument.kind for instrument in self.instruments])
        self.used = self._settle_clashes()
        self.grid = NodeDates(np.append(today, self.end[self.used]), setting.scheme)
        self.span = index.calendar.year_fraction(self.start, self.end, index.day_count)
        is_single = self.kind < Kind.SWAP
        self.legs = Legs(index, (self.start, self.end, roll_day), is_single, setting)
        self.basis, self.outright = np.flatnonzero(self.kind == Kind.BASIS), np.flatnonzero(self.kind != Kind.BASIS)
        self.bases: list[BasisQuotes] = []
        for basis in index.currency.bases:
            if len(rows := np.flatnonzero([instrument.basis == basis.name for instrument in self.instruments])):
                [other] = set(basis.indices) - {index}
                legs = Legs(other, (self.start[rows], self.end[rows], roll_day[rows]), is_single[rows], setting)
                self.bases.append(BasisQuotes(basis, rows, legs))

    @cached_property
    def reads(self) -> set[Index]:
        """The curves that its rates depend on."""
        legs = [self.legs, *(one.legs for one in self.bases)]
        return {
            self.index.currency.overnight,
            *(one.index for one in legs),
            *(part.on for one in legs for part in one.stubs),
        }

    @cached_property
    def neglected(self) -> list[float | None]:
        """Each pillar's convexity where there is no model."""
        return [None if instrument.kind in WITH_CONVEXITY else 0.0 for instrument in self.instruments]

    @cached_property
    def misdated(self) -> tuple[int, str] | None:
        """The first instrument whose dates cannot be, and why."""
        index, today, start, end = self.index, iso(self.today), self.start, self.end
        calendar, months = index.calendar, index.period_months
        has_fixed, is_fra = start < calendar.spot(self.today), self.kind == Kind.FRA
        is_odd = np.abs(end - calendar.add_months(start, months)) >= SHORTEST_STUB
        for mask, problem in (
            (end > LAST_DATE, "it ends after 2100, where the calendar stops. Remove the row."),
            ((self.kind == Kind.FUTURE) & has_fixed, f"this future fixed before {today}. Remove the row."),
            (end <= start, "it does not end after it starts. Check the dates."),
            (start < self.today, f"it started before {today}, so part of its rate is history. Remove the row."),
            (has_fixed & (not index.is_overnight), f"it fixed before {today}. Remove the row."),
            (is_fra & is_odd, f"it does not run {months} months, as a FRA on this curve does. Check the dates."),
        ):
            for row in np.flatnonzero(mask).tolist():
                return row, problem
        return None

    def _settle_clashes(self) -> Mask:
        """Of two kinds that end within a week the earlier `Kind` stays; of two on one date, the one in months."""
        kind, end = self.kind.tolist(), self.end.tolist()
        in_days = [instrument.end.days > 0 for instrument in self.instruments]
        kept: list[int] = []
        for new in sorted(range(len(end)), key=lambda i: (kind[i], in_days[i])):
            reach = (CLASH_DAYS if not self.index.is_overnight and kind[old] != kind[new] else 0 for old in kept)
            if all(abs(end[new] - end[old]) > days for old, days in zip(kept, reach, strict=True)):
                kept.append(new)
        return np.isin(np.arange(len(end)), kept)

    def convexity(self, dynamics: Dynamics) -> Floats:
        """log((1 + δ·quote)/(1 + δ·forward)) for each instrument."""
        times = [years(self.today, dates) for dates in (self.index.calendar.fixing(self.start), self.start, self.end)]
        futures = np.where(self.kind == Kind.FUTURE, dynamics.future_convexity(*times)[0], 0.0)
        return np.where(self.kind == Kind.FRA, dynamics.fra_convexity(*times)[0], futures)


strip_of = cached(32)(Strip)


class StripRates:
    """The `rates` of a strip's instruments as they are quoted, and each one's `annuity`."""

    def __init__(self, strip: Strip, market: Market, convexity: Floats | None) -> None:
        self._strip, self._own = strip, Par(strip.legs, market, convexity)
        self._others = [Par(one.legs, market) for one in strip.bases]

    def update(self, moved: Container[Index]) -> None:
        """Reads the market again, after the nodes of these curves have moved."""
        for par in (self._own, *self._others):
            par.update(moved)

    @property
    def annuity(self) -> Floats:
        return self._own.annuity

    @property
    def rates(self) -> Floats:
        return self._as_quoted(lambda par: par.rates)

    def slopes(self, index: Index) -> Floats:
        """∂rates/∂(that curve's log nodes), as (instruments, nodes)."""
        return self._as_quoted(lambda par: par.slopes(index))

    def _as_quoted(self, figures: Callable[[Par], Floats]) -> Floats:
        """A basis is the difference of two swaps."""
        if not self._others:
            return figures(self._own)
        quoted = figures(self._own).copy()
        for (basis, rows, _), other in zip(self._strip.bases, map(figures, self._others), strict=True):
            quoted[rows] = quoted[rows] - other if self._strip.index is basis.longer else other - quoted[rows]
        return quoted
