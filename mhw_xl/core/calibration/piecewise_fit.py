"""The piecewise-constant σ that matches one swaption for each expiry."""

import numpy as np

from mhw_xl.core.dates.serials import iso, years
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Dynamics, Model

from .basket import PricedBasket
from .constant_fit import HIGH


class PiecewiseFit:
    """Refuses quotes that it cannot fit. `order` lists the basket's rows by expiry, and `expiries` their dates."""

    def __init__(self, quotes: PricedBasket) -> None:
        basket = quotes.basket
        for row in np.flatnonzero(basket.is_cap):
            raise MhwError(
                f"{basket.sources[row]}: sigma=piecewise fits swaptions only. Remove the caps, or weight them 0."
            )
        expiries = quotes.column([position.underlying.batch.expiry for position in quotes.positions]).astype(np.int64)
        order = np.argsort(expiries, kind="stable")
        for i in np.flatnonzero(np.diff(expiries[order]) == 0):
            one, other = order[i], order[i + 1]
            raise MhwError(
                f"{basket.sources[one]} and {basket.sources[other]} both expire on {iso(expiries[one])}, but "
                "sigma=piecewise fits one swaption for each expiry. Pick them and fix a, for example with "
                "basket=diagonal:10y; a=3%."
            )
        self.quotes, self.order, self.expiries = quotes, order, expiries[order]

    def run(self, a: float, gamma: float) -> Model:
        """Each swaption sees σ up to its own expiry only, so the pieces are found one after another."""
        from scipy.optimize import brentq  # slow to import

        basket = self.quotes.basket
        pieces: list[float] = []
        breaks = years(self.quotes.curves.value_date, self.expiries)

        def miss(sigma: float, one: PricedBasket) -> float:
            dynamics = Dynamics(np.array([a, gamma, *pieces, sigma]), breaks[: len(pieces)])
            return float(one.under(dynamics)[0].value().price[0] - one.prices[0])

        for row in self.order:
            one, top = PricedBasket(basket[np.array([row])], self.quotes.curves), 0.01
            while miss(top, one) < 0 and top < HIGH[2]:
                top = min(2 * top, HIGH[2])
            if not miss(0.0, one) <= 0 <= miss(top, one):
                problem = "the earlier expiries already make it dearer" if miss(0.0, one) > 0 else "it is too high"
                raise MhwError(
                    f"{basket.sources[row]}: no sigma matches this vol with a = {a:.4g}, as {problem}. "
                    "Check the quote, or try another a."
                )
            pieces.append(brentq(miss, 0.0, top, args=(one,), xtol=1e-17, rtol=1e-15, disp=False))
        return Model(a, tuple(pieces), gamma, tuple(self.expiries.tolist()))
