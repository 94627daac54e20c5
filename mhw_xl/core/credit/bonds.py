"""Fixed-coupon bonds, and their issuer's spread over OIS. Amounts are per 100; times are Act/365F from settlement."""

from dataclasses import dataclass

import numpy as np

from mhw_xl.core.arrays import Floats
from mhw_xl.core.curves.curve import Curve
from mhw_xl.core.dates.calendar import Calendar
from mhw_xl.core.dates.serials import iso, serial, to_date, years
from mhw_xl.core.errors import MhwError

FACE = 100.0
ZETA_RANGE = (-0.05, 1.0)


def _anniversary(maturity: int, year: int) -> int:
    date = to_date(maturity)
    try:
        return serial(date.replace(year=year))
    except ValueError:  # 29 February
        return serial(date.replace(year=year, day=28))


@dataclass(frozen=True, eq=False)
class Bond:
    """The flows that a buyer gets: `amounts`, their `times` and OIS `discounts` to settlement, all (flows,)."""

    amounts: Floats
    times: Floats
    discounts: Floats
    accrued: float

    @classmethod
    def of(cls, maturity: int, coupon: float, settlement: int, ois: Curve, calendar: Calendar) -> "Bond":
        """Annual coupons, accrued Act/Act ICMA between the maturity's anniversaries, paid on the next business day."""
        if maturity <= settlement:
            raise MhwError(f"it has matured by settlement on {iso(settlement)}. Take it out.")
        span = range(to_date(settlement).year - 1, to_date(maturity).year + 1)
        dates = np.array([_anniversary(maturity, year) for year in span])
        start, ends = dates[dates <= settlement][-1], dates[dates > settlement]
        paid = calendar.add_business_days(ends - 1, 1)
        amounts = np.full(len(ends), FACE * coupon)
        amounts[-1] += FACE
        discounts = np.exp(ois.log_discount(paid) - ois.log_discount(np.array([settlement])))
        accrued = FACE * coupon * (settlement - start) / (ends[0] - start)
        return cls(amounts, years(settlement, paid), discounts, float(accrued))

    @property
    def life(self) -> float:
        return float(self.times[-1])

    def values(self, zeta: "ZetaCurve") -> Floats:
        """Each flow's liquid value, c·P(t)·exp(−Z(t)·t). They add up to the dirty price."""
        return self.amounts * self.discounts * np.exp(-zeta.at(self.times) * self.times)

    def yield_at(self, dirty: float) -> float:
        """The continuously compounded y for which Σ c·exp(−y·t) is the dirty price."""
        # It lies between the yields of everything paid with the first flow and everything paid with the last.
        ends = np.log(self.amounts.sum() / dirty) / self.times[[0, -1]]
        times, logs = self.times[self.amounts > 0], np.log(self.amounts[self.amounts > 0] / dirty)
        from scipy.optimize import brentq  # slow to import

        return brentq(lambda y: np.logaddexp.reduce(logs - y * times), ends.min() - 1e-6, ends.max() + 1e-6, xtol=1e-14)


@dataclass(frozen=True)
class ZetaCurve:
    """The issuer's zero spread Z over OIS at zero recovery: linear between `times`, and flat outside them."""

    times: tuple[float, ...] = ()
    spreads: tuple[float, ...] = ()

    def at(self, times: Floats | float) -> Floats:
        return np.asarray(np.interp(times, self.times, self.spreads))

    def extended(self, bond: Bond, clean_price: float) -> "ZetaCurve":
        """One step of the bootstrap: a node that reprices a bond that is longer than all so far."""

        def curve(spread: float) -> ZetaCurve:
            return ZetaCurve((*self.times, bond.life), (*self.spreads, spread))

        def error(spread: float) -> float:
            return float(bond.values(curve(spread)).sum()) - bond.accrued - clean_price

        low, high = ZETA_RANGE
        if not error(low) >= 0 >= error(high):
            raise MhwError(
                f"no Zeta spread from {low:.0%} to {high:.0%} gives the price {clean_price:g}. "
                "Check its price, coupon and maturity."
            )
        from scipy.optimize import brentq  # slow to import

        return curve(brentq(error, low, high, xtol=1e-14))
