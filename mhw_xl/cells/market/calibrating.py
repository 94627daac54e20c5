"""A calibration to a table of vols, with a second opinion on a where the quotes picked from it say little."""

from dataclasses import replace

import numpy as np

from mhw_xl.cells.values.options import Options
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.calibration.constant_fit import VAGUE_A
from mhw_xl.core.calibration.fit import Calibration, calibrate, priced_basket
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Model

from .model_table import settings_of
from .vols.reading import read_basket

_NO_FIT = "the whole table could not be fitted: fix a= in options"


def _whole_table_note(curves: Curves, basket: Basket, vols: NamedGrid, options: Options) -> str:
    """The a of a constant σ fitted to all of `vols`; blank if they hold no more than the basket."""
    try:
        whole = read_basket(vols.grid, {name: value for name, value in options.items() if name != "basket"}, vols.name)
        if np.count_nonzero(whole.weights) <= np.count_nonzero(basket.weights):
            return ""
        fitted = calibrate(priced_basket(whole, curves), replace(settings_of(options), piecewise=False))
    except MhwError:  # a fault in a quote that the user left out must not cost them the calibration
        return _NO_FIT
    if not fitted.converged:
        return _NO_FIT
    doubt = ", also loosely" if VAGUE_A in fitted.status else ""
    return f"the whole table gives a = {fitted.model.a:z.1%}{doubt}: fix a= in options"


def calibrated(
    curves: Curves, basket: Basket, vols: NamedGrid, options: Options, start: Model | None = None
) -> Calibration:
    """The fit to `basket`, which was read from `vols` with these options."""
    fitted = calibrate(priced_basket(basket, curves), settings_of(options), start)
    if VAGUE_A not in fitted.status or options.get("basket", ("all",))[0] == "all":
        return fitted
    note = _whole_table_note(curves, basket, vols, options)
    return replace(fitted, status=f"{fitted.status}; {note}") if note else fitted
