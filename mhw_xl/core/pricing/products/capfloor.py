"""Caps and floors, which are sums of one-period swaptions."""

import numpy as np

from mhw_xl.core.arrays import Mask
from mhw_xl.core.dates.schedule import Rolls
from mhw_xl.core.pricing.batch import Batch, KeyDates, Style, Verdicts
from mhw_xl.core.pricing.declaration import Exposure, Marking, Optionality, Payment, Vega
from mhw_xl.core.pricing.european import EuropeanOptions
from mhw_xl.core.pricing.legs import unpaid
from mhw_xl.core.pricing.product import Dating, Strike, register_product


def _is_from_spot(dates: KeyDates) -> Mask:
    """By the contract's words: a date that happens to be spot today was not, yesterday."""
    start = dates.contracts.start
    return (start.date == 0) & (start.months == 0) & (start.days == 0)


class CapFloor(EuropeanOptions):
    def vet(self, dates: KeyDates, style: Style, verdicts: Verdicts) -> None:
        super().vet(dates, style, verdicts)
        months = style.floating.period_months
        is_single = Rolls(style.calendar, dates.start, dates.end, dates.roll_day, months, style.stub).counts == 1
        verdicts.fault(
            is_single & _is_from_spot(dates),
            "tenor: a cap from spot leaves out its first period, so none is left. Lengthen it.",
        )

    def batch(self, dates: KeyDates, style: Style) -> Batch:
        periods = self.periods(dates, style)
        is_held = np.ones(len(periods.end), bool)
        is_held[periods.swaps.first] = ~_is_from_spot(dates)
        caplets = unpaid(periods.keep(is_held).alone(), style)
        return Batch(self, style, caplets, dates.start, dates.expiry)


CAP_FLOOR = register_product(
    CapFloor(
        code=4,
        names="capfloor cap floor",
        sides={"cap": 1.0, "floor": -1.0},
        terms=frozenset({"roll", "stub", "amortisation", "straddle"}),
        dating=Dating.FROM_SPOT,
        strike=Strike.ANY_RATE,
        optionality=Optionality.EACH_PERIOD,
        payment=Payment.AT_END,
        marking=Marking.CAPLET_VOLS,
        vega=Vega.OPTION,
        exposure=Exposure.RIGHTS_TO_SWAP,
        exercised_into=None,
        cash_flows_of="the cap's or floor's underlying",
    )
)
