"""Draws of the states on some days up to one day, in that day's forward measure. They are the same every time."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from mhw_xl.core.arrays import Floats, Ints

from .states import SAME_STATE, States, correlations

SOBOL_DAYS = 16
_PLACES = 2**18
"""The values that a coordinate can take. So few let its normal be looked up, and lose only 5e-6 of its variance."""
_BLOCK = 256


@lru_cache(maxsize=2)
def _sobol(paths: int) -> tuple[Ints, Floats]:
    """Each coordinate of the Sobol points falls once in each of `paths` equal cells. These are their cells,
    (coordinates, paths); and the normal at each place within a cell, (places, cells)."""
    from scipy.stats.qmc import Sobol  # slow to import

    cells = (Sobol(SOBOL_DAYS, scramble=False).random(paths).T * paths).astype(np.int64, order="C")
    return cells, ndtri((np.arange(_PLACES) + 0.5) / _PLACES).reshape(paths, -1).T.copy()


def _sobol_normals(seed: int, count: int, paths: int) -> Floats:
    """(count, paths), under a digital shift. Its high bits reorder the cells, and its low bits pick the place."""
    cells, normals = _sobol(paths)
    high, low = np.divmod(np.random.default_rng(seed).integers(_PLACES, size=count), len(normals))
    return np.array([normals[low[at]].take(cells[at] ^ high[at]) for at in range(count)])


@lru_cache(maxsize=8)
def _noise(block: int, paths: int) -> Floats:
    half = np.random.default_rng([block, paths]).standard_normal((_BLOCK, paths // 2), np.float32)
    return np.hstack([half, -half])


def _brownian_motion(clock: Floats, paths: int) -> Floats:
    """(readings of the clock, paths)."""
    steps, motion = np.sqrt(np.diff(clock, prepend=0.0))[:, None], np.empty((len(clock), paths))
    for first in range(0, len(clock), _BLOCK):
        rows = slice(first, first + _BLOCK)
        np.multiply(_noise(first // _BLOCK, paths)[: len(steps[rows])], steps[rows], out=motion[rows])
    for before, after in pairwise(motion):  # several times quicker than cumsum down the columns
        after += before
    return motion


def _leading(places: Ints) -> Ints:
    """The first few of these, each once."""
    return places[np.sort(np.unique(places, return_index=True)[1])][:SOBOL_DAYS]


def _coarse_first(places: Ints) -> Ints:
    """The last, then the middle one, then the quarters, and so on."""
    places = np.unique(places)[::-1]
    counts = np.arange(len(places))
    return places[np.argsort(-np.where(counts, counts & -counts, len(places)), kind="stable")]


class Sample:
    """`groups` are days in falling order of importance, and the first is the day itself.

    The leading days take Sobol points, under a digital shift that is seeded with the day. The rest are a Brownian
    bridge between those, from pseudo-random numbers with a fixed seed.
    """

    def __init__(self, states: States, groups: list[Floats | Ints], paths: int) -> None:
        from scipy.linalg.blas import dgemm  # slow to import

        self._states, self._day = states, int(groups[0][0])
        self._days: Floats = np.unique(np.concatenate(groups)).astype(float)
        clock = states.clock(self._days, self._day)
        has_moved = np.diff(clock, prepend=0.0) > SAME_STATE * clock
        clock, self._places = clock[has_moved], has_moved.cumsum() - 1
        keys = _leading(np.concatenate([_coarse_first(self._place(days)) for days in groups]))
        joint = correlations(clock, clock[keys])
        inverse = np.linalg.inv(np.linalg.cholesky(joint[keys] + 1e-11 * np.eye(len(keys))))
        loadings, points = joint @ inverse.T, _sobol_normals(self._day, len(keys), paths)
        if len(clock) == len(keys):
            self._scales, self._values = np.ones(len(clock)), loadings @ points
            return
        # A state is a Brownian motion W over √clock. Any W is pinned to the Sobol points by adding its regression on
        # what it misses of them. The sum is made in place, as no array of the date is larger.
        self._scales, self._values = clock**-0.5, _brownian_motion(clock, paths)
        points -= (inverse * self._scales[keys]) @ self._values[keys]
        self._values = dgemm(1.0, points.T, loadings.T / self._scales, 1.0, self._values.T, overwrite_c=True).T

    def _place(self, days: Floats | Ints) -> Ints:
        return self._places[self._days.searchsorted(days)]

    def _shift(self, days: Floats | Ints, later: Ints | int) -> Floats:
        return self._states.bond_loading(days, self._day) - self._states.bond_loading(days, later)

    def seen_from(self, days: Floats | Ints, later: Ints | int) -> Floats:
        """The states (days, paths), each centred as in the forward measure of a `later` day, up to the sample's own."""
        places = self._place(days)
        states = self._values[places]
        states *= self._scales[places, None]
        states -= self._shift(days, later)[:, None]
        return states

    def combined(self, slopes: Floats, days: Floats, later: int) -> Floats:
        """`slopes @ seen_from(days, later)`, where most slopes are zero."""
        from scipy.sparse import csr_array  # slow to import

        rows, columns = slopes.nonzero()
        starts, shape = rows.searchsorted(np.arange(len(slopes) + 1)), (len(slopes), len(self._values))
        places = self._place(days)[columns]
        sums = csr_array((slopes[rows, columns] * self._scales[places], places, starts), shape) @ self._values
        sums -= (slopes @ self._shift(days, later))[:, None]
        return np.asarray(sums)
