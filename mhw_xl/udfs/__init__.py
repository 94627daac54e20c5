"""The worksheet functions. From Python a range is a list of rows, and so is every result."""

# isort: off
# The order of these imports is that of the reference.
from .curves import MHW_BOOTSTRAP, MHW_CALIBRATE, MHW_DISCOUNT, MHW_FIT, MHW_FRESHNESS, MHW_GAMMA_PROFILE, MHW_SURFACE
from .prices import (
    MHW_BERMUDAN,
    MHW_CAPFLOOR,
    MHW_CAPFLOOR_FROM_VOL,
    MHW_CAPFLOOR_VOL,
    MHW_FRA,
    MHW_FUTURE,
    MHW_STIR_OPTION,
    MHW_SWAP,
    MHW_SWAPTION,
    MHW_SWAPTION_FROM_VOL,
    MHW_SWAPTION_VOL,
)
from .books import MHW_BOOK, MHW_CASHFLOWS, MHW_READ, MHW_RISK, MHW_SCENARIOS
from .exposure import MHW_EXPOSURE, MHW_XVA
from .bonds import MHW_ILLIQUID_BOND
from .display import MHW_FINGERPRINT, MHW_VIEW
# isort: on

__all__ = [
    "MHW_BERMUDAN",
    "MHW_BOOK",
    "MHW_BOOTSTRAP",
    "MHW_CALIBRATE",
    "MHW_CAPFLOOR",
    "MHW_CAPFLOOR_FROM_VOL",
    "MHW_CAPFLOOR_VOL",
    "MHW_CASHFLOWS",
    "MHW_DISCOUNT",
    "MHW_EXPOSURE",
    "MHW_FINGERPRINT",
    "MHW_FIT",
    "MHW_FRA",
    "MHW_FRESHNESS",
    "MHW_FUTURE",
    "MHW_GAMMA_PROFILE",
    "MHW_ILLIQUID_BOND",
    "MHW_READ",
    "MHW_RISK",
    "MHW_SCENARIOS",
    "MHW_STIR_OPTION",
    "MHW_SURFACE",
    "MHW_SWAP",
    "MHW_SWAPTION",
    "MHW_SWAPTION_FROM_VOL",
    "MHW_SWAPTION_VOL",
    "MHW_VIEW",
    "MHW_XVA",
]
