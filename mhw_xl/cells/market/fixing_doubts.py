"""The published fixings that look like slips."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.curves.slips import find_slips
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.errors import MhwError

from .doubts import FAR, doubt, is_in_percent, is_plain, short_rate, slip_factor


class History:
    """One index's fixings, the latest first.

    `bare` are the days whose cell has no unit of its own. It `has_unit` if a header or a title gives one.
    `refusal` is for a column that may all be in decimals though it has one.
    """

    def __init__(
        self, table: str, index: Index, rates: Mapping[int, float], bare: set[int], has_unit: bool, refusal: str
    ) -> None:
        self.table, self.index, self.bare, self.has_unit, self.refusal = table, index, bare, has_unit, refusal
        self.days = np.array(sorted(rates, reverse=True))
        self.rates = np.array([rates[day] for day in self.days.tolist()])

    @cached_property
    def _among_themselves(self) -> dict[int, float]:
        """By row, the factor that would mend it. A large fixing at an end may be the only true one."""
        slips = find_slips(self.rates, (self.days[0] - self.days) / TIME_BASIS).values()
        return {slip.row: slip.factor for slip in slips if slip.factor != 0.01 or len(slip.neighbours) == 2}

    def _across_gaps(self, today: int, market: float) -> Iterator[tuple[int, float]]:
        """Slips side by side vouch for each other, and one between fixings that are months apart may lie between them.

        So each is also held to the line through the fixings of a plain size, which ends at today's rate.
        """
        plain = is_plain(self.rates)
        days = np.append(self.days[plain][::-1], max(today, self.days[0] + 1))
        line = np.interp(self.days, days, np.append(self.rates[plain][::-1], market))
        is_near = days[days.searchsorted(self.days)] - self.days <= TIME_BASIS
        for row in np.flatnonzero(~plain & (np.abs(self.rates - line) > FAR) & is_near).tolist():
            if (factor := slip_factor(self.rates[row], line[row], False)) is not None:
                yield row, factor

    def _check_unit(self, today: int, market: float) -> None:
        """The latest fixing, if it is recent, must not be a hundred times the market, unless its header says so."""
        at = int(np.argmax(self.days <= today))
        day, rate = int(self.days[at]), float(self.rates[at])
        if self.refusal and slip_factor(self.rates[0], market, True):
            raise MhwError(self.refusal)
        if day not in self.bare or self.has_unit or not 0 <= today - day <= TIME_BASIS:
            return
        if is_in_percent(rate, market, today - day):
            header = self.index.header
            raise MhwError(
                f"{self.table}: the {header} fixing of {iso(day)} would be {rate * 100:.6g}%, beside today's "
                f'{market:.3%}. If it is {rate:.6g}%, write {rate:.6g} and head its column "{header} (%)".'
            )

    def doubts(self, curves: Curves) -> list[str]:
        market, name = short_rate(curves, self.index), self.index.title if self.index.is_overnight else self.index.name
        self._check_unit(curves.value_date, market)
        factors = dict(self._across_gaps(curves.value_date, market)) | self._among_themselves
        return [
            doubt(f"the {name} fixing of {iso(self.days[row])}", self.rates[row], factor, "the rates around it")
            for row, factor in sorted(factors.items())
            if self.days[row] in self.bare
        ]


def fixing_doubts(histories: Sequence[History], curves: Curves) -> str:
    """The latest doubt of the first index that has one, and a count of the rest."""
    doubts = [text for history in histories for text in history.doubts(curves)]
    return "".join(doubts[:1]) + f"; {len(doubts) - 1} more in doubt" * (len(doubts) > 1)
