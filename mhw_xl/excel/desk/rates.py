"""Quotes and fixings, all drawn from one smooth forward curve. Times are in years and rates are Act/360 decimals."""

import numpy as np

from mhw_xl.cells.values.grid import Table
from mhw_xl.core.arrays import Floats
from mhw_xl.core.dates.currencies import EUR
from mhw_xl.core.dates.serials import FIRST_DATE, to_date

_SWAP_YEARS = (*range(2, 13), 15, 20, 25, 30, 40, 50)
_DAYS_OF_FIXINGS = 430
_TIMES = np.arange(100 * 48 + 1) / 48
_ESTR = 0.0193 + 0.0160 * (1 - np.exp(-((_TIMES / 7) ** 1.3))) - 0.0165 * (1 - np.exp(-((_TIMES / 34) ** 3)))
_OVER_ESTR = {
    "ois": 0 * _TIMES,
    "3m": 0.0007 + 0.0006 * (1 - np.exp(-_TIMES)) * np.exp(-_TIMES / 20),
    "6m": 0.0017 + 0.0008 * (1 - np.exp(-_TIMES)) * np.exp(-_TIMES / 20) - 0.0013 * (1 - np.exp(-_TIMES / 15)),
}
_GROWTH = {index: (np.cumsum(_ESTR + over) - _ESTR - over) / 48 * 365 / 360 for index, over in _OVER_ESTR.items()}


def _discount(index: str, years: Floats | float) -> Floats:
    return np.exp(-np.interp(years, _TIMES, _GROWTH[index]))


def simple_rate(index: str, start: float, length: float) -> float:
    return float(_discount(index, start) / _discount(index, start + length) - 1) / (length * 365 / 360)


def swap_rate(index: str, start: float, years: int) -> float:
    """Annual, and 30/360 against Euribor. It ignores the calendar, so it is good to a basis point or so."""
    ends = start + np.linspace(0, years, years * {"ois": 1, "6m": 2, "3m": 4}[index] + 1)
    growth = _discount(index, ends[:-1]) / _discount(index, ends[1:]) - 1
    annuity = _discount("ois", start + np.arange(1.0, years + 1)).sum() * (365 / 360 if index == "ois" else 1)
    return float(growth @ _discount("ois", ends[1:]) / annuity)


def _page(rates: dict[str, float]) -> Table:
    return [["Instrument", "Rate"], *([name, round(rate, 6)] for name, rate in rates.items())]


def ois_quotes() -> Table:
    rates = {f"{weeks}w": simple_rate("ois", 0, weeks / 52) for weeks in (1, 2)}
    rates |= {f"{months}m": simple_rate("ois", 0, months / 12) for months in (1, 2, 3, 4, 5, 6, 9)}
    return _page(rates | {f"{years}y": swap_rate("ois", 0, years) for years in (1, *_SWAP_YEARS)})


def quotes_on_6m() -> Table:
    rates = {"6m": round(simple_rate("6m", 0, 0.5), 5)}
    rates |= {f"{month}x{month + 6}": simple_rate("6m", month / 12, 0.5) for month in (1, 2, 3, 4, 5, 6, 9, 12)}
    return _page(rates | {f"{years}y": swap_rate("6m", 0, years) for years in _SWAP_YEARS})


def futures(today: int) -> dict[str, float]:
    """The prices of the first eight quarterly contracts that have over a week to run."""
    calendar = EUR.calendar
    months = np.arange(30) + calendar.month[today]
    starts = [day for day in calendar.third_wednesday(months[months % 3 == 2]).tolist() if day > today + 9]
    prices = {}
    for start in starts[:8]:
        code = f"{'HMUZ'[to_date(start).month // 3 - 1]}{to_date(start):%y}"
        prices[code] = round(400 * (100 - 100 * simple_rate("3m", (start - today) / 365, 0.25))) / 400
    return prices


def basis(years: int) -> float:
    return swap_rate("6m", 0, years) - swap_rate("3m", 0, years)


def quotes_on_3m(today: int) -> Table:
    page: Table = [["Instrument", "Quote"], ["3m", round(simple_rate("3m", 0, 0.25), 5)]]
    page += [[code, price] for code, price in futures(today).items()]
    return page + [[f"{years}y 3s6s", round(basis(years), 6)] for years in _SWAP_YEARS[1:]]


def fixings(today: int) -> Table:
    """Each business day before today. €STR has come down in four cuts of 25 bp, which Euribor saw coming."""
    days = np.arange(max(today - _DAYS_OF_FIXINGS, FIRST_DATE), today)
    days = days[EUR.calendar.is_open[days]]
    days_to_cuts = today - np.array([360, 290, 220, 150]) - days[:, None]
    noise = np.random.default_rng(1).normal(0, 3e-5, (3, len(days)))
    columns = [
        simple_rate(index, 0, span / 365) + 0.0025 * np.clip(days_to_cuts / span, 0, 1).sum(1) + wobble
        for (index, span), wobble in zip({"ois": 1, "3m": 91, "6m": 182}.items(), noise, strict=True)
    ]
    rows = zip(map(to_date, days.tolist()), *np.round(columns, 5).tolist(), strict=True)
    return [["Date", "ESTR", "Euribor 3m", "Euribor 6m"], *map(list, rows)]
