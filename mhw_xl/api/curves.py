"""Building curves, and reading them."""

import datetime as dt
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mhw_xl.cells import jobs
from mhw_xl.cells.market.curve_table import curve_table
from mhw_xl.cells.values.grid import as_grid, is_blank
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.curves import curve as core
from mhw_xl.core.dates.currencies import DEFAULT_CURRENCY
from mhw_xl.core.errors import MhwError

from .calls import notebook_call
from .frames import as_frame
from .inputs import Rate, given, grid_of, option_cells

if TYPE_CHECKING:
    import pandas as pd


class Curves(core.Curves):
    """What `bootstrap` gives: the OIS discount curve and the Euribor curves of one date.

    Attributes
    ----------
    value_date : int
        The date of the quotes, as an Excel serial.

    Examples
    --------
    >>> rates = {"1y": 0.02, "10y": 0.025}
    >>> curves = mhw_xl.bootstrap("2025-06-02", rates, rates)
    >>> curves.discount(["1y", "2030-06-04"]).round(4)
    array([0.98  , 0.8844])
    """

    def discount(self, date: Any, *, curve: str = "OIS") -> Any:
        """Discount factors from the value date.

        Parameters
        ----------
        date : date, str, or a list, array, Series or Index of them
            Dates, or tenors from spot such as "5y".
        curve : str, default "OIS"
            "OIS", "EURIBOR6M" or "EURIBOR3M".

        Returns
        -------
        float, ndarray or Series
            A float for one date, and an array for many. A Series gives one with its index, and an Index one on itself.

        Examples
        --------
        >>> rates = {"1y": 0.02, "10y": 0.025}
        >>> round(mhw_xl.bootstrap("2025-06-02", rates, rates).discount("5y"), 4)
        0.8844
        """
        return _measure(self, "discount", date, curve)

    def forward(self, date: Any, *, curve: str = "OIS") -> Any:
        """Forward rates for the index's own period from each date, which on the OIS curve is overnight.

        Parameters
        ----------
        date : date, str, or a list, array, Series or Index of them
            The periods' starts: dates, or tenors from spot such as "5y".
        curve : str, default "OIS"
            "OIS", "EURIBOR6M" or "EURIBOR3M".

        Returns
        -------
        float, ndarray or Series
            Simple rates, Act/360, as decimals, in the shape that `discount` gives.

        Examples
        --------
        >>> rates = {"1y": 0.02, "10y": 0.025}
        >>> round(mhw_xl.bootstrap("2025-06-02", rates, rates).forward("5y", curve="EURIBOR6M"), 4)
        0.0251
        """
        return _measure(self, "forward", date, curve)

    def zero_rate(self, date: Any, *, curve: str = "OIS") -> Any:
        """Zero rates from the value date.

        Parameters
        ----------
        date : date, str, or a list, array, Series or Index of them
            Dates, or tenors from spot such as "5y".
        curve : str, default "OIS"
            "OIS", "EURIBOR6M" or "EURIBOR3M".

        Returns
        -------
        float, ndarray or Series
            Continuously compounded rates, Act/365F, as decimals, in the shape that `discount` gives.

        Examples
        --------
        >>> rates = {"1y": 0.02, "10y": 0.025}
        >>> round(mhw_xl.bootstrap("2025-06-02", rates, rates).zero_rate("5y"), 4)
        0.0245
        """
        return _measure(self, "zero_rate", date, curve)

    def __reduce__(self) -> tuple[object, ...]:
        """A copy has the nodes and quotes, without the factors for every day that a much used curve has tabulated."""
        bare = {
            index: core.Curve(self[index].grid, self[index].factors, self[index].pillars, self[index].payment_lag)
            for index in self
        }
        return Curves, _field_values(replace(self, _by_index=bare))


def _field_values(curves: core.Curves) -> tuple[Any, ...]:
    return tuple(getattr(curves, field.name) for field in fields(curves))


def _numbers(curves: Curves, measure: str, dates: list[Any], curve: str) -> list[float]:
    column = as_grid([[date] for date in dates])
    for row, (cell,) in enumerate(column, 1):
        if is_blank(cell):
            place = f"dates row {row}" if len(dates) > 1 else "date"
            raise MhwError(f"{place} is missing. Give a date, or a tenor such as 5y.")
    numbers = [cell for [cell] in jobs.discount(curves, column, as_grid(curve), as_grid(measure))]
    for row, number in enumerate(numbers):
        if not isinstance(number, float):
            raise MhwError(jobs.discount(curves, column, as_grid(curve), as_grid("status"))[row][0])
    return numbers


@notebook_call()
def _measure(curves: Curves, measure: str, date: Any, curve: str) -> Any:
    if not isinstance(curve, str):
        raise MhwError(f'curve is a {type(curve).__name__}. Give one name, such as "OIS" or "EURIBOR6M".')
    if isinstance(date, np.ndarray | np.datetime64) and date.dtype.kind == "M":
        date = date.astype("M8[D]")  # as objects, nanoseconds would become integers
    dates = np.asarray(date, dtype=object)
    numbers = np.reshape(_numbers(curves, measure, dates.ravel().tolist(), curve) if dates.size else [], dates.shape)
    if not dates.ndim:
        return numbers.item()
    if not hasattr(date, "to_frame"):
        return numbers
    import pandas as pd

    return pd.Series(numbers, index=date.index if isinstance(date, pd.Series) else date, name=measure)


@notebook_call()
def bootstrap(
    value_date: dt.date | str | float,
    ois_quotes: Any,
    ibor_quotes: Any,
    ibor3m_quotes: Any = None,
    *,
    units: str | None = None,
    interpolation: str | None = None,
    payment_lag: int | None = None,
    a: Rate | None = None,
    sigma: Rate | None = None,
    gamma: Rate | None = None,
    **options: Any,
) -> Curves:
    """Build the OIS and Euribor curves from market quotes, as MHW_BOOTSTRAP does.

    Parameters
    ----------
    value_date : date, str or Excel serial
        The date of the quotes.
    ois_quotes : DataFrame, Series, dict or list of rows
        OIS rates by tenor, such as "1w" or "10y".
    ibor_quotes : the same, or None
        Rates on Euribor 6m: the fixing ("6m"), FRAs ("1x7"), swaps ("10y") and the basis ("10y 3s6s").
    ibor3m_quotes : the same, optional
        Those on Euribor 3m, where futures are given by code ("Z26") and price.
    units : {"decimal", "%", "bp"}, optional
        The unit of bare numbers. By default it is their header's, or else they are decimals.
    interpolation : {"log_linear", "linear_zero", "cubic"}, optional
        Between nodes; "log_linear" by default.
    payment_lag : int, optional
        Business days from an OIS period's end to its payment, from 0 (the default) to 5.
    a, sigma, gamma : float or str, optional
        The parameters of a `Model`. Given all three, FRAs and futures lose their convexity.
    **options
        The same options under the other names that a cell accepts.

    Returns
    -------
    Curves

    Examples
    --------
    >>> ois = {"1y": "2%", "10y": "2.4%"}
    >>> euribor = {"6m": "2.1%", "2y": "2.2%", "10y": "2.6%"}
    >>> mhw_xl.bootstrap("2025-06-02", ois, euribor, interpolation="cubic")
    Curves(2025-06-02: OIS, EURIBOR6M)
    """
    tables = {"ois_quotes": ois_quotes, "ibor_quotes": ibor_quotes, "ibor3m_quotes": ibor3m_quotes}
    # An index that has no parameter of its own is given under its argument's name.
    tables |= {
        index.argument: options.pop(index.argument) for index in DEFAULT_CURRENCY.indices if index.argument in options
    }
    quotes = jobs.quotes_by_argument(**{name: grid_of(table) for name, table in tables.items()})
    chosen = given(
        units=units, interpolation=interpolation, payment_lag=payment_lag, a=a, sigma=sigma, gamma=gamma, **options
    )
    built = jobs.bootstrap(NamedGrid("value_date", as_grid(value_date)), quotes, option_cells(chosen))
    return Curves(*_field_values(built))


@notebook_call()
def nodes(curves: Curves) -> "pd.DataFrame":
    """List the curves' nodes and the quotes behind them, as MHW_BOOTSTRAP's table does.

    Parameters
    ----------
    curves : Curves

    Returns
    -------
    DataFrame
        For each curve, a row for the value date and one for each quote. The columns are Curve, Instrument, Date,
        Discount factor, Zero rate (continuously compounded, Act/365F), Quote, Repricing error, Interpolation,
        Payment lag, Convexity and Status. Rates are decimals, and a future's quote is its price.

    Examples
    --------
    >>> curves = mhw_xl.bootstrap("2025-06-02", {"1y": 0.02, "10y": 0.025}, None)
    >>> mhw_xl.nodes(curves)["Discount factor"].round(4).tolist()
    [1.0, 0.98, 0.7779]
    """
    return as_frame(curve_table(curves), dates=("Date",))
