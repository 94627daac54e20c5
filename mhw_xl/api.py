"""The notebook interface: the worksheet functions' inputs and options, with typed objects and pandas tables.

A table is a DataFrame, a list of rows, or for quotes a dict or Series of rates by instrument. Options are keyword
arguments, spelt as in a cell. Bad input raises `MhwError`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from .cells.credit.bonds import BOND_OPTIONS
from .cells.credit.names import read_credit
from .cells.market.calibrating import calibrated
from .cells.market.curve_table import BOOTSTRAP_OPTIONS, build_curves, curve_table
from .cells.market.model_table import BASKET_OPTIONS, CALIBRATION_OPTIONS, parameter_rows, piece_rows, read_model
from .cells.market.surface.building import SURFACE_OPTIONS, build_surface
from .cells.market.surface.table import model_cells, read_dynamics, read_held, read_source
from .cells.market.vols.reading import read_basket
from .cells.results.bond_table import bond_table
from .cells.results.book_table import book_table
from .cells.results.exposure_table import EXPOSURE_OPTIONS, exposure_table, read_days
from .cells.results.fit_table import fit_table
from .cells.results.flow_table import DATES, flow_table
from .cells.results.risk_table import VOLS_BESIDE_SURFACE, risk_table
from .cells.results.scenario_table import read_shifts, scenario_table
from .cells.results.xva_table import XVA_OPTIONS, xva_table
from .cells.trades.book import BOOK_OPTIONS, Book, read_book_on
from .cells.values.grid import ERROR, Grid, Table, as_grid
from .cells.values.options import Options, read_options
from .core.calibration.fit import Calibration
from .core.curves.curve import Curves
from .core.errors import MhwError
from .core.model.dynamics import Dynamics, Model
from .core.surface.marks import Marks
from .runtime import calculating

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Surface:
    """What `surface` gives. It goes wherever a model goes, on the same curves or on others."""

    _cells: Grid

    def table(self) -> Table:
        """MHW_SURFACE's table, as a list of rows."""
        return [list(row) for row in self._cells]

    def __repr__(self) -> str:
        return f"Surface({next(row[1] for row in self._cells if row[0] == 'status')})"


def _source(model: Model | Surface, curves: Curves) -> Dynamics | Marks:
    return read_source(model._cells, curves) if isinstance(model, Surface) else Dynamics.of(model, curves.value_date)


def _grid(table: Any) -> Grid:
    if isinstance(table, Mapping) or (hasattr(table, "items") and getattr(table, "ndim", 0) == 1):
        return as_grid(list(table.items()))
    if hasattr(table, "columns"):  # in a DataFrame NaN means that nothing is there
        labelled = table if table.index.name is None and table.index.dtype.kind == "i" else table.reset_index()
        return as_grid([list(labelled.columns), *labelled.astype(object).where(labelled.notna(), None).values.tolist()])
    return as_grid(table)


def _options(given: Mapping[str, Any], allowed: tuple[str, ...], of_trades: bool = False) -> Options:
    cells = {
        name: " ".join(map(str, value)) if isinstance(value, list | tuple) else value for name, value in given.items()
    }
    texts = [f"{name}={value}" for name, value in cells.items() if value is not None]
    return read_options(as_grid(texts), allowed, of_trades)


def _book(curves: Curves, trades: Any, options: Options, fixings: Any) -> tuple[Book, Curves]:
    if hasattr(fixings, "to_frame"):  # a Series, named after its index
        fixings = fixings.to_frame()
    if hasattr(fixings, "columns") and fixings.index.name is None and fixings.index.dtype.kind != "i":
        fixings = fixings.rename_axis("Date")
    return read_book_on(curves, _grid(trades), options, _grid(fixings))


def _dated(frame: "pd.DataFrame", *columns: str) -> "pd.DataFrame":
    import pandas as pd

    dates = {name: pd.to_datetime(frame[name].astype(float), unit="D", origin="1899-12-30") for name in columns}
    return frame.assign(**dates)


def _frame(table: Table) -> "pd.DataFrame":
    import pandas as pd

    rows = [[None if cell in (ERROR, "") else cell for cell in row] for row in table[1:]]
    return pd.DataFrame(rows, columns=table[0])


@calculating()
def bootstrap(value_date: Any, ois_quotes: Any, ibor_quotes: Any, ibor3m_quotes: Any = None, **options: Any) -> Curves:
    """As MHW_BOOTSTRAP."""
    tables = map(_grid, (ois_quotes, ibor_quotes, ibor3m_quotes))
    return build_curves(
        as_grid(value_date), next(tables), next(tables), next(tables), _options(options, BOOTSTRAP_OPTIONS)
    )


@calculating()
def nodes(curves: Curves) -> "pd.DataFrame":
    """MHW_BOOTSTRAP's table."""
    return _dated(_frame(curve_table(curves)), "Date")


@calculating()
def calibrate(curves: Curves, vols: Any, *, start: Model | None = None, **options: Any) -> Calibration:
    """As MHW_CALIBRATE. `start` is the solver's first guess."""
    settings = _options(options, CALIBRATION_OPTIONS)
    basket = read_basket(_grid(vols), settings)
    fitted = calibrated(curves, basket, _grid(vols), settings, start)
    return replace(fitted, status=basket.remarked(fitted.status))


@calculating()
def surface(
    curves: Curves,
    model: Model | Surface,
    atm_vols: Any,
    smile: Any = None,
    cap_vols: Any = None,
    *,
    spreads: bool = False,
    **options: Any,
) -> Surface:
    """As MHW_SURFACE. `spreads=True` is its option smile=spreads."""
    settings = _options({**options, "smile": "spreads" if spreads else None}, SURFACE_OPTIONS)
    cells = model._cells if isinstance(model, Surface) else as_grid(parameter_rows(model) + piece_rows(model))
    return Surface(as_grid(build_surface(curves, cells, _grid(atm_vols), _grid(smile), _grid(cap_vols), settings)))


@calculating()
def fit(curves: Curves, model: Model | Surface, vols: Any, **options: Any) -> "pd.DataFrame":
    """As MHW_FIT."""
    basket = read_basket(_grid(vols), _options(options, BASKET_OPTIONS))
    return _frame(fit_table(curves, _source(model, curves), basket))


@calculating()
def price(
    curves: Curves, model: Model | Surface, trades: Any, *, fixings: Any = None, **options: Any
) -> "pd.DataFrame":
    """As MHW_BOOK, except that a bad trade raises: pandas would leave a NaN out of a sum."""
    settings = _options(options, (*BOOK_OPTIONS, "measures"), True)
    book, fixed = _book(curves, trades, settings, fixings)
    table = book_table(book, fixed, _source(model, curves), settings.get("measures", ()))
    book.raise_first_fault()
    return _frame(table)


@calculating()
def risk(
    curves: Curves, model: Model | Surface, trades: Any, vols: Any = None, *, fixings: Any = None, **options: Any
) -> "pd.DataFrame":
    """As MHW_RISK. With `vols`, give the options that the model was calibrated with."""
    if isinstance(model, Surface) and vols is not None:
        raise MhwError(VOLS_BESIDE_SURFACE)
    held = read_held(model._cells, curves) if isinstance(model, Surface) else model
    allowed = ("by", *(BOOK_OPTIONS if vols is None else CALIBRATION_OPTIONS))
    settings = _options(options, allowed)
    book, curves = _book(curves, trades, _options(options, allowed, True), fixings)
    basket = None if vols is None else read_basket(_grid(vols), settings)
    if isinstance(held, Model) and held.until:
        settings = {"sigma": "piecewise", **settings}
    return _frame(risk_table(curves, held, book, basket, settings))


@calculating()
def scenarios(
    curves: Curves, model: Model | Surface, trades: Any, shifts: Any, *, fixings: Any = None, **options: Any
) -> "pd.DataFrame":
    """As MHW_SCENARIOS. `shifts` are in basis points: a list, or a table with the columns Rates and Vol."""
    book, fixed = _book(curves, trades, _options(options, BOOK_OPTIONS, True), fixings)
    cells = list(shifts) if isinstance(shifts, range) else shifts
    grid = _grid(cells) if hasattr(cells, "columns") else as_grid(cells)
    return _frame(scenario_table(book, fixed, _source(model, curves), read_shifts(grid)))


@calculating()
def cashflows(curves: Curves, trades: Any, *, fixings: Any = None, **options: Any) -> "pd.DataFrame":
    """As MHW_CASHFLOWS, except that a bad trade raises."""
    book, curves = _book(curves, trades, _options(options, BOOK_OPTIONS, True), fixings)
    table = flow_table(book, curves)
    book.raise_first_fault()
    return _dated(_frame(table), *DATES)


def _sound(table: Table) -> "pd.DataFrame":
    """A table whose last column says why a row failed."""
    for row in table[1:]:
        if ERROR in row[1:-1]:
            raise MhwError(row[-1])
    return _frame(table)


def _dynamics(model: Model | Surface, curves: Curves) -> Dynamics:
    today = curves.value_date
    return read_dynamics(model._cells, today) if isinstance(model, Surface) else Dynamics.of(model, today)


@calculating()
def exposure(
    curves: Curves, model: Model | Surface, trades: Any, dates: Any = None, *, fixings: Any = None, **options: Any
) -> "pd.DataFrame":
    """As MHW_EXPOSURE, except that a netting set that fails raises."""
    settings = _options(options, EXPOSURE_OPTIONS, True)
    book, fixed = _book(curves, trades, settings, fixings)
    dynamics, days = _dynamics(model, curves), read_days(as_grid(dates), curves.value_date)
    return _dated(_sound(exposure_table(book, fixed, dynamics, days, settings)), "Date")


@calculating()
def xva(
    curves: Curves, model: Model | Surface, trades: Any, credit: Any, *, fixings: Any = None, **options: Any
) -> "pd.DataFrame":
    """As MHW_XVA, except that a netting set that fails raises."""
    settings = _options(options, XVA_OPTIONS, True)
    book, fixed = _book(curves, trades, settings, fixings)
    return _sound(xva_table(book, fixed, _dynamics(model, curves), read_credit(_grid(credit), curves), settings))


@calculating()
def illiquid_bond(
    curves: Curves, model: Model | Surface, liquid_bonds: Any, time_to_sell: Any, bonds: Any = None, **options: Any
) -> "pd.DataFrame":
    """As MHW_ILLIQUID_BOND, except that a bad bond raises."""
    held = read_model(model_cells(model._cells)) if isinstance(model, Surface) else model
    settings = _options(options, BOND_OPTIONS)
    table = bond_table(curves, held, _grid(liquid_bonds), as_grid(time_to_sell), _grid(bonds), settings)
    return _dated(_sound(table), "Maturity")
