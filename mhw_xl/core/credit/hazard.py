"""Survival probabilities, from hazard rates or from the par spreads of standard CDS."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from mhw_xl.core.arrays import BP, Floats, Ints
from mhw_xl.core.curves.curve import Curves, ois_curve
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.dates.serials import LAST_DATE, month_number, to_date
from mhw_xl.core.dates.terms import Term
from mhw_xl.core.errors import MhwError

_ORIGIN = np.datetime64("1899-12-30")
_SETTLEMENT_LAG = 3
_PREMIUM_BASIS = 360.0  # of a standard CDS, in any currency
_HIGHEST_HAZARD = 50.0


class _Contract(NamedTuple):
    """A CDS on a notional of 1, by day from the value date to `end`, the day after its last payment.

    With Q the survival to each of those days, a loss of 1 on default is worth `protection @ Q`, and a spread of 1 is
    worth `premium @ Q`.
    """

    tenor: Term
    end: int
    protection: Floats
    premium: Floats


@dataclass(frozen=True)
class Credit:
    """A name's default risk. Each of `hazards` (a year, Act/365F) holds from its date in `starts` to the next."""

    recovery: float
    starts: tuple[int, ...]
    hazards: tuple[float, ...]
    _spreads: tuple[tuple[Term, float], ...] = field(default=(), repr=False)
    _curves: Curves | None = field(default=None, repr=False, compare=False)

    def survival(self, dates: Ints) -> Floats:
        """The probability of no default up to each date: 1 on the value date, which is the first of `starts`."""
        starts, hazards = np.array(self.starts), np.array(self.hazards)
        accumulated = np.append(0.0, np.cumsum(hazards[:-1] * np.diff(starts) / TIME_BASIS))
        piece = np.searchsorted(starts[1:], dates)
        return np.exp(-accumulated[piece] - hazards[piece] * np.maximum(dates - starts[piece], 0) / TIME_BASIS)

    def widened(self) -> "Credit":
        """With every CDS spread 1 bp higher, or a given hazard higher by 1 bp / (1 - recovery)."""
        if self._curves is None:
            return replace(self, hazards=tuple(hazard + BP / (1 - self.recovery) for hazard in self.hazards))
        return from_spreads(self._curves, {tenor: spread + BP for tenor, spread in self._spreads}, self.recovery)


def _check_recovery(recovery: float) -> None:
    if not 0 <= recovery < 1:
        raise MhwError(f"a recovery of {recovery * 100:.6g}% is not possible. Give at least 0% and less than 100%.")


def from_hazard(value_date: int, hazard: float, recovery: float) -> Credit:
    _check_recovery(recovery)
    if not 0 <= hazard <= _HIGHEST_HAZARD:
        raise MhwError(f"a hazard of {hazard * 100:.6g}% is outside 0% to {_HIGHEST_HAZARD:.0%}. Check it.")
    return Credit(recovery, (value_date,), (hazard,))


def from_hazards(value_date: int, hazards: Mapping[Term, float], recovery: float) -> Credit:
    """Each hazard holds up to its tenor from the value date, and the last one beyond."""
    today = to_date(value_date)
    month = month_number(today.year, today.month)

    def end(tenor: Term) -> int:
        first, after = (np.datetime64("1900-01") + month + tenor.months + np.arange(2)).astype("M8[D]") - _ORIGIN
        return min(int(first.astype(int)) + today.day, int(after.astype(int))) - 1 + tenor.days

    by_end = {end(tenor): from_hazard(value_date, hazard, recovery).hazards[0] for tenor, hazard in hazards.items()}
    ends = sorted(by_end)
    return Credit(recovery, (value_date, *ends[:-1]), tuple(by_end[day] for day in ends))


def _weekdays_on(dates: Ints | int, count: int) -> Ints:
    """CDS dates know weekends, but no holidays. A count of 0 rolls to the following weekday."""
    days = np.busday_offset(_ORIGIN + dates, count, roll="backward" if count else "forward")
    return (days - _ORIGIN).astype(np.int64)


def _twentieths(today: int, tenor: Term) -> Ints:
    """The unadjusted premium dates, from well before today to the maturity, which rolls on 20 March and September."""
    if tenor.days or tenor.date or tenor.months <= 0 or tenor.months % 3:
        raise MhwError(f"{tenor.label} is not the tenor of a standard CDS. Use whole quarters, such as 6m or 5y.")
    date = to_date(today)
    month = month_number(date.year, date.month) - (date.day < 20)
    rolled = month - (month - 2) % 6
    months = np.datetime64("1900-01") + np.arange(rolled - 3, rolled + tenor.months + 4, 3)
    return (months.astype("M8[D]") - _ORIGIN).astype(np.int64) + 19


def _contract(curves: Curves, tenor: Term) -> _Contract:
    """Protection runs from tomorrow to the maturity, both included. A default is paid in the middle of its day."""
    today = curves.value_date
    dates = _twentieths(today, tenor)
    maturity, paid = int(dates[-1]), _weekdays_on(dates, 0)
    if maturity > LAST_DATE:
        raise MhwError(f"the {tenor.label} CDS ends after 2100. Leave it out.")
    first = np.searchsorted(paid[:-1], today + 1, side="right") - 1
    starts, paid = paid[first:-1], paid[first + 1 :]
    ends = np.append(starts[1:], maturity + 1)
    days = np.arange(today, paid[-1] + 2)
    discount = ois_curve(curves).discount(days)

    covered = np.arange(today + 1, maturity + 1)
    on_default = np.sqrt(discount[covered - today - 1] * discount[covered - today])
    accrued = (covered + 1 - starts[np.searchsorted(starts, covered, side="right") - 1]) / _PREMIUM_BASIS

    def by_survival(amounts: Floats) -> Floats:
        """The chance of default on a day is the survival to the day before, less that to the day."""
        return np.diff(amounts, prepend=0.0, append=np.zeros(len(days) - len(amounts)))

    premium = by_survival(on_default * accrued)
    premium[ends - 1 - today] += (ends - starts) / _PREMIUM_BASIS * discount[paid - today]
    # The buyer pays the whole first premium, and is given back what has accrued so far.
    settled = _weekdays_on(np.array([today]), _SETTLEMENT_LAG)
    premium[0] -= (today + 1 - starts[0]) / _PREMIUM_BASIS * ois_curve(curves).discount(settled)[0]
    return _Contract(tenor, int(days[-1]), by_survival(on_default), premium)


def _next_hazard(contract: _Contract, spread: float, recovery: float, known: Floats) -> float:
    """The hazard that puts a contract at par, after the days whose survival is `known`."""
    from scipy.optimize import brentq  # slow to import

    weights = (1 - recovery) * contract.protection - spread * contract.premium
    settled, later = weights[: len(known)] @ known, weights[len(known) :] * known[-1]
    times = np.arange(1, len(later) + 1) / TIME_BASIS

    def value(hazard: float) -> float:
        return float(settled + np.sum(later * np.exp(-hazard * times)))

    quote, riskless = f"the {contract.tenor.label} spread of {spread / BP:.6g} bp", value(0.0)
    if abs(riskless) < 1e-14:
        return 0.0
    if riskless > 0:
        raise MhwError(f"{quote} is too low after the shorter ones: it needs a negative hazard. Check the spreads.")
    high = min(4 * spread / (1 - recovery), _HIGHEST_HAZARD)
    while value(high) < 0:
        if high == _HIGHEST_HAZARD:
            raise MhwError(f"{quote} is too high: no hazard reaches it. Check the spreads and the recovery.")
        high = min(4 * high + BP, _HIGHEST_HAZARD)
    return float(brentq(value, 0.0, high, xtol=1e-14))


def from_spreads(curves: Curves, spreads: Mapping[Term, float], recovery: float) -> Credit:
    """The piecewise-flat hazard that puts a standard CDS of each tenor at par, discounted on OIS."""
    _check_recovery(recovery)
    if not spreads:
        raise MhwError("there is no CDS spread. Give at least one.")
    quotes = tuple(sorted(spreads.items()))
    starts, hazards, survival = [curves.value_date], [], np.ones(1)
    for tenor, spread in quotes:
        if not spread >= 0:
            raise MhwError(f"the {tenor.label} spread of {spread / BP:.6g} bp is negative. Check the quote.")
        contract = _contract(curves, tenor)
        hazard = _next_hazard(contract, spread, recovery, survival)
        times = np.arange(1, contract.end - starts[-1] + 1) / TIME_BASIS
        survival = np.append(survival, survival[-1] * np.exp(-hazard * times))
        starts.append(contract.end)
        hazards.append(hazard)
    return Credit(recovery, tuple(starts[:-1]), tuple(hazards), quotes, curves)
