"""One day's exposure. All of it is money, discounted to today."""

from dataclasses import dataclass, replace

import numpy as np

from mhw_xl.core.arrays import Floats


@dataclass(frozen=True)
class DayExposure:
    """With U the set's value and Uᵢ that of trade group i, the arrays are (trade groups,):

    allocated_epe     E[Uᵢ·1(U > 0)], which adds up to EPE
    decremental_epe   E[(U − Uᵢ)⁺] − E[U⁺], the change in EPE if the group is removed
    """

    epe: float
    ene: float
    pfe: float
    allocated_epe: Floats
    decremental_epe: Floats

    def reconciled(self, value: float | None) -> "DayExposure":
        """With EPE − ENE equal to `value`, if that is known, and allocations that add up to EPE.

        Each gap is numerical error, and is split among its terms in proportion to their sizes.
        """
        total = self.epe + self.ene
        relative_gap = 0.0 if value is None or not total else (value - self.epe + self.ene) / total
        epe, ene = max(self.epe * (1 + relative_gap), 0.0), max(self.ene * (1 - relative_gap), 0.0)
        if len(self.allocated_epe) == 1:
            return DayExposure(epe, ene, self.pfe, np.array([epe]), np.array([-epe]))
        sizes = np.abs(self.allocated_epe)
        allocated = self.allocated_epe + (epe - self.allocated_epe.sum()) * sizes / (sizes.sum() or 1.0)
        return replace(self, epe=epe, ene=ene, allocated_epe=allocated)
