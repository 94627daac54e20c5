"""What each format of the template holds, so that a saved workbook is judged against its own.

The current format is read off the template. Each closed one is frozen in `workbook/formats`.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from mhw_xl.excel.files import sources
from mhw_xl.excel.template.contents import FORMAT_VERSION, FORMULAS, SHEETS, UNMAPPED
from mhw_xl.excel.template.layout import Chart, Input, Label, Output
from mhw_xl.excel.template.sheets.reading import READINGS, SHEET


@dataclass(frozen=True)
class Contents:
    """A sheet's fixed texts, the titles of its charts, and the names of its inputs and outputs."""

    labels: Sequence[str] = ()
    charts: Sequence[str] = ()
    inputs: Sequence[str] = ()
    outputs: Sequence[str] = ()


@dataclass(frozen=True)
class Format:
    """`formulas` are by defined name. `procedures` are those of each VBA module, and only a closed format has them."""

    sheets: Mapping[str, Contents]
    formulas: Mapping[str, str]
    procedures: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def inputs(self) -> list[str]:
        return [name for sheet in self.sheets.values() for name in sheet.inputs]

    @property
    def outputs(self) -> list[str]:
        return [name for sheet in self.sheets.values() for name in sheet.outputs]


def _open_format() -> Format:
    sheets = {
        sheet.name: Contents(
            [sheet.title, sheet.note, *(part.text for part in sheet.parts if isinstance(part, Label))],
            [part.title for part in sheet.parts if isinstance(part, Chart)],
            [part.name for part in sheet.parts if isinstance(part, Input)],
            [part.name for part in sheet.parts if isinstance(part, Output)],
        )
        for sheet in SHEETS
    }
    return Format(sheets, {name: formula.text for name, formula in FORMULAS.items()})


def _before_reading(current: Format) -> Format:
    """Format 3 as it was saved before it had the Reading sheet."""
    added = {*current.sheets[SHEET].outputs, *(reading.fault for reading in READINGS)}
    added |= {"BookFault", "BookCreditFault", "BookMessage", "LineStarts", "MadeUpCredit"}

    def kept(names: Sequence[str]) -> list[str]:
        return [name for name in names if name not in added]

    def as_it_was(word: re.Match[str]) -> str:
        return UNMAPPED[word[0]].text if word[0] in added else word[0]

    sheets = {
        name: replace(sheet, inputs=kept(sheet.inputs), outputs=kept(sheet.outputs))
        for name, sheet in current.sheets.items()
        if name != SHEET
    }
    formulas = FORMULAS | UNMAPPED
    return Format(sheets, {name: re.sub(r"\w+", as_it_was, formulas[name].text) for name in kept(list(formulas))})


@cache
def template_format(version: int, is_mapped: bool = True) -> Format:
    if version == FORMAT_VERSION:
        return _open_format() if is_mapped else _before_reading(_open_format())
    record = json.loads(sources.text(f"formats/{version}.json"))
    sheets = {name: Contents(**contents) for name, contents in record["sheets"].items()}
    return Format(sheets, record["formulas"], record["procedures"])
