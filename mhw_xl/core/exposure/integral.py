"""Exposure as one integral over the day's state, where there is no collateral and no exercise to remember.

Given the state z, the set's value has the mean μ(z). The coupons that have fixed leave a variance s²(z), and that small
residual is taken as normal, with a correction for its skew. With N the normal distribution and φ its density,

    EPE = ∫ φ(z)·(μ·N(μ/s) + s·φ(μ/s)) dz        PFE solves ∫ φ(z)·N((PFE − μ)/s) dz = quantile
"""

import numpy as np
from scipy.special import ndtr

from mhw_xl.core.arrays import Floats
from mhw_xl.core.model.kernel import normal_density

from .day_exposure import DayExposure
from .exercises import UnexpiredOptions
from .flows import UNCONDITIONAL, weighted_sums
from .holdings import Holdings
from .state_grid import correlations

_TINY = 1e-200


def positive_part(mean: Floats, variance: Floats) -> Floats:
    """E[max(X, 0)] of a normal X: Bachelier's formula at a strike of zero."""
    deviation = np.sqrt(np.maximum(variance, _TINY))
    score = (mean / deviation).clip(-40, 40)
    return mean * ndtr(score) + deviation * normal_density(score)


class _Moments:
    """The value's moments given the day's state, as tables: its `mean` μ and `variance` s².

    `group_means` μᵢ and `group_covariances` cᵢ, each trade group's covariance with the whole, add up to those.

    A fixed coupon depends on past states through its `path_slopes` r. Let C be those states' correlations, and ρ the
    row of C for the day itself. Given z, the coupon's mean m is lognormal with the loading −r·ρ, and the past states
    have the covariance Q = C − ρ·ρᵀ. To leading order in Q, summing over the fixed coupons,

        s² = Σⱼ mⱼ·bⱼ        third cumulant = 3·Σⱼ mⱼ·bⱼ²        where bⱼ = Σₖ mₖ·rⱼᵀ·Q·rₖ
    """

    def __init__(self, holdings: Holdings, unexpired: UnexpiredOptions, day: int) -> None:
        grid, count, flows = holdings.grid, holdings.group_count, holdings.flows.after(day)
        if len(holdings.exercises.day):
            flows = flows[flows.exercise == UNCONDITIONAL]
        is_fixed, loadings = flows.has_fixed(day), flows.loadings(grid, day)
        fixed = flows[is_fixed]
        days, slopes = fixed.path_slopes(grid, day)
        ratios = grid.variance_ratios(days, day)
        correlation = correlations(ratios, ratios)
        loadings[is_fixed] = -slopes @ correlation[-1]
        covariance = correlation - np.outer(correlation[-1], correlation[-1])

        unit_values = grid.lognormal(loadings, grid.coarse_points)
        flow_means = grid.refine(weighted_sums(flows.trade_group, count, flows.weight, unit_values))
        self.group_means = flow_means + unexpired.by_trade_group(count)
        coupon_means = fixed.weight[:, None] * unit_values[is_fixed]  # m: (fixed coupons, coarse points)
        with_total = slopes @ (covariance @ (slopes.T @ coupon_means))  # b
        by_group = weighted_sums(fixed.trade_group, count, np.ones(len(coupon_means)), coupon_means * with_total)
        self.group_covariances = grid.refine(by_group)
        self.mean, self.variance = self.group_means.sum(0), np.maximum(self.group_covariances.sum(0), 0.0)
        self.third_cumulant = grid.refine(3 * (coupon_means * with_total**2).sum(0))
        self._grid, self._groups, self._coupon_means = grid, fixed.trade_group, coupon_means
        self._slopes, self._covariance = slopes, covariance

    def group_variances(self) -> Floats:
        """sᵢ² of each trade group alone: the terms of s² in which both coupons are its own."""
        groups, means = self._groups, self._coupon_means
        one, other = np.nonzero(groups[:, None] == groups)
        pairs = np.einsum("ij,ij->i", (self._slopes @ self._covariance)[one], self._slopes[other])
        return self._grid.refine(weighted_sums(groups[one], len(self.group_means), pairs, means[one] * means[other]))


def _smoothing_variance(mean: Floats) -> Floats:
    """The square of μ's change over one step of the grid. Added to s², it rounds a kink off over about a step."""
    return np.square(np.gradient(mean, axis=-1))


def _epe(mean: Floats, variance: Floats, probabilities: Floats) -> Floats:
    """∫ φ·E[max(X, 0)] for each row.

    A sum over the grid is accurate only if the kink at μ = 0 is smoothed. So it is smoothed by two amounts, and the
    results are extrapolated to none (Richardson).
    """
    has_kink = (mean.min(1) < 0) & (mean.max(1) > 0)
    smoothing = _smoothing_variance(mean) * has_kink[:, None]
    integrand = 2 * positive_part(mean, variance + smoothing) - positive_part(mean, variance + 2 * smoothing)
    return np.maximum(integrand @ probabilities, 0.0)


def _skew_correction(moments: _Moments, probabilities: Floats) -> float:
    """What the third cumulant κ adds to both EPE and ENE, by Edgeworth's expansion: −∫ φ·κ·μ·φ(μ/s)/(6s³)."""
    variance = moments.variance + _smoothing_variance(moments.mean) + _TINY
    deviation = np.sqrt(variance)
    score = (moments.mean / deviation).clip(-40, 40)
    skew = (moments.third_cumulant / variance).clip(-deviation, deviation)  # beyond this the expansion does not hold
    return -float((skew * score * normal_density(score)) @ probabilities) / 6


def _quantile_error(value: float, mean: Floats, deviation: Floats, probabilities: Floats, quantile: float) -> float:
    """The probability of being worth less than `value`, less `quantile`."""
    return float(probabilities @ ndtr((value - mean) / deviation)) - quantile


def _pfe(mean: Floats, variance: Floats, probabilities: Floats, quantile: float) -> float:
    """The value's quantile, or zero if that is more."""
    from scipy.optimize import brentq  # slow to import

    deviation = np.sqrt(variance + _smoothing_variance(mean) / 4 + _TINY)
    given = mean, deviation, probabilities, quantile  # not a closure, which scipy would keep in a cycle with its arrays
    if mean.max() <= 0 == variance.max() or _quantile_error(0.0, *given) >= 0:
        return 0.0
    return brentq(_quantile_error, 0.0, float((mean + 9 * deviation).max()) * (1 + 1e-9), given, rtol=1e-12)


def _allocated_epe(moments: _Moments, holdings: Holdings) -> Floats:
    """∫ φ·(μᵢ·N(μ/s) + (cᵢ/s)·φ(μ/s)) for each trade group. Where the trades offset each other, none has any."""
    mean, group_means = moments.mean, moments.group_means
    deviation = np.sqrt(moments.variance + _smoothing_variance(mean) + _TINY)
    score = (mean / deviation).clip(-40, 40)
    covariances = moments.group_covariances + np.gradient(group_means, axis=1) * np.gradient(mean) / 2
    probabilities = holdings.grid.probabilities * (np.abs(mean) + deviation > holdings.netting_tolerance)
    return (group_means * ndtr(score) + covariances / deviation * normal_density(score)) @ probabilities


def _epe_without_each(moments: _Moments, probabilities: Floats) -> Floats:
    """Without trade group i, the mean is μ − μᵢ and the variance s² − 2cᵢ + sᵢ²."""
    variances = np.maximum(moments.variance - 2 * moments.group_covariances + moments.group_variances(), 0)
    return _epe(moments.mean - moments.group_means, variances, probabilities)


def integrate(holdings: Holdings, unexpired: UnexpiredOptions, day: int, quantile: float) -> DayExposure:
    moments, probabilities = _Moments(holdings, unexpired, day), holdings.grid.probabilities
    epe, ene = _epe(np.array([moments.mean, -moments.mean]), moments.variance, probabilities).tolist()
    allocated = decremental = np.zeros(1)  # a lone group's follow from EPE, once that is reconciled
    if holdings.group_count > 1:
        allocated, decremental = _allocated_epe(moments, holdings), _epe_without_each(moments, probabilities) - epe
    correction = _skew_correction(moments, probabilities)
    pfe = _pfe(moments.mean, moments.variance, probabilities, quantile)
    return DayExposure(max(epe + correction, 0.0), max(ene + correction, 0.0), pfe, allocated, decremental)
