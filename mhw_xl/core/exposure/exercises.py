"""Options as tables of the state on their exercise dates. A caplet and a European swaption have one such date."""

from dataclasses import dataclass, replace

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, Rowwise
from mhw_xl.core.model.exercise_boundary import TIE

from .flows import weighted_sums
from .state_grid import SPACING, StateGrid

_MOST_BOUNDARIES = 4


@dataclass(frozen=True)
class Exercises(Rowwise):
    """A row for each exercise date of each option. Those of one option follow each other in order of `day`.

    `notional` is negative if the option was sold. `option_value`, (rows, points), is its table per unit of notional on
    that day, if it has not been exercised before. It is exercised at the lowest states if `is_exercised_below`, and
    the decision flips at each of the `boundaries`, (rows, a few). `cash_day` is when a cash settlement is paid, and 0
    for physical delivery. Nothing is left of the option from its `end_day`.
    """

    day: Ints
    is_first: Mask
    is_last: Mask
    cash_day: Ints
    end_day: Ints
    trade_group: Ints
    notional: Floats
    option_value: Floats
    is_exercised_below: Mask
    boundaries: Floats

    @classmethod
    def empty(cls, grid: StateGrid) -> "Exercises":
        ints, mask = np.zeros(0, np.int64), np.zeros(0, bool)
        tables, boundaries = np.zeros((0, len(grid.points))), np.zeros((0, _MOST_BOUNDARIES))
        return cls(ints, mask, mask, ints, ints, ints, np.zeros(0), tables, mask, boundaries)

    def in_exercise_region(self, rows: Ints, states: Floats) -> Mask:
        """Whether an option that is still alive on each of some rows is exercised at its states, (rows, paths)."""
        is_inside = np.repeat(self.is_exercised_below[rows, None], states.shape[1], 1)
        for boundary in self.boundaries[rows].T:
            if np.isfinite(boundary).any():
                is_inside ^= states > boundary[:, None]
        return is_inside

    def past(self, day: int) -> Ints:
        """The rows up to and on a day, of options that may still leave something to pay after it."""
        return np.flatnonzero((self.day <= day) & (day < self.end_day))


def backward_induction(grid: StateGrid, days: Ints, payoffs: Floats, is_payer: bool) -> tuple[Floats, Mask, Floats]:
    """One option's `option_value`, `is_exercised_below` and `boundaries`, from the table of each date's payoff.

    The value is max(payoff, continuation), where the continuation is the next date's value rolled back. A boundary
    is where the two are equal, with their difference linear between points.
    """
    values, boundaries = np.empty_like(payoffs), np.full((len(days), _MOST_BOUNDARIES), np.inf)
    is_exercised_below, continuation = np.zeros(len(days), bool), np.zeros(len(grid.points))
    for row in reversed(range(len(days))):
        gain = payoffs[row] - continuation
        if np.abs(gain).max() <= TIE:  # then a payer is exercised in the upper half of the states, as under a small σ
            gain = grid.points if is_payer else -grid.points
        flips = np.flatnonzero(np.diff(gain > 0))
        central = np.abs(grid.points[flips]).argsort(kind="stable")[:_MOST_BOUNDARIES]  # others are far in the tails
        flips = np.sort(flips[central])
        boundaries[row, : len(flips)] = grid.points[flips] + SPACING * gain[flips] / (gain[flips] - gain[flips + 1])
        is_exercised_below[row] = gain[flips[0] if len(flips) else 0] > 0
        values[row] = np.maximum(payoffs[row], continuation)
        if row:
            continuation = grid.roll_back(values[row : row + 1], days[row], days[row - 1])[0]
    return values, is_exercised_below, boundaries


def _table_keys(exercises: Exercises, rows: Ints | slice) -> Ints:
    return 2 * exercises.trade_group[rows] + (exercises.notional[rows] < 0)


@dataclass(frozen=True)
class UnexpiredOptions:
    """The value on `day` of the options whose first exercise is later. They roll back together, so each joins once.

    Only a table that is nowhere negative can be rolled back, so bought and sold options are summed apart. `tables`
    has a row for each of `keys`, which are 2·trade group for the bought and 2·trade group + 1 for the sold.
    """

    grid: StateGrid
    exercises: Exercises
    day: int
    keys: Ints
    tables: Floats

    @classmethod
    def at_last_expiry(cls, grid: StateGrid, exercises: Exercises) -> "UnexpiredOptions":
        keys = np.unique(_table_keys(exercises, slice(None)))
        return cls(grid, exercises, int(exercises.day.max(initial=0)), keys, np.zeros((len(keys), len(grid.points))))

    def rolled_back(self, day: int) -> "UnexpiredOptions":
        if day >= self.day:
            return self
        exercises, tables = self.exercises, self.grid.roll_back(self.tables, self.day, day)
        joining = np.flatnonzero(exercises.is_first & (day < exercises.day) & (exercises.day <= self.day))
        for expiry in np.unique(exercises.day[joining]).tolist():
            rows = joining[exercises.day[joining] == expiry]
            per_unit = self.grid.roll_back(exercises.option_value[rows], expiry, day)
            values = per_unit * np.abs(exercises.notional[rows, None])
            np.add.at(tables, self.keys.searchsorted(_table_keys(exercises, rows)), values)
        return replace(self, day=day, tables=tables)

    def by_trade_group(self, group_count: int) -> Floats:
        """Bought less sold: (trade groups, points)."""
        return weighted_sums(self.keys // 2, group_count, np.where(self.keys % 2, -1.0, 1.0), self.tables)
