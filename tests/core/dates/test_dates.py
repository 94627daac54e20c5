from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from mhw_xl.core.dates.conventions import END_OF_MONTH
from mhw_xl.core.dates.currencies import EUR
from mhw_xl.core.dates.schedule import build_periods, swap_dates
from mhw_xl.core.dates.serials import LAST_DATE
from mhw_xl.core.dates.terms import Term, Terms
from tests.support.confirmations import DAY_COUNTS
from tests.support.markets import serial
from tests.support.quantlib import BOND_BASIS, MF, TARGET, schedule

INDEX = {months: replace(EUR.main_index, months=months) for months in (1, 3, 6, 12)}
DAYS = np.random.default_rng(1).integers(serial("1999-01-10"), serial("2069-01-01"), 3000)


def test_every_business_day_is_quantlibs():
    days = range(int(serial("1999-01-01")), LAST_DATE + 1)
    assert EUR.calendar.is_open[days.start : days.stop].tolist() == [TARGET.isBusinessDay(ql.Date(day)) for day in days]


@pytest.mark.parametrize("count", [-2, 1, 2])
def test_business_days(count):
    expected = [TARGET.advance(ql.Date(int(day)), count, ql.Days).serialNumber() for day in DAYS]
    assert EUR.calendar.add_business_days(DAYS, count).tolist() == expected


@pytest.mark.parametrize(
    ("term", "period"), [(Term(1), "1m"), (Term(6), "6m"), (Term(360), "30y"), (Term(0, 14), "2w")]
)
def test_tenors_roll_as_in_quantlib(term, period):
    days = DAYS[EUR.calendar.is_open[DAYS]]
    expected = [TARGET.advance(ql.Date(int(day)), ql.Period(period), MF, True).serialNumber() for day in days]
    assert EUR.calendar.advance(days, term).tolist() == expected


@pytest.mark.parametrize(("tenor", "months"), [(24, 6), (18, 6), (60, 3), (15, 6)])
def test_schedules_and_accruals_are_quantlibs(tenor, months):
    # From a February end date QuantLib rolls on the 28th, where we keep the start's day.
    days = DAYS[EUR.calendar.is_open[DAYS] & ((EUR.calendar.month[DAYS] + tenor) % 12 != 1)][:400]
    periods = build_periods(
        *swap_dates(EUR.calendar, days, Terms.of([Term(tenor)], len(days))), INDEX[months], "30/360", 12
    )
    for swap, day in enumerate(days.tolist()):
        start, own = ql.Date(day), periods.swaps.span(swap)
        end = start + ql.Period(tenor, ql.Months)
        end = TARGET.endOfMonth(end) if TARGET.isEndOfMonth(start) else end
        if TARGET.isEndOfMonth(end) != TARGET.isEndOfMonth(start):
            continue
        assert periods.end[own].tolist() == [date.serialNumber() for date in schedule(start, end, months)][1:]
        fixed = list(schedule(start, end, 12))
        accruals = [BOND_BASIS.yearFraction(*fixed[at : at + 2]) for at in range(len(fixed) - 1)]
        assert [accrual for accrual in periods.fixed_accrual[own] if accrual] == pytest.approx(accruals, abs=1e-15)


def test_an_adjusted_end_date_gives_the_same_swap_as_its_tenor():
    days = DAYS[EUR.calendar.is_open[DAYS]]
    by_tenor = swap_dates(EUR.calendar, days, Terms.of([Term(120)], len(days)))
    # Typed dates on one day of the month roll on that day, though a tenor from the last business day does not.
    differs = (by_tenor[2] == END_OF_MONTH) & (EUR.calendar.day[days] == EUR.calendar.day[by_tenor[1]])
    by_date = np.array(swap_dates(EUR.calendar, days, Terms.on(by_tenor[1])))
    assert np.array_equal(by_date[:, ~differs], np.array(by_tenor)[:, ~differs])
    assert by_date[2, differs].tolist() == EUR.calendar.own_day[days[differs]].tolist()


def test_a_stub_of_a_few_days_joins_the_next_period():
    start, end = (np.array([int(serial(day))]) for day in ("2021-03-15", "2022-03-18"))
    assert build_periods(*swap_dates(EUR.calendar, start, Terms.on(end)), INDEX[6], "30/360", 12).end.tolist() == [
        serial("2021-09-20"),
        serial("2022-03-18"),
    ]


@pytest.mark.parametrize("name", DAY_COUNTS)
def test_day_counts_are_quantlibs(name):
    ends = DAYS + np.random.default_rng(2).integers(1, 800, len(DAYS))
    expected = [DAY_COUNTS[name].yearFraction(*map(ql.Date, days)) for days in np.transpose([DAYS, ends]).tolist()]
    assert EUR.calendar.year_fraction(DAYS, ends, name) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("days", [1, 2])
def test_a_tenor_in_days_does_not_roll_back_onto_its_start(days):
    friday, monday = (int(serial(date)) for date in ("2026-02-27", "2026-03-02"))
    assert EUR.calendar.advance(friday, Term(0, days)) == monday


def periods_of(start, end, months=6, roll=None):
    start, end = (np.array([int(serial(date))]) for date in (start, end))
    return build_periods(
        *swap_dates(EUR.calendar, start, Terms.on(end), roll and np.array([roll])), INDEX[months], "30/360", 12
    )


@pytest.mark.parametrize(
    ("start", "count", "is_stub"),
    [("2021-03-11", 3, True), ("2021-03-12", 2, False), ("2021-03-24", 2, False), ("2021-03-25", 2, True)],
)
def test_a_stub_is_a_week_or_more_from_a_regular_period(start, count, is_stub):
    """The regular start would be 2021-03-18."""
    assert periods_of(start, "2022-03-18").is_stub.tolist() == [is_stub] + [False] * (count - 1)


@pytest.mark.parametrize(("end", "is_stub"), [("2022-03-24", False), ("2022-03-25", True)])
def test_so_is_a_last_period_that_ends_off_the_roll_day(end, is_stub):
    assert periods_of("2021-03-18", end, roll=18).is_stub.tolist() == [False, is_stub]


def test_monthly_periods_leave_no_piece_of_under_a_week_across_a_month_end():
    assert periods_of("2021-03-30", "2021-06-01", 1).end.tolist() == [serial("2021-05-03"), serial("2021-06-01")]
