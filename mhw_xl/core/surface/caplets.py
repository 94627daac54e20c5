"""Caplet vols from flat cap vols."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from mhw_xl.core.arrays import BP, Floats, Ints, Segments, first_highest
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.curves.curve import Curves, node_count
from mhw_xl.core.errors import MhwError
from mhw_xl.core.pricing.position import Position, node_gradient
from mhw_xl.core.pricing.positions import positions
from mhw_xl.core.pricing.quoted import Quoted
from mhw_xl.core.pricing.trades import Remarks
from mhw_xl.core.pricing.underlying import Value
from mhw_xl.core.vols.formulas import Optionlets
from mhw_xl.core.vols.smiles import Smiles, SmileStencil, chord_slopes

from .surface import LEAST_VOL

_NO_INFORMATION = 1e-18  # a time value, per unit of notional
_KNOT_STEPS = 1e-8, -1e-8  # less than any gap between two knots


class Caplets:
    """The caplets between one quoted maturity and the next share a smile, with a knot at each strike quoted there.

    Maturity by maturity, each knot is set so that its cap has its quoted price. `failures` has the rows of those caps
    whose earlier caplets are already worth more; their knots take the least vol.
    """

    def __init__(self, caps: Basket, curves: Curves) -> None:
        self._caps, remarks = caps, Remarks()
        self._positions = list(positions(caps.trades, curves, caps.vols, remarks))
        for row, message in sorted((remarks.faults | remarks.ended).items()):
            raise MhwError(f"{caps.sources[row]}: {message}")
        last, self.strikes = np.empty(len(caps), np.int64), np.empty(len(caps))
        for position in self._positions:
            periods = position.underlying.periods
            last[position.rows], self.strikes[position.rows] = periods.start[periods.swaps.last], position.strike
        self._last_starts, self.maturity = np.unique(last, return_inverse=True)
        self._order = np.lexsort((self.strikes, self.maturity))
        is_close = (np.diff(self.maturity[self._order]) == 0) & (np.diff(self.strikes[self._order]) < 1e-7)
        for one, other in zip(self._order[:-1][is_close], self._order[1:][is_close], strict=True):
            raise MhwError(f"{caps.sources[one]} and {caps.sources[other]} quote one cap. Keep one.")
        self._smiles = Smiles(Segments(np.bincount(self.maturity)), self.strikes[self._order], chord_slopes)
        self._values, self._slopes = caps.vols.vol[self._order], np.zeros(len(caps))
        self.failures: list[int] = []
        self._strip()

    def _bucket(self, starts: Ints) -> Ints:
        return np.minimum(self._last_starts.searchsorted(starts), len(self._last_starts) - 1)

    def _strip(self) -> None:
        columns = [
            (
                caps.spread(position.rows),
                periods.start,
                *position.underlying.par_of(batch.options),
                batch.option_times[0],
            )
            for position in self._positions
            for batch in [position.underlying.batch]
            for periods, caps in [(batch.periods, batch.holders)]
        ]
        cap, start, annuity, forward, time = map(np.concatenate, zip(*columns, strict=True))
        bucket, strike, vols = self._bucket(start), self.strikes[cap], self._caps.vols

        def worth(at: Ints, vol: Floats) -> Floats:
            each = Optionlets(forward[at], strike[at], time[at], Segments.singles(len(at)), vols[cap[at]])
            return annuity[at] * each.time_value(vol)[0]

        quoted = np.bincount(cap, worth(np.arange(len(cap)), vols.vol[cap]))
        knot = np.argsort(self._order)
        for maturity in range(len(self._last_starts)):
            own = np.flatnonzero(self.maturity[cap] == maturity)
            own = own[np.argsort(cap[own], kind="stable")]
            earlier, own = own[bucket[own] < maturity], own[bucket[own] == maturity]
            left = quoted.copy()
            if len(earlier):
                known = SmileStencil(self._smiles, bucket[earlier], strike[earlier]).at(self._values, self._slopes)
                left -= np.bincount(cap[earlier], worth(earlier, np.maximum(known, LEAST_VOL)), len(left))
            rows, counts = np.unique(cap[own], return_counts=True)
            lets = Optionlets(forward[own], strike[own], time[own], Segments(counts), vols[rows])
            found = np.where(quoted[rows] > _NO_INFORMATION, lets.implied(annuity[own], left[rows]), vols.vol[rows])
            self.failures += rows[~(found > 0)].tolist()
            self._values[knot[rows]] = np.where(found > 0, found, LEAST_VOL)
            span = self._smiles.curves.span(maturity)
            self._slopes[span] = self._smiles.blocks[maturity] @ self._values[span]

    def _quoted(self, position: Position, sign: Floats) -> tuple[Quoted, SmileStencil, Floats]:
        periods, form = (
            position.underlying.periods,
            self._caps.vols[np.zeros(len(position.underlying.periods.end), int)],
        )
        stencil = SmileStencil(self._smiles, self._bucket(periods.start), periods.swaps.spread(position.strike))
        vols = np.maximum(stencil.at(self._values, self._slopes), LEAST_VOL)
        return Quoted(position.underlying, position.strike, sign, form, by_option=True), stencil, vols

    def optionlets(self, position: Position) -> Floats:
        quoted, _, vols = self._quoted(position, position.sign)
        return quoted.optionlets(vols)

    def _value(self, position: Position, sign: Floats, derivatives: bool) -> tuple[Value, Floats | None]:
        """With the knots' vols held; and ∂price/∂knots, (trades, knots)."""
        quoted, stencil, vols = self._quoted(position, sign)
        position.said.faults.update(quoted.faults())
        if not derivatives:
            return quoted.value(vols, False), None
        value = quoted.value(vols, True, stencil.slope(self._values, self._slopes))
        vegas, owner = quoted.vegas(vols), position.underlying.periods.swaps.owner()
        if self._caps.trades.atm.any():
            value.d_nodes = self._through_atm_knots(position, vegas)
        return value, stencil.pull_back(vegas, owner, len(sign))

    @cached_property
    def _knot_drift(self) -> Floats:
        """∂(each knot's strike)/∂(log nodes), (knots, nodes): an ATM cap's moves with the curves."""
        drift = np.zeros((len(self._caps), node_count(self._positions[0].underlying.curves)))
        for position in self._positions:
            ones, underlying = np.ones(len(position.rows)), position.underlying
            strike = underlying.through_strike(ones * self._caps.trades.atm[position.rows])
            drift[position.rows] = node_gradient(underlying, strike, ones, True)
        return drift[self._order]

    def _through_atm_knots(self, position: Position, vegas: Floats) -> Floats:
        """∂price/∂(log nodes), (trades, nodes), as the ATM knots slide along the strikes with their vols held.

        The knots in one place of each maturity's smile slide together, in a central difference of the vols.
        """
        periods, smiles, is_atm = position.underlying.periods, self._smiles, self._caps.trades.atm[self._order]
        bucket, strike = self._bucket(periods.start), periods.swaps.spread(position.strike)
        place = smiles.curves.spread(smiles.curves.first)
        place = np.cumsum(is_atm) - (np.cumsum(is_atm) - is_atm)[place]  # counts a smile's ATM knots from 1
        by_strike = np.zeros((len(position.rows), len(is_atm)))
        for sliding in (is_atm & (place == count) for count in range(1, place.max() + 1)):
            moved = (Smiles(smiles.curves, smiles.knots + step * sliding, chord_slopes) for step in _KNOT_STEPS)
            up, down = (SmileStencil(one, bucket, strike).at(self._values, one.slopes(self._values)) for one in moved)
            knot = smiles.curves.sum(sliding * np.arange(len(sliding)))[bucket]
            np.add.at(by_strike, (periods.swaps.owner(), knot), vegas * (up - down) / (2 * _KNOT_STEPS[0]))
        return by_strike @ self._knot_drift

    def value(self, position: Position, sign: Floats, derivatives: bool) -> Value:
        """`d_vols` has a column for each maturity: all of its flat vols rise together."""
        value, by_knot = self._value(position, sign, derivatives)
        if by_knot is None:
            return value
        by_maturity, by_node = self._knot_slopes
        d_nodes = by_knot @ by_node + (0.0 if value.d_nodes is None else value.d_nodes)
        return replace(value, d_model=None, d_vols=by_knot @ by_maturity, d_nodes=d_nodes)

    @cached_property
    def _knot_slopes(self) -> tuple[Floats, Floats]:
        """∂knots/∂(each maturity's flat vols) and ∂knots/∂(log nodes): each cap keeps the price of its flat vol."""
        count, nodes = len(self._caps), node_count(self._positions[0].underlying.curves)
        by_knot, by_node, vegas = np.zeros((count, count)), np.zeros((count, nodes)), np.zeros(count)
        for position in self._positions:
            rows, underlying, ones = position.rows, position.underlying, np.ones(len(position.rows))
            sign = position.out_of_the_money()
            (marked, knots), flat = self._value(position, sign, True), replace(position, sign=sign).detailed
            assert flat.d_model is not None and flat.d_strike is not None and marked.d_strike is not None
            by_knot[rows], vegas[rows] = knots, flat.d_model[0]
            drift = underlying.through_strike((flat.d_strike - marked.d_strike) * self._caps.trades.atm[rows])
            for side, value in ((1, flat), (-1, marked), (1, drift)):
                by_node[rows] += node_gradient(underlying, value, side * ones, True)
        knot = np.argsort(self._order)
        is_told = by_knot[np.arange(count), knot] > _NO_INFORMATION  # any other knot is its flat vol, or the least
        by_knot[~is_told], by_node[~is_told], vegas[~is_told] = np.eye(count)[knot[~is_told]], 0.0, 1.0
        by_flat = vegas[:, None] * (self.maturity[:, None] == np.arange(len(self._last_starts)))
        scale = 1 / by_knot[np.arange(count), knot][:, None]
        by_knot, solved = (by_knot * scale)[self._order], (np.hstack([by_flat, by_node]) * scale)[self._order]
        for maturity in range(len(self._last_starts)):  # a cap depends on no later maturity's knots
            own = self._smiles.curves.span(maturity)
            earlier = by_knot[own, : own.start] @ solved[: own.start]
            solved[own] = np.linalg.solve(by_knot[own, own], solved[own] - earlier)
        return solved[:, : by_flat.shape[1]], solved[:, by_flat.shape[1] :]

    def hedges(self) -> tuple[Ints, Floats]:
        """For each maturity, the quoted cap with the most vega, and that vega. Of equals, the lowest strike."""
        vegas = np.empty(len(self._caps))
        for position in self._positions:
            vegas[position.rows] = position.vega() / BP
        by_strike = np.split(self._order, self._smiles.curves.first[1:])
        rows = np.array([caps[first_highest(vegas[caps], 1e-9 * vegas[caps].max())] for caps in by_strike])
        return rows, vegas[rows]


@lru_cache(maxsize=4)
def _shelf(*content: object) -> list[Caplets]:
    """Where the caplets are kept, once they have been stripped."""
    return []


def stripped(caps: Basket, curves: Curves) -> Caplets:
    """The same caps are stripped once, whether they come from a broker's page or from a surface's table."""
    kept = _shelf(curves, *(column.tobytes() for part in (caps.trades, caps.vols) for column in part.columns()))
    if not kept:
        kept.append(Caplets(caps, curves))
    return kept[0]
