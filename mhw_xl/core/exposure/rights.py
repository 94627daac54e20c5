"""Exercise rights as tables of the state. A caplet and a European swaption are options of one right."""

from dataclasses import dataclass, replace

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, Rowwise
from mhw_xl.core.model.exercise_boundary import TIE

from .flows import totals
from .states import SPACING, States

_MOST_ROOTS = 4


@dataclass(frozen=True)
class Rights(Rowwise):
    """The rights of one option follow each other in order of `day`.

    `size` is the option's notional, negative if it was sold, and `worth` is (rights, grid): its value per unit of
    notional on that day, if it has not been used before. It is used at the lowest states if `is_used_low`, and that
    changes at each of the `roots`, (rights, a few). If it pays cash, `settles` is the day, and else 0.
    Nothing is left of the option from the day `over`.
    """

    day: Ints
    is_first: Mask
    is_last: Mask
    settles: Ints
    over: Ints
    column: Ints
    size: Floats
    worth: Floats
    is_used_low: Mask
    roots: Floats

    def is_used(self, rows: Ints, states: Floats) -> Mask:
        """Whether each of some rights, if still held, is used at its states, (rows, paths)."""
        used = np.repeat(self.is_used_low[rows, None], states.shape[1], 1)
        for roots in self.roots[rows].T:
            if np.isfinite(roots).any():
                used ^= states > roots[:, None]
        return used

    def in_play(self, day: int) -> Ints:
        """The rights that have come by a day, of options that still matter."""
        return np.flatnonzero((self.day <= day) & (day < self.over))


def decide(states: States, days: Ints, received: Floats, is_payer: bool) -> tuple[Floats, Mask, Floats]:
    """One option's `worth`, `is_used_low` and `roots`, from tables of what each of its rights gives."""
    worth, roots = np.empty_like(received), np.full((len(days), _MOST_ROOTS), np.inf)
    is_used_low, held = np.zeros(len(days), bool), np.zeros(len(states.grid))
    for right in reversed(range(len(days))):
        lead = received[right] - held
        if np.abs(lead).max() <= TIE:  # then a payer is used in the upper half of the states, as under a small σ
            lead = states.grid if is_payer else -states.grid
        cells = np.flatnonzero(np.diff(lead > 0))
        nearest = np.abs(states.grid[cells]).argsort(kind="stable")[:_MOST_ROOTS]  # any others are far in the tails
        cells = np.sort(cells[nearest])
        roots[right, : len(cells)] = states.grid[cells] + SPACING * lead[cells] / (lead[cells] - lead[cells + 1])
        is_used_low[right] = lead[cells[0] if len(cells) else 0] > 0
        worth[right] = np.maximum(received[right], held)
        if right:
            held = states.carry(worth[right : right + 1], days[right], days[right - 1])[0]
    return worth, is_used_low, roots


@dataclass(frozen=True)
class Waiting:
    """The options whose first right is after `day`. They are carried back together, so each is visited once.

    `tables` has a row for each of `keys`, which are 2·column for the bought options and 2·column + 1 for the sold.
    """

    states: States
    rights: Rights
    day: int
    keys: Ints
    tables: Floats

    @classmethod
    def at_the_end(cls, states: States, rights: Rights) -> "Waiting":
        keys = np.unique(2 * rights.column + (rights.size < 0))
        return cls(states, rights, int(rights.day.max(initial=0)), keys, np.zeros((len(keys), len(states.grid))))

    def back_to(self, day: int) -> "Waiting":
        if day >= self.day:
            return self
        rights, tables = self.rights, self.states.carry(self.tables, self.day, day)
        joining = np.flatnonzero(rights.is_first & (day < rights.day) & (rights.day <= self.day))
        for expiry in np.unique(rights.day[joining]).tolist():
            rows = joining[rights.day[joining] == expiry]
            carried = self.states.carry(rights.worth[rows], expiry, day) * np.abs(rights.size[rows, None])
            np.add.at(tables, self.keys.searchsorted(2 * rights.column[rows] + (rights.size[rows] < 0)), carried)
        return replace(self, day=day, tables=tables)

    def by_column(self, count: int) -> Floats:
        return totals(self.keys // 2, count, np.where(self.keys % 2, -1.0, 1.0), self.tables)
