"""Draws of the states on some days up to one day, in that day's forward measure. They are the same every time."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from mhw_xl.core.arrays import Floats, Ints

from .states import SAME_STATE, States, correlations

SOBOL_DAYS = 16
_BITS = 30
_BLOCK = 256


@lru_cache(maxsize=2)
def _sobol(paths: int) -> Ints:
    from scipy.stats.qmc import Sobol  # slow to import

    return (Sobol(SOBOL_DAYS, scramble=False).random(paths).T * 2**_BITS).astype(np.int64, order="C")


@lru_cache(maxsize=8)
def _noise(block: int, paths: int) -> Floats:
    half = np.random.default_rng([block, paths]).standard_normal((_BLOCK, paths // 2), np.float32)
    return np.hstack([half, -half])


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
        self._states, self._day = states, int(groups[0][0])
        self._days: Floats = np.unique(np.concatenate(groups)).astype(float)
        clock = states.clock(self._days, self._day)
        has_moved = np.diff(clock, prepend=0.0) > SAME_STATE * clock
        clock, self._places = clock[has_moved], has_moved.cumsum() - 1
        keys = _leading(np.concatenate([_coarse_first(self._place(days)) for days in groups]))
        shift = np.random.default_rng(self._day).integers(2**_BITS, size=(SOBOL_DAYS, 1))
        points = ndtri(((_sobol(paths)[: len(keys)] ^ shift[: len(keys)]) + 0.5) / 2**_BITS)
        joint = correlations(clock, clock[keys])
        inverse = np.linalg.inv(np.linalg.cholesky(joint[keys] + 1e-11 * np.eye(len(keys))))
        if len(clock) == len(keys):
            self._values = (joint @ inverse.T) @ points
            return
        self._values = np.empty((len(clock), paths))
        steps, walk = np.sqrt(np.diff(clock, prepend=0.0)), np.zeros(paths)
        for at, (step, scale) in enumerate(zip(steps, clock**-0.5, strict=True)):
            walk += _noise(at // _BLOCK, paths)[at % _BLOCK] * step
            np.multiply(walk, scale, out=self._values[at])
        self._values += (joint @ inverse.T) @ (points - inverse @ self._values[keys])

    def _place(self, days: Floats | Ints) -> Ints:
        return self._places[self._days.searchsorted(days)]

    def _shift(self, days: Floats | Ints, later: Ints | int) -> Floats:
        return self._states.bond_loading(days, self._day) - self._states.bond_loading(days, later)

    def seen_from(self, days: Floats | Ints, later: Ints | int) -> Floats:
        """The states (days, paths), each centred as in the forward measure of a `later` day, up to the sample's own."""
        return self._values[self._place(days)] - self._shift(days, later)[:, None]

    def combined(self, slopes: Floats, days: Floats, later: int) -> Floats:
        """`slopes @ seen_from(days, later)`, where most slopes are zero."""
        from scipy.sparse import csr_array  # slow to import

        rows, columns = slopes.nonzero()
        starts, shape = rows.searchsorted(np.arange(len(slopes) + 1)), (len(slopes), len(self._values))
        sums = csr_array((slopes[rows, columns], self._place(days)[columns], starts), shape) @ self._values
        sums -= (slopes @ self._shift(days, later))[:, None]
        return np.asarray(sums)
