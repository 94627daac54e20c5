"""The notebook interface. Each function turns Python's objects into cells, calls its job, and gives a typed result."""

from mhw_xl.core.model.dynamics import Model

from .bonds import illiquid_bond
from .books import cashflows, price, risk, scenarios
from .calibration import calibrate, fit, surface
from .counterparty import exposure, xva
from .curves import Curves, bootstrap, nodes
from .models import Calibration, Surface
from .reading import read

__all__ = [
    "Calibration",
    "Curves",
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
