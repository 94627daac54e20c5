"""A book under shifts of the market."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mhw_xl.core.arrays import Floats
from mhw_xl.core.curves.curve import Curves, shifted
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.core.pricing.measures import checked_price
from mhw_xl.core.pricing.position import Marker, VolSource
from mhw_xl.core.pricing.positions import positions
from mhw_xl.core.pricing.trades import Remarks, Trades


@np.errstate(all="ignore")
def scenario_values(
    trades: Trades,
    curves: Curves,
    source: Dynamics | Marker,
    shifts: Sequence[float],
    remarks: Remarks,
    vol_shifts: Sequence[float] | None = None,
) -> Floats:
    """The total value with all zero rates moved by each shift, and σ or a surface's vols by the vol shift beside it.

    ATM strikes are set before the move.
    """
    markets: list[tuple[Curves, VolSource]] = []
    for shift, vol_shift in zip(shifts, vol_shifts or [0.0] * len(shifts), strict=True):
        moved = shifted(curves, shift)
        markets.append(
            (
                moved,
                source.moved(moved, vol_shift) if isinstance(source, Marker) else source.with_sigma_shifted(vol_shift),
            )
        )
    totals = np.zeros(len(shifts))
    for position in positions(trades, curves, source, remarks):
        for at, (moved, own) in enumerate(markets):
            there = replace(position, underlying=position.underlying.on(moved), source=own, said=Remarks())
            totals[at] += checked_price(there, remarks, there.value().price) @ trades.notional[position.rows]
    return totals
