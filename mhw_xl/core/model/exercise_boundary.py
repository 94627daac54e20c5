"""Where a swap is worth nothing: the roots in z of Σ ±w·exp(−λz − λ²/2), with the kernel's weights and loadings.

Newton's method runs on log(bonds/coupons), which is nearly linear in z. A price is stationary in its root, so a
last step of 1e-5 leaves no trace in it.
"""

import math

import numpy as np

from mhw_xl.core.arrays import Floats, Mask, Segments

REACH = 40.0
"""N(−40) is zero in double precision, so a root further out may stand here."""

TIE = 1e-12
"""A swap worth less than this share of its notional is worth nothing but rounding. With no volatility left, the option
on it is taken as exercised half the time, which is the limit of a small σ."""

_NO_GAP = TIE / 100  # the same in log(bonds/coupons), where each side adds up the notional of every period
_LAST_STEP = 1e-5
_LAST_CURVED_STEP = 4e-4  # its cube is the square of the other
_STEPS = 12
_FEW = 64
_LEAD = 1e-11
_PROVED = np.array([True])
TAME = 12.0  # beyond this loading a cash flow has mass near ±REACH
SCAN = np.concatenate([[-38, -30, -20, -15], np.arange(-10, 10.1, 0.125), [15, 20, 30, 38]])


def _step(mass: Floats, mean: Floats) -> Floats:
    gap = np.log(mass[0] / mass[1])
    return gap * (np.abs(gap) > _NO_GAP) / np.maximum(mean[0] - mean[1], 1e-200)


def _newton(moments: Floats, loadings: Floats, options: Segments) -> tuple[Floats, Mask, Floats]:
    """Roots and which of them have settled, (options,), and each cash flow's share of its row there, (2, periods).

    `moments` is (2, 2, periods): w and w·λ. The slope of log(bonds/coupons) in z is the coupons' mean loading less
    the bonds', each weighted by value.
    """
    sums, half = options.sum(moments), -0.5 * loadings
    mass = sums[0]
    mean = sums[1] / mass
    root = _step(mass, mean) - 0.5 * (mean[0] + mean[1])
    for _ in range(_STEPS):
        state = root
        terms = moments * np.exp((half - options.spread(state)) * loadings)
        sums = options.sum(terms)
        mass = sums[0]
        root = np.minimum(np.maximum(state + _step(mass, sums[1] / mass), -REACH), REACH)
        settled = np.abs(root - state) < _LAST_STEP
        if settled.all():
            break
    return root, settled, terms[0] / options.spread(mass)


def _cumulants(values: list[float], loadings: list[float]) -> tuple[float, float, float]:
    """The total of some cash flows, and the mean and variance of their loadings."""
    total = first = second = 0.0
    for value, loading in zip(values, loadings, strict=True):
        total += value
        first += value * loading
        second += value * loading * loading
    return (total, first / total, second / total - (first / total) ** 2) if 1e-150 < total < 1e150 else (math.nan,) * 3


def _root_alone(weights: Floats, loadings: Floats) -> float | None:
    """The proved root of one short swap, if it is readily found.

    A sheet often prices one trade a cell, by the hundred, and plain floats save a fifth of each such call. Each step
    also allows for curvature, so one pass usually settles the root.
    """
    (bond_weights, coupon_weights), (bond_loadings, coupon_loadings) = weights.tolist(), loadings.tolist()
    if not -TAME < min(coupon_loadings) <= bond_loadings[-1] < TAME:
        return None
    bonds, coupons, root, exp = bond_weights, coupon_weights, 0.0, math.exp
    for count in range(_STEPS + 1):
        bond_total, bond_mean, bond_spread = _cumulants(bonds, bond_loadings)
        coupon_total, coupon_mean, coupon_spread = _cumulants(coupons, coupon_loadings)
        slope = max(bond_mean - coupon_mean, 1e-200)
        gap = math.log(bond_total / coupon_total)
        step = gap * (abs(gap) > _NO_GAP) / slope
        if math.isnan(step):
            return None
        # The weights themselves are the values averaged over the state, not those at one state.
        state, blur = (root, 0.0) if count else (-0.5 * (bond_mean + coupon_mean), 1.0)
        if abs(step) < 5 and slope > 1e-9:
            step += (bond_spread - coupon_spread) * (step * step - blur) / (2 * slope)
        root = min(max(state + step, -REACH), REACH)
        if count and abs(root - state) < _LAST_CURVED_STEP:
            lead = 0.0
            for bond, coupon in zip(bonds, coupons, strict=True):
                lead -= coupon / coupon_total
                if lead > _LEAD:
                    return None
                lead += bond / bond_total
            return root
        bonds = [w * exp(-k * (root + 0.5 * k)) for w, k in zip(bond_weights, bond_loadings, strict=True)]
        coupons = [w * exp(-k * (root + 0.5 * k)) for w, k in zip(coupon_weights, coupon_loadings, strict=True)]
    return None


def boundary(weights: Floats, loadings: Floats, options: Segments, in_order: bool = True) -> tuple[Floats, Mask]:
    """The root of each swap in standard deviations, and whether it is proved to be the only one; both (options,)."""
    if (
        in_order
        and options.size == 1
        and weights.size <= _FEW
        and (alone := _root_alone(weights, loadings)) is not None
    ):
        return np.array([alone]), _PROVED
    root, proved, shares = _newton(np.array([weights, weights * loadings]), loadings, options)
    if not (proved.all() and np.abs(loadings).max() < TAME):
        proved &= np.maximum.reduceat(np.abs(loadings).max(0), options.first) < TAME
        shares = np.where(options.spread(proved), shares, 0.0)
    # Laguerre's rule of signs: the root is unique if, as shares of their totals there, the bonds up to each date
    # never outweigh the coupons up to the next. The running sum returns to zero at the end of each swap.
    if in_order:
        lead = np.add.accumulate(shares[0, :-1] - shares[1, :-1]) - shares[1, 1:] > _LEAD
        if lead.any():
            proved[options.owner()[:-1][lead]] = False
    else:  # by loading, and at one loading the coupon first
        owner = np.tile(options.owner(), 2)
        order = np.lexsort((np.append(loadings[0], loadings[1] - 1e-13), owner))
        proved[owner[order][np.append(shares[0], -shares[1])[order].cumsum() > _LEAD]] = False
    return root, proved


def all_roots(weights: Floats, loadings: Floats) -> tuple[list[float], bool]:
    """Every root of one swap where any cash flow has mass, and whether the bonds lead to the left of them."""
    from scipy.optimize import brentq  # slow to import, and only extreme parameters come here

    logs = np.log(weights)

    def gap(state: Floats) -> Floats:
        exponents = logs - 0.5 * (np.asarray(state)[..., None, None] + loadings) ** 2
        top = exponents.max(-1)
        total = top + np.log(np.exp(exponents - top[..., None]).sum(-1))
        return total[..., 0] - total[..., 1]

    grid = np.unique(np.unique(np.round(-loadings))[:, None] + SCAN)
    gaps = gap(grid)
    if np.abs(gaps).max() <= TIE:  # far from z = 0 the exponents are large, and so is their rounding
        return [0.0], True
    leads = gaps > 0
    changes = np.flatnonzero(leads[1:] != leads[:-1])
    return [brentq(gap, grid[i], grid[i + 1], xtol=1e-11, disp=False) for i in changes], bool(leads[0])
