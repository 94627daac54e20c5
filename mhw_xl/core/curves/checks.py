"""Quotes that no curve should be built from."""

import math
from collections.abc import Sequence

import numpy as np

from mhw_xl.core.arrays import BP, Floats, first_highest
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.errors import MhwError

from .instruments import Quote, in_order
from .par_rates import CLASH_DAYS, Strip
from .quote_slips import refusal, worst_slip
from .slips import suspected

MOST_QUOTES = 500
LARGEST_JUMP = 0.02
LARGEST_BASIS = 0.01
_NOISE = 1e-12


def distinct_quotes(given: Sequence[Quote], name: str) -> Sequence[Quote]:
    """One quote for each instrument, in a fixed order. `name` is that of their table, or of all their tables."""
    quotes = [quote for quote in given if not math.isnan(quote.rate)]
    if len(quotes) > MOST_QUOTES:
        raise MhwError(f"{name} has {len(quotes):,} quotes, and the limit is {MOST_QUOTES} a curve. Remove some.")
    distinct = {quote.instrument: quote for quote in given} if len(quotes) < len(given) else {}
    quoted: dict[object, Quote] = {}
    for quote in quotes:
        first = quoted.setdefault(quote.instrument, quote)
        if abs(first.rate - quote.rate) > 1e-14:
            raise MhwError(
                f"{first.source} and {quote.source.removeprefix(name + ' ')} quote one instrument at "
                f"{first.rate * 100:.6g}% and {quote.rate * 100:.6g}%. Keep one."
            )
    listed = [*quoted.values(), *(quote for instrument, quote in distinct.items() if instrument not in quoted)]
    listed.sort(key=lambda quote: in_order(quote.instrument))
    return tuple(listed)


def _check_jumps(quotes: Sequence[Quote], rates: Floats) -> None:
    jumps = np.abs(np.diff(rates)) > LARGEST_JUMP + _NOISE
    alone = np.flatnonzero(np.append(True, jumps) & np.append(jumps, True)) if jumps.any() else ()
    if len(alone):
        row = alone[first_highest(np.abs(rates[alone] - np.median(rates)), _NOISE)]
        beside = " and ".join(f"{rates[i]:.3%}" for i in (row - 1, row + 1) if 0 <= i < len(rates))
        raise MhwError(
            f"{quotes[row].source}: {rates[row]:.3%} is more than 200 bp from its neighbours ({beside}). "
            "Check the quote and its unit."
        )


def check_quotes(strip: Strip, quotes: Sequence[Quote], rates: Floats) -> None:
    """`quotes` and their `rates` are in the strip's order."""
    if misdated := strip.misdated:
        raise MhwError(f"{quotes[misdated[0]].source}: {misdated[1]}")
    if not strip.bases and not suspected(rates.tolist()):  # a slip or a jump takes a step that is suspect
        return
    for row in strip.basis[np.abs(rates[strip.basis]) > LARGEST_BASIS + _NOISE].tolist():
        raise MhwError(
            f"{quotes[row].source}: a {strip.instruments[row].basis} basis of {rates[row] / BP:.6g} bp is over 100 bp. "
            "Check its unit, and that it is not a swap's rate."
        )
    slip = worst_slip(strip, rates)
    if slip and slip.factor != 0.01:  # it says more than a jump does
        raise refusal(slip, quotes, rates)
    _check_jumps([quotes[row] for row in strip.outright.tolist()], rates[strip.outright])
    if slip:
        raise refusal(slip, quotes, rates)


def check_basis(curves: Sequence[tuple[Strip, Sequence[Quote]]]) -> None:
    """A basis builds one curve from another, so a swap of one of them must reach as far."""
    strips = {strip.index: strip for strip, _ in curves}
    for strip, quotes in curves:
        for basis, rows, legs in strip.bases:
            name, other = legs.index.name, strips.get(legs.index)
            if other is None:
                raise MhwError(
                    f"{quotes[rows[0]].source}: a {basis.name} basis builds one {legs.index.family} curve from the "
                    f"other. Give {name} quotes too, or remove the basis."
                )
            theirs = [
                other.end[row] for one in other.bases if one.basis is basis for row in one.rows if other.used[row]
            ]
            for row in rows[strip.used[rows]].tolist():
                if strip.end[row] > other.end[-1] + CLASH_DAYS or strip.end[row] in theirs:
                    raise MhwError(
                        f"{quotes[row].source}: {name} has no rate of its own out to {iso(strip.end[row])} for this "
                        "basis to stand on. Add that swap, or remove the row."
                    )
