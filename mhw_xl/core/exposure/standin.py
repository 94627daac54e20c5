"""A rough exposure that is cheap enough to know on every day. It says what happens between the dates of the real one.

The value is taken as normal, and an option as its delta. No figure of it is reported.
"""

from dataclasses import dataclass

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, sum_by
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.model.kernel import normal_density

from .figures import Collateral
from .holdings import Holdings
from .integral import positive_part
from .states import SAME_STATE

_STATES = np.linspace(-4, 4, 25)[:, None]
_MASS = normal_density(_STATES[:, 0]) / normal_density(_STATES).sum()


@dataclass(frozen=True)
class StandIn:
    """For each day from the value date: discounted EPE and ENE, and a figure that peaks where PFE does."""

    epe: Floats
    ene: Floats
    height: Floats


def _from_the_end(daily: Floats) -> Floats:
    return daily[::-1].cumsum()[::-1]


def stand_in(held: Holdings, collateral: Collateral | None, discounts: Floats) -> StandIn:
    """On the days of `discounts`, which go on to the last payment or further."""
    states, flows, days = held.states, held.expected, np.arange(len(discounts))
    fade = np.exp(-states.dynamics.a * (days - days[-1] / 2) / TIME_BASIS)

    def after(when: Ints, amounts: Floats) -> Floats:
        """For each day, the amounts whose day is later."""
        return np.append(_from_the_end(sum_by(when, amounts, len(days)))[1:], 0.0)

    def figures(epe: Floats, mean: Floats, deviation: Floats) -> StandIn:
        """Where trades offset each other, or collateral covers them, nothing but noise is left. That is no exposure."""
        epe, ene = (np.where(amounts > held.noise, amounts, 0.0) for amounts in (epe, epe - mean))
        return StandIn(epe, ene, (mean + 2 * deviation) / discounts)

    # The value's slope in the state comes from rates that are still to fix, from discounting, and from fixed rates.
    fixing = np.where(flows.is_overnight, (flows.start + flows.end) // 2, flows.fixing)
    span = states.decay(flows.end - fixing) - states.decay(flows.start - fixing)
    by_rate, value = flows.weight * flows.volatility_share(states) * span, after(flows.paid, flows.weight)
    by_bonds = states.ois_share * states.decay(1) * _from_the_end(value * fade)
    moving = states.deviation(days) * (after(fixing, by_rate * fade[fixing]) - by_bonds) / fade
    fixed = by_rate * states.deviation(fixing)
    unpaid = after(flows.paid, fixed)
    slope = moving + unpaid - after(fixing, fixed)
    if not collateral:
        return figures(positive_part(value, slope**2), value, np.abs(slope))

    called, threshold = np.maximum(days - collateral.margin_period, 0), collateral.threshold * discounts
    kept = (value[called] + slope[called] * _STATES).clip(-threshold, threshold)
    mean = kept + (value - value[called]) + (unpaid - unpaid[called]) * _STATES
    since_call = 1 - states.variance(called, days) / np.maximum(states.variance(days, days), 1e-200)
    variance = moving**2 * np.where(since_call > SAME_STATE, since_call, 0.0)
    epe, average = _MASS @ positive_part(mean, variance), _MASS @ mean
    return figures(epe, average, np.sqrt(_MASS @ (mean - average) ** 2 + variance))
