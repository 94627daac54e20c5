"""Numbers, rates, vols and notionals, with their units."""

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from mhw_xl.core.caching import cached
from mhw_xl.core.errors import MhwError

from .grid import Cell, clean, is_error, shown, unreadable

Unit = Literal["%", "bp", "decimal"]

RATE_RANGE = (-0.05, 0.30)
PRICE_RANGE = (70.0, 105.0)
_SCALE = {"%": 1e-2, "bp": 1e-4, "decimal": 1.0}
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]{1,3})?)"
    r" ?(?:(?P<percent>%|pct|per ?cent(?:age)?s?|prozent)|(?P<bp>bps?|basis ?points?))?(?P<minus>-?)"
)
_MULTIPLES = {"k": 1e3, "tsd": 1e3} | dict.fromkeys(("m", "mm", "mn", "mio", "mln", "million", "millions"), 1e6)
_MULTIPLES |= dict.fromkeys(("b", "bn", "bln", "mrd", "billion", "billions"), 1e9)
_AMOUNT = re.compile(rf"([+-]?) ?([0-9][0-9.,' ]*?(?:e[+-]?[0-9]{{1,2}})?) ?({'|'.join(_MULTIPLES)})?\.?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,]([0-9]*))?")


class Number(NamedTuple):
    """A number as typed, with the unit typed beside it."""

    value: float
    unit: Unit | None = None


def tidy(value: float) -> float:
    """Rounded to the 15 digits that a cell shows, so that 0.377% and 0.00377 are the same float."""
    return float(f"{value:.15g}")


def _unbracket(text: str) -> str:
    """An accountant's (1.5) as -1.5."""
    match = re.fullmatch(r"\( ?([^()+-]+?) ?\)( ?(?:%|bp))?", text)
    return f"-{match[1]}{match[2] or ''}" if match else text


@cached(4096)
def _from_text(text: str) -> Number | None:
    match = _NUMBER.fullmatch(_unbracket(text))
    if not match or (match["sign"] and match["minus"]):
        return None
    value = float((match["sign"] or match["minus"]) + match["digits"].replace(",", "."))
    return Number(value, "%" if match["percent"] else "bp" if match["bp"] else None) if math.isfinite(value) else None


def as_number(cell: Cell) -> Number | None:
    if isinstance(cell, float):
        return None if is_error(cell) else Number(cell)
    return _from_text(clean(cell))


def read_number(cell: Cell, wanted: str = "a number", example: str = "0.5 or 50%") -> Number:
    number = as_number(cell)
    if number is None:
        raise unreadable(cell, wanted, example)
    return number


def in_decimal(number: Number, unit: Unit | None = None) -> float:
    """The number's own unit wins over that of its column."""
    unit = number.unit or unit
    return number.value if unit in (None, "decimal") else tidy(number.value * _SCALE[unit or "decimal"])


def read_decimal(cell: Cell) -> float:
    return in_decimal(read_number(cell))


def column_unit(headed: Iterable[Unit | None], option: Unit | None) -> Unit | None:
    """The one unit that some headers and the `units` option agree on."""
    units = {unit for unit in (*headed, option) if unit}
    if len(units) > 1:
        raise MhwError(f"the header and the options give different units ({' and '.join(sorted(units))}). Keep one.")
    return units.pop() if units else None


def lacks_percent(value: float, header: str | None = None) -> MhwError:
    """For a bare number that is too large to be a decimal."""
    for_all = f', or head a column of percentages "{header} (%)"' if header else ""
    return MhwError(f"{value:.12g} would be {value * 100:.6g}%. Type {value:.12g}%{for_all}.")


def as_rate(number: Number, unit: Unit | None = None, header: str | None = None) -> float:
    """`header` names the column that could carry a unit, where there is one."""
    rate = in_decimal(number, unit)
    if RATE_RANGE[0] <= rate <= RATE_RANGE[1]:
        return rate
    if number.unit or unit in ("%", "bp"):
        raise MhwError(f"{rate * 100:.6g}% is outside -5% to 30%. Check the number and its unit.")
    raise lacks_percent(number.value, header)


def read_rate(cell: Cell, unit: Unit | None = None) -> float:
    return as_rate(read_number(cell, "a rate", "1.5%, 150bp or 0.015"), unit)


def as_futures_rate(number: Number) -> float:
    if number.unit or not PRICE_RANGE[0] <= number.value <= PRICE_RANGE[1]:
        typed = f"{number.value:.12g}{number.unit or ''}"
        if not number.unit and PRICE_RANGE[0] <= number.value * 100 <= PRICE_RANGE[1]:
            raise MhwError(
                f"{typed} is not a futures price. A cell formatted as % divides what is typed by 100: "
                f"format it as General, and type {number.value * 100:.12g} again."
            )
        raise MhwError(f"{typed} is not a futures price. Give 100 less the rate, such as 97.85.")
    return round(1 - number.value / 100, 15)


def check_shift(shift: float, lognormal: bool) -> None:
    if shift and not lognormal:
        raise MhwError("a shift applies to lognormal vols only. Add vol_type=lognormal, or drop the shift.")


def read_vol(cell: Cell, unit: Unit | None, lognormal: bool) -> float:
    number = read_number(cell, "a vol", "65bp or 0.0065")
    value, typed = number.value, f"{number.value:.12g}{number.unit or ''}"
    if value < 0:
        raise MhwError(f"the vol {typed} is negative. Check the quote.")
    if not (lognormal or number.unit or unit):
        if 0.1 <= value < 5:
            raise MhwError(
                f'a normal vol of {typed} could be in % or bp. Type its unit, or head the column "Vol (bp)".'
            )
        unit = "bp" if value >= 5 else None
    vol = in_decimal(number, unit)
    if lognormal and vol > 5:
        raise MhwError(f'{typed} would be a lognormal vol of {vol:.0%}. Type the % sign, or head the column "Vol (%)".')
    if not lognormal and vol > 0.1:
        raise MhwError(
            f"{typed} would be a normal vol of {vol * 1e4:.6g} bp. Check its unit, or set vol_type=lognormal."
        )
    if not number.unit and unit in ("%", "bp") and 0 < vol < (0.01 if lognormal else 5e-4):
        raise MhwError(
            f"{typed} {unit} is too small for a vol: it looks scaled already. "
            f"Type it in {unit} with no % sign; or if all the vols are so, take out the unit {unit}."
        )
    return vol


def read_amount(cell: Cell, multiple: float = 1.0) -> float:
    """A notional or a price. Either separator may group thousands, so `1,500` alone is refused."""
    if isinstance(cell, float) and not is_error(cell):
        amount = cell * multiple
    else:
        match = _AMOUNT.fullmatch(_unbracket(re.sub(r"€|eur", "", clean(cell)).strip()))
        if not match:
            raise unreadable(cell, "an amount", "10m, 10,000,000 or 10000000")
        sign, digits, suffix = match.groups()
        multiple = _MULTIPLES[suffix] if suffix else multiple
        if grouped := _GROUPED.fullmatch(digits):
            if re.fullmatch(r"[0-9]{1,3}[.,][0-9]{3}" if multiple > 1 else r"[0-9][.,][0-9]{3}", digits):
                raise MhwError(
                    f"in {shown(cell)} the separator could mark thousands or decimals. Write it as 1500 or 1.5."
                )
            digits = digits.replace(grouped[1], "")
        number = _from_text(sign + digits)
        if number is None:
            raise unreadable(cell, "an amount", "10m, 10,000,000 or 10000000")
        amount = tidy(number.value * multiple)
    if abs(amount) > 1e15:
        raise MhwError(f"{shown(cell)} is over the limit of 1e15. Check the amount.")
    return amount


def read_notionals(cell: Cell, multiple: float = 1.0) -> tuple[float, tuple[float, ...] | None]:
    """An amount; or the first of a list such as `100m; 80m`, and each as a share of it."""
    if not (isinstance(cell, str) and ";" in cell):
        return read_amount(cell, multiple), None
    amounts = [read_amount(part, multiple) for part in cell.strip().removesuffix(";").split(";")]
    if len(amounts) == 1:
        return amounts[0], None
    if not all(amount * amounts[0] > 0 for amount in amounts):
        raise MhwError(f"the list {shown(cell)} has a zero or changes sign. Give each period's notional, of one sign.")
    if max(map(abs, amounts)) > 1e4 * min(map(abs, amounts)):
        raise MhwError(f"the amounts in {shown(cell)} differ too much. Give each its unit, as in 100m; 80m.")
    return amounts[0], tuple(amount / amounts[0] for amount in amounts)


def read_price(cell: Cell) -> tuple[float, bool]:
    """An amount of money, or with % or bp a share of the notional, and which it is."""
    number = as_number(cell)
    return (in_decimal(number), True) if number and number.unit else (read_amount(cell), False)
