"""Spellings where one of a few things is asked for: the words that mean it anywhere, and its short forms.

The first of each is the name that messages give.
"""

from .meanings import MEANINGS


def _with(topic: str, **short_forms: str) -> dict[str, str]:
    return {value: f"{MEANINGS[topic][value]} {forms}" for value, forms in short_forms.items()}


SWAP_SIDE = _with("side", payer="pay p pays payers", receiver="rec r receive receives receivers rcv recv")
SIDES = SWAP_SIDE | {"cap": "cap caps", "floor": "floor floors flr", "call": "call c calls", "put": "put p puts"}
"""A product's side that is not here has its name alone."""
POSITION = _with("position", bought="b", sold="s")

UNITS = {"%": "% pct percent", "bp": "bp bps basis_points", "decimal": "decimal decimals"}
INTERPOLATION = {"log_linear": "log_linear", "linear_zero": "linear_zero", "cubic": "cubic log_cubic"}
VOL_TYPE = _with("vol_type", normal="n", lognormal="ln")
# Plain "cash" is left out on purpose: it has meant each of the two methods.
SETTLEMENT = _with(
    "settlement", physical="delivery swap", par_yield="irr", collateralised_cash="ccp collateralised collateralized"
)
