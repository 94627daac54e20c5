"""The seconds that netting sets' exposure takes."""

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, Segments
from mhw_xl.core.exposure.paths import FEW_TRADES, MORE_PATHS, PATHS
from mhw_xl.core.exposure.sampling import SOBOL_DAYS
from mhw_xl.core.exposure.timeline import USUAL_DATES

from .sizes import Sizes

# Seconds, once: for a set's holdings and dates, and for the table of each exercise right in it.
_A_SET, _A_RIGHT = 1e-2, 3.7e-4
# Seconds on each date: to value the set at all, for each cash flow left, for each table of options that are still to
# expire, and for each trade's own column where there are no paths.
_A_VALUATION, _A_FLOW, _A_TABLE_CARRIED_BACK, _A_COLUMN_OF_AN_INTEGRAL = 8.4e-4, 1.1e-6, 2.6e-4, 6.7e-5
# Seconds on each path of a date: for each state that is a Sobol number, for each state at all, for each past right, and
# for each group of flows that a path has or lacks together.
_A_SOBOL_NUMBER, _A_STATE, _AN_EXERCISE, _A_LEG = 2.4e-8, 7.5e-9, 4.8e-9, 8.1e-9

_MOST_SCHEDULES = 400
"""So many swaps have most of the dates that there are, and the flows of further ones merge with theirs."""
_MOST_FIXING_DAYS, _OVERNIGHT_FIXING_DAYS = 180, 40
"""The past days whose states a date needs: at most, for term coupons; and for any overnight coupon."""
_OPTIONS_TO_A_TABLE = 10
"""By trade each option has a table, but they are carried back together, so this many cost what the first does."""


class _Dates:
    """For each trade, how many of its set's dates find it `waiting` to start, and how many find it `running`.

    For each set: the `count` of its dates that have exposure, and how many of those are `on_paths`.
    """

    def __init__(self, sizes: Sizes, sets: Segments, collateralised: Mask, asked: Ints | None) -> None:
        days = np.array([sizes.start, sizes.end]) * ~sizes.is_listed
        if asked is None:
            last = np.maximum.reduceat(days[1], sets.first)
            self.waiting, until_end = days * sets.spread(USUAL_DATES / np.maximum(last, USUAL_DATES))
        else:
            self.waiting, until_end = asked.searchsorted(days).astype(float)
        self.running, self.count = until_end - self.waiting, np.maximum.reduceat(until_end, sets.first)
        # Without collateral, paths are needed only while some exercise has to be remembered.
        self.exercised = self.running * (sizes.leaves_swap | sizes.is_bermudan)
        first = np.minimum.reduceat(np.where(self.exercised > 0, self.waiting, np.inf), sets.first)
        span = np.maximum.reduceat(until_end * (self.exercised > 0), sets.first) - first
        self.on_paths = np.where(collateralised, self.count, span.clip(0, sets.sum(self.exercised)))


def exposure_seconds(sizes: Sizes, sets: Segments, collateralised: Mask, asked: Ints | None, by_trade: bool) -> float:
    """`sizes` are in the order of `sets`. `asked` are days from the value date, each once and in order, or None for
    the default dates. Collateral takes a second valuation on each date, for the last margin call."""
    dates, valuations = _Dates(sizes, sets, collateralised, asked), 1.0 + collateralised

    def on_a_date(trade_dates: Floats, among: Floats = dates.count) -> Floats:
        """Each set's mean, from what each trade adds up to over its dates."""
        return sets.sum(trade_dates * sizes.parts) / np.maximum(among, 1)

    swaps = on_a_date(dates.running * ~sizes.is_swaption)
    unmerged = np.ones(sets.size) if by_trade else _MOST_SCHEDULES / np.maximum(swaps, _MOST_SCHEDULES)
    periods = sizes.periods * np.where(sizes.rights > 0, 1.0, sets.spread(unmerged))
    flows, columns = on_a_date((dates.waiting + dates.running / 2) * periods), 1.0 + sets.counts * by_trade
    options = sets.sum(1.0 * (sizes.rights > 0))
    tables = (
        on_a_date(dates.running * sizes.is_bermudan) + np.minimum(options, 1) + by_trade * options / _OPTIONS_TO_A_TABLE
    )
    a_date = valuations * (_A_VALUATION + _A_FLOW * flows + _A_TABLE_CARRIED_BACK * tables)

    opened = on_a_date(dates.exercised, dates.on_paths)
    past_rights = np.where(sizes.is_bermudan, sizes.rights / sizes.parts / 2, 1.0)
    exercises = on_a_date(dates.exercised * past_rights, dates.on_paths)
    overnight = _OVERNIGHT_FIXING_DAYS * np.minimum(on_a_date(dates.running * sizes.is_overnight), 1)
    states = 1 + valuations * (np.minimum(swaps + opened, _MOST_FIXING_DAYS) + overnight + exercises)
    a_path = _A_SOBOL_NUMBER * np.minimum(states, SOBOL_DAYS) + _A_STATE * states
    a_path += valuations * (_AN_EXERCISE * exercises + _A_LEG * (columns + opened))

    seconds = _A_SET * (dates.count > 0) + _A_RIGHT * sets.sum(sizes.rights) + dates.count * a_date
    seconds += (dates.count - dates.on_paths) * _A_COLUMN_OF_AN_INTEGRAL * columns
    seconds += dates.on_paths * np.where(sets.counts > FEW_TRADES, PATHS, MORE_PATHS) * a_path
    return float(seconds.sum())
