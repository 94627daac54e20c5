"""The one option formula.

A period has two cash flows, a fixed *bond* (row 0) and a floating *coupon* (row 1), each worth
w·exp(−λz − λ²/2) in a standard normal state z. A payer option pays the coupons less the bonds if that is positive;
a receiver option the opposite. Weights are positive. Within an option the periods are in date order, so the bond
loadings increase and no coupon's loading exceeds that of the bond before it. A caller whose loadings are not
`in_order` says so.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from mhw_xl.core.arrays import Floats, Segments

from .exercise_boundary import all_roots, boundary

LARGEST_LOADING = 1e9

PAYER = np.array([[-1.0], [1.0]])
"""The sign of (bond, coupon) in a payer swap."""
_RECEIVER = -PAYER


def normal_density(x: Floats) -> Floats:
    return np.exp(-0.5 * x * x) * (1 / math.sqrt(2 * math.pi))


@dataclass(slots=True)
class Exercise:
    """Prices (options,), NaN where the loadings are too large; if asked for, ∂price/∂w and ∂price/∂λ, (2, periods)."""

    price: Floats
    d_weights: Floats | None = None
    d_loadings: Floats | None = None


def _over_all_roots(weights: Floats, loadings: Floats, sign: float) -> tuple[Floats, Floats]:
    """Exercise probability and boundary density of each cash flow of one option, however many roots it has.

    All arrays are (2, periods). The roots cut the z axis into intervals, and the holder exercises on every other one:

        probability = Σ N(high + λ) − N(low + λ)        density = sign·Σ φ(low + λ) − φ(high + λ)
    """
    if not (np.abs(loadings).max() < LARGEST_LOADING and np.isfinite(np.log(weights)).all()):
        return np.full_like(weights, np.nan), np.full_like(weights, np.nan)
    roots, bonds_lead = all_roots(weights, loadings)
    probability, density = np.zeros_like(weights), np.zeros_like(weights)
    for low, high in pairwise([-np.inf, *roots, np.inf]):
        if bonds_lead == (sign < 0):
            left, right = low + loadings, high + loadings
            probability += np.where(left > 0, ndtr(-left) - ndtr(-right), ndtr(right) - ndtr(left))
            density += sign * (normal_density(left) - normal_density(right))
        bonds_lead = not bonds_lead
    return probability, density


def option(
    weights: Floats, loadings: Floats, options: Segments, sign: Floats, derivatives: bool = False, in_order: bool = True
) -> Exercise:
    """Price options on swaps. With z* the state at which the swap is worth nothing, and s = `sign`,

        price = s·(Σ coupons − Σ bonds) of w·N(−s·(z* + λ))

    `weights` w are present values per unit of notional, as is the price. `loadings` λ are pure numbers: the model's
    loadings times the state's deviation at expiry. Both are (2, periods), and `options` says which periods belong to
    each option. `sign` is (options,): +1 for a payer and −1 for a receiver.

    The price is stationary in z*, so its derivatives hold z* still: ±N(−s·(z* + λ)) in w, and ±w·φ(z* + λ) in λ.
    Extreme loadings overflow on the way to the fallback, so callers run with numpy's warnings off.
    """
    root, proved = boundary(weights, loadings, options, in_order)
    against = options.spread(-sign)
    distance = (loadings + options.spread(root)) * against
    probability = ndtr(distance)
    density = normal_density(distance) if derivatives else None
    for one in np.flatnonzero(~proved).tolist():  # the root may not be the only one
        span = options.span(one)
        probability[:, span], edge = _over_all_roots(weights[:, span], loadings[:, span], sign[one])
        if density is not None:
            density[:, span] = edge
    flows = weights * probability
    price = np.maximum(options.sum(flows[1] - flows[0]) * sign, 0.0)
    if density is None:
        return Exercise(price)
    return Exercise(price, _RECEIVER * against * probability, _RECEIVER * weights * density)
