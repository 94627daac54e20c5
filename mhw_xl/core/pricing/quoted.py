"""Swaptions and caps at a quoted volatility, and the volatility of a price."""

import numpy as np

from mhw_xl.core.arrays import Floats, Segments
from mhw_xl.core.vols.formulas import Optionlets, QuotedVols

from .declaration import Payment
from .products.par_yield import cash_annuity
from .underlying import Underlying, Value


class Quoted:
    """The market formula's view of a batch: an annuity and a forward rate for each swaption or caplet."""

    def __init__(
        self, underlying: Underlying, strike: Floats, sign: Floats, vols: QuotedVols, by_option: bool = False
    ) -> None:
        """There is a vol for each trade, or with `by_option` for each caplet."""
        batch = underlying.batch
        self._underlying, self._holders = underlying, batch.holders
        self._in_cash = batch.product.payment is Payment.CASH_ANNUITY
        self.annuity, self.forward = underlying.par_of(batch.options)
        if self._in_cash:
            cash, slope = cash_annuity(self.forward, underlying)
            self.annuity, self._annuity_slope = underlying.start_discount * cash, underlying.start_discount * slope
        self._sign = batch.holders.spread(sign)
        groups = Segments.singles(batch.options.size) if by_option else batch.holders
        self._lets = Optionlets(self.forward, batch.holders.spread(strike), batch.option_times[0], groups, vols)

    def faults(self) -> dict[int, str]:
        """The trades that the Black formula cannot quote."""
        lets, owner = self._lets, self._holders.owner()
        return {
            int(owner[i]): f"a lognormal vol needs a positive forward and strike, and with the shift they are "
            f"{lets.forward[i]:.3%} and {lets.strike[i]:.3%}. Give a larger shift=, or a normal vol."
            for i in np.flatnonzero(lets.undefined)
        }

    def intrinsic(self) -> Floats:
        return self._holders.sum(self.annuity * self._lets.intrinsic(self._sign))

    def optionlets(self, vol: Floats) -> Floats:
        return self.annuity * (self._lets.time_value(vol)[0] + self._lets.intrinsic(self._sign))

    def vegas(self, vol: Floats) -> Floats:
        return self.annuity * self._lets.time_value(vol)[1]

    def value(
        self, vol: Floats, derivatives: bool, by_strike: Floats | float = 0.0, by_forward: Floats | float = 0.0
    ) -> Value:
        """Σ annuity·(time value + intrinsic value) over each trade's options; `d_model` is one row of vegas.

        `by_strike` and `by_forward` are how each option's vol moves with those.
        """
        time_value, vega, delta, dual_delta = self._lets.time_value(vol)
        holders, is_put, forward_value = self._holders, self._sign < 0, time_value + self._lets.intrinsic(self._sign)
        prices = self.annuity * forward_value
        if not derivatives:
            return Value(holders.sum(prices))
        d_forward, d_annuity = self.annuity * (delta - is_put + vega * by_forward), forward_value
        if self._in_cash:
            d_forward, d_annuity = d_forward + self._annuity_slope * forward_value, 0 * forward_value
        d_discount, d_growth = self._underlying.through_par(self._underlying.batch.options, d_annuity, d_forward)
        price, d_vol, d_strike = holders.sum(
            np.array([prices, self.annuity * vega, self.annuity * (dual_delta + is_put + vega * by_strike)])
        )
        return Value(price, d_discount, d_growth, d_vol[None], d_strike, price if self._in_cash else None)

    def implied(self, price: Floats) -> Floats:
        """NaN below the intrinsic value, above what any volatility gives, and on the expiry date."""
        intrinsic = self.intrinsic()
        time_value = price - intrinsic
        # An intrinsic value is a difference of cash flows of order 1, and is known no better than they are.
        noise = 2e-16 * self._underlying.periods.swaps.counts * (intrinsic > 0)
        return self._lets.implied(self.annuity, np.where(np.abs(time_value) <= noise, 0.0, time_value))
