"""A netting set's exposure on some days."""

from dataclasses import dataclass

import numpy as np

from mhw_xl.core.arrays import Floats, Ints
from mhw_xl.core.curves.curve import Curves, ois_curve
from mhw_xl.core.errors import MhwError

from .collateral import Collateral
from .day_exposure import DayExposure
from .exercises import UnexpiredOptions
from .holdings import Holdings
from .integral import integrate
from .paths import simulate


@dataclass(frozen=True)
class Profile:
    """`epe` and `ene` are discounted, and `ee` and `pfe` are not.

    `allocated_epe` and `decremental_epe` are as in `DayExposure`, and are (days, trade groups).
    """

    days: Ints
    epe: Floats
    ene: Floats
    ee: Floats
    pfe: Floats
    allocated_epe: Floats
    decremental_epe: Floats


def end_of_exposure(holdings: Holdings, collateral: Collateral | None) -> int:
    """The first day with none: collateral stays out for a margin period after the last payment."""
    return holdings.last_day + (collateral.margin_period if collateral else 0)


def daily_discounts(curves: Curves, last_day: int) -> Floats:
    """Today's discount factor of each day from 0 to `last_day`."""
    return np.exp(ois_curve(curves).log_discount(curves.value_date + np.arange(last_day + 1)))


def profile(holdings: Holdings, curves: Curves, days: Ints, quantile: float, collateral: Collateral | None) -> Profile:
    """At the end of each of `days`, which are in order: what is paid on one has gone, and what expires is decided."""
    unexpired = UnexpiredOptions.at_last_expiry(holdings.grid, holdings.exercises)
    discounts = daily_discounts(curves, int(days[-1]))
    latest_first: list[DayExposure] = []
    for day in reversed(days.tolist()):
        unexpired = unexpired.rolled_back(day)
        if day >= end_of_exposure(holdings, collateral):
            exposure = DayExposure(0.0, 0.0, 0.0, *np.zeros((2, holdings.group_count)))
        elif collateral or len(holdings.exercises.past(day)):
            exposure = simulate(holdings, unexpired, day, quantile, collateral, discounts)
        else:
            exposure = integrate(holdings, unexpired, day, quantile)
        latest_first.append(exposure.reconciled(None if collateral else holdings.value_after(day)))
    epe, ene, pfe, allocated, decremental = (
        np.array([getattr(exposure, name) for exposure in reversed(latest_first)])
        for name in ("epe", "ene", "pfe", "allocated_epe", "decremental_epe")
    )
    if not np.isfinite([epe, ene, pfe]).all():
        raise MhwError("model: its exposure cannot be computed with these parameters. Check a and sigma.")
    return Profile(days, epe, ene, epe / discounts[days], pfe / discounts[days], allocated, decremental)
