"""Building curves, and reading them at some dates."""

from collections.abc import Mapping, Sequence

from mhw_xl.cells.market.curve_table import BOOTSTRAP_OPTIONS, build_curves
from mhw_xl.cells.results.discounts import discount_cells
from mhw_xl.cells.values.dates import read_date
from mhw_xl.cells.values.grid import Grid, Table, located, single
from mhw_xl.cells.values.options import read_options
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.cells.vocabulary.indices import read_in
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.currencies import DEFAULT_CURRENCY
from mhw_xl.core.dates.indices import Index

from .currency import in_curves_currency


def quotes_by_argument(**arguments: Grid) -> dict[Index, list[NamedGrid]]:
    """The quotes for `bootstrap`, from a front end that has an argument for each curve."""
    indices = {index.argument: index for index in DEFAULT_CURRENCY.indices}
    return {indices[name]: [NamedGrid(name, grid)] for name, grid in arguments.items()}


def bootstrap(value_date: NamedGrid, quotes: Mapping[Index, Sequence[NamedGrid]], options: Grid) -> Curves:
    """A curve's quotes may be spread over several tables, and one table may serve several curves."""
    settings = read_options(options, BOOTSTRAP_OPTIONS)
    with located(value_date.name):
        today = read_date(single(value_date.grid))
    [currency] = {index.currency for index in quotes}
    with read_in(currency):
        return build_curves(today, quotes, settings)


@in_curves_currency
def discount(curves: Curves, dates: Grid, curve: Grid, measure: Grid) -> Table:
    """One measure in the shape of the arguments. A bad date fails its own cell, and the measure `status` says why."""
    return discount_cells(curves, dates, curve, measure)
