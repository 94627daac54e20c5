"""The periods of a fixed leg against a floating one."""

from mhw_xl.core.dates.schedule import Periods, build_periods

from .batch import KeyDates, Style

SWAP_TERMS = ("fixed_frequency", "fixed_day_count", "roll", "stub")
"""The terms that `swap_periods` follows."""


def swap_periods(dates: KeyDates, style: Style) -> Periods:
    fixed = style.day_count, style.fixed_months
    return build_periods(dates.start, dates.end, dates.roll_day, style.floating, *fixed, style.stub)


def unpaid(periods: Periods, style: Style) -> Periods:
    return periods.keep(style.paid(periods.end) > style.today)
