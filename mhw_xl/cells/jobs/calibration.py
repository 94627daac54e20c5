"""The jobs that take a table of vols."""

from dataclasses import dataclass

from mhw_xl.cells.market.calibrating import calibrated
from mhw_xl.cells.market.model_table import (
    CALIBRATION_OPTIONS,
    fingerprint,
    model_table,
    read_model,
    recorded,
    settings_of,
)
from mhw_xl.cells.market.surface.building import SURFACE_OPTIONS, build_surface
from mhw_xl.cells.market.surface.table import model_cells, read_source
from mhw_xl.cells.market.vols.reading import read_basket
from mhw_xl.cells.results import waits
from mhw_xl.cells.results.fit_table import fit_table, profile_table
from mhw_xl.cells.values.grid import Grid, Table
from mhw_xl.cells.values.options import read_options
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.calibration.fit import Calibration
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.model.dynamics import Model

from .currency import in_curves_currency

PROFILE_OPTIONS = (*CALIBRATION_OPTIONS, "steps")


@dataclass(frozen=True)
class Calibrated:
    """A fit, the quotes that it was made to, and the model table that the other jobs take."""

    calibration: Calibration
    basket: Basket
    table: Table


@in_curves_currency
def calibrate(curves: Curves, vols: NamedGrid, options: Grid, start: Model | None = None) -> Calibrated:
    """`start` is the solver's first guess."""
    settings = read_options(options, CALIBRATION_OPTIONS)
    basket = read_basket(vols.grid, settings, vols.name)
    fitted = calibrated(curves, basket, vols, settings, start)
    return Calibrated(fitted, basket, model_table(fitted, curves, basket, settings))


@in_curves_currency
def surface(
    curves: Curves, model: Grid, atm_vols: NamedGrid, smile: NamedGrid, cap_vols: NamedGrid, options: Grid
) -> Table:
    """The table of a surface, which the other jobs take in place of a model."""
    return build_surface(curves, model, atm_vols, smile, cap_vols, read_options(options, SURFACE_OPTIONS))


@in_curves_currency
def fit(curves: Curves, model: Grid, vols: NamedGrid, options: Grid) -> Table:
    """Each quote's price and vol, in the market and in the model."""
    basket = read_basket(vols.grid, read_options(options, CALIBRATION_OPTIONS), vols.name)
    return fit_table(curves, read_source(model, curves), basket)


@in_curves_currency
def gamma_profile(curves: Curves, vols: NamedGrid, options: Grid, *, limited: bool = False) -> Table:
    """The best fit at each γ from 0 to 1."""
    settings = read_options(options, PROFILE_OPTIONS)
    basket, steps = read_basket(vols.grid, settings, vols.name), settings.get("steps", 10)
    if limited:
        waits.check_gamma_profile(basket, curves.value_date, steps + 1)
    return profile_table(curves, basket, settings, steps)


@in_curves_currency
def is_fresh(curves: Curves, model: Grid, vols: NamedGrid, options: Grid) -> bool:
    """Whether a stored model is still the calibration to these curves, vols and options."""
    settings, cells = read_options(options, CALIBRATION_OPTIONS), model_cells(model)
    now = curves, read_basket(vols.grid, settings, vols.name), settings_of(settings), read_model(cells)
    # The second digest is the one that formats 1 and 2 stored.
    return any(recorded(cells, "fingerprint") == fingerprint(*now, is_steady) for is_steady in (True, False))
