"""Curves from quotes: Newton's method on all of a curve's nodes at once, which serves every interpolation."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence

import numpy as np

from mhw_xl.core.arrays import Floats, rms
from mhw_xl.core.dates.conventions import TIME_BASIS
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.serials import LAST_DATE, iso
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Dynamics, Model

from .checks import check_basis, check_quotes
from .curve import ZERO_RATE_RANGE, Curve, Curves, Nodes, Pillar
from .instruments import Instrument, Quote, instrument_dates
from .interpolation import Interpolation
from .par_rates import Market, Setting, StripRates, strip_of

_TOLERANCE = 2e-13


class _Quoted:
    """One curve's quotes in order of end date, with their strip."""

    def __init__(self, quotes: Sequence[Quote], index: Index, setting: Setting, dynamics: Dynamics | None) -> None:
        self._settings = index, setting, dynamics
        self.index, self.lag = index, setting.payment_lag
        self.strip = strip_of(tuple([quote.instrument for quote in quotes]), index, setting)
        self.quotes = [quotes[i] for i in self.strip.order.tolist()]
        self.rates = np.array([quote.rate for quote in self.quotes])
        self.convexity = self.strip.convexity(dynamics) if dynamics else None

    def until(self, date: int) -> "_Quoted":
        """The quotes that end by a date, and at least the first."""
        return _Quoted(self.quotes[: max(int(np.count_nonzero(self.strip.end <= date)), 1)], *self._settings)

    def guess(self) -> Nodes:
        """Each quote as a zero rate; a basis says nothing of the level, and takes the median of the others."""
        strip, rates = self.strip, self.rates
        if strip.bases:
            rates = rates.copy()
            rates[strip.basis] = np.median(rates[strip.outright]) if len(strip.outright) else 0.0
        logs = strip.grid.days / -TIME_BASIS
        logs[1:] *= rates[strip.used]
        return Nodes(strip.grid, logs)

    def curve(self, nodes: Nodes, repriced: Floats) -> Curve:
        strip, errors = self.strip, repriced - self.rates
        convexities = strip.neglected
        if self.convexity is not None:
            convexities = (0.0 - (1 / strip.span + self.rates) * np.expm1(-self.convexity)).tolist()
        columns = strip.end.tolist(), self.rates.tolist(), strip.used.tolist(), errors.tolist(), convexities
        return Curve(strip.grid, np.exp(nodes.logs), tuple(map(Pillar, strip.instruments, *columns)), self.lag)


def _is_sane(curve: Curve) -> bool:
    lowest, highest = ZERO_RATE_RANGE
    return all(lowest < zero < highest for zero in curve.zero_rates)


def _joined(parts: Sequence[np.ndarray], axis: int = 0) -> np.ndarray:
    """Most curves are solved alone, and need no copy."""
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)


def _solve(group: Sequence[_Quoted], known: Market) -> dict[Index, Curve] | None:
    """The curves that reprice their quotes together, given the `known` ones; None if no sane ones do."""
    from scipy.linalg import lapack  # slow to import, but np.linalg.solve would add a tenth to each rebuild

    trial = {one.index: one.guess() for one in group}
    market, worst = {**known, **trial}, np.inf
    pars = [StripRates(one.strip, market, one.convexity) for one in group]
    quoted, used = _joined([one.rates for one in group]), _joined([one.strip.used for one in group]).nonzero()[0]
    for _ in range(60):
        misses = (_joined([par.rates for par in pars]) - quoted)[used]
        worst, before = abs(misses.item(np.abs(misses).argmax())), worst  # quicker than `max`
        if worst < 1e-16 or (worst < _TOLERANCE and before < _TOLERANCE):
            curves = {one.index: one.curve(trial[one.index], par.rates) for one, par in zip(group, pars, strict=True)}
            return curves if all(map(_is_sane, curves.values())) else None
        if not before < 1e-5:  # after so small a step the last Jacobian still serves
            jacobian = _joined([_joined([par.slopes(index) for index in trial], 1) for par in pars])
            factors, pivots, is_singular = lapack.dgetrf(jacobian.take(used, 0))
            if is_singular:
                return None
        step, _ = lapack.dgetrs(factors, pivots, misses)
        if (size := rms(step)) > 1:
            step /= size
        for nodes in trial.values():
            count = len(nodes.logs) - 1
            nodes.logs[1:] -= step[:count]
            step = step[count:]
        for par in pars:
            par.update(trial)
    return None


def _no_fit(group: Sequence[_Quoted], known: Market) -> MhwError:
    """Names the first quote with which the shorter ones no longer fit."""
    quotes = [pair for one in group for pair in zip(one.strip.end.tolist(), one.quotes, strict=True)]
    quotes.sort(key=lambda pair: pair[0])
    first = bisect_left(quotes[:-1], True, key=lambda pair: not _solve([one.until(pair[0]) for one in group], known))
    date, quote = quotes[first]
    return MhwError(
        f"{quote.source}: no curve fits {quote.rate:.3%} to {iso(date)} together with the shorter quotes. "
        "Check this quote and the one before."
    )


def _with_blanks(curve: Curve, blanks: Sequence[Instrument], index: Index, today: int) -> Curve:
    """The rows that were left blank, listed among the pillars so that they leave a trace."""
    ends = instrument_dates(blanks, index, today)[1].tolist()
    listed = [
        Pillar(one, end, math.nan, False) for one, end in zip(blanks, ends, strict=True) if today < end <= LAST_DATE
    ]
    pillars = sorted([*curve.pillars, *listed], key=lambda pillar: pillar.date)
    return Curve(curve.grid, curve.factors, tuple(pillars), curve.payment_lag)


@np.errstate(all="ignore")
def bootstrap(
    value_date: int,
    quotes: Mapping[Index, Sequence[Quote]],
    interpolation: Interpolation = "log_linear",
    payment_lag: int = 0,
    model: Model | None = None,
) -> Curves:
    """Each curve after those that it reads, and two that read each other together.

    Each needs a quote that is not blank. `payment_lag` is the overnight swaps'. With a model, FRAs and
    futures lose their convexity.
    """
    dynamics = Dynamics.of(model, value_date) if model else None
    waiting = []
    for index, listed in quotes.items():
        filled = [quote for quote in listed if not math.isnan(quote.rate)]
        setting = Setting(value_date, interpolation, payment_lag if index.is_overnight else 0, tuple(quotes))
        waiting.append(_Quoted(filled, index, setting, None if index.is_overnight else dynamics))
        check_quotes(waiting[-1].strip, waiting[-1].quotes, waiting[-1].rates)
    check_basis([(one.strip, one.quotes) for one in waiting])
    built: dict[Index, Curve] = {}
    while waiting:
        group = [one for one in waiting if one.strip.reads <= {*built, one.index}][:1] or waiting
        solved = _solve(group, built)
        if solved is None:
            raise _no_fit(group, built)
        built |= solved
        waiting = [one for one in waiting if one.index not in built]
    for index, listed in quotes.items():
        if blanks := [quote.instrument for quote in listed if math.isnan(quote.rate)]:
            built[index] = _with_blanks(built[index], blanks, index, value_date)
    return Curves(value_date, {index: built[index] for index in quotes})
