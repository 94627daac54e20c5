"""Curves, calibration and the surface."""

from mhw_xl.cells import jobs
from mhw_xl.cells.market.curve_table import curve_table, read_curves
from mhw_xl.cells.market.surface.table import model_cells
from mhw_xl.cells.results import discounts
from mhw_xl.cells.values.grid import Grid, Table
from mhw_xl.cells.values.options import read_options
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.errors import MhwError

from .registry import BLANK, udf


@udf(
    options=jobs.BOOTSTRAP_OPTIONS,
    value_date="The date of the quotes. It has no default.",
    ois_quotes="Rows of OIS tenor and rate, such as 1w or 10y.",
    ibor_quotes="Rows of instrument and rate on Euribor 6m: the fixing (6m), FRAs (1x7), swaps (10y) and the basis "
    "(10y 3s6s). It may be blank.",
    ibor3m_quotes="The same on Euribor 3m, where futures are given by code (Z26) and price.",
)
def MHW_BOOTSTRAP(
    value_date: Grid, ois_quotes: Grid, ibor_quotes: Grid, ibor3m_quotes: Grid = BLANK, options: Grid = BLANK
) -> Table:
    """Builds the OIS and Euribor curves from market quotes, as a table that the other functions take.

    The columns are `Curve`, `Instrument`, `Date`, `Discount factor`, `Zero rate`, `Quote`, `Repricing error`,
    `Interpolation`, `Payment lag`, `Convexity` and `Status`. Given `a`, `sigma` and `gamma`, it takes the convexity
    out of FRAs and futures; `Status` says whether it did, and which quotes are unused or not quoted; those have
    no discount factor. On a curve's first row it names any column or title that was not read.
    """
    quotes = jobs.quotes_by_argument(ois_quotes=ois_quotes, ibor_quotes=ibor_quotes, ibor3m_quotes=ibor3m_quotes)
    return curve_table(jobs.bootstrap(NamedGrid("value_date", value_date), quotes, options))


@udf(
    discounts.CHOICE.names,
    dates="Dates, or tenors from spot such as 5y.",
    curve="OIS (the default), EURIBOR6M or EURIBOR3M.",
)
def MHW_DISCOUNT(curves: Grid, dates: Grid, curve: Grid = BLANK, measure: Grid = BLANK) -> Table:
    """Discount factors, zero rates or forward rates of a curve.

    `forward` is for the index's tenor from that date, and overnight on the OIS curve.
    """
    try:
        market = read_curves(curves)
    except MhwError as error:
        return discounts.failed_cells(error, dates, curve, measure)
    return jobs.discount(market, dates, curve, measure)


@udf(options=jobs.CALIBRATION_OPTIONS)
def MHW_CALIBRATE(curves: Grid, vols: Grid, options: Grid = BLANK) -> Table:
    """Fits a, sigma and gamma to swaption and cap vols, as a model table that the pricers take.

    The rows are `a`, `sigma`, `gamma`, `rmse_bp`, `status`, `max_error_bp`, `quotes`, `options` and `fingerprint`.
    Errors are of prices, unweighted, in basis points of notional. With `sigma=piecewise`, `sigma` holds that word
    and `pieces` and a `sigma until DATE` row for each piece follow; an `a` or `gamma` that is not given comes from
    the constant-sigma fit.

    A list of vols may have the columns `strike`, `weight`, `product` (`swaption`, `cap`, `floor`), `side`,
    `vol_type`, `shift`, `settlement` and `index`. A cap's `expiry` is its start. `vols` may also be a smile, or a
    grid of caps against strikes; `status` names whatever was not read.
    """
    return jobs.calibrate(read_curves(curves), NamedGrid("vols", vols), options).table


@udf(
    options=jobs.SURFACE_OPTIONS,
    model="Three cells (a, sigma, gamma), or the table from MHW_CALIBRATE. A surface stands for its model.",
    atm_vols="ATM swaption vols: a grid with expiries down and tenors across, or rows of expiry, tenor and vol.",
    smile="Rows such as 5y10y against offsets such as -50bp, or a list. Vols, unless a title or option says spreads.",
    cap_vols="Flat vols of caps from spot, with maturities down and strikes across.",
)
def MHW_SURFACE(
    curves: Grid, model: Grid, atm_vols: Grid, smile: Grid = BLANK, cap_vols: Grid = BLANK, options: Grid = BLANK
) -> Table:
    """The market's vols and a model in one table, which goes wherever a model goes and marks trades to those vols.

    The table starts with names and values: `MHW surface` (its format), `status`, `swaption_rows`, `swaption_strikes`,
    `swaption_vol_type`, the same three for caps (only `cap_rows` if there are none), `a`, `sigma`, `gamma`, any pieces
    of sigma, and the calibration's `options` and `fingerprint`. `status` starts with `ok`, and names the swaptions
    that admit a butterfly arbitrage, the index of 1y tenors, and whatever was not read.

    A block headed `swaption expiry`, `tenor`, `index`, `shift`, `ATM` and offsets such as `ATM-50` follows, and then
    one headed `cap start`, `maturity`, `index`, `shift` and strikes. Each has at most 60 strikes besides `ATM`. Vols
    are whole vols in decimals, and blank where not quoted. Tenors stay tenors, so a table pasted as values rolls with
    the value date. A range that has fewer rows or columns than the table counts is refused.

    It takes the calibration's options so that one range can serve both, and uses those that describe the vols. They
    describe all three tables, but a title of `smile` or `cap_vols` wins over them. See
    [Vol tables](vols.md#in-a-surface).
    """
    vols = NamedGrid("atm_vols", atm_vols), NamedGrid("smile", smile), NamedGrid("cap_vols", cap_vols)
    return jobs.surface(read_curves(curves), model, *vols, options)


@udf(options=jobs.CALIBRATION_OPTIONS)
def MHW_FIT(curves: Grid, model: Grid, vols: Grid, options: Grid = BLANK) -> Table:
    """Market and model price and vol, a row for each quote.

    The columns are `Quote`, `Expiry`, `Tenor`, `Years` (to expiry), `Strike`, `Forward`, `Market price`, `Model price`,
    `Price error (bp)`, `Market vol`, `Model vol`, `Vol error (bp)` and `Weight`. Prices are for a notional of 1, of
    the out-of-the-money side unless the quote names one. It takes the calibration's options so that one cell can
    serve both, and uses those that describe the vols.
    """
    return jobs.fit(read_curves(curves), model, NamedGrid("vols", vols), options)


@udf(options=jobs.PROFILE_OPTIONS)
def MHW_GAMMA_PROFILE(curves: Grid, vols: Grid, options: Grid = BLANK) -> Table:
    """The best a, sigma and error for each gamma from 0 to 1: how much the quotes say about gamma.

    The columns are `gamma`, `a`, `sigma`, `rmse_bp` and `status`. The options `gamma=` and `sigma=piecewise` have
    no effect here.
    """
    read_options(options, jobs.PROFILE_OPTIONS)  # a bad option is named before bad curves
    return jobs.gamma_profile(read_curves(curves), NamedGrid("vols", vols), options, limited=True)


@udf(options=jobs.CALIBRATION_OPTIONS)
def MHW_FRESHNESS(curves: Grid, model: Grid, vols: Grid, options: Grid = BLANK) -> Table:
    """Says whether a stored model table is still the calibration to these curves, vols and options.

    The answer is `current`, or text that starts with `stale`. It compares fingerprints and does not calibrate. A
    surface stands for its model: its own vols are not compared.
    """
    read_options(options, jobs.CALIBRATION_OPTIONS)  # a bad option or surface is named before bad curves
    model_cells(model)
    is_current = jobs.is_fresh(read_curves(curves), model, NamedGrid("vols", vols), options)
    return [["current" if is_current else "stale: quotes, options or parameters have changed since the calibration"]]
