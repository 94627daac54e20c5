"""One function for each job. The worksheet, the notebook and the command convert their inputs, call it, and present
its result.

Every job but `bootstrap` and `read` takes the curves first, then the model as cells, then its tables and its options,
which it reads itself. A table comes with the name that messages call it by. `limited` holds a job to what a worksheet
function may do: five minutes, and a list of cash flows that a sheet can take.
"""

from mhw_xl.cells.credit.bonds import BOND_OPTIONS
from mhw_xl.cells.market.curve_table import BOOTSTRAP_OPTIONS
from mhw_xl.cells.market.model_table import CALIBRATION_OPTIONS
from mhw_xl.cells.market.surface.building import SURFACE_OPTIONS
from mhw_xl.cells.results.exposure_table import EXPOSURE_OPTIONS
from mhw_xl.cells.results.xva_table import XVA_OPTIONS
from mhw_xl.cells.trades.book import BOOK_OPTIONS

from .bonds import illiquid_bond
from .books import (
    PRICE_OPTIONS,
    RISK_OPTIONS,
    BookResult,
    BookTables,
    PreparedBook,
    cash_flows,
    prepare_book,
    price,
    risk,
    scenarios,
)
from .calibration import PROFILE_OPTIONS, Calibrated, calibrate, fit, gamma_profile, is_fresh, surface
from .counterparty import exposure, xva, xva_and_exposure
from .curves import bootstrap, discount, quotes_by_argument
from .reading import READ_KIND, READ_OPTIONS, read

__all__ = [
    "BOND_OPTIONS",
    "BOOK_OPTIONS",
    "BOOTSTRAP_OPTIONS",
    "CALIBRATION_OPTIONS",
    "EXPOSURE_OPTIONS",
    "PRICE_OPTIONS",
    "PROFILE_OPTIONS",
    "READ_KIND",
    "READ_OPTIONS",
    "RISK_OPTIONS",
    "SURFACE_OPTIONS",
    "XVA_OPTIONS",
    "BookResult",
    "BookTables",
    "Calibrated",
    "PreparedBook",
    "bootstrap",
    "calibrate",
    "cash_flows",
    "discount",
    "exposure",
    "fit",
    "gamma_profile",
    "illiquid_bond",
    "is_fresh",
    "prepare_book",
    "price",
    "quotes_by_argument",
    "read",
    "risk",
    "scenarios",
    "surface",
    "xva",
    "xva_and_exposure",
]
