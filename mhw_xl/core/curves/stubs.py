"""A stub's rate: linear in days between those of the two tenors beside its own length."""

from collections.abc import Collection
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from mhw_xl.core.arrays import Floats, Ints
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.schedule import Periods


class StubPart(NamedTuple):
    """One index's part in some stubs: it adds `factor`·(P(near)/P(far) − 1) to the δL of each of `rows`."""

    on: Index
    rows: Ints
    near: Ints
    far: Ints
    factor: Floats


def stub_parts(periods: Periods, index: Index, available: Collection[Index], today: int) -> list[StubPart]:
    """The tenors are overnight, on the stub's fixing date, and each term index that has a curve, from the stub's start.

    A stub that is longer than all of them takes the rate of the longest, as that is the one that will fix.
    """
    rows = np.flatnonzero(periods.is_stub)
    if index.is_overnight or not available or not len(rows):
        return []
    calendar, start, days = index.calendar, periods.start[rows], periods.end[rows] - periods.start[rows]
    overnight = np.maximum(calendar.fixing(start), today)
    loans = {index.currency.overnight: (overnight, calendar.add_business_days(overnight, 1))}
    for one in sorted(set(available) - set(loans), key=attrgetter("months")):
        loans[one] = start, calendar.add_months(start, one.period_months)
    lengths = np.array([far - near for near, far in loans.values()])
    lengths[0] = 1
    # How far each stub has come along each span between two tenors; a tenor's weight is the difference of two.
    along = ((days - lengths[:-1]) / np.diff(lengths, axis=0)).clip(0, 1)
    weights = -np.diff(along, axis=0, prepend=1.0, append=0.0)
    return [
        StubPart(
            one,
            rows[used],
            near[used],
            far[used],
            (weight * days / (far - near))[used],
        )
        for (one, (near, far)), weight in zip(loans.items(), weights, strict=True)
        if (used := weight > 0).any()
    ]
