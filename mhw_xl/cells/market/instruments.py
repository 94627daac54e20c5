"""The labels of curve instruments and futures contracts."""

import re
from typing import NamedTuple

from mhw_xl.cells.values.dates import as_date, full_year, month_named, read_date, read_term, text_tenor
from mhw_xl.cells.values.grid import Cell, attempt, clean, reading_context, shown, unreadable
from mhw_xl.cells.values.words import key
from mhw_xl.cells.vocabulary import quotes as vocabulary
from mhw_xl.cells.vocabulary.indices import alternatives, index_of_tenor, own_currency, term_indices
from mhw_xl.cells.vocabulary.quotes import OVERNIGHT, labels
from mhw_xl.core.caching import cached
from mhw_xl.core.curves.instruments import MONTH_CODES, Instrument, Kind, instrument_dates
from mhw_xl.core.dates.indices import Basis, Index
from mhw_xl.core.dates.serials import iso, month_number, to_date
from mhw_xl.core.dates.terms import SPOT, Term
from mhw_xl.core.errors import MhwError, wording

_MONTHS = r"([0-9]{1,3}) ?(?:m|mo|mths?|months?)?"
_FRA = re.compile(rf"(?:{_MONTHS}|0d) ?(?:[x*/v]|(?<=[a-z]) ?-) ?{_MONTHS}f?")
_CODE = re.compile(rf"(?:er|fei|feu3|i)? ?([{MONTH_CODES.lower()}]) ?([0-9]{{1,2}}|20[0-9]{{2}})")
_MONTH_YEAR = re.compile(r"([^\W\d_]{3,10})[-/.' ]*([0-9]{2}|20[0-9]{2})(?: ?\+ ?3)?")


class Decoded(NamedTuple):
    """A vendor's ticker as a plain label, with its curve if the label does not settle that."""

    label: str
    curve: Index | None


def _span_months(span: str) -> str:
    """Bloomberg's `1F` is a year and six months."""
    years = span.rstrip("abcdefghijk")
    return str(12 * int(years or 0) + (ord(span[-1]) - 96 if span != years else 0))


@cached(4096, context=reading_context)
def as_ticker(cell: Cell) -> Decoded | None:
    for (pattern, form), curve in labels().tickers:
        if match := re.fullmatch(f"(?:{pattern}){vocabulary.TICKER_END}", clean(cell)):
            parts = match.groupdict()
            parts |= {name: _span_months(parts[name]) for name in ("start", "span") if name in parts}
            return Decoded(form.format(**parts), curve)
    return None


def is_other_ticker(cell: Cell) -> bool:
    """Whether a cell is the ticker of something that our curves are not built from."""
    if not any(re.fullmatch(f"(?:{one}){vocabulary.TICKER_END}", clean(cell)) for one in labels().other_tickers):
        return False
    ticker = as_ticker(cell)
    return not (ticker and ticker.curve)


def _plain(cell: Cell) -> str:
    ticker = as_ticker(cell)
    return ticker.label if ticker else clean(cell)


@cached(4096, context=reading_context)
def _bare(cell: Cell) -> str:
    """A label without the words around it."""
    text = re.sub(labels().filler, " ", re.sub(labels().against, " ", _plain(cell)))
    text = " ".join(text.split()).strip("-_:= ")
    return "1w" if text == "sw" else text


def label_tenor(cell: Cell) -> Term | None:
    return text_tenor(_bare(cell))


def as_fra(cell: Cell) -> tuple[int, int] | None:
    """Months to the start and to the end."""
    match = _FRA.fullmatch(_bare(cell))
    return (int(match[1] or 0), int(match[2])) if match else None


def _fra_example(index: Index) -> str:
    start = index.period_months if index.has_futures else 1
    return f"{start}x{start + index.period_months}"


def read_fra(cell: Cell) -> tuple[int, Index]:
    """Months to the start, and the index."""
    months = as_fra(cell)
    if not months or not (index := index_of_tenor(Term(months[1] - months[0]))):
        tenors = alternatives(index.word for index in term_indices())
        raise unreadable(cell, f"a {tenors} FRA period", alternatives(map(_fra_example, own_currency().term_indices)))
    return months[0], index


def as_month(cell: Cell, today: int) -> int | None:
    """The month of a code such as `Z26`, `ERZ6` or `Dec-26`."""
    text = _bare(cell)
    if match := _CODE.fullmatch(text):
        year = full_year(match[2])
        if len(match[2]) == 1:  # listed contracts run six years; one just expired must not pass for the next decade's
            earliest = to_date(today).year - 2
            year = earliest + (int(match[2]) - earliest) % 10
        return month_number(min(year, 2101), MONTH_CODES.index(match[1].upper()) + 1)
    if (match := _MONTH_YEAR.fullmatch(text)) and (month := month_named(match[1])):
        return month_number(full_year(match[2]), month)
    return None


def as_imm_date(cell: Cell, today: int) -> int | None:
    """The third Wednesday of a code such as `M27`."""
    code = clean(cell).removeprefix("imm").strip()
    month = as_month(code, today) if _CODE.fullmatch(code) else None
    return None if month is None else int(own_currency().calendar.third_wednesday(month))


def read_trade_term(cell: Cell, today: int) -> Term:
    """A tenor, a date or an IMM code."""
    day = as_imm_date(cell, today) if isinstance(cell, str) else None
    return Term(date=day) if day else read_term(cell)


def read_contract(cell: Cell, today: int) -> int:
    """A future's month, from its code or from a date.

    Excel turns a typed `Dec-26` into 1 December 2026, or with American settings into 26 December of the current year.
    """
    month = as_month(cell, today)
    if month is not None:
        return month
    day = as_date(cell)
    if day is None:
        raise unreadable(cell, "a futures contract", "Z26, ERZ6 or Dec-26")
    calendar, date, this_year = own_currency().calendar, to_date(day), to_date(today).year
    month = int(calendar.month[day])
    wednesday = calendar.third_wednesday(month)
    readings = {month} if date.day == 1 or day in (wednesday, calendar.fixing(wednesday)) else set()
    furthest = 5 if readings else 7  # a contract's own date is likelier than one at the far end of the listing
    if date.day > 1 and 0 <= 2000 + date.day - this_year <= furthest and (date.year == this_year or not readings):
        readings.add(month_number(2000 + date.day, date.month))
    if len(readings) != 1:
        raise MhwError(f"the date {iso(day)} does not name one futures contract. Write its code, such as Z26.")
    return readings.pop()


def contract_start(cell: Cell, today: int) -> Term:
    return Term(date=int(own_currency().calendar.third_wednesday(read_contract(cell, today))))


def read_option_expiry(cell: Cell, contract: int, today: int) -> int | None:
    """The last trading day of a listed option, if the cell names its month.

    It is the future's own for a quarterly option, and the Friday before the third Wednesday for the others.
    """
    calendar, month = own_currency().calendar, as_month(cell, today)
    if month is None and (day := attempt(as_date, cell)) and calendar.day[day] == 1:
        month = int(calendar.month[day])
    if month is None:
        return None
    wednesday = calendar.third_wednesday(month)
    return int(calendar.fixing(wednesday) if month == contract else calendar.add_business_days(wednesday - 4, -1))


def _basis_label(cell: Cell) -> tuple[Term, Basis] | None:
    for basis, pattern in labels().bases.items():
        text, found = re.subn(pattern, " ", _plain(cell))
        if found and (tenor := label_tenor(text)):
            return tenor, basis
    return None


def _as_term(text: str) -> Term | None:
    day = attempt(as_date, text)
    return SPOT if text == "spot" else Term(date=day) if day else text_tenor(text)


def is_period(cell: Cell) -> bool:
    """Whether a label is a start and an end, such as `2025-03-12 to 2025-04-23`."""
    ends = clean(cell).split(" to ")
    return len(ends) == 2 and all(_as_term(end) is not None for end in ends)


def is_instrument(cell: Cell) -> bool:
    """Whether a cell is text that names an instrument of any curve."""
    text = _bare(cell)
    is_short = text and (key(text) in OVERNIGHT or text_tenor(text) or as_fra(cell) or as_month(cell, 45000))
    return bool(is_short or _basis_label(cell) or is_period(cell))


def dates_of(instrument: Instrument, index: Index, today: int) -> tuple[int, int]:
    starts, ends, _ = instrument_dates([instrument], index, today)
    return int(starts[0]), int(ends[0])


def _between(start: str, end: str, index: Index, today: int) -> Instrument:
    """An OIS, a swap or a FRA from a start to an end. An end in months counts from the start."""
    first, last = (Term(date=read_date(text)) if (term := _as_term(text)) is None else term for text in (start, end))
    if first.date == own_currency().calendar.spot(today):
        first = SPOT
    if not first and not last.date:
        return read_instrument(end, index, today)
    if (
        first
        and not first.date
        and not last.date
        and not index.is_overnight
        and 0 < last.months < 24
        and "y" not in end
    ):
        raise MhwError(
            f"{start} to {end} could end {end} from spot or from its start. Write a FRA as 3x9, or give dates."
        )
    swap = Instrument(Kind.SWAP, first, last)
    if index.is_overnight:
        return swap
    ends, one_period = dates_of(swap, index, today)[1], dates_of(Instrument(Kind.FRA, first), index, today)[1]
    if first:
        return (
            swap._replace(kind=Kind.FRA)
            if ends - one_period < min(150, 50 * index.period_months) and first.date
            else swap
        )
    if ends < one_period - 4:
        raise MhwError(f"a deposit to {end} is not {index.title}, and would bend its curve. Remove the row.")
    return Instrument(Kind.FIXING) if ends <= one_period + 4 else swap


def _check_curve(cell: Cell, index: Index) -> None:
    if is_other_ticker(cell):
        raise MhwError(
            f"{shown(cell)} is not a ticker that we know for {index.name}. Write its tenor, or remove the row."
        )
    typed, ticker = _plain(cell), as_ticker(cell)
    against = re.search(labels().against, typed)
    if (
        re.search(labels().term_index if index.is_overnight else labels().overnight, typed)
        or (ticker and ticker.curve not in (None, index))
        or (against and int(against[1]) != index.months)
    ):
        raise MhwError(f"{shown(cell)} does not belong on the {index.name} curve. Move it to its own curve's quotes.")


def not_the_fixing(tenor: str, index: Index) -> MhwError:
    if index.is_overnight:
        return MhwError(f"a {tenor} deposit is not an OIS, and would bend its curve. Remove the row.")
    return MhwError(
        f"a {tenor} deposit is not {index.title}, and would bend its curve. "
        f"Remove the row; this curve starts with the {index.word} fixing."
    )


def as_basis(tenor: Term, basis: Basis, index: Index) -> Instrument:
    if index not in basis.indices:
        raise MhwError(
            f"a {basis.name} basis does not belong on the {index.name} curve. "
            f"Move it to the {basis.longer.family} curve that it builds."
        )
    return Instrument(Kind.BASIS, end=tenor, basis=basis.name)


def _is_one_period_swap(cell: Cell, index: Index) -> bool:
    """On an index as long as a fixed period, `12m` is the fixing and `1y` a swap, which has another day count."""
    if not index.has_one_period_swap:
        return False
    typed, ticker = _plain(cell), as_ticker(cell)
    if (ticker and ticker.curve) or re.search(f"{labels().against}|{vocabulary.SWAP}", typed):
        return True
    return "y" in _bare(cell) and not re.search(labels().deposit, typed)


@cached(4096, context=reading_context)
def read_instrument(cell: Cell, index: Index, today: int) -> Instrument:
    text, typed = _bare(cell), _plain(cell)
    if basis := _basis_label(cell):
        return as_basis(*basis, index)
    if len(ends := typed.split(" to ")) == 2:
        return _between(ends[0], ends[1], index, today)
    _check_curve(cell, index)
    is_term = not index.is_overnight
    if key(text) in OVERNIGHT and not is_term:
        return Instrument(Kind.OVERNIGHT, Term(days=OVERNIGHT[key(text)]))
    term = Term(days=1) if key(text) in OVERNIGHT else text_tenor(text)
    if term:
        if is_term and term == Term(index.period_months) and not _is_one_period_swap(cell, index):
            return Instrument(Kind.FIXING)
        is_swap = re.search(f"{labels().against}|{vocabulary.SWAP}", typed) or ("y" in text and not as_ticker(cell))
        is_deposit = term.months <= 12 and re.search(labels().deposit, typed) and not is_swap
        if is_term and (term.months + term.days / 31 < index.period_months or is_deposit):
            raise not_the_fixing(text, index)
        return Instrument(Kind.SWAP, end=term)
    if fra := as_fra(cell):
        if not is_term or fra[1] - fra[0] != index.months:
            raise MhwError(
                f"a {fra[0]}x{fra[1]} FRA does not belong on the {index.name} curve. Remove or move the row."
            )
        return Instrument(Kind.FRA, Term(fra[0])) if fra[0] else Instrument(Kind.FIXING)
    if index.has_futures and (as_month(cell, today) or attempt(as_date, cell)):
        return Instrument(Kind.FUTURE, contract_start(cell, today))
    if index.is_overnight and _MONTH_YEAR.fullmatch(text) and as_month(cell, today):
        raise MhwError(
            f'{shown(cell)} does not say when this OIS runs. Give the meeting\'s dates in columns "Start" and "End".'
        )
    if (futures := index.currency.futures_index) and as_month(cell, today):
        place = wording.get().place_of_quotes.format(argument=futures.argument, curve=futures.name)
        raise MhwError(f"a future is on {futures.title}, not on {index.name}. Move the row to {place}.")
    examples = ["1w, 18m or 10y", *([_fra_example(index)] if is_term else []), *(["Z26"] if index.has_futures else [])]
    raise unreadable(cell, "an instrument", ", ".join(examples))
