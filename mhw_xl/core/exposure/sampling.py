"""Draws of the states on some days up to one day, in that day's forward measure. They are the same every time."""

from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from mhw_xl.core.arrays import Floats, Ints
from mhw_xl.core.caching import cached

from .state_grid import SAME_STATE, StateGrid, correlations

SOBOL_DAYS = 16
_LEVELS = 2**18
"""The values that a coordinate can take. So few let its normal be looked up, and lose only 5e-6 of its variance."""
_BLOCK = 256


@cached(2)
def _sobol(paths: int) -> tuple[Ints, Floats]:
    """Each coordinate of the Sobol points falls once in each of `paths` equal cells.

    These are their cells, (coordinates, paths), and the normal at each level within a cell, (levels, cells).
    """
    from scipy.stats.qmc import Sobol  # slow to import

    cells = (Sobol(SOBOL_DAYS, scramble=False).random(paths).T * paths).astype(np.int64, order="C")
    return cells, ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS).reshape(paths, -1).T.copy()


def _sobol_normals(seed: int, count: int, paths: int) -> Floats:
    """(count, paths), under a digital shift. Its high bits reorder the cells, and its low bits pick the level."""
    cells, normals = _sobol(paths)
    high, low = np.divmod(np.random.default_rng(seed).integers(_LEVELS, size=count), len(normals))
    return np.array([normals[low[at]].take(cells[at] ^ high[at]) for at in range(count)])


@cached(8)
def _noise(block: int, paths: int) -> Floats:
    """Antithetic pseudo-random normals: (`_BLOCK`, paths)."""
    half = np.random.default_rng([block, paths]).standard_normal((_BLOCK, paths // 2), np.float32)
    return np.hstack([half, -half])


def _brownian_motion(times: Floats, paths: int) -> Floats:
    """W at increasing times, as (times, paths)."""
    steps, motion = np.sqrt(np.diff(times, prepend=0.0))[:, None], np.empty((len(times), paths))
    for first in range(0, len(times), _BLOCK):
        rows = slice(first, first + _BLOCK)
        np.multiply(_noise(first // _BLOCK, paths)[: len(steps[rows])], steps[rows], out=motion[rows])
    for before, after in pairwise(motion):  # several times quicker than cumsum down the columns
        after += before
    return motion


def _first_distinct(rows: Ints) -> Ints:
    """The first `SOBOL_DAYS` of these, each once."""
    return rows[np.sort(np.unique(rows, return_index=True)[1])][:SOBOL_DAYS]


def _bridge_order(rows: Ints) -> Ints:
    """The order of a Brownian bridge: the last, then the middle one, then the quarters, and so on."""
    rows = np.unique(rows)[::-1]
    from_last = np.arange(len(rows))
    stride = np.where(from_last, from_last & -from_last, len(rows))  # the largest power of 2 that divides it
    return rows[np.argsort(-stride, kind="stable")]


class StatePaths:
    """`days_by_rank` are lists of days in falling order of importance. The first is the exposure date alone.

    The leading days take Sobol normals ξ, under a digital shift that is seeded with that date. The rest are a Brownian
    bridge between those. Let L·Lᵀ be the leading states' correlations, and B the correlations of all states with
    them, times L⁻ᵀ. From pseudo-random states z̃ with the right law, of which z̃* are the leading ones,

        z = z̃ + B·(ξ − L⁻¹·z̃*)

    has that law too, and its leading states are L·ξ. Days between which V does not grow share a row.
    """

    def __init__(self, grid: StateGrid, days_by_rank: list[Floats | Ints], paths: int) -> None:
        from scipy.linalg.blas import dgemm  # slow to import

        self._grid, self._day = grid, int(days_by_rank[0][0])
        self._days: Floats = np.unique(np.concatenate(days_by_rank)).astype(float)
        ratios = grid.variance_ratios(self._days, self._day)
        has_moved = np.diff(ratios, prepend=0.0) > SAME_STATE * ratios
        ratios, self._row_of_day = ratios[has_moved], has_moved.cumsum() - 1
        leading = _first_distinct(np.concatenate([_bridge_order(self._rows(days)) for days in days_by_rank]))
        with_leading = correlations(ratios, ratios[leading])
        whitening = np.linalg.inv(np.linalg.cholesky(with_leading[leading] + 1e-11 * np.eye(len(leading))))
        regression, normals = with_leading @ whitening.T, _sobol_normals(self._day, len(leading), paths)
        if len(ratios) == len(leading):
            self._scales, self._motion = np.ones(len(ratios)), regression @ normals
            return
        # A state is W/√ratio, for a Brownian motion W in the variance ratio. W and the scales are kept apart, and the
        # sum is made in place, as no array of the date is larger.
        self._scales, self._motion = ratios**-0.5, _brownian_motion(ratios, paths)
        normals -= (whitening * self._scales[leading]) @ self._motion[leading]
        self._motion = dgemm(1.0, normals.T, regression.T / self._scales, 1.0, self._motion.T, overwrite_c=True).T

    def _rows(self, days: Floats | Ints) -> Ints:
        return self._row_of_day[self._days.searchsorted(days)]

    def _measure_shift(self, days: Floats | Ints, measure_day: Ints | int) -> Floats:
        """The mean of the days' states in the forward measure of `measure_day`. In the paths' own it is zero."""
        return self._grid.bond_loading(days, self._day) - self._grid.bond_loading(days, measure_day)

    def states(self, days: Floats | Ints, measure_day: Ints | int) -> Floats:
        """(days, paths), each centred as in the forward measure of `measure_day`, from its day to the exposure date."""
        rows = self._rows(days)
        states = self._motion[rows]
        states *= self._scales[rows, None]
        states -= self._measure_shift(days, measure_day)[:, None]
        return states

    def linear_combinations(self, slopes: Floats, days: Floats, measure_day: int) -> Floats:
        """`slopes @ states(days, measure_day)`, where most slopes are zero."""
        from scipy.sparse import csr_array  # slow to import

        flow, day = slopes.nonzero()
        starts, shape = flow.searchsorted(np.arange(len(slopes) + 1)), (len(slopes), len(self._motion))
        rows = self._rows(days)[day]
        sums = csr_array((slopes[flow, day] * self._scales[rows], rows, starts), shape) @ self._motion
        sums -= (slopes @ self._measure_shift(days, measure_day))[:, None]
        return np.asarray(sums)
