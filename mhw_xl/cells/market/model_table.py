"""The model: three cells, or the table that a calibration writes."""

import hashlib
import re

import numpy as np

from mhw_xl.cells.tables.headings import qualifier_in
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import read_date
from mhw_xl.cells.values.grid import (
    Cell,
    Grid,
    Table,
    as_grid,
    as_table,
    attempt,
    clean,
    is_blank,
    located,
    transposed,
)
from mhw_xl.cells.values.numbers import in_decimal, read_number
from mhw_xl.cells.values.options import Options, read_options
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.calibration.fit import Calibration, Settings
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.dates.terms import Terms
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Model, check_parameter, sigmas
from mhw_xl.core.pricing.products.par_yield import PAR_YIELD

BASKET_OPTIONS = ("units", "basket", "settlement", "vol_type", "shift", "index")
CALIBRATION_OPTIONS = ("a", "sigma", "gamma", "fit", *BASKET_OPTIONS, "a_min")

_PARAMETERS = ("a", "sigma", "gamma")
_NAMES = words.named("a name", "a mean_reversion", "sigma σ", "gamma γ", "pieces", "options", "fingerprint")
_PIECE = re.compile(r"(?:sigma|σ) (?:until|to) (.+)")
_OVER_THE_LAST_BITS = 3e-14


def settings_of(options: Options) -> Settings:
    piecewise = options.get("sigma") == "piecewise"
    sigma = None if piecewise else options.get("sigma")
    target = options.get("fit", "price")
    return Settings(options.get("a"), sigma, options.get("gamma"), piecewise, target, options.get("a_min"))


def _rounded(values: np.ndarray, is_steady: bool) -> np.ndarray:
    """If `is_steady`, a half goes up whichever side of it the last bits fall."""
    return ((values + (_OVER_THE_LAST_BITS if is_steady else 0.0)).round(9) + 0.0).astype("<f8", copy=False)


def _as_number(terms: Terms) -> np.ndarray:
    return terms.date - 100_000 * terms.months - terms.days


def _curves_content(curves: Curves, is_steady: bool) -> bytes:
    return b"".join(
        curve.grid.scheme.encode() + _rounded(np.append(curve.grid.dates, curve.factors), is_steady).tobytes()
        for curve in (curves[index] for index in curves)
    )


def fingerprint(curves: Curves, basket: Basket, settings: Settings, model: Model, is_steady: bool = True) -> str:
    """A digest of all that a calibration read and gave, rounded so that it survives a save and another machine.

    Stored model tables hold it, so a change to what goes in makes every one of them stale. Without
    `is_steady` it is the digest of formats 1 and 2, in which equal vols fall in the order of their last bits.
    """
    trades, vols = basket.trades, basket.vols
    columns = trades.strike, trades.atm, trades.sign, vols.vol, vols.lognormal, vols.shift, basket.weights
    contracts = trades.contracts
    dates = (_as_number(terms) for terms in (contracts.start, contracts.tenor, contracts.expiry))
    quotes = np.array([contracts.product, contracts.index, *dates, *columns], float)
    choices = [
        settings.a is None,
        settings.sigma is None,
        settings.gamma is None,
        settings.piecewise,
        settings.target == "vol",
    ]
    fixed = [value for value in (settings.a, settings.sigma, settings.gamma) if value is not None]
    fitted = [model.a, model.gamma, *sigmas(model), *model.until]
    bound = [] if settings.a_min is None else [settings.a_min]
    order = np.lexsort(_rounded(quotes, is_steady) if is_steady else quotes)
    numbers = _rounded(np.concatenate([quotes.take(order, 1).ravel(), choices + fixed + fitted + bound]), is_steady)
    return f"fit-{hashlib.sha256(_curves_content(curves, is_steady) + numbers.tobytes()).hexdigest()[:12]}"


def options_text(options: Options) -> str:
    """The options that a refit for risk must repeat. Units belong to the vols' range, not to the model."""
    spell = {
        "basket": lambda value: "all" if value[0] == "all" else f"{value[0]}:{value[1].label}",
        "settlement": lambda value: "par_yield" if value is PAR_YIELD else "physical",
        "vol_type": lambda value: "lognormal" if value else "normal",
        "index": lambda value: value.word,
    }
    kept = [name for name in CALIBRATION_OPTIONS if name in options and name != "units"]
    return "; ".join(f"{name}={spell.get(name, str)(options[name])}" for name in kept)


def parameter_rows(model: Model) -> Table:
    """A piecewise σ has the word in its place, so that these three cells alone cannot price with a wrong one."""
    return [["a", model.a], ["sigma", "piecewise" if model.until else model.sigma], ["gamma", model.gamma]]


def piece_rows(model: Model) -> Table:
    """The count and the pieces of a piecewise σ."""
    if not model.until:
        return []
    pieces = [[f"sigma until {iso(date)}", sigma] for date, sigma in zip(model.until, sigmas(model), strict=True)]
    return [["pieces", float(len(pieces))], *pieces]


def model_table(calibration: Calibration, curves: Curves, basket: Basket, options: Options) -> Table:
    model = calibration.model
    table: Table = [
        *parameter_rows(model),
        ["rmse_bp", calibration.rmse_bp],
        ["status", basket.remarked(calibration.status)],
        ["max_error_bp", calibration.max_error_bp],
        ["quotes", float(np.count_nonzero(basket.weights))],
        ["options", options_text(options)],
        ["fingerprint", fingerprint(curves, basket, settings_of(options), model)],
    ]
    return table + piece_rows(model)


def _entries(grid: Grid) -> dict[str | int, tuple[Cell, Cell]]:
    """Name cell and value cell by name, or by end date for a piece of σ; empty if the range has no names."""
    for rows in (grid, transposed(grid)):
        for at in range(len(rows[0]) - 1):
            if not set(_PARAMETERS) <= {_NAMES.get(words.heading(row[at])) for row in rows}:
                continue
            entries: dict[str | int, tuple[Cell, Cell]] = {}
            for row in rows:
                piece = _PIECE.fullmatch(clean(row[at]))
                name = read_date(piece[1]) if piece else _NAMES.get(words.heading(row[at]))
                if name and entries.setdefault(name, (row[at], row[at + 1]))[1] != row[at + 1]:
                    raise MhwError(f"{clean(row[at])} is there twice, with different values. Keep one.")
            return entries
    return {}


def _parameter(name: str, entry: tuple[Cell, Cell]) -> float:
    with located(name):
        value = in_decimal(read_number(entry[1]), qualifier_in(entry[0], "unit"))
    return check_parameter(name, value)


def read_model(grid: Grid) -> Model:
    three = grid[0] if len(grid) == 1 else transposed(grid)[0] if len(grid[0]) == 1 else ()
    if len(three) == 3 and set(map(type, three)) == {float} and (model := attempt(Model, *three)):
        return model
    grid = as_table(grid, "model")
    with located("model"):
        entries = _entries(grid)
        if not entries:
            lines = [[cell for cell in line if not is_blank(cell)] for line in (*grid, *transposed(grid))]
            cells = [cell for line in lines[: len(grid)] for cell in line]
            if len(cells) != 3 or cells not in lines:
                raise MhwError(
                    "give three cells (a, sigma, gamma) in a row or a column, or MHW_CALIBRATE's whole table."
                )
            entries = {name: (None, cell) for name, cell in zip(_PARAMETERS, cells, strict=True)}
        a, gamma = _parameter("a", entries["a"]), _parameter("gamma", entries["gamma"])
        until = sorted(name for name in entries if isinstance(name, int))
        if words.key(entries["sigma"][1]) != "piecewise":
            if until:
                raise MhwError("sigma has both a value and pieces. Write piecewise for it, or clear the pieces.")
            return Model(a, _parameter("sigma", entries["sigma"]), gamma)
        if not until or ("pieces" in entries and read_number(entries["pieces"][1]).value != len(until)):
            raise MhwError(f"sigma is piecewise, but the range has {len(until)} of its pieces. Select the whole table.")
        return Model(a, tuple(_parameter("sigma", entries[date]) for date in until), gamma, tuple(until))


def recorded(grid: Grid, name: str) -> Cell:
    """A diagnostic row of a model table, or a blank."""
    return _entries(grid).get(name, (None, None))[1]


def refit_options(grid: Grid, options: Options, has_vols: bool) -> Options:
    """How to refit a model: as its table records, with its own values for what was fixed, then `options`."""
    if not has_vols:
        for name in sorted(options.keys() - {"by", "index", "settlement"}):
            raise MhwError(f"options: {name} belongs to a refit, and there are no vols. Give the vols, or drop it.")
        return options
    stored = dict(read_options(as_grid(recorded(grid, "options")), CALIBRATION_OPTIONS))
    model = read_model(grid)
    held = {name: getattr(model, name) for name in _PARAMETERS if name in stored}
    return stored | held | ({"sigma": "piecewise"} if model.until else {}) | dict(options)
