"""Exposure on paths, for collateral and for what an exercise leaves behind."""

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask

from .figures import Collateral, Figures
from .flows import ALWAYS, totals
from .holdings import Holdings
from .rights import Waiting
from .sampling import Sample
from .states import correlations

PATHS, MORE_PATHS, FEW_TRADES = 4096, 16_384, 16


class _Valuation:
    """The holdings at the end of one day.

    A *leg* is a group of flows that a path has or lacks together. The first legs are the columns' certain flows, and
    then comes one for each right in play, which a path has if that right or an earlier one of its option was used.
    """

    def __init__(self, held: Holdings, waiting: Waiting, day: int) -> None:
        self.held, self.waiting, self.day = held, waiting, day
        rights, flows = held.rights, held.flows.after(day)
        self.past = rights.in_play(day)
        # A flow's leg is that of its own right, or of its option's latest if its own is still to come.
        option = np.append(rights.is_first.cumsum(), 0)
        latest = self.past.searchsorted(flows.right, "right") - 1
        is_open = option[np.append(self.past, ALWAYS)[latest]] == option[flows.right]
        legs = np.where(flows.right == ALWAYS, flows.column, held.columns + latest)[is_open]
        flows = flows[is_open]
        is_fixed = flows.has_fixed(day)
        self.legs, places = np.unique(np.append(np.arange(held.columns), legs), return_inverse=True)
        self.unfixed, self.unfixed_legs = flows[~is_fixed], places[held.columns :][~is_fixed]
        self.fixed, self.fixed_legs = flows[is_fixed], places[held.columns :][is_fixed]
        self.fixing_days, self.slopes = self.fixed.history(held.states, day)
        self.exercise_days = rights.day[self.past]

    def _leg_values(self, sample: Sample, state: Floats) -> Floats:
        states, count, flows = self.held.states, len(self.legs), self.unfixed
        terms = states.lognormal(flows.loadings(states, self.day), states.nodes)
        tables = states.spread(totals(self.unfixed_legs, count, flows.weight, terms))
        tables[: self.held.columns] += self.waiting.by_column(self.held.columns)
        clock = states.clock(self.fixing_days, self.day)
        variances = np.einsum("ij,ij->i", self.slopes @ correlations(clock, clock), self.slopes)
        growth = sample.combined(self.slopes, self.fixing_days, self.day)
        weights = self.fixed.weight * np.exp(-variances / 2)
        return states.read(tables, state) + totals(self.fixed_legs, count, weights, np.exp(growth, out=growth))

    def _exercise(self, sample: Sample) -> tuple[Mask, Mask]:
        """For each right in play and each path: whether that right was used, and whether it or an earlier one was."""
        rights = self.held.rights
        used = rights.is_used(self.past, sample.seen_from(self.exercise_days, self.exercise_days))
        so_far = used.copy()
        for at in np.flatnonzero(~rights.is_first[self.past]).tolist():
            used[at] &= ~so_far[at - 1]
            so_far[at] |= so_far[at - 1]
        return used, so_far

    def _cash(self, sample: Sample, right: int, state: Floats) -> Floats:
        """What a right pays if used, per unit of notional: its worth on its day, held in bonds until it is paid."""
        states, rights = self.held.states, self.held.rights
        expiry, settles = rights.day[right : right + 1], int(rights.settles[right])
        then = sample.seen_from(expiry, expiry)[0]
        bonds = states.read(rights.worth[right : right + 1], then) / states.lognormal(
            states.bond_loading(expiry, settles), then
        )
        return (bonds * states.lognormal(states.bond_loading(self.day, settles), state))[0]

    def on(self, sample: Sample) -> Floats:
        """Each column's value on each path, times today's discount factor of the day."""
        held, rights, count = self.held, self.held.rights, self.held.columns
        state = sample.seen_from(np.array([self.day]), self.day)[0]
        legs = self._leg_values(sample, state)
        if not len(self.past):
            return legs
        used, so_far = self._exercise(sample)
        opened: Ints = self.legs[count:] - count
        columns = rights.column[self.past[opened]]
        values = legs[:count] + totals(columns, count, np.ones(len(opened)), legs[count:] * so_far[opened])
        for at in np.flatnonzero(rights.settles[self.past] > self.day).tolist():
            right = int(self.past[at])
            values[rights.column[right]] += rights.size[right] * used[at] * self._cash(sample, right, state)
        for at in np.flatnonzero(~rights.is_last[self.past]).tolist():
            if rights.day[coming := int(self.past[at]) + 1] > self.day:
                rest = held.states.carry(rights.worth[coming : coming + 1], int(rights.day[coming]), self.day)
                values[rights.column[coming]] += rights.size[coming] * ~so_far[at] * held.states.read(rest, state)[0]
        return values


def _posted(value: Floats, threshold: float) -> Floats:
    return value - value.clip(-threshold, threshold)


def simulate(
    held: Holdings, waiting: Waiting, day: int, quantile: float, collateral: Collateral | None, discounts: Floats
) -> Figures:
    """`discounts` has today's discount factor of each day. A column's share of collateral is its share of the value
    for which that was called."""
    valuations = [_Valuation(held, waiting, day)]
    if collateral:
        called = max(day - collateral.margin_period, 0)
        valuations.append(_Valuation(held, waiting.back_to(called), called))
    groups: list[Floats | Ints] = [np.array([each.day]) for each in valuations]
    groups += [each.exercise_days for each in valuations] + [each.fixing_days for each in valuations]
    sample = Sample(held.states, groups, PATHS if held.trade_count > FEW_TRADES else MORE_PATHS)
    parts = valuations[0].on(sample)
    exposure = parts.sum(0)
    without = exposure - parts
    if collateral:
        earlier = valuations[1].on(sample) * (discounts[day] / discounts[called])
        threshold, owed = collateral.threshold * discounts[day], earlier.sum(0)
        posted = _posted(owed, threshold)
        without -= _posted(owed - earlier, threshold)
        parts -= earlier * np.divide(posted, owed, out=np.full(len(owed), float(not threshold)), where=owed != 0)
        exposure -= posted
    epe, ene = float(np.maximum(exposure, 0).mean()), float(np.maximum(-exposure, 0).mean())
    pfe = max(float(np.interp(quantile * len(exposure) - 0.5, np.arange(len(exposure)), np.sort(exposure))), 0.0)
    shares = parts @ (exposure > held.flat) / len(exposure)
    return Figures(epe, ene, pfe, shares, np.maximum(without, 0).mean(1) - epe)
