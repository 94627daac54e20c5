"""Corporate bonds."""

from typing import TYPE_CHECKING, Any

from mhw_xl.cells import jobs
from mhw_xl.cells.values.grid import as_grid

from .calls import notebook_call
from .curves import Curves
from .frames import as_frame, raise_failed_row, with_index
from .inputs import given, is_frame, labelled_rows, named, option_cells
from .models import AnyModel, cells_of

if TYPE_CHECKING:
    import pandas as pd


@notebook_call()
def illiquid_bond(
    curves: Curves,
    model: AnyModel,
    liquid_bonds: Any,
    time_to_sell: Any,
    bonds: Any = None,
    *,
    units: str | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """The liquidity premium, price and yield spread of bonds that take time to sell, as MHW_ILLIQUID_BOND gives them.

    Parameters
    ----------
    curves : Curves
    model : Model, Calibration or Surface
        A surface stands for its model.
    liquid_bonds : DataFrame or list of rows
        One issuer's liquid EUR bonds, headed Maturity, Coupon and Clean price (per 100).
    time_to_sell : str or date
        How long a sale takes: a tenor from spot such as "2w" or "2m", or a date.
    bonds : DataFrame or list of rows, optional
        The bonds to price, headed Maturity and Coupon; by default the liquid ones.
    units : {"decimal", "%", "bp"}, optional
        The unit of bare coupons, if their header has none.
    **options
        The same options under the other names that a cell accepts.

    Returns
    -------
    DataFrame
        A row for each bond, on the index of their DataFrame. The columns are Maturity, Zeta spread, Liquid price,
        Premium, Lower bound, Default part, Illiquid price, Yield spread and Status. Prices are clean, per 100, and
        spreads are decimals.

    Raises
    ------
    MhwError
        If any bond fails.

    Examples
    --------
    >>> curves = mhw_xl.bootstrap("2025-06-02", {"1y": 0.02, "10y": 0.025}, None)
    >>> liquid = [["Maturity", "Coupon", "Clean price"], ["2030-06-15", "3%", 99.5]]
    >>> mhw_xl.illiquid_bond(curves, mhw_xl.Model(0.03, 0.008, 0), liquid, "2m")["Premium"].round(2).tolist()
    [1.21]
    """
    liquid, wanted = named("liquid_bonds", labelled_rows(liquid_bonds)), named("bonds", labelled_rows(bonds))
    chosen = option_cells(given(units=units, **options))
    table = jobs.illiquid_bond(curves, cells_of(model), liquid, as_grid(time_to_sell), wanted, chosen)
    raise_failed_row(table)
    frame, priced = as_frame(table, dates=("Maturity",)), liquid_bonds if bonds is None else bonds
    if not is_frame(priced):
        return frame
    index = priced.dropna(how="all").index  # a row that is blank is no bond
    return with_index(frame, index) if len(index) == len(frame) else frame
