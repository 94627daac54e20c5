"""The seconds that Bermudans' lattices take. Their grids grow with σ, and as a falls below zero."""

import numpy as np

from mhw_xl.core.arrays import Floats
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.model.dynamics import Dynamics, decay
from mhw_xl.core.model.lattice import DENSITY, LEVEL, REACH, WIDEST

from .sizes import SAMPLE, Sizes

# Seconds: on each exercise date; for each period at each point of its grid; and for each link to the next grid.
_A_DATE, _A_PERIOD, _A_LINK = 1.1e-4, 1.4e-8, 6e-9


def _work(sizes: Sizes, dynamics: Dynamics) -> Floats:
    """Periods at points, and links, on an average date: (2, trades). Both are 0 where the lattice gives up.

    It follows the lattice's own rule for a grid, with every length in deviations of that date's state.
    """
    start, end = sizes.start / TIME_BASIS, sizes.end / TIME_BASIS
    times, gap = start + (end - start) * SAMPLE, (end - start) * sizes.parts / sizes.rights
    origins = np.broadcast_to(end, times.shape).ravel()
    now, then = (dynamics.state(at.ravel(), origins).variance.reshape(times.shape) for at in (times, times + gap))
    gain = (then - now) / np.maximum(now, 1e-200)
    step = np.sqrt(gain.clip(LEVEL, 1.0))
    slope, next_slope = (-decay(dynamics.a, at - end) * np.sqrt(now) for at in (times, times + gap))
    tilt = slope - dynamics.gamma * next_slope
    spacing = np.minimum(step, 0.5 / np.maximum(tilt, 1.0)) / DENSITY / np.maximum(1.0, 15 * slope) ** 0.125
    points = (tilt + 2 * REACH) / spacing * np.minimum(gain / LEVEL, 1.0)  # dates that gain less share a grid
    links = points * 2 * (REACH + tilt * step) * step / spacing
    return np.where((tilt < WIDEST).all(0), [points * sizes.periods * (1 - SAMPLE), links], 0.0).mean(1)


def lattice_seconds(sizes: Sizes, dynamics: Dynamics) -> float:
    """Of one pricing of the Bermudans among these trades."""
    sizes = sizes[sizes.is_bermudan & (sizes.rights > 0)]
    periods, links = _work(sizes, dynamics)
    return float(sizes.rights @ (_A_DATE + _A_PERIOD * periods + _A_LINK * links))
