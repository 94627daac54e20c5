"""Other functions' tables, laid out for a screen: vols in basis points, and the grids behind heat maps and charts."""

from collections.abc import Iterable

from mhw_xl.cells.market.curve_table import read_curves
from mhw_xl.cells.market.vols.cells import split_label
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import as_date, read_term, term_order
from mhw_xl.cells.values.grid import (
    ERROR,
    Cell,
    Grid,
    Table,
    as_table,
    clean,
    is_blank,
    is_empty,
    is_error,
    located,
    single,
)
from mhw_xl.cells.vocabulary.indices import without_index
from mhw_xl.core.arrays import BP
from mhw_xl.core.curves.curve import currency_of
from mhw_xl.core.errors import MhwError

_VIEWS = words.named("a view", "bp", "vol_errors", "vegas", "deltas")
_VOLS = ("vol", "normal_vol", "market vol", "model vol")
_BUCKETS = {"6m": 0.5, "1y": 1, "2y": 2, "3y": 3, "5y": 5, "7y": 7, "10y": 10, "15y": 15, "20y": 20, "over 20y": 200}
_GRACE_DAYS = 15  # a 10y swap starts at spot and rolls, and is still in the 10y bucket


def _in_bp(grid: Grid) -> Table:
    """A table's columns of vols, or every number where there is no header."""
    has_header = any(clean(cell) and not is_error(cell) for cell in grid[0])
    scaled = [not has_header or clean(cell) in _VOLS for cell in grid[0]]
    if not any(scaled):
        raise MhwError("table has no column of vols. Select a result of MHW_FIT, or of a pricer's measure all.")

    def shown(cell: Cell, is_vol: bool) -> Cell:
        if is_error(cell) or cell is None:
            return "" if cell is None else ERROR
        return cell / BP if is_vol and isinstance(cell, float) else cell

    table: Table = [list(map(shown, row, scaled)) for row in grid]
    table[0] = [
        f"{cell} (bp)" if has_header and is_vol else cell for cell, is_vol in zip(table[0], scaled, strict=True)
    ]
    return table


def _records(grid: Grid, source: str, *names: str) -> list[tuple[Cell, ...]]:
    """Some columns of the rows that have the first."""
    header = list(map(clean, grid[0]))
    if not set(map(clean, names)) <= set(header):
        raise MhwError(f"table needs the columns {', '.join(names)}. Select the whole result of {source}.")
    rows = [tuple(row[header.index(clean(name))] for name in names) for row in grid[1:]]
    rows = [row for row in rows if not (is_blank(row[0]) or is_error(row[0]))]
    for row in rows:
        if not isinstance(row[-1], float) or is_error(row[-1]):
            raise MhwError(f"table has no {names[-1]} for {row[-2]}. Mend {source} first.")
    return rows


def _by_expiry_and_tenor(figures: Iterable[tuple[Cell, ...]], what: str) -> Table:
    """From (label, figure). Quotes that are not ATM swaptions are counted in a last row."""
    cells: dict[tuple[Cell, Cell], Cell] = {}
    others = 0
    for name, figure in figures:
        node = split_label(without_index(clean(name)))
        if node and node not in cells:
            cells[node] = figure
        else:
            others += 1
    if not cells:
        return [[f"There are no {what} of ATM swaptions here."]]
    expiries, tenors = (
        sorted(dict.fromkeys(side), key=lambda cell: term_order(read_term(cell))) for side in zip(*cells, strict=True)
    )
    table: Table = [["Expiry \\ Tenor", *tenors]]
    table += [[expiry, *(cells.get((expiry, tenor), "") for tenor in tenors)] for expiry in expiries]
    return table + [[f"{others} other quotes are not shown", *[""] * len(tenors)]] * bool(others)


def _deltas(ladder: list[tuple[Cell, ...]], table: Grid) -> Table:
    """Each quote's risk goes to the first bucket that its instrument ends within. A basis is kept apart from rates."""
    if is_empty(table):
        raise MhwError("curves: the view deltas needs the curves of the ladder. Give them last.")
    curves = read_curves(table)
    currency = currency_of(curves)
    # A released view has the columns of the currency's first basis, whatever was built. Others come with their curves.
    usual = [currency.overnight, *(index for basis in currency.bases[:1] for index in basis.indices)]
    names = [index.name for index in currency.indices if index in usual or index in curves]
    quoted = {pillar.instrument.basis for index in curves for pillar in curves[index].pillars}
    bases = [basis.name for basis in currency.bases if basis is currency.bases[0] or basis.name in quoted]
    ends = {
        (index.name, pillar.instrument.label(index)): pillar.date
        for index in curves
        for pillar in curves[index].pillars
    }
    sums = {bucket: dict.fromkeys([*names, *bases], 0.0) for bucket in _BUCKETS}
    for curve, instrument, risk in ladder:
        if curve in names and isinstance(risk, float):
            end = ends.get((str(curve), str(instrument))) or as_date(instrument)
            if end is None:
                raise MhwError(f"curves has no {curve} {instrument}. Give the curves that the ladder was made on.")
            years = (end - curves.value_date - _GRACE_DAYS) / 365.25
            bucket = next(bucket for bucket, longest in _BUCKETS.items() if years <= longest)
            sums[bucket][next((basis for basis in bases if basis in str(instrument).split()), str(curve))] += risk
    return [["Up to", *names, *bases], *([bucket, *risks.values()] for bucket, risks in sums.items())]


def view_table(table: Grid, view: Grid, curves: Grid) -> Table:
    with located("view"):
        name = _VIEWS(single(view))
    if name == "bp" and len(table[0]) == 1:  # a column of vols, in which an error spoils only its own row
        return _in_bp(table)
    grid = as_table(table, "table")
    if name == "bp":
        return _in_bp(grid)
    if name == "vol_errors":
        return _by_expiry_and_tenor(_records(grid, "MHW_FIT", "Quote", "Vol error (bp)"), "errors")
    ladder = _records(grid, "MHW_RISK", "Curve", "Instrument", "Risk")
    if name == "vegas":
        return _by_expiry_and_tenor((row[1:] for row in ladder if row[0] == "VOL"), "vegas")
    return _deltas(ladder, curves)
