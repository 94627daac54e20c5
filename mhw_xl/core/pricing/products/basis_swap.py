"""Basis swaps, as two swaps."""

from collections.abc import Iterator

import numpy as np

from mhw_xl.core.pricing.declaration import Package, Part, Role
from mhw_xl.core.pricing.legs import SWAP_TERMS
from mhw_xl.core.pricing.product import PAYER_OR_RECEIVER, Dating, Refusal, Strike, register_product
from mhw_xl.core.pricing.trades import Trades

from .swap import SWAP


class BasisSwap(Package):
    def refusals(self, trades: Trades) -> Iterator[Refusal]:
        if trades.fixings is not None:
            message = "a basis_swap has two floating rates. Clear it, and give a table of fixings."
            yield Refusal(np.asarray(~np.isnan(trades.fixings).all(1)), "fixing", message)

    def parts(self, trades: Trades, today: int) -> list[Part]:
        """Its payer pays the basis against the longer index, and so gains as the basis widens."""
        count = len(trades)
        shorter = np.full(count, trades.contracts.currency.bases[0].shorter.code)
        other = trades.as_product(SWAP, index=shorter, strike=np.zeros(count), sign=-trades.sign)
        return [Part(trades.as_product(SWAP), Role.FIRST), Part(other, Role.BASIS)]


BASIS_SWAP = register_product(
    BasisSwap(
        code=8,
        names="basis_swap basis",
        sides=PAYER_OR_RECEIVER,
        terms=frozenset({*SWAP_TERMS, "amortisation"}),
        dating=Dating.FROM_SPOT,
        strike=Strike.BASIS,
    )
)
