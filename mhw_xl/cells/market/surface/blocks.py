"""A block of a surface's table: a header, and a row of vols for each expiry and tenor or for each cap maturity."""

from dataclasses import dataclass
from itertools import chain
from operator import attrgetter

import numpy as np

from mhw_xl.cells.market.vols.reading import QuotedOption
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import read_term, term_order
from mhw_xl.cells.values.grid import Cell, Grid, Table, clean, is_blank, is_unquoted, label, located, reading_context
from mhw_xl.cells.values.numbers import check_shift, read_decimal, read_vol
from mhw_xl.cells.values.options import OPTIONS
from mhw_xl.cells.values.strikes import read_strike
from mhw_xl.cells.vocabulary.indices import own_currency
from mhw_xl.core.arrays import Floats
from mhw_xl.core.caching import cached
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.dates.indices import INDICES
from mhw_xl.core.dates.terms import SPOT, Term, Terms
from mhw_xl.core.errors import MhwError
from mhw_xl.core.pricing.product import Product
from mhw_xl.core.pricing.products.capfloor import CAP_FLOOR
from mhw_xl.core.pricing.products.swaption import SWAPTION
from mhw_xl.core.pricing.trades import Contracts, Trades
from mhw_xl.core.vols.formulas import QuotedVols

MOST_STRIKES = 60
LABELS = 4
"""The columns before the vols: two terms, the index and the shift."""


@dataclass(frozen=True)
class VolBlock:
    """`name` starts the names of the block's rows in the table's head, and `argument` is where its strikes came in."""

    name: str
    product: Product
    header: tuple[str, ...]
    argument: str


SWAPTIONS = VolBlock("swaption", SWAPTION, ("swaption expiry", "tenor", "index", "shift"), "smile")
CAPS = VolBlock("cap", CAP_FLOOR, ("cap start", "maturity", "index", "shift"), "cap_vols")


def _strike_text(strike: float, atm: bool) -> str:
    if atm:
        return "ATM" + (np.format_float_positional(strike * 1e4, 10, trim="-", sign=True) if strike else "")
    return np.format_float_positional(strike * 100, 12, trim="-") + "%"


@cached(8)
def block_rows(block: VolBlock, baskets: tuple[Basket, ...]) -> Grid:
    """The ATM column comes first, and the others by strike."""
    rows: dict[tuple[Term, Term, int], tuple[float | str, dict[tuple[float, bool], float]]] = {}
    for basket in baskets:
        trades, vols = basket.trades, basket.vols
        keys = zip(
            trades.contracts.start.each(), trades.contracts.tenor.each(), trades.contracts.index.tolist(), strict=True
        )
        strikes = zip((trades.strike.round(14) + 0.0).tolist(), trades.atm.tolist(), strict=True)
        for key, strike, vol, shift in zip(keys, strikes, vols.vol.tolist(), vols.shift.tolist(), strict=True):
            rows.setdefault(key, (shift if vols.lognormal[0] else "", {}))[1][strike] = vol
    columns = sorted(
        {strike for _, quotes in rows.values() for strike in quotes},
        key=lambda strike: (strike != (0, True), not strike[1], strike[0]),
    )
    if (count := len(set(columns) - {(0, True)})) > MOST_STRIKES:
        raise MhwError(
            f"{block.argument} has {count} different strikes or offsets from the forward, and a surface holds "
            f"{MOST_STRIKES}. Quote the rows at the same ones."
        )
    table: Table = [[*block.header, *(_strike_text(*strike) for strike in columns)]]
    for start, tenor, index in sorted(rows, key=lambda key: (term_order(key[0]), term_order(key[1]))):
        shift, quotes = rows[start, tenor, index]
        terms = start.label if start else "spot", tenor.label
        table.append([*terms, INDICES[index].word, shift, *(quotes.get(strike, "") for strike in columns)])
    return tuple(map(tuple, table))


@cached(4096, context=reading_context)
def _row(product: Product, lognormal: bool, cells: tuple[Cell, ...]) -> tuple[Term, Term, int, float, str]:
    """The terms, the index's code, the shift, and the name of the row's ATM option."""
    with located(f"{label(cells[0])} {label(cells[1])}"):
        start, tenor = read_term(cells[0]), read_term(cells[1])
        if lognormal and is_blank(cells[3]):
            raise MhwError("its shift is blank. Write 0 if the Black vols have none.")
        shift = 0.0 if is_blank(cells[3]) else OPTIONS["shift"].read(cells[3])
        check_shift(shift, lognormal)
        name = QuotedOption(product, own_currency().main_index, start, tenor, 0.0, True).name
        return start, tenor, words.INDEX(cells[2]).code, shift, name


def _vols(rows: Grid, header: tuple[Cell, ...], lognormal: bool) -> Floats:
    """Decimals, (rows, strikes), with NaN where there is no quote."""

    def place(at: int) -> str:
        row, column = divmod(at, len(header))
        return " ".join(map(label, (*rows[row][:2], header[column])))

    cells = list(chain.from_iterable(row[LABELS : LABELS + len(header)] for row in rows))
    vols = np.array([cell if type(cell) is float else np.nan for cell in cells])
    for at in np.flatnonzero(np.isnan(vols)).tolist():
        if cells[at] and not is_unquoted(cells[at]):
            with located(place(at)):
                vols[at] = read_decimal(cells[at])
    if np.isnan(vols).all():
        raise MhwError("the surface has a block with no vols. Make it again with MHW_SURFACE.")
    for at in map(int, (np.nanargmin(vols), np.nanargmax(vols))):
        with located(place(at)):
            if not read_vol(float(vols[at]), "decimal", lognormal):
                raise MhwError("the vol is zero. Clear the cell if the option is not quoted.")
    return vols.reshape(len(rows), len(header))


def read_block(block: VolBlock, grid: Grid, strike_count: int, lognormal: bool) -> Basket:
    """`grid` is the block's header and its rows."""
    header, rows = grid[0][LABELS : LABELS + strike_count], grid[1:]
    if tuple(map(clean, grid[0][:LABELS])) != block.header or any(map(is_blank, header)):
        raise MhwError(f"the surface's {block.name} header is not as it was written. Make it again with MHW_SURFACE.")
    with located(f"{block.name} header"):
        strikes, atm = zip(*map(read_strike, header), strict=True)
    starts, tenors, indexes, shifts, names = zip(
        *(_row(block.product, lognormal, row[:LABELS]) for row in rows), strict=True
    )
    vols = _vols(rows, header, lognormal)
    row, column = np.nonzero(~np.isnan(vols))
    count = len(row)
    terms = Terms.of(starts)[row], Terms.of(tenors)[row], Terms.of([SPOT], count)
    contracts = Contracts(np.full(count, block.product.code, np.int64), np.array(indexes, np.int64)[row], *terms)
    trades = Trades(contracts, np.array(strikes)[column], np.array(atm)[column], np.zeros(count), np.ones(count))
    endings = np.array([QuotedOption.strike_name(*strike) for strike in zip(strikes, atm, strict=True)], object)
    labels = np.array(names, object)[row] + endings[column]
    labels += contracts.of_index(attrgetter("suffix")).astype(object)
    quoted = QuotedVols(vols[row, column], np.full(count, lognormal), np.array(shifts)[row])
    return Basket(trades, quoted, np.ones(count), tuple(labels.tolist()), tuple(("model: " + labels).tolist()))
