"""From the trades of a netting set to its cash flows and exercise rights."""

from dataclasses import dataclass, replace

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.calendar import target
from mhw_xl.core.dates.conventions import OIS
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.core.pricing.position import Position
from mhw_xl.core.pricing.positions import positions
from mhw_xl.core.pricing.products import bermudan
from mhw_xl.core.pricing.products.par_yield import cash_annuity
from mhw_xl.core.pricing.trades import Product, Remarks, Trades

from .flows import ALWAYS, Flows
from .rights import Rights, decide
from .states import States

MOST_RIGHTS = 20_000

_OPTIONS = (Product.SWAPTION, Product.PAR_YIELD, Product.BERMUDAN, Product.CAPFLOOR, Product.SWAP_FLOOR)


@dataclass(frozen=True)
class Holdings:
    """`flows` are all that may be paid, but for options' cash. `expected` has what will be on average, with that cash.

    It does not hold on the `unknown` days, when a Bermudan may or may not have paid its cash. `payments` has for each
    day the notional times the length of the periods that are paid on it: a size that does not move with the market.
    """

    states: States
    trade_count: int
    columns: int
    flows: Flows
    rights: Rights
    expected: Flows
    unknown: Mask
    payments: Floats

    @property
    def last_day(self) -> int:
        return len(self.payments) - 1

    @property
    def noise(self) -> float:
        """An amount of money well above what rounding does to the set's value, and far below anything that matters."""
        return 1e-11 * float(self.payments.sum())

    @property
    def flat(self) -> float:
        """Trades that are worth less than this together offset each other, as far as the tables of options can tell."""
        return 100 * self.noise

    def value_after(self, day: int) -> float | None:
        """Today's value of what is paid after a day."""
        return None if self.unknown[min(day, self.last_day)] else float(self.expected.after(day).weight.sum())


def _period_flows(position: Position, weights: Floats, column: Ints) -> Flows:
    """Each period's bond, and then each one's coupon, from signed `weights` (2, periods) and each trade's column."""
    batch, periods = position.underlying.batch, position.underlying.periods
    today, is_overnight, is_fra = batch.value_date, batch.index == OIS, batch.product == Product.FRA
    paid, start = (periods.start if is_fra else batch.paid) - today, np.maximum(periods.start - today, 0)
    fixing = start if is_overnight else target().fixing(periods.start) - today
    floats = (periods.start < periods.end) & ((periods.end > today) if is_overnight else (fixing > 0))
    bonds = Flows.known(weights[0], paid, periods.swaps.spread(column), np.full(len(paid), ALWAYS))
    rate = fixing * floats, start * floats, (periods.end - today) * floats, floats * (-1 if is_fra else 1)
    return Flows.joined([bonds, Flows(weights[1], paid, *rate, floats & is_overnight, bonds.column, bonds.right)])


def _expected_weights(position: Position) -> Floats:
    """A price is homogeneous in its flows, so its derivative in the log of one is what that flow is worth."""
    value = position.detailed
    assert value.d_growth is not None
    if position.underlying.batch.product == Product.FRA:
        return np.array([value.price + value.d_growth, -value.d_growth])
    assert value.d_discount is not None
    return np.array([value.d_discount - value.d_growth, value.d_growth])


class _Gatherer:
    """Takes positions one by one."""

    def __init__(self, states: States, last_day: int) -> None:
        self.states, self.count = states, 0
        self.flows: list[Flows] = []
        self.expected: list[Flows] = []
        self.rights: list[Rights] = []
        self.unknown, self.payments = np.zeros(last_day + 1, bool), np.zeros(last_day + 1)

    def add(self, position: Position, notional: Floats, column: Ints, in_cash: Mask) -> None:
        batch, periods = position.underlying.batch, position.underlying.periods
        expected = _period_flows(position, _expected_weights(position) * periods.swaps.spread(notional), column)
        lengths = (periods.accrual + periods.fixed_accrual) * periods.swaps.spread(np.abs(notional))
        if batch.product not in _OPTIONS:
            self._add_certain(expected, lengths)
            return
        is_floor = batch.product == Product.SWAP_FLOOR
        side, size = (-np.ones(len(notional)), notional * position.sign) if is_floor else (position.sign, notional)
        weights = position.underlying.weights(position.strike) * np.outer([-1, 1], periods.swaps.spread(side))
        swaps = _period_flows(position, weights, column)
        if batch.is_strip:
            days, opens, options = target().fixing(periods.start), batch.options.first, batch.options
        else:
            held = bermudan.Rights.of(batch)
            days, opens, options = held.dates, held.opens, held.trades
        for option, trade in enumerate(batch.holders.owner().tolist()):
            span, own = batch.options.span(option), options.span(option)
            rows = np.r_[span, span.start + len(lengths) : span.stop + len(lengths)]
            expiries, firsts = np.maximum(days[own] - batch.value_date, 0), opens[own] - span.start
            is_cash = bool(in_cash[trade] and not batch.is_strip) or batch.product == Product.PAR_YIELD
            if not (expiries[-1] or is_cash):  # it is decided
                self._add_certain(expected[rows], lengths[span])
                continue
            swap = self._opened(swaps[rows], expiries, firsts)
            received = self._received(swap, expiries)
            if batch.product == Product.PAR_YIELD:
                received = self._par_yield(position, trade, swap, received, expiries[0])
            price = expected.weight[rows].sum() / size[trade]
            price = position.detailed.price[trade] if batch.product == Product.PAR_YIELD else price
            settles = (periods.begins[opens[own]] - batch.value_date) * is_cash
            if is_cash:
                self._add_cash(expected[rows], expiries[0], settles, price * size[trade], lengths[span].sum())
            else:
                self.flows.append(replace(swap, weight=swap.weight * size[trade], right=swap.right + self.count))
                self._expect(expected[rows], lengths[span])
            over = settles[-1] if is_cash else swap.paid[-1]
            self._add_rights(expiries, received, price, settles, over, column[trade], size[trade], side[trade])

    def _expect(self, flows: Flows, lengths: Floats) -> None:
        self.expected.append(flows)
        np.add.at(self.payments, flows.paid[: len(lengths)], lengths)

    def _add_certain(self, flows: Flows, lengths: Floats) -> None:
        self.flows.append(flows)
        self._expect(flows, lengths)

    def _opened(self, swap: Flows, expiries: Ints, firsts: Ints) -> Flows:
        """An option's swap with each flow's last right. As in the pricers, no rate fixes before that right."""
        right = np.tile(firsts.searchsorted(np.arange(len(swap.paid) // 2), "right") - 1, 2)
        return replace(swap, right=right, fixing=np.maximum(swap.fixing, expiries[right]))

    def _terms(self, flows: Flows, day: int) -> Floats:
        return self.states.lognormal(flows.loadings(self.states, day), self.states.nodes)

    def _received(self, swap: Flows, expiries: Ints) -> Floats:
        """The tables of the swap that each right opens."""
        opened = (swap[swap.right >= right] for right in range(len(expiries)))
        sums = [flows.weight @ self._terms(flows, day) for flows, day in zip(opened, expiries.tolist(), strict=True)]
        return self.states.spread(np.array(sums))

    def _par_yield(self, position: Position, trade: int, swap: Flows, physical: Floats, expiry: int) -> Floats:
        """The swap's table with the cash annuity, paid at the start, in place of its own."""
        states, underlying, side = self.states, position.underlying, position.sign[trade]
        coupons = underlying.coupons[underlying.periods.swaps.span(trade)]
        annuity = states.spread(coupons @ self._terms(swap[: len(coupons)], expiry))
        gain = physical[0] / annuity
        cash = cash_annuity((position.strike[trade] + side * gain)[:, None], underlying)[0][:, trade]
        start = underlying.batch.start[trade] - underlying.batch.value_date
        bond = underlying.start_discount[trade] * states.lognormal(states.bond_loading(expiry, start), states.grid)
        return np.where(np.isfinite(cash), gain * cash, 0.0) * bond

    def _add_cash(self, expected: Flows, expiry: int, settles: Ints, value: float, length: float) -> None:
        """For `expected`, the cash stands as a known amount and one long coupon that has the swap's delta."""
        states, start, end = self.states, settles[:1], expected.paid[-1:]
        rate = states.decay(np.maximum(expected.end - start, 0)) - states.decay(np.maximum(expected.start - start, 0))
        delta = expected.weight @ (rate - states.ois_share * states.decay(expected.paid - start))
        weight = delta / states.decay(end - start)
        known = Flows.known(value - weight, settles[-1:], expected.column[:1], expected.right[:1])
        dates = {"fixing": np.array([expiry]), "start": start, "end": end, "power": np.array([1])}
        self.expected += [known, replace(known, weight=weight, **dates)]
        self.unknown[settles[0] : settles[-1]] = True
        self.payments[settles] += length / len(settles)

    def _add_rights(
        self,
        days: Ints,
        received: Floats,
        price: float,
        settles: Ints,
        over: int,
        column: int,
        size: float,
        side: float,
    ) -> None:
        worth, is_used_low, roots = decide(self.states, days, received, side > 0)
        worth[:1] = self.states.with_means(worth[:1], np.array([max(price, 0.0)]))
        order = np.arange(len(days))
        same = np.full(len(days), over), np.full(len(days), column), np.full(len(days), size)
        self.rights.append(Rights(days, order == 0, order == order[-1], settles, *same, worth, is_used_low, roots))
        self.count += len(days)


def _right_count(position: Position) -> int:
    batch = position.underlying.batch
    if batch.product == Product.BERMUDAN:
        return len(bermudan.Rights.of(batch).dates)
    return batch.options.size * (batch.product in _OPTIONS)


def holdings(trades: Trades, curves: Curves, dynamics: Dynamics, by_trade: bool = False) -> Holdings:
    """Of one or more over-the-counter trades that are live and sound, and have a notional. Each has its own column if
    `by_trade`."""
    held = list(positions(trades, curves, dynamics, Remarks()))
    if (count := sum(map(_right_count, held))) > MOST_RIGHTS:
        raise MhwError(f"it has {count:,} exercise dates and caplets, and the limit is {MOST_RIGHTS:,}. Split it.")
    last_day = max(int(position.underlying.batch.paid.max()) for position in held) - curves.value_date
    states = States(dynamics, last_day)
    gathered, in_cash = _Gatherer(states, last_day), trades.contracts.in_cash
    for position in held:
        rows = position.rows
        gathered.add(position, trades.notional[rows], rows * by_trade, rows < 0 if in_cash is None else in_cash[rows])
    expected = Flows.joined(gathered.expected)
    expected, days = replace(expected, column=0 * expected.column).merged(), np.zeros(0, np.int64)
    flows = Flows.joined([expected[:0], *gathered.flows]).merged()
    worth, is_used_low, roots = decide(states, days, np.zeros((0, len(states.grid))), is_payer=True)
    none = Rights(days, days > 0, days > 0, days, days, days, np.zeros(0), worth, is_used_low, roots)
    end, rights = expected.paid[-1] + 1, Rights.joined([none, *gathered.rights])
    columns = len(trades) if by_trade else 1
    return Holdings(
        states, len(trades), columns, flows, rights, expected, gathered.unknown[:end], gathered.payments[:end]
    )
