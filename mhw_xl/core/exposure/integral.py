"""Exposure as one integral over the day's state, where there is no collateral and no exercise to remember.

Given the state z, the value has the mean μ(z). The coupons that have fixed leave a variance s²(z), and that small
remainder is taken as normal, with a correction for its skew.
"""

import numpy as np
from scipy.special import ndtr

from mhw_xl.core.arrays import Floats, Ints
from mhw_xl.core.model.kernel import normal_density

from .figures import Figures
from .flows import ALWAYS, totals
from .holdings import Holdings
from .rights import Waiting
from .states import correlations

_TINY = 1e-200


def positive_part(mean: Floats, variance: Floats) -> Floats:
    """E[max(X, 0)] of a normal X."""
    deviation = np.sqrt(np.maximum(variance, _TINY))
    distance = (mean / deviation).clip(-40, 40)
    return mean * ndtr(distance) + deviation * normal_density(distance)


def _cell_variance(mean: Floats) -> Floats:
    return np.square(np.gradient(mean, axis=-1))


def _expected_positive(mean: Floats, variance: Floats, mass: Floats) -> Floats:
    """∫ φ·E[max(X, 0)] for each row. A sum over the grid is exact only if the kink at μ = 0 is rounded off over a cell,
    so it is rounded off twice, and the results are extrapolated to no rounding."""
    has_kink = (mean.min(1) < 0) & (mean.max(1) > 0)
    rounding = _cell_variance(mean) * has_kink[:, None]
    parts = 2 * positive_part(mean, variance + rounding) - positive_part(mean, variance + 2 * rounding)
    return np.maximum(parts @ mass, 0.0)


def _skew_term(mean: Floats, variance: Floats, third: Floats, mass: Floats) -> float:
    """What the remainder's `third` cumulant κ adds to both EPE and ENE: −∫ φ·κ·μ·φ(μ/s)/(6s³), as Edgeworth has it."""
    variance = variance + _cell_variance(mean) + _TINY
    deviation = np.sqrt(variance)
    distance = (mean / deviation).clip(-40, 40)
    skew = (third / variance).clip(-deviation, deviation)  # beyond this the expansion does not hold
    return -float((skew * distance * normal_density(distance)) @ mass) / 6


def _excess(value: float, mean: Floats, deviation: Floats, mass: Floats, level: float) -> float:
    """The probability of being worth less than `value`, less `level`."""
    return float(mass @ ndtr((value - mean) / deviation)) - level


def _quantile(mean: Floats, variance: Floats, mass: Floats, level: float) -> float:
    """Or zero, if that is more."""
    from scipy.optimize import brentq  # slow to import

    deviation = np.sqrt(variance + _cell_variance(mean) / 4 + _TINY)
    given = mean, deviation, mass, level  # not a closure, which scipy would keep in a cycle with its arrays
    if mean.max() <= 0 == variance.max() or _excess(0.0, *given) >= 0:
        return 0.0
    return brentq(_excess, 0.0, float((mean + 9 * deviation).max()) * (1 + 1e-9), given, rtol=1e-12)


def _own_variances(columns: Ints, count: int, values: Floats, slopes: Floats, covariance: Floats) -> Floats:
    """s² of each column alone, from the pairs of fixed coupons that share one."""
    one, other = np.nonzero(columns[:, None] == columns)
    pairs = np.einsum("ij,ij->i", (slopes @ covariance)[one], slopes[other])
    return totals(columns[one], count, pairs, values[one] * values[other])


def integrate(held: Holdings, waiting: Waiting, day: int, quantile: float) -> Figures:
    """A fixed coupon's conditional mean is lognormal too, with the loading −r·c, where c correlates the states that it
    read with today's. The remainder is linear in what those states do besides, whose covariance is C − c·cᵀ."""
    states, count, flows = held.states, held.columns, held.flows.after(day)
    if len(held.rights.day):
        flows = flows[flows.right == ALWAYS]
    is_fixed, loadings = flows.has_fixed(day), flows.loadings(states, day)
    fixed = flows[is_fixed]
    days, slopes = fixed.history(states, day)
    clock = states.clock(days, day)
    joint = correlations(clock, clock)
    loadings[is_fixed], covariance = -slopes @ joint[-1], joint - np.outer(joint[-1], joint[-1])
    terms = states.lognormal(loadings, states.nodes)
    means = states.spread(totals(flows.column, count, flows.weight, terms)) + waiting.by_column(count)
    values = fixed.weight[:, None] * terms[is_fixed]
    with_all = slopes @ (covariance @ (slopes.T @ values))
    covariances = states.spread(totals(fixed.column, count, np.ones(len(values)), values * with_all))
    mean, variance = means.sum(0), np.maximum(covariances.sum(0), 0.0)

    epe, ene = _expected_positive(np.array([mean, -mean]), variance, states.mass).tolist()
    shares = changes = np.zeros(1)
    if count > 1:
        deviation = np.sqrt(variance + _cell_variance(mean) + _TINY)
        distance = (mean / deviation).clip(-40, 40)
        joint_moves = covariances + np.gradient(means, axis=1) * np.gradient(mean) / 2
        mass = states.mass * (np.abs(mean) + deviation > held.flat)  # trades that offset each other share nothing
        shares = (means * ndtr(distance) + joint_moves / deviation * normal_density(distance)) @ mass
        own = states.spread(_own_variances(fixed.column, count, values, slopes, covariance))
        changes = _expected_positive(mean - means, np.maximum(variance - 2 * covariances + own, 0), states.mass) - epe
    skewed = _skew_term(mean, variance, states.spread(3 * (values * with_all**2).sum(0)), states.mass)
    epe, ene = max(epe + skewed, 0.0), max(ene + skewed, 0.0)
    return Figures(epe, ene, _quantile(mean, variance, states.mass, quantile), shares, changes)
