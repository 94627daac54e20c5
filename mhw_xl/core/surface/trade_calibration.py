"""Options that the market does not quote: the model, with a σ for each trade calibrated to standard swaptions.

Each exercise date has a *calibration swaption*: the standard one with that expiry, as far from the money, and of the
same length or, if the trade amortises, of its average life. For a given a and γ that swaption's price depends only on
u, the state's deviation at its expiry as seen from its start, so each u is one root.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mhw_xl.core.arrays import BP, Floats, Ints, Mask, Segments, first_highest, sum_by
from mhw_xl.core.curves.curve import node_count
from mhw_xl.core.dates.serials import iso, years
from mhw_xl.core.dates.terms import SPOT, Terms
from mhw_xl.core.model.dynamics import NO_BREAKS, SIGMA, Dynamics, State, decay
from mhw_xl.core.model.kernel import PAYER
from mhw_xl.core.pricing.european import european
from mhw_xl.core.pricing.position import NO_VOLATILITY, Position, node_gradient
from mhw_xl.core.pricing.positions import positions
from mhw_xl.core.pricing.products import bermudan
from mhw_xl.core.pricing.products.swaption import SWAPTION
from mhw_xl.core.pricing.trades import Contracts, Remarks, Trades
from mhw_xl.core.pricing.underlying import Value
from mhw_xl.core.vols.formulas import QuotedVols

from .surface import VolSurface
from .swaptions import market_value, swaption_vols

_BY_DEVIATION = SIGMA.start  # the row of a gradient that is in u, after those in a and γ
_NEGLIGIBLE = 1e-25  # a price, per unit of notional, that says nothing of u
_LEAST_REPORTED_ERROR = 0.005 * BP


class _CalibratedState(State):
    """For an origin `wait` years after that of u, √V = u·exp(−a·wait). Gradients are in (a, γ, u)."""

    def __init__(self, a: float, deviation: Floats, wait: Floats) -> None:
        self._wait, self._fade = wait, np.exp(-a * wait)
        self.deviation = deviation * self._fade
        self.variance = self.deviation**2

    def deviation_gradient(self) -> Floats:
        return np.array([-self._wait * self.deviation, 0 * self._fade, self._fade])

    def variance_gradient(self) -> Floats:
        return 2 * self.deviation * self.deviation_gradient()


class CalibratedDynamics(Dynamics):
    """The model's a and γ, and for each exercise date the state's `deviation` u for an `origin` in years.

    A gradient's third row is in that date's own u.
    """

    def __init__(self, model: Dynamics, deviation: Floats, origin: Floats) -> None:
        super().__init__(np.array([model.a, model.gamma, 0.0]), NO_BREAKS)
        self.deviation, self.origin = deviation, origin

    def state(self, time: Floats, origin: Floats) -> State:
        return _CalibratedState(self.a, self.deviation, origin - self.origin)


class _CalibrationSwaptions(NamedTuple):
    """A batch of them, on the side that is out of the money, with their values in the market and in the model.

    Where the market's price is too small for u to be solved, `is_solved` is false and u is the first guess.
    """

    position: Position
    market: Value
    model: Value
    is_solved: Mask


def _model_value(swaptions: Position, dynamics: Dynamics, deviation: Floats, derivatives: bool) -> Value:
    calibrated = CalibratedDynamics(dynamics, deviation, swaptions.underlying.batch.option_times[1])
    return european(swaptions.underlying, swaptions.strike, swaptions.sign, calibrated, derivatives)


def _first_guess(swaptions: Position, dynamics: Dynamics, vols: QuotedVols) -> Floats:
    """The u at which the swap rate has the market's normal vol: u·∂(ATM swap)/∂state = annuity·vol·√expiry.

    A Black vol is made roughly normal by the shifted forward.
    """
    underlying, (annuity, forward) = swaptions.underlying, swaptions.underlying.par
    slopes = (underlying.weights(forward) * dynamics.loadings(underlying.batch.period_times)[0] * -PAYER).sum(0)
    normal_vol = vols.vol * np.where(vols.lognormal, forward + vols.shift, 1.0)
    return normal_vol * np.sqrt(underlying.batch.option_times[0]) * (annuity / underlying.periods.swaps.sum(slopes))


def _implied_deviations(
    surface: VolSurface, dynamics: Dynamics, swaptions: Position, derivatives: bool
) -> tuple[Floats, _CalibrationSwaptions]:
    """Each u, or NaN if none is found, by Newton's method on log price against log u:

    Δ log u = log(market/model)·model/(u·∂model/∂u), but at most 0.5 in size
    """
    surface_vols = swaption_vols(surface, swaptions)
    market = market_value(surface, swaptions, surface_vols, derivatives)
    deviation = _first_guess(swaptions, dynamics, surface_vols.vols)
    is_solved = (market.price > _NEGLIGIBLE) & (deviation > 0)
    for _ in range(40):
        model = _model_value(swaptions, dynamics, deviation, True)
        assert model.d_model is not None
        step = np.log(market.price / model.price) * model.price / (deviation * model.d_model[_BY_DEVIATION])
        step = np.where(is_solved, np.where(model.price > 0, step, 0.5), 0.0).clip(-0.5, 0.5)
        deviation = deviation * np.exp(step)
        if not (np.abs(step) > 1e-7).any():
            break
    has_converged = (np.abs(step) <= 1e-7) & ~np.isnan(market.price)
    return np.where(has_converged, deviation, np.nan), _CalibrationSwaptions(swaptions, market, model, is_solved)


class TradeCalibration:
    """`dynamics` prices the position's trades. Arrays have an element for each exercise date, trade by trade."""

    def __init__(self, surface: VolSurface, model: Dynamics, position: Position, derivatives: bool) -> None:
        self._position, self._model, underlying = position, model, position.underlying
        self._schedule = schedule = bermudan.ExerciseSchedule.of(underlying.batch)
        self._trade, self._quote_count = schedule.trades.owner(), len(surface.atm)
        self._annuity = schedule.options.sum(underlying.coupons[schedule.taken])
        self._forward = schedule.options.sum(underlying.floating_values[schedule.taken]) / self._annuity
        deviation, self._batches = self._calibrate(surface, derivatives)

        # V cannot fall. Where it would have to, a date takes the u of the last one before it at which V was highest.
        origin = years(underlying.batch.value_date, schedule.start)
        from_today = deviation * np.exp(model.a * origin)  # √V for one origin, so that the dates can be compared
        by_trade = (from_today[schedule.trades.span(trade)] for trade in range(schedule.trades.size))
        would_fall = from_today < np.concatenate([np.maximum.accumulate(each) for each in by_trade])
        self._binding_date = np.maximum.accumulate(np.where(would_fall, 0, np.arange(len(would_fall))))
        self.dynamics = CalibratedDynamics(model, deviation[self._binding_date], origin[self._binding_date])
        if would_fall.any():
            self._report_errors()

    def _calibrate(self, surface: VolSurface, derivatives: bool) -> tuple[Floats, list[_CalibrationSwaptions]]:
        """Each date's u, with no regard to the others. A swaption that has no price fails its trade."""
        curves, today = self._position.underlying.curves, self._position.underlying.batch.value_date
        deviation, batches, remarks = np.full(len(self._trade), np.nan), [], Remarks()
        for swaptions in positions(self._calibration_swaptions(), curves, NO_VOLATILITY, remarks):
            if today != curves.value_date:
                swaptions = replace(swaptions, underlying=swaptions.underlying.on_day(today))
            swaptions.sign = swaptions.out_of_the_money()
            deviation[swaptions.rows], batch = _implied_deviations(surface, self._model, swaptions, derivatives)
            remarks.faults.update((int(swaptions.rows[row]), fault) for row, fault in swaptions.said.faults.items())
            batches.append(batch)
        self._position.said.faults.update((int(self._trade[row]), fault) for row, fault in remarks.faults.items())
        return deviation, batches

    def _calibration_ends(self) -> Ints:
        """The trade's own end or, if its notional changes, the end of its average life in whole months:

        average life = Σ notional·days / the highest notional, over the periods that the exercise delivers
        """
        underlying, schedule = self._position.underlying, self._schedule
        calendar, periods = underlying.batch.calendar, underlying.periods
        ends = schedule.trades.spread(periods.end[periods.swaps.last])
        if not underlying.shares:
            return ends
        notionals, days = underlying.shares.floating[schedule.taken], (periods.end - periods.start)[schedule.taken]
        life = schedule.options.sum(notionals * days) / np.maximum.reduceat(notionals, schedule.options.first)
        months = np.maximum(np.rint(life * 12 / 365.25).astype(np.int64), 1)
        roll_day = schedule.trades.spread(underlying.batch.roll_day)
        life_ends = calendar.roll(calendar.month[schedule.start] + months, roll_day)
        return np.where(life < ends - schedule.start - 0.5, np.minimum(life_ends, ends), ends)

    def _calibration_swaptions(self) -> Trades:
        batch, schedule, count = self._position.underlying.batch, self._schedule, len(self._trade)
        contracts = Contracts(
            np.full(count, SWAPTION.code),
            np.full(count, batch.index.code),
            Terms.on(schedule.dates),
            Terms.on(self._calibration_ends()),
            Terms.of([SPOT], count),
            roll=schedule.trades.spread(batch.roll_day),
            stub=np.full(count, batch.style.stub),
            notice=np.full(count, batch.style.notice),
        )
        offsets = schedule.trades.spread(self._position.strike) - self._forward
        return Trades(contracts, offsets, np.ones(count, bool), np.ones(count), np.ones(count))

    def calibration_prices(self) -> tuple[Floats, Floats]:
        """Each calibration swaption's price in the market and in the model, taken to its trade's side by parity."""
        market, model = np.full((2, len(self._trade)), np.nan)
        starts = years(self._position.underlying.batch.value_date, self._schedule.start)
        deviation = self.dynamics.state(self.dynamics.origin, starts).deviation
        for swaptions, quoted, _, _ in self._batches:
            rows, (annuity, forward) = swaptions.rows, swaptions.underlying.par
            is_other_side = self._position.sign[self._trade[rows]] != swaptions.sign
            intrinsic = is_other_side * annuity * np.abs(forward - swaptions.strike)
            market[rows] = quoted.price + intrinsic
            model[rows] = _model_value(swaptions, self._model, deviation[rows], False).price + intrinsic
        return market, model

    def _report_errors(self) -> None:
        market, model = self.calibration_prices()
        errors = model - market
        for trade in np.unique(self._trade[errors > _LEAST_REPORTED_ERROR]).tolist():
            span = self._schedule.trades.span(trade)
            worst = span.start + first_highest(errors[span], 1e-12)
            more = np.count_nonzero(errors[span] > _LEAST_REPORTED_ERROR) - 1
            self._position.said.notes[trade] = (
                f"no sigma fits the European of {iso(self._schedule.dates[worst])}, which the model overprices by "
                f"{errors[worst] / BP:.2f} bp" + f", nor {more} more" * bool(more)
            )

    def sigmas(self) -> Floats:
        """The σ from each exercise date's predecessor to it: σ² = ΔV / ∫ exp(2at) dt, with today as V's origin."""
        a, first = self._model.a, self._schedule.trades.first
        times = years(self._position.underlying.batch.value_date, self._schedule.dates)
        variance, unit_variance = self.dynamics.state(times, 0 * times).variance, decay(-2 * a, times)
        gain, unit_gain = np.diff(variance, prepend=0.0), np.diff(unit_variance, prepend=0.0)
        gain[first], unit_gain[first] = variance[first], unit_variance[first]
        return np.sqrt(np.maximum(gain, 0.0) / np.where(unit_gain > 0, unit_gain, np.inf))

    def value(self, derivatives: bool) -> Value:
        position, underlying = self._position, self._position.underlying
        trades = underlying, position.strike, position.sign
        value, by_date = underlying.batch.product.value_by_date(*trades, self.dynamics, derivatives)
        return self._recalibrated(value, by_date[_BY_DEVIATION]) if derivatives and by_date is not None else value

    def _recalibrated(self, value: Value, d_deviation: Floats) -> Value:
        """From derivatives that hold each u to those that calibrate it again. `d_deviation` is ∂price/∂u by date.

        Each u keeps its swaption at the market's price, so for any move in the curves, the vols, a or γ

            d price = d price at fixed u + Σ hedge ratio·(d market − d model at fixed u)

        over the calibration swaptions, where the hedge ratio is (∂price/∂u)/(∂model/∂u).
        """
        assert value.d_model is not None and value.d_discount is not None and value.d_growth is not None
        count, a_and_gamma = len(value.price), slice(_BY_DEVIATION)
        by_deviation = np.bincount(self._binding_date, d_deviation, len(self._binding_date))
        d_model = np.zeros((len(self._model.parameters), count))
        d_model[a_and_gamma] = value.d_model[a_and_gamma]
        d_nodes = np.zeros((count, node_count(self._position.underlying.curves)))
        d_vols, d_offsets = np.zeros((count, self._quote_count)), np.zeros(len(by_deviation))
        for swaptions, market, model, is_solved in self._batches:
            assert model.d_model is not None and market.d_strike is not None and model.d_strike is not None
            assert market.d_vols is not None
            hedge_ratio = np.where(is_solved, by_deviation[swaptions.rows] / model.d_model[_BY_DEVIATION], 0.0)
            trades, counts = np.unique(self._trade[swaptions.rows], return_counts=True)
            by_trade, ones = Segments(counts), np.ones(len(hedge_ratio))
            d_offsets[swaptions.rows] = hedge_ratio * (market.d_strike - model.d_strike)
            through_forward = swaptions.underlying.through_strike(market.d_strike - model.d_strike)
            for factor, part in ((1, market), (-1, model), (1, through_forward)):
                by_node = np.nan_to_num(node_gradient(swaptions.underlying, part, factor * ones, True))
                d_nodes[trades] += by_trade.sum(hedge_ratio * by_node.T).T
            d_vols[trades] += by_trade.sum(hedge_ratio * np.nan_to_num(market.d_vols).T).T
            d_model[a_and_gamma, trades] -= by_trade.sum(hedge_ratio * np.nan_to_num(model.d_model[a_and_gamma]))
        d_discount, d_growth = self._through_offsets(d_offsets, len(value.d_discount))
        return replace(
            value,
            d_discount=value.d_discount + d_discount,
            d_growth=value.d_growth + d_growth,
            d_model=d_model,
            d_strike=None,
            d_vols=d_vols,
            d_nodes=d_nodes,
        )

    def _through_offsets(self, d_offsets: Floats, period_count: int) -> tuple[Floats, Floats]:
        """From ∂price/∂(each calibration swaption's offset) to the trades' own (`d_discount`, `d_growth`).

        The offset is the trade's strike less its forward F = floating leg/annuity, so its derivative is −1/annuity in
        the floating leg and F/annuity in the annuity.
        """
        schedule = self._schedule
        d_floating, d_coupons = (
            sum_by(schedule.taken, schedule.options.spread(d_offsets * factor / self._annuity), period_count)
            for factor in (-1.0, self._forward)
        )
        return self._position.underlying.through_legs(d_floating, d_coupons)
