"""The seconds that pricing takes."""

from collections.abc import Collection

import numpy as np

from mhw_xl.core.pricing.trades import Product

from .sizes import Sizes

WITH_RISK = 1.5
"""A pricing with all its derivatives, in plain pricings."""

A_FIT = 12
"""Fitting a and σ to a basket at one γ, in pricings of that basket."""

_MEASURES = {"delta": 1, "vega": 0.5, "gamma": 3, "theta": 2, "normal_vol": 1, "european": 0.3, "probabilities": 1}
"""The further pricings that each takes. The other measures take next to none."""

_A_TRADE, _A_PERIOD, _A_PAR_YIELD_PERIOD = 2e-6, 1e-7, 1.2e-6
_A_LATTICE_STEP, _A_FLOW_ON_A_GRID = 7e-5, 1.8e-7


def pricings(measures: Collection[str]) -> float:
    """How many a price with these measures takes."""
    return 1 + sum(_MEASURES.get(name, 0.0) for name in measures)


def pricing_seconds(sizes: Sizes) -> float:
    """Of one pricing. A Bermudan values every flow on the grid of every exercise date, and a grid grows as the square
    root of its time, counted in steps between those dates."""
    a_period = np.where(sizes.product == Product.PAR_YIELD, _A_PAR_YIELD_PERIOD, _A_PERIOD)
    steps = sizes.rights / sizes.parts * (sizes.start + sizes.end) / (2 * np.maximum(sizes.end - sizes.start, 1))
    lattice = sizes.rights * (_A_LATTICE_STEP + _A_FLOW_ON_A_GRID * sizes.periods * np.sqrt(steps))
    return float((sizes.parts * (_A_TRADE + a_period * sizes.periods) + sizes.is_bermudan * lattice).sum())
