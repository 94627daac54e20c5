"""Tables as CSV, in which text stays text when Excel opens the file."""

import datetime as dt
import re

import numpy as np

from mhw_xl.cells.values.dates import month_named
from mhw_xl.cells.values.grid import Cell, Table

_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,10}")


def _would_change(text: str) -> bool:
    """Whether Excel would make a formula of it, or a number, a date or a time that it saves as other text."""
    text = text.lstrip("'").strip()
    if _PLAIN_NUMBER.fullmatch(text):
        return False
    words = re.findall(r"[^\W\d_]+", text.lower())
    is_figure = re.search("[0-9]", text) and all(word in ("e", "am", "pm") or month_named(word) for word in words)
    return bool(is_figure) or text.startswith(("=", "+", "-", "@"))


def unmarked(text: str) -> str:
    """A field without what kept it text: our apostrophe, or other programs' ="..."."""
    if text.startswith("'") and _would_change(text):
        return text[1:]
    return text[2:-1].replace('""', '"') if text.startswith('="') and text.endswith('"') and len(text) > 2 else text


def _field(cell: Cell) -> str:
    if isinstance(cell, dt.date):
        return cell.isoformat()
    if isinstance(cell, float):
        digits = np.format_float_positional(cell + 0.0, trim="-")
        return digits + "0" * bool(re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", digits))  # or it might be thousands
    text = "'" * _would_change(cell) + cell if cell else ""
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;|"\t\r\n]|^ ', text) else text


def csv_file(table: Table) -> bytes:
    """Excel needs the byte order mark to read UTF-8. It keeps an apostrophe however often the file is saved."""
    return "".join(",".join(map(_field, row)) + "\r\n" for row in table).encode("utf-8-sig")
