"""Fitting a, σ and γ by least squares, or a piecewise σ exactly."""

from dataclasses import dataclass, replace

import numpy as np

from mhw_xl.core.arrays import BP, Floats, rms
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import A, Dynamics, Model

from .basket import Basket, PricedBasket, Target
from .constant_fit import HIGH, ConstantFit, constant, is_negative, lower_bounds
from .piecewise_fit import PiecewiseFit


@dataclass(frozen=True)
class Settings:
    """A parameter that is None is fitted. `a_min` takes the place of the usual lower bound of a."""

    a: float | None = None
    sigma: float | None = None
    gamma: float | None = None
    piecewise: bool = False
    target: Target = "price"
    a_min: float | None = None

    def __post_init__(self) -> None:
        if self.a_min is None:
            return
        if self.a_min >= HIGH[A]:
            raise MhwError(
                f"options: a_min = {self.a_min:g} is not below {HIGH[A]:g}, the upper bound of a. "
                "Give a lower one, such as a_min=1%."
            )
        if self.a is not None and self.a < self.a_min - 1e-12:
            raise MhwError(f"options: a is held at {self.a:g}, below a_min = {self.a_min:g}. Raise a, or lower a_min.")


@dataclass(frozen=True)
class Calibration:
    """A fitted model, its unweighted price errors in basis points of notional, and in words what to know of it."""

    model: Model
    rmse_bp: float
    max_error_bp: float
    converged: bool
    status: str


def priced_basket(basket: Basket, curves: Curves) -> PricedBasket:
    """The quotes that carry weight, set on the curves."""
    weighted = basket.weights.nonzero()[0]
    if not len(weighted):
        raise MhwError("vols: every weight is zero. Give at least one quote a positive weight.")
    return PricedBasket(basket if len(weighted) == len(basket) else basket[weighted], curves)


def _report(model: Model, errors: Floats, converged: bool, notes: list[str]) -> Calibration:
    if not np.isfinite(errors).all():
        raise MhwError(
            "vols: the model cannot price these quotes at the given parameters. Check a, sigma and the vols."
        )
    notes = notes + ["a is negative (no mean reversion)"] * is_negative(model.a)
    status = "; ".join(["converged" if converged else "the solver did not converge", *notes])
    return Calibration(model, rms(errors) / BP, float(np.abs(errors).max()) / BP, converged, status)


def _constant_search(quotes: PricedBasket, settings: Settings) -> ConstantFit:
    given = settings.a, settings.gamma, settings.sigma
    return ConstantFit(quotes, given, settings.target, lower_bounds(settings.a_min))


def _constant(quotes: PricedBasket, settings: Settings, start: Model | None) -> Calibration:
    search = _constant_search(quotes, settings)
    best, other = search.run(start)
    if settings.target == "price":
        errors = best.residuals / search.root_weights
    else:
        errors = quotes.misses(constant(best.parameters), "price")[0]
    a, gamma, sigma = best.parameters.tolist()
    return _report(Model(a, sigma, gamma), errors, best.converged, [note for _, note in search.remarks(best, other)])


def _piecewise(quotes: PricedBasket, settings: Settings) -> Calibration:
    search = PiecewiseFit(quotes)
    a, gamma, notes = settings.a, settings.gamma, ["piecewise sigma fits every quote"]
    converged = True
    if a is None or gamma is None:
        notes.append(
            f"{' and '.join(n for n, v in (('a', a), ('gamma', gamma)) if v is None)} from the constant-sigma fit"
        )
        first = _constant_search(quotes, settings)
        best, other = first.run(None)
        a, gamma, _ = best.parameters.tolist()
        converged = best.converged
        notes += [note for name, note in first.remarks(best, other) if name == "a"]
    model = search.run(a, gamma)
    return _report(model, quotes.misses(Dynamics.of(model, quotes.curves.value_date), "price")[0], converged, notes)


@np.errstate(all="ignore")
def calibrate(quotes: PricedBasket, settings: Settings, start: Model | None = None) -> Calibration:
    """Minimise Σ weight·(model − market)², in prices per unit of notional or in vols."""
    return _piecewise(quotes, settings) if settings.piecewise else _constant(quotes, settings, start)


@np.errstate(all="ignore")
def gamma_profile(quotes: PricedBasket, settings: Settings, gammas: Floats) -> list[Calibration]:
    """The best constant-σ model for each γ."""
    profile: list[Calibration] = []
    for gamma in gammas.tolist():
        start = profile[-1].model if profile else None
        profile.append(_constant(quotes, replace(settings, gamma=gamma, piecewise=False), start))
    return profile
