"""Tables that show how a model fits its quotes."""

import numpy as np

from mhw_xl.cells.market.model_table import settings_of
from mhw_xl.cells.trades.broadcast import number_cells
from mhw_xl.cells.values.grid import Table
from mhw_xl.cells.values.options import Options
from mhw_xl.core.arrays import BP
from mhw_xl.core.calibration.basket import Basket, PricedBasket
from mhw_xl.core.calibration.fit import gamma_profile, priced_basket
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.core.surface.marks import Marks


def fit_table(curves: Curves, source: Dynamics | Marks, basket: Basket) -> Table:
    """Prices are per unit of notional; a model vol is of its quote's type."""
    market = PricedBasket(basket, curves)
    modelled = market.under(source)
    with np.errstate(all="ignore"):
        prices = market.column([position.value().price for position in modelled])
        vols = market.column([position.implied_vol(basket.vols[position.rows]) for position in modelled])
    numbers = {
        "Years": market.times,
        "Strike": market.column([position.strike for position in modelled]),
        "Forward": market.forwards,
        "Market price": market.prices,
        "Model price": prices,
        "Price error (bp)": (prices - market.prices) / BP,
        "Market vol": basket.vols.vol,
        "Model vol": vols,
        "Vol error (bp)": (vols - basket.vols.vol) / BP,
        "Weight": basket.weights,
    }
    contracts = basket.trades.contracts
    terms = ([term.label for term in column.each()] for column in (contracts.start, contracts.tenor))
    rows = zip(basket.labels, *terms, *map(number_cells, numbers.values()), strict=True)
    return [["Quote", "Expiry", "Tenor", *numbers], *map(list, rows)]


def profile_table(curves: Curves, basket: Basket, options: Options, steps: int) -> Table:
    profile = gamma_profile(priced_basket(basket, curves), settings_of(options), np.arange(steps + 1) / steps)
    rows = [
        [fit.model.gamma, fit.model.a, fit.model.sigma, fit.rmse_bp, basket.remarked(fit.status)] for fit in profile
    ]
    return [["gamma", "a", "sigma", "rmse_bp", "status"], *rows]
