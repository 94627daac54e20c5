"""Each netting set's exposure through time. A set that fails spoils only itself."""

import numpy as np

from mhw_xl.cells.trades.book import BOOK_OPTIONS, Book
from mhw_xl.cells.trades.netting import NettingSet, netting_sets, rows_by_set
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import date_cell, read_term
from mhw_xl.cells.values.grid import ERROR, Grid, Table, as_table, is_blank, is_empty, located
from mhw_xl.cells.values.options import Options
from mhw_xl.cells.vocabulary.indices import own_currency
from mhw_xl.core.arrays import Ints
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.serials import LAST_DATE, iso
from mhw_xl.core.dates.terms import Terms
from mhw_xl.core.errors import MhwError
from mhw_xl.core.exposure.collateral import Collateral
from mhw_xl.core.exposure.profile import Profile, profile
from mhw_xl.core.exposure.timeline import USUAL_DATES, Timeline
from mhw_xl.core.model.dynamics import Dynamics

EXPOSURE_OPTIONS = ("quantile", "threshold", "margin_period", "netting_set", *BOOK_OPTIONS)
EXPOSURE_HEADER = ("Netting set", "Date", "EPE", "ENE", "EE", "PFE", "Status")
QUANTILE = 0.95
MOST_DATES, MOST_ROWS = 20_000, 500_000


def collateral_terms(threshold: float | None, margin_period: int | None) -> tuple[Collateral | None, str]:
    """The collateral, if either term is given, and what to say if the margin period is not."""
    if threshold is None and margin_period is None:
        return None, ""
    note = "no margin_period is given, so collateral comes at once" * (margin_period is None)
    return Collateral(threshold or 0.0, margin_period or 0), note


def read_days(grid: Grid, today: int) -> Ints | None:
    """The argument `dates` as days from the value date; None for the default dates."""
    if is_empty(grid):
        return None
    cells = [cell for row in as_table(grid, "dates") for cell in row if not is_blank(cell)]
    cells = cells[len(cells) > 1 and words.key(cells[0]) in ("date", "dates", "tenor", "tenors") :]
    with located("dates"):
        if len(cells) > MOST_DATES:
            raise MhwError(f"there are {len(cells):,}, and the limit is {MOST_DATES:,}. Give fewer.")
        terms = Terms.of(list(map(read_term, cells)), len(cells))
        dates = np.where(terms.date > 0, terms.date, own_currency().calendar.advance(today, terms, end_of_month=False))
        for date in dates[(dates < today) | (dates > LAST_DATE)].tolist():
            raise MhwError(f"{iso(date)} is not from the value date {iso(today)} to the end of 2100. Remove it.")
    return dates - today


def profile_rows(name: str, today: int, exposure: Profile | None, asked: Ints, status: str) -> Table:
    """On the days that are `asked`, in their order. A set with nothing left in it has no profile."""
    figures = np.zeros((len(asked), 4))
    if exposure:
        figures = (
            np.column_stack([exposure.epe, exposure.ene, exposure.ee, exposure.pfe])[exposure.days.searchsorted(asked)]
            + 0.0
        )
    rows = [
        [name, date_cell(today + day), *row, "ok"] for day, row in zip(asked.tolist(), figures.tolist(), strict=True)
    ]
    rows[0][-1] = status
    return rows


def failed_profile(name: str, error: MhwError) -> Table:
    return [[name, "", *[ERROR] * 4, str(error)]]


def _rows(netting_set: NettingSet, curves: Curves, dynamics: Dynamics, asked: Ints | None, options: Options) -> Table:
    holdings = netting_set.holdings(curves, dynamics)
    collateral, note = collateral_terms(options.get("threshold"), options.get("margin_period"))
    if asked is None:
        asked = Timeline(holdings, curves, collateral).days if holdings else np.zeros(1, np.int64)
    exposure = (
        profile(holdings, curves, np.unique(asked), options.get("quantile", QUANTILE), collateral) if holdings else None
    )
    return profile_rows(netting_set.name, curves.value_date, exposure, asked, netting_set.status(note))


@np.errstate(all="ignore")
def exposure_table(book: Book, curves: Curves, dynamics: Dynamics, asked: Ints | None, options: Options) -> Table:
    """`asked` is from `read_days`."""
    sets, dates = len(rows_by_set(book, options.get("netting_set"))), USUAL_DATES if asked is None else len(asked)
    if sets * dates > MOST_ROWS:
        raise MhwError(
            f"trades: {sets:,} netting sets on {dates:,} dates are over the limit of {MOST_ROWS:,} rows. "
            "Give fewer dates, or ask for one set with netting_set=."
        )
    table: Table = [list(EXPOSURE_HEADER)]
    for netting_set in netting_sets(book, curves, dynamics, options.get("netting_set")):
        try:
            table += _rows(netting_set, curves, dynamics, asked, options)
        except MhwError as error:
            table += failed_profile(netting_set.name, error)
    return table
