"""Counterparty risk."""

from functools import partial

from mhw_xl.cells.credit.names import read_credit
from mhw_xl.cells.market.curve_table import read_curves
from mhw_xl.cells.market.surface.table import read_dynamics
from mhw_xl.cells.results import waits
from mhw_xl.cells.results.exposure_table import EXPOSURE_OPTIONS, exposure_table, read_days
from mhw_xl.cells.results.xva_table import XVA_OPTIONS, has_collateral, xva_table
from mhw_xl.cells.trades.book import read_book_on
from mhw_xl.cells.values.grid import Grid, Table
from mhw_xl.cells.values.options import read_options

from .registry import BLANK, udf


@udf(options=EXPOSURE_OPTIONS, dates="Dates, or tenors from the value date. By default they follow the set's payments.")
def MHW_EXPOSURE(
    curves: Grid, model: Grid, trades: Grid, dates: Grid = BLANK, options: Grid = BLANK, fixings: Grid = BLANK
) -> Table:
    """Each netting set's expected and potential exposure through time.

    The columns are `Netting set`, `Date`, `EPE`, `ENE`, `EE`, `PFE` and `Status`. EPE and ENE are positive and
    discounted; EE and PFE are not discounted. If a trade fails, its netting set has one row, which names it.
    [Exposure and XVA](exposure.md) gives the method and what is left out.
    """
    market, given = read_curves(curves), read_options(options, EXPOSURE_OPTIONS, True)
    book, market = read_book_on(market, trades, given, fixings)
    today, is_margined = market.value_date, "threshold" in given or "margin_period" in given
    dynamics, days = read_dynamics(model, today), read_days(dates, today)
    waits.check_exposure(book, today, dynamics, given.get("netting_set"), lambda name: is_margined, days)
    return exposure_table(book, market, dynamics, days, given)


@udf(
    options=XVA_OPTIONS,
    credit="A row for each netting set: name, recovery, and hazard or CDS spreads under tenors. A row own gives DVA.",
)
def MHW_XVA(
    curves: Grid, model: Grid, trades: Grid, credit: Grid, options: Grid = BLANK, fixings: Grid = BLANK
) -> Table:
    """Each netting set's CVA, DVA and FVA, with its credit risk and its peak exposure.

    The columns are `Netting set`, `Value`, `CVA`, `DVA`, `FVA`, `CS01`, `Peak PFE`, `Basel EEPE` and `Status`. With
    `by=trade` they are `Netting set`, `id`, `Value`, `CVA share`, `CVA change if removed` and `Status`. If a trade or
    a credit row fails, its netting set fails and names it. [Exposure and XVA](exposure.md) describes `credit`.
    """
    market, given = read_curves(curves), read_options(options, XVA_OPTIONS, True)
    book, fixed = read_book_on(market, trades, given, fixings)
    today, by_trade = market.value_date, given.get("by") == "trade"
    dynamics, names = read_dynamics(model, today), read_credit(credit, market)
    waits.check_exposure(
        book, today, dynamics, given.get("netting_set"), partial(has_collateral, names), by_trade=by_trade
    )
    return xva_table(book, fixed, dynamics, names, given)
