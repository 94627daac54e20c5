"""The search for the best constant (a, γ, σ)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from mhw_xl.core.arrays import BP, Floats, Mask, rms
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import GAMMA, NO_BREAKS, RANGES, A, Dynamics, Model, decay, sigmas

from .basket import PricedBasket, Target

NAMES = ("a", "gamma", "sigma")
LOW = np.array([-0.3, 0.0, 1e-6])
HIGH = np.array([3.0, 1.0, RANGES["sigma"][1]])

MOST_EVALUATIONS = 200
VAGUE_A = "the data barely determine a"

_SIGMA = NAMES.index("sigma")
_SCALE = np.array([0.08, 1.0, 0.5])  # a usual step in a, γ and log σ
_USUAL_A = 0.1
_A_MOVE = 0.03  # a change in a that quotes which determine it would notice
_ROUGH, _FINE = 1e-2, 1e-12  # a descent ends on a step that gains less than this share of the cost
_NUDGE, _LARGEST_POLISH = 1e-6, 1e-2  # a difference in (a, γ, log σ), and a share of the usual step
_NOISE = 1e-8  # a parameter this near to a bound or to zero is there: quotes made at one fit to either side of it
_QUOTE_NOISE = {"price": 0.25 * BP, "vol": 0.05 * BP}


def constant(parameters: Floats) -> Dynamics:
    return Dynamics(parameters, NO_BREAKS)


def lower_bounds(a_min: float | None) -> Floats:
    """Of (a, γ, σ)."""
    return LOW if a_min is None else np.array([a_min, *LOW[1:]])


def at_bound(parameters: Floats, lows: Floats) -> list[int]:
    """−1 or +1 for each of (a, γ, σ) that stands on its lower or upper bound, else 0."""
    limits = zip(parameters.tolist(), lows.tolist(), HIGH.tolist(), strict=True)
    return [(abs(value - high) < _NOISE) - (abs(value - low) < _NOISE) for value, low, high in limits]


def is_negative(a: float) -> bool:
    return a < -_NOISE


def _to_point(parameters: Floats) -> Floats:
    """From (a, γ, σ) to the (a, γ, log σ) that the solver sees."""
    return np.append(parameters[:_SIGMA], np.log(parameters[_SIGMA]))


def _stepped(parameters: Floats, step: Floats) -> Floats:
    """(a, γ, σ) after a step in (a, γ, log σ)."""
    return np.append(parameters[:_SIGMA] + step[:_SIGMA], parameters[_SIGMA] * np.exp(step[_SIGMA]))


@dataclass(frozen=True)
class Minimum:
    """Where a descent ended: (a, γ, σ), the weighted misses, and their Jacobian (quotes, 3) in (a, γ, log σ)."""

    parameters: Floats
    residuals: Floats
    jacobian: Floats
    converged: bool

    @property
    def error(self) -> float:
        return rms(self.residuals) if self.converged else np.inf

    @property
    def depends_on_gamma(self) -> bool:
        """An option on one period does not. γ's column is then rounding noise, which must not move it."""
        return rms(self.jacobian[:, GAMMA]) > 1e-10 * rms(self.jacobian[:, _SIGMA])

    def effect(self, moved: int, refitted: Mask) -> Floats:
        """∂misses/∂(a or γ), (quotes,), when the `refitted` among a and σ follow it: its column less their part."""
        following = [at for at in (A, _SIGMA) if refitted[at] and at != moved]
        others, column = self.jacobian[:, following], self.jacobian[:, moved]
        return np.asarray(column - others @ np.linalg.lstsq(others, column, rcond=None)[0])


class ConstantFit:
    """`given` holds (a, γ, σ), with None for each that is fitted. With caps alone, γ is held at 0."""

    def __init__(self, quotes: PricedBasket, given: tuple[float | None, ...], target: Target, low: Floats) -> None:
        self.quotes, self.target, self.low = quotes, target, low
        self.free: Mask = np.array([value is None for value in given])
        only_caps = quotes.basket.is_cap.all()
        self._gamma_unknowable = bool(self.free[GAMMA] and only_caps)
        self.free[GAMMA] &= not only_caps
        self.root_weights = np.sqrt(quotes.basket.weights / quotes.basket.weights.max())
        self._given = np.array([value or 0.0 for value in given])
        count, short = len(quotes.basket), int(self.free.sum()) - len(quotes.basket)
        if short > 0:
            names = [name for name, free in zip(NAMES, self.free, strict=True) if free]
            fixes = [fix for name, fix in (("gamma", "gamma=0"), ("a", "a=0.05")) if name in names][:short]
            raise MhwError(
                f"vols: {count} quote{'s' * (count > 1)} cannot determine {len(names)} parameters ({', '.join(names)})."
                f" Add quotes, or fix {'one' if short == 1 else 'two'} in options, such as {'; '.join(fixes)}."
            )

    def _sketch(self, a: float) -> tuple[Floats, float]:
        """A first guess at this a, treating each quote as one rate of its tenor, and an optimistic error for it.

        The error leaves out 3% of the quotes' size, as an allowance for that approximation.
        """
        quotes, vols = self.quotes, self.quotes.basket.vols
        level = np.where(vols.lognormal, quotes.forwards + vols.shift, 1.0)
        shape = decay(a, quotes.spans) / quotes.spans * np.sqrt(decay(2 * a, quotes.times) / quotes.times) / level
        scale = self.root_weights * (quotes.vegas if self.target == "price" else 1.0)
        shape, quoted = scale * shape, scale * vols.vol
        sigma = shape @ quoted / (shape @ shape)
        return np.array([a, 0.0, sigma]), rms(sigma * shape - quoted) - 0.03 * rms(quoted)

    def _misses(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The weighted misses, and their Jacobian (quotes, 3) in (a, γ, log σ)."""
        misses, jacobian = self.quotes.misses(constant(parameters), self.target)
        jacobian[:, _SIGMA] *= parameters[_SIGMA]
        return self.root_weights * misses, self.root_weights[:, None] * jacobian

    def _fit_a_and_sigma(self, start: Floats, tolerance: float) -> Minimum:
        """The minimum downhill from (a, γ, σ), with γ held."""
        from scipy.optimize import least_squares  # slow to import

        moving = self.free.copy()
        moving[GAMMA] = False

        def parameters(point: Iterable[float]) -> Floats:
            values = start.copy()
            values[moving] = list(point)
            if moving[_SIGMA]:
                values[_SIGMA] = min(np.exp(values[_SIGMA]), HIGH[_SIGMA])
            return values

        @lru_cache  # scipy asks for the misses and the Jacobian apart, and one pricing gives both
        def evaluate(*point: float) -> tuple[Floats, Floats]:
            misses, slopes = self._misses(parameters(point))
            # scipy steps back from misses that are not finite, but does not check the Jacobian.
            return (misses if np.isfinite(slopes).all() else misses * np.nan), slopes

        first = _to_point(start)[moving]
        can_price = bool(np.isfinite(evaluate(*first)[0]).all())
        if not (can_price and moving.any()):
            return Minimum(start, *self._misses(start), can_price)
        low, high = _to_point(self.low)[moving], _to_point(HIGH)[moving]
        solve = partial(
            least_squares,
            lambda point: evaluate(*point)[0],
            first,
            lambda point: evaluate(*point)[1][:, moving],
            x_scale=_SCALE[moving],
            ftol=tolerance,
            xtol=1e-11,
            max_nfev=MOST_EVALUATIONS,
        )
        # Levenberg-Marquardt is the quicker but knows no bounds; dogbox lands exactly on one.
        found = solve(method="lm", gtol=1e-15)
        if not (found.success and np.isfinite(found.cost) and ((low < found.x) & (found.x < high)).all()):
            found = solve(method="dogbox", bounds=(low, high), gtol=None)
        return Minimum(parameters(found.x), *evaluate(*found.x), bool(found.success))

    def _descend(self, guess: Floats, tolerance: float = _FINE) -> Minimum:
        """The minimum downhill from a guess at (a, γ, σ).

        A change in γ is nearly undone by one in a and σ, and a solver given all three stalls in that narrow valley.
        So a and σ are fitted at each γ tried, and γ goes to where the cost's slope is zero, or else to its bound.
        """
        from scipy.optimize import brentq  # slow to import

        first = self._fit_a_and_sigma(np.where(self.free, guess.clip(self.low, HIGH), self._given), tolerance)
        if not (self.free[GAMMA] and first.converged and first.depends_on_gamma):
            return first
        start = first.parameters.item(GAMMA)
        fits = {start: first}

        def fit_at(gamma: float) -> Minimum:
            if gamma not in fits:
                a, _, sigma = fits[min(fits, key=lambda tried: abs(tried - gamma))].parameters
                fits[gamma] = self._fit_a_and_sigma(np.array([a, gamma, sigma]), tolerance)
            return fits[gamma]

        def slope(gamma: float) -> float:
            """Zero where the fit failed, so that the search ends there and reports it."""
            fit = fit_at(gamma)
            inside = np.array(at_bound(fit.parameters, self.low)) == 0
            return float(fit.residuals @ fit.effect(GAMMA, self.free & inside)) if fit.converged else 0.0

        downhill = 1.0 if slope(start) < 0 else 0.0
        if downhill == start or slope(start) * slope(downhill) > 0:
            return fit_at(downhill)
        return fit_at(brentq(slope, start, downhill, xtol=max(tolerance, 1e-10), disp=False))

    def _polished(self, found: Minimum) -> Minimum:
        """The same minimum to full precision, by Newton's method on the cost's gradient Jᵀr.

        A solver that compares costs stops at half the digits, and where it stops depends on the processor. The Hessian
        is JᵀJ + Σ r·∂J, with ∂J by differences. A step that is not small, or not smaller than the last, is not taken.
        """
        moving = self.free & np.equal(at_bound(found.parameters, self.low), 0)
        moving[GAMMA] &= found.depends_on_gamma
        if not (found.converged and moving.any()):
            return found
        slopes, size = found.jacobian[:, moving], _LARGEST_POLISH
        nudged = (self._misses(_stepped(found.parameters, _NUDGE * unit))[1][:, moving] for unit in np.eye(3)[moving])
        hessian = slopes.T @ slopes + np.array([found.residuals @ (each - slopes) for each in nudged]) / _NUDGE
        while np.isfinite(hessian).all():
            step = np.zeros(3)
            step[moving] = -np.linalg.lstsq(hessian, found.residuals @ found.jacobian[:, moving], rcond=1e-12)[0]
            parameters, last, size = _stepped(found.parameters, step), size, np.abs(step / _SCALE).max()
            if not (1e-13 < size < last / 2 and ((self.low <= parameters) & (parameters <= HIGH))[moving].all()):
                break
            found = Minimum(parameters, *self._misses(parameters), True)
        return found

    def run(self, start: Model | None) -> tuple[Minimum, Minimum | None]:
        """The fit, and any other minimum that was found."""
        best, other = self._minima(start)
        return self._polished(best), other

    def _minima(self, start: Model | None) -> tuple[Minimum, Minimum | None]:
        """The chosen minimum, and any other.

        Swaptions that end together are priced almost alike by a and by −a, so there can be a minimum of each sign.
        The model is meant for a ≥ 0, and the negative one is taken only if it at least halves the error.
        """
        usual = self._sketch(max(_USUAL_A, self.low[A]) if self.free[A] else self._given[A])[0]
        first = self._descend(np.array([start.a, start.gamma, sigmas(start)[0]]) if start else usual)
        if start and not first.converged:
            first = self._descend(usual)
        a = first.parameters[A]
        if not self.free[A]:
            return first, None
        look_up = is_negative(a) or at_bound(first.parameters, self.low)[A] < 0
        if not look_up and self.low[A] >= 0:
            return first, None
        guess, error = self._sketch(max(max(abs(a), _USUAL_A) * (1 if look_up else -1), self.low[A]))
        if error > 3 * first.error:
            return first, None
        guess[GAMMA] = first.parameters[GAMMA]
        second = self._descend(guess, _ROUGH)
        if not second.converged or abs(second.parameters[A] - a) < 0.02:
            return first, None

        def rank(minimum: Minimum) -> float:
            return 2 * minimum.error + 1e-9 if is_negative(minimum.parameters[A]) else minimum.error

        if rank(second) >= rank(first):
            return first, second
        second = self._descend(second.parameters)
        return (second, first) if rank(second) < rank(first) else (first, second)

    def remarks(self, best: Minimum, other: Minimum | None) -> list[tuple[str, str]]:
        """What to know of a fit: the name of a parameter, and a note on it."""
        bounds = at_bound(best.parameters, self.low)
        notes = [
            (name, f"{name} is at its " + (f"lower bound {low:g}" if side < 0 else f"upper bound {high:g}"))
            for name, low, high, side, free in zip(NAMES, self.low, HIGH, bounds, self.free.tolist(), strict=True)
            if side and free
        ]
        if self._gamma_unknowable:
            notes.append(("gamma", "caps cannot determine gamma, so it is 0"))
        if not best.converged:
            return notes
        a, gamma, _ = best.parameters.tolist()
        as_good = 1.25 * best.error + _QUOTE_NOISE[self.target]
        if self.free[GAMMA] and self._error_at(best, GAMMA, 1.0 if gamma < 0.5 else 0.0) < as_good:
            notes.append(("gamma", "the data barely determine gamma"))
        nearby = [value for value in (a - _A_MOVE, a + _A_MOVE) if self.low[A] <= value <= HIGH[A]]
        if self.free[A] and any(self._error_at(best, A, value) < as_good for value in nearby):
            notes.append(("a", VAGUE_A))
        if other and other.error < as_good and abs(other.parameters[A] - a) >= 0.02:
            how = "a little better" if other.error < 0.99 * best.error - 1e-9 else "about as well"
            notes.append(("a", f"a second minimum near a = {other.parameters[A]:z.0%} fits {how}"))
        return notes

    def _error_at(self, best: Minimum, moved: int, value: float) -> float:
        """To first order, with a or γ moved to this value, and the rest of a and σ refitted unless they are given."""
        return rms(best.residuals + (value - best.parameters[moved]) * best.effect(moved, self.free))
