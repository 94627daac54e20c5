"""One trade, one name's credit and one fixing, to put into tables of any layout."""

from functools import cache

from mhw_xl.cells.credit.names import read_credit
from mhw_xl.cells.market.curve_table import read_curves
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.core.errors import MhwError
from mhw_xl.udfs import MHW_BOOK, MHW_READ, MHW_XVA
from tests.support.markets import ERROR, MODEL, WITH_3M, records

SWAP = {"product": "swap", "start": "1y", "tenor": "5y", "strike": 0.02, "side": "payer", "notional": 1e8}
RUNNING = SWAP | {"start": "2015-06-16", "tenor": "2020-06-16"}
"""Its current coupon fixed on 2015-06-12."""


@cache
def market():
    return WITH_3M.curves()


def table(*rows, titles=()):
    """From dicts of header and cell. A column that is `...` in the first is left out."""
    header = [name for name in {name: None for row in rows for name in row} if rows[0].get(name) is not ...]
    return [*([title] for title in titles), header, *([row.get(name) for name in header] for row in rows)]


def booked(trades, fixings=None):
    """Each row's price and status, or those of a table that failed."""
    found = MHW_BOOK(market(), MODEL, trades, None, fixings)
    return [tuple(found[0])] if found[0][0] == ERROR else [(row["price"], row["status"]) for row in records(found)]


def price(trade, titles=(), fixings=None):
    """Of a trade that is priced with nothing to say, both as it stands and as MHW_READ shows it."""
    trades = table(trade, titles=titles)
    [(raw, status)] = booked(trades, fixings)
    assert status == "ok"
    assert booked(read(trades, "trades"), read(fixings, "fixings")) == [(raw, "ok")]
    return raw


def read(cells, kind, mapping=None):
    """The documented form, which must not change if it is read again, or through its own list of columns."""
    found = MHW_READ(cells, kind, mapping)
    assert found[0][0] != ERROR, found
    assert MHW_READ(found, kind) == found
    assert MHW_READ(cells, kind, MHW_READ(cells, kind, mapping, "by=column")) == found
    return found


def adjusted(credit, trades=None):
    """The one netting set's CVA and status."""
    found = MHW_XVA(
        market(), MODEL, trades or table(SWAP | {"tenor": "2y", "strike": 0.0, "netting_set": "Acme"}), credit
    )
    return tuple(found[0]) if found[0][0] == ERROR else (found[1][2], found[1][-1])


def terms(credit):
    """Acme's recovery, hazards and collateral, and what was not read; or why they are refused."""
    try:
        table = read_credit(as_grid(credit), read_curves(as_grid(market())))
        (risk, threshold, days) = table.find("Acme")
    except MhwError as error:
        return ERROR, str(error)
    return [risk.recovery, list(risk.starts), list(risk.hazards), threshold, days], table.remark
