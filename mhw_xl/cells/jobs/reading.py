"""Showing a table as it was understood."""

from collections.abc import Callable

from mhw_xl.cells.credit.bonds import BONDS, documented_bonds
from mhw_xl.cells.credit.names import documented_credit
from mhw_xl.cells.credit.schema import CREDIT
from mhw_xl.cells.market.fixings import documented_fixings
from mhw_xl.cells.market.fixings_schema import FIXINGS
from mhw_xl.cells.tables.columns import Columns
from mhw_xl.cells.tables.documented import by_column
from mhw_xl.cells.tables.engine import read_table, understand
from mhw_xl.cells.tables.mapping import HEADER, TableMapping, read_mapping
from mhw_xl.cells.tables.schema import SCHEMAS
from mhw_xl.cells.trades.documented import documented_trades, unknown_words
from mhw_xl.cells.trades.schema import TRADES
from mhw_xl.cells.values import words
from mhw_xl.cells.values.grid import Grid, Table, located, reading_context, single
from mhw_xl.cells.values.options import read_options
from mhw_xl.cells.values.pages import NamedGrid, as_page, is_blank_page
from mhw_xl.core.caching import cached

READ_OPTIONS = ("by",)

READ_KIND = words.named("a kind of table", "trades trade book", "fixings fixing", "credit", "bonds bond")
_BY = words.named("a way to show a table", "row rows table", "column columns")
_WRITERS: dict[str, Callable[[Columns], Table]] = {
    TRADES.kind: documented_trades,
    FIXINGS.kind: documented_fixings,
    CREDIT.kind: documented_credit,
    BONDS.kind: documented_bonds,
}


@cached(8, context=reading_context)
def _shown(grid: Grid, name: str, kind: str, mapping: TableMapping, is_by_column: bool) -> Table:
    if is_blank_page(grid) and (is_by_column or kind == FIXINGS.kind):  # a book may need no fixings
        return [list(HEADER)] if is_by_column else documented_fixings(Columns(name, "row", (), {}))
    if not is_by_column:
        return _WRITERS[kind](read_table(as_page(grid, name), name, SCHEMAS[kind], mapping))
    columns = understand(as_page(grid, name), name, SCHEMAS[kind], mapping)
    return by_column(columns, mapping, unknown_words(columns) if kind == TRADES.kind else {})


def read(table: NamedGrid, kind: Grid, mapping: NamedGrid, options: Grid) -> Table:
    """The table in its documented form, or with by=column what each of its titles and columns was taken for."""
    with located("kind"):
        chosen = READ_KIND(single(kind))
    by = read_options(options, READ_OPTIONS, by=_BY).get("by")
    return [list(row) for row in _shown(table.grid, table.name, chosen, read_mapping(mapping), by == "column")]
