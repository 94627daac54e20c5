"""EUR curves, calibration, prices and risk in the multicurve Hull-White model.

The public surface is the names below, the functions in `mhw_xl.udfs`, and the `mhw` command.

A table is a DataFrame or a list of rows, in any form that the worksheet function of the same name reads. Rates and
vols are decimals unless they carry a unit, as "2.5%" and "65bp" do. Options are keywords, and None leaves one out.
Bad input raises `MhwError`.
"""

from .api import (
    Calibration,
    Curves,
    Model,
    Surface,
    bootstrap,
    calibrate,
    cashflows,
    exposure,
    fit,
    illiquid_bond,
    nodes,
    price,
    read,
    risk,
    scenarios,
    surface,
    xva,
)
from .core.errors import MhwError

__version__ = "0.2.0"

__all__ = [
    "Calibration",
    "Curves",
    "MhwError",
    "Model",
    "Surface",
    "bootstrap",
    "calibrate",
    "cashflows",
    "exposure",
    "fit",
    "illiquid_bond",
    "nodes",
    "price",
    "read",
    "risk",
    "scenarios",
    "surface",
    "xva",
]
