"""Dates and amounts that a row gives more than once. One is read, and the others must agree with it."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from mhw_xl.cells.market.instruments import as_fra, as_imm_date, read_trade_term
from mhw_xl.cells.tables.columns import Columns
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import as_date, as_tenor, read_term
from mhw_xl.cells.values.details import LONGEST_NOTICE
from mhw_xl.cells.values.grid import Cell, attempt, clean, is_blank, is_unquoted, label, shown
from mhw_xl.cells.values.numbers import read_amount
from mhw_xl.cells.vocabulary.indices import own_currency
from mhw_xl.core.arrays import Ints, Mask
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.dates.terms import Term, Terms
from mhw_xl.core.pricing.batch import expiry_dates, key_dates
from mhw_xl.core.pricing.product import LISTED, PRODUCTS, Dating, Product
from mhw_xl.core.pricing.trades import Contracts, Remarks, Trades

from .claims import says_nothing
from .fields import Fields

_LOT = 1e6


class Repeat(NamedTuple):
    """A start, an expiry or an end besides the one that was read."""

    row: int
    topic: str
    header: Cell
    cell: Cell


def _dating(product: Cell) -> Dating | None:
    found = words.PRODUCT.get(words.key(product))
    return found.dating if found else None


def _as_lengths(header: Cell, ends: Sequence[Cell], columns: Columns, faults: dict[int, str]) -> Sequence[Cell]:
    """A tenor under `End` counts from where the start's does, so 1y and 11y are a 1y10y. If some cannot, as they are no
    longer than their starts, they are lengths already, and then it is not known what the others are."""

    @cache
    def length(start: Cell, end: Cell) -> int | None:
        first, last = as_tenor(start), as_tenor(end)
        return last.months - first.months - bool(first.days or last.days) * 1200 if first and last else None

    starts = [
        expiry if is_blank(start) else start for start, expiry in zip(columns["start"], columns["expiry"], strict=True)
    ]
    months = {
        row: n
        for row, n in enumerate(map(length, starts, ends))
        if n is not None and ends[row] != columns.cell("tenor", row)
    }
    if any(count <= 0 for count in months.values()):
        for row in (row for row, count in months.items() if count > 0):
            message = (
                'may count from today, or from the start as in other rows. Head the column "tenor", or give dates.'
            )
            faults.setdefault(row, f"{label(header)}: {shown(ends[row])} {message}")
        return ends
    return [Term(months[row]).label if row in months else cell for row, cell in enumerate(ends)] if months else ends


def _further_dates(columns: Columns, faults: dict[int, str]) -> Iterator[tuple[str, Cell, Sequence[Cell]]]:
    """The topic, the header and the cells of each column of dates but the main start and tenor."""
    for column in columns.all_of("start") + columns.all_of("expiry") + columns.all_of("tenor", "end", "maturity"):
        name, header = column.heading.field, column.heading.text
        if name == "end":
            yield name, header, _as_lengths(header, column.cells, columns, faults)
        elif name in ("expiry", "maturity") or column is not columns.fields.get(name):
            yield name if name in ("start", "expiry") else "end", header, column.cells


def merge_dates(fields: Fields, columns: Columns) -> tuple[dict[str, Sequence[Cell]], list[Repeat]]:
    """One `start`, `expiry` and `tenor` a row. A swaption's start is its expiry, which may stand in either column.
    The date on which a swap that has a start expires is its end."""
    cells, blank = fields.cells, [None] * fields.count
    further = list(_further_dates(columns, fields.remarks.faults))
    if not further:
        return {}, []
    starts, ends, expiries = (
        list(cells.get("start", blank)),
        list(cells.get("tenor", blank)),
        list[Cell](blank),
    )
    datings = list(map(cache(_dating), cells["product"]))
    is_empty, repeats, has_expiry = cache(says_nothing), [], set()
    for named, header, column in further:
        for row, (dating, cell) in enumerate(zip(datings, column, strict=True)):
            if cell is None or (isinstance(cell, str) and is_empty(cell)):
                continue
            is_listed = dating in LISTED
            is_end = named == "expiry" and not (is_listed or dating is Dating.FROM_EXPIRY or is_unquoted(starts[row]))
            topic = "end" if is_end and cell != starts[row] and attempt(as_date, cell) is not None else named
            is_own_expiry = topic == "expiry" and dating is Dating.CONTRACT_AND_EXPIRY
            into = ends if topic == "end" else expiries if is_own_expiry else starts
            is_named = topic == "end" and (is_listed or (dating is Dating.ONE_PERIOD and as_fra(starts[row])))
            is_first_expiry = topic == "expiry" and dating is Dating.FROM_EXPIRY and row not in has_expiry
            if is_first_expiry:
                has_expiry.add(row)
            if is_unquoted(into[row]) and not is_named:
                into[row] = cell
            elif (clean(into[row]) or into[row]) == (clean(cell) or cell):
                continue
            elif is_first_expiry:
                repeats.append(Repeat(row, "start", columns.heading("start").text or "start", starts[row]))
                starts[row] = cell
            elif topic == "expiry" and not (is_listed or dating is Dating.FROM_EXPIRY):
                fields.remarks.faults.setdefault(
                    row, "expiry: only an option has both a start and an expiry. Clear one."
                )
            else:
                repeats.append(Repeat(row, topic, header, cell))
    return {"start": starts, "tenor": ends, "expiry": expiries}, repeats


def _notice(expiry: Cell, start: Cell, today: int) -> float | None:
    """Business days from an expiry to the date of its swap's start. None if that is no later, or too late."""
    first, second = attempt(read_term, expiry), attempt(read_trade_term, start, today)
    if first is None or second is None or not second.date:
        return None
    calendar = own_currency().calendar
    day = int(expiry_dates(calendar, Terms.of([first]), today)[0])
    days = calendar.is_open[day + 1 : calendar.adjusted[second.date] + 1].sum()
    return float(days) if 0 < days <= LONGEST_NOTICE and first != second else None


def implied_details(fields: Fields, repeats: Sequence[Repeat], today: int) -> dict[str, Sequence[Cell]]:
    """The notice and the roll that follow from a swaption's start beside its expiry, where the row gives none."""
    cells, notice = fields.cells, cache(_notice)
    starts = [
        (row, cell)
        for row, topic, _, cell in repeats
        if topic == "start" and _dating(cells["product"][row]) is Dating.FROM_EXPIRY
    ]
    if not starts:
        return {}
    notices, rolls = (list(cells.get(name, [None] * fields.count)) for name in ("notice", "roll"))
    for row, cell in starts:
        if notices[row] is None:
            notices[row] = notice(cells["start"][row], cell, today)
        if rolls[row] is None and as_imm_date(cell, today) and as_imm_date(cells["tenor"][row], today):
            rolls[row] = "imm"
    return {"notice": notices, "roll": rolls}


def _agree(topic: str, product: Product, contracts: Contracts, terms: Terms, today: int) -> tuple[Mask, Ints]:
    """Whether each term names its trade's date, and that date."""
    calendar, dates = contracts.currency.calendar, key_dates(product.dating, contracts, today)
    if topic == "expiry":
        given, wanted = expiry_dates(calendar, terms, today), dates.expiry
    else:
        origin, wanted = (calendar.spot(today), dates.start) if topic == "start" else (dates.start, dates.end)
        given = calendar.adjusted[calendar.advance(origin, terms)]
    agrees = given == wanted
    if product.is_listed:  # a contract's maturity may be its last trading day or its delivery
        agrees |= (given == dates.expiry) | (given == dates.start)
    elif topic == "start" and product.starts_at_expiry:  # the expiry again, spelt another way
        agrees |= expiry_dates(calendar, terms, today) == dates.expiry
    return agrees, wanted


def check_dates(trades: Trades, repeats: Sequence[Repeat], today: int, remarks: Remarks) -> None:
    read = cache(lambda cell: attempt(read_trade_term, cell, today))
    groups: dict[tuple[str, Product], list[Repeat]] = {}
    for repeat in repeats:
        if read(repeat.cell) is None:
            message = f"{label(repeat.header)}: {shown(repeat.cell)} is not a tenor or a date. Write 5y or 2025-09-10."
            remarks.faults.setdefault(repeat.row, message)
        elif repeat.row not in remarks.faults:
            groups.setdefault((repeat.topic, PRODUCTS[trades.contracts.product.item(repeat.row)]), []).append(repeat)
    for (topic, product), group in groups.items():
        contracts = trades.contracts[np.array([repeat.row for repeat in group])]
        terms = Terms.of([term for repeat in group if (term := read(repeat.cell)) is not None])
        agrees, wanted = _agree(topic, product, contracts, terms, today)
        why = ", the notice after the expiry" * (topic == "start" and product.starts_at_expiry)
        for at in np.flatnonzero(~agrees).tolist():
            row, _, header, cell = group[at]
            given = iso(int(terms.date[at])) if terms.date[at] else shown(cell)
            remarks.faults.setdefault(
                row,
                f"{label(header)}: {given} contradicts the rest of the row, by which the {topic} is "
                f"{iso(int(wanted[at]))}{why}. Change or clear one.",
            )


def check_lots(fields: Fields, columns: Columns) -> None:
    """Lots must come to the notional."""
    read, multiple = cache(partial(attempt, read_amount)), columns.heading("notional").multiple
    for heading, cells, _ in columns.all_of("lots"):
        for row, (cell, typed, product) in enumerate(
            zip(cells, columns["notional"], fields.cells["product"], strict=True)
        ):
            notional = read(typed, multiple)
            agreeing = () if notional is None else (notional / _LOT,) if _dating(product) in LISTED else (1.0, notional)
            if not says_nothing(cell) and read(cell) not in agreeing:
                fields.remarks.faults.setdefault(
                    row,
                    f"{label(heading.text)}: {shown(cell)} does not come to the notional. "
                    "Give the whole size as notional: 1,000,000 a lot for a listed contract.",
                )
