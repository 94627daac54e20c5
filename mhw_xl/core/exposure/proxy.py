"""A proxy of the exposure, cheap enough to know on every day. It says what happens between the dates of the real one.

The value is taken as linear in one normal state, and an option as its expected flows, that is as its delta. The proxy
chooses dates and weights them; no figure of it is reported.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, sum_by
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.model.kernel import normal_density

from .collateral import Collateral
from .holdings import Holdings
from .integral import positive_part
from .state_grid import SAME_STATE

_STATES = np.linspace(-4, 4, 25)[:, None]
_PROBABILITIES = normal_density(_STATES[:, 0]) / normal_density(_STATES).sum()


@dataclass(frozen=True)
class ProxyExposure:
    """For each day from the value date: discounted EPE and ENE, and as `pfe` the undiscounted mean + 2 deviations."""

    epe: Floats
    ene: Floats
    pfe: Floats


class _LinearValue(NamedTuple):
    """The discounted value on each day t, as mean + slope·z.

    Take an expected flow of weight w, paid at p and fixed at f, with its `rate_factor` q and `rate_decay` D. Then

        mean          = Σ w                                                 over p > t
        market_slope  = √V(t)·(Σ w·q·D(t) − (1 − γ)·Σ w·H(p − t))           over f > t, and over p > t
        fixing_slope  = Σ w·q·D(f)·√V(f)                                    over p > t
        slope         = market_slope + the terms of fixing_slope that have f ≤ t

    So a past fixing's state is taken to be z itself. An overnight rate counts as fixed in the middle of its period.
    """

    mean: Floats
    slope: Floats
    market_slope: Floats
    fixing_slope: Floats


def _tail_sums(daily: Floats) -> Floats:
    """For each day, the sum from it to the end."""
    return daily[::-1].cumsum()[::-1]


def _linear_value(holdings: Holdings, days: Ints) -> _LinearValue:
    """One pass gives all days, as the dependence on t factors out of each sum:

    D(t) = D(f)·exp(−a(f − t))        H(p − t) = H(1 day)·Σ exp(−a(u − t)) over the days t ≤ u < p
    """
    grid, flows = holdings.grid, holdings.expected_flows
    fade = np.exp(-grid.dynamics.a * (days - days[-1] / 2) / TIME_BASIS)  # exp(−at), centred to stay in range

    def sum_after(when: Ints, amounts: Floats) -> Floats:
        """For each day, the sum of the amounts whose day is later."""
        return np.append(_tail_sums(sum_by(when, amounts, len(days)))[1:], 0.0)

    fixing = np.where(flows.is_overnight, (flows.start + flows.end) // 2, flows.fixing)
    decay_at_fixing = grid.decay(flows.end - fixing) - grid.decay(flows.start - fixing)
    rate_deltas = flows.weight * flows.rate_factor(grid) * decay_at_fixing
    mean = sum_after(flows.paid, flows.weight)
    discounting = grid.ois_share * grid.decay(1) * _tail_sums(mean * fade)
    market_slope = grid.deviation(days) * (sum_after(fixing, rate_deltas * fade[fixing]) - discounting) / fade
    slopes_at_fixing = rate_deltas * grid.deviation(fixing)
    fixing_slope = sum_after(flows.paid, slopes_at_fixing)
    slope = market_slope + fixing_slope - sum_after(fixing, slopes_at_fixing)
    return _LinearValue(mean, slope, market_slope, fixing_slope)


def _collateralised(
    holdings: Holdings, value: _LinearValue, collateral: Collateral, discounts: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each day's EPE, and its exposure's mean and deviation.

    Given the state z at the margin call c, and the discounted threshold K, the exposure on day t is normal:

        mean     = clip(mean(c) + slope(c)·z, −K, K) + mean(t) − mean(c) + (fixing_slope(t) − fixing_slope(c))·z
        variance = market_slope(t)²·(1 − V(c)/V(t))

    The first is what the call left uncovered, less what has been paid since. The second is the market's move since.
    """
    grid, days = holdings.grid, np.arange(len(discounts))
    call, threshold = np.maximum(days - collateral.margin_period, 0), collateral.threshold * discounts
    uncovered = (value.mean[call] + value.slope[call] * _STATES).clip(-threshold, threshold)
    means = uncovered + (value.mean - value.mean[call]) + (value.fixing_slope - value.fixing_slope[call]) * _STATES
    since_call = 1 - grid.variance(call, days) / np.maximum(grid.variance(days, days), 1e-200)
    variance = value.market_slope**2 * np.where(since_call > SAME_STATE, since_call, 0.0)
    epe, mean = _PROBABILITIES @ positive_part(means, variance), _PROBABILITIES @ means
    return epe, mean, np.sqrt(_PROBABILITIES @ (means - mean) ** 2 + variance)


def proxy_exposure(holdings: Holdings, collateral: Collateral | None, discounts: Floats) -> ProxyExposure:
    """On the days of `discounts`, which go on to the last payment or further."""
    value = _linear_value(holdings, np.arange(len(discounts)))
    if collateral:
        epe, mean, deviation = _collateralised(holdings, value, collateral, discounts)
    else:
        epe, mean, deviation = positive_part(value.mean, value.slope**2), value.mean, np.abs(value.slope)
    # Where trades offset each other, or collateral covers them, nothing but noise is left. That is no exposure.
    epe, ene = (np.where(amounts > holdings.noise, amounts, 0.0) for amounts in (epe, epe - mean))
    return ProxyExposure(epe, ene, (mean + 2 * deviation) / discounts)
