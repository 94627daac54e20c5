"""Valuation adjustments: sums of exposure over every day, with default independent of rates."""

from dataclasses import dataclass

import numpy as np

from mhw_xl.core.arrays import Floats
from mhw_xl.core.credit.hazard import Credit
from mhw_xl.core.dates.conventions import TIME_BASIS

from .profile import Profile
from .timeline import YEAR, Timeline


@dataclass(frozen=True)
class Adjustments:
    """Money. `fva` is the cost of funding less its benefit.

    For each trade group, `allocated_cva` is its part of CVA, and `decremental_cva` the change if it is removed.
    """

    cva: float
    dva: float
    fva: float
    cs01: float
    peak_pfe: float
    eepe: float
    allocated_cva: Floats
    decremental_cva: Floats


def _effective_epe(timeline: Timeline, profile: Profile) -> float:
    """The mean over the first year, or the life if that is shorter, of the highest EE so far."""
    daily_ee = profile.ee[timeline.representative]
    daily_ee[profile.days] = np.maximum(daily_ee[profile.days], profile.ee)
    return float(np.maximum.accumulate(daily_ee)[1 : YEAR + 1].mean())


def adjustments(
    timeline: Timeline, profile: Profile, today: int, counterparty: Credit, own: Credit | None, funding_spread: float
) -> Adjustments:
    """With S the counterparty's survival, S° one's own, and P the discount factor, summing over days d:

    CVA = (1 − R)·Σ (S(d − 1) − S(d))·EPE(d), and DVA likewise with S° and ENE
    FVA = Σ S(d − 1)·S°(d − 1)·(EPE(d) − ENE(d))·(exp(spread/365) − 1)·P(d − 1)/P(d)
    """
    dates, proxy = today + np.arange(timeline.end + 1), timeline.proxy

    def daily_losses(credit: Credit) -> Floats:
        """(1 − R) times each day's probability of default."""
        return (credit.recovery - 1) * np.diff(credit.survival(dates), prepend=1.0)

    cva_weights = timeline.weights(daily_losses(counterparty), proxy.epe)
    cva = cva_weights @ profile.epe
    widened_cva = timeline.weights(daily_losses(counterparty.widened()), proxy.epe) @ profile.epe
    dva = timeline.weights(daily_losses(own), proxy.ene) @ profile.ene if own else 0.0

    risky_discounts = counterparty.survival(dates) * (own.survival(dates) if own else 1.0) * timeline.discounts
    funding = np.append(0.0, risky_discounts[:-1] / timeline.discounts[1:]) * np.expm1(funding_spread / TIME_BASIS)
    funding_cost = timeline.weights(funding, proxy.epe) @ profile.epe
    funding_benefit = timeline.weights(funding, proxy.ene) @ profile.ene
    return Adjustments(
        cva=float(cva),
        dva=float(dva),
        fva=float(funding_cost - funding_benefit),
        cs01=float(widened_cva - cva),
        peak_pfe=profile.pfe.max(),
        eepe=_effective_epe(timeline, profile),
        allocated_cva=cva_weights @ profile.allocated_epe,
        decremental_cva=cva_weights @ profile.decremental_epe,
    )
