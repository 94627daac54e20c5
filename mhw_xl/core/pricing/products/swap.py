"""Fixed against a term or an overnight index, and the floor on its rate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mhw_xl.core.arrays import Floats
from mhw_xl.core.dates.schedule import Periods
from mhw_xl.core.errors import wording
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.core.model.kernel import PAYER
from mhw_xl.core.pricing.batch import Batch, KeyDates, Style
from mhw_xl.core.pricing.declaration import Exposure, Marking, Optionality, Part, Payment, Priced, Role, Vega
from mhw_xl.core.pricing.european import EuropeanOptions
from mhw_xl.core.pricing.legs import SWAP_TERMS, swap_periods, unpaid
from mhw_xl.core.pricing.product import PAYER_OR_RECEIVER, Dating, Refusal, Strike, register_product
from mhw_xl.core.pricing.trades import Trades
from mhw_xl.core.pricing.underlying import Underlying, Value


class Swap(Priced):
    pays_swap = True

    def refusals(self, trades: Trades) -> Iterator[Refusal]:
        if trades.floor is not None:
            overnight = trades.contracts.currency.overnight
            rows = ~np.isnan(trades.floor) & (trades.contracts.index == overnight.code)
            message = f"on {overnight.title} it may be daily or by period, and is not priced. Clear it."
            yield Refusal(rows, "floor", message)

    def riders(self, trades: Trades) -> Iterator[Part]:
        """The payer receives the floating rate, and so holds the floor on it."""
        if trades.floor is None:
            return
        if len(rows := np.flatnonzero((trades.contracts.product == self.code) & ~np.isnan(trades.floor))):
            swaps, count = trades[rows], len(rows)
            terms = {"strike": swaps.floor, "atm": np.zeros(count, bool), "sign": -np.ones(count), "spread": None}
            yield Part(swaps.as_product(SWAP_FLOOR, **terms), Role.RIDER, swaps.sign, rows)

    def periods(self, dates: KeyDates, style: Style) -> Periods:
        return unpaid(swap_periods(dates, style), style)

    def value(
        self, underlying: Underlying, strike: Floats, sign: Floats, dynamics: Dynamics, derivatives: bool
    ) -> Value:
        annuity, forward = underlying.par
        price = sign * annuity * (forward - strike)
        if not derivatives:
            return Value(price)
        signs = PAYER * underlying.periods.swaps.spread(sign)
        return underlying.through_weights(price, underlying.weights(strike), signs, None)


class SwapFloor(EuropeanOptions):
    def lacks_model(self) -> str:
        return f"floor: a floor is an option, and needs the model. {wording.get().give_model}."

    def batch(self, dates: KeyDates, style: Style) -> Batch:
        periods = unpaid(swap_periods(dates, style), style)
        floating = periods.keep(periods.end > periods.start)
        whole, kept = floating.whole or floating, floating.kept
        floorlets = replace(floating, fixed_accrual=floating.accrual, opened=None, whole=whole, kept=kept)
        return Batch(self, style, floorlets, dates.start, dates.expiry)


SWAP = register_product(
    Swap(
        code=0,
        names="swap irs interest_rate_swap",
        sides=PAYER_OR_RECEIVER,
        terms=frozenset({*SWAP_TERMS, "spread", "floor", "amortisation", "annuity", "overnight"}),
        dating=Dating.FROM_SPOT,
        strike=Strike.RATE,
        optionality=Optionality.NONE,
        payment=Payment.AT_END,
        marking=Marking.MODEL,
        vega=Vega.NONE,
        exposure=Exposure.CASH_FLOWS,
        exercised_into=None,
        cash_flows_of="",
    )
)


SWAP_FLOOR = register_product(
    SwapFloor(
        code=11,
        names="",
        sides={},
        terms=frozenset(),
        dating=Dating.FROM_SPOT,
        strike=Strike.ANY_RATE,
        optionality=Optionality.EACH_PERIOD,
        payment=Payment.AT_END,
        marking=Marking.CAPLET_VOLS,
        vega=Vega.OPTION,
        exposure=Exposure.RIGHTS_TO_SWAP,
        exercised_into=None,
        cash_flows_of="the floor's underlying",
    )
)
