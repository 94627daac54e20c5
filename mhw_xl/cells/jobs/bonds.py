"""Corporate bonds."""

from mhw_xl.cells.credit.bonds import BOND_OPTIONS
from mhw_xl.cells.market.model_table import read_model
from mhw_xl.cells.market.surface.table import model_cells
from mhw_xl.cells.results.bond_table import bond_table
from mhw_xl.cells.values.grid import Grid, Table
from mhw_xl.cells.values.options import read_options
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.curves.curve import Curves

from .currency import in_curves_currency


@in_curves_currency
def illiquid_bond(
    curves: Curves, model: Grid, liquid_bonds: NamedGrid, time_to_sell: Grid, bonds: NamedGrid, options: Grid
) -> Table:
    """The premium of each of `bonds`, or of the liquid ones if that is blank. A bad row of it spoils only itself."""
    held = read_model(model_cells(model))
    return bond_table(curves, held, liquid_bonds, time_to_sell, bonds, read_options(options, BOND_OPTIONS))
