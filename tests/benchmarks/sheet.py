"""The template as Excel recalculates it when one input changes."""

import datetime as dt
import re
import time
from collections import Counter
from dataclasses import replace
from unittest import mock

from mhw_xl.cells.values.grid import ERROR, as_grid
from mhw_xl.core.dates.serials import serial
from mhw_xl.excel.saved.recalculation import Saved
from mhw_xl.excel.template.contents import FORMULAS, INPUTS, OUTPUTS
from mhw_xl.udfs.registry import FUNCTIONS
from tests.support.markets import ROOT

_RANGES = (ROOT / "workbook/vba/MhwRanges.cls").read_text()
UNCUT_SIZE, NARROW_SIZE = (int(re.search(rf"{word}_SIZE As Long = (\d+)", _RANGES)[1]) for word in ("UNCUT", "NARROW"))
BLOCKS = INPUTS | OUTPUTS


def dependents(changed):
    """The formulas that name it, or name one that does, in either branch of an IF."""
    named = {name: set(re.findall(r"\w+", re.sub(r'"[^"]*"', "", each.text))) for name, each in FORMULAS.items()}
    found = set()
    while more := {name for name in named.keys() - found if named[name] & {changed, *found}}:
        found |= more
    return found


class Sheet:
    """`values` has each name's cells. After a change, `seconds` is by formula, and `calls` counts the calls.
    Only the worksheet functions are timed: the rest is Excel's work."""

    def __init__(self, tables):
        saved = Saved({name: as_grid(tables.get(name, block.values)) for name, block in INPUTS.items()})
        self.values = saved.replaced({"StoredModel": saved.calibration()}).values()
        self.seconds, self.calls, self._formula = Counter(), 0, None

    def _range(self, name):
        """The name's whole range, cut as `MhwRanges` cuts it, with dates as serials."""
        if name not in self.values:
            outer, self._formula = self._formula, name
            self.values[name], self._formula = FORMULAS[name].value(self._range), outer
        grid, block = self.values[name], BLOCKS.get(name)
        if block is None or (name in OUTPUTS and not block.reach):
            return grid
        height, width = max(block.height, block.reach), max(block.width, block.span)
        assert len(grid) <= height and len(grid[0]) <= width, f"{name} overflows its range"
        if height > UNCUT_SIZE:
            height, width = max(len(grid), 2), max(len(grid[0]), 2) if width > NARROW_SIZE else width
        rows = [[float(serial(cell)) if type(cell) is dt.date else cell for cell in row] for row in grid]
        return [row + [None] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]

    def change(self, name, grid):
        """The seconds that it took."""

        def timed(function):
            def call(*grids):
                arguments = [own[0][0] if len(own) == len(own[0]) == 1 else tuple(map(tuple, own)) for own in grids]
                began = time.perf_counter()
                table = function.call(*arguments)
                self.seconds[self._formula] += time.perf_counter() - began
                assert not any(ERROR in row for row in table), (self._formula, table[0])
                self.calls += 1
                return table

            return replace(function, call=call)

        self.seconds, self.calls, dirty = Counter(), 0, dependents(name)
        self.values = {key: cells for key, cells in self.values.items() if key not in dirty} | {name: grid}
        with mock.patch.dict(FUNCTIONS, {key: timed(function) for key, function in FUNCTIONS.items()}):
            for formula in FORMULAS:
                if formula not in self.values:
                    self._range(formula)
        return self.seconds.total()
