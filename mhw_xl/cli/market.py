"""A market gathered from files: which sheet holds which curve, and the curves that they make."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from mhw_xl.cells import jobs
from mhw_xl.cells.market.curve_table import curve_table
from mhw_xl.cells.market.quotes.layouts import curves_in
from mhw_xl.cells.market.vols.cells import said
from mhw_xl.cells.values import words
from mhw_xl.cells.values.grid import Cell, Grid, Table, as_grid, located
from mhw_xl.cells.values.options import read_options
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.cells.vocabulary.indices import (
    ANY_TERM_INDEX,
    alternatives,
    basis_named,
    own_currency,
    term_indices,
    term_titles,
)
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.indices import Basis, Index
from mhw_xl.core.errors import MhwError
from mhw_xl.excel.files.reading import read_sheets


class Source(NamedTuple):
    """A CSV file, whose `sheet` is empty, or one sheet of a workbook."""

    path: Path
    sheet: str
    grid: Grid

    @property
    def place(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else str(self.path)

    @property
    def table(self) -> NamedGrid:
        return NamedGrid(self.place, self.grid)


@dataclass(frozen=True)
class Market:
    """`remarks` name the sheets that were not read."""

    curves: Curves
    vols: Source
    remarks: list[str]
    quotes: list[Source]

    @cached_property
    def curve_table(self) -> Table:
        return curve_table(self.curves)


@contextmanager
def working_on(*sources: Source) -> Iterator[None]:
    """Puts these files in front of a message that names none of them, such as that of a fit with too few quotes."""
    try:
        yield
    except MhwError as error:
        places = dict.fromkeys(source.place for source in sources)
        if any(place in str(error) for place in places):
            raise
        raise MhwError(f"{'; '.join(places)}: {error}") from None


def checked_options(flag: str, text: str | None, allowed: tuple[str, ...], of_trades: bool = False) -> Grid:
    """A flag's options as a job takes them. A bad one is refused here, under the flag's name."""
    with located(flag):
        read_options(as_grid(text), allowed, of_trades)
    return as_grid(text)


def _sources(path: Path, of_words: bool = False) -> list[Source]:
    return [Source(path, sheet, grid) for sheet, grid in read_sheets(path, of_words).items()]


def _which_sheet(sources: Sequence[Source], flag: str) -> MhwError:
    names = ", ".join(source.sheet for source in sources)
    return MhwError(f"{sources[0].path}: the sheets with data are: {names}. Name one with {flag}.")


def sheet_of(path: Path, sheet: str | None, flag: str, word: str, mapping: Source | None = None) -> Source:
    """The table in a file: on the sheet that `flag` names, or the only one, or the one with `word` in its name.

    It is never the sheet of its `mapping`.
    """
    if not (sources := _untaken(path, [mapping] if mapping else [])):
        raise MhwError(f"{path} is given as the mapping, and as a table too. Give the mapping its own file or sheet.")
    return _one_sheet(sources, sheet, flag, word)


def mapping_in(path: Path | None, sheet: str | None) -> Source | None:
    if sheet and not path:
        raise MhwError("--mapping-sheet has no use without --mapping. Give that file, or drop it.")
    return _one_sheet(_sources(path, of_words=True), sheet, "--mapping-sheet", "map") if path else None


def _one_sheet(sources: list[Source], sheet: str | None, flag: str, word: str) -> Source:
    chosen = sources
    if sheet is not None and sources[0].sheet:
        chosen = [source for source in sources if source.sheet.lower() == sheet.lower()]
    elif len(sources) > 1:
        chosen = [source for source in sources if word in source.sheet.lower()]
    if len(chosen) != 1:
        raise _which_sheet(sources, flag)
    return chosen[0]


def _untaken(path: Path, taken: Sequence[Source]) -> list[Source]:
    return [
        source
        for source in _sources(path)
        if not any(other.sheet == source.sheet and other.path.samefile(path) for other in taken)
    ]


def _is_vols(name: str) -> bool:
    return "vol" in name.lower() or bool({"swaption", "cap"}.intersection(said(name, "product")))


def _vol_sheet(sources: list[Source], sheet: str | None) -> Source:
    if sheet is not None and sources[0].sheet:
        chosen = [source for source in sources if source.sheet.lower() == sheet.lower()]
    else:
        chosen = sources if len(sources) == 1 else [source for source in sources if "vol" in source.sheet.lower()]
        chosen = chosen or [source for source in sources if _is_vols(source.sheet)]
    if len(chosen) != 1:
        raise _which_sheet(sources, "--vols-sheet")
    return chosen[0]


def _curve_named(name: str) -> Index | None:
    """The one curve in a name such as `ESTR`, `eur_6m` or `Euribor`."""
    found = {*said(name, "index"), *said(name, "index_tenor")}
    curves = {index for index in map(words.TRADE_INDEX.get, found) if index}
    if not curves and ANY_TERM_INDEX in found:
        curves = {own_currency().main_index}
    return curves.pop() if len(curves) == 1 else None


def _quote_sheets(sources: list[Source], vols: Source) -> list[Source]:
    """A sheet called quotes that has both curves is joined only by sheets named for a curve that it lacks."""
    if len(sources) == 1:
        return sources
    others = [source for source in sources if source != vols]
    called = [source for source in others if "quote" in source.sheet.lower()]
    others = [source for source in others if source not in called and not _is_vols(source.sheet)]
    if len(called) == 1 and len(held := curves_in(called[0].grid)) > 1:
        return called + [source for source in others if _curve_named(source.sheet) not in (None, *held)]
    chosen = called + [source for source in others if _curve_named(source.sheet) or curves_in(source.grid)]
    if not chosen:
        raise _which_sheet(sources, "--quotes-sheet")
    return chosen


def _bases_in(cells: Iterable[Cell]) -> list[Basis]:
    return [basis for cell in cells for basis in map(basis_named, said(cell, "index")) if basis]


def _built_by(basis: Basis) -> Index:
    """The main index has swaps of its own."""
    return basis.longer if basis.shorter is own_currency().main_index else basis.shorter


def _curves_of(source: Source) -> set[Index]:
    """A name beats a lone header such as `Swap rate`. The reader refuses a header that is plainly of another curve."""
    held, currency = curves_in(source.grid), own_currency()
    if len(held) > 1:
        return held
    for name in filter(None, [source.sheet, source.path.stem]):
        if "other" in (*said(name, "index"), *said(name, "currency")):
            ours = f"{currency.code} OIS or {term_titles(term_indices())}"
            raise MhwError(f"{source.place}: by its name it is not of {ours}. Leave it out.")
        if bases := _bases_in([name]) or (currency.bases[:1] if "basis" in name.lower() else []):
            if not (quoted := _bases_in(cell for row in source.grid for cell in row)):
                header = f"{bases[0].name} basis (bp)"
                raise MhwError(f'{source.place}: by its name it holds a basis. Head its column "{header}".')
            return held or {_built_by(quoted[0])}
        if curve := _curve_named(name):
            return {curve}
    if not held:
        main, names = currency.main_index, alternatives(["OIS", *(index.title for index in currency.term_indices)])
        raise MhwError(
            f"{source.place}: it does not say which quotes are OIS and which {main.family}. Head its columns curve, "
            f"instrument, rate; or tenor, OIS, {main.title}; or put {names} in its name."
        )
    return held


def _bootstrap(sources: Sequence[Source], date: str, curve_options: str | None) -> Curves:
    quotes: dict[Index, list[NamedGrid]] = {}
    for source in sources:
        for index in _curves_of(source):
            quotes.setdefault(index, []).append(source.table)
    if own_currency().overnight not in quotes:
        raise MhwError(
            f"{'; '.join(source.place for source in sources)}: there are no OIS quotes. Add their file or sheet, "
            f"or say which quotes are OIS and which {own_currency().main_index.family} in a column headed curve."
        )
    options = checked_options("--curve-options", curve_options, jobs.BOOTSTRAP_OPTIONS)
    return jobs.bootstrap(NamedGrid("--date", as_grid(date)), quotes, options)


def gather(
    date: str,
    quotes: Sequence[Path],
    vols: Path,
    quote_sheets: Sequence[str] = (),
    vol_sheet: str | None = None,
    curve_options: str | None = None,
    others: Mapping[str, Source] | None = None,
) -> Market:
    """The curves of some files, and the table of vols in another or in one of them.

    `others` are the tables that the caller has taken for something else, by what they hold.
    """
    taken = list((others or {}).values())
    books = {path: _untaken(path, taken) for path in dict.fromkeys([*quotes, vols])}
    for name, source in (others or {}).items():
        if any(not left and path.samefile(source.path) for path, left in books.items()):
            raise MhwError(f"{source.place} is given as the {name}, and as quotes or vols too. Check the files' order.")
    vol_source = _vol_sheet(books[vols], vol_sheet)
    wanted = {sheet.lower() for sheet in quote_sheets}
    workbooks = [books[path] for path in quotes if books[path][0].sheet]
    if workbooks and wanted - {source.sheet.lower() for book in workbooks for source in book}:
        raise _which_sheet(workbooks[0], "--quotes-sheet")
    used = []
    for path in dict.fromkeys(quotes):
        named = [source for source in books[path] if source.sheet.lower() in wanted]
        used += named or _quote_sheets(books[path], vol_source)
    curves, remarks = _bootstrap(used, date, curve_options), []
    for source in taken:
        if source.sheet and not any(map(source.path.samefile, books)):
            books[source.path] = _untaken(source.path, taken)
    for path, sources in books.items():
        # Whoever named one sheet of vols has passed over the others knowingly.
        spare = [s.sheet for s in sources if s not in (*used, vol_source) and not (vol_sheet and _is_vols(s.sheet))]
        if spare:
            remarks.append(f"{path}: {'sheets' if len(spare) > 1 else 'sheet'} not read: {', '.join(spare)}")
    return Market(curves, vol_source, list(dict.fromkeys(remarks)), used)
