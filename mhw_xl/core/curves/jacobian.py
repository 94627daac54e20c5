"""How the quotes behind the curves move with their nodes."""

import numpy as np

from mhw_xl.core.arrays import Floats
from mhw_xl.core.dates.conventions import FUTURE_ACCRUAL, TIME_BASIS
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.errors import MhwError

from .curve import Curves, Pillar, node_count, node_offsets, ois_curve
from .instruments import Kind
from .par_rates import Setting, Strip, StripRates, strip_of

_REBUILD = "Use the table as MHW_BOOTSTRAP gave it, or drop its Instrument column for risk by zero rate."


def _repriced(
    curves: Curves, index: Index, pillars: list[Pillar], available: tuple[Index, ...]
) -> tuple[Strip, StripRates]:
    """A curve's instruments and their rates, which must be its quotes."""
    curve, instruments = curves[index], tuple(pillar.instrument for pillar in pillars)
    strip = strip_of(instruments, index, Setting(curves.value_date, curve.grid.scheme, curve.payment_lag, available))
    if strip.instruments != list(instruments) or not np.array_equal(strip.grid.dates, curve.grid.dates):
        raise MhwError(f"curves: the {index.name} dates are not those of its instruments. {_REBUILD}")
    rates = np.array([pillar.rate for pillar in pillars])
    growth = 1 + strip.span * rates
    forward_growth = growth - strip.span * np.array([pillar.convexity or 0.0 for pillar in pillars])
    par = StripRates(strip, {other: curves[other] for other in strip.reads}, np.log(growth / forward_growth))
    for row in np.flatnonzero(~(np.abs(par.rates - rates) < 1e-6)):
        raise MhwError(f"curves: {index.name} {instruments[row].label(index)} does not reprice its quote. {_REBUILD}")
    return strip, par


def quote_jacobian(curves: Curves) -> tuple[Floats, Floats]:
    """∂(quotes)/∂(log nodes) over all curves, and what paying fixed on 1 of each instrument gains per unit of quote.

    Paying a basis gains as it widens. A curve that came without quotes is taken as quoted by its zero rates, with no
    instrument to trade.
    """
    offsets = node_offsets(curves)
    size = node_count(curves)
    jacobian, gains = np.zeros((size, size)), np.full(size, np.nan)
    for index, place in offsets.items():
        curve = curves[index]
        pillars = [pillar for pillar in curve.pillars if pillar.used]
        if not pillars:
            jacobian[place, place] = np.diag(-TIME_BASIS / curve.grid.days[1:])
            continue
        try:
            strip, par = _repriced(curves, index, pillars, tuple(curves))
        except MhwError:  # a table from version 0.1, whose stubs were plain forwards
            strip, par = _repriced(curves, index, pillars, ())
        for other in strip.reads:
            jacobian[place, offsets[other]] = par.slopes(other)
        gains[place] = par.annuity
        if not index.is_overnight:
            fra = strip.span * ois_curve(curves).discount(strip.start) / (1 + strip.span * par.rates)
            kinds = [strip.kind >= Kind.SWAP, strip.kind == Kind.FUTURE]
            gains[place] = np.select(kinds, [par.annuity, FUTURE_ACCRUAL], fra)
    return jacobian, gains
