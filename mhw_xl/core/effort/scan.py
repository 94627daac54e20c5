"""The seconds spent scanning for exercise boundaries, which replaces Newton's method at extreme parameters."""

import math

import numpy as np

from mhw_xl.core.arrays import Floats, Mask
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.model.dynamics import Dynamics, decay
from mhw_xl.core.model.exercise_boundary import SCAN, TAME
from mhw_xl.core.model.kernel import LARGEST_LOADING

from .sizes import SAMPLE, Sizes

_A_SCAN, _A_PERIOD_AT_A_POINT = 5e-4, 7e-8  # seconds
_POINTS_TO_A_UNIT = 1 / np.diff(SCAN).min()


def _is_unproved(bond_loading: Floats, gamma: float) -> Mask:
    """Whether the proof that a swap has only one boundary fails: a fit to where it does on long swaptions."""
    return bond_loading * math.pow(gamma, 0.2) > 3 * math.sqrt(1 - gamma)


def scan_seconds(sizes: Sizes, dynamics: Dynamics) -> float:
    """Of one pricing. A right whose loadings are large is scanned on points around each of them."""
    sizes = sizes[(sizes.rights > 0) & (sizes.periods > 0)]
    start, end = sizes.start / TIME_BASIS, sizes.end / TIME_BASIS
    times, period = start + (end - start) * SAMPLE * (sizes.rights > sizes.parts), (end - start) / sizes.periods
    length = np.where(sizes.is_swaption, end - times, period)
    deviation = dynamics.state(times.ravel(), times.ravel()).deviation.reshape(times.shape)
    last_end, last_start = decay(dynamics.a, length), decay(dynamics.a, length - period)
    bond_loading = deviation * (1 - dynamics.gamma) * last_end
    loading = np.maximum(bond_loading, deviation * np.abs(last_start - dynamics.gamma * last_end))
    periods = length / period
    points = np.minimum(len(SCAN) + _POINTS_TO_A_UNIT * loading, len(SCAN) * periods)
    is_unproved = sizes.is_swaption & _is_unproved(bond_loading, dynamics.gamma)
    is_scanned = (is_unproved | (loading >= TAME)) & (loading < LARGEST_LOADING)
    return float(np.where(is_scanned, _A_SCAN + _A_PERIOD_AT_A_POINT * periods * points, 0.0).mean(0) @ sizes.rights)
