"""Rates that are a slip of the keyboard or of a feed: a hundred times too small or too large, or a blank taken for 0.

A slip lies far outside its neighbours. A market that crosses zero does not: its small rate lies between them.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from mhw_xl.core.arrays import BP, Floats

SMALL = 10 * BP
"""A hundredth of the largest rate that anyone is likely to have meant."""

# How far a true rate may lie outside its neighbours: a base, and so much for each unit of log(1 + years) to the nearer
# one. An end has nothing beyond it, and in 2022 Euribor 6m fixed at zero with the 2y swap at 1.25%.
_BASE, _HUMP, _END, _MOST = 10 * BP, 50 * BP, 200 * BP, 150 * BP
_LEAST = 3 * BP
_SPIKE = 50 * BP
"""Among rates near zero a hundredth of any spike fits, so a spike must be this much further out."""
_STEEPER = 3
"""Towards an end, the curve may be this many times as steep as it is beside it."""
_BETTER = 3
"""A rescaled rate fits if it is this many times nearer."""
_COARSEST = 4
"""No market is quoted in fewer decimals than whole basis points."""
_NOISE = 1e-12


class Slip(NamedTuple):
    """`factor` is 100 or 0.01, for the rate that was probably meant; 0 for a zero.

    One that `is_too_fine` is known by its decimals, and not by how far out it lies.
    """

    row: int
    factor: float
    neighbours: tuple[int, ...]
    is_too_fine: bool = False


def _outside(rate: float, bounds: list[float]) -> float:
    return max(min(bounds) - rate, rate - max(bounds), 0.0)


def _decimals(rate: float) -> int:
    return len(f"{rate:.12f}".partition(".")[2].rstrip("0"))


class _Series:
    def __init__(self, rates: Floats, years: Floats, leeway: Floats | float, scale: float) -> None:
        self.rates, self.times = rates.tolist(), np.log1p(years).tolist()
        self.leeway, self.scale = np.broadcast_to(leeway, rates.shape).tolist(), scale

    def _neighbours(self, first: int, last: int) -> tuple[int, ...]:
        return tuple(row for row in (first - 1, last + 1) if 0 <= row < len(self.rates))

    def _along(self, row: int, one: int, other: int, steepness: float = 1.0) -> float:
        """The rate at `row` on the line from `one` through `other`."""
        span = self.times[other] - self.times[one]
        share = (self.times[row] - self.times[one]) / span if span else 0.0
        return self.rates[one] + steepness * share * (self.rates[other] - self.rates[one])

    def _bounds(self, row: int, neighbours: tuple[int, ...]) -> list[float]:
        """The neighbours' rates; at an end, the one neighbour's and where its slope leads."""
        bounds = [self.rates[at] for at in neighbours]
        further = neighbours[0] + (1 if neighbours[0] > row else -1)
        if len(neighbours) == 1 and 0 <= further < len(self.rates):
            bounds.append(self._along(row, neighbours[0], further, _STEEPER))
        return bounds

    def _allowed(self, row: int, neighbours: tuple[int, ...], may_be_steep: bool) -> float:
        apart = min(abs(self.times[row] - self.times[at]) for at in neighbours)
        bend = (_END if may_be_steep and len(neighbours) == 1 else _HUMP) * apart
        return max(self.scale * min(_BASE + bend + self.leeway[row], _MOST), _LEAST) + _NOISE

    def _far(self, row: int, neighbours: tuple[int, ...], may_be_steep: bool) -> Slip | None:
        rate = self.rates[row]
        bounds = self._bounds(row, neighbours) if rate or may_be_steep else [self.rates[at] for at in neighbours]
        gap, allowed = _outside(rate, bounds), self._allowed(row, neighbours, may_be_steep)
        if gap <= allowed:
            return None
        if not rate:
            return Slip(row, 0.0, neighbours)
        factors = (100.0, 0.01) if gap > allowed + self.scale * _SPIKE + self.leeway[row] else (100.0,)
        fitting = (factor for factor in factors if _BETTER * _outside(rate * factor, bounds) < gap - _NOISE)
        return next((Slip(row, factor, neighbours) for factor in fitting), None)

    def _too_fine(self, row: int, neighbours: tuple[int, ...], run: Sequence[int]) -> Slip | None:
        """Near zero a slip is not far out, but it shows in two decimals more than any rate outside its run has."""
        rate, expected = self.rates[row], self._along(row, neighbours[0], neighbours[-1])
        miss, others = abs(rate - expected), self.rates[: run[0]] + self.rates[run[-1] + 1 :]
        if miss <= _LEAST + _NOISE or abs(100 * rate - expected) >= miss - _NOISE or len(others) < 4:
            return None
        is_too_fine = _decimals(rate) >= max(_COARSEST, *map(_decimals, others)) + 2
        return Slip(row, 100.0, neighbours, True) if is_too_fine else None

    def alone(self, row: int) -> Slip | None:
        neighbours = self._neighbours(row, row)
        return self._far(row, neighbours, True) or self._too_fine(row, neighbours, [row])

    def in_runs(self) -> Iterator[Slip]:
        """Small rates side by side, as when a feed drops several. One beside the others' rates speaks for the run.

        Only at the short end do true rates lie flat near zero and then rise steeply, and not as a row of zeros.
        """
        for limit in (0.0, self.scale * SMALL):
            is_small = [abs(rate) <= limit for rate in self.rates]
            for small, group in groupby(range(len(is_small)), is_small.__getitem__):
                run = list(group)
                if not (small and 1 < len(run) < len(is_small)):
                    continue
                neighbours, may_be_steep = self._neighbours(run[0], run[-1]), bool(limit) and run[0] == 0
                for edge in (run[0] if at < run[0] else run[-1] for at in neighbours):
                    if slip := self._far(edge, neighbours, may_be_steep):
                        yield from (slip._replace(row=row) for row in run)
                    elif slip := self._too_fine(edge, neighbours, run):
                        yield slip


def suspected(rates: Sequence[float], scale: float = 1.0) -> list[int]:
    """The rows that are worth a closer look: those beside a large step, or a step to many times the size."""
    spike = scale * _SPIKE
    steps = [
        row
        for row, (one, other) in enumerate(pairwise(rates))
        if abs(one - other) > spike or 25 * abs(one) <= abs(other) or 25 * abs(other) <= abs(one)
    ]
    return sorted({row + side for row in steps for side in (0, 1)})


def find_slips(rates: Floats, years: Floats, leeway: Floats | float = 0.0, scale: float = 1.0) -> dict[int, Slip]:
    """The slips by row, among rates in the order of their `years` from today.

    `leeway` is how much further out each rate may truly lie, and `scale` their size beside that of swap rates.
    """
    suspects = suspected(rates.tolist(), scale)
    if not suspects:
        return {}
    series = _Series(rates, years, leeway, scale)
    found = (*series.in_runs(), *map(series.alone, suspects))
    return {slip.row: slip._replace(factor=slip.factor * bool(rates[slip.row])) for slip in found if slip}
