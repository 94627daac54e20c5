"""The three things that a notebook can price with, and each as the cells that a job takes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from mhw_xl.cells.market.model_table import (
    BASKET_OPTIONS,
    CALIBRATION_OPTIONS,
    options_text,
    parameter_rows,
    piece_rows,
)
from mhw_xl.cells.values.grid import Grid, Table, as_grid
from mhw_xl.cells.values.options import option_key, read_options
from mhw_xl.core.calibration import fit
from mhw_xl.core.dates.serials import LAST_DATE
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Model, sigmas

from .inputs import option_cells


@dataclass(frozen=True)
class Calibration(fit.Calibration):
    """What `calibrate` gives. It goes wherever a model goes, and carries its options.

    A function that reads vols beside it takes those options as its defaults. Give `.model` to leave them behind.

    Attributes
    ----------
    model : Model
        The fitted parameters.
    rmse_bp, max_error_bp : float
        The root mean square and the largest of the price errors, unweighted, in basis points of notional.
    converged : bool
        Whether the solver did.
    status : str
        That in words, with what the quotes barely determine and whatever in their table was not read.
    options : dict
        The options that it was made with, by keyword.
    fingerprint : str
        The digest of its inputs and result, as MHW_CALIBRATE's table has it.

    Examples
    --------
    >>> rates = {"1y": 0.02, "10y": 0.025}
    >>> curves = mhw_xl.bootstrap("2025-06-02", rates, rates)
    >>> fitted = mhw_xl.calibrate(curves, [["5y", "5y", "70bp"]], a=0.03, gamma=0)
    >>> fitted.converged, fitted.options
    (True, {'a': 0.03, 'gamma': 0})
    """

    options: dict[str, Any] = field(default_factory=dict, compare=False)
    fingerprint: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True, repr=False)
class Surface:
    """What `surface` gives: the market's vols and a model. It goes wherever a model goes, on any curves.

    Examples
    --------
    >>> rates = {"1y": 0.02, "10y": 0.025}
    >>> curves = mhw_xl.bootstrap("2025-06-02", rates, rates)
    >>> mhw_xl.surface(curves, mhw_xl.Model(0.03, 0.008, 0), [["5y", "5y", "70bp"]])
    Surface(ok)
    """

    _cells: Grid

    def table(self) -> Table:
        """The table of MHW_SURFACE.

        Returns
        -------
        list of list
            Its rows: names and values, the status among them, and then the vols in decimals.

        Examples
        --------
        >>> rates = {"1y": 0.02, "10y": 0.025}
        >>> curves = mhw_xl.bootstrap("2025-06-02", rates, rates)
        >>> marks = mhw_xl.surface(curves, mhw_xl.Model(0.03, 0.008, 0), [["5y", "5y", "70bp"]])
        >>> marks.table()[-1]
        ['5y', '5y', '6m', '', 0.007]
        """
        return [list(row) for row in self._cells]

    def __repr__(self) -> str:
        return f"Surface({next(row[1] for row in self._cells if row[0] == 'status')})"


AnyModel = Model | Calibration | Surface


def _model_rows(model: Model) -> Table:
    if not model.until:
        model = replace(model, sigma=sigmas(model)[0])
    elif model.until[-1] > LAST_DATE:  # the last piece goes on for ever, but a cell's date must be in the calendar
        model = replace(model, until=(*model.until[:-1], LAST_DATE))
    return parameter_rows(model) + piece_rows(model)


def cells_of(model: AnyModel) -> Grid:
    """As the worksheet has it: a calibration with the record of its options."""
    if isinstance(model, Surface):
        return model._cells
    if isinstance(model, Calibration):
        options = options_text(read_options(option_cells(model.options), CALIBRATION_OPTIONS))
        return as_grid([*_model_rows(model.model), ["options", options], ["fingerprint", model.fingerprint]])
    if isinstance(model, fit.Calibration):  # pickled by a release that kept no options
        return cells_of(model.model)
    if isinstance(model, Model):
        return as_grid(_model_rows(model))
    found = "None, and this function needs one" if model is None else f"a {type(model).__name__}"
    raise MhwError(f"model is {found}. Give a Model, a Calibration or a Surface.")


def optional_cells_of(model: AnyModel | None) -> Grid | None:
    return None if model is None else cells_of(model)


def carried_options(model: AnyModel | None) -> dict[str, Any]:
    return model.options if isinstance(model, Calibration) else {}


@contextmanager
def owning_up(model: AnyModel | None) -> Iterator[None]:
    """A message about vols also names the options for vols that came with the model, as the call does not show them."""
    try:
        yield
    except MhwError as error:
        of_vols = set(map(option_key, BASKET_OPTIONS))
        carried = [f"{name}={value}" for name, value in carried_options(model).items() if option_key(name) in of_vols]
        if not carried:
            raise
        raise MhwError(
            f"{error} The calibration brings {'; '.join(carried)}: give its .model to leave that behind."
        ) from None
