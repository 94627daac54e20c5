"""Exposure on paths, for collateral and for what an exercise leaves behind."""

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask

from .collateral import Collateral
from .day_exposure import DayExposure
from .exercises import UnexpiredOptions
from .flows import UNCONDITIONAL, weighted_sums
from .holdings import Holdings
from .sampling import StatePaths
from .state_grid import correlations

PATHS, MORE_PATHS, FEW_TRADES = 4096, 16_384, 16


class _Valuation:
    """The holdings at the end of one day.

    A *bundle* is a set of flows that a path has or lacks together. The first bundles are the trade groups'
    unconditional flows. Then comes one for each past exercise date that has flows left, which a path has if the
    option was exercised then or earlier.
    """

    def __init__(self, holdings: Holdings, unexpired: UnexpiredOptions, day: int) -> None:
        self.holdings, self.unexpired, self.day = holdings, unexpired, day
        exercises, flows, count = holdings.exercises, holdings.flows.after(day), holdings.group_count
        self.past = exercises.past(day)
        self.exercise_days = exercises.day[self.past]
        # A flow's bundle is that of its own exercise, or of its option's latest if its own is still to come. Options
        # are numbered from 1, and the index UNCONDITIONAL finds the 0 at the end.
        option = np.append(exercises.is_first.cumsum(), 0)
        latest = self.past.searchsorted(flows.exercise, "right") - 1
        may_be_delivered = option[np.append(self.past, UNCONDITIONAL)[latest]] == option[flows.exercise]
        keys = np.where(flows.exercise == UNCONDITIONAL, flows.trade_group, count + latest)[may_be_delivered]
        self.bundle_keys, bundles = np.unique(np.append(np.arange(count), keys), return_inverse=True)
        flows, bundles = flows[may_be_delivered], bundles[count:]
        is_fixed = flows.has_fixed(day)
        self.unfixed, self.unfixed_bundles = flows[~is_fixed], bundles[~is_fixed]
        self.fixed, self.fixed_bundles = flows[is_fixed], bundles[is_fixed]
        self.fixing_days, self.slopes = self.fixed.path_slopes(holdings.grid, day)

    def _unfixed_values(self, state: Floats) -> Floats:
        """(bundles, paths) of all that depends on the day's state alone, unexpired options included."""
        grid, count, flows = self.holdings.grid, self.holdings.group_count, self.unfixed
        unit_values = grid.lognormal(flows.loadings(grid, self.day), grid.coarse_points)
        tables = grid.refine(weighted_sums(self.unfixed_bundles, len(self.bundle_keys), flows.weight, unit_values))
        tables[:count] += self.unexpired.by_trade_group(count)
        return grid.interpolate(tables, state)

    def _fixed_values(self, paths: StatePaths) -> Floats:
        """(bundles, paths) of the coupons that have fixed: Σ weight·exp(r·z − Var(r·z)/2)."""
        ratios = self.holdings.grid.variance_ratios(self.fixing_days, self.day)
        variances = np.einsum("ij,ij->i", self.slopes @ correlations(ratios, ratios), self.slopes)
        exponents = paths.linear_combinations(self.slopes, self.fixing_days, self.day)
        weights = self.fixed.weight * np.exp(-variances / 2)
        return weighted_sums(self.fixed_bundles, len(self.bundle_keys), weights, np.exp(exponents, out=exponents))

    def _exercise_history(self, paths: StatePaths) -> tuple[Mask, Mask]:
        """(past exercise dates, paths): whether the option was exercised on that date, and whether by that date."""
        exercises = self.holdings.exercises
        exercised_on = exercises.in_exercise_region(self.past, paths.states(self.exercise_days, self.exercise_days))
        exercised_by = exercised_on.copy()
        for index in np.flatnonzero(~exercises.is_first[self.past]).tolist():
            exercised_on[index] &= ~exercised_by[index - 1]
            exercised_by[index] |= exercised_by[index - 1]
        return exercised_on, exercised_by

    def _unpaid_cash(self, paths: StatePaths, row: int, state: Floats) -> Floats:
        """A cash settlement per unit of notional: the option's value at exercise, held in bonds until it is paid."""
        grid, exercises = self.holdings.grid, self.holdings.exercises
        expiry, cash_day = exercises.day[row : row + 1], int(exercises.cash_day[row])
        expiry_state = paths.states(expiry, expiry)[0]
        payoff = grid.interpolate(exercises.option_value[row : row + 1], expiry_state)
        bonds = payoff / grid.lognormal(grid.bond_loading(expiry, cash_day), expiry_state)
        return (bonds * grid.lognormal(grid.bond_loading(self.day, cash_day), state))[0]

    def _continuation(self, row: int, state: Floats) -> Floats:
        """A Bermudan that is still alive, per unit of notional. `row` is its next exercise date."""
        grid, exercises = self.holdings.grid, self.holdings.exercises
        table = grid.roll_back(exercises.option_value[row : row + 1], int(exercises.day[row]), self.day)
        return grid.interpolate(table, state)[0]

    def values(self, paths: StatePaths) -> Floats:
        """(trade groups, paths): each value times today's discount factor of the day."""
        exercises, count = self.holdings.exercises, self.holdings.group_count
        state = paths.states(np.array([self.day]), self.day)[0]
        bundle_values = self._unfixed_values(state) + self._fixed_values(paths)
        if not len(self.past):
            return bundle_values
        exercised_on, exercised_by = self._exercise_history(paths)
        delivering: Ints = self.bundle_keys[count:] - count  # indices in `past`
        groups, swaps = exercises.trade_group[self.past[delivering]], bundle_values[count:] * exercised_by[delivering]
        values = bundle_values[:count] + weighted_sums(groups, count, np.ones(len(delivering)), swaps)
        for index in np.flatnonzero(exercises.cash_day[self.past] > self.day).tolist():
            row = int(self.past[index])
            cash = self._unpaid_cash(paths, row, state)
            values[exercises.trade_group[row]] += exercises.notional[row] * exercised_on[index] * cash
        for index in np.flatnonzero(~exercises.is_last[self.past]).tolist():
            if exercises.day[row := int(self.past[index]) + 1] > self.day:
                continuation = self._continuation(row, state)
                values[exercises.trade_group[row]] += exercises.notional[row] * ~exercised_by[index] * continuation
        return values


def _collateral_balance(value: Floats, threshold: float) -> Floats:
    """What is held against a value, or if negative what is posted."""
    return value - value.clip(-threshold, threshold)


def simulate(
    holdings: Holdings,
    unexpired: UnexpiredOptions,
    day: int,
    quantile: float,
    collateral: Collateral | None,
    discounts: Floats,
) -> DayExposure:
    """`discounts` has today's discount factor of each day. With U the value, K the threshold and c the margin call,

        exposure = U(day) − (U(c) − clip(U(c), −K, K))

    Collateral is allocated to the trade groups in proportion to their values at the call.
    """
    valuations = [_Valuation(holdings, unexpired, day)]
    if collateral:
        call_day = max(day - collateral.margin_period, 0)
        valuations.append(_Valuation(holdings, unexpired.rolled_back(call_day), call_day))
    days_by_rank: list[Floats | Ints] = [np.array([each.day]) for each in valuations]
    days_by_rank += [each.exercise_days for each in valuations] + [each.fixing_days for each in valuations]
    paths = StatePaths(holdings.grid, days_by_rank, PATHS if holdings.trade_count > FEW_TRADES else MORE_PATHS)
    by_group = valuations[0].values(paths)
    exposure = by_group.sum(0)
    without_each = exposure - by_group
    if collateral:
        by_group_at_call = valuations[1].values(paths) * (discounts[day] / discounts[call_day])
        threshold, at_call = collateral.threshold * discounts[day], by_group_at_call.sum(0)
        balance = _collateral_balance(at_call, threshold)
        covered = np.divide(balance, at_call, out=np.full(len(at_call), float(not threshold)), where=at_call != 0)
        without_each -= _collateral_balance(at_call - by_group_at_call, threshold)
        by_group -= by_group_at_call * covered
        exposure -= balance
    epe, ene = float(np.maximum(exposure, 0).mean()), float(np.maximum(-exposure, 0).mean())
    pfe = max(float(np.interp(quantile * len(exposure) - 0.5, np.arange(len(exposure)), np.sort(exposure))), 0.0)
    allocated = by_group @ (exposure > holdings.netting_tolerance) / len(exposure)
    return DayExposure(epe, ene, pfe, allocated, np.maximum(without_each, 0).mean(1) - epe)
