"""The size of each trade, without building its schedule."""

from dataclasses import dataclass

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, Rowwise
from mhw_xl.core.dates.conventions import FIXED_MONTHS, OIS
from mhw_xl.core.dates.serials import LAST_DATE
from mhw_xl.core.pricing.products import PRODUCTS
from mhw_xl.core.pricing.resolution import held_products
from mhw_xl.core.pricing.trades import Product, Remarks, Trades

_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Sizes(Rowwise):
    """`start` and `end` are days from the value date, and 0 if past. A trade that is at fault has ended.

    `parts` is 2 for a straddle or a basis swap, and else 1. `periods` are those left in each part. `rights` counts the
    exercise dates and caplets left in all parts, and `leaves_swap` says that using one opens more than a cash amount.
    """

    product: Ints
    start: Ints
    end: Ints
    parts: Floats
    periods: Floats
    rights: Floats
    leaves_swap: Mask
    is_overnight: Mask

    @property
    def is_bermudan(self) -> Mask:
        return self.product == Product.BERMUDAN

    @property
    def is_swaption(self) -> Mask:
        return np.isin(self.product, (Product.SWAPTION, Product.PAR_YIELD, Product.BERMUDAN))


def sizes(trades: Trades, today: int, remarks: Remarks) -> Sizes:
    contracts, count = trades.contracts, len(trades)
    product, is_sound = held_products(contracts, today), np.ones(count, bool)
    start, end = np.zeros((2, count), np.int64)
    is_sound[list(remarks.faults)] = False
    for kind in np.unique(product[is_sound]).tolist():
        rows = np.flatnonzero(is_sound & (product == kind))
        dates = PRODUCTS[Product(kind)].dates(contracts[rows], today)
        start[rows], end[rows] = dates.start - today, (dates.end - today) * (dates.end <= LAST_DATE)
    is_european = (product == Product.SWAPTION) | (product == Product.PAR_YIELD)
    end = np.where(is_european & (start < 0), 0, np.maximum(end, 0))
    start = start.clip(0, end)

    def left(months: Ints) -> Floats:
        return np.where(end > start, np.maximum(np.round((end - start) / (_MONTH * months)), 1), 0)

    fixed_months = FIXED_MONTHS if contracts.fixed_months is None else contracts.fixed_months
    has_caplets = (product == Product.CAPFLOOR) | (False if trades.floor is None else ~np.isnan(trades.floor))
    rights = np.select(
        [product == Product.BERMUDAN, has_caplets],
        [left(np.maximum(contracts.index, fixed_months)), left(contracts.index)],
        is_european & (end > 0),
    )
    parts = 1.0 + ((product == Product.BASIS_SWAP) | (False if trades.straddle is None else trades.straddle))
    in_cash = (product == Product.PAR_YIELD) | (False if contracts.in_cash is None else contracts.in_cash)
    periods = left(np.minimum(contracts.index, fixed_months))
    return Sizes(
        product, start, end, parts, periods, rights * parts, (rights > 0) & ~in_cash, contracts.index == OIS.months
    )
