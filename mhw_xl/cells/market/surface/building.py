"""From a broker's tables of vols to the table of a surface."""

from mhw_xl.cells.market.model_table import CALIBRATION_OPTIONS, read_model
from mhw_xl.cells.market.vols.reading import read_vols, titled
from mhw_xl.cells.values.grid import Grid, Table, as_grid
from mhw_xl.cells.values.options import Options
from mhw_xl.cells.values.pages import NamedGrid, is_blank_page
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.conventions import EURIBOR3M, EURIBOR6M
from mhw_xl.core.errors import MhwError, wording
from mhw_xl.core.pricing.trades import Product
from mhw_xl.core.surface.assembly import assemble, check
from mhw_xl.core.surface.marks import Marks
from mhw_xl.core.surface.surface import coordinates

from .table import model_cells, read_source, surface_table

_OF_VOLS = ("units", "vol_type", "shift", "index")
SURFACE_OPTIONS = ("smile", *CALIBRATION_OPTIONS)
_MOST_NAMED = 12


def _read_beside(
    atm: Basket, table: NamedGrid, options: Options, of_caps: bool, spreads: bool = False
) -> Basket | None:
    """The smile or the caps. Their own titles win over the options; a smile that names no vol type has the ATM's."""
    name, grid = table
    if is_blank_page(grid):
        return None
    lognormal = bool(atm.vols.lognormal[0])
    said, own = titled(grid, name, of_caps), dict(options)
    if said.get("vol_type", lognormal) != lognormal:
        own = {key: value for key, value in own.items() if key not in ("units", "shift")}
    elif not of_caps and lognormal:
        own["vol_type"] = True
        if spreads or ("vol_type" not in said and len(set(atm.vols.shift.tolist())) == 1):
            own.setdefault("shift", float(atm.vols.shift[0]))
    return read_vols(grid, {key: value for key, value in own.items() if key not in said}, name, of_caps, spreads)


def _butterflies(labels: list[str]) -> str:
    names = list(dict.fromkeys(label.split(" ATM")[0].removesuffix(" 3m") for label in labels))
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"used, though they admit a butterfly arbitrage: {', '.join(names[:_MOST_NAMED])}{more}" if names else ""


def _index_note(atm: Basket, curves: Curves) -> str:
    has_1y = (coordinates(atm, curves.value_date)[1] <= 12).any()
    if EURIBOR6M not in tuple(curves):
        return "swaptions are read against Euribor 3m, as there is no 6m curve"
    if EURIBOR3M in tuple(curves):
        return "1y tenors are read against Euribor 3m" if has_1y else ""
    if (atm.trades.contracts.index == EURIBOR3M.months).any():
        return "vols on 3m are read against Euribor 6m, as there is no 3m curve"
    return "1y tenors are read against Euribor 6m, as there is no 3m curve" if has_1y else ""


def build_surface(
    curves: Curves, model: Grid, atm_vols: NamedGrid, smile: NamedGrid, cap_vols: NamedGrid, options: Options
) -> Table:
    cells, are_spreads = model_cells(model), options.get("smile") == "spreads"
    held, of_vols = read_model(cells), {name: value for name, value in options.items() if name in _OF_VOLS}
    if "smile" not in options and not is_blank_page(smile.grid):
        are_spreads = bool(titled(smile.grid, smile.name, False).get("spreads"))
    if are_spreads and is_blank_page(smile.grid):
        option = wording.get().spreads_option
        raise MhwError(f"options: the smile is said to hold spreads, and there is none. Give it, or drop {option}.")
    atm = read_vols(atm_vols.grid, of_vols, atm_vols.name)
    away, caps = _read_beside(atm, smile, of_vols, False, are_spreads), _read_beside(atm, cap_vols, of_vols, True)
    surface = assemble(held, curves, atm, away, caps, are_spreads)
    notes = [_butterflies(check(Marks(surface, curves))), _index_note(atm, curves)]
    if options.get("settlement") == Product.PAR_YIELD:
        notes.append("settlement=par_yield is not read: these vols are taken for physical swaptions")
    notes += [basket.remark for basket in (atm, away, caps) if basket]
    said = "; ".join(filter(None, notes))
    table = surface_table(surface, f"ok: {said}" if said else "ok", cells)
    read_source(as_grid(table), curves)  # a table that could not be read back must fail here, not once it is stored
    return table
