"""Quotes that no curve should be built from."""

from collections.abc import Sequence

import numpy as np

from mhw_xl.core.arrays import BP, Floats, first_highest
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.errors import MhwError

from .instruments import Kind, Quote
from .par_rates import CLASH_DAYS, Strip
from .quote_slips import refusal, worst_slip

LARGEST_JUMP = 0.02
LARGEST_BASIS = 0.01
_NOISE = 1e-12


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
    for row in strip.basis[np.abs(rates[strip.basis]) > LARGEST_BASIS + _NOISE].tolist():
        raise MhwError(
            f"{quotes[row].source}: a {strip.instruments[row].basis} basis of {rates[row] / BP:.6g} bp is over 100 bp. "
            "Check its unit, and that it is not a swap's rate."
        )
    slip = worst_slip(strip, rates)
    if slip and slip.factor != 0.01:  # it says more than a jump does
        raise refusal(slip, quotes, rates)
    outright = np.flatnonzero(strip.kind != Kind.BASIS)
    _check_jumps([quotes[row] for row in outright.tolist()], rates[outright])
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
