"""Swaptions settled in cash at the par yield: one integral over the state, from the kernel's exercise boundary."""

import numpy as np

from mhw_xl.core.arrays import Floats, Mask
from mhw_xl.core.caching import cached
from mhw_xl.core.dates.schedule import Rolls
from mhw_xl.core.model import kernel
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.core.model.exercise_boundary import REACH, all_roots, boundary
from mhw_xl.core.pricing.batch import KeyDates, Style, Verdicts
from mhw_xl.core.pricing.declaration import Exposure, Marking, Optionality, Payment, Vega
from mhw_xl.core.pricing.european import Loadings
from mhw_xl.core.pricing.legs import SWAP_TERMS
from mhw_xl.core.pricing.product import PAYER_OR_RECEIVER, Dating, Strike, register_product
from mhw_xl.core.pricing.underlying import Underlying, Value

from .swaption import Swaption

_TAIL = 8.0
_LARGEST_LOADING = 5.0


@cached(1)
def _legendre() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(64)
    return (nodes[:, None] + 1) / 2, weights[:, None] / 2


def cash_annuity(rate: Floats, underlying: Underlying) -> tuple[Floats, Floats]:
    """Σ (1 + rate/m)^(−j)/m over each swap's fixed periods, m a year, and its derivative; NaN from −100% down."""
    periods, step = underlying.periods, underlying.batch.style.fixed_months / 12
    count, rate = periods.swaps.sum((periods.fixed_accrual > 0).astype(float)), rate * step
    with np.errstate(all="ignore"):
        log_last = -count * np.log1p(rate)
        annuity = np.where(rate == 0, count, -np.expm1(log_last) / rate)
        slope = (count * np.exp(log_last) / (1 + rate) - annuity) / rate
    slope = np.where(np.abs(rate) < 1e-6, count * (count + 1) * (rate * (count + 2) / 3 - 0.5), slope)
    return step * annuity, step**2 * slope


def _integral(underlying: Underlying, strike: Floats, sign: Floats, dynamics: Dynamics, derivatives: bool) -> Value:
    """P(start)·∫ φ(z)·(±(S(z) − K))⁺·A(S(z)) dz, with S the swap rate and A the cash annuity.

    Arrays over the state are (64 Gauss-Legendre nodes, trades) or (64, periods). NaN where the swap rate can come near
    −100%, at which the payoff has a pole, or where the quadrature would not hold.
    """
    swaps, loadings = underlying.periods.swaps, Loadings(underlying.batch, dynamics)
    bond, coupon = loadings.values
    with np.errstate(all="ignore"):
        weights = underlying.weights(strike)
        root, proved = boundary(weights, loadings.values, swaps, underlying.batch.is_in_order)
        widest = np.maximum.reduceat(np.abs(loadings.values).max(0), swaps.first)
        for one in np.flatnonzero(~proved & (widest < _LARGEST_LOADING)).tolist():
            roots, bonds_lead = all_roots(weights[:, swaps.span(one)], loadings.values[:, swaps.span(one)])
            roots = [state for state in roots if abs(state) < _TAIL + 2 * widest[one]]
            proved[one] = len(roots) == 0 or (len(roots) == 1 and bonds_lead)
            root[one] = roots[0] if roots else np.copysign(REACH, strike[one] - underlying.par[1][one])
        # In sign·z the option is exercised above the root. The cash annuity tilts a receiver's mass outwards.
        low = np.maximum(sign * root, -_TAIL)
        high = np.maximum(np.hypot(np.maximum(low, 0), _TAIL), _TAIL + widest * (sign < 0))
        nodes, shares = _legendre()
        state = sign * (low + (high - low) * nodes)
        mass = (high - low) * shares * kernel.normal_density(state) * underlying.start_discount
        mass *= np.where(proved & (widest < _LARGEST_LOADING), 1.0, np.nan)

        states = swaps.spread(state)
        bonds = underlying.discount * np.exp(-bond * (states + bond / 2))
        coupons = weights[1] * np.exp(-coupon * (states + coupon / 2))
        annuity = swaps.sum(underlying.periods.fixed_accrual * bonds)
        rate = swaps.sum(coupons - bonds) / annuity
        cash, cash_slope = cash_annuity(rate, underlying)
        mass = np.where(mass < 1e-100, 0.0, mass * sign)
        cash, cash_slope = np.where(mass == 0, 0.0, cash), np.where(mass == 0, 0.0, cash_slope)
        terms = mass * (rate - strike) * cash
        # Near its pole the cash annuity can outgrow the density, and the integral then depends on where it is cut.
        price = np.where(np.abs(terms[-1]) < 1e-9 * shares[-1] * (high - low), np.maximum(terms.sum(0), 0.0), np.nan)
        if not derivatives:
            return Value(price)
        by_rate = swaps.spread(mass * (cash + (rate - strike) * cash_slope) / annuity)
        by_coupon = by_rate * coupons
        by_bond = -by_rate * bonds * (1 + swaps.spread(rate) * underlying.periods.fixed_accrual)
        by_loadings = -np.array([(by_bond * (states + bond)).sum(0), (by_coupon * (states + coupon)).sum(0)])
    d_growth, d_model = by_coupon.sum(0), loadings.model_gradient(by_loadings)
    return Value(price, by_bond.sum(0) + d_growth, d_growth, d_model, -(mass * cash).sum(0), price)


class ParYieldSwaption(Swaption):
    pays_swap = True
    seconds_a_period = 2.4e-6
    batch_periods = Swaption.batch_periods // 16
    unpriceable = (
        "model: the swap rate can come near -100%, where the cash annuity has no value. Lower sigma or raise a."
    )

    def vet(self, dates: KeyDates, style: Style, verdicts: Verdicts) -> None:
        super().vet(dates, style, verdicts)
        fixed = Rolls(style.calendar, dates.start, dates.end, dates.roll_day, style.fixed_months)
        unit = "years" if style.fixed_months == 12 else "fixed periods"
        verdicts.fault(
            fixed.date(fixed.counts) != dates.start,
            f"tenor: par-yield settlement needs whole {unit}, not {{start}} to {{end}}.",
        )

    def _is_in_cash(self, dates: KeyDates) -> Mask:
        return np.ones(len(dates.end), bool)

    def value(
        self, underlying: Underlying, strike: Floats, sign: Floats, dynamics: Dynamics, derivatives: bool
    ) -> Value:
        return _integral(underlying, strike, sign, dynamics, derivatives)


PAR_YIELD = register_product(
    ParYieldSwaption(
        code=2,
        names="swaption_par_yield par_yield",
        sides=PAYER_OR_RECEIVER,
        terms=frozenset({*SWAP_TERMS, "notice", "exercised", "straddle"}),
        dating=Dating.FROM_EXPIRY,
        strike=Strike.RATE,
        optionality=Optionality.EUROPEAN,
        payment=Payment.CASH_ANNUITY,
        marking=Marking.OWN_FIT,
        vega=Vega.OPTION,
        exposure=Exposure.RIGHTS_TO_SWAP,
        exercised_into=None,
        cash_flows_of="the swaption's underlying",
    )
)
