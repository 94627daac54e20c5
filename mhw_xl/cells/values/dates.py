"""Dates and tenors."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable

from mhw_xl.core.caching import cached
from mhw_xl.core.dates.serials import FIRST_DATE, LAST_DATE, serial
from mhw_xl.core.dates.terms import SPOT, Term
from mhw_xl.core.errors import MhwError

from .grid import OFFSET_1904, Cell, clean, date_offset, is_error, label, shown, unreadable
from .numbers import as_number

# English, German, French, Italian, Spanish and Dutch, without accents. Three or more first letters name a month.
_MONTH_NAMES = (
    "january januar janner janvier gennaio enero januari",
    "february februar fevrier febbraio febrero februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril aprile abril",
    "may mai maggio mayo mei",
    "june juni juin giugno junio",
    "july juli juillet luglio julio",
    "august aout agosto augustus",
    "september septembre settembre septiembre",
    "october oktober octobre ottobre octubre",
    "november novembre noviembre",
    "december dezember decembre dicembre diciembre",
)
_UNITS = {
    "y": "y yr yrs year years j jahr jahre an ans anno anni",
    "m": "m mo mos mth mths mnth month months monat monate mois mese mesi",
    "w": "w wk wks week weeks woche wochen",
    "d": "d day days tag tage",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_PART = re.compile(r"([0-9]{1,5}(?:[.,][0-9]{1,6})?)[ -]?([a-z]+)\.? ?")
_TIME = re.compile(r"[ t][0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)? ?(am|pm|z|[+-][0-9:]{4,5})?$")
_NUMBERED = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_LONGEST = 100


def month_named(word: str) -> int | None:
    word = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode()
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def full_year(digits: str) -> int:
    return int(digits) + (0 if len(digits) > 2 else 1900 if digits == "99" else 2000)


def _text_date(text: str) -> tuple[int, int, int] | None:
    text = _WEEKDAY.sub("", _TIME.sub("", text))
    if match := re.fullmatch(r"([0-9]{4})([-/. ])([0-9]{1,2})\2([0-9]{1,2})", text):
        return int(match[1]), int(match[3]), int(match[4])
    if match := _NUMBERED.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), full_year(match[4])
        if match[2] != "." and day != month and 0 < day <= 12 and 0 < month <= 12:
            raise MhwError(
                f'"{text}" could be day first or month first. '
                f"Write {year}-{month:02d}-{day:02d} or {year}-{day:02d}-{month:02d}."
            )
        return (year, day, month) if month > 12 and match[2] != "." else (year, month, day)
    gap, name, digits = r"[-/., ]*", r"(?P<m>[^\W\d_]{3,10})", r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th|er)?"
    for pattern in (
        rf"{digits}{gap}{name}{gap}(?P<y>[0-9]{{4}}|[0-9]{{2}})",
        rf"{name}{gap}{digits}[-/., ]+(?P<y>[0-9]{{4}}|[0-9]{{2}})",
        rf"(?P<y>[0-9]{{4}}){gap}{name}{gap}{digits}",
    ):
        if (match := re.fullmatch(pattern, text)) and (named := month_named(match["m"])):
            return full_year(match["y"]), named, int(match["d"])
    return None


def _day_and_month(text: str) -> re.Match[str] | None:
    return _NUMBERED.fullmatch(_WEEKDAY.sub("", _TIME.sub("", clean(text)))) if "/" in text or "-" in text[:3] else None


def day_order(texts: Iterable[str]) -> str:
    """`day first` or `month first`, if some of these texts can be read only so and none only the other way."""
    numbers = [(int(match[1]), int(match[3])) for match in map(_day_and_month, texts) if match]
    orders = {"day first" if one > 12 else "month first" for one, other in numbers if (one > 12) != (other > 12)}
    return orders.pop() if len(orders) == 1 else ""


def in_order(texts: Iterable[str], order: str) -> dict[str, str]:
    """Each date such as 12/09/2024 among the texts, written so that it can be read one way only."""
    day, month = (1, 3) if order == "day first" else (3, 1)
    matches = ((text, _day_and_month(text)) for text in texts if order in ("day first", "month first"))
    return {text: f"{full_year(m[4])}-{m[month]:0>2}-{m[day]:0>2}" for text, m in matches if m and m[2] != "."}


def as_date(cell: Cell) -> int | None:
    """A serial of the 1900 system; None if the cell does not look like a date, an error if it is a bad one."""
    if isinstance(cell, dt.date):
        day = serial(cell)
    else:
        number = as_number(cell)
        value = number.value if number and not number.unit else 0.0
        if 1e7 <= value < 1e8 and value == int(value):
            parts: tuple[int, int, int] | None = int(value) // 10000, int(value) // 100 % 100, int(value) % 100
        else:
            parts = _text_date(clean(cell)) if isinstance(cell, str) and not number else None
        if parts:
            try:
                day = serial(dt.date(*parts))
            except ValueError:
                raise MhwError(f"{shown(cell)} is not a day of the calendar. Write it as 2015-09-10.") from None
        elif value > _LONGEST:
            day = int(value + 1e-9) + date_offset.get()
        else:
            return None
    if not FIRST_DATE <= day <= LAST_DATE:
        raise MhwError(f"{shown(cell)} is not a date from 1999 to 2100. Write it as 2015-09-10.")
    return day


def is_date_like(cell: Cell) -> bool:
    """Whether it is a date, or would be one in another order or another century."""
    try:
        return as_date(cell) is not None
    except MhwError:
        return not as_number(cell) or is_too_early(cell)


def is_too_early(cell: Cell) -> bool:
    """Whether it is a date of the nine years before our first."""
    if isinstance(cell, float):
        return FIRST_DATE - 3287 <= cell + date_offset.get() < FIRST_DATE or 19900101 <= cell <= 19981231
    return bool(re.search(r"(?<![0-9])199[0-8]([0-9]{4})?(?![0-9])", label(cell)))


def read_date(cell: Cell) -> int:
    day = as_date(cell)
    if day is None:
        raise unreadable(cell, "a date", "2015-09-10, or point to a cell that holds one")
    return day


def date_cell(day: float) -> float:
    """A date as the calling workbook counts it."""
    return float(day - date_offset.get())


def _years(years: float) -> Term:
    """Whole months where a year fraction is one to two decimals, and otherwise days."""
    months = round(years * 12)
    return Term(months) if abs(years * 12 - months) < 0.041 and (months or not years) else Term(days=round(years * 365))


@cached(4096)
def text_tenor(text: str) -> Term | None:
    """The tenor of clean text such as `1y6m`."""
    parts, at = [], int(text.startswith("p"))  # as ISO 8601 has it
    while match := _PART.match(text, at):
        parts.append((float(match[1].replace(",", ".")), _UNIT_OF.get(match[2], "?")))
        at = match.end()
    units = "".join(unit for _, unit in parts)
    if not parts or at < len(text) or not re.fullmatch("y?m?w?d?", units):
        return None
    months = sum(count * {"y": 12, "m": 1}.get(unit, 0) for count, unit in parts)
    days = sum(count * {"w": 7, "d": 1}.get(unit, 0) for count, unit in parts)
    if months / 12 + days / 366 > _LONGEST:
        return None
    if units == "y":
        return _years(months / 12)
    return Term(int(months), int(days)) if months == int(months) and days == int(days) else None


def as_tenor(cell: Cell) -> Term | None:
    """A tenor, or a number of years."""
    if number := as_number(cell):
        return _years(number.value) if not number.unit and 0 <= number.value <= _LONGEST else None
    text = clean(cell)
    return SPOT if text == "spot" else text_tenor(text)


def term_order(term: Term) -> tuple[int, float]:
    """A key that sorts tenors by length, and then dates."""
    return term.date, term.months * 30.4 + term.days


def read_term(cell: Cell) -> Term:
    if type(cell) is float and FIRST_DATE <= cell <= LAST_DATE - OFFSET_1904:  # the common case in a book
        return Term(date=int(cell + 1e-9) + date_offset.get())
    term = None if is_error(cell) else as_tenor(cell)
    if term is None and (day := as_date(cell)):
        term = Term(date=day)
    if term is None:
        raise unreadable(cell, "a tenor or a date", "5y, 18m, a number of years up to 100, or 2025-09-10")
    return term
