"""A surface set on curves: the source of volatility that marks each product its own way."""

from copy import copy
from functools import cached_property

import numpy as np

from mhw_xl.core.arrays import Floats
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.conventions import FIXED_MONTHS
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.core.pricing.position import Marker, Position
from mhw_xl.core.pricing.products import PRODUCTS, swaption
from mhw_xl.core.pricing.trades import Product
from mhw_xl.core.pricing.underlying import Underlying, Value

from .caplets import Caplets, stripped
from .surface import Surface
from .swaptions import market_value, swaption_vols
from .trade_calibration import TradeCalibration

_STRIPS = (Product.CAPFLOOR, Product.SWAP_FLOOR)


def _is_standard(underlying: Underlying) -> bool:
    style, trades = underlying.batch.style, underlying.trades
    has_spread = trades is not None and trades.spread is not None and trades.spread.any()
    is_annual = (style.fixed_months, style.day_count) == (FIXED_MONTHS, style.floating.fixed_day_count)
    return underlying.batch.product == Product.SWAPTION and is_annual and not (underlying.shares or has_spread)


class Marks(Marker):
    """A value's `d_vols` has a column for each ATM quote, and then one for each cap maturity."""

    def __init__(self, surface: Surface, curves: Curves) -> None:
        self.surface, self.curves = surface, curves
        self.dynamics = Dynamics.of(surface.model, curves.value_date)

    @cached_property
    def caplets(self) -> Caplets | None:
        with np.errstate(all="ignore"):
            return stripped(self.surface.caps, self.curves) if self.surface.caps else None

    def moved(self, curves: Curves, vol_shift: float = 0.0) -> "Marks":
        """A shift of normal vols also moves the σ of what the model prices as it stands."""
        moved = Marks(self.surface.with_vols_shifted(vol_shift) if vol_shift else self.surface, curves)
        moved.vol_count = self.vol_count  # so that a swaption's gamma strips no caps
        if vol_shift and not self.surface.atm.vols.lognormal[0]:
            moved.dynamics = self.dynamics.with_sigma_shifted(vol_shift)
        return moved

    def later(self, years: float) -> "Marks":
        later = copy(self)
        later.dynamics = self.dynamics.later(years)
        return later

    def fit(self, position: Position, derivatives: bool = False) -> TradeCalibration:
        return TradeCalibration(self.surface, self.dynamics, position, derivatives)

    def fitted(self, position: Position) -> Dynamics:
        return self.fit(position).dynamics

    def optionlets(self, position: Position) -> Floats:
        if self.caplets:
            return self.caplets.optionlets(position)
        return swaption.optionlets(position.underlying, position.strike, position.sign, self.dynamics)

    def value(self, position: Position, derivatives: bool) -> Value:
        product, atm_count = position.underlying.batch.product, len(self.surface.atm)
        if product in _STRIPS and self.caplets:
            return self._padded(self._strip_value(self.caplets, position, derivatives), atm_count)
        if _is_standard(position.underlying):
            vols = swaption_vols(self.surface, position)
            return self._padded(market_value(self.surface, position, vols, derivatives), 0)
        if product in (Product.SWAPTION, Product.PAR_YIELD, Product.BERMUDAN):
            return self._padded(self.fit(position, derivatives).value(derivatives), 0)
        if product in _STRIPS:
            note = "its caplets are priced by the model, as the surface has no cap_vols"
            position.said.notes.update(dict.fromkeys(range(len(position.rows)), note))
        return PRODUCTS[product].value(position.underlying, position.strike, position.sign, self.dynamics, derivatives)

    def _strip_value(self, caplets: Caplets, position: Position, derivatives: bool) -> Value:
        assert self.surface.caps
        batch, count = position.underlying.batch, len(position.rows)
        if caplets.failures:
            note = f"{self.surface.caps.labels[caplets.failures[0]]} cannot be stripped on these curves"
            position.said.notes.update(dict.fromkeys(range(count), note))
        elif batch.index.months != (months := self.surface.caps.trades.contracts.index[0]):
            position.said.notes.update(dict.fromkeys(range(count), f"its caplets take the vols of {months}m caps"))
        if batch.product == Product.CAPFLOOR:
            return caplets.value(position, position.sign, derivatives)
        return caplets.value(position, -np.ones(count), derivatives).scaled(position.sign, batch.periods.swaps)

    @cached_property
    def vol_count(self) -> int:
        return len(self.surface.atm) + (int(self.caplets.maturity_index.max()) + 1 if self.caplets else 0)

    def _padded(self, value: Value, before: int) -> Value:
        """With `d_vols` padded to all of the surface's quotes, of which `before` come ahead of its own."""
        if value.d_vols is not None:
            value.d_vols = np.pad(value.d_vols, ((0, 0), (before, self.vol_count - before - value.d_vols.shape[1])))
        return value
