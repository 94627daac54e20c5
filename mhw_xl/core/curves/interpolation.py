"""Interpolation of log discount factors. Each scheme is linear in the nodes, so its weights are its Jacobian."""

from functools import cached_property
from typing import Literal, get_args

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, sum_by

Interpolation = Literal["log_linear", "linear_zero", "cubic"]
INTERPOLATIONS: tuple[Interpolation, ...] = get_args(Interpolation)

_SMALL_MATRIX = 20_000
"""Up to this many weights, one product with all of them is quicker than picking out those that are not 0."""


def _second_derivatives(nodes: Floats) -> Floats:
    """The matrix that takes node values to the second derivatives of their natural cubic spline."""
    from scipy.interpolate import CubicSpline  # slow to import

    return np.asarray(CubicSpline(nodes, np.eye(len(nodes)), bc_type="natural")(nodes, nu=2))


class NodeDates:
    """Node dates, the first being the value date, and the scheme between them."""

    def __init__(self, dates: Ints, scheme: Interpolation) -> None:
        self.dates = dates
        self.scheme = scheme
        self.days = (dates - dates[0]).astype(float)
        self.content = dates.tobytes() + scheme.encode()

    def __hash__(self) -> int:
        return hash(self.content)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NodeDates) and self.content == other.content

    @cached_property
    def curvature(self) -> Floats | None:
        """Not made until it is needed, as the dates of quotes that are about to be refused may be out of order."""
        return _second_derivatives(self.days) if self.scheme == "cubic" else None


class Stencil:
    """The weights of a grid's nodes at some dates. Past the last node the forward rate stays flat.

    A value is Σ weight·node + Σ bend·(the spline's second derivative) over the two nodes beside its date, so the
    nodes' numbers, the weights and the bends are each (2, dates). Time is in days.
    """

    def __init__(self, grid: NodeDates, dates: Ints) -> None:
        nodes, day = grid.days, dates - grid.dates[0]
        left = nodes[1:-1].searchsorted(day)
        before, after = nodes[left], nodes[left + 1]
        width = after - before
        share = (day - before) / width
        self._grid = grid
        self._nodes = np.array([left, left + 1])
        self._weights = np.array([1 - share, share])
        if grid.scheme == "log_linear":
            return
        beyond = np.maximum(day - after, 0)
        if grid.scheme == "linear_zero":
            inside = day - beyond
            later = np.array([inside * (1 - share) / np.maximum(before, 1), (inside * share + beyond) / after])
            self._weights = np.where(left > 0, later, self._weights)  # the zero rate is flat up to the first node
        else:
            clipped = self._weights.clip(0, 1)
            self._bends = (clipped**3 - clipped) * width**2 / 6
            self._bends[0] += beyond * width / 6

    @classmethod
    def between(cls, grid: NodeDates, starts: Ints, ends: Ints) -> "Stencil":
        """Of the value at each start less that at its end, which takes four nodes."""
        both, end = cls(grid, starts), cls(grid, ends)
        both._nodes = np.concatenate([both._nodes, end._nodes])
        both._weights = np.concatenate([both._weights, -end._weights])
        if grid.scheme == "cubic":
            both._bends = np.concatenate([both._bends, -end._bends])
        return both

    def apply(self, values: Floats) -> Floats:
        """The interpolated values."""
        terms = self._weights * values.take(self._nodes)
        if self._grid.curvature is not None:
            terms += self._bends * (self._grid.curvature @ values)[self._nodes]
        return np.add.reduce(terms)

    def pull_back(self, amounts: Floats, rows: Ints, row_count: int) -> Floats:
        """From derivatives in the interpolated values to derivatives in the nodes, summed by row: (rows, nodes)."""
        return self._gather(amounts, self._bins(rows), row_count)

    def _bins(self, rows: Ints) -> Ints:
        """Each weight's place in the flat (rows, nodes)."""
        return self._nodes + rows * len(self._grid.days)

    def _gather(self, amounts: Floats, bins: Ints, row_count: int) -> Floats:
        size = len(self._grid.days)
        slopes = sum_by(bins, self._weights * amounts, row_count * size).reshape(row_count, size)
        if self._grid.curvature is not None:
            slopes += sum_by(bins, self._bends * amounts, slopes.size).reshape(slopes.shape) @ self._grid.curvature
        return slopes


class KeptStencil:
    """A stencil made ready for many uses, with the row that each of its dates belongs to. The rows are in order."""

    def __init__(self, stencil: Stencil, rows: Ints) -> None:
        self._stencil, self._bins, self._row_count = stencil, stencil._bins(rows), int(rows[-1]) + 1
        count = len(rows)
        is_small = count * len(stencil._grid.days) <= _SMALL_MATRIX
        self._matrix = stencil.pull_back(np.ones(count), np.arange(count), count) if is_small else None

    def apply(self, values: Floats) -> Floats:
        return self._stencil.apply(values) if self._matrix is None else self._matrix.dot(values)

    def pull_back(self, amounts: Floats) -> Floats:
        return self._stencil._gather(amounts, self._bins, self._row_count)
