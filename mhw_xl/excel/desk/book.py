"""A seeded book of trades, and the credit of the made-up names that it faces."""

import datetime as dt
from collections.abc import Callable
from random import Random
from typing import Any

from mhw_xl.cells.values.grid import Table
from mhw_xl.core.dates.currencies import EUR
from mhw_xl.core.dates.serials import to_date

from . import rates

_COLUMNS = "id product start tenor strike side notional index amortisation netting_set".split()
_MILLIONS = (5, 10, 10, 15, 20, 25, 25, 50, 50, 100)
_NAMES = {  # the 5y CDS spread in bp, and any threshold and margin period
    "Bank A": (45, 0.0, 14.0),
    "Bank B": (65, 5e6, 14.0),
    "Insurer C": (80, None, None),
    "Pension fund D": (55, None, None),
    "Utility E": (110, None, None),
    "Manufacturer F": (190, None, None),
}
_SWAPS_ONLY = {"Utility E": "Insurer C", "Manufacturer F": "Pension fund D"}
"""The corporates trade no options, so their exposure takes no paths. One that is dealt to them goes to another name."""
_OWN_SPREAD = 60
_CDS_SHAPE = {"1y": 0.45, "3y": 0.72, "5y": 1.0, "7y": 1.18, "10y": 1.32}

Trade = dict[str, Any]


class _Dealer:
    """Each method deals one trade, struck near today's forward."""

    def __init__(self, today: int) -> None:
        self.today, self.random = today, Random(2)
        self.pick = self.random.choice

    def _day(self, years: float) -> dt.date:
        return to_date(EUR.calendar.adjusted[self.today + round(365 * years)])

    def _near(self, rate: float, spread: float, step: float) -> float:
        return round(round((rate + self.random.uniform(-spread, spread)) / step) * step, 6)

    def swap(self, index: str = "6m") -> Trade:
        years = self.pick((2, 3, 5, 5, 7, 10, 10, 10, 12, 15, 20, 30))
        is_forward = self.random.random() < 0.2
        start = self.random.uniform(0.1, 5) if is_forward else -self.random.uniform(0.02, min(0.7 * years, 6))
        forward = rates.swap_rate(index, max(start, 0), round(years + min(start, 0)))
        strike = self._near(forward, 0.002 if is_forward else 0.006, 1e-5)
        return {"product": "swap", "start": self._day(start), "tenor": f"{years}y", "strike": strike, "index": index}

    def swap_on_3m(self) -> Trade:
        return self.swap("3m")

    def swap_on_estr(self) -> Trade:
        return self.swap("ois") | {"index": "ESTR"}

    def amortiser(self) -> Trade:
        return self.swap() | {"amortisation": self.pick(("linear", "annuity"))}

    def basis_swap(self) -> Trade:
        years, start = self.pick((3, 5, 10, 15)), self._day(self.random.uniform(-2, 0.5))
        strike = self._near(rates.basis(years), 2e-4, 1e-5)
        return {"product": "basis_swap", "start": start, "tenor": f"{years}y", "strike": strike}

    def _option(self, product: str, expiry: float, years: int, spread: float) -> Trade:
        strike = self._near(rates.swap_rate("6m", expiry, years), spread, 5e-4)
        return {"product": product, "start": self._day(expiry), "tenor": f"{years}y", "strike": strike, "index": "6m"}

    def swaption(self, spread: float = 0.0075) -> Trade:
        expiry = self.pick((0.25, 0.5, 1, 2, 3, 5, 10)) * self.random.uniform(0.6, 1)
        return self._option("swaption", expiry, self.pick((2, 5, 5, 10, 10, 20, 30)), spread)

    def straddle(self) -> Trade:
        return self.swaption(0.001) | {"side": "straddle"}

    def bermudan(self) -> Trade:
        return self._option("bermudan", self.random.uniform(0.5, 5), self.pick((5, 7, 9, 10, 10, 15, 20)), 0.005)

    def cap(self) -> Trade:
        years, side = self.pick((3, 5, 5, 7, 10)), self.pick(("cap", "cap", "floor"))
        strike = self.pick((0.025, 0.03, 0.035, 0.04) if side == "cap" else (0.01, 0.015, 0.02))
        dates = {"start": self._day(self.random.uniform(-1.5, 0.5)), "tenor": f"{years}y"}
        return {"product": "capfloor", **dates, "strike": strike, "side": side, "index": "6m"}

    def fra(self) -> Trade:
        start = self.random.uniform(0.1, 1)
        strike = self._near(rates.simple_rate("6m", start, 0.5), 0.001, 1e-5)
        return {"product": "fra", "start": self._day(start), "tenor": "6m", "strike": strike, "index": "6m"}

    def future(self) -> Trade:
        code, price = self.pick(list(rates.futures(self.today).items()))
        side = self.pick(("long", "short"))
        return {"product": "future", "start": code, "strike": self._near(price, 0.1, 0.005), "side": side}


_MIX: dict[Callable[[_Dealer], Trade], int] = {
    _Dealer.swap: 40,
    _Dealer.swap_on_3m: 6,
    _Dealer.swap_on_estr: 12,
    _Dealer.amortiser: 6,
    _Dealer.basis_swap: 4,
    _Dealer.swaption: 14,
    _Dealer.straddle: 4,
    _Dealer.cap: 9,
    _Dealer.fra: 3,
    _Dealer.future: 2,
}
"""In percent of the trades that are not Bermudans."""


def trades(today: int, count: int, bermudans: int) -> Table:
    if not 0 <= bermudans <= count:
        raise ValueError(f"a book of {count} trades cannot have {bermudans} Bermudans")
    dealer, others = _Dealer(today), count - bermudans
    hundred = [kind for kind, share in _MIX.items() for _ in range(share)]
    kinds = [hundred[100 * at // others] for at in range(others)] + [_Dealer.bermudan] * bermudans
    dealer.random.shuffle(kinds)
    table: Table = [list(_COLUMNS)]
    for number, kind in enumerate(kinds, 1):
        trade = {"id": f"T{number:04}", "side": dealer.pick(("payer", "receiver"))} | kind(dealer)
        is_option = trade["product"] in ("swaption", "bermudan", "capfloor")
        is_sold = is_option and dealer.random.random() < 0.4
        trade["notional"] = dealer.pick(_MILLIONS) * (-1e6 if is_sold else 1e6)
        name = "Bank A" if trade["product"] == "future" else dealer.pick(list(_NAMES))
        trade["netting_set"] = _SWAPS_ONLY.get(name, name) if is_option else name
        table.append([trade.get(column) for column in _COLUMNS])
    return table


def credit() -> Table:
    table: Table = [["Name", "Recovery", *(f"{tenor} (bp)" for tenor in _CDS_SHAPE), "Threshold", "Margin period"]]
    for name, (spread, *collateral) in (_NAMES | {"own": (_OWN_SPREAD, None, None)}).items():
        table.append([name, 0.4, *(float(round(spread * share)) for share in _CDS_SHAPE.values()), *collateral])
    return table
