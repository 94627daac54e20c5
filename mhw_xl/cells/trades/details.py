"""Terms that differ from the standard: their columns in `Trades`, and the products that can have them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mhw_xl.cells.values.details import READERS
from mhw_xl.cells.values.grid import Cell
from mhw_xl.cells.values.options import Options
from mhw_xl.cells.vocabulary.indices import alternatives
from mhw_xl.core.arrays import Mask
from mhw_xl.core.dates.conventions import DAY_COUNTS, Stub
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.pricing.product import PRODUCTS, Refusal
from mhw_xl.core.pricing.trades import NOT_EXERCISED, Amortisation, Trades

from .fields import Fields

_STANDARD = {
    "spread": 0.0,
    "floor": np.nan,
    "roll": 0,
    "stub": Stub.SHORT_FIRST,
    "amortisation": Amortisation.NONE,
    "exercised": 0,
}


def standard(name: str, index: Index) -> Any:
    """The value of a term that is left blank."""
    of_index = {
        "fixed_frequency": index.fixed_months,
        "fixed_day_count": DAY_COUNTS.index(index.fixed_day_count),
        "notice": index.currency.spot_lag,
    }
    return (_STANDARD | of_index)[name]


def _read(cell: Cell, name: str, default: float) -> float:
    return default if cell is None else READERS[name](cell)


def read_details(fields: Fields, options: Options) -> dict[str, Any]:
    """An array for each term that is given at all, with NaN where a trade leaves it blank."""
    return {
        name: fields.array(fields.read(name, partial(_read, name=name, default=options.get(name, np.nan)), np.nan))
        for name in READERS
        if name in fields.cells or name in options
    }


def with_details(trades: Trades, given: Mapping[str, Any], fields: Fields) -> Trades:
    """A trade with a term that its product cannot have is put at fault."""
    contracts, columns, unusual = trades.contracts, {}, {}
    for name, values in given.items():
        usual = contracts.of_index(partial(standard, name))
        differs = ~np.isnan(values) & (values != usual)
        if name == "exercised":  # other options are not exercised either, and nor is a swap
            differs &= (values != NOT_EXERCISED) | contracts.where(lambda product: "exercised" in product.terms)
        if differs.any():
            columns[name], unusual[name] = np.where(differs, values, usual).astype(usual.dtype), differs
    if columns:
        contracts = replace(
            contracts,
            fixed_months=columns.get("fixed_frequency"),
            day_count=columns.get("fixed_day_count"),
            roll=columns.get("roll"),
            stub=columns.get("stub"),
            notice=columns.get("notice"),
            exercised=columns.get("exercised"),
        )
        trades = replace(
            trades,
            contracts=contracts,
            spread=columns.get("spread"),
            floor=columns.get("floor"),
            amortisation=columns.get("amortisation"),
        )
    for rows, field, message in _misfits(trades, unusual):
        for row in np.flatnonzero(rows).tolist():
            text = message.replace("{product}", PRODUCTS[contracts.product.item(row)].name)
            fields.remarks.faults.setdefault(row, f"{fields.describe(field, row)}: {text}")
    return trades


def _misfits(trades: Trades, unusual: Mapping[str, Mask]) -> Iterator[Refusal]:
    """A message may name the `{product}`."""
    contracts, currency = trades.contracts, trades.contracts.currency

    def lacks(term: str) -> Mask:
        return contracts.where(lambda product: term not in product.terms)

    if currency.overnight in contracts.indices:
        others = [index.word for index in currency.term_indices]
        advice = f"Write {alternatives(others)}" if others else "Take the trade out"
        message = f"a {{product}} on {currency.overnight.title} is not priced. {advice}."
        yield Refusal((contracts.index == currency.overnight.code) & lacks("overnight"), "index", message)
    for product in contracts.products:
        for refusal in product.refusals(trades):
            yield refusal._replace(rows=refusal.rows & (contracts.product == product.code))
    for name, differs in unusual.items():
        yield Refusal(differs & lacks(name), name, "this term does not apply to a {product}. Clear it.")
    if trades.amortisation is not None:
        message = "a {product} has no fixed rate for an annuity. Write linear, or list the notionals."
        yield Refusal((trades.amortisation == Amortisation.ANNUITY) & lacks("annuity"), "amortisation", message)
    if trades.steps is not None:
        listed = np.array([steps is not None for steps in trades.steps])
        yield Refusal(
            listed & lacks("amortisation"), "notional", "a list does not apply to a {product}. Give one amount."
        )
        if "amortisation" in unusual:
            yield Refusal(listed & unusual["amortisation"], "amortisation", "the notional is a list already. Keep one.")
    if trades.straddle is not None:
        yield Refusal(trades.straddle & lacks("straddle"), "side", "a {product} cannot be a straddle. Book each side.")
        if contracts.exercised is not None:
            message = "only one side of a straddle is exercised. Give that side in place of straddle."
            yield Refusal(trades.straddle & (contracts.exercised > 0), "exercised", message)
