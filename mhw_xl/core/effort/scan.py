"""The seconds spent scanning for exercise boundaries, which replaces Newton's method at extreme parameters."""

import numpy as np

from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.model.dynamics import Dynamics, decay
from mhw_xl.core.model.exercise_boundary import SCAN, TAME
from mhw_xl.core.model.kernel import LARGEST_LOADING

from .sizes import SAMPLE, Sizes

_A_SCAN, _A_PERIOD_AT_A_POINT = 5e-4, 7e-8  # seconds
_POINTS_TO_A_UNIT = 1 / np.diff(SCAN).min()
_UNPROVED = 2.5
"""With γ between 0 and 1, a swap's boundary is seldom proved to be the only one beyond this loading."""


def scan_seconds(sizes: Sizes, dynamics: Dynamics) -> float:
    """Of one pricing. A right whose loadings are large is scanned on points around each of them."""
    sizes = sizes[(sizes.rights > 0) & (sizes.periods > 0)]
    start, end = sizes.start / TIME_BASIS, sizes.end / TIME_BASIS
    times, period = start + (end - start) * SAMPLE * (sizes.rights > sizes.parts), (end - start) / sizes.periods
    length = np.where(sizes.is_swaption, end - times, period)
    deviation = dynamics.state(times.ravel(), times.ravel()).deviation.reshape(times.shape)
    last_end, last_start = decay(dynamics.a, length), decay(dynamics.a, length - period)
    loading = deviation * np.maximum((1 - dynamics.gamma) * last_end, np.abs(last_start - dynamics.gamma * last_end))
    periods = length / period
    points = np.minimum(len(SCAN) + _POINTS_TO_A_UNIT * loading, len(SCAN) * periods)
    least = np.where(sizes.is_swaption & (0 < dynamics.gamma < 1), _UNPROVED, TAME)
    is_scanned = (loading >= least) & (loading < LARGEST_LOADING)
    return float(np.where(is_scanned, _A_SCAN + _A_PERIOD_AT_A_POINT * periods * points, 0.0).mean(0) @ sizes.rights)
