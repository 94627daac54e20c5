"""Curves across strikes, many at once: cubics between knots, with a continuous slope everywhere."""

from collections.abc import Callable

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Segments, sum_by

LEVELLING = 0.02
"""Beyond its last knot a curve goes on as slope·L·tanh(distance/L), with this L. A sharper turn would let a butterfly
there cost less than nothing."""

_APART = 8.0  # more than any strike, so that one sorted key serves every curve


def spline_slopes(knots: Floats) -> Floats:
    """The matrix from values to the slopes of their natural cubic spline: the smoothest choice."""
    from scipy.interpolate import CubicSpline  # slow to import

    return np.asarray(CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(knots, nu=1))


def chord_slopes(knots: Floats) -> Floats:
    """The same for the chords across each knot, which noise or two close knots cannot set swinging."""
    indices, unit = np.arange(len(knots)), np.eye(len(knots))
    before, after = np.maximum(indices - 1, 0), np.minimum(indices + 1, len(knots) - 1)
    return (unit[after] - unit[before]) / (knots[after] - knots[before])[:, None]


class Smiles:
    """`knots` are flat, increasing within each of `spans`. A curve is linear in its values at the knots.

    `slope_rule` gives, for one curve's knots, the matrix from its values to its slopes there.
    """

    def __init__(self, spans: Segments, knots: Floats, slope_rule: Callable[[Floats], Floats]) -> None:
        self.spans, self.knots = spans, knots
        self.keys = spans.owner() * _APART + knots
        by_knots: dict[bytes, Floats] = {}  # most curves have the same knots
        self.slope_matrices = []
        for strikes in (knots[spans.span(curve)] for curve in range(spans.size)):
            if strikes.tobytes() not in by_knots:
                by_knots[strikes.tobytes()] = slope_rule(strikes) if len(strikes) > 1 else np.zeros((1, 1))
            self.slope_matrices.append(by_knots[strikes.tobytes()])

    def slopes(self, values: Floats) -> Floats:
        """Each curve's slope at each of its knots."""
        matrices = enumerate(self.slope_matrices)
        return np.concatenate([matrix @ values[self.spans.span(curve)] for curve, matrix in matrices])


class SmileStencil:
    """Where some points lie on their curves. `curve` and `strike` have one shape, which the results share.

    A fraction t of the way between two knots that are h apart, with values y and slopes m, a curve is Hermite's cubic

        y₀ + t²(3 − 2t)·(y₁ − y₀) + h·t(1 − t)²·m₀ + h·t²(t − 1)·m₁
    """

    def __init__(self, smiles: Smiles, curve: Ints, strike: Floats) -> None:
        first, last = smiles.spans.first[curve], smiles.spans.last[curve]
        inside = np.minimum(np.maximum(strike, smiles.knots[first]), smiles.knots[last])
        left = np.maximum(np.minimum(smiles.keys.searchsorted(curve * _APART + inside, "right"), last) - 1, first)
        self._smiles, self._left, self._right = smiles, left, np.minimum(left + 1, last)
        self._width = np.maximum(smiles.knots[self._right] - smiles.knots[left], 1e-300)
        self._fraction = t = (inside - smiles.knots[left]) / self._width
        self._beyond = np.tanh((strike - inside) / LEVELLING)
        self._value_weight = t * t * (3 - 2 * t)
        self._left_slope_weight = self._width * t * (1 - t) ** 2 + LEVELLING * np.minimum(self._beyond, 0)
        self._right_slope_weight = self._width * t * t * (t - 1) + LEVELLING * np.maximum(self._beyond, 0)

    def at(self, values: Floats, slopes: Floats) -> Floats:
        low = values[self._left]
        bend = self._left_slope_weight * slopes[self._left] + self._right_slope_weight * slopes[self._right]
        return low + self._value_weight * (values[self._right] - low) + bend

    def slope(self, values: Floats, slopes: Floats) -> Floats:
        t, chord = self._fraction, (values[self._right] - values[self._left]) / self._width
        inside = (
            6 * t * (1 - t) * chord + (1 - t) * (1 - 3 * t) * slopes[self._left] + t * (3 * t - 2) * slopes[self._right]
        )
        return inside * (1 - self._beyond**2)

    def pull_back(self, amounts: Floats, rows: Ints, row_count: int) -> Floats:
        """From derivatives in the values at the points to those at the knots, summed by row: (rows, knots)."""
        smiles, size = self._smiles, len(self._smiles.knots)
        bins = np.append(rows * size + self._left, rows * size + self._right)

        def gather(left: Floats, right: Floats) -> Floats:
            return sum_by(bins, np.append(left * amounts, right * amounts), row_count * size).reshape(-1, size)

        by_value, by_slope = (
            gather(1 - self._value_weight, self._value_weight),
            gather(self._left_slope_weight, self._right_slope_weight),
        )
        for curve, matrix in enumerate(smiles.slope_matrices):
            by_value[:, smiles.spans.span(curve)] += by_slope[:, smiles.spans.span(curve)] @ matrix
        return by_value
