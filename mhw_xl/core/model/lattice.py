"""Backward induction on the one Gaussian state.

Each exercise date has a uniform grid. The trapezoid rule against the Gaussian transition density is exact to
rounding for a smooth value, so the only error is at the exercise boundary. There the 0/1 weights of the exercise
decision are replaced by those that integrate the local degree-7 interpolant up to the boundary itself.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import polynomial

from mhw_xl.core.arrays import Floats, Ints

from .exercise_boundary import TIE

DENSITY = 2.2
"""NodeDates points per deviation of the narrower of the two transitions beside a date."""

REACH = 6.5
LEVEL = 1e-4  # a finer step would take a grid of thousands, for under 0.01% of the time value
WIDEST = 20.0  # the largest loading times deviation that a grid can hold
_MOST_POINTS = 4_000_000
_NEAR = np.arange(-3, 5)
_LAGRANGE = np.linalg.inv(np.vander(_NEAR, increasing=True))
# Row p multiplies (share of the cell left of the boundary)^p: what each nearby node adds to a region that ends there.
_PARTIAL = polynomial.polyint(_LAGRANGE)
_PARTIAL[0] = (_NEAR > 0) - np.cumsum(_PARTIAL.sum(0))
_POWERS = np.arange(len(_PARTIAL))


@dataclass(frozen=True)
class Induction:
    """The price per unit of notional, and what is zero unless derivatives were asked for.

    `probability` of exercise and `d_variances` are (dates,); `d_weights` and `d_loadings` are (2, periods).
    """

    price: float
    probability: Floats
    d_weights: Floats
    d_loadings: Floats
    d_variances: Floats


def _crossing(near: Floats) -> float:
    """How far across their middle cell the polynomial through eight values is zero, by Newton's method."""
    coefficients = _LAGRANGE.dot(near).tolist()[::-1]
    share = min(max(float(near[3] / (near[3] - near[4])), 0.0), 1.0) if near[3] != near[4] else 0.5
    for _ in range(3):
        value = slope = 0.0
        for coefficient in coefficients:
            value, slope = value * share + coefficient, slope * share + value
        share = min(max(share - value / slope, 0.0), 1.0) if slope else share
    return share


def _exercise_weights(gain: Floats) -> Floats:
    """Quadrature weights for the region where `gain`, exercising less holding on, is positive. Both are (points,).

    They are 1 inside and 0 outside, but for the eight nodes around each change of sign, which `_PARTIAL` corrects.
    """
    inside = gain > 0
    weights = inside.astype(float)
    for cell in (inside[4:-3] != inside[3:-4]).nonzero()[0].tolist():
        correction = (_crossing(gain[cell : cell + 8]) ** _POWERS).dot(_PARTIAL)
        weights[cell : cell + 8] += correction if inside[cell + 3] else -correction
    return weights


def _handovers(near: Floats, left: int, right: int, others: list[int]) -> list[tuple[int, int, float]]:
    """Where, within a cell, the best choice passes from `left` to `right`, perhaps by way of some of `others`.

    `near` has each choice's values on the eight nodes around the cell, (choices, 8).
    """
    share = _crossing(near[left] - near[right])
    there = near @ (share ** _POWERS[:-1] @ _LAGRANGE)
    between = max(others, key=lambda choice: there[choice], default=left)
    if there[between] <= max(there[left], there[right]):
        return [(left, right, share)]
    rest = [choice for choice in others if choice != between]
    return _handovers(near, left, between, rest) + _handovers(near, between, right, rest)


def _choice_weights(gains: list[Floats]) -> list[Floats]:
    """The same weights for the region where each of several gains is the greatest, and positive.

    Each boundary is found from the two choices that meet there: their difference is smooth, where a maximum is not.
    """
    is_certain = len(gains[0]) == 1
    if len(gains) == 1 and not is_certain:
        return [_exercise_weights(gains[0])]
    choices = np.array([0 * gains[0], *gains])
    if is_certain:
        tied = choices >= choices.max() - TIE
        return list(tied[1:] / tied.sum())
    best = choices.argmax(0)
    weights = (best == np.arange(len(choices))[:, None]).astype(float)
    for cell in (best[4:-3] != best[3:-4]).nonzero()[0].tolist():
        nodes, ends = slice(cell, cell + 8), (int(best[cell + 3]), int(best[cell + 4]))
        others = [choice for choice in range(len(choices)) if choice not in ends]
        for left, right, share in _handovers(choices[:, nodes], *ends, others):
            correction = (share**_POWERS).dot(_PARTIAL)
            weights[left, nodes] += correction
            weights[right, nodes] -= correction
    return list(weights[1:])


def _bands(size: int, width: int) -> Ints:
    """Every run of `width` indices below `size`, (size − width + 1, width), as a view."""
    return np.ndarray((size - width + 1, width), np.int64, np.arange(size, dtype=np.int64), strides=(8, 8))


class _Transition:
    """The Gaussian step from some states to a uniform grid, as a band of that grid for each state.

    `band` holds the grid indices within `reach` deviations of each state. With m = (node − state)/deviation, `moves`
    is m²/2 and `weights` is φ(m)·spacing/deviation. All three are (states, width).
    """

    def __init__(self, states: Floats, grid: Floats, deviation: float, reach: float) -> None:
        self.deviation, self.size = deviation, len(grid)
        if len(grid) == 1:
            self.band, self.moves, self.weights = np.zeros((1, 1), np.int64), np.ones((1, 1)), np.ones((1, 1))
            return
        low, high = grid.item(0), grid.item(-1)
        spacing, scale = (high - low) / (len(grid) - 1), math.sqrt(0.5) / deviation
        width = min(2 * math.ceil(reach * deviation / spacing) + 1, len(grid))
        first = ((states - (low + spacing * (width / 2 - 1))) / spacing).astype(np.int64)
        self.band = _bands(len(grid), width).take(first, 0, mode="clip")
        moves = (grid * scale)[self.band]  # not `take`, which is five times slower in numpy 1.26 for Windows
        moves -= (states * scale)[:, None]
        self.moves = np.square(moves, out=moves)  # ½·(standard move)²
        self.weights = np.exp(math.log(spacing * scale / math.sqrt(math.pi)) - moves)

    def expect(self, values: Floats) -> Floats:
        """Backward: the expectation at each state, (states,), of `values` on the grid, (points,)."""
        return np.einsum("ij,ij->i", self.weights, values[self.band])

    def carry(self, mass: Floats, values: Floats) -> tuple[Floats, float]:
        """Forward: the probability that arrives at each node, (points,), from `mass` on the states, (states,).

        Beside it is ∂(mass·expect(values))/∂(the step's variance v), from ∂weights/∂v = weights·(m² − 1)/2v.
        """
        moving = self.weights * mass[:, None]
        arrived = np.asarray(np.bincount(self.band.ravel(), moving.ravel(), self.size), float)
        if self.size == 1:
            return arrived, 0.0
        moving *= self.moves
        return arrived, float(np.vdot(moving, values[self.band]) - arrived @ values / 2) / self.deviation**2


def _stages(variances: Floats) -> list[int]:
    """The first date of each run over which the variance gains less than the share `LEVEL`."""
    firsts, values = [0], variances.tolist()
    for date, variance in enumerate(values):
        if variance > values[firsts[-1]] * (1 + LEVEL) + 1e-200:
            firsts.append(date)
    return firsts


def _grids(
    weights: Floats, loadings: Floats, opens: Ints, variances: Floats, density: float
) -> tuple[list[Floats], list[_Transition]]:
    """The grid of each date and the step onto it; empty if that would take too many points.

    The arguments are those of `induct`. A grid reaches `REACH` deviations beyond the mass of every cash flow still to
    come. Its spacing resolves the steps on both sides, the state's deviation and the steepest exp(−k·y).
    """
    steps = [math.sqrt(max(after - before, 0.0)) for before, after in pairwise([0.0, *variances.tolist()])]
    # A cash flow of loading k has its mass around −k·variance.
    highest = np.maximum.accumulate(loadings.max(0, initial=0)[::-1])[::-1][opens].tolist()
    lowest = np.minimum.accumulate(loadings.min(0, initial=0)[::-1])[::-1][opens].tolist()
    slopes = np.abs((weights * loadings).sum(0)[::-1].cumsum()[::-1][opens]).tolist()
    grids, reaches = [np.zeros(1)], []
    for date, variance in enumerate(variances.tolist()):
        deviation, tilt = math.sqrt(variance), max(highest[date], -lowest[date])
        grid, reach = np.zeros(1), REACH + tilt * steps[date]
        if variance > 1e-200:
            spacing = min(*steps[date : date + 2], 0.5 * deviation, 0.5 / tilt) / density
            # The error goes as the swap's range of values times the eighth power of the spacing.
            spacing /= max(1.0, 15 * slopes[date] * deviation) ** 0.125
            low, high = -highest[date] * variance - REACH * deviation, -lowest[date] * variance + REACH * deviation
            band = 2 * reach * steps[date] * len(grids[-1])
            if not (tilt * deviation < WIDEST and max(band, 40 * (high - low)) < _MOST_POINTS * spacing):
                return [], []
            grid = low + spacing * np.arange(math.ceil((high - low) / spacing) + 1)
        grids.append(grid)
        reaches.append(reach)
    return grids[1:], list(map(_Transition, grids, grids[1:], steps, reaches))


def induct(
    weights: Floats, loadings: Floats, opens: Ints, variances: Floats, derivatives: bool, density: float = DENSITY
) -> Induction | None:
    """The right to take, on one date, the cash flows of all periods from `opens[date]` on.

    `weights` w (present values per unit of notional, signed for the holder) and `loadings` k (years) are (2, periods).
    `opens` and `variances` V, those of the state y, are (dates,). From the last date back to today,

        value(y) = max(Σ w·exp(−k·y − k²V/2), E[the next date's value | y])

    Derivatives come from a second pass, which carries forward the probability of not having exercised.
    Dates between which the state hardly moves are one *stage*, at which the holder takes the best of their swaps.
    None if the state is too wide for a grid to resolve it.
    """
    firsts = _stages(variances)
    grids, transitions = _grids(weights, loadings, opens[firsts], variances[firsts], density)
    if not grids:
        return None
    flat_weights, flat_loadings, starts = weights.T.ravel(), loadings.T.ravel(), (2 * opens).tolist()
    held, trail = np.zeros(len(grids[-1])), []
    for stage, (first, end) in reversed(list(enumerate(pairwise([*firsts, len(opens)])))):
        loading = flat_loadings[starts[first] :, None]
        factors = loading * -grids[stage]  # the largest array of all, so it is worked on in place
        factors -= (0.5 * variances[first]) * loading**2
        np.exp(factors, out=factors)
        gains = [flat_weights[start:].dot(factors[start - starts[first] :]) - held for start in starts[first:end]]
        taken = _choice_weights(gains)
        value = sum(map(np.multiply, taken, gains), held)
        held = transitions[stage].expect(value)
        trail.append((first, factors, taken, value))

    probability, d_variances = np.zeros((2, len(opens)))
    d_weights, d_loadings = np.zeros_like(flat_weights), np.zeros_like(flat_weights)
    alive = np.ones(1)
    # The boundary is optimal, so moving it costs nothing: only the flows taken and the steps matter.
    for stage, (first, factors, taken, value) in enumerate(reversed(trail) if derivatives else ()):
        arrived, by_step = transitions[stage].carry(alive, value)
        d_variances[first] += by_step
        d_variances[firsts[stage - 1]] -= by_step if stage else 0.0
        alive = arrived
        for date, chosen in enumerate(taken, first):
            leaving, flows, own = arrived * chosen, slice(starts[date], None), factors[starts[date] - starts[first] :]
            alive = alive - leaving
            weight, loading, share = flat_weights[flows], flat_loadings[flows], own @ leaving
            probability[date] = leaving.sum()
            d_weights[flows] += share
            d_loadings[flows] -= weight * (own @ (leaving * grids[stage]) + loading * variances[first] * share)
            d_variances[first] -= 0.5 * (weight * loading**2) @ share
    by_weight, by_loading = d_weights.reshape(-1, 2).T, d_loadings.reshape(-1, 2).T
    return Induction(float(held[0]), probability.clip(0, 1), by_weight, by_loading, d_variances)
