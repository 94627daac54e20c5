"""The size of each trade, without building its schedule."""

from dataclasses import dataclass

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, Rowwise
from mhw_xl.core.dates.conventions import DAY_COUNTS, FIXED_MONTHS, INDICES, OIS
from mhw_xl.core.dates.serials import LAST_DATE
from mhw_xl.core.pricing.products import PRODUCTS
from mhw_xl.core.pricing.resolution import held_products
from mhw_xl.core.pricing.trades import Product, Remarks, Trades

SAMPLE = (np.arange(8)[:, None] + 0.5) / 8
"""The exercise dates that stand for all of a trade's, as shares of its life."""

_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Sizes(Rowwise):
    """`start` and `end` are days from the value date, and 0 if past. A trade that is at fault has ended.

    `parts` is 2 for a straddle or a basis swap, and else 1. `periods` are those left in each part. `rights` counts the
    exercise dates and caplets left in all parts, and `leaves_swap` says that using one opens more than a cash amount.
    A swaption `has_own_fit` on a surface if it is not of the kind that the market quotes.
    """

    product: Ints
    start: Ints
    end: Ints
    parts: Floats
    periods: Floats
    rights: Floats
    leaves_swap: Mask
    is_overnight: Mask
    has_own_fit: Mask

    @property
    def is_bermudan(self) -> Mask:
        return self.product == Product.BERMUDAN

    @property
    def is_swaption(self) -> Mask:
        return np.isin(self.product, (Product.SWAPTION, Product.PAR_YIELD, Product.BERMUDAN))


def _has_standard_swap(trades: Trades) -> Mask:
    contracts, is_standard = trades.contracts, np.ones(len(trades), bool)
    if contracts.fixed_months is not None:
        is_standard &= contracts.fixed_months == FIXED_MONTHS
    if contracts.day_count is not None:
        for months, index in INDICES.items():
            is_standard &= (contracts.index != months) | (
                contracts.day_count == DAY_COUNTS.index(index.fixed_day_count)
            )
    for column in (trades.spread, trades.amortisation, trades.steps):
        if column is not None:
            is_standard &= ~column.astype(bool)
    return is_standard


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
    leaves_swap, is_overnight = (rights > 0) & ~in_cash, contracts.index == OIS.months
    has_own_fit = np.where(
        product == Product.SWAPTION, ~_has_standard_swap(trades), is_european | (product == Product.BERMUDAN)
    )
    return Sizes(product, start, end, parts, periods, rights * parts, leaves_swap, is_overnight, has_own_fit)
