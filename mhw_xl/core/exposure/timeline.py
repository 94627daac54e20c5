"""The default dates of a profile, and the weights with which they stand for every day.

Ties are the rule here: an option's EPE is level until it expires, and a schedule's periods are alike. So each choice
allows for rounding noise, and takes the earliest of the days that are equally good.
"""

from itertools import pairwise

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, first_highest, sum_by
from mhw_xl.core.curves.curve import Curves

from .figures import Collateral
from .holdings import Holdings
from .profile import daily_discounts, end_of_exposure
from .standin import StandIn, stand_in

YEAR = 365
USUAL_DATES = 200
"""About how many default dates a netting set has."""

_CELLS = 120
_EARLY_GROWTH = 1 / 6
_LARGE_PAYMENT = 0.004
_PEAKS = 4
_MOST_ADDED, _EVEN_ENOUGH = 100, 5e-4


def _nearest(values: Floats) -> Ints:
    """Whole numbers. A half goes up, whichever side of it the last bits fall."""
    return np.floor(values + (0.5 + 1e-7)).astype(np.int64)


def _edges(held: Holdings, collateral: Collateral | None, end: int) -> Ints:
    """The first day of each cell, and `end`. Cells are short at first, and none straddles a large payment."""
    large = np.flatnonzero(held.payments > _LARGE_PAYMENT * held.payments.sum() + held.noise)
    breaks = np.unique(np.r_[1, large, large + (collateral.margin_period if collateral else 0), end].clip(1, end))
    days = np.arange(end + 1)
    count = np.append(0.0, 1 / (days[:-1] * _EARLY_GROWTH).clip(1, max(end / _CELLS, 1))).cumsum()
    cells = np.maximum(_nearest(np.diff(count[breaks])), 1)
    marks = [np.linspace(*span, number + 1) for span, number in zip(pairwise(count[breaks]), cells, strict=True)]
    return np.unique(_nearest(np.interp(np.concatenate([count[breaks], *marks]), count, days)))


def _highest(daily: Floats, noise: float) -> list[int]:
    """The days of the few highest local maxima. Of a level top, its first day."""
    steps = np.diff(daily, prepend=-np.inf, append=-np.inf)
    moves = np.flatnonzero(np.abs(steps) > noise)
    tops = moves[:-1][(steps[moves[:-1]] > 0) & (steps[moves[1:]] < 0)].tolist()
    return [tops.pop(first_highest(daily[tops], noise)) for _ in range(min(_PEAKS, len(tops)))]


def _evened(days: Ints, rough: StandIn, noise: float) -> Ints:
    """With a few more days, so that a plain sum over them, each standing for the days since the one before, gives the
    stand-in's own area. That is how a profile is usually added up, and a saw-tooth would mislead it."""
    every = np.arange(days[-1] + 1)
    curves = np.array([rough.epe, rough.ene])
    curves = np.vstack([curves, curves * every / days[-1]])  # weighted late too, as default need not be even
    areas = np.maximum(curves[:, 1:].sum(1, keepdims=True), 1e-3 * curves[:2].sum() + noise)
    curves /= areas
    for _ in range(_MOST_ADDED):
        following = days.searchsorted(every)
        misses = (curves[:, days[following]] - curves)[:, 1:].sum(1, keepdims=True)
        if np.abs(misses).max() < _EVEN_ENOUGH:
            break
        changes = (curves - curves[:, days[following]]) * (every - days[following - 1])
        best = first_highest(-np.linalg.norm(misses + changes, axis=0), noise / areas.min())
        if best in days:  # no further day helps
            break
        days = np.union1d(days, best)
    return days


class Timeline:
    """`days` are today, the middle of each cell, the days on which exposure is likely to peak, its end, and a few more.

    The cells depend on the contracts alone, so CVA moves smoothly with the market. `discounts` is for every day.
    """

    def __init__(self, held: Holdings, curves: Curves, collateral: Collateral | None) -> None:
        self.end = end_of_exposure(held, collateral)
        self.discounts = daily_discounts(curves, self.end)
        self.stand_in = stand_in(held, collateral, self.discounts)
        edges = _edges(held, collateral, self.end)
        middles = (edges[:-1] + edges[1:] - np.arange(len(edges) - 1) % 2) // 2
        peaks = _highest(self.stand_in.height, held.noise) + _highest(self.stand_in.epe[: YEAR + 1], held.noise)
        self.days = _evened(np.union1d(middles, [0, self.end, *peaks]), self.stand_in, held.noise)
        self.places: Ints = np.asarray(self.days.searchsorted(np.r_[0, middles.repeat(np.diff(edges)), self.end]))
        """For each day, the place in `days` of the one that stands for it."""

    def weights(self, daily: Floats, rough: Floats) -> Floats:
        """Weights on `days` that give Σ daily·exposure over every day.

        Each takes its cell's, and all are scaled by what that misses of the same sum over the `rough` exposure.
        """
        weights = sum_by(self.places, daily, len(self.days))
        exact, found = daily @ rough, weights @ rough[self.days]
        return weights * (np.clip(exact / found, 0.5, 2.0) if abs(found) > 1e-100 else 1.0)
