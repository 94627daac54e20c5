"""The default dates of a profile, and the weights with which they stand for every day.

The set's life is cut into *buckets* of days, and the middle day of each stands for it.

Ties are the rule here: an option's EPE is level until it expires, and a schedule's periods are alike. So each choice
allows for rounding noise, and takes the earliest of the days that are equally good.
"""

from itertools import pairwise

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, first_highest, sum_by
from mhw_xl.core.curves.curve import Curves

from .collateral import Collateral
from .holdings import Holdings
from .profile import daily_discounts, end_of_exposure
from .proxy import ProxyExposure, proxy_exposure

YEAR = 365
USUAL_DATES = 200
"""About how many default dates a netting set has."""

_BUCKETS = 120
_EARLY_GROWTH = 1 / 6
_LARGE_PAYMENT = 0.004
_PEAKS = 4
_MOST_ADDED, _AREA_TOLERANCE = 100, 5e-4


def _nearest(values: Floats) -> Ints:
    """Whole numbers. A half goes up, whichever side of it the last bits fall."""
    return np.floor(values + (0.5 + 1e-7)).astype(np.int64)


def _bucket_edges(holdings: Holdings, collateral: Collateral | None, end: int) -> Ints:
    """The first day of each bucket, and `end`. None straddles a large payment, or the end of its margin period.

    Around day t a bucket should be t/6 days long, but at least 1 and at most `end`/120. The sum of 1/length counts the
    buckets up to each day, and the edges are evenly spaced in that count between one break and the next.
    """
    large = np.flatnonzero(holdings.payment_sizes > _LARGE_PAYMENT * holdings.payment_sizes.sum() + holdings.noise)
    breaks = np.unique(np.r_[1, large, large + (collateral.margin_period if collateral else 0), end].clip(1, end))
    days = np.arange(end + 1)
    buckets_so_far = np.append(0.0, 1 / (days[:-1] * _EARLY_GROWTH).clip(1, max(end / _BUCKETS, 1))).cumsum()
    at_breaks = buckets_so_far[breaks]
    counts = np.maximum(_nearest(np.diff(at_breaks)), 1)
    between = [np.linspace(*span, count + 1) for span, count in zip(pairwise(at_breaks), counts, strict=True)]
    return np.unique(_nearest(np.interp(np.concatenate([at_breaks, *between]), buckets_so_far, days)))


def _peak_days(daily: Floats, noise: float) -> list[int]:
    """The days of the few highest local maxima. Of a level top, its first day."""
    steps = np.diff(daily, prepend=-np.inf, append=-np.inf)
    moves = np.flatnonzero(np.abs(steps) > noise)
    tops = moves[:-1][(steps[moves[:-1]] > 0) & (steps[moves[1:]] < 0)].tolist()
    return [tops.pop(first_highest(daily[tops], noise)) for _ in range(min(_PEAKS, len(tops)))]


def _with_balancing_days(days: Ints, proxy: ProxyExposure, noise: float) -> Ints:
    """With a few more days, so that Σ (tᵢ − tᵢ₋₁)·exposure(tᵢ) over them gives the proxy's own area.

    That is how a profile is usually added up, and a saw-tooth would mislead it. A new day t between tᵢ₋₁ and tᵢ
    changes the sum by (t − tᵢ₋₁)·(exposure(t) − exposure(tᵢ)). The day that leaves the least error is added each time.
    """
    all_days = np.arange(days[-1] + 1)
    profiles = np.array([proxy.epe, proxy.ene])
    profiles = np.vstack([profiles, profiles * all_days / days[-1]])  # weighted late too, as default need not be even
    areas = np.maximum(profiles[:, 1:].sum(1, keepdims=True), 1e-3 * profiles[:2].sum() + noise)
    profiles /= areas
    for _ in range(_MOST_ADDED):
        following = days.searchsorted(all_days)
        errors = (profiles[:, days[following]] - profiles)[:, 1:].sum(1, keepdims=True)
        if np.abs(errors).max() < _AREA_TOLERANCE:
            break
        if_added = (profiles - profiles[:, days[following]]) * (all_days - days[following - 1])
        best = first_highest(-np.linalg.norm(errors + if_added, axis=0), noise / areas.min())
        if best in days:  # no further day helps
            break
        days = np.union1d(days, best)
    return days


class Timeline:
    """`days` are today, each bucket's middle, the days on which exposure is likely to peak, its end, and a few more.

    The buckets depend on the contracts alone, so CVA moves smoothly with the market. `discounts` is for every day.
    """

    def __init__(self, holdings: Holdings, curves: Curves, collateral: Collateral | None) -> None:
        self.end = end_of_exposure(holdings, collateral)
        self.discounts = daily_discounts(curves, self.end)
        self.proxy = proxy_exposure(holdings, collateral, self.discounts)
        edges = _bucket_edges(holdings, collateral, self.end)
        middles = (edges[:-1] + edges[1:] - np.arange(len(edges) - 1) % 2) // 2
        peaks = _peak_days(self.proxy.pfe, holdings.noise) + _peak_days(self.proxy.epe[: YEAR + 1], holdings.noise)
        self.days = _with_balancing_days(np.union1d(middles, [0, self.end, *peaks]), self.proxy, holdings.noise)
        self.representative: Ints = np.asarray(
            self.days.searchsorted(np.r_[0, middles.repeat(np.diff(edges)), self.end])
        )
        """For each day, the index in `days` of the one that stands for it."""

    def weights(self, daily: Floats, proxy: Floats) -> Floats:
        """Weights on `days` that give Σ daily·exposure over every day.

        Each is the sum of `daily` over its bucket. The `proxy` is then a control variate: all are scaled so that they
        give its sum exactly, but by no more than a factor of 2.
        """
        weights = sum_by(self.representative, daily, len(self.days))
        exact, estimate = daily @ proxy, weights @ proxy[self.days]
        return weights * (np.clip(exact / estimate, 0.5, 2.0) if abs(estimate) > 1e-100 else 1.0)
