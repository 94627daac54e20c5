"""Illiquid bonds' premiums, prices and spreads."""

from mhw_xl.cells.credit.bonds import read_bonds, read_sale, read_zeta
from mhw_xl.cells.values.dates import date_cell
from mhw_xl.cells.values.grid import ERROR, Grid, Table, is_blank, is_empty
from mhw_xl.cells.values.options import Options
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.credit.bonds import Bond, ZetaCurve
from mhw_xl.core.credit.liquidity import Premium, premium, survival
from mhw_xl.core.curves.curve import Curves, currency_of, ois_curve
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Dynamics, Model

_FIGURES = ("Zeta spread", "Liquid price", "Premium", "Lower bound", "Default part", "Illiquid price", "Yield spread")


def _figures(bond: Bond, zeta: ZetaCurve, found: Premium) -> list[float]:
    dirty = float(bond.values(zeta).sum())
    clean = dirty - bond.accrued
    if not found.upper < clean:
        raise MhwError("the premium would take its whole price. Shorten time_to_sell, or check the liquid bonds.")
    spread = bond.yield_at(dirty - found.upper) - bond.yield_at(dirty)
    return [float(zeta.at(bond.life)), clean, found.upper, found.lower, found.default, clean - found.upper, spread]


def _notes(bond: Bond, zeta: ZetaCurve, horizon: float, surviving: float, last_node: float) -> list[str]:
    notes = {
        "beyond the last liquid bond, whose Zeta spread is held": bond.life > zeta.times[-1],
        "beyond the OIS curve, which is extrapolated": bond.life > last_node,
        "no flow after the time to sell, so no premium": bond.life <= horizon,
        "the Zeta spread to the sale is negative, so the default part is set to 0": surviving > 1,
    }
    return [note for note, applies in notes.items() if applies]


def bond_table(
    curves: Curves, model: Model, liquid_bonds: NamedGrid, time_to_sell: Grid, bonds: NamedGrid, options: Options
) -> Table:
    ois, settlement = ois_curve(curves), int(currency_of(curves).calendar.spot(curves.value_date))
    liquid = read_bonds(liquid_bonds.grid, liquid_bonds.name, options.get("units"), True, settlement)
    zeta = read_zeta(liquid, settlement, ois)
    sale, sale_remark = read_sale(time_to_sell, settlement)
    wanted = liquid
    if not is_empty(bonds.grid):
        wanted = read_bonds(bonds.grid, bonds.name, options.get("units"), False, settlement)
    issuer = wanted.issuer if is_blank(liquid.issuer) else liquid.issuer
    remarks = list(dict.fromkeys([sale_remark, liquid.remark, wanted.remark]))

    dynamics = Dynamics.of(model, settlement)
    horizon, last_node = ((int(day) - settlement) / TIME_BASIS for day in (sale, ois.grid.dates[-1]))
    surviving = survival(dynamics, zeta, horizon)
    table: Table = [["Maturity", *_FIGURES, "Status"]]
    for row in range(len(wanted.columns)):
        day = wanted.maturity(row)
        maturity = date_cell(day) if day else ""
        try:
            bond = wanted.bond(row, issuer, settlement, ois)
            figures = _figures(bond, zeta, premium(bond, zeta, dynamics, horizon, min(surviving, 1.0)))
        except MhwError as error:
            table.append([maturity, *[ERROR] * len(_FIGURES), f"{wanted.place(row)}: {error}"])
            continue
        said = "; ".join(
            filter(None, [*_notes(bond, zeta, horizon, surviving, last_node), wanted.doubt(row), *remarks])
        )
        table.append([maturity, *figures, f"ok: {said}" if said else "ok"])
    return table
