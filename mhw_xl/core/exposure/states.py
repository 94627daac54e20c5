"""Functions of one day's state, held as tables on a grid.

Days count from the value date. A day's state z is standard normal in that day's forward measure, and a table holds a
value times today's discount factor of that day. So a table's mean is a present value.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ive

from mhw_xl.core.arrays import Floats, Ints
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Dynamics, decay
from mhw_xl.core.model.kernel import normal_density

Days = Floats | Ints | int

SPACING = 0.025
LARGEST_LOADING = 6.0
SAME_STATE = 1e-12
"""Two days have one state if V gains less than this share between them, as it does where σ is zero."""
_TAIL = 8


def _stencil(grid: Floats, states: Floats, width: int) -> tuple[Ints, Floats]:
    """The places and Lagrange weights, both (width, states), of the nodes of an even grid around each state."""
    position = ((states - grid[0]) / (grid[1] - grid[0])).clip(0, len(grid) - 1)
    first = (position.astype(np.int64) - (width // 2 - 1)).clip(0, len(grid) - width)
    nodes = np.arange(width)[:, None]
    others = (nodes + np.arange(1, width)) % width
    weights = (position - first - nodes)[others].prod(1) / (nodes - others).prod(1, keepdims=True)
    return first + nodes, weights


def _interpolate(tables: Floats, grid: Floats, states: Floats, width: int) -> Floats:
    places, weights = _stencil(grid, states, width)
    return sum((tables[:, at] * weight for at, weight in zip(places, weights, strict=True)), np.zeros(1))


@lru_cache(maxsize=8)
def _grids(reach: int, nodes_per_unit: int) -> tuple[Floats, Floats, Floats]:
    """The grid, the few nodes that are enough for a smooth function, and the matrix from those to the grid."""
    grid = np.linspace(-reach, reach, round(2 * reach / SPACING) + 1)
    nodes = np.linspace(-reach, reach, 2 * reach * nodes_per_unit + 1)
    return grid, nodes, _interpolate(np.eye(len(nodes)), nodes, grid, 8)


def _bell(variance: float) -> Floats:
    """Weights on whole cells with this variance. A sampled density has too little when it is narrower than a cell."""
    steps = np.arange(-(width := math.ceil(7 * math.sqrt(variance)) + 3), width + 1)
    weights = ive(np.abs(steps), variance) if variance < 1 else np.exp(-0.5 * steps**2 / variance)
    return np.asarray(weights / weights.sum())


class States:
    """The model as exposure uses it, with a `grid` that is wide enough for cash flows up to `last_day`."""

    def __init__(self, dynamics: Dynamics, last_day: int) -> None:
        self.dynamics, self.ois_share = dynamics, 1 - dynamics.gamma
        days = np.linspace(0, last_day, 65)
        widest = (self.deviation(days) * self.decay(last_day - days)).max()
        if not widest < LARGEST_LOADING:
            raise MhwError("model: the volatility is too large for exposure this far out. Lower sigma or raise a.")
        self.grid, self.nodes, self._spread = _grids(_TAIL + round(widest), max(2, math.ceil(2.5 * widest)))
        self.mass = normal_density(self.grid) * SPACING

    def decay(self, days: Days) -> Floats:
        """H of a number of days, in years."""
        return decay(self.dynamics.a, np.asarray(days) / TIME_BASIS)

    def variance(self, days: Days, origin: Days) -> Floats:
        """V on some days, scaled so that loadings are measured from `origin`."""
        time = np.atleast_1d(days) / TIME_BASIS
        return self.dynamics.state(time, origin / TIME_BASIS + 0 * time).variance

    def deviation(self, days: Days) -> Floats:
        """√V on some days, with loadings measured from each."""
        return np.sqrt(self.variance(days, days))

    def clock(self, days: Days, day: int) -> Floats:
        """V on earlier days as a share of V on `day`. It is the square of their states' correlation."""
        variances = self.variance(np.append(days, day), day)
        return (variances[:-1] / max(variances[-1], 1e-200)).clip(1e-200, 1.0)

    def bond_loading(self, days: Days, paid: Days) -> Floats:
        """λ on some days of a payment. It is also how much higher z is in the forward measure of the earlier day."""
        return self.ois_share * self.decay(np.subtract(paid, days)) * self.deviation(days)

    def lognormal(self, loadings: Floats, states: Floats) -> Floats:
        """exp(−λz − λ²/2), as (loadings, states)."""
        return np.exp(-loadings[:, None] * (states + 0.5 * loadings[:, None]))

    def spread(self, values: Floats) -> Floats:
        """From smooth functions on `nodes` to tables."""
        return values @ self._spread

    def read(self, tables: Floats, states: Floats) -> Floats:
        """Tables (functions, grid) at some states, as (functions, states)."""
        position = ((states - self.grid[0]) / SPACING).clip(0, len(self.grid) - 1.000001)
        left = position.astype(np.int64)
        values = np.diff(tables).take(left, 1)
        values *= position - left
        values += tables.take(left, 1)
        return values

    def with_means(self, tables: Floats, means: Floats) -> Floats:
        """Tables that are nowhere negative, scaled to known means."""
        found = tables @ self.mass
        return tables * np.divide(means, found, out=np.ones(len(found)), where=found > 1e-100)[:, None]

    def carry(self, tables: Floats, later: int, day: int) -> Floats:
        """What is worth `tables`, nowhere negative, on a `later` day is worth this on `day`.

        With c the two states' correlation and κ the `bond_loading`, it is
        exp(−κz − κ²/2)·E[table(c·(z + κ) + √(1 − c²)·ξ)].
        """
        from scipy.ndimage import correlate1d  # slow to import

        share, shift = self.clock(day, later).item(), self.bond_loading(day, later)
        smoothed = correlate1d(tables, _bell((1 - share) / SPACING**2), mode="nearest")
        found = _interpolate(smoothed, self.grid, math.sqrt(share) * (self.grid + shift), 4)
        return self.with_means(np.maximum(found, 0) * self.lognormal(shift, self.grid), tables @ self.mass)


def correlations(down: Floats, across: Floats) -> Floats:
    """Of the states at two lists of readings of the clock, in any forward measure."""
    return np.sqrt(np.minimum.outer(down, across) / np.maximum.outer(down, across))
