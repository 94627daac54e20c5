"""Options that the market does not quote: the model, with a σ of each trade's own fitted to standard swaptions.

Each right to exercise has a *twin*: the standard swaption with its expiry, as far from the money, and of its length or,
if it amortises, its duration. For a given a and γ a twin's price depends only on u, the state's deviation at its expiry
as seen from its start, so each u is one root.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mhw_xl.core.arrays import BP, Floats, Ints, Mask, Segments, first_highest, sum_by
from mhw_xl.core.curves.curve import node_count
from mhw_xl.core.dates.calendar import target
from mhw_xl.core.dates.serials import iso, years
from mhw_xl.core.dates.terms import SPOT, Terms
from mhw_xl.core.model.dynamics import NO_BREAKS, SIGMA, Dynamics, State, decay
from mhw_xl.core.model.kernel import PAYER
from mhw_xl.core.pricing.position import Position, node_gradient
from mhw_xl.core.pricing.positions import positions
from mhw_xl.core.pricing.products import PRODUCTS, bermudan
from mhw_xl.core.pricing.products.swaption import european
from mhw_xl.core.pricing.trades import Contracts, Product, Remarks, Trades
from mhw_xl.core.pricing.underlying import Value

from .surface import Surface
from .swaptions import market_value, swaption_vols

_OWN = SIGMA.start
_NO_INFORMATION = 1e-25  # a price, per unit of notional
_LEAST_MISS = 0.005 * BP


class _FittedState(State):
    def __init__(self, a: float, deviation: Floats, wait: Floats) -> None:
        self._wait, self._fade = wait, np.exp(-a * wait)
        self.deviation = deviation * self._fade
        self.variance = self.deviation**2

    def deviation_gradient(self) -> Floats:
        return np.array([-self._wait * self.deviation, 0 * self._fade, self._fade])

    def variance_gradient(self) -> Floats:
        return 2 * self.deviation * self.deviation_gradient()


class Fitted(Dynamics):
    """The model's a and γ, and for each exercise date the state's `deviation` u for an origin in years.

    A gradient's third row is in that date's own u.
    """

    def __init__(self, model: Dynamics, deviation: Floats, origin: Floats) -> None:
        super().__init__(np.array([model.a, model.gamma, 0.0]), NO_BREAKS)
        self.deviation, self.origin = deviation, origin

    def state(self, time: Floats, origin: Floats) -> State:
        return _FittedState(self.a, self.deviation, origin - self.origin)


class _Twins(NamedTuple):
    """A batch of twins, on the side that is out of the money, with their values in the market and in the model."""

    position: Position
    market: Value
    model: Value
    is_fitted: Mask


def _under(position: Position, dynamics: Dynamics, deviation: Floats, derivatives: bool) -> Value:
    fitted = Fitted(dynamics, deviation, position.underlying.batch.option_times[1])
    return european(position.underlying, position.strike, position.sign, fitted, derivatives)


def _solve(surface: Surface, dynamics: Dynamics, position: Position, derivatives: bool) -> tuple[Floats, _Twins]:
    """Newton's method on log price against log u, from the u at which the swap rate has the market's normal vol."""
    underlying, found = position.underlying, swaption_vols(surface, position)
    market, (annuity, forward) = market_value(surface, position, found, derivatives), underlying.par
    exposure = (underlying.weights(forward) * dynamics.loadings(underlying.batch.period_times)[0] * -PAYER).sum(0)
    level = np.where(found.vols.lognormal, forward + found.vols.shift, 1.0)
    deviation = found.vols.vol * level * np.sqrt(underlying.batch.option_times[0])
    deviation *= annuity / underlying.periods.swaps.sum(exposure)
    is_fitted = (market.price > _NO_INFORMATION) & (deviation > 0)
    for _ in range(40):
        model = _under(position, dynamics, deviation, True)
        assert model.d_model is not None
        step = np.log(market.price / model.price) * model.price / (deviation * model.d_model[_OWN])
        step = np.where(is_fitted, np.where(model.price > 0, step, 0.5), 0.0).clip(-0.5, 0.5)
        deviation = deviation * np.exp(step)
        if not (np.abs(step) > 1e-7).any():
            break
    is_found = (np.abs(step) <= 1e-7) & ~np.isnan(market.price)
    return np.where(is_found, deviation, np.nan), _Twins(position, market, model, is_fitted)


class OwnFit:
    """`dynamics` prices the position's trades. Arrays have an element for each right, trade by trade."""

    def __init__(self, surface: Surface, model: Dynamics, position: Position, derivatives: bool) -> None:
        self._position, self._model, underlying = position, model, position.underlying
        self.rights = rights = bermudan.Rights.of(underlying.batch)
        self._annuity = rights.options.sum(underlying.coupons[rights.taken])
        self._forward = rights.options.sum(underlying.floating_values[rights.taken]) / self._annuity
        self._twins: list[_Twins] = []
        self._quote_count = len(surface.atm)
        self._owner, said, today = rights.trades.owner(), Remarks(), underlying.batch.value_date
        deviation = np.full(len(rights.dates), np.nan)
        for twin in positions(self._twin_trades(), underlying.curves, None, said):
            if today != underlying.curves.value_date:
                twin = replace(twin, underlying=twin.underlying.on_day(today))
            twin.sign = twin.out_of_the_money()
            deviation[twin.rows], twins = _solve(surface, model, twin, derivatives)
            said.faults.update((int(twin.rows[at]), message) for at, message in twin.said.faults.items())
            self._twins.append(twins)
        position.said.faults.update((int(self._owner[row]), message) for row, message in said.faults.items())

        # V cannot fall. Where it would have to, a right takes the state of the last one before it that set a record.
        origin = years(today, rights.start)
        level = deviation * np.exp(model.a * origin)
        records = np.concatenate(
            [np.maximum.accumulate(level[rights.trades.span(at)]) for at in range(rights.trades.size)]
        )
        self._source = np.maximum.accumulate(np.where(level < records, 0, np.arange(len(level))))
        self.dynamics = Fitted(model, deviation[self._source], origin[self._source])
        if (level < records).any():
            self._report_misses()

    def _twin_ends(self) -> Ints:
        """The duration of a changing notional is its average life, with its peak as 1, in whole months."""
        calendar, underlying, rights = target(), self._position.underlying, self.rights
        periods = underlying.periods
        ends = rights.trades.spread(periods.end[periods.swaps.last])
        if not underlying.shares:
            return ends
        shares, days = underlying.shares.floating[rights.taken], (periods.end - periods.start)[rights.taken]
        life = rights.options.sum(shares * days) / np.maximum.reduceat(shares, rights.options.first)
        months = np.maximum(np.rint(life * 12 / 365.25).astype(np.int64), 1)
        shorter = calendar.roll(calendar.month[rights.start] + months, rights.trades.spread(underlying.batch.roll_day))
        return np.where(life < ends - rights.start - 0.5, np.minimum(shorter, ends), ends)

    def _twin_trades(self) -> Trades:
        batch, rights, count = self._position.underlying.batch, self.rights, len(self.rights.dates)
        contracts = Contracts(
            np.full(count, Product.SWAPTION),
            np.full(count, batch.index.months),
            Terms.on(rights.dates),
            Terms.on(self._twin_ends()),
            Terms.of([SPOT], count),
            roll=rights.trades.spread(batch.roll_day),
            stub=np.full(count, batch.style.stub),
            notice=np.full(count, batch.style.notice),
        )
        offsets = rights.trades.spread(self._position.strike) - self._forward
        return Trades(contracts, offsets, np.ones(count, bool), np.ones(count), np.ones(count))

    def twin_prices(self) -> tuple[Floats, Floats]:
        """Each twin's price in the market and in the fitted model, on its trade's side."""
        market, model = np.full((2, len(self._owner)), np.nan)
        seen = self.dynamics.state(
            self.dynamics.origin, years(self._position.underlying.batch.value_date, self.rights.start)
        )
        for twin, quoted, _, _ in self._twins:
            annuity, forward = twin.underlying.par
            is_other_side = self._position.sign[self._owner[twin.rows]] != twin.sign
            intrinsic = is_other_side * annuity * np.abs(forward - twin.strike)
            market[twin.rows] = quoted.price + intrinsic
            model[twin.rows] = _under(twin, self._model, seen.deviation[twin.rows], False).price + intrinsic
        return market, model

    def _report_misses(self) -> None:
        market, model = self.twin_prices()
        misses = model - market
        for trade in np.unique(self._owner[misses > _LEAST_MISS]).tolist():
            span = self.rights.trades.span(trade)
            worst = span.start + first_highest(misses[span], 1e-12)
            more = np.count_nonzero(misses[span] > _LEAST_MISS) - 1
            self._position.said.notes[trade] = (
                f"no sigma fits the European of {iso(self.rights.dates[worst])}, which the model overprices by "
                f"{misses[worst] / BP:.2f} bp" + f", nor {more} more" * bool(more)
            )

    def sigmas(self) -> Floats:
        """The σ from each exercise date's predecessor to it."""
        a, trades = self._model.a, self.rights.trades
        times = years(self._position.underlying.batch.value_date, self.rights.dates)
        variance, clock = self.dynamics.state(times, 0 * times).variance, decay(-2 * a, times)
        gained, passed = np.diff(variance, prepend=0.0), np.diff(clock, prepend=0.0)
        gained[trades.first], passed[trades.first] = variance[trades.first], clock[trades.first]
        return np.sqrt(np.maximum(gained, 0.0) / np.where(passed > 0, passed, np.inf))

    def value(self, derivatives: bool) -> Value:
        position, underlying = self._position, self._position.underlying
        if underlying.batch.product == Product.BERMUDAN:
            value, _, by_date = bermudan.induct(underlying, position.strike, position.sign, self.dynamics, derivatives)
        else:
            product = PRODUCTS[underlying.batch.product]
            value = product.value(underlying, position.strike, position.sign, self.dynamics, derivatives)
            by_date = value.d_model
        return self._through_fit(value, by_date[_OWN]) if derivatives and by_date is not None else value

    def _through_fit(self, value: Value, d_deviation: Floats) -> Value:
        """Each u keeps its twin at the market's price, so du = (d market − d model at that u) / (∂model/∂u)."""
        assert value.d_model is not None and value.d_discount is not None and value.d_growth is not None
        underlying, rights, count = self._position.underlying, self.rights, len(value.price)
        by_own = np.bincount(self._source, d_deviation, len(self._source))
        d_model = np.zeros((len(self._model.parameters), count))
        d_model[:_OWN] = value.d_model[:_OWN]
        d_nodes, d_vols = np.zeros((count, node_count(underlying.curves))), np.zeros((count, self._quote_count))
        by_strike = np.zeros(len(by_own))
        for twin, market, model, is_fitted in self._twins:
            assert model.d_model is not None and market.d_strike is not None and model.d_strike is not None
            assert market.d_vols is not None
            pull = np.where(is_fitted, by_own[twin.rows] / model.d_model[_OWN], 0.0)
            owners, counts = np.unique(self._owner[twin.rows], return_counts=True)
            by_owner = Segments(counts)
            by_strike[twin.rows] = pull * (market.d_strike - model.d_strike)
            drift, ones = twin.underlying.through_strike(market.d_strike - model.d_strike), np.ones(len(pull))
            for side, part in ((1, market), (-1, model), (1, drift)):
                by_node = np.nan_to_num(node_gradient(twin.underlying, part, side * ones, True))
                d_nodes[owners] += by_owner.sum(pull * by_node.T).T
            d_vols[owners] += by_owner.sum(pull * np.nan_to_num(market.d_vols).T).T
            d_model[:_OWN, owners] -= by_owner.sum(pull * np.nan_to_num(model.d_model[:_OWN]))
        # A twin's strike is its own forward, plus the trade's strike less the trade's forward.
        size = len(value.d_discount)
        by_floating, by_coupon = (
            sum_by(rights.taken, rights.options.spread(by_strike * factor / self._annuity), size)
            for factor in (-1.0, self._forward)
        )
        d_discount, d_growth = underlying.through_legs(by_floating, by_coupon)
        return replace(
            value,
            d_discount=value.d_discount + d_discount,
            d_growth=value.d_growth + d_growth,
            d_model=d_model,
            d_strike=None,
            d_vols=d_vols,
            d_nodes=d_nodes,
        )
