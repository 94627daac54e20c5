"""The slips among one curve's quotes: which quotes are each other's neighbours, and what to say."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mhw_xl.core.arrays import Floats, Mask
from mhw_xl.core.dates.serials import years
from mhw_xl.core.errors import MhwError

from .instruments import Kind, Quote
from .par_rates import CLASH_DAYS, Strip
from .slips import Slip, find_slips, suspected

_YEAR_END, _MONTH_END, _TURN_DAYS = 0.02, 0.004, 4
"""What the loan over a turn may cost beyond its neighbours, and how long it can run."""
_BASIS_SCALE = 0.1


def _turns(strip: Strip) -> Floats:
    """How far the end of a year or a month may move each quote."""
    first, last = strip.index.calendar.month[[strip.start, strip.end]]
    turn = np.where(first // 12 < last // 12, _YEAR_END, (first < last) * _MONTH_END)
    return turn * np.minimum(_TURN_DAYS / (strip.end - strip.start), 1)


def _among(strip: Strip, rates: Floats, chosen: Mask, scale: float = 1.0) -> dict[int, Slip]:
    """By their rows in the strip."""
    rows = np.flatnonzero(chosen)
    if not suspected(rates[rows].tolist(), scale):
        return {}
    found = find_slips(rates[rows], years(strip.today, strip.end[rows]), _turns(strip)[rows], scale).values()
    moved = (slip._replace(row=int(rows[slip.row]), neighbours=tuple(rows[list(slip.neighbours)])) for slip in found)
    return {slip.row: slip for slip in moved}


def _outright(strip: Strip, rates: Floats) -> list[Slip]:
    """A quote that is out among all the others is acquitted if it is not among its like.

    On a steep curve a swap lies far from the FRAs that end beside it, and any quote may lie far from a turn.
    """
    is_outright = strip.kind != Kind.BASIS
    slips = _among(strip, rates, is_outright)
    if not slips:
        return []
    is_first = strip.kind <= Kind.FIXING
    is_forward = strip.start > strip.index.calendar.spot(strip.today) + CLASH_DAYS
    is_no_turn = _turns(strip) < _MONTH_END
    for judged, beside in ((is_forward, is_first), (~is_forward & ~is_first, is_first), (is_no_turn, is_no_turn)):
        like = is_outright & (judged | beside)
        if np.count_nonzero(like) > 1:
            confirmed = _among(strip, rates, like)
            slips = {
                row: slip for row, slip in slips.items() if slip.is_too_fine or not judged[row] or row in confirmed
            }
    return list(slips.values())


def worst_slip(strip: Strip, rates: Floats) -> Slip | None:
    """A slip can make its neighbour look like one. Blame first one that has two against it, then the rarer kind."""
    slips = _outright(strip, rates)
    if not slips and len(strip.basis):
        slips = list(_among(strip, rates, strip.kind == Kind.BASIS, _BASIS_SCALE).values())
    alike = Counter(slip.factor for slip in slips)
    return min(slips, key=lambda slip: (-len(slip.neighbours), alike[slip.factor], slip.row), default=None)


def refusal(slip: Slip, quotes: Sequence[Quote], rates: Floats) -> MhwError:
    row, factor, neighbours, is_too_fine = slip
    beside = " and ".join(f"{rates[at] * 100:.6g}%" for at in neighbours)
    fault = "has two more decimals than" if is_too_fine else "is far from"
    found = f"{quotes[row].source}: {rates[row] * 100 + 0.0:.6g}% {fault} its neighbours ({beside})"
    if not factor:
        return MhwError(f"{found}. A link to a blank cell gives 0. Mend the quote, or clear it.")
    cure = "Under a header with a unit, type no % sign, and format the cell as General."
    return MhwError(
        f"{found}, and {rates[row] * factor * 100:.6g}% would fit. {cure if factor > 1 else 'Check its unit.'}"
    )
